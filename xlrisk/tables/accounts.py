"""What a run read of each table, and what it did not. No file is named, so a renamed input gives the same account."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlrisk.errors import collect_warnings
from xlrisk.models.arrays import Floats
from xlrisk.tables import totals
from xlrisk.tables.cells import Cell, Grid, Position, column_letters, is_blank
from xlrisk.tables.dating import date_of_header
from xlrisk.tables.frame import Frame
from xlrisk.tables.labels import shortest_label
from xlrisk.tables.mapped import Builder
from xlrisk.tables.mapped_fields import MappedField, Term
from xlrisk.tables.mapped_rows import is_no_bank
from xlrisk.tables.remarks import counts, has_figures
from xlrisk.tables.returns import Return
from xlrisk.tables.stacked import date_columns
from xlrisk.tables.units import Unit, title_unit
from xlrisk.tables.values import Number, is_missing, plain_numbers

_SAMPLE = 30  # cells that show whether a column holds numbers
_MOST_BY_POSITION = 30  # columns, one for each bank or sector, that are listed one by one


@dataclass(frozen=True)
class Line:
    """A column of figures or, with banks in columns, a row. Only amounts have a total."""

    name: str
    source: str
    unit: str = ""
    total: float | None = None
    lowest: float | None = None
    highest: float | None = None
    is_fraction: bool = False


@dataclass
class Account:
    """`passed_over` has the labels of rows that do not count, by the reason."""

    table: str
    rows: int
    used: list[Line] = field(default_factory=list)
    unused: list[Line] = field(default_factory=list)
    passed_over: dict[str, list[str]] = field(default_factory=dict)

    def pass_over(self, reason: str, label: str) -> None:
        self.passed_over.setdefault(reason, []).append(label)


def _line(name: str, source: str, unit: str, values: Floats, adds_up: bool, is_fraction: bool = False) -> Line:
    known = values[np.isfinite(values)]
    if not known.size:
        return Line(name, source, unit)
    total = math.fsum(known.tolist()) if adds_up else None
    return Line(name, source, unit, total, float(known.min()), float(known.max()), is_fraction)


def _shown(label: str) -> str:
    """An open workbook hands over a date as a number."""
    return (label.isdecimal() and date_of_header(label)) or label


def _line_name(grid: Grid, first: Position, last: Position) -> str:
    """The column or row of the sheet on which both cells lie, whether or not the grid was turned."""
    start, end = (re.search(r"([A-Z]{1,3})(\d+)$", grid.place(*at)) for at in (first, last))
    if not start or not end:
        return f"column {column_letters(first[1])}"
    return f"column {end[1]}" if start[1] == end[1] or start[2] != end[2] else f"row {end[2]}"


def _line_of_return(source: Return, figure: Position, sheet: str) -> str:
    grid = source.grid
    line = f"column {column_letters(grid.left + figure[1])}" if source.is_by_row else f"row {grid.top + figure[0] + 1}"
    return f"{line} of {sheet}" if sheet else line


def _unused(
    name: str, source: str, unit: Unit | None, grid: Grid, places: Sequence[Position], figure: Callable[..., float]
) -> Line | None:
    """None unless most of the cells are numbers, and not just those of the rows."""
    cells: list[Cell] = [grid.cell(*at) for at in places]
    sample = [at for at, cell in zip(places, cells, strict=True) if not is_missing(cell)][:_SAMPLE]
    if 2 * sum(not math.isnan(figure(*at)) for at in sample) <= len(sample) or counts(
        [grid.text(*at) for at in sample]
    ):
        return None
    values = plain_numbers(cells, Number())
    values = np.array([figure(*at) for at in places]) if values is None else values
    is_fraction = any("%" in grid.text(*at) for at in sample)
    adds_up = not (is_fraction or (unit and unit.is_percent))
    return _line(name, source, unit.text if unit else "", values, adds_up, is_fraction)


def _is_over_time(frame: Frame) -> bool:
    """Amounts of different dates have no total."""
    return any(column in frame.used for column in date_columns(frame.heading))


def _read_line(frame: Frame, column: int, source: str) -> Line:
    heading, name = frame.heading, frame.used[column] or _shown(frame.heading.labels.get(column, ""))
    if column not in frame.figures_read:
        return Line(name, source)
    kind, values = frame.figures_read[column]
    unit = heading.unit(column)
    if not unit and kind.amount and (title := title_unit(frame.grid, heading.row)) and not title.is_percent:
        unit = title
    text = unit.text if unit else "not stated" if kind.amount else "fraction" if kind.fraction else ""
    return _line(name, source, text, values, kind.amount and not _is_over_time(frame), kind.fraction)


def _collapsed(lines: Sequence[Line]) -> Line:
    known = [line for line in lines if line.lowest is not None and line.highest is not None]
    sums = [line.total for line in known if line.total is not None]
    return replace(
        lines[0],
        name=f"{len(lines):,} columns",
        source=f"From {lines[0].source} to {lines[-1].source}",
        total=math.fsum(sums) if sums else None,
        lowest=min((line.lowest or 0 for line in known), default=None),
        highest=max((line.highest or 0 for line in known), default=None),
    )


def _rows_passed_over(account: Account, frame: Frame) -> None:
    grid, heading, counted = frame.grid, frame.heading, set(frame.rows)
    first = min([*heading.body[:1], *heading.titles, frame.rows[0]])
    for row in (row for row in grid.filled if row >= first and row not in counted):
        label = grid.text(*heading.name_at(row)) or grid.text(row, grid.filled[row][0])
        if row in heading.titles:
            account.pass_over("Titles of sections", label)
        elif grid.leaves_out(label):
            account.pass_over("Banks left out", label)
        elif has_figures(grid, row) and grid.rows[row] != grid.rows[heading.row]:
            is_total = totals.is_total(label) or totals.may_be_total(label)
            account.pass_over("Totals" if is_total else "Averages, parts of other rows and notes", label)


def _of_frames(table: str, frames: Sequence[Frame], sources: Mapping[int, str]) -> Account:
    """Readers may see one grid in several ways. The one that reads most counts, after any banks were left out."""
    main = max(frames, key=lambda frame: (len(frame.grid.without), len(frame.figures_read), len(frame.used)))
    grid, heading, account = main.grid, main.heading, Account(table, len(main.rows))

    def line_name(column: int) -> str:
        return _line_name(grid, (heading.row, column), (main.rows[-1], column))

    def source(column: int) -> str:
        label = _shown(heading.labels.get(column, ""))
        return sources.get(column) or f'"{label}" in ' * bool(label) + line_name(column)

    alike = [frame for frame in frames if (frame.heading.row, frame.heading.labels) == (heading.row, heading.labels)]
    readers: dict[int, Frame] = {}
    for frame in sorted(alike, key=lambda frame: len(frame.grid.without)):
        readers |= {at: frame for at in frame.used if at in frame.figures_read or at not in readers}
    lines = {at: _read_line(readers[at], at, source(at)) for at in sorted(readers)}
    unnamed = [at for at in lines if not readers[at].used[at] and at != main.key_column]
    if len(unnamed) > _MOST_BY_POSITION:
        lines[unnamed[0]] = _collapsed([lines.pop(at) for at in unnamed])
    account.used = list(lines.values())
    columns = {*heading.labels, *(at for row in main.rows[:_SAMPLE] for at in grid.filled[row])}
    for at in sorted(columns - {*readers, main.key_column, *date_columns(heading)}):
        name, places = _shown(heading.labels.get(at, "")), [(row, at) for row in main.rows]
        line = _unused(
            name or "No header", sources.get(at) or line_name(at), heading.unit(at), grid, places, main.body.figure
        )
        account.unused += [line] if line and not totals.is_total(name) and not grid.leaves_out(name) else []
    _rows_passed_over(account, main)
    return account


def _of_term(term: Term, names_sheets: bool) -> str:
    rule, (source, at) = term.rule, next(iter(term.spots.values()), (None, (0, 0)))
    text = f'"{rule.label}"'
    if source and len(term.sheets) == 1:
        text += f" in {_line_of_return(source, at, term.sheets[0] * names_sheets)}" * (not source.dates)
    text += f" on {len(term.sheets):,} sheets" * (len(term.sheets) > 1)
    text += f" where {'; '.join(map('='.join, rule.where))}" * bool(rule.where)
    text += f" × {rule.scale:g}" * (rule.scale != 1)
    return text + f" × {rule.times}" * bool(rule.times) + f" ÷ {rule.over}" * bool(rule.over)


def _of_field(mapped: MappedField, names_sheets: bool) -> str:
    return " + ".join(_of_term(term, names_sheets) for term in mapped.terms)


def _unused_of_return(
    sheet: str, source: Return, alike: Sequence[Return], banks: Sequence[int]
) -> Iterator[Line | None]:
    """`banks` are the rows, or columns, of those that count. `alike` read the same sheet."""
    grid = source.grid
    if source.is_by_row:
        used = {source.corner, *date_columns(source.heading), *(at for each in alike for at in each.used)}
        for at in sorted(source.paths.keys() - used):
            name, line = _shown(shortest_label(at, source.paths)), _line_of_return(source, (0, at), sheet)
            yield _unused(name, line, source.unit((0, at)), grid, [(row, at) for row in banks], source.figure)
    elif not source.dates:
        used = {row for each in alike for row in each.used_rows}
        for row in (row for row in source.records if row not in used and not source.is_title(row)):
            name, line = " ".join(source.row_labels[row]), _line_of_return(source, (row, 0), sheet)
            yield _unused(name, line, source.unit((row, 0)), grid, [(row, at) for at in banks], source.figure)


def _add_returns(account: Account, builder: Builder, builders: Sequence[Builder], seen: set[str]) -> None:
    """Of a stack of sheets, the last stands for all."""
    records, terms = builder.records, [term for each in builder.fields for term in each.terms]
    for sheet in dict.fromkeys(term.sheets[-1] for term in terms if term.sheets):
        source, shown = records.sources[sheet], sheet * builder.names_sheets
        spots = [(key, at) for term in terms for key, (own, at) in term.spots.items() if own is source]
        kept = [at for key, at in spots if key in records.found and not is_no_bank(records.found[key].bank)]
        alike = [each.records.sources[sheet] for each in builders if sheet in each.records.sources]
        if sheet not in seen:
            banks = sorted({at[not source.has_banks_in_rows] for at in kept})
            account.unused += filter(None, _unused_of_return(shown, source, alike, banks))
            seen.add(sheet)
        on = f" on {sheet}" * builder.names_sheets
        taken = {source.name_of(at) for key, at in spots if key in records.found}
        is_picked = source.has_banks_in_rows and any(term.rule.where or source.dates for term in terms)
        for at in (at for at in source.names() if at not in taken and not is_picked):
            if not is_blank(source.grid.cell(*at)):
                account.pass_over(f"Subtotals and others that are not among the banks{on}", source.grid.text(*at))
        read = {row for each in alike for row in each.used_rows} if is_picked else set(source.records)
        for row in (row for row in source.heading.body if row not in read and source.has_banks_in_rows):
            account.pass_over(f"Rows{on} that the mapping does not pick", source.grid.text(*source.name_of((row, 0))))
        for row in source.heading.titles if source.is_by_row else ():
            account.pass_over(f"Titles of sections{on}", source.grid.text(row, source.grid.filled[row][-1]))


def accounts(opened: Iterable[object], tables: Mapping[str, str]) -> list[Account]:
    """`opened` is a ledger. `tables` names the tables to account for, by their grids' sources."""
    builders = {each.source: each for each in opened if isinstance(each, Builder)}
    frames = [each for each in opened if isinstance(each, Frame) and each.used]
    found, seen = [], set[str]()
    with collect_warnings():  # doubts about figures that nothing uses
        for source, table in tables.items():
            if not (own := [frame for frame in frames if frame.grid.source == source]):
                continue
            sources: dict[int, str] = {}
            if builder := builders.get(source):
                heads = [f'"{rule.label}"' if rule.label else "No header" for rule in builder.heads.values()]
                sources = dict(enumerate([*heads, *(_of_field(each, builder.names_sheets) for each in builder.fields)]))
            found.append(_of_frames(table, own, sources))
            if builder:
                _add_returns(found[-1], builder, list(builders.values()), seen)
    return found
