"""The demo's stored figures of last quarter. Run this file as a module to write them again."""

import json
import random
from dataclasses import replace

import pytest

from xlrisk.report.content import Report, Sheet
from xlrisk.report.layout import lay_out
from xlrisk.tables.files import as_sheets
from xlrisk.topics.assessment.example import LAST_QUARTER
from xlrisk.topics.assessment.inputs import record
from xlrisk.topics.assessment.report import prepare
from xlrisk.topics.stress_test import STRESS_TEST, example
from xlrisk.topics.stress_test.analysis.results import calculate
from xlrisk.topics.stress_test.report.figures import figures


def figures_alone(inputs):
    return Report(inputs.title, [Sheet("Summary", "", "", [])], figures=figures(calculate(inputs)))


def last_quarter():
    """The figures of a stress test three months before, when capital differed a little."""
    earlier, draw = example.tables(), random.Random(2025)
    header, *rows = earlier["Banks"]
    for row in rows:
        change = draw.uniform(0.95, 1.12)
        for at in map(header.index, ("capital", "tier1")):
            row[at] = round(row[at] * change, 1)
    next(row for row in earlier["Assumptions"] if row[0] == "as_of")[1] = "September 2025"
    history = earlier["Bank history"]
    earlier["Bank history"] = [row for row in history if row[1] != history[-1][1]]
    across = prepare({})([replace(STRESS_TEST, build=figures_alone).run(as_sheets(earlier))], [])
    page = lay_out(next(sheet for sheet in across.sheets if sheet.name == record.NAME))
    cells = [[None] * len(page.widths) for _ in page.heights]
    for (down, right), (value, _) in page.cells.items():
        cells[down][right] = value
    return cells


def test_the_stored_figures_are_those_of_todays_methods():
    stored = json.loads(LAST_QUARTER.read_text("utf-8"))
    close = [[pytest.approx(it, rel=1e-6, abs=1e-9) if isinstance(it, float) else it for it in row] for row in stored]
    assert last_quarter() == close, "Run python -m tests.topics.assessment.test_last_quarter"


if __name__ == "__main__":
    LAST_QUARTER.write_text("[\n" + ",\n".join(map(json.dumps, last_quarter())) + "\n]\n", "utf-8")
