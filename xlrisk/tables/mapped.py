"""Tables made from returns by a mapping. Each cell remembers where in the return it came from."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from pathlib import Path

from xlrisk.errors import InputError, listing, nearest, unknown, warn
from xlrisk.tables import mapping
from xlrisk.tables.cells import Cell, ErrorCell, Grid, as_text, is_blank, name_key, word_key
from xlrisk.tables.files import Sheets, read_sheets
from xlrisk.tables.mapping import BANK, RENAME, ROLES, SUBTOTAL, TOTAL, Rule, matches, read_mapping
from xlrisk.tables.numbers import readings
from xlrisk.tables.returns import Position, Return
from xlrisk.tables.values import Number
from xlrisk.tables.vocabulary import field_of

_TOTAL_NAME = "Total"
_ANY_NUMBER = Number()


@dataclass(frozen=True)
class _Part:
    """A cell of a return that goes into a field."""

    source: Return
    position: Position
    rule: Rule

    def value(self) -> Cell:
        """A cell that cannot be scaled is passed on, so that whatever needs it says what is wrong with it."""
        cell = self.source.grid.cell(*self.position)
        if field_of(self.rule.field).text or not (isinstance(cell, int | float) or readings(str(cell))):
            return cell
        try:
            number = _ANY_NUMBER.parse(cell, self.source.marks.finder(self.position[1]))
        except ValueError as error:
            return ErrorCell(f"what cannot be used: {error}")
        if "%" in str(cell) and abs(self.rule.scale) != 1:
            return ErrorCell(f"{cell}, to which the scale in {self.rule.place} would be applied twice")
        return number * self.rule.scale + 0.0

    @property
    def place(self) -> str:
        return self.source.grid.place(*self.position)


def _combined(parts: Sequence[_Part | str]) -> tuple[Cell, Sequence[_Part | str]]:
    """The sum of a field's parts, or else the first that is no number; and the parts to name for it.

    Text in place of a part says which row the bank lacks.
    """
    values = [part.value() if isinstance(part, _Part) else None for part in parts]
    if len(parts) == 1:
        return values[0], parts
    for part, value in zip(parts, values, strict=True):
        if not isinstance(value, float):
            return value, [part]
    return math.fsum(value for value in values if isinstance(value, float)), parts


def _sheet_of(rule: Rule, present: Collection[str]) -> str:
    candidates = [name for name in present if word_key(name) != word_key(mapping.SHEET)]
    found = [name for name in candidates if name_key(name) == name_key(rule.sheet)]
    found = found or [name for name in candidates if matches(rule.sheet or "*", name)]
    if not found:
        raise InputError(f"{rule.place}: {unknown(rule.sheet, 'a sheet of the input', candidates)}")
    if len(found) > 1:
        raise InputError(f"{rule.place}: the sheet may be {listing(found)}; name one")
    return found[0]


class _Builder:
    """Makes one table. Its banks are those of its first field's sheet; other sheets are matched to them by name."""

    def __init__(self, name: str, rules: Sequence[Rule], sheets: Sheets) -> None:
        self.name = name
        self.own = [rule for rule in rules if word_key(rule.table) == word_key(name)]
        self.fields = [rule for rule in self.own if rule.field not in ROLES]
        self.roles = [rule for rule in rules if rule.field in (TOTAL, SUBTOTAL, RENAME)]  # these hold for every table
        self.sheet_of = {rule: _sheet_of(rule, sheets) for rule in self.fields}
        anchors = [*self.own, *rules]
        self.sources = {
            sheet: Return(
                sheets[sheet](), self._anchor(sheet, anchors), [r for r in self.fields if self.sheet_of[r] == sheet]
            )
            for sheet in dict.fromkeys(self.sheet_of.values())
        }
        self.is_list = any(field_of(rule.field).repeats for rule in self.fields)
        if self.is_list and [source.has_banks_in_rows for source in self.sources.values()] != [True]:
            raise InputError(f"{self.fields[0].place}: {name} has several rows for a bank, so it needs one such sheet")
        self.bank = cache(self._bank)

    def _anchor(self, sheet: str, rules: Sequence[Rule]) -> Rule:
        anchors = [rule for rule in rules if rule.field == BANK]
        found = [rule for rule in anchors if rule.sheet and matches(rule.sheet, sheet)]
        if not (found := found or [rule for rule in anchors if not rule.sheet]):
            raise InputError(f'{self.fields[0].place}: the mapping needs a row "bank" for the sheet {sheet}')
        return found[0]

    def _bank(self, text: str) -> str | None:
        """The name to use; None for a subtotal."""
        for role in (TOTAL, RENAME, SUBTOTAL):
            for rule in self.roles:
                if rule.field == role and text and matches(rule.label, text):
                    return {TOTAL: _TOTAL_NAME, RENAME: rule.to, SUBTOTAL: None}[role]
        return text

    def _key(self, source: Return, name: Position) -> str | None:
        bank = self.bank(source.grid.text(*name))
        if bank is None:
            return None
        return str(name) if self.is_list or not bank else name_key(bank)

    def _parts(self, rule: Rule) -> dict[str, _Part]:
        source, parts = self.sources[self.sheet_of[rule]], dict[str, _Part]()
        for name, position in source.cells(rule):
            if (key := self._key(source, name)) is None:
                continue
            if key in parts:
                hint = source.difference(parts[key].position[0], position[0]) if source.has_banks_in_rows else ""
                raise InputError(
                    f'{rule.place}: "{source.grid.text(*name)}" has this field in both {parts[key].place} and '
                    f"{source.grid.place(*position)}" + (f". To choose, add a where such as {hint}" if hint else "")
                )
            parts[key] = _Part(source, position, rule)
        return parts

    def _check_names(self, banks: Mapping[str, tuple[str, Position]]) -> None:
        wanted = {key: name for key, (name, _) in banks.items() if name and name != _TOTAL_NAME}
        for source in list(self.sources.values())[1:]:
            own = {key: source.grid.text(*at) for at in source.names() if (key := self._key(source, at))}
            others = [text for key, text in own.items() if key not in wanted and key != name_key(_TOTAL_NAME) and text]
            problems = [
                f'{source.grid.source} has no bank "{name}"'
                + (f'; if it is "{match}", add a row "rename"' if (match := nearest(name, others, 0.5)) else "")
                for name in [name for key, name in wanted.items() if key not in own][:20]
            ]
            if problems:
                raise InputError("\n".join(problems))
            if others:
                warn(
                    f"{source.grid.source}: {listing(others)} are not among the banks of {self.name}, and are left out."
                )

    def build(self) -> Grid:
        first, banks = next(iter(self.sources.values())), dict[str, tuple[str, Position]]()
        for at in first.names():
            if (key := self._key(first, at)) is not None:
                banks.setdefault(key, (self.bank(first.grid.text(*at)) or "", at))
        self._check_names(banks)
        columns: dict[str, list[tuple[Rule, dict[str, _Part]]]] = {}
        problems = []
        for rule in self.fields:
            try:
                columns.setdefault(word_key(rule.field), []).append((rule, self._parts(rule)))
            except InputError as error:
                problems.append(str(error))
        if problems:
            raise InputError("\n".join(dict.fromkeys(problems)))

        def cell(key: str, column: Sequence[tuple[Rule, dict[str, _Part]]]) -> tuple[Cell, Sequence[_Part | str]]:
            lacking = "{}, which has no row with {}"
            return _combined(
                [
                    parts.get(key)
                    or lacking.format(self.sheet_of[rule], listing(map("=".join, rule.where)) or "this bank")
                    for rule, parts in column
                ]
            )

        fields = list(columns.values())
        rows: list[list[Cell]] = [[BANK, *(column[0][0].field for column in fields)]]
        keys = [""]
        for key, (name, _) in banks.items():
            values = [cell(key, column)[0] for column in fields]
            if name or not all(map(is_blank, values)):
                rows.append([name, *values])
                keys.append(key)

        def origin(row: int, column: int) -> str:
            if not row:
                return (fields[column - 1][0][0] if column else self.fields[0]).place
            if not column:
                return first.grid.place(*banks[keys[row]][1])
            return " + ".join(p if isinstance(p, str) else p.place for p in cell(keys[row], fields[column - 1])[1])

        return Grid(rows, f"{self.name} (mapped)", origin=origin)


