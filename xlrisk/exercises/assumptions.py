"""An exercise's assumptions, declared once: as typed values, as their input sheet and as a table of the report."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from types import NoneType
from typing import Any, ClassVar, Self, dataclass_transform, get_args

from xlrisk.errors import listing
from xlrisk.functions.spec import Argument
from xlrisk.report.content import Column, Row
from xlrisk.report.formats import Format
from xlrisk.tables.cells import Cell, Grid, Rows, is_blank
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.values import TEXT, Choice, Flag, Kind, Number

COLUMNS = (Column("Assumption"), Column("Value", Format.DECIMAL), Column("From"), Column("Meaning"))


def origin(is_given: bool) -> str:
    return "input" if is_given else "default"


def _format(kind: object, value: object) -> Format | None:
    if not isinstance(kind, Number):
        return None
    if kind.fraction or kind.amount:
        return Format.FINE_PERCENT if kind.fraction else Format.AMOUNT
    is_fine = isinstance(value, float) and round(value, 1) != value
    return Format.COUNT if kind.whole else Format.FINE_DECIMAL if is_fine else Format.DECIMAL


def _in_words(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def assume_as(argument: Argument, **changes: Any) -> Any:
    """A field of `Assumptions` that is a function's argument, but for these `changes`. It takes the field's name."""
    argument = replace(argument, **changes)
    return field(default=argument.default, metadata={"argument": argument})


def assume(help: str, kind: Kind[Any], default: float | bool | str | None = None) -> Any:
    """A field of `Assumptions` that no function has."""
    return assume_as(Argument("", help, kind, default))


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

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)
        cls.declared = {}
        for each in (each for each in fields(cls) if "argument" in each.metadata):
            cls.declared[each.name] = argument = replace(each.metadata["argument"], name=each.name)
            if not _fits(argument, each.type):
                raise TypeError(f"{cls.__name__}.{each.name} is {argument.kind}, which its annotation does not allow")


class Assumptions(_Declared):
    """Declare each with `assume` or `assume_as`. The sheet lists those of the bases first, from the last base."""

    _places: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, grid: Grid | None, ignore_others: bool = False) -> Self:
        """From their sheet. One that it leaves out takes its default."""
        values: dict[str, Any] = {}
        places: dict[str, str] = {}
        if grid is not None:
            with suppress(EmptyTableError), Table(grid, "assumption") as table:
                known = Choice("an assumption", tuple(cls.declared))
                names = list(map(known.find, table.labels())) if ignore_others else table.labels(known)
                for index, (name, cell) in enumerate(zip(names, table.cells("value"), strict=True)):
                    if name and not (is_blank(cell) and cls.declared[name].default is None):
                        values[name] = table.value(index, "value", cls.declared[name].kind)  # type: ignore[arg-type]
                        places[name] = table.grid.place(table.rows[index], table.column("value"))
        return cls(**values, _places=places)

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From a formula's arguments. Each that is no table must be an assumption."""
        return cls(**{name: value for name, value in arguments.items() if not isinstance(value, Grid | None)})

    def given(self, name: str, value: Any, place: str) -> Self:
        """With one more that was given, at `place`."""
        return replace(self, **{name: value}, _places={**self._places, name: place})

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

    def report_rows(self) -> list[Row]:
        """For a table with `COLUMNS`."""
        rows = []
        for name, each in self.declared.items():
            if name != "title":
                value = getattr(self, name)
                shown = "not given" if value is None else _in_words(value)
                rows.append(
                    Row([name, shown, origin(name in self._places), each.help], format=_format(each.kind, value))
                )
        return rows


TITLE = Argument("title", "The title of the report.", TEXT)
UNIT = Argument("unit", 'The unit of all amounts, such as "USD million".', TEXT)


class Titled(Assumptions):
    """What the assumptions of most exercises start with."""

    title: str | None = assume_as(TITLE)
    unit: str | None = assume_as(UNIT)
