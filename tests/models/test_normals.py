"""The normal numbers made in bulk and their distribution function, against NumPy and SciPy, and against their law."""

import numpy as np
import pytest
from scipy import stats

from xlrisk.models import normals
from xlrisk.models.normal_cdf import normal_cdf
from xlrisk.models.normals import LANES, draw_normals


def box_muller(words):
    sizes = ((words >> 23) | 1).astype(np.float32).astype(float)
    radius = np.sqrt(-2 * np.log(sizes / 2**41)) * np.where(words & 1, -1, 1)
    angle = (((words << 40).view(np.int64) >> 42) + 0.5) / 2**22 * np.pi / 2
    angle = np.where(words & 2, np.pi / 2 - angle, angle)
    return np.hstack([radius * np.cos(angle), radius * np.sin(angle)])


def test_they_are_box_and_mullers_transform_of_numpys_sfc64():
    lane, words = np.random.SFC64(), []
    for seeds in np.random.default_rng(1).bit_generator.random_raw((3, LANES)).T:
        lane.state = lane.state | {"state": {"state": np.append(seeds, np.uint64(0))}}
        words.append(lane.random_raw(200))
    found, exact = draw_normals(np.random.default_rng(1), 200, 2 * LANES), box_muller(np.array(words).T)
    assert np.abs(found / exact - 1).max() < 5e-7
    assert abs((found / exact - 1).mean()) < 2e-8


def test_the_transform_holds_at_both_ends():
    small = np.uint64(2) ** (np.arange(LANES // 2, dtype=np.uint64) // 2) - np.uint64(1)
    words, found = np.append(small, ~small), np.empty(2 * LANES, np.float32)
    parts = np.empty(LANES, np.float32), np.empty(LANES, np.int32)
    normals._split(words, *parts)
    normals._transform(*parts, found)
    assert found == pytest.approx(box_muller(words), rel=5e-7, abs=0)
    assert 7.4 < np.abs(found).max() < 7.6


def test_they_are_normal_into_the_tails_and_independent():
    generator = np.random.default_rng(2)
    draws, again = draw_normals(generator, 4_000_001), draw_normals(generator, 4_000_001)
    edges = np.array([-np.inf, *np.linspace(-4.25, 4.25, 69), np.inf])
    assert stats.chisquare(np.histogram(draws, edges)[0], len(draws) * np.diff(stats.norm.cdf(edges))).pvalue > 1e-3
    for other in (again, *(np.roll(draws, lag) for lag in (1, LANES, 2 * LANES))):
        for power in (1, 2):
            assert abs(np.corrcoef(draws**power, other**power)[0, 1]) < 4 / len(draws) ** 0.5


def test_the_distribution_function_has_twelve_digits_far_into_the_tail():
    values = np.linspace(-37, 9, 100_000).reshape(100, -1).T
    assert np.abs(normal_cdf(values) / stats.norm.cdf(values) - 1).max() < 1e-12
    assert normal_cdf(np.array([-np.inf, -1e300, -39, 39, 1e300, np.inf])).tolist() == [0, 0, 0, 1, 1, 1]
    assert np.isnan(normal_cdf(np.array([np.nan])))
