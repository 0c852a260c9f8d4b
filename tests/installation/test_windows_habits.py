"""What Windows does differently. These run on Linux, where they imitate it, and in .ci/windows on Windows' Python."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

from tests.support import edit, write_system
from xlrisk import cli
from xlrisk.server.connection import Connection, connection_file, stop_server


def test_brackets_in_a_name_are_no_pattern(tmp_path, monkeypatch, capsys):
    write_system(tmp_path / "datos1")
    monkeypatch.chdir(write_system(tmp_path / "datos[1]"))
    edit("banks", "\nA,", "\nMine,")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["xlrisk", "check", "datos[1]"])
    with pytest.raises(SystemExit):
        cli.main()
    assert "Mine" in "".join(capsys.readouterr())


@pytest.mark.parametrize("command", [["new", "ΔCoVaR.txt"], ["call", "XLR_CAR", "banks=banks.csv"]])
def test_redirected_output_is_utf_8_under_any_code_page(folder, command):
    edit("banks", "\nA,", "\nΔCoVaR,")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    result = subprocess.run([sys.executable, "-m", "xlrisk", *command], capture_output=True, env=environment)
    assert "ΔCoVaR".encode() in result.stdout + result.stderr


def test_stop_copes_with_a_server_file_that_is_open_elsewhere(tmp_path, monkeypatch):
    def refuse(path, missing_ok):
        raise PermissionError(13, "The file is being used by another process")

    monkeypatch.setenv("XLRISK_HOME", str(tmp_path))
    connection_file().write_text("1 killed", "ascii")
    with connection_file().open("rb"), monkeypatch.context() as patch:
        if sys.platform != "win32":
            patch.setattr(Path, "unlink", refuse)
        assert (stop_server(), Connection.load()) == (False, Connection(1, "killed"))
    assert (stop_server(), connection_file().exists()) == (False, False)
