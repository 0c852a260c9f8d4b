"""Recent calculations, so that formulas with equal inputs cost one, whichever table each shows."""

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from xlrisk.tables.cells import Grid

Entry = TypeVar("Entry")


def _fingerprint(name: str, given: Mapping[str, Grid]) -> bytes:
    """Places count too, because messages name them. Pickling keeps 1, 1.0 and TRUE apart, and every digit."""
    digest = hashlib.sha256(name.encode())
    pickler = pickle.Pickler(_Feed(digest.update))
    pickler.fast = True  # or equal texts would be written differently when they are one object
    for argument, grid in sorted(given.items()):
        pickler.dump((argument, grid.source, grid.kind, grid.top, grid.left, grid.decimal_mark, grid.rows))
    return digest.digest()


class _Feed:
    def __init__(self, write: Callable[[bytes], None]) -> None:
        self.write = write


class Cache(Generic[Entry]):
    """Forgets the least recently used beyond `most_entries`, or beyond `most_cells` of input. The last one stays."""

    def __init__(self, most_entries: int = 64, most_cells: int = 2_000_000) -> None:
        self._most_entries, self._most_cells = most_entries, most_cells
        self._entries: OrderedDict[bytes, tuple[Entry, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, name: str, given: Mapping[str, Grid], make: Callable[[], Entry]) -> Entry:
        """`make` runs under the lock, so it must leave the calculating for later."""
        key = _fingerprint(name, given)
        cells = sum(grid.size for grid in given.values())
        with self._lock:
            entry, _ = self._entries[key] = self._entries.get(key) or (make(), cells)
            self._entries.move_to_end(key)
            while len(self._entries) > 1 and (
                len(self._entries) > self._most_entries
                or sum(size for _, size in self._entries.values()) > self._most_cells
            ):
                self._entries.popitem(last=False)
        return entry
