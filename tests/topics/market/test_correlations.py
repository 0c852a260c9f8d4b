"""GARCH, DCC and EWMA, against published benchmarks, rmgarch, arch, pandas and plain NumPy."""

import json

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import stats

from tests.market_support import result
from xlrisk.errors import ConvergenceError, InputError
from xlrisk.models.dcc import correlations, fit_dcc, fit_garch, fit_standardised, garch, kernels

TARGET = np.array([[1, 0.6, 0.3], [0.6, 1, 0.4], [0.3, 0.4, 1]])


@pytest.fixture
def reference(shared):
    folder = shared / "reference/garch_dcc"
    return folder, json.loads((folder / "expected.json").read_text())["cases"]


def simulated(count=600, seed=1):
    """Returns as fractions, with a = 0.05, b = 0.9, alpha = 0.1 and beta = 0.85."""
    draw, q, variance, rows = np.random.default_rng(seed), TARGET, np.ones(3), []
    for _ in range(count):
        shock = np.linalg.cholesky(q) @ draw.normal(size=3) / np.sqrt(np.diag(q))
        rows.append(shock * np.sqrt(variance) / 100)
        q, variance = 0.05 * TARGET + 0.05 * np.outer(shock, shock) + 0.9 * q, 0.05 + (0.1 * shock**2 + 0.85) * variance
    return pd.DataFrame(rows, pd.bdate_range("2001-01-01", periods=count, name="date"), list("ABC"))


def test_garch_gives_the_benchmark_of_fiorentini_calzolari_and_panattoni(reference):
    folder, cases = reference
    found, tolerance = result("XLR_GARCH", returns=folder / "dem_gbp.csv"), cases["fcp"]["rel_tol"]
    expected = cases["fcp"]["coef"] + cases["fcp"]["se_qml"]
    assert found.iloc[0, :8].tolist() == pytest.approx(expected, rel=tolerance["same_initialisation"])


def test_the_second_stage_agrees_with_rmgarch(reference):
    folder, cases = reference
    expected, tolerance = cases["dcc_normal"]["expected"], cases["dcc_normal"]["tol"]
    given = {"returns": folder / "dji5_std_resid.csv", "standardised": True}
    found = result("XLR_DCC", **given)["value"]
    for name in "ab":
        assert found[name] == pytest.approx(
            expected["stage2"][f"dcc{name}1"], abs=tolerance["stage2_from_std_resid"][name]
        )
    scales = np.log(pd.read_csv(folder / "dji5_expected_sigma.csv")).to_numpy().sum()
    assert found["log_likelihood"] - scales == pytest.approx(
        expected["loglik"], abs=tolerance["loglik_at_given_params"]
    )
    for show, name in (("correlation", "Rlast"), ("forecast", "R1_forecast")):
        matrix = result("XLR_DCC", **given, show=show).to_numpy()
        assert matrix == pytest.approx(np.array(expected[name]), abs=tolerance["correlation_at_given_params"])


def test_both_stages_find_the_higher_of_boeings_two_peaks_as_pymgarch_does(reference):
    folder, cases = reference
    case = cases["dcc_normal"]
    margins = result("XLR_GARCH", returns=folder / "dji5.csv")
    assert margins.loc["BA"][:4].tolist() == pytest.approx(case["BA_has_two_local_maxima"]["arch"]["params"], rel=0.005)
    for stock in ("AA", "AXP", "BAC", "C"):  # rugarch starts its recursion a day later, and stops alpha + beta at 0.999
        theirs = [
            case["expected"]["marginal_coefs"][f"[{stock}].{name}"] for name in ("mu", "omega", "alpha1", "beta1")
        ]
        assert margins.loc[stock][:4].tolist() == pytest.approx(theirs, abs=0.002)
    found, theirs = result("XLR_DCC", returns=folder / "dji5.csv")["value"], case["pymgarch_0.6.0_full_fit_measured"]
    assert found["a"] == pytest.approx(theirs["params"]["alpha"], abs=0.001)
    assert found["b"] == pytest.approx(theirs["params"]["beta"], abs=0.01)
    assert found["log_likelihood"] > case["expected"]["loglik"]


def test_garch_agrees_with_arch():
    returns = 100 * simulated(2000)["A"].to_numpy()
    ours, theirs = fit_garch(returns), arch_model(returns).fit(backcast=returns.var(), disp="off")
    assert ours.parameters == pytest.approx(theirs.params.to_numpy(), abs=2e-4)
    assert ours.std_errors == pytest.approx(theirs.std_err.to_numpy(), rel=0.01)
    assert ours.volatility == pytest.approx(theirs.conditional_volatility, rel=1e-3)


