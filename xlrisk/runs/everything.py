"""The full assessment: every exercise that has data, and the sheets across them."""

from dataclasses import replace

from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.errors import MissingDataError
from xlrisk.exercises.chapters import chapter
from xlrisk.exercises.spec import Exercise
from xlrisk.report.content import Report
from xlrisk.report.outline import Front
from xlrisk.runs.own_data import without_example
from xlrisk.tables.files import Sheets


def run_one(name: str, sheets: Sheets, leave_out_bad_banks: bool = False) -> Report:
    return EXERCISES[name].run(without_example(sheets, [EXERCISES[name]]), leave_out_bad_banks)


def run_all(sheets: Sheets, leave_out_bad_banks: bool = False) -> Report:
    """The sheets of every exercise that has data, then those across methods. The other exercises are listed as not run,
    and if that is all of them, what they lack is the error. Any mapping must have been applied to `sheets`."""
    sheets = without_example(sheets, list(EXERCISES.values()))
    compare = ASSESSMENT.prepare(sheets)
    reports: list[Report] = []
    lacking: list[tuple[Exercise, str]] = []
    for exercise in EXERCISES.values():
        try:
            reports.append(exercise.run(sheets, leave_out_bad_banks))
        except MissingDataError as error:
            lacking.append((exercise, str(error)))
    not_run = [f"{exercise.title}: {' | '.join(reason.splitlines())}" for exercise, reason in lacking]
    tried = [reason for exercise, reason in lacking if exercise.has_data(sheets)]
    if not reports:
        raise MissingDataError("\n".join(tried or not_run))
    across = compare(reports, not_run)
    side_by_side = replace(chapter(across.title, across, ASSESSMENT.outline), is_annex=len(reports) == 1, front=Front())
    reports.append(across)
    return Report(
        reports[0].title,
        [sheet for report in reports for sheet in report.sheets],
        [line for report in reports for line in report.headline],
        [line for report in reports for line in report.not_run],
        [line for report in reports for line in report.warnings],
        episodes=[each for report in reports for each in report.episodes],
        chapters=[*(each for report in reports for each in report.chapters), side_by_side],
    )
