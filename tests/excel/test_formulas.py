"""Formulas in the shipped template and add-in, through the real server and through xlwings' real UDF server."""

import socket
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import pytest

from tests.excel.conftest import one_of_each
from tests.excel.host import Excel
from tests.excel.stand_ins import WinHttp
from tests.support import ROOT, exactly
from xlrisk.catalogue import CATALOGUE, call
from xlrisk.server.connection import Connection

ERROR_IN_D3 = 'banks!D3, column "capital", row "B": the cell holds the error #N/A'


def is_error(excel, reference):
    return excel.enter("Z1", f"=ISERROR({reference})")


def test_the_same_digits_as_the_command_line(excel, folder):
    expected = call("XLR_SHOCK_NPL", {"banks": "banks.csv", "increase": 1 / 3, "minimum": 0.2})
    assert excel.enter("A1", "=XLR_SHOCK_NPL(banks!A:Z,1/3,,0.2)") == expected
    assert excel.note("A1") is None


def test_every_function_reaches_python(excel):
    for name in CATALOGUE:
        assert excel.enter("A1", f"=INDEX({name}(),2,1)").startswith(f"{name} needs the argument")


def test_an_error_cell_gives_an_error_value_that_propagates_with_its_reason(excel):
    excel.sheet("banks").set_value("D3", "=NA()")
    assert excel.enter("A1", "=XLR_CAR(banks!A1:R4)")[1] == [ERROR_IN_D3]
    assert is_error(excel, "SUM(A1:A2)") is True
    assert excel.note("A1") == f"xlrisk: {ERROR_IN_D3}"


@one_of_each
def test_formulas_that_point_into_a_spill_get_its_error_and_not_zero(excel):
    excel.enter("A1", "=XLR_CAR(banks!A1:R4)")
    assert excel.enter("M1", "=SUM(B2:B4)") == 16
    excel.sheet("banks").set_value("D3", "=NA()")
    assert [is_error(excel, reference) for reference in ("M1", "H5")] == [True, True]
    assert excel.sheet("Sheet1").value("A2") == ERROR_IN_D3


@one_of_each
def test_a_second_call_in_a_formula_does_not_erase_the_firsts_warning(excel):
    excel.enter("A1", "=INDEX(XLR_SHOCK_NPL(banks!A:R,40),2,5)-INDEX(XLR_CAR(banks!A:R),2,5)")
    assert "read as 4,000%" in excel.note("A1")


@one_of_each
def test_a_warning_never_keeps_a_result_from_spilling(excel):
    excel.sheet("Sheet1").set_value("H3", "mine")
    assert excel.enter("A1", "=XLR_SHOCK_NPL(banks!A:R,40)")[0][-1] == "tier1_ratio"
    assert "read as 4,000%" in excel.note("A1")


@one_of_each
def test_a_currency_cell_keeps_every_decimal(excel):
    excel.vba('With Worksheets("banks").Range("D3")\n.NumberFormat = "$#,##0.00"\n.Value = 50.123456789\nEnd With')
    assert excel.enter("A1", "=INDEX(XLR_CAR(banks!A1:R4),3,3)") == 50.123456789


@one_of_each
def test_dates_of_the_1904_system_are_the_same_days(excel):
    excel.book.vba_set("Date1904", True)
    history = excel.sheet("bank_history")
    for row in range(2, 12):
        history.set_value(f"B{row}", float((date(int(history.value(f"B{row}")), 12, 31) - date(1904, 1, 1)).days))
    excel.vba('Worksheets("bank_history").Range("B2:B11").NumberFormat = "yyyy-mm-dd"')
    assert excel.enter("A1", "=INDEX(XLR_ZSCORE(bank_history!A:E),2,2)") == "2025-12"


@one_of_each
def test_one_row_and_one_column_keep_their_shape(excel):
    excel.vba('Worksheets("Sheet1").Range("M1:N1").Value = Array(0.04, 0.1)')
    across = excel.enter("A1", "=XLR_DISTRIBUTION(banks!A:R,,M1:N1)")
    assert [row[1] for row in across[1:4]] == [0, 1, 2]
    assert excel.enter("A10", "=XLR_DISTRIBUTION(banks!A:R,,{0.04;0.1})") == across


