"""What each item is, and the share of it that counts in each scenario."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import InputError, MissingDataError, unknown, warn
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats, named
from xlrisk.tables.cells import Cell, Grid, Rows, is_blank, word_key
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.prefixed import prefixed_columns
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.values import SHARE, TEXT, Choice, Number
from xlrisk.topics.liquidity.inputs import standards

BASE = "base"
BUSINESS_DAYS = Number(1, 10_000, whole=True)
_WORSE_IF_HIGHER = ("outflow", "daily_outflow", "rsf")


@dataclass(frozen=True)
class Standard:
    """A test's kinds of item and its usual factors. Rows of the `other_kinds` are for another test."""

    name: str
    kinds: tuple[str, ...]
    usual: Rows
    other_kinds: tuple[str, ...] = ()


_LCR_KINDS, _NSFR_KINDS = ("level1", "level2a", "level2b", "outflow", "inflow"), ("asf", "rsf")
LCR = Standard("LCR", _LCR_KINDS, standards.LCR, _NSFR_KINDS)
NSFR = Standard("NSFR", _NSFR_KINDS, standards.NSFR, _LCR_KINDS)
LADDER = Standard("cash-flow", ("cash", "pledge", "sell", "daily_outflow", "outflow", "inflow"), standards.LADDER)


@dataclass(frozen=True, eq=False)
class Factors:
    """As the kind of a cell, it reads an item's name as its position in `items`.

    last_days: the business day after which a daily outflow stops.
    """

    standard: Standard
    source: str
    items: list[str]
    kinds: list[str]
    scenarios: Mapping[str, Floats]
    last_days: Floats

    @lazy
    def _positions(self) -> dict[str, int]:
        return {word_key(item): at for at, item in enumerate(self.items)}

    def parse(self, cell: Cell, mark: MarkFinder) -> int:
        item = TEXT.parse(cell, mark)
        if word_key(item) not in self._positions:
            raise ValueError(unknown(item, f"an item with a factor in {self.source}", self.items))
        return self._positions[word_key(item)]

    def of_kind(self, *kinds: str) -> Flags:
        return np.isin(self.kinds, kinds)

    def scenario(self, name: str) -> str:
        if found := Choice("", tuple(self.scenarios)).find(name):
            return found
        raise InputError(f"argument scenario: {unknown(name, f'a scenario of {self.source}', list(self.scenarios))}")


def _read(grid: Grid, standard: Standard) -> Factors:
    with Table(grid, "item") as table:
        table.require("kind", "factor")
        items = table.texts("item")
        kinds = table.texts("kind", Choice("a kind of item", (*standard.kinds, *standard.other_kinds)))
        own = np.isin(kinds, standard.kinds)
        keys = [word_key(item) if is_own and item else None for item, is_own in zip(items, own, strict=True)]
        table.flag_repeats(keys, "item", "this item")
        scenarios = {BASE: table.numbers("factor", SHARE)[own]}
        for name, column in prefixed_columns(table, "stress").items():
            if word_key(name) == BASE:
                table.flag(None, column, "base is the name of the column factor; give this scenario another")
            scenarios[name] = table.numbers(column, SHARE)[own]
        days = table.numbers("days", BUSINESS_DAYS, is_blank) if table.has("days") else np.full(len(items), np.nan)
    if not own.any():
        raise MissingDataError(f"{grid.source} has no item of the {standard.name} test's kinds")
    items, kinds = np.array(items)[own].tolist(), np.array(kinds)[own].tolist()
    return Factors(standard, grid.source, items, kinds, scenarios, np.where(np.isnan(days), np.inf, days)[own])


def _warn_if_milder(factors: Factors) -> None:
    sign = np.where(factors.of_kind(*_WORSE_IF_HIGHER), 1, -1)
    for name, stressed in factors.scenarios.items():
        if (milder := sign * (stressed - factors.scenarios[BASE]) < 0).any():
            warn(f"{factors.source}: stress_{name} is milder than factor for {named(factors.items, milder)}.")


def read_factors(grid: Grid | None, standard: Standard) -> Factors:
    """A table takes the place of the usual factors as a whole, so that no item is weighted by one unseen."""
    if grid is not None:
        with suppress(EmptyTableError):
            _warn_if_milder(factors := _read(grid, standard))
            return factors
    return _read(Grid(standard.usual, f"the standard {standard.name} factors"), standard)
