"""The tables that a formula or an exercise was given, and what to say of the others."""

from collections.abc import Mapping

from xlrisk.errors import MissingDataError
from xlrisk.tables.cells import Grid


class GivenTables:
    """`tables` are named as the functions' arguments are. `lacking` words the absence of a table."""

    def __init__(self, tables: Mapping[str, Grid | None], lacking: Mapping[str, str] | None = None) -> None:
        self._tables = {name: grid for name, grid in tables.items() if grid is not None}
        self._lacking = lacking or {}

    def given(self, name: str) -> bool:
        return name in self._tables

    def table(self, name: str) -> Grid:
        if name not in self._tables:
            raise MissingDataError(self._lacking.get(name, f"The argument {name} is needed"))
        return self._tables[name]


def tables_among(arguments: Mapping[str, object]) -> dict[str, Grid]:
    return {name: value for name, value in arguments.items() if isinstance(value, Grid)}
