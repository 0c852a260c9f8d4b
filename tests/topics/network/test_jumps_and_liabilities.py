"""Jumps and moving liabilities, recovered from an Euler simulation of equations 1 and 2."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tests.market_support import result
from xlrisk.errors import InputError
from xlrisk.models.cascade import calibrate
from xlrisk.models.cascade.jump_fit import fit_jump_diffusion

NAMES, STEP = [f"B{at}" for at in range(12)], 1 / 365.25
BETAS, GAMMAS = np.linspace(0.05, 0.3, 12), np.linspace(-0.1, 0.2, 12)
COMMON_MEANS = np.linspace(-0.01, -0.02, 12)


@cache
def market(days=6000, own=(9, -0.004, 0.008), common=3, moving=False, seed=1):
    """A third of the own jumps are within four standard deviations of a calm day."""
    draw, dates = np.random.default_rng(seed), pd.date_range("2005-01-01", periods=days, name="date")

    def shocks(*shape):
        return STEP**0.5 * draw.standard_normal((days, *shape))

    def jumps(counts, mean, deviation):
        return counts * mean + np.sqrt(counts) * deviation * draw.standard_normal((days, 12))

    index = 0.05 * STEP + 0.2 * shocks(1)
    returns = 0.08 * STEP + BETAS * index + 0.015 * shocks(1) + 0.02 * shocks(12)
    returns += jumps(draw.poisson(own[0] * STEP, (days, 12)), *own[1:])
    returns += jumps(draw.poisson(common * STEP, (days, 1)), COMMON_MEANS, 0.005)
    debts = 90 * np.cumprod(1 + moving * (0.04 * STEP + GAMMAS * index + 0.03 * shocks(12)), axis=0)
    assets = np.full((days, 12), 100.0)
    for day in range(1, days):
        assets[day] = assets[day - 1] * (1 + returns[day]) + debts[day] - debts[day - 1]
    series = pd.DataFrame({"index": 100 * np.exp(index[:, 0].cumsum())}, dates)
    return pd.DataFrame(assets, dates, NAMES), series, pd.DataFrame(debts, dates, NAMES)


def test_own_and_common_jumps_are_recovered_beside_a_latent_factor():
    assets, series, _ = market()
    found = calibrate(assets, series, jumps=True).dynamics
    common, own = found.jumps
    # A bank has some 150 jumps of its own, and there are some 50 common ones.
    assert own.rate == pytest.approx([9] * 12, rel=0.35)
    assert [own.rate.mean(), own.mean.mean(), own.deviation.mean()] == pytest.approx([9, -0.004, 0.008], rel=0.1)
    assert common.common
    assert common.rate[0] == pytest.approx(3, abs=0.9)
    assert common.mean == pytest.approx(COMMON_MEANS, abs=0.0025)
    assert common.deviation.mean() == pytest.approx(0.005, rel=0.15)
    assert found.assets.betas[:, 0] == pytest.approx(BETAS, abs=0.006)
    assert found.assets.vol == pytest.approx([0.02] * 12, rel=0.1)
    assert found.assets.betas[:, 1] * found.factors.vol[1] == pytest.approx([0.015] * 12, rel=0.15)
    assert found.assets.drift.mean() == pytest.approx(0.08, abs=0.012)
    assert found.asset_vol == pytest.approx(assets.pct_change().std().to_numpy() / STEP**0.5, rel=0.02)


def test_without_jumps_none_is_found_and_the_loadings_stay():
    assets, series, _ = market(1500, (0, 0, 0), 0)
    found, plain = (calibrate(assets, series, jumps=jumps).dynamics for jumps in (True, False))
    assert not any(each.rate.any() for each in found.jumps)
    assert found.assets.vol == pytest.approx(plain.assets.vol, rel=0.005)
    assert found.assets.betas[:, 0] == pytest.approx(plain.assets.betas[:, 0])


def test_the_fit_is_the_peak_of_scipys_likelihood():
    assets, series, _ = market(1500, common=0)
    values, moves = (100 * np.diff(np.log(each.iloc[:, 0])) for each in (assets, series))

    def misfit(point):
        constant, beta, deviation, count, mean, size = point
        jumps = np.arange(12)[:, None]
        each = stats.norm.pdf(values, constant + beta * moves + jumps * mean, np.sqrt(deviation**2 + jumps * size**2))
        return -np.log((stats.poisson.pmf(jumps, abs(count)) * each).sum(axis=0)).sum()

    expected = optimize.minimize(misfit, [0, 0.05, 0.12, 0.025, -0.4, 0.8]).x
    fit = fit_jump_diffusion(values, np.column_stack([np.ones(len(moves)), moves]), STEP)
    found = [*fit.coefficients, fit.variance**0.5, fit.count, fit.mean, fit.jump_variance**0.5]
    assert found == pytest.approx(np.abs(expected) * np.sign(found), rel=1e-4)


@pytest.mark.parametrize("days", [260, 1500])
def test_rounding_does_not_move_the_fit(days):
    assets, series, debts = market(days, moving=True)
    fits = [calibrate(assets * unit, series / unit, (), True, debts * unit, True, True).dynamics for unit in (1, 1.1)]
    one, other = (
        np.concatenate([each.assets.vol, each.liabilities.vol, *(it.rate for it in each.jumps), each.jumps[1].mean])
        for each in fits
    )
    assert one == pytest.approx(other, rel=1e-11, abs=0)


@pytest.mark.parametrize(("every", "error"), [(1, 0.008), (30, 0.035)])
def test_moving_liabilities_are_recovered_from_days_and_from_months(every, error):
    assets, series, debts = market(own=(0, 0, 0), common=0, moving=True)
    reported = debts[::every].drop(debts.index[300:900], errors="ignore")
    found = calibrate(assets, series, (), False, reported, moving_liabilities=True).dynamics.liabilities
    assert found.betas[:, 0] == pytest.approx(GAMMAS, abs=error)
    assert found.vol == pytest.approx([0.03] * 12, rel=4 * error)
    assert found.drift.mean() == pytest.approx(0.04, abs=0.006)


def test_a_figure_repeated_until_the_next_accounts_counts_once():
    assets, series, debts = market(1500, moving=True)
    sparse, repeated = (
        calibrate(assets[10:], series, (), False, each, moving_liabilities=True).dynamics.liabilities
        for each in (debts[::30], debts[::30].reindex(debts.index[10:], method="ffill"))
    )
    assert [*repeated.vol, *repeated.betas[:, 0]] == pytest.approx([*sparse.vol, *sparse.betas[:, 0]])


def test_the_functions_table_goes_into_the_simulation_and_few_accounts_give_no_loadings():
    assets, series, debts = market(400, moving=True)
    debts = debts[::91].assign(B0=90.0)
    given = {"assets": assets, "series": series, "liabilities": debts, "jumps": True, "moving_liabilities": True}
    tables = {show: result("XLR_CASCADE_FIT", **given, show=show) for show in ("banks", "factors", "correlation")}
    banks, growth = tables["banks"], np.log(debts["B1"]).diff() / (91 * STEP) ** 0.5
    assert list(banks.loc["B1", ["liability_vol", "gamma_index"]]) == pytest.approx([growth.std(), 0])
    assert list(banks.loc["B0", ["liability_drift", "liability_vol"]]) == [0, 0]
    assert "B0 change fewer than 3 times" in banks.attrs["warnings"]
    assert "but no loadings" in banks.attrs["warnings"]
    tables["banks"] = banks.assign(assets=100, liabilities=90)
    claims = "lender,borrower,amount\nB0,B3,30\n"
    found = result("XLR_CASCADE", **tables, interbank=claims, factor="index", paths=100, show="banks")
    assert list(found["dtd"]) == pytest.approx(list(np.log(100 / 90) / banks["asset_vol"]))
    assert banks["jump_rate"].max() > 0
    with pytest.raises(InputError, match="moving_liabilities needs the history of liabilities"):
        result("XLR_CASCADE_FIT", assets=assets, series=series, moving_liabilities=True)
