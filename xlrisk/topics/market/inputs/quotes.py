"""Prices, spreads and returns as vendors deliver them: with late listings, exits, gaps and stale quotes."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models import market
from xlrisk.tables.cells import Grid
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Number
from xlrisk.tables.vendors import as_wide
from xlrisk.tables.vendors.words import RETURNS
from xlrisk.topics.market.inputs import breaks, intervals, money
from xlrisk.topics.market.inputs.wording import flagged, warn_where, when

QUOTE = Number(low=0, amount=True)
PRICE = Number(low=0)  # only its changes count, so each may be in its own currency
_STALE_PRICE = 10  # rows without a change, from which a price is no longer a quote
_UNLIKE = 20  # times, between the returns of two columns, one of which is then in percent
_LARGEST_USUAL_RETURN = 0.15  # as a fraction
_LARGEST_CALM_RETURN = 0.08  # a series whose typical return is larger is not searched for breaks
_STALE_SPREAD, _DEAD_SPREAD = 28, 180  # days without a change: a warning, and no longer a quote


def _run_lengths(flags: pd.DataFrame) -> pd.DataFrame:
    """For each flagged cell, the length of the run of flags that it is part of; 0 elsewhere."""
    lengths = {name: column.groupby((~column).cumsum()).transform("sum") for name, column in flags.items()}
    return pd.DataFrame(lengths).where(flags, 0)


def _ragged(given: pd.DataFrame, usable: pd.DataFrame) -> list[str]:
    """The banks whose last quotes are only late. One that was last given as 0 has left."""
    is_late = market.late(usable.dropna(how="all")) & (given.ffill().iloc[-1] > 0)
    return [str(name) for name in usable.columns[is_late]]


def _bridged(frame: pd.DataFrame, ragged: Collection[str]) -> pd.DataFrame:
    is_edge = ~market.not_yet_gone(frame) & frame.columns.isin(list(ragged))
    return frame.mask(is_edge, frame.ffill())


def describe_coverage(
    frame: pd.DataFrame, source: str, after_end: str = "leave after their last value", ragged: Collection[str] = ()
) -> pd.DataFrame:
    """Warns of late starts, early ends and gaps, and drops the columns and rows that are empty."""
    if empty := [str(name) for name in frame if frame[name].isna().all()]:
        warn(f"{source}: {listing(empty)} left out, for lack of any value.")
    frame = frame.drop(columns=empty).dropna(how="all")
    if frame.empty:
        raise MissingDataError(f"{source} has no value that can be used")
    late, early, waiting, gaps = (list[str]() for _ in range(4))
    for name, column in frame.items():
        first, last = np.flatnonzero(column.notna())[[0, -1]]
        late += [f"{name} ({when(frame.index[first])})"] * bool(first)
        if last < len(frame) - 1:
            (waiting if name in ragged else early).append(f"{name} ({when(frame.index[last])})")
        if missing := last - first + 1 - column.count():
            gaps.append(f"{name} ({missing})")
    for names, text in (
        (late, "these start late, and enter with their first value"),
        (early, f"these end early, and {after_end}"),
        (waiting, "these lack the last rows, and stay in with their last value. If one has failed, exclude it"),
        (gaps, "these have gaps, which are not read as zero (number of dates)"),
    ):
        if names:
            warn(f"{source}: {text}: {listing(names, most=8)}.")
    return frame


def _live(given: pd.DataFrame, source: str) -> tuple[pd.DataFrame, list[str]]:
    """A 0 is no quote, nor is a price that is only carried forward."""
    quotes = given.where(given > 0)
    stale = _run_lengths(quotes == quotes.ffill().shift()) >= _STALE_PRICE
    warn_where(stale, source, f"a value repeated {_STALE_PRICE} times or more is read as no quote")
    ragged = _ragged(given, quotes.mask(stale))
    return describe_coverage(quotes.mask(stale), source, ragged=ragged), ragged


def _without(levels: pd.DataFrame, steps: pd.DataFrame) -> pd.DataFrame:
    return levels / steps.cumsum().round(12).apply(np.exp)


def clean_prices(given: pd.DataFrame, source: str, caps: pd.DataFrame | None = None) -> pd.DataFrame:
    """Share prices, without splits and slips. Market values tell a split from a fall."""
    prices, _ = _live(given, source)
    return _without(prices, breaks.in_prices(breaks.log_changes(prices), source, caps))


def clean_values(given: pd.DataFrame, source: str) -> pd.DataFrame:
    """Market values. The last serves for a bank whose quote is late."""
    values, ragged = _live(given, source)
    return _bridged(_without(values, breaks.in_values(breaks.log_changes(values), source)), ragged)


def _check_basis_points(quotes: pd.DataFrame, source: str) -> None:
    advice = "give them in basis points (120 for 1.2%)"
    if quotes.max().max() < 1:
        raise InputError(f"{source}: every spread is under 1; {advice}")
    if quotes.median().max() < 5 or (quotes.median().median() < 5 and quotes.median().max() < 20):
        warn(f"{source}: the typical spread is under 5 basis points; check that spreads are not in percent.")
    elif tiny := flagged(quotes < 1):
        raise InputError(f"{source}: spreads are under 1 for {tiny}; {advice}")
    money.warn_of_outsiders(quotes, source, "in basis points", 5, 2000)
    what = "a spread changes over 8-fold, and is used as given. Check that it is in basis points"
    warn_where(breaks.log_changes(quotes).abs() > np.log(8), source, what)


def clean_spreads(spreads_bp: pd.DataFrame, source: str) -> pd.DataFrame:
    """CDS spreads, from basis points to fractions. They trade thinly, so a stale one is kept for half a year."""
    quotes = spreads_bp.where(spreads_bp > 0)
    _check_basis_points(quotes, source)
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
    live = quotes.mask(ages > _DEAD_SPREAD)
    ragged = [name for name in _ragged(spreads_bp, live) if ages[name].dropna().iloc[-1] <= _DEAD_SPREAD]
    return _bridged(describe_coverage(live, source, ragged=ragged), ragged) / 1e4


def _without_breaks(returns: pd.DataFrame, source: str, caps: pd.DataFrame | None) -> pd.DataFrame:
    """Returns may be simple or logarithmic, in percent or as fractions, and stay so."""
    sizes = returns.abs().where(returns != 0).median()
    units = pd.Series(1.0, sizes.index).mask(sizes > _LARGEST_USUAL_RETURN, 100.0)
    fractions = (returns / units).where(returns.notna() & (sizes / units < _LARGEST_CALM_RETURN))
    is_log = returns.notna() & (fractions.min() < -1)
    changes = fractions.where(is_log, fractions.where(fractions > -1).apply(np.log1p))
    steps = breaks.in_prices(changes, source, caps)
    rest = changes - steps
    return returns.mask(steps != 0, rest.where(is_log, rest.apply(np.expm1)) * units)


def clean_returns(returns: pd.DataFrame, source: str, caps: pd.DataFrame | None = None) -> pd.DataFrame:
    """Returns in percent or as fractions. Zeros before a listing, after an exit or in a suspension are no returns."""
    if levels := [str(name) for name, column in returns.items() if column.min() >= 0 and (column > 0).sum() >= 20]:
        raise InputError(f"{source}: {listing(levels)} never fall{'s' * (len(levels) == 1)}; give returns, not prices")
    if not returns.fillna(0).to_numpy().any():
        raise InputError(f"{source}: every return is 0")
    traded = market.without_holidays(returns)
    if holidays := len(returns.dropna(how="all")) - len(traded):
        warn(f"{source}: rows in which every return is 0 are left out as holidays ({holidays}).")
    is_zero, moves = traded == 0, traded.notna() & (traded != 0)
    is_listed = moves.cummax() & moves[::-1].cummax()[::-1]
    idle = is_zero & (_run_lengths(is_zero) >= np.where(is_listed, _STALE_PRICE, _STALE_PRICE // 2))
    warn_where(idle, source, "a long run of zeros is read as no returns")
    kept = traded.mask(idle)
    # The fall to a price of 0 is the exit itself, as it is in a table of prices.
    is_last = kept.notna() & (kept.notna()[::-1].cumsum()[::-1] == 1)
    kept = kept.mask(is_last & (kept == np.where(kept.abs().median() < 0.1, -1, -100)))
    kept = describe_coverage(kept, source, ragged=[str(name) for name in kept.columns[market.late(kept)]])
    return intervals.comparable(_without_breaks(kept, source, caps), returns.dropna(how="all").index, source)


def log_returns(prices: pd.DataFrame, source: str) -> pd.DataFrame:
    """Of clean prices, from each quote to the next."""
    return intervals.comparable(market.log_returns(prices), prices.index, source)


def simple_returns(
    frame: pd.DataFrame, source: str, are_prices: bool, caps: pd.DataFrame | None = None
) -> pd.DataFrame:
    """As fractions, each over one row: a return across a gap would not match the others of its date."""
    if are_prices:
        prices = clean_prices(frame, source, caps)
        return intervals.comparable(market.without_holidays(prices / prices.shift() - 1), prices.index, source)
    returns = clean_returns(frame, source, caps)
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
    return clean_returns(read_series(as_wide(grid, RETURNS).grid, Number(), must_be_dated=False), grid.source)
