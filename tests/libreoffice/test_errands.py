"""Word note, Publication, Verify and the sheet of labels in LibreOffice."""

import shutil

import openpyxl
import pytest

from tests.libreoffice.office import uno_python
from tests.support import exactly

pytestmark = pytest.mark.skipif(not uno_python(), reason="LibreOffice with python3-uno is not installed")


@pytest.mark.slow
def test_files_are_written_an_own_table_is_picked_and_the_saved_workbook_verifies(
    shared_office, short_template, tmp_path
):
    office = shared_office
    office.open(shutil.copy(short_template, tmp_path / "mine.xlsm"))
    for name in ("Panel", "Bank history", "Sectors", "Interbank"):  # fewer sheets to paint
        office.clear(name, "A5:Z2000")
    assert office.macro("XlrExercise.XlrRunErrand", "word").startswith(f"Wrote {tmp_path / 'mine note.docx'}")
    office.add_sheet("Mine")
    office.paste("Mine", "A1", [["Prueba", "Sistema"], ["Inicial", 0.99]])
    office.name("xlr__table1", "$Mine.$A$1:$B$2")
    assert "Pick one on the sheet Own labels" in office.macro("XlrExercise.XlrRunExercise", "stress-test")
    office.paste("Own labels", "D5", [["Capital"], ["Reported"]])
    office.export(str(tmp_path / "last quarter.xlsm"))
    office.open(str(tmp_path / "last quarter.xlsm"))
    assert office.macro("XlrExercise.XlrRunExercise", "stress-test") == ""
    assert office.read("Mine", "B2") == exactly(office.read("Capital", "B7"))
    assert "Save it" in office.macro("XlrExercise.XlrRunErrand", "verify")
    office.export(str(tmp_path / "saved.xlsm"))
    assert "D5" in openpyxl.load_workbook(tmp_path / "saved.xlsm")["Own labels"].data_validations.dataValidation[0]
    office.open(str(tmp_path / "saved.xlsm"))
    assert office.macro("XlrExercise.XlrRunErrand", "verify").startswith("Nothing differs")
