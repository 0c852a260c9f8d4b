"""The stress test's input as a banking system; each reading of it; and leaving out banks whose rows are bad."""

import math
from dataclasses import replace
from functools import partial

from xlrisk.errors import BadRowsError, InputError, collect_warnings, listing, warn
from xlrisk.exercises.findings import Readings, examine
from xlrisk.exercises.spec import Inputs
from xlrisk.tables.cells import name_key, without_mark
from xlrisk.tables.table import Table
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.history import read_history
from xlrisk.topics.banks.inputs.register import read_banks, read_groups, read_liquidity, read_rates, read_total_assets
from xlrisk.topics.macro.analysis.chain import MacroChain
from xlrisk.topics.sensitivity.analysis.shocks import SHOCKS
from xlrisk.topics.sensitivity.inputs.scenarios import read_scenarios
from xlrisk.topics.stress_test.analysis import leftovers
from xlrisk.topics.stress_test.inputs import StressTestAssumptions

_FEW = 0.1  # of the banks, rounded up


def _assumptions(inputs: Inputs) -> StressTestAssumptions:
    given = StressTestAssumptions.read(inputs.tables.get("assumptions"))
    return replace(given, leave_out_bad_banks=given.leave_out_bad_banks or inputs.leave_out_bad_banks)


def open_system(inputs: Inputs) -> tuple[System, StressTestAssumptions]:
    given = _assumptions(inputs)
    lacking = {**inputs.lacking, **leftovers.check(inputs.tables, given)}
    usable = {name: grid for name, grid in inputs.tables.items() if name not in lacking}
    return System(lacking=lacking, **given.rules, **usable), given


def _scenarios(system: System) -> None:
    for step in (step for steps in read_scenarios(system.table("scenarios")).values() for step in steps):
        if step.shock == "sector":
            system.sector(step.target, step.place)
        elif step.target:
            system.choose_banks([step.target], system.baseline, step.place)


def readings(inputs: Inputs) -> Readings:
    """The table of banks comes first, column by column. The others are matched to it, so they are read without the
    banks whose rows there are bad."""
    tables, banks = inputs.tables, inputs.tables["banks"]
    yield "banks", partial(read_banks, banks)
    yield "total assets", partial(read_total_assets, banks)
    yield "peer groups", partial(read_groups, banks)
    yield "liquidity", partial(read_liquidity, banks)
    yield "assumptions", partial(_assumptions, inputs)
    if "rates" in tables:
        yield "provisioning rates", partial(read_rates, tables["rates"])
    system, given = open_system(inputs)
    yield "transition matrix", lambda: system.transitions
    yield "FX positions", lambda: SHOCKS["fx"].prepare(system, "")
    yield "bonds", lambda: SHOCKS["bonds"].prepare(system, "")
    try:
        names = system.banks.names
    except BadRowsError as error:
        system, given = open_system(_without(inputs, error.banks))
        names = system.banks.names
    yield "FX loans", lambda: SHOCKS["fx_loans"].prepare(system, "")
    yield "sectors", lambda: system.sectors
    yield "large loans", lambda: system.borrowers
    yield "repricing gaps", lambda: system.gap
    failures = [given.first_failures], system.baseline, given.place("first_failures")
    yield "interbank loans", lambda: (system.interbank, system.choose_banks(*failures))
    yield "scenarios", partial(_scenarios, system)
    yield "history", lambda: read_history(system.table("history"), names)
    yield from MacroChain(system, given).readings()


def _key(bank: str) -> str:
    return name_key(without_mark(bank))


def _without(inputs: Inputs, banks: list[str]) -> Inputs:
    keys = frozenset(map(_key, banks))
    return replace(
        inputs, tables={name: replace(grid, without=grid.without | keys) for name, grid in inputs.tables.items()}
    )


def without_bad_banks(inputs: Inputs, error: BadRowsError) -> tuple[Inputs, list[str]]:
    """The input without the banks that have a bad row in any table, and their names. That takes a request."""
    table = Table(inputs.tables["banks"], "bank")
    known = {_key(name): name for name in table.texts("bank") if name}
    most, bad, reasons = math.ceil(_FEW * len(known)), dict[str, str](), list[str]()
    while len(bad) <= most:
        with collect_warnings():
            found = examine(readings(_without(inputs, list(bad))))
        more = {key: known[key] for key in map(_key, found.bad_banks) if key in known and key not in bad}
        if not more:
            break
        bad, reasons = bad | more, reasons + found.problems
    is_wanted = _assumptions(inputs).leave_out_bad_banks
    if is_wanted and len(bad) > most:
        raise InputError(
            f"{error}\nMore than {most:,} of the {len(known):,} banks have bad rows: too many to leave out."
        )
    if not is_wanted and 0 < len(bad) <= most and not found.problems and len(known) * _FEW >= 1:
        raise InputError(
            f"{error}\nTo go on without {listing(bad.values())}, set the assumption leave_out_bad_banks to yes, or "
            "add --leave-out-bad-banks."
        )
    if not is_wanted or not bad:
        raise error
    for reason in dict.fromkeys(reasons):
        warn(f"Left out: {reason}.")
    return _without(inputs, list(bad)), list(bad.values())
