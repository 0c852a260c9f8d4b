"""The annexes on market prices, against the functions' histories worked through in pandas and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from tests.market_support import result
from tests.topics.market.test_systemic_report import table_of
from xlrisk.errors import InputError, collect_warnings
from xlrisk.exercises.findings import examine
from xlrisk.models.lehar.backtest import failure_rates, outcomes
from xlrisk.models.market import History
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import as_sheets
from xlrisk.topics.market import SYSTEMIC_RISK, example
from xlrisk.topics.market.inputs import SHEETS
from xlrisk.topics.market.inputs.records import read_traits
from xlrisk.topics.market.template import TEMPLATE

QUARTERS = pd.date_range("2023-09-30", "2025-12-31", freq="QE").strftime("%Y-%m-%d")
TRAITS = pd.MultiIndex.from_product([example.NAMES, QUARTERS], names=["bank", "date"]).to_frame(False)
TRAITS["roa"], TRAITS["car"] = np.random.default_rng(2).uniform([0, 0.07], [0.02, 0.13], (len(TRAITS), 2)).T
FAILURES = [["date", "failures", "banks"], ["2023-12-31", 0, 500], ["2024-12-31", 24, 400], ["2025-12-31", 6, 400]]
TABLES = example.tables() | {
    "Market assumptions": [["assumption", "value"], ["paths", 100]],
    "Bank failures": FAILURES,
    "Bank traits": [list(TRAITS), *TRAITS.to_numpy().tolist()],
}
TABLES["CDS"] = TABLES["CDS"][:1] + [row for row in TABLES["CDS"][1:] if "2024-06" < row[0] < "2024-12"]

BLANKS = {sheet.name: sheet.blank([]) for sheet in TEMPLATE.inputs if sheet.name in ("Bank traits", "Bank failures")}


def history(function, *sheets, show):
    given = {name.lower().replace(" ", "_").replace("-", "_"): TABLES[name] for name in sheets}
    books = {"book_assets": TABLES["Book assets"], "book_equity": TABLES["Book equity"], "groups": TABLES["Groups"]}
    return result(function, **given, **books, paths=100, show=show).reset_index()


def weeks(show):
    return history("XLR_DIP_HISTORY", "CDS", "Prices", "Risk-free", "Recovery", "Physical PD", show=show)


@pytest.fixture(scope="module")
def report():
    return SYSTEMIC_RISK.run(as_sheets(TABLES))


def test_the_annexes_come_last(report):
    names = [sheet.name for sheet in report.sheets]
    assert names[-5:] == ["Systemic notes", "Market sample", "Crisis backtest", "Asset risk drivers", "Premium drivers"]


def test_lehars_table_1_adds_up_the_books(report):
    books = pd.DataFrame(TABLES["Book assets"][1:], columns=TABLES["Book assets"][0]).set_index("date")
    sizes, last = table_of(report, "Market sample", "The banks in the crisis indices"), books.loc["2025Q4"]
    mortgages = books.loc["2023Q3", ["Greystone Homes", "Halcyon Mortgage"]].sum()
    assert list(sizes.loc["Mortgage"][:5]) == pytest.approx([2, 2, 1, mortgages, last["Greystone Homes"]])
    assert list(sizes.loc["System"][4:]) == pytest.approx([last.sum(), last.max(), last.min()])


def test_the_premiums_tables_1_and_2(report):
    banks = weeks("banks").merge(weeks("system")[["date", "recovery"]])
    own = banks[banks["bank"] == "Eastmere"]
    shown = table_of(report, "Market sample", "The banks in the premium").loc["Eastmere"]
    means = own.groupby(own["date"] >= "2024-08-01")["spread_bp"].mean()
    assert list(shown[["CDS spread, in bp Before", "CDS spread, in bp During"]]) == pytest.approx(list(means))
    shown, pair = table_of(report, "Market sample", "How the risk factors move together"), ["pd", "recovery"]
    expected = banks.groupby("date")[pair].mean().corr().iloc[0, 1], banks.groupby("bank")[pair].corr()["pd"][1::2]
    assert list(shown.loc["Risk-neutral PD; Recovery rate"]) == pytest.approx([expected[0], expected[1].mean()])
    assert len(shown) == 10


def test_the_premiums_change_is_split_from_the_week_before_the_crisis(report):
    system = weeks("system").set_index("date")
    terms = system[["mean_pd", "mean_correlation", "recovery", "pd_dispersion", "correlation_dispersion"]]
    premium = 1e4 * system["dip_share"]
    fit = sm.OLS(premium, sm.add_constant(terms)).fit()
    parts = (terms.iloc[-1] - terms.loc["2024-07-26"]) * fit.params[1:]
    rest, change = (each.iloc[-1] - each["2024-07-26"] for each in (fit.resid, premium))
    now = table_of(report, "Premium drivers", "By its inputs")["In bp Now"]
    assert list(now) == pytest.approx([*parts, rest, change], rel=1e-6)
    lines = table_of(report, "Premium drivers")
    assert lines["By its inputs, in bp Dispersion"].iloc[-1] == pytest.approx(parts[3:].sum(), rel=1e-6)
    by_state = lines.filter(like="By state variables")
    assert list(by_state.iloc[:, 1:].sum(axis=1)) == pytest.approx(
        list((premium - premium["2024-07-26"])["2024-07-26":])
    )


def test_lehars_tables_2_and_3_are_the_functions_fit_on_quarters(report):
    banks = history("XLR_LEHAR_HISTORY", "Market caps", show="banks")
    banks = banks[banks["date"].str[5:7].astype(int) % 3 == 0].assign(day=lambda rows: pd.to_datetime(rows["date"]))
    equity = pd.DataFrame(TABLES["Book equity"][1:], columns=TABLES["Book equity"][0]).melt("date", var_name="bank")
    equity["date"] = pd.PeriodIndex(equity["date"], freq="Q").strftime("%Y-%m-%d")
    known = equity.dropna().merge(TRAITS).assign(day=lambda rows: pd.to_datetime(rows.pop("date"))).sort_values("day")
    banks = pd.merge_asof(banks.sort_values("day"), known, on="day", by="bank").eval("assets = debt + value")
    banks = banks.eval("ratio = value / assets").eval("part = 100 * volatility_contribution / debt")
    shown = table_of(report, "Asset risk drivers", "A bank's part of the shortfall's volatility")
    for heading, rows in (("Traits", banks), ("CAR under 10%", banks[banks["car"] < 0.1])):
        fit = result(
            "XLR_DETERMINANTS", data=rows, model="part log(assets) ratio roa", effects="bank", ar_period="date"
        )
        labels = ["Size (log of assets)", "Book equity to assets", "roa", "Constant"]
        assert list(shown[f"{heading} Coefficient"][labels]) == pytest.approx(list(fit["coef"]), rel=1e-6)
    risks = table_of(report, "Asset risk drivers", "A bank's asset risk")
    assert {"Trend, Regional", "Since the crisis, Mortgage"} <= set(risks.index)
    pair = banks[banks["bank"].isin(["Greystone Homes", "Halcyon Mortgage"])].groupby("date")["group_correlation"]
    assert set(zip(pair.size(), pair.nunique(), strict=True)) == {(2, 1), (1, 0)}


def test_outcomes_by_hand():
    covers = {"2020-01-31": [1.1, 1.1, 1.1], "2020-02-28": [1.1, 1.1, 0.99], "2020-03-31": [0.98, 1.0]}
    dates = [
        {
            "system": [{"date": day}],
            "banks": [{"bank": [*"ABC"][: len(each)], "date": day, "assets": [50, 30, 20][: len(each)]}],
            "groups": [],
        }
        for day, each in covers.items()
    ]
    found = History(dates, "ABC", ())
    found.banks["capitalisation"] = np.concatenate(list(covers.values()))
    expected = [[0.2, 0.2], [0.5, 0.7], [np.nan, np.nan]]
    assert outcomes(found, 1 / 12).to_numpy() == pytest.approx(np.array(expected), nan_ok=True)


def test_failures_are_those_after_the_date_and_blank_beyond_the_record(report):
    record = pd.DataFrame(FAILURES[1:], columns=FAILURES[0]).set_index("date").pipe(lambda it: it.set_axis(
        pd.DatetimeIndex(it.index)
    ))  # fmt: skip
    dates = pd.DatetimeIndex(["2023-11-30", "2023-12-29", "2024-09-30", "2025-06-30", "2025-07-31"])
    expected = [np.nan, 12 / 500, (6 + 1.5) / 425, 3 / 400, np.nan]
    assert list(failure_rates(record, dates, 0.5)) == pytest.approx(expected, nan_ok=True)
    lines, shown = table_of(report, "Crisis backtest"), table_of(report, "Crisis backtest", "Forecasts and outcomes")
    assert list(lines["Actual failures"][:2]) == pytest.approx(expected[:2], nan_ok=True)
    assert shown["Correlation with SIV Actual failures"]["Over 5%"] == pytest.approx(
        lines["SIV over 5%"].corr(lines["Actual failures"])
    )
    known = lines.dropna(subset="Insolvent")
    assert list(shown.loc["Over 5%"][:4]) == pytest.approx(
        [len(known), known["SIV over 5%"].mean(), *(known[["Insolvent", "Insolvent or gone"]] > 0.05).mean()]
    )


@pytest.mark.parametrize(
    ("sheet", "row", "message"),
    [
        ("Bank failures", ["2026-12-31", -1, 400], "Bank failures!B5"),
        ("Bank traits", ["Eastmere", "2025-12-31", 0.01, 0.1], "Bank traits!B82.*this bank and date"),
        ("Bank traits", ["Eastmere", "2026-12-31", 0.01, 12], "Bank traits!D82"),
    ],
)
def test_a_bad_cell_is_named(sheet, row, message):
    with pytest.raises(InputError, match=message):
        SYSTEMIC_RISK.run(as_sheets(TABLES | {sheet: [*TABLES[sheet], row]}))


def test_the_template_has_every_optional_sheet_and_its_blank_ones_count_as_absent():
    names = {sheet.name for sheet in TEMPLATE.sheets}
    assert {each[0] for each in SHEETS.values()} - names == {"Returns", "Liabilities"}  # these stand for others
    quick = {name: TABLES[name] for name in ("Market caps", "Book assets", "Book equity", "Market assumptions")}
    plain, blank = (SYSTEMIC_RISK.run(as_sheets(quick | more)) for more in ({}, BLANKS))
    assert (blank.headline, blank.warnings, blank.not_run) == (plain.headline, plain.warnings, plain.not_run)


def test_a_column_of_traits_that_is_left_blank_is_no_trait():
    rows = [*BLANKS["Bank traits"], ["Eastmere", "2025-12-31", None, 0.01]]
    assert list(read_traits(Grid(rows, "Bank traits"), example.NAMES)) == ["roa"]


def test_the_check_reads_the_state_variables_as_the_run_does():
    states = [*TABLES["State variables"], ["2026-01-02", "wide", 0.3]]
    with collect_warnings():
        found = examine(SYSTEMIC_RISK.readings_of(as_sheets(TABLES | {"State variables": states}), False))
    assert [problem.partition(",")[0] for problem in found.problems] == [f"State variables!B{len(states)}"]
