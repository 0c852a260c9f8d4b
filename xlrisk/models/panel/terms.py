"""Lagged and differenced variables, and lists of them as Stata writes them: L.y L(0/2).(x w) yr*"""

import fnmatch
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, unknown, warn
from xlrisk.models.arrays import Floats, ratio

CONSTANT = "constant"

_OPERATOR = re.compile(r"([LFDG])(\([^()]*\)|\d*)", re.IGNORECASE)
_PREFIX = re.compile(rf"((?:{_OPERATOR.pattern})+)\.(.+)", re.IGNORECASE | re.DOTALL)
_YEAR_DUMMIES = re.compile(r"(yr|_I\w*)_?\*")
_LONGEST_LAG = 1000


def shifted(values: Floats, lag: int) -> Floats:
    """Each period gets the value of `lag` periods before, or NaN. Periods run along the second axis."""
    result, length = np.full(values.shape, np.nan), values.shape[1]
    if abs(lag) < length:
        result[:, max(lag, 0) : length + min(lag, 0)] = values[:, max(-lag, 0) : length - max(lag, 0)]
    return result


@dataclass(frozen=True)
class Term:
    """A variable, as its year-on-year `growth` if so set, then differenced, then lagged.

    With a `period`, it is the dummy for that period, and `variable` is the name of the period column.
    """

    variable: str
    lag: int = 0
    differences: int = 0
    growth: bool = False
    period: str = ""

    def __str__(self) -> str:
        steps = (("L" if self.lag > 0 else "F", abs(self.lag)), ("D", self.differences), ("G", int(self.growth)))
        prefix = self.period or "".join(letter + str(count) * (count > 1) for letter, count in steps if count)
        return f"{prefix}.{self.variable}" if prefix else self.variable

    def of(self, values: Floats, per_year: int) -> Floats:
        """This term of the variable's `values`, by unit and period."""
        if self.growth:
            if (values < 0).any():
                raise InputError(
                    f'"{self.variable}" has negative values, so it has no growth rate; if it is one already, use it '
                    "as it is"
                )
            values = ratio(values, shifted(values, per_year)) - 1
        for _ in range(self.differences):
            values = values - shifted(values, 1)
        return shifted(values, self.lag)


def split_words(text: str) -> list[str]:
    """Split at the spaces and commas outside brackets. A comma is a word of its own."""
    words, depth = [""], 0
    for character in re.sub(r"\s+", " ", text):
        depth += (character == "(") - (character == ")")
        if depth < 0:
            break
        if depth == 0 and character in " ,":
            words += [character.strip(), ""]
        else:
            words[-1] += character
    if depth:
        raise InputError(f'the brackets in "{text.strip()}" do not match')
    return list(filter(None, words))


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _counts(text: str) -> list[int]:
    """The numbers of an operator: none means 1, and (1/3) or (1 2 3) mean three."""
    counts: list[int] = []
    for part in re.sub(r"\s*([/:])\s*", r"\1", text.strip("()")).replace(",", " ").split() or ["1"]:
        ends = re.fullmatch(r"(\d+)(?:[/:](\d+))?", part)
        if not ends or max(int(ends[1]), int(ends[2] or 0)) > _LONGEST_LAG:
            raise InputError(f'"{text}" is not a list of lags such as (1/3) or (1 4)')
        first, last = int(ends[1]), int(ends[2] or ends[1])
        counts += range(first, last + 1) if first <= last else range(first, last - 1, -1)
    return counts


def _operated(term: Term, letter: str, count: int) -> Term:
    if term.period or (letter == "G" and (count != 1 or term.growth or term.differences)):
        raise InputError(f'the operator {letter} cannot be applied to "{term}"')
    if letter == "G":
        return replace(term, growth=True)
    if letter == "D":
        return replace(term, differences=term.differences + count)
    return replace(term, lag=term.lag + (count if letter == "L" else -count))


@dataclass(frozen=True)
class Names:
    """The variables that a list may name. `periods` are the labels of the column `period_name`."""

    variables: Sequence[str]
    period_name: str = ""
    periods: Sequence[str] = ()
    unit_name: str = ""

    def is_unit(self, name: str) -> bool:
        return bool(self.unit_name) and _key(name) == _key(self.unit_name)

    def find(self, name: str) -> str:
        """A name matches exactly or, failing that, whatever its case, spacing and punctuation."""
        if name in self.variables:
            return name
        found = [variable for variable in self.variables if _key(variable) == _key(name)]
        if len(found) > 1:
            raise InputError(f'"{name}" may mean {listing(found)}')
        if not found:
            raise MissingDataError(unknown(name, "a column of the data", self.variables))
        return found[0]

    def terms(self, text: str) -> list[Term]:
        """The terms of a list, in the order written."""
        return [term for word in split_words(text) if word not in (",", "~", "+", "=") for term in self._expand(word)]

    def model(self, text: str) -> tuple[Term, list[Term]]:
        """The dependent variable, which comes first, and the regressors."""
        dependent, *regressors = self.terms(text) or [Term("")]
        if not regressors:
            raise InputError("name the dependent variable and then at least one regressor, as in: y L.y x")
        if dependent in regressors:
            raise InputError(f'"{dependent}" is both the dependent variable and a regressor')
        return dependent, regressors

    def _dummies(self) -> list[Term]:
        return [Term(self.period_name, period=period) for period in self.periods]

    def _expand(self, word: str) -> Iterator[Term]:
        if word in self.variables:
            yield Term(word)
        elif word.startswith("(") and word.endswith(")"):
            yield from self.terms(word[1:-1])
        elif "#" in word:
            raise InputError(f'interactions such as "{word}" are not supported; add the product as a column')
        elif word[:2].lower() == "i.":
            if not self.periods or _key(word[2:]) != _key(self.period_name):
                raise InputError(f'"{word}" is not supported: i. makes dummies for the period column only')
            yield from self._dummies()
        elif prefixed := _PREFIX.fullmatch(word):
            terms = list(self._expand(prefixed[4]))
            for letter, counts in reversed(_OPERATOR.findall(prefixed[1])):
                terms = [_operated(term, letter.upper(), count) for term in terms for count in _counts(counts)]
            yield from terms
        elif "*" in word or "?" in word:
            yield from self._matching(word)
        elif word.count("-") == 1 and _key(word) not in map(_key, self.variables):
            first, last = (self.variables.index(self.find(end)) for end in word.split("-"))
            if first > last:
                raise InputError(f'in "{word}", the first column must stand before the last')
            yield from map(Term, self.variables[first : last + 1])
        else:
            yield Term(self.find(word))

    def _matching(self, pattern: str) -> list[Term]:
        if found := [Term(name) for name in self.variables if fnmatch.fnmatchcase(name, pattern)]:
            return found
        if not (self.periods and _YEAR_DUMMIES.fullmatch(pattern)):
            raise InputError(f'no column matches "{pattern}"')
        warn(f'No column matches "{pattern}", so it is read as i.{self.period_name}, a dummy for each period.')
        return self._dummies()
