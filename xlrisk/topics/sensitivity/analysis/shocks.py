"""The shocks by name: the one link from a system's tables to the models, for tests, scenarios and reverse tests."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import warn
from xlrisk.models.arrays import named, ratio
from xlrisk.models.sensitivity import BreakingPoints, Contagion, Position, breaking_points, shocks, spread, stress
from xlrisk.models.sensitivity.capital import is_below
from xlrisk.models.sensitivity.shocks import Shock
from xlrisk.tables.values import AMOUNT, SIGNED_AMOUNT, Number
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.register import read_columns, read_fx_loans
from xlrisk.topics.sensitivity.inputs.arguments import FX_MOVE, RATE_MOVE
from xlrisk.topics.sensitivity.inputs.scenarios import SIZES

Sized = Callable[[ArrayLike], Shock]


@dataclass(frozen=True)
class NamedShock:
    """prepare: reads its data, given a sector where it needs one.

    limits: how far a reverse test searches, in each direction.
    """

    prepare: Callable[[System, str], Sized]
    limits: Callable[[System], Sequence[float]] = lambda _: [1.0]


def _migration(system: System, _: str) -> Sized:
    whole = shocks.migration(system.banks, system.transitions)
    return lambda share: Shock(whole.moves * np.reshape(share, (-1, 1, 1)), whole.market_loss)


def _fx(system: System, _: str) -> Sized:
    return partial(shocks.exchange_rate, system.banks, *read_columns(system.table("banks"), fx_position=SIGNED_AMOUNT))


def _bonds(system: System, _: str) -> Sized:
    return partial(
        shocks.bond_prices, system.banks, *read_columns(system.table("banks"), bonds=AMOUNT, duration=Number(0, 50))
    )


def _npl_limit(system: System) -> list[float]:
    """The rise that uses up every bank's performing loans."""
    return [float(np.nan_to_num(ratio(system.banks.performing, system.banks.npl)).max())]


SHOCKS = {
    "npl": NamedShock(lambda system, _: partial(shocks.npl_increase, system.banks), _npl_limit),
    "downgrade": NamedShock(lambda system, _: partial(shocks.downgrade, system.banks)),
    "migration": NamedShock(_migration),
    "sector": NamedShock(lambda system, sector: partial(shocks.sector_default, system.banks, system.sector(sector))),
    "borrowers": NamedShock(
        lambda system, _: partial(shocks.borrower_default, system.banks, system.borrowers),
        lambda system: [max(map(len, system.borrowers))],
    ),
    "fx": NamedShock(_fx, lambda _: [FX_MOVE.low, FX_MOVE.high]),
    "fx_loans": NamedShock(
        lambda system, _: partial(
            shocks.fx_loan_default, system.banks, read_fx_loans(system.table("banks"), system.banks)
        ),
    ),
    "rates": NamedShock(
        lambda system, _: partial(shocks.repricing, system.banks, system.gap),
        lambda _: [RATE_MOVE.low, RATE_MOVE.high],
    ),
    "bonds": NamedShock(_bonds, lambda _: [RATE_MOVE.high]),
}


def shock(system: System, name: str, size: float, sector: str = "") -> Shock:
    return SHOCKS[name].prepare(system, sector)(size)


def under(system: System, *parts: Shock) -> Position:
    """The system's banks after these shocks together."""
    return stress(system.banks, shocks.combine(system.banks, parts, system.rules), system.rules)


def fx_test(system: System, change: float, npl_share: float) -> Position:
    credit = [shock(system, "fx_loans", npl_share)] if npl_share else []
    return under(system, shock(system, "fx", change), *credit)


def rates_test(system: System, change: float, revalue_bonds: bool) -> Position:
    bonds = [shock(system, "bonds", change)] if revalue_bonds else []
    return under(system, shock(system, "rates", change), *bonds)


def reverse(system: System, name: str, sector: str = "") -> BreakingPoints:
    kind = SHOCKS[name]
    return breaking_points(
        system.banks, kind.prepare(system, sector), kind.limits(system), system.rules, SIZES[name].whole
    )


def contagion(system: System, failed: Sequence[str], place: str, lgd: float, threshold: float) -> Contagion:
    """Contagion from the baseline. `failed` is as the user gave it, at `place`."""
    start, claims = system.baseline, system.interbank
    result = spread(start, claims, system.choose_banks(failed, start, place), lgd, threshold, system.rules)
    if (result.failure_round == 0).all():
        warn("Every bank is among the first failures, so none is left for contagion to reach. Choose fewer.")
    already = is_below(start.capital, start.rwa, threshold) & (result.failure_round != 0)
    if already.any():
        warn(
            f"Capital is below the failure threshold before any contagion at {named(start.names, already)}; "
            "this counts as failing in round 1."
        )
    return result
