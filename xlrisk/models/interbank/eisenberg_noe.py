"""The clearing payments of Eisenberg and Noe (2001), with the default costs of Rogers and Veraart (2013)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.models.arrays import ROUNDING, Floats, checked, length_of
from xlrisk.models.interbank.links import Links, as_links, batches
from xlrisk.progress import advance


@dataclass(frozen=True, eq=False)
class Payments:
    """owed, paid: to all creditors. received, interbank_loss: on claims against banks.

    default_round: 0 for a bank that fails even if it is paid in full, NaN for a survivor.
    """

    owed: Floats
    paid: Floats
    received: Floats
    interbank_loss: Floats
    default_round: Floats


def _books(
    claims: Links | ArrayLike, external_assets: ArrayLike, external_liabilities: ArrayLike
) -> tuple[Links, Floats, Floats]:
    """With each bank's external assets, and all that it owes."""
    count = length_of("external_assets", external_assets)
    links = as_links("claims", claims, count)
    outside = checked("external_assets", external_assets, (count,), low=0)
    return links, outside, links.owed + checked("external_liabilities", external_liabilities, (count,), low=0)


def _clear(links: Links, outside: Floats, owed: Floats, alpha: float, beta: float) -> tuple[Floats, Floats, Floats]:
    """[case, bank]: the share of its debts that it leaves unpaid, its interbank loss, and its round of default.

    A case is over once a round brings no bank down.
    """
    unpaid, losses, default_round = np.zeros(outside.shape), np.zeros(outside.shape), np.full(outside.shape, np.nan)
    room, lacking = outside + (links.lent - owed * (1 - ROUNDING)), (owed - beta * links.lent) - alpha * outside
    cases, down = np.arange(len(outside)), np.zeros(outside.shape, dtype=bool)
    for number in range(len(links)):
        newly = (losses[cases] > room[cases]) & ~down
        spreads = newly.any(axis=1)
        if not spreads.any():
            break
        cases, newly, down = cases[spreads], newly[spreads], (down | newly)[spreads]
        default_round[cases] = np.where(newly, number, default_round[cases])
        unpaid[cases] = shares = np.minimum(links.solve(down, owed, beta, lacking[cases]), 1.0)
        losses[cases] = links.claims_on(shares)
    return unpaid, losses, default_round


def clearing_payments(
    claims: Links | ArrayLike,
    external_assets: ArrayLike,
    external_liabilities: ArrayLike,
    alpha: float = 1,
    beta: float = 1,
) -> Payments:
    """The greatest clearing vector, by the fictitious default algorithm. All creditors rank equally.

    A bank in default pays `alpha` of its external assets and `beta` of what other banks pay it.
    """
    links, outside, owed = _books(claims, external_assets, external_liabilities)
    checked("alpha", alpha, (), 0, 1)
    checked("beta", beta, (), 0, 1)
    [unpaid], [losses], [default_round] = _clear(links, outside[None], owed, alpha, beta)
    [received] = links.claims_on(1 - unpaid[None])
    paid = np.where(np.isnan(default_round), owed, alpha * outside + beta * received)
    return Payments(owed, paid, received, losses, default_round)


def losses_from_each(claims: Links | ArrayLike, external_assets: ArrayLike, external_liabilities: ArrayLike) -> Floats:
    """What the other banks lose, beyond today's losses, when each bank's external assets are wiped out."""
    links, outside, owed = _books(claims, external_assets, external_liabilities)
    today, found = _clear(links, outside[None], owed, 1, 1)[1], np.zeros(len(links))
    for banks in batches(np.flatnonzero(links.owed), len(links)):
        advance("Clearing each bank's default", int(banks[0]), len(links))
        is_other = banks[:, None] != np.arange(len(links))
        found[banks] = ((_clear(links, outside * is_other, owed, 1, 1)[1] - today) * is_other).sum(axis=1)
    return np.maximum(found, 0.0)
