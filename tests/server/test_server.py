"""The real server on loopback, and its wire format."""

import http.client
import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.conftest import running_server
from tests.support import SYSTEM, csv_rows, exactly, xlrisk
from xlrisk.catalogue import CATALOGUE
from xlrisk.limits import LARGEST_REQUEST, MOST_CELLS
from xlrisk.server import wire
from xlrisk.version import __version__

BANKS = "\nbanks\tBanks\t4\t2\t4\n" + wire.encode_rows(csv_rows(SYSTEM["banks"]))


def poster(port, token):
    def send(route, blocks="", greeting=f"xlrisk 1 {token}", headers=None):
        with closing(http.client.HTTPConnection("127.0.0.1", int(port), timeout=60)) as client:
            client.request("POST", route, (greeting.replace("TOKEN", token) + blocks).encode(), headers or {})
            response = client.getresponse()
            return response.status, response.read().decode()

    return send


@pytest.fixture
def post(server_home):
    return poster(*(server_home / "server.txt").read_text().split())


def rows(answer):
    status, body = answer
    assert (status, body[:3]) == (200, "ok\n")
    return [[wire.decode_cell(code) for code in line.split("\t")] for line in body.split("\n")[1:]]


def typed(name, value):
    return f"\n{name}\t\t1\t1\t1\n{wire.encode_cell(value)}"


def test_a_function(post):
    assert rows(post("/functions/XLR_SHOCK_NPL", BANKS + typed("increase", 1)))[1][:2] == ["A", exactly(29.9)]


def test_every_function_has_its_route(post):
    for name in CATALOGUE:
        assert rows(post(f"/functions/{name}"))[1][0].startswith(f"{name} needs the argument")


def test_an_error_cell_is_named_by_its_place_in_the_sheet(post):
    answer = rows(post("/functions/XLR_CAR", BANKS.replace("n120.0", "e2042")))
    assert answer[1] == ['Banks!E5, column "capital", row "A": the cell holds the error #N/A']


@pytest.mark.parametrize("greeting", ["", "xlrisk 1", "xlrisk 1 wrong", "xlrisk 1 TOKENx", "xlrisk 1 é"])
def test_no_answer_without_the_token(post, greeting):
    assert post("/functions/XLR_CAR", BANKS, greeting)[0] == 401


@pytest.mark.parametrize(("header", "status"), [("Origin", 403), ("Host", 400)])
def test_web_pages_are_refused(post, header, status):
    assert post("/status", headers={header: "elsewhere.invalid"})[0] == status


@pytest.mark.parametrize(
    ("route", "blocks", "lacking"),
    [
        ("/functions/XLR_LATER", "", "XLR_LATER"),
        ("/exercises/later/sheets", "", "later"),
        ("/functions/XLR_CAR", BANKS + typed("later", 1), "the argument later of XLR_CAR"),
    ],
)
def test_a_workbook_that_asks_for_something_newer_is_told_what_to_do(post, route, blocks, lacking):
    assert post(route, blocks)[1].startswith(f"error\nThis workbook asks for {lacking}, which xlrisk {__version__}")


def test_half_the_token_proves_the_server_and_opens_nothing(post, server_home):
    token = (server_home / "server.txt").read_text().split()[1]
    assert post("/hello", greeting=f"xlrisk 1 {token[:20]}") == (200, token[20:])
    assert post("/hello", greeting=f"xlrisk 1 {token[:19]}")[0] == 401
    assert post("/status", greeting=f"xlrisk 1 {token[:20]}")[0] == 401


def test_no_request_names_a_file(post, folder):
    assert "banks must be a table" in rows(post("/functions/XLR_CAR", typed("banks", str(folder / "banks.csv"))))[1][0]
    assert post("/runs/write", typed("book", "banks.csv"))[1].startswith("error\nThis workbook asks for write")


def test_a_request_that_is_too_large_is_refused_before_it_is_sent(post):
    assert post("/status", headers={"Content-Length": str(LARGEST_REQUEST + 1)}) == (
        413,
        "A request may be 200 MB at most.",
    )


def test_too_many_cells_are_refused_before_any_is_read(post):
    assert "10,000,000 cells at most" in post("/functions/XLR_CAR", "\nbanks" + "\t" * (MOST_CELLS + 1))[1]


def test_a_newer_workbook_is_told_what_to_do(post):
    assert "error\nThis workbook has format version 2" in post("/status", greeting="xlrisk 2 TOKEN")[1]


@pytest.mark.parametrize(
    "blocks", ["\nbanks", "\nbanks\tS\t1\t1\t9\n_", "\nbanks\tS\t1\t1\t1\nq", "\nbanks\tS\t1\t1\t-1"]
)
def test_a_damaged_request(post, blocks):
    assert post("/functions/XLR_CAR", blocks)[1].startswith("error\nThe workbook's request is damaged")


def test_concurrent_requests_keep_their_own_warnings(post):
    def message(increase):
        return rows(post("/functions/XLR_SHOCK_NPL", BANKS + typed("increase", increase) + typed("show", "messages")))[
            0
        ][0][:7]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(message, [1, 99] * 10)) == ["OK", "Warning"] * 10


def test_a_second_server_is_refused(server_home, monkeypatch):
    monkeypatch.setenv("XLRISK_HOME", str(server_home))
    result = xlrisk("serve")
    assert (result.returncode, "already running" in result.stderr) == (2, True)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions and signals")
def test_the_token_is_private_and_goes_with_the_server(tmp_path, server_home):
    file = tmp_path / "server.txt"
    file.write_text("left by a crash")
    with running_server(tmp_path):
        assert stat.S_IMODE(file.stat().st_mode) == 0o600
        assert file.read_text().split()[1] != (server_home / "server.txt").read_text().split()[1]
    assert not file.exists()


def test_xlrisk_stop_ends_the_server_and_clears_up_after_a_killed_one(tmp_path, monkeypatch):
    monkeypatch.setenv("XLRISK_HOME", str(tmp_path))
    with running_server(tmp_path) as server:
        assert xlrisk("stop").stdout == "Stopped the server.\n"
        assert server.wait(60) == 0
    with running_server(tmp_path) as server:
        server.kill()
        server.wait()
    assert (xlrisk("stop").stdout, list(tmp_path.iterdir())) == ("The server was not running.\n", [])


def test_the_server_runs_without_a_console_as_under_pythonw(tmp_path, monkeypatch):
    monkeypatch.setenv("XLRISK_HOME", str(tmp_path))
    script = """
import sys, threading
from xlrisk.server.connection import stop_server
from xlrisk.server.run import serve
sys.stdout = sys.stderr = None
serve(0, lambda line: threading.Thread(target=stop_server).start())
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=100).returncode == 0


@given(st.one_of(st.none(), st.booleans(), st.text(), st.floats(allow_nan=False, allow_infinity=False)))
def test_any_cell_survives_the_wire(cell):
    code = wire.encode_cell(cell)
    assert code.isascii()
    assert code.isprintable()
    assert (wire.decode_cell(code), type(wire.decode_cell(code))) == (cell, type(cell))
