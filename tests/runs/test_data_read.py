"""Nothing is dropped or added up unseen: the sheet of what was read, stacked dates and row numbers."""

from pathlib import Path

import pytest

import xlrisk
from tests.runs.test_audit import command
from tests.support import calculate, exactly, report_cells
from xlrisk.errors import InputError
from xlrisk.tables.files import read_table
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Number

BANKS = """\
No,Bank,Own funds (USD m),CAR (%),Loans,NPL,Provisions,Staff,Remark
,Private banks
1,Ash,120,12.5,900,40,35,70,none
2,Elm,50,10,400,30,9,30,late
3,Yew,30,20,100,5,8,5,
,Total,200,,1400,75,52,105,
"""
RETURN = """\
Quarterly return
Item,Ash,Elm,Large,Yew
Shares,100000,50000,150000,30000
Hybrids,20000,0,20000,0
Risks,960,500,1460,150
Lending,900,400,1300,100
Arrears,40,30,70,5
Reserve,-35,-9,-44,-8
Guarantees,11,12,23,13
"""
MAPPING = "field,label,scale\nbank,Item\nsubtotal,Large\ncapital,Shares,0.001\ncapital,Hybrids,0.001\nrwa,Risks\n"
MAPPING += "loans,Lending\nnpl,Arrears\nprovisions,Reserve,-1\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"banks": BANKS, "return": RETURN, "mapping": MAPPING}.items():
        Path(f"{name}.csv").write_text(text)


def rows_of(path):
    cells = report_cells(path)["Data read"]
    return {cells[row, 0]: [cells.get((row, at)) for at in range(1, 6)] for row, column in cells if not column}


def test_each_fields_source_unit_and_total_and_each_unused_column(files):
    command("run", "banks.csv", "--out", "a.xlsx")
    rows = rows_of("a.xlsx")
    assert rows["capital"] == ['"Own funds (USD m)" in column C', "USD m", 200, 30, 120]
    assert rows["car"] == exactly(['"CAR (%)" in column D', "%", None, 0.1, 0.2])
    assert rows["Staff"] == ["column H", None, 105, 5, 70]
    assert list(rows).index("provisions") < list(rows).index("Figures not used") < list(rows).index("Staff")
    assert {"Banks. Totals (1): Total.", "Banks. Titles of sections (1): Private banks."} <= rows.keys()
    assert not {"No", "Remark"} & rows.keys()
    lines = command("check", "banks.csv")[1]
    assert '  capital: "Own funds (USD m)" in column C, unit USD m, total 200' in lines
    assert [line for line in lines if "Not used" in line] == ['  Not used: "Staff" in column H, total 105']


def test_a_mapped_field_is_traced_to_the_return_and_a_renamed_input_verifies(files):
    command("run", "return.csv", "--mapping", "mapping.csv", "--out", "a.xlsx")
    rows = rows_of("a.xlsx")
    assert rows["capital"][:3] == ['"Shares" in row 3 × 0.001 + "Hybrids" in row 4 × 0.001', "not stated", 200]
    assert rows["Guarantees"][:3] == ["row 9", None, 36]
    assert "Banks. Subtotals and others that are not among the banks (1): Large." in rows
    Path("return.csv").rename("june.csv")
    Path("mapping.csv").rename("how.csv")
    assert command("verify", "a.xlsx", "june.csv", "--mapping", "how.csv")[0] == 0


def test_a_publication_does_not_say_what_was_read(files):
    command("run", "banks.csv", "--out", "a.xlsx", "--publication")
    sheets = report_cells("a.xlsx")
    assert not [cell for cells in sheets.values() for cell in cells.values() if "Data read" in str(cell) or cell == 105]
    assert "Data read" not in sheets


def test_totals_are_without_the_banks_that_are_left_out(files):
    rows = "".join(f"Bank {name},10,{'x' if name == 'C' else 80},70,3,4\n" for name in "ABCDEFGHIJKL")
    Path("banks.csv").write_text(f"bank,capital,rwa,loans,npl,provisions\n{rows}")
    report = xlrisk.run("banks.csv", leave_out_bad_banks=True)
    assert report.value("xlr.data_read.fields_read.capital.total") == 110
    assert "Banks left out (1): Bank C" in report.value("xlr.data_read.text")
    status, lines = command("check", "banks.csv", "--leave-out-bad-banks")
    assert (status, lines[0], "  Not counted: Banks left out (1): Bank C" in lines) == (0, "Banks, 11 rows:", True)


