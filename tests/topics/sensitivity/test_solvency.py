"""Each solvency test on a case worked by hand; the banks are in support.py."""

from pathlib import Path

import pytest

from tests.support import calculate, edit, exactly
from xlrisk.errors import InputError

pytestmark = pytest.mark.usefixtures("folder")

UNDIVIDED = "bank,capital,car,loans,npl,provisions\nA,100,0.125,600,100,60\nB,30,0.1,200,150,90\n"


def with_total(*amounts):
    return exactly([*amounts, sum(amounts)])


def test_under_provisioning():
    result = calculate("XLR_CAR")
    assert list(result)[:8] == [
        "bank",
        "capital_loss",
        "capital",
        "rwa",
        "car",
        "shortfall",
        "reported_car",
        "tier1_ratio",
    ]
    assert result["bank"] == ["A", "B", "C", "System"]
    assert result["capital_loss"] == with_total(10, 0, 6)
    assert result["capital"] == with_total(110, 50, 14)
    assert result["rwa"] == with_total(990, 500, 194)
    assert result["car"] == exactly([110 / 990, 0.1, 14 / 194, 174 / 1684])
    assert result["shortfall"] == with_total(0, 0, 1.52)
    assert result["reported_car"] == exactly([0.12, 0.1, 0.1, 190 / 1700])
    assert result["tier1_ratio"] == exactly([90 / 990, 0.08, 14 / 194, 144 / 1684])
    assert not result["warnings"]


def test_rates_minimum_and_rwa_effect_can_be_set():
    Path("rates.csv").write_text("class,rate\nperforming,1%\nDoubtful,0.75\n")
    result = calculate("XLR_CAR", rates="rates.csv", minimum=0.12, rwa_effect=0.5)
    # C requires 1 + 5 + 7.5 + 10 = 23.5 and holds 17; A requires 48 and holds 49.
    assert result["capital_loss"] == with_total(0, 0, 6.5)
    assert result["rwa"] == with_total(1000, 500, 196.75)
    assert result["shortfall"] == with_total(0, 10, 23.61 - 13.5)


def test_a_group_is_its_capital_over_its_rwa_and_shortfalls_do_not_offset():
    result = calculate("XLR_CAR", show="groups")
    assert result["group"] == ["Large", "Small", "System"]
    assert result["car"][1] == exactly(64 / 694)
    assert result["shortfall"] == with_total(0, 1.52)


def test_a_bank_exactly_at_the_minimum_has_no_shortfall():
    rows = "".join(f"B{capital},{capital / 7},0.08,0,0,0\n" for capital in range(1, 200))
    Path("banks.csv").write_text(f"bank,capital,car,loans,npl,provisions\n{rows}")
    assert set(calculate("XLR_CAR")["shortfall"]) == {0}
    assert calculate("XLR_DISTRIBUTION")["banks"] == [0, 0, 199]


def test_a_bank_at_the_minimum_bears_no_shock():
    assert calculate("XLR_REVERSE", minimum=0.1)["shock"][1] == 0


def test_rise_in_npls():
    # A: 0.4 × (100 × 2% + 40 × 22% + 20 × 47% + 10 × 97%)
    result = calculate("XLR_SHOCK_NPL")
    assert result["capital_loss"] == with_total(11.96, 5.352, 7.52)
    assert result["car"][0] == exactly(98.04 / 978.04)
    assert result["tier1_ratio"][0] == exactly(78.04 / 978.04)


def test_surplus_provisions_absorb_a_shock_only_on_request():
    assert calculate("XLR_SHOCK_NPL", increase=1, use_surplus=True)["capital_loss"] == with_total(29.9, 13.38 - 6, 18.8)
    assert calculate("XLR_SHOCK_NPL", use_surplus="yes")["capital_loss"][1] == 0


def test_rise_in_npls_stops_when_performing_loans_are_used_up():
    Path("banks.csv").write_text(UNDIVIDED)
    result = calculate("XLR_SHOCK_NPL")
    # A requires 15 + 50 and holds 60, with RWA of 800. B has only 50 performing, not the 60 asked for.
    assert result["capital_loss"] == with_total(40 * 0.47, 50 * 0.47)
    assert result["rwa"] == with_total(800 - 5 - 18.8, 300 - 23.5)
    assert "performing loans of B" in result["warnings"]


def test_transition_matrix_is_matched_by_name():
    # A: 80 × 2% + 30 × 20% − 20 × 2% + 16 × 25% + 10 × 50%
    result = calculate("XLR_SHOCK_MIGRATION", matrix="migration.csv")
    assert result["capital_loss"] == with_total(16.2, 0.6 + 1.2 - 0.08 + 2 + 2.5, 0.2 + 2 + 2.5)


