"""A workbook that Excel saved in manual calculation mode."""

import io
import zipfile

import pytest
import xlsxwriter

from tests.support import calculate


@pytest.mark.parametrize(
    ("settings", "is_doubtful"),
    [('calcMode="manual" calcOnSave="0"', True), ('calcCompleted="0"', True), ('calcMode="manual"', False)],
)
def test_formulas_that_were_not_calculated_before_saving_are_doubted(tmp_path, settings, is_doubtful):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet("Banks")
        sheet.write_row("A1", ["bank", "capital", "rwa", "loans", "npl", "provisions"])
        sheet.write_row("A2", ["A", None, 1000, 1000, 100, 67])
        sheet.write_formula("B2", "=100+50", None, 120)
    with zipfile.ZipFile(content) as source, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved:
        for part in source.namelist():
            saved.writestr(part, source.read(part).replace(b'fullCalcOnLoad="1"', settings.encode()))
    warnings = calculate("XLR_CAR", banks=f"{tmp_path}/saved.xlsx#Banks")["warnings"]
    assert ("The formulas on Banks may hold old figures" in warnings) == is_doubtful
