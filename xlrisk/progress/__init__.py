"""How long calculations say where they are, and learn that they are no longer wanted."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Cancelled(BaseException):
    """Not an `Exception`, so that no handler on the way takes it for a fault and carries on."""


class Progress:
    """Shared by the thread that calculates and the one that watches it."""

    def __init__(self) -> None:
        self.state: tuple[str, float | None] = "Starting", None  # the stage, and how much of it is done if known
        self.cancelled = threading.Event()

    @property
    def message(self) -> str:
        stage, share = self.state
        return stage if share is None else f"{stage} ({share:.0%})"


_watched: ContextVar[Progress | None] = ContextVar("watched", default=None)


@contextmanager
def watching(progress: Progress) -> Iterator[None]:
    token = _watched.set(progress)
    try:
        yield
    finally:
        _watched.reset(token)


def advance(stage: str, done: int = 0, total: int = 0) -> None:
    """Call between steps of a second or less. It raises `Cancelled` once the user has cancelled the run."""
    if progress := _watched.get():
        if progress.cancelled.is_set():
            raise Cancelled
        progress.state = stage, done / total if total else None
