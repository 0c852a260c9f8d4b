"""Banks' names: taking them out of a report's text, and making sure that a file holds none."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

from xlrisk.errors import InputError
from xlrisk.report.content import Block, Chart, Paragraph, Report, Sheet, Table, Value
from xlrisk.report.own_words import is_own_wording, phrases_with
from xlrisk.tables.cells import tidy, without_mark

NO_NAME = "[name withheld]"

# What is left of a name without these words stands for the bank too, unless it is one of the everyday words.
_FORMS = re.compile(
    r"\b(?:the|bank[aei]?|banc[ao]|banque|banking|group|holdings?|plc|ltd|limited|inc|corp|co|ag|s\.?a|n\.?v|p?jsc)\b",
    re.IGNORECASE,
)
_LINKS = re.compile(r"^(?:(?:of|de|del|della|des|di|do|da|du|la|el|für)\b ?)+", re.IGNORECASE)  # as in Banco del Austro
_EVERYDAY = re.compile("capital|credit|first|national|central|standard|state|system|large|medium|small|market|of", re.I)
_WORDED_ATTRIBUTES = ("name", "descr", "title", "tooltip", "Target")
_STOCK_PARTS = re.compile(r"theme|styles|fontTable|\.rels$")  # their attributes name fonts, styles and other parts


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def _unaccented(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


@cache
def _base(letter: str) -> str:
    first, *marks = list(unicodedata.normalize("NFD", letter))
    return first if all(map(unicodedata.combining, marks)) else letter


def _folded(text: str) -> str:
    """Without accents, and with each letter at the place that it has in the text's composed form."""
    return text if text.isascii() else "".join(map(_base, unicodedata.normalize("NFC", text)))


def _spelling(name: str) -> str:
    return r"[\W_]*".join(map(re.escape, _words(name)))


def _stems(name: str) -> Iterator[str]:
    """Of the name, and of its parts inside and outside brackets."""
    for part in {name, *re.split("[()]", name)}:
        stem = " ".join(_words(_FORMS.sub(" ", part)))
        yield from filter(None, (stem, _LINKS.sub("", stem)))


def _is_code(name: str) -> bool:
    """Such as A or 17, which any text may hold without meaning the bank."""
    return name.isascii() and (len(name) <= 2 or name.isdecimal())


def _pattern(names: Iterable[str]) -> re.Pattern[str]:
    """Whole words, whatever stands between them. It searches folded text.

    Case counts only in a ticker, so that ALL is All but not all.
    """
    forms, spellings = [], {form for name in names for form in (_folded(name), _unaccented(name))}
    for name in sorted(spellings, key=lambda each: (-len(each), each)):
        if form := _spelling(name):
            cased = form if _is_code(name) else f"{form}|{_spelling(name.title())}"
            forms.append(f"(?-i:{cased})" if len(name) <= 4 and name.isupper() else form)
    return re.compile(rf"(?<![A-Za-z0-9])(?:{'|'.join(forms) or '(?!)'})(?![A-Za-z0-9])", re.IGNORECASE)


