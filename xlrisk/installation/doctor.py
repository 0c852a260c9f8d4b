"""xlrisk doctor: each link from Excel to the result, with what to do about a broken one."""

import ctypes
import math
import os
import stat
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from xlrisk.installation import dll, login, machine, settings
from xlrisk.server.connection import Connection, connection_file, home, running_version
from xlrisk.version import __version__

_REINSTALL = "Close Excel, and run xlrisk install."
_OFFICE = (r"Software\Policies\Microsoft\Office\16.0", r"Software\Microsoft\Office\16.0")  # a policy comes first
_SIGN = "Ask IT to sign xlrisk.xlam, and keep your data in .xlsx files; see docs/reference/it.md."
# A setting of Excel's Trust Center, the value that stops the add-in, what it means and what to do
_BLOCKS = (
    (r"Common", "VBAOff", 1, "VBA is switched off", "Ask IT to allow it. Until then, use xlrisk run."),
    (r"Excel\Security", "DisableAllAddins", 1, "all add-ins are disabled", "Use a template and xlrisk serve."),
    (r"Excel\Security", "RequireAddinSig", 1, "add-ins must be signed", _SIGN),
    (r"Common\Security", "RequireAlwaysOnMacroSig", 1, "add-ins must be signed", _SIGN),
    (r"Excel\Security", "VBAWarnings", 3, "outside trusted folders, only signed macros run", _SIGN),
    (r"Excel\Security", "VBAWarnings", 4, "outside trusted folders, no macros run", "Keep templates in a trusted one."),
    (r"Excel\Security\Trusted Locations", "AllLocationsDisabled", 1, "no folder is trusted", _SIGN),
)
_DEFENDER = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Defender keeps Office from starting programs",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Defender keeps macros from calling Windows",
}
_PATIENCE = 150  # seconds; xlwings' DLL itself gives up after 120


@dataclass(frozen=True)
class Finding:
    """A `note` is something that may or may not stand in the way."""

    state: Literal["ok", "note", "broken"]
    text: str

    def __str__(self) -> str:
        return f"{self.state.upper():<7}{self.text}"


def _verdict(works: bool, if_so: str, if_not: str) -> Finding:
    return Finding("ok", if_so) if works else Finding("broken", if_not)


def _problem(code: str) -> str:
    """In a process of its own, as Excel starts it: a broken DLL may end the process."""
    command = [sys.executable, "-P", "-c", code]
    try:
        result = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        return f"no answer in {_PATIENCE} seconds"
    return (result.stderr.strip().splitlines() or ["Python crashed"])[-1] if result.returncode else ""


def _afresh() -> str:
    if machine.is_bundled():
        return "Unzip xlrisk again, and double-click Install."
    return "Install xlrisk again, in a new virtual environment."


def _has_cpp_runtime() -> bool:
    try:
        ctypes.CDLL("msvcp140.dll")
    except OSError:
        return False
    return True


def _why_not_loaded() -> str:
    if machine.is_windows() and sys.maxsize < 2**32:
        return "This Python has 32 bits, and xlrisk needs 64, with any Excel. Use xlrisk's zip for Windows."
    if machine.is_windows() and not _has_cpp_runtime():
        advice = "Use xlrisk's zip for Windows, which has it, or ask IT for the Visual C++ Redistributable."
        return f"Microsoft's C++ runtime, msvcp140.dll, is missing. {_afresh() if machine.is_bundled() else advice}"
    return _afresh()


def _calculates() -> bool:
    """Provisions of 3% on 900 and 50% on 100 come to 77, and the bank holds 67."""
    from xlrisk.catalogue import CATALOGUE
    from xlrisk.functions.evaluation import evaluate
    from xlrisk.tables.cells import Grid

    banks = Grid([["bank", "capital", "rwa", "loans", "npl", "provisions"], ["A", 120, 1000, 1000, 100, 67]], "Test")
    car = evaluate(CATALOGUE["XLR_CAR"], {"banks": banks})[1][4]
    return isinstance(car, float) and math.isclose(car, 110 / 990)


def _python() -> Iterator[Finding]:
    problem = _problem("import xlrisk.server.run, numba, scipy.linalg, statsmodels")
    yield _verdict(
        not problem,
        f"xlrisk {__version__} and its libraries load in {sys.executable}",
        f"A library does not load ({problem}). {_why_not_loaded()}",
    )
    if not problem:
        yield _verdict(_calculates(), "A test calculation is right.", "A test calculation is wrong. Please report it.")
    if machine.is_from_store():
        yield Finding("broken", "This Python is the Microsoft Store's, hidden from Excel. Use Python from python.org.")


