"""The shipped template in headless LibreOffice, against the real server."""

import shutil
import socket

import pytest

from tests.libreoffice.office import libreoffice, uno_python
from tests.support import FRONT, ROOT, TEMPLATE, calculate, cells, exactly, report_cells, report_of
from xlrisk.errors import InputError
from xlrisk.topics.stress_test import example

pytestmark = pytest.mark.skipif(not uno_python(), reason="LibreOffice with python3-uno is not installed")

RELEASED = sorted((ROOT / "tests/released").glob("stress-test*.xlsm"))
LIVE_COLUMNS = [
    "Bank",
    "Adjusted for under-provisioning",
    "NPLs rise 55%",
    "Loans migrate by the transition matrix",
    "20% loss on Agriculture",
    "2 largest borrowers default",
    "25% depreciation",
    "Rates rise 250 bp",
    "Contagion, all rounds",
    "Commodity slump",
]


@pytest.fixture
def office(shared_office, short_template, tmp_path):
    shared_office.open(shutil.copy(short_template, tmp_path))
    return shared_office


def run(office):
    """What the Run button would show in a message box; nothing on success."""
    return office.macro("XlrExercise.XlrRunExercise", "stress-test")


def snapshot(office):
    return {name: office.used(name, True) for name in office.sheets()}


def assume(office, name, value):
    row = next(at for at, cells in enumerate(office.used("Assumptions")) if name in cells)
    office.paste("Assumptions", f"B{row + 1}", [[value]])


def assert_results_equal_xlrisk_runs(office, folder):
    """Save the workbook, run it from the command line, and compare every cell of every result sheet."""
    office.export(folder / "saved.xlsm")
    report = report_of(folder / "saved.xlsm")
    for name, expected in report.items():
        assert cells(office.used(name)) == exactly(expected), name
    return report


def by_bank(report, label, count):
    sheet = report["CAR by bank"]
    row, column = next(at for at, value in sheet.items() if value == label)
    return [sheet[row + 1 + offset, column] for offset in range(count + 1)]


def live(office, column):
    return [row[column] for row in office.read("Live CAR", "A18:J218") if row[column] != ""]


def test_the_live_sheets_read_well_with_macros_disabled(shared_office, short_template, tmp_path):
    shared_office.open(shutil.copy(short_template, tmp_path), False)
    for name, stored in report_cells(short_template).items():
        if name.startswith("Live"):
            assert cells(shared_office.used(name)) == exactly(stored)
            assert not any(None in row for row in shared_office.used(name)), "error values"


def test_with_automatic_calculation_off_a_run_calculates_its_inputs(office):
    office.add_sheet("Mine")
    office.paste("Mine", "A1", [[67]])
    office.formula("Banks", "L6", '=IF($Mine.A1>0;$Mine.A1;"unknown")')
    office.calculate_automatically(False)
    office.paste("Mine", "A1", [[0]])
    assert 'Banks!L6, column "provisions", row "Birch Bank"' in run(office)


def test_dates_counted_from_1904_are_the_same_days(office):
    office.count_days_from_1904()
    office.add_sheet("Mine")
    days = [["A", day, 0.01 * at, 0.1] for at, day in enumerate((43464, 43829, 44195, 44560))]
    office.paste("Mine", "A1", [["bank", "date", "roa", "capital_to_assets"], *days])
    office.set_number_format("Mine", "B2:B5", "YYYY-MM-DD;@")
    office.formula("Mine", "F1:G2", "=XLR_ZSCORE(A1:D5)")
    assert office.read("Mine", "G2") == [["2025-12"]]


@pytest.mark.parametrize(("suffix", "kind"), [("ods", "calc8"), ("xls", "MS Excel 97")])
@pytest.mark.slow
def test_other_workbook_formats(office, tmp_path, suffix, kind):
    office.export(tmp_path / f"saved.{suffix}", kind)
    result = calculate("XLR_CAR", banks=f"{tmp_path}/saved.{suffix}#Banks")
    assert result["car"] == exactly(calculate("XLR_CAR", banks=f"{TEMPLATE}#Banks")["car"])
    assert result["warnings"] == ""
    office.formula("Loans", "D6", "=1/0")  # where a blank would mean performing
    office.export(tmp_path / f"saved.{suffix}", kind)
    with pytest.raises(InputError, match=r"Loans!D6.*the error #DIV/0!"):
        calculate("XLR_SHOCK_BORROWERS", banks=f"{TEMPLATE}#Banks", loans=f"{tmp_path}/saved.{suffix}#Loans")


def test_recalculating_gives_the_stored_values(office, short_template):
    office.recalculate()
    for name, stored in report_cells(short_template).items():
        if name.startswith(("Live", "Formulas")):
            assert cells(office.used(name)) == exactly(stored)


