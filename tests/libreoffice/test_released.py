"""The released templates' own macros against today's server. test_workbook.py has the stress test's."""

import shutil

import pytest

from tests.libreoffice.office import uno_python
from tests.support import ROOT, report_cells

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not uno_python(), reason="LibreOffice with python3-uno is not installed"),
]


@pytest.mark.parametrize(
    ("exercise", "live", "summary"),
    [
        ("systemic-risk", "Live indices", "Systemic summary"),
        ("frailty", "Live fit", "Frailty summary"),
        ("cascades", "Live cascade", "Cascade summary"),
    ],
)
def test_its_formulas_give_their_stored_values_and_run_writes_the_results(
    shared_office, tmp_path, exercise, live, summary
):
    template = ROOT / f"tests/released/{exercise}-format-1.xlsm"
    shared_office.open(shutil.copy(template, tmp_path))
    shared_office.recalculate()
    [[measure, value, error]], stored = shared_office.read(live, "A5:C5"), report_cells(template)[live]
    assert measure == stored[4, 0]
    assert abs(value - stored[4, 1]) < 3 * (error + stored[4, 2])  # a simulation may draw other paths
    assert shared_office.macro("XlrExercise.XlrRunExercise", exercise) == ""
    assert {summary, "Audit"} <= set(shared_office.sheets())
