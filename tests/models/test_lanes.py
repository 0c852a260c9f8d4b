"""Arithmetic in vector registers, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy.special import ndtri

from tests.network_twins import split_mix
from xlrisk.models.compiled import lean_kernel
from xlrisk.models.elementary import exp, log
from xlrisk.models.lanes import WIDTH, add_at, bits, load, store, take, total, uniforms
from xlrisk.models.normal_cdf import quantile


@lean_kernel
def functions(rows):
    for at in range(0, rows.shape[1], WIDTH):
        store(rows, (0, at), exp(load(rows, (0, at))))
        store(rows, (1, at), log(load(rows, (1, at))))
        store(rows, (2, at), quantile(load(rows, (2, at))))


@lean_kernel
def moves(row, places, sums, drawn, key):
    add_at(sums, load(places, (0,)), take(row, load(places, (0,))))
    store(drawn, (0,), uniforms(key, 5))
    return total(load(row[:3], (0,))), bits(load(row, (0,)) > 2)


def test_the_functions_hold_over_their_whole_range_and_write_nothing_past_a_row():
    near_one = np.linspace(0.001, 0.999, 5000)
    given = np.array(
        [
            np.linspace(-708, 709, 10_001),
            np.append(np.geomspace(1e-307, 1e307, 5001), 0.5 + near_one),
            np.append(np.geomspace(1e-300, 0.5, 5001), near_one),
            np.full(10_001, 7.0),
        ]
    )
    functions(found := given.copy())
    assert found[0] == pytest.approx(np.exp(given[0]), rel=1e-15, abs=0)
    assert found[1] == pytest.approx(np.log(given[1]), rel=1e-15, abs=0)
    assert found[2] == pytest.approx(ndtri(given[2]), rel=1e-12, abs=1e-12)
    assert (found[3] == 7).all()
    functions(ends := np.array([[-np.inf, -709, np.nan], [0, -1, np.nan], [0, 1, np.nan]]))
    np.testing.assert_allclose(ends, [[0, 0, np.nan], [np.nan] * 3, [ndtri(1e-300), -ndtri(1e-300), np.nan]])


def test_lanes_are_gathered_added_up_and_drawn():
    row, places, sums, drawn = np.array([1.0, 2, 4, 8]), np.arange(WIDTH) % 3 + 1.0, np.zeros(4), np.zeros(WIDTH)
    assert moves(row, places, sums, drawn, np.uint64(2**63 + 9)) == (7, 0b1100)
    assert list(sums) == list(row * np.bincount(places.astype(int)))
    assert list(drawn) == list(split_mix(np.array([2**63 + 9], np.uint64), 5 + WIDTH)[0, 5:])
