"""The zip for Windows: its lock, its check of Python, and upgrading. .ci/windows builds and installs the real one."""

import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path
from unittest.mock import Mock

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from tests.support import ROOT
from xlrisk.errors import InputError
from xlrisk.installation import bundled
from xlrisk.saving import save


def test_the_lock_has_a_hashed_release_of_every_dependency():
    lines = (ROOT / "bundle/windows.lock").read_text("utf-8").splitlines()[1:]
    locked = dict(re.fullmatch(r"(\S+)==(\S+) --hash=sha256:[0-9a-f]{64}", line).groups() for line in lines)
    assert [name for name, version in locked.items() if Version(version).is_prerelease] == []
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for needed in map(Requirement, [*project["dependencies"], "msvc-runtime", "pywin32"]):
        assert needed.name in locked, "run python -m bundle.lock"
        assert locked[needed.name] in needed.specifier, "run python -m bundle.lock"


def test_the_build_refuses_a_python_with_another_hash(tmp_path):
    with zipfile.ZipFile(tmp_path / "python.zip", "w") as package:
        package.writestr("python313._pth", "")
    command = [sys.executable, "-m", "bundle", tmp_path / "python.zip", "--out", tmp_path / "xlrisk.zip"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", errors="replace")
    assert (result.returncode, "has the SHA-256" in result.stderr) == (1, True)
    assert not (tmp_path / "xlrisk.zip").exists()


@pytest.fixture
def download(tmp_path, monkeypatch):
    monkeypatch.setenv("XLRISK_HOME", str(tmp_path / "home"))

    def unzipped(version):
        files = ("Prompt.cmd", "Uninstall.cmd", "xlrisk.cmd", "docs/it.md", "templates/a.xlsm")
        for name in (*files, f"program/Lib/{version}.py", f"licences/{version}.txt"):
            save(tmp_path / version / name, version.encode())
        return tmp_path / version

    return unzipped


def contents(folder):
    return {path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != "installed.txt"}


def test_an_upgrade_leaves_nothing_of_the_old_program_and_keeps_the_users_workbook(download, tmp_path):
    for version in ("old", "new"):
        bundled.place_program(download(version), tmp_path / "installed")
        bundled.place_templates(download(version), tmp_path / "documents")
    assert (contents(tmp_path / "installed"), contents(tmp_path / "documents")) == ({b"new"}, {b"old"})


def test_a_program_in_use_stays_whole(download, tmp_path, monkeypatch):
    def refuse(path, target):
        raise PermissionError(13, "Access is denied")

    bundled.place_program(download("old"), tmp_path / "installed")
    monkeypatch.setattr(bundled, "_EXIT_PATIENCE", 0)
    monkeypatch.setattr(Path, "rename", refuse)
    with pytest.raises(InputError, match="Close Excel"):
        bundled.place_program(download("new"), tmp_path / "installed")
    assert contents(tmp_path / "installed") == {b"old"}


def test_install_does_not_take_over_the_folder_that_it_was_unzipped_in(download):
    folder = download("new")
    before = sorted(folder.rglob("*"))
    with pytest.raises(InputError, match=r"Move these elsewhere.*templates"):
        bundled.place_program(folder, folder)
    assert sorted(folder.rglob("*")) == before


def test_uninstall_removes_nothing_while_a_users_file_is_in_its_folder(download, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("XLRISK_HOME", str(tmp_path / "Inés [1] & 100%"))
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setattr(bundled.machine, "registry", Mock())
    monkeypatch.setattr(bundled, "undo_install", undo := Mock(return_value=[]))
    root = bundled.destination()
    bundled.place_program(download("old"), root)
    save(root / "banks.xlsm", b"mine")
    bundled.place_program(download("new"), root)
    assert (bundled.main("uninstall"), contents(root), undo.called) == (2, {b"new", b"mine"}, False)
    assert "banks.xlsm" in capsys.readouterr().err
    (root / "banks.xlsm").unlink()
    assert (bundled.main("uninstall"), root.exists(), undo.called) == (0, False, True)
