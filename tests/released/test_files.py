"""The second promise: what users stored with a release opens whole. Never edit or rebuild the files beside this."""

import json
import re
from functools import cache
from pathlib import Path

import pytest

import xlrisk
from tests.excel.host import Excel
from tests.support import calculate, exactly, report_cells
from xlrisk.runs.outputs import read_all
from xlrisk.runs.verification import verify

FOLDER = Path(__file__).parent
NAMES = json.loads((FOLDER / "names-5ae8086.json").read_text("utf-8"))
FIGURES = json.loads((FOLDER / "report-format-1-figures.json").read_text("utf-8"))
ADD_IN, REPORT, STRESS_TEST = (
    FOLDER / name for name in ("add-in-format-1.xlam", "report-format-1.xlsx", "stress-test-format-1b.xlsm")
)

# The release lost provisioned loans again in each year of a macro scenario. These are the figures that rested on that.
CORRECTED = re.compile(
    r"^(?!xlr.loss_distribution|xlr.macro_results.projected|.*(rise_in_npl|credit_growth|growth_of_credit))"
    r".*(slowdown|high_inflation|car_in_a_scenario)"
    r"|^xlr.macro_results.from_scenario_to_capital.baseline_year_..(spread|credit_loss|car)"
    r"|^xlr.macro_by_bank.(.*baseline_credit_loss|system.baseline_car)"
    r"|^xlr.weakest_banks.*(car_in_its_worst_test|tests_failed)"
)


@cache
def report_of(template):
    return xlrisk.run(FOLDER / f"{template}.xlsm")


@pytest.mark.parametrize("template", NAMES)
def test_a_released_template_runs_and_its_result_names_still_find_their_cells(template):
    report = report_of(template)
    for name, table in NAMES[template].items():
        if table is None:
            assert isinstance(report.value(name), str)
        elif not name.startswith("xlr.audit"):  # its rows are the libraries and inputs of one run
            columns, rows = table
            for row in rows:
                for column in columns:
                    report.value(f"{name}.{row}.{column}")  # raises if there is no such cell
    assert len(report.tables) > 10


def test_a_released_report_is_compared_in_full_and_only_corrected_figures_have_changed():
    report = xlrisk.run(STRESS_TEST, previous=REPORT)
    changes = report["xlr.since_last_report.by_measure"].set_index("Measure")
    changed = changes.index[(changes[["Banks: Worse", "Banks: Better"]] != "0 of 14").any(axis=1)]
    assert all(re.search("Slowdown|High inflation|CAR in a scenario", measure) for measure in changed)
    assert changes["System: Now"]["CAR: Slowdown"] == pytest.approx(0.0766, abs=0.00005)  # with losses written off
    assert "of the last" not in report.value("xlr.since_last_report.text")
    stored = report_cells(REPORT)["Figures by bank"]
    header = next(row for (row, _), value in stored.items() if value == "Bank")
    measures = [text for (row, column), text in stored.items() if row == header and column and "signif" not in text]
    assert set(measures) <= set(report["xlr.since_last_report.by_measure"]["Measure"])


def test_a_released_report_can_be_verified():
    """A later xlrisk may add sheets, rows and assumptions, and so move cells. The next test holds the figures."""
    verdict = verify(REPORT, *read_all(STRESS_TEST, None, None))
    assert verdict.sheets == len(report_cells(REPORT)) - 1  # all but the audit sheet
    assert [line for line in verdict.differences if line.startswith(("Input:", "Sheet:"))] == []
    changed = [line for line in verdict.differences if line.startswith("Assumption:")]
    assert [line for line in changed if "is blank in the report" not in line] == []


def test_a_released_reports_figures_are_the_same_under_their_result_names():
    """FIGURES has the report's numbers by table, row and column, as named by the release that verified it."""
    report, count = report_of(STRESS_TEST.stem), 0
    for table, (columns, rows) in FIGURES.items():
        stored = {
            f"{table}.{row}.{column}": value
            for row, values in rows.items()
            for column, value in zip(columns, values, strict=True)
            if value is not None
        }
        kept = {name: value for name, value in stored.items() if not CORRECTED.search(name)}
        now = {name: report.value(name) for name in stored}  # raises if a name is gone
        assert all(isinstance(value, int | float) for value in now.values())
        assert {name: now[name] for name in kept} == pytest.approx(kept, rel=1e-9, abs=1e-9)
        count += len(stored)
    assert count == 3906


@pytest.mark.parametrize("through_xlwings", [True, False])
def test_the_released_add_in_calculates_and_runs(folder, server_home, through_xlwings):
    excel = Excel(False, ADD_IN, None if through_xlwings else server_home)
    if not through_xlwings:
        excel.xlwings_problem = "Could not load xlwings64.dll"
    ratios = [row[4] for row in excel.enter("A1", "=XLR_SHOCK_NPL(banks!A1:R4,0.5)")[1:]]
    assert ratios == exactly(calculate("XLR_SHOCK_NPL", increase=0.5)["car"])
    assert excel.run_stress_test() == ""
    assert excel.sheet("Capital").value("B8") == exactly(174 / 1684)
    assert bool(excel.posts) != through_xlwings
