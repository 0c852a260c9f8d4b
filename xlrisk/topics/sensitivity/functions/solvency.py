"""The worksheet functions on capital."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError
from xlrisk.functions.arguments import optional
from xlrisk.functions.spec import Argument, Function, Range, Several, Views
from xlrisk.models.arrays import Floats
from xlrisk.models.sensitivity import Contagion, Position, by_band, reported
from xlrisk.tables.cells import Grid, match_name
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, SIGNED_AMOUNT, TEXT, Choice, Flag
from xlrisk.topics.banks.analysis.leftovers import leftover
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.arguments import (
    BANKS,
    GAPS,
    INTERBANK,
    LATER_RULES,
    LOANS,
    LOWER_BAND,
    MATRIX,
    MINIMUM,
    RATES,
    RULES,
    RWA_EFFECT,
    SECTORS,
)
from xlrisk.topics.sensitivity.analysis.scenarios import run_scenario
from xlrisk.topics.sensitivity.analysis.shocks import SHOCKS, contagion, fx_test, rates_test, reverse, shock, under
from xlrisk.topics.sensitivity.example import SCENARIO_ROWS
from xlrisk.topics.sensitivity.inputs import arguments as arg
from xlrisk.topics.sensitivity.inputs.scenarios import read_scenarios

_COLUMNS = "capital_loss, capital, rwa, car, shortfall"
_OTHERS = "then, as far as the data goes, tier1_ratio, cet1_ratio, leverage_ratio, buffer_shortfall"


def _views(extra: str = "") -> dict[str, str]:
    return {"banks": f"bank, {_COLUMNS}{extra}; {_OTHERS}", "groups": f"group, {_COLUMNS}; {_OTHERS}"}


def _frame(system: System, position: Position, show: str, **extra: Floats) -> pd.DataFrame:
    """By bank or by peer group, ending with the system. `extra` columns cover the banks and the system."""
    if show == "groups" and not system.groups:
        raise MissingDataError(f'{system.table("banks").source} has no column "group"')
    parts = position.grouped(system.groups) if show == "groups" else position
    frame = pd.concat([parts.to_frame(), position.system().to_frame()], ignore_index=True)
    if show == "groups":
        return frame.rename(columns={"bank": "group"})
    for name, values in extra.items():
        frame.insert(list(frame.columns).index("shortfall") + 1, name, values)
    return frame


def _on_system(
    name: str, help: str, inputs: tuple[Argument, ...], views: dict[str, str], compute: Callable[..., Views]
) -> Function:
    """A function whose tables and rules reach `compute` as one `System`, before its other arguments."""
    shared = {argument.name for argument in inputs if isinstance(argument.kind, Range) or argument in RULES}
    shared |= {argument.name for argument in LATER_RULES}

    def with_system(**values: Any) -> Views:
        return compute(System(**{key: values.pop(key) for key in shared}), **values)

    return Function(name, help, inputs, views, with_system, LATER_RULES)


def _test(name: str, help: str, inputs: tuple[Argument, ...], stressed: Callable[..., Position]) -> Function:
    def compute(system: System, **values: Any) -> Views:
        return partial(_frame, system, stressed(system, **values))

    return _on_system(name, help, inputs, _views(), compute)


def _car(system: System) -> Views:
    before = reported(system.banks, system.rules)
    return partial(_frame, system, system.baseline, reported_car=np.append(before.car, before.system().car))


def _contagion_frame(system: System, result: Contagion, show: str) -> pd.DataFrame:
    if show != "rounds":
        return _frame(system, result.final, show, round=np.append(result.failure_round, np.nan))
    frame = pd.concat([position.system().to_frame() for position in result.positions], ignore_index=True)
    frame.insert(1, "failures", [int((result.failure_round == number).sum()) for number in frame.index])
    return frame.assign(bank=frame.index).rename(columns={"bank": "round"})


def _contagion(system: System, failed: list[str], lgd: float, threshold: float) -> Views:
    return partial(_contagion_frame, system, contagion(system, failed, "argument failed", lgd, threshold))


def _scenario(system: System, scenario: str, threshold: float) -> Position:
    if reason := leftover(system.table("banks"), system.table("scenarios"), SCENARIO_ROWS):
        raise MissingDataError(reason)
    scenarios = read_scenarios(system.table("scenarios"))
    name = match_name(
        scenario, f"a scenario in {system.table('scenarios').source}", list(scenarios), "argument scenario"
    )
    return run_scenario(system, scenarios[name], threshold)[0]


def _reverse(system: System, shock: str, sector: str | None) -> Views:
    if shock == "sector" and sector is None:
        raise InputError("The argument sector is needed for a sector shock")
    points = reverse(system, shock, sector or "")
    car = np.append(system.baseline.car, system.baseline.system().car)
    return lambda _: pd.DataFrame({"bank": points.names, "shock": points.size, "status": points.status, "car": car})


def _read_results(grid: Grid, names: tuple[str, ...]) -> tuple[Floats, Floats]:
    with Table(grid, "bank") as table:
        order = table.order(table.labels(), names)
        return table.numbers("capital", SIGNED_AMOUNT)[order], table.numbers("rwa", AMOUNT)[order]


def _distribution(system: System, bands: list[float] | None) -> Views:
    start, minimum = system.baseline, system.rules.minimum
    capital, rwa = start.capital, start.rwa
    if system.given("results"):
        capital, rwa = _read_results(system.table("results"), start.names)
    needs = start.after(start.capital - capital, rwa).shortfall
    return lambda _: by_band(capital, rwa, system.total_assets, bands or [LOWER_BAND, minimum], minimum, needs)


_SHOCK_DATA = optional(SECTORS, LOANS, MATRIX, GAPS)

FUNCTIONS = (
    _on_system(
        "XLR_CAR",
        "Capital adequacy after deducting any shortage of provisions. Every shock starts from here.",
        (BANKS, RATES, MINIMUM, RWA_EFFECT),
        _views(", reported_car"),
        _car,
    ),
    _test(
        "XLR_SHOCK_NPL",
        "Capital after a rise in non-performing loans.",
        (BANKS, arg.INCREASE, *RULES),
        lambda system, increase: under(system, shock(system, "npl", increase)),
    ),
    _test(
        "XLR_SHOCK_MIGRATION",
        "Capital after loans change class as a transition matrix says.",
        (BANKS, MATRIX, *RULES),
        lambda system: under(system, shock(system, "migration", 1.0)),
    ),
    _test(
        "XLR_SHOCK_SECTOR",
        "Capital after a share of one sector's loans is lost.",
        (BANKS, SECTORS, arg.SECTOR, arg.SECTOR_SHARE, *RULES),
        lambda system, sector, share: under(system, shock(system, "sector", share, sector)),
    ),
    _test(
        "XLR_SHOCK_BORROWERS",
        "Capital after each bank's largest borrowers default.",
        (BANKS, LOANS, arg.COUNT, *RULES),
        lambda system, count: under(system, shock(system, "borrowers", count)),
    ),
    _test(
        "XLR_SHOCK_FX",
        "Capital after an exchange rate move. The table of banks needs fx_position, the net long position.",
        (BANKS, arg.FX_CHANGE, *RULES, arg.FX_NPL_SHARE),
        fx_test,
    ),
    _test(
        "XLR_SHOCK_RATES",
        "Capital after a parallel shift in interest rates, through a year's net interest income.",
        (
            BANKS,
            GAPS,
            arg.RATE_CHANGE,
            *RULES,
            Argument("revalue_bonds", "Whether bonds (columns bonds and duration) change in value too.", Flag(), False),
        ),
        rates_test,
    ),
    _on_system(
        "XLR_CONTAGION",
        "Capital after some banks default on their interbank debts, and those that they bring down do too.",
        (BANKS, INTERBANK, arg.FAILED, arg.LGD, RATES, MINIMUM, RWA_EFFECT, arg.THRESHOLD),
        _views(", round (0 for the first failures, blank for a survivor)")
        | {"rounds": f"round, failures, and the system's {_COLUMNS} after it"},
        _contagion,
    ),
    _test(
        "XLR_SCENARIO",
        "Capital after a named scenario that combines shocks and counts no loan twice.",
        (
            BANKS,
            arg.SCENARIOS,
            Argument("scenario", "The scenario's name.", TEXT, required=True),
            *_SHOCK_DATA,
            INTERBANK,
            *RULES,
            arg.THRESHOLD,
        ),
        _scenario,
    ),
    _on_system(
        "XLR_REVERSE",
        "The size of a shock at which each bank, and the system, reaches its nearest minimum.",
        (
            BANKS,
            Argument("shock", "The shock whose size is sought.", Choice("a shock", tuple(SHOCKS)), "npl"),
            *optional(arg.SECTOR),
            *_SHOCK_DATA,
            *RULES,
        ),
        {"banks": "bank, shock, status (reached, already below, not reached), car before the shock"},
        _reverse,
    ),
    _on_system(
        "XLR_DISTRIBUTION",
        "The number of banks and their assets in each band of the CAR.",
        (
            BANKS,
            Argument("results", "The result of a shock (bank, capital, rwa). If left out, that of XLR_CAR.", Range()),
            Argument("bands", "The CARs that divide the bands. If left out, 4% and the minimum.", Several(SHARE)),
            RATES,
            MINIMUM,
            RWA_EFFECT,
        ),
        {"bands": "band, banks, assets, asset_share, shortfall"},
        _distribution,
    ),
)