@pytest.mark.parametrize(
    "workbook",
    [TEMPLATE, *(pytest.param(path, marks=pytest.mark.slow) for path in RELEASED)],
    ids=lambda path: path.stem,
)
def test_formulas_follow_an_edit_and_run_equals_xlrisk_run(shared_office, short_template, tmp_path, workbook):
    office = shared_office
    office.open(shutil.copy(short_template if workbook == TEMPLATE else workbook, tmp_path))
    stored = live(office, 2)
    office.paste("Banks", "D5", [[3333.3]])
    assume(office, "npl_increase", 0.55)
    assume(office, "as_of", 46022)
    assert live(office, 2)[0] > stored[0]
    assert live(office, 2)[1] < stored[1]
    before = snapshot(office)
    office.macro("XlrCommands.XlrRun")
    report = assert_results_equal_xlrisk_runs(office, tmp_path)
    for column, label in enumerate(LIVE_COLUMNS):
        assert live(office, column) == exactly(by_bank(report, label, 14)), label
    assert office.sheets() == [*before, *FRONT, *report, "Data read", "Audit"]
    assert {name: office.used(name, True) for name in before} == before
    assert "data as of 2025-12-31" in report["Summary"][2, 0]
    assert office.look("CAR by bank", "C14") == {"text": "5.2%", "fill": "#FAD4D6", "bold": True}
    assert office.charts("Liquidity") == ["Liquidity during the deposit run", "Z-scores over time"]
    if workbook == TEMPLATE:  # released macros draw bars and lines only
        assert office.charts("Contagion network") == ["The interbank network"]
        assert office.charts("Solvency waterfall") == ["The system's CAR in the worst scenario, step by step"]


@pytest.mark.slow
def test_pasting_40_banks_needs_no_formula_edited(office, tmp_path):
    rows = example.tables()["Banks"][1:]
    names = [
        "=1+1",
        "007",
        "'t Bankje",
        "Crédit 100% 中国 🏦",
        "1/2",
        "TRUE",
        *(f"Bank {number}" for number in range(34)),
    ]
    banks = [
        [name, rows[at % 14][1], *(value * (1.01 + at / 7) for value in rows[at % 14][2:])]
        for at, name in enumerate(names)
    ]
    office.paste("Banks", "A5", banks)
    assert live(office, 0) == [*names, "System"]
    assert "about other banks" in office.read("Live CAR", "B10")[0][0]
    assert run(office) == ""
    report = assert_results_equal_xlrisk_runs(office, tmp_path)
    assert by_bank(report, "Bank", 40) == [*names, "System"]
    assert live(office, 2) == exactly(by_bank(report, "NPLs rise 40%", 40))


@pytest.mark.slow
def test_running_again_replaces_the_results_and_keeps_formulas_that_point_at_them(office, tmp_path):
    office.clear("Panel", "A5:Z2000")  # the macro sheets are slow to paint, and another test has them
    assert run(office) == ""
    office.add_sheet("Mine")
    office.formula("Mine", "A1", "=$Capital.B8")
    office.formula("Mine", "E1", "=$Contagion.C8")
    [[first]], sheets = office.read("Mine", "A1"), office.sheets()
    office.paste("Rates", "B5", [[0.05]])
    for name in ("Bank history", "Sectors", "Interbank"):
        office.clear(name, "A5:Z400")
    office.paste("Mine", "A3", [["Marked", "System CAR", 0.99], ["Reported", 0.99, 0.99]])
    for name, place in (("capital__labelled", "$A$3:$B$4"), ("summary__title", "$C$3"), ("capitol", "$C$4")):
        office.name(f"xlr__{name}", f"$Mine.{place}")
    assert run(office).endswith('the nearest is "xlr.capital"')
    report = assert_results_equal_xlrisk_runs(office, tmp_path)
    marked = [["Marked", "System CAR", report["Summary"][1, 0]], ["Reported", report["Capital"][6, 1], "#N/A"]]
    assert office.read("Mine", "A3:C4") == exactly(marked)
    assert set(office.sheets()) - {"Result names"} == set(sheets)
    assert 0 < office.read("Mine", "A1")[0][0] < first
    assert (len(office.charts("Summary")), len(office.charts("Liquidity"))) == (1, 1)
    assert office.read("Contagion", "A2")[0][0].startswith("Out of date")
    assert (office.look("Mine", "E1")["text"], office.is_visible("Contagion")) == ("#N/A", False)


@pytest.mark.slow
def test_sheets_added_after_others_were_deleted_are_new_ones(office):
    """The first check deletes its draft, and the self-test its sheet. LibreOffice then reuses code names."""
    before = snapshot(office)
    assert office.macro("XlrExercise.XlrRunExercise", "check") == ""
    office.macro("XlrChecks.XlrSelfTestReport")
    assert office.macro("XlrExercise.XlrRunExercise", "check") == ""
    after = snapshot(office)
    assert after.pop("Data check")[4][0] == "The data can be used."
    assert after == before


