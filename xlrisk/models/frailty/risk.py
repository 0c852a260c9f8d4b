"""The system's VaR and ES, and the same given each bank's failure (equations 15 and 16, section 3.3)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlrisk.errors import InputError, warn
from xlrisk.models.arrays import Flags, Floats, checked
from xlrisk.models.frailty.bins import Bins
from xlrisk.models.frailty.kernels import SLOTS, add_all_losses, count_given_failures, record, to_normals
from xlrisk.models.frailty.lenders import Lenders, density
from xlrisk.models.lanes import WIDTH
from xlrisk.simulation import (
    DEFAULT_PATHS,
    DEFAULT_SEED,
    Block,
    Estimate,
    Sums,
    Tally,
    jackknife,
    plan,
    run_tasks,
    simulate,
)

_CELL = 1 / 16  # of the systemic factor
_REACH = 8.5  # standard deviations, beyond which the probability is lost in rounding
_LEAST_PROBABILITY = 1e-250  # of a failure that can be conditioned on
_BLOCK_PATHS, _PILOT_BLOCK_PATHS = 32_000, 4_000
_FEWEST_IN_TAIL, _AMPLE_IN_TAIL = 10, 50  # paths
_FULL_SHARE = 10  # beyond so many banks, or failures on a path, a bank gets only a share of the paths
_RETRIES = 3


@dataclass(frozen=True, eq=False)
class Tail:
    """The loss at a confidence level, and the mean of the outcomes beyond that level."""

    var: Estimate
    es: Estimate


def _table(lenders: Lenders, chosen: Flags) -> Floats:
    """The kernels' banks."""
    columns = (
        lenders.trigger,
        np.sqrt(lenders.delta),
        np.maximum(np.sqrt(1 - lenders.delta), 1e-100),
        lenders.centre,
        lenders.slope,
        lenders.breaking_rate,
        lenders.exposure,
    )
    return np.ascontiguousarray(np.column_stack(columns)[chosen])


def _strata(generator: np.random.Generator, paths: int) -> Floats:
    """Rising uniform numbers, one in each of `paths` equal parts."""
    return (np.arange(paths) + generator.random(paths)) / paths


@dataclass(frozen=True, eq=False)
class _System:
    """Its sums are `counts`, in one row, and `beyond`: what single banks lose beyond `large`."""

    banks: Floats
    scales: Floats
    large: float = 0.0

    def __call__(self, block: Block) -> Sums:
        generator, losses, counts = block.generator(), np.zeros(block.paths), np.zeros((1, SLOTS, 2))
        to_normals(systemic := np.clip(_strata(generator, block.paths), 2.0**-53, 1 - 2.0**-53))
        key, scratch = np.uint64(generator.bit_generator.random_raw()), np.empty((3, block.paths + WIDTH))
        beyond = add_all_losses(self.banks, systemic, key, self.large, scratch, losses)
        record(losses, np.ones(block.paths), self.scales[0], counts.reshape(-1))
        return {"counts": counts, "beyond": beyond}


@dataclass(frozen=True, eq=False)
class _Conditional:
    """`edges` cut the systemic factor's range into cells, and `share_below` each is that of the paths."""

    banks: Floats
    scales: Floats
    edges: Floats
    share_below: Floats
    uses: Floats
    weights: Floats

    def __call__(self, block: Block) -> Sums:
        generator, counts = block.generator(), np.zeros((len(self.banks), 2 * SLOTS))
        systemic = np.sort(np.interp(_strata(generator, block.paths), self.share_below, self.edges))
        starts = np.concatenate([[0], np.searchsorted(systemic, self.edges[1:-1]), [block.paths]])
        key, scratch = np.uint64(generator.bit_generator.random_raw()), np.zeros((8, block.paths + WIDTH))
        add_all_losses(self.banks, systemic, key, 0.0, scratch, totals := np.zeros(block.paths))
        shares = density(systemic), starts, self.uses, self.weights, generator.random(len(self.banks))
        count_given_failures(self.banks, systemic, key, totals, *shares, self.scales, scratch, counts)
        return {"counts": counts.reshape(-1, SLOTS, 2)}


