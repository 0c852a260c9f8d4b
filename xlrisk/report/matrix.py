"""An exercise's part of the Stress Testing Matrix that FSAP notes annex."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self


@dataclass(frozen=True)
class Matrix:
    """Each row is a few sentences on what this run did. Only those that are `PublicText` are published."""

    institutions: Sequence[str] = ()
    data: Sequence[str] = ()
    scenarios: Sequence[str] = ()
    methods: Sequence[str] = ()
    hurdles: Sequence[str] = ()

    @property
    def rows(self) -> dict[str, Sequence[str]]:
        return {each.name: texts for each in fields(self) if (texts := getattr(self, each.name))}

    def reworded(self, word: Callable[[str], str]) -> Self:
        """A sentence that becomes empty goes."""
        return replace(self, **{name: list(filter(None, map(word, texts))) for name, texts in self.rows.items()})
