"""Arithmetic that the topics' larger cases do not pin down, each piece against a case worked by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from xlrisk.models import market
from xlrisk.models.cascade import Dynamics, Factors, Jumps, Motion
from xlrisk.models.dcc import garch
from xlrisk.models.dip.inputs import merton_pds
from xlrisk.models.frailty.bins import Bins
from xlrisk.models.frailty.kernels import BINS, SLOTS
from xlrisk.models.frailty.likelihood import fit_bank
from xlrisk.models.lehar.history import LeharSettings, monthly_fits


def test_the_idiosyncratic_benchmark_keeps_the_mean_and_variance_of_jumps():
    factors = Factors(["index"], [0], [0.2], [[1]])
    own = Dynamics(factors, Motion(0.02, 0.03, [[0.0]]), jumps=(Jumps(3, [-0.01], 0.02),)).idiosyncratic(0.5).assets
    assert [*own.drift, *own.vol**2] == pytest.approx([0.02 - 0.03, 0.0009 + 3 * 0.0005])


def test_bins_of_evenly_spread_losses_give_the_exact_quantile_and_tail_mean():
    edges, counts = np.geomspace(1, 101, BINS + 1), np.zeros((1, SLOTS, 2))
    counts[0, 2:-1] = np.column_stack([np.diff(edges), np.diff(edges**2) / 2])
    found = Bins(np.array([1.0]), np.array([101.0]), 200).measures(counts, 0.03)
    assert found[:, 0] == pytest.approx([98, 99.5], rel=1e-10)


def test_a_banks_frailty_errors_are_those_of_fishers_information():
    draw = np.random.default_rng(6)
    factor, doubt, drivers = (
        draw.normal(size=60),
        np.full(60, 0.2),
        np.column_stack([np.ones(60), draw.normal(size=60)]),
    )
    fit = fit_bank(drivers @ [-2, 0.3] - 0.3 * factor + 0.3 * draw.normal(size=60), drivers, factor, doubt)

    def moments(at):
        return np.append(drivers @ at[:2] - factor * np.sqrt(at[2] * at[3]), at[2] * (1 - at[3] * (1 - doubt)))

    best = np.array([*fit.slopes, fit.variance, fit.delta])
    slopes, variances = optimize.approx_fprime(best, moments), moments(best)[60:]
    information = (slopes.T * np.append(1 / variances, 0.5 / variances**2)) @ slopes
    assert np.diag(fit.covariance) == pytest.approx(np.diag(np.linalg.inv(information)), rel=1e-4)


def test_an_integrated_garch_has_no_standard_errors():
    returns = np.random.default_rng(1).normal(size=300)
    integrated, stationary = np.array([[0, 0.05, 0.1, 0.9], [0, 0.05, 0.1, 0.8]])
    *_, curvature, daily = garch._likelihood(returns, stationary)
    assert np.isnan(garch._std_errors(integrated, curvature, daily[:, :4])).all()
    assert np.isfinite(garch._std_errors(stationary, curvature, daily[:, :4])).all()


def test_a_quote_that_lacks_only_the_last_few_days_is_late():
    frame = pd.DataFrame(1.0, pd.date_range("2024-01-01", periods=20), ["Current", "Late", "Gone"])
    frame.iloc[-4:, 1], frame.iloc[-10:, 2] = np.nan, np.nan
    assert market.late(frame).tolist() == [False, True, False]


def test_without_drift_mertons_physical_pd_is_that_of_assets_that_grow_as_debt_does():
    dates = pd.date_range("2022-01-31", periods=26, freq="ME")
    equity = pd.DataFrame({"A": 10 * np.exp(np.random.default_rng(2).normal(0, 0.15, 26).cumsum())}, dates)
    debt, settings = pd.DataFrame({"A": 100.0}, dates), LeharSettings(use_drift=False)
    fit = monthly_fits(equity, debt, settings)[1]["A"]
    assets, vol = fit.asset_value[-1], fit.asset_vol[-1]
    expected = stats.lognorm(vol, scale=assets * np.exp(-(vol**2) / 2)).cdf(100)
    assert merton_pds(equity, debt, dates, settings)["A"].iloc[-1] == pytest.approx(expected, rel=1e-7)
