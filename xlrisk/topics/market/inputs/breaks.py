"""Breaks in a series that are no returns: splits, and figures in another unit.

What the data proves is undone. What it only suggests is used as given, with a warning, since a crash looks the same.
"""

import math

import numpy as np
import pandas as pd

from xlrisk.errors import InputError
from xlrisk.models.arrays import Floats
from xlrisk.topics.market.inputs.wording import warn_where, when

_TEN = math.log(10)
_POWERS = (1, 2, 3, 6)
_NEAR = math.log(1.25)  # to a power of ten: the day's own return comes on top of a slip
_SOON = 5  # quotes within which a tenfold step must be reversed to count as a slip
_SPLITS = np.log([1.25, 4 / 3, 1.5, 2.5, *range(2, 101), 200, 250, 500, 1000])
_SHARES = math.log(1.2)  # the least change in market value over price that is looked into
_JUMP, _LONE_JUMP, _ALONE = math.log(3), math.log(1.3), 12  # a lone jump is this many times the moves around it
_BOOKS_JUMP = math.log(5)


def log_changes(levels: pd.DataFrame) -> pd.DataFrame:
    """From each value to the next."""
    changes: pd.DataFrame = (levels / levels.ffill().shift()).apply(np.log)
    return changes


def _powers(changes: Floats, near: float = _NEAR) -> Floats:
    """The power of ten that each change is near to, and 0 for the others."""
    powers = np.round(changes / _TEN)
    return np.where(np.isin(np.abs(powers), _POWERS) & (np.abs(changes - powers * _TEN) < near), powers, 0.0)


def _reversed(changes: Floats) -> Floats:
    """The steps by a power of ten that a later one takes back."""
    powers, found = _powers(changes), np.zeros(len(changes))
    steps = np.flatnonzero(powers).tolist()
    while len(steps) > 1:
        one, other = steps.pop(0), steps[0]
        if powers[one] == -powers[other] and (abs(powers[one]) > 1 or other - one <= _SOON):
            found[[one, steps.pop(0)]] = _TEN * powers[[one, other]]
    return found


def _against_value(changes: pd.Series, caps: pd.Series) -> tuple[Floats, Floats]:
    """For each price change: the part that is a split, and how far the market value is from bearing it out (NaN where
    there is no market value to tell)."""
    values, splits, apart = changes.to_numpy(), np.zeros(len(changes)), np.full(len(changes), np.nan)
    shares = (caps.reindex(changes.index).apply(np.log) - changes.fillna(0).cumsum()).to_numpy()
    rows = np.flatnonzero(np.isfinite(shares) & changes.notna().to_numpy())
    if len(rows) < 2:
        return splits, apart
    shares, apart[rows[0] + 1 : rows[-1] + 1] = shares[rows], 0.0
    for at in np.flatnonzero(np.abs(np.diff(shares)) > _SHARES) + 1:
        step = shares[at] - shares[at - 1]
        lasting = np.median(shares[at : at + 3]) - np.median(shares[max(at - 3, 0) : at])
        day = rows[at - 1] + 1 + np.nanargmin(np.abs(values[rows[at - 1] + 1 : rows[at] + 1] + step))
        if abs(lasting) > _SHARES and abs(values[day] + step) < abs(values[day]):  # else it is a share issue
            nearest = _SPLITS[np.abs(_SPLITS - abs(step)).argmin()]
            is_calm = abs(values[day] + step) < abs(step) / 3  # the market value
            if abs(nearest - abs(step)) < 0.02 and (is_calm or nearest >= math.log(2)):
                splits[day] = -math.copysign(nearest, step)
            elif is_calm:
                apart[day] = abs(step)
    return splits, apart


def _by_quote(changes: pd.DataFrame) -> pd.DataFrame:
    slips = {name: pd.Series(_reversed(own.dropna().to_numpy()), own.dropna().index) for name, own in changes.items()}
    return pd.DataFrame(slips, changes.index).fillna(0.0)


def _warn_of_slips(slips: pd.DataFrame, source: str) -> None:
    what = "a step by a power of ten is undone. Check the value, as the step is read as a unit, a split or a slip"
    warn_where(slips != 0, source, what)


