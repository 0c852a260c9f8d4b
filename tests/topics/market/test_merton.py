"""Asset values from equity, against R's DtD, Hull's example, SciPy and simulated banks."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from tests.market_support import result
from xlrisk.errors import ConvergenceError, InputError
from xlrisk.models.merton import fit_merton, rolling_merton


def call_value(assets, debt, vol):
    d = np.log(assets / debt) / vol + vol / 2
    return assets * stats.norm.cdf(d) - debt * stats.norm.cdf(d - vol)


def plain_assets(equity, debt, vol):
    low, high = equity + 0 * vol, equity + debt + 0 * vol
    for _ in range(64):
        middle = (low + high) / 2
        is_above = call_value(middle, debt, vol) > equity
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return low


def plain_likelihood(times, equity, debt, vol, drift=None):
    """Equation 4, for one volatility or a column of them, and at the best drift if none is given."""
    logs, steps = np.log(plain_assets(equity, debt, vol)), np.diff(times)
    log_drift = (logs[..., -1:] - logs[..., :1]) / steps.sum() if drift is None else drift - vol**2 / 2
    jacobian = logs + stats.norm.logcdf((logs - np.log(debt)) / vol + vol / 2)
    return (stats.norm.logpdf(np.diff(logs), log_drift * steps, vol * steps**0.5) - jacobian[..., 1:]).sum(axis=-1)


def simulated_bank(seed, count=60, vol=0.05):
    """Unevenly spaced times and equity, for a debt of 100 and a drift of 2%."""
    draw = np.random.default_rng(seed)
    steps = draw.uniform(0.002, 0.03, count)
    assets = 106 * np.exp(np.cumsum((0.02 - vol**2 / 2) * steps + vol * steps**0.5 * draw.normal(size=count)))
    return steps.cumsum(), call_value(assets, 100, vol)


def dated_bank(count=40):
    dates = pd.date_range("2020-01-31", periods=count, freq="ME", name="date")
    return pd.DataFrame({"equity": simulated_bank(1, count)[1], "debt": np.linspace(100, 120, count)}, dates)


@pytest.mark.parametrize("method", ["mle", "iterative"])
@pytest.mark.parametrize("case", ["dtd_example_sim", "bac_2008"])
def test_agrees_with_r_dtd(shared, case, method):
    folder = shared / "reference/merton"
    reference = json.loads((folder / "expected.json").read_text())
    expected, tolerance = reference["cases"][case][method], reference["tol"]
    found = result("XLR_MERTON", series=folder / f"{case}.csv", method=method)["value"]
    assert found["asset_vol"] == pytest.approx(expected["vol"], rel=tolerance["vol_rel"])
    assert found["asset_drift"] == pytest.approx(expected["mu"], abs=tolerance["mu_abs"])
    assert found["log_likelihood"] == pytest.approx(expected["loglik"], abs=tolerance["loglik_abs"])
    path = result("XLR_MERTON", series=folder / f"{case}.csv", method=method, show="assets")["asset_value"].tolist()
    theirs = pd.read_csv(folder / f"{case}_expected_assets.csv")[method].tolist()
    assert path == pytest.approx(theirs, rel=tolerance["asset_rel"])


def test_the_iterative_fit_settles_where_rounding_blurs_a_tiny_volatility():
    """Such calm equity is so far in the money that assets are equity plus debt."""
    times, draw = np.arange(16) / 250, np.random.default_rng(3)
    for equity in np.exp(draw.normal(0, 0.002, (30, 16)).cumsum(axis=1)):
        expected = np.diff(np.log1p(equity / 1000)).std() * 250**0.5
        assert fit_merton(times, equity, 1000, iterative=True).asset_vol == pytest.approx(expected, rel=1e-8)


def test_the_two_equations_give_hulls_example_24_3():
    one = result("XLR_MERTON", series="equity,equity_vol,debt,r,maturity\n3,0.8,10,0.05,1\n")["value"]
    banks = result("XLR_MERTON_BANKS", banks="bank,equity,equity_vol,debt,rate\nA,3,0.8,10,0.05\nB,0.01,2,100,-0.01\n")
    assert [round(one["asset_value"], 2), round(one["pd"], 3)] == [12.40, 0.127]
    assert [round(one["asset_vol"], 4), round(one["distance_to_default"], 4)] == [0.2123, 1.1408]
    assert banks.loc["A", ["assets", "pd"]].tolist() == one[["asset_value", "pd"]].tolist()
    assert call_value(banks["assets"], banks["debt"], banks["asset_vol"]).tolist() == pytest.approx([3, 0.01])


def test_the_fit_and_its_errors_agree_with_plain_scipy():
    times, equity = simulated_bank(5)
    fit = fit_merton(times, equity, 100)
    best = optimize.minimize_scalar(
        lambda vol: -plain_likelihood(times, equity, 100, vol), bounds=(0.01, 0.3), options={"xatol": 1e-10}
    )
    assert [fit.asset_vol, fit.log_likelihood] == pytest.approx([best.x, -best.fun], rel=1e-6)

    def figures(point):
        vol, drift = point
        assets = plain_assets(equity[-1], 100, vol)
        return np.array([vol, drift, assets, (np.log(assets / 100) + drift - vol**2 / 2) / vol])

    point = np.array([fit.asset_vol, fit.asset_drift])
    covariance = np.linalg.inv(-approx_hess(point, lambda each: plain_likelihood(times, equity, 100, *each), 1e-4))
    slopes = approx_fprime(point, figures, centered=True)
    assert [fit.asset_value, fit.distance_to_default] == pytest.approx(figures(point)[2:], rel=1e-10)
    assert fit.pd == pytest.approx(stats.norm.cdf(-figures(point)[3]))
    assert [fit.asset_vol_error, fit.asset_drift_error, fit.asset_value_error, fit.distance_to_default_error] == (
        pytest.approx(np.sqrt(np.diag(slopes @ covariance @ slopes.T)), rel=1e-3)
    )


def test_known_parameters_are_recovered_with_honest_errors():
    fits = [fit_merton(*simulated_bank(seed, 200), 100) for seed in range(300)]
    for name, truth in (("asset_vol", 0.05), ("asset_drift", 0.02)):
        scores = [(getattr(fit, name) - truth) / getattr(fit, f"{name}_error") for fit in fits]
        assert [np.mean(scores), np.std(scores)] == pytest.approx([0, 1], abs=0.2)


def test_the_rolling_fit_finds_the_highest_peak_for_firms_that_nearly_failed(shared):
    caps = pd.read_csv(shared / "data/us_market/market_caps.csv", index_col=0, parse_dates=True)
    caps, times = caps["2006":"2011"].resample("ME").last(), np.arange(72) / 12
    vols = np.geomspace(1e-4, 2, 120)[:, None]
    for firm, debt in (("AIG", 8e5), ("FNMA", 3e6), ("C", 1.8e6)):
        fit, equity = rolling_merton(times, caps[firm], debt), caps[firm].to_numpy()
        for last in range(23, 72, 2):
            window = slice(last - 23, last + 1)
            assert fit.log_likelihood[last] >= plain_likelihood(times[window], equity[window], debt, vols).max() - 1e-9


def test_the_rolling_fit_holds_debt_at_its_last_level_and_takes_months_ends():
    bank = dated_bank()
    daily = pd.concat([bank, bank.shift(-10, freq="D") * 1.5]).sort_index()
    rolling = result("XLR_MERTON_ROLLING", series=daily)
    assert list(rolling.index) == list(bank.index[23:].strftime("%Y-%m-%d"))
    single = result("XLR_MERTON", series=bank[6:30].assign(debt=bank["debt"].iloc[29]))
    for name in ("asset_value", "asset_vol", "distance_to_default"):
        assert rolling.iloc[6][[name, f"{name}_std_error"]].tolist() == pytest.approx(single.loc[name].tolist())


def test_dates_give_real_time_in_any_order_and_a_failed_banks_last_rows_are_left_out():
    bank = dated_bank()
    timed = bank.assign(time=(bank.index - bank.index[0]).days / 365.25).reset_index(drop=True)
    expected = result("XLR_MERTON", series=timed[:-2])["value"].tolist()
    for gone in (0, np.nan):
        bank.iloc[-2:] = gone
        found = result("XLR_MERTON", series=bank[::-1])
        assert found["value"].tolist() == pytest.approx(expected)
        assert "outside 2020-01-31 to 2023-02-28" in found.attrs["warnings"]


def test_a_fit_that_fails_is_no_result():
    with pytest.raises(ConvergenceError, match="series: The fit did not converge"):
        result("XLR_MERTON", series=dated_bank().assign(equity=5.0))
    assert not fit_merton(np.arange(20), np.full(20, 5), 100, must_converge=False).converged
    stale = dated_bank().assign(equity=[5.0] * 25 + list(range(6, 21)))
    found = result("XLR_MERTON_ROLLING", series=stale)
    assert found["asset_value"].isna().tolist()[:3] == [True, True, False]
    assert "did not converge, and is blank, for 2021-12-31 and 2022-01-31" in found.attrs["warnings"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda bank: bank[:5], "too short to fit: it has 5 dates"),
        (lambda bank: bank[:1], 'one row: add more dates, or a column "equity_vol"'),
        (lambda bank: bank.reset_index(drop=True), 'needs a column "date", or "time"'),
        (lambda bank: bank.assign(equity=bank["equity"].mask(bank.index.month == 6)), "series!B7.*blank"),
        (lambda bank: bank.assign(equity=bank["equity"].mask(bank.index.month == 6, 0)), "series!B7.*above zero"),
        (lambda bank: bank.assign(rate=2.5), "for 2.5 percent"),
        (lambda bank: pd.concat([bank, bank[-1:]]), "this date is also in row 41"),
    ],
)
def test_bad_series(change, message):
    with pytest.raises(InputError, match=message):
        result("XLR_MERTON", series=change(dated_bank()))
