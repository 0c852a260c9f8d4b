"""Plays the add-in on Windows: has xlwings' DLL start Python, and calculates a formula through COM."""

import ctypes
import importlib
import math
import sys
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

from xlrisk.installation import machine, settings

# Provisions of 3% on 900 and 50% on 100 come to 77, and the bank holds 67.
_BANKS = "\nbanks\tTest\t1\t1\t2\nsbank\tscapital\tsrwa\tsloans\tsnpl\tsprovisions\nsA\tn120\tn1000\tn1000\tn100\tn67"
_CAR = 110 / 990
_START, _END = 1, -1


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("rest", ctypes.c_void_p))


def find(bits: int) -> Path | None:
    """Where xlwings' VBA looks: beside the interpreter, and one folder up."""
    name = f"xlwings{bits}-{metadata.version('xlwings')}.dll"
    return next((folder / name for folder in machine.interpreter().parents[:2] if (folder / name).exists()), None)


def command(stored: Mapping[str, str], add_in: str) -> str:
    """As XLPyCommand in the add-in builds it from the settings."""
    paths = f"false;{add_in};{add_in};;;;".replace("\\", "\\\\").replace("'", "\\'").replace("&", "^&")
    program = f'"{stored["INTERPRETER_WIN"]}"'
    if "CONDA PATH" in stored:
        program = f'"{stored["CONDA PATH"]}\\condabin\\conda" activate {stored["CONDA ENV"]} && python'
    code = f'import sys, os;import xlwings.utils;xlwings.utils.prepare_sys_path(\\"{paths}\\");import xlwings; '
    return f'''cmd.exe  /K "{program} -P -B -c "{code}xlwings.serve('$(CLSID)')""'''


def calculate() -> None:
    """Ends the process with the reason if the answer is missing or wrong."""
    com, client = importlib.import_module("pythoncom"), importlib.import_module("win32com.client.dynamic")
    activate = ctypes.CDLL(str(find(64))).XLPyDLLActivateAuto
    line, result = command(settings.read(), str(settings.add_in())).encode(machine.code_page()), _Variant()
    if activate(ctypes.byref(result), line, _START):
        sys.exit(" ".join(ctypes.wstring_at(result.value).split()))
    try:
        python = client.Dispatch(com.ObjectFromAddress(result.value, com.IID_IDispatch))
        answer = str(python.CallUDF("xlrisk.excel.udfs", "XLR_CAR", [_BANKS], None, None))
    finally:
        activate(ctypes.byref(_Variant()), line, _END)
    if not answer.startswith("ok\n") or not math.isclose(float(answer.split("\n")[2].split("\t")[4][1:]), _CAR):
        sys.exit(f"XLR_CAR gave {answer!r}")
