"""The sheets across methods: on figures made up by hand, on three banks, and on the demo."""

import math
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

from tests.support import calculate, edit, exactly, report_cells, write, xlrisk
from xlrisk.errors import InputError
from xlrisk.report.content import Report, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.layout import lay_out
from xlrisk.report.measures import Figures, Measure, Question
from xlrisk.report.xlsx import to_xlsx
from xlrisk.runs.everything import run_all
from xlrisk.tables.files import read_sheets
from xlrisk.topics.assessment.inputs.given import read_given, with_previous
from xlrisk.topics.assessment.report import across


def sheet_of(report, name):
    return next(sheet for sheet in report.sheets if sheet.name == name)


def rows_of(report, name, number=0):
    table = [block for block in sheet_of(report, name).blocks if isinstance(block, Table)][number]
    return {row.values[0]: row for row in table.rows}


def assessed(*measures, previous=None, **options):
    """Each measure is an exercise's, with a value for each bank. A high one is bad."""
    reports = [
        Report(name, [Sheet(name, "", "", [])], figures=Figures(name, (measure,)))
        for name, values in zip("XYZ", measures, strict=False)
        for measure in [Measure(name, Question.VULNERABILITY, "", Format.DECIMAL, values, **options)]
    ]
    return across(reports, [], read_given(with_previous({}, previous) if previous else {}), [])


def here(previous=None):
    sheets = read_sheets(Path())
    return run_all(with_previous(sheets, Path(previous)) if previous else sheets)


def test_ranks_flags_and_disagreements_of_banks_matched_by_name():
    report = assessed(
        {"A": 9, "B": 7, "C": 5, "D": 5, "E": 1},
        {"e": 8, "d": 6, "c": 4, "b": 2, "a": 1},
        {"B": 3, "A": 4, "C": math.nan},
    )
    heat = rows_of(report, "Heat map")
    assert list(heat["A"].values) == ["A", 2, 3, "yes", 1, 5, 1]
    assert heat["A"].heat == {4: "hot", 5: "cool", 6: "hot"}
    assert list(heat["C"].values) == ["C", 0, 2, None, 3, 3, None]
    assert list(rows_of(report, "Disagreements")["E"].values[2:]) == ["Y (1 of 5)", "X (5 of 5)"]
    assert list(rows_of(report, "Disagreements")) == ["A", "E"]
    assert rows_of(report, "Rank correlations")["Y"].values[1] == exactly(-math.sqrt(0.95))
    assert sheet_of(report, "One bank").title == "A"
    assert "most often flag A (2 of 3) and E (1 of 2)." in report.headline[1]
    assert not report.warnings


def test_no_risk_and_simulation_noise_are_not_flagged():
    heat = rows_of(assessed({"A": 0, "B": -1, "C": -2, "D": -3}, dict.fromkeys("ABCD", 0)), "Heat map")
    assert list(heat["A"].values) == ["A", 0, 2, None, "zero", "zero"]
    heat = rows_of(assessed({"A": 4, "B": 3, "C": 2, "D": 1}, unclear=["A"]), "Heat map")
    assert list(heat["A"].values) == ["A", 0, 1, None, "[1]"]


def test_a_name_spelt_in_two_ways_is_pointed_out():
    [warning] = assessed({"Banco Norte": 1, "B": 2}, {"Banco Norte SA": 1, "B": 2}).warnings
    assert '"Banco Norte SA" may be "Banco Norte"' in warning


def test_the_figures_are_those_of_the_functions(folder):
    report = here()
    cars = rows_of(report, "Scenarios compared", 1)
    slump = calculate("XLR_SCENARIO", scenarios="scenarios.csv", scenario="Slump", sectors="sectors.csv")
    assert [row.values[3] for row in cars.values()] == pytest.approx(slump["car"], abs=1e-10)
    assert [3 in row.marked for row in cars.values()] == [car < 0.08 for car in slump["car"]]
    write("assessment_assumptions.csv", "assumption,value\npage_bank,b")
    page = rows_of(here(), "One bank")
    # Without its external assets B has 140 for debts of 650, so A and C lose 51/65 of their 70 and 10, and survive.
    assert page["Loss in clearing"].values[1] == exactly(80 * 51 / 65)
    assert page["Liquidity after a run"].values[1] == exactly((0.7 * 100 - 0.2 * 500) / 500)
    write("assessment_assumptions.csv", "assumption,value\npage_bank,Z")
    with pytest.raises(InputError, match=r'assessment_assumptions.csv.*"Z" is not a bank'):
        here()


