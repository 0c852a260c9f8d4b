"""A first look at a sheet of a return: where its banks are, and which of its headers may be fields."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from xlrisk.errors import InputError, listing
from xlrisk.tables.cells import Grid, Position, name_key
from xlrisk.tables.dating import date_key, date_of_header, heads_a_date
from xlrisk.tables.glossary import heads_names, meaning
from xlrisk.tables.heading import Heading
from xlrisk.tables.labels import shortest_label
from xlrisk.tables.mapped_rows import is_no_bank
from xlrisk.tables.mapping import BANK, BANKS, Rule
from xlrisk.tables.numbers import readings
from xlrisk.tables.remarks import counts
from xlrisk.tables.returns import Return, find_corner
from xlrisk.tables.stacked import date_columns

_SEARCHED = 60  # filled rows
_MOST_KINDS = 15  # of institutions

Where = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Guess:
    """`rank` is lower for likelier words. `figures` are the banks' own. `text` is the header or label in full.

    `power` of ten is that of the unit of money, if the return states one.
    """

    rule: Rule
    rank: int
    figures: Sequence[float]
    text: str
    needs_percent: bool
    power: int | None


@dataclass(frozen=True)
class Survey:
    source: Return
    note: str
    names: Sequence[str]
    guesses: Sequence[Guess]


def drafted_rule(sheet: str, field: str, label: str, where: Where = ()) -> Rule:
    return Rule(f'The draft\'s row "{field}"', BANKS, field, sheet, label, 1.0, where, "")


def _is_word(grid: Grid, row: int, column: int, letters: int = 2) -> bool:
    cell = grid.cell(row, column)
    return isinstance(cell, str) and sum(map(str.isalpha, cell)) >= letters and not readings(cell)


def _figures(grid: Grid, row: int) -> list[int]:
    cells = ((at, grid.cell(row, at)) for at in grid.filled[row])
    return [at for at, cell in cells if isinstance(cell, int | float) or (isinstance(cell, str) and readings(cell))]


def _anchor_label(grid: Grid, letters: int) -> str | None:
    """The header over the names of banks, or over the labels of rows. None if there is no table of figures."""
    top = list(islice(grid.filled, _SEARCHED))
    data = [
        row
        for row in top[1:]
        if (figures := _figures(grid, row))
        and any(_is_word(grid, row, at, letters) for at in grid.filled[row] if at < figures[-1])
        and not counts([grid.text(row, at) for at in figures])
        and not (len(figures) > 1 and all(heads_a_date(grid.cell(row, at)) for at in figures))
    ]
    widest = max((len(grid.filled[row]) for row in data), default=0)
    if not (data := [row for row in data if 2 * len(grid.filled[row]) >= widest]):
        return None
    columns = range(min(widest + 3, 12))
    words = {at: {grid.text(row, at) for row in data if _is_word(grid, row, at, letters)} for at in columns}
    above = [row for row in top if row < data[0] and len(grid.filled[row]) > 1][::-1]
    named = [(row, at) for row in above for at in words if words[at] and heads_names(grid.text(row, at))]
    if named:
        return grid.text(*max(named, key=lambda at: sum(map(len, words[at[1]]))))
    column = next(at for at in words if len(words[at]) >= 0.8 * max(map(len, words.values())))
    wide = [row for row in above[:3] if 3 * len(grid.filled[row]) >= widest]
    return next((grid.text(row, column) for row in wide if _is_word(grid, row, column)), "")


def _latest(heading: Heading) -> tuple[Where, str]:
    for column in date_columns(heading):
        dates = {heading.grid.text(row, column) for row in heading.body if column in heading.grid.filled[row]}
        if len(dates := {day for day in dates if any(map(str.isdigit, day))}) > 1:
            keys = {day: date_key(day) for day in dates}
            latest = max(dates, key=lambda day: keys[day] if keys[day][:4].isdecimal() else day[-4:] + day)
            return (
                (shortest_label(column, heading.paths), date_of_header(latest) if len(latest) == 5 else latest),
            ), f"It has {len(dates):,} dates; this is the last."
    return (), ""


def _kinds(source: Return) -> tuple[Where, str]:
    """A column that sorts the institutions into a few kinds. Sums under the table leave it blank."""
    grid, rows = source.grid, source.records
    for column in sorted(source.paths.keys() - {source.corner, *date_columns(source.heading)}):
        kinds = Counter(grid.text(row, column) for row in rows if column in grid.filled[row])
        are_words = not any(readings(kind) or len(kind) < 2 or not any(map(str.isalpha, kind)) for kind in kinds)
        if are_words and 1 < len(kinds) <= min(_MOST_KINDS, len(rows) / 2) and 2 * kinds.total() > len(rows):
            label, shown = shortest_label(column, source.paths), (f"{kind} ({n:,})" for kind, n in kinds.most_common())
            return ((label, "*"),), f'"{label}" has {listing(shown, _MOST_KINDS)}; to keep one, write it for the star.'
    return (), ""


def _in_columns(source: Return) -> Iterator[tuple[tuple[str, int], str, Where, str]]:
    for at, path in sorted(source.paths.items(), reverse=any(map(heads_a_date, source.heading.labels.values()))):
        unit = source.unit((0, at)) or source.title_unit
        if at != source.corner and (found := meaning(path, bool(unit and unit.is_percent))):
            yield found, shortest_label(at, source.paths), (), shortest_label(at, source.paths)


def _in_rows(source: Return) -> Iterator[tuple[tuple[str, int], str, Where, str]]:
    has_parts = len(set(source.heading.under.values())) < 0.6 * len(source.heading.under)
    parts = [path[-1] for path in source.paths.values() if is_no_bank(path[-1])] if has_parts else []
    for row, labels in source.row_labels.items():
        unit = source.unit((row, 0)) or source.title_unit
        if labels and not source.is_title(row) and (found := meaning(labels[-1:], bool(unit and unit.is_percent))):
            yield found, source.label_of_row(row), tuple(("column", part) for part in parts[:1]), labels[-1]


def _in_a_long_file(source: Return) -> Iterator[tuple[tuple[str, int], str, Where, str]]:
    """One column names the item, and the last column of numbers has its value."""
    grid, rows = source.grid, source.records
    figures = [at for at in _figures(grid, rows[0]) if at in source.paths and at not in date_columns(source.heading)]
    for column in sorted(source.paths.keys() - {source.corner}) if figures else ():
        items = dict.fromkeys(grid.text(row, column) for row in rows if isinstance(grid.cell(row, column), str))
        for item in items if 2 * len(items) <= len(rows) else ():
            if found := meaning([item]):
                where = ((shortest_label(column, source.paths), item),)
                yield found, shortest_label(figures[-1], source.paths), where, item


def _guess(source: Return, rule: Rule, rank: int, text: str) -> Iterator[Guess]:
    """Nothing, if the label cannot be used or has no figures."""
    with suppress(InputError):
        places: list[Position] = [
            at for at in source.cells(rule) if not is_no_bank(source.grid.text(*source.name_of(at)))
        ]
        if figures := [figure for at in places if not math.isnan(figure := source.figure(*at))]:
            unit = source.unit(places[0]) or source.title_unit
            is_marked = bool(unit and unit.is_percent) or any("%" in source.grid.text(*at) for at in places)
            yield Guess(rule, rank, figures, text, not is_marked, unit.power if unit else None)


def survey(sheet: str, grid: Grid) -> Survey | None:
    """The reading of a sheet under which most of its headers are known."""
    labels = (_anchor_label(grid, letters) for letters in (2, 1))  # banks may go by codes such as B1
    if (label := next((each for each in labels if each is not None), None)) is None:
        return None
    anchor = drafted_rule(sheet, BANK, label)
    heading = Heading(grid, BANK, corner=find_corner(grid, anchor))
    where, note = _latest(heading)
    anchor, surveys = replace(anchor, where=where), list[Survey]()
    any_header = [drafted_rule(sheet, "", "*")]
    for look, fields in ((_in_columns, any_header), (_in_rows, []), (_in_a_long_file, any_header)):
        with suppress(InputError):
            source, more = Return(grid, anchor, fields), ""
            if look is _in_columns and source.records:
                kinds, more = _kinds(source)
                source = Return(grid, replace(anchor, where=where + kinds), fields)
            guesses = [
                guess
                for (field, rank), own, conditions, text in (look(source) if source.records else ())
                for guess in _guess(source, drafted_rule(sheet, field, own, conditions), rank, text)
            ]
            names = list({name_key(text): text for at in source.names() if (text := grid.text(*at))}.values())
            surveys.append(Survey(source, f"{note} {more}".strip(), names, guesses))
    return max(surveys, key=lambda each: len({guess.rule.field for guess in each.guesses}), default=None)
