"""Standard normal numbers in bulk, made in vector registers.

Many SFC64 generators run side by side, and Box and Muller's transform turns each of their words into two numbers. The
logarithm, sine and cosine are series, since a call to the C library would be scalar. The numbers have single precision,
and reach 7.5 standard deviations, which one pair in 10¹² would pass. Sums of them belong in double precision.
"""

import math

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.compiled import in_line, inner, lean_kernel
from xlrisk.models.lanes import aligned_empty

Words = NDArray[np.uint64]
Singles = NDArray[np.float32]
Source = tuple[Words, Words, Singles, NDArray[np.int32], Singles]  # the generators' state, scratch, and room

LANES = 256

# Coefficients in x², highest first: of artanh(x) / x for |x| < 0.172, and of sin(x) / x and (cos(x) − 1) / x² for
# |x| ≤ π / 4
_ARTANH = np.array([1 / (2 * power + 1) for power in range(4, -1, -1)], np.float32)
_SINE = np.array([(-1) ** power / math.factorial(2 * power + 1) for power in range(4, -1, -1)], np.float32)
_COSINE = np.array([(-1) ** power / math.factorial(2 * power) for power in range(5, 0, -1)], np.float32)
_ROOT_HALF_BITS = np.float32(math.sqrt(0.5)).view(np.int32)
_ONE, _FOUR, _LOG_FOUR, _ANGLE_UNIT = np.array([1, 4, math.log(4), math.pi * 2.0**-24], np.float32)


@in_line
def _series(coefficients: Singles, square: np.float32) -> np.float32:
    """Written out, since an inner loop would keep the caller's scalar."""
    total = ((coefficients[0] * square + coefficients[1]) * square + coefficients[2]) * square
    return np.float32((total + coefficients[3]) * square + coefficients[4])


@inner
def _advance(state: Words, counter: int, words: Words) -> None:
    for lane in range(LANES):
        a, b, c = state[lane], state[LANES + lane], state[2 * LANES + lane]
        words[lane] = word = a + b + np.uint64(counter)
        state[lane], state[LANES + lane] = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
        state[2 * LANES + lane] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word


@lean_kernel
def _split(words: Words, sizes: Singles, turns: NDArray[np.int32]) -> None:
    """A word's high 40 bits, as an odd number below 2⁴¹, and its low 24 bits, as a number with a sign."""
    for lane in range(LANES):
        sizes[lane] = np.float32(np.int64(words[lane] >> np.uint64(23)) | 1)
        turns[lane] = np.int32(np.int64(words[lane] << np.uint64(40)) >> 40)


@lean_kernel
def _transform(sizes: Singles, turns: NDArray[np.int32], normals: Singles) -> None:
    """The radius is √(−2 ln(size / 2⁴¹)). A turn's two lowest bits choose a quarter of the circle, and the others an
    angle within it. The sizes are overwritten. Short loops keep the processor busier than one long one would."""
    for lane in range(LANES):
        bits = np.float32(sizes[lane]).view(np.int32)
        exponent = np.int32(bits - _ROOT_HALF_BITS) >> 23
        mantissa = np.int32(bits - (exponent << 23)).view(np.float32)
        ratio = (mantissa - _ONE) / (mantissa + _ONE)
        sizes[lane] = np.float32(np.int32(41 - exponent)) * _LOG_FOUR - _FOUR * ratio * _series(_ARTANH, ratio * ratio)
    for lane in range(LANES):
        radius, turn = np.sqrt(sizes[lane]), turns[lane]
        angle = np.float32(np.int32((turn >> 1) | 1)) * _ANGLE_UNIT
        square = angle * angle
        sine, cosine = angle * _series(_SINE, square), _series(_COSINE, square) * square + _ONE
        radius = -radius if turn & 1 else radius
        normals[lane] = radius * (sine if turn & 2 else cosine)
        normals[LANES + lane] = radius * (cosine if turn & 2 else sine)


@lean_kernel
def refill(source: Source, turn: int) -> None:
    """Fills the source's room for the `turn`th time, counted from 0."""
    state, words, sizes, turns, rounds = source
    for at in range(len(rounds)):
        _advance(state, turn * len(rounds) + at, words)
        _split(words, sizes, turns)
        _transform(sizes, turns, rounds[at])


def normal_source(generator: np.random.Generator, *shape: int, aligned: bool = False) -> tuple[Source, Singles]:
    """Lanes that `generator` seeds, and the array in which each `refill` leaves new independent numbers.

    aligned: with the cache's lines, which takes a moment and speeds up many refills.
    """
    size, empty = math.prod(shape), aligned_empty if aligned else np.empty
    rounds = empty(math.ceil(size / (2 * LANES)) * 2 * LANES, np.float32).reshape(-1, 2 * LANES)
    state = empty(3 * LANES, np.uint64)
    state[:] = generator.bit_generator.random_raw(len(state))
    scratch = empty(LANES, np.uint64), empty(LANES, np.float32), empty(LANES, np.int32)
    return (state, *scratch, rounds), rounds.ravel()[:size].reshape(shape)


def draw_normals(generator: np.random.Generator, *shape: int) -> Singles:
    source, normals = normal_source(generator, *shape)
    refill(source, 0)
    return normals
