"""The cash-flow test, the largest depositors and fire sales."""

import numpy as np
import pandas as pd
import pytest

from tests.support import exactly, reference, table_of, write
from xlrisk.errors import InputError
from xlrisk.topics.liquidity.inputs import standards

FACTORS = """item,kind,factor,days
cash,cash,1,
collateral,pledge,0.5,
bills,sell,0.9,
bonds,sell,0.8,
sight,daily_outflow,0.1,2
term,outflow,0.5,
loans,inflow,0.25,
"""
LADDER = """bank,item,stock,overnight,2-30d,1-3m,over 3m
A,cash,20,,,,
A,collateral,20,,,,
A,bills,10,,,,
A,bonds,20,0,0,0,30
A,sight,100,,,,
A,term,,0,80,120,999
A,loans,,0,40,40,999
B,cash,10,,,,
B,bills,50,,,,
B,bonds,50,,,,
B,term,,0,38,0,0
B,loans,,0,0,400,0
"""


def cash_flow(ladder=LADDER, factors=FACTORS, **arguments):
    files = {"ladder": write("ladder.csv", ladder), "factors": write("factors.csv", factors)}
    return table_of("XLR_CASH_FLOW", **files, **{"days": 90} | arguments)


def test_the_ladder_by_hand():
    """A can raise 20 + 10 + 9 + 40 = 79. It loses 10, then 9 + 40 - 10, then 60 - 10."""
    buckets = cash_flow(show="buckets").query("bank == 'A'")
    assert buckets.cumulative_gap.tolist() == exactly([-10, -49, -99])
    assert buckets.balance.tolist() == exactly([69, 30, -20])
    assert buckets.shortfall.tolist() == exactly([0, 0, 20])
    found = cash_flow(gdp=200)
    assert found.attrs["warnings"] == ""
    assert found.iloc[0].tolist() == exactly(["A", 79, 99, 20, 30, "1-3m", 79 / 99, 49, 11, 0.1])
    assert found.iloc[1][["net_outflow", "shortfall", "days_survived", "sale_loss"]].tolist() == exactly([19, 0, 90, 1])
    assert found.shortfall[2] == exactly(20)


def test_selling_below_book_costs_capital():
    banks = write("banks.csv", "bank,capital,car\nB,10,10%\nA,20,10%\n")
    assert cash_flow(show="capital", banks=banks).car.tolist() == exactly([9 / 200, 9 / 100, 18 / 300])


def test_a_later_inflow_does_not_undo_a_shortfall():
    found = cash_flow("bank,item,1m,3m\nA,cash,5,0\nA,term,20,0\nA,loans,0,400\n").iloc[0]
    assert [found.shortfall, found.days_survived, found.first_short] == [5, 0, "1m"]


def test_the_three_layouts_agree():
    wide = pd.read_csv(write("wide.csv", LADDER))
    long = wide.melt(["bank", "item"], var_name="bucket", value_name="amount").dropna()
    flat = long.assign(field=long["item"] + ": " + long.bucket).pivot(index="bank", columns="field", values="amount")
    for other in (long.to_csv(index=False), flat.fillna(0).to_csv()):
        pd.testing.assert_frame_equal(cash_flow(other), cash_flow())


@pytest.mark.parametrize(
    ("held", "due", "expected"),
    [
        ("bonds,0,50,50,0", "0,100,0", [0, 0, 0]),
        ("bonds,0,0,0,100", "0,100,0", [20, 80, 20]),
        ("bonds,0,0,100,0", "40,60,0", [10, 40, 10]),  # half is sold for 40, and the rest brings 50
        ("bonds,50,0,50,0", "40,50,0", [0, 40, 10]),  # what does not mature goes first
        ("collateral,0,0,100,0", "40,60,0", [0, 0, 0]),  # a pledged bond is still repaid in full
    ],
)
def test_a_bond_that_matures_unsold_is_repaid_in_full(held, due, expected):
    factors = FACTORS.replace("term,outflow,0.5", "term,outflow,1")
    found = cash_flow(f"bank,item,stock,1m,3m,over 3m\nA,{held}\nA,term,,{due}\n", factors)
    assert found.iloc[0][["shortfall", "raised_by_sales", "sale_loss"]].tolist() == exactly(expected)
    assert found.attrs["warnings"] == ""


def test_bonds_that_are_all_in_the_first_bucket_are_a_doubt():
    found = cash_flow("bank,item,1m,3m\nA,bonds,50,0\nA,term,0,100\n")
    assert "cell C2: all of bonds is in the first bucket" in found.attrs["warnings"]


def test_totals_and_remarks_do_not_count():
    assert cash_flow("bank,item,1 to 30 days,31 to 90 days,Total,Note\nA,term,4,6,10,audited\n").shortfall[0] == 5


def test_one_currency():
    ladder = "bank,currency,item,3m\nA,LCU,cash,50\nA,USD,cash,1\nA,USD,term,10\n"
    assert [cash_flow(ladder).shortfall[0], cash_flow(ladder, in_currency="usd").shortfall[0]] == [0, 4]


