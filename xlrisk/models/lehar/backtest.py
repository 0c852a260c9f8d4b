"""What followed each month's indices (Lehar's section 5.2)."""

import numpy as np
import pandas as pd

from xlrisk.models.market import History


def months_ahead(horizon: float) -> int:
    return max(round(12 * horizon), 1)


def outcomes(history: History, horizon: float) -> pd.DataFrame:
    """By date, the shares of that day's assets whose banks are `insolvent` at market value at the horizon, and are
    insolvent or `gone` from the system by then. They are NaN where the history has no such month."""
    assets, cover = history.by_date("bank", "assets"), history.by_date("bank", "capitalisation")
    months = pd.DatetimeIndex(assets.index).to_period("M")
    later = cover.set_axis(months).reindex(months + months_ahead(horizon)).set_axis(assets.index)
    weights = assets.div(assets.sum(axis=1), axis=0).fillna(0)
    shares = {"insolvent": weights.where(later < 1, 0), "gone": weights.where(~(later >= 1), 0)}
    return pd.DataFrame({name: each.sum(axis=1).where(later.notna().any(axis=1)) for name, each in shares.items()})


def failure_rates(failures: pd.DataFrame, dates: pd.DatetimeIndex, horizon: float) -> pd.Series:
    """The share of banks that failed within the horizon after each date's month, or NaN beyond the record.

    A row's `failures` are spread evenly over the months since the row before, so the first row only starts the record.
    `banks` is the number at the row's date.
    """
    ends = pd.DatetimeIndex(failures.index).to_period("M").asi8
    is_last = np.diff(ends, append=ends[-1] + 1) > 0
    ends, totals, banks = ends[is_last], failures["failures"].cumsum()[is_last], failures["banks"][is_last]
    starts = dates.to_period("M").asi8
    before, after = (np.interp(at, ends, totals, np.nan, np.nan) for at in (starts, starts + months_ahead(horizon)))
    return pd.Series((after - before) / np.interp(starts, ends, banks), dates)
