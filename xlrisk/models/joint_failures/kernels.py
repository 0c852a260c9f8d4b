"""The sums over one block of paths, `WIDTH` paths at a time. sampler.py explains the method.

A bank's trigger is the value of the main factor below which it fails on a path. The loops use no BLAS, whose
rounding may depend on its threads.
"""

import math

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import inner, lean_kernel
from xlrisk.models.elementary import exp
from xlrisk.models.joint_failures.sampler import Design, Draws
from xlrisk.models.lanes import (
    WIDTH,
    Lanes,
    add_at,
    bits,
    higher,
    lane_numbers,
    load,
    lower,
    repeated,
    store,
    take,
    tiles,
    total,
    uniforms,
    where,
)
from xlrisk.models.normal_cdf import cdf
from xlrisk.models.normals import Singles

# The rows of `work`, by bank and lane. WAITING are the triggers of the banks that have yet to fail.
_NORMALS, _TRIGGERS, _WAITING, _DRAWN = range(4)


@inner
def _correlate(root: Floats, normals: Singles, start: int, work: Floats) -> None:
    """Leaves root @ normals, for the paths from `start`, in the place of the triggers."""
    banks = len(root)
    for bank in range(banks):
        store(work, (_NORMALS, bank), load(normals, (bank, start)))
    for bank in range(0, banks, 2):  # two sums do not wait for each other
        other, first, second = min(bank + 1, banks - 1), repeated(0.0), repeated(0.0)
        for at in range(banks):
            normal = load(work, (_NORMALS, at))
            first, second = first + root[bank, at] * normal, second + root[other, at] * normal
        store(work, (_TRIGGERS, bank), first)
        store(work, (_TRIGGERS, other), second)


@lean_kernel
def _correlate_all(root: Floats, normals: Singles, work: Floats, found: Floats) -> None:
    for start in range(0, normals.shape[1], WIDTH):
        _correlate(root, normals, start, work)
        for bank in range(len(root)):
            store(found, (bank, start), load(work, (_TRIGGERS, bank)))


def correlated(root: Floats, normals: Singles) -> Floats:
    """(root @ normals).T"""
    _correlate_all(root, normals, tiles(2, len(root)), found := np.empty(normals.shape))
    return np.ascontiguousarray(found.T)


@inner
def _line_up(
    root: Floats, terms: Floats, shifts: Floats, normals: Singles, targets: Floats, start: int, stop: int, work: Floats
) -> Lanes:
    """Fills in the triggers of the paths from `start`, and gives their likelihood ratios, or 0 from `stop` on."""
    _correlate(root, normals, start, work)
    density, target = repeated(0.0), load(targets, (start,))
    is_shifted = bits(target < len(root))
    for bank in range(len(root)):
        point, loading, offset, unshifted = terms[0, bank], terms[1, bank], terms[2, bank], terms[3, bank]
        residual = load(work, (_TRIGGERS, bank))
        if is_shifted:
            residual += take(shifts[bank], target)
        density += unshifted + exp(offset + point * residual)
        trigger = (point - residual) / loading if loading > 0 else where(residual > point, -math.inf, math.inf)
        store(work, (_TRIGGERS, bank), trigger)
        store(work, (_WAITING, bank), trigger)
    return where(lane_numbers() < stop - start, 1 / density, 0.0)


@inner
def _next_to_fail(work: Floats, last: Lanes) -> tuple[Lanes, Lanes]:
    """Strikes off the `last` bank, and gives the next with its trigger, which is −inf if no bank is left."""
    found, highest = repeated(0.0), repeated(-math.inf)
    for bank in range(work.shape[1]):
        trigger = where(last == bank, -math.inf, load(work, (_WAITING, bank)))
        store(work, (_WAITING, bank), trigger)
        found, highest = where(trigger > highest, bank, found), higher(highest, trigger)
    return found, highest


