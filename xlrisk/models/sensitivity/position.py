"""Banks' capital at one moment, against their hurdles."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from xlrisk.models.arrays import ROUNDING, SYSTEM, Flags, Floats, ratio, sums
from xlrisk.models.sensitivity.banks import DEFAULT_RULES, MINIMUMS, Rules

_LEVERAGE = "leverage_ratio"


def is_below(capital: Floats, rwa: Floats, level: Floats | float) -> Flags:
    """Whether capital is under `level` × RWA. A bank exactly at the level is not below it."""
    return level * rwa - capital > ROUNDING * rwa


def shortfall(capital: Floats, rwa: Floats, minimum: Floats | float) -> Floats:
    """The capital that restores the minimum ratio."""
    return np.where(is_below(capital, rwa, minimum), minimum * rwa - capital, 0.0)


@dataclass(frozen=True, eq=False)
class Position:
    """Capital after one step, by bank or by group. `capital_loss` is that step's alone; a gain is negative.

    shortfall: the largest of the amounts that the minimums call for.
    buffer_shortfall: what it would take besides to fill the buffer; None where there is no buffer.
    hurdles: the banks' own, as in `Banks`. For the rest they have those of `rules`.
    """

    names: tuple[str, ...]
    capital_loss: Floats
    capital: Floats
    rwa: Floats
    shortfall: Floats
    tier1: Floats | None
    cet1: Floats | None = None
    leverage_exposure: Floats | None = None
    hurdles: Mapping[str, Floats] = field(default_factory=dict)
    rules: Rules = DEFAULT_RULES
    buffer_shortfall: Floats | None = None

    @property
    def terms(self) -> dict[str, tuple[Floats, Floats]]:
        """The numerator and denominator of each ratio that the data allows."""
        pairs = [(self.capital, self.rwa), (self.tier1, self.rwa), (self.cet1, self.rwa)]
        named = zip(MINIMUMS, [*pairs, (self.tier1, self.leverage_exposure)], strict=True)
        return {name: (above, below) for name, (above, below) in named if above is not None and below is not None}

    @property
    def ratios(self) -> dict[str, Floats]:
        """car, and those of tier1_ratio, cet1_ratio and leverage_ratio that the data allows."""
        return {name: ratio(*terms) for name, terms in self.terms.items()}

    @property
    def car(self) -> Floats:
        """The capital adequacy ratio; NaN where losses have used up the risk-weighted assets."""
        return ratio(self.capital, self.rwa)

    @property
    def ranking_car(self) -> Floats:
        """The CAR for sorting: rounding noise breaks no tie, and a ratio that is undefined is the lowest."""
        return np.where(np.isnan(self.car), -np.inf, np.round(self.car, 11))

    @property
    def tier1_ratio(self) -> Floats | None:
        return self.ratios.get("tier1_ratio")

    def hurdle(self, name: str) -> Floats:
        """Each bank's value for one of `HURDLES`; NaN where it has none."""
        common, own = getattr(self.rules, name), self.hurdles.get(name, np.nan)
        levels = np.where(np.isnan(own), np.full(len(self.names), common or 0.0), own)
        return levels if name == "minimum" else np.where(levels > 0, levels, np.nan)

    def minimums(self, with_buffer: bool = False) -> dict[str, Floats]:
        """The level that each ratio must reach; NaN where there is none. The buffer is not added to leverage."""
        buffer = np.nan_to_num(self.hurdle("buffer")) if with_buffer else 0.0
        return {name: self.hurdle(MINIMUMS[name]) + (0.0 if name == _LEVERAGE else buffer) for name in self.terms}

    def headroom(self, with_buffer: bool = False) -> Floats:
        """The capital above the nearest hurdle; negative for a bank that is under one."""
        levels = self.minimums(with_buffer)
        room: Floats = np.fmin.reduce([above - levels[name] * below for name, (above, below) in self.terms.items()])
        return room

    def needs(self, with_buffer: bool = False) -> dict[str, Floats]:
        """The capital that each ratio calls for. A group's is that of its pooled ratio, unlike its `shortfall`."""
        levels = self.minimums(with_buffer)
        return {name: shortfall(*terms, levels[name]) for name, terms in self.terms.items()}

    @property
    def is_below(self) -> Flags:
        """Whether any ratio is under its minimum. For a group this judges the pooled ratios."""
        return np.asarray(np.max(list(self.needs().values()), axis=0) > 0)

    @property
    def is_in_buffer(self) -> Flags:
        """Whether a bank meets every minimum, but not the buffer on top of them."""
        return np.asarray((np.max(list(self.needs(True).values()), axis=0) > 0) & ~self.is_below)

    def after(
        self,
        loss: Floats,
        rwa: Floats | None = None,
        leverage_exposure: Floats | None = None,
        rules: Rules | None = None,
    ) -> "Position":
        """The banks once `loss` has left every tier alike, with their shortfalls. What is not given stays."""
        moved = replace(
            self,
            capital_loss=loss,
            capital=self.capital - loss,
            rwa=self.rwa if rwa is None else rwa,
            tier1=None if self.tier1 is None else self.tier1 - loss,
            cet1=None if self.cet1 is None else self.cet1 - loss,
            leverage_exposure=self.leverage_exposure if leverage_exposure is None else leverage_exposure,
            rules=rules or self.rules,
        )
        need = np.max(list(moved.needs().values()), axis=0)
        has_buffer = not np.isnan(moved.hurdle("buffer")).all()
        further = np.max(list(moved.needs(True).values()), axis=0) - need if has_buffer else None
        return replace(moved, shortfall=need, buffer_shortfall=further)

    def _pooled_hurdle(self, name: str, members: list[Flags]) -> Floats:
        """The members' hurdles, weighted by what they apply to."""
        levels, exposure = np.nan_to_num(self.hurdle(name)), self.leverage_exposure
        base = exposure if name == MINIMUMS[_LEVERAGE] and exposure is not None else self.rwa
        return np.nan_to_num(ratio(sums(levels * base, members), sums(base, members)))

    def grouped(self, groups: Mapping[str, Flags]) -> "Position":
        """Add banks up. One bank's excess capital does not offset another's shortfall."""
        members = list(groups.values())
        amounts = (self.capital_loss, self.capital, self.rwa, self.shortfall)
        loss, capital, rwa, need = (sums(amount, members) for amount in amounts)
        optional = (self.tier1, self.cet1, self.leverage_exposure, self.buffer_shortfall)
        tier1, cet1, exposure, further = (None if amount is None else sums(amount, members) for amount in optional)
        hurdles = {name: self._pooled_hurdle(name, members) for name in self.hurdles}
        return Position(tuple(groups), loss, capital, rwa, need, tier1, cet1, exposure, hurdles, self.rules, further)

    def system(self) -> "Position":
        return self.grouped({SYSTEM: np.ones(len(self.names), dtype=bool)})

    def to_frame(self) -> pd.DataFrame:
        columns = ("capital_loss", "capital", "rwa", "car", "shortfall")
        buffer = {} if self.buffer_shortfall is None else {"buffer_shortfall": self.buffer_shortfall}
        return pd.DataFrame(
            {"bank": self.names} | {name: getattr(self, name) for name in columns} | self.ratios | buffer
        )
