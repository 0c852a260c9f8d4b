"""Files as people save them give the clean file's result; bad ones an error with place and cause."""

import csv
import re
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from tests.support import SYSTEM, TEMPLATE, calculate, csv_rows, edit, exactly
from xlrisk.errors import InputError
from xlrisk.tables.cells import Grid
from xlrisk.tables.dates import month_of
from xlrisk.tables.numbers import readings
from xlrisk.topics.banks.inputs.gaps import read_gaps

CLEAN = "bank,capital,car,loans,npl,provisions\nCrédit Un,1200.5,0.125,9000,400,350\nNA,-30,-0.02,1000,300.25,90\n"
SPELLINGS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("1200", "1.200")
    .replace("9000", "9.000")
    .encode(),
    "separator line": f"sep=|\n{CLEAN.replace(',', '|')}".encode(),
    "as displayed": CLEAN.replace("1200.5", '"1,200.50"').replace("0.125", "12.5%").replace("-30", "(30)").encode(),
    "spaces": CLEAN.replace(",", " , ").replace("9000", "9\u00a0000").encode(),
    "headers": CLEAN.replace(
        "bank,capital,car,loans,npl", "Bank Name,CAPITAL,Capital adequacy ratio,Gross loans,NPLs"
    ).encode(),
    "titles and notes": f"Banks, June\n\n{CLEAN},,,,,\nSource: returns\n1/ Unaudited\n".encode(),
    "margins": "".join(f",{line},,\n\n" for line in CLEAN.splitlines()).encode(),
    "invisible characters": CLEAN.replace("Un", "Un\0").replace("NA", "\u200bNA").encode(),
    "total with a footnote": f"{CLEAN}Total banking system 1/,1170.5,,10000,700,440\n".encode(),
    "total row": f"{CLEAN}Total,1170.5,0.105,10000,700,440\n".encode(),
}


def test_the_clean_file(folder):
    Path("banks.csv").write_text(CLEAN, "utf-8")
    result = calculate("XLR_CAR")
    assert result["bank"] == ["Crédit Un", "NA", "System"]
    assert result["rwa"][:2] == exactly([9604 - 108, 1500 - 81.1175])


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_as_people_save_it(folder, spelling):
    Path("banks.csv").write_text(CLEAN, "utf-8")
    Path("other.csv").write_bytes(SPELLINGS[spelling])
    assert calculate("XLR_CAR", banks="other.csv") | {"warnings": ""} == calculate("XLR_CAR")


