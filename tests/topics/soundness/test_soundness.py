"""Soundness indicators, the rating and the credit gap."""

import numpy as np
import pandas as pd
import pytest

from tests.support import SYSTEM, exactly, reference, table_of, write
from xlrisk.errors import InputError


def indicators(banks, **arguments):
    return table_of("XLR_INDICATORS", banks=write("banks.csv", banks), **arguments)


def test_ecuadors_published_ratios(shared):
    folder, cases = reference(shared, "soundness_indicators")
    given, published = pd.read_csv(folder / "accounts.csv"), pd.read_csv(folder / "published.csv")
    banks = given.assign(
        loans=given.net_loans + given.provisions,
        npl=given.non_accruing + given.past_due,
        deposits=given.demand_deposits + given.time_deposits,
        liquid_assets=given.cash,
        short_term_liabilities=given.demand_deposits + given.repos + given.time_1_30d + given.time_31_90d,
    )
    found = indicators(banks[:-1].to_csv(index=False)).rename(
        columns={"liquid_to_short_term": "cash_to_short_deposits"}
    )
    for name, case in cases.items():
        assert found[name].tolist() == pytest.approx(published[name].tolist(), abs=case["abs_tol"])


def test_the_stress_tests_banks_by_hand():
    small = indicators(SYSTEM["banks"], show="groups").set_index("bank").loc["Small"]
    expected = {"car": 0.1, "npl_ratio": 74 / 494, "coverage": 47 / 74, "net_npl_to_capital": 27 / 70}
    expected |= {"tier1_to_assets": 0.06, "liquid_to_assets": 0.11, "fx_to_capital": -20 / 70}
    assert small[list(expected)].to_dict() == exactly(expected)


def test_income_is_put_at_a_yearly_rate_and_the_definition_names_the_fields():
    banks = (
        "bank,months,total_assets,equity,net_interest_income,other_income,operating_expenses,credit_losses,net_profit\n"
    )
    banks += "A,6,1000,100,30,10,20,5,12\n"
    row = indicators(banks).iloc[0]
    assert [row.roa, row.roe, row.margin_to_income, row.cost_to_income] == exactly([0.03, 0.24, 0.75, 0.5])
    formulas = indicators(banks, show="definitions").set_index("indicator").formula
    assert formulas["roe"] == "net_profit / equity"
    assert formulas["npl_ratio"] == "not calculated: it needs npl and loans"
    assert "twelve months" in indicators("bank,date,total_assets,net_profit\nA,2025-09-30,9,1\n").attrs["warnings"]


def test_ratios_in_place_of_amounts_are_weighted_or_else_not_added_up():
    found = indicators("bank,capital,car,loans,npl_ratio,lcr\nA,10,10%,100,1%,2\nB,60,20%,300,5%,3\n")
    assert [found.car[2], found.npl_ratio[2], found.lcr[1]] == exactly([70 / 400, 0.04, 3])
    assert np.isnan(found.lcr[2])


def test_the_table_of_rates_says_which_classes_are_non_performing():
    five = "bank,performing,past_due,substandard,doubtful,loss\nA,85,8,4,2,1\n"
    for banks, rates, expected in (
        ("bank,A,B,C\nX,80,15,5\n", "class,rate,npl\nA,1%,no\nB,5%,no\nC,1,yes\n", 0.05),
        (five, "class,rate\nloss,90%\n", 0.07),
        (five, "class,rate,npl\npast_due,5%,yes\n", 0.15),
    ):
        assert indicators(banks, rates=write("rates.csv", rates)).npl_ratio[0] == exactly(expected)


def test_capital_follows_from_its_ratios():
    found = indicators("bank,rwa,car,tier1_ratio,total_assets,fx_position\nA,100,12%,10%,200,3\n")
    assert [found.tier1_to_assets[0], found.fx_to_capital[0]] == exactly([0.05, 0.25])


def test_concentration_is_of_the_systems_own_largest_sectors():
    found = indicators("bank,sector_a,sector_b,sector_c,sector_d\nA,4,3,3,0\nB,0,3,2,5\n")
    assert found.loan_concentration.tolist() == exactly([1, 1, (6 + 5 + 5) / 20])