def test_an_undefined_ratio_ranks_worst_and_is_read_back(folder):
    write("scenarios.csv", "scenario,shock,size,target\nRuin,downgrade,1,")
    edit("banks", "C,Small,300,20,20,200", "C,Small,300,20,20,20")
    report = here()
    assert rows_of(report, "One bank")["CAR in a scenario"].values[1::2] == ["undefined", "1 of 3"]
    Path("last.xlsx").write_bytes(to_xlsx(report))
    again = here("last.xlsx")
    assert again.headline[-1] == "No figure that is also in the last report has changed."
    assert all(lay_out(sheet).cells for sheet in again.sheets)


def test_this_report_beside_the_last(folder):
    write("assumptions.csv", "assumption,value\nunit,USD million")
    first = here()
    Path("last.xlsx").write_bytes(to_xlsx(first))
    edit("banks", "A,Large,1500,120,100", "A,Large,1500,70,60")
    write("assumptions.csv", "assumption,value\nunit,USD thousand")
    report = here("last.xlsx")
    assert [sheet.name for sheet in report.sheets] == [sheet.name for sheet in first.sheets]
    changes, measures = rows_of(report, "Changes by bank"), rows_of(report, "Since last report")
    assert (changes["A"].values[1:4], changes["A"].heat[3]) == (exactly([0.12, 0.07, -0.05]), "warm")
    assert changes["B"].values[1:4] == exactly([0.1, 0.1, 0])
    assert measures["Reported CAR"].values[1:] == pytest.approx(
        [190 / 1700, 140 / 1700, -50 / 1700, "1 of 3", "0 of 3"]
    )
    assert not [name for name in measures if "USD" in name]
    assert "Flags have risen for A" in report.headline[-1]


@pytest.mark.parametrize(
    ("unclear", "now", "flags"),
    [("A", {"A": 9, "B": 3, "C": 2, "D": 1}, {"A": [0, 1]}), ("", {"B": 3, "C": 2, "D": 0.5}, {"B": [1, 1]})],
)
def test_flags_are_compared_with_the_last_reports_own_doubts_and_on_the_same_banks(tmp_path, unclear, now, flags):
    (tmp_path / "last.xlsx").write_bytes(to_xlsx(assessed({"A": 4, "B": 3, "C": 2, "D": 1}, unclear=list(unclear))))
    rows = rows_of(assessed(now, previous=tmp_path / "last.xlsx"), "Since last report", 1)
    assert {bank: list(row.values[1:3]) for bank, row in rows.items() if any(row.values[1:3])} == flags


def test_a_bank_that_fails_in_a_shock_that_is_mild_for_the_system_is_in_the_findings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("banks.csv", "bank,capital,rwa,loans,npl,provisions\nBig,3000,10000,8000,0,240\nSmall,12,100,80,0,2.4")
    write("sectors.csv", "bank,corporate,consumer\nBig,8000,0\nSmall,0,80")
    assert "1 bank is below it after at least one single shock." in " ".join(here().headline)


def test_an_earlier_report_must_be_one_and_is_never_replaced(folder):
    with pytest.raises(InputError, match="has no sheet Figures by bank"):
        here("banks.csv")
    Path("last.xlsx").write_bytes(to_xlsx(here()))
    assert "would replace" in xlrisk("run", ".", "--previous", "last.xlsx", "--out", "last.xlsx").stderr


def test_the_demo_has_every_method_on_one_list_of_banks(folder):
    result = xlrisk("demo")
    assert (result.returncode, "Not run" in result.stdout) == (0, False)
    assert "ranks 14 banks by 29 measures" in result.stdout
    assert "Since the last report" in result.stdout
    sheets = report_cells("xlrisk-report.xlsx")
    with closing(openpyxl.load_workbook("xlrisk-report.xlsx", read_only=True)) as book:
        assert book.active.title == "Front page"

    def column(sheet, header):
        top, at = next(place for place, value in sheets[sheet].items() if value == header)
        cells = sheets[sheet].items()
        return {sheets[sheet][row, 0]: value for (row, across), value in cells if row > top and across == at}

    srisk = column("Tail risk by bank", "SRISK")
    assert column("Figures by bank", "SRISK (LCU million)") == exactly(srisk | {"System": sum(srisk.values())})
    assert column("Heat map", "SRISK")[max(srisk, key=srisk.get)] == 1
