"""The losses on one block of paths, which are in the order of their systemic factor, worst first.

Given that factor, banks fail independently and rarely, so a bank jumps from one of its failures to the next. Its chance
of failing only falls along the paths. So it jumps at a rate above its last chance, and where it lands it fails with
the ratio of the two, which leaves no error (Lewis and Shedler 1979). Each lane has every `WIDTH`th path.
"""

import math

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import in_line, inner, lean_kernel
from xlrisk.models.elementary import exp, log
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
    total,
    uniforms,
    where,
)
from xlrisk.models.normal_cdf import cdf, quantile

# The columns of `banks`. OWN is above 0, if only just.
TRIGGER, SHARED, OWN, CENTRE, SLOPE, BREAKING_RATE, EXPOSURE = range(7)

BINS = 128
SLOTS = BINS + 3  # no loss, a loss below the bins, the bins, and a loss above them

_STREAM = 2**32  # of a key's uniform numbers, each bank has so many for its failures, and as many for those imposed
_TINY = 1e-300


@in_line
def _chance(banks: Floats, bank: int, systemic: Lanes) -> Lanes:
    return cdf((banks[bank, TRIGGER] - banks[bank, SHARED] * systemic) * (1 / banks[bank, OWN]))


@in_line
def _excess(banks: Floats, bank: int, systemic: Lanes, share: Lanes) -> Lanes:
    """Equation 14, as an amount. `share` is the probability of an own factor lower than the bank's."""
    factor = banks[bank, SHARED] * systemic + banks[bank, OWN] * quantile(share)
    rate = cdf(banks[bank, CENTRE] - banks[bank, SLOPE] * factor)
    return banks[bank, EXPOSURE] * higher(rate - banks[bank, BREAKING_RATE], 0.0)


@inner
def _add_losses(banks: Floats, bank: int, systemic: Floats, key: np.uint64, large: float, losses: Floats) -> float:
    """Adds a bank's to each path's `losses`, which have `WIDTH` places to spare. Gives their sum beyond `large`."""
    worst = (banks[bank, TRIGGER] - banks[bank, SHARED] * systemic[0]) / banks[bank, OWN]
    chance, beyond = repeated(0.5 * math.erfc(-worst * math.sqrt(0.5))), repeated(0.0)
    place, drawn = lane_numbers(), 2 * bank * _STREAM
    while True:
        rate = higher(chance, _TINY) / higher(1 - chance, _TINY)
        place += WIDTH * np.floor(lower(-log(1 - uniforms(key, drawn)) / rate, len(systemic)))
        is_left = place < len(systemic)
        if not bits(is_left):
            return float(total(beyond))
        landing = where(rate < 1e-3, rate * (1 - rate * (1 / 2 - rate * (1 / 6 - rate * (1 / 24)))), 1 - exp(-rate))
        value, share = take(systemic, lower(place, len(systemic) - 1)), landing * uniforms(key, drawn + WIDTH)
        chance = _chance(banks, bank, value)
        loss = where(is_left & (share < chance), _excess(banks, bank, value, share), 0.0)
        add_at(losses, lower(place, len(systemic) + lane_numbers()), loss)
        place, drawn, beyond = place + WIDTH, drawn + 2 * WIDTH, beyond + higher(loss - large, 0.0)


@lean_kernel
def record(losses: Floats, weights: Floats, scale: Floats, slots: Floats) -> None:
    """Fills in each slot's weight and weighted loss, which are side by side. `scale` is where the bins start, and how
    many there are to a unit of the loss's logarithm."""
    none = below = below_sum = repeated(0.0)
    for at in range(0, len(losses), WIDTH):
        loss, weight = load(losses, (at,)), load(weights, (at,))
        is_binned = loss >= scale[0]
        small = where(is_binned, 0.0, weight)
        none, below = none + where(loss > 0.0, 0.0, small), below + where(loss > 0.0, small, 0.0)
        below_sum += small * loss
        if bits(is_binned):
            place = higher(log(loss / scale[0]) * scale[1], 0.0)
            slot = where(is_binned, 2 + np.floor(lower(place, BINS)), lane_numbers())
            add_at(slots, 2 * slot, weight - small)
            add_at(slots, 2 * slot + 1, (weight - small) * loss)
    slots[0], slots[2], slots[3] = total(none), total(below), total(below_sum)


