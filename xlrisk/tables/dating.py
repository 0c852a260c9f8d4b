"""Dates where a return has them: over its columns, within a title, or in a file's name."""

import re
import unicodedata
from contextlib import suppress
from datetime import date

from xlrisk.tables.cells import Cell, as_text
from xlrisk.tables.dates import day_of, from_serial

_MONTHS = (
    "jan|january|ene|enero|janv|janvier|janeiro",
    "feb|february|febrero|fev|fevr|fevrier|fevereiro",
    "mar|march|marzo|mars|marco",
    "apr|april|abr|abril|avr|avril",
    "may|mayo|mai|maio",
    "jun|june|junio|juin|junho",
    "jul|july|julio|juil|juillet|julho",
    "aug|august|ago|agosto|aout",
    "sep|sept|september|set|septiembre|setiembre|septembre|setembro",
    "oct|october|octubre|octobre|out|outubro",
    "nov|november|noviembre|novembre|novembro",
    "dec|december|dic|diciembre|decembre|dez|dezembro",
)
_YEAR = r"(?:19|20)\d\d"
_IN_WORDS = re.compile(
    rf"(?:(?<!\d)(\d\d?)(?:st|nd|rd|th|er)?[ _-]*(?:de |of )?)?(?<![a-z])({'|'.join(_MONTHS)})"
    rf"(?:\.? (\d\d?),)?[ ,._/-]*(?:del? )?({_YEAR})(?!\d)"
)
_IN_FIGURES = re.compile(
    rf"(?<!\d)(?:{_YEAR}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]{_YEAR}|{_YEAR}[-_ ]?q[1-4]|q[1-4][-_ ]?{_YEAR}"
    rf"|{_YEAR}[-_m]?(?:0[1-9]|1[0-2])(?:[0-3]\d)?|\d\d[-/]{_YEAR})(?!\d)"
)
_WORLD_BANK = re.compile(r" \[YR\w+\]$")
_LIKELY_SERIALS = range(32_874, 55_154)  # 1990 to 2050; an open workbook hands over its dates as numbers


def unaccented(text: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(letter)
    )


def _from_words(match: re.Match[str]) -> str:
    month = next(number for number, names in enumerate(_MONTHS, start=1) if match[2] in names.split("|"))
    day = match[1] or match[3]
    return f"{match[4]}-{month:02}" + (f"-{int(day):02}" if day else "")


def date_within(cell: Cell) -> str:
    """'Al 31 de diciembre de 2024' has 2024-12-31. 03/04/2025 is left as it is, for its column to settle."""
    if isinstance(cell, date):
        return as_text(cell)
    if isinstance(cell, int | float) and cell in _LIKELY_SERIALS:
        return as_text(from_serial(cell))
    text = unaccented(as_text(cell))
    found = set(map(_from_words, _IN_WORDS.finditer(text))) or set(_IN_FIGURES.findall(text))
    return found.pop().replace("_", "-").upper() if len(found) == 1 else ""


def date_of_header(cell: Cell) -> str:
    """The date that is all of a header, if it is one."""
    text = _WORLD_BANK.sub("", as_text(cell))
    if re.fullmatch(_YEAR, text):
        return text
    if text.isascii() and text.isdecimal() and int(text) in _LIKELY_SERIALS:
        return date_within(int(text))
    is_whole = _IN_WORDS.fullmatch(unaccented(text)) or _IN_FIGURES.fullmatch(text.casefold())
    return date_within(text) if is_whole else ""


def heads_a_date(cell: Cell) -> bool:
    return bool(date_of_header(cell))


def date_key(cell: Cell) -> str:
    """The same for all spellings of a day, and in the order of time."""
    if isinstance(cell, date | str | int | float):
        with suppress(ValueError):
            return day_of(cell, None).isoformat()
    return as_text(cell)