def _tail_of(level: float, paths: int, seed: int) -> float:
    plan(paths, seed, paths)
    tail = 1 - float(checked("level", level, (), 0.5, 0.99999))
    if round(paths * tail) < _FEWEST_IN_TAIL:
        raise InputError(f"paths: a level of {100 * level:g}% needs {round(_FEWEST_IN_TAIL / tail):,} paths or more")
    return tail


def _pilot(task: Callable[[Block], Sums], paths: int, seed: int, stream: int, stage: str) -> Floats:
    """Its counts. They need no standard error, and so no batches."""
    count = math.ceil(paths / _PILOT_BLOCK_PATHS)
    blocks = [Block(int(seed), stream, index, math.ceil(paths / count)) for index in range(count)]
    return np.asarray(sum(np.asarray(sums["counts"]) for sums in run_tasks(task, blocks, stage)))


def _counted(run: Callable[[Bins], Tally], bins: Bins, tail: float) -> tuple[Tally, Floats, Bins]:
    """The tally, its counts and their bins. Should the pilot have misplaced the bins, the same blocks are counted again
    in bins that hold the quantile, and since those are wide, once more in narrow ones."""
    misses = False
    for retries in range(_RETRIES, -1, -1):
        tally = run(bins)
        counts = tally.sums["counts"].sum(axis=0)
        missed, misses = misses, bool(bins.misses(counts, tail).any())
        if not (retries and (missed or misses)):
            break
        bins = bins.around(counts, tail)
    return tally, counts, bins


def _top(lenders: Lenders, chosen: Flags) -> float:
    """Beyond the loss when every loan of the chosen banks is lost."""
    return 1.001 * float((lenders.exposure * (1 - lenders.breaking_rate))[chosen].sum()) or 1.0


def _can_fail(lenders: Lenders) -> Flags:
    return lenders.is_random & (lenders.failure_probability > _LEAST_PROBABILITY)


