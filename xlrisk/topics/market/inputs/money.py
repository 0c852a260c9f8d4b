"""Whether amounts are in one unit: between sheets by their headers, and between banks by their sizes."""

from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from xlrisk.errors import InputError, listing, warn
from xlrisk.tables.vendors.wide import Stated
from xlrisk.topics.market.inputs.wording import when

_LEAST_LEVERAGE, _MOST_LEVERAGE = 0.5, 200  # liabilities over market value: as a rule, and at its lowest
_UNLIKE = 25  # times the other banks' figure


def check_stated(stated: Sequence[Stated]) -> None:
    firsts = {(each.unit.power, each.unit.currency): each for each in reversed(stated)}
    for one, other in combinations(sorted(firsts.values(), key=stated.index), 2):
        if one.unit.conflicts_with(other.unit):
            raise InputError(
                f'{one.place}: the unit is "{one.unit.text}", but in {other.place} it is "{other.unit.text}"; give '
                "market values and books in one currency and one unit"
            )


def against_peers(frame: pd.DataFrame) -> pd.Series:
    """Each column's typical value, over that of the other columns."""
    typical = frame.median()
    return typical / pd.Series({name: typical.drop(name).median() for name in typical.index})


def _examples(frame: pd.DataFrame, is_odd: pd.Series, unit: str) -> str:
    last = {name: frame[name].dropna().tail(1) for name in frame.columns[is_odd]}
    return listing((f"{name} ({own.iloc[0]:,.4g}{unit} on {when(own.index[0])})" for name, own in last.items()), most=8)


def warn_of_leverage(caps: pd.DataFrame, debt: pd.DataFrame, source: str) -> None:
    """A failing bank may owe any multiple of its market value, but did not always."""
    leverage = debt / caps
    is_odd = (leverage.median() < _LEAST_LEVERAGE) | (leverage.min() > _MOST_LEVERAGE)
    is_odd |= (against_peers(leverage) < 1 / _UNLIKE) & (leverage.median() < 2)
    if is_odd.any():
        warn(
            f"{source}: liabilities are an unlikely multiple of the market value for "
            f"{_examples(leverage, is_odd, ' times')}; check that both are in the same unit and currency."
        )


def warn_of_outsiders(frame: pd.DataFrame, source: str, unit: str, low: float, high: float) -> None:
    """Columns that are far from the others, and also outside the range from `low` to `high`."""
    ratios, typical = against_peers(frame), frame.median()
    is_odd = ((ratios > _UNLIKE) & (typical > high)) | ((ratios < 1 / _UNLIKE) & (typical < low))
    if is_odd.any():
        warn(
            f"{source}: the figures of {_examples(frame, is_odd, '')} are far from the other banks'; check that all "
            f"are {unit}."
        )
