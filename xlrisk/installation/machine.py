"""What the set-up needs to know of this computer and this Python."""

import importlib
import locale
import os
import sys
from pathlib import Path
from typing import Any

ADD_IN = "xlrisk.xlam"
PLAIN_HOME = "Set XLRISK_HOME to a folder of your own with a plain name."


def is_windows() -> bool:
    return sys.platform == "win32"


def is_bundled() -> bool:
    """Whether this Python came in the zip for Windows, whose users have no pip."""
    return Path(sys.prefix, "xlrisk-bundle.txt").exists()


def registry() -> Any:
    return importlib.import_module("winreg")


def registry_value(key: str, name: str, root: str = "HKEY_CURRENT_USER") -> object:
    """None if there is no such value."""
    winreg = registry()
    try:
        with winreg.OpenKey(getattr(winreg, root), key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except OSError:
        return None


def start_folder() -> Path:
    """Excel loads what is here when it starts, and by default trusts it."""
    return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming", "Microsoft", "Excel", "XLSTART")


def documents() -> Path:
    """It may have been moved, as to OneDrive."""
    moved = registry_value(r"Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders", "Personal")
    return Path(os.path.expandvars(str(moved))) if moved else Path.home() / "Documents"


def interpreter() -> Path:
    """This Python, without a console window if it has such a twin."""
    windowless = Path(sys.executable).with_name("pythonw.exe")
    return windowless if windowless.exists() else Path(sys.executable)


def is_from_store() -> bool:
    """The Microsoft Store's Python writes to private copies of AppData and the registry, which Excel cannot see."""
    return "WindowsApps" in Path(sys.base_prefix).parts


def conda_settings() -> dict[str, str]:
    """In xlwings' terms. Unless it is activated, a conda environment does not find its own DLLs."""
    prefix = Path(sys.prefix)
    if not (prefix / "conda-meta").is_dir():
        return {}
    for root in (prefix, *prefix.parents, *Path(os.environ.get("CONDA_EXE", "")).parents):
        if root.is_absolute() and (root / "condabin").is_dir():
            name = "base" if root == prefix else prefix.name if prefix.parent == root / "envs" else str(prefix)
            return {} if " " in name else {"CONDA PATH": str(root), "CONDA ENV": name}  # xlwings does not quote it
    return {}


def code_page() -> str:
    """The encoding in which VBA reads files and names them."""
    return locale.getencoding()


def vba_can_name(path: Path) -> bool:
    return str(path).encode(code_page(), "replace").decode(code_page()) == str(path)
