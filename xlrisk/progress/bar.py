"""A progress bar for the command line.

It is drawn with ASCII and the carriage return alone, since older Windows consoles know no escape codes.
"""

import os
import stat
import sys
import threading
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import accumulate, count
from typing import TextIO

from xlrisk.progress import Progress, watching

PATIENCE, PAUSE = 2.0, 0.2  # seconds before the bar appears, and between two drawings
_LENGTH = 20


def _fitted(text: str, room: int) -> str:
    """Cut or padded to so many columns. A name from the user's data may hold any character."""
    letters = [letter if letter.isprintable() else " " for letter in text] + [" "] * room
    ends = accumulate(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
    return "".join(letter for letter, end in zip(letters, ends, strict=True) if end <= room)


def _line(progress: Progress, seconds: int, tick: int) -> str:
    """The bar fills with the present stage. If that has no known length, a mark runs to and fro."""
    stage, share = progress.state
    if share is None:
        span = _LENGTH - 3
        bar, figure = " " * (span - abs(tick % (2 * span) - span)) + "<=>", ""
    else:
        bar, figure = "#" * int(share * _LENGTH), f"{share:.0%}"
    return f"{seconds // 60}:{seconds % 60:02} [{bar:{_LENGTH}}] {figure:>4} {stage}"


def _room(terminal: TextIO) -> int:
    """A Windows console moves to the next line once its last column is written."""
    with suppress(OSError):
        return (os.get_terminal_size(terminal.fileno()).columns or 80) - 1
    return 79


def _draw(terminal: TextIO, progress: Progress, ended: threading.Event) -> None:
    started = time.monotonic()
    if ended.wait(PATIENCE):
        return
    with suppress(OSError):  # the terminal may have gone, and the work goes on
        for tick in count():
            line = _line(progress, int(time.monotonic() - started), tick)
            line = line.encode(terminal.encoding, "replace").decode(terminal.encoding)
            print("\r" + _fitted(line, _room(terminal)), end="", file=terminal, flush=True)
            if ended.wait(PAUSE):
                break
        print("\r" + " " * _room(terminal) + "\r", end="", file=terminal, flush=True)


@contextmanager
def progress_bar() -> Iterator[None]:
    """On standard error, if that is a terminal. It is wiped at the end, so print only after the block."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    progress, ended = Progress(), threading.Event()
    drawer = threading.Thread(target=_draw, args=(sys.stderr, progress, ended), name="xlrisk bar", daemon=True)
    drawer.start()
    try:
        with watching(progress):
            yield
    finally:
        ended.set()
        drawer.join()


def prints_to_file() -> bool:
    """Then the bar may stay while a result is printed. What goes into a pipe may yet reach the terminal."""
    with suppress(OSError, ValueError):
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return False
