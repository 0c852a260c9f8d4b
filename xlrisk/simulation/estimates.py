"""From blocks' sums to figures with standard errors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrisk.simulation.blocks import BATCHES, Block
from xlrisk.simulation.workers import run_tasks

_Floats = NDArray[np.float64]

# Named totals over a block's paths, each of a shape that is the same in every block.
Sums = Mapping[str, ArrayLike]


@dataclass(frozen=True, eq=False)
class Estimate:
    """Figures and their standard errors, of one shape. Indexing picks from both."""

    value: _Floats
    std_error: _Floats

    def __getitem__(self, index: int | slice | tuple[int | slice, ...]) -> "Estimate":
        return Estimate(self.value[index], self.std_error[index])


def jackknife(value: ArrayLike, without_each_batch: ArrayLike) -> Estimate:
    """A figure from all paths, and the same figure with each batch left out in turn, along the first axis."""
    whole = np.asarray(value, dtype=np.float64)
    changes = np.asarray(without_each_batch, dtype=np.float64) - whole
    return Estimate(whole, np.sqrt((len(changes) - 1) * changes.var(axis=0)))


@dataclass(frozen=True, eq=False)
class Tally:
    """The paths and the sums of each batch, along the first axis. Its size does not depend on the paths."""

    paths: _Floats
    sums: Mapping[str, _Floats]

    def estimate(self, statistic: Callable[[Mapping[str, _Floats]], ArrayLike]) -> Estimate:
        """Any function of the means over paths: a mean, a ratio, a difference, a quantile of a histogram.

        The standard error needs only that blocks are independent, so it also holds for weighted, stratified or
        antithetic paths. It is 0 for an event that no path met, which a model must not pass off as certainty.
        """
        totals, paths = {name: sums.sum(axis=0) for name, sums in self.sums.items()}, self.paths.sum()
        rests = {name: ((total - self.sums[name]).T / (paths - self.paths)).T for name, total in totals.items()}
        without_each = [statistic(dict(zip(rests, means, strict=True))) for means in zip(*rests.values(), strict=True)]
        return jackknife(statistic({name: total / paths for name, total in totals.items()}), np.array(without_each))

    def mean(self, name: str) -> Estimate:
        return self.estimate(lambda means: means[name])


def simulate(task: Callable[[Block], Sums], blocks: Sequence[Block], stage: str = "Simulating") -> Tally:
    """Run `task` on each block of a `plan`, and add up its sums in the blocks' order."""
    paths = np.zeros(BATCHES)
    sums: dict[str, _Floats] = {}
    for block, result in zip(blocks, run_tasks(task, blocks, stage), strict=True):
        paths[block.batch] += block.paths
        for name, values in result.items():
            if name not in sums:
                sums[name] = np.zeros((BATCHES, *np.shape(values)))
            sums[name][block.batch] += values
    return Tally(paths, sums)
