"""What a workbook may ask, through either bridge, and the answers. docs/development/formats.md lists the routes."""

import logging
import os
import platform
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import metadata

from xlrisk.catalogue import ASSESSMENT, CATALOGUE, EXERCISES
from xlrisk.errors import InputError, collect_warnings
from xlrisk.exercises.reuse import Built, reusing
from xlrisk.exercises.spec import Exercise
from xlrisk.functions.in_sheet import shown_in_sheet
from xlrisk.functions.spec import Function
from xlrisk.report.content import Report
from xlrisk.report.finish import finishing_steps
from xlrisk.report.layout import Page, lay_out
from xlrisk.report.paint import page_steps
from xlrisk.report.released_paint import released_pages, released_steps
from xlrisk.runs import data_check, mapping_draft, outdated
from xlrisk.runs.audit import audited
from xlrisk.server import errands, filling, wire
from xlrisk.server.runs import Runs
from xlrisk.tables.cells import Cell, Grid
from xlrisk.tables.files import Sheets
from xlrisk.tables.mapped import mapping_sheet, source_sheets
from xlrisk.version import FORMAT_VERSION, __version__

Blocks = Mapping[str, Grid]
Answer = Sequence[Sequence[Cell]]
Handler = Callable[[Blocks], Answer]

ROOM = "(room)"  # the block with the size of a formula's fixed array
_MARKS = "[marks]"  # the block by which macros say that they mark sheets as out of date; no sheet can be named so

_UPGRADE = "Install a newer xlrisk, then restart Excel and the server."


def text_of(blocks: Blocks, name: str) -> str:
    if name not in blocks:
        raise InputError(f"The workbook's request is damaged: it lacks {name}")
    return str(blocks[name].cell(0, 0))


def _too_old(what: str) -> InputError:
    return InputError(f"This workbook asks for {what}, which xlrisk {__version__} does not have. {_UPGRADE}")


def _formula(function: Function, blocks: Blocks) -> Answer:
    """A workbook that states the formula's room gets a first row with the text for the cell's note."""
    given = {name: grid for name, grid in blocks.items() if name != ROOM}
    for name in given.keys() - {argument.name for argument in function.arguments}:
        raise _too_old(f"the argument {name} of {function.name}")
    room = blocks[ROOM].cell(0, 0) if ROOM in blocks else None
    rows, note = shown_in_sheet(function, given, int(room) if isinstance(room, float) else 0)
    return [[note], *rows] if ROOM in blocks else rows


def _versions() -> dict[str, str]:
    libraries = ("numpy", "scipy", "pandas", "numba", "xlwings")
    return {
        "xlrisk": __version__,
        "Python": sys.version,
        "System": f"{platform.system()} {platform.version()}, {os.cpu_count()} processors",
    } | {name: metadata.version(name) for name in libraries}


def _sheets(blocks: Blocks) -> Sheets:
    return {name: partial(blocks.__getitem__, name) for name in blocks}


def _audited(name: str, sheets: Sheets) -> Report:
    """Only released macros send earlier result sheets, to have them written over."""
    earlier = {each: grid for each in outdated.may_be_left(name, sheets) if (grid := sheets[each]()).is_result}
    compared = [ASSESSMENT.record] * (name == ASSESSMENT.name)
    report = audited(
        name, {each: read for each, read in sheets.items() if each in compared or each not in earlier}
    ).report
    return replace(report, outdated=outdated.written_over(report, earlier))


def _steps_at_once(report: Report) -> Answer:
    return released_steps(released_pages(report, list(map(lay_out, report.sheets))))


def _wanted(name: str, exercises: Sequence[Exercise], present: Blocks) -> Answer:
    """Of the sheets only the mapping comes with its cells, since it names further ones."""
    names = [name for exercise in exercises for name in exercise.find_sheets(present).values()]
    names += ASSESSMENT.wanted_sheets(present) if len(exercises) == len(EXERCISES) else []
    if name in (*EXERCISES, ASSESSMENT.name) and _MARKS not in present:
        names += outdated.may_be_left(name, present)
    if found := mapping_sheet(present):
        names += [found, *(source_sheets(present[found], present) if present[found].kind == "sheet" else present)]
    return [[name] for name in dict.fromkeys(names) if name != _MARKS]