@pytest.mark.slow
def test_a_users_sheet_with_a_results_name_stops_the_run_before_any_change(office):
    office.add_sheet("notes")
    office.paste("notes", "A1", [["mine"]])
    before = snapshot(office)
    assert 'a sheet named "Notes"' in run(office)
    assert snapshot(office) == before


@pytest.mark.parametrize(("formula", "cause"), [("", "is blank"), ("=1/0", "holds an error")])
def test_a_blank_or_an_error_cell_never_becomes_zero(office, formula, cause):
    office.formula("Banks", "L6", formula)
    message = f'Banks!L6, column "provisions", row "Birch Bank": the cell {cause}'
    assert message in office.read("Live NPL", "A3")[0][0]
    assert office.read("Formulas", "L19") == [["#VALUE!"]]
    assert not live(office, 1)
    before = snapshot(office)
    assert message in run(office)
    assert snapshot(office) == before


def test_a_users_own_formulas(office):
    office.add_sheet("Mine")
    banks, source = "$Banks.A4:R18", f"{TEMPLATE}#Banks"
    office.formula("Mine", "A1:F16", f"=XLR_SHOCK_NPL({banks})")
    office.formula("Mine", "H1:I4", f"=XLR_DISTRIBUTION({banks};XLR_SHOCK_NPL({banks};2);{{0.04;0.14}})")
    office.formula("Mine", "K1:K2", f"=XLR_SHOCK_FX({banks})")
    # Not a digit is lost on the way there and back.
    assert [row[0] for row in office.read("Mine", "E2:E16")] == calculate("XLR_SHOCK_NPL", banks=source)["car"]
    ratios = calculate("XLR_SHOCK_NPL", banks=source, increase=2)["car"][:-1]
    assert office.read("Mine", "H2:I2") == [["below 4%", sum(ratio < 0.04 for ratio in ratios)]]
    assert office.read("Mine", "H4") == [["14% or more"]]
    office.formula("Mine", "N1:N2", f"=XLR_SHOCK_NPL({banks};;;0.1)")
    assert "increase: LibreOffice cannot tell a skipped argument from 0" in office.read("Mine", "N2")[0][0]
    office.formula("Mine", "P1:U16", f"=XLR_SHOCK_NPL({banks};0.4;;0.08)")
    assert office.read("Mine", "P1:U16") == office.read("Mine", "A1:F16")
    office.formula("Mine", "A20:H21", f"=XLR_SHOCK_NPL({banks};40)")
    assert office.read("Mine", "H20")[0][0].startswith("Warning: A size of 40")
    assert office.read("Mine", "K1:K2") == [["#VALUE!"], ["XLR_SHOCK_FX needs the argument change"]]


@pytest.mark.parametrize("left_behind", ["nothing", "a dead port", "an old token"])
def test_without_a_server_the_workbook_says_how_to_start_one(office, server_home, left_behind):
    file = server_home / "server.txt"
    announced = file.read_text()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        file.write_text(f"{closed.getsockname()[1] if left_behind == 'a dead port' else announced.split()[0]} old")
        if left_behind == "nothing":
            file.unlink()
        try:
            office.recalculate()
            assert "xlrisk serve" in office.read("Live NPL", "A3")[0][0]
            assert not live(office, 1)
            assert "xlrisk serve" in run(office)
        finally:
            file.write_text(announced)
    office.macro("XlrCommands.XlrRecalculate")
    assert office.read("Live NPL", "A3") == [["OK"]]


def test_the_self_test_passes_and_leaves_nothing_behind(office, server_home):
    before = snapshot(office)
    report = office.macro("XlrChecks.XlrSelfTestReport")
    assert (report.splitlines()[0], report.count("OK: ")) == ("xlrisk works on this computer.", 6), report
    assert (server_home / "self-test.txt").read_text("utf-8").split() == report.split()
    assert snapshot(office) == before


@pytest.mark.slow
def test_a_locale_with_decimal_commas(tmp_path, server_home, short_template):
    with libreoffice(tmp_path / "profile", XLRISK_HOME=str(server_home), LC_ALL="de_DE.UTF-8") as office:
        office.open(shutil.copy(short_template, tmp_path))
        office.clear("Panel", "A5:Z2000")
        office.recalculate()
        assert office.look("Live NPL", "E5")["text"] == "15,3%"
        assert run(office) == ""
        report = assert_results_equal_xlrisk_runs(office, tmp_path)
        assert live(office, 2) == exactly(by_bank(report, "NPLs rise 40%", 14))
        assert office.look("CAR by bank", "C14")["text"] == "5,2%"
