"""How a template is declared: its sheets and formulas as data. `xlrisk.excel` draws them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from xlrisk.exercises.assumptions import Assumptions
from xlrisk.functions.spec import Function
from xlrisk.tables.cells import Rows

LIVE_BANKS = 200  # the most on a live sheet
HEIGHT = LIVE_BANKS + 2  # with the header and the system


def data_name(sheet: str) -> str:
    """The name that covers the whole sheet, so that pasted data cannot outgrow a formula."""
    return re.sub(r"\W", "_", sheet) + "_data"


@dataclass(frozen=True)
class InputSheet:
    """A table to paste into, under two lines of guidance.

    usual: the kind of any column but the first that `kinds` does not name. open_ended: users add columns.
    """

    name: str
    title: str
    guide: str
    hint: str
    usual: object
    kinds: Mapping[str, object] = field(default_factory=dict)
    open_ended: bool = False


@dataclass(frozen=True)
class SettingsSheet:
    """Each value's cell is named after its assumption."""

    name: str
    assumptions: type[Assumptions]
    hint: str
    guide: str = "Change the values in blue."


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
    """A live sheet with one `column` of every call that has it, in red where it is below the name `minimum`.

    choices: what the user may type, as the name live_<what>; each starts as this sheet's row and column.
    """

    name: str
    title: str
    guide: str
    column: str
    minimum: str
    choices: Mapping[str, tuple[str, int, int]]


TemplateSheet = InputSheet | SettingsSheet | LiveTables | LiveTable | LiveOverview


@dataclass(frozen=True)
class Template:
    """steps: follow those that every Start sheet has. sheets: those after Start. tables: their first contents.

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
