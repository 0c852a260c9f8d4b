"""Stata's qualifier `if`: which rows of a panel an expression picks. As there, a missing number is above all others."""

import operator
import re
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np

from xlrisk.errors import InputError, warn
from xlrisk.models.arrays import Flags
from xlrisk.models.panel.data import Panel

_TOKEN = re.compile(r'"[^"]*"|t[qmh]\([^()]*\)|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|\w+(?:\.\w+)*|[=!~<>]=|\S')
_PER_YEAR = {"q": 4, "m": 12, "h": 2}
_EPOCH = 1960  # Stata counts quarters and months from here
_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {"==": operator.eq, "!=": operator.ne, "~=": operator.ne}
_COMPARISONS |= {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LEVELS: tuple[dict[str, Callable[[Any, Any], Any]], ...] = (
    {"|": np.logical_or},
    {"&": np.logical_and},
    _COMPARISONS,
    {"+": np.add, "-": np.subtract},
    {"*": np.multiply, "/": np.divide},
)


class _Reader:
    """A value is a number, an array of them with NaN for missing, a text in quotes, or a column's name in a tuple."""

    def __init__(self, text: str, panel: Panel) -> None:
        self._text, self._panel, self._tokens = text, panel, _TOKEN.findall(text)[::-1]

    def _refusal(self, cause: str) -> InputError:
        return InputError(f'in "if {self._text}", {cause}; or add a column of 1 and 0, and write: if sample==1')

    def _take(self, *wanted: str) -> str:
        return str(self._tokens.pop()) if self._tokens and self._tokens[-1] in wanted else ""

    def _close(self) -> None:
        if not self._take(")"):
            raise self._refusal("a closing bracket is missing")

    def _numbers(self, value: Any) -> Any:
        if isinstance(value, str):
            raise self._refusal(f'the text "{value}" can only be compared with a column, by == or !=')
        if not isinstance(value, tuple):
            return np.asarray(value, dtype=np.float64)
        panel = self._panel
        if panel.names.is_unit(value[0]):
            with suppress(ValueError):
                return np.array(panel.units, dtype=np.float64)[:, None]
            raise self._refusal(f"{value[0]} holds names, which go in double quotes")
        [term] = panel.names.terms(value[0])
        is_dated = term.variable == panel.period_name and panel.per_year > 1 and not term.differences
        return panel.values(term) - _EPOCH * panel.per_year * is_dated

    def _compared(self, sign: str, left: Any, right: Any) -> Any:
        column, text = (right, left) if isinstance(left, str) else (left, right)
        if isinstance(text, str) and isinstance(column, tuple) and sign in ("==", "!=", "~="):
            return _COMPARISONS[sign](self._panel.text(column[0]), text)
        return _COMPARISONS[sign](*(np.nan_to_num(self._numbers(each), nan=np.inf) for each in (left, right)))

    def _call(self, name: str, values: list[Any]) -> Any:
        first, *others = values
        if name in ("missing", "mi"):
            return reduce(np.logical_or, (np.isnan(self._numbers(each)) for each in values))
        if name == "inlist" and others:
            return reduce(np.logical_or, (self._compared("==", first, each) for each in others))
        if name == "inrange" and len(others) == 2:
            value, low, high = map(self._numbers, values)
            return ~np.isnan(value) & ~(value < low) & ~(value > high)
        if name in ("yq", "ym", "yh") and len(others) == 1:
            return self._period(name[1], *map(self._numbers, values))
        raise self._refusal(f"{name}() is not supported like this; xlrisk has inrange, inlist, missing, tq, tm, yq, ym")

    def _period(self, letter: str, year: Any, part: Any) -> Any:
        if self._panel.per_year not in (1, _PER_YEAR[letter]):
            raise self._refusal(f"the date does not fit data with {self._panel.per_year} periods a year")
        return (year - _EPOCH) * _PER_YEAR[letter] + part - 1

    def _single(self) -> Any:
        token = self._tokens.pop() if self._tokens else "the end"
        if token in ("!", "~", "-"):
            value = self._numbers(self._single())
            return -value if token == "-" else value == 0
        if token == "(":
            value = self._expression()
            self._close()
            return value
        if dated := re.fullmatch(r"t([qmh])\(\s*(\d{4})\1(\d\d?)\s*\)", token, re.IGNORECASE):
            return self._period(dated[1], int(dated[2]), int(dated[3]))
        if re.fullmatch(r'"[^"]*"', token):
            return token[1:-1]
        if re.fullmatch(r"\.|[\d.]+(?:[eE][+-]?\d+)?", token):
            with suppress(ValueError):
                return np.nan if token == "." else float(token)
        if not re.fullmatch(r"[^\W\d][\w.]*", token):
            raise self._refusal(f"a number or a column is needed in place of {token}")
        if not self._take("("):
            return (token,)
        values = [self._expression()]
        while self._take(","):
            values.append(self._expression())
        self._close()
        return self._call(token, values)

    def _expression(self, level: int = 0) -> Any:
        if level == len(_LEVELS):
            return self._single()
        left = self._expression(level + 1)
        while sign := self._take(*_LEVELS[level]):
            right = self._expression(level + 1)
            if sign in _COMPARISONS:
                left = self._compared(sign, left, right)
            else:
                with np.errstate(all="ignore"):
                    left = _LEVELS[level][sign](self._numbers(left), self._numbers(right))
                left = np.where(np.isinf(left), np.nan, left)
        return left

    def chosen(self) -> Flags:
        value = self._expression()
        if self._tokens:
            raise self._refusal(f"{self._tokens[-1]} is not understood" + " (equal is ==)" * (self._tokens[-1] == "="))
        return np.asarray(self._panel.present & (self._numbers(value) != 0))


def chosen_rows(condition: str, panel: Panel) -> Flags:
    """[unit, period]: the rows to estimate on. Their lags and instruments still come from all rows."""
    if not condition:
        return panel.present
    chosen = _Reader(condition, panel).chosen()
    if not chosen.any():
        raise InputError(
            f'no row meets "if {condition}"; a quarter is written as tq(2020q1), and a month as tm(2020m1)'
        )
    if (chosen == panel.present).all():
        warn(f'Every row meets "if {condition}", so it leaves nothing out.')
    return chosen
