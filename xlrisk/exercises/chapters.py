"""What an exercise's report gives to the whole report, and to a technical note."""

from collections.abc import Sequence
from dataclasses import replace

from xlrisk.errors import listing
from xlrisk.exercises import caveats
from xlrisk.exercises.assumptions import COLUMNS
from xlrisk.report.content import Chapter, Report, Sheet, Table
from xlrisk.report.outline import Front, Outline
from xlrisk.report.public import Own, PublicText

FICTIONAL = PublicText(Own("These are the fictional example's banks. No figure here describes a real system."))


def _is_about_the_run(sheet: Sheet) -> bool:
    return any(
        block is caveats.VALUES_ONLY or (isinstance(block, Table) and block.columns is COLUMNS)
        for block in sheet.blocks
    )


def _front(report: Report, outline: Outline) -> Front:
    """Unless the exercise has chosen its verdict, that is its first findings."""
    cautions = report.front.cautions
    banks = {bank for measure in (report.figures.measures if report.figures else ()) for bank in measure.values}
    is_example = bool(banks) and banks.issubset(outline.example_banks)
    verdict = report.front.verdict or [each for each in report.headline if each not in cautions]
    return Front(verdict, [*[FICTIONAL] * is_example, *cautions])


def chapter(title: str, report: Report, outline: Outline, inputs: Sequence[str] = ()) -> Chapter:
    """`inputs` are the usual names of the tables that the exercise was given."""
    given = [PublicText(Own("Input tables: {}.", Own(listing(inputs, len(inputs)))))] if inputs else []
    sheets = [sheet.name for sheet in report.sheets if not _is_about_the_run(sheet)]
    matrix = replace(report.matrix, data=[*report.matrix.data, *given])
    return Chapter(title, sheets, matrix, front=_front(report, outline), outline=outline)
