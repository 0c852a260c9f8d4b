"""xlrisk install and xlrisk uninstall. Each yields a line for every thing that it did."""

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from xlrisk.errors import InputError
from xlrisk.installation import login, machine, settings
from xlrisk.saving import save
from xlrisk.server.connection import home, running_version, stop_server
from xlrisk.version import __version__

_START_PATIENCE = 240.0  # seconds; an antivirus program may inspect every library on its first use


def _remove(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        path.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be removed ({error.strerror}). Close Excel, and try again.") from error
    return True


def _own_add_in() -> Path | None:
    """The add-in, unless it is a copy that someone else provides."""
    path = settings.add_in()
    is_own = path and (path.parent == machine.start_folder() or settings.read().get(settings.WRITTEN) == str(path))
    return path if is_own else None


def _place_add_in(path: Path) -> Iterator[str]:
    from xlrisk.excel.add_in import build_add_in, is_current  # slow, and of no use to uninstall

    for named, advice in (
        (machine.interpreter(), "Install xlrisk in a folder with a plain name."),
        (path, "Name a folder with a plain name in --folder."),
        (home(), machine.PLAIN_HOME),
    ):
        if not machine.vba_can_name(named):
            raise InputError(f"{named}: Excel's macros cannot read the letters of this path. {advice}")
    earlier = own = _own_add_in()
    if is_current(path):  # it may have been signed
        yield f"The add-in {path} is up to date."
    else:
        save(path, build_add_in())
        own = path
        yield f"Wrote the add-in {path}"
    if earlier and earlier.resolve() != path.resolve() and _remove(earlier):  # Excel loads one file of a name
        yield f"Removed {earlier}"
    settings.write(settings.for_this_python(path) | ({settings.WRITTEN: str(path)} if own == path else {}))
    yield f"It will use {machine.interpreter()}"


def _start_server() -> str:
    server = login.start_now()
    deadline = time.monotonic() + _START_PATIENCE
    while running_version() is None:
        if server.poll() is not None or time.monotonic() > deadline:
            raise InputError("The server did not start. Run xlrisk serve to see why.")
        time.sleep(0.2)
    return "Started the server. The command xlrisk stop ends it."


def install(folder: Path | None, at_login: bool | None) -> Iterator[str]:
    """`folder` replaces the add-in's earlier or usual place. `at_login` None keeps the earlier choice."""
    if machine.is_from_store():
        raise InputError("Excel cannot see what the Microsoft Store's Python installs. Use Python from python.org.")
    path = folder.resolve() / machine.ADD_IN if folder else settings.add_in()
    if path:
        yield from _place_add_in(path)
    else:
        yield "The add-in needs Excel for Windows, so it was left out. Templates work in LibreOffice, with the server."
    if at_login is None:
        at_login = login.entry() is not None
    if (at_login or running_version() != __version__) and stop_server():
        yield "Stopped the earlier server."
    if at_login:
        login.enable()
        yield "The server will start when you log in."
        yield _start_server()
    elif login.disable():
        yield "The server will no longer start when you log in."
    if not machine.is_windows():
        return
    if path and path.parent != machine.start_folder():
        yield "In Excel, add that file under File > Options > Add-ins > Go > Browse."
    yield "Restart Excel, and press Self-test on the tab xlrisk add-in."


def uninstall() -> Iterator[str]:
    """Workbooks and the Python package stay."""
    if stop_server():
        yield "Stopped the server."
    if login.disable():
        yield "The server will no longer start when you log in."
    if (own := _own_add_in()) and _remove(own):
        yield f"Removed {own}"
    elif (path := settings.add_in()) and path.exists():
        yield f"Left {path}, which others may use. Untick it under File > Options > Add-ins > Go."
    if _remove(settings.file()):
        yield f"Removed {settings.file()}"
    _remove(home() / "self-test.txt")
    with suppress(OSError):
        home().rmdir()
    yield "Your workbooks are untouched."
    if not machine.is_bundled():
        yield "To remove the program too, run pip uninstall xlrisk."
