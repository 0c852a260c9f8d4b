"""The date of each figure in a return: that of its column, of its row, or of the whole sheet."""

from collections.abc import Callable
from dataclasses import dataclass

from xlrisk.errors import InputError, listing
from xlrisk.tables.cells import Cell, Position
from xlrisk.tables.dating import date_within, heads_a_date
from xlrisk.tables.labels import columns_named, having
from xlrisk.tables.mapping import Rule
from xlrisk.tables.returns import Return


@dataclass(frozen=True)
class Dated:
    """`cell` is the date, found at `position`; or in the sheet's name, if that is None."""

    cell: Cell
    position: Position | None


def _in_titles(source: Return, rule: Rule, sheet: str) -> Dated:
    grid = source.grid
    cells = [(row, at) for row, columns in grid.filled.items() if row < source.header for at in columns]
    if rule.label:
        texts = {at: [grid.text(*cell)] for at, cell in enumerate(cells)}
        labelled = having(rule.label, texts) or having(f"{rule.label}*", texts)
        if not labelled:
            raise InputError(f'{rule.place}: "{rule.label}" is not a header, a label or a title in {grid.source}')
        cells = cells[labelled[0] : labelled[0] + (1 if date_within(grid.cell(*cells[labelled[0]])) else 2)]
    dates = {at: date_within(grid.cell(*at)) or grid.text(*at) * heads_a_date(grid.cell(*at)) for at in cells}
    found = {day: at for at, day in dates.items() if day}
    if len(found) > 1:
        raise InputError(f"{rule.place}: the titles of {grid.source} have the dates {listing(found)}; label one")
    if found:
        return Dated(*found.popitem())
    if not rule.label and (day := date_within(sheet)):
        return Dated(day, None)
    where = f'in or beside "{rule.label}"' if rule.label else "over its columns, in its titles or in its name"
    raise InputError(f"{rule.place}: {grid.source} has no date {where}")


def dating(source: Return, rule: Rule, sheet: str) -> Callable[[Position], Dated]:
    """From where a figure is, to its date."""
    grid = source.grid

    def at(position: Position) -> Dated:
        return Dated(grid.cell(*position), position)

    if source.dates:
        return lambda figure: Dated(source.dates[figure[1]], (source.header, figure[1]))
    if rule is source.anchor or (rule.label and columns_named(rule.label, source.paths)):
        column = source.corner if rule is source.anchor else source.column(rule, rule.label)
        source.used.add(column)
        return lambda figure: at(source.holder(figure[0], column))
    if rule.label and not source.has_banks_in_rows and having(rule.label, source.row_labels):
        row = source.cells(rule)[0][0]
        return lambda figure: at((row, figure[1]))
    whole = _in_titles(source, rule, sheet)
    return lambda _: whole
