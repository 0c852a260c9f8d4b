"""The add-in xlrisk.xlam, built from source: xlwings' VBA module, its wrappers for the UDFs, and the ribbon."""

import io
import re
import tempfile
import zipfile
from importlib.resources import files
from pathlib import Path
from types import ModuleType, SimpleNamespace

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from xlrisk.catalogue import CATALOGUE, EXERCISES
from xlrisk.excel import commands, udfs, xlwings_udfs
from xlrisk.excel.macro_package import add_modules, complete
from xlrisk.excel.vba_source import common_modules
from xlrisk.server.answers import ROOM

_PRIVATE = "Option Private Module\n"


def _changed(source: str, *changes: tuple[str, str]) -> str:
    """Each change is a pattern and its replacement, and must apply."""
    for pattern, replacement in changes:
        source, count = re.subn(pattern, replacement, source, flags=re.MULTILINE)
        if not count:
            raise RuntimeError(f"This xlwings is not the version that xlrisk needs: its VBA lacks {pattern}")
    return source


def _xlwings_module() -> str:
    """With its licence, from the installed package.

    As it comes, it takes the interpreter's path from a sheet of the active workbook or a file beside it, and
    imports from the current folder. Examiners open workbooks from others, so here none of those has a say. That
    also keeps OneDrive addresses out of the command, and gives all workbooks one Python process.
    """
    return _changed(
        (files("xlwings") / "xlwings_custom_addin.bas").read_text("cp1252"),
        (r'\AAttribute VB_Name = "xlwings"\n', _PRIVATE),
        ('"myaddin"', '"xlrisk"'),
        ("ActiveWorkbook", "ThisWorkbook"),
        (r'Environ\("USERPROFILE"\) & "\\\." & PROJECT_NAME', "XlrHome()"),
        (" -B -c ", " -P -B -c "),
        (r"As Dictionary\n.*", "As Object"),  # a class that only xlwings' own add-in has, for the Mac
    )


def _wrappers(module: ModuleType, *changes: tuple[str, str]) -> str:
    """As xlwings writes them for Import Functions, without the branch for other Office programs."""
    written = io.StringIO()
    xlwings_udfs.load().generate_vba_wrapper(module.__name__, module, written, SimpleNamespace(Name="xlrisk"))
    return "Option Explicit\n" + _changed(
        written.getvalue().expandtabs(4),
        (r"^ *#If App.*\n", ""),
        (r"^ *#Else\n(.*\n){3}", ""),
        ("^ {8}", "    "),
        ("If TypeOf Application.Caller Is Range Then On Error GoTo failed", "On Error GoTo NoResult"),
        ("^failed:", "NoResult:"),
        *changes,
    )


def _function_wrappers() -> str:
    """xlwings' own would show 0 when it takes an opening workbook for the wizard, and a failure as text."""
    labels = {name: " ".join([*(each.name for each in entry.arguments), ROOM]) for name, entry in CATALOGUE.items()}
    return _wrappers(
        udfs,
        (r"^ *If \(Not Application.CommandBars.*\n(.*\n)", r"\1    XlrRefuseInWizard\n"),
        *((rf'XLPy.CallUDF\(("[\w.]+", "{name}"), ', rf'XlrCallUdf(\1, "{text}", ') for name, text in labels.items()),
        (r", ThisWorkbook, Application.Caller\)", ")"),
        ("= Err.Description", "= XlrFailure(Err.Description, show, rows)"),
    )


def add_in_modules() -> dict[str, str]:
    """Source text by module name."""
    return common_modules("addin", commands.of_add_in(EXERCISES.values())) | {
        "XlrFunctions": _function_wrappers(),
        "xlwings": _xlwings_module(),
    }


def build_add_in() -> bytes:
    """The same for every user, so that an IT department can sign it once. `xlrisk install` adds the settings."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "xlrisk.xlam")
        with ExcelFile.create_new(path) as file:
            project = file.vba_project()
            project.delete_module("Module1")
            add_modules(project, add_in_modules())
            file.save()
        return complete(path.read_bytes(), commands.ribbon("xlrisk add-in", commands.of_add_in(EXERCISES.values())))


def _code(source: str) -> list[str]:
    """Excel's editor adds attributes, and changes case and spacing."""
    lines = ("".join(line.lower().split()) for line in source.splitlines())
    return [line for line in lines if line and not line.startswith("attribute")]


def is_current(path: Path) -> bool:
    """Whether the file has today's VBA. Its bytes may differ, for example by a signature."""
    try:
        with ExcelFile(path) as file:
            stored = {module.name: module.source for module in file.vba_project().modules}
    except (OSError, zipfile.BadZipFile, PyOpenVBAError):
        return False
    return all(_code(stored.get(name, "")) == _code(source) for name, source in add_in_modules().items())
