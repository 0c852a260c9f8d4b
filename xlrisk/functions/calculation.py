"""One function on one set of inputs: calculated once, for every table that is asked of it."""

import threading
from collections.abc import Mapping

import pandas as pd

from xlrisk.errors import InputError, collect_warnings, listing, warn
from xlrisk.functions.spec import Function, Views
from xlrisk.limits import MOST_PATHS
from xlrisk.tables.cells import Grid


class Calculation:
    """`given` holds every argument but `show` and `rows`."""

    def __init__(self, function: Function, given: Mapping[str, Grid]) -> None:
        self._function, self._given = function, given
        self._views: Views | None = None
        self._tables: dict[str, pd.DataFrame] = {}
        self._warnings: dict[str, None] = {}
        self._lock = threading.Lock()  # an equal request waits for this one's result instead of repeating it

    def _start(self) -> Views:
        function, arguments = self._function, (*self._function.inputs, *self._function.later)
        if absent := [each.name for each in arguments if each.required and each.name not in self._given]:
            raise InputError(f"{function.name} needs the argument {listing(absent)}")
        values = {each.name: each.default for each in arguments}
        values |= {name: function.argument(name).read(grid) for name, grid in self._given.items()}
        if float(values.get("paths") or 0) > MOST_PATHS:
            raise InputError(f"argument paths: a simulation may have {MOST_PATHS:,} paths at most")
        return function.compute(**values)

    def table(self, show: str) -> pd.DataFrame:
        """The table is shared, so it must not be changed.

        Each call repeats the warnings of all tables so far, since one table may have read data for the next.
        """
        with self._lock:
            if show not in self._tables:
                with collect_warnings() as warnings:
                    try:
                        self._views = self._views or self._start()
                        self._tables[show] = self._views(show)
                    finally:
                        self._warnings |= dict.fromkeys(warnings)
            messages = list(self._warnings)
        for message in messages:
            warn(message)
        return self._tables[show]
