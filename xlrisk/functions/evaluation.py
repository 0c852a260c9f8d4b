"""From a function and the cells of its arguments to the grid that a formula returns."""

from collections.abc import Mapping

from xlrisk.errors import InputError, collect_warnings, one_line
from xlrisk.functions.cache import Cache
from xlrisk.functions.calculation import Calculation
from xlrisk.functions.spec import MESSAGES, ROWS, WARNING, Function, Range, Several
from xlrisk.tables.cells import Grid, Rows
from xlrisk.tables.files import names_file, read_table
from xlrisk.tables.numbers import readings

_recent: Cache[Calculation] = Cache()


def _table(function: Function, given: Mapping[str, Grid], show: str) -> Rows:
    height = ROWS.read(given["rows"]) if "rows" in given else None
    inputs = {name: grid for name, grid in given.items() if name not in ("show", "rows")}
    rows = _recent.get(function.name, inputs, lambda: Calculation(function, inputs)).table(show)
    if height is not None and len(rows) > height:
        raise InputError(f"The result has {len(rows)} rows, and the formula has room for {height}")
    return rows + [[None] * len(rows[0]) for _ in range((height or 0) - len(rows))]


def evaluate(function: Function, given: Mapping[str, Grid]) -> Rows:
    """The grid that a formula returns. Bad input raises `InputError`, unless the messages are asked for."""
    first = next(iter(function.views))
    show = function.argument("show").read(given["show"]) if "show" in given else first
    if show != MESSAGES:
        return _table(function, given, show)
    with collect_warnings() as warnings:
        try:
            _table(function, given, first)
        except InputError as error:
            return [[f"Error: {one_line(error)}"]]
    return [[WARNING + " ".join(warnings) if warnings else "OK"]]


def typed_argument(function: Function, name: str, value: str | float | bool) -> Grid:
    """An argument as a script or the command line gives it. A table is the name of a file."""
    kind = function.argument(name).kind
    is_table = isinstance(kind, Range) and not (kind.or_number and readings(str(value)))
    from_file = is_table or (isinstance(kind, Several) and names_file(str(value)))
    return read_table(str(value), usual_sheet=name) if from_file else Grid.typed(name, value)
