"""What an exercise offers to the report as a whole: its front page, and the order of its sheets."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from typing import Self


class Pick(Enum):
    """A row whose label is not known beforehand. FIRST passes over totals, and TOTAL is the last of them."""

    FIRST = auto()
    LAST = auto()
    TOTAL = auto()
    LOWEST = auto()
    HIGHEST = auto()


@dataclass(frozen=True)
class KeyFigure:
    """A cell of a result sheet. The front page quotes it, and so can show nothing that the report does not.

    table: its title. column: its header, after any group, as in "Premium: Amount".
    by: the column that is LOWEST or HIGHEST, if it is another.
    case: how the row's label is worded beside the figure.
    """

    label: str
    sheet: str
    table: str
    column: str
    row: str | Pick
    by: str = ""
    case: str = "{}"


@dataclass(frozen=True)
class Outline:
    """Every sheet that an exercise may write, as `main` or among the `annexes`. Its summary is always a main one.

    figures, charts: for the front page, the most telling first. A chart is given by its sheet and title.
    Those that a run does not have are passed over.
    """

    main: Sequence[str] = ()
    annexes: Sequence[str] = ()
    figures: Sequence[KeyFigure] = ()
    charts: Sequence[tuple[str, str]] = ()
    example_banks: Collection[str] = ()

    @property
    def sheets(self) -> list[str]:
        return [*self.main, *self.annexes]


@dataclass(frozen=True)
class Front:
    """An exercise's sentences on the front page. The `cautions` are never cut to make room."""

    verdict: Sequence[str] = ()
    cautions: Sequence[str] = ()

    def reworded(self, word: Callable[[str], str]) -> Self:
        """A sentence that becomes empty goes."""
        return type(self)(*(list(filter(None, map(word, texts))) for texts in (self.verdict, self.cautions)))


@dataclass(frozen=True)
class Episode:
    name: str
    first: date
    last: date
