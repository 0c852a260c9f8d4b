"""The headers that a column may have. Each topic lists those of its own tables, as data, in its headers.toml."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from xlrisk.tables.cells import without_mark, word_key
from xlrisk.tables.units import split_unit


@dataclass(frozen=True)
class Field:
    """also: other spellings, each with one meaning only.
    figure: a table of banks is known by it, when it has no header "bank" or has its banks in columns.
    text: it is never read as a number. repeats: with this column, a bank has several rows.
    """

    also: Sequence[str] = ()
    figure: bool = False
    text: bool = False
    repeats: bool = False


def _fields() -> dict[str, Field]:
    fields = {
        "bank": Field(("banks", "bank name", "name of bank", "institution", "institution name", "credit institution")),
        "assumption": Field(("name", "setting", "parameter")),
        "date": Field(("period", "year", "quarter"), text=True, repeats=True),
    }
    for file in sorted(Path(__file__).parent.parent.glob("topics/*/headers.toml")):
        for name, entry in tomllib.loads(file.read_text("utf-8")).items():
            if fields.setdefault(name, Field(**entry)) != Field(**entry):
                raise RuntimeError(f"{file.parent.name}/{file.name} declares {name}, which another topic has")
    return fields


FIELDS = _fields()
_RATIOS = re.compile(
    r".*ratio|minimum.*|car|coverage|buffer|roa|pd|lgd|capitaltoassets|creditgrowth"
    r"|roe|lcr|nsfr|.+to(?:assets|capital|income|margin|deposits|shortterm)|loanconcentration|fxloanshare"
)
_BY_KEY = {word_key(name): each for name, each in FIELDS.items()}
_FIGURES = [name for name, each in FIELDS.items() if each.figure]


def field_of(name: str) -> Field:
    return _BY_KEY.get(word_key(name), Field())


@cache
def spellings(name: str) -> frozenset[str]:
    return frozenset(word_key(spelling) for spelling in (name, *FIELDS.get(name, Field()).also))


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What is left of a header without its case, punctuation, footnote mark and unit."""
    return word_key(without_mark(split_unit(without_mark(header))[0]))


@lru_cache(maxsize=4096)
def known_field(header: str) -> str | None:
    named = (name for name, each in FIELDS.items() if each.also or each.figure)
    return next((name for name in named if header_key(header) in spellings(name)), None)


def is_ratio(name: str) -> bool:
    return bool(_RATIOS.fullmatch(word_key(name)))


def is_figure(name: str) -> bool:
    return name in _FIGURES


@lru_cache(maxsize=4096)
def bank_field(header: str) -> str | None:
    return next((name for name in _FIGURES if header_key(header) in spellings(name)), None)