def system_risk(lenders: Lenders, level: float = 0.99, paths: int = DEFAULT_PATHS, seed: int = DEFAULT_SEED) -> Tail:
    """VaR and ES of the sum of all banks' losses beyond their capital.

    What single banks lose beyond the VaR enters ES by its exact mean, so a large bank counts even if it fails on no
    path. Where the failure probabilities add up to less than 1 − `level`, both figures are exact.
    """
    tail, chosen, certain = _tail_of(level, paths, seed), _can_fail(lenders), lenders.certain_loss.sum()
    if lenders.failure_probability[chosen].sum() <= tail:
        exact = Estimate(certain + np.array([0, lenders.mean_excess().sum() / tail]), np.zeros(2))
        return Tail(exact[0], exact[1])
    if round(paths * tail) < _AMPLE_IN_TAIL:
        warn(f"Only {paths * tail:.0f} paths lie beyond the VaR, so its standard error is rough; use more paths.")
    wide = Bins.wide(1, _top(lenders, chosen))
    task = _System(_table(lenders, chosen), wide.scales)
    pilot_paths = max(paths // 20, round(2 * _AMPLE_IN_TAIL / tail))
    pilot = _pilot(task, pilot_paths, seed, 1, "Simulating loan losses")
    large = float(wide.measures(pilot, tail)[0, 0])
    beyond, blocks = lenders.mean_excess(large).sum(), plan(paths, seed, _BLOCK_PATHS)
    tally, counts, bins = _counted(
        lambda bins: simulate(replace(task, scales=bins.scales, large=large), blocks, "Simulating loan losses"),
        wide.around(pilot, tail),
        tail,
    )

    def measures(mean: Mapping[str, Floats]) -> Floats:
        var, es = bins.measures(mean["counts"], tail)[:, 0]
        return np.asarray(certain + np.array([var, max(es + (beyond - mean["beyond"]) / tail, var)]))

    found = tally.estimate(measures)
    found = Estimate(found.value, np.hypot(found.std_error, bins.coarseness(counts, tail)[:, 0]))
    return Tail(found[0], found[1])


def _aimed(lenders: Lenders, chosen: Flags, scales: Floats, tail: float, paths: int) -> tuple[_Conditional, float]:
    """Paths whose systemic factor lies where each bank fails, leaning to its worst cases; and how many they are."""
    lowest = min(float((lenders.trigger * np.sqrt(lenders.delta))[chosen].min()), 0) - _REACH
    edges = np.arange(math.floor(lowest / _CELL), round(_REACH / _CELL) + 1, dtype=np.float64) * _CELL
    banks, chances = _table(lenders, chosen), lenders.failure_given(edges[:-1])[:, chosen]
    probabilities = lenders.failure_probability[chosen]
    given = density((edges[:-1] + edges[1:]) / 2)[:, None] * (chances / probabilities)
    given /= given.sum(axis=0)
    aims = np.where(given > 1e-15, given / np.sqrt(np.cumsum(given, axis=0) + tail), 0)
    failures = (given * chances.sum(axis=1)[:, None]).sum(axis=0)
    each = paths * min(1, _FULL_SHARE / len(banks)) * _FULL_SHARE / np.maximum(failures, _FULL_SHARE)
    aims *= np.maximum(each, _AMPLE_IN_TAIL / tail) / aims.sum(axis=0)
    by_cell = aims.max(axis=1)
    uses = aims / np.where(by_cell > 0, by_cell, 1)[:, None]
    weights = np.divide(1 / probabilities, aims, out=np.zeros(aims.shape), where=aims > 0)
    share_below = np.append(0, np.cumsum(by_cell)) / by_cell.sum()
    by_bank = np.ascontiguousarray(uses.T), np.ascontiguousarray(weights.T)
    return _Conditional(banks, scales, edges, share_below, *by_bank), float(by_cell.sum())


def conditional_risk(
    lenders: Lenders, system: Tail, level: float = 0.99, paths: int = DEFAULT_PATHS, seed: int = DEFAULT_SEED
) -> tuple[Tail, Tail]:
    """CoVaR and CoES given each bank's failure, however unlikely, and their excess over the `system`'s VaR and ES.

    They are NaN for a bank that cannot fail. A failure never makes losses less likely, so an estimate that chance has
    put below the system's is raised to it.
    """
    tail, chosen = _tail_of(level, paths, seed), _can_fail(lenders)
    base = np.array([[system.var.value], [system.es.value]])
    base_errors = np.array([[system.var.std_error], [system.es.std_error]])
    values, errors = np.full((2, 2, len(chosen)), np.nan)
    if chosen.any():
        wide, stage = Bins.wide(int(chosen.sum()), _top(lenders, chosen)), "Simulating each bank's failure"
        pilot_task, count = _aimed(lenders, chosen, wide.scales, tail, paths // 20)
        pilot = _pilot(pilot_task, math.ceil(count), seed, 2, stage)
        task, count = _aimed(lenders, chosen, wide.scales, tail, paths)
        blocks = plan(math.ceil(count), seed, _BLOCK_PATHS // 4, stream=3)
        tally, counts, bins = _counted(
            lambda bins: simulate(replace(task, scales=bins.scales), blocks, stage), wide.around(pilot, tail), tail
        )
        found = jackknife(bins.measures(counts, tail), bins.measures_without(counts, tally.sums["counts"], tail))
        values[:, chosen] = np.maximum(found.value + lenders.certain_loss.sum(), base)
        errors[:, chosen] = np.hypot(found.std_error, bins.coarseness(counts, tail))
        # What a bank loses that fails on next to no path is missing from CoES, and the paths cannot show that.
        rare = np.where(lenders.failure_probability * count < _FEWEST_IN_TAIL, lenders.mean_excess(), 0.0) / tail
        errors[1] = np.hypot(errors[1], rare.sum() - rare)
    is_certain = lenders.failure_probability == 1
    given = Estimate(np.where(is_certain, base, values), np.where(is_certain, base_errors, errors))
    rise = Estimate(given.value - base, np.where(is_certain, 0, np.hypot(errors, base_errors)))
    return Tail(given[0], given[1]), Tail(rise[0], rise[1])
