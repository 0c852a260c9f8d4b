"""How each bank's assets and liabilities move between defaults, on `WIDTH` paths at once.

G is the growth of assets in place, H that of liabilities, and A the sum of ΔH / G: the new money, in units of G.
"""

import math

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import in_line, inner
from xlrisk.models.elementary import exp
from xlrisk.models.lanes import WIDTH, Lanes, load, lower, prefetch, repeated, store
from xlrisk.models.normals import Singles

# The rows of `course`, by bank, day and lane: ln G, H and A. With constant liabilities it has only the first.
GROWTH, DEBT, INFLOW = range(3)

# The rows of `bounds`, by bank and lane: the lowest ln(G / H), and the lowest A
LOWEST, LEAST_INFLOW = range(2)

MOST_LOG_FALL = 600.0  # of G, so that 1 / G stays finite


@inner
def _add_up(
    table: Floats, bank: int, moves: Floats, shocks: Singles, jumps: Floats, start: int, levels: Floats
) -> Lanes:
    """Fills `levels` [day, lane] with a bank's log returns so far, and gives the lowest."""
    constant, own, factors = table[bank, 0], table[bank, 1], 0
    for factor in range(moves.shape[1]):
        factors = factor + 1 if table[bank, 2 + factor] else factors
    level, lowest = repeated(0.0), repeated(math.inf)
    for day in range(len(levels)):
        prefetch(shocks, (bank, day, start + 2 * WIDTH))
        change = constant + own * load(shocks, (bank, day, start))
        for factor in range(factors):
            change += table[bank, 2 + factor] * load(moves, (day, factor))
        if len(jumps):
            change += load(jumps, (bank, day, start))
        level += change
        lowest = lower(lowest, level)
        store(levels, (day,), level)
    return lowest


@in_line
def trace(
    assets: Floats,
    debts: Floats,
    moves: Floats,
    shocks: Singles,
    debt_shocks: Singles,
    jumps: Floats,
    start: int,
    course: Floats,
    bounds: Floats,
) -> None:
    """Fills in `course` and `bounds` for the paths from `start`, whose `moves` are [day, factor, lane]."""
    for bank in range(len(assets)):
        lowest, least_inflow = _add_up(assets, bank, moves, shocks, jumps, start, course[GROWTH, bank]), repeated(0.0)
        if len(debts):
            _add_up(debts, bank, moves, debt_shocks, jumps[:0], start, course[DEBT, bank])
            before, inflow, lowest = repeated(1.0), repeated(0.0), repeated(math.inf)
            for day in range(len(moves)):
                growth, log_debt = load(course, (GROWTH, bank, day)), load(course, (DEBT, bank, day))
                debt = exp(log_debt)
                inflow += (debt - before) * exp(lower(-growth, MOST_LOG_FALL))
                store(course, (DEBT, bank, day), debt)
                store(course, (INFLOW, bank, day), inflow)
                before, lowest, least_inflow = debt, lower(lowest, growth - log_debt), lower(least_inflow, inflow)
        store(bounds, (LOWEST, bank), lowest)
        store(bounds, (LEAST_INFLOW, bank), least_inflow)