@pytest.mark.parametrize(
    ("ladder", "message"),
    [
        (LADDER.replace("2-30d", "soon"), 'cell E1.*"soon" is not a time bucket'),
        (LADDER.replace("1-3m", "0-3m"), 'cell F1.*overlaps "2-30d"'),
        (LADDER.replace("B,term,,0,38", "B,term,,0,"), "cell E12.*blank"),
        (LADDER.replace("B,cash,10", "B,cash,"), "cell C9.*blank"),
        (LADDER.replace("B,term", "B,repos"), 'cell B12.*"repos" is not an item with a factor'),
        ("bank,item,bucket,amount\nA,term,1m,5\nA,term,,5\n", "cell C3.*needs a time bucket"),
        ("bank,item,bucket,amount\nA,term,1m,5\nA,term,30,5\n", 'cell C3.*"30" is not a time bucket'),
        ("bank,item,3m,soon\nA,term,5,n/a\n", 'cell D1.*"soon" is not a time bucket'),
        ("bank,item,1m,3m,Total\nA,term,5,5,12\n", "cell E2.*add up to 10"),
        ("bank,cash,term\nA,1,5\n", "cell C1.*needs a time bucket"),
        ("bank,item,0-1y\nA,term,5\n", "no time bucket that ends within 90 days"),
    ],
)
def test_what_cannot_be_read_is_never_zero(ladder, message):
    with pytest.raises(InputError, match=message):
        cash_flow(ladder)


def test_a_missing_bucket_and_a_shorter_horizon_are_told():
    warnings = cash_flow("bank,item,1-7d,31-60d,61-180d\nA,term,1,1,1\n").attrs["warnings"]
    assert 'missing before "31-60d"' in warnings
    assert "the test ends after 60" in warnings


def test_the_ecbs_run_offs(shared):
    folder, cases = reference(shared, "liquidity_factors")
    case = cases["compounded_run_off"]
    for rate, days, share in zip(*case["inputs"].values(), case["cumulative_share"], strict=True):
        end = {125: 180, 63: 90, 2: 2}[days]
        found = cash_flow(f"bank,item,{end}d\nA,x,1\n", f"item,kind,factor\nx,daily_outflow,{rate}\n", days=end)
        assert found.net_outflow[0] == pytest.approx(share, abs=case["abs_tol"])
    own = {row[0]: row[2:5] for row in standards.LADDER}
    for name, *rates, days in pd.read_csv(folder / "ecb_run_off.csv").to_numpy():
        name = name.removesuffix("_non_operational")
        if days == 63:
            assert own[name] == [*rates[:2], days]
        else:
            assert own[f"{name}_sight"][:2] + own[f"{name}_term"][:2] == rates


BANKS = "bank,deposits,liquid_assets,total_assets\nA,1000,200,1500\nB,500,100,700\n"
DEPOSITORS = "bank,depositor,amount\nB,X,10\nA,X,60\nA,Y,90\nA,x,40\nA,Z,5\nB,W,20\n"


def depositors(rows=DEPOSITORS, **arguments):
    files = {"banks": write("banks.csv", BANKS), "depositors": write("depositors.csv", rows)}
    return table_of("XLR_SHOCK_DEPOSITORS", **files, **arguments)


def test_the_largest_depositors_by_hand():
    found = depositors(count=2)
    assert found.withdrawn.tolist() == [190, 30, 220]
    assert found.shortfall.tolist() == exactly([50, 0, 50])
    assert found.breaking_depositor[0] == 2
    run = table_of("XLR_DEPOSIT_RUN", banks="banks.csv", outflow=0.19, days=1)
    assert found[run.columns].iloc[0].tolist() == exactly(run.iloc[0].tolist())
    assert "fewer than 3 depositors for B" in depositors(count=3).attrs["warnings"]


@pytest.mark.parametrize(
    ("row", "message"), [("B,V,600", "its depositors hold 630"), ("C,V,1", "cell A8"), ("B,Total,30", "a total")]
)
def test_bad_depositors(row, message):
    with pytest.raises(InputError, match=message):
        depositors(DEPOSITORS + row)


def fire_sales(banks, markets="market,volatility,daily_volume\nG,0.01,25\n", **arguments):
    return table_of("XLR_FIRE_SALES", banks=write("b.csv", banks), markets=write("m.csv", markets), **arguments)


def test_a_sale_to_raise_cash_costs_every_holder():
    """Selling 100, or four days' volume, takes 1.5 x 1% x 2 off the price, and so raises 97."""
    banks = "bank,capital,total_assets,bonds_G,cash_needed\nA,100,1000,200,97\nB,100,1000,300,0\n"
    found = fire_sales(banks)
    assert found.sold.tolist() == exactly([100, 0, 100])
    assert found.loss.tolist() == exactly([6, 9, 15])
    by_book_too = banks.replace("\n", ",bonds_trading\n", 1).replace(",97", ",97,5").replace(",0\n", ",0,5\n")
    assert fire_sales(by_book_too).loss.tolist() == exactly([6, 9, 15])
    with pytest.raises(InputError, match=r'cell D1.*"H" is not a market'):
        fire_sales(banks.replace("_G", "_H"))
    with pytest.raises(InputError, match="a day's volatility"):
        fire_sales(banks, "market,volatility,daily_volume\nG,8%,25\n")


def test_the_eba_banks_as_in_syslosseval(shared):
    folder, cases = reference(shared, "fire_sales")
    banks, markets = pd.read_csv(folder / "banks.csv"), pd.read_csv(folder / "markets.csv")
    banks["loan_loss"] = banks.loan_loss_as_package
    markets["volatility"], markets["daily_volume"] = markets.volatility_as_package, markets.daily_volume_as_package
    files = banks.to_csv(index=False), markets.to_csv(index=False)
    found, case = fire_sales(*files, show="markets"), cases["eba2016"]
    for column in ("discount", "discount_if_all_sold"):
        assert found[column].tolist() == pytest.approx(case[column], rel=case["rel_tol"])
    partly = fire_sales(*files)[:-1].query("0 < share_sold < 1")
    assert len(partly)
    assert np.allclose(partly.leverage, 33)
