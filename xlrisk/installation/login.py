"""Starting the server when the user logs in: a value under Run on Windows, an autostart entry on Linux."""

import os
import re
import subprocess
import sys
from pathlib import Path

from xlrisk.errors import InputError
from xlrisk.installation import machine
from xlrisk.saving import save

_RUN_KEY = r"Software\Microsoft\Windows\CurrentVersion\Run"
_ARGUMENTS = ("-P", "-m", "xlrisk", "serve")


def _desktop_file() -> Path:
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "autostart", "xlrisk.desktop")


def wanted_entry() -> str:
    program = str(machine.interpreter())
    if machine.is_windows():
        return f'"{program}" {" ".join(_ARGUMENTS)}'
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", program).replace("\\", "\\\\").replace("%", "%%")
    return f'[Desktop Entry]\nType=Application\nName=xlrisk server\nExec="{quoted}" {" ".join(_ARGUMENTS)}\n'


def entry() -> str | None:
    if machine.is_windows():
        value = machine.registry_value(_RUN_KEY, "xlrisk")
        return None if value is None else str(value)
    return _desktop_file().read_text("utf-8", "replace") if _desktop_file().exists() else None


def enable() -> None:
    if sys.platform == "darwin":
        raise InputError("On a Mac the server cannot be started at log-in. Use xlrisk run, or xlrisk serve.")
    if not machine.is_windows():
        save(_desktop_file(), wanted_entry().encode())
        return
    winreg = machine.registry()
    try:
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _RUN_KEY) as key:
            winreg.SetValueEx(key, "xlrisk", 0, winreg.REG_SZ, wanted_entry())
    except OSError as error:
        raise InputError(f"Windows refused a start at log-in ({error.strerror}). Use xlrisk serve instead.") from error


def disable() -> bool:
    """Whether there was an entry."""
    if entry() is None:
        return False
    if machine.is_windows():
        winreg = machine.registry()
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _RUN_KEY) as key:
            winreg.DeleteValue(key, "xlrisk")
    else:
        _desktop_file().unlink()
    return True


def start_now() -> subprocess.Popen[bytes]:
    """As at log-in: without a window, and outliving this command."""
    return subprocess.Popen(
        [machine.interpreter(), *_ARGUMENTS],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=Path(sys.prefix).anchor,  # Windows would not let the current folder be deleted
        start_new_session=True,
        creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
    )