def test_the_dcc_kernels_agree_with_plain_numpy_where_returns_are_missing():
    returns = simulated(300)
    returns = (returns / returns.std()).mask(np.random.default_rng(1).random(returns.shape) < 0.1)
    fit = fit_standardised(returns)
    target = q = fit.sample.target
    total, matrices = 0, []
    for row in returns.to_numpy():
        seen = ~np.isnan(row)
        matrices.append(q / np.sqrt(np.outer(np.diag(q), np.diag(q))))
        if seen.any():
            total += stats.multivariate_normal.logpdf(row[seen], cov=matrices[-1][np.ix_(seen, seen)])
        slopes = target[:, seen] @ np.linalg.inv(target[np.ix_(seen, seen)])
        expected = np.outer(slopes @ row[seen], slopes @ row[seen]) + target - slopes @ target[seen]
        q = (1 - fit.a - fit.b) * target + fit.a * expected + fit.b * q
    assert fit.a > 0.01
    assert fit.log_likelihood == pytest.approx(total, rel=1e-11)
    assert fit.correlations(range(300)) == pytest.approx(np.array(matrices), abs=1e-12)
    nearby = [
        kernels.log_likelihood(fit.sample, fit.a + da, fit.b + db) for da in (-1e-3, 0, 1e-3) for db in (-1e-3, 0, 1e-3)
    ]
    assert np.argmax(nearby) == 4


def test_known_parameters_are_recovered_though_one_bank_lists_late_and_one_fails():
    samples = [simulated(6000, seed) for seed in range(1, 9)]
    returns, complete = samples[0], result("XLR_DCC", returns=samples[0], show="correlation")
    for sample in samples:
        sample.iloc[:2000, 0], sample.iloc[4500:, 2] = np.nan, np.nan
    found, last = result("XLR_DCC", returns=returns), result("XLR_DCC", returns=returns, show="correlation")
    assert np.mean([[fit.a, fit.b] for fit in map(fit_dcc, samples)], axis=0) == pytest.approx([0.05, 0.9], abs=0.01)
    assert list(last.index) == list(last.columns) == ["A", "B"]
    assert last["A"]["B"] == pytest.approx(complete["A"]["B"], abs=0.03)
    assert "start late, and enter with their first value: A (2008-09-01)" in found.attrs["warnings"]
    assert result("XLR_DCC", returns=returns, show="history")["banks"].iloc[[0, 3000, -1]].tolist() == [2, 3, 2]


def test_percent_zeros_after_a_failure_holidays_and_order_change_nothing():
    returns = simulated()
    returns.iloc[500:, 2] = np.nan
    holiday = pd.DataFrame(0.0, pd.DatetimeIndex(["2001-06-02"], name="date"), list("ABC"))
    wiped_out = returns.copy()
    wiped_out.iloc[500, 2] = -1
    expected = result("XLR_DCC", returns=returns)["value"][["a", "b"]].tolist()
    for same in (
        100 * returns,
        returns.fillna(0),
        pd.concat([returns, holiday]),
        returns[::-1],
        wiped_out.fillna(0),
        returns.reset_index(drop=True),
        returns.astype(object).fillna("#N/A N/A"),
    ):
        assert result("XLR_DCC", returns=same)["value"][["a", "b"]].tolist() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda returns: returns[:30], "returns: A: the series is too short to fit: it has 30 returns"),
        (lambda returns: returns[["A"]], "at least two banks"),
        (lambda returns: (1 + returns).cumprod(), "A, B and C never fall; give returns"),
        (lambda returns: 0 * returns, "every return is 0"),
        (lambda returns: pd.concat([returns[["A"]][:300], returns[["B"]][300:]]), "A and B are too short to fit"),
        (lambda returns: returns.assign(C=returns["A"]), "returns of A and C are copies"),
        (
            lambda returns: returns.assign(C=returns["C"].where(returns.index.day_of_week == 0, 0)),
            "C: most returns are the",
        ),
        (lambda returns: returns.astype(object).assign(B=["#DIV/0!", *returns["B"][1:]]), "returns!C2.*#DIV/0!"),
        (lambda returns: returns.to_csv(header=False), "the first row must name the columns"),
    ],
)
def test_bad_returns(change, message):
    with pytest.raises(InputError, match=message):
        result("XLR_DCC", returns=change(simulated()))


@pytest.mark.parametrize(("stage", "message"), [(garch, "A: the GARCH fit"), (correlations, "The DCC fit")])
def test_a_search_that_stops_short_is_no_result(monkeypatch, stage, message):
    search = stage.minimize
    if stage is garch:
        monkeypatch.setattr("xlrisk.models.peaks._MOST_STEPS", 1)
    monkeypatch.setattr(
        stage, "minimize", lambda *given, **named: search(*given, **named | {"options": {"maxiter": 1}})
    )
    with pytest.raises(ConvergenceError, match=f"{message} did not converge"):
        result("XLR_DCC", returns=simulated(seed=7))


def test_ewma_follows_equation_5():
    returns = simulated(50)
    products = {
        (one, other): (returns[one] * returns[other]).ewm(alpha=0.06).mean() for one in "ABC" for other in "ABC"
    }
    found = result("XLR_EWMA", returns=returns)
    assert found.stack().to_dict() == pytest.approx({pair: each.iloc[-1] for pair, each in products.items()}, rel=1e-12)
    # By hand, with a decay of one half: A's variance is (4/4 + 1/2 + 9) / 1.75, and B's (4/2 + 1) / 1.5.
    late = "A,B\n2,\n-1,2\n3,-1\n"
    assert result("XLR_EWMA", returns=late, decay=0.5, show="volatility").iloc[-1].tolist() == [6**0.5, 2**0.5]
    assert result("XLR_EWMA", returns=late, decay=0.5, show="correlation")["A"]["B"] == pytest.approx(-4 / 31.5**0.5)
