"""install, uninstall and doctor. For Windows, folders and a dictionary stand in for the profile and the registry."""

import configparser
import shlex
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support import ADD_IN, xlrisk
from xlrisk import saving
from xlrisk.errors import InputError
from xlrisk.installation import doctor, install, login, machine, settings

POLICY = "Software\\Policies\\Microsoft\\Office\\16.0\\"


class Registry(dict):
    """The functions of winreg that xlrisk uses, over values by root, key and name."""

    HKEY_CURRENT_USER, HKEY_CLASSES_ROOT, HKEY_LOCAL_MACHINE, REG_SZ = "HKCU", "HKCR", "HKLM", 1

    def OpenKey(self, root, key):
        return nullcontext((root, key))

    CreateKey = OpenKey

    def QueryValueEx(self, key, name):
        if (*key, name) not in self:
            raise FileNotFoundError
        return self[*key, name], 1

    def SetValueEx(self, key, name, reserved, kind, value):
        self[*key, name] = value

    def DeleteValue(self, key, name):
        del self[*key, name]


@pytest.fixture
def windows(tmp_path, monkeypatch):
    profile, environment = tmp_path / "Zoë", tmp_path / "my env"
    for name in ("Scripts/python.exe", "Scripts/pythonw.exe", "xlwings32-0.37.8.dll", "xlwings64-0.37.8.dll"):
        saving.save(environment / name, b"")
    registry = Registry({("HKCR", "Excel.Application\\CurVer", ""): "Excel.Application.16"})
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(sys, "executable", str(environment / "Scripts/python.exe"))
    monkeypatch.setattr(sys, "prefix", str(environment))
    monkeypatch.setattr(machine, "is_windows", lambda: True)
    monkeypatch.setattr(machine, "code_page", lambda: "cp1252")
    monkeypatch.setattr(doctor, "_problem", lambda code: "")
    monkeypatch.setattr(install, "_start_server", lambda: "Started.")
    monkeypatch.delenv("XLRISK_HOME", raising=False)
    monkeypatch.setenv("USERPROFILE", str(profile))
    monkeypatch.setenv("APPDATA", str(profile / "Roaming"))
    add_in = profile / "Roaming/Microsoft/Excel/XLSTART/xlrisk.xlam"
    return SimpleNamespace(profile=profile, environment=environment, registry=registry, add_in=add_in)


def files(folder):
    return {path for path in folder.rglob("*") if path.is_file()}


def found(state):
    return " ".join(finding.text for finding in doctor.examine() if finding.state == state)


def test_install_writes_two_files_and_one_value_and_uninstall_takes_them_back(windows):
    assert "run xlrisk install" in found("broken")
    list(install.install(None, at_login=True))
    python, conf = windows.environment / "Scripts/pythonw.exe", windows.profile / ".xlrisk/xlrisk.conf"
    assert files(windows.profile) == {windows.add_in, conf}
    assert conf.read_bytes().startswith(
        f'"INTERPRETER_WIN","{python}"\r\n"ADD_WORKBOOK_TO_PYTHONPATH","false"'.encode()
    )
    assert b"Zo\xeb" in conf.read_bytes()
    assert list(windows.registry.values())[1:] == [f'"{python}" -P -m xlrisk serve']
    assert found("broken") == ""
    list(install.install(None, at_login=None))
    assert len(windows.registry) == 2
    list(install.uninstall())
    assert (files(windows.profile), len(windows.registry)) == (set(), 1)
    assert len(list(install.uninstall())) == 2


def test_an_add_in_that_it_provides_is_neither_rewritten_nor_removed(windows, tmp_path):
    signed = tmp_path / "trusted/xlrisk.xlam"
    saving.save(signed, ADD_IN.read_bytes() + b"\0")
    list(install.install(None, None))
    list(install.install(signed.parent, None))
    assert (found("broken"), windows.add_in.exists()) == ("", False)
    list(install.uninstall())
    assert signed.read_bytes() == ADD_IN.read_bytes() + b"\0"


@pytest.mark.parametrize(
    ("fault", "advice"),
    [
        (
            lambda pc: pc.add_in.write_bytes(b"junk"),
            "damaged or of another version. Close Excel, and run xlrisk install",
        ),
        (lambda pc: pc.add_in.write_bytes(ADD_IN.with_name("xlrisk-stress-test.xlsm").read_bytes()), "another version"),
        (lambda pc: Path(f"{pc.add_in}:Zone.Identifier").touch(), "Tick Unblock"),
        (lambda pc: (pc.environment / "xlwings64-0.37.8.dll").unlink(), "in a new virtual environment"),
        (lambda pc: settings.write(settings.read() | {"INTERPRETER_WIN": "old.exe"}), "points at old.exe"),
        (lambda pc: settings.file().unlink(), "points at no Python"),
        (lambda pc: pc.registry.clear(), "Excel is not registered"),
        (lambda pc: pc.registry.update({("HKCU", POLICY + "Common", "VBAOff"): 1}), "VBA is switched off"),
        (lambda pc: pc.registry.update({("HKCU", login._RUN_KEY, "xlrisk"): "old"}), "from another Python"),
    ],
)
def test_doctor_names_each_broken_link(windows, fault, advice):
    list(install.install(None, None))
    fault(windows)
    assert advice in found("broken")


