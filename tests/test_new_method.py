"""The method of docs/development/adding-a-method.md, added to a copy of the package, reaches every way in."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, report_cells, vba


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    shutil.copytree(ROOT / "xlrisk", folder / "xlrisk", ignore=shutil.ignore_patterns("*.nb?"))
    files = dict(
        re.findall(r"```py\n# (\S+)\n(.*?)```", (ROOT / "docs/development/adding-a-method.md").read_text("utf-8"), re.S)
    )
    assert {path for path in files if not path.startswith("xlrisk/topics/gearing/")} == {"xlrisk/models/gearing.py"}
    (folder / "xlrisk/topics/gearing").mkdir()
    for path, code in files.items():
        (folder / path).write_text(code, "utf-8")
    catalogue = folder / "xlrisk/catalogue.py"
    catalogue.write_text(
        catalogue.read_text("utf-8").replace('    "banks",\n', '    "gearing",\n    "banks",\n'), "utf-8"
    )
    return folder


def python(folder, *arguments):
    command, environment = [sys.executable, *arguments], os.environ | {"PYTHONPATH": str(folder), "PYTHONUTF8": "1"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_it_has_a_template_a_formula_a_check_a_report_and_a_place_in_the_heat_map(copy):
    python(copy, "-m", "xlrisk", "new", "--template", "gearing")
    template = copy / "xlrisk-gearing.xlsm"
    assert report_cells(template)["Live gearing"][4, 1] == 0.02
    assert "Function XLR_GEARING(" in vba(template.read_bytes())["XlrFunctions.bas"]
    assert "Ash,0.02,30.0" in python(
        copy, "-m", "xlrisk", "call", "XLR_GEARING", f"banks={template}#Balances", "minimum=5%"
    )
    assert "Read: Gearing: balances." in python(copy, "-m", "xlrisk", "check", template)
    assert "The banks lack 10.0 of capital." in python(copy, "-m", "xlrisk", "run", template)
    report = report_cells(copy / "xlrisk-report.xlsx")
    assert "Gearing gap" in report["Heat map"].values()
    assert "least_ratio" in report["Audit"].values()


def test_it_has_routes_a_udf_and_a_button(copy):
    script = (
        "from xlrisk.excel import add_in, macros, udfs;"
        "print(udfs.XLR_GEARING.__name__, *macros.answers.handlers, add_in.add_in_modules()['XlrCommands'])"
    )
    found = python(copy, "-c", script).split()
    assert {"XLR_GEARING", "/functions/XLR_GEARING", "/exercises/gearing/start", "XlrAddInGearing()"} <= set(found)
