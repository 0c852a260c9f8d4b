"""The shipped macro files, read by programs that did not write them; and the UDFs as xlwings sees them."""

import re
import zipfile
from xml.etree import ElementTree

import olefile
import pytest
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._intrinsics import INTRINSICS
from pyvbaanalysis import analyze_office_file

from tests.excel.host import replaced, shipped_modules
from tests.support import ADD_IN, ROOT, TEMPLATE, vba
from xlrisk.catalogue import CATALOGUE, EXERCISES
from xlrisk.excel import udfs
from xlrisk.excel.add_in import build_add_in
from xlrisk.installation import dll

every_file = pytest.mark.parametrize("path", sorted((ROOT / "workbooks").glob("*.xl*")), ids=lambda path: path.name)


def test_the_shipped_add_in_is_built_from_todays_source():
    assert vba(ADD_IN.read_bytes()) == vba(build_add_in()), "run xlrisk build"
    with zipfile.ZipFile(ADD_IN) as package:
        assert b"addin.macroEnabled.main+xml" in package.read("[Content_Types].xml")
    assert "BSD 3-clause license" in vba(ADD_IN.read_bytes())["xlwings.bas"]


@pytest.mark.parametrize("name", CATALOGUE)
def test_xlwings_has_each_function_with_its_help(name):
    seen, function = getattr(udfs, name).__xlfunc__, CATALOGUE[name]
    shown = {argument["name"]: argument["doc"] for argument in seen["args"] if not argument["vba"]}
    assert list(shown.items()) == [(argument.name, argument.wizard_help) for argument in function.arguments]
    assert (seen["name"], seen["ret"]["doc"], seen["category"]) == (name, function.help, "xlrisk")
    assert max(map(len, (function.help, *shown.values()))) <= 255


def test_no_name_is_a_cell_address():
    names = [name for function in CATALOGUE.values() for name in (function.name, *(a.name for a in function.arguments))]
    with zipfile.ZipFile(ROOT / "workbooks/xlrisk-stress-test.xlsm") as package:
        names += re.findall(r'<definedName name="(\w+)"', package.read("xl/workbook.xml").decode())
    assert "minimum" in names
    assert [name for name in names if re.fullmatch(r"[a-z]{1,3}\d+|r\d*c?\d*|c\d*", name.lower())] == []


@every_file
@pytest.mark.slow
def test_the_vba_passes_static_analysis(path):
    """In xlwings' own module, unused variables and the like are not ours to mend."""
    if path not in (ADD_IN, TEMPLATE):  # the analysis is slow, and these differ only in lists of names
        lists = r'(XlrRunExercise|rowNumber, Array)\(".*"\)'
        lists += r'|    joined = joined( & (vbLf|vbTab|"[^"]*"|ChrW\(\d+\)))+\r\n'
        own, analysed = (
            {name: re.sub(lists, "", code) for name, code in vba(each.read_bytes()).items() if ".bas" in name}
            for each in (path, TEMPLATE)
        )
        assert own == analysed
        return
    found = [(module, problem) for module, problems in analyze_office_file(path).items() for problem in problems]
    assert [each for each in found if each[0] != "xlwings" or each[1].severity.value == "error"] == []


@every_file
def test_every_function_has_its_wrapper_and_no_line_is_too_long_for_the_editor(path):
    modules = vba(path.read_bytes())
    assert sorted(re.findall(r"Function (XLR_\w+)", modules["XlrFunctions.bas"])) == sorted(CATALOGUE)
    assert max(len(line) for code in modules.values() for line in code.splitlines()) < 1024


@every_file
def test_each_ribbon_button_calls_a_macro_that_exists(path):
    with zipfile.ZipFile(path) as package:
        links = ElementTree.fromstring(package.read("_rels/.rels"))
        [part] = [link.get("Target") for link in links if link.get("Type").endswith("/ui/extensibility")]
        buttons = list(ElementTree.fromstring(package.read(part)).iterfind(".//{*}button"))
    commands = vba(path.read_bytes())["XlrCommands.bas"]
    assert {"Cancel", "Recalculate", "Fit", "Self-test"} < {button.get("label") for button in buttons}
    assert all(f"Public Sub {button.get('onAction')}(control As Object)" in commands for button in buttons)
    runs = re.findall(r'XlrRunExercise\("(.*?)"\)', commands)
    assert (runs.pop(), runs.pop(), runs.pop()) == ("draft", "check", "assessment")
    own = {"xlrisk": list(EXERCISES), "xlrisk-stress-test": ["assessment"]}
    assert runs == own.get(path.stem, [path.stem.removeprefix("xlrisk-")])


def test_the_command_that_starts_python_owes_nothing_to_the_open_workbook(monkeypatch):
    """xlwings' own VBA builds it, here with one settings file and a workbook from OneDrive that has its own."""
    app = ExcelApplication()
    add_in, workbook = app.add_workbook(), app.add_workbook()
    add_in.name, add_in.path, app.application._this_workbook = "xlrisk.xlam", "C:\\XLSTART", add_in
    workbook.name, workbook.path = "returns & more.xlsx", "https://bank.sharepoint.com/sites/fsap"
    workbook.sheets_[0].vba_set("Name", "xlrisk.conf")
    app.sheet(1).set_value("A1", "INTERPRETER_WIN")
    app.sheet(1).set_value("B1", "other.exe")
    monkeypatch.setitem(INTRINSICS, "environ", lambda _, given, named: "D:\\home" * (given[0] == "XLRISK_HOME"))
    stand_ins = {
        "FileExists": 'FileExists = (FileSpec = "D:\\home\\xlrisk.conf")',
        "ExpandEnvironmentStrings": 'ExpandEnvironmentStrings = IIf(s = "False", False, s)',
        "GetConfigFromFile": 'If sName = "INTERPRETER_WIN" Then sValue = "C:\\my env\\pythonw.exe"\n'
        'If sName = "ADD_WORKBOOK_TO_PYTHONPATH" Then sValue = "false"\nGetConfigFromFile = Len(sValue) > 0',
    }
    for name in ("xlwings", "XlrServer"):
        app.add_module(replaced(shipped_modules(ADD_IN)[name], stand_ins), name=name)
    command = app.run("XLPyCommand")
    assert '""C:\\my env\\pythonw.exe" -P -B -c' in command
    assert 'prepare_sys_path(\\"false;' in command
    assert not re.search("sharepoint|returns|other.exe", command)
    assert command == dll.command({"INTERPRETER_WIN": "C:\\my env\\pythonw.exe"}, add_in.vba_get("FullName"))


@every_file
def test_no_compiled_code_is_claimed(path):
    """MS-OVBA 2.3.4.1: the version 0xFFFF, and no cache."""
    with zipfile.ZipFile(path) as package, olefile.OleFileIO(package.read("xl/vbaProject.bin")) as project:
        assert project.openstream("VBA/_VBA_PROJECT").read() == b"\xcc\x61\xff\xff\x00\x00\x00"
