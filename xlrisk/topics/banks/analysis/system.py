"""A banking system's tables, each read and checked once, when a test first needs it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.functions.given import GivenTables
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.interbank import Links
from xlrisk.models.sensitivity import DEFAULT_RATES, Banks, Position, Rules, baseline, shocks, weakest
from xlrisk.models.sensitivity.classes import STANDARD
from xlrisk.models.sensitivity.distribution import peer_groups
from xlrisk.tables.cells import Grid, match_name, name_key
from xlrisk.tables.units import check_same_unit
from xlrisk.topics.banks.analysis.caveats import warn_of_gaps
from xlrisk.topics.banks.analysis.leftovers import own_tables
from xlrisk.topics.banks.inputs import exposures, register
from xlrisk.topics.banks.inputs.capital import read_stand_ins
from xlrisk.topics.banks.inputs.classes import read_classes
from xlrisk.topics.banks.inputs.gaps import read_gaps
from xlrisk.topics.banks.inputs.interbank import Claims, read_claims

_IN_THE_BANKS_UNIT = ("sectors", "loans", "gaps", "interbank")


class System(GivenTables):
    def __init__(
        self,
        minimum: float,
        rwa_effect: float,
        use_surplus: bool = False,
        lacking: Mapping[str, str] | None = None,
        *,
        minimum_tier1: float | None = None,
        minimum_cet1: float | None = None,
        minimum_leverage: float | None = None,
        buffer: float | None = None,
        collateral_haircut: float = 1.0,
        **tables: Grid | None,
    ) -> None:
        tables, left = own_tables(tables)
        super().__init__(tables, {**(lacking or {}), **left})
        hurdles = minimum_tier1, minimum_cet1, minimum_leverage, buffer
        rates, classes = read_classes(grid, tables.get("banks")) if (grid := tables.get("rates")) else ({}, STANDARD)
        self.rules = Rules(rates, minimum, rwa_effect, use_surplus, *hurdles, collateral_haircut, classes)

    def table(self, name: str) -> Grid:
        grid = super().table(name)
        if name in _IN_THE_BANKS_UNIT:
            check_same_unit(grid, self.table("banks"))
        return grid

    @lazy
    def names(self) -> tuple[str, ...]:
        """All that is required of a bank."""
        return register.read_names(self.table("banks"))

    @lazy
    def banks(self) -> Banks:
        grid = self.table("banks")
        banks = register.read_banks(grid, self.rules.classes)
        warn_of_gaps(grid.source, banks, self.rules)
        changed = [name for name, rate in self.rules.rates.items() if rate != DEFAULT_RATES.get(name)]
        if banks.has_undivided_npl and "npl" not in changed and set(changed) - {"performing"}:
            warn(
                f"{self.table('rates').source}: the banks' NPLs are not divided into classes, so the rate for npl "
                "applies to all of them."
            )
        if self.stand_ins:
            warn(f"{grid.source}: {listing(self.stand_ins)}, so the capital ratios are not the regulatory ones.")
        return banks

    @lazy
    def stand_ins(self) -> list[str]:
        """What takes the place of a regulatory figure, in words."""
        return read_stand_ins(self.table("banks"))

    @lazy
    def has_capital(self) -> bool:
        """Whether there are capital ratios to test."""
        with suppress(MissingDataError):
            return bool(self.banks)
        return False

    @lazy
    def baseline(self) -> Position:
        return baseline(self.banks, self.rules)

    @lazy
    def total_assets(self) -> Floats | None:
        return register.read_total_assets(self.table("banks"))

    @lazy
    def groups(self) -> dict[str, Flags]:
        """The peer groups that the table of banks names, if any."""
        labels = register.read_groups(self.table("banks"))
        if labels is None:
            return {}
        size = self.banks.rwa if self.has_capital else self.total_assets
        return peer_groups(labels, np.ones(len(labels)) if size is None else size)

    @lazy
    def sectors(self) -> dict[str, Floats]:
        return exposures.read_sectors(self.table("sectors"), self.banks)

    @lazy
    def borrowers(self) -> list[Floats]:
        return shocks.rank_borrowers(self.banks, exposures.read_loans(self.table("loans"), self.banks), self.rules)

    @lazy
    def transitions(self) -> dict[str, dict[str, float]]:
        return exposures.read_transitions(self.table("matrix"), self.rules.classes)

    @lazy
    def gap(self) -> Floats:
        return read_gaps(self.table("gaps"), self.names)

    @lazy
    def claims(self) -> Claims:
        return read_claims(lambda: self.table("interbank"), self.table("banks"), self.names)

    @property
    def interbank(self) -> Links:
        return self.claims.links

    def sector(self, name: str, place: str = "argument sector") -> Floats:
        return self.sectors[match_name(name, f"a sector in {self.table('sectors').source}", list(self.sectors), place)]

    def choose_banks(self, entries: Sequence[str], position: Position, place: str) -> list[str]:
        """The banks meant by names, by lists of names, or by 'weakest 5' (judged by `position`)."""
        keys = set(map(name_key, self.banks.names))
        chosen: list[str] = []
        for entry in entries:
            count = re.fullmatch(r"weakest ?(\d+)|(\d+) weakest", name_key(entry))
            separator = next((mark for mark in ";," if mark in entry), None)
            if name_key(entry) in keys or not (count or separator):
                chosen.append(match_name(entry, "in the table of banks", self.banks.names, place))
            elif count:
                chosen += weakest(position, int(count[1] or count[2]))
            else:
                parts = [part.strip() for part in entry.split(separator) if part.strip()]
                chosen += self.choose_banks(parts, position, place)
        return list(dict.fromkeys(chosen))
