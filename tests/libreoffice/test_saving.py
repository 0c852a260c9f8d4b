"""Templates that LibreOffice has saved. It drops the workbook's code name and, in .xlsm, the buttons."""

import re
import shutil

import pytest

from tests.libreoffice.office import uno_python
from tests.support import TEMPLATE
from xlrisk.catalogue import TEMPLATES
from xlrisk.excel import commands

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not uno_python(), reason="LibreOffice with python3-uno is not installed"),
]

FORMATS = {"xlsm": "Calc MS Excel 2007 VBA XML", "ods": "calc8"}


def press(office, label):
    office.macro(re.search(r"VBAProject\.(.*?)\?", office.buttons("Start")[label][0])[1])


def save_and_reopen(office, path):
    office.export(path, FORMATS[path.suffix[1:]])
    office.open(path)


def open_template(office, name, folder):
    office.open(shutil.copy(TEMPLATE.with_name(f"xlrisk-{name}.xlsm"), folder))


def test_the_buttons_survive_each_saving_and_work(shared_office, tmp_path):
    office = shared_office
    open_template(office, "frailty", tmp_path)
    buttons = office.buttons("Start")
    assert list(buttons) == [command.label for command in commands.on_start_sheet("frailty")]
    for name in ("once.xlsm", "twice.xlsm", "thrice.ods"):
        save_and_reopen(office, tmp_path / name)
        assert office.buttons("Start") == buttons
        press(office, "Check data")
        assert office.read("Data check", "A5") == [["The data can be used."]]
        office.clear("Data check", "A5")


@pytest.mark.parametrize(("name", "suffix"), [*((name, "xlsm") for name in TEMPLATES), ("frailty", "ods")])
def test_each_template_runs_after_saving_and_reopening(shared_office, short_template, tmp_path, name, suffix):
    office = shared_office
    office.open(short_template) if name == "stress-test" else open_template(office, name, tmp_path)
    buttons, inputs = office.buttons("Start"), office.sheets()
    for each in FORMATS:
        office.export(tmp_path / f"saved.{each}", FORMATS[each])
    for each in sorted(FORMATS, key=lambda each: each == suffix):
        office.open(tmp_path / f"saved.{each}")
        assert office.buttons("Start") == buttons
    assert office.macro("XlrExercise.XlrRunExercise", name) == ""
    results = office.sheets()[len(inputs) :]
    assert (results[-1], {office.read(sheet, "A1")[0][0] for sheet in results}) == ("Audit", {"xlrisk report"})
