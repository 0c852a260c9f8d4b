"""A column of periods: dates at one frequency, or plain numbers."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlrisk.errors import InputError
from xlrisk.tables.cells import word_key
from xlrisk.tables.dates import day_orders
from xlrisk.tables.table import Table
from xlrisk.tables.values import TEXT, Month

FREQUENCIES = {12: "year", 6: "half-year", 3: "quarter", 1: "month", 0: "numbered period"}
_PARTS = {"month": 12, "quarter": 4, "qtr": 4, "half": 2, "semester": 2}
_MONTH_NAMES = {name: at for at, name in enumerate(re.findall("...", "janfebmaraprmayjunjulaugsepoctnovdec"), 1)}
_LONGEST = 5000
_YEAR = r"(?:19|20|21)\d\d"


@dataclass(frozen=True, eq=False)
class Periods:
    """Each row's period, counted so that consecutive ones differ by 1. `months` is their length; 0 if undated.

    `month` counts, from 0, which month of its period each date is in.
    """

    numbers: NDArray[np.int64]
    months: int
    month: int = 0

    def coarsened(self, months: int, month: int = 0) -> tuple["Periods", NDArray[np.bool_]]:
        """In longer periods, and which rows end one of those, or have its `month` if that is not the first."""
        parts = months // self.months if months != self.months else 1
        return Periods(self.numbers // parts, months), self.numbers % parts == (
            month // self.months % parts if month else parts - 1
        )


def label(number: int, months: int) -> str:
    if months in (0, 12):
        return str(number)
    year, month = divmod((number + 1) * months - 1, 12)
    return f"{year}Q{month // 3 + 1}" if months == 3 else f"{year}-{month + 1:02d}"


def _coded_months(texts: list[str]) -> list[int] | None:
    """Months for whole numbers such as 202506 or 20252, which would otherwise leave a gap at each new year."""
    for pattern, months in ((r"0[1-9]|1[0-2]", 1), (r"[1-4]", 3)):
        if all(re.fullmatch(rf"{_YEAR}(?:{pattern})", text) for text in set(texts)):
            return [12 * int(text[:4]) + months * int(text[4:]) - 1 for text in texts]
    return None


def _dotted_months(texts: list[str]) -> list[int] | None:
    """Where 2023.09 shows that months have two digits, 2023.1 is October, whose zero was lost as a number's is."""
    is_dotted = all(re.fullmatch(rf"{_YEAR}\.(?:0[1-9]|1[0-2]?)", text) for text in set(texts))
    if not is_dotted or not any(text[5] == "0" for text in texts):
        return None
    return [12 * int(text[:4]) + int(text[5:].ljust(2, "0")) - 1 for text in texts]


def _are_counts(texts: list[str]) -> bool:
    """Not years, nor days as Excel's serial numbers or as 20250630."""
    return any(int(text) < 1900 or 2200 < int(text) < 10_000 for text in set(texts))


def _spaced(table: Table, column: int, counts: NDArray[np.int64], step: int, unit: str) -> None:
    """A stray date would shorten every period, and so change what each lag means."""
    gaps = np.diff(np.unique(counts))
    if counts.max() - counts.min() > _LONGEST * step:
        table.flag(int(counts.argmax()), column, f"this is over {_LONGEST:,} periods after the first")
    elif 2 * (gaps == step).sum() < len(gaps):
        usual = Counter(gaps.tolist()).most_common(1)[0][0]
        strays = counts % usual != Counter((counts % usual).tolist()).most_common(1)[0][0]
        table.flag_where(strays, column, f"the other periods are {usual} {unit}apart, and this falls between them")
        if not strays.any():
            table.flag(None, column, f"the periods are {usual} {unit}apart; number them 1, 2, 3 instead")
    table.raise_problems()


def _months_from_parts(table: Table, column: int, years: list[str]) -> list[int] | None:
    """Where the years in `column` have a column of quarters or months beside them."""
    keys = {word_key(header): at for at, header in table.headers.items()}
    name = next((name for name in _PARTS if name in keys and keys[name] != column), None)
    if name is None or not all(re.fullmatch(_YEAR, year) for year in set(years)):
        return None
    months, per_year = [], _PARTS[name]
    for index, (year, text) in enumerate(zip(years, table.texts(keys[name]), strict=True)):
        number = re.fullmatch(r"[QTMH]?(\d\d?)(?:\.0+)?", text.upper())
        part = int(number[1]) if number else _MONTH_NAMES.get(text[:3].casefold(), 0) * (per_year == 12)
        if not 1 <= part <= per_year:
            table.flag(index, keys[name], f"beside a column of years, this must be a number from 1 to {per_year}")
        months.append(12 * int(year) + part * 12 // per_year - 1)
    table.raise_problems()
    return months


def read_periods(table: Table, column: int, usual: int = 12) -> Periods:
    """The frequency is read from the dates; a table with just one takes `usual`."""
    texts = [re.sub(r"(?<=\d)\.0+$", "", text or "") for text in table.values(column, TEXT)]
    table.raise_problems()
    is_whole = all(re.fullmatch(r"-?[0-9]{1,9}", text) for text in set(texts))
    if is_whole and _are_counts(texts):
        counts = np.array(texts, dtype=np.int64)
        _spaced(table, column, counts, 1, "")
        return Periods(counts, 0)
    months = _months_from_parts(table, column, texts) or (_coded_months(texts) if is_whole else _dotted_months(texts))
    if months is None:
        orders = day_orders(table.cells(column))
        dates = table.values(column, Month(orders.pop() if len(orders) == 1 else None))
        table.raise_problems()
        months = [12 * date.year + date.month - 1 for date in dates if date]
    counts = np.array(months, dtype=np.int64)
    common = int(np.gcd.reduce(counts - counts.min()))
    step = next(step for step in FREQUENCIES if common % step == 0) if common else usual or 12
    _spaced(table, column, counts, step, "months ")
    return Periods(counts // step, step, int(counts[0] % step))


def check_alike(source: str, months: int, other_source: str, other_months: int) -> None:
    if bool(months) != bool(other_months):
        raise InputError(f"{source} and {other_source} must both have dates, or both numbered periods")
