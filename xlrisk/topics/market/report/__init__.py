"""The sheets on systemic risk, in their order."""

from xlrisk.exercises.spec import Inputs
from xlrisk.report.content import Report
from xlrisk.report.outline import Episode
from xlrisk.topics.market.analysis.results import calculate
from xlrisk.topics.market.report import annexes, determinants, monthly, notes, summary, tails, weekly
from xlrisk.topics.market.report.figures import figures
from xlrisk.topics.market.report.matrix import matrix


def build(inputs: Inputs) -> Report:
    results = calculate(inputs)
    by_bank = figures(results)  # before the sheets, which list its warnings
    sheets = [*monthly.sheets(results), *weekly.sheets(results), *tails.sheets(results), determinants.sheet(results)]
    annexed = annexes.sheets(results)
    findings = summary.findings(results)
    sheets = [summary.sheet(results, findings, inputs.warnings), *sheets, *notes.sheets(results, inputs.warnings)]
    not_run = [f"{test}: {reason}" for test, reason in results.not_run.items()]
    episodes = [Episode(name, *days) for name, days in results.episodes.items()]
    return Report(
        results.title,
        [*sheets, *annexed],
        findings,
        not_run,
        figures=by_bank,
        matrix=matrix(results),
        episodes=episodes,
    )