@lean_kernel
def add_all_losses(banks: Floats, systemic: Floats, key: np.uint64, large: float, losses: Floats) -> float:
    """As `_add_losses`, for every bank."""
    beyond = 0.0
    for bank in range(len(banks)):
        beyond += _add_losses(banks, bank, systemic, key, large, losses)
    return beyond


@lean_kernel
def to_normals(shares: Floats) -> None:
    for at in range(0, len(shares), WIDTH):
        store(shares, (at,), quantile(load(shares, (at,))))


@lean_kernel
def count_given_failures(
    banks: Floats,
    systemic: Floats,
    key: np.uint64,
    totals: Floats,
    starts: NDArray[np.intp],
    uses: Floats,
    weights: Floats,
    lots: Floats,
    scales: Floats,
    scratch: Floats,
    counts: Floats,
) -> None:
    """Fills a row of `counts` for each bank, given that it fails. `totals` are the paths' losses under this `key`.

    The other banks' losses depend on that failure through the systemic factor alone, so one path serves many banks:
    each in turn is made to fail, and the path is weighted by how likely that was. Where even the loss of all its
    loans would leave the total below the bins, the bank's own loss may be missing from that slot's sum.

    starts: the first path in each cell of the factor's range, and the end.
    uses[bank, cell]: the share of the cell's paths that the bank uses, at even steps from its place in `lots`.
    weights[bank, cell]: 1 / (the density with which it gets them × its failure probability).
    """
    own, values, losses, masses = scratch[0], scratch[1], scratch[2], scratch[3]
    for bank in range(len(banks)):
        for path in range(len(own)):
            own[path] = 0.0
        _add_losses(banks, bank, systemic, key, 0.0, own)
        due, used = lots[bank], 0
        for cell in range(len(starts) - 1):
            room = (starts[cell + 1] - starts[cell]) * uses[bank, cell]
            while due < room and used < len(own):
                path = min(starts[cell] + int(due / uses[bank, cell]), starts[cell + 1] - 1)
                values[used], losses[used], masses[used] = systemic[path], totals[path] - own[path], weights[bank, cell]
                due, used = due + 1, used + 1
            due -= room
        enough = scales[bank, 0] - banks[bank, EXPOSURE] * (1 - banks[bank, BREAKING_RATE])
        for at in range(0, used, WIDTH):
            value, others = load(values, (at,)), higher(load(losses, (at,)), 0.0)
            chance = _chance(banks, bank, value)
            store(masses, (at,), load(masses, (at,)) * chance * exp(-0.5 * value * value))
            if bits((others >= enough) | (others == 0.0)):
                share = chance * uniforms(key, (2 * bank + 1) * _STREAM + at)
                store(losses, (at,), others + _excess(banks, bank, value, share))
        record(losses[:used], masses[:used], scales[bank], counts[bank])


@lean_kernel
def fill_measures(counts: Floats, left_out: Floats, edges: Floats, tail: float, found: Floats) -> None:
    """found[batch, 0 or 1, row]: the quantile and the mean of the worst `tail`, of `counts` less left_out[batch]."""
    for batch in range(len(left_out)):
        for row in range(len(counts)):
            whole, less, wanted = counts[row], left_out[batch, row], 0.0
            for slot in range(SLOTS):
                wanted += whole[slot, 0] - less[slot, 0]
            slot, wanted, above, losses = SLOTS - 1, tail * wanted, 0.0, 0.0
            while slot and above + (whole[slot, 0] - less[slot, 0]) <= wanted:
                above, losses = above + (whole[slot, 0] - less[slot, 0]), losses + (whole[slot, 1] - less[slot, 1])
                slot -= 1
            reach = (wanted - above) / (whole[slot, 0] - less[slot, 0]) * (edges[row, slot + 1] - edges[row, slot])
            found[batch, 0, row] = var = edges[row, slot + 1] - reach
            found[batch, 1, row] = var + (losses - var * above + (wanted - above) * reach / 2) / wanted
