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
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from xlrisk.report import note, styles, word_charts
from xlrisk.report.content import Chart, Paragraph, Report, Table
from xlrisk.report.layout import A4
from xlrisk.report.note import Contents, Exhibit, Heading, Item
from xlrisk.report.styles import Style
from xlrisk.report.word_tables import SIZE, Drawn, clean, matrix_xml
from xlrisk.version import __version__

_MARGIN, _FRONT_CHART = 56.0, 175.0  # points
_SOURCE = "Source: calculations with xlrisk on the data described in the Stress Testing Matrix."
# Each style's look, and the points before and after it
_LOOKS = {
    "Normal": (replace(styles.FINDING, size=11), 0, 7),
    "Title": (replace(styles.TITLE, size=22), 0, 6),
    "Subtitle": (replace(styles.SUBTITLE, size=12), 0, 4),
    "Heading 1": (replace(styles.TITLE, size=15), 20, 6),
    "Heading 2": (replace(styles.TITLE, size=12), 16, 4),
    "Heading 3": (styles.HEADING, 10, 4),
    "Caption": (replace(styles.HEADING, size=10), 12, 1),
    "Scope": (styles.NOTE, 0, 3),
    "Table text": (Style(size=SIZE), 0, 0),
    "Note": (replace(styles.NOTE, size=SIZE), 2, 0),
    "Alert": (styles.ALERT, 6, 6),
    "Contents heading": (replace(styles.TITLE, size=15), 20, 6),
    "toc 1": (Style(size=11), 5, 0),
    "toc 2": (Style(size=10), 1, 0),
    "Header": (styles.STRAPLINE, 0, 0),
    "Footer": (styles.STRAPLINE, 0, 0),
}
_PARAGRAPHS = {"finding": "Normal", "note": "Note", "alert": "Alert"}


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
    document.styles["toc 2"].paragraph_format.left_indent = Pt(14)
    return document


def _add_field(paragraph: WordParagraph, code: str, shown: int) -> None:
    """Word keeps such a number right when pages, tables or figures are added."""
    field = f'<w:fldSimple {nsdecls("w")} w:instr="{code}"><w:r><w:t>{shown}</w:t></w:r></w:fldSimple>'
    paragraph._p.append(parse_xml(field))


def _field_mark(paragraph: WordParagraph, kind: str) -> None:
    paragraph.add_run()._r.append(parse_xml(f'<w:fldChar {nsdecls("w")} w:fldCharType="{kind}"/>'))


def _is_listed(item: Item) -> TypeGuard[Heading]:
    return isinstance(item, Heading) and bool(item.text) and item.level < 3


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
        self._headings, self._marked, self._is_on_front = headings, 0, True
        self.document, self.landscape = _new_document(report.title), False
        self._set_up_page()
        section, status = self.document.sections[0], "Draft" if is_public else "Confidential draft"
        section.header.paragraphs[0].text = f"{status} · {clean(report.title)}"
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _add_field(footer, "PAGE", 1)
        self._text(report.title, "Title")
        self._text("Technical note", "Subtitle")
        self._text(note.scope(report.sheets[0]), "Scope")

    def _text(self, text: str, style: str) -> WordParagraph:
        return self.document.add_paragraph(clean(text), style)

    def _set_up_page(self) -> None:
        section = self.document.sections[-1]
        section.orientation = WD_ORIENT.LANDSCAPE if self.landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = map(Pt, A4[::-1] if self.landscape else A4)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Pt(_MARGIN)
        section.header_distance = section.footer_distance = Pt(_MARGIN / 2)

    def _contents(self) -> None:
        """A field whose entries are there already. Only Word can add their page numbers, when it updates the field."""
        self._is_on_front = False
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
            if number == len(self._headings):
                _field_mark(line, "end")

    def _bookmark(self, heading: WordParagraph) -> None:
        self._marked += 1
        mark = f'{nsdecls("w")} w:id="{self._marked}"'
        heading._p.insert(1, parse_xml(f'<w:bookmarkStart {mark} w:name="_Toc{self._marked:09}"/>'))
        heading._p.append(parse_xml(f"<w:bookmarkEnd {mark}/>"))

    def passage(self, items: Sequence[Item]) -> None:
        contents = (item.content for item in items if isinstance(item, Exhibit))
        drawn = {each: Drawn(each) for each in contents if isinstance(each, Table)}
        landscape = any(sum(each.needs) > A4[0] - 2 * _MARGIN for each in drawn.values())
        if is_turned := landscape != self.landscape:
            self.landscape = landscape
            self.document.add_section()
            self._set_up_page()
        for item in items:
            if isinstance(item, Heading) and item.text:
                heading = self._text(item.text, f"Heading {item.level}")
                heading.paragraph_format.page_break_before = (item.starts_page and not is_turned) or None
                if _is_listed(item):
                    self._bookmark(heading)
            elif isinstance(item, Contents):
                self._contents()
            elif isinstance(item, Paragraph):
                self._text(item.text, _PARAGRAPHS[item.kind])
            elif isinstance(item, Exhibit):
                self._exhibit(item, drawn)

    def _caption(self, exhibit: Exhibit, continued: bool = False) -> WordParagraph:
        """Returns its last line."""
        caption = self._text(f"{exhibit.kind} ", "Caption")
        _add_field(caption, f"SEQ {exhibit.kind} \\* ARABIC" + " \\c" * continued, exhibit.number)
        caption.add_run(f". {clean(exhibit.title)}{' (continued)' * continued}")
        return self._text(f"({exhibit.scope})", "Scope") if exhibit.scope else caption

    def _exhibit(self, exhibit: Exhibit, drawn: dict[Table, Drawn]) -> None:
        content, room, notes = exhibit.content, A4[self.landscape] - 2 * _MARGIN, [_SOURCE]
        if isinstance(content, Table):
            for number, part in enumerate(drawn[content].parts(room)):
                self._caption(exhibit, number > 0)._p.addnext(parse_xml(drawn[content].xml(part, room)))
            notes += content.notes
        elif isinstance(content, Chart):
            self._caption(exhibit)
            tallest = _FRONT_CHART if self._is_on_front else A4[not self.landscape] - 2 * _MARGIN - 110
            picture = word_charts.drawing(self.document, content, exhibit.number, exhibit.sheet, (room, tallest))
            line = self._text("", "Table text")
            line.paragraph_format.keep_with_next = True
            line.add_run()._r.append(picture)
            notes += content.table.notes
        else:
            self._caption(exhibit)._p.addnext(parse_xml(matrix_xml(content, room)))
            notes = [f"Source: the inputs and assumptions of this run of xlrisk {__version__}."]
        for text in notes[:-1]:
            self._text(text, "Note").paragraph_format.keep_with_next = True
        self._text(notes[-1], "Note").paragraph_format.space_after = Pt(8)


def to_docx(report: Report, is_public: bool = False) -> bytes:
    items = note.draft(report)
    writer, content = _Writer(report, list(filter(_is_listed, items)), is_public), io.BytesIO()
    for passage in _passages(items):
        writer.passage(passage)
    writer.document.save(content)
    return content.getvalue()