def _folder() -> Iterator[Finding]:
    nearest = next(folder for folder in (home().absolute(), *home().absolute().parents) if folder.exists())
    yield _verdict(
        nearest.is_dir() and os.access(nearest, os.W_OK) and machine.vba_can_name(home()),
        f"Settings are kept in {home()}",
        f"{home()} cannot be written, or macros cannot read its name. {machine.PLAIN_HOME}",
    )


def _server(is_needed: bool) -> Iterator[Finding]:
    version = running_version()
    if version is None:
        ended = " It ended without removing its file, which is harmless." if Connection.load() else ""
        text = (
            f"The server is not running.{ended} Start it with xlrisk serve, or for good with xlrisk install --at-login."
        )
        yield Finding("broken" if is_needed else "note", text + ("" if is_needed else " The add-in works without it."))
    else:
        yield _verdict(
            version == __version__,
            "The server answers.",
            f"The server is version {version}. Run xlrisk stop, and start it again.",
        )
        if not machine.is_windows() and connection_file().stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO):
            yield Finding(
                "broken", f"Others can read {connection_file()}. Run xlrisk stop, and start the server again."
            )
    if entry := login.entry():
        yield _verdict(
            entry == login.wanted_entry(),
            "The server starts at log-in.",
            "The server starts at log-in from another Python. Run xlrisk install.",
        )


def _add_in(path: Path) -> Iterator[Finding]:
    if not path.exists():
        yield Finding("broken", f"The add-in is not at {path}. {_REINSTALL}")
        return
    if problem := _problem("import xlrisk.excel.udfs" + (", xlwings.com_server" if sys.platform == "win32" else "")):
        yield Finding("broken", f"xlwings does not load ({problem}). {_afresh()}")
        return
    from xlrisk.excel.add_in import is_current

    yield _verdict(
        is_current(path), f"The add-in {path} is up to date.", f"{path} is damaged or of another version. {_REINSTALL}"
    )
    if Path(f"{path}:Zone.Identifier").exists():
        yield Finding("broken", f"Windows marks {path} as downloaded. Tick Unblock in the file's Properties.")
    stored = settings.read()
    yield _verdict(
        settings.for_this_python(path).items() <= stored.items(),
        "The add-in points at this Python.",
        f"The add-in points at {stored.get('INTERPRETER_WIN', 'no Python')}, not at this Python. {_REINSTALL}",
    )


def _xlwings() -> Finding:
    """Excel may have 32 or 64 bits. With the server running, the add-in never turns to xlwings."""
    if not (dll.find(32) and dll.find(64)):
        return Finding("broken", f"xlwings' DLL is not beside this Python. {_afresh()}")
    obstacles = (
        meaning
        for rule, meaning in _DEFENDER_RULES.items()
        for branch in (r"Software\Policies", "Software")
        if str(machine.registry_value(rf"{branch}\{_DEFENDER}", rule, "HKEY_LOCAL_MACHINE")) in ("1", "6")
    )
    if problem := next(obstacles, "") or _problem("from xlrisk.installation.dll import calculate; calculate()"):
        return Finding("note", f"Excel cannot start Python through xlwings ({problem}), so it needs the server.")
    return Finding("ok", "xlwings' DLL starts Python, and a formula is right through COM.")


def _excel() -> Iterator[Finding]:
    yield _verdict(
        machine.registry_value(r"Excel.Application\CurVer", "", "HKEY_CLASSES_ROOT") is not None,
        "Excel is installed.",
        "Excel is not registered on this computer. Install or repair Office, or use xlrisk run.",
    )
    for key, name, blocking, meaning, advice in _BLOCKS:
        values = (machine.registry_value(rf"{office}\{key}", name) for office in _OFFICE)
        if next((value for value in values if value is not None), None) == blocking:
            yield Finding("broken" if name == "VBAOff" else "note", f"In Excel's settings {meaning}. {advice}")


def examine() -> list[Finding]:
    findings = [*_python(), *_folder()]
    path = settings.add_in()
    add_in = list(_add_in(path)) if path else []
    if machine.is_windows() and all(finding.state == "ok" for finding in add_in):
        add_in.append(_xlwings())
    add_in_works = machine.is_windows() and all(finding.state == "ok" for finding in add_in)
    findings += [*add_in, *_server(is_needed=not add_in_works)]
    if machine.is_windows():
        return [*findings, *_excel(), Finding("note", "The last link shows only in Excel: press Self-test there.")]
    return [*findings, Finding("note", "The add-in needs Excel for Windows. Here, use LibreOffice or xlrisk run.")]
