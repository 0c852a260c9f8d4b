"""Fits repeat on any processor. Another order of the same data rounds differently, as another processor does."""

import numpy as np
import pytest

from tests.topics.frailty.test_frailty_fit import fitted, panel_of
from tests.topics.market.test_correlations import simulated
from xlrisk.models.dcc import fit_dcc, garch, kernels
from xlrisk.models.peaks import peak_between, settled


def test_one_peak_is_found_to_the_last_digit():
    assert peak_between(lambda x: 1e6 + np.log(x) - x**2, 0.1, 2) == pytest.approx(0.5**0.5, rel=1e-15)
    assert peak_between(np.log, 0.1, 2) is None


@pytest.mark.parametrize(("highest", "expected"), [(9, [np.log(2), np.log(2)]), (0.69, [0.69, 0.69])])
def test_newtons_steps_end_at_the_peak_or_on_the_edge_of_the_box(highest, expected):
    def slopes(at):  # of exp(x) − 2x + (x − y)²
        return np.array([np.exp(at[0]) - 2 + 2 * (at[0] - at[1]), 2 * (at[1] - at[0])])

    found = settled(slopes, np.array([0.68, 0.7]), np.zeros(2), np.array([highest, 9]))
    assert found == pytest.approx(expected, abs=1e-14)


def test_a_point_on_a_ridge_stays():
    assert settled(lambda at: np.array([at[0], 0.0]), np.array([0.01, 0.5]), -np.ones(2), np.ones(2))[1] == 0.5


@pytest.mark.parametrize("seed", range(3))
def test_the_frailty_fit_does_not_depend_on_rounding(seed):
    data, _ = panel_of(12, 25, seed=seed)
    one, other = fitted(data), fitted(data[::-1].sort_values("period", kind="stable"))
    assert one.banks == other.banks[::-1]
    for first, second in zip([one.system, *one.own], [other.system, *other.own[::-1]], strict=True):
        assert [first.rho, first.delta] == pytest.approx([second.rho, second.delta], rel=1e-12, abs=1e-14)


@pytest.mark.parametrize("seed", range(3))
def test_garch_and_dcc_do_not_depend_on_rounding(seed):
    returns = simulated(seed=seed)
    one, other = fit_dcc(returns), fit_dcc(100 * returns[list("CAB")])
    assert [one.a, one.b] == pytest.approx([other.a, other.b], rel=1e-12)
    for bank in "ABC":
        assert one.garches[bank].parameters[2:] == pytest.approx(other.garches[bank].parameters[2:], rel=1e-12)


def test_the_slopes_of_dcc_are_those_of_its_likelihood_with_gaps_too():
    returns = simulated()
    returns.iloc[:150, 0] = returns.iloc[400:420, 1] = np.nan
    sample, point = fit_dcc(returns).sample, np.array([0.08, 0.8])
    rises = [
        (kernels.log_likelihood(sample, *point + step) - kernels.log_likelihood(sample, *point - step)) / 2e-6
        for step in 1e-6 * np.eye(2)
    ]
    assert kernels.slopes(sample, *point) == pytest.approx(rises, rel=1e-7)


def test_the_slopes_and_curvature_of_garch_are_those_of_its_likelihood():
    returns = simulated()["A"].to_numpy()
    returns, point = (returns - returns.mean()) / returns.std(), np.array([0.1, -2.5, 0.15, 0.9])
    _, slopes, curvature = garch._shape(point, returns)
    for at, step in enumerate(1e-6 * np.eye(4)):
        above, below = garch._shape(point + step, returns), garch._shape(point - step, returns)
        assert slopes[at] == pytest.approx((above[0] - below[0]) / 2e-6, rel=1e-6)
        assert curvature[at] == pytest.approx((above[1] - below[1]) / 2e-6, rel=1e-6)


@pytest.mark.parametrize("count", [100, 300, 1000])
def test_newtons_method_finds_the_garch_peak_that_the_slower_search_finds(monkeypatch, count):
    returns = simulated(count, seed=count)
    quick = [garch.fit_garch(returns[bank]).parameters for bank in returns]
    monkeypatch.setattr(garch, "newtons_peak", lambda *_: None)
    assert np.array(quick) == pytest.approx(
        np.array([garch.fit_garch(returns[bank]).parameters for bank in returns]), rel=1e-9, abs=0
    )
