"""From scenario to capital, and CoStress: by hand, against statsmodels, and in the report."""

import csv
import shutil
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, logit

from tests.support import edit, exactly, measures_of, table_of, write
from tests.topics.stress_test.test_report import assume, column, report, text, values
from xlrisk.catalogue import CATALOGUE, call
from xlrisk.errors import InputError, collect_warnings
from xlrisk.models.macro import CreditPath, average_book, bank_books, baseline_spreads, capital_path
from xlrisk.models.sensitivity import Banks, Rules, baseline
from xlrisk.runs.everything import run_all
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import as_sheets
from xlrisk.topics.stress_test import example

PROJECT = {"data": "panel.csv", "model": "satellites.csv", "scenarios": "macro_scenarios.csv", "macro": "macro.csv"}
TESTS = ("Satellite models", "Macro scenarios", "CoStress", "Conditional VaR")


@pytest.fixture
def typed(folder):
    """For the three banks: npl = 0.02 + 0.5 L.npl − 0.4 L.gdp + 0.1 growth, and growth = 0.02 + 2 gdp."""
    write(
        "panel.csv",
        "bank,year,npl_ratio,credit_growth\n"
        "A,2024,0.06,0.1\nA,2025,0.08,0.1\nB,2024,0.1,0\nB,2025,0.1,0\nC,2024,0.2,0\nC,2025,0.2,0\n",
    )
    write("macro.csv", "year,gdp\n2023,0.03\n2024,0.04\n2025,0.05\n")
    write(
        "satellites.csv",
        "equation,variable,lag,coefficient\nnpl_ratio,npl_ratio,1,0.5\nnpl_ratio,GDP,1,-0.4\n"
        "npl_ratio,credit_growth,0,0.1\nnpl_ratio,constant,,0.02\ncredit_growth,gdp,0,2\ncredit_growth,constant,,0.02\n",
    )
    write(
        "macro_scenarios.csv", "scenario,date,gdp\nBust,2027,0\nBust,2026,-6%\nBaseline,2026,0.04\nBaseline,2027,0.04\n"
    )


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    for name, rows in example.tables().items():
        with (folder / f"{name.lower().replace(' ', '_')}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder


def test_a_projection_by_hand(typed):
    found = table_of("XLR_PROJECT", **PROJECT)
    first = 0.02 + 0.5 * 0.08 - 0.4 * 0.05 + 0.1 * -0.1
    second = 0.02 + 0.5 * first + 0.4 * 0.06 + 0.1 * 0.02
    assert found[:2].to_numpy().tolist() == exactly(
        [
            ["A", "Bust", "2026", 1, first, -0.1, first / 0.08 - 1],
            ["A", "Bust", "2027", 2, second, 0.02, second / 0.08 - 1],
        ]
    )
    assert not found.attrs["warnings"]
    common = table_of("XLR_PROJECT", **PROJECT, common_rise=True)
    assert list(common.npl_increase[[0, 2, 4]]) == exactly([(0.03 + 0.04 + 0.09) / 0.38 - 1] * 3)


def test_without_a_constant_each_bank_keeps_its_mean_residual(typed):
    edit("satellites", "npl_ratio,constant,,0.02\n", "")
    effect = 0.08 - (0.5 * 0.06 - 0.4 * 0.04 + 0.1 * 0.1)
    assert table_of("XLR_PROJECT", **PROJECT, show="effects").npl_ratio[0] == exactly(effect)
    assert table_of("XLR_PROJECT", **PROJECT).npl_ratio[0] == exactly(effect + 0.5 * 0.08 - 0.4 * 0.05 - 0.01)


def test_amounts_give_the_ratio_and_the_growth(typed):
    write("panel.csv", "bank,year,loans,npl\nA,2024,100,6\nA,2025,110,8.8\n")
    write(
        "satellites.csv",
        "equation,term,coef\nnpl_ratio,L.npl_ratio,0.5\nnpl_ratio,L.credit_growth,0.2\nnpl_ratio,_cons,0\n",
    )
    write("macro_scenarios.csv", "scenario,date,credit_growth\nBaseline,2026,0.3\nBaseline,2027,0\n")
    assert list(table_of("XLR_PROJECT", **PROJECT).npl_ratio) == exactly([0.06, 0.09])


@pytest.mark.parametrize(
    ("file", "old", "new", "doubt"),
    [
        ("satellites", "npl_ratio,1,0.5", "npl_ratio,1,1.1", "is explosive"),
        ("satellites", "GDP,1,-0.4", "GDP,1,-4", "held at the end of its possible range"),
        ("macro_scenarios", "0.04\nBaseline,2027,0.04", "4\nBaseline,2027,4", "Check that both are in one unit"),
        ("macro_scenarios", "Bust,2027", "Bust,2025,1\nBust,2027", "rows up to 2025 are not used"),
        ("panel", "A,2025,0.08", "A,2025,0.0001", "NPL ratio of A is under 0.2% today"),
        ("panel", "C,2025,0.2,0\n", "", "lacks the latest values of C"),
    ],
)
def test_doubtful_projections(typed, file, old, new, doubt):
    edit(file, old, new)
    assert doubt in table_of("XLR_PROJECT", **PROJECT).attrs["warnings"]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("satellites", "GDP,1,-0.4", "GDP,1,", "cell D3.*all of an equation's coefficients"),
        ("satellites", "GDP,1,", "GDP,,", "cell C3.*blank"),
        ("satellites", "GDP,1,", "GPD,1,", 'cell B3: "GPD" is not a column.*did you mean "gdp"'),
        ("satellites", "npl_ratio,1,0.5", "npl_ratio,0,0.5", "needs a lag of 1 or more"),
        ("satellites", "credit_growth,gdp", "credit_growth,npl_ratio", "depend on each other"),
        ("macro_scenarios", "Bust,2027,0\n", "", '"Bust" has no row for 2027'),
        ("macro_scenarios", "2027,0\n", "2027,\n", "cell C2.*blank"),
        ("macro_scenarios", ",gdp", ",growth", 'no path for "gdp"'),
        ("macro", "2025,0.05\n", "", 'history of "gdp" lacks a value up to 2025'),
        ("panel", "A,2025,0.08", "A,2025,8", "for 8 percent, enter 0.08"),
    ],
)
def test_bad_projections(typed, file, old, new, message):
    edit(file, old, new)
    with pytest.raises(InputError, match=message):
        table_of("XLR_PROJECT", **PROJECT)


