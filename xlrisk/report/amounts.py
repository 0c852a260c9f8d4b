"""Amounts as a note writes them: USD 1,661,649 thousand is USD 1.66 billion."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from xlrisk.report.content import Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.shown import as_shown

_SCALES = ("", "thousand", "million", "billion", "trillion")
_SPELT = {"'000": 1, "000": 1, "000s": 1, "k": 1, "m": 2, "mn": 2, "bn": 3, "miles": 1, "millones": 2} | {
    word + plural: power for power, word in enumerate(_SCALES) if word for plural in ("", "s")
}
_UNIT = re.compile(r"(?:(?P<before>\S+) (?:of |de )?)?(?P<currency>[A-Z]{3})(?: (?P<after>\S+))?")
_LARGEST_IN_A_TABLE = 100_000


@dataclass(frozen=True)
class Unit:
    """A currency's code, and a `power` of a thousand."""

    currency: str
    power: int

    @classmethod
    def read(cls, text: str) -> Self | None:
        """None unless its scale is beyond doubt."""
        if not (match := _UNIT.fullmatch(text)) or (match["before"] and match["after"]):
            return None
        if "M" in (match["before"], match["after"]):  # a thousand to some, and a million to others
            return None
        scale = (match["before"] or match["after"] or "").lower()
        return cls(match["currency"], _SPELT.get(scale, 0)) if not scale or scale in _SPELT else None

    def __str__(self) -> str:
        return f"{self.currency} {_SCALES[self.power]}".strip()

    def in_words(self, value: float) -> str:
        """To three digits."""
        size, power = float(f"{value:.3g}") * 1000**self.power, 0
        while abs(size) >= 1000 and power < len(_SCALES) - 1:
            size, power = size / 1000, power + 1
        size, power = (size * 1000, 0) if power == 1 else (size, power)
        number = as_shown(size, "0.00").rstrip("0").rstrip(".")
        return f"{self.currency} {number} {_SCALES[power]}".strip()


def in_sentence(text: str, unit: str) -> str:
    """Finds them as `exercises.wording.amount` wrote them."""
    if not (known := Unit.read(unit)):
        return text
    start, end = (f"{unit[:3]} ", unit[3:]) if unit.startswith(known.currency) else ("", f" {unit}")
    pattern = rf"(?<![\w.,]){re.escape(start)}(-?\d+(?:,\d{{3}})*(?:\.\d+)?){re.escape(end)}"
    pattern += rf"(?!\w|[.,]\d| (?:{'|'.join(_SPELT)})\b)"
    return re.sub(pattern, lambda found: known.in_words(float(found[1].replace(",", ""))), text)


def _amounts(table: Table, row: Row) -> dict[int, float]:
    return {
        at: value
        for at, (value, column) in enumerate(zip(row.values, table.columns, strict=False))
        if ((at and row.format) or column.format) is Format.AMOUNT
        and not isinstance(value, str | None)
        and math.isfinite(value)
    }


def stated_unit(table: Table, units: Iterable[str]) -> str:
    """The one that the header of each column of amounts ends in, if any."""
    headers = [table.columns[at].header for at in {at for row in table.rows for at in _amounts(table, row)}]
    return next((unit for unit in units if headers and all(each.endswith(f"({unit})") for each in headers)), "")


def in_table(table: Table, unit: str, may_scale: bool = True) -> tuple[Table, str]:
    """The table in a unit that suits its amounts, and that unit; no unit if it has no amounts."""
    amounts = [_amounts(table, row) for row in table.rows]
    if not any(amounts):
        return table, ""
    known, largest, steps = Unit.read(unit), max(abs(value) for row in amounts for value in row.values()), 0
    while known and largest >= _LARGEST_IN_A_TABLE * 1000**steps and known.power + steps < len(_SCALES) - 1:
        steps += 1
    smallest = min((abs(value) for row in amounts for value in row.values() if abs(value) >= 0.5), default=math.inf)
    while steps and smallest < 0.05 * 1000**steps:  # a small bank's need must not become 0.0
        steps -= 1
    texts = (
        table.title,
        *table.notes,
        *(f"{each.group} {each.header}".removesuffix(f"({unit})") for each in table.columns),
    )
    if not (known and steps and may_scale) or any(known.currency in text for text in texts):
        return table, unit

    def finer(shown: Format) -> Format:
        return Format.DECIMAL if shown is Format.AMOUNT else shown

    rows = [
        replace(
            row,
            values=[own[at] / 1000**steps if at in own else value for at, value in enumerate(row.values)],
            format=row.format and finer(row.format),
        )
        for row, own in zip(table.rows, amounts, strict=True)
    ]
    scaled = str(replace(known, power=known.power + steps))
    columns = [
        replace(each, header=each.header.replace(f"({unit})", f"({scaled})"), format=finer(each.format))
        for each in table.columns
    ]
    return replace(table, columns=columns, rows=rows), scaled
