"""The files that are written from a run: a report, or a filled copy of the user's own workbook."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from xlrisk.catalogue import ASSESSMENT
from xlrisk.errors import InputError
from xlrisk.report.content import Report
from xlrisk.report.xlsx import to_xlsx
from xlrisk.runs.audit import Audited, Options, audited
from xlrisk.runs.publication import in_own_words
from xlrisk.runs.replacing import check_replaceable
from xlrisk.saving import save
from xlrisk.tables.files import Sheets, file_content, input_files, workbook_of
from xlrisk.tables.mapped import read_input


def read_all(source: Path, mapping: Path | None, previous: Path | None) -> tuple[Sheets, list[Path]]:
    """A run's sheets, and the files that hold them."""
    sheets = read_input(source, mapping)
    files = [file for path in (source, mapping, previous) if path for file in input_files(path)]
    files += dict.fromkeys(source / file for file in map(workbook_of, sheets) if file)
    return ASSESSMENT.with_previous(sheets, previous) if previous else sheets, files


def spare(inputs: Iterable[Path], out: Path) -> None:
    if out.exists() and any(file.exists() and out.samefile(file) for file in inputs):
        raise InputError(f"{out}: the report would replace its own input; choose another name")


def _check_name(out: Path, is_publication: bool) -> None:
    if out.suffix.lower() not in (".xlsx", ".docx"):
        raise InputError(f"{out}: a report's name must end in .xlsx, or in .docx for Word")
    if is_publication and out.exists():  # it may be the confidential report, which a slip would then publish
        raise InputError(f"{out}: this file exists, and a publication is always a new file; choose another name")
    check_replaceable(out)


def save_report(made: Audited, out: Path) -> None:
    """A workbook or a Word document, as `out` is named."""
    _check_name(out, made.secrets is not None)

    def written(report: Report) -> bytes:
        if out.suffix.lower() == ".xlsx":
            return to_xlsx(report)
        from xlrisk.report.word import to_docx

        return to_docx(report, is_public=made.secrets is not None)

    content = written(made.report)
    if made.secrets:
        made.secrets.check(content, lambda: written(in_own_words(made.report)))
    save(out, content)


def write_report(sheets: Sheets, out: Path, options: Options) -> Report:
    _check_name(out, options.publication)  # before the wait
    made = audited(ASSESSMENT.name, sheets, options)
    save_report(made, out)
    return made.report


def fill_copy(tables: Path, sheets: Sheets, out: Path, options: Options) -> tuple[Report, list[str]]:
    """With what is wrong with the marks whose cells now show #N/A."""
    from xlrisk.report.filling import fill
    from xlrisk.report.names import Names
    from xlrisk.report.own_workbook import OwnWorkbook

    book = OwnWorkbook(file_content(tables), tables.name)
    if out.suffix.lower() != tables.suffix.lower():
        raise InputError(f"{out}: the copy's name must end in {tables.suffix}, like the workbook's")
    check_replaceable(out, {mark.name for mark in book.marks})
    report = audited(ASSESSMENT.name, sheets, options).report
    filled = fill(book.marks, Names(report), book.labels)
    save(out, book.filled_with(filled))
    return replace(report, warnings=[*report.warnings, *filled.notices]), filled.problems
