"""The template's own VBA, in the interpreter, with the real WinHttp. Only .ci/windows collects files named check_*."""

import socket

import pytest
import pywintypes
import win32com.client
from pyopenvba.interpreter._objects import MemberSpec, VBAObject
from pyopenvba.interpreter._values import error

from tests.excel import host
from tests.excel.com import from_vba
from tests.support import exactly
from xlrisk.server.connection import home


class WinHttp(VBAObject):
    def __init__(self):
        self.request = win32com.client.Dispatch("WinHttp.WinHttpRequest.5.1")

    def vba_member(self, name):
        return MemberSpec(name, "property" if name == "ResponseText" else "method")

    def vba_get(self, name, args=(), named=None):
        try:
            found = getattr(self.request, name)
            return found(*map(from_vba, args)) if callable(found) else found
        except pywintypes.com_error as problem:
            raise error(problem.hresult, str(problem)) from problem


@pytest.fixture(autouse=True)
def real_winhttp(monkeypatch):
    monkeypatch.setattr(host, "WinHttp", WinHttp)


def test_a_formula_and_a_run_reach_the_server_that_install_started():
    excel = host.Excel(template=True, add_in=False, server_home=home())
    assert excel.press("Check") == ""
    assert excel.sheet("Data check").value("A5") == "The data can be used."
    excel.sheet("banks").set_value("A2", "Año Δ 中")
    row = excel.enter("A1", "=XLR_CAR(banks!A1:R4)")[1]
    assert [row[0], row[4]] == exactly(["Año Δ 中", 110 / 990])


def test_a_killed_servers_file_gives_advice(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        (tmp_path / "server.txt").write_text(f"{closed.getsockname()[1]} {'a' * 43}", "ascii")
        result = host.Excel(template=True, add_in=False, server_home=tmp_path).enter("A1", "=XLR_CAR(banks!A:R)")
    assert "does not answer" in result[1][0]
