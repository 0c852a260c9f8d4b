"""The kinds of value that a cell or an argument may hold. `parse` raises ValueError with the cause."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol, TypeVar

import numpy as np

from xlrisk.errors import unknown, warn
from xlrisk.models.arrays import Flags, Floats
from xlrisk.tables.cells import Cell, ErrorCell, as_text, is_blank, tidy, word_key
from xlrisk.tables.dates import DayOrder, month_of
from xlrisk.tables.numbers import MarkFinder, readings

T_co = TypeVar("T_co", covariant=True)

_LARGEST = 1e30
_MISSING = (".", "..", "...", "na", "n/a", "n.a.", "nan")  # as Stata, R and statistical offices write it
_PLAIN = re.compile(r"(?:-?\d+(?:\.\d+)?(?:[eE][+-]?\d\d?)?\n)*+", re.ASCII)
_PROVES_POINT = re.compile(r"^-?(?![1-9]\d{0,2}\.\d{3}(?!\d))\d+\.", re.MULTILINE)
_ERROR_VALUES = {"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!", "#CALC!"}


class Kind(Protocol[T_co]):
    def parse(self, cell: Cell, mark: MarkFinder) -> T_co: ...


def _present(cell: Cell) -> float | str | bool | date:
    if isinstance(cell, ErrorCell):
        raise ValueError(f"the cell holds {cell.text}")
    if cell is None or is_blank(cell):
        raise ValueError("the cell is blank")
    if isinstance(cell, str) and cell.strip() in _ERROR_VALUES:
        raise ValueError(f"the cell holds the error {cell.strip()}")
    return cell


def is_clean_text(cell: Cell) -> bool:
    """Whether `Text` would give the cell back as it is, and so would it any other cell of that shape."""
    return isinstance(cell, str) and cell[:1] not in "#" and tidy(cell) == cell


def is_missing(cell: Cell) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and cell.strip().casefold() in _MISSING)


@dataclass(frozen=True)
class Number:
    """An `amount` is money, which adds up and is never a percentage. A `fraction` is 0.14 or 14%.

    A fraction beyond ±`plausible` is allowed, with a warning that a percent sign may be missing. One that is
    never about 1% or less is `large`, which settles how to read 0.14 in a column headed as percent.
    """

    low: float = -math.inf
    high: float = math.inf
    whole: bool = False
    amount: bool = False
    fraction: bool = False
    plausible: float = math.inf
    large: bool = False

    def parse(self, cell: Cell, mark: MarkFinder) -> float:
        if type(cell) is float and self.low <= cell <= self.high and abs(cell) < min(self.plausible, _LARGEST):
            if not self.whole:
                return cell
        elif is_blank(cell):
            raise ValueError("the cell is blank; enter a number (0 if it is zero)")
        given = _present(cell)
        if isinstance(given, bool | date):
            raise ValueError(f"{Text().parse(given, mark)} is not a number")
        value = self._from_text(given.strip(), mark) if isinstance(given, str) else float(given)
        if not abs(value) < _LARGEST:
            raise ValueError(f"{given} is too large")
        if not self.low <= value <= self.high or (self.whole and not value.is_integer()):
            in_percent = self.fraction and self.low <= value / 100 <= self.high and "%" not in str(given)
            advice = f"; for {value:g} percent, enter {value / 100:g} or {value:g}%" if in_percent else ""
            raise ValueError(f"{value:.12g} is not {self}{advice}")
        if abs(value) > self.plausible and "%" not in str(given):
            warn(f"A size of {value:g} is read as {value:,.0%}; for {value:g} percent, enter {value / 100:g}.")
        return int(value) if self.whole else value

    def is_beyond_doubt(self, values: Floats) -> Flags:
        """Whether `parse` would take each value without a word."""
        is_sound = (self.low <= values) & (values <= self.high) & (np.abs(values) <= min(self.plausible, _LARGEST / 10))
        return is_sound & (values == np.rint(values)) if self.whole else is_sound

    def _from_text(self, text: str, mark: MarkFinder) -> float:
        values = readings(text)
        if not values:
            advice = "; enter 0 if it is zero" if text in ("-", "–", "—") else ""
            raise ValueError(f'"{text}" is not a number{advice}')
        if "%" in text and (self.amount or self.whole):
            raise ValueError(f'"{text}" is a percentage, but {"an amount" if self.amount else self} is needed')
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if found := mark():
            return values[found]
        low, high = sorted(values.values())
        raise ValueError(
            f'"{text}" may mean {low:g} or {high:g}; write it without a thousands separator, or with a fourth decimal'
        )

    def __str__(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        if self.high < math.inf:
            return f"{noun} from {self.low:g} to {self.high:g}"
        return f"{noun} of {self.low:g} or more" if self.low > -math.inf else noun


@dataclass(frozen=True)
class InPercent:
    """A fraction in a column whose unit is percent. A cell with its own percent sign is read as ever."""

    fraction: Number

    def parse(self, cell: Cell, mark: MarkFinder) -> float:
        if isinstance(cell, str) and "%" in cell:
            return self.fraction.parse(cell, mark)
        percent = Number().parse(cell, mark)
        return self.fraction.parse(f"{percent!r}%", lambda: ".")


@dataclass(frozen=True)
class Text:
    def parse(self, cell: Cell, mark: MarkFinder) -> str:
        return as_text(_present(cell))

    def __str__(self) -> str:
        return "text"


@dataclass(frozen=True)
class Flag:
    def parse(self, cell: Cell, mark: MarkFinder) -> bool:
        text = Text().parse(cell, mark)
        if text.casefold() not in ("true", "yes", "1", "false", "no", "0"):
            raise ValueError(f'"{text}" is not {self}')
        return text.casefold() in ("true", "yes", "1")

    def __str__(self) -> str:
        return "yes or no (TRUE or FALSE)"


@dataclass(frozen=True)
class Choice:
    """One of `options`, or a synonym of one. `what` completes the sentence '"x" is not …'."""

    what: str
    options: tuple[str, ...]
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def find(self, text: str) -> str | None:
        known = {option: option for option in self.options} | dict(self.synonyms)
        return next((option for word, option in known.items() if word_key(word) == word_key(text)), None)

    def parse(self, cell: Cell, mark: MarkFinder) -> str:
        text = Text().parse(cell, mark)
        if found := self.find(text):
            return found
        raise ValueError(unknown(text, self.what, self.options))

    def __str__(self) -> str:
        return "one of " + ", ".join(self.options)


@dataclass(frozen=True)
class Month:
    order: DayOrder | None = None

    def parse(self, cell: Cell, mark: MarkFinder) -> date:
        return month_of(_present(cell), self.order)


def plain_numbers(cells: Sequence[Cell], kind: Number) -> Floats | None:
    """A whole column at once, if every cell is a number that has one reading and raises no doubt."""
    types = set(map(type, cells))
    if types == {str}:
        text = "\n".join([*map(str, cells), ""])
        is_plain = text.count("\n") == len(cells) and _PLAIN.fullmatch(text)
        if not is_plain or ("." in text and not _PROVES_POINT.search(text)):
            return None
    elif types != {float}:
        return None
    values = np.array(cells, dtype=np.float64)
    return values if kind.is_beyond_doubt(values).all() and not kind.whole else None


TEXT = Text()
AMOUNT = Number(low=0, amount=True)
SIGNED_AMOUNT = Number(amount=True)
SHARE = Number(0, 1, fraction=True)
INTEREST_RATE = Number(-0.2, 0.99, fraction=True)
