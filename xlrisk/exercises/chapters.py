"""What an exercise's report gives to a technical note."""

from collections.abc import Sequence
from dataclasses import replace

from xlrisk.errors import listing
from xlrisk.exercises import caveats
from xlrisk.exercises.assumptions import COLUMNS
from xlrisk.report.content import Chapter, Report, Sheet, Table
from xlrisk.report.public import PublicText


def _is_about_the_run(sheet: Sheet) -> bool:
    return any(
        block is caveats.VALUES_ONLY or (isinstance(block, Table) and block.columns is COLUMNS)
        for block in sheet.blocks
    )


def chapter(title: str, report: Report, inputs: Sequence[str] = ()) -> Chapter:
    """`inputs` are the usual names of the tables that the exercise was given."""
    given = [PublicText(f"Input tables: {listing(inputs, len(inputs))}.")] if inputs else []
    sheets = [sheet.name for sheet in report.sheets if not _is_about_the_run(sheet)]
    return Chapter(title, sheets, replace(report.matrix, data=[*report.matrix.data, *given]))
