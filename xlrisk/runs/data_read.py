"""The sheet that says what was read: each field's source, unit and total, and the figures that were not used."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from xlrisk.catalogue import EXERCISES
from xlrisk.errors import listing
from xlrisk.exercises.wording import counted
from xlrisk.report.content import Block, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.tables import ledger
from xlrisk.tables.accounts import Account, Line, accounts
from xlrisk.tables.cells import Grid, word_key
from xlrisk.tables.files import Sheets

NAME = "Data read"

_MOST_UNUSED = 100  # of one table; a chart of accounts has thousands of rows
_MOST_LABELS = 12


class Watch:
    """Read from `sheets`, and then ask for the `accounts`."""

    def __init__(self, sheets: Sheets, opened: list[object]) -> None:
        self._given, self._opened, self._sources = sheets, opened, dict[str, str]()
        self.sheets: Sheets = {name: partial(self._read, name) for name in sheets}

    def _read(self, name: str) -> Grid:
        grid = self._given[name]()
        self._sources[word_key(name)] = grid.source
        return grid

    def accounts(self) -> list[Account]:
        """Each table goes by its usual name, whatever its sheet or file is called. Assumptions have a sheet."""
        spellings = (names for each in EXERCISES.values() for names in each.sheets.values())
        spellings = (names for names in spellings if not names[0].lower().endswith("assumptions"))
        keys = ((word_key(name), names[0]) for names in spellings for name in names)
        return accounts(self._opened, {self._sources[key]: usual for key, usual in keys if key in self._sources})


@contextmanager
def watching(sheets: Sheets) -> Iterator[Watch]:
    """Any mapping must have been applied to `sheets`."""
    with ledger.keeping() as opened:
        yield Watch(sheets, opened)


def _row(line: Line) -> Row:
    is_small = max(abs(line.lowest or 0), abs(line.highest or 0)) < 100
    shown = Format.FINE_PERCENT if line.is_fraction else Format.FINE_DECIMAL if is_small else Format.DECIMAL
    return Row([line.name, line.source, line.unit or None, line.total, line.lowest, line.highest], format=shown)


def _passed_over(account: Account) -> Iterator[str]:
    for reason, labels in account.passed_over.items():
        names = listing(filter(None, dict.fromkeys(labels)), _MOST_LABELS)
        yield f"{reason} ({len(labels):,})" + f": {names}" * bool(names)


def sheet(read: Sequence[Account]) -> Sheet:
    figures = [Column(name, Format.DECIMAL) for name in ("Total", "Lowest", "Highest")]
    used, unused, passed = list[Row](), list[Row](), list[Block]()
    for account in read:
        used += [Row([f"{account.table}, {counted(account.rows, 'row')}"], "section"), *map(_row, account.used)]
        if account.unused:
            unused += [Row([account.table], "section"), *map(_row, account.unused[:_MOST_UNUSED])]
        if (more := len(account.unused) - _MOST_UNUSED) > 0:
            unused.append(Row([f"{more:,} more", f"From {account.unused[_MOST_UNUSED].source} on"]))
        passed += [Paragraph(f"{account.table}. {text}.") for text in _passed_over(account)]
    blocks: list[Block] = [Paragraph("Every column of numbers was used.")]
    if unused:
        columns = [Column("Header or label"), Column("Source"), Column("Unit"), *figures]
        blocks = [Table(columns, unused, "Figures not used", ["Nothing here counts in any result."])]
    note = "Totals are of the rows that count, after any scale. Compare them with the return's own."
    blocks.insert(0, Table([Column("Field"), Column("Source"), Column("Unit"), *figures], used, "Fields read", [note]))
    blocks += [Paragraph("Rows that do not count", "heading"), *passed] if passed else []
    subtitle = "Where each figure came from, and what was in the input but not used."
    return Sheet(NAME, "What was read", subtitle, blocks, long=True)


def _figures(line: Line) -> str:
    if line.total is not None:
        return f", total {line.total:,.2f}".removesuffix(".00")
    shown = "{:.2%}" if line.is_fraction else "{:,.6g}"
    return "" if line.lowest is None else f", from {shown.format(line.lowest)} to {shown.format(line.highest)}"


def lines(read: Sequence[Account]) -> Iterator[str]:
    """The same, for the command line."""
    for account in read:
        yield f"{account.table}, {counted(account.rows, 'row')}:"
        for line in account.used:
            yield f"  {line.name}: {line.source}{f', unit {line.unit}' * bool(line.unit)}{_figures(line)}"
        for line in account.unused[:_MOST_UNUSED]:
            source = f"{line.name}, from {line.source}" if '"' in line.source else f'"{line.name}" in {line.source}'
            yield f"  Not used: {source}{_figures(line)}"
        if (more := len(account.unused) - _MOST_UNUSED) > 0:
            yield f"  Not used: {more:,} more"
        yield from (f"  Not counted: {text}" for text in _passed_over(account))