CALLS = {
    "banks": ("XLR_CAR", {}),
    "sectors": ("XLR_SHOCK_SECTOR", {"sectors": "sectors.csv", "sector": "Mining"}),
    "loans": ("XLR_SHOCK_BORROWERS", {"loans": "loans.csv"}),
    "migration": ("XLR_SHOCK_MIGRATION", {"matrix": "migration.csv"}),
    "gaps": ("XLR_SHOCK_RATES", {"gaps": "gaps.csv", "change": 0.01}),
    "interbank": ("XLR_CONTAGION", {"interbank": "interbank.csv", "failed": "C"}),
    "history": ("XLR_ZSCORE", {"history": "history.csv"}),
    "scenarios": ("XLR_SCENARIO", {"scenarios": "scenarios.csv", "scenario": "Slump", "sectors": "sectors.csv"}),
}


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("banks", "700,50,", "700,,", 'banks.csv, line 3, cell D3, column "capital", row "B": the cell is blank'),
        ("banks", "700,50,40", "700,50,", 'cell E3, column "tier1", row "B": the cell is blank'),
        ("banks", "700,50,", "700,#N/A,", "cell D3.*the error #N/A"),
        ("banks", "700,50,", "700,n.a.,", 'cell D3.*"n.a." is not a number'),
        ("banks", "700,50,", "700,nan,", "cell D3.*not a number"),
        ("banks", "700,50,", "700,1e999,", "cell D3.*too large"),
        ("banks", "700,50,", "700,5%,", "cell D3.*an amount is needed"),
        ("banks", ",4,30,", ",4,-30,", "cell L3.*-30 is not a number of 0 or more"),
        ("banks", "40,500,", "40,0,", "cell F3.*above zero"),
        ("banks", "\nB,", "\n a ,", "cell A3.*also in row 2"),
        ("banks", "\nB,", "\n,", "cell A3.*blank"),
        ("banks", "\nB,", "\nB, Ltd,", "line 3.*more fields than the header"),
        ("banks", "\nB,", '\n"B,', "quotation mark is not closed"),
        ("banks", "\nC,", "\nTotal,", "cell D4.*read as a total, but it has 20 and the other rows add up to 170"),
        ("loans", "B,W", "B,Total", "cell B7.*a total would count as a borrower"),
        ("history", "A,2023", "A,2023-11", "do not fall in with the others: A at 2023-11"),
        ("banks", "provisions", "provisons", 'no column "provisions" .is it "provisons"'),
        ("banks", "tier1", "Capital", 'more than one column "capital"'),
        ("banks", "doubtful", "x", 'lacks "doubtful"'),
        ("banks", "bank,", "x,", "no header row"),
        ("sectors", "A,100", "A,", 'sectors.csv, line 3, cell B3, column "Mining", row "A": the cell is blank'),
        ("sectors", "A,100", "A,100000", "cell B3.*above the bank's total loans"),
        ("sectors", "A,100", "AA,100", 'cell A3.*did you mean "A"'),
        ("sectors", "A,100,400\n", "", "sectors.csv has no row for A"),
        ("sectors", "Trade", "MINING", "cell C1.*another column of this name"),
        ("sectors", "Mining", "Minning", 'did you mean "Minning"'),
        ("loans", "B,W,5,performing", "B,W,5,dubious", 'cell D7.*"dubious" is not a loan class'),
        ("loans", "B,W,5,performing", "B,W,5,#REF!", "cell D7.*the error #REF!"),
        ("loans", "B,W,5,", "B,W,5000,", "cell C7.*above the bank's total loans"),
        ("loans", "B,W", "D,W", 'cell A7.*"D" is not in the table of banks'),
        ("migration", "0.9,0.1", "0.9,0.2", 'cell A3.*"performing" adds up to 110.00%'),
        ("migration", "0.9,0.1", "90,10", "cell C3.*for 90 percent, enter 0.9"),
        ("migration", "0.9,0.1,0", "0.9,0.1,", "cell E3.*blank"),
        ("migration", "loss,1,0,0,0,0\n", "", "no row for loss"),
        ("gaps", "3-12m", "3-24m", "cell C1.*runs across one year"),
        ("gaps", "3-12m", "up to 1y", "overlaps another"),
        ("gaps", "3-12m", "medium", 'cell C1.*"medium" is not a time bucket'),
        ("interbank", "B,130", "B,", 'cell B2, column "C", row "B": the cell is blank'),
        ("interbank", "B,130", "B,-130", "cell B2.*0 or more"),
        ("interbank", "A,4,,", "A,4,5,", "cell C3.*cannot lend to itself"),
        ("interbank", ",C,A,B", ",C,A,E", 'cell D1.*"E" is not in the table of banks'),
        ("history", "A,2023", "A,2024", "cell B4.*also in row 3"),
        ("history", "A,2023", "A,03/04/2023", "cell B3.*day or the month first"),
        ("history", "A,2023,0.01", "A,2023,1.5", "cell C3.*for 1.5 percent"),
        ("scenarios", "0.2,Trade", "0.2,", "cell D2.*needs the sector's name"),
        ("scenarios", "0.2,Trade", "0.2,Trades", 'cell D2: "Trades" is not a sector'),
        ("scenarios", "Slump,fx,0.25", "Slump,downgrade,0.25", "cell B4.*also in row 3"),
        ("scenarios", "Slump,fx,0.25,", "Slump,fx,0.25,A", "cell D4.*takes no target"),
        ("scenarios", "downgrade,0.5", "downgrade,50", "cell C3.*for 50 percent"),
    ],
)
def test_bad_input_names_place_and_cause(folder, table, old, new, message):
    edit(table, old, new)
    with pytest.raises(InputError, match=message):
        calculate(CALLS[table][0], **CALLS[table][1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.125", "12.5", "cell C2.*for 12.5 percent, enter 0.125"),
        ("0.125", "-0.125", "cell C2.*one sign"),
        ("400", "9001", "cell E2.*above total loans"),
    ],
)
def test_bad_undivided_banks(folder, old, new, message):
    Path("banks.csv").write_text(CLEAN.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        calculate("XLR_CAR")


@pytest.mark.parametrize(
    ("gaps", "warning"),
    [
        ("bank,0-3m,3-12m\nA,1,n.a.\nB,1,n.a.\nC,1,n.a.", "cell C1: this column holds only text"),
        ("bank,0-3m,1-5y\nA,1,1\nB,1,1\nC,1,1", "no bucket ends at one year"),
        ("bank,0-3m,6-12m\nA,1,1\nB,1,1\nC,1,1", "cell C1: a bucket seems to be missing"),
    ],
)
def test_a_missing_bucket_is_pointed_out(folder, gaps, warning):
    Path("gaps.csv").write_text(gaps)
    assert warning in calculate("XLR_SHOCK_RATES", gaps="gaps.csv", change=0.01)["warnings"]


HEADER = "bank,capital,rwa,provisions,loans,npl\n"
PARTS, SUBTOTAL, OTHER = (
    "A,120,1000,80,900,100\nB,90,800,50,700,60\n",
    "Private,210,1800,130,1600,160\n",
    "C,50,400,20,300,20\n",
)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (HEADER + PARTS + SUBTOTAL + OTHER, '"Private" equals the sum'),
        (HEADER + OTHER + SUBTOTAL + PARTS, '"Private" equals the sum'),
        (HEADER + "A,120,1000,80,900,0.11", "an amount and not a ratio"),
        (HEADER + "A,120,1000,0.08,0.9,0.1", "loans are 0.0009 times"),
        (
            "bank;capital;rwa;provisions;loans;npl;code\nA;1.200;10.000;1.050;9.000;1.500;1.1",
            'cell G2 has "." as its decimal mark',
        ),
    ],
)
def test_doubtful_banks_are_pointed_out(folder, text, warning):
    Path("banks.csv").write_text(text)
    assert warning in calculate("XLR_CAR")["warnings"]


