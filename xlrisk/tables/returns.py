"""A sheet of a supervisor's return, read as any table is, in which a mapping's labels are looked up."""

from collections.abc import Callable, Sequence
from itertools import groupby, islice

import numpy as np

from xlrisk.errors import InputError, listing, nearest
from xlrisk.lazy import lazy
from xlrisk.tables.body import Body
from xlrisk.tables.cells import Grid, Position, is_blank, name_key, without_mark
from xlrisk.tables.dating import date_key, date_of_header, heads_a_date
from xlrisk.tables.heading import Heading
from xlrisk.tables.labels import UNDER, Lines, below, columns_named, having, shortest_label
from xlrisk.tables.mapping import BANK, Rule
from xlrisk.tables.numbers import DecimalMarks
from xlrisk.tables.orientation import check_one_order, is_not_a_bank
from xlrisk.tables.remarks import OVERLONG, overlong_rows
from xlrisk.tables.units import Unit, read_unit, split_unit, title_unit

_SEARCHED = 100  # filled rows within which the header is expected
_COLUMN = "column"  # in a where, the sub-header that a bank's column has


class NoHeaderError(InputError):
    """The sheet lacks the label by which a mapping finds its table."""


def _absent(rule: Rule, label: str, lines: Lines, what: str) -> str:
    match = nearest(label, [text for texts in lines.values() for text in texts], cutoff=0.75)
    return f'{rule.place}: "{label}" is not {what}' + (f'; is it "{match}"?' if match else "")


def find_corner(grid: Grid, anchor: Rule) -> Position:
    top = {row: grid.filled[row] for row in islice(grid.filled, _SEARCHED)}
    if not top:
        raise NoHeaderError(f"{anchor.place}: {grid.source} is empty")
    if not anchor.label:  # the first wide row is the header, and has a blank over the names or labels
        widest = max(map(len, top.values()))
        header = next(row for row, columns in top.items() if 2 * len(columns) > widest)
        gaps = (column for column in range(top[header][-1]) if column not in top[header])
        return header, top[header][0] - 1 if top[header][0] else next(gaps, 0)
    cells = [(row, column) for row, columns in top.items() if len(columns) > 1 for column in columns]
    labels = {at: [grid.text(*cell)] for at, cell in enumerate(cells)}
    if not (found := having(anchor.label, labels)):
        raise NoHeaderError(_absent(anchor, anchor.label, labels, f"a header in {grid.source}"))
    return cells[found[0]]


