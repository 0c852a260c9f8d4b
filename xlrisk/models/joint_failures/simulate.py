"""The two simulations. Their callers have checked the input."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlrisk.lazy import lazy
from xlrisk.models.arrays import ROUNDING, Floats
from xlrisk.models.joint_failures.choice import room_for_doubt, routes_share
from xlrisk.models.joint_failures.kernels import crisis_sums, losses_in_distress
from xlrisk.models.joint_failures.routes import Crisis, Routes, Split
from xlrisk.models.joint_failures.sampler import Design, Draws, block_paths, design, draw
from xlrisk.progress import advance
from xlrisk.simulation import Block, Estimate, Sums, Tally, plan, simulate

_WORTH_THREADS = 1_000_000  # banks × paths; with fewer, blocks would take longer to set up than to run


@dataclass(frozen=True)
class _MainFactor:
    """A simulation's task. `add_up` is one of the kernels, which gives sums for each part of the draws."""

    design: Design
    add_up: Callable[[Design, Draws], dict[str, Floats]]

    def _by_part(self, block: Block, parts: Sequence[int] = ()) -> dict[str, Floats]:
        return self.add_up(self.design, draw(self.design.aims, len(self.design.points), block, parts))

    def __call__(self, block: Block) -> Sums:
        return {name: sums[0] for name, sums in self._by_part(block).items()}

    def run(self, paths: int, seed: int, stage: str) -> Tally:
        """A short run draws all its batches as parts of one block."""
        blocks = plan(paths, seed, block_paths(len(self.design.points)))
        if len(self.design.points) * paths >= _WORTH_THREADS:
            return simulate(self, blocks, stage)
        advance(stage)
        parts = [block.paths for block in blocks]
        return Tally(np.array(parts, np.float64), self._by_part(replace(blocks[0], paths=sum(parts)), parts))


@dataclass(frozen=True, eq=False)
class _SecondOpinion:
    """Samples a crisis along its routes, where the main factor's paths would miss some."""

    correlation: Floats
    design: Design
    paths: int
    seed: int

    @lazy
    def _split(self) -> Split:
        return Split(self.design.points, self.correlation)

    def on(self, crisis: Crisis, probability: float) -> tuple[float, Tally] | None:
        """The weight that it deserves, and its sums. `probability` is the main factor's estimate."""
        if not (crisis.is_possible and (doubt := room_for_doubt(probability, self.paths))):
            return None
        routes = Routes(self._split, crisis)
        if not (share := doubt * routes_share(routes, self.design, self.paths)):
            return None
        blocks = plan(self.paths, self.seed, block_paths(len(self.correlation)), stream=1)
        return share, simulate(routes, blocks, "Simulating the routes to a crisis")


def crisis_probabilities(
    points: Floats, correlation: Floats, sizes: Floats, shares: Floats, paths: int, seed: int
) -> Estimate:
    """[m, k] is the probability that the failed banks have more than shares[k] of the total of sizes[m]."""
    rising, places = np.unique(shares, return_inverse=True)
    relative = sizes / sizes.sum(axis=1, keepdims=True)
    bounds = np.tile(rising * (1 + ROUNDING), (len(sizes), 1))
    chosen = design(points, correlation, relative.mean(axis=0), float(np.median(rising)))
    task = _MainFactor(chosen, partial(crisis_sums, sizes=relative, bounds=bounds))
    tally = task.run(paths, seed, "Simulating failures")
    # Dividing by the mean weight, whose expectation is 1, keeps a probability within its bounds.
    found = tally.estimate(lambda mean: np.minimum(mean["crises"] / mean["weight"], 1))
    values, errors, opinion = found.value, found.std_error, _SecondOpinion(correlation, chosen, paths, seed)
    for measure, level in np.ndindex(bounds.shape):
        at = measure, level
        crisis = Crisis(relative[measure], np.zeros(len(points)), float(bounds[at]))
        if second := opinion.on(crisis, float(values[at])):
            share, other = second[0], second[1].mean("distress")
            values[at] = (1 - share) * values[at] + share * other.value
            errors[at] = np.hypot((1 - share) * errors[at], share * other.std_error)
        if level and values[at] > values[measure, level - 1]:  # by the noise of two samplers
            values[at], errors[at] = values[measure, level - 1], errors[measure, level - 1]
    return Estimate(
        np.where(values < 1e-300, 0, values)[:, places], errors[:, places]
    )  # where the samplers' range ends


def distress_losses(
    points: Floats, correlation: Floats, mean_losses: Floats, half_ranges: Floats, bound: float, paths: int, seed: int
) -> Tally:
    """The sums `losses` (by bank, when the total is `bound` or more), `distress` and `weight`, which divides them."""
    chosen = design(points, correlation, mean_losses, bound / max(mean_losses.sum(), bound, 1e-300))
    bound *= 1 - ROUNDING
    add_up = partial(losses_in_distress, mean_losses=mean_losses, half_ranges=half_ranges, bound=bound)
    tally = _MainFactor(chosen, add_up).run(paths, seed, "Simulating losses")
    probability = tally.sums["distress"].sum() / tally.sums["weight"].sum()
    opinion = _SecondOpinion(correlation, chosen, paths, seed)
    if not (second := opinion.on(Crisis(mean_losses, half_ranges, bound), probability)):
        return tally
    share, other = second
    return Tally(
        tally.paths, {name: (1 - share) * sums + share * other.sums[name] for name, sums in tally.sums.items()}
    )
