"""How a template is declared: its sheets and formulas as data. `xlrisk.excel` draws them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from xlrisk.exercises.assumptions import Assumptions
from xlrisk.functions.spec import Function
from xlrisk.tables.cells import Cell, Rows

LIVE_BANKS = 200  # the most on a live sheet
HEIGHT = LIVE_BANKS + 2  # with the header and the system


def data_name(sheet: str) -> str:
    """The name that covers the whole sheet, so that pasted data cannot outgrow a formula."""
    return re.sub(r"\W", "_", sheet) + "_data"


@dataclass(frozen=True)
class InputSheet:
    """A table to paste into, under two lines of guidance.

    usual: the kind of any column but the first that `kinds` does not name. open_ended: users add columns.
    header: that of the blank sheet, if the example has none, or names its own banks or sectors there.
    origin: what its first contents are. A standard stays when the example goes. Beside real banks, the example's
        choices are still read, its figures are not, and a table of banks loses only the example's rows and columns.
    """

    name: str
    title: str
    guide: str
    hint: str
    usual: object
    kinds: Mapping[str, object] = field(default_factory=dict)
    open_ended: bool = False
    header: Sequence[str] = ()
    origin: Literal["figures", "banks", "choices", "standard"] = "figures"

    def blank(self, example: Rows) -> Rows:
        return example if self.origin == "standard" else [list(self.header or example[0])]


@dataclass(frozen=True)
class SettingsSheet:
    """kept: those whose values in the example are not its own, and so stay when it goes.

    is_named: whether each value's cell is named after its assumption. Only one of that name can be in a workbook.
    """

    name: str
    assumptions: type[Assumptions]
    hint: str
    guide: str = "Change the values in blue."
    kept: Sequence[str] = ()
    is_named: bool = True

    def _defaults(self) -> dict[Cell, Cell]:
        return {row[0]: row[1] for row in self.assumptions.sheet_rows()}

    def fictional(self, example: Rows) -> list[tuple[str, Cell]]:
        """The example's own values."""
        usual = self._defaults()
        return [(str(name), value) for name, value, _ in example if name not in self.kept and value != usual[name]]

    def blank(self, example: Rows) -> Rows:
        usual = self._defaults()
        return [[name, value if name in self.kept else usual[name], meaning] for name, value, meaning in example]


@dataclass(frozen=True)
class Call:
    """A formula on the sheet Formulas.

    texts: each argument's text, which is a name of the workbook, a value or an earlier call's formula. Those at the
        end may be left out.
    width: the columns that do not depend on optional data.
    """

    function: Function
    texts: Mapping[str, str]
    width: int
    show: str = "banks"

    @property
    def arguments(self) -> dict[str, str]:
        """In the formula's order."""
        texts, names = {**self.texts, "show": f'"{self.show}"'}, [each.name for each in self.function.arguments]
        last = max(at for at, name in enumerate(names) if name in texts)
        return {name: texts[name] for name in names[: last + 1]}

    @property
    def formula(self) -> str:
        return f"{self.function.name}({', '.join(self.arguments.values())})"


@dataclass(frozen=True)
class LiveTables:
    """A live sheet with the results of two calls, by their labels: a summary, and under `heading` one by bank."""

    name: str
    title: str
    guide: str
    summary: str
    heading: str
    banks: str


@dataclass(frozen=True)
class LiveTable:
    """A live sheet with one call's result. The column `marked` is red where it is above zero."""

    name: str
    title: str
    guide: str
    call: str
    marked: str


@dataclass(frozen=True)
class LiveOverview:
    """A live sheet with one `column` of every call that has it, in red where the call's `marked` is above zero.

    choices: what the user may type, as the name live_<what>; each starts as this sheet's row and column.
    """

    name: str
    title: str
    guide: str
    column: str
    marked: str
    choices: Mapping[str, tuple[str, int, int]]


TemplateSheet = InputSheet | SettingsSheet | LiveTables | LiveTable | LiveOverview


@dataclass(frozen=True)
class Method:
    """A line of the sheet Start. It needs all of `needs`, each a sheet, or columns of one as in "Banks: rwa, car".

    Of those that a comma or "or" separates, one will do.
    """

    name: str
    needs: Sequence[str]

    @property
    def choices(self) -> list[list[tuple[str, str]]]:
        """For each need, the sheets that meet it, each with its column or with nothing."""
        ways = ([way.partition(": ") for way in need.split(" or ")] for need in self.needs)
        return [[(sheet, column) for sheet, _, columns in way for column in columns.split(", ")] for way in ways]

    @property
    def sheets(self) -> set[str]:
        return {sheet for choices in self.choices for sheet, _ in choices}


@dataclass(frozen=True)
class Part:
    """Sheets that stand together, under tabs of one colour, and the methods that they are for."""

    heading: str
    sheets: Sequence[TemplateSheet]
    methods: Sequence[Method] = ()


@dataclass(frozen=True)
class Template:
    """steps: follow those that every Start sheet has. sheets: those after Start. tables: their example.

    headers, formats: of the columns of results that the usual ones do not suit.
    """

    title: str
    subtitle: str
    steps: Sequence[tuple[str, str]]
    sheets: Sequence[TemplateSheet]
    tables: Callable[[], Mapping[str, Rows]]
    calls: Mapping[str, Call]
    headers: Mapping[str, str] = field(default_factory=dict)
    formats: Mapping[str, str] = field(default_factory=dict)

    @property
    def inputs(self) -> list[InputSheet | SettingsSheet]:
        return [sheet for sheet in self.sheets if isinstance(sheet, InputSheet | SettingsSheet)]
