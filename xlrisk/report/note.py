"""From a report to a draft technical note: what goes in, in which order, and under which number.

It reads only the sheets and chapters. A report's headline and warnings are confidential even in a publication.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

from xlrisk.report import amounts
from xlrisk.report.content import FRONT_PAGE, Block, Chapter, Chart, Paragraph, Report, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.matrix import Matrix
from xlrisk.report.note_wording import Wording, without_advice
from xlrisk.report.rewording import reworded

_MOST_DATES = 40  # a longer table over time is shown by its charts alone
_ANNEX, _UNIT, _SEPARATOR, _WARNINGS = "Annex: ", "amounts in ", " · ", "Warnings"
_FRONT_CHARTS = 2  # a page of the note holds less than the report's front page
_MATRIX = "Stress Testing Matrix"


@dataclass(frozen=True)
class Heading:
    text: str
    level: int
    starts_page: bool = False


@dataclass(frozen=True)
class Exhibit:
    """A numbered table or figure. `scope` stands under its title, and `sheet` is where it comes from."""

    kind: Literal["Table", "Figure"]
    number: int
    title: str
    scope: str
    content: Table | Chart | Matrix
    sheet: str = ""


@dataclass(frozen=True)
class Contents:
    """The place of the table of contents."""


Item = Heading | Paragraph | Exhibit | Contents


def _is_heading(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.kind == "heading"


def _passages(blocks: Sequence[Block]) -> list[list[Block]]:
    """The blocks before any heading, and then each heading with its own."""
    passages: list[list[Block]] = [[]]
    for block in blocks:
        passages += [[]] * _is_heading(block)
        passages[-1].append(block)
    return passages


def _findings(blocks: Sequence[Block]) -> list[Paragraph]:
    return [block for block in blocks if isinstance(block, Paragraph) and block.kind == "finding"]


def _warnings(report: Report) -> list[Paragraph]:
    passages = (each for sheet in report.sheets for each in _passages(sheet.blocks)[1:])
    found = (block for each in passages if each[0] == Paragraph(_WARNINGS, "heading") for block in each)
    texts = (block.text for block in found if isinstance(block, Paragraph) and block.kind == "alert")
    return [Paragraph(text) for text in dict.fromkeys(texts)]


def _is_shown(block: Block) -> bool:
    if isinstance(block, Paragraph):
        return not block.is_gap
    if isinstance(block, Chart):
        return bool(block.table.rows)
    return bool(block.rows) and not (block.columns[0].format is Format.DATE and len(block.rows) > _MOST_DATES)


def _has_exhibits(blocks: Sequence[Block]) -> bool:
    return any(not isinstance(block, Paragraph) and _is_shown(block) for block in blocks)


def _identity(chart: Chart) -> tuple[str, int]:
    """A summary's chart by quarter may have the title of the full series."""
    return chart.title, len(chart.table.rows)


def plain_title(sheet: Sheet) -> str:
    title = sheet.title.removeprefix(_ANNEX)
    return sheet.title if title == sheet.title else title[:1].upper() + title[1:]


def unit_of(sheet: Sheet) -> str:
    return next((part.removeprefix(_UNIT) for part in sheet.subtitle.split(_SEPARATOR) if part.startswith(_UNIT)), "")


def scope(sheet: Sheet, unit: str = "", separator: str = "; ") -> str:
    parts = [part for part in sheet.subtitle.split(_SEPARATOR) if part and not part.startswith(_UNIT)]
    return separator.join([*parts, *[_UNIT + unit] * bool(unit)])


