import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import SYSTEM, TEMPLATE, calculate, csv_rows, edit, xlrisk
from xlrisk.errors import InputError
from xlrisk.runs.everything import run_one
from xlrisk.saving import save
from xlrisk.tables.files import as_sheets, read_sheets
from xlrisk.topics.stress_test import example


def refused(result, message):
    return result.returncode == 2 and message in result.stderr and "Traceback" not in result.stderr


def test_call_prints_csv_at_full_precision_and_warns_on_standard_error(folder):
    edit("banks", "\nA,", '\n"Ä, [bold] =1+1",')
    result = xlrisk("call", "xlr_shock_npl", "banks=banks.csv", "increase=300%")
    header, *rows = csv_rows(result.stdout)
    expected = calculate("XLR_SHOCK_NPL", increase=3)
    assert rows == [list(row) for row in zip(*(expected[name] for name in header), strict=True)]
    assert rows[0][0] == "Ä, [bold] =1+1"
    assert (result.returncode, result.stderr.strip()) == (0, f"Warning: {expected['warnings']}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["call", "XLR_CAR", "banks=sectors.csv"], 'sectors.csv has no column "capital"'),
        (["call", "XLR_CAR", "banks.csv"], "as name=value"),
        (["call", "XLR_CAR", "banks=."], "cannot be read"),
        (["run", "absent"], "absent: cannot be read"),
        (["run", ".."], "There is no sheet Banks"),
        (["run", ".", "--out", "report.pdf"], "must end in .xlsx"),
        (["run", ".", "--out", "banks.csv/report.xlsx"], "cannot be written"),
        (["new", "template.xlsx"], "must end in .xlsm"),
        (["new", "--template", "systemic"], 'did you mean "systemic-risk"'),
    ],
)
def test_bad_input_exits_with_2(folder, arguments, message):
    assert refused(xlrisk(*arguments), message)


def test_bad_data_leaves_the_earlier_report_alone(folder):
    assert xlrisk("run", "banks.csv", "--out", "report.xlsx").returncode == 0
    earlier = Path("report.xlsx").read_bytes()
    edit("interbank", "B,130", "B,")
    assert refused(xlrisk("run", ".", "--out", "report.xlsx"), "interbank.csv, line 2, cell B2")
    assert Path("report.xlsx").read_bytes() == earlier


def test_a_report_never_replaces_its_input(folder):
    Path("book.xlsx").write_bytes(TEMPLATE.read_bytes())
    Path("link.xlsx").hardlink_to("book.xlsx")
    for out in ("book.xlsx", "../input/book.xlsx", "link.xlsx"):
        assert refused(xlrisk("run", "book.xlsx", "--out", out), "its own input")
    assert Path("book.xlsx").read_bytes() == TEMPLATE.read_bytes()


def test_a_write_that_fails_midway_leaves_nothing_behind(folder, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    before = set(folder.iterdir())
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        save(Path("banks.csv"), b"half")
    assert (set(folder.iterdir()), Path("banks.csv").read_text()) == (before, SYSTEM["banks"])


def test_a_new_template_holds_the_example_and_is_never_overwritten(folder):
    assert xlrisk("new").returncode == 0
    inputs = read_sheets(Path("xlrisk-stress-test.xlsm")), as_sheets(example.tables())
    mine, examples = (run_one("stress-test", sheets).headline for sheets in inputs)
    assert mine == examples
    assert "Currency crisis" in " ".join(mine)
    assert refused(xlrisk("new"), "may hold your data")


def test_help_waits_for_no_heavy_import():
    script = "import sys, xlrisk.cli; sys.exit(len({'numpy', 'pandas', 'uvicorn'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
