"""The frailty template in headless LibreOffice: one formula's table feeds another."""

import shutil

import pytest

from tests.libreoffice.office import uno_python
from tests.market_support import result
from tests.support import TEMPLATE, cells, exactly, report_cells
from xlrisk.topics.frailty import example

pytestmark = pytest.mark.skipif(not uno_python(), reason="LibreOffice with python3-uno is not installed")


def test_an_edit_of_the_history_reaches_the_fund(shared_office, tmp_path):
    template, history = TEMPLATE.with_name("xlrisk-frailty.xlsm"), example.tables()["Loss history"]
    shared_office.open(shutil.copy(template, tmp_path))
    history[25][4] = 0.02
    shared_office.paste("Loss history", "E29", [[0.02]])
    banks = result("XLR_FRAILTY_FIT", data=history, model=example.MODEL, show="forecast")
    assert shared_office.read("Live fund", "A5:C5") == exactly(
        [["var", *result("XLR_FRAILTY", banks=banks).loc["var"]]]
    )
    shared_office.paste("Loss history", "E29", [[example.tables()["Loss history"][25][4]]])
    assert cells(shared_office.used("Live fund")) == exactly(report_cells(template)["Live fund"])
    shared_office.paste("Loss history", "C29", [["unknown"]])
    assert "Loss history!C29" in shared_office.read("Live fit", "A3")[0][0].replace("'", "")
    assert not shared_office.read("Live fund", "B5")[0][0]
