"""Writing a file whole or not at all, and printing in any script."""

import io
import os
import re
import secrets
import stat
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from xlrisk.errors import InputError

_DRAFT = re.compile(r"\.xlrisk-(?:(\d{1,9})-)?[0-9a-f]{16}\.tmp")  # with the id of the process that writes it
_LONGEST_WRITE = 60.0  # seconds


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


def _is_abandoned(draft: Path, writer: str | None) -> bool:
    """Windows has no harmless way to ask after a process, but it refuses to delete a file that is open."""
    if writer is None or sys.platform == "win32":
        return time.time() - draft.lstat().st_mtime > _LONGEST_WRITE
    try:
        os.kill(int(writer), 0)
    except ProcessLookupError:
        return True
    return False


def _clear_drafts(folder: Path) -> None:
    """Those that killed runs have left."""
    for draft in folder.glob(".xlrisk-*.tmp"):
        with suppress(OSError):
            if (match := _DRAFT.fullmatch(draft.name)) and _is_abandoned(draft, match[1]):
                draft.unlink()


def check_writable(path: Path) -> None:
    """A rename would replace even a read-only file."""
    if path.is_file() and not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
        raise InputError(f"{path}: this file is read-only; choose another name, or allow writing to it")


def _give_access(draft: Path, path: Path) -> None:
    """As the file that it replaces has, or else as any new file."""
    if path.exists():
        earlier = path.stat()
        mode = stat.S_IMODE(earlier.st_mode)
        if sys.platform != "win32" and earlier.st_gid != draft.stat().st_gid:
            try:
                os.chown(draft, -1, earlier.st_gid)
            except OSError:
                mode &= ~stat.S_IRWXG  # they were another group's rights
    else:
        os.umask(mask := os.umask(0o077))
        mode = 0o666 & ~mask
    with suppress(OSError):  # some drives have no modes
        draft.chmod(mode)


def save(path: Path, content: bytes, *, private: bool = False) -> None:
    """Write beside `path`, then rename, so that a failure leaves any earlier file as it was.

    Until it is whole, the file is readable by its owner alone. A `private` file stays so.
    """
    draft = path.with_name(f".xlrisk-{os.getpid()}-{secrets.token_hex(8)}.tmp")
    try:
        check_writable(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        _clear_drafts(path.parent)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            if private:
                _restrict_on_windows(draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if not private:
            _give_access(draft, path)
        draft.replace(path)
    except OSError as error:
        advice = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written ({error.strerror}).{advice}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
