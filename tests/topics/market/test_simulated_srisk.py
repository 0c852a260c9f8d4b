"""GJR-GARCH against the arch package, and the simulated LRMES against a closed form and a plain twin."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import stats

from tests.market_support import result
from xlrisk.errors import InputError
from xlrisk.models.dcc.gjr import GjrFit, _misfit, fit_gjr
from xlrisk.models.lrmes import Crisis, Fits, fit_pairs, kernels, simulate_losses
from xlrisk.models.lrmes.fits import Pair

GARCH, DCC = np.array([[4e-6, 0.02, 0.12, 0.88], [1e-5, 0.04, 0.08, 0.88]]), (0.04, 0.92)
TARGET = np.array([[1, 0.6], [0.6, 1]])


def walk(shocks, garch=GARCH, dcc=DCC, target=TARGET, variances=(1e-4, 2.5e-4), q=TARGET):
    """The log returns of market and bank from independent `shocks` (days × 2), and the state after them."""
    returns, variances = [], np.array(variances)
    for pair in shocks:
        scales = np.sqrt(np.diag(q))
        z = np.linalg.cholesky(q / np.outer(scales, scales)) @ pair
        returns.append(now := np.sqrt(variances) * z)
        variances = garch[:, 0] + (garch[:, 1] + garch[:, 2] * (now < 0)) * now**2 + garch[:, 3] * variances
        q = (1 - sum(dcc)) * target + dcc[0] * np.outer(z, z) + dcc[1] * q
    return np.array(returns), variances, q


SHOCKS = np.random.default_rng(6).normal(size=(3000, 2))
LOGS, LAST_VARIANCES, LAST_Q = walk(SHOCKS)
DAYS = pd.bdate_range("2012-01-02", periods=len(LOGS), name="date")
RETURNS = pd.DataFrame(np.expm1(LOGS), DAYS, ["Index", "Ash"])


def test_gjr_agrees_with_the_arch_package_and_ends_on_the_root_of_its_slopes():
    series = 100 * LOGS[:, 1]
    ours, square = fit_gjr(series), np.mean(series**2)
    theirs = arch_model(series, mean="Zero", p=1, o=1, q=1).fit(disp="off", backcast=square, tol=1e-12)
    assert ours.parameters == pytest.approx(theirs.params.to_numpy(), abs=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.loglikelihood, abs=1e-5)
    assert ours.variances[-1] == pytest.approx(theirs.forecast().variance.iloc[-1, 0], rel=1e-3)
    omega, alpha, gamma, beta = ours.parameters
    point = np.array([np.log(omega / square), alpha, alpha + gamma, beta / (1 - alpha - gamma / 2)])
    assert np.abs(_misfit(point, series / square**0.5)[1]).max() < 1e-11
    assert fit_gjr(series / 7).parameters[1:] == pytest.approx(ours.parameters[1:], rel=1e-9)


def test_the_fit_recovers_the_shocks_and_the_last_state():
    pair = fit_pairs(RETURNS[["Ash"]], RETURNS["Index"]).pairs["Ash"]
    assert pair.dcc[:2] == pytest.approx(DCC, abs=0.03)
    assert np.std(pair.shocks - SHOCKS[:, 1]) < 0.07
    variance, q_market, q_own, q_both = pair.states.iloc[-1]
    assert variance == pytest.approx(LAST_VARIANCES[1], rel=0.1)
    assert q_both / (q_market * q_own) ** 0.5 == pytest.approx(LAST_Q[0, 1] / np.diag(LAST_Q).prod() ** 0.5, abs=0.05)


def test_the_kernel_agrees_with_a_plain_twin_in_which_a_share_at_most_doubles():
    days, q = np.random.default_rng(1).integers(len(SHOCKS), size=(10, 150)), np.array([[1.2, 0.3], [0.3, 0.9]])
    for variance in (9e-4, 0.2):
        starts, dccs = np.array([[[variance, 1.2, 0.9, 0.3]]]), np.array([[*DCC, 1, 1, 0.6]])
        shocks = SHOCKS[:, 0].copy(), SHOCKS[None, :, 1].copy()
        model = kernels.Model(GARCH[0], GARCH[1:], dccs, *shocks, np.array([4e-4]), starts)
        counts, losses = kernels.crisis_losses(model, days, np.log(0.97))
        ends = np.expm1([walk(SHOCKS[path], variances=(4e-4, variance), q=q)[0].sum(axis=0) for path in days.T])
        gains = ends[ends[:, 0] < -0.03, 1]
        assert (gains.max() > 1) == (variance == 0.2)
        assert [counts[0], losses[0, 0]] == pytest.approx([len(gains), -gains.clip(max=1).sum()], rel=1e-10)


def test_standard_errors_cover_the_closed_form_of_constant_volatilities():
    normal = stats.norm.ppf((np.arange(120) + 0.5) / 120)
    common, own = (each.ravel() / normal.std() for each in np.meshgrid(normal, normal))
    days, (market, bank, rho) = pd.date_range("1990-01-01", periods=len(common)), (0.02, 0.025, 0.7)

    def steady(vol, shocks):
        return GjrFit(np.array([vol**2, 0, 0, 0]), 0.0, np.full(len(days) + 1, vol**2), shocks)

    pair = Pair(steady(bank, own), np.array([0, 0, 1, 1, rho]), own, pd.DataFrame([[bank**2, 1, 1, rho]], days[:1]))
    fits, edge = Fits(days, steady(market, common), {"Ash": pair}), np.log(0.9) / (market * 22**0.5)
    exact = 1 - np.exp(22 * bank**2 / 2) * stats.norm.cdf(edge - rho * bank * 22**0.5) / stats.norm.cdf(edge)
    runs = [simulate_losses(fits, days[-1:], np.array([[True]]), Crisis(), 5000, seed) for seed in range(40)]
    found = [each.estimate(lambda lrmes: lrmes[0, 0]) for each in runs]
    scores = np.array([(each.value - exact) / each.std_error for each in found])
    assert (np.abs(scores) < 2).mean() >= 0.9
    assert 0.7 < scores.std() < 1.3
    assert abs(scores.mean()) < 0.5
    assert runs[0].beta[0, 0] == pytest.approx(rho * bank / market)


def srisk(**changed):
    returns = RETURNS[-700:].assign(Late=(RETURNS["Ash"] + np.roll(LOGS[:, 0], 500))[-400:])
    caps = 100 * (1 + returns[["Ash", "Late"]]).cumprod()
    books = pd.DataFrame({"Ash": 4000.0, "Late": 3000.0}, DAYS[-700::60])
    given = {"returns": returns, "market_caps": caps, "liabilities": books, "market": "Index", "method": "garch"}
    return result("XLR_SRISK", **given | {"paths": 4000} | changed)


def test_srisk_and_its_error_follow_from_the_lrmes_and_the_last_date_is_the_same_in_every_table():
    found, history, system = srisk(), srisk(show="history"), srisk(show="system")
    banks = found[:-1]
    lacking = 0.08 * banks["liabilities"] - 0.92 * (1 - banks["lrmes"]) * banks["equity"]
    assert banks["srisk"].tolist() == pytest.approx(lacking.tolist())
    errors = 0.92 * banks["equity"] * banks["lrmes_std_error"]
    assert banks["srisk_std_error"].tolist() == pytest.approx(errors.tolist())
    assert errors.min() < found["srisk_std_error"]["System"] < errors.sum()
    assert history["lrmes"][-2:].tolist() == banks["lrmes"].tolist()
    assert system["srisk"].iloc[-1] == pytest.approx(lacking.sum())
    assert system["banks"].iloc[[0, -1]].tolist() == [1, 2]
    deeper, longer = (srisk(show="system", **each) for each in ({"crisis_fall": 0.12}, {"crisis_days": 40}))
    chances = [each["crisis_probability"].iloc[-1] for each in (deeper, system, longer)]
    assert chances[0] < chances[1] < chances[2]
    assert srisk(show="fits")["observations"].to_dict() == {"Ash": 700, "Late": 400, "Index": 700}


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"crisis_fall": 0.9}, "fewer than 20 of the 4,000 paths have a crisis"),
        ({"decline": 0.2}, "for garch, give crisis_fall"),
        ({"method": "beta", "crisis_days": 126}, "for beta, give decline"),
        ({"returns": RETURNS[::5]}, "needs daily"),
    ],
)
def test_bad_input(changed, message):
    with pytest.raises(InputError, match=message):
        srisk(**changed)
