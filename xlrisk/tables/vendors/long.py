"""A row for each name and date, as CRSP, Compustat and databases give it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, pairwise

from xlrisk.tables.cells import Grid, Position, name_key, word_key
from xlrisk.tables.numbers import readings
from xlrisk.tables.remarks import without_footnotes
from xlrisk.tables.units import split_unit
from xlrisk.tables.vendors.wide import Series, Stated, Wide, chosen, currency_of, joined
from xlrisk.tables.vendors.words import CURRENCY, DATE_HEADERS, NAMES, is_not_quoted, looks_like_a_day, may_be_a_day

_SEARCHED = 20  # filled rows within which the header is expected
_FIELD_HEADERS = ("field", "item", "datatype", "variable", "series")


def _first(keys: Mapping[int, str], words: Iterable[str]) -> int | None:
    return next((column for word in words for column, key in keys.items() if key == word), None)


def _has_numbers(grid: Grid, rows: Sequence[int], column: int) -> bool:
    cells = (row for row in rows if not is_not_quoted(grid.cell(row, column)))
    return any(readings(grid.text(row, column)) for row in islice(cells, _SEARCHED))


def _date_headers(grid: Grid) -> Iterator[Position]:
    """By their words, and then by the date below, as under Fecha or Trade date."""
    top = list(islice(grid.filled, _SEARCHED))
    for row in (row for row in top if len(grid.filled[row]) > 2):
        if (at := _first({at: word_key(grid.text(row, at)) for at in grid.filled[row]}, DATE_HEADERS)) is not None:
            yield row, at
    for row, below in pairwise(top):
        columns = grid.filled[row]
        if len(columns) > 2 and not any(looks_like_a_day(grid.cell(row, at)) for at in columns):
            dated = [at for at in columns if looks_like_a_day(grid.cell(below, at))]
            yield from ((row, at) for at in dated if len(dated) == 1)


def from_long(grid: Grid, wanted: Sequence[str]) -> Wide | None:
    """None unless dates repeat, beside a column of names."""
    if (found := next(_date_headers(grid), None)) is None:
        return None
    header, dated = found
    keys = {column: word_key(grid.text(header, column)) for column in grid.filled[header]}
    rows = [row for row in grid.filled if row > header]
    if not rows or not may_be_a_day(grid.cell(rows[0], dated)):
        return None
    if 1.2 * len({grid.cell(row, dated) for row in rows} - {None}) > sum(dated in grid.filled[row] for row in rows):
        return None
    rows = [row for row in without_footnotes(grid, rows) if grid.rows[row] != grid.rows[header]]
    others = {column: key for column, key in keys.items() if column != dated and key not in DATE_HEADERS}
    numeric = [column for column in others if _has_numbers(grid, rows, column)]
    words = {
        column: key
        for column, key in others.items()
        if column not in numeric and key not in CURRENCY and not is_not_quoted(grid.cell(rows[0], column))
    }
    named = _first(others, NAMES)
    named = next(iter(words), None) if named is None else named
    values = [column for column in numeric if column != named and keys[column] not in NAMES]
    if named is None or not values:
        return None
    fielded = _first({column: key for column, key in words.items() if column != named}, _FIELD_HEADERS)
    labels = {column: split_unit(grid.text(header, column)) for column in values}
    in_percent = {column: bool(unit and unit.is_percent) for column, (_, unit) in labels.items()}
    every: dict[tuple[str, str], Series] = {}
    currency, money = _first(keys, CURRENCY), dict[tuple[str, str], Stated]()
    for row in rows:
        name = grid.text(row, named)
        for column in values:
            field = labels[column][0] if fielded is None else grid.text(row, fielded)
            series = every.setdefault(
                (name_key(name), field), Series(name, field, (row, named), [], in_percent[column])
            )
            series.cells.append(((row, dated), (row, column)))
        if currency is not None and (code := grid.text(row, currency)) and (name, code) not in money:
            money[name, code] = Stated(currency_of(code), grid.place(row, currency), name)
    kept = chosen(list(every.values()), wanted, grid.source)
    used = sorted({each.cells[0][1][1] for each in kept})
    headed = [Stated(unit, grid.place(header, column)) for column in used if (unit := labels[column][1])]
    return Wide(joined(grid, kept), [*headed, *money.values()])