def test_the_satellite_table_is_its_commands_and_projects_alike(demo, folder):
    given = {name: demo / file for name, file in PROJECT.items()}
    data = {"data": given["data"], "macro": given["macro"]}
    table = table_of("XLR_SATELLITE", **data, model=given["model"]).query("equation == 'npl_ratio'")
    model = "npl_ratio L(1/2).npl_ratio L3.gdp_growth L2.inflation G.commodity_price"
    assert list(table.within) == exactly(list(table_of("XLR_PANEL", **data, model=model, method="within").coef))
    assert list(table.within[:5]) == pytest.approx([0.55, 0.2, -0.1, 0.07, -0.006], rel=0.3)  # the generator's
    commands = table_of("XLR_SATELLITE", **data, model=given["model"], show="commands").command
    assert list(table.difference_gmm[:-1]) == exactly(list(table_of("XLR_GMM", **data, command=commands[0]).coef))
    estimate = table_of("XLR_GMM", **data, command=commands[1])
    assert list(table.system_gmm_p) == exactly(list(estimate.p_value))
    estimate.to_csv("gmm.csv", index=False)
    pasted = table_of("XLR_PROJECT", **given | {"model": "gmm.csv"}, dependent="npl_ratio", bank_effects=True)
    assert list(pasted.npl_ratio) == exactly(list(table_of("XLR_PROJECT", **given).npl_ratio))


def test_two_years_of_capital_by_hand(folder):
    """One loan of 1,000 with a PD of 2% and an LGD of 10%, which the 99% VaR sees default."""
    write("banks.csv", "bank,capital,tier1,rwa,loans,npl,provisions\nA,200,150,2000,1000,0,30\n")
    write("loans.csv", "bank,borrower,exposure,pd,lgd\nA,X,600,0.02,0.1\nA,X,400,0.02,0.1\n")
    write(
        "paths.csv",
        "scenario,year,npl_increase,credit_growth\nBust,1,0.5,0\nBust,2,1,-10%\nBaseline,1,0,0.1\nBaseline,2,0.5,0.1\n",
    )
    found = table_of("XLR_MACRO_CAR", banks="banks.csv", projections="paths.csv", loans="loans.csv", show="years")
    found = found[found.bank == "A"]
    losses, credit = [2.2, 3.63], [1100, 1210]
    spreads = [0.02 + loss / size * 0.9 + 0.1 / 1.1 * 0.1 for loss, size in zip(losses, credit, strict=True)]  # eq. 6
    assert list(found.spread) == exactly(spreads * 2)
    assert list(found.credit_loss) == exactly([*losses, 100, 90])
    assert list(found.expected_loss) == exactly([*losses, 3, 3.6])
    gain = 1000 * (spreads[0] - 0.02) - 100 + 900 * (spreads[1] - 0.02) - 90
    rwa = 2000 - 100 - 100 - 90
    assert list(found.car[:2]) == exactly([0.1, 0.1])
    last = found.iloc[-1]
    assert [last.capital_loss, last.rwa, last.car, last.tier1_ratio, last.shortfall] == exactly(
        [-gain, rwa, (200 + gain) / rwa, (150 + gain) / rwa, 0.08 * rwa - 200 - gain]
    )


