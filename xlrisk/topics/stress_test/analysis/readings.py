"""The stress test's input as a banking system, and each reading of it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from xlrisk.errors import BadRowsError, InputError, MissingDataError
from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Inputs, bank_column
from xlrisk.models.sensitivity.classes import STANDARD
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.analysis.screening import Screen, without
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.classes import read_classes
from xlrisk.topics.banks.inputs.history import read_history
from xlrisk.topics.banks.inputs.register import (
    read_banks,
    read_equity,
    read_groups,
    read_liquidity,
    read_names,
    read_total_assets,
)
from xlrisk.topics.macro.analysis.chain import MacroChain
from xlrisk.topics.sensitivity.analysis.shocks import SHOCKS
from xlrisk.topics.sensitivity.inputs.scenarios import read_scenarios
from xlrisk.topics.solvency.analysis import results as solvency
from xlrisk.topics.stress_test.inputs import StressTestAssumptions


def _assumptions(inputs: Inputs) -> StressTestAssumptions:
    given = StressTestAssumptions.read(inputs.tables.get("assumptions"))
    return replace(given, leave_out_bad_banks=given.leave_out_bad_banks or inputs.leave_out_bad_banks)


def open_system(inputs: Inputs) -> tuple[System, StressTestAssumptions]:
    given = _assumptions(inputs)
    tables: dict[str, Any] = dict(inputs.tables)
    return System(lacking=inputs.lacking, **given.rules, **tables), given


def _scenarios(system: System) -> None:
    for step in (step for steps in read_scenarios(system.table("scenarios")).values() for step in steps):
        if step.shock == "sector":
            system.sector(step.target, step.place)
        elif step.target:
            system.choose_banks([step.target], system.baseline, step.place)


def _capital(inputs: Inputs) -> None:
    """Faults in the rates are left to their own reading."""
    banks, classes = inputs.tables["banks"], STANDARD
    with suppress(InputError):
        classes = read_classes(inputs.tables["rates"], banks)[1] if "rates" in inputs.tables else STANDARD
    read_banks(banks, classes)


def _column(banks: Grid, name: str, read: Callable[[Grid], object]) -> None:
    if read(banks) is None:
        raise MissingDataError(f'{banks.source} has no data in a column "{name}"')


def readings(inputs: Inputs) -> Readings:
    """The table of banks comes first, column by column. The others are matched to it, so they are read without the
    banks whose rows there are bad."""
    tables, banks = inputs.tables, inputs.tables["banks"]
    yield "banks", partial(read_names, banks)
    yield "capital", partial(_capital, inputs)
    yield "total assets", partial(_column, banks, "total_assets", read_total_assets)
    yield "peer groups", partial(_column, banks, "group", read_groups)
    yield "liquidity", partial(read_liquidity, banks)
    yield "assumptions", partial(_assumptions, inputs)
    if "rates" in tables:
        yield "provisioning rates", partial(read_classes, tables["rates"], banks)
    system, given = open_system(inputs)
    yield "transition matrix", lambda: system.transitions
    yield "FX positions", lambda: SHOCKS["fx"].prepare(system, "")
    yield "bonds", lambda: SHOCKS["bonds"].prepare(system, "")
    try:
        _ = system.has_capital
    except BadRowsError as error:
        system, given = open_system(without(inputs, error.banks))
    names = system.names
    if system.has_capital:
        yield "loans", lambda: system.banks.loans
    else:
        yield "equity to assets", partial(read_equity, banks)
    yield "FX loans", lambda: SHOCKS["fx_loans"].prepare(system, "")
    yield "sectors", lambda: system.sectors
    yield "large loans", lambda: system.borrowers
    yield "repricing gaps", lambda: system.gap
    first, place = [given.first_failures], given.place("first_failures")
    yield "interbank loans", lambda: (system.interbank, system.choose_banks(first, system.baseline, place))
    yield "scenarios", partial(_scenarios, system)
    yield "history", lambda: read_history(system.table("history"), names)
    yield from MacroChain(system, given).readings()
    yield from solvency.readings(system)


SCREEN = Screen(
    readings,
    lambda inputs: bank_column(inputs.tables["banks"]),
    lambda inputs: _assumptions(inputs).leave_out_bad_banks,
)
