"""How an exercise marks what may be published. `runs.publication` acts on the marks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

FEWEST = 3  # banks behind a published figure

Count = int | Sequence[int]  # for the whole table, or for each row


@dataclass(frozen=True)
class Public:
    """A table is about the system, of so many `banks`, and about these `groups`, which share no bank.

    A group's columns name it in `peers`. Minima, maxima, medians and percentiles of banks are never public.
    """

    banks: Count
    groups: Mapping[str, Count] = field(default_factory=dict)


class PublicText(str):
    """Text that may be published, as it is or as `instead`. Whatever is made from it is private again."""

    instead: str

    def __new__(cls, text: str, instead: str | None = None) -> Self:
        made = super().__new__(cls, text)
        made.instead = text if instead is None else instead
        return made


def public_wording(text: str) -> str:
    return text.instead if isinstance(text, PublicText) else text


def are_few(banks: float) -> bool:
    """Whether a sum over so many banks tells on them."""
    return bool(0 < banks < FEWEST)
