"""A system of three banks, small enough to work by hand, and ways to call xlrisk on it.

                    A       B       C
required          59      24      23     3%, 5%, 25%, 50% and 100% of the five classes
held              49      30      17
deducted          10       0       6
capital after    110      50      14
RWA after        990     500     194
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from oletools.olevba import VBA_Parser

from xlrisk.catalogue import ASSESSMENT, CATALOGUE, call
from xlrisk.errors import collect_warnings

ROOT = Path(__file__).parent.parent
TEMPLATE = ROOT / "workbooks" / "xlrisk-stress-test.xlsm"
SYSTEMIC_TEMPLATE = TEMPLATE.with_name("xlrisk-systemic-risk.xlsm")
ADD_IN = ROOT / "workbooks" / "xlrisk.xlam"

FRONT = ["Front page", "Report contents"]

SYSTEM = {
    "banks": """\
bank,group,total_assets,capital,tier1,rwa,performing,past_due,substandard,doubtful,loss,provisions,fx_position,fx_loans,bonds,duration,deposits,liquid_assets
A,Large,1500,120,100,1000,800,100,40,20,10,49,40,200,100,3,1000,400
B,Small,700,50,40,500,300,20,20,10,4,30,-20,100,50,2,500,100
C,Small,300,20,20,200,100,0,20,10,10,17,0,0,0,0,200,10
""",
    "sectors": "bank,Mining,Trade\nC,50,0\nA,100,400\nB,0,150\n",
    "loans": """\
bank,borrower,exposure,class
A,X,50,performing
A,Y,30,
A,y,30,substandard
A,Z,10,performing
B,X,20,past_due
B,W,5,performing
C,V,10,loss
C,U,8,performing
""",
    "migration": """\
from,loss,performing,past_due,substandard,doubtful
past_due,0,0.2,0.5,0.3,0
performing,0,0.9,0.1,0,0
substandard,0,0,0,0.6,0.4
doubtful,0.5,0,0,0,0.5
loss,1,0,0,0,0
""",
    "gaps": "bank,0-3m,3-12m,over 1y\nB,30,10,999\nA,-150,50,999\nC,0,0,999\n",
    "interbank": ",C,A,B\nB,130,10,\nA,4,,70\nC,,0,10\n",
    "history": """\
bank,date,roa,capital,total_assets
A,2022,0.05,90,1000
A,2023,0.01,100,1000
A,2024,0.02,100,1000
A,2025,0.03,100,1000
B,2023,0.01,50,1000
B,2024,-0.02,50,1000
B,2025,-0.05,80,1000
C,2023,0.00,20,500
C,2024,0.01,20,500
C,2025,0.02,20,500
""",
    "scenarios": """\
scenario,shock,size,target
Slump,sector,0.2,Trade
Slump,downgrade,0.5,
Slump,fx,0.25,
Domino,fx,0.5,
Domino,contagion,0.5,C
""",
}


def write_system(folder, **changed):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (SYSTEM | changed).items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder


def edit(name, old, new):
    """Change a CSV file in the working directory."""
    file = Path(f"{name}.csv")
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new), "utf-8")


def csv_rows(text):
    def cell(field):
        try:
            return float(field)
        except ValueError:
            return field or None

    return [[cell(field) for field in fields] for fields in csv.reader(text.splitlines())]


def calculate(function, **arguments):
    """A function's result as columns by name, with its warnings under `warnings`."""
    if function not in CATALOGUE or CATALOGUE[function].inputs[0].name == "banks":
        arguments.setdefault("banks", "banks.csv")
    with collect_warnings() as warnings:
        header, *rows = call(function, arguments)
    return {name: [row[at] for row in rows] for at, name in enumerate(header)} | {"warnings": " ".join(warnings)}


def exactly(expected):
    """Equal but for floating-point rounding. Text and blanks must be the same."""
    if isinstance(expected, dict):
        return {key: exactly(value) for key, value in expected.items()}
    if isinstance(expected, list):
        return [exactly(value) for value in expected]
    return expected if expected is None or isinstance(expected, str) else pytest.approx(expected, rel=1e-12, abs=1e-12)


def xlrisk(*arguments):
    command = [sys.executable, "-m", "xlrisk", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


def vba(content):
    """A file's modules, read by oletools."""
    return {name: code for _, _, name, code in VBA_Parser("macros.xlsm", data=content).extract_macros()}


def cells(rows):
    """The filled cells by position."""
    return {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row) if value not in (None, "")}


def report_cells(path):
    """Every sheet's filled cells, read by openpyxl, which xlrisk itself does not use."""
    return {sheet.title: cells(sheet.values) for sheet in openpyxl.load_workbook(path, data_only=True)}


def report_of(workbook):
    """Those of `xlrisk run`'s sheets that Run also writes, with places named as they are inside the workbook."""
    out = workbook.with_name("report.xlsx")
    result = xlrisk("run", workbook, "--out", out)
    assert result.returncode == 0, result.stderr
    return {
        name: {
            at: value.replace(f"{workbook.name}#", "") if isinstance(value, str) else value
            for at, value in sheet.items()
        }
        for name, sheet in report_cells(out).items()
        if name not in (*FRONT, *ASSESSMENT.outline.sheets, "Data read", "Audit")
    }


def table_of(function, **arguments):
    """Any function's result as a DataFrame, with its warnings in `attrs`."""
    with collect_warnings() as warnings:
        header, *rows = call(function, {name: str(value) for name, value in arguments.items()})
    frame = pd.DataFrame(rows, columns=header)
    frame.attrs["warnings"] = " ".join(warnings)
    return frame


def measures_of(function, **arguments):
    frame = table_of(function, **arguments)
    return dict(zip(frame.measure, frame.value, strict=True)) | frame.attrs


def reference(shared, topic):
    """A topic's folder of outside results, and its cases."""
    folder = shared / "reference" / topic
    return folder, json.loads((folder / "expected.json").read_text("utf-8"))["cases"]


def write(name, text):
    """A file in the working directory."""
    Path(name).write_text(text, "utf-8")
    return name
