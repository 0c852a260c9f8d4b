"""Each exercise's last report, so that changing one assumption calculates only the exercises that read it.

An exercise is built from its `Inputs` and from nothing else, so a report is kept under a fingerprint of all of them.
Only a failure of the cluster can leave a gap in it that a second try would fill, so no report outlasts one.
"""

import hashlib
import io
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from xlrisk.report.content import Report
from xlrisk.simulation import cluster
from xlrisk.tables import ledger
from xlrisk.tables.cells import Grid

Given = TypeVar("Given")


@dataclass(frozen=True)
class Built:
    """With all that the building left behind: its warnings, and the tables that it opened."""

    key: tuple[object, bytes]
    report: Report
    warnings: tuple[str, ...]
    opened: tuple[object, ...]


_kept: ContextVar[dict[str, Built] | None] = ContextVar("kept", default=None)


@contextmanager
def reusing(kept: dict[str, Built]) -> Iterator[None]:
    token = _kept.set(kept)
    try:
        yield
    finally:
        _kept.reset(token)


class _Whole(pickle.Pickler):
    """Pickling keeps 1, 1.0 and TRUE apart, and every digit. It also takes in any field that is added one day."""

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, Grid):
            return NotImplemented
        parts = {each.name: getattr(value, each.name) for each in fields(value)}
        if value.origin:
            parts["origin"] = [value.origin(row, at) for row in range(len(value.rows)) for at in range(value.width)]
        return type(value), (parts,)


def _fingerprint(inputs: object) -> bytes:
    pickler = _Whole(content := io.BytesIO())
    pickler.fast = True  # or equal texts would be written differently when they are one object
    pickler.dump(inputs)
    return hashlib.sha256(content.getbuffer()).digest()


def built(name: str, build: Callable[[Given], Report], inputs: Given, warnings: list[str]) -> Report:
    """As `build(inputs)`. `warnings` is the list that collects them."""
    if (kept := _kept.get()) is None:
        return build(inputs)
    key, last = (build, _fingerprint((inputs, warnings, cluster.failures()))), kept.get(name)
    opened: list[object] = []
    try:
        if last is None or last.key != key:
            with ledger.keeping() as opened:
                report = build(inputs)
            last = kept[name] = Built(key, report, tuple(warnings), tuple(opened))
        warnings[:], opened = last.warnings, list(last.opened)
        return last.report
    finally:
        for table in opened:
            ledger.note(table)
