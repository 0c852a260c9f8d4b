"""Lines among a table's rows that are no data: footnotes, titles of sections and the numbers of columns."""

import re
from bisect import bisect_left
from collections.abc import Collection, Sequence
from itertools import pairwise

from xlrisk.tables.cells import Grid, name_key, without_mark
from xlrisk.tables.columns import as_indices, column_of
from xlrisk.tables.numbers import readings
from xlrisk.tables.packed import Filled
from xlrisk.tables.totals import is_total

_SOURCE = r"(?:sources?|notes?|fuentes?|notas?|fonte|quelle|anmerkung(?:en)?|remarques?)"
_FOOTNOTE = re.compile(
    rf"{_SOURCE}\b|[*#†‡¹²³⁴⁵⁶⁷⁸⁹]|[(\[]?(?:\d+|[a-e])[/)\]](?: |$)|[(\[]?\d+[/)\]]|\d\. ", re.IGNORECASE
)
_SOURCE_LINE = re.compile(rf"{_SOURCE} ?:|\d/ ", re.IGNORECASE)  # which an unquoted comma may have split
_SENTENCE = re.compile(r"(?:\S+\s+){8}.*|(?:\S+\s+){2,}[a-z]{3,}\.", re.DOTALL)  # as no bank's name is
_SECTION = re.compile(r"(?:[\w-]+ ){1,3}banks:?", re.IGNORECASE)
_PLURAL = (
    r"(?:banks|bancos|banca (?:m[uú]ltiple|privada|p[uú]blica)|banques|banken|banche|банки|institu\w+s|entidades"
    r"|[ée]tablissements|companies|co-?op[ée]rativ[ae]s|cajas|caisses|financieras|unions|societies|branches)"
)
_MANY = re.compile(
    rf"(?:\S+ )?{_PLURAL}(?: [^()]*)?|[^()]* {_PLURAL}|(?:class|classe|clase|group|groupe|grupo) \S{{1,3}}|.*:",
    re.IGNORECASE,
)
_ONE = re.compile(r"(?:bank|banco|banque|банк)\b", re.IGNORECASE)
OVERLONG = "the line has more fields than the header; put text or numbers that contain the separator in quotes"


def has_figures(grid: Grid, row: int) -> bool:
    cells = (grid.cell(row, column) for column in grid.filled[row])
    return any(not isinstance(cell, str) or readings(cell) for cell in cells)


def without(rows: list[int], others: Collection[int]) -> list[int]:
    """`rows` ascend."""
    kept, start = [], 0
    for other in sorted(others):
        if (at := bisect_left(rows, other)) < len(rows) and rows[at] == other:
            kept += rows[start:at]
            start = at + 1
    return kept + rows[start:] if start else rows


def _may_be_notes(grid: Grid, rows: list[int], last_data: int) -> list[int]:
    if not isinstance(filled := grid.filled, Filled):
        return rows
    at = as_indices(rows)
    firsts = column_of(grid, rows, filled.each(lambda columns: min(columns, default=0))[at])
    is_source = firsts.where(lambda cell: _SOURCE_LINE.match(str(cell).strip()), (":", "/ "))
    return list(at[is_source | (filled.each(len)[at] == 1) | (at > last_data)].tolist())


def without_footnotes(grid: Grid, rows: list[int]) -> list[int]:
    """And without the titles of sections. Under the table, a footnote may run on over further lines."""
    notes, filled, in_notes = [], grid.filled, False
    last_data = next((row for row in reversed(rows) if len(filled[row]) > 1 and has_figures(grid, row)), 0)
    for row in _may_be_notes(grid, rows, last_data):
        first = grid.cell(row, filled[row][0])
        if not isinstance(first, str):
            is_note = False
        elif len(filled[row]) == 1:
            is_marked = bool(_FOOTNOTE.match(first.strip())) and not readings(first)
            in_notes = row > last_data and (in_notes or is_marked or bool(_SENTENCE.fullmatch(first.strip())))
            is_note = is_marked or in_notes or bool(_SECTION.fullmatch(first.strip()))
        else:
            is_note = bool(
                _SOURCE_LINE.match(first.strip()) or (row > last_data > 0 and _FOOTNOTE.match(first.strip()))
            )
        if is_note:
            notes.append(row)
    return without(rows, notes)


def overlong_rows(grid: Grid, header_row: int, width: int, rows: Sequence[int]) -> list[int]:
    """Lines of a CSV file that an unquoted separator has shifted, even if only into a column of remarks."""
    if grid.kind != "csv":
        return []
    width = max(width, len(grid.rows[header_row]))
    if grid.width <= width:
        return []
    lengths = grid.packed.lengths.tolist() if grid.packed else list(map(len, grid.rows))
    longer = [row for row in rows if lengths[row] > width]
    is_last_rare = longer and 2 * sum(width - 1 in grid.filled[row] for row in rows) <= len(rows) + 1
    return [row for row in longer if grid.filled[row][-1] >= width - bool(is_last_rare)]


def names_many(label: str) -> bool:
    """As 'Bancos privados' and 'Class A' do, and no bank's name."""
    return len(label) < 70 and bool(_MANY.fullmatch(without_mark(label))) and not _ONE.match(label)


def section_titles(grid: Grid, rows: Sequence[int], key: int, banks: Collection[str]) -> dict[int, bool]:
    """The rows that hold just a title for the banks below, each with whether its words or its place prove that.

    Any other lone text is a title only in a table that starts with one, since it may be a bank that has not reported.
    """
    filled, known, titles = grid.filled, set(map(name_key, banks)), dict[int, bool]()
    for at, row in enumerate(rows[:-1]):
        if len(filled[row]) > 1 and filled[row][-1] > key:
            continue
        text = grid.text(row, filled[row][-1])
        if not any(map(str.isalpha, text)) or name_key(text) in known or is_total(text):
            continue
        is_lone = len(filled[row]) == 1 and len(filled[rows[at + 1]]) > 2
        follows_total = at > 0 and is_total(grid.text(rows[at - 1], key))
        if names_many(text) or (is_lone and filled[row] != [key]):
            titles[row] = True
        elif is_lone and not _ONE.search(text) and (not at or rows[0] in titles or follows_total):
            titles[row] = False
    return titles


def counts(texts: Sequence[str], fewest: int = 3) -> bool:
    """Whether these are the numbers of columns or rows: 1, 2, 3 or (2), (3), (4), or codes such as 010, 020, 050."""
    digits = [text.strip("()[].") for text in texts]
    if len(digits) < fewest or not all(text.isascii() and text.isdecimal() and len(text) < 9 for text in digits):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(digits)}
    return min(steps) > 0 if len(digits[0]) > 1 and digits[0][0] == "0" else steps == {1} and int(digits[0]) < 5
