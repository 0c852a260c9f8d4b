"""The supervisor's thresholds and weights for the early-warning rating."""

from dataclasses import dataclass

import numpy as np

from xlrisk.errors import MissingDataError
from xlrisk.models.arrays import Floats
from xlrisk.tables.cells import Grid
from xlrisk.tables.prefixed import prefixed_columns
from xlrisk.tables.table import Table
from xlrisk.tables.values import Choice, Number
from xlrisk.topics.soundness.inputs.indicators import INDICATORS, Indicator

INDICATOR = Choice("an indicator", tuple(INDICATORS), {each.label: name for name, each in INDICATORS.items()})
WEIGHT, THRESHOLD = Number(low=0), Number(fraction=True, plausible=3)


@dataclass(frozen=True, eq=False)
class Rule:
    """The thresholds run from the mildest to the worst."""

    indicator: Indicator
    weight: float
    thresholds: Floats


def read_thresholds(grid: Grid) -> list[Rule]:
    with Table(grid, "indicator") as table:
        names, weights = table.labels(INDICATOR), table.numbers("weight", WEIGHT)
        found = prefixed_columns(table, "threshold")
        columns = [found[name] for name in sorted(found, key=lambda name: int(name) if name.isdecimal() else 0)]
        if not columns:
            raise MissingDataError(f'{grid.source} has no column "threshold_1"')
        limits = np.column_stack([table.numbers(column, THRESHOLD) for column in columns])
        steps = np.diff(limits)
        for at, name in enumerate(names):
            if name and (steps[at] * (1 if INDICATORS[name].high_is_good else -1) > 0).any():
                way = "fall" if INDICATORS[name].high_is_good else "rise"
                table.flag(at, columns[-1], f"the thresholds run from the mildest to the worst, so these must {way}")
        if weights.sum() == 0:
            table.flag(None, "weight", "every weight is zero")
    return [Rule(INDICATORS[name], weight, own) for name, weight, own in zip(names, weights, limits, strict=True)]
