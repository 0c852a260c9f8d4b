"""The audit sheet: what a report was calculated from, and with what. It has no clock time and no file name."""

import hashlib
import platform
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import cache, partial
from importlib import metadata

from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.exercises.assumptions import COLUMNS
from xlrisk.exercises.wording import counted
from xlrisk.report.content import CONTENTS, FRONT_PAGE, Block, Column, Paragraph, Report, Row, Sheet, Table
from xlrisk.report.public import Own
from xlrisk.report.rewording import reworded
from xlrisk.report.rounding import rounded_sheet
from xlrisk.report.secrets import Secrets
from xlrisk.runs import data_read
from xlrisk.runs.arrangement import arranged
from xlrisk.runs.everything import run_all, run_one
from xlrisk.runs.front import with_front
from xlrisk.runs.publication import public_version, secrets_of
from xlrisk.tables.cells import Cell, ErrorCell, Grid, tidy, word_key
from xlrisk.tables.dates import to_serial
from xlrisk.tables.files import Sheets
from xlrisk.tables.mapped import with_mapping
from xlrisk.version import __version__

NAME = "Audit"
RUN, VERSIONS, INPUTS = map(Own, ("Run", "Versions", "Inputs"))
EXERCISE, SHEETS, LEAVE_OUT, PUBLICATION = map(
    Own, ("Exercise", "Sheets covered", "--leave-out-bad-banks", "--publication")
)
SEPARATOR = "; "

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "statsmodels")
_DIGITS = 32


@dataclass(frozen=True)
class Options:
    leave_out_bad_banks: bool = False
    publication: bool = False


USUAL = Options()


@dataclass(frozen=True)
class Audited:
    """`secrets` are what no file made of `report` may hold; there are none unless it is for publication."""

    report: Report
    secrets: Secrets | None


def plain(cell: Cell) -> float | str:
    """A filled cell as an open workbook and a saved one both give it."""
    if isinstance(cell, datetime):
        return to_serial(cell.date()) + (cell - datetime.combine(cell, time())).total_seconds() / 86_400
    if isinstance(cell, date):
        return to_serial(cell)
    if isinstance(cell, ErrorCell):
        return "#ERROR"
    return tidy(cell) if isinstance(cell, str) else float(cell or 0)


def fingerprint(grid: Grid) -> str:
    """Of the filled cells' places and values. Numbers count to the 15 digits that every spreadsheet saves."""
    digest = hashlib.sha256()
    for row, columns in grid.filled.items():
        values = ((grid.left + column + 1, plain(grid.rows[row][column])) for column in columns)
        line = "".join(f"\t{at}:'{value}" if isinstance(value, str) else f"\t{at}:{value:.15g}" for at, value in values)
        digest.update(f"{grid.top + row + 1}{line}\n".encode("utf-8", "replace"))
    return digest.hexdigest()[:_DIGITS]


@cache
def _versions() -> dict[str, str]:
    return {"xlrisk": __version__, "Python": platform.python_version()} | {
        name: metadata.version(name) for name in _LIBRARIES
    }


def _input_rows(read: Mapping[str, Grid], publication: bool) -> Iterator[Row]:
    """A return's own sheets may be named after banks, so a publication numbers them."""
    usual = {word_key(name) for each in EXERCISES.values() for names in each.sheets.values() for name in names}
    usual |= {word_key(ASSESSMENT.previous), word_key(ASSESSMENT.settings.name)}
    for number, name in enumerate(sorted(read, key=word_key), start=1):
        label = f"Input {number}" if publication and word_key(name) not in usual else name
        label = Own(label) if word_key(name) in usual else label
        yield Row([label, fingerprint(read[name]), counted(len(read[name].filled), "filled row")])


def _assumption_rows(report: Report) -> Iterator[Row]:
    tables = {
        sheet.name: [replace(row, values=[Own(str(row.values[0])), *row.values[1:3]]) for row in block.rows]
        for sheet in report.sheets
        for block in sheet.blocks
        if isinstance(block, Table) and block.columns is COLUMNS
    }

    def is_of_simulation(row: Row) -> bool:
        return str(row.values[0]).endswith(("seed", "paths"))

    for of_simulation, title in ((True, "Seeds and paths: {}"), (False, "{}")):
        for name, rows in tables.items():
            if chosen := [row for row in rows if is_of_simulation(row) == of_simulation]:
                yield from [Row([title.format(name)], "section"), *chosen]


def _covered(report: Report) -> str:
    return Own(SEPARATOR.join([FRONT_PAGE, CONTENTS, *(sheet.name for sheet in report.sheets)]))


def _sheet(full: Report, shown: Report, name: str, read: Mapping[str, Grid], options: Options) -> Sheet:
    rows = [
        Row([RUN], "section"),
        Row([EXERCISE, Own(name)]),
        Row([SHEETS, _covered(shown)]),
        Row([LEAVE_OUT, Own("yes" if options.leave_out_bad_banks else "no")]),
        Row([PUBLICATION, Own("yes" if options.publication else "no")]),
        Row([VERSIONS], "section"),
        *map(Row, _versions().items()),
        Row([INPUTS], "section"),
        *_input_rows(read, options.publication),
        *_assumption_rows(full),
    ]
    note = (
        "An input's fingerprint changes with any value or its place, but not with formatting or the file's name. "
        "Result sheets that are not listed as covered come from another run."
    )
    warnings = [Paragraph(warning, "alert") for warning in full.warnings]
    if options.publication and warnings:
        warnings = [Paragraph(f"{counted(len(warnings), 'warning')}, in the confidential report only.", "alert")]
    blocks: list[Block] = [
        Table([Column("Item"), COLUMNS[1], Column("From")], rows, notes=[note]),
        Paragraph("Warnings", "heading"),
        *(warnings or [Paragraph("None.")]),
    ]
    subtitle = "xlrisk verify REPORT INPUT calculates the report again, and says what differs."
    return Sheet(NAME, "What this report was calculated from", subtitle, blocks, part="annex")


def audited(name: str, sheets: Sheets, options: Options = USUAL) -> Audited:
    """The whole report of this exercise, or of the full assessment, from its front page to the audit sheet."""
    read: dict[str, Grid] = {}

    def noting(sheet: str) -> Grid:
        label = ASSESSMENT.previous if word_key(sheet) == word_key(ASSESSMENT.record) else sheet
        if label not in read:
            read[label] = sheets[sheet]()
        return read[label]

    mapped = with_mapping({sheet: partial(noting, sheet) for sheet in sheets})
    with data_read.watching(mapped) as watch:
        full = (run_all if name == ASSESSMENT.name else partial(run_one, name))(
            watch.sheets, options.leave_out_bad_banks
        )
    if options.publication:
        shown = public_version(full)
    else:
        shown = replace(full, sheets=[*full.sheets, data_read.sheet(watch.accounts())])
    shown = arranged(shown, options.publication)
    report = replace(shown, sheets=[*shown.sheets, _sheet(full, shown, name, read, options)])
    if not options.publication:
        return Audited(with_front(report, False), None)
    secrets = secrets_of(mapped)
    public = with_front(reworded(report, secrets.cleaned), True)
    sheets_shown = [sheet if sheet.name == NAME else rounded_sheet(sheet) for sheet in public.sheets]
    return Audited(replace(public, sheets=sheets_shown), secrets)