def mapped_table(name: str, rules: Sequence[Rule], sheets: Sheets) -> Grid:
    tables = list(dict.fromkeys(rule.table for rule in rules if rule.field not in ROLES))
    if word_key(name) not in map(word_key, tables):
        raise InputError(unknown(name, "a table of the mapping", tables) if tables else "The mapping has no field")
    return _Builder(name, rules, sheets).build()


def mapping_sheet(present: Collection[str]) -> str | None:
    return next((name for name in present if word_key(name) == word_key(mapping.SHEET)), None)


def plain_table(name: str, sheets: Sheets) -> list[list[Cell]]:
    """A mapped table to stand on its own, which cannot tell later where a bad cell came from; so it does now."""
    if (found := mapping_sheet(sheets)) is None:
        raise InputError(f"There is no sheet {mapping.SHEET}; name the mapping's file with --mapping")
    grid = mapped_table(name, read_mapping(sheets[found]()), sheets)
    cells = [(row, column) for row, columns in grid.filled.items() for column in columns]
    if bad := [
        f"{grid.place(*at)}: the cell holds {grid.text(*at)}" for at in cells if isinstance(grid.cell(*at), ErrorCell)
    ]:
        raise InputError("\n".join(bad[:20]))
    return [
        [as_text(cell) if isinstance(cell, date) else None if is_blank(cell) else cell for cell in row]
        for row in grid.rows
    ]


