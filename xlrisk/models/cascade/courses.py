"""How each bank's assets and liabilities move between defaults, on `WIDTH` paths at once.

G is the growth of assets in place, H that of liabilities, and A the sum of ΔH / G: the new money, in units of G.
"""

import math

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import in_line, inner
from xlrisk.models.elementary import exp
from xlrisk.models.lanes import load, lower, repeated, store
from xlrisk.models.normals import Singles

# The rows of `course`, by bank, day and lane: ln G, H and A. With constant liabilities it has only the first.
GROWTH, DEBT, INFLOW = range(3)

# By bank and lane, `bounds` has the lowest ln(G / H), and the lowest A, which stays 0 with constant liabilities
LOWEST, LEAST_INFLOW = range(2)

MOST_LOG_FALL = 600.0  # of G, so that 1 / G stays finite
_DAYS_IN_CACHE = 32  # whose moves all banks use in turn


@inner
def _add_up(
    table: Floats, moves: Floats, shocks: Singles, jumps: Floats, start: int, levels: Floats, lowest: Floats
) -> None:
    """Fills `levels` [bank, day, lane] with the log returns so far, and `lowest` with the lowest of them."""
    for first in range(0, len(moves), _DAYS_IN_CACHE):
        for bank in range(len(table)):
            constant, own, factors = table[bank, 0], table[bank, 1], 0
            for factor in range(moves.shape[1]):
                factors = factor + 1 if table[bank, 2 + factor] else factors
            level = load(levels, (bank, first - 1)) if first else repeated(0.0)
            least = load(lowest, (bank,)) if first else repeated(math.inf)
            for day in range(first, min(first + _DAYS_IN_CACHE, len(moves))):
                change = constant + own * load(shocks, (bank, day))
                for factor in range(factors):
                    change += table[bank, 2 + factor] * load(moves, (day, factor))
                if len(jumps):
                    change += load(jumps, (bank, day, start))
                level += change
                least = lower(least, level)
                store(levels, (bank, day), level)
            store(lowest, (bank,), least)


@in_line
def trace(
    assets: Floats,
    debts: Floats,
    moves: Floats,
    shocks: Singles,
    jumps: Floats,
    start: int,
    course: Floats,
    bounds: Floats,
) -> None:
    """Fills in `course` and `bounds` for the paths from `start`.

    moves [day, factor, lane]; shocks [bank, day, lane], with those of liabilities after those of assets.
    """
    _add_up(assets, moves, shocks, jumps, start, course[GROWTH], bounds[LOWEST])
    if len(debts):
        _add_up(debts, moves, shocks[len(assets) :], jumps[:0], start, course[DEBT], bounds[LOWEST])
    for bank in range(len(debts)):
        before, inflow, lowest, least_inflow = repeated(1.0), repeated(0.0), repeated(math.inf), repeated(0.0)
        for day in range(len(moves)):
            growth, log_debt = load(course, (GROWTH, bank, day)), load(course, (DEBT, bank, day))
            debt = exp(log_debt)
            inflow += (debt - before) * exp(lower(-growth, MOST_LOG_FALL))
            store(course, (DEBT, bank, day), debt)
            store(course, (INFLOW, bank, day), inflow)
            before, lowest, least_inflow = debt, lower(lowest, growth - log_debt), lower(least_inflow, inflow)
        store(bounds, (LOWEST, bank), lowest)
        store(bounds, (LEAST_INFLOW, bank), least_inflow)
