"""Tables made from returns by a mapping. Each cell remembers where in the return it came from."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from pathlib import Path

from xlrisk.errors import InputError, listing, unknown, warn
from xlrisk.tables import ledger, mapping
from xlrisk.tables.cells import Cell, ErrorCell, Grid, as_text, is_blank, word_key
from xlrisk.tables.emptiness import holds_nothing
from xlrisk.tables.files import Sheets, folder_workbooks, read_sheets, workbook_of
from xlrisk.tables.mapped_fields import MappedField, Term, is_amount, place_of
from xlrisk.tables.mapped_rows import Records, is_no_bank, renames
from xlrisk.tables.mapping import BANK, RENAME, Rule, matches, read_mapping
from xlrisk.tables.return_sheets import figure_rules, sheets_of
from xlrisk.tables.units import read_unit
from xlrisk.tables.vocabulary import known_field


def _refuse_circles(mapped: MappedField, above: list[MappedField]) -> None:
    if mapped in above:
        names = listing(f'"{each.name}"' for each in above[above.index(mapped) :])
        raise InputError(f"{mapped.terms[0].rule.place}: {names} are each worked out from the other")
    for factor, _ in (factor for term in mapped.terms for factor in term.factors):
        _refuse_circles(factor, [*above, mapped])


class Builder:
    """Makes one table. `heads` has the rules for its columns of banks and dates."""

    def __init__(self, name: str, rules: Sequence[Rule], sheets: Sheets) -> None:
        self.source, self._rules, self.records = f"{name} (mapped)", rules, Records(name, rules, sheets)
        self.names_sheets = any(rule.sheet for rule in rules)
        anchor = next(iter(self.records.sources.values())).anchor
        self.heads = {rule.field: rule for rule in [anchor] * self.records.has_banks + self.records.date_rules[:1]}
        self._fields: dict[str, MappedField] = {}
        problems = []
        for rule in self.records.fields:
            try:
                term = self._term(rule, self.records.sheets[rule])
                self._fields.setdefault(word_key(rule.field), MappedField([])).terms.append(term)
            except InputError as error:
                problems.append(str(error))
        if problems:
            raise InputError("\n".join(dict.fromkeys(problems)))
        for term in (term for each in self._fields.values() for term in each.terms):
            named = ((term.rule.times, 1), (term.rule.over, -1))
            term.factors = [(self._factor(term, text), power) for text, power in named if text]
        self.fields = list(self._fields.values())
        for each in self.fields:
            _refuse_circles(each, [])
        self._check_one_unit()
        ledger.note(self)

    def _term(self, rule: Rule, sheets: Sequence[str]) -> Term:
        return Term(rule, self.records.spots(rule, sheets), sheets, cache(partial(self._translated, rule.field)))

    def _translated(self, field: str, text: str) -> str | None:
        """By a row "rename". A loan's class is also known by the label that the table of banks reads it from."""
        for rule in self._rules:
            if rule.field == RENAME and renames(rule, field) and text and matches(rule.label, text):
                return rule.to
        of_banks = figure_rules(self._rules, mapping.BANKS) if known_field(field) == "class" and text else []
        classes = {rule.field for rule in of_banks if matches(rule.label, text)} - {"loans"}
        classes = classes - {"npl"} or classes
        return classes.pop() if len(classes) == 1 else None

    def _factor(self, term: Term, text: str) -> MappedField:
        """Another field of the table, or else a label on the same sheet."""
        rule, found = term.rule, self._fields.get(word_key(text))
        if not found or term in found.terms:
            plain = replace(rule, field="", label=text, scale=1.0, has_scale=False, times="", over="")
            found = MappedField([self._term(plain, term.sheets)])
        is_percent = any(each.is_percent and not (each.rule.times or each.rule.over) for each in found.terms)
        if abs(rule.scale) in (0.01, 100) and not term.stated_units and is_percent:
            raise InputError(f'{rule.place}: "{text}" is read as percent already, so the scale would count twice')
        return found

    def _check_one_unit(self) -> None:
        stated = [(each, read_unit(each.unit)) for each in self.fields if is_amount(each.terms[0].rule)]
        amounts = [(each, unit) for each, unit in stated if unit and not unit.is_percent]
        for each, unit in amounts:
            if unit.conflicts_with(amounts[0][1]):
                raise InputError(
                    f'{each.terms[0].rule.place}: its unit is "{unit.text}", but that of "{amounts[0][0].name}" is '
                    f'"{amounts[0][1].text}"; give one of them a scale'
                )

    def build(self) -> Grid:
        records, fields, heads = self.records, self.fields, list(self.heads)
        rows: list[list[Cell]] = [[*heads, *(each.name for each in fields)]]
        keys: list[Hashable] = [None]
        for key in records.in_order():
            record = records.found[key]
            is_total = is_no_bank(record.bank)  # whose product of rounded figures could not be checked
            values = [None if is_total and each.is_product else each.at(key)[0] for each in fields]
            if (record.bank and not record.date) or not all(map(is_blank, values)):
                rows.append([*[record.bank] * records.has_banks, *([record.date.cell] if record.date else []), *values])
                keys.append(key)

        def origin(row: int, column: int) -> str:
            if column >= len(heads):
                each = fields[column - len(heads)]
                return each.place(keys[row]) if row else each.terms[0].rule.place
            if not row:
                return self.heads[heads[column]].place
            record = records.found[keys[row]]
            if heads[column] == BANK or not record.date:
                return place_of(record.spot)
            source = record.spot[0]
            return place_of((source, record.date.position)) if record.date.position else source.grid.source

        units = {at: each.unit for at, each in enumerate(fields, start=len(heads)) if each.unit}
        return Grid(rows, self.source, origin=origin, units=units)


