"""Install and Uninstall in the zip for Windows. Install copies the program, so that the download can be deleted."""

import importlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from xlrisk.errors import InputError
from xlrisk.installation import machine, settings
from xlrisk.installation.install import uninstall as undo_install
from xlrisk.saving import write_any_letters
from xlrisk.server.connection import home, stop_server
from xlrisk.version import __version__

_APPS_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\xlrisk"
_MARK = "installed.txt"  # Uninstall.cmd removes a folder only if this is in it
_BESIDE_PROGRAM = ("Prompt.cmd", "Uninstall.cmd", "xlrisk.cmd", "docs", "licences")
_OURS = {"program", "program.new", "program.old", _MARK, *_BESIDE_PROGRAM, "desktop.ini", "Thumbs.db"}
_FIRST_TEMPLATE = "xlrisk-stress-test.xlsm"
_EXIT_PATIENCE = 60.0  # seconds; a stopped server may be in the middle of compiling


def destination() -> Path:
    """XLRISK_HOME is for users whose own folders have names that macros cannot read."""
    if os.environ.get("XLRISK_HOME"):
        return home().absolute() / "xlrisk program"
    return Path(os.environ["LOCALAPPDATA"], "Programs", "xlrisk")


def _shortcut() -> Path:
    return Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/xlrisk prompt.lnk")


def _copy(source: Path, target: Path) -> None:
    """Contents only, which leaves behind Windows' mark on downloaded files."""
    if source.is_dir():
        target.mkdir(parents=True, exist_ok=True)
        for path in source.iterdir():
            _copy(path, target / path.name)
    else:
        shutil.copyfile(source, target)


def _when_free(action: Callable[[], object]) -> None:
    deadline = time.monotonic() + _EXIT_PATIENCE
    while True:
        try:
            action()
            return
        except PermissionError as error:
            if time.monotonic() > deadline:
                raise InputError("xlrisk is still in use. Close Excel, and try again.") from error
            time.sleep(0.5)


def _await_exit(program: Path) -> None:
    """Of the server, and of any Python that Excel started. Windows lets nobody write to a running program."""
    if (python := program / "pythonw.exe").exists():
        _when_free(lambda: python.open("r+b").close())


def _retire(program: Path) -> None:
    """Renaming is all or nothing, so a program that is in use stays whole."""
    old = program.with_name("program.old")
    shutil.rmtree(old, ignore_errors=True)
    if program.exists():
        _await_exit(program)
        _when_free(lambda: program.rename(old))
    shutil.rmtree(old, ignore_errors=True)


def _refuse_others_files(root: Path) -> None:
    if others := sorted(path.name for path in root.glob("*") if path.name not in _OURS):
        raise InputError(
            f"{root} is for the installed program alone, and Uninstall deletes it. Move these elsewhere, and try "
            f"again: {', '.join(others)}"
        )


def place_program(download: Path, root: Path) -> None:
    """The earlier program goes only when the new one is there in full."""
    if not (root / _MARK).exists():
        _refuse_others_files(root)
    new = root / "program.new"
    shutil.rmtree(new, ignore_errors=True)
    try:
        _copy(download / "program", new)
        stop_server()
        _retire(root / "program")
        new.rename(root / "program")
    finally:
        shutil.rmtree(new, ignore_errors=True)
    for name in _BESIDE_PROGRAM:
        shutil.rmtree(root / name, ignore_errors=True)
        _copy(download / name, root / name)
    (root / _MARK).write_text("Uninstall removes this folder, with all that is in it.\n", "ascii")


def place_templates(download: Path, folder: Path) -> None:
    """A file that is there already may hold the user's data."""
    folder.mkdir(parents=True, exist_ok=True)
    for template in (download / "templates").iterdir():
        if not (folder / template.name).exists():
            _copy(template, folder / template.name)


def _list_in_windows(root: Path) -> None:
    winreg = machine.registry()
    entries = {"DisplayName": "xlrisk", "DisplayVersion": __version__, "UninstallString": f'"{root / "Uninstall.cmd"}"'}
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _APPS_KEY) as key:
        for name, value in entries.items():
            winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)
    com, shell = importlib.import_module("pythoncom"), importlib.import_module("win32com.shell.shell")
    link = com.CoCreateInstance(shell.CLSID_ShellLink, None, com.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.SetPath(str(root / "Prompt.cmd"))
    link.SetWorkingDirectory(str(machine.documents()))
    _shortcut().parent.mkdir(parents=True, exist_ok=True)
    link.QueryInterface(com.IID_IPersistFile).Save(str(_shortcut()), 0)


def _step(root: Path, announcement: str, *arguments: str) -> bool:
    print(f"\n{announcement}", flush=True)
    return subprocess.run([root / "program/python.exe", *arguments], check=False).returncode == 0


def install(options: Sequence[str]) -> int:
    """`options` are those of xlrisk install. An upgrade keeps the earlier choices."""
    download, root = Path(sys.prefix).parent, destination()
    if not machine.vba_can_name(root):
        raise InputError(f"{root}: Excel's macros cannot read the letters of this path. {machine.PLAIN_HOME}")
    options = [*([] if settings.file().exists() else ["--at-login"]), *options]
    print(f"Copying xlrisk {__version__} to {root}", flush=True)
    place_program(download, root)
    try:
        _list_in_windows(root)
    except Exception as error:  # a policy may forbid either entry, and xlrisk works without them
        print(f"xlrisk could not be listed under Start and Apps ({error}).")
    outcomes = [
        _step(root, "Compiling the simulations. This takes a minute or two.", "-m", "xlrisk.server.warm_up"),
        _step(root, "Adding xlrisk to Excel.", "-m", "xlrisk", "install", *options),
        _step(root, "Checking the set-up.", "-m", "xlrisk", "doctor"),
    ]
    folder = machine.documents() / f"xlrisk {__version__}"
    place_templates(download, folder)
    print(f"\nThe templates are in {folder}")
    if not all(outcomes):
        print("xlrisk is not ready. Mend what the lines above report, and double-click Install again.")
        return 1
    print("xlrisk is installed. In the template that opens now, press Enable Content and then Self-test.", flush=True)
    if sys.platform == "win32":
        os.startfile(folder / _FIRST_TEMPLATE)
    return 0


def uninstall() -> int:
    root = destination()
    for folder in (root, Path(sys.prefix).parent):  # they differ if XLRISK_HOME has changed
        if (folder / _MARK).exists():
            _refuse_others_files(folder)
    for line in undo_install():
        print(line)
    winreg = machine.registry()
    _await_exit(root / "program")
    if (root / _MARK).exists() and not Path(sys.prefix).resolve().is_relative_to(root.resolve()):
        _retire(root / "program")
        shutil.rmtree(root)
    with suppress(FileNotFoundError):
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, _APPS_KEY)
    _shortcut().unlink(missing_ok=True)
    print("xlrisk is removed.")
    return 0


def main(action: str, *options: str) -> int:
    try:
        return install(options) if action == "install" else uninstall()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
    except OSError as error:
        print(f"Error: {error.filename or 'Windows'}: {error.strerror}. Mend that, and try again.", file=sys.stderr)
    return 2


if __name__ == "__main__":
    write_any_letters()
    sys.exit(main(*sys.argv[1:]))
