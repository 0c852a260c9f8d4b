"""Filling a table whose own first row and column say what each cell is."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from xlrisk.errors import InputError, nearest
from xlrisk.report import matching
from xlrisk.report.marks import NOT_AVAILABLE, Filling, Mark, Place
from xlrisk.report.names import Named, Names, slug
from xlrisk.report.own_labels import COLUMN, LEAVE, NAME, ROW, TABLE, OwnLabels
from xlrisk.tables.cells import Cell, as_text
from xlrisk.tables.dates import from_serial

_LEFT = -1  # in place of a position, for a row or column that stays as it is


def _spellings(cell: Cell) -> Iterator[str]:
    yield as_text(cell)
    if isinstance(cell, float) and (day := from_serial(cell)):  # an open workbook sends a date as its serial number
        yield as_text(day)


def _distinct(labels: Mapping[int, str]) -> dict[int, str]:
    """A repeated label takes the last one before it that is not, and then its count if that is not enough."""
    counts, seen, above, found = Counter(labels.values()), Counter[str](), "", {}
    for at, label in labels.items():
        above = label if counts[label] == 1 else above
        text = f"{above}: {label}" if above and counts[label] > 1 else label
        seen[text] += 1
        found[at] = text + f" ({seen[text]})" * (seen[text] > 1)
    return found


@dataclass
class Labelled:
    """`problems` leave #N/A somewhere, and `notices` do not."""

    mark: Mark
    names: Names
    sheet: OwnLabels
    problems: list[str]
    notices: list[str]
    _labels: dict[str, dict[int, str]] = field(default_factory=dict)
    _counts: dict[str, Counter[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        mark = self.mark
        if min(mark.height, mark.width) < 2:
            raise InputError("the range must hold a row of headers, a column of labels, and the cells to fill")
        self._labels[ROW] = {at: label for at in range(1, mark.height) if (label := mark.label(at, 0))}
        self._labels[COLUMN] = {at: label for at in range(1, mark.width) if (label := mark.label(0, at))}
        if not all(self._labels.values()):
            raise InputError("its first row or its first column has no labels")
        self._counts = {part: Counter(labels.values()) for part, labels in self._labels.items()}

    def _likeliest(self) -> str:
        def matches(name: str) -> int:
            table = self.names.tables[name]
            rows = sum(slug(label) in table.rows for label in self._labels[ROW].values())
            return rows + sum(self._by_itself(COLUMN, at, "", table) is not None for at in self._labels[COLUMN])

        best = max(self.names.tables, key=matches, default="")
        return best if best and matches(best) else ""

    def _picked(self) -> tuple[Named | None, Named | None]:
        """The table, and the one whose labels the lists offer."""
        key, titles = (self.mark.name, TABLE, ""), self.names.titles
        chosen, self.sheet.is_needed = as_text(self.sheet.choice(key)), True
        name = next((name for name, title in titles.items() if slug(title) == slug(chosen)), "")
        offered = name or ("" if chosen else self._likeliest())
        lack = f'this run has no table "{chosen}"' if chosen else "no table is picked for it yet"
        lack += f'; its labels suit "{titles[offered]}"' if offered else ""
        self.sheet.add(key, titles[name] if name else f"Not filled: {lack}", list(titles.values()))
        if not name:
            self.problems.append(f"{self.mark.place}: {lack}. Pick one on the sheet {NAME}.")
        return self.names.tables.get(name), self.names.tables.get(offered)

    def _place(self, part: str, at: int) -> Place:
        return (at, 0) if part == ROW else (0, at)

    def _by_words(self, part: str, at: int, above: str, table: Named) -> int | None:
        """What sets a repeated label apart, a subheading or a header above the range, may make it another figure."""
        own, known = self._labels[part][at], table.rows if part == ROW else table.columns
        is_repeated = self._counts[part][own] > 1
        for label in _spellings(self.mark.cells.cell(*self._place(part, at))):
            if (found := matching.match(label, above, known, is_repeated and bool(above))) is not None:
                return found
        return None if part == ROW or is_repeated else matching.match_group(own, self.mark.label(0, 0), table)

    def _by_itself(self, part: str, at: int, above: str, table: Named) -> int | None:
        """Signs are ignored, but "Capital needed (%)" is not the amount."""
        if (found := self._by_words(part, at, above, table)) is None:
            return None
        ours = as_text(table.values[found][0]) if part == ROW else table.headers[found]
        if matching.asks_for_a_share(self._labels[part][at]) and not matching.asks_for_a_share(ours):
            return found if any(each[part == COLUMN] == found for each in table.shares) else None
        return found

    def _is_empty(self, part: str, at: int) -> bool:
        return part == ROW and not any(self.mark.label(at, column) for column in self._labels[COLUMN])

    def _positions(self, part: str, table: Named | None, offered: Named | None) -> dict[int, int | None]:
        """A row that matches nothing and holds nothing is a subheading."""
        found, above, options = dict[int, int | None](), "", {}
        if offered:
            options = offered.row_labels if part == ROW else offered.column_labels
        known, listed = {slug(text): at for at, text in options.items()}, (LEAVE, *options.values())
        for at, label in _distinct(self._labels[part]).items():
            key, own = (self.mark.name, part, label), self._labels[part][at]
            chosen, place = self.sheet.choice(key), self.mark.cells.place(*self._place(part, at))
            if chosen is not None:
                to = next((known[slug(each)] for each in _spellings(chosen) if slug(each) in known), None)
            else:
                to = self._by_itself(part, at, above, offered) if offered else None
            if chosen == LEAVE or (to is None and chosen is None and self._is_empty(part, at)):
                found[at], above, outcome = _LEFT, own, "Left alone"
                if table and chosen is None:
                    self.notices.append(f'{place}: "{own}" matches no row, and was left empty as a subheading')
            elif not table:
                found[at], outcome = None, "Not filled"
            elif to is None:
                text = own if chosen is None else as_text(chosen)
                near = nearest(text, list(options.values()), cutoff=0.3)
                lack = f'"{text}" is no {part.lower()} of that table' + f'; the nearest is "{near}"' * bool(near)
                found[at], outcome = None, f"Not filled: {lack}"
                above = own if part == ROW else above  # it may be the next subheading, with a remark beside it
                self.problems.append(f"{place}, in {self.mark.name}: {lack}. Match it on the sheet {NAME}.")
            else:
                found[at], outcome = to, options[to]
                if chosen is None and part == COLUMN and slug(own) != slug(outcome):
                    self.notices.append(f'{place}: "{own}" was filled from "{outcome}"; see the sheet {NAME}')
            self.sheet.is_needed |= bool(table) and slug(own) != slug(outcome)
            self.sheet.add(key, outcome, listed)
        return found

    def cells(self, name: str) -> dict[Place, Filling]:
        """From the table of this `name`, or without one from the table that the user has picked."""
        table, offered = (None, None) if name else self._picked()
        try:
            table, offered = (self.names.table(name),) * 2 if name else (table, offered)
        except InputError as error:
            self.problems.append(f"{self.mark.place}: {error}")
        rows, columns = (self._positions(part, table, offered) for part in (ROW, COLUMN))
        return {
            (row, column): NOT_AVAILABLE if table is None or at is None or to is None else table.values[at][to]
            for row, at in rows.items()
            for column, to in columns.items()
            if _LEFT not in (at, to) and (table or self.mark.label(row, column))
        }
