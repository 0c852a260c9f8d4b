"""Fixed effects with AR(1) errors, against statsmodels' GLS and known parameters."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.linalg import block_diag

from tests.market_support import result
from xlrisk.errors import InputError

GRUNFELD = sm.datasets.grunfeld.load_pandas().data.astype({"year": int})


def fit(data, model="invest value capital", **changes):
    given = {"data": data, "model": model, "effects": "firm", "ar_period": "year"} | changes
    return result("XLR_DETERMINANTS", **given), result("XLR_DETERMINANTS", **given, show="summary")["value"]


def correlations(data, rho):
    return block_diag(*(rho ** np.abs(np.subtract.outer(*[rows.to_numpy()] * 2)) for _, rows in data["year"].groupby(
        data["firm"], sort=False
    )))  # fmt: skip


@pytest.mark.parametrize("dropped", [[], [3, 4, 25, 61, 62, 63, 100, 219]])
def test_it_is_gls_given_each_firms_first_row_even_across_gaps(dropped):
    data = GRUNFELD.drop(dropped)
    found, summary = fit(data.sample(frac=1, random_state=1))
    sigma, firms = correlations(data, summary["rho"]), pd.get_dummies(data["firm"], dtype=float).to_numpy()
    # Whitened by Cholesky's factor, a row is its surprise given the rows before it.
    whiten = np.linalg.inv(np.linalg.cholesky(sigma))[data["firm"].duplicated()]
    gls = sm.OLS(whiten @ data["invest"], whiten @ np.column_stack([data[["value", "capital"]], firms])).fit()
    expected = np.column_stack([gls.params, gls.bse, gls.pvalues])[:2]
    assert found[["coef", "std_error", "p_value"]][:2].to_numpy() == pytest.approx(expected, rel=1e-8, abs=0)
    assert summary["observations"] == len(data) - 11
    if not dropped:
        assert found["coef"]["constant"] == pytest.approx(gls.params[2:].mean())


def test_rho_is_where_prais_and_winstens_iteration_ends():
    names = ["invest", "value", "capital"]
    within, rho = GRUNFELD[names] - GRUNFELD.groupby("firm")[names].transform("mean"), 0.0
    for _ in range(40):
        left = sm.GLS(within["invest"], sm.add_constant(within[names[1:]]), correlations(GRUNFELD, rho)).fit().resid
        rho = 1 - (left.groupby(GRUNFELD["firm"]).diff() ** 2).sum() / (left**2).sum() / 2
    assert fit(GRUNFELD)[1]["rho"] == pytest.approx(rho, rel=1e-10)


def test_rounding_does_not_move_the_fit():
    nudged = GRUNFELD.assign(invest=GRUNFELD["invest"] * 3, value=GRUNFELD["value"] / 7)[::-1]
    assert fit(nudged)[0]["t"].to_numpy() == pytest.approx(fit(GRUNFELD)[0]["t"].to_numpy(), rel=1e-12)


@pytest.mark.parametrize("step", ["W-FRI", "BME"])
def test_known_parameters_are_recovered_from_weeks_and_months(step):
    draw, dates = np.random.default_rng(1), pd.date_range("2005-01-01", periods=200, freq=step)
    errors, x = draw.normal(size=(2, 200, 10))
    for at in range(1, 200):
        errors[at] += 0.7 * errors[at - 1]
    y = 2 * x + errors + 5 * np.arange(10)
    data = pd.DataFrame({"firm": np.tile(list("ABCDEFGHIJ"), 200), "year": dates.repeat(10), "x": x.ravel()})
    found, summary = fit(data.assign(y=y.ravel()).sample(frac=0.9, random_state=2), "y x")
    assert summary["rho"] == pytest.approx(0.7, abs=0.05)
    assert abs(found["coef"]["x"] - 2) < 3 * found["std_error"]["x"] < 0.07


@pytest.mark.parametrize(
    ("data", "changes", "message"),
    [
        (GRUNFELD, {"cluster": "firm"}, "argument ar_period: it needs one column as effects"),
        (GRUNFELD, {"ar_period": "yeer"}, 'no column "yeer"'),
        (pd.concat([GRUNFELD, GRUNFELD[:1]]), {}, "General Motors has two rows for one period"),
        (GRUNFELD.assign(invest=2 * GRUNFELD["value"]), {}, "explain the outcome exactly"),
    ],
)
def test_bad_input(data, changes, message):
    with pytest.raises(InputError, match=message):
        fit(data, **changes)