def test_a_remark_does_not_turn_thousands_into_decimals(folder):
    Path("banks.csv").write_text('bank,capital,rwa,provisions,loans,npl,remark\nA,"1,200",9000,80,900,100,"3,4"')
    with pytest.raises(InputError, match=r"cell B2.*may mean"):
        calculate("XLR_CAR")


def test_rates_that_undivided_npls_do_not_use_are_pointed_out(folder):
    Path("banks.csv").write_text(HEADER + PARTS)
    Path("rates.csv").write_text("class,rate\ndoubtful,0.75\n")
    assert "the rate for npl applies" in calculate("XLR_CAR", rates="rates.csv")["warnings"]


def test_a_group_cannot_pass_for_the_system(folder):
    edit("banks", "C,Small", "C,System")
    with pytest.raises(InputError, match=r"cell B4.*another name than the whole system's"):
        calculate("XLR_CAR", show="groups")


def test_half_a_table_of_rates_does_not_pass_for_none(folder):
    Path("rates.csv").write_text("rate\n0.01\n")
    with pytest.raises(InputError, match="only one column"):
        calculate("XLR_CAR", rates="rates.csv")


def test_an_ambiguous_number_is_refused(folder):
    Path("banks.csv").write_text("bank;capital;rwa;loans;npl;provisions\nA;120;1.500;900;40;30\n")
    with pytest.raises(InputError, match=r"cell C2.*may mean 1\.5 or 1500"):
        calculate("XLR_CAR")


def test_all_of_a_tables_problems_come_at_once(folder):
    edit("banks", "1500,120,", "1500,x,")
    edit("banks", ",10,17,", ",10,,")
    with pytest.raises(InputError) as error:
        calculate("XLR_CAR")
    assert re.findall(r"cell ([A-Z]\d)", str(error.value)) == ["D2", "L4"]


def test_a_fault_in_a_column_that_is_not_used_stops_nothing(folder):
    edit("banks", ",-20,", ",,")
    assert calculate("XLR_CAR")["capital"][-1] == 174
    with pytest.raises(InputError, match=r"cell M3.*blank"):
        calculate("XLR_SHOCK_FX", change=0.1)


def workbook(change=lambda book, sheet: None):
    """The banks from C3 on, on the second sheet."""
    with xlsxwriter.Workbook("book.xlsx") as book:
        book.add_worksheet("Cover").write("A1", "Returns")
        sheet = book.add_worksheet("My banks")
        sheet.write("A1", "Balance sheets")
        for number, row in enumerate(csv_rows(SYSTEM["banks"])):
            sheet.write_row(2 + number, 2, row)
        change(book, sheet)


