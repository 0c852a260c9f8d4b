"""The sheet on which users pick a table for each of theirs, and match their labels to ours.

See docs/reference/own-tables.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from xlrisk.errors import InputError
from xlrisk.tables.cells import Cell, Grid, column_letters

NAME = "Own labels"
LEAVE = "(leave alone)"
TABLE, ROW, COLUMN = "Table", "Row", "Column"
WIDTHS = (22, 9, 36, 44, 60)

Key = tuple[str, str, str]  # a mark, a part of it, and the user's label
Place = tuple[int, int]

_TITLE = "Your tables and xlrisk's"
_GUIDE = "Pick from the lists under Your choice, and run again. Your choices are kept; all else here is written anew."
_HEADERS = ("Mark", "Part", "Your label", "Your choice", "Filled from")
_HEADER_ROW, _CHOICE, _FIRST_LIST = 3, 3, 7


@dataclass(frozen=True)
class _Line:
    key: Key
    outcome: str
    options: tuple[str, ...]


class OwnLabels:
    """`saved` is the sheet as the workbook has it. It `is_needed` once there is anything to match or pick."""

    def __init__(self, saved: Grid | None = None) -> None:
        self._old: dict[Place, Cell] = {}
        self._choices: dict[Key, Cell] = {}
        self._lines: list[_Line] = []
        self.is_needed = bool(saved and saved.filled)
        if saved and self.is_needed:
            self._read(saved)

    def _read(self, saved: Grid) -> None:
        for row, columns in saved.filled.items():
            self._old |= {(saved.top + row, saved.left + at): saved.cell(row, at) for at in columns}
        if tuple(self._old.get((_HEADER_ROW, at)) for at in range(len(_HEADERS))) != _HEADERS:
            raise InputError(
                f"The sheet {NAME} lacks xlrisk's headers in row {_HEADER_ROW + 1}. If it is your own, rename it."
            )
        for row in (row for row in saved.filled if saved.top + row > _HEADER_ROW and saved.text(row, _CHOICE)):
            self._choices[saved.text(row, 0), saved.text(row, 1), saved.text(row, 2)] = saved.cell(row, _CHOICE)

    def choice(self, key: Key) -> Cell:
        return self._choices.get(key)

    def add(self, key: Key, outcome: str, options: Sequence[str]) -> None:
        self._lines.append(_Line(key, outcome, tuple(options)))

    def drawn(self) -> tuple[dict[Place, Cell], dict[Place, str]]:
        """The cells to write, and for each cell of a choice the range that has its list."""
        used = {line.key for line in self._lines}
        lines = [*self._lines, *(_Line(key, "No longer in your table", ()) for key in self._choices if key not in used)]
        cells: dict[Place, Cell] = {(0, 0): _TITLE, (1, 0): _GUIDE}
        cells |= {(_HEADER_ROW, at): header for at, header in enumerate(_HEADERS)}
        ranges, lists = dict[tuple[str, ...], str](), dict[Place, str]()
        for column, options in enumerate(dict.fromkeys(each.options for each in lines if each.options), _FIRST_LIST):
            cells |= {(row, column): text for row, text in enumerate(("List", *options), _HEADER_ROW)}
            letters = column_letters(column)
            ranges[options] = f"${letters}${_HEADER_ROW + 2}:${letters}${_HEADER_ROW + 1 + len(options)}"
        for row, line in enumerate(lines, _HEADER_ROW + 1):
            cells |= {(row, at): text or None for at, text in enumerate(line.key)}
            cells |= {(row, _CHOICE): self._choices.get(line.key), (row, _CHOICE + 1): line.outcome}
            lists |= {(row, _CHOICE): ranges[line.options]} if line.options else {}
        every = dict.fromkeys(self._old) | cells
        return {at: value for at, value in every.items() if value != self._old.get(at) or at in lists}, lists
