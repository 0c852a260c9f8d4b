"""Defaults and losses on one block of paths, in every network that is compared.

Between defaults a bank's course does not depend on the network, so courses.py works it out once. A clearing changes
only two numbers: liabilities are scale × H, and assets are G × (base + scale × A).

A bank defaults on a day if its hazard exceeds that day's exponential draw. The least of its draws comes first, and
mostly shows at once that it survives: it gives a base / scale above which no day can bring a default. The other draws
are a function of a key and the day, so that all networks share them and none is made unless needed.
"""

import math

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.arrays import ROUNDING, Floats
from xlrisk.models.cascade.courses import DEBT, GROWTH, INFLOW, LEAST_INFLOW, LOWEST, MOST_LOG_FALL, trace
from xlrisk.models.cascade.factors import BridgeTables, to_moves
from xlrisk.models.cascade.settlement import (
    ASSETS,
    FAILED,
    FAILING,
    LIABILITIES,
    OWING,
    SOUND,
    TOUCHED,
    UNCOVERED,
    WRITTEN_OFF,
    settle,
)
from xlrisk.models.compiled import in_line, inner, lean_kernel
from xlrisk.models.elementary import exp
from xlrisk.models.lanes import WIDTH, bits, lane_numbers, load, store, tiles, total, uniforms, where
from xlrisk.models.normals import Singles, Source, refill

Keys = NDArray[np.uint64]
Whole = NDArray[np.int64]

# The columns of `banks`. With x the log change of assets / liabilities, a day's hazard is WEIGHT × ln(1 + exp(LOGIT +
# SLOPE × x)). A WEIGHT of 0 is the hard trigger, which fires when x is below FLOOR.
START_ASSETS, START_LIABILITIES, WEIGHT, LOGIT, SLOPE, FLOOR = range(6)

_SAFE_COVER = 2  # a further row of `bounds`: the base / scale above which the bank survives

# The rows of `state`, by bank. Base and scale are in units of the starting assets and liabilities. Then come the least
# draw and the day's G.
_BASE, _SCALE, _LEAST_DRAW, _SIZE = range(4)

# The rows of `calendar`, by bank: the day of the least draw, and that of default without links and in the network,
# and the status
_LEAST_DAY, _FIRST, _DUE, _STATUS = range(4)

_SLACK = 1e-9  # more than rounding can move a bound
_LEAST_SIZE = math.exp(-MOST_LOG_FALL)


def _danger(banks: Floats, least_draws: Floats) -> Floats:
    """[bank, path]: the x above which no day's hazard reaches the least draw, since ln(1 + y) ≤ y."""
    _, _, weight, logit, slope, floor = banks.T[:, :, None]
    room = np.log(np.maximum(least_draws.T, 1e-300) / np.where(weight > 0, weight, 1)) - logit
    return np.ascontiguousarray(np.where(weight > 0, room / np.minimum(slope, -1e-100), floor) + _SLACK)


@inner
def _next_default(
    banks: Floats,
    course: Floats,
    bounds: Floats,
    state: Floats,
    least_day: int,
    key: np.uint64,
    bank: int,
    lane: int,
    start: int | np.int64,
) -> int:
    """The first day from `start` on which the bank's trigger fires, or the number of days if it never does."""
    days: int = course.shape[2]
    least, cover = state[_LEAST_DRAW, bank], state[_BASE, bank] / state[_SCALE, bank]
    leverage, weight = banks[bank, START_LIABILITIES] / banks[bank, START_ASSETS], banks[bank, WEIGHT]
    rest, logit, slope = cover + leverage * bounds[LEAST_INFLOW, bank, lane], banks[bank, LOGIT], banks[bank, SLOPE]
    log_rest, likely = math.log(rest), math.inf
    if weight and rest > 0:
        likely = weight * math.exp(logit + slope * (bounds[LOWEST, bank, lane] + log_rest - _SLACK)) - least
    for first in range(start, days, WIDTH):
        draws = where(lane_numbers() == least_day - first, 0.0, uniforms(key, first))
        left, day = bits(draws < likely), first - 1
        while left and day < days - 1:
            is_candidate, left, day = left & 1, left >> 1, day + 1
            if not is_candidate:
                continue
            change = course[GROWTH, bank, day, lane] + log_rest
            if len(course) > 1:
                rest = cover + leverage * course[INFLOW, bank, day, lane]
                change = course[GROWTH, bank, day, lane] + math.log(rest / course[DEBT, bank, day, lane])
            if rest <= 0 or (not weight and change < banks[bank, FLOOR] - ROUNDING):
                return day
            if weight:
                odds, uniform = (
                    math.exp(logit + slope * change),
                    total(where(lane_numbers() == day - first, draws, 0.0)),
                )
                if weight * odds > least + uniform:
                    hazard = weight * (logit + slope * change if odds > 1e16 else math.log1p(odds))
                    if hazard > least - math.log1p(-uniform):
                        return day
    return days


