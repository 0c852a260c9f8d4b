"""The command line's progress bar, on a real pseudo-terminal."""

import os
import re
import select
import sys
import threading
from contextlib import contextmanager

import pytest

from xlrisk import cli
from xlrisk.errors import InputError
from xlrisk.progress import advance, bar


class Terminal:
    def __init__(self, screen, stream):
        self.screen, self.stream, self.shown = screen, stream, b""

    def wait_for(self, pattern):
        while not re.search(pattern, self.shown.decode(self.stream.encoding, "replace")):
            assert select.select([self.screen], [], [], 60)[0], self.shown
            self.shown += os.read(self.screen, 4096)


@contextmanager
def terminal(monkeypatch, encoding):
    """It is 60 columns wide."""
    termios = pytest.importorskip("termios", reason="Windows has no pseudo-terminal of this kind")
    screen, own = os.openpty()
    termios.tcsetwinsize(own, (24, 60))
    with os.fdopen(own, "w", encoding=encoding) as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        patch.setattr(bar, "PAUSE", 0.01)
        yield Terminal(screen, stream)
    os.close(screen)


@pytest.mark.parametrize(("encoding", "name"), [("utf-8", "銀行" * 4 + "銀"), ("cp437", r"\?" * 19)])
def test_it_follows_the_work_within_one_line_and_is_wiped_before_an_error(monkeypatch, encoding, name):
    def work():
        advance("Clearing", 1, 4)
        shown.wait_for(r"\r\d:\d\d \[##### {15}\]  25% Clearing {18}\r")
        advance("A\x1b[2J\nB" + "銀行" * 30)
        shown.wait_for(rf"\r\d:\d\d \[ *<=> *\] {{6}}A \[2J B{name}\r")
        raise InputError("wrong")

    monkeypatch.setattr(bar, "PATIENCE", 0)
    with terminal(monkeypatch, encoding) as shown:
        with pytest.raises(InputError), bar.progress_bar():
            work()
        print("Error", end="", file=sys.stderr, flush=True)
        shown.wait_for(r"\r {59}\rError$")
    assert not re.search(rb"[\x00-\x0c\x0e-\x1f]", shown.shown)


def test_quick_work_shows_nothing(monkeypatch):
    monkeypatch.setattr(bar, "PATIENCE", 600)
    with terminal(monkeypatch, "utf-8") as shown:
        with bar.progress_bar():
            advance("Clearing", 1, 4)
        print("Done", end="", file=sys.stderr, flush=True)
        shown.wait_for("Done")
    assert shown.shown == b"Done"


def test_nothing_is_drawn_where_there_is_no_terminal(monkeypatch, capfd):
    monkeypatch.setattr(bar, "PATIENCE", 0)
    with bar.progress_bar():
        assert "xlrisk bar" not in [thread.name for thread in threading.enumerate()]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "command",
    ["demo", "run a", "call XLR_CAR", "check a", "verify a b", "fill a b --out c", "draft a", "names a", "map a"],
)
def test_each_command_that_may_take_long_starts_one(command, monkeypatch, folder):
    def refuse():
        raise InputError("a bar was started")

    monkeypatch.setattr(cli, "progress_bar", refuse)
    with pytest.raises(InputError, match="a bar was started"):
        cli.app(command.split())
