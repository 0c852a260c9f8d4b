"""Checking data without a run, hearing of all problems at once, and leaving out banks whose rows are bad."""

import re
from pathlib import Path

import pytest

from tests.support import ROOT, edit, exactly, report_cells, write_system, xlrisk
from xlrisk.errors import InputError
from xlrisk.runs.data_check import check
from xlrisk.runs.everything import run_all
from xlrisk.tables.files import read_sheets

FAULTS = (
    ("banks", "700,50,", "700,x,", "banks.csv, line 3, cell D3"),
    ("banks", "200,10\n", "200,\n", "banks.csv, line 4, cell R4"),
    ("sectors", "A,100", "A,-1", "sectors.csv, line 3, cell B3"),
    ("migration", "0.9,0.1", "0.9,0.2", "migration.csv, line 3, cell A3"),
    ("history", "A,2023", "A,03/04/2023", "history.csv, line 3, cell B3"),
    ("scenarios", "0.2,Trade", "20,Trade", "scenarios.csv, line 2, cell C2"),
)


def test_check_and_run_both_list_every_tables_problems_at_once(folder):
    assert xlrisk("check", ".").stdout.endswith("The data can be used.\n")
    for fault in FAULTS:
        edit(*fault[:3])
    for command in ("check", "run"):
        result = xlrisk(command, ".")
        places = re.findall(r"^Error: (\w+\.csv, line \d+, cell \w+)", result.stderr, re.M)
        assert (result.returncode, sorted(places)) == (2, sorted(fault[3] for fault in FAULTS)), result.stderr
    assert not list(folder.glob("*.xlsx"))


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda: edit("banks", "provisions", "provisons"), 'no column "provisions"'),
        (lambda: Path("banks.csv").unlink(), "There is no sheet Banks"),
        (lambda: edit("interbank", "\nC,", "\nCC,"), 'did you mean "C"'),
        (lambda: edit("scenarios", "0.5,C", "0.5,D"), '"D" is not in the table of banks'),
        (lambda: Path("mapping.csv").write_text("field,label,sheet\ncapital,x,Return\n"), '"Return" is not a sheet'),
    ],
)
def test_what_would_stop_a_run_is_a_problem(folder, spoil, problem):
    spoil()
    assert problem in " ".join(check(read_sheets(folder)).problems)


@pytest.mark.parametrize("template", sorted((ROOT / "workbooks").glob("*.xlsm")), ids=lambda path: path.stem)
def test_each_template_passes_and_nothing_is_simulated(template, monkeypatch):
    monkeypatch.setattr("threading.Thread.start", None)
    found = check(read_sheets(template))
    assert (found.problems, found.lacking, len(found.sound)) == ([], {}, 6 if "stress-test" in template.stem else 1)


def system(folder, banks, spoilt=()):
    """Bank n has a capital of 100 + n, and lends 1 to each other bank."""
    cell = dict.fromkeys(spoilt, "n/a").get
    total = sum(100 + n for n in banks)
    files = {
        "banks": "bank,capital,rwa,loans,npl,provisions\n"
        + "".join(f"B{n},{cell(('banks', n), 100 + n)},1000,900,40,50\n" for n in banks)
        + f"Total,{total},,,,\n",
        "sectors": "bank,Mining\n" + "".join(f"B{n},{cell(('sectors', n), 10 * n + 10)}\n" for n in banks),
        "interbank": "".join(f",B{n}" for n in banks)
        + "".join(f"\nB{n}" + "".join(f",{int(n != m)}" for m in banks) for n in banks),
    }
    folder.mkdir()
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def test_a_few_bad_banks_are_left_out_on_request_and_named(tmp_path):
    bad = system(tmp_path / "bad", range(20), [("banks", 3), ("sectors", 7)])
    assert "To go on without B3 and B7, set the assumption leave_out_bad_banks" in xlrisk("run", bad).stderr
    assert xlrisk("run", bad, "--leave-out-bad-banks", "--out", tmp_path / "a.xlsx").returncode == 0
    clean = system(tmp_path / "clean", [n for n in range(20) if n not in (3, 7)])
    assert xlrisk("run", clean, "--out", tmp_path / "b.xlsx").returncode == 0
    ours, expected = report_cells(tmp_path / "a.xlsx"), report_cells(tmp_path / "b.xlsx")
    for sheet in ("Capital", "CAR by bank", "Contagion"):
        assert ours[sheet] == exactly(expected[sheet])
    assert ours["Summary"][4, 0].startswith("Left out, because their data is faulty: B3 and B7.")
    assert any(text.startswith("Left out: sectors.csv, line 9, cell B9") for text in ours["Notes"].values())


def test_the_assumption_asks_for_it_too_but_not_for_many_banks(tmp_path):
    for count in (2, 3):
        folder = system(tmp_path / str(count), range(20), [("banks", n) for n in range(count)])
        (folder / "assumptions.csv").write_text("assumption,value\nleave_out_bad_banks,yes\n")
    assert "B0 and B1" in run_all(read_sheets(tmp_path / "2")).headline[0]
    with pytest.raises(InputError, match="More than 2 of the 20 banks have bad rows"):
        run_all(read_sheets(tmp_path / "3"))


@pytest.mark.parametrize(
    "fault", [("sectors", "A,100", "AA,100"), ("migration", "0.9,0.1", "0.9,0.2"), ("banks", "\nC,", "\nTotal,")]
)
def test_a_fault_that_is_not_one_banks_is_never_left_out(tmp_path, monkeypatch, fault):
    monkeypatch.chdir(write_system(tmp_path))
    edit(*fault)
    with pytest.raises(InputError, match=f"{fault[0]}.csv, line"):
        run_all(read_sheets(tmp_path), leave_out_bad_banks=True)


BOOKS = "date,A,B\n2023-03-31,900,500\n2023-06-30,910,505\n"
CDS = "date,A,B\n2023-06-29,120,90\n2023-06-30,125,95\n"


@pytest.mark.parametrize(
    ("files", "runs"),
    [
        ({"banks": "bank,loans\nA,1\nB,2\n"}, False),
        ({"banks": "bank,capital,deposits\nA,1,9\nB,2,8\n"}, False),
        ({"banks": "bank,capital,total_assets\nA,1,9\nB,2,8\n"}, True),
        ({"banks": "bank,deposits,liquid_assets\nA,9,1\nB,8,2\n"}, True),
        ({"cds": CDS, "liabilities": BOOKS}, False),
        ({"cds": CDS, "banks": "bank,capital,rwa\nA,1,9\nB,2,8\n"}, True),
    ],
)
def test_check_passes_just_what_gives_a_report(tmp_path, files, runs):
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    found = check(read_sheets(tmp_path))
    assert found.verdict.startswith("The data can be used") == runs
    if runs:
        assert run_all(read_sheets(tmp_path)).sheets
        assert ("will not be run" in " ".join(found.warnings)) == ("cds" in files)
    else:
        assert found.problems[0].startswith("No test can be run")
        with pytest.raises(InputError):
            run_all(read_sheets(tmp_path))