def test_upgrades_release_no_provisions():
    Path("banks.csv").write_text(UNDIVIDED)
    Path("cure.csv").write_text("from,performing,npl\nperforming,0.9,0.1\nnpl,0.2,0.8\n")
    result = calculate("XLR_SHOCK_MIGRATION", matrix="cure.csv")
    assert result["capital_loss"] == with_total((50 - 20) * 0.47, 0)
    assert "fall for B" in result["warnings"]


def test_a_five_class_matrix_serves_undivided_npls_only_if_it_leaves_them_alone():
    Path("banks.csv").write_text(UNDIVIDED)
    with pytest.raises(InputError, match="no row for npl"):
        calculate("XLR_SHOCK_MIGRATION", matrix="migration.csv")
    Path("paper.csv").write_text(
        "from,performing,past_due,substandard,doubtful,loss\nperforming,0.7,0,0.3,0,0\n"
        "past_due,0,1,0,0,0\nsubstandard,0,0,1,0,0\ndoubtful,0,0,0,1,0\nloss,0,0,0,0,1\n"
    )
    assert calculate("XLR_SHOCK_MIGRATION", matrix="paper.csv")["capital_loss"] == with_total(33, 3.3)


def test_sector():
    result = calculate("XLR_SHOCK_SECTOR", sectors="sectors.csv", sector="mining")
    assert result["capital_loss"] == with_total(19.4, 0, 9.7)


@pytest.mark.parametrize(
    ("count", "losses"),
    [
        (1, (30 * 0.97 + 30 * 0.75, 20 * 0.95, 0)),  # Y's two loans outweigh X; C's largest is already lost
        (2, (51.6 + 48.5, 19 + 4.85, 7.76)),
    ],
)
def test_largest_borrowers(count, losses):
    assert calculate("XLR_SHOCK_BORROWERS", loans="loans.csv", count=count)["capital_loss"] == with_total(*losses)


def test_too_few_borrowers_are_pointed_out():
    assert (
        "Fewer borrowers are listed for B and C"
        in calculate("XLR_SHOCK_BORROWERS", loans="loans.csv", count=3)["warnings"]
    )


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_equal_borrowers_the_costlier_defaults(order):
    Path("loans.csv").write_text("\n".join(["bank,borrower,exposure,class", *["A,P,20,doubtful", "A,Q,20,"][::order]]))
    assert calculate("XLR_SHOCK_BORROWERS", loans="loans.csv")["capital_loss"][0] == exactly(19.4)


def test_exchange_rate_changes_capital_and_tier1_but_not_rwa():
    result = calculate("XLR_SHOCK_FX", change=0.25)
    assert result["capital_loss"] == with_total(-10, 5, 0)
    assert result["rwa"] == with_total(990, 500, 194)
    assert result["tier1_ratio"][:2] == exactly([100 / 990, 35 / 500])


def test_exchange_rate_through_credit():
    result = calculate("XLR_SHOCK_FX", change=0.25, npl_share=0.1)
    assert result["capital_loss"] == with_total(-10 + 9.4, 5 + 4.7, 0)
    assert result["rwa"] == with_total(980.6, 495.3, 194)


def test_interest_rates_use_the_gap_up_to_a_year():
    assert calculate("XLR_SHOCK_RATES", gaps="gaps.csv", change=0.025)["capital_loss"] == with_total(2.5, -1, 0)
    result = calculate("XLR_SHOCK_RATES", gaps="gaps.csv", change="-3%", revalue_bonds=True)
    assert result["capital_loss"] == with_total(-3 - 9, 1.2 - 3, 0)
    assert result["rwa"] == with_total(990, 500, 194)


def test_contagion_round_by_round():
    # Net claims: B on C 120, A on B 60, A on C 4. C's failure costs B 60 of its 50; B's then costs A 30.
    result = calculate("XLR_CONTAGION", interbank="interbank.csv", failed="C")
    assert result["capital_loss"] == with_total(32, 60, 0)
    assert result["rwa"] == with_total(958, 440, 194)
    assert result["round"] == [None, 1, 0, None]
    rounds = calculate("XLR_CONTAGION", interbank="interbank.csv", failed="weakest 1", show="rounds")
    assert (rounds["round"], rounds["failures"]) == ([0, 1, 2], [1, 1, 0])
    assert rounds["capital_loss"] == exactly([0, 62, 92])


@pytest.mark.parametrize(
    ("arguments", "rounds"),
    [
        ({"failed": "C", "lgd": 0.4}, [None, None, 0]),  # B keeps 2
        ({"failed": "C", "lgd": 0.4, "threshold": 0.04}, [None, 1, 0]),
        ({"failed": "C", "lgd": 1, "threshold": 0.06}, [2, 1, 0]),  # A keeps 46 on 926
        ({"failed": "a; c"}, [0, 1, 0]),
        ({"failed": "B,C"}, [None, 0, 0]),
    ],
)
def test_who_fails(arguments, rounds):
    assert calculate("XLR_CONTAGION", interbank="interbank.csv", **arguments)["round"][:3] == rounds


