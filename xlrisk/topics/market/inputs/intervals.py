"""Returns that do not cover the same interval: a frequency that changes, thin trading, and a column out of step."""

import math

import numpy as np
import pandas as pd

from xlrisk.errors import listing, warn
from xlrisk.exercises.wording import counted
from xlrisk.models.arrays import Floats
from xlrisk.topics.market.inputs.wording import warn_where, when

_RECENT = 40  # rows, which set the table's usual step
_UNLIKE = 2.5  # times the usual step
_WEEKEND, _CLOSURE = 4, 21  # days that an exchange may be shut: often, and once
_THIN = {60: 0.45, 250: 0.3}  # over so many rows, the share of returns of 0 that cents alone do not explain
_STRETCH = 125  # rows that are searched for a shift, besides the whole sample
_SHIFTS = (1, -1, 2, -2)


def of_one_length(returns: pd.DataFrame, dates: pd.Index, source: str) -> pd.DataFrame:
    """Without the rows at another frequency than the latest, or after a hole. `dates` are all that the table has."""
    if not isinstance(dates, pd.DatetimeIndex) or len(dates) < 3:
        return returns
    steps = dates.to_series().diff().dt.days.bfill()
    usual, around = steps.tail(_RECENT).median(), steps.rolling(5, center=True, min_periods=1).median()
    long, short = max(_UNLIKE * usual, _WEEKEND), usual / _UNLIKE
    is_odd = ((steps > long) & (around > long)) | ((steps < short) & (around < short)) | (steps > max(long, _CLOSURE))
    odd = returns.index.intersection(dates[is_odd])
    if len(odd):
        span = when(odd[0]) + f" to {when(odd[-1])}" * (len(odd) > 1)
        warn(
            f"{source}: the latest rows are {counted(round(usual), 'day')} apart, so returns over about "
            f"{counted(round(steps[odd].median()), 'day')} are left out ({len(odd):,}, {span}). To use them, give all "
            "rows at one frequency."
        )
    return returns.drop(odd)


def _warn_of_thin(returns: pd.DataFrame, source: str) -> None:
    is_zero = (returns == 0).astype(float).where(returns.notna())
    one, other = (
        is_zero[::-1].rolling(rows, min_periods=2 * rows // 3).mean()[::-1] > share for rows, share in _THIN.items()
    )
    what = (
        "the price often stands still, as if it were seldom quoted, so betas, correlations and MES come out too low. "
        "Give weekly or monthly rows for all banks, or exclude"
    )
    warn_where((one | other) & (returns == 0), source, what)


def _agreement(one: Floats, other: Floats) -> tuple[float, int]:
    both = np.isfinite(one + other)
    if both.sum() < _RECENT or not (np.ptp(one[both]) and np.ptp(other[both])):
        return 0.0, 1
    return float(np.corrcoef(one[both], other[both])[0, 1]), int(both.sum())


def _shift(own: Floats, others: Floats) -> int:
    """The rows by which a column lags the others, if it clearly agrees better so than as it stands."""
    level, found = _agreement(own, others)[0], 0
    for shift in _SHIFTS if level < 0.5 else ():
        moved, count = (
            _agreement(own[shift:], others[:-shift]) if shift > 0 else _agreement(own[:shift], others[-shift:])
        )
        if moved > max(0.2, 4.5 / math.sqrt(count), level + 1 / math.sqrt(count)):
            level, found = moved, shift
    return found


def _warn_of_shifts(returns: pd.DataFrame, source: str) -> None:
    """Ranks keep one crash from deciding."""
    ranks = returns.rank(pct=True) - 0.5
    total, count = ranks.sum(axis=1), ranks.count(axis=1)
    ends = range(len(ranks), _RECENT, -_STRETCH)[::-1]
    stretches, found = [*(slice(max(end - _STRETCH, 0), end) for end in ends), slice(0, None)], []
    for name, column in ranks.items():
        own, others = column.to_numpy(), ((total - column) / (count - 1).where(count > 1)).to_numpy()
        for rows in stretches:
            if shift := _shift(own[rows], others[rows]):
                size = f"{counted(abs(shift), 'row')} {'late' if shift > 0 else 'early'}"
                found.append(f"{name} ({size}, from about {when(column.iloc[rows].first_valid_index())})")
                break
    if found:
        warn(
            f"{source}: these move out of step with the other columns, so betas, correlations and MES come out too "
            f"low: {listing(found, most=8)}. Correct their dates; across time zones, give weekly rows."
        )


def comparable(returns: pd.DataFrame, dates: pd.Index, source: str) -> pd.DataFrame:
    returns = of_one_length(returns, dates, source)
    _warn_of_thin(returns, source)
    _warn_of_shifts(returns, source)
    return returns