def read_input(path: Path, mapping_path: Path | None = None) -> Sheets:
    sheets = read_sheets(path)
    return sheets if mapping_path is None else with_mapping_file(sheets, str(path), mapping_path)


def with_mapping_file(sheets: Sheets, source: str, mapping_path: Path) -> Sheets:
    """The input's sheets, with those of the mapping's own file or folder, such as Assumptions."""
    extra = read_sheets(mapping_path)
    if len(extra) == 1:
        extra = {mapping.SHEET: next(iter(extra.values()))}
    if mapping_sheet(extra) is None:
        raise InputError(f"{mapping_path} has no sheet {mapping.SHEET} (in a folder, mapping.csv)")
    sheets = {name: read for name, read in sheets.items() if name != mapping_sheet(sheets)}
    if both := [name for name in extra if word_key(name) in map(word_key, sheets)]:
        raise InputError(f"{source} and {mapping_path} both have {listing(both)}; keep one")
    return sheets | extra


def source_sheets(grid: Grid, present: Collection[str]) -> list[str]:
    return list(dict.fromkeys(_sheet_of(rule, present) for rule in read_mapping(grid) if rule.field not in ROLES))


def with_mapping(sheets: Sheets) -> Sheets:
    """The tables that the sheet Mapping makes, if there is one, in place of their sources and of their namesakes."""
    if (found := mapping_sheet(sheets)) is None:
        return sheets
    rules = read_mapping(sheets[found]())
    readers: Sheets = {name: cache(read) for name, read in sheets.items()}
    fields = [rule for rule in rules if rule.field not in ROLES]
    tables = {word_key(rule.table): rule.table for rule in fields}
    sources = {_sheet_of(rule, sheets) for rule in fields}
    kept = {name: read for name, read in readers.items() if name not in (found, *sources)}

    def build(table: str) -> Grid:
        for name in kept:
            if word_key(name) == word_key(table):
                warn(f"The sheet {name} is not read, because the mapping makes that table.")
        return mapped_table(table, rules, readers)

    made: Sheets = {table: cache(partial(build, table)) for table in tables.values()}
    return {name: read for name, read in kept.items() if word_key(name) not in tables} | made
