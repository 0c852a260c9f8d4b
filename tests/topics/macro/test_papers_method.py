"""What stands beside the figures of the paper's method, and the loans that it must not lose twice."""

import pytest

from tests.support import exactly, table_of, write

GIVEN = {"banks": "banks.csv", "projections": "paths.csv"}


@pytest.fixture
def paths(folder):
    rows = [
        f"{name},{year},{rise},0" for name, rise in (("Baseline", 0), ("Same", 0), ("Bust", 0.5)) for year in (1, 2, 3)
    ]
    write("paths.csv", "\n".join(["scenario,year,npl_increase,credit_growth", *rows]))


def test_a_bank_that_keeps_its_provisioned_losses_is_one_that_wrote_them_off(paths):
    write(
        "banks.csv",
        "bank,capital,rwa,performing,past_due,substandard,doubtful,loss,provisions\n"
        "Keeps,120,1000,900,0,0,0,100,127\nClean,120,1000,900,0,0,0,0,27\n",
    )
    found = table_of("XLR_MACRO_CAR", **GIVEN, show="years").set_index("bank")
    assert found.loc["Keeps"].to_numpy().tolist() == exactly(found.loc["Clean"].to_numpy().tolist())
    assert found.credit_loss["Keeps"].iloc[0] == exactly(900 * 0.03 * 0.75)


def test_a_loan_in_default_is_lost_in_the_first_year_only(paths):
    write("banks.csv", "bank,capital,rwa,loans,npl,provisions\nA,120,1000,100,0,3\n")
    write("loans.csv", "bank,borrower,exposure,pd\nA,X,100,1\n")
    found = table_of("XLR_MACRO_CAR", **GIVEN, loans="loans.csv", scenario="Bust", show="years")
    assert list(found[found.bank == "A"].credit_loss) == exactly([75, 0, 0])


def test_a_copy_of_the_baseline_is_the_baseline_at_the_same_var_and_each_bank_has_its_number_of_loans(paths):
    write(
        "banks.csv", "bank,capital,rwa,loans,npl,provisions,loan_count\nA,120,1000,900,0,27,50\nB,120,1000,900,0,27,\n"
    )
    found = table_of("XLR_MACRO_CAR", **GIVEN).set_index("scenario")
    assert list(found.car["Same"]) == exactly(list(found.baseline_car_at_var["Bust"]))
    assert list(found.car_at_expected_loss["Same"]) == exactly([0.12] * 3)
    few = table_of("XLR_MACRO_CAR", **GIVEN, other_loans=50, scenario="Bust").car
    assert found.car["Bust"].iloc[0] == exactly(few[1])
    assert found.car["Bust"].iloc[1] > few[1] + 0.01


def test_passing_by_lending_less_is_said_and_a_floor_stops_it(folder):
    write("banks.csv", "bank,capital,rwa,loans,npl,provisions\nA,150,1000,1000,20,40\n")
    write("paths.csv", "scenario,year,npl_increase,credit_growth\nBaseline,1,0,0\nBust,1,0.2,-0.2\n")
    assert "banks lend less in it" in table_of("XLR_MACRO_CAR", **GIVEN).attrs["warnings"]
    floored = table_of("XLR_MACRO_CAR", **GIVEN, least_growth=0, scenario="Bust")
    assert floored.car[0] < floored.baseline_car_at_var[0]