def test_check_counts_problems_and_not_lines(files):
    Path("banks.csv").write_text(
        "bank,capital,rwa,loans,npl,provisions\n" + "".join(f"B{n},x,9,9,1,1\n" for n in range(70))
    )
    with pytest.raises(InputError, match="70 problems must be mended"):
        command("check", "banks.csv")


@pytest.mark.parametrize("header", ["date", "Reporting date", "Quarter", "Fecha"])
def test_a_list_that_stacks_dates_is_refused(folder, header):
    rows = [f"{bank},{name},20,{day}\n" for day in ("2024-12-31", "2025-06-30") for bank, name in ("AX", "AY", "BX")]
    Path("loans.csv").write_text(f"bank,borrower,exposure,{header}\n{''.join(rows)}")
    with pytest.raises(InputError, match=r"cell D1.*2 dates.*same names recur"):
        calculate("XLR_SHOCK_BORROWERS", loans="loans.csv")
    Path("m.csv").write_text("table,field,label\nLoans,bank,bank\nLoans,borrower,borrower\nLoans,exposure,exposure\n")
    with pytest.raises(InputError, match="same names recur"):
        calculate("XLR_MAP", source="loans.csv", mapping="m.csv", table="Loans")


def test_loans_with_dates_of_their_own_are_no_stack(folder):
    Path("loans.csv").write_text("bank,borrower,exposure,date\nA,X,20,2021-03-04\nA,Y,9,2022-07-01\nB,X,5,2023-01-09\n")
    assert "dates" not in calculate("XLR_SHOCK_BORROWERS", loans="loans.csv")["warnings"]


def test_row_numbers_are_no_sector_no_series_and_no_bank(folder):
    clean = calculate("XLR_SHOCK_SECTOR", sectors="sectors.csv", sector="Mining")
    Path("other.csv").write_text("No,bank,Mining,Trade,Total\n1,C,50,0,50\n2,A,100,400,500\n3,B,0,150,150\n")
    result = calculate("XLR_SHOCK_SECTOR", sectors="other.csv", sector="Mining")
    assert (result["car"], "only numbers the rows" in result["warnings"]) == (clean["car"], True)
    Path("prices.csv").write_text("date,obs,Ash\n" + "".join(f"2025-01-0{n},{n},1{n}.5\n" for n in range(1, 6)))
    with pytest.warns(UserWarning, match="only numbers the rows"):
        assert list(read_series(read_table("prices.csv"), Number())) == ["Ash"]
    Path("other.csv").write_text("Item,Rad,Ash\ncapital,010,9\nrwa,020,80\nloans,040,70\nnpl,050,3\nprovisions,060,4\n")
    assert calculate("XLR_CAR", banks="other.csv")["bank"] == ["Ash", "System"]
    Path("other.csv").write_text("bank,capital,rwa,loans,npl,provisions\nA,1,2,3,4,5\nAsh,9,80,70,3,4\n")
    assert calculate("XLR_CAR", banks="other.csv")["bank"] == ["Ash", "System"]
    rows = "".join(f"{number},{name},9,80,70,3,4\n" for number, name in enumerate(("Ash", "Elm", "Yew")))
    Path("other.csv").write_text(f"bank,firm,capital,rwa,loans,npl,provisions\n{rows}")
    assert 'If their names are under "firm"' in calculate("XLR_CAR", banks="other.csv")["warnings"]


def test_a_loan_class_without_a_rate_is_among_the_figures_not_used(files):
    header = "bank,capital,rwa,performing,watch,past_due,substandard,doubtful,loss,provisions,Staff\n"
    Path("banks.csv").write_text(header + "Ash,120,1000,600,70,90,40,20,10,80,9\nElm,80,700,400,55,60,30,20,20,55,4\n")
    assert [line for line in command("check", "banks.csv")[1] if "watch" in line or "Staff" in line] == [
        '  Not used: "watch" in column E, total 125',
        '  Not used: "Staff" in column K, total 13',
    ]


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Cifras en miles de pesos al 30/06/2024", "en miles de pesos"),
        ("Balances in USD million at 30 June", "in USD million"),
        ("Saldos en miles de millones de pesos a junio", "en miles de millones de pesos"),
        ("Banks in Millbrook", "not stated"),
    ],
)
def test_a_unit_in_the_middle_of_a_title(files, title, unit):
    Path("banks.csv").write_text(f"{title}\nbank,capital,rwa\nAsh,120,1000\nElm,80,700\n")
    assert f'  capital: "capital" in column B, unit {unit}, total 200' in command("check", "banks.csv")[1]
