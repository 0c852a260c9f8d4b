"""An exercise's assumptions, declared once: as typed values, as their input sheet and as a table of the report."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from types import NoneType
from typing import Any, ClassVar, Self, dataclass_transform, get_args

from xlrisk.errors import InputError, collect_warnings, listing
from xlrisk.functions.spec import Argument
from xlrisk.report.content import Column, Row
from xlrisk.report.formats import Format
from xlrisk.report.public import Own
from xlrisk.tables.cells import Cell, Grid, Rows, as_text, is_blank
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.values import TEXT, Choice, Flag, Kind, Number

COLUMNS = (Column("Assumption"), Column("Value", Format.DECIMAL), Column("From"), Column("Meaning"))


def origin(is_given: bool) -> str:
    return Own("input" if is_given else "default")


def _format(kind: object, value: object) -> Format | None:
    if not isinstance(kind, Number):
        return None
    if kind.fraction or kind.amount:
        return Format.FINE_PERCENT if kind.fraction else Format.AMOUNT
    is_fine = isinstance(value, float) and round(value, 1) != value
    return Format.COUNT if kind.whole else Format.FINE_DECIMAL if is_fine else Format.DECIMAL


def _in_words(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value


@dataclass(frozen=True)
class Label:
    """What a sheet calls an assumption. Workbooks store the text, so it stays once it is released."""

    text: str
    group: str
    is_expert: bool = False


@dataclass(frozen=True)
class Group:
    """The assumptions of one test. Call it for the label of one of them."""

    heading: str

    def __call__(self, text: str) -> Label:
        return Label(text, self.heading)

    def expert(self, text: str) -> Label:
        return Label(text, self.heading, True)


REPORT, SIMULATION = Group("The report"), Group("Simulation")
FOR_EXPERTS = "For experts"
NAME_COLUMN = "short name"
SHARED = "register_assumptions"  # the table of the sheet Assumptions, for an exercise that has another


def assume_as(label: Label, argument: Argument, shared: str = "", **changes: Any) -> Any:
    """A field of `Assumptions` that is a function's argument, but for these `changes`. It takes the field's name.

    shared: its name on the sheet Assumptions, which gives it unless the exercise's own sheet has a row for it.
    """
    argument = replace(argument, **changes)
    return field(default=argument.default, metadata={"argument": argument, "label": label, "shared": shared})


def assume(label: Label, help: str, kind: Kind[Any], default: float | bool | str | None = None) -> Any:
    """A field of `Assumptions` that no function has."""
    return assume_as(label, Argument("", help, kind, default))


def _fits(argument: Argument, annotation: object) -> bool:
    """Whether the annotation allows all that the field can hold. A choice may be a `Literal` of its options."""
    kind, allowed = argument.kind, set(get_args(annotation) or [annotation])
    if isinstance(kind, Choice) and allowed == set(kind.options):
        return argument.default is not None
    read = (int if kind.whole else float) if isinstance(kind, Number) else bool if isinstance(kind, Flag) else str
    return read in allowed and (argument.default is not None or NoneType in allowed)


@dataclass_transform(kw_only_default=True, frozen_default=True)
@dataclass(frozen=True, kw_only=True)
class _Declared:
    """A subclass is a frozen dataclass. Its annotations are held against its kinds, which mypy cannot see."""

    declared: ClassVar[dict[str, Argument]]
    labels: ClassVar[dict[str, Label]]
    shared: ClassVar[dict[str, str]]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)
        cls.declared, cls.labels, cls.shared = {}, {}, {}
        for each in (each for each in fields(cls) if "argument" in each.metadata):
            cls.declared[each.name] = argument = replace(each.metadata["argument"], name=each.name)
            cls.labels[each.name] = each.metadata["label"]
            cls.shared |= {each.name: each.metadata["shared"]} if each.metadata["shared"] else {}
            if not _fits(argument, each.type):
                raise TypeError(f"{cls.__name__}.{each.name} is {argument.kind}, which its annotation does not allow")


class Assumptions(_Declared):
    """Declare each with `assume` or `assume_as`. The sheet lists those of the bases first, from the last base."""

    _places: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def choice(cls) -> Choice:
        """Each is known by its name and by its label."""
        return Choice("an assumption", tuple(cls.declared), {label.text: name for name, label in cls.labels.items()})

    @classmethod
    def _names(cls, table: Table, known: Choice, ignore_others: bool) -> list[str | None]:
        """For each row, its assumption. A label that has been reworded is known by the name beside it."""
        headings = {FOR_EXPERTS, *(label.group for label in cls.labels.values())}
        has_names, names = table.has(NAME_COLUMN), list[str | None]()
        beside = table.cells(NAME_COLUMN) if has_names else [None] * len(table.rows)
        rows = zip(table.cells("assumption"), beside, table.cells("value"), strict=True)
        for index, (label, other, value) in enumerate(rows):
            name = known.find(as_text(label)) or known.find(as_text(other))
            is_heading = is_blank(value) and is_blank(other) and (has_names or as_text(label) in headings)
            names.append(name if name or is_heading or ignore_others else table.value(index, "assumption", known))
        table.flag_repeats(names, "assumption", "this name")
        return names

    @classmethod
    def _listed(cls, grid: Grid | None, known: Choice, ignore_others: bool = False) -> dict[str, tuple[Any, str]]:
        """Each value with its place. One that may be blank, and is, has no place."""
        found: dict[str, tuple[Any, str]] = {}
        if grid is not None:
            with suppress(EmptyTableError), Table(grid, "assumption") as table:
                names = cls._names(table, known, ignore_others)
                for index, (name, cell) in enumerate(zip(names, table.cells("value"), strict=True)):
                    if name and is_blank(cell) and cls.declared[name].default is None:
                        found[name] = None, ""
                    elif name:
                        value = table.value(index, "value", cls.declared[name].kind)  # type: ignore[arg-type]
                        found[name] = value, table.grid.place(table.rows[index], table.column("value"))
        return found

    @classmethod
    def _shared_in(cls, grid: Grid | None, wanted: Iterable[str]) -> dict[str, tuple[Any, str]]:
        there = {text: name for name in wanted for text in (cls.shared[name], cls.labels[name].text)}
        return cls._listed(grid, Choice("", (), there), ignore_others=True)

    @classmethod
    def shared_part(cls, grid: Grid) -> Grid:
        """The sheet Assumptions with these alone, so that a change to any other leaves their exercise's input the same.

        It is the whole sheet if they have an error or a doubt, or would not read the same.
        """
        with suppress(InputError), collect_warnings() as doubts:
            found = cls._shared_in(grid, cls.shared)
            rows: Rows = [[cls.shared[name], _in_words(value)] for name, (value, _) in found.items()]
            places = [grid.source, *(place for _, place in found.values())]
            part = grid.derived([["assumption", "value"], *rows], lambda row, _: places[row])
            if cls._shared_in(part, cls.shared) == found and not doubts:
                return part
        return grid

    @classmethod
    def read(cls, grid: Grid | None, shared: Grid | None = None) -> Self:
        """From their sheet. One that it leaves out comes from the `shared` sheet, or else takes its default."""
        found = cls._listed(grid, cls.choice())
        found |= cls._shared_in(shared, [name for name in cls.shared if name not in found])
        places = {name: place for name, (_, place) in found.items() if place}
        return cls(**{name: value for name, (value, _) in found.items()}, _places=places)

    @classmethod
    def of(cls, tables: Mapping[str, Grid]) -> Self:
        """From the tables of an exercise that borrows the sheet Assumptions."""
        return cls.read(tables.get("assumptions"), tables.get(SHARED))

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From a formula's arguments. Each that is no table must be an assumption."""
        return cls(**{name: value for name, value in arguments.items() if not isinstance(value, Grid | None)})

    def place(self, name: str) -> str:
        """The cell that gave this assumption; nothing for a default."""
        return self._places.get(self.declared[name].name, "")

    @classmethod
    def sheet_rows(cls, **chosen: Cell) -> Rows:
        """Their input sheet, with each at its default unless another value is `chosen`."""
        if strangers := chosen.keys() - cls.declared.keys():
            raise TypeError(f"{cls.__name__} has no {listing(strangers)}")
        rows: Rows = [
            [name, _in_words(chosen.get(name, each.default)), each.help] for name, each in cls.declared.items()
        ]
        return [["assumption", "value", "meaning"], *rows]

    @classmethod
    def own_rows(cls, **chosen: Cell) -> Rows:
        """The same, in a workbook whose sheet Assumptions gives those that are shared."""
        return [row for row in cls.sheet_rows(**chosen) if row[0] not in cls.shared]

    def report_rows(self) -> list[Row]:
        """For a table with `COLUMNS`."""
        rows = []
        for name, each in self.declared.items():
            if name != "title":
                value = getattr(self, name)
                shown = Own("not given") if value is None else _in_words(value)
                if isinstance(shown, str) and (isinstance(each.kind, Flag | Choice) or value == each.default):
                    shown = Own(shown)  # the user can only choose among xlrisk's words
                rows.append(
                    Row([name, shown, origin(name in self._places), each.help], format=_format(each.kind, value))
                )
        return rows


TITLE = Argument("title", "The title of the report.", TEXT)
UNIT = Argument("unit", 'The unit of all amounts, such as "USD million".', TEXT)


class Titled(Assumptions):
    """What the assumptions of most exercises start with."""

    title: str | None = assume_as(REPORT("Title"), TITLE)
    unit: str | None = assume_as(REPORT("Unit of amounts"), UNIT, "unit")
