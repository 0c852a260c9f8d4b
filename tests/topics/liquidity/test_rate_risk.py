"""Basel's interest rate shocks, against its published figures and closed forms."""

import math
from math import exp, log

import pandas as pd
import pytest

from tests.support import exactly, reference, table_of, write
from xlrisk.errors import InputError

SIZES = {"parallel_bp": 200, "short_bp": 300, "long_bp": 100}


def irrbb(flows, curve=0.03, **arguments):
    curve = write("curve.csv", curve) if isinstance(curve, str) else curve
    return table_of("XLR_IRRBB", cash_flows=write("flows.csv", flows), curve=curve, **arguments)


def test_basels_worked_example(shared):
    case = reference(shared, "irrbb")[1]["shock_shapes"]
    row = irrbb("bank,bucket,amount\nA,4y,1\n", 0, parallel_bp=100, short_bp=100, long_bp=100).iloc[0]
    for shock in ("short_up", "steepener", "flattener"):
        assert -1e4 * log(1 + row[shock]) / 3.5 == pytest.approx(case[f"{shock}_bp"], abs=case["abs_tol"])


def test_basels_buckets_and_shock_sizes(shared):
    buckets, sizes = (pd.read_csv(shared / f"reference/irrbb/{name}.csv") for name in ("buckets", "shocks_bp"))
    by_name, by_time = (
        irrbb("bank,time,amount\n" + "".join(f"B{at},{time},100\n" for at, time in enumerate(buckets[column])), **SIZES)
        for column in buckets
    )
    pd.testing.assert_frame_equal(by_name, by_time)
    flows = "bank,currency,time,amount\n" + "".join(f"A,{currency},1,-1\n" for currency in sizes.currency)
    for edition in ("2016", "2024"):
        found = irrbb(flows, show="shocks", edition=edition).iloc[:, 1:]
        assert found.to_numpy().tolist() == sizes.filter(like=edition).to_numpy().tolist()


def test_value_income_and_the_outlier_test_by_hand():
    flows, banks = "bank,time,amount\nA,0.25,-80\nA,5,100\nB,0.25,-80\nB,5,100\n", "bank,tier1\nB,60\nA,50\n"
    found = irrbb(flows, **SIZES, banks=write("banks.csv", banks))
    gain = 100 * (exp(-0.25) - exp(-0.15)) - 80 * (exp(-0.0125) - exp(-0.0075))
    assert found.parallel_up.tolist() == exactly([gain, gain, 2 * gain])
    assert found.parallel_down[0] == exactly(100 * (exp(-0.05) - exp(-0.15)) - 80 * (exp(-0.0025) - exp(-0.0075)))
    assert [found.income_up[0], found.income_down[0]] == exactly([-1.2, 1.2])
    assert [found.worst_shock[0], found.loss_to_tier1[0]] == exactly(["parallel_up", -gain / 50])
    assert found.outlier[:2].tolist() == [1, 0]


def test_a_gain_in_one_currency_offsets_no_loss_in_another():
    curve = "currency,time,rate\nUSD,1y,2%\nUSD,3y,6%\nEUR,1,0\n"
    row = irrbb("bank,currency,1-3y\nA,USD,100\nA,EUR,-100\n", curve).iloc[0]
    assert row.parallel_up == exactly(100 * (exp(-0.12) - exp(-0.08)))
    assert row.parallel_down == exactly(-100 * (exp(0.045) - 1))


def test_own_sizes_and_a_floor():
    shocks = write("shocks.csv", "currency,parallel_bp,short_bp,long_bp\nKES,400,500,300\n")
    row = irrbb("bank,currency,time,amount\nA,KES,2,100\n", shocks=shocks, floor=0).iloc[0]
    assert [row.parallel_up, row.parallel_down] == exactly([100 * (exp(-0.14) - exp(-0.06)), 100 * (1 - exp(-0.06))])


@pytest.mark.parametrize(
    ("flows", "arguments", "message"),
    [
        ("bank,time,amount\nA,later,1\n", SIZES, 'cell B2.*"later" is not a time bucket'),
        ("bank,time,amount\nA,over 5y,1\n", SIZES, "cell B2.*has no midpoint"),
        ("bank,time,amount\nA,,1\n", SIZES, "cell B2.*blank"),
        ("bank,1-3m,0-6m\nA,1,-1\n", SIZES, 'cell C1.*overlaps "1-3m"'),
        ("bank,time,amount\nA,1,1\n", {}, 'no column "currency"'),
        ("bank,time,amount,currency\nA,1,1,KES\n", {}, "cell D2.*no shocks for KES"),
        ("bank,time,amount\nA,1,1\n", SIZES | {"parallel_bp": 0.02}, "enter 200"),
        ("bank,time,amount\nA,1,1\n", SIZES | {"curve": 3}, "argument curve.*for 3 percent"),
        ("bank,time,amount,currency\nA,1,1,EUR\n", {"curve": "currency,time,rate\nUSD,1,0\n"}, "no rates for EUR"),
    ],
)
def test_bad_input(flows, arguments, message):
    with pytest.raises(InputError, match=message):
        irrbb(flows, **arguments)


@pytest.mark.parametrize(
    ("bucket", "time"),
    [
        *((label, 0.0417) for label in ("O/N < tCF ≤ 1M", "O/N-1M", "Overnight to 1 month", "t ≤ 1M", "up to 1m")),
        *((label, 0.1667) for label in ("1M < t <= 3M", "> 1M ≤ 3M", "over 1 month and up to 3 months")),
        ("1Y < tCF ≤ 1.5Y", 1.25),
        ("tCF > 20Y", 25),
    ],
)
def test_buckets_in_basels_own_wording(bucket, time):
    flows = write("flows.csv", f"bank,currency,bucket,amount\nA,JPY,{bucket},1\n")
    assert table_of("XLR_IRRBB", cash_flows=flows, curve=0).parallel_up[0] == exactly(math.expm1(-0.01 * time))
