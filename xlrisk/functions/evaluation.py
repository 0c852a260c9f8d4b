"""From a function and the cells of its arguments to the grid that a formula returns."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat

from xlrisk.errors import InputError, MissingDataError, collect_warnings, one_line
from xlrisk.functions.cache import Cache
from xlrisk.functions.calculation import Calculation
from xlrisk.functions.frames import rows_of
from xlrisk.functions.spec import MESSAGES, ROWS, STATUS, WARNING, Function, Range, Several
from xlrisk.tables.cells import Cell, Grid, Rows
from xlrisk.tables.files import names_file, read_table
from xlrisk.tables.numbers import readings

_recent: Cache[Calculation] = Cache()


def _table(function: Function, given: Mapping[str, Grid], show: str) -> Iterable[Sequence[Cell]]:
    height = ROWS.read(given["rows"]) if "rows" in given else None
    inputs = {name: grid for name, grid in given.items() if name not in ("show", "rows")}
    frame = _recent.get(function.name, inputs, lambda: Calculation(function, inputs)).table(show)
    if height is not None and len(frame) + 1 > height:
        raise InputError(f"The result has {len(frame) + 1} rows, and the formula has room for {height}")
    return chain(rows_of(frame), repeat([None] * frame.shape[1], (height or 0) - len(frame) - 1))


def evaluate(function: Function, given: Mapping[str, Grid]) -> Rows:
    """The grid that a formula returns. Bad input raises `InputError`, unless the messages are asked for."""
    return list(map(list, result_rows(function, given)))


def result_rows(function: Function, given: Mapping[str, Grid]) -> Iterable[Sequence[Cell]]:
    """As `evaluate`, for a result that may be too long to hold as cells. Errors and warnings come at once."""
    first = next(iter(function.views))
    show = function.argument("show").read(given["show"]) if "show" in given else first
    if show not in (MESSAGES, STATUS):
        return _table(function, given, show)
    with collect_warnings() as warnings:
        try:
            _table(function, given, first)
        except InputError as error:
            is_absent = show == STATUS and isinstance(error, MissingDataError)
            return [[f"{'Not run' if is_absent else 'Error'}: {one_line(error)}"]]
    return [[WARNING + " ".join(warnings) if warnings else "OK"]]


def typed_argument(function: Function, name: str, value: str | float | bool) -> Grid:
    """An argument as a script or the command line gives it. A table is the name of a file."""
    kind = function.argument(name).kind
    is_table = isinstance(kind, Range) and not (kind.or_number and readings(str(value)))
    from_file = is_table or (isinstance(kind, Several) and names_file(str(value)))
    return read_table(str(value), usual_sheet=name) if from_file else Grid.typed(name, value)