@in_line
def _open_books(banks: Floats, course: Floats, state: Floats, bank: int, lane: int, day: int, books: Floats) -> None:
    debt, in_place = (
        state[_SCALE, bank] * banks[bank, START_LIABILITIES],
        state[_BASE, bank] * banks[bank, START_ASSETS],
    )
    rise, state[_SIZE, bank] = 1.0, math.exp(course[GROWTH, bank, day, lane])
    if len(course) > 1:
        rise, in_place = course[DEBT, bank, day, lane], in_place + debt * course[INFLOW, bank, day, lane]
    books[ASSETS, bank], books[LIABILITIES, bank] = max(in_place, 0.0) * state[_SIZE, bank], debt * rise
    books[OWING, bank] = state[_SCALE, bank] * rise


@in_line
def _close_books(banks: Floats, course: Floats, state: Floats, bank: int, lane: int, day: int, books: Floats) -> None:
    debt, in_place = books[LIABILITIES, bank], books[ASSETS, bank] / max(state[_SIZE, bank], _LEAST_SIZE)
    if len(course) > 1:
        debt /= course[DEBT, bank, day, lane]
        in_place -= debt * course[INFLOW, bank, day, lane]
    state[_BASE, bank], state[_SCALE, bank] = (
        in_place / banks[bank, START_ASSETS],
        debt / banks[bank, START_LIABILITIES],
    )


@in_line
def _earliest(calendar: Whole) -> int:
    day = calendar[_DUE, 0]
    for bank in range(calendar.shape[1]):
        day = min(day, calendar[_DUE, bank])
    return int(day)


@inner
def _cascade(
    banks: Floats,
    claims: Floats,
    netting: float,
    fire_sale: Floats,
    cut_off: int,
    discounts: Floats,
    course: Floats,
    bounds: Floats,
    lane: int,
    keys: Keys,
    state: Floats,
    calendar: Whole,
    books: Floats,
    found: Floats,
) -> None:
    """Follows one network from each bank's first day of default, and leaves the outcome in `found`."""
    count, days, status = len(banks), len(discounts), calendar[_STATUS]
    for bank in range(count):
        state[_BASE, bank], state[_SCALE, bank], found[0, bank], found[1, bank], found[2, bank] = (
            1.0,
            1.0,
            0.0,
            0.0,
            0.0,
        )
        status[bank], calendar[_DUE, bank] = SOUND, calendar[_FIRST, bank]
    day = next_day = _earliest(calendar)
    while day < days:
        for bank in range(count):
            books[UNCOVERED, bank], books[WRITTEN_OFF, bank] = 0.0, 0.0
            if status[bank] != FAILED:
                _open_books(banks, course, state, bank, lane, day, books)
        while next_day == day:
            for bank in range(count):
                if calendar[_DUE, bank] == day:
                    status[bank], calendar[_DUE, bank], found[1, bank] = FAILING, days, 1.0
            settle(claims, netting, fire_sale, cut_off, books, status)
            for bank in range(count):
                if status[bank] == TOUCHED:
                    _close_books(banks, course, state, bank, lane, day, books)
                    due, scale, least_day = days, state[_SCALE, bank], calendar[_LEAST_DAY, bank]
                    if scale > 0 and state[_BASE, bank] <= scale * bounds[_SAFE_COVER, bank, lane]:
                        due = _next_default(banks, course, bounds, state, least_day, keys[bank], bank, lane, day)
                    status[bank], calendar[_DUE, bank] = SOUND, due
            next_day = _earliest(calendar)
        for bank in range(count):
            found[0, bank] += discounts[day] * books[UNCOVERED, bank]
            found[2, bank] += discounts[day] * books[WRITTEN_OFF, bank]
        day = next_day


@in_line
def _is_involved(claims: Floats, defaults: Floats, bank: int) -> bool:
    """If a bank neither defaults nor deals with one that does, cutting it off changes nothing."""
    involved = defaults[bank] > 0
    for other in range(len(defaults)):
        if defaults[other] > 0 and claims[bank, other] + claims[other, bank] > 0:
            involved = True
    return bool(involved)


