"""Which field a return's header may mean. A guess from here goes only into a draft, for the examiner to confirm."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from xlrisk.tables.cells import without_mark
from xlrisk.tables.dating import date_of_header, unaccented
from xlrisk.tables.units import read_unit, split_unit
from xlrisk.tables.vocabulary import bank_field, is_ratio

_ASIDES = re.compile(r"\([^()]*\)|=.*|^\W*(?:\d+(?:\.\d+)*[.)]?|[a-z][.)]|[ivx]+[.)])\s")
_WHOLE = re.compile(r"total(?: \w+){0,2}|all \w+|closing balance|saldo(?: final)?|amount|monto|montant|valor|gross")
_NAMES = re.compile(
    r"(?:(?:name|nombre|nome?|razon social|denomination) )?"
    r"(?:banks?|bancos?|banques?|(?:credit |financial )?institutions?|institucion(?:es)?|instituic(?:ao|oes)|entity"
    r"|entidad(?:es?)?|etablissements?|empresas?)(?: (?:financi?ei?ras?|bancarias?|credit))?(?: name)?"
    r"|name|nombre|nome?|sigle|denomination"
)


@dataclass(frozen=True)
class Entry:
    """`words` are patterns, the likeliest first. A ratio is needed only `instead_of` an amount that is absent.

    A header with the `wrong` words, in brackets too, is a last resort, and `if_wrong` says why. `add_back` mends it.
    """

    words: Sequence[str]
    check: str = ""
    least: float = 0.0
    instead_of: str = ""
    wrong: str = ""
    if_wrong: str = ""
    add_back: str = ""

    def is_wrong(self, header: str) -> bool:
        return bool(self.wrong and re.search(rf"\b(?:{self.wrong})\b", unaccented(header)))


@cache
def _glossary() -> tuple[dict[str, Entry], set[str]]:
    files = sorted(Path(__file__).parent.parent.glob("topics/*/glossary.toml"))
    parts = [tomllib.loads(file.read_text("utf-8")) for file in files]
    entries = {name: Entry(**entry) for part in parts for name, entry in part["fields"].items()}
    return entries, {word for part in parts for word in part["ignored"].split("|")}


def entries() -> dict[str, Entry]:
    return _glossary()[0]


def _words(header: str) -> str:
    text = unaccented(without_mark(split_unit(without_mark(header))[0])).replace("/", " over ")
    for plain in (_ASIDES.sub(" ", _ASIDES.sub(" ", text)), text):  # a label may stand wholly in brackets
        if words := [word for word in re.findall(r"[^\W_]+", plain) if word not in _glossary()[1]]:
            return " ".join(words)
    return ""


def heads_names(header: str) -> bool:
    return bool(_NAMES.fullmatch(_words(header)))


@lru_cache(maxsize=16_384)
def _meaning(header: str) -> tuple[str, int] | None:
    words = _words(header) if len(header) < 200 else ""
    for name, entry in entries().items():
        for rank, pattern in enumerate(entry.words):
            if re.fullmatch(pattern, words):
                return name, rank
    return (field, 0) if (field := bank_field(header)) else None


def meaning(path: Sequence[str], is_percent: bool = False) -> tuple[str, int] | None:
    """The field that a header may be, after the titles over it; and a rank, which is 0 for its likeliest words."""
    *above, own = [text for text in path if not (read_unit(text) or date_of_header(text))] or [""]
    headers = [f"{above[-1]} {own}", f"{own} {above[-1]}", own] if above else [own]
    headers += above[-1:] * bool(_WHOLE.fullmatch(_words(own)))
    found = next(filter(None, map(_meaning, headers)), None)
    if found and (is_percent or "%" in own) and not is_ratio(found[0]):
        ratio = next((name for name, entry in entries().items() if entry.instead_of == found[0] != "rwa"), None)
        return (ratio, found[1]) if ratio else None
    return found