class Answers:
    """`handlers` has the routes; a bridge may add its own."""

    def __init__(self) -> None:
        self.runs, self._kept = Runs(), dict[str, Built]()
        self.handlers: dict[str, Handler] = {
            "/status": lambda _: [[__version__]],
            "/versions": lambda _: [[name, version] for name, version in _versions().items()],
            "/runs/progress": lambda blocks: [[self.runs.find(text_of(blocks, "run")).status()]],
            "/runs/steps": lambda blocks: released_steps(self.released_pages(blocks)),
            "/runs/paint": self._paint,
            "/runs/finish": self._finish,
            "/runs/fill": lambda blocks: filling.cells_to_fill(self._report(blocks), blocks),
            "/runs/names": lambda blocks: filling.list_of_names(self._report(blocks), released_steps),
            "/runs/message": lambda blocks: [[self._report(blocks).title]],
            "/runs/end": self._end,
        }
        for name, function in CATALOGUE.items():
            self.handlers[f"/functions/{name}"] = partial(_formula, function)
        for exercise in EXERCISES.values():
            self._add_exercise(exercise.name, [exercise], partial(_audited, exercise.name))
        self._add_exercise(data_check.NAME, list(EXERCISES.values()), lambda sheets: data_check.check(sheets).report())
        self._add_exercise(mapping_draft.NAME, [], mapping_draft.report)
        self.handlers[f"/exercises/{mapping_draft.NAME}/sheets"] = lambda present: [
            [name] for name in present if name != _MARKS
        ]
        self._add_exercise(ASSESSMENT.name, list(EXERCISES.values()), partial(_audited, ASSESSMENT.name))
        for name in errands.NAMES:
            self._add_exercise(name, list(EXERCISES.values()), partial(errands.run, name))

    def _add_exercise(self, name: str, reading: Sequence[Exercise], run: Callable[..., Report]) -> None:
        def report(blocks: Blocks) -> Report:
            with reusing({} if name == errands.VERIFY else self._kept):  # to verify is to calculate again
                return run(_sheets(blocks))

        self.handlers |= {
            f"/exercises/{name}/sheets": partial(_wanted, name, reading),
            f"/exercises/{name}/start": lambda blocks: [[self.runs.start(partial(report, blocks))]],
            f"/exercises/{name}/run": lambda blocks: _steps_at_once(report(blocks)),
        }

    def _report(self, blocks: Blocks) -> Report:
        return self.runs.find(text_of(blocks, "run")).report.result(0)

    def pages(self, blocks: Blocks) -> list[Page]:
        return self.runs.find(text_of(blocks, "run")).pages.result(0)

    def released_pages(self, blocks: Blocks) -> list[Page]:
        return released_pages(self._report(blocks), self.pages(blocks))

    def _finish(self, blocks: Blocks) -> Answer:
        return finishing_steps(self.pages(blocks), *outdated.leftovers(self._report(blocks)))

    def _paint(self, blocks: Blocks) -> Answer:
        steps = partial(page_steps, date1904=text_of(blocks, "date1904") == "True")
        return filling.list_of_names(self._report(blocks), steps) if "names" in blocks else steps(self.pages(blocks))

    def _end(self, blocks: Blocks) -> Answer:
        self.runs.end(text_of(blocks, "run"))
        return [[None]]

    def answer(self, route: str, version: str, blocks: str) -> str:
        """Never raises: a failure is the line `error` and its reason."""
        try:
            if version not in map(str, range(1, FORMAT_VERSION + 1)):
                raise InputError(
                    f"This workbook has format version {version}, and xlrisk {__version__} reads up to "
                    f"{FORMAT_VERSION}. {_UPGRADE}"
                )
            if route not in self.handlers:
                raise _too_old(" ".join(route.split("/")[2:3]) or route)
            with collect_warnings():  # a stray one would be printed, with the names in it
                return "ok\n" + wire.encode_rows(self.handlers[route](wire.decode_request(blocks)))
        except InputError as error:
            return "error\n" + wire.escape(str(error))
        except MemoryError:
            return "error\nThis computer has too little free memory for the calculation."
        except Exception as error:
            # The exception's own text is not logged: it may quote bank data.
            frames = traceback.extract_tb(error.__traceback__)
            logging.getLogger("xlrisk").error("%s at\n%s", type(error).__name__, "".join(frames.format()))
            place = f"{type(error).__name__} in {frames[-1].name}, line {frames[-1].lineno}"
            return "error\n" + wire.escape(f"xlrisk {__version__} has a fault ({place}). Please report it.")
