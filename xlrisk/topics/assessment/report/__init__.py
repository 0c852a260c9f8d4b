"""The sheets that set all methods side by side, after those of the exercises. See docs/methods/assessment.md."""

from collections.abc import Sequence
from functools import partial

from xlrisk.errors import collect_warnings
from xlrisk.exercises.topic import Across
from xlrisk.progress import advance
from xlrisk.report.content import Paragraph, Report
from xlrisk.tables.files import Sheets
from xlrisk.topics.assessment.analysis.comparison import compare
from xlrisk.topics.assessment.analysis.standings import Standings
from xlrisk.topics.assessment.inputs.given import Given, read_given
from xlrisk.topics.assessment.report import bank_page, changes, figures, heat_map, scenarios, summary
from xlrisk.topics.banks.inputs.interbank import ESTIMATED


def across(reports: Sequence[Report], not_run: Sequence[str], given: Given, doubts: Sequence[str]) -> Report:
    """`not_run` has a line for each exercise without a report. `doubts` are the warnings from reading `given`.

    The sheets are the same whatever the data.
    """
    advance("Comparing the methods")
    with collect_warnings() as warnings:
        warnings += doubts
        offered = [report.figures for report in reports if report.figures]
        standings = Standings(offered, given.assumptions.flag_share)
        comparison = compare(standings, given.earlier)
        page = bank_page.sheet(standings, given.assumptions)
    findings = summary.findings(standings, comparison)
    every = [*(line for report in reports for line in report.warnings), *warnings]
    estimated = [Paragraph(ESTIMATED, "alert")] * any(ESTIMATED in report.headline for report in reports)
    sheets = [
        summary.sheet(standings, findings, reports, [*estimated, *summary.pointers(not_run, every)]),
        *heat_map.sheets(standings, estimated),
        page,
        scenarios.sheet(standings),
        *changes.sheets(standings, comparison),
        figures.sheet(standings),
        figures.copy(standings, given),
        summary.notes(standings, given.assumptions, not_run, every),
    ]
    return Report(summary.TITLE, sheets, findings, not_run, warnings)


def prepare(sheets: Sheets) -> Across:
    with collect_warnings() as doubts:
        given = read_given(sheets)
    return partial(across, given=given, doubts=doubts)
