"""The formulas that say what each sheet holds and what can run. They are plain ones, which need no macro or server.

Each comes with its result for the workbook as it is written.
"""

import math
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import NamedTuple

from xlsxwriter.utility import quote_sheetname

from xlrisk.excel.input_sheets import HEADER_ROW
from xlrisk.exercises.leftovers import digits, plain
from xlrisk.exercises.template import Method
from xlrisk.tables.cells import Rows

EMPTY, EXAMPLE, MIXED, FILLED = "Empty", "Example", "Mixed", "Filled in"
READY, LACKING, UNKNOWN = "Can run", "Needs data", "See Check data"
WATCHED = "$A:$IV"


class Formula(NamedTuple):
    text: str
    value: str | bool


def watched(sheet: str) -> str:
    """Enough columns to tell by. Whole sheets would cost LibreOffice a gigabyte, and seconds at every run."""
    return f"{quote_sheetname(sheet)}!{WATCHED}"


def _numbers(rows: Rows) -> dict[tuple[int, int], float]:
    """By the row and column of the sheet, from 1."""
    cells = ((HEADER_ROW + 1 + down, 1 + at, cell) for down, row in enumerate(rows) for at, cell in enumerate(row))
    return {(row, column): float(cell) for row, column, cell in cells if isinstance(cell, int | float)}


def sheet_state(name: str, example: Rows, shown: Rows) -> Formula:
    """A sheet is the example's by its count and sums. It is mixed if the last long figure is still in place."""
    data, state, header = watched(name), f'"{FILLED}"', HEADER_ROW + 1
    if len(example) > 1:
        numbers = _numbers(example)
        if long := [place for place, number in numbers.items() if digits(plain(number)) > 2]:
            row, column = long[-1]
            state = f'IF(INDEX({data},{row},{column})={numbers[row, column]!r},"{MIXED}",{state})'
        count = HEADER_ROW + sum(cell is not None for row in example for cell in row)
        sums = {"SUM": math.fsum(numbers.values()), "SUMSQ": math.fsum(each**2 for each in numbers.values())}
        tests = [f"ABS({of}({data})-{total!r})<={abs(total) * 1e-12:.3G}" for of, total in sums.items()]
        tests += [f"COUNTA({data})={count}", f'INDEX({data},{header + 1},1)="{example[1][0]}"']
        state = f'IF(AND({",".join(tests)}),"{EXAMPLE}",{state})'
    top = f"INDEX({data},1,1):INDEX({data},{header},COLUMNS({data}))"
    text = f'IFERROR(IF(COUNTA({data})=COUNTA({top}),"{EMPTY}",{state}),"{FILLED}")'
    return Formula(text, EXAMPLE if len(shown) > 1 else EMPTY)


def _has_column(sheet: str, column: str, rows: Rows) -> Formula:
    """Whether it has a figure for the first bank. A space serves for an underscore."""
    data, pattern = watched(sheet), column if "*" in column else column.replace("_", "?")
    text = f'COUNTIFS(INDEX({data},{HEADER_ROW + 1},0),"{pattern}",INDEX({data},{HEADER_ROW + 2},0),"<>")>0'
    return Formula(text, len(rows) > 1 and any(fnmatchcase(str(header), pattern) for header in rows[0]))


def _wording(choices: list[tuple[str, str]]) -> str:
    sheets = [sheet for sheet, column in choices if not column]
    return "sheet " + " or ".join(sheets) if sheets else "column " + choices[0][1].replace("*", "…")


def lacking(method: Method, usable: Mapping[str, str], tables: Mapping[str, Rows]) -> Formula:
    """What to add, each after a comma. `usable` has each sheet's cell that says whether a run would read it.

    Columns are asked for only once their sheet is filled in.
    """
    firsts = dict.fromkeys(choices[0][0] for choices in method.choices if all(column for _, column in choices))
    terms, value = list[str](), ""
    for choices in (*([(sheet, "")] for sheet in firsts), *method.choices):
        ways = [
            _has_column(sheet, column, tables[sheet]) if column else Formula(usable[sheet], len(tables[sheet]) > 1)
            for sheet, column in choices
        ]
        if all(column for _, column in choices):
            ways.append(Formula(f"NOT({usable[choices[0][0]]})", len(tables[choices[0][0]]) < 2))
        terms.append(f'IF(OR({",".join(way.text for way in ways)}),"",", {_wording(choices)}")')
        value += "" if any(way.value for way in ways) else f", {_wording(choices)}"
    return Formula(f'IFERROR({"&".join(terms)},", a sheet that was deleted")', value)
