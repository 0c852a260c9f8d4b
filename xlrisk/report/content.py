"""What a report says. Nothing here knows a cell or a colour."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from xlrisk.report.formats import Format
from xlrisk.report.matrix import Matrix
from xlrisk.report.measures import Figures
from xlrisk.report.outline import Episode, Front, Outline
from xlrisk.report.public import Public

FRONT_PAGE, CONTENTS = "Front page", "Report contents"

Value = float | str | None
Heat = Literal["hot", "warm", "cool"]
Part = Literal["", "front", "main", "annex"]


@dataclass(frozen=True)
class Column:
    """Neighbouring columns of one `group` share a heading above their own.

    In a public table, `peers` is the peer group that the column is about, and a `private` column is left out.
    """

    header: str
    format: Format = Format.TEXT
    group: str = ""
    peers: str = ""
    private: bool = False


@dataclass(frozen=True)
class Row:
    """marked: the columns that show a breach. format: replaces the columns' formats for this row's numbers.

    heat: the columns that are shaded, as in a heat map. NaN and None are left blank.
    links: the columns that name a sheet, and lead to it.
    """

    values: Sequence[Value]
    kind: Literal["plain", "section", "heading", "total", "detail"] = "plain"
    marked: Collection[int] = ()
    format: Format | None = None
    heat: Mapping[int, Heat] = field(default_factory=dict)
    links: Collection[int] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """Only a `public` table is published, with its notes and charts."""

    columns: Sequence[Column]
    rows: Sequence[Row]
    title: str = ""
    notes: Sequence[str] = ()
    public: Public | None = None


@dataclass(frozen=True)
class Shading:
    """The `rows` of a chart's table that lie in a crisis."""

    caption: str
    rows: frozenset[int]


@dataclass(frozen=True)
class Chart:
    """Columns `series` of a table, against its first column. Titles are fixed text, never the user's.

    Bars are horizontal and start at `origin`. plots.py says what a waterfall's and a network's tables hold.
    A table that is not among the sheet's blocks is put below them, and is not printed.
    """

    title: str
    axis: str
    kind: Literal["bar", "line", "waterfall", "network"]
    table: Table
    series: Sequence[int]
    origin: float = 0.0
    shading: Shading | None = None


def drawn_alone(chart: Chart) -> Chart:
    """With a table of only what it draws."""
    drawn = [0, *chart.series]
    rows = [
        Row([row.values[at] if at < len(row.values) else None for at in drawn], row.kind) for row in chart.table.rows
    ]
    table = Table([chart.table.columns[at] for at in drawn], rows)
    return replace(chart, table=table, series=range(1, len(drawn)))


@dataclass(frozen=True)
class Paragraph:
    """One that `is_gap` stands in for results that the data did not allow. A technical note leaves it out."""

    text: str
    kind: Literal["finding", "heading", "note", "alert"] = "finding"
    is_gap: bool = False


Block = Table | Chart | Paragraph


@dataclass(frozen=True)
class Sheet:
    """A `long` sheet starts with a table whose headers stay in view, and are repeated on each page.

    A `one_page` sheet is shrunk to print on one. Its `part` of the report gives its tab a colour.
    With `widths` its columns are fixed, and its last two charts of three stand side by side.
    """

    name: str
    title: str
    subtitle: str
    blocks: Sequence[Block]
    landscape: bool = False
    long: bool = False
    one_page: bool = False
    part: Part = ""
    widths: Sequence[float] = ()


@dataclass(frozen=True)
class Chapter:
    """An exercise in a report: the names of its `sheets` of results, with its summary first."""

    title: str
    sheets: Sequence[str]
    matrix: Matrix
    is_annex: bool = False
    front: Front = field(default_factory=Front)
    outline: Outline = field(default_factory=Outline)


@dataclass(frozen=True)
class Report:
    """`headline`, `not_run` and `warnings` repeat, for the command line, what the sheets say.

    `figures` repeats them for the full assessment.
    An exercise gives its `matrix`, `front` and any `episodes`, and running it adds the `chapters`.
    The `unwritten` sheets have no results. They are kept for their result names.
    Released macros write the `outdated` ones over those from an earlier run.
    """

    title: str
    sheets: Sequence[Sheet]
    headline: Sequence[str] = ()
    not_run: Sequence[str] = ()
    warnings: Sequence[str] = ()
    figures: Figures | None = None
    matrix: Matrix = field(default_factory=Matrix)
    chapters: Sequence[Chapter] = ()
    front: Front = field(default_factory=Front)
    episodes: Sequence[Episode] = ()
    unwritten: Sequence[Sheet] = ()
    outdated: Sequence[Sheet] = ()