@given(st.integers(0, 1000), st.floats(0, 1), st.floats(0, 0.1))
def test_the_baseline_leaves_each_car_unchanged_and_a_surprise_lowers_it(seed, rwa_effect, expenses):
    draw, rules = np.random.default_rng(seed), Rules(rwa_effect=rwa_effect)
    credit = draw.uniform(100, 900, 3)
    start = baseline(Banks("ABC", draw.uniform(-20, 200, 3), 1000, 0, {"performing": credit}), rules)
    growth, losses = draw.uniform(-0.1, 0.4, (3, 4)), draw.uniform(0, 20, (3, 4))
    spreads = baseline_spreads(start, CreditPath.of(credit, growth, losses), expenses, rules)
    for position in capital_path(start, CreditPath.of(credit, growth, losses), spreads, expenses, rules):
        assert position.car == pytest.approx(start.car, abs=1e-12)
    worse = capital_path(start, CreditPath.of(credit, growth, losses + 1), spreads, expenses, rules)
    assert (worse[-1].car < start.car).all()


def test_books_hold_each_class_and_shocked_pds_stop_at_one():
    loans = {"performing": [900, 300], "doubtful": [60, 0], "loss": [40, 20]}
    books = bank_books(Banks("AB", 100, 1000, 0, loans))
    assert [book.expected_loss for book in books] == exactly([0.75 * (27 + 30 + 40), 0.75 * (9 + 20)])
    assert books[0].shocked(3, 1.1).expected_loss == exactly(1.1 * 0.75 * (81 + 60 + 40))
    assert books[0].shocked(0.5).expected_loss == exactly(0.75 * (13.5 + 15 + 40))
    assert average_book(books).expected_loss == exactly(0.75 * 126 / 2)


def test_a_banks_loss_is_the_var_of_its_shocked_loans(folder):
    write(
        "banks.csv",
        "bank,capital,rwa,performing,past_due,substandard,doubtful,loss,provisions\nA,50,500,300,0,40,20,10,99\n",
    )
    loans = [
        (70, "performing"),
        (110, "performing"),
        (120, "performing"),
        (40, "substandard"),
        (20, "doubtful"),
        (10, "loss"),
    ]
    write("loans.csv", "bank,borrower,exposure,class\n" + "".join(f"A,N{size},{size},{held}\n" for size, held in loans))
    pds = {"performing": 0.075, "substandard": 0.625, "doubtful": 1, "loss": 1}
    shocked = [f"{1.2 * size},{pds[held]},0.75\n" for size, held in loans]
    write("shocked.csv", "exposure,pd,lgd\n" + "".join(shocked))
    write("living.csv", "exposure,pd,lgd\n" + "".join(shocked[:-1]))
    write("paths.csv", "scenario,year,npl_increase,credit_growth\nBaseline,1,0,0\nBust,1,1.5,0.2\n")
    given = {"banks": "banks.csv", "projections": "paths.csv", "loans": "loans.csv", "scenario": "bust"}
    expected = measures_of("XLR_CREDITRISK", loans="shocked.csv", model="bernoulli")
    charged = measures_of("XLR_CREDITRISK", loans="living.csv", model="bernoulli")["var"]
    assert table_of("XLR_MACRO_CAR", **given, show="years").credit_loss[0] == exactly(charged)
    bands = table_of("XLR_MACRO_CAR", **given, show="distribution")
    assert bands[["Today", "Baseline", "Bust"]].sum().tolist() == pytest.approx([1, 1, 1])
    assert 0 <= bands.loss @ bands.Bust - expected["expected_loss"] < bands.loss.diff()[1]


