"""The text that VBA and the server exchange. It is simple because VBA has no JSON; see docs/development/formats.md."""

import math
import re
from collections.abc import Iterable, Sequence

from xlrisk.errors import InputError
from xlrisk.limits import MOST_CELLS
from xlrisk.tables.cells import Cell, ErrorCell, Grid

_EXCEL_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
}
_CODES = {text: code for code, text in _EXCEL_ERRORS.items()}


def escape(text: str) -> str:
    """Printable ASCII stands for itself; any other UTF-16 unit, and %, is % and four hex digits."""

    def units(match: re.Match[str]) -> str:
        return "%" + match[0].encode("utf-16-be", "surrogatepass").hex("%", 2).upper()

    return re.sub(r"[^ -$&-~]", units, text)


def unescape(text: str) -> str:
    def characters(match: re.Match[str]) -> str:
        return bytes.fromhex(match[0].replace("%", "")).decode("utf-16-be", "replace")

    return re.sub(r"(?:%[0-9A-Fa-f]{4})+", characters, text)


def encode_cell(cell: Cell) -> str:
    if cell is None:
        return "_"
    if isinstance(cell, ErrorCell):
        return f"e{_CODES.get(cell.text, 2015)}"
    if isinstance(cell, bool):
        return f"b{cell:d}"
    if isinstance(cell, int | float):
        return f"n{float(cell)!r}".replace("e", "E") if math.isfinite(cell) else "e2036"
    return "s" + escape(str(cell))


def decode_cell(text: str) -> Cell:
    match text[:1], text[1:]:
        case "_", "":
            return None
        case "s", rest:
            return unescape(rest)
        case "b", "0" | "1" as rest:
            return rest == "1"
        case "e", code:
            return ErrorCell(
                f"the error {_EXCEL_ERRORS[int(code)]}" if int(code) in _EXCEL_ERRORS else "an error value"
            )
        case "n", rest:  # VBA prints 15 digits, and then what they miss
            digits, _, residual = rest.partition(";")
            return float(digits) + float(residual or 0)
    raise ValueError(text)


def encode_rows(rows: Iterable[Sequence[Cell]]) -> str:
    return "\n".join("\t".join(map(encode_cell, row)) for row in rows)


def decode_grids(lines: Sequence[str]) -> dict[str, Grid]:
    """Each block is a line of name, sheet, first row, first column and row count, and then those rows."""
    grids, at = {}, 0
    try:
        while at < len(lines):
            name, sheet, top, left, height = map(unescape, lines[at].split("\t"))
            block = lines[at + 1 : at + 1 + int(height)]
            if len(block) != int(height) or not block or min(int(top), int(left)) < 1:
                raise ValueError(height)
            rows = [list(map(decode_cell, line.split("\t"))) for line in block]
            grids[name] = (
                Grid(rows, sheet, "sheet", int(top) - 1, int(left) - 1)
                if sheet
                else Grid(rows, f"argument {name}", "argument")
            )
            at += 1 + len(block)
    except ValueError as error:
        raise InputError(f"The workbook's request is damaged in the block at line {at + 2}") from error
    return grids


def decode_request(blocks: str) -> dict[str, Grid]:
    """As `decode_grids`, but it counts the cells before it reads any."""
    if blocks.count("\t") + blocks.count("\n") > MOST_CELLS:
        raise InputError(f"A request may hold {MOST_CELLS:,} cells at most. Use xlrisk run on the saved workbook.")
    return decode_grids(blocks.strip("\n").split("\n")) if blocks.strip("\n") else {}
