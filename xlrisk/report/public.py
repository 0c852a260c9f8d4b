"""How an exercise marks what may be published. `runs.publication` acts on the marks.

Whatever has no mark is safe: a table or sentence is left out, a number is withheld, and text counts as the user's.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from string import Formatter
from typing import Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.models.arrays import Flags, Floats

FEWEST = 3  # banks behind a published figure
REPORTED, START, STRESSED = range(3)
NOISE = 1e-9  # of a bank's amount: a smaller difference is none


def less(one: Floats, other: Floats) -> Floats:
    """By bank, and exactly 0 for a bank whose amounts differ by rounding alone."""
    difference = one - other
    return np.where(np.abs(difference) > NOISE * np.maximum(np.abs(one), np.abs(other)), difference, 0.0)


@dataclass(frozen=True, eq=False)
class Sum:
    """What each of `banks` contributes to a figure, and which of them are its `members`, if not all.

    of: what is added up. Sums of the same thing can be subtracted from each other, also across exercises.
    stage: of two sums whose difference would tell on a bank, that of the earlier stage is published.
    whole: by bank, a total of which this is one line, so that the lines that are withheld make up the rest.
    """

    banks: Sequence[str]
    amounts: Floats
    of: str = ""
    members: Flags | None = None
    stage: int = STRESSED
    whole: Floats | None = None

    @classmethod
    def by_bank(cls, banks: Iterable[object], amounts: ArrayLike, of: str = "") -> Self:
        return cls(tuple(map(str, banks)), np.asarray(amounts, np.float64), of)

    @property
    def is_of_few(self) -> bool:
        return 0 < (len(self.banks) if self.members is None else int(self.members.sum())) < FEWEST

    def among(self, members: Flags | None) -> Self:
        return replace(self, members=members)


class Figure(float):
    """A number with the `sums` that it shows, or that can be worked out from it. Arithmetic gives a plain float.

    A mean over dates has the dates' sums as `pooled`.
    """

    sums: Sequence[Sum]
    pooled: Sequence[Sum]

    def __new__(cls, value: float, *sums: Sum, pooled: Sequence[Sum] = ()) -> Self:
        made = super().__new__(cls, value)
        made.sums, made.pooled = sums, pooled
        return made

    def as_value(self, value: float) -> "Figure":
        """Another number that tells the same, such as this one's share of GDP."""
        return Figure(value, *self.sums, pooled=self.pooled)


@dataclass(frozen=True)
class Public:
    """A table is about so many `banks`. Its counts are published, and each `Figure` in it that tells on no bank.

    Any other number is withheld, unless `on` says what it rests on; an estimate from all banks rests on no sum.
    Where each row is a case of its own, `by_row` says so in its place.
    Minima, maxima, medians and percentiles of banks are never public.
    """

    banks: int
    on: Sequence[Sum] | None = None
    by_row: Sequence[Sequence[Sum]] = ()


class _Typed(str):
    """Adding or repeating text keeps the type of each part. Anything else, such as an f-string, gives plain text."""

    def __add__(self, other: str) -> "Own":
        return Own("{}{}", self, other)

    def __radd__(self, other: str) -> "Own":
        return Own("{}{}", other, self)

    def __mul__(self, times: SupportsIndex) -> "Own":
        return joined([self] * times, "")


class Own(_Typed):
    """xlrisk's own `wording`, in which a word is never a bank's name. Each {} in it takes one of the `quoted`.

    Those keep their own types. A plain `str` counts as the user's, so a publication takes banks' names out of it.
    """

    parts: Sequence[str]

    def __new__(cls, wording: str, *quoted: str) -> Self:
        made = super().__new__(cls, wording.format(*quoted) if quoted else wording)
        made.parts = []
        if quoted:
            holes = iter(quoted)
            pieces = (
                (Own(text), "" if hole is None else next(holes)) for text, hole, _, _ in Formatter().parse(wording)
            )
            made.parts = [part for pair in pieces for part in pair if part or isinstance(part, PublicText)]
        return made


class Advice(Own):
    """Fixed words on how to use the workbook, which a technical note and a publication leave out."""

    def __new__(cls, wording: str) -> Self:
        return super().__new__(cls, wording)


def joined(texts: Iterable[str], separator: str = " ") -> Own:
    """As `str.join`, but each text keeps its type."""
    texts = list(texts)
    return Own(separator.join(["{}"] * len(texts)), *texts)


class PublicText(_Typed):
    """Text that may be published, as it is or as `instead`. Whatever is made from it is private again.

    If a figure that it rests `on` is withheld, `otherwise` stands in its place.
    """

    instead: str
    on: Sequence[Figure]
    otherwise: str

    def __new__(cls, text: str, instead: str | None = None, on: Iterable[Figure] = (), otherwise: str = "") -> Self:
        made = super().__new__(cls, text)
        made.instead, made.on, made.otherwise = text if instead is None else instead, list(on), otherwise
        return made


def private(text: str) -> PublicText:
    """A part of a public sentence that is left out of it."""
    return PublicText(text, "")


def figures_in(text: str) -> Iterator[Figure]:
    if isinstance(text, PublicText):
        yield from (*text.on, *figures_in(text.instead), *figures_in(text.otherwise))
    elif isinstance(text, Own):
        yield from (figure for part in text.parts for figure in figures_in(part))


def public_wording(text: str, is_safe: Callable[[Figure], bool]) -> str:
    """Its parts keep their types."""
    if isinstance(text, Advice):
        return ""
    if isinstance(text, PublicText):
        return public_wording(text.instead if all(map(is_safe, text.on)) else text.otherwise, is_safe)
    if isinstance(text, Own) and text.parts:
        return joined((public_wording(part, is_safe) for part in text.parts), "")
    return text


def own_words(text: str) -> Iterator[str]:
    if isinstance(text, Own):
        yield from (words for part in text.parts for words in own_words(part)) if text.parts else [text]
