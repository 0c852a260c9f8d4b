"""Writing a report as a draft technical note in Word, through python-docx."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import TypeGuard

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor
from docx.table import _Cell
from docx.text.paragraph import Paragraph as WordParagraph

from xlrisk.report import note, styles, word_charts
from xlrisk.report.content import Chart, Paragraph, Report, Table
from xlrisk.report.note import Contents, Exhibit, Heading, Item
from xlrisk.report.paging import A4
from xlrisk.report.rounding import rounded
from xlrisk.report.styles import Style
from xlrisk.report.word_tables import SIZE, Drawn, clean, matrix_xml
from xlrisk.version import __version__

_MARGIN = 56.0  # points
_ABOVE_VERDICT, _AROUND_CHART, _LOWEST_CHART = 115.0, 52.0, 120.0  # points on the first page
_SOURCE = "Source: calculations with xlrisk on the data described in the Stress Testing Matrix."
# Each style's look, and the points before and after it
_LOOKS = {
    "Normal": (replace(styles.FINDING, size=11), 0, 7),
    "Verdict": (Style(wrap=True), 0, 4),
    "Title": (replace(styles.TITLE, size=18), 0, 4),
    "Subtitle": (styles.SUBTITLE, 0, 0),
    "Heading 1": (replace(styles.TITLE, size=14), 12, 4),
    "Heading 2": (replace(styles.TITLE, size=12), 12, 2),
    "Heading 3": (styles.HEADING, 10, 4),
    "Caption": (replace(styles.HEADING, size=10), 8, 1),
    "Scope": (styles.NOTE, 0, 3),
    "Table text": (Style(size=SIZE), 0, 0),
    "Note": (replace(styles.NOTE, size=SIZE), 2, 0),
    "Alert": (styles.ALERT, 3, 3),
    "Contents heading": (replace(styles.TITLE, size=14), 0, 4),
    "toc 1": (Style(size=11), 5, 0),
    "toc 2": (Style(size=10), 1, 0),
    "Header": (styles.STRAPLINE, 0, 0),
    "Footer": (styles.STRAPLINE, 0, 0),
}
_PARAGRAPHS = {"note": "Note", "alert": "Alert"}


def _new_document(title: str) -> Document:
    document = docx.Document()
    properties = document.core_properties
    properties.title, properties.author = clean(title)[:255], ""
    properties.comments = f"Written by xlrisk {__version__}"
    properties.created = properties.modified = datetime.now(UTC)
    for zoom in document.settings.element.iterfind(qn("w:zoom")):
        zoom.set(qn("w:percent"), "100")  # the schema demands it
    for name, (look, before, after) in _LOOKS.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style = document.styles[name]
        style.element.get_or_add_rPr().clear()  # the theme's font would win over a named one
        style.font.name, style.font.size, style.font.bold = styles.FONT, Pt(look.size), look.bold
        style.font.color.rgb = RGBColor.from_string(look.color[1:])
        spacing = style.paragraph_format
        spacing.line_spacing, spacing.space_before, spacing.space_after = 1.0, Pt(before), Pt(after)
        spacing.keep_with_next = look.bold or name == "Scope"
    for name in ("toc 1", "toc 2"):
        stops = document.styles[name].paragraph_format.tab_stops
        stops.add_tab_stop(Pt(A4[0] - 2 * _MARGIN), WD_TAB_ALIGNMENT.RIGHT)
    document.styles["toc 2"].paragraph_format.left_indent = Pt(14)
    return document


def _add_field(paragraph: WordParagraph, code: str, shown: int) -> None:
    """Word keeps such a number right when pages, tables or figures are added."""
    field = f'<w:fldSimple {nsdecls("w")} w:instr="{code}"><w:r><w:t>{shown}</w:t></w:r></w:fldSimple>'
    paragraph._p.append(parse_xml(field))


def _field_mark(paragraph: WordParagraph, kind: str) -> None:
    paragraph.add_run()._r.append(parse_xml(f'<w:fldChar {nsdecls("w")} w:fldCharType="{kind}"/>'))


def _is_listed(item: Item) -> TypeGuard[Heading]:
    return isinstance(item, Heading) and item.level < 3


def _height_on_front(item: Item, width: float) -> float:
    if isinstance(item, Paragraph):
        return 0.94 * styles.text_height(item.text, _LOOKS["Verdict"][0], width / 4.9) + 3
    return 62 + 12.5 * len(item.content.rows) if isinstance(item, Exhibit) and isinstance(item.content, Table) else 0


def _passages(items: Sequence[Item]) -> Iterator[list[Item]]:
    """What shares a page's orientation: a section, with the headings above it."""
    passage: list[Item] = []
    for item in items:
        if isinstance(item, Heading) and item.level < 3 and passage and not isinstance(passage[-1], Heading):
            yield passage
            passage = []
        passage.append(item)
    yield passage


