"""Banks with their own classes, tiers and hurdles, and with figures missing. Each value is worked by hand."""

from pathlib import Path

import pytest

from tests.support import calculate, exactly, write
from xlrisk.errors import InputError
from xlrisk.report.content import Paragraph, Table
from xlrisk.runs.data_check import check
from xlrisk.runs.everything import run_all
from xlrisk.runs.publication import public_version
from xlrisk.tables.files import read_sheets

TIERS = """\
bank,capital,tier1,cet1,rwa,leverage_exposure,loans,npl,provisions,minimum,minimum_cet1,minimum_leverage,buffer
A,150,100,80,1000,2000,1000,100,77,14%,,,2%
B,150,100,80,1000,2000,1000,100,77,,7%,,
C,150,100,80,1000,2000,1000,100,77,,,5%,2%
D,150,100,80,1000,2000,1000,100,77,12%,,,2.5%
"""
STAGES = "bank,capital,rwa,Stage 1,Stage 2,Stage 3,provisions\nA,100,1000,800,100,100,70\nB,100,1000,10,100,100,99\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    monkeypatch.chdir(tmp_path / "in")


def report(banks, **others):
    for name, text in ({"banks": banks} | others).items():
        write(f"{name}.csv", text)
    found = run_all(read_sheets(Path.cwd()))
    return found, {sheet.name: sheet for sheet in found.sheets}


def summary(sheets):
    return " ".join(block.text for block in sheets["Summary"].blocks if isinstance(block, Paragraph))


def rows(sheet, at=0):
    return {
        row.values[0]: list(row.values[1:]) for row in [it for it in sheet.blocks if isinstance(it, Table)][at].rows
    }


def test_the_shortfall_is_the_largest_that_a_banks_own_hurdles_call_for_and_the_buffer_is_apart():
    found = calculate("XLR_SHOCK_NPL", banks=write("banks.csv", TIERS), increase="0.5", rwa_effect="0")
    assert found["capital_loss"][0] == exactly(23.5)  # 50 × (50% − 3%)
    assert found["cet1_ratio"] == exactly([0.0565] * 5)
    assert found["leverage_ratio"] == exactly([0.03825] * 5)
    assert found["shortfall"] == exactly([13.5, 13.5, 23.5, 0, 50.5])
    assert found["buffer_shortfall"] == exactly([20, 0, 0, 18.5, 38.5])


def test_an_assumed_hurdle_serves_the_banks_without_their_own_and_a_reverse_test_stops_at_the_nearest():
    write("banks.csv", TIERS)
    assert calculate("XLR_CAR", minimum_cet1="0.09")["shortfall"] == exactly([10, 0, 10, 10, 30])
    assert calculate("XLR_REVERSE", rwa_effect="0")["shock"][:4] == pytest.approx([10 / 47, 10 / 47, 0, 30 / 47])


def test_a_hurdle_that_cannot_be_tested_is_named():
    assert (
        "minimum_cet1 is not tested"
        in calculate("XLR_CAR", banks=write("b.csv", STAGES), minimum_cet1=0.045)["warnings"]
    )


def test_stage_3_grows_out_of_stage_1_and_then_stage_2():
    rates = write("rates.csv", "class,rate\nStage 1,1%\nStage 2,10%\nStage 3,60%\n")
    assert calculate("XLR_CAR", banks=write("banks.csv", STAGES), rates=rates)["capital_loss"] == exactly([8, 0, 8])
    found = calculate("XLR_SHOCK_NPL", rates=rates)
    assert found["capital_loss"][:2] == exactly([40 * 0.59, 10 * 0.59 + 30 * 0.5])


def test_own_classes_serve_large_loans_and_a_transition_matrix():
    write("banks.csv", "bank,capital,rwa,Bueno,Regular,Malo,Perdido,provisions\nA,100,1000,800,100,50,50,99\n")
    rates = write("rates.csv", "class,rate,npl\nBueno,0,no\nRegular,0.1,no\nMalo,0.5,yes\nPerdido,1,yes\n")
    loans = write("loans.csv", "bank,borrower,exposure,class\nA,X,30,regular\nA,Y,20,\n")
    assert calculate("XLR_SHOCK_BORROWERS", rates=rates, loans=loans, count=2)["capital_loss"][0] == exactly(47)
    matrix = "from,Bueno,Regular,Malo,Perdido\nBueno,0.9,0.1,0,0\nRegular,0,0.5,0.5,0\nMalo,0,0,1,0\nPerdido,0,0,0,1\n"
    assert calculate("XLR_SHOCK_MIGRATION", rates=rates, matrix=write("m.csv", matrix))["capital_loss"][0] == exactly(
        28
    )