@lean_kernel
def _add_crises(
    tables: tuple[Floats, Floats, Floats],
    normals: Singles,
    targets: Floats,
    edges: NDArray[np.intp],
    sizes: Floats,
    bounds: Floats,
    work: Floats,
    onsets: Floats,
    sums: Floats,
    weight: Floats,
) -> None:
    """onsets[measure] has the factor at which each bound is passed, and then the size of the banks failed so far."""
    (root, terms, shifts), (measures, levels) = tables, bounds.shape
    for part in range(len(sums)):
        for start in range(edges[part], edges[part + 1], WIDTH):
            weights = _line_up(root, terms, shifts, normals, targets, start, edges[part + 1], work)
            for measure in range(measures):
                for level in range(levels + 1):
                    store(onsets, (measure, level), repeated(-math.inf if level < levels else 0.0))
            bank, is_open = repeated(-1.0), 1
            while is_open:
                (bank, trigger), is_open = _next_to_fail(work, bank), 0
                for measure in range(measures):
                    failed = load(onsets, (measure, levels)) + take(sizes[measure], bank)
                    store(onsets, (measure, levels), failed)
                    for level in range(levels):
                        passed = where(failed > bounds[measure, level], trigger, -math.inf)
                        store(onsets, (measure, level), higher(load(onsets, (measure, level)), passed))
                    is_open |= bits((failed <= bounds[measure, levels - 1]) & (trigger > -math.inf))
            for measure in range(measures):
                for level in range(levels):
                    sums[part, measure, level] += total(weights * cdf(load(onsets, (measure, level))))
            weight[part] += total(weights)


def crisis_sums(design: Design, draws: Draws, sizes: Floats, bounds: Floats) -> dict[str, Floats]:
    """For each part of the draws: `crises` [m, k] sums the probability that failed banks' sizes[m] exceed bounds[m, k],
    which rise with k; and `weight` sums the paths' weights."""
    crises, weight = np.zeros((len(draws.edges) - 1, *bounds.shape)), np.zeros(len(draws.edges) - 1)
    given = draws.normals, draws.targets.astype(np.float64), draws.edges
    scratch = tiles(3, len(design.root)), tiles(len(bounds), bounds.shape[1] + 1)
    _add_crises(design.tables, *given, sizes, bounds, *scratch, crises, weight)
    return {"crises": crises, "weight": weight}


@lean_kernel
def _add_losses(
    tables: tuple[Floats, Floats, Floats],
    normals: Singles,
    targets: Floats,
    edges: NDArray[np.intp],
    key: np.uint64,
    mean_losses: Floats,
    half_ranges: Floats,
    bound: float,
    work: Floats,
    drawn: Floats,
    sums: Floats,
) -> None:
    """`drawn` is that row of `work`, flat. A part's `sums` are the banks' losses, then distress, then the weight."""
    (root, terms, shifts), banks = tables, len(mean_losses)
    for part in range(len(sums)):
        for start in range(edges[part], edges[part + 1], WIDTH):
            weights = _line_up(root, terms, shifts, normals, targets, start, edges[part + 1], work)
            for each in range(banks):
                store(work, (_DRAWN, each), repeated(mean_losses[each]))
            bank, loss, onset, place = repeated(-1.0), repeated(0.0), repeated(math.inf), start
            while bits((loss < bound) & (onset > -math.inf)):
                bank, trigger = _next_to_fail(work, bank)
                uniform, onset = uniforms(key, place), where(loss < bound, trigger, onset)
                fails, place = (loss < bound) & (trigger > -math.inf), place + len(targets)
                reach = where(fails, take(half_ranges, bank) * (1 - np.sqrt(2 * lower(uniform, 1 - uniform))), 0.0)
                deviation = where(uniform < 0.5, -reach, reach)
                add_at(drawn, bank * WIDTH + lane_numbers(), deviation)
                loss += where(fails, take(mean_losses, bank) + deviation, 0.0)
            for each in range(banks):
                chance = cdf(lower(load(work, (_TRIGGERS, each)), onset))
                sums[part, each] += total(weights * load(work, (_DRAWN, each)) * chance)
            sums[part, banks] += total(weights * cdf(onset))
            sums[part, banks + 1] += total(weights)


def losses_in_distress(
    design: Design, draws: Draws, mean_losses: Floats, half_ranges: Floats, bound: float
) -> dict[str, Floats]:
    """For each part of the draws, the sums of the banks' weighted `losses` in distress, of the probability of
    `distress`, and of the paths' `weight`.

    Distress is a total loss of `bound` or more. A loss is symmetric triangular, and is drawn until distress is
    reached: the nth to fail on a path has the uniform number at place n × paths + path. The banks that fail after that
    cannot undo it, so their mean loss serves.
    """
    work, sums = tiles(4, len(mean_losses)), np.zeros((len(draws.edges) - 1, len(mean_losses) + 2))
    key = np.uint64(draws.generator.bit_generator.random_raw())
    given = draws.normals, draws.targets.astype(np.float64), draws.edges, key
    _add_losses(design.tables, *given, mean_losses, half_ranges, bound, work, work[_DRAWN].reshape(-1), sums)
    return {"losses": sums[:, :-2], "distress": sums[:, -2], "weight": sums[:, -1]}
