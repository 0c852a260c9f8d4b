"""What users' formulas and scripts rely on."""

import pytest

from tests.support import ROOT, calculate
from xlrisk.catalogue import CATALOGUE, call
from xlrisk.errors import InputError
from xlrisk.functions.in_sheet import shown_in_sheet
from xlrisk.functions.reference import markdown
from xlrisk.tables.cells import ErrorCell, Grid
from xlrisk.tables.files import read_table


def test_help_fits_excels_function_wizard():
    assert all(0 < len(each.help) <= 255 for function in CATALOGUE.values() for each in (function, *function.arguments))


def test_the_function_reference_is_current():
    assert (ROOT / "docs/reference/functions.md").read_text("utf-8") == markdown(CATALOGUE.values()), "run xlrisk build"


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("XLR_SHOCK_NLP", {}, 'did you mean "XLR_SHOCK_NPL"'),
        ("XLR_SHOCK_NPL", {"increse": 1}, 'did you mean "increase"'),
        ("XLR_SHOCK_NPL", {"increase": ""}, "argument increase: the cell is blank"),
        ("XLR_SHOCK_NPL", {"increase": -0.1}, "argument increase: -0.1 is not a number of 0 or more"),
        ("XLR_SHOCK_FX", {}, "needs the argument change"),
        ("XLR_CAR", {"minimum": 8}, "for 8 percent, enter 0.08"),
        ("XLR_CAR", {"show": "all"}, "the choices are banks, groups and messages"),
        ("XLR_SHOCK_BORROWERS", {"loans": "loans.csv", "count": 1.5}, "not a whole number"),
        ("XLR_CONTAGION", {"interbank": "interbank.csv", "failed": "A;Z"}, 'argument failed: "Z" is not in'),
        ("XLR_REVERSE", {"shock": "sector", "sectors": "sectors.csv"}, "argument sector is needed"),
        ("XLR_REVERSE", {"shock": "rates"}, "argument gaps is needed"),
    ],
)
def test_bad_arguments(folder, name, arguments, message):
    with pytest.raises(InputError, match=message):
        calculate(name, **arguments)


def test_rows_fills_a_fixed_array_and_never_cuts_a_result_short(folder):
    assert calculate("XLR_CAR", rows=6)["bank"] == ["A", "B", "C", "System", None]
    with pytest.raises(InputError, match="has 5 rows, and the formula has room for 4"):
        calculate("XLR_CAR", rows=4)


@pytest.mark.parametrize(
    ("increase", "start"),
    [(1, "OK"), (99, "Warning: A size of 99 is read as 9,900%"), ("x", "Error: argument increase")],
)
def test_messages(folder, increase, start):
    [[message]] = call("XLR_SHOCK_NPL", {"banks": "banks.csv", "increase": increase, "show": "messages"})
    assert message.startswith(start)


def test_in_a_sheet_a_blank_argument_is_an_error_with_its_reason_and_not_the_default(folder):
    given = {"banks": read_table("banks.csv"), "increase": Grid([[None]], "Inputs", top=4, left=1)}
    [[error], [reason]], _ = shown_in_sheet(CATALOGUE["XLR_SHOCK_NPL"], given)
    assert error == ErrorCell("#VALUE!")
    assert reason.startswith("Inputs!B5, argument increase: the cell is blank")
