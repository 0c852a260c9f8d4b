"""The month or day that a cell stands for."""

import calendar
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Literal

from xlrisk.tables.cells import Cell

DayOrder = Literal["day first", "month first"]

_EXCEL_DAY_ZERO = date(1899, 12, 30)
_YEARS = range(1900, 2201)
_SERIALS = range(10_000, 110_000)
_ISO = re.compile(r"(\d{4})[-/.M](\d\d?)(?:[-/.](\d\d?)(?:[T ][\d:.+Z-]+(?: ?UTC| [+-][\d:]+)?)?)?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?: [\d:]+(?: ?[AP]M)?)?")
_QUARTERS = (
    re.compile(r"(?P<year>\d{4})[ :/_.-]*[QT](?P<quarter>[1-4])"),
    re.compile(r"[QT](?P<quarter>[1-4])[ ,/_.'-]*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<quarter>[1-4])[QT][ /'-]*(?P<year>\d{4}|\d\d)"),
)
_HALF_YEAR = re.compile(r"(\d{4})[ -]?[HS]([12])")
_JOINED = re.compile(r"(\d\d?)([A-Z]{3})(\d{4}|\d\d)(?:[ :][\d:.]+)?")  # Stata's and SAS's 31mar2021
_MONTH_FIRST = re.compile(r"(\d\d?)[-/](\d{4})")
_NAMED_MONTHS = ("%b %Y", "%B %Y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%b %y")


def day_orders(cells: Iterable[Cell]) -> set[DayOrder]:
    """The orders proved by dates such as 31/03/2020. Failing that, 03.04.2020 has the day first, as is the custom."""
    matches = [match for cell in cells if isinstance(cell, str) and (match := _YEAR_LAST.fullmatch(cell.strip()))]
    orders: dict[int, DayOrder] = {1: "day first", 2: "month first"}
    proved = {order for group, order in orders.items() if any(int(match[group]) > 12 for match in matches)}
    is_dotted = bool(matches) and all("." in match[0] for match in matches)
    return {orders[1]} if is_dotted and not proved else proved


def from_serial(number: float) -> date | None:
    """The day that Excel stores as this number, if it is a likely one."""
    return _EXCEL_DAY_ZERO + timedelta(int(number)) if int(number) in _SERIALS else None


def to_serial(day: date) -> float:
    return float((day - _EXCEL_DAY_ZERO).days)


def _from_number(number: float) -> date:
    if number.is_integer() and int(number) in _YEARS:
        return date(int(number), 12, 1)
    if day := from_serial(number):
        return day
    if number.is_integer() and len(digits := f"{number:.0f}") in (6, 8):  # 202506 or 20250630
        return date(int(digits[:4]), int(digits[4:6]), int(digits[6:] or 1))
    raise ValueError


def _from_text(text: str, order: DayOrder | None) -> date:
    if re.fullmatch(r"\d+(?:\.0+)?", text):
        return _from_number(float(text))
    if match := _ISO.fullmatch(text):
        return date(int(match[1]), int(match[2]), int(match[3] or 1))
    for form in _QUARTERS:
        if match := form.fullmatch(text):
            year = datetime.strptime(match["year"], "%Y" if len(match["year"]) == 4 else "%y").year
            return date(year, 3 * int(match["quarter"]), 1)
    if match := _HALF_YEAR.fullmatch(text):
        return date(int(match[1]), 6 * int(match[2]), 1)
    if match := _JOINED.fullmatch(text):
        text = " ".join(match.groups())
    if match := _MONTH_FIRST.fullmatch(text):
        return date(int(match[2]), int(match[1]), 1)
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[2]) if order == "day first" else (match[2], match[1])
        return datetime.strptime(f"{day} {month} {match[3]}", "%d %m %Y" if len(match[3]) == 4 else "%d %m %y").date()
    words = " ".join(re.split(r"[ ,/-]+", text))
    for pattern in _NAMED_MONTHS:
        try:
            return datetime.strptime(words, pattern).date()
        except ValueError:
            continue
    raise ValueError


def _read(cell: date | float | str, order: DayOrder | None) -> date:
    match = _YEAR_LAST.fullmatch(cell.strip()) if isinstance(cell, str) and order is None else None
    if isinstance(cell, str) and re.fullmatch(r"\d{4}[.-][1-4]", cell.strip()):
        raise ValueError(f'"{cell}" may be a quarter or a month; write it as 2025Q2 or 2025-02')
    if match and int(match[1]) != int(match[2]):
        raise ValueError(f'"{cell}" may have the day or the month first; write it as 2025-06-30')
    try:
        if isinstance(cell, str):
            found = _from_text(cell.strip().upper(), order)
        else:
            found = cell if isinstance(cell, date) else _from_number(float(cell))
    except (ValueError, OverflowError):
        found = None
    if found is None or found.year not in _YEARS:
        raise ValueError(f'"{cell}" is not a date such as 2025-06-30, 2025Q2 or 2025')
    return found


def month_of(cell: date | float | str, order: DayOrder | None) -> date:
    """The first day of the cell's month. A year or a quarter stands for its last month."""
    found = _read(cell, order)
    return date(found.year, found.month, 1)


def _names_a_day(cell: date | float | str) -> bool:
    if isinstance(cell, date):
        return True
    if not isinstance(cell, str) or cell.strip().isdecimal():
        return int(cell) not in _YEARS and int(cell) // 100 not in _YEARS
    return len(re.findall(r"\d+|[^\W\d]{3,}", cell)) >= 3


def day_of(cell: date | float | str, order: DayOrder | None) -> date:
    """A month, a quarter or a year stands for its last day, so that its figures are not known before it ends."""
    found = _read(cell, order)
    day = found.day if _names_a_day(cell) else calendar.monthrange(found.year, found.month)[1]
    return date(found.year, found.month, day)
