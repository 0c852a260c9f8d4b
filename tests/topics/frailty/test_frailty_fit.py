"""XLR_FRAILTY_FIT against R's lme4, numerical likelihoods and panels with known parameters."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.special import ndtr, ndtri

from tests.market_support import result
from xlrisk.errors import InputError
from xlrisk.models.frailty import fit
from xlrisk.models.panel import Panel, Term

MODEL = "loss_rate L.loss_rate L.profit L.gdp"
TRUTH = {"L.loss_rate": 0.4, "L.profit": -0.5, "L.gdp": -3.0, "constant": -1.2}


def panel_of(banks, periods, rho=0.12, delta=0.3, seed=0):
    """Equations 6 and 7, and the systemic factor behind them."""
    draw = np.random.default_rng(seed)
    factor, gdp = draw.standard_normal(periods), draw.normal(0.03, 0.03, periods)
    profit, threshold, rows = draw.normal(0.1, 0.15, (periods, banks)), np.full(banks, -2.2), []
    for at in range(periods):
        shocks = np.sqrt(delta) * factor[at] + np.sqrt(1 - delta) * draw.standard_normal(banks)
        probits = (threshold - np.sqrt(rho) * shocks) / np.sqrt(1 - rho)
        rows += [(f"B{bank}", at + 1, rate, profit[at, bank], gdp[at]) for bank, rate in enumerate(ndtr(probits))]
        threshold = -1.2 + 0.4 * probits - 0.5 * profit[at] - 3 * gdp[at]
    return pd.DataFrame(rows, columns=["bank", "period", "loss_rate", "profit", "gdp"]), factor


def fitted(data, **settings):
    panel = Panel.from_frame(data)
    return fit(panel, *panel.names.model(MODEL), **{"winsorize": 0} | settings)


def shown(data, show="summary", model=MODEL, **settings):
    return result("XLR_FRAILTY_FIT", data=data, model=model, show=show, **settings)


@pytest.mark.parametrize(("case", "model"), [("produc", "rate gsp_growth"), ("sim", "rate x1 x2")])
def test_it_agrees_with_lme4(shared, case, model):
    reference = json.loads((shared / "reference/probit_mixed/expected.json").read_text())
    expected, data = reference["cases"][case], shared / "reference/probit_mixed" / reference["cases"][case]["data"]
    summary, terms, factor = (shown(data, show, model, winsorize=0) for show in ("summary", "coefficients", "factor"))
    found, rho = summary["value"], expected["derived"]["rho"]
    assert [found[name] for name in ("rho", "delta", "period_variance", "bank_variance")] == pytest.approx(
        [rho, expected["derived"]["delta"], expected["var_time"], expected["var_resid"]], rel=1e-6
    )
    assert found["log_likelihood"] == pytest.approx(expected["loglik_probit_scale"], abs=1e-8)
    terms = terms.rename(index={"constant": "(Intercept)"})
    assert dict(terms["probit_coef"]) == pytest.approx(expected["coef"], abs=1e-7)
    assert dict(terms["probit_std_error"]) == pytest.approx(expected["se"], rel=1e-6)
    assert dict(terms["coef"] / np.sqrt(1 - rho)) == pytest.approx(expected["coef"], abs=1e-7)
    assert dict(factor["period_effect"]) == pytest.approx(expected["time_effects"], abs=1e-7)
    assert list(factor["factor"] * -np.sqrt(expected["var_time"])) == pytest.approx(list(factor["period_effect"]), 1e-6)


def test_on_an_unbalanced_panel_it_is_the_peak_of_equation_10_by_quadrature():
    data = panel_of(6, 14)[0].sample(frac=0.85, random_state=1)
    found = fitted(data)
    sample, (nodes, weights) = found.sample, np.polynomial.hermite_e.hermegauss(150)

    def minus_log_likelihood(values):
        *coefficients, rho, delta = values
        total, spread = 0.0, np.sqrt(rho - rho * delta)
        for at in np.flatnonzero(sample.used.any(axis=0)):
            used = sample.used[:, at]
            gaps = np.sqrt(1 - rho) * sample.probits[used, at] - sample.drivers[used, at] @ coefficients
            densities = stats.norm.pdf((gaps[:, None] + np.sqrt(rho * delta) * nodes) / spread)
            total += np.log((densities * np.sqrt(1 - rho) / spread).prod(axis=0) @ weights / weights.sum())
        return -total

    ours = [*found.system.coefficients, found.system.rho, found.system.delta]
    assert -minus_log_likelihood(ours) == pytest.approx(found.system.log_likelihood, abs=1e-8)
    assert np.abs(optimize.approx_fprime(ours, minus_log_likelihood, 1e-8)).max() < 1e-3


def test_known_parameters_are_recovered_and_their_standard_errors_are_honest():
    fits = [fitted(panel_of(10, 200, seed=seed)[0]) for seed in range(120)]
    values = np.array([[*each.system.coefficients, each.system.rho, each.system.delta] for each in fits])
    errors = [[*f.estimate(f.system).std_errors, f.system.rho_std_error, f.system.delta_std_error] for f in fits]
    assert values.mean(axis=0) == pytest.approx([*TRUTH.values(), 0.12, 0.3], rel=0.05)
    assert np.mean(errors, axis=0) == pytest.approx(values.std(axis=0), rel=0.2)


def test_the_factor_and_the_fitted_rates_follow_the_truth():
    data, factor = panel_of(200, 30)
    found = shown(data, "factor", winsorize=0)
    assert np.corrcoef(found["factor"], factor[1:])[0, 1] > 0.95
    assert list(found["realised"]) == pytest.approx(list(data.groupby("period")["loss_rate"].mean()[1:]))
    assert found["fitted"].mean() == pytest.approx(found["realised"].mean(), rel=0.05)


def test_each_banks_own_parameters_are_recovered_without_its_own_luck_in_the_factor():
    rho, delta = np.linspace(0.08, 0.16, 12), np.array([0.0, 0.7, *[0.4] * 10])
    own = fitted(panel_of(12, 2500, rho, delta)[0]).own
    assert [each.rho for each in own] == pytest.approx(rho, rel=0.08)
    assert [each.delta for each in own] == pytest.approx(delta, abs=0.08)
    assert own[0].delta < 0.003
    assert np.mean([each.coefficients for each in own], axis=0) == pytest.approx(list(TRUTH.values()), rel=0.05)


def test_a_banks_standard_errors_are_honest():
    own = [each for seed in range(12) for each in fitted(panel_of(15, 150, delta=0.4, seed=seed)[0]).own]
    values = [[each.coefficients[1], each.rho, each.delta] for each in own]
    errors = [[each.coefficient_covariance[1, 1] ** 0.5, each.rho_std_error, each.delta_std_error] for each in own]
    assert np.mean(errors, axis=0) == pytest.approx(np.std(values, axis=0), rel=0.2)


def test_at_the_boundary_delta_is_exactly_zero_and_the_fit_is_least_squares():
    data = panel_of(20, 15, delta=0)[0]
    probits = ndtri(data["loss_rate"])
    data["loss_rate"] = ndtr(probits - probits.groupby(data["period"]).transform("mean") - 2)
    summary, terms = (shown(data, show, "loss_rate profit", winsorize=0) for show in ("summary", "coefficients"))
    line = stats.linregress(data["profit"], ndtri(data["loss_rate"]))
    assert list(summary.loc["delta"].fillna(-1)) == [0, -1]
    assert summary["value"]["delta_p_value"] == 1
    assert "delta is 0, its lower bound" in summary.attrs["warnings"]
    assert list(terms["probit_coef"]) == pytest.approx([line.slope, line.intercept])
    assert set(shown(data, "factor", "loss_rate profit")["factor"]) == {0}
    assert set(shown(data, "banks", "loss_rate profit")["delta"]) == {0}


def test_independent_banks_get_no_delta_of_their_own_by_chance():
    data = next(each for seed in range(20) if fitted(each := panel_of(20, 16, delta=0, seed=seed)[0]).system.delta)
    banks = shown(data, "banks", winsorize=0)
    assert list(banks["delta"]) == pytest.approx([fitted(data).system.delta] * 20)
    assert banks["delta"].max() < 0.05
    assert "every bank takes the system's" in banks.attrs["warnings"]


def test_only_the_banks_ratios_are_winsorised():
    data = panel_of(20, 25)[0]
    found, by_hand = fitted(data, winsorize=0.05), data.copy()
    by_hand["profit"] = data["profit"].clip(*data["profit"][data["period"] < 25].quantile([0.05, 0.95]))
    assert found.sample.winsorised == [Term("profit", lag=1)]
    assert found.system.coefficients == pytest.approx(fitted(by_hand).system.coefficients)
    assert found.sample.latest == pytest.approx(fitted(by_hand).sample.latest)


def test_the_forecast_uses_the_last_period_and_short_histories_take_the_systems_parameters():
    data = panel_of(8, 30)[0].assign(loans=lambda rows: np.where(rows["period"] == 30, 100, np.nan), capital_ratio=0.08)
    data = data[~((data["bank"] == "B0") & (data["period"] < 21)) & ~((data["bank"] == "B1") & (data["period"] > 28))]
    banks, system = (shown(data, show, winsorize=0) for show in ("forecast", "coefficients"))
    own = shown(data, "bank_coefficients", winsorize=0)
    last = data[data["period"] == 30].set_index("bank")
    for bank, coefficients in (("B0", system["coef"]), ("B2", own.loc["B2", "coef"])):
        drivers = [ndtri(last["loss_rate"][bank]), last["profit"][bank], last["gdp"][bank], 1]
        assert banks["expected_loss_rate"][bank] == pytest.approx(ndtr(coefficients.to_numpy() @ drivers))
    assert list(banks.loc["B0", ["parameters", "periods"]]) == ["system", 9]
    assert "B1" not in banks.index
    assert '"loans"' not in banks.attrs["warnings"]
    assert "B1: left out of the simulation, for lack of data in 30" in banks.attrs["warnings"]
    assert shown(data, "distribution", winsorize=0)["p50"]["rho"] == pytest.approx(
        shown(data, "banks", winsorize=0).query("parameters == 'own'")["rho"].median()
    )


def test_a_banks_weight_on_its_last_loss_rate_stays_between_zero_and_one():
    own = fitted(panel_of(60, 12)[0]).own
    held = [each for each in own if each.slopes[0] == 0]
    assert all(0 <= each.slopes[0] <= 1 for each in own)
    assert held
    assert all(np.isnan(each.coefficient_covariance[0, 0]) and each.rho_std_error > 0 for each in held)


@pytest.mark.parametrize(("floor", "stands_for", "fate"), [(0.0001, 0.0001, "set to 0.01%"), (0, np.nan, "left out")])
def test_write_backs_are_floored_or_dropped_and_counted(floor, stands_for, fate):
    data = panel_of(10, 20)[0]
    data.loc[[33, 77], "loss_rate"] = [0, -0.002]
    found = shown(data, floor=floor)
    data.loc[[33, 77], "loss_rate"] = stands_for
    assert list(found["value"]) == list(shown(data)["value"])
    assert f"zero or negative in 2 of 200 rows, which are {fate}" in found.attrs["warnings"]


def test_what_a_formula_leaves_of_zero_is_zero_and_a_tiny_rate_is_pointed_out():
    data, found = panel_of(10, 20)[0], {}
    for rate in (0, 0.1 + 0.2 - 0.3, 1e-9):
        data.loc[33, "loss_rate"] = rate
        found[rate] = shown(data)
    assert list(found[0.1 + 0.2 - 0.3]["value"]) == list(found[0]["value"])
    assert "far under 0.01% for B3 in 4" in found[1e-9].attrs["warnings"]


@pytest.mark.parametrize(
    ("change", "model", "message"),
    [
        (lambda data: data.assign(loss_rate=100 * data["loss_rate"]), MODEL, r"beyond 100% for B\d in \d"),
        (lambda data: data[data["bank"] == "B0"], MODEL, "one bank alone"),
        (lambda data: data[data["period"] < 4], MODEL, "too few rows"),
        (lambda data: data.assign(loss_rate=0.01), "loss_rate L.gdp", "no risk to estimate"),
        (lambda data: data.assign(loss_rate=data["gdp"] ** 2), "loss_rate L.gdp", "same unexplained losses"),
        (lambda data: data, "loss_rate L.proft", 'did you mean "profit"'),
        (lambda data: data, "loss_rate i.period", "absorb the systemic factor"),
        (lambda data: data, "loss_rate D.loss_rate", "cannot explain the loss rate"),
        (lambda data: data, "L.loss_rate gdp", "start with the loss rate itself"),
    ],
)
def test_bad_input(change, model, message):
    with pytest.raises(InputError, match=message):
        shown(change(panel_of(5, 20)[0]), model=model)


def test_it_runs_on_ecuador_with_the_npl_ratio_standing_in_for_the_loss_rate(shared):
    """statsmodels' mixed model is the reference for the fit. Loans and equity are from the balance sheets."""
    from statsmodels.regression.mixed_linear_model import MixedLM

    folder, model = shared / "data/ecuador", "npl_ratio L.npl_ratio L.roa"
    data = pd.read_csv(folder / "panel_monthly.csv").query("date <= '2025-09-30'")
    settings = {"annual": True, "winsorize": 0, "floor": 0}
    summary, banks = (shown(data, show, model, **settings) for show in ("summary", "banks"))
    rows = data[data["date"].str.endswith("09-30")].assign(year=lambda rows: rows["date"].str[:4].astype(int))
    rows["probit"] = ndtri(rows["npl_ratio"].where(rows["npl_ratio"].between(0, 1, "neither")))
    rows = rows.merge(rows.assign(year=rows["year"] + 1), on=["bank", "year"], suffixes=("", "_before"))
    rows = rows.dropna(subset=["probit", "probit_before", "roa_before"])
    drivers = rows[["probit_before", "roa_before"]].assign(constant=1.0)
    with pytest.warns(Warning, match="boundary"):  # it says so of any variance under 0.01
        other = MixedLM(rows["probit"], drivers, rows["year"]).fit(reml=False, method="powell")
    assert summary["value"]["observations"] == len(rows)
    assert summary["value"]["log_likelihood"] == pytest.approx(other.llf, abs=1e-4)
    assert "one month ahead" in shown(data, "banks", model, min_periods=999).attrs["warnings"]

    books = pd.read_csv(folder / "banks_2025q3.csv").set_index("panel_name")
    banks = banks.loc[books.index].assign(
        loans=books["gross_loans"], capital_ratio=books["equity"] / books["total_assets"]
    )
    banks = banks.rename_axis("bank")
    year, prolonged = (result("XLR_FRAILTY", banks=banks, years=years, paths=20_000)["value"] for years in (1, 3))
    assert 0 <= year["var"] < year["es"] < prolonged["es"] < 0.1 * books["gross_loans"].sum()
    assert result("XLR_FRAILTY", banks=banks, paths=20_000, show="banks")["covar"].gt(0).all()
