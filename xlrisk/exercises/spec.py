"""How an exercise is declared, and how it finds its sheets."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing, nearest, warn
from xlrisk.exercises.chapters import chapter
from xlrisk.exercises.findings import Readings, examine
from xlrisk.exercises.template import Template
from xlrisk.report.content import Report
from xlrisk.report.outline import Outline
from xlrisk.tables.cells import Cell, Grid, Rows, word_key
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

    needs: the tables without one of which nothing can run. `build` raises `MissingDataError` if still nothing can.
    readings: all that `build` reads of its input, without the calculating.
    bank_lists: a reader for each table that says which banks there are, whose names a publication must not hold.
    example: the input sheets of a fictional system. `quick` has the assumptions that make it run soonest.
    screened: the input less the banks with bad rows, if the exercise can leave such banks out.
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

    def is_wanted(self, present: Collection[str]) -> bool:
        return any(word_key(name) in map(word_key, present) for table in self.needs for name in self.sheets[table])

    def can_run(self, sound: Collection[str]) -> bool:
        return any(each.issubset(sound) for each in self.enough) if self.enough else bool(sound)

    def _absence(self, *tables: str) -> str:
        names = [self.sheets[table][0] for table in tables]
        files = (f"{name.lower().replace(' ', '_').replace('-', '_')}.csv" for name in names)
        return f"There is no sheet {' or '.join(names)} (in a folder, {' or '.join(files)})"

    def find_sheets(self, present: Collection[str]) -> dict[str, str]:
        return find_sheets({**self.sheets, **self.borrowed}, present)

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
        return Inputs(self.title, {table: sheets[name]() for table, name in found.items()}, lacking, warnings)

    def readings_of(self, sheets: Sheets, leave_out_bad_banks: bool = False) -> Readings:
        inputs = replace(self._inputs(sheets, []), leave_out_bad_banks=leave_out_bad_banks)
        yield from self.readings(self.screened(inputs) if leave_out_bad_banks and self.screened else inputs)

    def run(self, sheets: Sheets, leave_out_bad_banks: bool = False) -> Report:
        """Wrong data raises every problem that the input has, and not just the first that the run meets."""
        with collect_warnings() as warnings:
            inputs = replace(self._inputs(sheets, warnings), leave_out_bad_banks=leave_out_bad_banks)
            try:
                report = self.build(inputs)
            except MissingDataError:
                raise
            except InputError as error:
                problems = [*examine(self.readings(inputs)).problems, *str(error).splitlines()]
                raise InputError("\n".join(dict.fromkeys(problems))) from error
        given = [self.sheets[table][0] for table in inputs.tables if table not in ("assumptions", *self.borrowed)]
        return replace(report, warnings=warnings, chapters=[chapter(self.title, report, self.outline, given)])