def mapped_table(name: str, rules: Sequence[Rule], sheets: Sheets) -> Grid:
    tables = list(dict.fromkeys(rule.table for rule in figure_rules(rules)))
    if word_key(name) not in map(word_key, tables):
        raise InputError(unknown(name, "a table of the mapping", tables) if tables else "The mapping has no field")
    return Builder(name, rules, sheets).build()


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
    header = [f"{name} (%)" if grid.units.get(at) == "%" else name for at, name in enumerate(grid.rows[0])]
    return [
        [as_text(cell) if isinstance(cell, date) else None if is_blank(cell) else cell for cell in row]
        for row in (header, *grid.rows[1:])
    ]


def read_input(path: Path, mapping_path: Path | None = None) -> Sheets:
    sheets = read_sheets(path)
    if mapping_path or mapping_sheet(sheets):
        sheets |= folder_workbooks(path)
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
    rules = read_mapping(grid)
    return list(dict.fromkeys(sheet for rule in figure_rules(rules) for sheet in sheets_of(rule, rules, present)))


def with_mapping(sheets: Sheets) -> Sheets:
    """The tables that the sheet Mapping makes, if there is one, in place of their sources and of their namesakes."""
    if (found := mapping_sheet(sheets)) is None:
        return sheets
    rules = read_mapping(sheets[found]())
    readers: Sheets = {name: cache(read) for name, read in sheets.items()}
    fields = figure_rules(rules)
    tables = {word_key(rule.table): rule.table for rule in fields}
    sources = {names[0] for rule in fields if len(names := sheets_of(rule, rules, sheets)) == 1}
    kept = {name: read for name, read in readers.items() if name not in (found, *sources) and not workbook_of(name)}

    def build(table: str) -> Grid:
        for name in kept:
            if word_key(name) == word_key(table) and not holds_nothing(kept[name]()):
                warn(f"The sheet {name} is not read, because the mapping makes that table.")
        return mapped_table(table, rules, readers)

    made: Sheets = {table: cache(partial(build, table)) for table in tables.values()}
    return {name: read for name, read in kept.items() if word_key(name) not in tables} | made
