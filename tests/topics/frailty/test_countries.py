"""Several countries, against each one alone; and the annex on the sample, against pandas and SciPy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import integrate, stats

from tests.market_support import grid_of, result
from tests.topics.network.test_network_reports import tables_on
from xlrisk.errors import InputError
from xlrisk.models.frailty.lenders import loss_density
from xlrisk.tables.files import as_sheets
from xlrisk.topics.frailty import FRAILTY, example


def country(name, seed, rho):
    header, *rows = example.history({f"{name} {at}": (100 * at, 0.03 + at / 100, rho, 0.5) for at in range(1, 6)}, seed)
    return pd.DataFrame(rows, columns=header).assign(country=name)


NORTH, SOUTH = country("North", 1, 0.1), country("South", 2, 0.25).query("year < 2025")
NORTH = NORTH[(NORTH["bank"] != "North 1") | (NORTH["year"] > 2019)]
BOTH = pd.concat([NORTH, SOUTH, country("Isle", 3, 0.1).query("bank == 'Isle 1'")], ignore_index=True)


def fit(data, show, **more):
    return result("XLR_FRAILTY_FIT", data=data, model=example.MODEL, show=show, **more)


def run(data):
    settings = [["assumption", "value"], ["paths", 2000], ["model", example.MODEL]]
    return FRAILTY.run(as_sheets({"Loss history": grid_of("", data).rows, "Frailty assumptions": settings}))


@pytest.fixture(scope="module")
def report():
    return run(BOTH)


@pytest.mark.parametrize("show", ["summary", "coefficients", "factor", "forecast"])
def test_a_country_is_fitted_as_if_alone_up_to_its_own_last_year(show):
    found, alone = fit(BOTH, show, by="country"), fit(SOUTH, show).reset_index()
    own = found.reset_index().query("country == 'South'").drop(columns="country").reset_index(drop=True)
    pd.testing.assert_frame_equal(own, alone, check_dtype=False, rtol=1e-9)
    assert "Isle: Left out. data: one bank alone" in found.attrs["warnings"]


def test_a_country_is_simulated_as_if_alone(report):
    banks = fit(BOTH, "forecast", by="country").sample(frac=1, random_state=1)
    found = result("XLR_FRAILTY", banks=banks, by="country", paths=2000, show="banks")
    alone = result("XLR_FRAILTY", banks=banks[banks["country"] == "South"], paths=2000, show="banks")
    assert list(found.index) == list(banks.index)
    assert list(found["covar"][alone.index]) == list(alone["covar"])
    assert "which count as one system" in result("XLR_FRAILTY", banks=banks, paths=2000).attrs["warnings"]


def test_the_annex_has_each_countrys_fund_parameters_and_what_explains_them(report):
    _, prolonged, explained, covered, parameters, *_ = tables_on(report, "Frailty by country")
    banks = fit(BOTH, "forecast", by="country")
    summary, risks = (
        result("XLR_FRAILTY", banks=banks, by="country", years=3, paths=2000, show=show)
        for show in ("summary", "banks")
    )
    (var, es), loans = summary.loc["South", "value"][:2], banks.groupby("country")["loans"].transform("sum")
    means = risks.query("country == 'South'")[["failure_probability", "covar"]].mean()
    assert prolonged["South"][:5] == pytest.approx([var, var / loans["South 1"], es, *means])
    assert parameters["North"] == pytest.approx(
        [*fit(NORTH, "coefficients")["coef"], *fit(NORTH, "summary")["value"][:2]]
    )
    last = NORTH.query("year == 2025")["loans"]
    assert covered["North"] == pytest.approx([5, 5, 4, last.sum(), 1, last[1:].sum() / last.sum()])
    terms = banks[["capital_ratio", "delta", "rho"]].assign(c=stats.norm.ppf(banks["expected_loss_rate"]))
    expected = sm.OLS(risks["covar"] / loans, sm.add_constant(terms)).fit().params
    assert explained["rho"][2] == pytest.approx(expected["rho"])
    assert any("All other sheets treat their banks as one system" in warning for warning in report.warnings)


def test_the_sample_is_described_as_pandas_does(report):
    covered, variables, correlations, years, _ = tables_on(report, "Frailty sample")
    assert covered["System"][:3] == [11, 6, 10]
    rows = BOTH.assign(lagged=BOTH.groupby("bank")["gdp"].shift()).dropna()
    rates = rows["loss_rate"]
    assert variables["loss_rate"] == pytest.approx([rates.mean(), *rates.quantile([0.01, 0.25, 0.5, 0.75, 0.99])])
    assert correlations["loss_rate"][2:] == pytest.approx([rates.corr(rows["lagged"]), rates.corr(rows["loans"])])
    assert years["2001"] == pytest.approx([*BOTH.query("year == 2001")["loss_rate"].agg(["mean", "median"]), 10])


def test_the_density_has_the_mean_and_the_quantiles_of_equation_6():
    def density(rate):
        return loss_density(np.array(rate), 0.05, 0.2)

    highest = stats.norm.cdf((stats.norm.ppf(0.05) + 0.2**0.5 * stats.norm.ppf(0.99)) / 0.8**0.5)
    assert integrate.quad(density, 0, highest)[0] == pytest.approx(0.99)
    assert integrate.quad(lambda rate: rate * density(rate), 0, 1)[0] == pytest.approx(0.05)


def test_a_bank_in_two_countries_is_named_and_stops_only_the_annex():
    moved = BOTH.copy()
    moved.loc[2, "country"] = "South"
    with pytest.raises(InputError, match=r"data!H4.*an earlier row has this bank in another country"):
        fit(moved, "summary", by="country")
    [line] = run(moved).not_run
    assert line.startswith("Frailty by country: Loss history!H4")
