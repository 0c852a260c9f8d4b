"""Running every test that the data allows."""

from contextlib import suppress
from dataclasses import dataclass

from xlrisk.errors import MissingDataError
from xlrisk.exercises.spec import Inputs
from xlrisk.limits import MOST_BANKS_IN_MATRIX
from xlrisk.topics.banks.analysis.results import SOLVENCY, add_equity, check_gdp, form_groups
from xlrisk.topics.banks.inputs.capital import declared_stand_ins
from xlrisk.topics.macro.analysis.chain import MacroChain, add_macro_tests
from xlrisk.topics.sensitivity.analysis.results import SensitivityResults, add_liquidity_tests, add_solvency_tests
from xlrisk.topics.solvency.analysis.results import SolvencyResults, add_projection
from xlrisk.topics.stress_test.analysis.readings import open_system
from xlrisk.topics.stress_test.inputs import StressTestAssumptions


@dataclass(kw_only=True)
class Results(SensitivityResults, SolvencyResults):
    assumptions: StressTestAssumptions


def calculate(inputs: Inputs) -> Results:
    system, given = open_system(inputs)
    with suppress(MissingDataError):
        if len(system.names) > MOST_BANKS_IN_MATRIX:
            _ = system.claims  # a network that is too large is refused before the other tests take their time
    declared = declared_stand_ins(given.stand_ins)
    results = Results(system=system, assumptions=given, macro=MacroChain(system, given), declared_stand_ins=declared)
    form_groups(results, given)
    for part in (add_solvency_tests, add_macro_tests, add_projection, add_liquidity_tests, check_gdp):
        part(results)
    add_equity(results)
    if not (system.has_capital or results.equity or results.run or results.z):
        raise MissingDataError(f"No test can be run: {results.not_run[SOLVENCY]}".rstrip("."))
    if system.has_capital and system.total_assets is None:
        results.not_run["Assets by CAR band"] = f'{system.table("banks").source} has no column "total_assets".'
    return results
