"""The part of a report that may be published. It is an allow-list: what is not marked as public is left out."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from xlrisk.catalogue import EXERCISES
from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing
from xlrisk.report.content import (
    Block,
    Chapter,
    Chart,
    Column,
    Paragraph,
    Report,
    Row,
    Sheet,
    Table,
    Value,
    drawn_alone,
)
from xlrisk.report.disclosure import admitted
from xlrisk.report.formats import Format
from xlrisk.report.matrix import Matrix
from xlrisk.report.outline import Front
from xlrisk.report.public import FEWEST, Figure, Own, PublicText, figures_in, own_words, public_wording
from xlrisk.report.rewording import reworded
from xlrisk.report.secrets import Secrets
from xlrisk.runs.front import with_front
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import Sheets

WITHHELD = Own("…")
_PREFACE = Paragraph(
    Own(
        "For publication: this file has figures for the system and its peer groups only, rounded as shown. Results by "
        "bank are left out, and so is any figure from which that of one or two banks would follow."
    ),
    "note",
)
_WHY = Own(
    "… Withheld. It rests on one or two banks, alone or nearly so, or their figure would follow from it and the others."
)


def _is_figure(value: Value, at: int, shown: Format) -> bool:
    """Any number but a date, a count or a row's label."""
    if isinstance(value, str | None) or math.isnan(value):
        return False
    is_count = shown is Format.COUNT and float(value).is_integer()
    return isinstance(value, Figure) or not (is_count or shown is Format.DATE or (at == 0 and shown is Format.TEXT))


def _figures(table: Table) -> dict[tuple[int, int], Figure | None]:
    """By row and column. A number that does not say what it rests on is None."""
    if table.public is None or table.public.banks < FEWEST:
        return {}
    whole = None if table.public.on is None else Figure(math.nan, *table.public.on)
    usual: list[Figure | None] = [Figure(math.nan, *on) for on in table.public.by_row]
    usual = usual or [whole] * len(table.rows)
    return {
        (line, at): value if isinstance(value, Figure) else usual[line]
        for line, row in enumerate(table.rows)
        for at, (value, column) in enumerate(zip(row.values, table.columns, strict=False))
        if not column.private and _is_figure(value, at, (at and row.format) or column.format)
    }


def _texts(report: Report) -> list[str]:
    texts: list[str] = []

    def noted(text: str) -> str:
        texts.append(text)
        return text

    reworded(report, noted)
    return texts


def _without_gaps(chart: Chart) -> Chart | None:
    """A chart would draw a withheld figure as zero, so it gets a table of its own with blanks."""
    drawn = drawn_alone(chart).table
    if not any(WITHHELD in row.values for row in drawn.rows):
        return chart
    rows = [
        Row([None if value == WITHHELD else value for value in row.values], row.kind)
        for row in drawn.rows
        if chart.kind == "line" or WITHHELD not in row.values
    ]
    filled = [[not (isinstance(it, str | None) or math.isnan(it)) for it in row.values] for row in rows]
    kept = [at for at in range(1, len(drawn.columns)) if 2 * sum(row[at] for row in filled) > len(drawn.rows)]
    if chart.kind not in ("line", "bar") or not kept:
        return None
    axis = chart.axis + Own("; some figures withheld")
    return drawn_alone(replace(chart, table=Table(drawn.columns, rows), series=kept, axis=axis))


def _with_series_named(chart: Chart) -> Chart:
    """One series has no legend, so the last that is left would pass for the whole."""
    return replace(chart, axis=Own("{} only: {}", chart.table.columns[chart.series[0]].header, chart.axis))


