"""Word note, Publication, Verify and Own table on the ribbon."""

import docx
import openpyxl

from tests.excel.conftest import with_the_server


@with_the_server
def test_word_and_publication_write_new_files_beside_the_workbook(excel, tmp_path):
    excel.book.path, before = str(tmp_path), len(excel.book.sheets_)
    stem = excel.book.name.partition(".")[0]
    (tmp_path / f"{stem} note.docx").write_text("mine")
    assert excel.press("Word").startswith(f"Wrote {tmp_path / stem} note 2.docx")
    opening = docx.Document(tmp_path / f"{stem} note 2.docx").paragraphs[:8]
    assert "(CAR) is 11.2% as reported" in " ".join(each.text for each in opening)
    assert excel.press("Publication").startswith("Wrote")
    published = openpyxl.load_workbook(tmp_path / f"{stem} publication.xlsx").sheetnames
    assert ("Capital" in published, "CAR by bank" in published, len(excel.book.sheets_)) == (True, False, before)


@with_the_server
def test_verify_asks_for_a_saved_workbook(excel):
    assert "Save it" in excel.press("Verify")


@with_the_server
def test_a_selected_table_is_marked_once(excel):
    excel.fill("Mine", "Prueba,Sistema\nInicial,0.99")
    excel.vba('Worksheets("Mine").Activate\nWorksheets("Mine").Range("A1").Select')
    assert "Select your table" in excel.press("OwnTable")
    excel.vba('Worksheets("Mine").Range("A1:B2").Select')
    excel.vba('Application.StatusBar = "xlrisk: Busy. To stop, press Cancel or hold Esc."')  # painting is slow here
    assert "A run is under way" in excel.press("OwnTable")
    assert "marked already, as xlr.table1" in excel.press("OwnTable")
