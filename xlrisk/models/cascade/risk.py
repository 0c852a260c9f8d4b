"""Systemic, systematic and idiosyncratic exposure and fragility, and each bank's part in them (sections 4 and 7)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import InputError, unknown
from xlrisk.models.arrays import Floats, checked, positive
from xlrisk.models.cascade.dynamics import Dynamics
from xlrisk.models.cascade.factors import Bridge, Stress, days_in
from xlrisk.models.cascade.kernels import Keys, Whole, outcomes
from xlrisk.models.cascade.network import Network
from xlrisk.models.lanes import WIDTH
from xlrisk.models.normals import Singles, Source, normal_source
from xlrisk.simulation import DEFAULT_PATHS, DEFAULT_SEED, Block, Estimate, Sums, Tally, plan, simulate

MEASURES = (
    "systemic_exposure",
    "systematic_exposure",
    "idiosyncratic_exposure",
    "systemic_fragility",
    "systematic_fragility",
    "idiosyncratic_fragility",
    "total_exposure",
    "total_fragility",
    "interbank_loss",
)
LONGEST_HORIZON = 10.0

_BLOCK_DRAWS, _WITH_JUMPS = 8_000_000, 1_000_000  # a block holds all its days' jumps at once
_FEWEST_DAYS = 50  # what a bank's other draws count as
_LEAST_VOL = 1e-12
_LOSS, _DEFAULTS, _WRITTEN_OFF = range(3)


@dataclass(frozen=True, eq=False)
class Trigger:
    """When a bank defaults (sections 3.2 and 6.1.1).

    soft: with a probability a month of 1 / (1 + exp(−intercept − slope × distance to default)).
    unscaled: with that probability each day.
    hard: when its assets are below its default point.

    default_point: the liabilities, unless given. It moves in proportion to them.
    distance: today's distance to default; otherwise ln(assets / default point) / total asset volatility.
    """

    kind: Literal["soft", "unscaled", "hard"] = "soft"
    default_point: ArrayLike | None = None
    distance: ArrayLike | None = None
    intercept: float = -7.323
    slope: float = -1.355


class Draws(NamedTuple):
    """A block's random numbers.

    normals [row, day, lane]: what `source` refills for every `WIDTH` paths, so that they stay in the cache. The rows
        are the factors, the banks' assets, and their liabilities if those move.
    jumps: [bank, day, path], and empty if there are none. least_draws, least_days, keys: [path, bank].
    """

    source: Source
    normals: Singles
    ends: Floats
    jumps: Floats
    least_draws: Floats
    least_days: Whole
    keys: Keys


@dataclass(frozen=True, eq=False)
class Risk:
    """Means given the stress event. An exposure is an amount, and a fragility a share of the banks."""

    tally: Tally
    stress_probability: float

    def measures(self, network: int = 0) -> dict[str, Estimate]:
        """Equations 13 and 16 to 20; their totals; and what surviving banks write off on each other."""

        def split(mean: Mapping[str, Floats]) -> list[float]:
            per = np.array([1, mean["linked"].shape[1], 1])
            linked, apart = mean["totals"][1 + network] / per, mean["totals"][0] / per
            own = mean["own"] / per
            parts = [part[kind] for kind in (_LOSS, _DEFAULTS) for part in (linked - apart, apart - own, own)]
            return [*parts, *linked]

        found = self.tally.estimate(split)
        return {name: found[at] for at, name in enumerate(MEASURES)}

    def by_bank(self) -> dict[str, Estimate]:
        """Each bank's probability of default, with and without links, and the mean losses of its creditors and its
        own on other banks."""
        return {
            "default_probability": self.tally.mean("linked")[_DEFAULTS],
            "unlinked_default_probability": self.tally.mean("apart")[_DEFAULTS],
            "uncovered_loss": self.tally.mean("linked")[_LOSS],
            "interbank_loss": self.tally.mean("linked")[_WRITTEN_OFF],
        }

    def marginal(self) -> dict[str, Estimate]:
        """Equations 24 and 25, from `Cascade.simulate(marginal=True)`."""
        count = self.tally.sums["linked"].shape[2]
        found = self.tally.estimate(lambda mean: (mean["totals"][1] - mean["totals"][-count:]) / [1, count, 1])
        return {"marginal_exposure": found[:, _LOSS], "marginal_fragility": found[:, _DEFAULTS]}

    @property
    def defaults(self) -> int:
        """How many defaults the paths held, in the network as it is."""
        return round(float(self.tally.sums["totals"][:, 1, _DEFAULTS].sum()))


@dataclass(frozen=True, eq=False)
class Cascade:
    """A banking system over `horizon` years of 250 days, given `stress`. Losses are discounted at `rate`."""

    network: Network
    dynamics: Dynamics
    stress: Stress | None
    horizon: float = 0.5
    trigger: Trigger = field(default_factory=Trigger)
    rate: float = 0.0

    def __post_init__(self) -> None:
        positive("horizon", checked("horizon", self.horizon, (), 0, LONGEST_HORIZON), ())
        positive("assets", self.network.assets, self.network.assets.shape)
        checked("rate", self.rate, (), -1, 1)
        checked("intercept", self.trigger.intercept, ())
        checked("slope", self.trigger.slope, (), high=0)
        if self.trigger.kind not in ("soft", "unscaled", "hard"):
            raise InputError(unknown(self.trigger.kind, "a trigger", ["soft", "unscaled", "hard"]))
        if len(self.dynamics.assets.betas) != len(self.network.names):
            raise InputError("the dynamics and the network must have the same banks")

    @property
    def default_points(self) -> Floats:
        given, liabilities = self.trigger.default_point, self.network.liabilities
        return liabilities if given is None else positive("default_point", given, liabilities.shape)

    @property
    def distances(self) -> Floats:
        """Each bank's distance to default today."""
        if self.trigger.distance is not None:
            return checked("distance", self.trigger.distance, self.network.assets.shape)
        cushion = np.log(self.network.assets / self.default_points)
        return np.asarray(cushion / np.maximum(self.dynamics.asset_vol, _LEAST_VOL))

    def simulate(
        self,
        paths: int = DEFAULT_PATHS,
        seed: int = DEFAULT_SEED,
        marginal: bool = False,
        nettings: Sequence[float] = (),
    ) -> Risk:
        """All networks and both benchmarks share every draw, so their differences owe nothing to luck of their own.

        marginal: adds, for each bank, the network without that bank's links.
        nettings: adds the network with each of these netting shares, as networks 1, 2, … of `Risk.measures`.
        """
        netting, count = self.network.netting, len(self.network.names)
        shares = [netting, *checked("nettings", nettings, (len(nettings),), 0, 1), *[netting] * (count * marginal)]
        cut_offs = [-1] * (1 + len(nettings)) + list(range(count * marginal))
        task = Paths(self, np.array(shares), np.array(cut_offs, dtype=np.int64))
        draws = (count + len(self.dynamics.factors.names)) * max(days_in(self.horizon), _FEWEST_DAYS)
        blocks = plan(
            paths, seed, WIDTH * max((_WITH_JUMPS if self.dynamics.jumps else _BLOCK_DRAWS) // (WIDTH * draws), 1)
        )
        return Risk(simulate(task, blocks, "Simulating cascades"), task.bridge.probability)


class Paths:
    """The task for one block."""

    def __init__(self, cascade: Cascade, nettings: Floats, cut_offs: Whole) -> None:
        network, trigger, horizon, days = cascade.network, cascade.trigger, cascade.horizon, days_in(cascade.horizon)
        self._cascade, self._nettings, self._cut_offs, self._step = cascade, nettings, cut_offs, horizon / days
        self.bridge = Bridge(cascade.dynamics.factors, horizon, cascade.stress)
        self._discounts = np.exp(-cascade.rate * self._step * np.arange(1, days + 1))
        self._motions = *self._tables(cascade.dynamics), *self._tables(cascade.dynamics.idiosyncratic(horizon))
        weight = {"soft": 12 * self._step, "unscaled": 1.0, "hard": 0.0}[trigger.kind]
        self._banks = np.column_stack(
            [
                network.assets,
                network.liabilities,
                np.full(len(network.names), weight),
                trigger.intercept + trigger.slope * cascade.distances,
                trigger.slope / np.maximum(cascade.dynamics.asset_vol, _LEAST_VOL),
                np.log(cascade.default_points / network.assets),
            ]
        )

    def _tables(self, dynamics: Dynamics) -> tuple[Floats, Floats]:
        assets, debts = dynamics.assets.table(dynamics.factors, self._step), dynamics.liabilities
        return assets, debts.table(dynamics.factors, self._step) if debts else assets[:0]

    def draw(self, block: Block) -> Draws:
        generator, dynamics, days = block.generator(), self._cascade.dynamics, len(self._discounts)
        shape, daily, none = (block.paths, len(self._banks)), (len(self._banks), days, block.paths), (0, 0, 0)
        rows = len(dynamics.factors.names) + len(self._banks) * (2 if dynamics.liabilities else 1)
        source, normals = normal_source(generator, rows, days, WIDTH, aligned=True)
        ends = self.bridge.ends(generator, block.paths)
        least_draws, least_days = generator.standard_exponential(shape) / days, generator.integers(days, size=shape)
        keys = generator.bit_generator.random_raw(shape)
        jumps = np.zeros(daily if dynamics.jumps else none)
        for each in dynamics.jumps:
            each.add_to(jumps.transpose(2, 0, 1), generator, self._cascade.horizon)
        return Draws(source, normals, ends, jumps, least_draws, least_days, keys)

    def __call__(self, block: Block) -> Sums:
        network = self._cascade.network
        fixed = self._banks, network.claims, network.fire_sale, self._nettings, self._cut_offs, self._discounts
        sums = outcomes(*fixed, self._motions, self.bridge.tables, self.draw(block))
        totals = sums.sum(axis=2)
        return {"totals": totals[:-1], "own": totals[-1], "apart": sums[0], "linked": sums[1]}
