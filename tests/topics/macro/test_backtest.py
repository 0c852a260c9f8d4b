"""Satellite models out of sample, the method auto, and the doubts that go with a figure."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

import xlrisk
from tests.support import exactly, table_of, write
from xlrisk.errors import InputError
from xlrisk.models.panel import Equation, Panel, Term
from xlrisk.models.panel.linear import joint_p_value
from xlrisk.models.panel.projection import explosive

MODEL = {"data": "panel.csv", "model": "model.csv", "macro": "macro.csv"}


@pytest.fixture
def economy(folder):
    """Ten banks over 16 years, whose NPLs fall with GDP and return to levels of their own."""
    draw = np.random.default_rng(1)
    gdp, levels, gaps, rows = draw.normal(0.03, 0.02, 16), draw.uniform(-4, -2, 10), np.zeros(10), []
    for year, growth in enumerate(gdp, 2010):
        gaps = 0.5 * gaps - 8 * (growth - 0.03) + draw.normal(0, 0.1, 10)
        rows += [(f"B{at}", year, 1 / (1 + np.exp(-each))) for at, each in enumerate(levels + gaps)]
    panel, macro = (
        pd.DataFrame(rows, columns=["bank", "date", "npl_ratio"]),
        pd.DataFrame({"date": range(2010, 2026), "gdp": gdp}),
    )
    panel.to_csv("panel.csv", index=False)
    macro.to_csv("macro.csv", index=False)
    write("model.csv", "equation,variable,lag,sign\nnpl_ratio,npl_ratio,1,\nnpl_ratio,gdp,0,negative\n")
    return panel, macro


@pytest.mark.parametrize("method", ["auto", "within", "system_gmm"])
def test_the_backtest_is_xlr_project_on_the_data_known_then(economy, method):
    panel, macro = economy
    errors = []
    for origin in range(2013, 2024):
        panel[panel.date <= origin].to_csv("known.csv", index=False)
        macro[macro.date.between(origin + 1, origin + 2)].to_csv("then.csv", index=False)
        found = table_of("XLR_PROJECT", **MODEL | {"data": "known.csv"}, scenarios="then.csv", method=method)
        errors += list(np.abs(found[found.year == 2].npl_ratio.to_numpy() - panel[panel.date == origin + 2].npl_ratio))
    record = table_of("XLR_BACKTEST", **MODEL).set_index("method")
    assert list(record.loc[method])[:3] == pytest.approx([np.mean(errors), np.median(errors), 110], rel=1e-9)
    changes = panel[panel.date >= 2013].groupby("bank").npl_ratio.diff(2).abs()
    assert record.median_error["no_change"] == exactly(changes.median())


def test_auto_finds_the_true_model_and_returns_banks_to_their_levels_once_that_is_proven(economy):
    write("then.csv", "date,gdp\n2026,0\n")
    found = table_of("XLR_PROJECT", **MODEL, scenarios="then.csv", method="auto", show="coefficients")
    assert found.equation[0] == "logit of npl_ratio"
    assert list(found.coef[:2]) == pytest.approx([0.5, -8], rel=0.25)
    record = table_of("XLR_BACKTEST", **MODEL).set_index("method").median_error
    assert record["auto"] < record["no_change"]
    first, *_, last = table_of("XLR_BACKTEST", **MODEL, show="origins").choice
    assert ("stays at today's level" in first, "own past level" in last) == (True, True)


def test_auto_takes_no_change_where_many_banks_only_share_their_luck(folder):
    draw = np.random.default_rng(3)
    gdp, luck = draw.normal(0.03, 0.02, 12), draw.normal(0, 0.2, 12).cumsum()
    ratios = 1 / (1 + np.exp(3 - luck - draw.normal(0, 0.02, (30, 12))))
    rows = [(f"B{bank}", 2014 + year, each, gdp[year]) for (bank, year), each in np.ndenumerate(ratios)]
    pd.DataFrame(rows, columns=["bank", "date", "npl_ratio", "gdp"]).to_csv("panel.csv", index=False)
    given = {
        "data": "panel.csv",
        "model": write("model.csv", "equation,variable,lag\nnpl_ratio,npl_ratio,1\nnpl_ratio,gdp,0\n"),
        "scenarios": write("then.csv", "date,gdp\n2026,-0.1\n"),
    }
    assert "no effect" not in table_of("XLR_PROJECT", **given, method="within").attrs["warnings"]
    found = table_of("XLR_PROJECT", **given, method="auto")
    assert "The data shows no effect of gdp" in found.attrs["warnings"]
    assert sorted(found.npl_ratio) == exactly(sorted(ratios[:, -1]))


def test_the_joint_test_is_driscoll_and_kraays_in_statsmodels(economy):
    data = economy[0].merge(economy[1]).sort_values(["date", "bank"]).assign(noise=lambda it: np.sin(it.date))
    design = pd.get_dummies(data[["gdp", "noise", "bank"]]).astype(float)
    settings = {"time": data.date.to_numpy() - 2010, "maxlags": 1, "use_correction": False}
    fit = OLS(data.npl_ratio, design).fit(cov_type="hac-groupsum", cov_kwds=settings)
    terms = [Term("gdp"), Term("noise")]
    found = joint_p_value(Panel.from_frame(data.rename(columns={"date": "year"})), Term("npl_ratio"), terms, terms)
    assert found == pytest.approx(stats.f.sf(fit.f_test("gdp = 0, noise = 0").fvalue, 2, 13))


def test_a_wrong_sign_and_a_short_history_are_said(economy):
    write("then.csv", "date,gdp\n2026,0\n")
    assert not table_of("XLR_PROJECT", **MODEL, scenarios="then.csv", method="auto").attrs["warnings"]
    write("model.csv", "equation,variable,lag,sign\nnpl_ratio,npl_ratio,1,\nnpl_ratio,gdp,0,+\n")
    assert "sign of gdp is not the one" in table_of("XLR_PROJECT", **MODEL, scenarios="then.csv").attrs["warnings"]
    economy[0].query("date > 2021").to_csv("panel.csv", index=False)
    with pytest.raises(InputError, match="needs 6 years"):
        table_of("XLR_BACKTEST", **MODEL)


@pytest.mark.parametrize(("feedback", "expected"), [(0.4, []), (0.6, ["a", "b"])])
def test_stable_equations_may_explode_together(feedback, expected):
    panel = Panel.from_frame(pd.DataFrame({"bank": "A", "year": [1, 2], "a": 0.1, "b": 0.1}))
    equations = [Equation(own, {Term(own, 1): 0.5, Term(other, 1): feedback}) for own, other in ("ab", "ba")]
    assert explosive(panel, equations) == expected


@pytest.mark.parametrize("term", ["0,growth", pytest.param("3,growth", marks=pytest.mark.slow)])
def test_auto_is_no_worse_than_no_change_on_ecuador_from_each_year_end_of_2010_to_2023(shared, folder, term):
    source = shared / "data/ecuador"
    panel, oil = (pd.read_csv(source / name) for name in ("panel_monthly.csv", "wti_monthly.csv"))
    panel, oil = (each[each.date.str[5:7].astype(int) % 3 == 0] for each in (panel[["bank", "date", "npl_ratio"]], oil))
    write("model.csv", f"equation,variable,lag,form\nnpl_ratio,npl_ratio,1,\nnpl_ratio,wti_usd,{term}\n")
    by_date, auto, same = panel.set_index(["date", "bank"]).npl_ratio, [], []
    for year in range(2010, 2024):
        end, target = f"{year}-12-31", f"{year + 2}-12-31"
        panel[panel.date <= end].to_csv("panel.csv", index=False)
        oil[oil.date <= end].to_csv("macro.csv", index=False)
        oil[oil.date.between(end, target)].to_csv("then.csv", index=False)
        found = table_of("XLR_PROJECT", **MODEL, scenarios="then.csv", method="auto").query("year == 2")
        errors = (found.set_index("bank").npl_ratio - by_date[target]).abs().dropna()
        auto, same = [*auto, *errors], [*same, *(by_date[end] - by_date[target]).abs()[errors.index]]
    assert len(auto) > 300
    assert np.median(auto) <= np.median(same)


@pytest.mark.slow
def test_ecuadors_explosive_model_reaches_no_capital_figure_and_auto_finds_no_effect(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(
        shutil.copytree(
            shared / "cases/macro/explosive-default-headline/input", tmp_path / "in", copy_function=shutil.copyfile
        )
    )
    (tmp_path / "in").chmod(0o700)
    given = {"data": "panel.csv", "model": "satellites.csv", "macro": "macro.csv", "scenarios": "macro_scenarios.csv"}
    table_of("XLR_PROJECT", **given).to_csv("paths.csv", index=False)
    with pytest.raises(InputError, match="explosive"):
        table_of("XLR_MACRO_CAR", banks="banks.csv", projections="paths.csv")
    write("assumptions.csv", "assumption,value\nbootstrap_paths,20\n")
    summary = " ".join(xlrisk.run(".").headline)
    assert "is explosive" in summary
    assert "Slump" not in summary
    write("assumptions.csv", "assumption,value\nbootstrap_paths,20\nsatellite_method,auto\n")
    figures = [line for line in xlrisk.run(".").headline if line.startswith(("Projected over", "By the method"))]
    assert ["The data shows no effect of wti_usd" in line for line in figures] == [True, True]


def test_a_recession_that_helps_is_said_next_to_each_figure(shared):
    figures = [
        line
        for line in xlrisk.run(shared / "cases/macro/recession-that-helps/in").headline
        if 'in "Recession"' in line and "CAR" in line
    ]
    assert len(figures) == 2
    assert all('NPLs are lower in "Recession" than in the baseline' in line for line in figures)
