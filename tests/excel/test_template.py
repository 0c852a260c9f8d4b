"""The shipped template as a file, read by programs that did not write it."""

import io
import re
import zipfile

import openpyxl
import pytest

from tests.support import TEMPLATE, calculate, exactly, report_cells, vba
from xlrisk.catalogue import TEMPLATES
from xlrisk.excel.template import build_template
from xlrisk.tables.cells import ErrorCell
from xlrisk.tables.files import read_table


def formulas(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    found = {name: defined.value for name, defined in book.defined_names.items()}
    for sheet in book:
        found |= {
            (sheet.title, cell.coordinate): getattr(cell.value, "text", cell.value)
            for cells in sheet.iter_rows()
            for cell in cells
            if cell.data_type == "f"
        }
    return found


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_shipped_template_is_built_from_todays_source(name):
    shipped, fresh = TEMPLATE.with_name(f"xlrisk-{name}.xlsm").read_bytes(), build_template(name)
    assert vba(shipped) == vba(fresh), "run xlrisk build"
    assert formulas(shipped) == formulas(fresh), "run xlrisk build"
    old, new = report_cells(io.BytesIO(shipped)), report_cells(io.BytesIO(fresh))
    assert list(old) == list(new)
    assert all(old[sheet] == exactly(new[sheet]) for sheet in new), "run xlrisk build"


def test_stored_values_read_well_before_macros_run():
    sheets, banks = report_cells(TEMPLATE), f"{TEMPLATE}#Banks"
    with zipfile.ZipFile(TEMPLATE) as package:
        assert b"fullCalcOnLoad" not in package.read("xl/workbook.xml")
    assert not [
        cell for cells in read_table(f"{TEMPLATE}#Live CAR").rows for cell in cells if isinstance(cell, ErrorCell)
    ]
    expected = calculate("XLR_SHOCK_NPL", banks=banks)
    assert [sheets["Live NPL"][row, 4] for row in range(4, 19)] == exactly(expected["car"])
    assert [sheets["Live CAR"][row, 2] for row in range(17, 32)] == exactly(expected["car"])
    assert [sheets["Live CAR"][row, 1] for row in range(6, 15)] == ["OK"] * 9


def test_formulas_store_no_path_to_the_add_in():
    with zipfile.ZipFile(TEMPLATE) as package:
        assert not [name for name in package.namelist() if "externalLink" in name]
    called = set(re.findall(r"\S*XLR_\w+", " ".join(formulas(TEMPLATE.read_bytes()).values()).replace("=", " ")))
    assert called
    assert called <= set(re.findall(r"Function (\w+)", vba(TEMPLATE.read_bytes())["XlrFunctions.bas"]))


def test_inputs_are_validated_and_the_format_is_stated():
    book = openpyxl.load_workbook(TEMPLATE)
    assert book.custom_doc_props["xlrisk_format"].value == "1"
    [rule] = [rule for rule in book["Banks"].data_validations.dataValidation if "G500" in rule.sqref]
    assert (book["Banks"]["G4"].value, rule.type, rule.formula1) == ("performing", "decimal", "0")
    free = {sheet.title for sheet in book if not sheet.data_validations.count and not sheet.title.startswith("Live")}
    assert free == {"Start", "Formulas", "Groups", "Crises"}
