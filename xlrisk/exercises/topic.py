"""What a topic offers to the catalogue."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from xlrisk.exercises.spec import Exercise
from xlrisk.exercises.template import SettingsSheet
from xlrisk.functions.spec import Function
from xlrisk.report.content import Report
from xlrisk.report.outline import Outline
from xlrisk.tables.cells import Rows
from xlrisk.tables.files import Sheets

# From the exercises' reports, and a line for each exercise without one, to the sheets across them
Across = Callable[[Sequence[Report], Sequence[str]], Report]


@dataclass(frozen=True)
class Assessment:
    """What sets the exercises side by side, after they have run.

    settings: its sheet in every template. wanted_sheets: those that it reads, of the sheets present.
    prepare: reads them, before any exercise has run.
    record: the result sheet that the next report is compared with. previous: the name of that sheet as an input.
    copy: the result sheet that keeps the record which a run has compared itself with and replaced.
    with_previous: the input, with an earlier report's record as one more sheet.
    example: the demo's input. tables: the sheets of it that the template for everything starts with.
    """

    name: str
    settings: SettingsSheet
    wanted_sheets: Callable[[Collection[str]], list[str]]
    prepare: Callable[[Sheets], Across]
    record: str
    previous: str
    copy: str
    with_previous: Callable[[Sheets, Path], Sheets]
    example: Callable[[], Sheets]
    tables: Callable[[], Mapping[str, Rows]]
    outline: Outline


@dataclass(frozen=True)
class Topic:
    functions: Sequence[Function] = ()
    exercise: Exercise | None = None
    assessment: Assessment | None = None
