"""Market and book data as they come, brought to common dates without looking ahead.

A frame has rising dates as its index, a column for each bank, and NaN where there is no value.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, listing
from xlrisk.models.arrays import Flags, Floats

DAYS_IN_YEAR = 365.25
OLDEST_BOOKS = 550  # days: annual accounts, published half a year late
_OLDEST_QUOTE = 31  # days, or one and a half of the table's steps if that is more
_LATE_QUOTE = 6  # days before a table's end

Groups = Mapping[str, Sequence[str]]


def dates_of(frame: pd.DataFrame, name: str = "the data") -> pd.DatetimeIndex:
    dates = frame.index
    if not (isinstance(dates, pd.DatetimeIndex) and dates.is_monotonic_increasing and dates.is_unique and len(dates)):
        raise InputError(f"{name} must have rising dates as its index")
    return dates


def _days(dates: pd.DatetimeIndex) -> Floats:
    return dates.to_numpy().astype("datetime64[D]").astype(np.float64)


def in_years(dates: pd.DatetimeIndex) -> Floats:
    """The time since the first date."""
    return (_days(dates) - _days(dates[:1])) / DAYS_IN_YEAR


def period_ends(dates: pd.DatetimeIndex, period: str) -> pd.DatetimeIndex:
    """The last of these dates in each month ("M") or week ("W")."""
    return dates[~dates.to_period(period).duplicated(keep="last")]


def latest(frame: pd.DataFrame, dates: pd.DatetimeIndex, oldest: float, delay: int = 0) -> pd.DataFrame:
    """Each column's last value that is known on each date, `delay` days after its own, and at most `oldest` days
    after that."""
    known, wanted = _days(dates_of(frame)) + delay, _days(dates)
    values = np.full((len(dates), frame.shape[1]), np.nan)
    for at, column in enumerate(frame.to_numpy(dtype=np.float64).T):
        days, given = known[~np.isnan(column)], column[~np.isnan(column)]
        if len(days):
            last = np.searchsorted(days, wanted, side="right") - 1
            values[:, at] = np.where((last >= 0) & (wanted - days[last] <= oldest), given[last], np.nan)
    return pd.DataFrame(values, dates, frame.columns)


def recent(frame: pd.DataFrame, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """The latest values, if they are not much older than the table's usual step."""
    steps = np.diff(_days(dates_of(frame)))
    return latest(frame, dates, max(_OLDEST_QUOTE, 1.5 * float(np.median(steps)) if len(steps) else 0))


def late(frame: pd.DataFrame) -> pd.Series:
    """The columns that lack only the last row, or the last few days: a ragged edge, which is no exit."""
    is_recent = np.arange(len(frame)) >= len(frame) - 2
    if isinstance(frame.index, pd.DatetimeIndex):
        is_recent |= _days(frame.index) >= _days(frame.index[-1:]) - _LATE_QUOTE
    return frame[is_recent].notna().any() & frame.tail(1).isna().all()


def not_yet_gone(frame: pd.DataFrame, ragged: bool = False) -> pd.DataFrame:
    """Up to each column's last value; with `ragged`, to the end for those that are only `late`."""
    has_more = frame.notna()[::-1].cummax()[::-1]
    return has_more | late(frame) if ragged else has_more


def quoted(frame: pd.DataFrame, dates: pd.DatetimeIndex, ragged: bool = False) -> pd.DataFrame:
    """As `recent`, but a bank is gone from the first row after its last quote."""
    return recent(frame, dates).where(latest(not_yet_gone(frame, ragged).astype(float), dates, np.inf) == 1)


def booked(liabilities: pd.DataFrame, dates: pd.DatetimeIndex, delay: int = 0) -> pd.DataFrame:
    """The latest accounts, published `delay` days after their date. A 0 there says that the bank is gone."""
    known = latest(liabilities, dates, OLDEST_BOOKS, delay)
    return known.where(known > 0)


def rates_on(rates: pd.Series | float, dates: pd.DatetimeIndex, needed: Flags) -> Floats:
    """The risk-free rate on each date. It may be negative, but must be known wherever it is `needed`."""
    if not isinstance(rates, pd.Series):
        return np.full(len(dates), rates)
    known = recent(rates.dropna().to_frame(), dates).to_numpy()[:, 0]
    if (lacking := needed & np.isnan(known)).any():
        raise InputError(
            f"The risk-free rate is not known on {listing(dates[lacking].strftime('%Y-%m-%d'), most=3)}; extend its "
            "series, or remove it and give one rate"
        )
    return known


def log_returns(prices: pd.DataFrame) -> pd.DataFrame:
    """From each quote to the next. A row in which no price moves is a holiday, and is dropped."""
    returns: pd.DataFrame = (prices / prices.ffill().shift()).apply(np.log)
    return without_holidays(returns)


def without_holidays(returns: pd.DataFrame) -> pd.DataFrame:
    """Drops the rows without returns, and those in which two or more banks have one and all are 0."""
    given = returns.notna().sum(axis=1)
    return returns[(given > 0) & ~((given > 1) & ((returns == 0).sum(axis=1) == given))]


def memberships(groups: Groups, banks: Sequence[str]) -> Flags:
    """groups × banks"""
    rows = [[bank in members for bank in banks] for members in groups.values()]
    return np.array(rows, dtype=np.bool_).reshape(len(groups), len(banks))


def pairs_of(correlation: Floats) -> Floats:
    """Each pair's correlation, once."""
    return correlation[np.triu_indices(len(correlation), 1)]


def mean_of(values: Floats) -> float:
    """NaN if there are none."""
    return float(values.mean()) if values.size else np.nan


def with_others(correlation: Floats) -> Floats:
    """banks × the other banks"""
    size = len(correlation)
    return correlation[~np.eye(size, dtype=np.bool_)].reshape(size, size - 1)


def index_column(index: str, share: float) -> str:
    """siv_10 is SIV at 10%."""
    return f"{index}_{100 * share:.6g}"


def _stacked(parts: Sequence[Mapping[str, object]]) -> pd.DataFrame:
    """One table from each date's columns. A single value stands for every row of its part."""
    if not parts:
        return pd.DataFrame()
    heights = [max((np.size(np.asarray(values)) for values in part.values()), default=0) for part in parts]
    return pd.DataFrame(
        {
            name: np.concatenate(
                [np.broadcast_to(np.asarray(part[name]), height) for part, height in zip(parts, heights, strict=True)]
            )
            for name in parts[0]
        }
    )


class History:
    """Results over time. `system` has a row for each date, `banks` and `groups` one for each member and date."""

    def __init__(
        self, dates: Sequence[Mapping[str, Sequence[Mapping[str, object]]]], banks: Iterable[str], groups: Iterable[str]
    ) -> None:
        self._names = {"bank": list(banks), "group": list(groups)}
        self.system, self.banks, self.groups = (
            _stacked([part for date in dates for part in date[view]]) for view in ("system", "banks", "groups")
        )

    @property
    def latest(self) -> pd.DataFrame:
        """The banks' rows of the last date."""
        return self.banks[self.banks["date"] == str(self.system["date"].iloc[-1])]

    def by_date(self, key: Literal["bank", "group"], column: str) -> pd.DataFrame:
        """One figure, with a column for each bank or group in the input's order. It is empty if there are none."""
        rows = self.banks if key == "bank" else self.groups
        if rows.empty:
            return pd.DataFrame()
        wide = rows.pivot(index="date", columns=key, values=column)
        return wide[[name for name in self._names[key] if name in wide]]
