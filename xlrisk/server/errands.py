"""The ribbon's buttons that paint nothing: each runs in the background, and ends with a message."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from xlrisk.catalogue import ASSESSMENT
from xlrisk.errors import InputError
from xlrisk.exercises.wording import counted
from xlrisk.progress import advance
from xlrisk.report.content import Report
from xlrisk.runs import verification
from xlrisk.runs.audit import Options, audited
from xlrisk.runs.outputs import read_all, save_report
from xlrisk.tables.cells import word_key
from xlrisk.tables.files import Sheets

WORD, PUBLICATION, VERIFY = "word", "publication", "verify"
WORKBOOK = "(workbook)"  # the block with its folder and name, and whether it is saved

_MOST_DIFFERENCES = 5  # a message box holds little more


def _new_file(workbook: Path, ending: str) -> Path:
    """Beside the workbook; if that is unsaved or on the web, in the user's own folder."""
    stem, folder = workbook.stem, workbook.parent if workbook.is_absolute() else Path.home()
    kind, _, suffix = ending.partition(".")
    names = (folder / f"{stem} {kind}{f' {number}' * (number > 1)}.{suffix}" for number in count(1))
    return next(name for name in names if not name.exists())


def _write(ending: str, options: Options, sheets: Sheets, workbook: Path, _: bool) -> str:
    """The workbook's last figures are most likely this very run's, so nothing is compared with them."""
    given = {name: read for name, read in sheets.items() if word_key(name) != word_key(ASSESSMENT.record)}
    made, out = audited(ASSESSMENT.name, given, options), _new_file(workbook, ending)
    advance(f"Writing {out.name}")
    save_report(made, out)
    warnings = len(made.report.warnings)
    return f"Wrote {out}" + f"\nThe run gave {counted(warnings, 'warning')}; see Full assessment." * bool(warnings)


def _verify(_: Sheets, workbook: Path, is_saved: bool) -> str:
    if not (is_saved and workbook.is_absolute()):
        raise InputError("Verify reads the workbook's file. Save it in a folder of this computer, and try again.")
    verdict = verification.verify(workbook, *read_all(workbook, None, None))
    more = len(verdict.differences) - _MOST_DIFFERENCES
    rest = [f"And {more:,} more, which xlrisk verify lists."] * (more > 0)
    return "\n".join([verdict.conclusion, *verdict.differences[:_MOST_DIFFERENCES], *rest])


_ERRANDS: dict[str, Callable[[Sheets, Path, bool], str]] = {
    WORD: partial(_write, "note.docx", Options()),
    PUBLICATION: partial(_write, "publication.xlsx", Options(publication=True)),
    VERIFY: _verify,
}
NAMES = tuple(_ERRANDS)


def run(name: str, blocks: Sheets) -> Report:
    """A report without sheets, whose title is the message."""
    match blocks[WORKBOOK]().rows[0] if WORKBOOK in blocks else None:
        case [str() | None as folder, str(file), bool(is_saved)]:
            sheets = {sheet: read for sheet, read in blocks.items() if sheet != WORKBOOK}
            return Report(_ERRANDS[name](sheets, Path(folder or "", file), is_saved), [])
    raise InputError(f"The workbook's request is damaged: it lacks {WORKBOOK}")