class Return:
    """`anchor` is the rule "bank", whose label heads the column of banks' names or starts the row of them. A table
    without banks is anchored by its dates. `fields` are the rules for its figures.

    dates: the columns that have one for a header, if the table has a `date` and they run across the top.
    used, used_rows: the columns and rows that rules have read.
    """

    def __init__(self, grid: Grid, anchor: Rule, fields: Sequence[Rule], date: Rule | None = None) -> None:
        self.grid, self.marks, self.anchor = grid, DecimalMarks(grid), anchor
        self.heading = Heading(grid, BANK, corner=find_corner(grid, anchor))
        self.header, self.corner, self.paths = self.heading.row, self.heading.key_column, self.heading.paths
        self.figure = Body(self.heading, self.marks, by_bank=False).figure
        self.used, self.used_rows = set[int](), set[int]()
        self._blocks: dict[int, dict[int, int]] = {}
        for row in overlong_rows(grid, self.header, max(self.paths) + 1, self.heading.body):
            raise InputError(f"{grid.place(row, grid.filled[row][-1])}: {OVERLONG}")
        self.dates = self._dates_across() if date and (not date.label or date is anchor) else {}
        self._last_label = min(self.dates) - 1 if self.dates else self.corner
        headed = sum(bool(columns_named(rule.label, self.paths)) for rule in fields)
        self.is_by_row = 2 * headed > len(fields) or (
            headed > 0 and not any(having(rule.label, self.row_labels) for rule in fields)
        )
        self.has_banks_in_rows = self.is_by_row or bool(self.dates)
        if not self.has_banks_in_rows:
            check_one_order(grid, self.header, self.corner)
        elif not anchor.where:
            self.heading.warn_of_titles()

    def _dates_across(self) -> dict[int, str]:
        paths = ((at, path) for at, path in sorted(self.paths.items()) if at > self.corner)
        found = {at: day for at, path in paths if (day := next(filter(None, map(date_of_header, path[::-1])), ""))}
        return found if len(set(found.values())) > 1 else {}

    @lazy
    def row_labels(self) -> dict[int, list[str]]:
        """With the titles of sections."""
        filled = self.grid.filled
        rows = {*self.heading.body, *(row for row in filled if row > self.header and self.is_title(row))}
        return {row: [self.grid.text(row, at) for at in filled[row] if at <= self._last_label] for row in sorted(rows)}

    def is_title(self, row: int) -> bool:
        return self.grid.filled[row][-1] <= self._last_label

    def holder(self, row: int, column: int) -> Position:
        """The cell that holds for this row: its own, or the one that is merged down over its block."""
        if column not in self._blocks:
            self._blocks[column] = self._block_starts(column)
        return self._blocks[column].get(row, row), column

    def _block_starts(self, column: int) -> dict[int, int]:
        """Only if most cells are blank, each text has one block, and the blocks repeat each other's labels."""
        rows = self.heading.body
        starts = [row for row in rows if column in self.grid.filled[row]]
        if 2 * len(starts) > len(rows):
            return {}
        runs = [text for text, _ in groupby(self.grid.text(row, column) for row in starts)]
        if not 2 <= len(runs) == len(set(runs)):
            return {}
        beside = [self.grid.text(row, self.corner + (column == self.corner)) for row in rows]
        if starts[0] != rows[0] or len(set(beside)) > 0.75 * len(beside):
            return {}
        return dict(zip(rows, np.array(starts)[np.searchsorted(starts, rows, "right") - 1].tolist(), strict=True))

    def column(self, rule: Rule, label: str) -> int:
        found = columns_named(label, self.paths)
        if not found and UNDER in label:  # a header of one row, whose parts follow their whole
            parent, _, part = label.rpartition(UNDER)
            leaves = {at: path[-1:] for at, path in sorted(self.paths.items())}
            later = below(self.column(rule, parent), leaves, lambda _: False)
            found = having(part, {at: leaves[at] for at in later})[:1]
        if not found:
            raise InputError(_absent(rule, label, self.paths, f"a header in {self.grid.source}"))
        if len(found) > 1:
            places = listing(self.grid.place(self.header, column) for column in found)
            labels = dict.fromkeys(f'"{shortest_label(column, self.paths)}"' for column in found)
            advice = (
                f"name one of {listing(labels, 8)}" if len(labels) > 1 else f'write "Header before it{UNDER}{label}"'
            )
            raise InputError(f'{rule.place}: "{label}" fits {len(found)} columns, in {places}; {advice}')
        return found[0]

    def chosen(self, rule: Rule, rows: list[int]) -> list[int]:
        for header, wanted in rule.where:
            if self._is_sub_header(header):
                continue
            column = self.column(rule, header)
            by_text: dict[str, list[int]] = {}
            for row in rows:
                by_text.setdefault(self.grid.text(*self.holder(row, column)), []).append(row)
            texts = {at: [text] for at, text in enumerate(by_text)}
            found = having(wanted, texts)
            if not found and heads_a_date(wanted):  # an open workbook hands over a date as a number
                found = [at for at, [text] in texts.items() if date_key(text) == date_key(wanted)]
            if not found:
                what = f'among the rows chosen, under "{header}" in {self.grid.source}'
                raise InputError(_absent(rule, wanted, texts, what))
            rows = sorted(row for at in found for row in by_text[texts[at][0]])
            self.used.add(column)
        return rows

    def _is_sub_header(self, header: str) -> bool:
        return name_key(header) == _COLUMN and not self.has_banks_in_rows and not columns_named(header, self.paths)

    @lazy
    def records(self) -> list[int]:
        return self.chosen(self.anchor, self.heading.body)

    @lazy
    def _bank_columns(self) -> list[int]:
        def is_bank(column: int) -> bool:
            texts = [self.grid.text(row, column) for row in self.heading.body[:20] if column in self.grid.filled[row]]
            return not is_not_a_bank(self.grid, (self.header, self.heading.under[column]), texts)

        return [at for at in sorted(self.heading.under) if self.heading.under[at] > self.corner and is_bank(at)]

    def names(self) -> list[Position]:
        """The cells that name a bank, or a total."""
        if self.has_banks_in_rows:
            return [self.name_of((row, self.corner)) for row in self.records]
        return list(dict.fromkeys(self.name_of((self.header, column)) for column in self._bank_columns))

    def name_of(self, figure: Position) -> Position:
        if not self.has_banks_in_rows:
            return self.header, self.heading.under[figure[1]]
        own = self.heading.name_at(figure[0])
        return self.holder(*own) if is_blank(self.grid.cell(*own)) else own

    def _rows_named(self, rule: Rule, label: str, rows: Sequence[int] | None = None) -> list[int]:
        """`rows` are those to choose from; else all are, with the titles."""
        labels = self.row_labels if rows is None else {row: self.row_labels[row] for row in rows}
        found = having(label, labels)
        if not found and UNDER in label:
            parent, _, part = label.rpartition(UNDER)
            parents = self._rows_named(rule, parent)
            found = [row for each in parents for row in self._under(rule, each, part) if row in labels]
        if not found:
            raise InputError(_absent(rule, label, labels, f"a header or a row's label in {self.grid.source}"))
        return found if rows is None else [row for row in found if not self.is_title(row)] or found

    def _under(self, rule: Rule, parent: int, label: str) -> list[int]:
        rows = below(parent, self.row_labels, self.is_title)
        found = having(label, {row: self.row_labels[row] for row in rows})
        if self.is_title(parent) or not found:
            return found
        for other in (row for row in rows if row < found[0] and self._is_sum(row, found[0], rows)):
            name = self.row_labels[other][-1]
            raise InputError(
                f'{rule.place}: the next "{label}", in {self.grid.place(found[0], self.corner)}, is a part of '
                f'"{name}"; if it is meant, write "{name}{UNDER}{label}"'
            )
        return found[:1]

    def _is_sum(self, whole: int, part: int, rows: Sequence[int]) -> bool:
        """Whether `whole` is the sum of a run of rows just below it, which takes in `part`."""
        run = [row for row in rows if row >= whole][:200]
        figures = np.nan_to_num([[self.figure(row, at) for at in self.paths if at > self._last_label] for row in run])
        agrees = np.isclose(figures[1:].cumsum(axis=0), figures[0], rtol=0.001).all(axis=1)
        return bool(figures[0].any() and agrees.any() and run[1 + int(agrees.argmax())] >= part)

    def _parent_in_where(self, rule: Rule) -> str:
        """'Item=Credit', where Item heads the labels, can only mean the row under Credit."""
        is_parent = len(rule.where) == 1 and columns_named(rule.where[0][0], self.paths) == [self.corner]
        own = set(having(rule.label, self.row_labels))
        return rule.where[0][1] if is_parent and not own & set(having(rule.where[0][1], self.row_labels)) else ""

    def cells(self, rule: Rule, row_key: Callable[[int], object] = lambda _: None) -> list[Position]:
        """Where the rule's figures are. With banks in columns, its rows must differ in `row_key`."""
        if self.dates and (columns := [at for at in columns_named(rule.label, self.paths) if at in self.dates]):
            rows = self.chosen(rule, self.records)
        elif self.dates:
            rows, columns = self._rows_named(rule, rule.label, self.chosen(rule, self.records)), list(self.dates)
        elif self.is_by_row:
            rows, columns = self.chosen(rule, self.records), [self.column(rule, rule.label)]
        else:
            rows, columns = self._rows_of_field(rule, row_key), self._columns_of_banks(rule)
        self.used.update(columns)
        self.used_rows.update(rows)
        return [(row, column) for row in rows for column in columns]

    def _rows_of_field(self, rule: Rule, row_key: Callable[[int], object]) -> list[int]:
        if parent := self._parent_in_where(rule):
            rows = self._rows_named(rule, f"{parent}{UNDER}{rule.label}", self.records)
        else:
            rows = self._rows_named(rule, rule.label, self.chosen(rule, self.records))
        if len(set(map(row_key, rows))) < len(rows):
            places = listing(self.grid.place(row, self.grid.filled[row][0]) for row in rows)
            raise InputError(
                f'{rule.place}: "{rule.label}" stands in {places}; name the row that it is under, as in '
                f'"{self.label_of_row(rows[0])}", or add a where'
            )
        for row in rows:
            for at in (at for at in self.grid.filled[row] if at > self.corner and at not in self.heading.under):
                if self.grid.text(row, at) not in self.row_labels[row]:
                    raise InputError(f"{self.grid.place(row, at)}: there is no bank's name above this figure")
        return rows

    def _columns_of_banks(self, rule: Rule) -> list[int]:
        columns = self._bank_columns
        for header, wanted in (*self.anchor.where, *rule.where):
            if self._is_sub_header(header):
                paths = {at: self.paths[at] for at in columns}
                if not (columns := having(wanted, paths)):
                    raise InputError(_absent(rule, wanted, paths, f"a header in {self.grid.source}"))
        return columns

    @lazy
    def _rows_by_label(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for row, labels in self.row_labels.items():
            for key in set(map(name_key, labels)):
                found.setdefault(key, []).append(row)
        return found

    def label_of_row(self, row: int) -> str:
        """How a mapping names this row: by its label, its code, or its label under the last that is unique."""

        def unique(at: int) -> list[str]:
            return [text for text in self.row_labels[at][::-1] if self._rows_by_label[name_key(text)] == [at]]

        parents = (unique(at)[0] + UNDER for at in reversed(self.row_labels) if at < row and unique(at))
        return unique(row)[0] if unique(row) else next(parents, "") + "".join(self.row_labels[row][-1:])

    def unit(self, figure: Position) -> Unit | None:
        """As the figure's own header or label states it."""
        if self.is_by_row:
            above = (read_unit(text) or split_unit(without_mark(text))[1] for text in self.paths[figure[1]][-2::-1])
            return self.heading.unit(figure[1]) or next(filter(None, above), None)
        labels = self.row_labels[figure[0]][::-1]
        units = (split_unit(without_mark(text))[1] or read_unit(text) for text in labels)
        return next((unit for unit in units if unit and (unit.is_percent or unit.power is not None)), None)

    @lazy
    def title_unit(self) -> Unit | None:
        return title_unit(self.grid, self.header)

    def difference(self, one: Position, other: Position) -> str:
        """A where that would choose one of two figures."""
        if one[0] == other[0]:
            is_split = not self.has_banks_in_rows and self.paths[one[1]][-1] != self.paths[other[1]][-1]
            is_same_bank = is_split and self.name_of(one) == self.name_of(other)
            return f"{_COLUMN}={self.paths[one[1]][-1]}" if is_same_bank else ""
        for column in sorted(self.paths):
            texts = [self.grid.text(*self.holder(row, column)) for row in (one[0], other[0])]
            if texts[0] != texts[1] and texts[0]:
                return f"{shortest_label(column, self.paths)}={texts[0]}"
        return ""
