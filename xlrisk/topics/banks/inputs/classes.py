"""The table of provisioning rates, which may list a country's own loan classes."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from xlrisk.errors import about, listing, nearest, warn
from xlrisk.models.sensitivity import CLASSES, DEFAULT_RATES, LoanClasses
from xlrisk.models.sensitivity.classes import STANDARD
from xlrisk.tables.cells import Cell, Grid, is_blank, word_key
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.values import SHARE, TEXT, Choice, Flag
from xlrisk.tables.vocabulary import FIELDS

FIVE_CLASSES = CLASSES[:5]
STAGES = ("stage_1", "stage_2", "stage_3")


def loan_class(names: Iterable[str]) -> Choice:
    """One of these classes, in any of its spellings."""
    options = tuple(names)
    spelt = {word: name for name in options if name in (*CLASSES, *STAGES) for word in FIELDS[name].also}
    numbered = {name[-1]: name for name in options if name in STAGES}
    return Choice("a loan class", options, {"non-performing": "npl"} | spelt | numbered)


_KNOWN = loan_class((*CLASSES, *STAGES))


@dataclass(frozen=True)
class _AnyClass:
    def parse(self, cell: Cell, mark: MarkFinder) -> str:
        text = TEXT.parse(cell, mark)
        return (not text.isdecimal() and _KNOWN.find(text)) or text


def _check_own(table: Table, names: list[str], banks: Table | None) -> None:
    """A class of the country's own is told from a slip of the pen by its column in the table of banks."""
    for index, name in enumerate(names):
        if not name or name in CLASSES or (banks and banks.has_header(name)):
            continue
        match = nearest(name, CLASSES, 0.6 if banks else 0.85)
        if banks:
            advice = f'; did you mean "{match}"?' if match else ""
            cause = f'"{name}" is not a loan class of the standard five, nor a column of {banks.grid.source}{advice}'
            table.flag(index, table.key_column, cause)
        elif match and word_key(match) not in word_key(name):
            table.flag(index, table.key_column, f'"{name}" is not a loan class; did you mean "{match}"?')


def _read(grid: Grid, banks: Table | None) -> tuple[dict[str, float], dict[str, bool]]:
    """Each class's rate and, if the table says so, whether it is non-performing. There a blank means no."""
    with suppress(EmptyTableError), Table(grid, "class") as table:
        names, marks = table.labels(_AnyClass()), {}
        _check_own(table, names, banks)
        for index, cell in enumerate(table.cells("npl") if table.has("npl") else ()):
            marks[names[index]] = not is_blank(cell) and bool(table.value(index, "npl", Flag()))
        return dict(zip(names, table.numbers("rate", SHARE).tolist(), strict=True)), marks
    return {}, {}


def read_rates(grid: Grid) -> dict[str, float]:
    """The rates that replace the standard ones, and those of any other classes."""
    return _read(grid, None)[0]


def _in_use(rates: dict[str, float], banks: Table) -> dict[str, float]:
    """The listed classes, best first. The standard ones count if the banks have them, listed or not."""
    held = {name: DEFAULT_RATES[name] for name in FIVE_CLASSES if banks.has(name)}
    listed = {name: rate for name, rate in rates.items() if name != "npl" and (held or name not in CLASSES)}
    unlisted = {name: rate for name, rate in held.items() if name not in listed}
    return dict(sorted((unlisted | listed).items(), key=lambda item: item[1])) if held else listed


def _non_performing(source: str, names: Collection[str], marks: dict[str, bool]) -> list[str]:
    _, *worse = names
    if marks:
        return [name for name in names if marks.get(name, name in CLASSES[1:])]
    if set(names) == set(STAGES):
        return [STAGES[-1]]
    warn(
        f'{source} has no column "npl" to say which classes are non-performing, so all but the best are taken to be: '
        f"{listing(worse, most=12)}."
    )
    return worse


def read_classes(grid: Grid, banks: Grid | None) -> tuple[dict[str, float], LoanClasses]:
    """The rates, and the classes into which the banks' loans are divided."""
    register = None if banks is None else Table(banks, "bank")
    rates, marks = _read(grid, register)
    with about(grid.source):
        if register is None or rates.keys() <= set(CLASSES):
            bad = frozenset(name for name in CLASSES[1:] if name == "npl" or marks.get(name, True))
            best = frozenset(name for name in CLASSES[:1] if marks.get(name))
            standard = {name: rate for name, rate in rates.items() if name in CLASSES}
            return standard, replace(STANDARD, non_performing=bad | best)
        in_use = _in_use(rates, register)
        classes = LoanClasses.of(in_use, _non_performing(grid.source, in_use, marks))
    return {name: rate for name, rate in rates.items() if name in classes.names}, classes
