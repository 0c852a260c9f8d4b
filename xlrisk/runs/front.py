"""A report's front page and its contents. They quote its other sheets, so a publication's hold nothing more."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import TypeVar

from xlrisk.exercises.wording import amount, counted
from xlrisk.report.content import (
    CONTENTS,
    FRONT_PAGE,
    Block,
    Chapter,
    Chart,
    Column,
    Paragraph,
    Report,
    Row,
    Sheet,
    Table,
    drawn_alone,
)
from xlrisk.report.formats import Format
from xlrisk.report.names import slug
from xlrisk.report.note import plain_title, scope, unit_of
from xlrisk.report.outline import KeyFigure, Pick
from xlrisk.report.public import Advice
from xlrisk.report.shown import as_shown

T = TypeVar("T")

_MOST_SENTENCES, _MOST_FIGURES, _MOST_CHARTS = 4, 10, 3
_ROOM_FOR_WARNINGS = 700  # letters
_WIDTHS = (36.0, 19.0, 34.0, 21.0)  # two halves, for charts side by side
_PARTS = {"front": "", "main": "Main tables", "annex": "Annexes"}


def _in_turn(offers: Iterable[Sequence[T]], most: int) -> list[T]:
    """Each exercise's first, then each one's second, and so on; in the end sorted by exercise."""
    numbered = ([(of, at, each) for at, each in enumerate(offer)] for of, offer in enumerate(offers))
    chosen = [each for turn in zip_longest(*numbered) for each in turn if each][:most]
    return [each for *_, each in sorted(chosen, key=lambda each: each[:2])]


def _firsts_and_more(offers: Sequence[Sequence[T]], most: int) -> list[T]:
    """Each exercise's first, and as many more as there is room for, from the first exercise on."""
    room, chosen = most - sum(map(bool, offers)), list[T]()
    for offer in filter(None, offers):
        chosen += offer[: room + 1]
        room = max(room + 1 - len(offer), 0)
    return chosen


def _column(table: Table, header: str) -> int | None:
    headers = [slug(f"{each.group} {each.header}") for each in table.columns]
    return headers.index(slug(header)) if slug(header) in headers else None


def _number(row: Row, at: int) -> float | None:
    value = row.values[at] if at < len(row.values) else None
    return None if isinstance(value, str | None) or not math.isfinite(value) else float(value)


def _row(table: Table, wanted: str | Pick, by: int) -> Row | None:
    plain = [row for row in table.rows if row.kind == "plain"]
    match wanted:
        case Pick.FIRST:
            found = plain
        case Pick.LAST:
            found = plain[::-1]
        case Pick.TOTAL:
            found = [row for row in reversed(table.rows) if row.kind == "total"]
        case Pick.LOWEST | Pick.HIGHEST:
            known = [row for row in plain if _number(row, by) is not None]
            found = sorted(known, key=lambda row: _number(row, by) or 0.0, reverse=wanted is Pick.HIGHEST)
            # Among tests, one without a figure may be the worst of all. Among dates it is a gap, unless withheld.
            is_withheld = any(isinstance(value, str) for row in plain for value in row.values[by : by + 1])
            found *= len(known) == len(plain) or (table.columns[0].format is Format.DATE and not is_withheld)
        case _:
            found = [row for row in table.rows if row.values[0] == wanted]
    return found[0] if found else None


def key_row(figure: KeyFigure, sheet: Sheet) -> Row | None:
    """None if the sheet lacks the figure, or withholds it."""
    for table in (each for each in sheet.blocks if isinstance(each, Table) and each.title == figure.table):
        at, by = _column(table, figure.column), _column(table, figure.by or figure.column)
        if at is None or by is None or not (row := _row(table, figure.row, by)) or (value := _number(row, at)) is None:
            continue
        shown, unit = row.format or table.columns[at].format, unit_of(sheet)
        shown = Format.FINE_PERCENT if shown is Format.FINEST_PERCENT and abs(value) >= 0.01 else shown
        case = figure.case.format(as_shown(row.values[0], table.columns[0].format.value))
        is_worded = shown is Format.AMOUNT and bool(unit) and not unit.startswith("the ")
        values = [figure.label, amount(value, unit) if is_worded else value, case, sheet.name]
        return Row(values, marked=[1] * (at in row.marked), format=shown, links=[3])
    return None


def _charts(chapter: Chapter, sheets: dict[str, Sheet]) -> Iterator[Chart]:
    for name, title in chapter.outline.charts:
        blocks = sheets[name].blocks if name in sheets else ()
        yield from [drawn_alone(each) for each in blocks if isinstance(each, Chart) and each.title == title][:1]


