"""The Python end of the add-in's ribbon: the server's routes through xlwings, and one for the released add-in."""

from collections.abc import Iterator, Sequence
from typing import Any

import xlwings

from xlrisk.errors import InputError
from xlrisk.excel import xlwings_udfs
from xlrisk.report.layout import MARKER, Page
from xlrisk.report.released_paint import released_steps
from xlrisk.server import wire
from xlrisk.server.answers import Answer, Answers, Blocks, text_of

answers = Answers()


def _obstacles(book: Any, pages: Sequence[Page]) -> Iterator[str]:
    """The painter looks for these too, but when Python calls it, Excel shows its errors as a fault in the macro."""
    if book.api.ProtectStructure:
        yield "The workbook is protected, so no sheet can be added. Unprotect it"
    names = {page.name.lower(): page.name for page in pages}
    for sheet in book.sheets:
        if (name := names.get(sheet.name.lower())) and sheet.range("A1").formula != MARKER:
            yield f'The results need a sheet named "{name}", and you have one of your own. Rename it'
        elif name and sheet.api.ProtectContents:
            yield f'The sheet "{name}" is protected. Unprotect it'


def _write(blocks: Blocks) -> Answer:
    """Hands the results to the released add-in's own painter. Today's add-in answers this route itself."""
    # By name, since the path of a workbook on OneDrive is a web address.
    book, pages = xlwings.Book.caller().app.books[text_of(blocks, "book")], answers.released_pages(blocks)
    if obstacle := next(_obstacles(book, pages), None):
        raise InputError(f"{obstacle} and press Run again. Nothing was changed.")
    steps = wire.encode_rows(released_steps(pages, bool(book.api.Date1904)))
    try:
        book.app.api.Run("'xlrisk.xlam'!XlrPaintSteps", book.api, steps)
    except Exception as error:
        raise InputError("The run stopped while it wrote the results. Run it again before you use them.") from error
    return [[None]]


answers.handlers["/runs/write"] = _write


def XlrPythonAnswer(route: str, version: str, blocks: str | None) -> str:  # noqa: N802
    """Add-ins call this by name, so it must stay."""
    return answers.answer(route, version, blocks or "")


XlrPythonAnswer.__annotations__ = {}  # xlwings would take them for converters
xlwings_udfs.load().xlfunc(XlrPythonAnswer)
