"""A drafted mapping as the examiner gets it: as a file, or on two sheets of the open workbook."""

import csv
import io
from pathlib import Path

from xlrisk.errors import InputError
from xlrisk.report.content import Block, Column, Paragraph, Report, Row, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.xlsx import to_xlsx
from xlrisk.saving import save
from xlrisk.tables.cells import Cell, as_text
from xlrisk.tables.drafting import HEADER, Drafted, draft
from xlrisk.tables.files import Sheets, folder_workbooks, read_sheets
from xlrisk.tables.mapping import SHEET
from xlrisk.tables.vocabulary import is_ratio

NAME = "draft"
NEXT_STEP = 'Every row is a guess. Check it against the return, correct or delete it, and change its "no" to "yes".'

_DRAFT, _PREVIEW = f"{SHEET} draft", f"{SHEET} preview"
_MOST_SHOWN = 2000  # banks


def _value(cell: Cell) -> Value:
    return cell if isinstance(cell, float) else as_text(cell) or None


def _for_csv(cell: Cell) -> str:
    """Excel would take some labels for formulas, and a code such as 010 for a number."""
    if isinstance(cell, str) and cell[:1] in tuple("=+-@0"):
        return '="{}"'.format(cell.replace('"', '""'))
    return as_text(cell)


def _mapping_sheet(drafted: Drafted, name: str, then: str) -> Sheet:
    """Nothing stands under the table, so that the sheet can be read as a mapping."""
    blocks: list[Block] = [Paragraph(remark, "alert") for remark in drafted.remarks]
    blocks.append(Table(list(map(Column, HEADER)), [Row(list(map(_value, row))) for row in drafted.rows]))
    return Sheet(name, "Draft of a mapping", f"{NEXT_STEP} {then}".strip(), blocks, landscape=True)


def report(sheets: Sheets) -> Report:
    drafted = draft(sheets)
    blocks: list[Block] = [Paragraph(f"The sheet {_DRAFT} says why nothing can be shown.", "alert")]
    if drafted.table:
        names = list(map(as_text, drafted.table[0]))
        columns = [Column(name, Format.FINE_PERCENT if is_ratio(name) else Format.AMOUNT) for name in names[1:]]
        rows = [Row(list(map(_value, row))) for row in drafted.table[1 : _MOST_SHOWN + 1]]
        blocks = [Table([Column(names[0]), *columns], rows)]
    preview = Sheet(_PREVIEW, "What the draft would read", "No run uses this sheet.", blocks, landscape=True)
    return Report(
        _DRAFT,
        [
            _mapping_sheet(
                drafted, _DRAFT, f"Then rename this sheet {SHEET}, after deleting any empty sheet of that name."
            ),
            preview,
        ],
    )


def write_draft(source: Path, out: Path) -> Drafted:
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{out}: a mapping's name must end in .csv or .xlsx")
    if out.exists():
        raise InputError(f"{out}: this file exists and may hold your mapping; choose another name")
    drafted = draft(read_sheets(source) | folder_workbooks(source))
    if out.suffix.lower() == ".xlsx":
        save(out, to_xlsx(Report(SHEET, [_mapping_sheet(drafted, SHEET, "")])))
    else:
        text = io.StringIO()
        csv.writer(text).writerows([HEADER, *(list(map(_for_csv, row)) for row in drafted.rows)])
        save(out, text.getvalue().encode("utf-8-sig"))  # by that mark Excel knows the accents
    return drafted