class _Screen:
    """Judges all figures of a report together, since one may give another away."""

    def __init__(self, report: Report) -> None:
        tables = (each.table if isinstance(each, Chart) else each for sheet in report.sheets for each in sheet.blocks)
        self._cells = {table: _figures(table) for table in dict.fromkeys(tables) if isinstance(table, Table)}
        quoted = [figure for text in _texts(report) for figure in figures_in(text)]
        listed = [figure for cells in self._cells.values() for figure in cells.values() if figure is not None]
        self._is_safe: Callable[[Figure], bool] = admitted([*listed, *quoted])
        self._table = cache(self._public_table)

    def worded(self, text: str) -> str:
        return public_wording(text, self._is_safe)

    def sentence(self, text: str) -> str:
        return self.worded(text) if isinstance(text, PublicText) else ""

    def _public_table(self, table: Table) -> tuple[Table, list[int]] | None:
        """With the columns that it keeps. A group that has no figure left goes whole, with its counts."""
        if table.public is None or table.public.banks < FEWEST or not table.rows:
            return None
        cells = self._cells[table]
        shown = {place for place, figure in cells.items() if figure is not None and self._is_safe(figure)}
        hidden, allowed = cells.keys() - shown, {"", *(table.columns[at].peers for _, at in shown)}
        kept = [at for at, column in enumerate(table.columns) if not column.private and column.peers in allowed]
        if len(kept) < 2 or (hidden and not shown and not any(table.columns[at].format is Format.COUNT for at in kept)):
            return None

        def public_row(line: int, row: Row) -> Row:
            present = [at for at in kept if at < len(row.values)]
            values = [WITHHELD if (line, at) in hidden else _bare(row.values[at]) for at in present]
            marked = {new for new, at in enumerate(present) if at in row.marked and (line, at) not in hidden}
            return Row(values, row.kind, marked, row.format)

        # In a row on one or two banks even the counts would be theirs.
        sums = {place: figure.sums for place, figure in cells.items() if figure is not None and place[1] in kept}
        few = {line for (line, _), own in sums.items() if any(each.is_of_few for each in own)}
        few -= {line for line, at in shown if sums[line, at]}
        rows = [public_row(line, row) for line, row in enumerate(table.rows) if line not in few]
        if not rows:
            return None
        notes = list(dict.fromkeys(filter(None, map(self.worded, table.notes))))
        if groups := list(dict.fromkeys(column.peers for column in table.columns if column.peers not in allowed)):
            notes.append(
                Own("Groups withheld, as one or two banks' figures would follow: {}.", listing(groups, len(groups)))
            )
        notes += [_WHY] * any(at in kept and line not in few for line, at in hidden)
        notes += [Own("Rows with fewer than three banks are left out.")] * bool(few)
        return Table([table.columns[at] for at in kept], rows, table.title, notes), kept

    def blocks(self, sheet: Sheet) -> Iterator[Block]:
        """Sentences quote their sheet's tables, so they go if no table stays."""
        if not any(isinstance(block, Table) and self._table(block) for block in sheet.blocks):
            return
        for block in sheet.blocks:
            if isinstance(block, Paragraph):
                yield from [replace(block, text=text)] if (text := self.sentence(block.text)) else []
            elif isinstance(block, Table):
                yield from [found[0]] if (found := self._table(block)) else []
            elif found := self._table(block.table):
                series = [found[1].index(at) for at in block.series if at in found[1]]
                if series and (chart := _without_gaps(replace(block, table=found[0], series=series))):
                    yield _with_series_named(chart) if len(chart.series) == 1 < len(block.series) else chart


def _bare(value: Value) -> Value:
    """Without the banks' amounts behind it."""
    return float(value) if isinstance(value, Figure) else value


def public_version(report: Report) -> Report:
    """Its labels may still hold names, which `Secrets` takes out. What is for the command line stays."""
    screen = _Screen(report)
    sheets = [replace(sheet, blocks=blocks) for sheet in report.sheets if (blocks := list(screen.blocks(sheet)))]
    if not sheets:
        raise InputError("Nothing in this report can be published: no result rests on three banks or more")
    sheets[0] = replace(sheets[0], blocks=[*sheets[0].blocks, _PREFACE])
    chapters = [
        replace(each, matrix=each.matrix.reworded(screen.sentence), front=each.front.reworded(screen.sentence))
        for each in report.chapters
    ]
    return reworded(replace(report, sheets=sheets, chapters=chapters), screen.worded)


def in_own_words(report: Report) -> Report:
    """A new report with nothing but this one's `Own` words, and the names and labels that are fixed in the code.

    It has a block of each kind, so that a file of it holds its writer's own words too.
    """
    words = [words for text in _texts(report) for words in own_words(text)] + [sheet.name for sheet in report.sheets]
    for chapter in report.chapters:
        words += [chapter.title, *(f"{each.label} {each.case}" for each in chapter.outline.figures)]
    table = Table([Column("-"), Column("-", Format.AMOUNT)], [Row(["-", 1.0])])
    blocks: Sequence[Block] = [*map(Paragraph, dict.fromkeys(words)), table, Chart("-", "-", "bar", table, [1])]
    sheets = [Sheet("1", "-", "", blocks, part="main"), Sheet("2", "-", "", [table], long=True, part="annex")]
    chapter = Chapter("-", ["1", "2"], Matrix(*[["-"]] * 5), front=Front(["-"]))
    return with_front(Report("-", sheets, not_run=["-"], warnings=["?"], chapters=[chapter]), True)


def _labels_in(grid: Grid) -> Iterator[str]:
    """Text that may name a scenario, sector, group, factor or episode, or be an assumption's value."""
    for row, columns in grid.filled.items():
        cells = (grid.cell(row, column) for column in columns)
        yield from (cell for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell)))


def secrets_of(sheets: Sheets) -> Secrets:
    """From the input and not the results, so that banks which a run left out count too."""
    banks, labels = set[str](), set[str]()
    with collect_warnings():
        for exercise in (each for each in EXERCISES.values() if each.is_wanted(sheets)):
            for table, name in exercise.find_sheets(sheets).items():
                grid = sheets[name]()
                labels.update(_labels_in(grid))
                with suppress(MissingDataError):
                    banks.update(exercise.bank_lists[table](grid) if table in exercise.bank_lists else ())
    return Secrets(banks, labels)
