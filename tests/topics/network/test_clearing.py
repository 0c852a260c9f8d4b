"""XLR_CLEARING against Duan and Zhang's Appendix A, cases worked by hand, and Argentina's interbank loans."""

import numpy as np
import pandas as pd
import pytest

from tests import network_twins
from tests.market_support import result
from xlrisk.errors import InputError
from xlrisk.models.cascade import Network

BANKS = "bank,assets,liabilities\nB1,225,200\nB2,195,200\nB3,120,100\nB4,305,300\nB5,115,100\n"
CLAIMS = ",B1,B2,B3,B4,B5\nB1,0,16,18,15,20\nB2,30,0,2,45,10\nB3,30,24,0,36,20\nB4,20,40,15,0,0\nB5,20,20,15,54,0\n"
SHARES = """\
,B1,B2,B3,B4,B5
B5,0.20,0.10,0.20,0,0
B1,0,0.15,0.15,0.10,0.10
B2,0.08,0,0.12,0.20,0.10
B3,0.18,0.02,0,0.15,0.15
B4,5%,15%,12%,,18%
"""

# Assets, liabilities and default indicators: at the start, and after each iteration
START = ([225, 195, 120, 305, 115], [200, 200, 100, 300, 100], [0, 1, 0, 0, 0])
APPENDIX = {
    0: [
        START,
        ([191.48, 195, 112.72, 251.2, 100.6], [170, 200, 98, 255, 90], [0, 1, 0, 1, 0]),
        ([168.30, 195, 90.09, 251.2, 89.16], [150, 200, 83, 255, 90], [0, 1, 0, 1, 1]),
        ([144.15, 195, 70.94, 251.2, 89.16], [130, 200, 68, 255, 90], [0, 1, 0, 1, 1]),
    ],
    1: [START, ([195, 127, 112.93, 260, 102.7], [170, 132, 98, 255, 90], [0, 1, 0, 0, 0])],
}


def cleared(**changes):
    return result("XLR_CLEARING", **{"banks": BANKS, "interbank": CLAIMS, "fire_sale": 0.8} | changes)


@pytest.mark.parametrize("netting", APPENDIX)
@pytest.mark.parametrize("form", [{}, {"interbank": SHARES, "interbank_form": "Q"}])
def test_appendix_a_round_by_round(netting, form):
    rounds = cleared(netting=netting, show="rounds", **form)
    found = [
        each[["assets", "liabilities", "defaulted"]].round(2).T.to_numpy().tolist()
        for _, each in rounds.groupby("round")
    ]
    assert found == [list(each) for each in APPENDIX[netting]]


def test_the_end_of_appendix_a():
    banks = cleared(netting=0)
    assert list(banks["round"].fillna(-1)) == [-1, 0, -1, 1, 2, -1]
    assert list(banks["defaulted"]) == [0, 1, 0, 1, 1, 3]
    assert list(banks["uncovered_loss"][:5]) == pytest.approx(
        [0, 44, 0, 255 - 0.8 * 251.2, 90 - 0.8 * 89.156], abs=1e-3
    )
    assert banks["interbank_loss"]["B1"] == pytest.approx(3.52 + 3.18 + 4.15, abs=0.005)


def test_the_net_exposures_of_equation_29():
    """A lone default that recovers nothing costs each creditor its net exposure."""
    expected = [[0, 0, 0, 0, 0], [14, 0, 0, 5, 0], [12, 22, 0, 21, 5], [5, 0, 0, 0, 0], [0, 10, 0, 54, 0]]
    strong = "bank,assets,liabilities\n" + "".join(f"B{at},900,300\n" for at in range(1, 6))
    losses = [
        cleared(banks=strong, netting=1, fire_sale=0, failed=f"b{at}")["interbank_loss"][:5] for at in range(1, 6)
    ]
    assert np.transpose(losses).tolist() == expected


def test_recovery_stops_at_100_percent_and_a_tie_is_no_default():
    banks = "bank,assets,liabilities,fire_sale\nA,200,100,0.9\nB,50,50,0.5\n"
    found = cleared(banks=banks, interbank="lender,borrower,amount\nB,A,10\nB,A,20\n", failed="A")
    assert found.loc["B", ["assets", "defaulted", "interbank_loss"]].tolist() == [50, 0, 0]
    assert found["uncovered_loss"]["A"] == 0


def test_shares_read_as_amounts_bring_a_warning():
    assert (
        "set interbank_form to shares"
        in cleared(interbank=SHARES.replace("5%,15%,12%,,18%", "0,0,0,0,0")).attrs["warnings"]
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"banks": BANKS.replace("120,", "109,")}, "B3 has lent other banks 110, which is more than its assets of 109"),
        (
            {"banks": BANKS.replace(",300", ",149")},
            "B4 owes other banks 150, which is more than its liabilities of 149",
        ),
        ({"interbank": SHARES.replace("0.08", "0.8"), "interbank_form": "shares"}, "B2 owes other banks 244"),
        ({"interbank_form": "shares"}, "30 is not a number from 0 to 1"),
        ({"interbank": CLAIMS.replace("0,16", "0,")}, "the cell is blank"),
        ({"interbank": "lender,borrower,amount\nB1,B2,1\nB1,B9,1\n"}, '"B9" is not in the table of banks'),
        ({"interbank": "lender,borrower,amount\nB1,B1,1\n"}, "cannot lend to itself"),
        ({"failed": "B1; B7"}, 'failed: "B7" is not one of the banks'),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        cleared(**changes)


def test_argentinas_observed_loans_clear_as_in_the_plain_twin(shared):
    folder = shared / "data/argentina_interbank"
    books, loans = pd.read_csv(folder / "banks_1998.csv"), pd.read_csv(folder / "exposures_1998.csv")
    banks = pd.DataFrame({"bank": books["id"], "assets": books["assets"]})
    banks["liabilities"] = books["assets"] * (1 - books["equity_to_assets_pct"] / 100)
    loans = loans[loans["lender"].isin(books["id"]) & loans["borrower"].isin(books["id"])]
    with pytest.raises(InputError, match="loans of several dates"):
        cleared(banks=banks, interbank=loans)
    loans = loans[loans["quarter"] == "1998 Q3"]
    assert len(loans) == 614
    # The books are means for the year, and two banks' do not cover what they owed in this quarter.
    with pytest.raises(InputError, match=r"44034 owes other banks 61,088.*; 44077 owes other banks 177,720"):
        cleared(banks=banks, interbank=loans)
    loans = loans[~loans["borrower"].isin([44034, 44077])]
    assert cleared(banks=banks, interbank=loans)["defaulted"]["System"] == 0

    banks["assets"] *= 0.92
    found = cleared(banks=banks, interbank=loans)[:-1]
    claims = loans.pivot_table("amount", "lender", "borrower", "sum").reindex(books["id"]).reindex(columns=books["id"])
    network = Network(list(found.index), banks["assets"], banks["liabilities"], claims.fillna(0), fire_sale=0.8)
    still, shares = np.zeros((1, len(banks), 1)), (network.claims / network.liabilities).T
    twin = network_twins.cascade(network, shares, 0.6, still, still, lambda assets, debts, _: assets < debts, [1])
    assert found[["uncovered_loss", "defaulted", "interbank_loss"]].T.to_numpy() == pytest.approx(twin[:, 0])
    assert found["round"].max() >= 1
