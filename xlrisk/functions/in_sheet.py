"""How a formula shows its errors and warnings in a sheet."""

from collections.abc import Mapping

from xlrisk.errors import InputError, collect_warnings, one_line
from xlrisk.functions.evaluation import evaluate
from xlrisk.functions.spec import LONGEST_TEXT, WARNING, Function
from xlrisk.tables.cells import ErrorCell, Grid, Rows
from xlrisk.tables.values import Flag, Number

IN_LIBREOFFICE = -1  # in place of the room, which it does not tell


def _cut(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 1] + "…"


def _without_skipped(function: Function, given: Mapping[str, Grid]) -> dict[str, Grid]:
    """LibreOffice passes an argument that is skipped, as in F(a;;c), as the number 0."""
    kept, present = dict(given), [argument for argument in function.arguments if argument.name in given]
    for argument in present[:-1]:
        grid = given[argument.name]
        if argument.required or grid.kind != "argument" or [list(row) for row in grid.rows] != [[0.0]]:
            continue
        kind = argument.kind
        may_be_zero = isinstance(kind, Flag) or (isinstance(kind, Number) and kind.low <= 0 <= kind.high)
        if may_be_zero and argument.default != 0:
            default = f"{argument.shown_default} for the default" if argument.shown_default else "a value"
            raise InputError(
                f"argument {argument.name}: LibreOffice cannot tell a skipped argument from 0 or FALSE. Write "
                f'{default}, or "0" in quotes.'
            )
        del kept[argument.name]
    return kept


def shown_in_sheet(function: Function, given: Mapping[str, Grid], room: int = 0) -> tuple[Rows, str]:
    """The formula's result, and the note for its cell. `room` is the height of its array, if that cannot grow.

    Bad input gives an error value with its reason below, and a warning stands to the right of the header. With the
    argument `rows` the result has no place for either, and an error fills the whole array.
    """
    is_fixed = "rows" in given
    try:
        with collect_warnings() as warnings:
            rows = evaluate(function, _without_skipped(function, given) if room == IN_LIBREOFFICE else given)
        if 1 < room < len(rows) and not is_fixed:
            raise InputError(f"The result has {len(rows)} rows, and the array has {room}. Press Fit, on the ribbon.")
    except InputError as error:
        failed = ErrorCell("#VALUE!")
        return ([[failed]] if is_fixed else [[failed], [_cut(one_line(error))]]), str(error)
    notes = [WARNING + " ".join(warnings)] if warnings else []
    if notes and not is_fixed:
        rows = [[*rows[0], _cut(notes[0])], *([*row, None] for row in rows[1:])]
    if 1 == room < len(rows):
        notes.append("This Excel shows only the result's first cell. Press Fit, on the ribbon.")
    return rows, "\n".join(notes)
