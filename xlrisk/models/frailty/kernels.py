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

_PATH, _FACTOR, _LOSS = range(3)  # the rows of `listed`

_STREAM = 2**32  # of a key's uniform numbers, each bank has so many for its failures, and as many for those imposed
_TINY = 1e-300


@in_line
def _chance(banks: Floats, bank: int, systemic: Lanes) -> Lanes:
    return cdf((banks[bank, TRIGGER] - banks[bank, SHARED] * systemic) * (1 / banks[bank, OWN]))


@lean_kernel
def to_normals(shares: Floats) -> None:
    for at in range(0, len(shares), WIDTH):
        store(shares, (at,), quantile(load(shares, (at,))))


@inner
def _to_losses(banks: Floats, bank: int, systemic: Floats, shares: Floats) -> None:
    """Turns `shares`, the probabilities of an own factor lower than the bank's, into equation 14, as an amount. Short
    loops keep the processor busier than one long one would."""
    to_normals(shares)
    for at in range(0, len(shares), WIDTH):
        factor = banks[bank, SHARED] * load(systemic, (at,)) + banks[bank, OWN] * load(shares, (at,))
        rate = cdf(banks[bank, CENTRE] - banks[bank, SLOPE] * factor)
        store(shares, (at,), banks[bank, EXPOSURE] * higher(rate - banks[bank, BREAKING_RATE], 0.0))


@inner
def _list_failures(banks: Floats, bank: int, systemic: Floats, key: np.uint64, listed: Floats) -> int:
    """Lists the paths on which the bank fails, with their factor and its loss, and gives their number."""
    worst = (banks[bank, TRIGGER] - banks[bank, SHARED] * systemic[0]) / banks[bank, OWN]
    chance, count = repeated(0.5 * math.erfc(-worst * math.sqrt(0.5))), 0
    place, drawn = lane_numbers(), 2 * bank * _STREAM
    while True:
        falls, stands = higher(chance, _TINY), higher(1 - chance, _TINY)
        place += WIDTH * np.floor(lower(-log(1 - uniforms(key, drawn)) * stands / falls, len(systemic)))
        is_left, rate = place < len(systemic), falls / stands
        if not bits(is_left):
            break
        chance = _chance(banks, bank, take(systemic, lower(place, len(systemic) - 1)))
        landing = where(rate < 1e-3, rate * (1 - rate * (1 / 2 - rate * (1 / 6 - rate * (1 / 24)))), 1 - exp(-rate))
        share = landing * uniforms(key, drawn + WIDTH)
        fails, first = bits(is_left & (share < chance)), count
        store(listed, (_PATH, first), place)
        store(listed, (_LOSS, first), share)
        for lane in range(WIDTH):
            listed[_PATH, count], listed[_LOSS, count] = listed[_PATH, first + lane], listed[_LOSS, first + lane]
            count += fails >> lane & 1
        place, drawn = place + WIDTH, drawn + 2 * WIDTH
    for at in range(count):
        listed[_FACTOR, at] = systemic[int(listed[_PATH, at])]
    _to_losses(banks, bank, listed[_FACTOR], listed[_LOSS, :count])
    return count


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
def add_all_losses(
    banks: Floats, systemic: Floats, key: np.uint64, large: float, listed: Floats, losses: Floats
) -> float:
    """Adds up each path's `losses`, and gives the sum of what single banks lose beyond `large`.

    listed: three rows of scratch, longer than the paths by `WIDTH`.
    """
    beyond = 0.0
    for bank in range(len(banks)):
        for at in range(_list_failures(banks, bank, systemic, key, listed)):
            losses[int(listed[_PATH, at])] += listed[_LOSS, at]
            beyond += max(listed[_LOSS, at] - large, 0.0)
    return beyond


@lean_kernel
def count_given_failures(
    banks: Floats,
    systemic: Floats,
    key: np.uint64,
    totals: Floats,
    densities: Floats,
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

    densities: of the paths' factor, but for a constant. scratch: eight rows of zeros, longer than the paths by `WIDTH`.
    starts: the first path in each cell of the factor's range, and the end.
    uses[bank, cell]: the share of the cell's paths that the bank uses, at even steps from its place in `lots`.
    weights[bank, cell]: 1 / (the density with which it gets them × its failure probability).
    """
    own, values, losses, masses, shares = scratch[3], scratch[4], scratch[5], scratch[6], scratch[7]
    for bank in range(len(banks)):
        failures = _list_failures(banks, bank, systemic, key, scratch)
        for at in range(failures):
            own[int(scratch[_PATH, at])] = scratch[_LOSS, at]
        due, used = lots[bank], 0
        for cell in range(len(starts) - 1):
            room = (starts[cell + 1] - starts[cell]) * uses[bank, cell]
            if due < room:
                start, last, step, weight = (
                    starts[cell],
                    starts[cell + 1] - 1,
                    1 / uses[bank, cell],
                    weights[bank, cell],
                )
                count = min(math.ceil(room - due), len(own) - used)
                for at in range(count):
                    path, place = np.uintp(min(start + int((due + at) * step), last)), np.uintp(used + at)
                    values[place], losses[place] = systemic[path], totals[path] - own[path]
                    masses[place] = weight * densities[path]
                due, used = due + count, used + count
            due -= room
        for at in range(failures):
            own[int(scratch[_PATH, at])] = 0.0
        enough, needed = scales[bank, 0] - banks[bank, EXPOSURE] * (1 - banks[bank, BREAKING_RATE]), 0
        for at in range(0, used, WIDTH):
            chance, others = _chance(banks, bank, load(values, (at,))), load(losses[:used], (at,))
            store(masses, (at,), load(masses, (at,)) * chance)
            store(shares, (at,), chance * uniforms(key, (2 * bank + 1) * _STREAM + at))
            if bits(((others >= enough) | (others <= 0.0)) & (lane_numbers() < used - at)):
                needed = min(at + WIDTH, used)
        _to_losses(banks, bank, values, shares[:needed])
        for at in range(0, needed, WIDTH):
            store(losses, (at,), higher(load(losses, (at,)), 0.0) + load(shares[:needed], (at,)))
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
