"""Rows of a transition matrix that stand for several grades."""

import pytest

from tests.market_support import grid_of
from xlrisk.errors import InputError, collect_warnings
from xlrisk.tables.table import Table
from xlrisk.topics.macro.inputs.ratings import own_pds, read_ratings


def pds(row, column, loans):
    ratings = read_ratings(grid_of("ratings", f"from,B,{column},D\nB,90,6,4\n{row},15,60,25\n"))
    with collect_warnings():
        table = Table(grid_of("loans", "rating,exposure\n" + "".join(f"{each},1\n" for each in loans)), "exposure")
        return own_pds(table, ratings).tolist()


@pytest.mark.parametrize(
    ("row", "column", "loans"),
    [
        ("CCC/C", "CCC/C", ["CCC+", "CC", "C", "CCC/C"]),
        ("CCC/C", "CCC", ["CCC", "CCC-", "cc", "C"]),
        ("CCC to C", "CCC-C", ["CCC", "CCC-", "CC", "C"]),
        ("Caa-C", "Caa_C", ["Caa1", "Caa3", "Ca", "C"]),
    ],
)
def test_a_loan_takes_the_row_whose_range_has_its_grade(row, column, loans):
    assert pds(row, column, ["B+", *loans]) == pytest.approx([0.04] + [0.25] * 4)


def test_a_grade_outside_the_range_is_refused():
    with pytest.raises(InputError, match='"CCC" is not in the table of ratings'):
        pds("CC/C", "CC/C", ["CCC"])
