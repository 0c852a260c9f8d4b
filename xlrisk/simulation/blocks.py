"""How paths are divided into blocks. The division depends on nothing but the arguments, so neither do the digits."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from xlrisk.errors import InputError

BATCHES = 64  # a standard error from this many is itself good to about 9%
FEWEST_PATHS = 100
DEFAULT_PATHS = 200_000
DEFAULT_SEED = 1


@lru_cache(maxsize=16 * BATCHES)
def _words(seed: "_Seed", count: int, kind: Any) -> Any:
    return np.random.SeedSequence(seed.seed, spawn_key=(seed.stream, seed.index)).generate_state(count, kind)


@dataclass(frozen=True)
class _Seed(ISeedSequence):
    """NumPy's `SeedSequence`, remembered: a history draws the same blocks on each of its dates."""

    seed: int
    stream: int
    index: int

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return _words(self, n_words, dtype).copy()


@dataclass(frozen=True)
class Block:
    """Some of a simulation's paths. Blocks that differ in seed, stream or index are independent."""

    seed: int
    stream: int
    index: int
    paths: int

    @property
    def batch(self) -> int:
        return self.index % BATCHES

    def generator(self) -> np.random.Generator:
        """The block's random numbers, from their start. A numba kernel can take this as an argument."""
        return np.random.Generator(np.random.SFC64(_Seed(self.seed, self.stream, self.index)))  # type: ignore[arg-type]


def plan(paths: int, seed: int, block_paths: int, stream: int = 0) -> list[Block]:
    """Exactly `paths` paths in blocks of at most `block_paths`, with equally many blocks in each batch.

    block_paths: as many as fit in a few megabytes and take well under a second.
    stream: tells apart simulations that share a seed and must be independent, such as a pilot run.
    """
    for name, value, least in (("paths", paths, FEWEST_PATHS), ("seed", seed, 0), ("block_paths", block_paths, 1)):
        if not (value >= least and float(value).is_integer()):
            raise InputError(f"{name} must be a whole number of {least} or more")
    count = BATCHES * math.ceil(paths / (BATCHES * block_paths))
    size, larger = divmod(int(paths), count)
    return [Block(int(seed), stream, index, size + (index < larger)) for index in range(min(count, int(paths)))]
