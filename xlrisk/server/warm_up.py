"""Compiling or loading every kernel ahead of the first formula, by running small cuts of the templates' examples."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from xlrisk.catalogue import EXERCISES
from xlrisk.exercises.spec import Exercise
from xlrisk.progress import Cancelled, Progress, advance, watching
from xlrisk.simulation.workers import in_this_thread
from xlrisk.tables.cells import Grid, Rows

_DAYS = 300


def _cut(exercise: Exercise, name: str, rows: Rows) -> Grid:
    if rows[0][0] == "assumption":
        rows = [[row[0], exercise.quick.get(str(row[0]), row[1])] for row in rows]
    elif rows[0][0] == "date":
        rows = rows[: 1 + _DAYS]
    return Grid(rows, name)


def warm_up() -> None:
    """It takes one core, and no cluster."""
    with in_this_thread():
        for exercise in EXERCISES.values():
            advance("Warming up")
            exercise.run({name: partial(_cut, exercise, name, rows) for name, rows in exercise.example().items()})


def _run(progress: Progress) -> None:
    try:
        with suppress(Cancelled), watching(progress):
            warm_up()
    except Exception as error:
        logging.getLogger("xlrisk").warning("The warm-up failed (%s). Run xlrisk doctor.", error)


@contextmanager
def warming_up() -> Iterator[None]:
    """In the background, while requests are served. Not as a daemon, since Python must not end inside the compiler."""
    progress = Progress()
    threading.Thread(target=_run, args=(progress,), name="xlrisk warm-up").start()
    try:
        yield
    finally:
        progress.cancelled.set()


if __name__ == "__main__":
    warm_up()
