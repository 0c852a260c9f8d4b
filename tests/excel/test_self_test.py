"""The ribbon's self-test, and the report that it saves."""

import platform

import pytest

from tests.excel.host import Excel, replaced, shipped_modules
from tests.excel.test_runs import AUTOMATIC, contents, settings
from tests.support import ADD_IN
from xlrisk.server import wire


def saved(excel):
    return excel.files.written["C:\\Users\\me\\.xlrisk\\self-test.txt"]


def test_it_passes_leaves_nothing_behind_and_saves_no_bank_data(server_home):
    excel = Excel(True, True, server_home)
    excel.book.name = "Secret.xlsm"
    excel.projects[excel.book.name] = excel.projects.popitem()[1]
    excel.sheet("banks").set_value("A2", "Secret Bank")
    before, books = contents(excel), len(excel.app.workbooks())
    message, report = excel.press("SelfTest"), saved(excel)
    assert message.startswith("xlrisk works on this computer.\n\nThe full report is C:\\Users\\me\\"), report
    assert [word for word in ("FAILED", "NOT HERE", "Secret") if word in report] == [], report
    wanted = ["OK: the server answers (", "OK: xlwings starts Python (", "OK: a second run, of", " ms)", "Excel 16"]
    assert [text for text in [*wanted, f"Python {platform.python_version()}"] if text not in report] == []
    assert (contents(excel), len(excel.app.workbooks())) == (before, books)
    assert settings(excel) == (AUTOMATIC, True, True)


@pytest.mark.slow
def test_it_catches_a_wrong_number_and_a_stale_input(monkeypatch):
    encode, modules = wire.encode_cell, shipped_modules(ADD_IN)
    monkeypatch.setattr(wire, "encode_cell", lambda cell: encode(50.1235 if cell == 50.1234567 else cell))
    monkeypatch.setitem(modules, "XlrHost", replaced(modules["XlrHost"], {"XlrCalculate": ""}))
    excel = Excel(template=False, add_in=True)
    message = excel.press("SelfTest")
    assert message.startswith("xlrisk failed its self-test")
    assert [line.split(" (")[0] for line in message.splitlines() if line.startswith("FAILED")][:2] == [
        "FAILED: every decimal of a currency cell",
        "FAILED: its figures, from an input that awaited calculation",
    ]
    assert "NOT HERE: the server answers" in saved(excel)


def test_with_no_bridge_it_still_saves_the_reasons():
    excel = Excel(template=False, add_in=True)
    excel.xlwings_problem = "Could not load the DLL"
    assert excel.press("SelfTest").startswith("xlrisk failed its self-test")
    assert ("Could not load the DLL" in saved(excel), excel.xlwings_calls) == (True, ["failed"])