def _warnings(report: Report, chapters: Sequence[Chapter], said: str, is_public: bool) -> Iterator[Paragraph]:
    """What the verdict has `said` is not repeated. A publication only counts the warnings, as they name banks."""
    cautions = dict.fromkeys(text for chapter in chapters for text in chapter.front.cautions)
    yield from (Paragraph(text, "alert") for text in cautions if text not in said)
    said, room, rest = " ".join([said, *cautions]), _ROOM_FOR_WARNINGS, 0
    for text in (text for text in dict.fromkeys(report.warnings) if text not in said):
        if is_public or len(text) > room:
            rest += 1
        else:
            room -= len(text)
            yield Paragraph(text, "alert")
    if rest and is_public:
        yield Paragraph(f"The confidential report has {counted(rest, 'further warning')}.", "alert")
    elif rest:
        yield Paragraph(
            f"Before quoting these figures, read {counted(rest, 'further warning')} on the sheet Audit.", "alert"
        )


def _front_page(report: Report, is_public: bool) -> Sheet:
    sheets = {sheet.name: sheet for sheet in report.sheets}
    chapters = [each for each in report.chapters if each.sheets and each.sheets[0] in sheets]
    verdicts = [each.front.verdict for each in chapters if each.front.verdict]
    verdict = _firsts_and_more(verdicts, max(_MOST_SENTENCES + (len(verdicts) > 1), len(verdicts) + 1))
    blocks: list[Block] = [Paragraph("Verdict", "heading"), *map(Paragraph, verdict)] if verdict else []
    blocks += _warnings(report, chapters, " ".join(verdict), is_public)
    if report.not_run:
        lacking = f"{counted(len(report.not_run), 'test')} could not be run, so some risks are not covered."
        advice = Advice(f" The sheet {CONTENTS} says what each lacks.")
        blocks.append(Paragraph(lacking if is_public else lacking + advice, "note"))
    offered = [
        [row for each in chapter.outline.figures if each.sheet in sheets and (row := key_row(each, sheets[each.sheet]))]
        for chapter in chapters
    ]
    if rows := _firsts_and_more(offered, _MOST_FIGURES):
        columns = [Column("Figure"), Column("Value", Format.DECIMAL), Column("Case or date"), Column("From the sheet")]
        blocks.append(
            Table(columns, rows, "Key figures", ["Bold on red: below the minimum."] * any(it.marked for it in rows))
        )
    blocks += _in_turn(([*_charts(chapter, sheets)] for chapter in chapters), _MOST_CHARTS)
    first = report.sheets[0]
    has_amounts = any(row.format is Format.AMOUNT and not isinstance(row.values[1], str) for row in rows)
    subtitle = scope(first, "the unit of the input" * has_amounts, " · ")
    return Sheet(FRONT_PAGE, report.title, subtitle, blocks, one_page=True, part="front", widths=_WIDTHS)


def _contents(report: Report, is_public: bool) -> Sheet:
    about = {name: chapter.title for chapter in report.chapters for name in (*chapter.outline.sheets, *chapter.sheets)}
    shows = {chapter.sheets[0]: "The findings" for chapter in report.chapters if chapter.sheets}
    shows[FRONT_PAGE], rows = "The verdict, key figures and warnings", []
    for part, sheets in groupby(report.sheets, lambda sheet: _PARTS[sheet.part or "annex"]):
        rows += [Row([part], "section")] * bool(part)
        for title, own in groupby(sheets, lambda sheet: about.get(sheet.name, "The run")):
            rows += [Row([title], "heading")] * bool(part)
            rows += [Row([sheet.name, shows.get(sheet.name) or plain_title(sheet)], links=[0]) for sheet in own]
    tables = [Table([Column("Sheet"), Column("What it shows")], rows)]
    if report.not_run and not is_public:  # what a test lacks may name a bank
        gaps = [Row(line.partition(": ")[::2]) for line in dict.fromkeys(report.not_run)]
        tables.append(Table([Column("Test"), Column("What it lacks")], gaps, "Not run"))
    subtitle = "Click a sheet's name to go there. The main tables have dark blue tabs, and the annexes grey ones."
    return Sheet(CONTENTS, "Contents", subtitle, tables, part="front")


def with_front(report: Report, is_public: bool) -> Report:
    """Of a report that is `arranged`."""
    front = _front_page(report, is_public)
    contents = _contents(replace(report, sheets=[front, *report.sheets]), is_public)
    return replace(report, sheets=[front, contents, *report.sheets])
