"""The time that a simulation with less noise takes to reach a baseline's standard errors."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.comparison import check_agreement, mean_of, timed
from xlrisk.models.arrays import Floats
from xlrisk.simulation import FEWEST_PATHS, Estimate

_SEEDS = 100  # the spread over so many is itself uncertain by 7%
_PILOT_SEEDS, _PILOT_PATHS = 40, 20_000
_MARGIN = 1.1  # on the paths, for the pilot's own noise

# From paths and a seed to a row of figures
Simulation = Callable[[int, int], Estimate]


def _stated_variance(runs: list[Estimate]) -> Floats:
    return np.asarray(np.mean([run.std_error**2 for run in runs], axis=0))


def seconds_to_match(what: str, simulation: Simulation, baseline: Estimate) -> Floats:
    """The median time of whole runs, set-up included, with enough paths for the figure that needs most.

    The errors that the runs state must match their spread over seeds. Should the larger of the two still be above the
    baseline's, the time is raised by the ratio of the variances.
    """
    pilot = [simulation(_PILOT_PATHS, _SEEDS + seed) for seed in range(_PILOT_SEEDS)]
    needed = _PILOT_PATHS * np.max(_stated_variance(pilot) / baseline.std_error**2)
    paths = max(math.ceil(_MARGIN * needed), FEWEST_PATHS)
    runs, times = zip(*(timed(partial(simulation, paths, seed)) for seed in range(_SEEDS)), strict=True)
    values, stated = np.array([run.value for run in runs]), _stated_variance(list(runs))
    spread = values.var(axis=0, ddof=1)
    honesty = np.sqrt(spread / stated)
    print(f"{what}: {paths:,} paths; the spread over {_SEEDS} seeds is {honesty.round(2)} of the stated errors")
    if not np.all(np.abs(honesty - 1) < 0.3):
        raise SystemExit(f"{what}: the stated standard errors are not the real ones.")
    check_agreement(what, mean_of(values), baseline)
    shortfall = np.max(np.maximum(spread, stated) / baseline.std_error**2)
    return np.asarray(np.median(times, axis=0) * max(shortfall, 1))
