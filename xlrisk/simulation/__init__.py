"""What every Monte Carlo model shares: blocks of paths with streams of their own, run on all cores, and estimates
with standard errors. docs/methods/simulation.md says how a model uses it."""

from xlrisk.simulation.blocks import BATCHES, DEFAULT_PATHS, DEFAULT_SEED, FEWEST_PATHS, Block, plan
from xlrisk.simulation.estimates import Estimate, Sums, Tally, jackknife, simulate
from xlrisk.simulation.workers import run_tasks

__all__ = [
    "BATCHES",
    "DEFAULT_PATHS",
    "DEFAULT_SEED",
    "FEWEST_PATHS",
    "Block",
    "Estimate",
    "Sums",
    "Tally",
    "jackknife",
    "plan",
    "run_tasks",
    "simulate",
]
