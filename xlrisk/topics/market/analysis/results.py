"""Everything that the report shows, calculated once."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import pandas as pd

from xlrisk.errors import ConvergenceError, InputError, MissingDataError, collect_warnings, warn
from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Inputs
from xlrisk.models.market import History
from xlrisk.tables.cells import Grid, name_key
from xlrisk.tables.series import open_series, read_series
from xlrisk.tables.table import EmptyTableError
from xlrisk.tables.values import Number
from xlrisk.topics.banks.inputs.register import read_groups, read_names
from xlrisk.topics.market.analysis.histories import monthly_history, weekly_history
from xlrisk.topics.market.analysis.tail_risk import TailRisk
from xlrisk.topics.market.inputs import SHEETS
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions
from xlrisk.topics.market.inputs.lists import read_episodes
from xlrisk.topics.market.inputs.records import read_failures, read_traits
from xlrisk.topics.market.inputs.series import MarketTables, bank_columns

MONTHLY = "Crisis indices and expected shortfall"
WEEKLY = "Distress insurance premium"
ACTUARIAL = "Actuarial premium"
TAILS, SRISK = "MES, SRISK and ΔCoVaR", "SRISK"


@dataclass
class Results:
    """`monthly`, `weekly` and `tails` are None if they are in `not_run`."""

    title: str
    assumptions: MarketAssumptions
    tables: MarketTables
    episodes: dict[str, tuple[date, date]]
    monthly: History | None = None
    weekly: History | None = None
    tails: History | None = None
    risk: TailRisk | None = None
    market_name: str = ""
    dcc: tuple[float, float] | None = None
    not_run: dict[str, str] = field(default_factory=dict)
    failures: pd.DataFrame | None = None
    traits: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def shares(self) -> tuple[float, ...]:
        return self.assumptions.crisis_shares

    @property
    def main_share(self) -> float:
        return self.shares[len(self.shares) // 2]

    def during(self, system: pd.DataFrame, episode: str) -> pd.DataFrame:
        start, end = self.episodes[episode]
        return system[system["date"].between(start.isoformat(), end.isoformat())]


def _is_empty(grid: Grid) -> bool:
    try:
        open_series(grid)
    except InputError as error:  # a vendor's layout may be no table until it is rearranged
        return isinstance(error, EmptyTableError)
    return False


def _peer_groups(grids: dict[str, Grid]) -> dict[str, Grid]:
    """The groups of the sheet Banks, as the table of groups, if it has all the banks of the books."""
    register, books = grids.get("register"), grids.get("liabilities") or grids.get("book_assets")
    with suppress(InputError), collect_warnings():  # faults are told by the readers of those sheets
        if register and books and (groups := read_groups(register)):
            known, banks = dict(zip(map(name_key, read_names(register)), groups, strict=True)), bank_columns(books)
            rows = [[bank, known.get(name_key(bank))] for bank in banks]
            if all(group for _, group in rows):
                return {"groups": Grid([["bank", "group"], *rows], register.source)}
    return {}


def _usable(inputs: Inputs) -> tuple[dict[str, Grid], dict[str, str]]:
    empty = [table for table, grid in inputs.tables.items() if table != "register" and _is_empty(grid)]
    lacking = dict(inputs.lacking) | {table: f"{inputs.tables[table].source} is empty" for table in empty}
    grids = {table: grid for table, grid in inputs.tables.items() if table not in empty}
    return grids if "groups" in grids else grids | _peer_groups(grids), lacking


def readings(inputs: Inputs) -> Readings:
    grids, lacking = _usable(inputs)
    given = MarketAssumptions.read(grids.get("assumptions"))
    tables = MarketTables(grids, given.exclude, lacking, given.market)
    for name in ("liabilities", "market_caps", "returns", "spreads"):
        yield name.replace("_", " "), partial(getattr, tables, name)
    for table, name in {
        "risk_free": "rates",
        "groups": "groups",
        "recovery": "recoveries",
        "physical_pd": "physical_pds",
    }.items():
        if table in grids:
            yield SHEETS[table][0], partial(getattr, tables, name)
    if "separate_accounts" in grids:
        yield "separate accounts", partial(tables.own_liabilities, given.separate_share)
    if given.market:
        yield "market index", partial(TailRisk, tables, given)
    if "episodes" in grids:
        yield "episodes", partial(read_episodes, grids["episodes"])
    if "state_variables" in grids:
        yield "state variables", partial(read_series, grids["state_variables"], Number())
    if "failures" in grids:
        yield "bank failures", partial(read_failures, grids["failures"])
    if "traits" in grids:
        yield "bank traits", lambda: read_traits(grids["traits"], tables.banks)


def _add_records(results: Results) -> None:
    """Only annexes use them, so one that lacks a column stops nothing."""
    tables = results.tables
    for name, read in (("failures", read_failures), ("traits", lambda grid: read_traits(grid, tables.banks))):
        try:
            if tables.given(name):
                setattr(results, name, read(tables.table(name)))
        except MissingDataError as error:
            warn(f"{error}, so it is not used.")


def _add_tails(results: Results) -> None:
    results.risk = risk = TailRisk(results.tables, results.assumptions)
    banks = risk.mes.merge(risk.delta_covar.drop(columns="observations"), on=["bank", "date"])
    try:
        banks = banks.merge(risk.srisk.drop(columns="beta"), "left", on=["bank", "date"])
    except MissingDataError as error:
        results.not_run[SRISK] = str(error)
    dates: list[dict[str, list[dict[str, object]]]] = [
        {"system": [{"date": day}], "banks": [{name: rows[name] for name in rows.columns}], "groups": []}
        for day, rows in banks.groupby("date")
    ]
    results.tails, results.market_name = History(dates, risk.returns.columns, ()), risk.market_name


def calculate(inputs: Inputs) -> Results:
    """A part that lacks data, or whose fit fails, is listed as not run. Wrong data stops the whole run."""
    grids, lacking = _usable(inputs)
    given = MarketAssumptions.read(grids.get("assumptions"))
    episodes = read_episodes(grids["episodes"]) if "episodes" in grids else {}
    results = Results(
        given.title or inputs.title, given, MarketTables(grids, given.exclude, lacking, given.market), episodes
    )
    _add_records(results)
    try:
        results.monthly = monthly_history(results.tables, given)
    except MissingDataError as error:
        results.not_run[MONTHLY] = str(error)
    try:
        results.weekly, results.dcc = weekly_history(results.tables, given)
    except (MissingDataError, ConvergenceError) as error:
        results.not_run[WEEKLY] = str(error)
    if not (results.monthly or results.weekly):
        raise MissingDataError("\n".join(dict.fromkeys(results.not_run.values())))
    try:
        _add_tails(results)
    except MissingDataError as error:
        results.not_run[TAILS] = str(error)
    if results.weekly and results.weekly.system["actuarial"].isna().all():
        results.not_run[ACTUARIAL] = (
            "No week has a physical PD for every bank, from the sheet Physical PD or, if the assumption merton_pds is "
            "yes, from enough months of Market caps"
        )
    return results