@one_of_each
def test_a_figure_without_meaning_is_blank_and_not_zero(excel):
    result = excel.enter("A1", '=XLR_CONTAGION(banks!A:R,interbank!A:D,"C",0)')
    assert [row[6] for row in result] == ["round", "", "", 0, ""]


@one_of_each
def test_a_warning_stands_beside_the_header_and_in_a_note_until_its_cause_is_gone(excel):
    result = excel.enter("A1", "=XLR_SHOCK_NPL(banks!A:R,40)")
    assert result[0][-1].startswith("Warning: A size of 40 is read as 4,000%")
    assert (result[-1][0], excel.note("A1")) == ("System", f"xlrisk: {result[0][-1]}")
    assert excel.enter("A10", "=XLR_DISTRIBUTION(banks!A:R,XLR_SHOCK_NPL(banks!A:R,40))")[0][-1] == result[0][-1]
    assert excel.enter("A1", "=XLR_SHOCK_NPL(banks!A:R,0.4)")[0][-1] == "tier1_ratio"
    assert excel.note("A1") is None


@one_of_each
def test_a_users_own_note_is_kept(excel):
    excel.vba('Worksheets("Sheet1").Range("A1").AddComment "mine"')
    excel.enter("A1", "=XLR_CAR()")
    assert excel.note("A1") == "mine"


@one_of_each
def test_an_array_that_is_too_short_says_so_and_fit_mends_it(excel):
    excel.enter("A1:B3", "=XLR_CAR(banks!A1:R4)")
    assert ("has 5 rows, and the array has 3" in excel.note("A1"), is_error(excel, "B3")) == (True, True)
    excel.sheet("Sheet1").set_value("C5", "mine")
    excel.vba('Worksheets("Sheet1").Activate\nRange("B2").Select')
    assert "needs A1:H5, which is not empty" in excel.press("Fit")
    assert excel.sheet("Sheet1").formula("B3") == "=XLR_CAR(banks!A1:R4)"
    excel.vba('Range("C5").ClearContents')
    assert excel.press("Fit") == ""
    assert excel.sheet("Sheet1").value("A5:C5") == [["System", exactly(16), exactly(174)]]
    assert excel.note("A1") is None


@one_of_each
def test_with_rows_an_error_fills_the_whole_array_and_the_note_has_the_reason(excel):
    excel.sheet("banks").set_value("D3", "=NA()")
    excel.enter("A1:F9", "=XLR_CAR(banks!A:R,,,,,9)")
    assert (is_error(excel, "E7"), excel.note("A1")) == (True, f"xlrisk: {ERROR_IN_D3}")
    excel.vba('Worksheets("Sheet1").Activate\nRange("A1").Select')
    assert ("Mend that first" in excel.press("Fit"), is_error(excel, "F9")) == (True, True)


@one_of_each
def test_the_wizard_calculates_nothing_and_an_opening_workbook_everything(excel):
    excel.vba('Worksheets("Sheet1").Activate\nRange("A1").Select')
    assert "function wizard" in excel.type_in_wizard("A1", "XLR_CAR")[1]
    assert (excel.posts, excel.xlwings_calls) == (0, [])
    assert excel.application.in_wizard  # as Excel also reports while it opens a workbook
    assert excel.enter("A1", "=INDEX(XLR_CAR(banks!A:R),2,3)") == 110


@one_of_each
def test_opening_registers_help_for_the_function_wizard(excel):
    was_add_in = excel.own.vba_get("IsAddin")
    excel.own.vba_set("Saved", True)
    excel.run("Auto_Open")
    assert excel.application.help == {
        name: (function.help, "xlrisk", [argument.wizard_help for argument in function.arguments])
        for name, function in CATALOGUE.items()
    }
    assert excel.application.help["XLR_SHOCK_NPL"][2][1].endswith("Default: 0.4.")
    assert (excel.own.vba_get("IsAddin"), excel.own.vba_get("Saved")) == (was_add_in, True)