@lean_kernel
def _add_outcomes(
    banks: Floats,
    claims: Floats,
    fire_sale: Floats,
    nettings: Floats,
    cut_offs: Whole,
    discounts: Floats,
    motions: tuple[Floats, Floats, Floats, Floats],
    bridge: BridgeTables,
    source: Source,
    normals: Singles,
    ends: Floats,
    jumps: Floats,
    least_draws: Floats,
    least_days: Whole,
    keys: Keys,
    danger: Floats,
    scratch: tuple[Floats, Floats, Floats, Floats, Whole, Floats, Floats],
    sums: Floats,
) -> None:
    (moves, course, bounds, state, calendar, books, found), count, days = scratch, len(banks), len(discounts)
    for turn in range(2 * ((len(ends) + WIDTH - 1) // WIDTH)):  # every second is the benchmark's, on the same draws
        start, is_own, at_risk = turn // 2 * WIDTH, turn % 2, 0
        if not is_own:
            refill(source, turn // 2)
            to_moves(bridge, normals, ends[start:], moves)
        assets, debts, struck = motions[2 * is_own], motions[2 * is_own + 1], jumps[: len(jumps) * (1 - is_own)]
        trace(assets, debts, moves, normals[moves.shape[1] :], struck, start, course, bounds)
        for bank in range(count):
            inflow = load(bounds, (LEAST_INFLOW, bank)) * (banks[bank, START_LIABILITIES] / banks[bank, START_ASSETS])
            safe = exp(load(danger, (bank, start)) - load(bounds, (LOWEST, bank))) - inflow
            store(bounds, (_SAFE_COVER, bank), safe)
            at_risk |= bits(safe >= 1.0)
        for lane in range(min(WIDTH, len(keys) - start)):
            if not at_risk >> lane & 1:
                continue
            path, is_quiet, apart = start + lane, True, -is_own
            for bank in range(count):
                state[_BASE, bank], state[_SCALE, bank], state[_LEAST_DRAW, bank] = 1.0, 1.0, least_draws[path, bank]
                day, least_day, key = days, least_days[path, bank], keys[path, bank]
                if bounds[_SAFE_COVER, bank, lane] >= 1:
                    day = _next_default(banks, course, bounds, state, least_day, key, bank, lane, np.int64(0))
                calendar[_FIRST, bank], calendar[_LEAST_DAY, bank] = day, least_day
                if day < days:
                    _open_books(banks, course, state, bank, lane, day, books)
                    uncovered = max(books[LIABILITIES, bank] - fire_sale[bank] * books[ASSETS, bank], 0.0)
                    sums[apart, 0, bank] += discounts[day] * uncovered
                    sums[apart, 1, bank] += 1
                    is_quiet = False
            for network in range(0 if is_quiet or is_own else len(nettings)):
                netting, cut_off, outcome = nettings[network], cut_offs[network], found[min(network, 1)]
                if cut_off >= 0 and netting == nettings[0] and not _is_involved(claims, found[0, 1], cut_off):
                    outcome = found[0]
                else:
                    _cascade(
                        banks, claims, netting, fire_sale, cut_off, discounts, course, bounds, lane, keys[path],
                        state, calendar, books, outcome,
                    )  # fmt: skip
                for measure in range(3):
                    for bank in range(count):
                        sums[1 + network, measure, bank] += outcome[measure, bank]


def outcomes(
    banks: Floats,
    claims: Floats,
    fire_sale: Floats,
    nettings: Floats,
    cut_offs: Whole,
    discounts: Floats,
    motions: tuple[Floats, Floats, Floats, Floats],
    bridge: BridgeTables,
    draws: tuple[Source, Singles, Floats, Floats, Floats, Whole, Keys],
) -> Floats:
    """[network, measure, bank] sums the uncovered losses, the defaults and the interbank losses over the paths.

    Network 0 has no links. Network n + 1 has nettings[n], and no links of the bank cut_offs[n], unless that is −1,
    as the first must be. The last is the benchmark, which has no links, no jumps and motions of its own.
    motions: `Motion.table` of assets and of liabilities, and the benchmark's two. Without rows, there is no such move.
    """
    count, sums = len(banks), np.zeros((2 + len(nettings), 3, len(banks)))
    course, calendar = tiles(3 if len(motions[1]) else 1, count, len(discounts)), np.zeros((4, count), np.int64)
    by_bank = np.zeros((4, count)), calendar, np.zeros((5, count)), np.zeros((2, 3, count))
    scratch = tiles(len(discounts), len(bridge[2])), course, tiles(3, count), *by_bank
    fixed = banks, claims, fire_sale, nettings, cut_offs, discounts, motions, bridge
    _add_outcomes(*fixed, *draws, _danger(banks, draws[4]), scratch, sums)
    return sums
