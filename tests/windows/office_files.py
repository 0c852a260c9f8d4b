"""Writes a file of each kind for .ci/office-files, which has the templates and the add-in from workbooks/."""

import sys
import zipfile
from pathlib import Path

import xlsxwriter

from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.runs.audit import Options
from xlrisk.runs.outputs import fill_copy, write_report
from xlrisk.tables.files import as_sheets


def write(folder):
    folder.mkdir()
    for name in ("report.xlsx", "report.docx"):
        write_report(ASSESSMENT.example(), folder / name, Options())
    banks = as_sheets(EXERCISES["stress-test"].example())
    for name in ("publication.xlsx", "publication.docx"):
        write_report(banks, folder / name, Options(publication=True))
    with xlsxwriter.Workbook(folder / "tables.xlsx") as book:
        book.add_worksheet("Mine").write_row(0, 0, ["Mine", 0.99])
        book.define_name("xlr.summary.title", "=Mine!$A$2")
        book.define_name("xlr.capital", "=Mine!$A$4:$Z$60")
        book.define_name("xlr.misspelt", "=Mine!$B$1")
    fill_copy(folder / "tables.xlsx", banks, folder / "filled.xlsx", Options())
    with zipfile.ZipFile(folder / "tables.xlsx") as sound, zipfile.ZipFile(folder / "damaged.xlsx", "w") as damaged:
        for part in sound.namelist():  # the validator must find this
            damaged.writestr(part, sound.read(part).replace(b'<row r="1"', b'<row r="one"'))
    (folder / "tables.xlsx").unlink()


if __name__ == "__main__":
    write(Path(sys.argv[1]))
