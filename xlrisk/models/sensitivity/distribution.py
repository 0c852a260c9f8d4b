"""Banks and assets by capital ratio (Maino and Tintchev 2012, Table 5), and peer groups."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from xlrisk.models.arrays import Flags, Floats, ratio, sums
from xlrisk.models.sensitivity.capital import is_below, shortfall


def by_band(
    capital: Floats,
    rwa: Floats,
    assets: Floats | None,
    bounds: Sequence[float],
    minimum: float,
    needs: Floats | None = None,
) -> pd.DataFrame:
    """Columns: band, banks, assets, asset_share, shortfall. A bank on a bound is in the band above it.

    Without `assets`, their two columns are NaN. `needs` are the banks' shortfalls, where `minimum` does not tell them.
    """
    levels = sorted(set(bounds))
    shown = [f"{100 * level:.6g}%" for level in levels]
    labels = [f"below {shown[0]}", *(f"{low} to {high}" for low, high in pairwise(shown)), f"{shown[-1]} or more"]
    band = np.sum([~is_below(capital, rwa, level) for level in levels], axis=0)
    members = [band == index for index in range(len(labels))]
    held = np.full(len(labels), np.nan) if assets is None else sums(assets, members)
    return pd.DataFrame(
        {
            "band": labels,
            "banks": [int(member.sum()) for member in members],
            "assets": held,
            "asset_share": ratio(held, math.fsum(held)),
            "shortfall": sums(shortfall(capital, rwa, minimum) if needs is None else needs, members),
        }
    )


def peer_groups(labels: Sequence[str], size: Floats) -> dict[str, Flags]:
    """Each group's members, the group with the largest average bank first."""
    members = {label: np.array([other == label for other in labels]) for label in sorted(set(labels))}
    return dict(sorted(members.items(), key=lambda item: -math.fsum(size[item[1]]) / item[1].sum()))


def size_labels(assets: Floats, large: float, small: float) -> list[str]:
    """Large from `large` of the system's assets, Small under `small` of them, and Medium between."""
    shares = assets / math.fsum(assets)
    return ["Large" if share >= large else "Small" if share < small else "Medium" for share in shares]
