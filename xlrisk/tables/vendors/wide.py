"""The plain table that a vendor's layout becomes, in which each cell still knows its place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from xlrisk.errors import InputError, listing, warn
from xlrisk.tables.cells import Cell, Grid, as_text, name_key, word_key
from xlrisk.tables.dates import day_of, day_orders
from xlrisk.tables.units import Unit, read_unit
from xlrisk.tables.vendors.words import is_not_quoted

Position = tuple[int, int]

_DATASTREAM = {"E": "eur", "U$": "usd", "SF": "chf", "SK": "sek", "DK": "dkk", "NK": "nok", "Y": "jpy", "C$": "cad"}
_CRSP_NO_RETURN = {"A", "B", "C", "D", "E", "-66", "-77", "-88", "-99", "-66.0", "-77.0", "-88.0", "-99.0"}


@dataclass(frozen=True)
class Stated:
    """A unit of money and where it stands. `name` is the column's that it is for, or empty for all."""

    unit: Unit
    place: str
    name: str = ""


@dataclass(frozen=True)
class Wide:
    grid: Grid
    money: Sequence[Stated] = ()


@dataclass
class Series:
    """One field of one name. `cells` has the place of each date, and that of its value."""

    name: str
    field: str
    head: Position
    cells: list[tuple[Position, Position]]
    in_percent: bool = False


def currency_of(text: str) -> Unit:
    """A currency alone does not say whether amounts are in millions."""
    unit = read_unit(text)
    if unit and unit.power:
        return unit
    code = "gbx" if text == "GBp" else _DATASTREAM.get(text) or (unit and unit.currency) or text.casefold()
    return Unit(text, currency=code)


def chosen(every: Sequence[Series], wanted: Sequence[str], source: str) -> list[Series]:
    """One field for each name."""
    fields: dict[str, dict[str, str]] = {}
    for each in every:
        fields.setdefault(name_key(each.name), {})[word_key(each.field)] = each.field
    best = {name: next((key for key in wanted if key in own), None) for name, own in fields.items() if len(own) > 1}
    for name in (name for name, key in best.items() if key is None):
        raise InputError(
            f"{source} has the fields {listing(fields[name].values(), most=8)} for each name, and it is not clear "
            "which is meant; delete the others"
        )
    if used := {fields[name][key]: None for name, key in best.items() if key}:
        warn(f"{source} has several fields for each name, of which only {listing(used)} is used.")
    return [each for each in every if best.get(name_key(each.name)) in (None, word_key(each.field))]


def _value(cell: Cell, key: str) -> Cell:
    """CRSP marks a price between bid and ask with a minus, and a missing return with a code."""
    if key in ("prc", "dlyprc"):
        return cell.removeprefix("-") if isinstance(cell, str) else abs(cell) if isinstance(cell, float) else cell
    return None if key in ("ret", "retx") and as_text(cell) in _CRSP_NO_RETURN else cell


def _days(grid: Grid, places: Mapping[Cell, Position]) -> dict[Cell, date]:
    orders, found = day_orders(places), dict[Cell, date]()
    order = orders.pop() if len(orders) == 1 else None
    for cell, place in places.items():
        try:
            found[cell] = day_of(cell if isinstance(cell, date | float | int) else as_text(cell), order)
        except ValueError as error:
            raise InputError(f"{grid.place(*place)}: {error}") from error
    return found


def joined(grid: Grid, every: Sequence[Series]) -> Grid:
    """A row for each date that any of the series has."""
    filled = [[pair for pair in each.cells if not is_not_quoted(grid.cell(*pair[1]))] for each in every]
    places = {grid.cell(*day): day for cells in reversed(filled) for day, _ in reversed(cells)}
    days = _days(grid, places)
    firsts = dict(sorted((days[cell], place) for cell, place in places.items()))
    line = {day: at for at, day in enumerate(firsts, start=1)}
    rows: list[list[Cell]] = [[None] * (len(every) + 1) for _ in range(len(line) + 1)]
    rows[0] = ["date", *(each.name + " (%)" * each.in_percent for each in every)]
    for date_of_row, at in line.items():
        rows[at][0] = date_of_row
    origins = {(at, 0): firsts[day] for day, at in line.items()}
    for column, (each, cells) in enumerate(zip(every, filled, strict=True), start=1):
        for day, place in cells:
            row = line[days[grid.cell(*day)]]
            first = origins.setdefault((row, column), place)
            if grid.cell(*first) != grid.cell(*place):
                raise InputError(
                    f"{grid.place(*place)}: {each.name} has another value for {rows[row][0]} in {grid.place(*first)}; "
                    "keep one for each name and date"
                )
            rows[row][column] = _value(grid.cell(*place), word_key(each.field))
    heads = [each.head for each in every]
    return grid.derived(rows, lambda row, at: grid.place(*origins.get((row, at), heads[max(at - 1, 0)])))
