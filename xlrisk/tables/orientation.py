"""Tables of banks that have the banks in columns, or no header above their names."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from xlrisk.errors import InputError, warn
from xlrisk.tables.cells import Cell, Grid, Position, as_text, name_key, word_key
from xlrisk.tables.dating import date_of_header
from xlrisk.tables.numbers import readings
from xlrisk.tables.remarks import counts
from xlrisk.tables.vocabulary import bank_field, header_key, spellings

_SEARCHED = 50  # filled rows within which a header is expected
_LABEL_COLUMNS = 4
_NOT_BANKS = re.compile(
    r"(?:row|line|item)?(?:code|no|nr|number)|row|line|ref|not[ea]s?|remarks?|comments?|fila|l[ií]nea|ligne|linha|c[oó]digo"
    r"|obs|id|sn|s[lr]no|unnamed0"
)


def _words(cells: Sequence[Cell]) -> list[str]:
    return [cell for cell in cells if isinstance(cell, str) and cell.strip()]


def _fields(cells: Sequence[Cell]) -> int:
    return len({bank_field(word) for word in _words(cells) if len(word) < 80} - {None})


def _with_key(grid: Grid, row: int, column: int) -> Grid:
    cells = [*grid.rows[row], *[None] * (column + 1 - len(grid.rows[row]))]
    cells[column] = "bank"
    return replace(grid, rows=[*grid.rows[:row], cells, *grid.rows[row + 1 :]])


def check_one_order(grid: Grid, header_row: int, after: int) -> None:
    """A second block of a table with banks in columns may have them in another order."""
    names = {name_key(grid.text(header_row, at)): at for at in grid.filled[header_row] if at > after}
    names = {name: at for name, at in names.items() if not readings(name)}
    for row in (row for row in grid.filled if row > header_row):
        cells = ((at, grid.cell(row, at)) for at in grid.filled[row] if at > after)
        found = {at: names[name_key(cell)] for at, cell in cells if isinstance(cell, str) and name_key(cell) in names}
        if moved := [at for at, first in found.items() if at != first and len(found) > 1]:
            raise InputError(
                f"{grid.place(row, moved[0])}: the banks are named again, in another order; keep one order"
            )


def is_not_a_name(header: str) -> bool:
    return bool(_NOT_BANKS.fullmatch(word_key(header)))


def is_not_a_bank(grid: Grid, header: Position, texts: Sequence[str]) -> bool:
    """Whether a column among those of banks, which has these `texts`, holds remarks or the rows' numbers."""
    if is_not_a_name(grid.text(*header)):
        return True
    if are_numbers := counts(texts, 4) or counts([text.removesuffix("0") for text in texts], 5):
        warn(f'{grid.place(*header)}: "{grid.text(*header)}" only numbers the rows, and does not count as a bank.')
    return are_numbers


def _turned(grid: Grid, header_row: int, label_column: int) -> Grid:
    """Without titles, footnotes and whatever stands left of the labels, such as account codes."""
    check_one_order(grid, header_row, label_column)
    rows = [row for row, columns in grid.filled.items() if row >= header_row and columns[-1] > label_column]
    columns = range(label_column, max(grid.filled[row][-1] for row in rows) + 1)
    cells = [[grid.cell(row, column) for row in rows] for column in columns]
    cells[0][0] = "bank"
    labels = cells[0][1:]
    for at, line in enumerate(cells[1:], start=1):  # a wide table may repeat its labels on each printed page
        texts = list(filter(None, map(as_text, line[1:])))
        if line[1:] == labels or is_not_a_bank(grid, (header_row, columns[at]), texts):
            cells[at] = []
    return grid.derived(cells, lambda row, column: grid.place(rows[min(column, len(rows) - 1)], label_column + row))


def _by_names(grid: Grid, top: list[int], down: dict[int, list[Cell]], banks: Sequence[str]) -> Grid:
    known = set(map(name_key, banks))

    def names(cells: Sequence[Cell]) -> int:
        return len(known & set(map(name_key, _words(cells))))

    header = max(top, key=lambda row: names(grid.rows[row]))
    if names(grid.rows[header]) <= max(1, *map(names, down.values())):
        return grid
    first = next(at for at in grid.filled[header] if names([grid.cell(header, at)]))
    labelled = [at for at in down if at < first and any(not readings(word) for word in _words(down[at]))]
    return _turned(grid, header, labelled[-1]) if labelled else grid


def banks_in_rows(grid: Grid, banks: Sequence[str] = ()) -> Grid:
    """The grid with a row for each bank and a header "bank", if the names of `banks`, or else its fields, show how."""
    top = list(islice(grid.filled, _SEARCHED))
    if not top:
        return grid
    left = min(grid.filled[row][0] for row in top)
    down = {at: [grid.cell(row, at) for row in islice(grid.filled, 2000)] for at in range(left, left + _LABEL_COLUMNS)}
    if banks:
        return _by_names(grid, top, down, banks)
    texts = ((at, cell) for row in top for at in grid.filled[row] if isinstance(cell := grid.cell(row, at), str))
    keyed = {at for at, text in texts if header_key(text) in spellings("bank")}
    across = max(top, key=lambda row: _fields(grid.rows[row]))
    if _fields(grid.rows[across]) >= 2:
        column = min((grid.filled[row][0] for row in top if row > across), default=left)
        is_corner_free = header_key(str(grid.cell(across, column) or "")) in ("", "name")
        is_named = any(not readings(word) for row in top if row > across for word in _words([grid.cell(row, column)]))
        return _with_key(grid, across, column) if is_corner_free and is_named and not keyed else grid
    column = max(down, key=lambda at: _fields(down[at]))
    if _fields(down[column]) < 2 or keyed - {column}:  # such as a list of loans, with their classes
        return grid
    widest = max(sum(at > column for at in grid.filled[row]) for row in top)
    header = next((row for row in top if 2 * sum(at > column for at in grid.filled[row]) > widest), None)
    return grid if header is None or _fields([grid.cell(header, column)]) else _turned(grid, header, column)


def dates_in_rows(grid: Grid) -> Grid:
    """Series that have their dates across the top, as the World Bank's do, turned to have a row for each date."""
    for header in islice(grid.filled, _SEARCHED):
        dates = {at: day for at in grid.filled[header] if (day := date_of_header(grid.cell(header, at)))}
        if len(set(dates.values())) > 1 and list(dates) == grid.filled[header][-len(dates) :]:
            break
        if len(grid.filled[header]) > 1 and any(readings(grid.text(header, at)) for at in grid.filled[header][1:]):
            return grid
    else:
        return grid
    rows = [row for row, columns in grid.filled.items() if row > header and columns[-1] >= min(dates)]
    texts = {at: [grid.text(row, at) for row in rows] for at in range(min(dates))}
    naming = [at for at, names in texts.items() if len(set(names)) == len(rows) > 0 and all(names)]
    naming = [at for at in naming if not any(readings(name) or date_of_header(name) for name in texts[at])]
    if not naming:
        return grid
    label = next(
        (at for at in naming if re.search("series|indicator|variable", grid.text(header, at), re.I)), naming[0]
    )
    columns, lines = [label, *dates], [header, *rows]
    cells = [[dates.get(at, "date"), *(grid.cell(row, at) for row in rows)] for at in columns]
    return grid.derived(cells, lambda row, column: grid.place(lines[column], columns[row]))