def test_own_classes_give_a_portfolio_its_pds():
    rates = write("rates.csv", "class,rate\nBueno,0.01\nMalo,0.5\n")
    loans = write("loans.csv", "id,exposure,class\nX,100,bueno\nY,20,Malo\n")
    assert calculate("XLR_CREDITRISK", loans=loans, rates=rates, show="contributions")["pd"] == exactly([0.01, 0.5])


def test_a_class_beyond_the_five_is_named_until_it_has_a_rate():
    header = "bank,capital,rwa,performing,past_due,renegotiated,substandard,doubtful,loss,provisions\n"
    write("banks.csv", header + "A,100,1000,500,100,100,40,20,10,50\n")
    assert 'leave out "renegotiated"' in calculate("XLR_CAR")["warnings"]
    assert calculate("XLR_CAR", rates=write("r.csv", "class,rate\nrenegotiated,0.2\n"))["capital_loss"][0] == exactly(
        20
    )
    with pytest.raises(InputError, match=r'cell A2.*did you mean "doubtful"'):
        calculate("XLR_CAR", rates=write("r.csv", "class,rate\ndoubtfull,0.2\n"))


@pytest.mark.parametrize(("haircut", "deducted"), [(1, 77), (0.5, 57), (0, 37)])
def test_collateral_lowers_the_provisions_on_todays_npls_alone(haircut, deducted):
    write(
        "banks.csv",
        "bank,capital,rwa,loans,npl,provisions,collateral\nA,200,1000,1000,100,0,80\nB,200,1000,1000,100,0,999\n",
    )
    found = calculate("XLR_CAR", collateral_haircut=haircut)["capital_loss"]
    assert found[:2] == exactly([deducted, 77 if haircut == 1 else 27])
    assert calculate("XLR_SHOCK_NPL", collateral_haircut=haircut)["capital_loss"][0] == exactly(18.8)


def test_ratios_give_what_their_amounts_do():
    amounts = "bank,capital,rwa,tier1,cet1,leverage_exposure,loans,npl,provisions\nA,150,1000,100,80,2000,800,80,40\n"
    ratios = "bank,CAR (%),rwa,Tier 1 ratio,CET1 ratio,Leverage ratio,loans,NPL ratio,Coverage (%)\n"
    ratios += "A,15,1000,10%,8%,5%,800,10%,50\n"
    expected = calculate("XLR_SHOCK_NPL", banks=write("a.csv", amounts))
    assert calculate("XLR_SHOCK_NPL", banks=write("b.csv", ratios)) == exactly(expected)


@pytest.mark.parametrize("car", ["400%", "4"])
def test_a_car_of_400_percent_and_rounding_dust_are_no_errors(car):
    text = f"bank,capital,car,loans,npl,provisions\nA,400,{car},100,-1e-9,3\nB,100,0.125,900,0,27\n"
    assert calculate("XLR_CAR", banks=write("banks.csv", text))["rwa"] == exactly([100, 800, 900])
    with pytest.raises(InputError, match="cell E2"):
        calculate("XLR_CAR", banks=write("banks.csv", text.replace("-1e-9", "-0.5")))


def test_without_rwa_there_are_liquidity_results_and_equity_to_assets():
    _, sheets = report("bank,equity,total_assets,deposits,liquid_assets\nA,100,1000,800,100\nB,50,1000,500,400\n")
    assert "equity to assets is 7.5%" in summary(sheets)
    assert rows(sheets["Liquidity by bank"])["A"][-1] == exactly(90)
    assert rows(sheets["Starting point"])["B"] == exactly([0.05])
    assert "Not run for lack of data: Solvency tests" in summary(sheets)
    checked = check(read_sheets(Path.cwd()))
    assert not checked.problems
    assert "Bank stress test: peer groups" in checked.lacking


