"""How long the running server takes over a formula on 50 banks: python -m benchmarks.server."""

import http.client
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from xlrisk.server import wire
from xlrisk.tables.cells import Cell
from xlrisk.topics.stress_test import example

BANKS, REPEATS, TARGET_MS = 50, 200, 20.0


def _banks(scale: float) -> str:
    header, *rows = example.tables()["Banks"]
    table: list[list[Cell]] = [header]
    for number in range(BANKS):
        cells = rows[number % len(rows)][1:]
        table.append([f"Bank {number}", *(cell * scale if isinstance(cell, int | float) else cell for cell in cells)])
    return f"\nbanks\tBanks\t1\t1\t{len(table)}\n{wire.encode_rows(table)}"


def _milliseconds(port: int, token: str, route: str, blocks: str, answer_rows: int) -> float:
    """From opening a connection to the last byte, as a workbook does it."""
    start = time.perf_counter()
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as client:
        client.request("POST", route, f"xlrisk 1 {token}{blocks}".encode())
        answer = client.getresponse().read()
    elapsed = 1000 * (time.perf_counter() - start)
    if not answer.startswith(b"ok\n") or answer.count(b"\n") != answer_rows:
        raise SystemExit(f"Unexpected answer: {answer[:200]!r}")
    return elapsed


def main() -> None:
    shock, table = "/functions/XLR_SHOCK_NPL", BANKS + 2
    cases = {
        "empty request": ("/status", [""] * REPEATS, 1),
        "new input each time": (shock, [_banks(1 + repeat / 1000) for repeat in range(REPEATS)], table),
        "equal input, from the cache": (shock, [_banks(1)] * REPEATS, table),
    }
    with tempfile.TemporaryDirectory() as home:
        command, environment = (
            [sys.executable, "-m", "xlrisk", "serve", "--no-warm-up"],
            os.environ | {"XLRISK_HOME": home},
        )
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout
                server.stdout.readline()
                port, token = Path(home, "server.txt").read_text().split()
                _milliseconds(int(port), token, shock, _banks(0.5), table)
                times = {
                    label: [_milliseconds(int(port), token, route, blocks, rows) for blocks in requests]
                    for label, (route, requests, rows) in cases.items()
                }
            finally:
                server.terminate()
    empty = statistics.median(times["empty request"])
    for label, each in times.items():
        median, slow = statistics.median(each), statistics.quantiles(each, n=20)[-1]
        print(f"{label:<28} median {median:5.1f} ms ({median / empty:4.1f} empty requests), 95% within {slow:5.1f} ms")
    if statistics.median(times["new input each time"]) > TARGET_MS:
        raise SystemExit(f"The target of {TARGET_MS:g} ms was missed.")


if __name__ == "__main__":
    main()