def test_a_bank_that_is_insolvent_from_the_start_is_pointed_out():
    edit("banks", "C,Small,300,20,20", "C,Small,300,5,5")
    result = calculate("XLR_CONTAGION", interbank="interbank.csv", failed="A")
    assert result["round"] == [0, 2, 1, None]
    assert "before any contagion at C" in result["warnings"]


def test_a_scenario_counts_no_loan_twice():
    # A: 80 of Trade are lost, and half of the other 720 downgraded; its long position gains 10.
    result = calculate("XLR_SCENARIO", scenarios="scenarios.csv", scenario="slump", sectors="sectors.csv")
    assert result["capital_loss"] == with_total(77.6 + 79.2 - 10, 29.1 + 29.7 + 5, 11)


def test_sectors_of_one_scenario_share_no_loans():
    Path("scenarios.csv").write_text("scenario,shock,size,target\nS,sector,0.5,Trade\nS,sector,1,Mining\n")
    result = calculate("XLR_SCENARIO", scenarios="scenarios.csv", scenario="S", sectors="sectors.csv")
    assert result["capital_loss"] == with_total(300 * 0.97, 75 * 0.97, 50 * 0.97)


def test_contagion_in_a_scenario_starts_from_the_stressed_capital():
    edit("scenarios", "contagion,0.5", "contagion,0.4")  # on its own, B would survive this
    result = calculate("XLR_SCENARIO", scenarios="scenarios.csv", scenario="Domino", interbank="interbank.csv")
    assert result["capital_loss"] == with_total(-20 + 1.6 + 24, 10 + 48, 0)


def test_reverse_test_of_npls():
    # The loss that a bank can bear is (capital − 8% × RWA) / 92%.
    result = calculate("XLR_REVERSE")
    assert result["shock"] == exactly([30.8 / 0.92 / 29.9, 10 / 0.92 / 13.38, 0, 39.28 / 0.92 / 62.08])
    assert result["status"] == ["reached", "reached", "already below", "reached"]


@pytest.mark.parametrize(
    ("arguments", "sizes"),
    [
        ({"shock": "fx"}, [-30.8 / 40, 0.5, 0, None]),  # the system would need a fall of 196%
        ({"shock": "rates", "gaps": "gaps.csv"}, [0.308, -0.25, 0, 39.28 / 60]),
        ({"shock": "downgrade"}, [30.8 / 0.92 / 176, 10 / 0.92 / 66, 0, 39.28 / 0.92 / 264]),
        (
            {"shock": "sector", "sectors": "sectors.csv", "sector": "Mining"},
            [30.8 / 0.92 / 97, None, 0, 39.28 / 0.92 / 145.5],
        ),
        ({"shock": "borrowers", "loans": "loans.csv", "minimum": 0.06}, [2, 2, 2, 2]),
        ({"shock": "borrowers", "loans": "loans.csv"}, [1, 1, 0, 1]),
        ({"use_surplus": True}, [30.8 / 0.92 / 29.9, (10 / 0.92 + 6) / 13.38, 0, (39.28 / 0.92 + 6) / 62.08]),
    ],
)
def test_other_reverse_tests(arguments, sizes):
    assert calculate("XLR_REVERSE", **arguments)["shock"] == exactly(sizes)


def test_distribution():
    result = calculate("XLR_DISTRIBUTION")
    assert result["band"] == ["below 4%", "4% to 8%", "8% or more"]
    assert (result["banks"], result["assets"]) == ([0, 1, 2], [0, 300, 2200])
    assert result["asset_share"] == exactly([0, 0.12, 0.88])
    Path("after.csv").write_text("bank,capital,rwa\nC,1,100\nB,14,100\nA,13,100\nSystem,28,300\n")
    result = calculate("XLR_DISTRIBUTION", results="after.csv", bands="14%;4%", minimum=0.14)
    assert (result["assets"], result["shortfall"]) == ([300, 1500, 700], exactly([13, 1, 0]))


def test_losses_beyond_rwa_give_no_ratio_rather_than_a_positive_one():
    Path("banks.csv").write_text("bank,capital,rwa,loans,npl,provisions\nA,10,100,1000,500,265\n")
    result = calculate("XLR_SHOCK_NPL", increase=1)
    assert (result["car"], result["rwa"], result["shortfall"]) == ([None, None], [0, 0], exactly([225, 225]))
    assert "use up the risk-weighted assets" in result["warnings"]