def test_the_report_is_the_functions_under_the_assumptions_given(typed):
    assume(loan_lgd=0.5, macro_level=0.95, other_loans=40, pd_volatility=0.3, common_rise=True, rwa_effect=0.5)
    table_of("XLR_PROJECT", **PROJECT, common_rise=True).to_csv("paths.csv", index=False)
    settings = {"lgd": 0.5, "level": 0.95, "other_loans": 40, "pd_volatility": 0.3, "rwa_effect": 0.5}
    expected = table_of(
        "XLR_MACRO_CAR", banks="banks.csv", projections="paths.csv", loans="loans.csv", scenario="Bust", **settings
    )
    book = report()
    assert column(book["CAR by bank"], "Bust") == exactly(list(expected.car))
    assert values(book["Capital"], "Bust")[:2] == exactly([expected.car[3], expected.tier1_ratio[3]])
    assert values(book["Distribution"], "Bust")[-2] == exactly(expected.shortfall[3])
    assert values(book["Satellite models"], "gdp (t−1)") == [-0.4]
    assert "CoStress needs a bank with 12 periods" in values(book["Notes"], "CoStress")[0]
    assert book["Loss distribution"]._charts


def test_the_sheets_are_the_same_whatever_the_data(folder):
    book = report()
    assert book.sheetnames == [sheet.name for sheet in run_all(as_sheets(example.tables())).sheets]
    assert all("no sheet Panel" in values(book["Notes"], test)[0] for test in TESTS)


