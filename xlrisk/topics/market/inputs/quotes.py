"""Prices, spreads and returns as vendors deliver them: with late listings, exits, gaps and stale quotes."""

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.market import without_holidays
from xlrisk.tables.cells import Grid
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Number

QUOTE = Number(low=0, amount=True)
_STALE_PRICE = 10  # rows without a change, from which a price is no longer a quote
_JUMP = 3
_UNLIKE = 20  # times, between the returns of two columns, one of which is then in percent
_LARGEST_USUAL_RETURN = 0.15  # as a fraction
_STALE_SPREAD, _DEAD_SPREAD = 28, 180  # days without a change: a warning, and no longer a quote


def when(label: object) -> str:
    """A date, or the number of an undated row."""
    return f"{label:%Y-%m-%d}" if isinstance(label, pd.Timestamp) else f"observation {label}"


def _run_lengths(flags: pd.DataFrame) -> pd.DataFrame:
    """For each flagged cell, the length of the run of flags that it is part of; 0 elsewhere."""
    lengths = {name: column.groupby((~column).cumsum()).transform("sum") for name, column in flags.items()}
    return pd.DataFrame(lengths).where(flags, 0)


def describe_coverage(
    frame: pd.DataFrame, source: str, after_end: str = "leave after their last value"
) -> pd.DataFrame:
    """Warns of late starts, early ends and gaps, and drops the columns and rows that are empty."""
    if empty := [str(name) for name in frame if frame[name].isna().all()]:
        warn(f"{source}: {listing(empty)} left out, for lack of any value.")
    frame = frame.drop(columns=empty).dropna(how="all")
    if frame.empty:
        raise MissingDataError(f"{source} has no value that can be used")
    late, early, gaps = [], [], []
    for name, column in frame.items():
        first, last = np.flatnonzero(column.notna())[[0, -1]]
        late += [f"{name} ({when(frame.index[first])})"] * bool(first)
        early += [f"{name} ({when(frame.index[last])})"] * bool(last < len(frame) - 1)
        if missing := last - first + 1 - column.count():
            gaps.append(f"{name} ({missing})")
    for names, text in (
        (late, "these start late, and enter with their first value"),
        (early, f"these end early, and {after_end}"),
        (gaps, "these have gaps, which are not read as zero (number of dates)"),
    ):
        if names:
            warn(f"{source}: {text}: {listing(names, most=8)}.")
    return frame


def _warn_where(flags: pd.DataFrame, source: str, what: str) -> None:
    if names := [f"{name} (first on {when(column.idxmax())})" for name, column in flags.items() if column.any()]:
        warn(f"{source}: {what}: {listing(names, most=8)}.")


def clean_prices(prices: pd.DataFrame, source: str) -> pd.DataFrame:
    """Share prices or market values. A 0 is no quote, nor is a price that is only carried forward."""
    quotes = prices.where(prices > 0)
    change = quotes / quotes.ffill().shift()
    stale, jumps = _run_lengths(change == 1) >= _STALE_PRICE, (change > _JUMP) | (change < 1 / _JUMP)
    _warn_where(
        jumps,
        source,
        f"a value changes over {_JUMP}-fold, which counts as a return even if it is a share issue, a split or a slip",
    )
    _warn_where(stale, source, f"a value repeated {_STALE_PRICE} times or more is read as no quote")
    return describe_coverage(quotes.mask(stale), source)


def clean_spreads(spreads_bp: pd.DataFrame, source: str) -> pd.DataFrame:
    """CDS spreads, from basis points to fractions. They trade thinly, so a stale one is kept for half a year."""
    quotes = spreads_bp.where(spreads_bp > 0)
    if quotes.max().max() < 1:
        raise InputError(f"{source}: every spread is under 1; give them in basis points (120 for 1.2%)")
    if quotes.median().median() < 5:
        warn(f"{source}: the typical spread is under 5 basis points; check that spreads are not in percent.")
    day = pd.Series((quotes.index - quotes.index[0]).days, quotes.index)
    is_new = quotes.notna() & (quotes != quotes.ffill().shift())
    ages = is_new.apply(lambda column: day - day.where(column).ffill()).where(quotes.notna())
    if stale := [
        f"{name} ({age:.0f})" for name, age in ages.max().sort_values(ascending=False).items() if age > _STALE_SPREAD
    ]:
        warn(
            f"{source}: stale spreads are used as given for up to {_DEAD_SPREAD} days. The longest without a change, "
            f"in days: {listing(stale, most=8)}."
        )
    return describe_coverage(quotes.mask(ages > _DEAD_SPREAD), source) / 1e4


def clean_returns(returns: pd.DataFrame, source: str) -> pd.DataFrame:
    """Returns in percent or as fractions. Zeros before a listing, after an exit or in a suspension are no returns."""
    if levels := [str(name) for name, column in returns.items() if column.min() >= 0 and (column > 0).sum() >= 20]:
        raise InputError(f"{source}: {listing(levels)} never fall{'s' * (len(levels) == 1)}; give returns, not prices")
    if not returns.fillna(0).to_numpy().any():
        raise InputError(f"{source}: every return is 0")
    traded = without_holidays(returns)
    if holidays := len(returns.dropna(how="all")) - len(traded):
        warn(f"{source}: rows in which every return is 0 are left out as holidays ({holidays}).")
    is_zero, moves = traded == 0, traded.notna() & (traded != 0)
    is_listed = moves.cummax() & moves[::-1].cummax()[::-1]
    idle = is_zero & (_run_lengths(is_zero) >= np.where(is_listed, _STALE_PRICE, _STALE_PRICE // 2))
    _warn_where(idle, source, "a long run of zeros is read as no returns")
    kept = traded.mask(idle)
    # The fall to a price of 0 is the exit itself, as it is in a table of prices.
    is_last = kept.notna() & (kept.notna()[::-1].cumsum()[::-1] == 1)
    return describe_coverage(kept.mask(is_last & (kept == np.where(kept.abs().median() < 0.1, -1, -100))), source)


def simple_returns(frame: pd.DataFrame, source: str, are_prices: bool) -> pd.DataFrame:
    """As fractions, each over one row: a return across a gap would not match the others of its date."""
    if are_prices:
        prices = clean_prices(frame, source)
        return without_holidays(prices / prices.shift() - 1)
    returns = clean_returns(frame, source)
    sizes = returns.abs().where(returns != 0).median()
    if sizes.min() < _LARGEST_USUAL_RETURN < sizes.max() and sizes.max() > _UNLIKE * sizes.min():
        raise InputError(
            f"{source}: the typical return is {sizes.max():.2g} in size for {sizes.idxmax()}, but {sizes.min():.2g} "
            f"for {sizes.idxmin()}; give every column as fractions"
        )
    if (typical := sizes.median()) > _LARGEST_USUAL_RETURN:
        warn(f"{source}: the typical return is {typical:.2g} in size, so returns are read as percent.")
        returns = returns / 100
    for name, column in returns.items():
        if column.min() < -1:
            raise InputError(
                f"{source}: {name} loses over 100% on {when(column.idxmin())}; give simple returns, all as fractions"
            )
    return returns


def read_returns(grid: Grid) -> pd.DataFrame:
    return clean_returns(read_series(grid, Number(), must_be_dated=False), grid.source)
