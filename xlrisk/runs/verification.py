"""Calculating a saved report again from its input, to say what differs."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.errors import InputError, listing
from xlrisk.progress import advance
from xlrisk.report.finish import OUT_OF_DATE
from xlrisk.report.layout import Page, lay_out
from xlrisk.runs import appearance, audit, outdated
from xlrisk.tables.cells import Grid, address, tidy, word_key
from xlrisk.tables.files import Sheets, read_sheets

Plain = float | str | None
Cells = Mapping[tuple[int, int], Plain]
Sizes = dict[tuple[int, int], float]

RELATIVE, ABSOLUTE = 1e-9, 1e-12  # processors differ in the last digits
_SHOWN = 5  # cells of each sheet


@dataclass(frozen=True)
class Verdict:
    differences: list[str]
    sheets: int
    cells: int
    unchecked: str

    @property
    def conclusion(self) -> str:
        return f"{self._finding} Not checked: {self.unchecked}."

    @property
    def _finding(self) -> str:
        if self.differences and all(line.startswith(OUT_OF_DATE) for line in self.differences):
            return f"The last run's {self.sheets} sheets agree with its input, but other sheets are out of date."
        if any(not line.startswith("Version: ") for line in self.differences):
            return "The report differs from what its input gives now."
        if self.differences:
            return f"Only versions differ. Inputs, assumptions and {self.cells:,} cells on {self.sheets} sheets agree."
        return f"Nothing differs in inputs, assumptions, versions, or {self.cells:,} cells on {self.sheets} sheets."


def _saved(grid: Grid) -> Cells:
    return {(row, at): audit.plain(grid.cell(row, at)) for row, columns in grid.filled.items() for at in columns}


def _calculated(page: Page) -> Cells:
    values = {at: audit.plain(value) for at, (value, _) in page.cells.items() if value is not None}
    return {at: value for at, value in values.items() if value != ""}


def _sizes(page: Page) -> Sizes:
    """For each number, the largest in its unbroken column of one format. A figure near zero, such as the difference of
    two others, carries the rounding of figures of that size. That never excuses a digit that the report shows."""
    runs: dict[tuple[int, int, str], list[tuple[int, int]]] = {}
    numbers = {at: abs(value) for at, (value, _) in page.cells.items() if isinstance(value, float)}
    for row, column in sorted(numbers):
        shown = page.cells[row, column][1].number_format
        runs[row, column, shown] = run = runs.pop((row - 1, column, shown), [])
        run.append((row, column))
    sizes: Sizes = {}
    for (_, _, shown), run in runs.items():
        decimals = shown.partition(".")[2].count("0") + 2 * ("%" in shown)
        sizes |= dict.fromkeys(run, min(max(numbers[at] for at in run), 0.4 * 10**-decimals / ABSOLUTE))
    return sizes


def _items(cells: Cells) -> dict[tuple[str, str], Plain]:
    """The audit sheet's values, by section and item."""
    found, section = dict[tuple[str, str], Plain](), ""
    for row in sorted(row for row, column in cells if column == 0):
        if (row, 1) not in cells:
            section = str(cells[row, 0])
        elif section == audit.RUN or found:
            found[section, str(cells[row, 0])] = cells[row, 1]
    return found


def _besides_items(cells: Cells) -> Cells:
    """The audit sheet's column From, and the warnings under its table."""
    last = max(row for row, column in cells if column == 1)
    return {at: value for at, value in cells.items() if at[0] > last or at[1] > 1}


class _Comparison:
    """`files` are the input's workbooks, whose names stand in warnings and may have changed."""

    def __init__(self, files: list[str]) -> None:
        self._files = re.compile("|".join(f"{re.escape(tidy(name))}#" for name in files) or "(?!)")

    def agree(self, saved: Plain, now: Plain, size: float = 1.0) -> bool:
        if isinstance(saved, float) and isinstance(now, float):
            return math.isclose(saved, now, rel_tol=RELATIVE, abs_tol=ABSOLUTE * max(size, 1.0))
        if isinstance(saved, str) and isinstance(now, str) and "#" in now:
            pattern = r"(?:[^#]+\.\w{3,4}#)?".join(map(re.escape, self._files.split(now)))
            return bool(re.fullmatch(pattern, saved))
        return saved == now

    def of_audit(self, saved: Cells, now: Cells) -> Iterator[str]:
        """An input is the same whether its sheet is spelt Macro scenarios or macro_scenarios."""
        items = _items(saved), _items(now)
        names = {(section, word_key(item)): item for each in items for section, item in each}
        before, after = ({(section, word_key(item)): each[section, item] for section, item in each} for each in items)
        for key, item in names.items():
            old, new = before.get(key), after.get(key)
            if key[0] == audit.RUN or self.agree(old, new):
                continue
            if key[0] == audit.INPUTS:
                how = "is new" if old is None else "is no longer read" if new is None else "has changed"
                yield f"Input: the sheet {item} {how}" + "; give the same report as --previous" * (
                    item == ASSESSMENT.previous
                )
            elif key[0] == audit.VERSIONS:
                yield f"Version: {item} {_change(old, new)}"
            else:
                yield f"Assumption: {item} ({key[0].rpartition(': ')[2]}) {_change(old, new)}"

    def of_cells(self, name: str, saved: Cells, now: Cells, sizes: Sizes) -> Iterator[str]:
        places = sorted({*saved, *now})
        differing = [at for at in places if not self.agree(saved.get(at), now.get(at), sizes.get(at, 1.0))]
        for at in differing[:_SHOWN]:
            label = f' ("{saved[at[0], 0]}")' if at[1] and isinstance(saved.get((at[0], 0)), str) else ""
            yield f"Cell: {name}!{address(*at)}{label} {_change(saved.get(at), now.get(at))}"
        if len(differing) > _SHOWN:
            yield f"Cell: {len(differing) - _SHOWN:,} more on {name}"


