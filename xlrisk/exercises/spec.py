"""How an exercise is declared, and how it finds its sheets."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing, nearest, warn
from xlrisk.exercises.assumptions import SHARED
from xlrisk.exercises.chapters import chapter
from xlrisk.exercises.findings import Readings, examine
from xlrisk.exercises.leftovers import ADVICE, Cleaned
from xlrisk.exercises.reuse import built
from xlrisk.exercises.template import Part, SettingsSheet, Template
from xlrisk.report.content import Report
from xlrisk.report.outline import Outline
from xlrisk.tables.cells import Cell, Grid, Rows, word_key
from xlrisk.tables.emptiness import holds_nothing
from xlrisk.tables.files import Sheets
from xlrisk.tables.table import Table


def find_sheets(tables: Mapping[str, tuple[str, ...]], present: Collection[str]) -> dict[str, str]:
    """The sheet that holds each table, given the names that it may have."""
    found = {}
    for table, names in tables.items():
        matches = [sheet for sheet in present if word_key(sheet) in map(word_key, names)]
        if len(matches) > 1:
            raise InputError(f"{listing(matches)} are both named as the sheet {names[0]}; keep one")
        if matches:
            found[table] = matches[0]
    return found


def _emptiness(grid: Grid) -> str:
    return grid.remark if isinstance(grid, Cleaned) and not grid.rows else f"{grid.source} has no rows under its header"


def _warn_of_leftovers(grids: Iterable[Grid]) -> None:
    cleaned = [grid for grid in grids if isinstance(grid, Cleaned)]
    remarks = [grid.remark for grid in cleaned if grid.rows]
    if whole := [grid.source for grid in cleaned if not grid.rows]:
        remarks.append(f"Left out for holding figures of the fictional example: {listing(whole, 20)}")
    if remarks:
        warn(". ".join([*remarks, ADVICE]))


def bank_column(grid: Grid) -> list[str]:
    """The usual reader among `bank_lists`."""
    return Table(grid, "bank").texts("bank")


@dataclass(frozen=True)
class Inputs:
    """title: the exercise's. tables: those found. lacking: what to say of each that was not.
    warnings: those raised so far.
    """

    title: str
    tables: Mapping[str, Grid]
    lacking: Mapping[str, str]
    warnings: list[str]
    leave_out_bad_banks: bool = False


@dataclass(frozen=True)
class Exercise:
    """`sheets` gives each table the names that its sheet may have, the usual one first.

    build: its report must follow from the `Inputs` alone, since the server reuses it for equal ones.
    needs: the tables without one of which nothing can run. `build` raises `MissingDataError` if still nothing can.
    readings: all that `build` reads of its input, without the calculating.
    bank_lists: a reader for each table that says which banks there are, whose names a publication must not hold.
    example: the input sheets of a fictional system. `quick` has the assumptions that make it run soonest.
    screened: the input less the banks with bad rows, if the exercise can leave such banks out.
    template: a workbook for it alone. parts: its sheets in the template for everything; otherwise those of `template`.
    borrowed: like `sheets`, for those of another exercise, which it reads if they are there and never asks for.
    enough: sets of readings, of which one must be sound for any test to run. Without it, any one reading will do.
    """

    name: str
    title: str
    help: str
    sheets: Mapping[str, tuple[str, ...]]
    needs: tuple[str, ...]
    build: Callable[[Inputs], Report]
    readings: Callable[[Inputs], Readings]
    bank_lists: Mapping[str, Callable[[Grid], Iterable[str]]]
    example: Callable[[], Mapping[str, Rows]]
    quick: Mapping[str, Cell] = field(default_factory=dict)
    template: Template | None = None
    screened: Callable[[Inputs], Inputs] | None = None
    borrowed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    enough: tuple[set[str], ...] = ()
    outline: Outline = field(default_factory=Outline)
    parts: Sequence[Part] = ()

    @property
    def own_parts(self) -> Sequence[Part]:
        return self.parts or ([Part(self.title, self.template.inputs)] if self.template else [])

    @property
    def reads(self) -> dict[str, tuple[str, ...]]:
        return {**self.sheets, **self.borrowed}

    def has_data(self, sheets: Sheets) -> bool:
        """Whether a sheet that it needs holds more than a header. One that cannot be read does.

        Assumptions are no data. Where they ask for the exercise, its data is on the sheets that it borrows.
        """
        found = find_sheets({table: self.sheets[table] for table in self.needs}, sheets)
        if found.pop("assumptions", None):
            found |= find_sheets({"register": self.borrowed.get("register", ())}, sheets)
        try:
            return not all(holds_nothing(sheets[name]()) for name in found.values())
        except InputError:
            return True

    def is_wanted(self, present: Collection[str]) -> bool:
        return any(word_key(name) in map(word_key, present) for table in self.needs for name in self.sheets[table])

    def can_run(self, sound: Collection[str]) -> bool:
        return any(each.issubset(sound) for each in self.enough) if self.enough else bool(sound)

    def _absence(self, *tables: str) -> str:
        names = [self.sheets[table][0] for table in tables]
        files = (f"{name.lower().replace(' ', '_').replace('-', '_')}.csv" for name in names)
        return f"There is no sheet {' or '.join(names)} (in a folder, {' or '.join(files)})"

    def find_sheets(self, present: Collection[str]) -> dict[str, str]:
        return find_sheets(self.reads, present)

    def _inputs(self, sheets: Sheets, warnings: list[str]) -> Inputs:
        if not self.is_wanted(sheets):
            near = [match for table in self.needs if (match := nearest(self.sheets[table][0], list(sheets), 0.8))]
            raise MissingDataError(self._absence(*self.needs) + (f'; is it "{near[0]}"?' if near else ""))
        found = self.find_sheets(sheets)
        unused = [name for name in sheets if name not in found.values()]
        lacking = {table: self._absence(table) for table in self.sheets if table not in found}
        for name, *aliases in (self.sheets[table] for table in lacking):
            others = [other for other in unused if word_key(other) != word_key(f"{name} used")]
            if match := next(filter(None, (nearest(each, others, cutoff=0.8) for each in (name, *aliases))), None):
                warn(f'"{match}" was not read. If it is meant to be the sheet {name}, rename it.')
        grids = {table: sheets[name]() for table, name in found.items()}
        empty = {table: _emptiness(grid) for table, grid in grids.items() if holds_nothing(grid)}
        if "assumptions" in self.needs:  # its sheet asks for the exercise by being there
            empty.pop("assumptions", "")
        if all(table in empty for table in self.needs if table in grids):
            raise MissingDataError(next(empty[table] for table in self.needs if table in empty))
        _warn_of_leftovers(grid for table, grid in grids.items() if table in self.sheets)
        tables = {table: grid for table, grid in grids.items() if table not in empty}
        settings = [sheet for part in self.own_parts for sheet in part.sheets if isinstance(sheet, SettingsSheet)]
        if SHARED in tables and len(settings) == 1:
            tables[SHARED] = settings[0].assumptions.shared_part(tables[SHARED])
        return Inputs(self.title, tables, lacking | empty, warnings)

    def readings_of(self, sheets: Sheets, leave_out_bad_banks: bool = False) -> Readings:
        inputs = replace(self._inputs(sheets, []), leave_out_bad_banks=leave_out_bad_banks)
        yield from self.readings(self.screened(inputs) if leave_out_bad_banks and self.screened else inputs)

    def run(self, sheets: Sheets, leave_out_bad_banks: bool = False) -> Report:
        """Wrong data raises every problem that the input has, and not just the first that the run meets."""
        with collect_warnings() as warnings:
            inputs = replace(self._inputs(sheets, warnings), leave_out_bad_banks=leave_out_bad_banks)
            try:
                report = built(self.name, self.build, inputs, warnings)
            except MissingDataError:
                raise
            except InputError as error:
                problems = [*examine(self.readings(inputs)).problems, *str(error).splitlines()]
                raise InputError("\n".join(dict.fromkeys(problems))) from error
        given = [self.sheets[table][0] for table in inputs.tables if table not in ("assumptions", *self.borrowed)]
        return replace(report, warnings=warnings, chapters=[chapter(self.title, report, self.outline, given)])
