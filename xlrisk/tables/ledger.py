"""A list of the tables that a run opens, from which `accounts` says what was read."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_opened: ContextVar[list[object] | None] = ContextVar("opened", default=None)


def note(table: object) -> None:
    if (opened := _opened.get()) is not None:
        opened.append(table)


@contextmanager
def keeping() -> Iterator[list[object]]:
    opened: list[object] = []
    token = _opened.set(opened)
    try:
        yield opened
    finally:
        _opened.reset(token)
