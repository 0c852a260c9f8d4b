"""Profit and capital in the stress test: from given flows, from typed projections, or from the macro scenarios."""

from dataclasses import dataclass, replace

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.exercises.findings import Readings
from xlrisk.models.solvency.accounts import Policy
from xlrisk.models.solvency.projection import Behaviour, Outlook
from xlrisk.report.public import Own
from xlrisk.tables.cells import word_key
from xlrisk.tables.table import Table
from xlrisk.tables.units import check_same_unit
from xlrisk.topics.banks.analysis.results import SCENARIO
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.macro.analysis.chain import MACRO_SCENARIOS, MacroResults
from xlrisk.topics.macro.analysis.satellites import Projection
from xlrisk.topics.solvency.analysis.paths import Solvency, from_flows, from_outlooks, has_rows
from xlrisk.topics.solvency.inputs.arguments import SolvencyAssumptions
from xlrisk.topics.solvency.inputs.business import read_holdings, read_income, read_irb
from xlrisk.topics.solvency.inputs.paths import AMOUNTS, PROJECTED, by_year, overlaid, read_flows, read_projections

PROJECTION = Own("Profit and capital")


@dataclass(kw_only=True)
class SolvencyResults(MacroResults):
    assumptions: SolvencyAssumptions
    solvency: Solvency | None = None

    @property
    def headline(self) -> Solvency | None:
        """The projection, if it rests on income or on given flows."""
        return self.solvency if self.solvency and self.solvency.has_income else None


def _outlooks(projection: Projection, system: System) -> dict[str, Outlook]:
    banks, per_year = system.banks.names, projection.history.panel.per_year
    rows, known, found = projection.rows(banks), {word_key(name): name for name in PROJECTED}, {}
    for scenario, credit in projection.outlooks(banks).items():
        paths = {
            known[word_key(name)]: each[rows]
            for name, each in projection.paths[scenario].items()
            if word_key(name) in known
        }
        if amounts := [name for name in paths if name in AMOUNTS and per_year > 1]:
            warn(
                f"The projected {listing(amounts)} is not used. Model a line of income as a share of assets, such "
                f"as {amounts[0]}_ratio."
            )
        paths = {name: by_year(each, per_year, name) for name, each in paths.items() if name not in amounts}
        paths |= {"npl_increase": credit.npl_increase, "credit_growth": credit.credit_growth}
        found[scenario] = Outlook((len(banks), credit.npl_increase.shape[1]), paths)
    return found


def _calculate(results: SolvencyResults) -> Solvency:
    system, given = results.system, results.assumptions
    policy = Policy(given.tax_rate, given.tax_credit, given.payout)
    habits = Behaviour(given.balance_sheet, given.fx_to_npl, given.yield_to_npl)
    typed = system.table("projections") if has_rows(system, "projections") else None
    if has_rows(system, "flows"):
        if typed or results.macro.projection:
            warn(f"Profit and capital follow {system.table('flows').source}, and not the projected scenarios.")
        return from_flows(system, system.banks, policy, given.baseline)
    if typed:
        check_same_unit(typed, system.table("banks"))
        if Table(typed, "scenario").has("npl_increase") or not has_rows(system, "macro_scenarios"):
            if results.macro.projection:
                warn(f"Profit and capital follow {typed.source}, which has npl_increase, and not the macro scenarios.")
            return from_outlooks(
                system, read_projections(typed, system.banks.names), typed.source, policy, habits, given.baseline
            )
    elif not has_rows(system, "macro_scenarios"):
        raise MissingDataError("It needs scenarios on one of the sheets Macro scenarios, Projections and Flows")
    projection = results.macro.projected
    outlooks = _outlooks(projection, system)
    outlooks = overlaid(outlooks, typed, system.banks.names) if typed else outlooks
    found = from_outlooks(system, outlooks, projection.scenarios.source, policy, habits, given.baseline)
    return replace(found, doubts=[*found.doubts, *results.macro.doubts])


def add_projection(results: SolvencyResults) -> None:
    """As the headline, its scenarios take the place of those by the paper's method among the tests."""
    with results.attempt(PROJECTION):
        found = _calculate(results)
        results.solvency = replace(found, doubts=[*found.doubts, *found.mild])
    if headline := results.headline:
        results.tests[:] = [test for test in results.tests if test.heading != MACRO_SCENARIOS]
        note = Own("Each bank at its worst point, after profit, tax and dividends. The sheet Solvency has the paths.")
        for name in [name for name in headline.paths if name != headline.baseline] or headline.paths:
            label = f"{name} (macro)" if any(name == outcome.label for outcome in results.outcomes) else name
            results.add(PROJECTION, label, headline.paths[name].lowest, note, SCENARIO)


def readings(system: System) -> Readings:
    banks = system.table("banks")
    yield "income and holdings, where given", lambda: read_holdings(banks) | read_income(banks)
    if has_rows(system, "flows"):
        yield "flows", lambda: read_flows(system.table("flows"), system.banks.names)
    if has_rows(system, "projections"):
        grid = system.table("projections")
        yield (
            "projections",
            lambda: read_projections(grid, system.banks.names, not Table(grid, "scenario").has("npl_increase")),
        )
    if has_rows(system, "exposures"):
        yield "IRB exposures", lambda: read_irb(system.table("exposures"), system.banks)