def test_over_time_a_blank_leaves_the_bank_out_of_both_sums():
    found = indicators("bank,date,loans,npl\nA,2025Q2,100,10\nB,2025Q2,300,\nA,2025Q1,100,2\nB,2025Q1,300,2\n")
    assert found.query("bank == 'System'")[["date", "npl_ratio"]].to_numpy().tolist() == [
        ["2025Q1", 0.01],
        ["2025Q2", 0.1],
    ]
    assert "cell D3" in found.attrs["warnings"]


@pytest.mark.parametrize(
    ("banks", "message"),
    [
        ("bank,loans,npl\nA,10,x\n", "cell C2.*not a number"),
        ("bank,loans,npl\nA,10,20\n", "cell C2.*above loans"),
        ("bank,capital,car\nA,10,14\n", "for 14 percent"),
        ("bank,date,loans,npl\nA,2025,10,1\nA,2025,10,1\n", "also in row 2"),
        ("bank,staff\nA,10\n", "the fields of no indicator"),
    ],
)
def test_bad_accounts(banks, message):
    with pytest.raises(InputError, match=message):
        indicators(banks)


THRESHOLDS = "indicator,weight,threshold_1,threshold_2\ncar,3,12%,8%\nnet_npl_to_capital,1,10%,50%\nroa,4,1%,0\n"


def test_the_rating_by_hand():
    """A is on a threshold and so not past it. C has no capital left, which is the worst grade and not a gap."""
    banks = write("banks.csv", "bank,capital,rwa,npl,provisions\nA,12,100,5,5\nB,10,100,9,1\nC,-1,100,9,1\n")
    found = table_of("XLR_EARLY_WARNING", banks=banks, thresholds=write("t.csv", THRESHOLDS))
    assert found.rating.tolist() == [1, 2.25, 3]
    assert found.weight_rated.tolist() == [0.5] * 3
    assert "lacks the fields for roa" in found.attrs["warnings"]
    for old, new, message in (("12%,8%", "8%,12%", "cell D2.*must fall"), ("roa", "rao", "cell A4")):
        with pytest.raises(InputError, match=message):
            table_of("XLR_EARLY_WARNING", banks=banks, thresholds=write("t.csv", THRESHOLDS.replace(old, new)))


def credit_gap(values, skip=None):
    rows = [f"{1990 + at // 4}Q{at % 4 + 1},{value}\n" for at, value in enumerate(values) if at != skip]
    return table_of("XLR_CREDIT_GAP", series=write("s.csv", "date,credit_to_gdp\n" + "".join(rows[::-1])))


def test_the_bis_gaps(shared):
    folder, cases = reference(shared, "credit_gap")
    for _, rows in pd.read_csv(folder / "gaps.csv").groupby("country"):
        found = table_of("XLR_CREDIT_GAP", series=write("s.csv", rows.to_csv(index=False)))
        for column in ("trend", "gap"):
            np.testing.assert_allclose(found[column], rows[column], rtol=0, atol=cases["gap"]["abs_tol"])


def test_the_trend_is_the_last_point_of_the_filter_and_the_guide_is_the_same_in_either_unit():
    values = 60 + np.concatenate([np.zeros(44), np.arange(16.0) ** 1.3])
    found, second = credit_gap(values), np.diff(np.eye(60), 2, axis=0)
    assert found.trend[59] == pytest.approx(np.linalg.solve(np.eye(60) + 4e5 * second.T @ second, values)[-1], abs=1e-6)
    guide = np.interp(found.gap[40:], [2, 10], [0, 0.025])
    assert guide[0] == 0
    assert guide[-1] == 0.025
    assert len(set(guide)) > 3
    for each in (found, credit_gap(values / 100)):
        assert each.buffer_guide[40:].tolist() == exactly(guide.tolist())


def test_a_short_or_broken_series():
    assert "only 12 quarters" in credit_gap([50] * 12).attrs["warnings"]
    with pytest.raises(InputError, match="no row for 1990Q3"):
        credit_gap([50] * 12, skip=2)
    with pytest.raises(InputError, match="write all in one unit"):
        credit_gap([50] * 12 + [0.5])
