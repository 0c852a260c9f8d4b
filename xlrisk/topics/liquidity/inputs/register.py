"""The table of banks that goes with the tests. Each test reads only the columns that it needs."""

from collections.abc import Sequence

import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import Table
from xlrisk.tables.values import SIGNED_AMOUNT, Number
from xlrisk.topics.banks.inputs.capital import read_capital, read_hurdles, read_stand_ins, read_tier
from xlrisk.topics.banks.inputs.register import read_groups


class Register:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        with Table(grid, "bank") as table:
            self.names = table.labels()

    def groups(self) -> dict[str, str]:
        """Each bank's, if it has one."""
        return dict(zip(self.names, read_groups(self.grid) or (), strict=False))

    def has(self, *names: str) -> bool:
        return Table(self.grid, "bank").has(*names)

    def first_of(self, *names: str) -> str:
        if found := next(filter(self.has, names), None):
            return found
        wanted = listing(f'"{name}"' for name in names).replace(" and ", " or ")
        raise MissingDataError(f"{self.grid.source} has no data in a column {wanted}")

    def figure(self, name: str, kind: Number = SIGNED_AMOUNT, otherwise: float | None = None) -> pd.Series:
        with Table(self.grid, "bank") as table:
            if otherwise is not None and not table.has(name):
                return pd.Series(otherwise, self.names)
            table.require(name)
            return pd.Series(table.numbers(name, kind), self.names)

    def tier(self, name: str) -> pd.Series:
        """tier1 or cet1, from its amount or else its ratio."""
        if self.has(name) or not self.has(f"{name}_ratio"):
            return self.figure(name)
        with Table(self.grid, "bank") as table:
            return pd.Series(read_tier(table, name, read_capital(table)[1]), self.names)

    def narrowest_capital(self) -> pd.Series:
        tier = next((name for name in ("cet1", "tier1") if self.has(name) or self.has(f"{name}_ratio")), None)
        if tier:
            return self.tier(tier)
        return self.solvency(self.names)["capital"] if self.has("car", "rwa") else self.figure("capital")

    def minimums(self, otherwise: float) -> pd.Series:
        """The CAR that each bank must have."""
        with Table(self.grid, "bank") as table:
            return pd.Series(read_hurdles(table).get("minimum", otherwise), self.names).fillna(otherwise)

    def solvency(self, banks: Sequence[str]) -> pd.DataFrame:
        """capital and rwa, as reported."""
        with Table(self.grid, "bank") as table:
            capital, rwa = read_capital(table)
        for stand_in in read_stand_ins(self.grid):
            warn(f"{self.grid.source}: {stand_in}, so the CAR is no regulatory ratio.")
        return pd.DataFrame({"capital": capital, "rwa": rwa}, self.names).loc[list(banks)]
