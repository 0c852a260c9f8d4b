"""A run's sheets without the fictional example. Once any bank is real, no figure of the example is read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial

from xlrisk.catalogue import ASSESSMENT, EXERCISES, TEMPLATES
from xlrisk.errors import InputError, collect_warnings, listing, warn
from xlrisk.exercises.leftovers import Cleaned, example_figures, own_banks, plain, rows_left
from xlrisk.exercises.spec import Exercise
from xlrisk.exercises.template import InputSheet, SettingsSheet
from xlrisk.tables import ledger
from xlrisk.tables.cells import Cell, Grid, Position, Rows, word_key
from xlrisk.tables.emptiness import holds_nothing
from xlrisk.tables.files import Sheets

_UNMISTAKABLE, _DESCRIBING = ("title", "gdp"), ("as_of", "unit")  # a real date or unit may be the example's too


@cache
def _declared() -> dict[str, InputSheet | SettingsSheet]:
    """A table of banks that only an exercise's own template has is among them."""
    sheets = [sheet for each in TEMPLATES.values() for sheet in each.inputs]
    others = (sheet for each in EXERCISES.values() for part in each.own_parts for sheet in part.sheets)
    return {sheet.name: sheet for sheet in (*sheets, *others) if isinstance(sheet, InputSheet | SettingsSheet)}


@cache
def _examples() -> dict[str, list[Rows]]:
    """By sheet: that of the template for everything, and then that of the exercise's own, if it differs."""
    found = defaultdict[str, list[Rows]](list)
    for tables in (ASSESSMENT.tables(), *(exercise.example() for exercise in EXERCISES.values())):
        for name, rows in tables.items():
            found[name] += [rows] * (rows not in found[name])
    return dict(found)


@cache
def _fictional_names() -> set[Cell]:
    tables = (rows for examples in _examples().values() for rows in examples)
    return {cell for rows in tables for cell in (*rows[0], *(row[0] for row in rows))}


def _has_real_banks(grids: Mapping[str, Grid], exercises: Sequence[Exercise]) -> bool:
    """A list that cannot be read tells nothing; the run will say what is wrong with it."""
    with collect_warnings(), ledger.keeping():  # this reading is none of the run's
        for exercise in exercises:
            for table, read in exercise.bank_lists.items():
                grid = grids.get(exercise.reads[table][0])
                with suppress(InputError):
                    if grid is not None and not {*read(grid), ""} <= {*_fictional_names(), ""}:
                        return True
    return False


def _table(name: str, grid: Grid) -> Grid:
    sheet = _declared().get(name)
    if isinstance(sheet, SettingsSheet) or (sheet and sheet.origin in ("standard", "choices")):
        return grid
    for example in _examples().get(name, ()):
        if sheet and sheet.origin == "banks" and (own := own_banks(grid, example)) is not grid:
            return own
        is_pasted_over = sheet and sheet.origin == "banks" and not grid.ends_with(example[-2:])
        if not is_pasted_over and (place := example_figures(grid, example)):
            return Cleaned.of(grid, [], f"{place} still holds the fictional example's figures")
    return grid


def _edited(grids: Mapping[str, Grid]) -> Iterator[tuple[str, Grid]]:
    """A short list, such as that of scenarios, may keep rows of the example by choice. They are only named."""
    for name, grid in grids.items():
        sheet = _declared().get(name)
        if not isinstance(sheet, InputSheet) or sheet.origin in ("standard", "choices"):
            continue
        if rows := sorted({row for example in _examples().get(name, ()) for row in rows_left(grid, example)}):
            places = listing((str(grid.top + row + 1) for row in rows), 6)
            said = f"rows {places}, which were" if rows[1:] else f"row {places}, which was"
            yield name, Cleaned.of(grid, grid.rows, f"{grid.source} still holds the fictional example's {said} used")


def _settings_left(sheet: SettingsSheet, grid: Grid) -> Iterator[tuple[str, Position]]:
    """The assumptions whose values are the example's own, each with its cell."""
    known = sheet.assumptions.choice()
    values = {(name, plain(value)) for rows in _examples().get(sheet.name, ()) for name, value in sheet.fictional(rows)}
    for row, (label, value, *_) in ((row, columns) for row, columns in grid.filled.items() if len(columns) > 1):
        name = known.find(grid.text(row, label)) or known.find(grid.text(row, grid.filled[row][-1]))
        if name and (name, plain(grid.cell(row, value))) in values:
            yield name, (row, value)


def _settings(grids: Mapping[str, Grid], has_leftovers: bool) -> Iterator[tuple[str, Grid]]:
    """What describes the example is blanked. Its other values may be the user's choice, so they are only named."""
    sheets = {name: sheet for name in grids if isinstance(sheet := _declared().get(name), SettingsSheet)}
    left = {name: dict(_settings_left(sheet, grids[name])) for name, sheet in sheets.items()}
    is_untouched = any(key in found for found in left.values() for key in _UNMISTAKABLE)
    is_in_doubt = any(found.keys() & _DESCRIBING and found.keys() - _DESCRIBING for found in left.values())
    for name, found in left.items() if is_untouched or is_in_doubt or has_leftovers else ():
        blanked = [key for key in found if is_untouched and key in _UNMISTAKABLE + _DESCRIBING]
        ends = {"left out": blanked, "used": [key for key in found if key not in blanked]}
        labels = {key: f'"{sheets[name].assumptions.labels[key].text}"' for key in found}
        said = [
            f"{listing(map(labels.__getitem__, keys))}, which {'were' if keys[1:] else 'was'} {end}"
            for end, keys in ends.items()
            if keys
        ]
        if said:
            remark = f"{grids[name].source} still holds the fictional example's {'; and its '.join(said)}"
            yield name, Cleaned.without_cells(grids[name], [found[key] for key in blanked], remark)


def without_example(sheets: Sheets, exercises: Sequence[Exercise]) -> Sheets:
    """Of the sheets that these exercises read. Any mapping must have been applied."""
    usual = {
        word_key(alias): names[0] for exercise in exercises for names in exercise.reads.values() for alias in names
    }
    wanted = [exercise for exercise in exercises if exercise.is_wanted(sheets)]
    grids, said = dict[str, Grid](), dict[str, list[str]]()
    names = {name: usual[word_key(name)] for exercise in wanted for name in exercise.find_sheets(sheets).values()}
    for name, table in names.items():
        with suppress(InputError), collect_warnings() as said[table]:
            grids[table] = sheets[name]()
    filled = {name: grid for name, grid in grids.items() if not holds_nothing(grid)}
    own = {name: _table(name, grid) for name, grid in filled.items()}
    cleaned = {name: grid for name, grid in own.items() if grid is not grids[name]}
    cleaned |= _edited({name: grid for name, grid in filled.items() if cleaned and name not in cleaned})
    cleaned |= _settings(filled, bool(cleaned))
    if cleaned and _has_real_banks({name: own[name] if own[name].rows else grids[name] for name in own}, wanted):
        grids |= cleaned

    def read(table: str) -> Grid:
        """The warnings of the first reading were held back for the exercise that asks for the table."""
        while said[table]:
            warn(said[table].pop(0))
        return grids[table]

    return sheets | {name: partial(read, table) for name, table in names.items() if table in grids}