def test_what_needs_no_scipy_does_not_load_it(folder):
    (folder / "loans.csv").unlink()  # their granularity adjustment takes a quantile from SciPy
    script = (
        "import sys; from pathlib import Path; from xlrisk.runs.everything import run_all;"
        "from xlrisk.tables.files import read_sheets; run_all(read_sheets(Path()));"
        "print(sorted({'numba', 'scipy', 'statsmodels'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def own_system():
    """The example under other names and with other figures."""
    tables = {name: example.tables()[name] for name in ("Banks", "Panel", "Macro", "Satellites", "Macro scenarios")}
    for name in ("Banks", "Panel", "Macro", "Macro scenarios"):
        for cells in tables[name][1:]:
            cells[:] = [cell * 1.01 if isinstance(cell, float) else cell for cell in cells]
            cells[0] = cells[0].replace(" Bank", " Trust")
    return tables | {
        "Assumptions": [["assumption", "value"], ["common_factor", "commodity_price"], ["bootstrap_paths", 20.0]]
    }


@pytest.mark.parametrize(
    ("sheet", "rows", "columns", "stopped"),
    [
        ("Panel", slice(0, 0), slice(None), ()),
        ("Panel", slice(None), slice(None), TESTS),
        ("Panel", slice(-1, None), slice(None), TESTS),
        ("Macro", slice(None), slice(3, 4), TESTS),
        ("Macro", slice(-1, None), slice(None), TESTS),
        ("Macro scenarios", slice(1, 9), slice(None), TESTS[1:2]),
    ],
)
def test_the_examples_figures_never_reach_real_banks_results(sheet, rows, columns, stopped):
    tables = own_system()
    for own, fictional in zip(tables[sheet][rows], example.tables()[sheet][rows], strict=True):
        own[columns] = fictional[columns]
    lines = run_all({name: partial(Grid, cells, name) for name, cells in tables.items()}).not_run
    reasons = {test: reason for test, _, reason in (line.partition(": ") for line in lines) if test in TESTS}
    assert tuple(reasons) == stopped
    assert all("still holds the fictional example's figures" in reason for reason in reasons.values())


def test_costress_on_ecuador_against_statsmodels(shared):
    source = shared / "data/ecuador"
    given = {"data": source / "panel_monthly.csv", "macro": source / "wti_monthly.csv"}
    panel, oil = (pd.read_csv(file, parse_dates=["date"]) for file in given.values())
    panel = panel.assign(month=panel.date.dt.to_period("M"), y=logit(panel.npl_ratio)).query("0 < npl_ratio < 1")
    oil = oil.assign(month=oil.date.dt.to_period("M"), oil=oil.wti_usd.pct_change(12))[["month", "oil"]]
    before = panel.assign(month=panel.month + 3)[["bank", "month", "y"]]
    rows = panel.merge(before, on=["bank", "month"], suffixes=("", "_lag")).merge(oil)
    own = panel.query("bank == 'Pichincha'").set_index("month").y
    fit = smf.quantreg("y ~ y_lag + oil + own", rows.assign(own=rows.month.map(own)).query("bank != 'Pichincha'")).fit(
        0.9
    )

    terms = table_of("XLR_COSTRESS", **given, paths=20, show="coefficients").query("bank == 'Pichincha'")
    assert list(terms.coef) == pytest.approx(list(fit.params[["y_lag", "oil", "own", "Intercept"]]), abs=1e-4)
    series = rows.y_lag, rows.groupby("month").oil.first(), own[own.index.isin(rows.month)]
    assert list(terms["median"]) == pytest.approx([*(each.median() for each in series), 1])
    assert list(terms.extreme) == pytest.approx([*map(pd.Series.quantile, series, (0.9, 0.1, 0.9)), 1])
    assert terms.std_error.gt(0).all()
    table = table_of("XLR_COSTRESS", **given, paths=20).set_index("bank")
    a, b, c, d = (
        expit(np.where(extreme, terms.extreme, terms["median"]) @ terms.coef)
        for extreme in ([0, 0, 0, 0], [0, 0, 1, 0], [1, 1, 0, 0], [1, 1, 1, 0])
    )
    assert list(table.loc["Pichincha"][:-1]) == pytest.approx([a, b, c, d, b - a, d - c, c - a, d - b])
    assert table.scenario_d["System"] == pytest.approx(table.scenario_d[:-1].mean())
    assert table.dropna().sort_values("rank").idiosyncratic_at_median.is_monotonic_decreasing
    assert "no CoStress for Amibank" in table.attrs["warnings"]


def test_costress_finds_the_bank_that_leads_the_others(folder):
    draw = np.random.default_rng(4)
    leader, oil = draw.normal(size=(2, 200))
    logits = {"A": leader, "B": draw.normal(size=200)}
    logits |= {name: 0.5 * leader - 0.2 * oil + draw.normal(0, 0.6, 200) for name in "CDEFG"}
    rows = [(name, at + 1900, expit(value - 3)) for name, each in logits.items() for at, value in enumerate(each)]
    frame = pd.DataFrame(rows, columns=["bank", "year", "npl_ratio"]).assign(oil=np.tile(oil, 7))
    frame.to_csv("panel.csv", index=False)
    given = {"data": "panel.csv", "factor": "oil", "growth": False}
    ranking = table_of("XLR_COSTRESS", **given, show="ranking").bank.tolist()
    assert (ranking[0], ranking[-1]) == ("A", "B")
    assert "upper tail of oil lowers NPLs" in table_of("XLR_COSTRESS", **given, tail="upper").attrs["warnings"]
    with pytest.raises(InputError, match="no price"):
        table_of("XLR_COSTRESS", data="panel.csv", factor="oil")


def test_table_4_follows_from_the_coefficients_and_creditrisk(demo, folder):
    given = {"data": demo / "panel.csv", "macro": demo / "macro.csv", "factor": "commodity_price"}
    banks = pd.read_csv(demo / "banks.csv", index_col="bank")
    shown = partial(table_of, "XLR_CONDITIONAL_VAR", banks=demo / "banks.csv", loans=demo / "loans.csv", **given)
    amounts, ratios, factors = (shown(show=show).set_index("bank") for show in ("amounts", "ratios", "pd_factors"))
    first, second = (names := list(amounts.index))[:2]
    assert names == list(table_of("XLR_COSTRESS", **given, show="ranking").bank[:5])
    assert list(amounts.cumulative) == exactly(list(amounts[names].sum(axis=1) - 4 * np.diag(amounts[names])))
    assert list(ratios[first]) == exactly(list(amounts[first] / banks.capital[names]))

    terms = table_of("XLR_COSTRESS", **given, paths=20, show="coefficients").query("bank == @first")
    latest = logit(pd.read_csv(demo / "panel.csv").groupby("bank").npl_ratio.last()[second])
    calm, stressed = (
        expit(terms.coef @ np.array([latest, terms["median"].iloc[1], terms[own].iloc[2], 1]))
        for own in ("median", "extreme")
    )
    assert factors[first][second] == pytest.approx(stressed / calm)
    write("paths.csv", f"scenario,year,npl_increase,credit_growth\nBaseline,1,0,0\nShock,1,{stressed / calm - 1},0\n")
    losses = table_of(
        "XLR_MACRO_CAR",
        banks=demo / "banks.csv",
        loans=demo / "loans.csv",
        projections="paths.csv",
        rates=write("rates.csv", "class,rate\nloss,0.999999\n"),  # so that the whole book counts here too
        level=0.9,
        scenario="Shock",
        show="years",
    ).set_index("bank")
    assert amounts[first][second] == pytest.approx(losses.credit_loss[second], rel=0.001)
    assert amounts[first][second] > 1.005 * amounts.unconditional[second]


def test_the_whole_chain_on_ecuador_with_oil(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = shared / "data/ecuador"
    for name, file in (("banks", "exercise/banks"), ("panel", "panel_monthly"), ("macro", "wti_monthly")):
        shutil.copyfile(source / f"{file}.csv", f"{name}.csv")
    write("satellites.csv", "equation,variable,lag,form\nnpl_ratio,npl_ratio,1,\nnpl_ratio,wti_usd,3,growth\n")
    paths = (
        f"{name},2026-{month:02d},{price}"
        for name, price in (("Baseline", 60), ("Slump", 25))
        for month in range(1, 13)
    )
    write("macro_scenarios.csv", "\n".join(["scenario,date,wti_usd", *paths]))
    assume(satellite_method="within", bootstrap_paths=20)
    book = report()
    assert not [test for test in TESTS if test in text(book["Summary"]).partition("Not run")[2]]
    panel = pd.read_csv("panel.csv")
    assert values(book["Satellite models"], "Banks") == [panel.bank.nunique()] * 5
    assert all(value < 0 for value in values(book["Satellite models"], "wti_usd, year on year (t−3)")[2:])
    today, after = (column(book["CAR by bank"], label) for label in ("Adjusted for under-provisioning", "Slump"))
    assert column(book["Macro by bank"], "CAR, year 1")[:-1] == exactly(today[:-1])
    assert after[-1] < today[-1]
    assert "the lower tail of wti_usd, year on year" in text(book["CoStress"])


def test_a_monthly_panel_beside_annual_macro_data_is_its_decembers(shared, folder):
    source = shared / "data/ecuador"
    panel, macro = pd.read_csv(source / "panel_monthly.csv"), pd.read_csv(source / "macro_annual.csv")
    years = panel[panel.date.str[5:7] == "12"].assign(year=lambda rows: rows.date.str[:4].astype(int)).merge(macro)
    years[["bank", "year", "npl_ratio", "gdp_growth_pct"]].to_csv("years.csv", index=False)
    given = {"model": "npl_ratio L.npl_ratio gdp_growth_pct", "method": "within"}
    joined = table_of("XLR_PANEL", data=source / "panel_monthly.csv", macro=source / "macro_annual.csv", **given)
    assert list(joined.coef) == exactly(list(table_of("XLR_PANEL", data="years.csv", **given).coef))
    assert "a lag is a year" in joined.attrs["warnings"]


def test_every_table_of_every_function_holds_only_what_a_cell_can(demo, folder):
    files = {name: demo / file for name, file in PROJECT.items()}
    panel = {"data": files["data"], "macro": files["macro"]}
    table_of("XLR_PROJECT", **files).to_csv("paths.csv", index=False)
    calls = {
        "XLR_CREDITRISK": {"loans": demo / "loans.csv"},
        "XLR_GMM": panel | {"command": "npl_ratio L.npl_ratio, gmm(L.npl_ratio, lag(1 2) c)"},
        "XLR_PANEL": panel | {"model": "npl_ratio inflation", "method": "pooled"},
        "XLR_QUANTREG": {"data": files["macro"], "model": "inflation gdp_growth"},
        "XLR_SATELLITE": panel | {"model": files["model"]},
        "XLR_PROJECT": files,
        "XLR_MACRO_CAR": {"banks": demo / "banks.csv", "projections": "paths.csv", "other_loans": 50},
        "XLR_COSTRESS": panel | {"factor": "commodity_price; inflation", "growth": False, "paths": 20},
        "XLR_CONDITIONAL_VAR": panel | {"banks": demo / "banks.csv", "factor": "commodity_price", "count": 2},
    }
    for name, arguments in calls.items():
        for show in CATALOGUE[name].views:
            with collect_warnings():
                rows = call(name, {key: str(value) for key, value in arguments.items()} | {"show": show})
            assert {type(cell) for cells in rows for cell in cells} <= {str, float, int, type(None)}, (name, show)
            assert all(np.isfinite(cell) for cells in rows for cell in cells if isinstance(cell, float)), (name, show)