@pytest.mark.parametrize("reference", ["My banks", "my BANKS!C3:T6", "'My banks'!$C:$T"])
def test_a_workbook_gives_the_result_of_the_csv_file(folder, reference):
    workbook()
    assert calculate("XLR_CAR", banks=f"book.xlsx#{reference}") == calculate("XLR_CAR")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda _, sheet: sheet.write_formula("F5", "=1/0", None, "#DIV/0!"), "the error #DIV/0!"),
        (lambda _, sheet: sheet.write_formula("F5", "=25*2", None, ""), "no stored result"),
        (lambda _, sheet: sheet.write_formula("F5", "=25*2"), "no stored result"),
        (lambda _, sheet: sheet.write_boolean("F5", True), "TRUE is not a number"),
        (
            lambda book, sheet: sheet.write("F5", date(2020, 1, 2), book.add_format({"num_format": 14})),
            "2020-01-02 is not",
        ),
    ],
)
def test_a_workbooks_bad_cell_keeps_its_address(folder, change, cause):
    workbook(change)
    with pytest.raises(InputError, match=f'book.xlsx#My banks!F5, column "capital", row "B": .*{cause}'):
        calculate("XLR_CAR", banks="book.xlsx#My banks!C3:T6")


def test_an_error_in_a_cell_that_may_be_blank_is_not_taken_for_a_blank(folder):
    book = openpyxl.Workbook()
    for row in csv.reader(SYSTEM["loans"].replace("A,Y,30,\n", "A,Y,30,#N/A\n").splitlines()):
        book.active.append(row)
    book.save("loans.xlsx")
    with pytest.raises(InputError, match=r"D3.*the error #N/A"):
        calculate("XLR_SHOCK_BORROWERS", loans="loans.xlsx")


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("book.xlsx", "name a sheet"),
        ("book.xlsx#My bank", 'did you mean "My banks"'),
        ("book.xlsx#My banks!C3:", "not a range"),
        ("book.xlsx#My banks!C4:T6", "no header row"),
        ("book.xlsx#Cover", "holds no table"),
        ("banks.csv#Banks", "not a workbook"),
        ("absent.xlsx#Banks", "absent.xlsx: cannot be read"),
        ("cut.xlsx#Banks", "damaged"),
    ],
)
def test_bad_references(folder, reference, message):
    workbook()
    Path("cut.xlsx").write_bytes(Path("book.xlsx").read_bytes()[:900])
    with pytest.raises(InputError, match=message):
        calculate("XLR_CAR", banks=reference)


def test_a_workbook_alone_stands_for_the_sheet_named_as_the_argument():
    assert calculate("XLR_CAR", banks=str(TEMPLATE)) == calculate("XLR_CAR", banks=f"{TEMPLATE}#Banks")


def test_a_workbook_of_a_later_format_is_refused(folder):
    workbook(lambda book, _: book.set_custom_property("xlrisk_format", "99"))
    with pytest.raises(InputError, match=r"format version 99.*install a newer"):
        calculate("XLR_CAR", banks="book.xlsx#My banks")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_is_read_back_exactly(value):
    assert readings(repr(value))["."] == value


@given(st.integers(-(10**14), 10**14), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]))
def test_grouped_numbers(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert readings(text) == {marks[1]: cents / 100}


@pytest.mark.parametrize(
    "text", ["", "-", ".", "%", "1,2,3", "1.2.3", "12 34", "1_000", "0x10", "inf", "--1", "(1", "e5"]
)
def test_text_that_is_no_number(text):
    assert not readings(text)


@pytest.mark.parametrize(
    "cell",
    ["2025-06-30", "2025-06", "2025M06", "2025Q2", "Q2 2025", "Jun 2025", "30-Jun-25", "30.06.25", "20250630", 45838.0],
)
def test_dates(cell):
    assert month_of(cell, "day first") == date(2025, 6, 1)


@pytest.mark.parametrize(
    ("headers", "gap"),
    [
        (["gap"], 1),
        (["≤3m", "4-12m", "non-interest bearing"], 3),
        (["1-30d", "31-90 days", "91-365d", "over 365d"], 7),
        (["< 3 months", "3 months to 1 year", "1-5 years", "5y+"], 3),
        (["overnight", "gap_3m", "gap_1y", "gap_2y"], 7),
        (["gap_0_6m", "gap_6_12m"], 3),
    ],
)
def test_time_buckets(headers, gap):
    assert read_gaps(Grid([["bank", *headers], ["A", *[1, 2, 4, 8][: len(headers)]]], "Gaps"), ["A"]) == [gap]
