"""GMM, panel and quantile regressions, against Stata, R and identities that hold exactly."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from tests.support import measures_of, reference, table_of, write
from xlrisk.errors import InputError, collect_warnings
from xlrisk.models.costress import QuantileRegression
from xlrisk.models.panel import Names, Panel, gmm

pytestmark = pytest.mark.usefixtures("folder")

# The cases that came from other programs, as xtabond2 would have them. Roodman's errors are without `small`.
AB = "n L(1/2).n w k, gmm(n, lag(2 4){0}) gmm(w, lag(1 3){0}) iv(k) robust"
COMMANDS = {
    "ab_a1_diff_onestep_stata": None,
    "ab_a2_diff_twostep_plm": "n L(1/2).n L(0/1).w L(0/2).(k ys) i.year, gmm(L.n) iv(L(0/1).w L(0/2).(k ys) i.year) "
    "nol two r",
    "bb_system_onestep_stata": "n L.n L(0/1).(w k) yr*, gmmstyle(L.(n w k)) ivstyle(yr*, equation(level)) robust",
    "ab_diff_twostep_stata": None,
    "ab_diff_onestep_plm": AB.format("") + " nolevel",
    "ab_diff_twostep_collapse_plm": AB.format(" collapse") + " nolevel twostep",
    "ab_system_twostep_pydynpd": AB.format("") + " twostep",
    "ab_fod_diff_twostep_pydynpd": AB.format("") + " nolevel twostep orthogonal",
    "sim_system_onestep_collapse_stata": None,
    "sim_system_twostep_collapse_stata": None,
    "sim_unbalanced_system_twostep_stata": None,
    "sim_fod_system_twostep_base_stata": None,
    "sim_fod_system_twostep_role_stata": None,
    "sim_fod_diff_onestep_endog_xtdpdgmm": "y L.y x w, gmm(y x, lag(2 3) c) gmm(w, lag(1 1) c) nol or robust",
    "sim_missing_system_twostep_stata": None,
}


@pytest.mark.parametrize("name", COMMANDS)
def test_gmm_agrees_with_stata_and_r(shared, name):
    folder, cases = reference(shared, "gmm")
    assert set(cases) == set(COMMANDS)
    case = cases[name]
    given = {"data": folder / case["data"], "command": COMMANDS[name] or case["command"]}
    expected, tolerance = dict(case["expected"]), case["abs_tol"]
    found = table_of("XLR_GMM", **given)[: len(expected["coef"])]
    assert list(found.coef) == pytest.approx(expected.pop("coef"), abs=tolerance["coef"], rel=0)
    assert list(found.std_error) == pytest.approx(expected.pop("se"), abs=tolerance["se"], rel=0)
    tests = table_of("XLR_GMM", **given, show="tests").set_index("measure")
    figures = tests.value.rename({"instruments": "n_instruments", "observations": "n_obs"}).to_dict()
    figures |= {"overid_df": tests.df.hansen, "ar1_p": tests.p_value.ar1, "ar2_p": tests.p_value.ar2}
    assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=tolerance["tests"], rel=0)


def test_small_gives_roodmans_printed_error_with_dummies_as_columns(shared):
    folder, cases = reference(shared, "gmm")
    data = pd.read_csv(folder / "abdata.csv")
    data.join(pd.get_dummies(data.year, prefix="yr", prefix_sep="", dtype=int)).to_csv("ab.csv", index=False)
    found = table_of("XLR_GMM", data="ab.csv", command=cases["bb_system_onestep_stata"]["command"])
    assert found.std_error[0] == pytest.approx(0.026569, abs=1e-6)  # Roodman (2009)
    assert list(found.term[[0, 1, 2, len(found) - 1]]) == ["L.n", "w", "L.w", "constant"]
    assert "Left out of the regression: yr1976 and yr1984" in found.attrs["warnings"]


def simulated(units=60, periods=8, own=0.5, seed=1, echo=0.0):
    draw = np.random.default_rng(seed)
    x, noise = draw.normal(size=(2, units, periods + 1))
    y, effect = np.zeros((units, periods + 1)), draw.normal(size=units)
    for at in range(1, periods + 1):
        y[:, at] = own * y[:, at - 1] + x[:, at] + effect + noise[:, at] + echo * noise[:, at - 1]
    index = pd.MultiIndex.from_product([range(units), range(1, periods + 1)], names=["id", "t"])
    return pd.DataFrame({"y": y[:, 1:].ravel(), "x": x[:, 1:].ravel()}, index).reset_index()


def fit(command, data=None):
    with collect_warnings():
        return gmm(Panel.from_frame(simulated() if data is None else data), command)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("gmm(y, lag(2 3)) iv(x)", "gmm(y, lag(2 3) eq(diff)) gmm(y, lag(1 1) eq(level)) iv(x)"),
        ("gmm(y, lag(2 .) collapse split) iv(x) twostep r", "gmmstyle( L.y , c )ivstyle (x) ///\n two robust nodiff"),
        ("gmm(L.y) iv(x, passthru) nol r", "gmm(L.y) gmm(x, lag(0 0) collapse) nol r"),
        ("gmm(L.y) iv(L2.x, mz eq(level)) r", "gmm(L.y) gmm(x, lag(2 2) collapse passthru eq(level)) r"),
        ("gmm(y x, lag(2 .)) nol r", "gmm(y x, lag(. 2) eq(l)) gmm(y x, lag(99 2)) nol r h(2)"),
        # xtabond2 takes today's difference for levels if the lags straddle 0, and else the one after the last lag.
        *(
            (
                f"gmm(L.y) gmm(x, lag({lags}) c)",
                f"gmm(L.y) gmm(x, lag({lags}) c eq(diff)) gmm(x, lag({level} {level}) c eq(level))",
            )
            for lags, level in (("0 2", 0), ("-1 1", 0), ("0 0", -1), ("-2 -1", -2))
        ),
        # Arellano and Bover (1995): with all instruments and no gaps, the transform makes no difference.
        ("gmm(L.y L.x) nol two r", "gmm(L.y L.x) nol two r orthogonal"),
    ],
)
def test_commands_that_mean_the_same(one, other):
    first, second = fit(f"y L.y x, {one}"), fit(f". xi: xtabond2 y l1.y x , {other}")
    assert first.coefficients == pytest.approx(second.coefficients, rel=1e-8)
    assert first.std_errors == pytest.approx(second.std_errors, rel=1e-8)


def test_gmm_with_only_standard_instruments_is_least_squares():
    data = simulated()
    data["lagged"] = data.groupby("id").y.shift()
    rows = data.dropna()
    expected = sm.OLS(rows.y, sm.add_constant(rows[["lagged", "x"]], prepend=False)).fit()
    found = fit("y L.y x, iv(L.y x, eq(level)) h(1) small")
    assert found.coefficients == pytest.approx(expected.params.to_numpy())
    assert found.std_errors == pytest.approx(expected.bse.to_numpy())
    assert found.p_values == pytest.approx(expected.pvalues.to_numpy(), rel=1e-6, abs=0)


def test_plain_errors_and_tests_match_the_robust_ones_where_errors_are_alike():
    data = simulated(units=8000, periods=6)
    for transform in ("", "orthogonal"):
        plain, robust = (fit(f"y L.y x, gmm(L.y) iv(x) nol {transform} {errors}", data) for errors in ("", "robust"))
        assert plain.std_errors == pytest.approx(robust.std_errors, rel=0.05)
        assert plain.statistics["ar2"].value == pytest.approx(robust.statistics["ar2"].value, rel=0.05)


def test_units_and_the_order_of_rows_change_nothing():
    data, command = simulated(), "y L.y x, gmm(L.y) iv(x) twostep robust orthogonal"
    other = fit(command, data.assign(x=data.x * 1e9).sample(frac=1, random_state=1))
    assert other.coefficients * [1, 1e9, 1] == pytest.approx(fit(command, data).coefficients, rel=1e-8)


@pytest.mark.parametrize(
    ("data", "options", "doubt"),
    [
        ({"units": 12}, "gmm(L.y) iv(x) robust", "too many instruments: 29 for 12 units"),
        ({"units": 900, "echo": 0.9}, "gmm(L.y, c) iv(x) nol robust", "fails the AR(2) test"),
        ({"units": 900}, "gmm(L.y, c) iv(x L.y) nol robust", "fails the Hansen test"),
        ({"units": 900}, "gmm(L.y, c) iv(x L.y) nol", "fails the Sargan test"),
        ({"own": 1.2}, "gmm(L.y, c) iv(x) nol robust", "is explosive"),
        ({}, "gmm(L.y, c) iv(x) nol twostep", "add the option robust"),
    ],
)
def test_doubts_are_said_in_plain_words(data, options, doubt):
    simulated(**data).to_csv("data.csv", index=False)
    assert doubt in table_of("XLR_GMM", data="data.csv", command=f"y L.y x, {options}").attrs["warnings"]
    simulated().to_csv("data.csv", index=False)
    assert not table_of("XLR_GMM", data="data.csv", command="y L.y x, gmm(L.y, c) iv(x) nol r").attrs["warnings"]


def test_a_macro_variable_beside_period_dummies_is_pointed_out():
    simulated().assign(gdp=lambda data: np.sin(data.t)).to_csv("data.csv", index=False)
    found = table_of("XLR_PANEL", data="data.csv", model="y x gdp i.t", method="within")
    assert "The effect of gdp, the same for all units, cannot be told" in found.attrs["warnings"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("y L.y x, gmm(L.y) iv(x) pca", 'option "pca" is not supported'),
        ("y L.y x, gmm(L.y) iv(x) cluster(x)", r"cluster\(x\) is not supported"),
        ("y L.y x, gmm(L.y, orthogonal) iv(x)", r'option "orthogonal" of gmm\(\) is not supported'),
        ("y L.y x in 1/9, gmm(L.y)", 'qualifier "in"'),
        ("y L.y x [aw=x], gmm(L.y)", "weights are not supported"),
        ("xtdpdgmm y L.y x, gmm(y)", '"xtdpdgmm" is not supported'),
        ("y L.y c.x#c.x, gmm(L.y)", "interactions"),
        ("y L.y z, gmm(L.y)", 'argument command: "z" is not a column'),
        ("y L.y x, gmm(L.y", "brackets"),
        ("y L.y x, gmm(y, lag(2))", "two numbers"),
        ("y L.y x, gmm(y) h(4)", "1, 2 or 3"),
        ("y L.y x, iv(x) nol", "too few to identify 2 coefficients"),
        ("y L9.y x, gmm(y)", "no row has all the variables"),
        ("y y x, gmm(y)", "both the dependent variable and a regressor"),
    ],
)
def test_what_gmm_lacks_is_refused_by_name(command, message):
    simulated().to_csv("data.csv", index=False)
    with pytest.raises(InputError, match=message):
        table_of("XLR_GMM", data="data.csv", command=command)


def test_lists_of_terms():
    names = Names(["a", "b1", "b2", "l.x", "Real GDP"], "t", ["1", "2"])
    terms = names.terms("L(1 3).(a b*) LD.a L.L2.a F.a a-b2 l.x G.real_gdp i.t")
    expected = "L.a;L3.a;L.b1;L3.b1;L.b2;L3.b2;LD.a;L3.a;F.a;a;b1;b2;l.x;G.Real GDP;1.t;2.t"
    assert ";".join(map(str, terms)) == expected


@pytest.mark.parametrize("method", ["hausman_taylor", "within", "pooled"])
def test_panel_estimators_agree_with_plm(shared, method):
    folder, cases = reference(shared, "hausman_taylor")
    case = cases["wages"]
    model = " ".join(["lwage", *(term for term in case[method]["coef"] if term != "(Intercept)")])
    given = {"data": folder / "wages.csv", "model": model, "method": method}
    given["endogenous"] = " ".join(case["varying_endog"] + case["invariant_endog"])
    for key, column, robust in (("coef", "coef", 0), ("se", "std_error", 0), ("se_cluster_id_HC0", "std_error", 1)):
        found = table_of("XLR_PANEL", **given, robust=robust).replace("constant", "(Intercept)").set_index("term")
        expected = case[method].get(key, {})
        assert {term: found[column][term] for term in expected} == pytest.approx(expected, rel=1e-6)
    if method == "hausman_taylor":
        assert measures_of("XLR_PANEL", **given, show="summary")["theta"] == pytest.approx(case[method]["theta"])


def test_hausman_taylor_on_an_unbalanced_panel_agrees_with_plms_pht(shared):
    data = pd.read_csv(shared / "reference/hausman_taylor/wages.csv")
    data[((data.id * 7 + data.t * 3) % 11 > 1) & ((data.id % 5 > 0) | (data.t < 5))].to_csv("data.csv", index=False)
    given = {"model": "lwage wks-ed", "endogenous": "wks married union exp exp2 ed"}
    found = table_of("XLR_PANEL", data="data.csv", method="hausman_taylor", **given).set_index("term")
    assert list(found.coef[["south", "ed", "constant"]]) == pytest.approx([0.0407089541, 0.1416193454, 2.8302596963])
    assert found.std_error["ed"] == pytest.approx(0.02238929177)


def test_within_is_least_squares_with_a_dummy_for_each_unit():
    data = simulated(units=6).drop([3, 20, 21]).assign(size=lambda data: 0.1 * data.id)
    data.to_csv("data.csv", index=False)
    rows = data.merge(data.assign(t=data.t + 1)[["id", "t", "y"]], on=["id", "t"], suffixes=("", "_before"))
    expected = sm.OLS(rows.y, rows[["y_before", "x"]].join(pd.get_dummies(rows.id, dtype=float))).fit()
    found = table_of("XLR_PANEL", data="data.csv", model="y L.y size x", method="within")
    assert list(found.term) == ["L.y", "x", "constant"]
    assert (
        pytest.approx(np.array([expected.params, expected.bse, expected.pvalues])[:, :2])
        == found.iloc[:2, 1:].to_numpy().T
    )
    assert "Left out of the regression: size" in found.attrs["warnings"]


DATINGS = {
    "quarters": lambda t: f"{2019 + t // 4} Q{t % 4 + 1}",
    "coded quarters": lambda t: f"{2019 + t // 4}{t % 4 + 1}",
    "coded months": lambda t: f"{2019 + (t + 6) // 12}{(t + 6) % 12 + 1:02d}",
    "month ends": lambda t: (pd.Timestamp("2019-12-31") + pd.offsets.MonthEnd(t)).strftime("%d/%m/%Y"),
    "serial numbers": lambda t: (
        (pd.Timestamp("2019-12-31") + pd.offsets.QuarterEnd(t) - pd.Timestamp("1899-12-30")).days
    ),
    "years": lambda t: 2000 + t,
}


@pytest.mark.parametrize("dating", DATINGS)
def test_periods_may_be_written_in_many_ways(dating):
    data, given = simulated(units=5).drop([3, 20]), {"model": "y L.y x", "method": "pooled"}
    data.to_csv("plain.csv", index=False)
    data.assign(t=data.t.map(DATINGS[dating]))[::-1].to_csv("dated.csv", index=False)
    plain, dated = (table_of("XLR_PANEL", data=file, **given) for file in ("plain.csv", "dated.csv"))
    assert list(dated.coef) == pytest.approx(list(plain.coef))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,2020,1,2\nA,2020,2,3", "line 3, cell B3.*also in row 2"),
        ("A,2020,1,2\nA,,2,3", "cell B3.*blank"),
        ("A,2020,1,2\nA,2021,2,#REF!", "cell D3.*#REF!"),
        ("A,2020,1,2\nA,2021,2,high", "cell D3.*not a number"),
        (
            "".join(f"A,{2020 + t // 4}Q{t % 4 + 1},1,2\n" for t in range(8)) + "B,2020-05,1,2",
            "cell B10.*falls between",
        ),
        ("A,1990,1,2\nA,1995,1,2\nA,2000,1,2", "60 months apart"),
    ],
)
def test_bad_panels(rows, message):
    with pytest.raises(InputError, match=message):
        table_of("XLR_PANEL", data=write("data.csv", f"bank,date,y,x\n{rows}\n"), model="y x", method="pooled")


@pytest.mark.parametrize("mark", ["", ".", "NA"])
def test_a_missing_value_is_never_zero(mark):
    write("data.csv", f"bank,year,y,x\nA,2020,3,1\nA,2021,5,2\nA,2022,99,{mark}\nA,2023,9,4\n")
    found = table_of("XLR_PANEL", data="data.csv", model="y x", method="pooled")
    assert list(found.coef) == pytest.approx([2, 1])
    assert 'cell D4: "x" is missing in 1 of 4 rows' in found.attrs["warnings"]


@pytest.mark.parametrize("name", ["engel", "barro"])
def test_quantile_regression_agrees_with_rs_quantreg(shared, name):
    folder, cases = reference(shared, "quantile")
    case = cases[name]
    for each in case["fits"]:
        given = {"data": folder / case["data"], "model": " ".join([case["y"], *case["x"]]), "quantile": each["tau"]}
        found = table_of("XLR_QUANTREG", **given).replace("constant", "(Intercept)").set_index("term")
        assert found.coef.to_dict() == pytest.approx(each["coef"], rel=1e-6)
        assert found.std_error.to_dict() == pytest.approx(each["se_nid"], rel=1e-4)  # R narrows each gap by 1.5e-8
        summary = measures_of("XLR_QUANTREG", **given, show="summary")
        assert summary["objective"] == pytest.approx(each["objective"], rel=1e-9)


@pytest.mark.parametrize("has_ties", [False, True])
def test_refits_are_as_good_as_a_linear_programmes(has_ties):
    draw = np.random.default_rng(5)
    x, y = np.column_stack([draw.normal(size=(80, 3)), np.ones(80)]), draw.normal(size=80)
    x, y = (x.round(), y.round()) if has_ties else (x, y)
    weightings = draw.poisson(1, (25, 80)).astype(float)
    for weights, found in zip(weightings, QuantileRegression(x, y, 0.8).refit(weightings), strict=True):
        costs, bounds = np.r_[np.zeros(4), 0.8 * weights, 0.2 * weights], [(None, None)] * 4 + [(0, None)] * 160
        best = optimize.linprog(costs, A_eq=np.hstack([x, np.eye(80), -np.eye(80)]), b_eq=y, bounds=bounds)
        residuals = y - x @ found
        assert weights @ (residuals * (0.8 - (residuals < 0))) == pytest.approx(best.fun, rel=1e-7)


def test_bootstrap_errors_are_seeded():
    simulated().to_csv("data.csv", index=False)
    one, same, other = (
        list(table_of("XLR_QUANTREG", data="data.csv", model=model, paths=50, seed=seed).std_error)
        for model, seed in (("y x", 1), ("y ~ x", 1), ("y x", 2))
    )
    assert one == same != other
    with pytest.raises(InputError, match="the rows have no periods"):
        table_of("XLR_QUANTREG", data="data.csv", model="y L.x")


def test_bootstrap_errors_are_on_average_those_of_the_theory():
    errors = [
        np.sqrt(np.diag(QuantileRegression(np.column_stack([x, x**0]), x + noise).bootstrap_covariance(100)))
        for x, noise in np.random.default_rng(2).normal(size=(40, 2, 1000))
    ]
    expected = np.sqrt(0.9 * 0.1 / 1000) / stats.norm.pdf(stats.norm.ppf(0.9))
    assert np.mean(errors, axis=0) == pytest.approx([expected] * 2, rel=0.1)


def test_copies_of_a_row_add_nothing_when_whole_periods_are_resampled():
    x, y = np.random.default_rng(3).normal(size=(2, 101))
    x, periods = np.column_stack([x, x**0]), np.repeat(np.arange(101), 5)
    copied = QuantileRegression(x[periods], y[periods]).bootstrap_covariance(100, 1, periods)
    assert copied == pytest.approx(QuantileRegression(x, y).bootstrap_covariance(100, 1), rel=1e-6)


@pytest.mark.parametrize("order", ["date bank npl_ratio x", "x npl_ratio date bank", "npl_ratio bank x date"])
def test_bank_and_date_are_found_by_name_and_a_regression_takes_any_unit(order):
    data = simulated(units=5).rename(columns={"id": "bank", "t": "date", "y": "npl_ratio"})
    data.to_csv("plain.csv", index=False)
    data[order.split()].to_csv("moved.csv", index=False)
    given = {"model": "npl_ratio L.npl_ratio x", "method": "within"}
    assert table_of("XLR_PANEL", data="moved.csv", **given).equals(table_of("XLR_PANEL", data="plain.csv", **given))