def warn_of_jumps(changes: pd.DataFrame, source: str) -> None:
    what = "a value changes over 3-fold, and is used as given. Adjust it if it is a share issue, a split or a slip"
    warn_where(changes.abs() > _JUMP, source, what)


def in_prices(changes: pd.DataFrame, source: str, caps: pd.DataFrame | None = None) -> pd.DataFrame:
    """The part of each log change in prices that is no return."""
    slips = _by_quote(changes)
    rest, splits, apart = changes - slips, 0 * slips, np.nan * slips
    if caps is not None:
        for name in changes.columns.intersection(caps.columns):
            splits[name], apart[name] = _against_value(rest[name], caps[name])
    rest -= splits
    # A failing bank may truly lose 99%: its market value then does too, or its quotes end, or they stay wild.
    after = rest.abs()[::-1].shift().rolling(5, min_periods=1).median()[::-1]
    is_failure = (rest < 0) & ((apart == 0) | (after > 0.1) | (after.isna() & rest.iloc[-1].isna()))
    powers = pd.DataFrame(_powers(rest.to_numpy()), rest.index, rest.columns)
    lasting = (_TEN * powers).where((powers.abs() > 1) & ~is_failure, 0.0)
    rest -= lasting
    _warn_of_slips(slips + lasting, source)
    warn_where(splits != 0, source, "a split is undone, as the price jumps and the market value does not")
    what = "the price jumps and the market value does not. It counts as a return; adjust it if it is a rights issue"
    warn_where(apart > 0, source, what)
    warn_of_jumps(rest, source)
    usual = rest.abs().where(rest != 0).rolling(21, center=True, min_periods=5).median()
    is_lone = (rest.abs() > _LONE_JUMP) & (rest.abs() <= _JUMP) & (rest.abs() > _ALONE * usual) & apart.isna()
    warn_where(is_lone, source, "a lone jump counts as a return. If it is a split, give figures adjusted for splits")
    return slips + splits + lasting


def in_values(changes: pd.DataFrame, source: str) -> pd.DataFrame:
    """As `in_prices`, for market values. A step that lasts is kept, as it does not show which side of it is right."""
    slips = _by_quote(changes)
    _warn_of_slips(slips, source)
    warn_of_jumps(changes - slips, source)
    return slips


def check_books(amounts: pd.DataFrame, source: str) -> None:
    """No balance sheet grows or shrinks a hundredfold from one date to the next."""
    changes = log_changes(amounts.where(amounts > 0))
    problems = [
        f"{source}: {name} goes from {own.where(own > 0).ffill().shift()[day]:,.10g} to {own[day]:,.10g} on "
        f"{when(day)}; give all dates in one unit"
        for name, own in amounts.items()
        for day in changes.index[np.abs(_powers(changes[name].to_numpy(), 2 * _NEAR)) > 1][:1]
    ]
    if problems:
        raise InputError("\n".join(problems))
    what = "the figure changes over 5-fold, and is used as given. Unless it is a merger or a sale, check its unit"
    warn_where(changes.abs() > _BOOKS_JUMP, source, what)


def check_sizes(books: pd.DataFrame, source: str) -> None:
    """Without market values, only the other banks show that one's books are in a smaller unit throughout."""
    given = books.where(books > 0)
    others = given.where(given.lt(given.max(axis=1), axis=0)).sum(axis=1, min_count=2)
    what = "the figure is over 50 times that of all other banks together; check that all are in the same unit"
    warn_where(given.gt(50 * others, axis=0), source, what)


def check_equity(equity: pd.DataFrame, assets: pd.DataFrame, source: str) -> None:
    """Equity near zero may change by any factor, so only a thousandth of a usual figure is doubtful."""
    shares = (equity / assets.where(assets > 0)).reindex(equity.index)
    is_tiny = (shares > 0) & (shares < 2e-4)
    is_doubtful = is_tiny & ((shares.shift() > 0.02) | (shares.shift(-1) > 0.02) | (is_tiny.sum() == shares.count()))
    warn_where(is_doubtful, source, "equity is under 0.02% of assets; check that both are in the same unit")
