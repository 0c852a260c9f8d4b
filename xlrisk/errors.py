"""What xlrisk says when input is wrong, absent or doubtful."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause, one problem a line."""


class MissingDataError(InputError):
    """A table, column or bank that a calculation needs is absent. A report lists that test as not run."""


class BadRowsError(InputError):
    """Every problem lies in a row about one of `banks`, so the rest of the table could be used without them."""

    def __init__(self, message: str, banks: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.banks = list(dict.fromkeys(banks))


class ConvergenceError(InputError):
    """A fit found no answer for this data, so nothing of it may be shown as a result."""


class DataWarning(UserWarning):
    """The result stands, but its reader should know something about the data behind it."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Hand a message to the enclosing `collect_warnings`, or else raise it as a `DataWarning`."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, DataWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings; `warnings.catch_warnings` would mix those of concurrent requests."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def about(place: str) -> Iterator[None]:
    """Names the place in an error that a model raises."""
    try:
        yield
    except InputError as error:
        kind = type(error) if isinstance(error, MissingDataError | ConvergenceError) else InputError
        raise kind(f"{place}: {error}") from error


def listing(names: Iterable[str], most: int = 5) -> str:
    """'A, B and C', cut short after `most` names."""
    shown = list(names)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def one_line(error: InputError) -> str:
    return " | ".join(str(error).splitlines())


def nearest(name: str, known: Sequence[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    by_key = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.casefold(), by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def unknown(name: str, what: str, known: Sequence[str]) -> str:
    """Say that `name` is not `what`, and offer the nearest name or the choices."""
    match = nearest(name, known)
    advice = f'did you mean "{match}"?' if match else f"the choices are {listing(known, most=12)}"
    return f'"{name}" is not {what}; {advice}'
