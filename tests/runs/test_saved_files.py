"""What a run may write over, what a killed one leaves, and a report that shows other than it holds."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import docx
import openpyxl
import pytest

from tests.runs.test_audit import command
from xlrisk import cli
from xlrisk.errors import InputError
from xlrisk.runs.replacing import check_replaceable
from xlrisk.saving import save

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")


def test_only_reports_without_work_of_ones_own_are_replaced(folder):
    shutil.copy(Path(__file__).parents[1] / "released" / "report-format-1.xlsx", "old.xlsx")
    Path("empty.docx").touch()
    for out in ("old.xlsx", "empty.docx"):
        assert command("run", "banks.csv", "--out", out)[0] == 0
        check_replaceable(Path(out))
    book, note = openpyxl.load_workbook("old.xlsx"), docx.Document("empty.docx")
    book.create_sheet("Mine")["A1"] = 1
    book.save("added.xlsx")
    note.core_properties.revision = 2
    note.save("edited.docx")
    docx.Document().save("letter.docx")
    Path("text.xlsx").write_text("mine")
    for out in map(Path, ("added.xlsx", "edited.docx", "letter.docx", "text.xlsx")):
        before = out.read_bytes()
        with pytest.raises(InputError, match="may hold your own work"):
            command("run", "banks.csv", "--out", str(out))
        assert out.read_bytes() == before


@posix
def test_the_mode_is_kept_and_read_only_is_respected(tmp_path):
    path, usual = tmp_path / "report", tmp_path / "usual"
    usual.touch()
    save(path, b"first")
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o640)
    save(path, b"second")
    assert path.stat().st_mode & 0o777 == 0o640
    path.chmod(0o440)
    with pytest.raises(InputError, match="read-only"):
        save(path, b"third")
    assert path.read_bytes() == b"second"


@posix
def test_a_killed_runs_piece_is_private_and_the_next_run_clears_it(tmp_path):
    dying = "import os, sys, pathlib, xlrisk.saving as s; os.fsync = os._exit; s.save(pathlib.Path(sys.argv[1]), b'x')"
    subprocess.run([sys.executable, "-c", dying, tmp_path / "report"], check=False)
    [piece] = tmp_path.iterdir()
    assert piece.stat().st_mode & 0o777 == 0o600
    (under_way := tmp_path / f".xlrisk-{os.getpid()}-{'0' * 16}.tmp").touch()
    save(tmp_path / "report", b"whole")
    assert set(tmp_path.iterdir()) == {tmp_path / "report", under_way}


def test_a_full_disk_under_a_new_template_is_a_message(folder, monkeypatch, capsys):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("xlrisk.excel.template.build_template", disk_full)
    monkeypatch.setattr("sys.argv", ["xlrisk", "new"])
    with pytest.raises(SystemExit, match="2"):
        cli.main()
    assert "No space left on device" in capsys.readouterr().err


def test_verify_reports_what_is_hidden_a_formula_or_shown_as_another_number(folder):
    command("run", "banks.csv", "--out", "report.xlsx")
    book = openpyxl.load_workbook("report.xlsx")
    sheet = book["Capital"]
    sheet.row_dimensions[8].hidden = True
    sheet["B7"].number_format, sheet["C7"].number_format, sheet["D7"].number_format = '"15.0%"', "0%", "0.000%"
    sheet["B8"] = "=B7"
    book["Distribution"].sheet_state = "hidden"
    book.save("changed.xlsx")
    status, lines = command("verify", "changed.xlsx", "banks.csv")
    assert status == 1
    assert [line for line in lines[:-1] if not line.startswith("Cell: Capital!B8")] == [
        'Format: Capital!B7 has the format "15.0%", not 0.0%',
        "Format: Capital!C7 has the format 0%, not 0.0%",
        'Hidden: row 8 of Capital ("Adjusted for under-provisioning")',
        "Formula: Capital!B8 holds a formula, where xlrisk wrote a value",
        "Hidden: the sheet Distribution",
    ]
    assert "Not checked: charts" in lines[-1]
