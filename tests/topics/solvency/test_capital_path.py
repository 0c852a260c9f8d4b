"""The accounting: by hand, and against the EBA's published results."""

import numpy as np
import pandas as pd
import pytest

import xlrisk
from tests.support import exactly, reference, table_of, write
from xlrisk.errors import InputError

GIVEN = {"banks": "banks.csv", "flows": "flows.csv"}
HEADER = "bank,scenario,period,pre_provision_profit,credit_losses"


def own(frame, column):
    return list(frame[frame.bank == "A"][column])


@pytest.fixture
def bank(folder):
    write(
        "banks.csv",
        "bank,capital,tier1,cet1,rwa,leverage_exposure,minimum_leverage,buffer\nA,110,90,80,1000,2000,3%,2.5%\n",
    )
    write("flows.csv", f"{HEADER},oci,rwa\nA,S,1,30,10,0,\nA,S,2,10,70,-5,1100\nA,S,3,50,10,0,\n")


def test_tax_dividends_and_shortfalls_by_hand(bank):
    found = table_of("XLR_CAPITAL_PATH", **GIVEN, payout=0.4)
    assert not found.attrs["warnings"]
    assert own(found, "tax") == exactly([5, 0, 10])
    assert own(found, "dividends") == exactly([6, 0, 0])  # in year 3, the bank is in its buffer
    assert own(found, "capital") == exactly([119, 54, 84])
    assert own(found, "cet1_ratio") == exactly([0.089, 24 / 1100, 54 / 1100])
    assert own(found, "shortfall") == exactly([0, 88 - 54, 88 - 84])
    assert own(table_of("XLR_CAPITAL_PATH", **GIVEN, tax_credit=True), "tax") == exactly([5, -15, 10])
    lowest = table_of("XLR_CAPITAL_PATH", **GIVEN, payout=0.4, show="lowest")
    assert lowest.iloc[0].tolist() == exactly(found.iloc[2].tolist())


def test_a_dividend_stops_at_the_buffer_unless_it_is_typed(bank):
    write("flows.csv", f"{HEADER},dividends,tax,rwa\nA,Cut,1,40,0,,,1200\nA,Typed,1,40,0,29,1,1200\n")
    found = table_of("XLR_CAPITAL_PATH", **GIVEN, payout=1)
    assert own(found, "dividends") == exactly([140 - 126, 29])
    assert own(found, "capital") == exactly([126, 120])


def test_the_worst_point_is_that_of_the_largest_shortfall(bank):
    write("flows.csv", f"{HEADER},leverage_exposure\nA,S,1,0,0,4000\nA,S,2,0,10,2000\n")
    lowest = table_of("XLR_CAPITAL_PATH", **GIVEN, show="lowest")
    assert (own(lowest, "period"), own(lowest, "shortfall")) == ([1], exactly([30]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,S,1,1,1\nA,S,3,1,1", 'no row for period 2 of A in the scenario "S"'),
        ("A,S,1,1,1\nA,S,1,1,1", "also in row 2"),
        ("A,S,1,1,\nA,S,2,1,1", "cell E2.*blank"),
        ("A,S,1,1,1\nZ,S,1,1,1", '"Z" is not in the table of banks'),
    ],
)
def test_bad_flows(bank, rows, message):
    write("flows.csv", f"{HEADER}\n{rows}\n")
    with pytest.raises(InputError, match=message):
        table_of("XLR_CAPITAL_PATH", **GIVEN)


def test_losses_with_the_sign_of_an_income_statement_and_unread_columns_are_doubted(bank):
    write("flows.csv", f"{HEADER},market_loss\nA,S,1,30,-10,4\n")
    doubts = table_of("XLR_CAPITAL_PATH", **GIVEN).attrs["warnings"]
    assert "credit_losses is mostly negative" in doubts
    assert "nothing is taken from the column market_loss" in doubts


@pytest.fixture
def eba(shared, tmp_path, monkeypatch):
    """The 2020 starting point and the published flows as input. The changes outside profit are the published ones."""
    monkeypatch.chdir(tmp_path)
    source, cases = reference(shared, "capital_projection")
    rows = pd.read_csv(source / "banks.csv").fillna(0)
    start, later = rows.query("year == 2020"), rows.query("year > 2020").reset_index(drop=True)
    names = {"own_funds": "capital", "tscr": "minimum", "tscr_cet1": "minimum_cet1", "combined_buffer": "buffer"}
    start[["bank", "tier1", "cet1", "rwa", "leverage_exposure", *names]].rename(columns=names).to_csv(
        "banks.csv", index=False
    )
    before = later[["bank", "scenario", "year"]].assign(year=later.year - 1)
    before = before.assign(scenario=before.scenario.where(before.year > 2020, "actual")).merge(rows, how="left")
    change = later.select_dtypes("number") - before.select_dtypes("number")
    lines = [name for name in cases["pre_tax_profit"]["inputs"] if name != "impairments"]
    later[["bank", "scenario", "rwa", "leverage_exposure"]].assign(
        period=later.year - 2020,
        pre_provision_profit=later[lines].sum(axis=1),
        credit_losses=-later.impairments,
        tax=-later.tax,
        dividends=later.distributions,
        oci=change.aoci,
        other_capital=change.cet1 - later.retained_profit - change.aoci + later.discontinued,
        other_tier1=change.tier1 - change.cet1,
        other_tier2=change.own_funds - change.tier1,
    ).to_csv("flows.csv", index=False)
    return later.assign(period=later.year - 2020), cases


def test_the_ebas_banks_reach_their_published_profits_taxes_and_ratios(eba):
    published, cases = eba
    keys = ["bank", "scenario", "period"]
    found = published[keys].merge(table_of("XLR_CAPITAL_PATH", **GIVEN))
    assert len(found) == 300
    assert list(found.pre_tax_profit) == pytest.approx(list(published.pre_tax_profit), abs=0.001)
    ratios = found[["cet1_ratio", "tier1_ratio", "car", "leverage_ratio"]].to_numpy()
    assert ratios == pytest.approx(published[cases["ratios"]["expected_column"]].to_numpy(), abs=1e-7)
    pd.read_csv("flows.csv").drop(columns="tax").to_csv("flows.csv", index=False)
    found = published[keys].merge(table_of("XLR_CAPITAL_PATH", **GIVEN, tax_rate=0.3, tax_credit=True))
    plain = published.bank.isin(cases["tax_30_percent"]["only_banks"])
    assert list(found.tax[plain]) == pytest.approx(list(-published.tax[plain]), abs=0.01)


def test_the_ebas_banks_go_to_a_report_with_the_published_ratios(eba):
    published, _ = eba
    report = xlrisk.run(".")
    last = published.query("scenario == 'adverse' and year == 2023")
    ratios = report["xlr.solvency_by_bank.cet1_ratio"]["adverse: Period 3"]
    assert list(ratios) == pytest.approx([*last.cet1_ratio, last.cet1.sum() / last.rwa.sum()], abs=1e-7)
    hurdles = pd.read_csv("banks.csv")[["bank", "minimum", "minimum_cet1"]]
    adverse = published.query("scenario == 'adverse'").merge(hurdles)
    needs = np.maximum(
        adverse.minimum * adverse.rwa - adverse.own_funds, adverse.minimum_cet1 * adverse.rwa - adverse.cet1
    )
    needed = report.value("xlr.summary.profit_and_capital_at_each_bank_s_worst_point.adverse.capital_needed")
    assert needed == pytest.approx(needs.clip(0).groupby(adverse.bank).max().sum(), abs=0.01)
    assert report.headline[0].startswith("Projected over 3 periods, with profit")
