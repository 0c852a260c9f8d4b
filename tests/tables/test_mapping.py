"""Returns read through a mapping: small ones of our own, and real ones as published."""

import csv
from pathlib import Path

import pytest
import xlsxwriter

from tests.support import calculate, csv_rows, edit, exactly, report_cells, xlrisk
from xlrisk.errors import InputError, collect_warnings
from xlrisk.tables.mapped import plain_table, read_input, with_mapping
from xlrisk.topics.banks.inputs.register import read_banks

RETURN = """\
Quarterly return
in thousands

Code,Account,Alfa,Beta,Large,Gama,All
,ASSETS
14,Gross loans,900000,400000,1300000,100000,1400000
1410,Arrears,40000,30000,70000,5000,75000
1499,(Provisions),-35000,-9000,-44000,(8000),-52000
,EQUITY
3,Equity,100000,50000,150000,30000,180000
28,Subordinated debt,20000,0,20000,0,20000
,Solvency ratio at 30/06,12.5,10,11.6,20,12.4
Source: the banks
"""
MAPPING = """\
field,label,scale,note
bank,Account,,
subtotal,Large,,
total,All,,
own funds,3,0.001,Tier 1
capital,subordinated  DEBT,0.001,Tier 2
car,Solvency ratio at *,0.01,
loans,14,0.001,
npl,Arrears,0.001,
provisions,1499,-0.001,
"""
CLEAN = "bank,capital,car,loans,npl,provisions\nAlfa,120,0.125,900,40,35\nBeta,50,0.1,400,30,9\nGama,30,0.2,100,5,8\n"
LONG = """\
Name,Period,Item,Country,Amount
Alfa,2024,Capital,Total,1
Alfa,2025,Capital,Total,120
Alfa,2025,Loans,DE,600
Alfa,2025,Loans,Total,900
Beta,2025,Loans,Total,400
Beta,2025,Capital,Total,50
"""
LONG_MAPPING = """\
field,label,where
bank,Name,Period=2025
capital,Amount,Item=Capital
loans,Amount,Item=Loans; Country=Total
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {
        "return": RETURN,
        "mapping": MAPPING,
        "clean": CLEAN,
        "long": LONG,
        "by_item": LONG_MAPPING,
    }.items():
        Path(f"{name}.csv").write_text(text)


def mapped(source, mapping, table="Banks"):
    with collect_warnings():
        return plain_table(table, read_input(Path(source), Path(mapping)))


def banks(source="return.csv", mapping="mapping.csv"):
    return read_banks(with_mapping(read_input(Path(source), Path(mapping)))["Banks"]())


def test_signs_scales_sums_and_subtotals(files):
    assert mapped("return.csv", "mapping.csv") == exactly([*csv_rows(CLEAN), ["Total", 200, 0.124, 1400, 75, 52]])
    Path("made.csv").write_text(xlrisk("map", "return.csv", "--mapping", "mapping.csv").stdout)
    assert calculate("XLR_CAR", banks="made.csv") == exactly(calculate("XLR_CAR", banks="clean.csv"))
    result = calculate("XLR_MAP", source="return.csv", mapping="mapping.csv")
    assert result["provisions"] == exactly([35, 9, 8, 52])


def test_next_quarters_return_loads_unchanged(files):
    """With a row more, the banks in another order, a new bank and another date."""
    rows = [
        line.split(",") for line in RETURN.replace("30/06", "30/09").replace(",EQUITY", ",EQUITY\n9,Other").splitlines()
    ]
    delta = iter(["Delta", "0", "0", "0", "0", "0", "8"])
    moved = [[*row[:2], next(delta), *row[:1:-1]] if len(row) > 2 else row for row in rows]
    Path("next.csv").write_text("".join(",".join(row) + "\n" for row in moved))
    now, later = mapped("return.csv", "mapping.csv"), mapped("next.csv", "mapping.csv")
    assert later == [now[0], ["Delta", 0, 0.08, 0, 0, 0], *now[:0:-1]]


def test_a_long_layout_with_totals_beside_their_parts(files):
    assert mapped("long.csv", "by_item.csv") == [["bank", "capital", "loans"], ["Alfa", 120, 900], ["Beta", 50, 400]]
    edit("by_item", "; Country=Total", "")
    with pytest.raises(
        InputError, match=r'"Alfa" has this field in both .*E4 and .*E5.*add a where such as Country=DE'
    ):
        mapped("long.csv", "by_item.csv")


def test_a_list_keeps_its_rows(files):
    Path("list.csv").write_text("Lender,Client,Limit\nAlfa,007,10\nAlfa,X,20\n")
    Path("m.csv").write_text(
        "table,field,label,scale\nLoans,bank,Lender,\nLoans,borrower,Client,\nLoans,exposure,Limit,2\n"
    )
    assert mapped("list.csv", "m.csv", "loans")[1:] == [["Alfa", "007", 20], ["Alfa", "X", 40]]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "mapping",
            "subtotal,Large,,\n",
            "",
            r'cell G10 \+ .*cell G11, field "capital".*has 200 and the other ones add up to 370',
        ),
        (
            "mapping",
            "1499,-0.001",
            "1499,0.001",
            'return.csv, line 8, cell C8, field "provisions", for "Alfa": -35 is not',
        ),
        ("mapping", "Arrears", "Arears", 'mapping.csv, line 9, cell B9: "Arears" is not a .*is it "Arrears"'),
        ("mapping", "loans,14,", "loans,14*,", r'"14\*" stands in .*A6, .*A7 and .*A8'),
        ("mapping", "capital,sub", "captial,sub", 'cell A6.*did you mean "capital"'),
        ("return", "Arrears,40000", "Arrears,40,000", "line 7.*more fields than the header"),
        ("return", ",EQUITY", ",EQUITY,Beta,Alfa", "cell C9.*in another order"),
        ("mapping", "scale", "scael", "cell C1.*a mapping has the columns"),
        ("mapping", "0.01,", "x,", 'cell C7.*"x" is not a number'),
        ("mapping", "npl,Arrears,0.001,\n", "npl,Arrears,0.001,\n" * 2, "cell B10.*also in row 9"),
        ("mapping", "bank,Account,,\n", "", 'needs a row "bank"'),
        ("return", "debt,20000,0,", "debt,20000,,", 'cell D11, field "capital", for "Beta": the cell is blank'),
        ("return", "debt,20000,0,", "debt,20000,n.a.,", 'cell D11.*"n.a." is not a number'),
        ("return", "12.5,10,", "12.5%,10,", "cell C12.*applied twice"),
        ("return", "Alfa,Beta", "Alfa,", "cell D10: there is no bank's name above"),
        ("return", "Alfa,Beta", "Alfa,ALFA", "has this field in both"),
    ],
)
def test_a_fault_is_named_where_it_is(files, file, old, new, message):
    edit(file, old, new)
    with pytest.raises(InputError, match=message), collect_warnings():
        banks()


def test_a_workbook_with_its_own_mapping_and_two_sources(files):
    def workbook(mapping):
        tables = {
            "Q2 return": RETURN,
            "Ratios": "Firm,Ratio\nGama,0.2\nalfa,0.125\nBanco Beta,0.1\n",
            "Mapping": mapping,
        }
        with xlsxwriter.Workbook("book.xlsx") as book:
            for name, text in tables.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(csv_rows(text)):
                    sheet.write_row(number, 0, row)
        return xlrisk("run", "book.xlsx", "--out", "mapped.xlsx")

    lines = [f"{line},Q? return".replace("?", "*") for line in MAPPING.splitlines()[1:] if not line.startswith("car")]
    mapping = "\n".join(["field,label,scale,note,sheet,to", *lines, "bank,Firm,,,Ratios", "car,Ratio,,,Ratios\n"])
    assert 'Ratios has no bank "Beta"; if it is "Banco Beta", add a row "rename"' in workbook(mapping).stderr
    assert workbook(mapping + "rename,Banco Beta,,,,Beta\n").returncode == 0
    assert xlrisk("run", "clean.csv", "--out", "clean.xlsx").returncode == 0
    assert report_cells("mapped.xlsx")["CAR by bank"] == exactly(report_cells("clean.xlsx")["CAR by bank"])


ECUADOR = """\
field,sheet,label,scale,to
bank,,CUENTA,,
subtotal,,BANCOS PRIVADOS *,,
subtotal,,BANCA MÚLTIPLE,,
total,,TOTAL BANCOS PRIVADOS,,
total_assets,BALANCE,1,,
capital,BALANCE,3,,
capital,BALANCE,5,,
capital,BALANCE,4,-1,
capital,BALANCE,28,,
loans,COMPOS CART,CARTERA BRUTA,,
npl,COMPOS CART,TOTAL CARTERA IMPRODUCTIVA *,,
provisions,BALANCE,1499,-1,
deposits,BALANCE,21,,
liquid_assets,BALANCE,11,,
"""


@pytest.mark.slow
def test_ecuadors_bulletin_goes_through_a_mapping_to_a_report(shared, tmp_path):
    """The bulletin has no capital ratio, so that comes from a second sheet, which spells the names otherwise."""
    bulletin, prepared = shared / "data/as_published/ecuador_boletin_2025-09.xlsx", shared / "data/ecuador/exercise"
    (tmp_path / "mapping.csv").write_text(ECUADOR, "utf-8")
    header, *rows, total = mapped(bulletin, tmp_path / "mapping.csv")
    assert (rows[0][:2], len(rows)) == (["BP GUAYAQUIL", 9253303.52699], 23)
    assert sum(row[1] for row in rows) == pytest.approx(73758364.53, abs=0.005) == total[1]
    fields, *known = csv_rows((prepared / "banks.csv").read_text("utf-8"))
    for row, expected in zip(rows, known, strict=True):
        assert row[1:] == pytest.approx([expected[fields.index(field)] for field in header[1:]], rel=1e-9)

    (tmp_path / "ratios.csv").write_bytes((prepared / "banks.csv").read_bytes())
    with (tmp_path / "mapping.csv").open("a", encoding="utf-8", newline="") as file:
        file.write("bank,ratios,bank,,\ncar,ratios,car,,\n")
        csv.writer(file).writerows(["rename", "", row[0], "", short[0]] for row, short in zip(rows, known, strict=True))
    assert xlrisk("run", bulletin, "--mapping", tmp_path, "--out", tmp_path / "a.xlsx").returncode == 0
    assert xlrisk("verify", tmp_path / "a.xlsx", bulletin, "--mapping", tmp_path).returncode == 0
    assert xlrisk("run", prepared / "banks.csv", "--out", tmp_path / "b.xlsx").returncode == 0
    ours, theirs = (report_cells(tmp_path / name)["CAR by bank"] for name in ("a.xlsx", "b.xlsx"))
    assert {short[0] for short in known} <= set(ours.values())
    assert ours == {at: cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-8) for at, cell in theirs.items()}


def test_perus_ratios(shared, tmp_path):
    mapping = tmp_path / "mapping.csv"
    mapping.write_text(
        "field,label,scale\nbank,,\ntotal,Total Banca *,\ncar,Ratio de Capital Global *,0.01\n"
        "npl_ratio,Créditos Atrasados (criterio SBS)* / Créditos Directos,0.01\n",
        "utf-8",
    )
    _, *rows, total = mapped(shared / "data/as_published/peru_B-2401-di2015.XLS", mapping)
    assert (rows[0], len(rows), total[0]) == (exactly(["B. Continental", 0.1354, 0.0217]), 17, "Total")


def test_the_ebas_long_files(shared, tmp_path):
    """They have no NPLs or provisions, which a scale of 0 sets to zero."""
    folder, mapping = shared / "data/eba", tmp_path / "mapping.csv"
    classes = ("Institutions", "Corporates", "Retail")
    mapping.write_text(
        "table,field,sheet,label,scale,where\n,bank,exposures*,Bank_name,,Country=Total\n"
        ",capital,exposures*,Total_Amount,,Exposure=Common tier1 equity capital\n"
        ",rwa,exposures*,Total_Amount,0.4,Exposure=Total assets\n"
        + "".join(f",{field},exposures*,Loan_Amount,0,Exposure=Retail\n" for field in ("npl", "provisions"))
        + "".join(f",loans,exposures*,Loan_Amount,,Exposure={name}\n" for name in classes)
        + "".join(f"Sectors,{name},exposures*,Loan_Amount,,Exposure={name}\n" for name in classes)
        + (
            "Actual,bank,stress*,Bank_name,,Scenario=actual\nActual,capital,stress*,own_funds,,\nActual,rwa,stress*,rwa,,\n"
        )
    )
    with (folder / "exposures_2020.csv").open(encoding="utf-8") as file:
        totals = [row for row in csv.DictReader(file) if row["Country"] == "Total" and row["Exposure"] in classes]
    _, *rows = mapped(folder, mapping)
    assert (len(rows), sum(row[5] for row in rows)) == (121, exactly(sum(float(row["Loan_Amount"]) for row in totals)))
    _, *actual = mapped(folder, mapping, "Actual")
    assert (len(actual), actual[0]) == (50, ["Raiffeisen Bank International AG", 14590.01851, 78841.1202])
    result = xlrisk("run", folder, "--mapping", mapping, "--out", tmp_path / "report.xlsx")
    assert result.returncode == 0, result.stderr
    assert {"20% loss on Retail", *(row[0] for row in rows)} <= set(
        report_cells(tmp_path / "report.xlsx")["CAR by bank"].values()
    )
