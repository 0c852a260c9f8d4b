"""Names, fields, codes and currencies in rows of their own, and a column of dates for each name: the layouts of
yfinance, Bloomberg and Datastream."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise

from xlrisk.errors import InputError, warn
from xlrisk.tables.cells import Grid, word_key
from xlrisk.tables.numbers import readings
from xlrisk.tables.remarks import without_footnotes
from xlrisk.tables.units import read_unit, split_unit
from xlrisk.tables.vendors import words
from xlrisk.tables.vendors.wide import Series, Stated, Wide, chosen, currency_of, joined

_SEARCHED = 40  # filled rows within which the figures are expected to start
_REQUEST = ("start", "startdate", "end", "enddate", "frequency", "periodicity")
_NOTES = (*_REQUEST, "period", "source")
_CODES = ("code", "type", "mnemonic", "isin", "ric", "permno")
_FIELD_ROWS = ("price", "field", "fields", "attributes", "datatype")
_MNEMONIC = re.compile(r"[A-Z][A-Z\d]*(?:_[A-Z\d]+)+")
_WITH_FIELD = re.compile(r"(.+) - (.+)|(.+)\.(Open|High|Low|Close|Volume|Adjusted)")  # Datastream's, and R's


def _first_of_figures(grid: Grid) -> int | None:
    top = islice(grid.filled.items(), _SEARCHED)
    return next((row for row, columns in top if columns[1:] and words.may_be_a_day(grid.cell(row, columns[0]))), None)


def turned(grid: Grid) -> Grid:
    """With dates across the top and names down the side, the grid is turned."""
    for header, columns in islice(grid.filled.items(), _SEARCHED):
        dated = [column for column in columns[:20] if words.may_be_a_day(grid.cell(header, column))]
        if columns[0] in dated and len(dated) < len(columns[:20]):  # a row of figures, with its date
            return grid
        if len(dated) > 1 and dated == columns[:20][-len(dated) :] and dated[0] > 0:
            break
    else:
        return grid
    rows = [header, *without_footnotes(grid, [row for row in grid.filled if row > header])]
    left = min(grid.filled[row][0] for row in rows)
    names = [grid.text(row, left) for row in rows]
    if not rows[1:] or left == dated[0] or any(readings(name) or words.may_be_a_day(name) for name in names):
        return grid
    if any(len(grid.filled[row]) >= len(dated) for row in grid.filled if row < header):
        return grid
    lines = [[grid.cell(row, column) for row in rows] for column in range(left, columns[-1] + 1)]
    return grid.derived(lines, lambda row, column: grid.place(rows[min(column, len(rows) - 1)], left + row))


class _Head:
    """The rows above the figures, each known by its first cell or by what it holds."""

    def __init__(self, grid: Grid, first: int) -> None:
        self.grid, self._first, self._left = grid, first, grid.filled[first][0]
        above = [row for row, columns in islice(grid.filled.items(), _SEARCHED) if row < first]
        self._above = [row for row in above if self._corner(row) not in _NOTES or row == above[-1]]
        self.dated = self._date_columns()
        rows = [row for row in self._above if self._texts(row) or (self.dated[1:] and self._names_in(row))]
        self.currencies = [row for row in rows if self._corner(row) in words.CURRENCY]
        rows = [row for row in rows if row not in self.currencies]
        self.units = [row for row in rows[1:] if self._is_units(row)]
        self.fields = [row for row in rows if self._is_fields(row)] if rows[1:] else []
        rows = [row for row in rows if row not in (*self.units, *self.fields)]
        widest = max((len(self._names_in(row)) for row in rows), default=0)
        rows = [row for row in rows if 2 * len(self._names_in(row)) > widest]
        self.codes = [row for row in rows if self._corner(row) in _CODES] if rows[1:] else []
        rows = [row for row in rows if row not in self.codes] or self.codes
        named = [row for row in rows if self._corner(row) in words.NAMES or words.heads_dates(self._corner(row))]
        self.names = next(iter(named or (rows if self.fields else rows[::-1])), None)

    def _corner(self, row: int) -> str:
        return word_key(self.grid.text(row, self._left))

    def _texts(self, row: int) -> list[str]:
        return [self.grid.text(row, at) for at in self.grid.filled[row] if at > self._left and at not in self.dated]

    def _names_in(self, row: int) -> list[str]:
        texts = (self.grid.text(row, at) for at in self.grid.filled[row] if at > self._left or self.dated[1:])
        return [text for text in texts if not words.heads_dates(text)]

    def _is_units(self, row: int) -> bool:
        is_labelled = self._corner(row) in words.NAMES or words.heads_dates(self._corner(row))
        return not is_labelled and bool(self._texts(row)) and all(map(read_unit, self._texts(row)))

    def _is_fields(self, row: int) -> bool:
        texts = self._texts(row)
        if self._corner(row) in words.NAMES or not texts:
            return False
        is_repeated = len(set(texts)) < len(texts)
        known = [word_key(text) in words.FIELDS or (is_repeated and _MNEMONIC.fullmatch(text)) for text in texts]
        return all(known) or (self._corner(row) in _FIELD_ROWS and any(known))

    def _holds_dates(self, column: int) -> bool:
        """Excel hands over a date as a number, which only the headers tell from an amount."""
        cell = self.grid.cell(self._first, column)
        if words.looks_like_a_day(cell) or not words.may_be_a_day(cell):
            return words.looks_like_a_day(cell)
        own, beside = ([word_key(self.grid.text(row, at)) for row in self._above] for at in (column, column + 1))
        is_beside_unnamed = column + 1 in self.grid.filled[self._first] and set(beside) <= {"", *words.FIELDS}
        return any(map(words.heads_dates, own)) or not any(own) or (is_beside_unnamed and not words.FIELDS & set(own))

    def _date_columns(self) -> list[int]:
        """More than one only if each has as many columns of figures after it as the others, give or take a blank."""
        columns = self.grid.filled[self._first]
        dated = [self._left, *filter(self._holds_dates, columns[1:])]
        sizes = [sum(one < at < other for at in columns) for one, other in pairwise([*dated, columns[-1] + 1])]
        return dated if min(sizes) > 0 and max(sizes) <= 2 * min(sizes) else dated[:1]

    def _label(self, row: int, column: int, dated: int) -> str:
        """A name may stand once, above the first of its fields or above its dates."""
        reach = dated if self.dated[1:] else dated + 1 if self.fields else column
        found = (self.grid.text(row, at) for at in range(column, reach - 1, -1))
        return next((text for text in found if text and not words.heads_dates(text)), "")

    def series(self, names: int) -> list[Series]:
        """Without their cells."""
        top = islice((row for row in self.grid.filled if row >= names), _SEARCHED)
        found = []
        for column in sorted({at for row in top for at in self.grid.filled[row] if at > self._left} - {*self.dated}):
            dated = max(at for at in self.dated if at < column)
            name, field = self._label(names, column, dated), ""
            if (match := _WITH_FIELD.fullmatch(name)) and (match[3] or self._corner(names) == "name"):
                own, field = filter(None, match.groups())
                name, field = (own, field) if word_key(field) in words.FIELDS else (name, "")
            if self.fields:
                field = self._label(self.fields[-1], column, dated)
            elif self.codes and not field:
                field = self.grid.text(self.codes[0], column).partition("(")[2].rstrip(")")
            units = (read_unit(self.grid.text(row, column)) for row in self.units)
            found.append(Series(name, field, (names, column), [], any(unit and unit.is_percent for unit in units)))
        return found

    def money(self, every: Sequence[Series]) -> list[Stated]:
        found = []
        for each in every:
            (names, column), (name, unit) = each.head, split_unit(each.name)
            units = {names: unit} | {row: read_unit(self.grid.text(row, column)) for row in self.units}
            units |= {row: currency_of(text) for row in self.currencies if (text := self.grid.text(row, column))}
            found += [Stated(unit, self.grid.place(row, column), name) for row, unit in units.items() if unit]
        return found

    def is_plain(self, names: int, every: Sequence[Series]) -> bool:
        """The table reader itself knows titles, and a row of units."""
        has_more_rows = any(row > names and words.heads_dates(self._corner(row)) for row in self._above)
        is_stacked = self.fields or self.codes or self.currencies or has_more_rows
        has_request = any(self._corner(row) in _REQUEST for row in self.grid.filled if row < names)
        return not (is_stacked or has_request or self.dated[1:] or any(each.field for each in every))


def from_stacked(grid: Grid, wanted: Sequence[str]) -> Wide:
    first = _first_of_figures(grid)
    if first is None or (head := _Head(grid, first)).names is None:
        return Wide(grid)
    every = head.series(head.names)
    if head.is_plain(head.names, every):
        return Wide(grid, head.money(every))
    for each in (each for each in every if each.name == "#ERROR"):
        warn(f"{grid.place(*each.head)}: the vendor gave an error for this series, so it is left out.")
    every = [each for each in every if each.name != "#ERROR"]
    if not every:
        raise InputError(f"{grid.source} has no series of figures")
    every = chosen(every, wanted, grid.source)
    rows = without_footnotes(grid, [row for row in grid.filled if row >= first])
    for each in every:
        column = each.head[1]
        dated = max(at for at in head.dated if at < column)
        each.cells = [((row, dated), (row, column)) for row in rows]
    return Wide(joined(grid, every), head.money(every))
