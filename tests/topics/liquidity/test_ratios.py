"""The LCR and the NSFR, against published figures and cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from tests.support import exactly, reference, table_of, write
from xlrisk.errors import InputError
from xlrisk.models.liquidity.coverage import Coverage
from xlrisk.topics.liquidity.inputs import standards

FACTORS = "item,kind,factor\nl1,level1,1\nl2a,level2a,1\nl2b,level2b,1\nout,outflow,1\nin,inflow,1\n"


def lcr(positions, factors=None, function="XLR_LCR", **arguments):
    given = {} if factors is None else {"factors": write("factors.csv", factors)}
    return table_of(function, positions=write("positions.csv", positions), **given, **arguments)


@pytest.mark.parametrize(
    ("amounts", "hqla", "net"),
    [
        ("100,20,10,100,30", 130, 70),  # no cap binds
        ("60,100,0,100,0", 100, 100),  # Level 2 is 40 of 100
        ("85,0,50,100,0", 100, 100),  # Level 2B is 15 of 100
        ("60,100,50,100,0", 100, 100),  # both: 60 + 25 + 15
        ("0,100,50,100,0", 0, 100),  # nothing counts without Level 1
        ("50,0,0,100,90", 50, 25),  # inflows count up to 75
    ],
)
def test_each_cap_by_hand(amounts, hqla, net):
    row = lcr(f"bank,l1,l2a,l2b,out,in\nA,{amounts}\n", FACTORS).iloc[0]
    assert [row.hqla, row.net_outflows, row.lcr, row.shortfall] == exactly([hqla, net, hqla / net, max(net - hqla, 0)])


def test_hqla_is_the_most_that_the_two_caps_allow():
    for level1, level2a, level2b in np.random.default_rng(1).uniform(0, 100, (25, 3)):
        limits = [[0.6, 0.6], [-0.15, 0.85]], [0.4 * level1, 0.15 * level1]
        best = level1 - linprog([-1, -1], *limits, bounds=[(0, level2a), (0, level2b)]).fun
        assert Coverage(*np.array([[level1, level2a, level2b, 0, 0]]).T).hqla[0] == pytest.approx(best, rel=1e-9)


def test_the_system_adds_banks_after_their_own_caps_and_nets_no_shortfall():
    found = lcr("bank,l1,l2a,out,in\nA,60,100,200,0\nB,300,0,100,100\n", FACTORS, gdp=1000).set_index("bank")
    system = found.loc["System", ["hqla", "net_outflows", "lcr", "shortfall", "shortfall_to_gdp"]].tolist()
    assert system == exactly([400, 225, 400 / 225, 100, 0.1])


SPLIT = """bank,item,amount,currency
A,level_1,90,LCU
A,level_2a,100,usd
A,level_1,15,USD
A,retail_less_stable,500,LCU
A,corporate_uninsured,250,USD
A,inflow_financial,60,LCU
"""


def test_each_currency_has_its_own_caps():
    """In all, Level 2 counts 70 beside 105. In dollars it counts 10 beside 15, and at home inflows count 37.5."""
    assert lcr(SPLIT).iloc[0][["hqla", "net_outflows"]].tolist() == exactly([175, 90])
    rows = lcr(SPLIT, show="currencies").query("bank == 'A'")[
        ["currency", "hqla", "net_outflows", "shortfall", "share"]
    ]
    assert rows.to_numpy().tolist() == exactly([["LCU", 90, 12.5, 0, 1 / 3], ["USD", 25, 100, 75, 2 / 3]])


def test_the_scenarios_by_hand():
    positions = "bank,level_1,retail_stable,corporate_uninsured\nA,100,1000,100\n"
    found = lcr(positions, show="scenarios").query("bank == 'A'")
    expected = {"base": 100 / 90, "retail": 100 / 140, "wholesale": 100 / 110, "combined": 95 / 160}
    assert dict(zip(found.scenario, found.lcr, strict=True)) == exactly(expected)
    own = "item,kind,factor,Stress: panic\nlevel_1,level1,1,1\nretail_stable,outflow,5%,30%\n"
    own += "corporate_uninsured,outflow,.4,.2\n"
    found = lcr(positions, own, scenario="Panic")
    assert found.lcr[0] == exactly(100 / 320)
    assert "stress_panic is milder than factor for corporate_uninsured" in found.attrs["warnings"]


def test_the_reverse_test_by_hand():
    """A bears 150 + 50 of outflows: the financial 100, and 2.5 times the retail 40. B is held by the inflow cap."""
    positions = (
        "bank,level_1,retail_less_stable,financial,inflow_financial\nA,150,400,100,50\nB,10,400,0,90\nC,99,50,0,0"
    )
    found = lcr(positions, show="reverse")
    assert found.run_assumed.tolist() == exactly([0.28, 0.1, 0.1])
    assert found.run_survived.tolist() == exactly([0.4, 0.1, 1])
    assert found.multiple[:2].tolist() == exactly([2.5, 1])
    assert np.isnan(found.multiple[2])


def test_the_nsfr_by_hand():
    positions = (
        "bank,capital,retail_stable,financial_under_6m,level_1,other_performing_loans_1y_or_more\nA,10,60,30,0,100\n"
    )
    row = lcr(positions + "B,10,90,0,40,60\n", function="XLR_NSFR").iloc[:, 1:].to_numpy().tolist()
    assert row == exactly([[67, 85, 67 / 85, 18], [95.5, 53, 95.5 / 53, 0], [162.5, 138, 162.5 / 138, 18]])


@pytest.mark.parametrize(
    ("positions", "factors", "message"),
    [
        ("bank,item,amount\nA,level_1,5\nA,retail_stabel,9\n", None, 'cell B3.*did you mean "retail_stable"'),
        ("bank,item,amount\nA,l1,5\nA,level_1,9\n", FACTORS, 'cell B3.*"level_1" is not an item with a factor in'),
        ("bank,l1,gold\nA,5,0\n", FACTORS, 'cell C1.*"gold" is not an item'),
        ("bank,l1,out\nA,5,\nB,5,1\n", FACTORS, "cell C2.*blank"),
        ("bank,l1,out\nA,5,n/a\n", FACTORS, "cell C2.*not a number"),
        ("bank,l1,out\nA,5,-3\n", FACTORS, "cell C2.*0 or more"),
        ("bank,l1,out\nA,5,3\n", FACTORS.replace("outflow,1", "outflow,"), "cell C5.*blank"),
        ("bank,l1,out\nA,5,3\n", FACTORS.replace("outflow,1", "outflow,40"), "for 40 percent"),
        ("bank,l1,out\nA,5,3\n", FACTORS.replace("outflow", "asf"), '"out" is not an item'),
        ("bank,l1,out\nA,5,3\n", FACTORS + "out,inflow,1\n", "this item is also in row 5"),
        ("bank,date,l1,out\nA,2024,5,3\nA,2025,5,3\n", FACTORS, "cell B3.*keep one date"),
        ("bank,currency,l1,out\nA,USD,5,3\nA,,5,3\n", FACTORS, "cell B3.*blank"),
    ],
)
def test_bad_input_names_its_cell(positions, factors, message):
    with pytest.raises(InputError, match=message):
        lcr(positions, factors)


def test_repeats_are_added_and_said_to_be():
    found = lcr("bank,item,amount\nA,l1,5\nA,out,4\nA,out,6\n", FACTORS)
    assert found.lcr[0] == 0.5
    assert "line 4" in found.attrs["warnings"]


def test_hdfc_banks_disclosures(shared):
    folder, cases = reference(shared, "lcr")
    lines, totals = pd.read_csv(folder / "lines.csv"), pd.read_csv(folder / "published_totals.csv", index_col=0)
    kinds = dict(zip(lines["item"], lines.side, strict=True)) | {"hqla": "level1"}
    factors = "item,kind,factor\n" + "".join(f"{item},{kind},1\n" for item, kind in kinds.items())
    wide = lines.pivot(index="quarter", columns="item", values="weighted").assign(hqla=totals.hqla).rename_axis("bank")
    found = lcr(wide.to_csv(), factors).set_index("bank")[:-1]
    for side in ("outflows", "inflows"):
        assert found[side].tolist() == pytest.approx(totals[side].tolist(), abs=cases["totals"]["abs_tol"])
    errors = (100 * found.lcr - totals.lcr_pct).drop(cases["lcr"]["except_quarters"])
    assert errors.abs().max(skipna=False) < cases["lcr"]["abs_tol"]
    retail = lines[
        lines["item"].str.endswith("stable") & ~lines.quarter.isin(cases["retail_run_off"]["except_quarters"])
    ]
    own = pd.DataFrame({"bank": retail.quarter + retail["item"], "item": "retail_" + retail["item"]})
    weighted = lcr(own.assign(amount=retail.unweighted).to_csv(index=False)).outflows[:-1]
    assert weighted.tolist() == pytest.approx(retail.weighted.tolist(), abs=cases["retail_run_off"]["abs_tol"])


def test_basels_factors(shared):
    own = {(row[1][:5], row[0]): row[2] for row in (*standards.LCR[1:], *standards.NSFR[1:])}
    for kind, item, factor in pd.read_csv(shared / "reference/liquidity_factors/basel_factors.csv").to_numpy():
        assert own[kind.replace("hqla", "level")[:5], "inflow_" * (kind == "inflow") + item] == factor
