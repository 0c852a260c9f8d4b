"""How liabilities move (equation 2), from accounts that may come far less often than the factors' levels."""

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, warn
from xlrisk.models.arrays import Floats, named
from xlrisk.models.cascade.dynamics import Motion
from xlrisk.models.cascade.factors import Factors

_FEWEST = 3  # changes, for a drift and a volatility
_PER_TERM = 4  # changes, for loadings too


def _reports(values: pd.Series) -> pd.Series:
    """A figure that is repeated until the next accounts counts once, and not at all if its first date is unknown."""
    values = values.dropna()
    is_new = values.diff() != 0
    is_new.iloc[:1] = bool(is_new.iloc[1:2].all())
    return values[is_new]


def fit_liabilities(liabilities: pd.DataFrame, dates: pd.DatetimeIndex, moves: Floats, factors: Factors) -> Motion:
    """Each bank's log growth from one report to the next, on the factors' `moves` between the `dates` in that time.

    A longer span has a larger error, so it is weighted less.
    """
    banks, count = list(map(str, liabilities.columns)), moves.shape[1]
    inside = liabilities.sort_index().loc[dates[0] : dates[-1]]
    if (wrong := np.asarray((inside <= 0).any())).any():
        raise InputError(f"the liabilities of {named(banks, wrong)} must be above zero")
    levels = np.vstack([np.zeros(count), moves.cumsum(axis=0)])
    table, changes = np.zeros((len(banks), count + 2)), np.zeros(len(banks), dtype=np.int64)
    for bank, (_, values) in enumerate(inside.items()):
        reports = _reports(values)
        years = np.diff(reports.index.to_numpy()) / np.timedelta64(1, "D") / 365.25
        changes[bank] = len(years)
        if len(years) >= _FEWEST:
            drivers = np.column_stack([years, np.diff(levels[dates.get_indexer(reports.index, "pad")], axis=0)])
            drivers = drivers[:, : 1 + count * (len(years) >= _PER_TERM * (count + 1))] / np.sqrt(years)[:, None]
            growth = np.diff(np.log(reports.to_numpy(np.float64))) / np.sqrt(years)
            coefficients = np.linalg.lstsq(drivers, growth)[0]
            table[bank, 0] = np.linalg.norm(growth - drivers @ coefficients) / np.sqrt(len(years) - len(coefficients))
            table[bank, 1 : 1 + len(coefficients)] = coefficients
    if (few := changes < _FEWEST).any():
        warn(f"The liabilities of {named(banks, few)} change fewer than {_FEWEST} times, and are held constant.")
    if (short := ~few & (changes < (needed := _PER_TERM * (count + 1)))).any():
        warn(
            f"The liabilities of {named(banks, short)} change fewer than {needed} times, so they get a drift and a "
            "volatility but no loadings."
        )
    vol, betas = table[:, 0], table[:, 2:]
    return Motion(table[:, 1] + Motion(0, vol, betas).variance(factors) / 2, vol, betas)