def test_doctor_notes_a_policy_on_signatures(windows):
    windows.registry["HKCU", POLICY + "Excel\\Security", "RequireAddinSig"] = 1
    assert "add-ins must be signed. Ask IT" in found("note")


def test_doctor_does_not_count_on_xlwings_where_it_is_blocked_or_fails(windows, monkeypatch):
    list(install.install(None, None))
    rule = ("HKLM", rf"Software\Policies\{doctor._DEFENDER}", "d4f940ab-401b-4efc-aadc-ad5f3c50688a")
    windows.registry[rule] = "1"
    assert ("starting programs" in found("note"), "The server is not running" in found("broken")) == (True, True)
    windows.registry[rule] = "2"  # it only audits
    assert found("broken") == ""
    monkeypatch.setattr(doctor, "_problem", lambda code: "No COM server" * ("dll" in code))
    assert ("No COM server" in found("note"), "The server is not running" in found("broken")) == (True, True)


@pytest.mark.parametrize(("bits", "advice"), [(32, "This Python has 32 bits"), (64, "msvcp140.dll, is missing")])
def test_doctor_says_why_numba_does_not_load(windows, monkeypatch, bits, advice):
    monkeypatch.setattr(doctor, "_problem", lambda code: "DLL load failed" * ("numba" in code))
    monkeypatch.setattr(doctor, "_has_cpp_runtime", lambda: False)
    monkeypatch.setattr(sys, "maxsize", 2 ** (bits - 1) - 1)
    assert advice in found("broken")


def test_in_the_bundle_no_advice_needs_pip(windows, monkeypatch):
    (windows.environment / "xlrisk-bundle.txt").touch()
    list(install.install(None, None))
    monkeypatch.setattr(doctor, "_problem", lambda code: "DLL load failed")
    said = " ".join([found("broken"), *install.uninstall()])
    assert ("double-click Install" in said, "pip" in said.split(), "virtual" in said) == (True, False, False)


def test_doctor_reports_a_library_that_does_not_load():
    assert doctor._problem("import json") == ""
    assert doctor._problem("import no_such_library") == "ModuleNotFoundError: No module named 'no_such_library'"


@pytest.mark.parametrize(("inside", "name"), [("", "base"), ("envs/risk", "risk")])
def test_a_conda_environment_is_activated_so_that_it_finds_its_dlls(windows, tmp_path, monkeypatch, inside, name):
    root = tmp_path / "Mini conda"
    for folder in (root / "condabin", root / inside / "conda-meta"):
        folder.mkdir(parents=True)
    monkeypatch.setattr(sys, "prefix", str(root / inside))
    list(install.install(None, None))
    assert {"INTERPRETER_WIN": "pythonw", "CONDA PATH": str(root), "CONDA ENV": name}.items() <= settings.read().items()


@pytest.mark.parametrize(
    ("setting", "value", "advice"),
    [
        ("base_prefix", "/Program Files/WindowsApps/Python", "python.org"),
        ("executable", "/Иван/python.exe", "plain name"),
    ],
)
def test_a_python_that_excel_could_not_use_is_refused_before_any_change(windows, monkeypatch, setting, value, advice):
    monkeypatch.setattr(sys, setting, value)
    with pytest.raises(InputError, match=advice):
        list(install.install(None, True))
    assert (files(windows.profile), len(windows.registry)) == (set(), 1)


def test_on_windows_a_token_outside_the_profile_is_restricted_before_it_is_written(tmp_path, monkeypatch):
    seen = []

    def icacls(command, **_):
        seen.append((Path(command[1]).read_bytes(), *command[2:]))
        return SimpleNamespace(returncode=len(seen) - 1)

    monkeypatch.setattr(saving, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(saving, "subprocess", SimpleNamespace(run=icacls))
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "profile")
    monkeypatch.setenv("USERDOMAIN", "BANK")
    monkeypatch.setenv("USERNAME", "me")
    saving.save(tmp_path / "profile/server.txt", b"token", private=True)
    saving.save(tmp_path / "a.txt", b"token", private=True)
    assert seen == [(b"", "/inheritance:r", "/grant:r", "BANK\\me:F")]
    with pytest.raises(InputError, match="cannot be kept from other users"):
        saving.save(tmp_path / "b.txt", b"token", private=True)
    assert files(tmp_path) == {tmp_path / "profile/server.txt", tmp_path / "a.txt"}


@pytest.mark.skipif(sys.platform != "linux", reason="it would change this computer's log-in")
@pytest.mark.slow
def test_the_real_commands_on_linux(tmp_path, monkeypatch):
    monkeypatch.setenv("XLRISK_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    try:
        assert xlrisk("install", "--at-login", "--folder", tmp_path / "add-ins").returncode == 0
        entry = configparser.ConfigParser()
        entry.read(tmp_path / "config/autostart/xlrisk.desktop")
        assert shlex.split(entry["Desktop Entry"]["Exec"]) == [sys.executable, "-P", "-m", "xlrisk", "serve"]
        result = xlrisk("doctor")
        assert (result.returncode, "OK     The server answers." in result.stdout) == (0, True), result.stdout
    finally:
        assert xlrisk("uninstall").stdout.startswith("Stopped the server.")
    assert files(tmp_path) == set()
    result = xlrisk("doctor")
    assert (result.returncode, "BROKEN The server is not running. Start it" in result.stdout) == (1, True)