class _Outline:
    def __init__(self, units: Sequence[str]) -> None:
        self._units = units
        self.items: list[Item] = []
        self.places: dict[str, str] = {}  # what stands for each sheet
        self._counts = {"Table": 0, "Figure": 0, "Annex": 0}
        self._said: set[str] = set()
        self._on_front: set[tuple[str, int]] = set()  # its charts

    def _next(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]

    def annex(self, title: str) -> str:
        name = f"Annex {self._next('Annex')}"
        self.items.append(Heading(f"{name}. {title}", 1, starts_page=True))
        return name

    def matrix(self, chapter: Chapter) -> None:
        self.items.append(Exhibit("Table", self._next("Table"), f"{_MATRIX}: {chapter.title}", "", chapter.matrix))

    def _in_words(self, text: str) -> str:
        return reduce(amounts.in_sentence, self._units, text)

    def say(self, paragraph: Paragraph) -> None:
        if paragraph.kind != "finding" or paragraph.text not in self._said:
            self._said.add(paragraph.text)
            self.items.append(replace(paragraph, text=self._in_words(paragraph.text)))

    def _exhibit(self, sheet: Sheet, block: Table | Chart, title: str) -> Exhibit:
        if isinstance(block, Table):
            table, unit = amounts.in_table(block, unit_of(sheet) or amounts.stated_unit(block, self._units))
            notes = list(map(self._in_words, table.notes))
            number, table = self._next("Table"), replace(table, notes=notes)
            return Exhibit("Table", number, block.title or title, scope(sheet, unit), table, sheet.name)
        if block.kind == "network":
            chart = replace(block, table=replace(block.table, notes=()))
            return Exhibit("Figure", self._next("Figure"), block.title, scope(sheet), chart, sheet.name)
        drawn = [0, *block.series]
        rows = [
            replace(row, values=[row.values[at] if at < len(row.values) else None for at in drawn], marked=(), heat={})
            for row in block.table.rows
        ]
        notes = [] if _is_shown(block.table) else list(map(self._in_words, block.table.notes))
        table = Table([block.table.columns[at] for at in drawn], rows, notes=notes)
        table, unit = amounts.in_table(table, unit_of(sheet), may_scale=not block.origin)
        axis = block.axis.replace(unit_of(sheet), unit) if unit else block.axis
        chart = replace(block, table=table, series=range(1, len(drawn)), axis=axis)
        lone = [table.columns[1].header] * (block.kind == "line" and len(drawn) == 2)  # it has no legend
        about = "; ".join(filter(None, [*lone, scope(sheet, unit)]))
        return Exhibit("Figure", self._next("Figure"), block.title, about, chart, sheet.name)

    def front(self, page: Sheet, sheets: Sequence[Sheet]) -> None:
        """Its charts are taken from the `sheets` that it quotes, as those give their scope and unit."""
        for block in page.blocks:
            if isinstance(block, Chart):
                if len(self._on_front) == _FRONT_CHARTS:
                    continue
                found = ((sheet, each) for sheet in sheets for each in sheet.blocks if isinstance(each, Chart))
                self.items.append(self._exhibit(*next(it for it in found if _identity(it[1]) == _identity(block)), ""))
                self._on_front.add(_identity(block))
            elif isinstance(block, Table):  # less the column that names sheets
                worded = (
                    [self._in_words(it) if isinstance(it, str) else it for it in row.values] for row in block.rows
                )
                rows = [replace(row, values=own[:-1], links=()) for row, own in zip(block.rows, worded, strict=True)]
                table = replace(block, columns=block.columns[:-1], rows=rows)
                self.items.append(Exhibit("Table", self._next("Table"), block.title, "", table, page.name))
            elif block.kind != "heading":
                self.say(block)

    def sheet(self, sheet: Sheet, headed: bool) -> None:
        start, shown = len(self.items), list(filter(_is_shown, sheet.blocks))
        if not (
            shown := [each for each in shown if not (isinstance(each, Chart) and _identity(each) in self._on_front)]
        ):
            return
        is_captioned = isinstance(shown[0], Table) and not shown[0].title  # with the sheet's title
        self.items += [Heading(sheet.name if is_captioned else plain_title(sheet), 2)] * headed
        for number, passage in enumerate(_passages(shown)):
            is_repeated = any(each.text in self._said for each in _findings(passage))
            if number and not _has_exhibits(passage) and (is_repeated or len(passage) == 1):
                continue
            for block in passage:
                if not isinstance(block, Paragraph):
                    self.items.append(self._exhibit(sheet, block, plain_title(sheet)))
                elif _is_heading(block):
                    self.items.append(Heading(block.text, 3))
                else:
                    self.say(block)
        exhibits = [item for item in self.items[start:] if isinstance(item, Exhibit)]
        if len(exhibits) == 1:
            self.places[sheet.name] = f"{exhibits[0].kind} {exhibits[0].number}"
        elif exhibits:
            kind = "Table" if any(each.kind == "Table" for each in exhibits) else "Figure"
            first, *others = (each.number for each in exhibits if each.kind == kind)
            span = f"the section with {kind} {first}" if others else f"{kind} {first}"
            self.places[sheet.name] = span


