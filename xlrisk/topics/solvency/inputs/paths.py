"""Tables with a row for each scenario, bank and period: given flows, and projections."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.solvency.accounts import Flows
from xlrisk.models.solvency.projection import INCOME, Outlook
from xlrisk.tables.cells import Grid, is_blank, name_key, word_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, SIGNED_AMOUNT, Number
from xlrisk.topics.banks.inputs.panel import CREDIT_GROWTH
from xlrisk.topics.macro.inputs.outlooks import EXPLOSIVE, refuse_explosive, warn_of_part_year

_RATE = Number(-0.99, 0.99, fraction=True, plausible=0.24)
_OF_ASSETS = Number(-0.5, 0.5, fraction=True)
CHANGES = {
    "npl_increase": Number(low=-1, fraction=True, plausible=4),
    CREDIT_GROWTH: Number(low=-1, fraction=True, plausible=1),
    "rate_change": _RATE,
    "fx_change": Number(-1, 10, fraction=True, plausible=4),
    "spread_change": _RATE,
    "sovereign_haircut": SHARE,
}
AMOUNTS = dict.fromkeys(INCOME, SIGNED_AMOUNT) | {"operating_expenses": AMOUNT}
RATIOS = {f"{name}_ratio": _OF_ASSETS for name in INCOME}
PROJECTED = CHANGES | AMOUNTS | RATIOS | {f"{name}_change": Number(-10, 10, fraction=True) for name in INCOME}

_NEEDED = ("pre_provision_profit", "credit_losses")
_OPTIONAL = ("market_losses", "oci", "other_capital", "other_tier1", "other_tier2")
_WORKED_OUT = ("tax", "dividends", "rwa", "leverage_exposure")  # where a cell is blank
FLOWS = (*_NEEDED, *_OPTIONAL, *_WORKED_OUT)
_PASSED_ON = ("bank", "scenario", "year", "date", "period", "nplratio", "stage", "provisions", "note")
_FIRST_YEAR, _LONGEST = 1900, 120


@dataclass(frozen=True, eq=False)
class GivenFlows:
    """`periods` are each scenario's, as the table numbers them."""

    flows: dict[str, Flows]
    periods: dict[str, list[int]]


def warn_of_sign(source: str, name: str, costs: Floats) -> None:
    if 2 * (costs < 0).sum() > np.isfinite(costs).sum():
        warn(f"{source}: {name} is mostly negative, which is read as a gain. Enter costs and losses as positive.")


def _warn_of_unread(table: Table, read: Collection[str]) -> None:
    columns = {table.column(name) for name in read if table.has_header(name)}
    unread = [
        header
        for column, header in table.headers.items()
        if column not in columns and not word_key(header).startswith(_PASSED_ON)
        if not all(map(is_blank, table.cells(column)))
    ]
    if unread:
        warn(f"{table.grid.source}: nothing is taken from the column {listing(unread)}.")


def _lacking(source: str, what: str, bank: str, scenario: str) -> MissingDataError:
    return MissingDataError(f'{source} has no row for {what} of {bank} in the scenario "{scenario}"')


def read_flows(grid: Grid, banks: Sequence[str]) -> GivenFlows:
    with Table(grid, "bank") as table:
        table.require(*_NEEDED)
        owners = table.positions(table.texts("bank"), banks)
        scenarios = table.texts("scenario") if table.has("scenario") else ["Scenario"] * len(owners)
        time = "period" if table.has("period") or not table.has("year") else "year"
        periods = table.numbers(time, Number(1, 2200, whole=True))
        table.raise_problems()
        keys = list(zip(scenarios, owners, periods.astype(int).tolist(), strict=True))
        table.flag_repeats(keys, time, "this scenario, bank and period")
        columns = {name: table.numbers(name, SIGNED_AMOUNT) for name in (*_NEEDED, *_OPTIONAL) if table.has(name)}
        for name in filter(table.has, _WORKED_OUT):
            columns[name] = table.numbers(name, SIGNED_AMOUNT, is_blank)
            table.flag_where((columns[name] <= 0) & (name in _WORKED_OUT[2:]), name, "this must be above zero")
        _warn_of_unread(table, FLOWS)
    for name in ("credit_losses", "dividends"):
        warn_of_sign(grid.source, name, columns.get(name, np.zeros(0)))
    row_of, found = {key: at for at, key in enumerate(keys)}, GivenFlows({}, {})
    first = int(periods.min()) if periods.min() > _FIRST_YEAR else 1
    for name in dict.fromkeys(scenarios):
        own = found.periods[name] = list(range(first, 1 + max(key[2] for key in keys if key[0] == name)))
        if len(own) > _LONGEST:
            raise InputError(f"{grid.source}: number the periods 1, 2, 3 or by year, and give {_LONGEST} at most")
        rows = np.array([[row_of.get((name, bank, period), -1) for period in own] for bank in range(len(banks))])
        if (rows < 0).any():
            bank, at = np.argwhere(rows < 0)[0]
            raise _lacking(grid.source, f"period {own[at]}", banks[bank], name)
        found.flows[name] = {line: values[rows] for line, values in columns.items()}
    return found


