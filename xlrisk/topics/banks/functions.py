"""The worksheet function that applies a mapping to a supervisor's return."""

import pandas as pd

from xlrisk.errors import InputError, listing
from xlrisk.functions.spec import Argument, Function, Range, Views
from xlrisk.tables.cells import Grid
from xlrisk.tables.mapped import plain_table
from xlrisk.tables.mapping import SHEET, read_mapping
from xlrisk.tables.values import TEXT


def _map(source: Grid, mapping: Grid, table: str) -> Views:
    named = list(dict.fromkeys(rule.sheet for rule in read_mapping(mapping) if rule.sheet))
    if len(named) > 1:
        raise InputError(f"{mapping.source} names the sheets {listing(named)}. A formula reads one; Run reads them all")
    header, *rows = plain_table(table, {SHEET: lambda: mapping, "".join(named) or "source": lambda: source})
    return lambda _: pd.DataFrame(rows, columns=header, dtype=object)


FUNCTIONS = (
    Function(
        "XLR_MAP",
        "The table that a mapping makes of one sheet of a return, for use in the other functions.",
        (
            Argument("source", "The return, in its own layout.", Range(), required=True),
            Argument(
                "mapping", "The mapping: field, label and, optionally, table, scale, where, to.", Range(), required=True
            ),
            Argument("table", "Which of the mapping's tables.", TEXT, "Banks"),
        ),
        {"table": "bank, then the mapping's fields"},
        _map,
    ),
)
