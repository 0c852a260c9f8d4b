"""Banks' names: taking them out of the user's text in a report, and making sure that a file holds none."""

import io
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from xml.etree import ElementTree

from xlrisk.errors import InputError
from xlrisk.report.public import FEWEST, Own, joined
from xlrisk.tables.cells import tidy, without_mark

NO_NAME = "[name withheld]"

_FORMS = (
    r"the|bank[aei]?|banc[ao]|banque|banking|group|holdings?|plc|ltd|limited|inc|corp|p?jsc|and|del|della|des|für|..?"
)
_EVERYDAY = r"antes|formerly|capital|credit|first|national|central|standard|state|system|large|medium|small|market|\d+"
_FORM, _GENERIC = (re.compile(words, re.IGNORECASE) for words in (_FORMS, f"{_FORMS}|{_EVERYDAY}"))
_WORD = re.compile(r"[^\W_]+")
_WORDED_ATTRIBUTES = ("name", "descr", "title", "tooltip", "Target")
_STOCK_PARTS = re.compile(r"theme|styles|fontTable|\.rels$")  # their attributes name fonts, styles and other parts


@cache
def _base(letter: str) -> str:
    first, *marks = list(unicodedata.normalize("NFD", letter))
    return first if all(map(unicodedata.combining, marks)) else letter


def _folded(text: str) -> str:
    """Without accents, and with each letter at the place that it has in the text's composed form."""
    return text if text.isascii() else "".join(map(_base, unicodedata.normalize("NFC", text)))


def _key(text: str) -> str:
    return "".join(_WORD.findall(_folded(text))).casefold()


def _is_code(name: str) -> bool:
    """Such as A, 17 or =1+1, which any text may hold without meaning the bank."""
    return name.isascii() and (len(name) <= 2 or not any(map(str.isalpha, name)))


def _spelling(name: str) -> str:
    """Whatever stands between its words. Case counts only in a code or ticker, so that ALL is All but not all."""
    if _is_code(name):
        return f"(?-i:{re.escape(name)})"
    if len(name) <= 4 and name.isupper():
        return f"(?-i:{re.escape(name)}|{re.escape(name.title())})"
    return r"[\W_]*".join(map(re.escape, _WORD.findall(name))) or re.escape(name)


def _loosely(word: str) -> str:
    """DMiro is D-Miro too."""
    return r"[\W_]?".join(map(re.escape, word)) if len(word) > 4 else _spelling(word)


def _pattern(names: Iterable[str], spelling: Callable[[str], str] = _spelling) -> re.Pattern[str]:
    """It finds whole words in folded text."""
    forms = {form for name in names for form in (_folded(name), _folded(unicodedata.normalize("NFKC", name)))}
    spelt = "|".join(map(spelling, sorted(forms, key=lambda each: (-len(each), each)))) or "(?!)"
    return re.compile(rf"(?<![A-Za-z0-9])(?:{spelt})(?![A-Za-z0-9])", re.IGNORECASE)


def _telling_words(names: Iterable[str]) -> set[str]:
    """A word that three banks have in their names tells on none of them."""
    words = [_WORD.findall(_folded(name)) for name in names]
    counts = Counter(word for own in words for word in set(map(str.casefold, own)))
    return {word for own in words for word in own if counts[word.casefold()] < FEWEST and not _GENERIC.fullmatch(word)}


def _stems(name: str) -> Iterator[str]:
    """The name, and its parts inside and outside brackets, without words such as Bank or plc at either end."""
    for part in {name, *re.split("[()]", name)}:
        words = _WORD.findall(_folded(part))
        if own := [at for at, word in enumerate(words) if not _FORM.fullmatch(word)]:
            yield " ".join(words[own[0] : own[-1] + 1])


class Secrets:
    """Text that is not typed as `Own` loses the names of `banks`.

    Where it quotes one of the input's `labels`, it also loses their codes, and each telling word of their names.
    """

    def __init__(self, banks: Iterable[str], labels: Iterable[str] = ()) -> None:
        names = {tidy(without_mark(bank)) for bank in banks} - {""}
        self._codes = set(filter(_is_code, names))
        self._names = _pattern(names - self._codes)
        stems = {stem for name in names - self._codes for stem in _stems(name) if not _is_code(stem)}
        phrases = {stem for stem in stems if " " in stem}
        self._short_names = _pattern(phrases)
        self._hints = _pattern(_telling_words(names - self._codes) | (stems - phrases) | self._codes, _loosely)
        self._labels = {_key(label) for label in labels if tidy(label) not in self._codes}
        self._longest = max(map(len, self._labels), default=0)

    def _is_in_a_label(self, hint: re.Match[str]) -> bool:
        text, words = hint.string, list(_WORD.finditer(hint.string))
        starts = {hint.start(), *(word.start() for word in words if word.start() < hint.start())}
        ends = {hint.end(), *(word.end() for word in words if word.end() > hint.end())}
        before, after = {_key(text[at : hint.start()]) for at in starts}, {_key(text[hint.start() : at]) for at in ends}
        return any(start + end in self._labels for start in before if len(start) < self._longest for end in after)

    def cleaned(self, text: str) -> str:
        if isinstance(text, Own):
            return joined(map(self.cleaned, text.parts), "") if text.parts else text
        if text in self._codes:
            return NO_NAME
        text = unicodedata.normalize("NFC", text)
        folded, pieces, done = _folded(text), list[str](), 0
        found = [*self._names.finditer(folded), *self._short_names.finditer(folded)]
        found += filter(self._is_in_a_label, self._hints.finditer(folded))
        for start, end in sorted(each.span() for each in found):
            if not pieces or text[done:start].strip():
                pieces += [text[done:start], NO_NAME]
            done = max(done, end)
        return "".join([*pieces, text[done:]])

    def _names_in(self, content: bytes) -> Iterator[tuple[str, str, str]]:
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            for part in package.namelist():
                if part.endswith(".xlsx"):  # the figures behind a chart in Word
                    yield from self._names_in(package.read(part))
                for text in dict.fromkeys(_texts(part, package.read(part))):
                    yield from ((found[0], text, part) for found in self._names.finditer(_folded(text)))

    def check(self, content: bytes, stock: Callable[[], bytes] | None = None) -> None:
        """Raise if any part of this xlsx or docx file names a bank.

        `stock` writes such a file with xlrisk's own words alone. A name that is one of those cannot be searched for.
        """
        found = list(self._names_in(content))
        own = {_key(name) for name, _, _ in self._names_in(stock())} if found and stock else set()
        for name, text, part in found:
            if _key(name) not in own:
                raise InputError(
                    f'Nothing was written: the publication file would hold the bank\'s name "{name}", in '
                    f'"{text[:80]}" ({part}).'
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