class Secrets:
    """`labels` are the user's own words that a report may quote.

    A bank's code, or the one word of a name such as Exchange Bank, counts only in those; the label is withheld whole.
    A name inside xlrisk's fixed wording stays, as do the names of `sheets`, and their `listing` on the audit sheet.
    """

    def __init__(
        self, banks: Iterable[str], labels: Iterable[str] = (), sheets: Iterable[str] = (), listing: str = ""
    ) -> None:
        labels, self._listing = set(map(tidy, labels)), listing
        sheet = "|".join(map(re.escape, sheets)) or "(?!)"
        self._sheets = re.compile(rf"^(?:{sheet})$|(?<!\w)(?:{sheet})'?!(?=\$|Print_)")
        names = {tidy(without_mark(bank)) for bank in banks} - {""}
        self._codes = set(filter(_is_code, names))
        stems = {stem for name in names - self._codes for stem in _stems(name)}
        stems = {stem for stem in stems if not (_is_code(stem) or _EVERYDAY.fullmatch(stem))}
        words = {stem for stem in stems if " " not in stem}
        clear = (names - self._codes) | (stems - words)
        plainly, perhaps = _pattern(clear), _pattern(self._codes | words)
        telling = {each for each in labels if perhaps.search(plainly.sub(" ", _folded(each))) and not _is_code(each)}
        self._names, self._hints = _pattern(names - self._codes), _pattern(clear | telling)
        alike = sorted((each for each in labels if _passes_for_own(each, plainly)), key=lambda each: (-len(each), each))
        self._alike = re.compile("|".join(map(re.escape, alike)) or "(?!)")

    def _text(self, text: str) -> str:
        if text == self._listing:
            return text
        if text in self._codes:
            return NO_NAME
        text = unicodedata.normalize("NFC", self._alike.sub(NO_NAME, text))
        for found in reversed(list(self._hints.finditer(_folded(text)))):
            if not (self._names.fullmatch(found[0]) and is_own_wording(found)):
                text = text[: found.start()] + NO_NAME + text[found.end() :]
        return text

    def _name_in(self, text: str) -> str | None:
        found = self._names.finditer("" if text == self._listing else self._sheets.sub("", _folded(text)))
        return next((each[0] for each in found if not is_own_wording(each)), None)

    def removed_from(self, report: Report) -> Report:
        text = cache(self._text)

        def value(cell: Value) -> Value:
            return text(cell) if isinstance(cell, str) else cell

        @cache
        def table(old: Table) -> Table:
            columns = [replace(each, header=text(each.header), group=text(each.group)) for each in old.columns]
            rows = [replace(row, values=list(map(value, row.values))) for row in old.rows]
            return Table(columns, rows, text(old.title), list(map(text, old.notes)))

        def block(old: Block) -> Block:
            if isinstance(old, Chart):
                return replace(old, title=text(old.title), axis=text(old.axis), table=table(old.table))
            return replace(old, text=text(old.text)) if isinstance(old, Paragraph) else table(old)

        def sheet(old: Sheet) -> Sheet:
            return replace(old, title=text(old.title), subtitle=text(old.subtitle), blocks=list(map(block, old.blocks)))

        chapters = [
            replace(each, matrix=each.matrix.reworded(text), front=each.front.reworded(text))
            for each in report.chapters
        ]
        return replace(report, title=text(report.title), sheets=list(map(sheet, report.sheets)), chapters=chapters)

    def check(self, content: bytes) -> None:
        """Raise if any part of this xlsx or docx file names a bank."""
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            for part in package.namelist():
                if part.endswith(".xlsx"):  # the figures behind a chart in Word
                    self.check(package.read(part))
                for text in set(_texts(part, package.read(part))):
                    if found := self._name_in(text):
                        raise InputError(
                            f'Nothing was written: the publication file would hold the bank\'s name "{found}", in '
                            f'"{text[:80]}" ({part}).'
                        )


def _passes_for_own(label: str, names: re.Pattern[str]) -> bool:
    """Whether a user's label has a name among words that xlrisk uses too. An assumption's name is not the user's."""
    return any(
        is_own_wording(found) and not (label.isidentifier() and label in phrases_with(found[0]))
        for found in names.finditer(_folded(label))
    )


def _texts(part: str, content: bytes) -> Iterator[str]:
    if not part.endswith((".xml", ".rels")):
        return  # Word's stock thumbnail
    for element in ElementTree.fromstring(content).iter():
        yield element.text or ""
        if element.tag.endswith(("}si", "}p")):  # text in several runs
            yield "".join(element.itertext())
        if not _STOCK_PARTS.search(part):
            yield from (element.get(name, "") for name in _WORDED_ATTRIBUTES)
