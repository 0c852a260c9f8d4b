"""Where a table's header is and what it says, and which rows below it hold data."""

import re
from bisect import bisect
from collections.abc import Sequence
from itertools import chain, takewhile

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.tables.cells import Cell, Grid, Position, without_mark, word_key
from xlrisk.tables.columns import column_of
from xlrisk.tables.dating import heads_a_date
from xlrisk.tables.numbers import readings
from xlrisk.tables.remarks import counts, has_figures, section_titles, without, without_footnotes
from xlrisk.tables.totals import is_total
from xlrisk.tables.units import Unit, read_unit, split_unit
from xlrisk.tables.values import is_missing
from xlrisk.tables.vocabulary import header_key, is_figure, known_field, spellings

_TITLE_LINES = 3
_HEADER_ROWS = 5
_FORMULA = re.compile(r"(?<=[\d)\]]) ?(?:=.+|\(\d+(?: ?[-+*/x] ?\d+)+\))$")  # after a column's number: 4=2+3


class EmptyTableError(MissingDataError):
    """A grid with nothing in it but, at most, titles and a header."""


class Heading:
    """A header may take several rows, as merged cells leave it. A mapping says where its `corner` is.

    row: the header's. labels: each column's own, as written. paths: the same, after the titles of its groups.
    under: for each column, the one whose cell in `row` stands over it.
    body: the rows below, without units, repeats of the header, footnotes and `titles` of sections.
    """

    def __init__(
        self,
        grid: Grid,
        key: str | None,
        fewest_columns: int = 2,
        corner: Position | None = None,
        banks: Sequence[str] = (),
    ) -> None:
        self.grid, self._key = grid, key
        self.row = corner[0] if corner else self._find_row(key, fewest_columns)
        self.labels = {column: self.grid.text(self.row, column) for column in grid.filled[self.row]}
        self.paths = {column: [label] for column, label in self.labels.items()}
        self.under = {column: column for column in self.labels}
        self._other_keys: dict[int, set[str]] = {}
        self._unit_row = {column: unit for column, text in grid.units.items() if (unit := read_unit(text))}
        repeats, filled = grid.rows_like(self.row), list(grid.filled)
        filled = without(filled[bisect(filled, self.row) :], repeats)
        below = without_footnotes(grid, filled)
        own = corner[1] if corner else self.find(key) if key else None
        self.key_column = min((grid.filled[row][0] for row in below), default=0) if own is None else own
        if key:
            self._fill_from_above(below)
            self._add_titles_above()
        joined = list(takewhile(self._joins_header, below[:_HEADER_ROWS]))
        self.body = without(below, {repeat for row in joined for repeat in grid.rows_like(row)})
        self.titles: dict[int, bool] = {}
        if key == "bank" and not grid.origin:
            notes = sorted(set(filled) - set(below))
            self.titles = section_titles(grid, sorted(self.body + notes), self.key_column, banks)
            self.body = [row for row in self.body if row not in self.titles]

    def warn_of_titles(self) -> None:
        for row in (row for row, is_proved in self.titles.items() if not is_proved):
            at = row, self.grid.filled[row][-1]
            warn(
                f'{self.grid.place(*at)}: "{self.grid.text(*at)}" has no figures, and is taken for the title of a '
                "section. If it is a bank, enter its figures."
            )

    def name_at(self, row: int) -> Position:
        """The cell that says what a row is about. That of a total may stand beside the column of names."""
        filled = self.grid.filled[row]
        if self.key_column not in filled:
            for column in (at for at in filled if at <= self.key_column + 1):
                if isinstance(cell := self.grid.cell(row, column), str) and is_total(cell):
                    return row, column
        return row, self.key_column

    def _find_row(self, key: str | None, fewest_columns: int) -> int:
        filled, source = self.grid.filled, self.grid.source
        widest = max(map(len, filled.values()), default=0)
        if widest < fewest_columns or not filled:
            only_titles = len(filled) <= _TITLE_LINES and all(
                isinstance(self.grid.cell(row, column), str) and not readings(self.grid.text(row, column))
                for row, (column,) in filled.items()
            )
            if only_titles:
                raise EmptyTableError(f"{source} holds no table")
            raise InputError(f"{source}: there is only one column, and a table needs at least two")
        # A row much narrower than the table is more likely a title, so it is tried last.
        least = max(fewest_columns, widest // 2 + 1)
        wide = (row for row, columns in filled.items() if len(columns) >= least)
        for row in chain(wide, (row for row, columns in filled.items() if fewest_columns <= len(columns) < least)):
            if not key and self._is_title(row):
                continue
            if not key or any(header_key(self.grid.text(row, column)) in spellings(key) for column in filled[row]):
                return row
        advice = " For a return in another layout, use a mapping." if key == "bank" else ""
        raise InputError(
            f'{source}: no header row was found; the table must include one, with a column "{key}".{advice}'
        )

    def _is_title(self, row: int) -> bool:
        """A wider row of words follows, which starts as far left."""
        filled = self.grid.filled
        after = next((other for other in range(row + 1, row + 4) if other in filled), row)
        is_wider = len(filled[after]) > len(filled[row]) + (filled[row][0] > filled[after][0])
        return (
            is_wider and not has_figures(self.grid, after) and not read_unit(self.grid.text(after, filled[after][-1]))
        )

    def _is_numbering(self, row: int) -> bool:
        written = {column: self.grid.text(row, column) for column in self.grid.filled[row]}
        texts = {column: _FORMULA.sub("", text) for column, text in written.items()}
        is_marked = texts != written or all(text.startswith(("(", "[")) for text in texts.values())
        if self._key != "bank" or counts(list(texts.values()), 3 if is_marked else 4):
            return self._key == "bank"
        name = texts.get(self.key_column, "").strip("()[]")
        others = [text for column, text in texts.items() if column > self.key_column]
        is_lettered = name in ("A", "a", "B", "b", "А", "Б") and others[:1] == ["1"]  # noqa: RUF001
        later = (self.grid.text(at, self.key_column) for at in self.grid.filled if at > row)
        is_lettered = is_lettered and len(next(later, "")) > 1  # banks may be called A, B and C
        has_two_letters = is_lettered and texts.get(self.key_column - 1) in ("A", "a", "А")  # noqa: RUF001
        fewest = 2 if has_two_letters or is_marked else 4 if name else 3
        return (not name or is_lettered) and counts(others, fewest)

    def _fill_from_above(self, below: list[int]) -> None:
        """The text of a header that is merged over two rows stands in the upper one."""
        above = self.row - 1
        if len(self.grid.filled.get(above, ())) < 2 or not below:
            return
        group = ""
        for column in range(self.key_column + 1, max(self.grid.filled[above][-1], *self.labels) + 1):
            upper = self.grid.text(above, column)
            group = upper or group
            if column in self.labels:
                self._add_group(column, group, self.labels[column])
            elif upper and column in self.grid.filled[below[0]]:
                self.labels[column], self.paths[column], self.under[column] = upper, [], column

    def _add_titles_above(self) -> None:
        """A title reaches to the next one, in its own row or a higher."""
        filled, starts, titles = self.grid.filled, set[int](), dict[int, list[str]]()
        rows = takewhile(filled.__contains__, range(self.row - 1, self.row - _HEADER_ROWS, -1))
        for row in reversed(list(rows)):
            starts.update(filled[row])
            title = ""
            for column in range(self.key_column + 1, max(self.paths) + 1):
                title = self.grid.text(row, column) if column in starts else title
                titles.setdefault(column, []).extend([title] * bool(title))
        self.paths = {column: titles.get(column, []) + path for column, path in self.paths.items()}

    def _add_group(self, column: int, group: str, own: str, is_alone: bool = False) -> None:
        """'Tier 1' under 'Capital' may be meant as 'Tier 1 capital', and 'Total' under it is 'Capital'."""
        group, unit = split_unit(without_mark(group))
        names = [f"{own} {group}", f"{group} {own}", *[group] * (is_alone or is_total(own))]
        self._other_keys[column] = set(map(header_key, names))
        if unit:
            self._unit_row.setdefault(column, unit)

    def _joins_header(self, row: int) -> bool:
        """Takes in a row of units or of column numbers, or a lower part of the header."""
        if self._is_numbering(row):
            return True
        cells = {column: self.grid.cell(row, column) for column in self.grid.filled[row]}
        own, of_banks = cells.pop(self.key_column, None), self._key == "bank"
        if of_banks and own == self.labels.get(self.key_column):
            own = None
        are_words = all(isinstance(cell, str) and not readings(cell) for cell in cells.values())
        is_merged = any(column not in self.labels for column in cells)
        if not cells or not (are_words or (of_banks and is_merged and all(map(heads_a_date, cells.values())))):
            return False
        texts = {column: self.grid.text(row, column) for column in cells}
        units = {column: read_unit(text) for column, text in texts.items()}
        if all(units.values()) and (own is None or (self._key in ("bank", None) and read_unit(str(own)))):
            self._unit_row |= {column: unit for column, unit in units.items() if unit}
            self._extend_paths(texts)
            return True
        if own is not None or not (is_merged or (of_banks and self._heads_figures(row, texts))):
            return False
        groups = {
            column: self.labels[above] for column, above in self._extend_paths(texts).items() if above in self.labels
        }
        for column, text in texts.items():
            is_alone = column in self.labels and list(groups.values()).count(self.labels[column]) == 1
            self._add_group(column, groups.get(column, ""), text, is_alone)
            if unit := units[column]:
                self._unit_row[column] = unit
        self.labels |= texts
        return True

    def _heads_figures(self, row: int, texts: dict[int, str]) -> bool:
        """Whether words without a bank's name are headers, as when each column repeats the title of its group."""
        words = [column for column, text in texts.items() if column > self.key_column and not is_missing(text)]
        later = (other for other in range(row + 1, row + _HEADER_ROWS) if other in self.grid.filled)
        return len(words) > 1 and any(
            all(readings(self.grid.text(other, column)) for column in words[-2:]) for other in later
        )

    def _extend_paths(self, texts: dict[int, str]) -> dict[int, int]:
        """Returns, for each of these columns, the one whose header stands over it."""
        above, over = -1, dict[int, int]()
        for column in range(min(texts), max(texts) + 1):
            above = (column if column in texts else -1) if column in self.paths else above
            if column in texts:
                over[column] = above
        self.paths |= {column: [*self.paths.get(over[column], ()), text] for column, text in texts.items()}
        self.under |= {column: self.under[above] for column, above in over.items() if above in self.under}
        return over

    def name(self, column: int) -> Cell:
        """The header without its unit, as the name of a sector, bank or variable."""
        cell = self.grid.cell(self.row, column)
        if column not in self.labels or not isinstance(cell, str | None):
            return cell
        name, unit = split_unit(self.labels[column])
        return name if unit and (unit.is_percent or unit.currency) else self.labels[column]

    def unit(self, column: int) -> Unit | None:
        return split_unit(without_mark(self.labels.get(column, "")))[1] or self._unit_row.get(column)

    def _candidates(self, name: str) -> list[list[int]]:
        """The name itself comes before a synonym, and a column's own header before one with its group's. But
        'Capital' under 'Tier 1' is not capital."""
        claimed = {at for at, keys in self._other_keys.items() if {known_field(key) for key in keys} - {None, name}}
        keys = {at: header_key(label) for at, label in self.labels.items() if at not in claimed or not is_figure(name)}
        return [
            [column for column, key in keys.items() if key == word_key(name)],
            [column for column, key in keys.items() if key in spellings(name)],
            [column for column, others in self._other_keys.items() if others & spellings(name)],
        ]

    def _is_percent(self, column: int) -> bool:
        return bool((unit := self.unit(column)) and unit.is_percent)

    def find(self, name: str) -> int | None:
        tiers = self._candidates(name)
        found = next(filter(None, tiers), [])
        found = [column for column in found if not self._is_percent(column)] or found
        if len(found) > 1:  # a table pasted over a template's header leaves some of that header beside it
            found = [at for at in found if self._is_filled(at)] or found[:1]
        if len(found) > 1:
            places = listing(self.grid.place(self.row, column) for column in found)
            raise InputError(f'{places}: there is more than one column "{name}"')
        return found[0] if found else None

    def _is_filled(self, column: int) -> bool:
        return any(column in columns for row, columns in self.grid.filled.items() if row > self.row)

    def warn_of_rivals(self, name: str, chosen: int) -> None:
        rivals = {column for tier in self._candidates(name) for column in tier if not self._is_percent(column)}
        for column in filter(self._is_filled, sorted(rivals - {chosen})) if is_figure(name) else ():
            if column_of(self.grid, self.body, column).cells() != column_of(self.grid, self.body, chosen).cells():
                warn(
                    f'{self.grid.place(self.row, chosen)}: this column is used as "{name}", but '
                    f'"{self.labels[column]}" '
                    f"in {self.grid.place(self.row, column)} could be meant. If so, rename or delete the first."
                )
