"""Spillovers over time. The model loads on first use."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from xlrisk.models import market

if TYPE_CHECKING:
    from xlrisk.models.spillovers import Spillovers


def totals(windows: Mapping[object, "Spillovers"]) -> pd.DataFrame:
    """By each window's last date or row."""
    rows = [(each.total, len(each.names)) for each in windows.values()]
    return pd.DataFrame(rows, pd.Index(list(windows)), ["total", "banks"])


def by_month(returns: pd.DataFrame, months: int) -> dict[object, "Spillovers"]:
    """Among returns, at each month's end, from the `months` calendar months up to it."""
    from xlrisk.models.spillovers import Settings, rolling

    days = market.dates_of(returns, "returns")
    month = (days.year * 12 + days.month).to_numpy()
    lasts = np.unique(month[month - month[0] >= months - 1])
    ends = zip(np.searchsorted(month, lasts - months + 1), np.searchsorted(month, lasts, side="right"), strict=True)
    return rolling(returns, [slice(*each) for each in ends], Settings())
