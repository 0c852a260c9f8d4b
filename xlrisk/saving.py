"""Writing a file whole or not at all, and printing in any script."""

import io
import os
import secrets
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from xlrisk.errors import InputError


def write_any_letters() -> None:
    """Windows would print to a file or a pipe in its own code page, which may lack a bank's letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def _restrict_on_windows(path: Path) -> None:
    """Windows ignores a file's mode. The user's profile is private already; elsewhere the file needs its own list."""
    if sys.platform == "win32" and not path.resolve().is_relative_to(Path.home().resolve()):
        user = f"{os.environ.get('USERDOMAIN', '')}\\{os.environ.get('USERNAME', '')}"
        tool = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "icacls.exe")
        command = [str(tool), str(path), "/inheritance:r", "/grant:r", f"{user}:F"]
        if subprocess.run(command, capture_output=True, check=False).returncode:
            raise InputError(f"{path.parent}: a file here cannot be kept from other users; choose another folder")


def save(path: Path, content: bytes, *, private: bool = False) -> None:
    """Write beside `path`, then rename, so that a failure leaves any earlier file as it was.

    A `private` file is readable by its owner alone before anything is written to it.
    """
    draft = path.with_name(f".xlrisk-{secrets.token_hex(8)}.tmp")
    mode = 0o600 if private else 0o666
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if private:
                _restrict_on_windows(draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        advice = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written ({error.strerror}).{advice}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