class _Writer:
    def __init__(self, report: Report, headings: Sequence[Heading], is_public: bool) -> None:
        self._headings, self._marked = headings, 0
        self.document, self.landscape = _new_document(report.title), False
        self._into: Document | _Cell = self.document
        self._set_up_page()
        section, status = self.document.sections[0], "Draft" if is_public else "Confidential draft"
        section.header.paragraphs[0].text = f"{status} · {clean(report.title)}"
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _add_field(footer, "PAGE", 1)
        self._text(report.title, "Title")
        self._text(
            "; ".join(filter(None, ["Technical note", report.sheets[0].subtitle.replace(" · ", "; ")])), "Subtitle"
        )

    def _text(self, text: str, style: str) -> WordParagraph:
        return self._into.add_paragraph(clean(text), style)

    def _set_up_page(self) -> None:
        section = self.document.sections[-1]
        section.orientation = WD_ORIENT.LANDSCAPE if self.landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = map(Pt, A4[::-1] if self.landscape else A4)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Pt(_MARGIN)
        section.header_distance = section.footer_distance = Pt(_MARGIN / 2)

    def _contents(self) -> None:
        """A field whose entries are there already. Their page numbers come when a word processor updates them."""
        self._text("Contents", "Contents heading").paragraph_format.page_break_before = True
        for number, heading in enumerate(self._headings, 1):
            line = self._text("", f"toc {heading.level}")
            if number == 1:
                _field_mark(line, "begin")
                code = f'<w:instrText {nsdecls("w")} xml:space="preserve"> TOC \\o "1-2" \\h \\z </w:instrText>'
                line.add_run()._r.append(parse_xml(code))
                _field_mark(line, "separate")
            link = parse_xml(f'<w:hyperlink {nsdecls("w")} w:anchor="_Toc{number:09}"/>')
            line._p.append(link)
            link.append(line.add_run(clean(heading.text))._r)
        hint = self._text("To add the page numbers, right-click this list and update it.", "Note")
        _field_mark(hint, "end")

    def _bookmark(self, heading: WordParagraph) -> None:
        self._marked += 1
        mark = f'{nsdecls("w")} w:id="{self._marked}"'
        heading._p.insert(1, parse_xml(f'<w:bookmarkStart {mark} w:name="_Toc{self._marked:09}"/>'))
        heading._p.append(parse_xml(f"<w:bookmarkEnd {mark}/>"))

    def front(self, items: Sequence[Item]) -> None:
        """One page. The charts take what the text leaves, and stand side by side if that is little."""
        charts = [each for each in items if isinstance(each, Exhibit) and each.kind == "Figure"]
        others, width = [each for each in items if each not in charts], A4[0] - 2 * _MARGIN
        self.passage(others, "Verdict")
        left = A4[1] - 2 * _MARGIN - _ABOVE_VERDICT - sum(_height_on_front(each, width) for each in others)
        if len(charts) < 2 or left / len(charts) - _AROUND_CHART >= _LOWEST_CHART:
            for chart in charts:
                self._figure(chart, width, max(left / len(charts) - _AROUND_CHART, _LOWEST_CHART))
            return
        panel = self.document.add_table(1, len(charts))
        for chart, cell in zip(charts, panel.rows[0].cells, strict=True):
            self._into = cell
            self._figure(chart, width / len(charts) - 11, min(max(left - 1.6 * _AROUND_CHART, _LOWEST_CHART), 220))
            cell._tc.remove(cell.paragraphs[0]._p)
        self._into = self.document

    def passage(self, items: Sequence[Item], plain: str = "Normal") -> None:
        contents = (item.content for item in items if isinstance(item, Exhibit))
        drawn = {each: Drawn(each) for each in contents if isinstance(each, Table)}
        landscape = any(sum(each.needs) > A4[0] - 2 * _MARGIN for each in drawn.values())
        if is_turned := landscape != self.landscape:
            self.landscape = landscape
            self.document.add_section()
            self._set_up_page()
        for item in items:
            if isinstance(item, Heading):
                heading = self._text(item.text, f"Heading {item.level}")
                heading.paragraph_format.page_break_before = (item.starts_page and not is_turned) or None
                if _is_listed(item):
                    self._bookmark(heading)
            elif isinstance(item, Contents):
                self._contents()
            elif isinstance(item, Paragraph):
                self._text(item.text, _PARAGRAPHS.get(item.kind, plain))
            elif isinstance(item, Exhibit):
                self._exhibit(item, drawn)

    def _caption(self, exhibit: Exhibit, continued: bool = False) -> WordParagraph:
        """Returns its last line."""
        caption = self._text(f"{exhibit.kind} ", "Caption")
        _add_field(caption, f"SEQ {exhibit.kind} \\* ARABIC" + " \\c" * continued, exhibit.number)
        caption.add_run(f". {clean(exhibit.title)}{' (continued)' * continued}")
        return self._text(f"({exhibit.scope})", "Scope") if exhibit.scope else caption

    def _notes(self, notes: Sequence[str]) -> None:
        for text in notes[:-1]:
            self._text(text, "Note").paragraph_format.keep_with_next = True
        self._text(notes[-1], "Note").paragraph_format.space_after = Pt(6)

    def _figure(self, exhibit: Exhibit, width: float, tallest: float) -> None:
        content = exhibit.content
        assert isinstance(content, Chart)
        self._caption(exhibit)
        picture = word_charts.drawing(self.document, content, exhibit.number, exhibit.sheet, (width, tallest))
        line = self._text("", "Table text")
        line.paragraph_format.keep_with_next = True
        line.add_run()._r.append(picture)
        self._notes([_SOURCE, *content.table.notes])

    def _exhibit(self, exhibit: Exhibit, drawn: dict[Table, Drawn]) -> None:
        content, room = exhibit.content, A4[self.landscape] - 2 * _MARGIN
        if isinstance(content, Table):
            for number, part in enumerate(drawn[content].parts(room)):
                self._caption(exhibit, number > 0)._p.addnext(parse_xml(drawn[content].xml(part, room)))
            self._notes([_SOURCE, *content.notes])
        elif isinstance(content, Chart):
            self._figure(exhibit, room, A4[not self.landscape] - 2 * _MARGIN - 110)
        else:
            self._caption(exhibit)._p.addnext(parse_xml(matrix_xml(content, room)))
            self._notes([f"Source: the inputs and assumptions of this run of xlrisk {__version__}."])


def _as_drawn(item: Item) -> Item:
    """A chart's workbook gets no more digits than it shows, also where the note has changed the unit."""
    if isinstance(item, Exhibit) and isinstance(item.content, Chart):
        return replace(item, content=replace(item.content, table=rounded(item.content.table)))
    return item


def to_docx(report: Report, is_public: bool = False) -> bytes:
    items = note.draft(report)
    items = list(map(_as_drawn, items)) if is_public else items
    writer, content = _Writer(report, list(filter(_is_listed, items)), is_public), io.BytesIO()
    end = items.index(Contents())
    writer.front(items[:end])
    for passage in _passages(items[end:]):
        writer.passage(passage)
    writer.document.save(content)
    return content.getvalue()
