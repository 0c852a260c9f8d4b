"""A deposit run's figures for a pool of banks, with all that a reader could work out from them."""

from collections.abc import Iterator

import numpy as np

from xlrisk.models.arrays import SYSTEM, Flags, Floats
from xlrisk.models.sensitivity import DepositRun
from xlrisk.report.public import REPORTED, START, STRESSED, Figure, Sum


def _kinks(run: DepositRun, day: int) -> Iterator[Floats]:
    """Liquid assets fall in a straight line with deposits, until a bank runs out.

    So each day's figure gives what the banks that are out lack, and what the others have left. And two days with the
    same banks out give a line, from which any other day differs by the banks that run out in between.
    """
    gaps, short = run.shortfall + run.usable, run.shortfall > 0
    if short[day].any():
        yield from (run.shortfall[day], run.usable[day])
    for later in range(day + 1, len(short)):
        if (short[later] == short[later - 1]).all():
            yield np.where(short[later] != short[day], gaps[day], 0.0) * short[day].any()
        if short[day].any() and (short[day] == short[day - 1]).all():
            yield np.where(short[later] != short[day], gaps[later], 0.0)


def _alike(run: DepositRun, day: int, members: Flags) -> Iterator[Floats]:
    """One day's figure gives that of any day on which none, all or the same of these banks are out."""
    short = run.shortfall[:, members] > 0
    for other in np.flatnonzero(~short.any(axis=1) | short.all(axis=1) | (short == short[day]).all(axis=1)):
        yield run.liquid_assets[other]
        yield from (run.shortfall[other], run.usable[other]) if run.shortfall[other].any() else ()


def _figure(value: float, run: DepositRun, day: int, members: Flags, *others: Floats) -> Figure:
    stage = REPORTED if day == 0 else START if day == len(run.deposits) - 1 else STRESSED
    behind = (*_alike(run, day, members), *others, *(each for each in _kinks(run, day) if each.any()))
    return Figure(value, *(Sum(run.names, amounts, members=members, stage=stage) for amounts in behind))


def liquid_to_assets(run: DepositRun, day: int, members: Flags) -> Figure:
    value = run.grouped({SYSTEM: members}).liquid_to_assets[day, 0]
    return _figure(value, run, day, members, run.total_assets[day])


def liquid_to_deposits(run: DepositRun, day: int, members: Flags) -> Figure:
    return _figure(run.grouped({SYSTEM: members}).liquid_to_deposits[day, 0], run, day, members, run.deposits[day])


def assistance(run: DepositRun, day: int, members: Flags) -> Figure:
    return _figure(run.grouped({SYSTEM: members}).shortfall[day, 0], run, day, members)