def test_without_loans_the_capital_ratios_stand_uncorrected():
    _, sheets = report("bank,capital,cet1,rwa\nA,150,100,1000\nB,50,20,1000\n")
    assert "10.0% as reported, with no data to correct it" in summary(sheets)
    assert rows(sheets["Capital"]) == {"Reported": exactly([0.1, 0.06, None])}


def test_the_report_holds_each_bank_to_its_own_hurdles():
    _, sheets = report(TIERS, assumptions="assumption,value\nrwa_effect,0\nnpl_increase,0.5\n")
    assert "minimum CAR set by bank, CET1 ratio set by bank and leverage" in sheets["Summary"].subtitle
    assert [each[2] for each in rows(sheets["Needs by bank"]).values()] == exactly([13.5, 13.5, 23.5, 0, 50.5])
    assert rows(sheets["Needs by bank"], 1)["D"][2] == exactly(18.5)
    assert [each[-2] for each in rows(sheets["Distribution"]).values() if each][:3] == [0, 0, 3]


@pytest.mark.parametrize(
    ("header", "assumed", "label"),
    [("equity", "minimum,8%", "equity stands in"), ("capital", "stand_ins,npl", "stand-ins are used for npl")],
)
def test_a_stand_in_is_labelled_on_every_sheet(header, assumed, label):
    banks = f"bank,{header},rwa,loans,npl,provisions\nA,150,1000,900,50,60\nB,90,800,700,30,40\n"
    _, sheets = report(banks, assumptions=f"assumption,value\n{assumed}\n")
    assert "as reported" not in summary(sheets)
    assert all(label in sheets[name].subtitle for name in ("Summary", "CAR by bank", "Heat map", "Scenarios compared"))


def test_left_out_banks_are_given_as_a_share_of_the_system():
    small = "".join(f"B{at},100,{800 + at},700,30,40\n" for at in range(10))
    banks = f"bank,capital,rwa,loans,npl,provisions\nBig,3000,,7000,300,400\n{small}"
    found, sheets = report(banks, assumptions="assumption,value\nleave_out_bad_banks,yes\n")
    assert "75.0% of the capital and 50.0% of the loans" in summary(sheets)
    assert any("large part of the system is left out" in line for line in found.warnings)


def test_the_matrix_gives_the_hurdles_that_were_tested_and_any_stand_in():
    def matrix(banks, **others):
        return report(banks, **others)[0].chapters[0].matrix

    assert list(matrix(TIERS).hurdles) == [
        "A capital adequacy ratio (CAR) of 8% to 14% of risk-weighted assets.",
        "A CET1 ratio of 7%.",
        "A leverage ratio of 5%.",
        "Above the minimum, a buffer of 2% to 2.5%.",
    ]
    found = matrix("bank,equity,rwa\nA,10,100\nB,20,100\n")
    assert "equity stands in for regulatory capital" in " ".join(found.data)
    assert "provisions" not in " ".join(found.methods)
    found = matrix("bank,deposits,liquid_assets\nA,100,10\nB,200,50\n")
    assert list(found.hurdles) == ["In the deposit run, usable liquid assets must cover the withdrawals."]


def test_rounding_dust_in_a_ratio_is_zero():
    text = "bank,capital,rwa,loans,npl_ratio,provisions\nA,100,1000,900,-1e-12,0\n"
    assert calculate("XLR_CAR", banks=write("banks.csv", text))["capital_loss"][0] == exactly(27)
    with pytest.raises(InputError, match="npl_ratio"):
        calculate("XLR_CAR", banks=write("banks.csv", text.replace("-1e-12", "-0.001")))


@pytest.mark.parametrize(("bad", "is_given"), [(2, False), (3, True)])
def test_a_publication_gives_the_left_out_share_unless_it_is_that_of_a_few(bad, is_given):
    banks = "".join(f"B{at},100,{'' if at < bad else 800 + at}\n" for at in range(40))
    found, _ = report(f"bank,capital,rwa\n{banks}", assumptions="assumption,value\nleave_out_bad_banks,yes\n")
    assert (f"{bad / 40:.1%} of the capital" in public_version(found).sheets[0].blocks[0].text) == is_given
