"""Adding banks up. Ratios are taken afterwards, and one bank's surplus never covers another's shortfall."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlrisk.models.arrays import SYSTEM, Flags, sums

Groups = Mapping[str, str]  # each bank's


def members(banks: pd.Index, groups: Groups) -> dict[str, Flags]:
    """The system first."""
    own = np.array([groups.get(bank, "") for bank in banks])
    named = {group: own == group for group in dict.fromkeys(groups.values()) if group in own}
    return {SYSTEM: np.ones(len(banks), dtype=bool), **named}


def summed(amounts: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    chosen = members(amounts.index, groups)
    totals = {name: sums(amounts[name].to_numpy(np.float64), list(chosen.values())) for name in amounts.columns}
    return pd.DataFrame(totals, list(chosen))


def with_system(amounts: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([amounts, summed(amounts, {})])


def by_bank(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(names="bank")


def stacked(frames: Mapping[str, pd.DataFrame], name: str) -> pd.DataFrame:
    """One under the other, with each one's key in the second column."""
    frame = pd.concat(frames, names=[name, "bank"]).reset_index()
    return frame[["bank", *frame.columns.drop("bank")]]


def with_gdp(frame: pd.DataFrame, gdp: float | None) -> pd.DataFrame:
    return frame if gdp is None else frame.assign(shortfall_to_gdp=frame["shortfall"] / gdp)