def _with_notes(table: Table, wording: Wording) -> Table:
    return replace(table, notes=list(filter(None, map(wording, table.notes))))


def _worded(items: Sequence[Item], wording: Wording) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Paragraph):
            yield from [replace(item, text=text)] if (text := wording(item.text)) else []
        elif isinstance(item, Exhibit) and isinstance(item.content, Table):
            yield replace(item, content=_with_notes(item.content, wording))
        elif isinstance(item, Exhibit) and isinstance(item.content, Chart):
            yield replace(item, content=replace(item.content, table=_with_notes(item.content.table, wording)))
        elif isinstance(item, Exhibit) and isinstance(item.content, Matrix):
            yield replace(item, content=item.content.reworded(wording))
        else:
            yield item


def draft(report: Report) -> list[Item]:
    """The front page as a summary, the contents, the first exercise's main tables, the others' summaries, annexes."""
    report = reworded(report, without_advice)
    by_name = {sheet.name: sheet for sheet in report.sheets}
    outline = _Outline(sorted(filter(None, set(map(unit_of, report.sheets))), key=len, reverse=True))
    chapters = [
        (chapter, sheets)
        for chapter in report.chapters or [Chapter(report.title, list(by_name), Matrix())]
        if (sheets := [by_name[name] for name in chapter.sheets if name in by_name])
    ]
    outline.items.append(Heading("Summary", 1))
    if front := by_name.get(FRONT_PAGE):
        outline.front(front, [sheet for _, sheets in chapters for sheet in sheets])
    exhibits = (at for at, item in enumerate(outline.items) if isinstance(item, Exhibit))
    end_of_verdict, annexed = next(exhibits, len(outline.items)), []
    outline.items.append(Contents())
    for number, (chapter, sheets) in enumerate(chapters):
        shown = [sheet for sheet in sheets if sheet is sheets[0] or _has_exhibits(sheet.blocks)]
        main = [sheet for sheet in shown if not (chapter.is_annex or sheet.part == "annex")][: 1 if number else None]
        outline.items += [Heading(chapter.title, 1)] * bool(main)
        for sheet in main:
            outline.sheet(sheet, headed=sheet is not sheets[0])
        annexed.append((chapter, [sheet for sheet in shown if not any(sheet is each for each in main)]))
    if described := [chapter for chapter, _ in chapters if chapter.matrix.rows]:
        outline.annex(_MATRIX)
        for chapter in described:
            outline.matrix(chapter)
    for chapter, sheets in (each for each in annexed if each[1]):
        outline.annex(f"{chapter.title}: detailed results")
        for sheet in sheets:
            outline.sheet(sheet, headed=sheet.title != chapter.title)
    start = len(outline.items)
    if warnings := _warnings(report):  # they stay word for word, as they say which cell to look at
        pointer = f"Before quoting these figures, see the warnings in {outline.annex(_WARNINGS)}."
        outline.items.insert(end_of_verdict, Paragraph(pointer, "alert"))
        start += 1
    worded = _worded(outline.items[:start], Wording(outline.places, by_name))
    return [*worded, *outline.items[start:], *warnings]