@pytest.mark.parametrize(("template", "add_in"), [(True, False), (True, True), (False, True)])
def test_with_no_bridge_a_formula_says_how_to_start_one_and_recalculate_recovers(template, add_in, server_home):
    excel = Excel(template, add_in)
    excel.xlwings_problem = "Could not load the DLL"
    reason = excel.enter("A1", "=XLR_CAR(banks!A:R)")[1][0]
    assert ("xlrisk serve" in reason, "load the DLL" in reason, is_error(excel, "A1")) == (True, add_in, True)
    excel.enter("J1", "=XLR_CAR(banks!A:R)")
    assert "xlrisk serve" in excel.run_stress_test()
    excel.server_home = server_home
    excel.press("Recalculate")
    assert excel.sheet("Sheet1").value("C2") == 110
    assert excel.xlwings_calls == ["failed"] * add_in  # each try may freeze Excel for two minutes


@pytest.mark.parametrize("template", [False, True, ROOT / "tests/released/stress-test-format-1b.xlsm"])
def test_xlwings_is_tried_again_only_for_the_self_test(template):
    excel = Excel(template, add_in=True)
    excel.xlwings_problem = "Could not activate Python COM server"
    assert all("COM server" in excel.press(button) for button in ("Check", "Assess"))
    assert excel.xlwings_calls == ["failed"]
    excel.xlwings_problem = None
    excel.vba('XlrTryAfresh\nXlrAsk "/status", ""' if isinstance(template, Path) else 'XlrAsk "/status", ""')
    assert excel.enter("A1", "=INDEX(XLR_CAR(banks!A:R),2,3)") == 110


def test_a_program_that_took_the_port_and_never_answers_is_not_waited_for(tmp_path, monkeypatch):
    waits, set_timeouts = [], WinHttp.vba_get

    def hurried(request, name, args=(), named=None):
        result = set_timeouts(request, name, args, named)
        if name == "SetTimeouts":
            waits.append(request.timeout)
            request.timeout = 0.05
        return result

    monkeypatch.setattr(WinHttp, "vba_get", hurried)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        (tmp_path / "server.txt").write_text(f"{silent.getsockname()[1]} {'a' * 43}")
        result = Excel(template=True, add_in=False, server_home=tmp_path).enter("A1", "=XLR_CAR(banks!A:R)")
    assert ("does not answer" in result[1][0], waits) == (True, [10])


def test_recalculate_points_formulas_from_another_computer_at_this_add_in():
    excel = Excel(template=False, add_in=True)
    others = ["D:\\data\\banks.xlsx", "D:\\my-xlrisk.xlam"]
    excel.book.links = ["C:\\Users\\colleague\\XLSTART\\XLRISK.xlam", *others]
    excel.press("Recalculate")
    assert excel.book.links == [excel.add_in.vba_get("FullName"), *others]


def test_no_data_goes_to_a_program_that_took_a_killed_servers_port(tmp_path):
    received = []

    class Agreeable(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"ok\n_\nn1")

    with HTTPServer(("127.0.0.1", 0), Agreeable) as other:
        Thread(target=other.serve_forever, daemon=True).start()
        (tmp_path / "server.txt").write_text(f"{other.server_port} {'a' * 20}{'b' * 23}")
        result = Excel(template=True, add_in=False, server_home=tmp_path).enter("A1", "=XLR_CAR(banks!A:R)")
        assert Connection(other.server_port, "a" * 20 + "b" * 23).ask("/status") is None
        other.shutdown()
    assert "does not answer" in result[1][0]
    assert received == [f"xlrisk 1 {'a' * 20}"] * 2


@one_of_each
def test_a_range_beyond_the_limit_is_refused_before_it_is_read(excel):
    excel.sheet("banks").set_value("ZZ100000", 1)
    assert "banks!A1:ZZ100000 has over 10000000 cells" in excel.enter("A1", "=XLR_CAR(banks!A:ZZ)")[1][0]
