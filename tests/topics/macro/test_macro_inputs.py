"""Input to the regressions and to CreditRisk+ that must not be misread in silence."""

from pathlib import Path

import numpy as np
import pytest

from tests.support import calculate
from xlrisk.errors import InputError, collect_warnings
from xlrisk.models.panel import Names
from xlrisk.models.panel.command import read_command
from xlrisk.tables.files import read_table
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.macro.inputs.outlooks import read_outlooks
from xlrisk.topics.macro.inputs.ratings import read_ratings
from xlrisk.topics.macro.inputs.satellites import read_specifications

NAMES = Names(["y", "x"], "t", ["1", "2"])


@pytest.fixture
def grid(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def make(text, name="table.csv"):
        Path(name).write_text(text)
        return read_table(name)

    return make


def test_an_equations_columns_are_read_under_synonyms_or_pointed_out(grid):
    with collect_warnings() as warnings:
        [found] = read_specifications(grid("equation,variable,Lag (quarters),coefficients,beta\ny,x,3,0.5,1\n"), NAMES)
    assert (str(found.terms[0]), found.typed, len(warnings)) == ("L3.x", [0.5], 1)
    assert '"beta" is not read' in warnings[0]


def test_a_grade_d_that_loans_leave_is_not_taken_for_default(grid):
    matrix = "from,A,D,{0}\nA,.9,.09,.01\nD,.1,.5,.4\n{0},0,0,1\n"
    with pytest.raises(InputError, match=r"cell A3.*it is not default"):
        read_ratings(grid(matrix.format("E")))
    assert read_ratings(grid(matrix.format("default"))) == pytest.approx({"A": 0.01, "D": 0.4, "default": 1})


def test_years_that_end_in_june_meet_junes_macro_values_and_missing_ones_are_pointed_out(grid):
    data = grid("bank,date,y\nA,2020-06-30,1\nA,2021-06-30,2\nA,2022-06-30,3\n")
    macro = grid("date,x\n" + "".join(f"{y}Q{q},{y}{q}\n" for y in (2020, 2021) for q in (1, 2, 3, 4)), "macro.csv")
    with collect_warnings() as warnings:
        np.testing.assert_equal(read_panel(data, macro).panel.variable("x"), [[20202, 20212, np.nan]])
    assert "macro.csv has no row for 1 periods of table.csv, between 2022 and 2022" in " ".join(warnings)


def test_years_saved_as_decimals(grid):
    assert read_panel(grid("bank,year,y\nA,2020.0,1\nA,2021.0,2\n")).panel.periods == ["2020", "2021"]


def test_percentages_in_projections_are_pointed_out(grid):
    with collect_warnings() as warnings:
        rows = "S,A,1,60,0.1\nS,A,2,0,7\nS,A,3,0,0\n"
        read_outlooks(grid(f"scenario,bank,year,npl_increase,credit_growth\n{rows}"), ["A"])
    assert [warning.rpartition(" ")[2] for warning in warnings] == ["6,000%.", "700%."]


def test_a_command_pasted_from_a_do_file():
    assert read_command("eststo m1: qui xtabond2 y L.y, gmm(L.y) // first try", NAMES) == read_command(
        "y L.y, gmm(L.y)", NAMES
    )


@pytest.mark.parametrize(
    ("loans", "settings", "warning"),
    [
        (
            "1000123,0.01\n77777,0.05\n",
            {"model": "bernoulli"},
            "almost exactly on a jump of the loss distribution, from 77,",
        ),
        ("10,0.05\n" * 10_000, {"unit": 100}, "changes their spread by +216%"),
    ],
    ids=["jump", "coarse unit"],
)
def test_a_var_that_rounding_decides_is_pointed_out(grid, loans, settings, warning):
    grid(f"exposure,pd\n{loans}")
    assert warning in calculate("XLR_CREDITRISK", loans="table.csv", **settings)["warnings"]
