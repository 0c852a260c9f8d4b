"""The stress test's sheets, in their order."""

from xlrisk.exercises.spec import Inputs
from xlrisk.report.content import Report
from xlrisk.topics.banks.analysis.left_out import finding as left_out_finding
from xlrisk.topics.macro.report import (
    concentration_annex,
    costress_annex,
    costress_sheets,
    macro_sheets,
    satellite_sheets,
)
from xlrisk.topics.sensitivity.report import bank_sheets, contagion_network, starting_point, system_sheets
from xlrisk.topics.solvency.report import sheets as solvency
from xlrisk.topics.stress_test.analysis.readings import SCREEN
from xlrisk.topics.stress_test.analysis.results import calculate
from xlrisk.topics.stress_test.report import notes, summary
from xlrisk.topics.stress_test.report.figures import figures
from xlrisk.topics.stress_test.report.matrix import matrix


def build(inputs: Inputs) -> Report:
    results, left_out = SCREEN.run(calculate, inputs)
    results.left_out = len(left_out)
    title, findings = results.assumptions.title or inputs.title, summary.findings(results)
    if left_out:
        findings.insert(0, left_out_finding(inputs.tables["banks"], left_out))
    sheets = [
        summary.sheet(results, title, findings, inputs.warnings),
        *solvency.system_sheets(results),
        system_sheets.capital(results),
        system_sheets.distribution(results),
        system_sheets.liquidity(results),
        contagion_network.sheet(results),
        system_sheets.contagion(results),
        satellite_sheets.satellites(results),
        satellite_sheets.backtest(results),
        macro_sheets.system(results),
        macro_sheets.loss_distribution(results),
        costress_sheets.scenarios(results),
        costress_sheets.conditional_var(results),
        starting_point.sheet(results),
        bank_sheets.weakest(results),
        bank_sheets.capital_ratios(results),
        bank_sheets.losses(results),
        bank_sheets.needs(results),
        bank_sheets.liquidity(results),
        solvency.by_bank(results),
        macro_sheets.by_bank(results),
        costress_sheets.coefficients(results),
        bank_sheets.reverse_tests(results),
        notes.assumptions(results),
        notes.gaps_and_warnings(results, inputs.warnings),
        costress_annex.sheet(results),
        concentration_annex.sheet(results),
    ]
    not_run = [f"{test}: {reason}" for test, reason in results.not_run.items()]
    front = summary.front(results, findings[: bool(left_out)])
    return Report(
        title, sheets, findings, not_run, figures=figures(results), matrix=matrix(results, len(left_out)), front=front
    )
