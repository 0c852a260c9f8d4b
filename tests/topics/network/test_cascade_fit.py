"""XLR_CASCADE_FIT on series with known parameters, and on the asset values that XLR_MERTON extracts."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import ndtr

from tests.market_support import result
from xlrisk.errors import InputError

NAMES = [f"B{at}" for at in range(12)]
BETAS = np.column_stack([np.linspace(0.05, 0.3, 12), np.linspace(1, -1, 12), np.linspace(0.2, 0.4, 12)])


def market(days=5000, reversion=6.0):
    """An index, a spread and a hidden factor, and the assets that they move."""
    draw, step = np.random.default_rng(5), 1 / 365.25
    shocks = draw.multivariate_normal([0, 0, 0], [[1, -0.4, 0], [-0.4, 1, 0], [0, 0, 1]], days) * step**0.5
    spread = [0.01]
    for shock in shocks[1:, 1]:
        spread.append(spread[-1] + reversion * (0.015 - spread[-1]) * step + 0.01 * shock)
    moves = np.column_stack([0.05 * step + 0.2 * shocks[:, 0], np.diff(spread, prepend=0.01), 0.1 * shocks[:, 2]])
    returns = moves @ BETAS.T + 0.02 * step**0.5 * draw.standard_normal((days, 12))
    dates = pd.date_range("2010-01-01", periods=days, name="date")
    series = pd.DataFrame({"index": 100 * np.exp(moves[:, 0].cumsum()), "spread": spread}, dates)
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, NAMES), series


ASSETS, SERIES = market(300)


def shown(show="banks", **changes):
    return result("XLR_CASCADE_FIT", **{"assets": ASSETS, "series": SERIES, "spreads": "Spread"} | changes, show=show)


def test_known_parameters_are_recovered():
    assets, series = market()
    assets.iloc[:2000, 3] = np.nan
    banks, factors, correlation = (
        shown(show, assets=assets, series=series) for show in ("banks", "factors", "correlation")
    )
    assert list(factors["vol"][:2]) == pytest.approx([0.2, 0.01], rel=0.03)
    assert factors["reversion"]["spread"] == pytest.approx(6, abs=2.5)
    assert factors["long_run"]["spread"] == pytest.approx(0.015, abs=0.0015)
    assert list(correlation["index"]) == pytest.approx([1, -0.4, 0], abs=0.03)
    assert banks["beta_index"].to_numpy() == pytest.approx(BETAS[:, 0], abs=0.01)
    assert banks["beta_spread"].to_numpy() == pytest.approx(BETAS[:, 1], abs=0.2)
    assert list(banks["beta_latent"] * factors["vol"]["latent"]) == pytest.approx(0.1 * BETAS[:, 2], rel=0.08)
    assert list(banks["idiosyncratic_vol"]) == pytest.approx([0.02] * 12, rel=0.12)
    total = np.log(assets).diff().std() * 365.25**0.5
    assert list(banks["asset_vol"]) == pytest.approx(list(total), rel=0.02)


def test_loadings_are_statsmodels_least_squares_and_the_latent_factor_is_its_principal_component():
    returns, banks = np.log(ASSETS).diff()[1:], shown()
    moves = sm.add_constant(SERIES.assign(index=np.log(SERIES["index"])).diff()[1:])
    residuals = pd.DataFrame({bank: sm.OLS(returns[bank], moves).fit().resid for bank in NAMES})
    component = sm.PCA(residuals, 1, standardize=False, normalize=False)
    fit = sm.OLS(returns["B4"], moves.assign(latent=component.factors.iloc[:, 0])).fit()
    own = banks.loc["B4"]
    assert [own["beta_index"], own["beta_spread"], own["beta_latent"]] == pytest.approx(
        [*fit.params[1:3], abs(fit.params["latent"])]
    )
    assert [own["r_squared"], own["idiosyncratic_vol"]] == pytest.approx([fit.rsquared, (365.25 * fit.scale) ** 0.5])
    assert own["observed_r_squared"] == pytest.approx(sm.OLS(returns["B4"], moves).fit().rsquared)
    assert own["drift"] == pytest.approx(365.25 * fit.params["const"] + own["asset_vol"] ** 2 / 2)


def test_a_spread_without_clear_reversion_is_a_random_walk():
    assets, series = market(300, reversion=0)
    assert list(shown("factors", assets=assets, series=series).loc["spread", ["drift", "reversion"]]) == [0, 0]


def test_new_liabilities_are_no_return_and_a_bank_without_data_takes_the_mean():
    debts = pd.DataFrame(90.0, ASSETS.index[[0, 150]], NAMES)
    debts.iloc[1, 0] += 40
    grown = ASSETS.copy()
    grown.iloc[150:, 0] *= 1 + 40 / grown.iloc[150, 0]
    found = shown(assets=grown, liabilities=debts)
    assert list(found["asset_vol"]) == pytest.approx(list(shown()["asset_vol"]))
    assert list(found.loc["B0", ["assets", "liabilities"]]) == pytest.approx([grown.iloc[-1, 0], 130])
    grown.iloc[:-5, 0] = np.nan
    found = shown(assets=grown)
    assert found["beta_index"]["B0"] == pytest.approx(found["beta_index"][1:].mean())
    assert "B0: with under 20 returns" in found.attrs["warnings"]


def test_a_window_keeps_the_last_years():
    assert set(shown(window=0.25)["returns"]) == {91}


def test_from_share_prices_through_merton_to_a_cascade():
    values, true_vol = {}, shown()["asset_vol"]
    for bank in NAMES[:4]:
        assets, vol = ASSETS[bank], true_vol[bank]
        distance = np.log(assets / 92) / vol + vol / 2
        equity = pd.DataFrame({"equity": assets * ndtr(distance) - 92 * ndtr(distance - vol), "debt": 92})
        values[bank] = result("XLR_MERTON", series=equity, show="assets")["asset_value"]
    banks, factors, correlation = (
        shown(show, assets=pd.DataFrame(values)) for show in ("banks", "factors", "correlation")
    )
    assert list(banks["beta_index"]) == pytest.approx(list(shown()["beta_index"][:4]), rel=0.05)
    tables = {"banks": banks.assign(liabilities=0.94 * banks["assets"]), "factors": factors, "correlation": correlation}
    found = result(
        "XLR_CASCADE",
        **tables,
        interbank="lender,borrower,amount\nB0,B3,30\n",
        factor="index",
        trigger="hard",
        paths=1000,
    )
    assert found["value"]["systematic_fragility"] > found["std_error"]["systematic_fragility"] * 10
    assert found["value"]["systemic_fragility"] > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"series": SERIES[:10]}, "share 10 dates, and at least 21 are needed"),
        ({"series": SERIES.assign(index=SERIES["index"].pct_change())}, "index is not always above zero"),
        ({"series": SERIES.assign(peg=1.0)}, "peg does not move"),
        ({"spreads": "sprd"}, 'did you mean "spread"'),
        ({"assets": ASSETS.assign(B2=0.0)}, "asset values of B2 must be above zero"),
        ({"liabilities": ASSETS[NAMES[1:]]}, "has no column for B0"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        shown(**changes)