def by_year(values: Floats, per_year: int, name: str) -> Floats:
    """From [bank, period]. A year has the mean of its ratios of income, and the last of any other figure."""
    years = values[:, : values.shape[1] // per_year * per_year].reshape(len(values), -1, per_year)
    return np.asarray(years.mean(axis=2)) if name in RATIOS else years[:, :, -1]


def read_projections(grid: Grid, banks: Sequence[str], partial: bool = False) -> dict[str, Outlook]:
    """Without a column bank, a row holds for them all. A `partial` table may leave out banks, years and cells."""
    with Table(grid, "scenario") as table:
        refuse_explosive(grid.source, table.texts(EXPLOSIVE)[:1] if table.has(EXPLOSIVE) else [])
        years, scenarios, by_bank = table.numbers("year", Number(0, 50)), table.texts("scenario"), table.has("bank")
        known = {name_key(name): at for at, name in enumerate(banks)}
        owners = [known.get(name_key(name), -1) for name in table.texts("bank")] if by_bank else [0] * len(years)
        table.raise_problems()
        if partial and by_bank:
            table.flag_where((at < 0 for at in owners), "bank", "this bank is not in the table of banks")
        if not (horizon := int(years.max() + 1e-9)):
            raise MissingDataError(f"{grid.source} does not reach the end of year 1")
        if years.max() > horizon + 1e-9:
            warn_of_part_year(grid.source, horizon)
        used = [at for at, year in enumerate(years) if 0 < year < horizon + 1e-9 and owners[at] >= 0]
        if not used:
            raise MissingDataError(f"{grid.source} has no row for {listing(banks)}")
        table.rows = [table.rows[at] for at in used]
        table.flag_repeats(
            [(scenarios[at], owners[at], years[at]) for at in used], "year", "this scenario, bank and year"
        )
        columns = {
            name: table.numbers(name, kind, None if name in CHANGES and not partial else is_blank)
            for name, kind in PROJECTED.items()
            if table.has(name)
        }
        if (amounts := [name for name in AMOUNTS if name in columns]) and not by_bank and len(banks) > 1:
            table.flag(None, amounts[0], f'an amount needs a column "bank"; for all banks, use {amounts[0]}_change')
        is_end = np.abs(years[used] - years[used].round()) < 1e-9
        for name in (name for name in amounts if np.isfinite(columns[name][~is_end]).any()):
            table.flag(None, name, f"an amount is for a whole year; for parts of a year, use {name}_ratio")
        _warn_of_unread(table, PROJECTED)
    warn_of_sign(grid.source, "credit_losses", columns.get("credit_losses", np.zeros(0)))
    names, whose, when = np.array(scenarios)[used], np.array(owners)[used], np.ceil(years[used] - 1e-9).astype(int) - 1
    found = {}
    shape, whole = (len(banks) if by_bank else 1, horizon), (len(banks), horizon)

    def mean(values: Floats, rows: np.ndarray) -> Floats:
        totals, rows = np.zeros((2, *shape)), rows & ~np.isnan(values)
        for total, each in zip(totals, (values[rows], 1.0), strict=True):
            np.add.at(total, (whose[rows], when[rows]), each)
        return np.broadcast_to(ratio(*totals), whole)

    for name in dict.fromkeys(scenarios):
        ends = (names == name) & is_end
        if not partial and (absent := np.argwhere(np.isnan(mean(years[used], ends)))).size:
            raise _lacking(grid.source, f"year {absent[0, 1] + 1}", banks[absent[0, 0]], name)
        found[name] = Outlook(
            whole, {key: mean(each, names == name if key in RATIOS else ends) for key, each in columns.items()}
        )
    return found


def overlaid(outlooks: Mapping[str, Outlook], grid: Grid, banks: Sequence[str]) -> dict[str, Outlook]:
    """With the figures of `grid` in place of their own. A bank's figure must be there for every scenario and year."""
    own, found = {name_key(name): each for name, each in read_projections(grid, banks, True).items()}, {}
    given = {
        key: np.any([np.isfinite(each.given(key)).any(axis=1) for each in own.values()], axis=0) for key in PROJECTED
    }
    for name, outlook in outlooks.items():
        paths, years = dict(outlook.paths), outlook.shape[1]
        for key, is_given in ((key, each) for key, each in given.items() if each.any()):
            values = np.full(outlook.shape, np.nan)
            if mine := own.get(name_key(name)):
                values[:, : mine.shape[1]] = mine.given(key)[:, :years]
            if (absent := np.argwhere(np.isnan(values) & is_given[:, None])).size:
                raise _lacking(grid.source, f"{key} in year {absent[0, 1] + 1}", banks[absent[0, 0]], name)
            paths[key] = np.where(np.isnan(values), outlook.given(key), values)
        found[name] = Outlook(outlook.shape, paths)
    return found