def _change(saved: Plain, now: Plain) -> str:
    old, new = (
        "blank" if value is None else f'"{value}"' if isinstance(value, str) else f"{value:.12g}"
        for value in (saved, now)
    )
    return f"is {old} in the report, and {new} now"


def _is_compared_with_copy(report: Sheets, sheets: Sheets, covered: Sequence[str]) -> bool:
    """Whether the run wrote over the figures that it compared itself with, so that the input now has its own."""
    record, copy = ASSESSMENT.record, ASSESSMENT.copy
    if not (copy in covered and copy in report and record in report and record in sheets):
        return False
    return audit.fingerprint(report[record]()) == audit.fingerprint(sheets[record]())


def _with_recorded_previous(now: Cells, recorded: Cells) -> Cells:
    """The audit sheet with the fingerprint that was taken of the earlier figures, since their copy has another."""
    old, new = (
        next((row for (row, column), value in cells.items() if not column and value == ASSESSMENT.previous), -1)
        for cells in (recorded, now)
    )
    return {**now, **{(new, column): value for (row, column), value in recorded.items() if row == old and new >= 0}}


def verify(source: Path, sheets: Sheets, files: Sequence[Path]) -> Verdict:
    """`source` is the report, and `files` hold the input's `sheets`."""
    if source.suffix.lower() == ".docx":
        raise InputError(f"{source}: a Word file has rounded figures; verify the workbook from the same input")
    report = read_sheets(source)
    recorded = _saved(report[audit.NAME]()) if audit.NAME in report else {}
    run = {item: str(value) for (section, item), value in _items(recorded).items() if section == audit.RUN}
    if not run.keys() >= {audit.EXERCISE, audit.SHEETS, audit.LEAVE_OUT, audit.PUBLICATION}:
        raise InputError(f"{source} has no sheet {audit.NAME} as xlrisk writes it, so it cannot be verified")
    exercise, covered = run[audit.EXERCISE], run[audit.SHEETS].split(audit.SEPARATOR)
    if exercise not in (*EXERCISES, ASSESSMENT.name):
        raise InputError(f'{source} was made by the exercise "{exercise}", which this xlrisk does not have')
    if (audit.INPUTS, ASSESSMENT.previous) not in _items(recorded):  # a workbook now holds this very run's figures
        sheets = {name: read for name, read in sheets.items() if name != ASSESSMENT.record}
    if is_copied := _is_compared_with_copy(report, sheets, covered):
        sheets = sheets | {ASSESSMENT.record: report[ASSESSMENT.copy]}
    options = audit.Options(run[audit.LEAVE_OUT] == "yes", run[audit.PUBLICATION] == "yes")
    again = audit.audited(exercise, sheets, options).report
    advance("Comparing with the report")
    pages = {sheet.name: lay_out(sheet) for sheet in again.sheets}
    now: dict[str, Cells] = {name: _calculated(page) for name, page in pages.items()}
    if is_copied:
        now[audit.NAME] = _with_recorded_previous(now[audit.NAME], recorded)
    unwritten = {sheet.name for sheet in again.unwritten}
    comparison, count = _Comparison([file.name for file in files]), 0
    differences = list(comparison.of_audit(recorded, now[audit.NAME]))
    if not differences:
        differences += comparison.of_cells(audit.NAME, _besides_items(recorded), _besides_items(now[audit.NAME]), {})
    differences += [
        f"Sheet: {name} is calculated now, but is not among the sheets covered"
        if name in report
        else f"Version: this xlrisk also writes the sheet {name}, which the report does not have"
        for name in now
        if name not in (*covered, audit.NAME)
    ]
    for name in covered:
        if name in unwritten and name in report and not outdated.holds_figures(report[name]()):
            continue  # a stored report has a sheet even for a test that was not run
        if name not in report or name not in now:
            differences.append(f"Sheet: {name} is {'no longer calculated' if name in report else 'not in the report'}")
        else:
            differences += comparison.of_cells(name, _saved(report[name]()), now[name], _sizes(pages[name]))
            count += len(now[name])
    looks = appearance.differences(source, [pages[name] for name in covered if name in report and name in now])
    others = [name for name in report if name not in (*covered, audit.NAME) and outdated.holds_figures(report[name]())]
    earlier = [name for names in outdated.leftovers(again) for name in names if name in others]
    differences += [f"{OUT_OF_DATE}: figures from an earlier run stand on {listing(earlier, 12)}"] * bool(earlier)
    others = [name for name in others if name not in earlier]
    unchecked = [f"other sheets that xlrisk wrote ({listing(others)})"] * bool(others)
    unchecked += [f"whether {ASSESSMENT.copy} is what the run before gave"] * is_copied
    unchecked += ["hidden cells, formulas and number formats, which need an xlsx or xlsm file"] * (looks is None)
    unchecked += ["charts, colours, fonts, anything drawn over the cells, and sheets of your own"]
    return Verdict([*differences, *(looks or ())], len(covered), count, "; ".join(unchecked))
