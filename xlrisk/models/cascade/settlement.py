"""One round of clearing (equations 7 to 11), for a single case and for the simulation alike."""

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import lean_kernel

# A bank's status. One that is TOUCHED has had its balance sheet changed, and has survived so far.
SOUND, TOUCHED, FAILING, FAILED = range(4)

# The rows of `books`. OWING scales what a bank owes in `claims`, which moves with its liabilities.
ASSETS, LIABILITIES, OWING, UNCOVERED, WRITTEN_OFF = range(5)


@lean_kernel
def settle(
    claims: Floats, netting: float, fire_sale: Floats, cut_off: int, books: Floats, status: NDArray[np.int64]
) -> None:
    """Close out the FAILING banks, which become FAILED, and revise the books of their counterparties.

    Banks that fail in one round net their mutual claims, but take no loss on each other. `cut_off` is a bank without
    links, or −1.
    """
    count = len(status)
    for bank in range(count):
        if status[bank] != FAILING:
            continue
        netted = 0.0
        for other in range(count):
            if status[other] != FAILED and cut_off != bank and cut_off != other:
                netted += min(claims[other, bank] * books[OWING, bank], claims[bank, other] * books[OWING, other])
        assets = books[ASSETS, bank] = max(books[ASSETS, bank] - netting * netted, 0.0)
        debts = books[LIABILITIES, bank] = max(books[LIABILITIES, bank] - netting * netted, 0.0)
        uncovered = books[UNCOVERED, bank] = max(debts - fire_sale[bank] * assets, 0.0)
        for other in range(count):
            if status[other] > TOUCHED or cut_off in (bank, other):
                continue
            lent, borrowed = claims[other, bank] * books[OWING, bank], claims[bank, other] * books[OWING, other]
            if lent > 0 or borrowed > 0:
                lost = (lent - netting * min(lent, borrowed)) * uncovered / debts if uncovered > 0 else 0.0
                books[ASSETS, other] = max(books[ASSETS, other] - borrowed - lost, 0.0)
                books[LIABILITIES, other] = max(books[LIABILITIES, other] - borrowed, 0.0)
                books[WRITTEN_OFF, other] += lost
                status[other] = TOUCHED
    for bank in range(count):
        if status[bank] == FAILING:
            status[bank] = FAILED
