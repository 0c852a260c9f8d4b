"""Liquidity and soundness beside the stress test's sheets, and without banks whose rows are bad."""

import pytest

from tests.support import csv_rows, exactly
from tests.topics.liquidity.test_report import EXAMPLE, texts
from xlrisk.errors import InputError, MissingDataError
from xlrisk.report.names import Names
from xlrisk.runs.data_check import check
from xlrisk.runs.everything import run_one
from xlrisk.runs.publication import WITHHELD, public_version
from xlrisk.tables.files import as_sheets
from xlrisk.topics.liquidity import LIQUIDITY
from xlrisk.topics.soundness import SOUNDNESS

NAMES = [f"Banco {letter}" for letter in "ABCDEFGHIJ"]


def rows(header, usual, **own):
    return "\n".join([header, *(f"{name},{own.get(name[-1], usual)}" for name in NAMES)])


BANKS = rows(
    "bank,total_assets,capital,rwa,tier1_ratio,minimum,normal,watch,bad,provisions,fx_position",
    "200,12,100,10%,,80,15,5,4,0",
    A="200,12,100,10%,11%,80,15,5,4,6",
)
RATES = "class,rate,npl\nnormal,1%,no\nwatch,5%,no\nbad,80%,yes"
LCR = rows("bank,level_1,financial", "10,20")


def sheets(base=None, **given):
    return as_sheets((base or {}) | {name.replace("_", " "): csv_rows(text) for name, text in given.items()})


def test_banks_alone_start_neither():
    for exercise in (LIQUIDITY, SOUNDNESS):
        with pytest.raises(MissingDataError, match="There is no sheet"):
            exercise.run(sheets(Banks=BANKS, Rates=RATES, Assumptions="assumption,value\ngdp,5"))


def test_liquidity_takes_capital_hurdles_and_gdp_from_the_stress_tests_sheets():
    """Each bank raises 8 from bonds of 10, which leaves a CAR of 10%. Only A must have more."""
    report = LIQUIDITY.run(
        sheets(
            Banks=BANKS,
            Assumptions="assumption,value\ngdp,1000\nunit,USD million\nstand_ins,rwa",
            LCR_positions=LCR,
            Maturity_ladder=rows("bank,bonds,term: 6m", "10,8"),
            Ladder_factors="item,kind,factor\nbonds,sell,0.8\nterm,outflow,1",
            Repricing_flows=rows("bank,currency,time,amount", "JPY,1,-100"),
            Yield_curve="time,rate\n1,0",
        )
    )
    found = " ".join(report.headline)
    assert "million (10.00% of GDP)" in found
    assert "from 12.0% to 10.0%, and leaves 1 bank with a CAR below the required level" in found
    assert "10.1% of Tier 1" in found


@pytest.mark.parametrize("own", [{}, EXAMPLE], ids=["no sheet of its own", "the example's"])
def test_the_indicators_of_banks_with_a_countrys_own_classes(own):
    report = run_one("soundness", sheets(own, Banks=BANKS, Rates=RATES, Soundness_assumptions="assumption,value"))
    assert "NPLs are 5.0% of gross loans" in report.headline[0]
    assert not [text for text in texts(report) if "Alder" in text]


def test_its_own_sheet_comes_before_banks():
    report = SOUNDNESS.run(sheets(Banks=BANKS, Rates=RATES, Soundness_data="bank,loans,npl\nX,10,2"))
    assert "NPLs are 20.0% of gross loans" in report.headline[0]


def test_the_examples_liquidity_is_not_run_beside_real_banks():
    with pytest.raises(MissingDataError, match="LCR positions still holds the fictional example's"):
        run_one("liquidity", sheets(EXAMPLE, Banks=BANKS))


@pytest.mark.parametrize(
    ("exercise", "given"),
    [
        (LIQUIDITY, {"LCR_positions": rows("bank,level_1,financial", "10,20", C="x,1")}),
        (LIQUIDITY, {"LCR_positions": LCR, "Banks": rows("bank,group", "Big", C="")}),
        (SOUNDNESS, {"Soundness_data": rows("bank,loans,npl", "10,5", C="10,x")}),
    ],
)
def test_a_bank_with_a_bad_row_is_left_out_on_request(exercise, given):
    with pytest.raises(InputError, match="To go on without Banco C"):
        exercise.run(sheets(**given))
    report = exercise.run(sheets(**given), leave_out_bad_banks=True)
    assert "faulty: Banco C" in report.headline[0]
    assert "50" in report.headline[1]
    assert report.sheets[0].subtitle.startswith("9 banks")
    assert not [text for text in texts(public_version(report)) if "Banco" in text]
    if "Banks" not in given:
        assert check(sheets(**given)).problems
        assert not check(sheets(**given), leave_out_bad_banks=True).problems


def test_the_stress_tests_request_to_leave_out_holds_for_banks_but_not_for_a_misspelt_name():
    given = {"Banks": BANKS, "Assumptions": "assumption,value\nleave_out_bad_banks,yes"}
    report = LIQUIDITY.run(sheets(**given, LCR_positions=LCR.replace("C,10", "C,x")))
    assert "10.0% of the assets" in report.headline[0]
    with pytest.raises(InputError, match="Banko C"):
        LIQUIDITY.run(sheets(**given, LCR_positions=LCR.replace("Banco C", "Banko C")))


def test_a_currency_or_a_position_that_one_bank_has_is_not_published():
    header = "bank,currency,level_1,financial"
    positions = rows(header, "EUR,10,20") + rows("", "USD,0,0", A="USD,3,7")
    report = LIQUIDITY.run(sheets(LCR_positions=positions))
    name = "xlr.lcr_by_currency.system_by_currency"
    assert Names(report).value(f"{name}.usd_base.ratio_system") == exactly(3 / 7)
    assert {row[0][:3] for row in Names(public_version(report)).table(name).values} == {"EUR"}
    public = public_version(SOUNDNESS.run(sheets(Soundness_data=BANKS)))
    table = Names(public).table("xlr.soundness_summary.financial_soundness_indicators")
    assert [row[0][:17] for row in table.values if WITHHELD in row] == ["Net open position"]
