"""A mapping that drafts itself, and is not used until it is confirmed."""

import csv
from pathlib import Path

import openpyxl
import pytest

import xlrisk
from tests.runs.test_audit import command
from tests.support import csv_rows, exactly
from xlrisk.errors import InputError
from xlrisk.report.layout import lay_out
from xlrisk.runs import mapping_draft
from xlrisk.server.answers import Answers
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import as_sheets
from xlrisk.tables.mapped import plain_table, read_input

FIELDS = ["bank", "capital", "rwa", "loans", "npl", "provisions"]
FIGURES = [["Ash", 120, 960, 900, 40, 35], ["Elm", 50, 500, 400, 30, 9], ["Yew", 30, 150, 100, 5, 8]]
HEADERS = {
    "English": "Name of bank;Capital base;Total risk weighted exposures;"
    "Gross advances;Gross NPAs;Allowance for loan losses",
    "Spanish": "Entidad;Patrimonio efectivo;Activos ponderados por riesgo;"
    "Cartera bruta;Cartera en mora;Provisiones de cartera",
    "French": "Établissement;Fonds propres effectifs;Risques pondérés;"
    "Crédits bruts;Créances en souffrance;Dépréciations des créances",
    "Portuguese": "Instituição;Fundos próprios;Ativos ponderados pelo risco;"
    "Crédito bruto;Crédito vencido;Imparidade de crédito",
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def confirm(corrected=lambda rows: rows):
    """As an examiner does. Returns the mapping's rows."""
    with Path("mapping.csv").open(encoding="utf-8-sig", newline="") as file:
        drafted = list(csv.DictReader(file))
    rows = [row | {"confirmed": "yes"} for row in corrected(drafted)]
    with Path("mapping.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(drafted[0]))
        writer.writeheader()
        writer.writerows(rows)
    return rows


def made(source="return.csv"):
    return plain_table("Banks", read_input(Path(source), Path("mapping.csv")))


@pytest.mark.parametrize("layout", ["rows", "columns", "long"])
@pytest.mark.parametrize("language", HEADERS)
def test_a_return_in_any_language_and_layout(language, layout):
    name, *items = HEADERS[language].split(";")
    table = [[name, *items, "Staff"], *([*row[:5], -row[5], 7] for row in FIGURES)]
    if layout == "columns":
        table = [["Poste", *(row[0] for row in FIGURES)], *list(zip(*table, strict=True))[1:]]
    if layout == "long":
        lines = [(row[0], *pair) for row in table[1:] for pair in zip(items, row[1:], strict=False)]
        table = [
            ["Year", name, "Item", "Value"],
            *([2023, *each[:2], 1] for each in lines),
            *([2024, *each] for each in lines),
        ]
    Path("return.csv").write_text("Return 7\n\n" + "".join(";".join(map(str, row)) + "\n" for row in table), "utf-8")
    assert "    total 1,610" in command("draft", "return.csv")[1]
    with pytest.raises(InputError, match="this row is a guess"):
        made()
    confirm()
    assert made() == [FIELDS, *FIGURES]


def test_ratios_subtotals_and_what_was_not_found():
    text = "Cuenta,Ash,Elm,Bancos grandes,All listed banks\nPatrimonio técnico,120,50,170,170\n"
    text += "Índice de solvencia,12.5,10,11.6,11.6\n"
    Path("return.csv").write_text(text, "utf-8")
    assert any(
        line.startswith("No header was recognised for total_assets, loans")
        for line in command("draft", "return.csv")[1]
    )
    with pytest.raises(InputError, match="this file exists"):
        command("draft", "return.csv")
    confirm()
    assert made()[1:] == exactly([["Ash", 120, 0.125], ["Elm", 50, 0.1], ["Total", 170, 0.116]])
    Path("other.csv").write_text("Pankki,Omat varat\nAsh,1\nElm,2\n")
    with pytest.raises(InputError, match="No header was recognised as"):
        command("draft", "other.csv", "--out", "b.csv")


def test_units_are_aligned_and_a_small_account_of_the_same_name_is_passed_by():
    Path("in").mkdir()
    balance = "(en miles de pesos)\nCuenta,Ash,Elm\nActivo,900,500\nCartera,600,300\nDepósitos,2,1\n"
    Path("in/balance.csv").write_text(balance, "utf-8")
    Path("in/capital.csv").write_text("(en pesos)\nCuenta,Ash,Elm\nCapital regulatorio,90000,40000\n")
    command("draft", "in")
    confirm()
    assert made("in") == [["bank", "capital", "total_assets", "loans"], ["Ash", 90, 900, 600], ["Elm", 40, 500, 300]]


def test_the_drafted_sheet_is_a_mapping_once_it_is_renamed_and_confirmed():
    table = [HEADERS["French"].split(";"), *([row[0], *map(float, row[1:])] for row in FIGURES)]
    handlers = Answers().handlers
    assert handlers["/exercises/draft/sheets"]({"Juin": Grid([], "Juin")}) == [["Juin"]]
    assert "Mapping preview" in str(handlers["/exercises/draft/run"]({"Juin": Grid(table, "Juin")}))
    cells = lay_out(mapping_draft.report(as_sheets({"Juin": table})).sheets[0]).cells
    painted = [[cells.get((row, at), [None])[0] for at in range(8)] for row in range(max(cells)[0] + 1)]
    with pytest.raises(InputError, match="this row is a guess"):
        plain_table("Banks", as_sheets({"Juin": table, "Mapping": painted}))
    confirmed = [["yes" if cell == "no" else cell for cell in row] for row in painted]
    assert plain_table("Banks", as_sheets({"Juin": table, "Mapping": confirmed})) == [FIELDS, *FIGURES]


def test_a_label_that_could_pass_for_a_formula_stays_text():
    Path("return.csv").write_text("Cuenta,Ash,Elm\n- Capital regulatorio,120,50\n")
    command("draft", "return.csv")
    assert confirm()[1]["label"] == '="- Capital regulatorio"'
    assert made()[1:] == [["Ash", 120], ["Elm", 50]]


def test_a_draft_as_a_workbook():
    Path("return.csv").write_text("Banco,Patrimonio efectivo\nAsh,120\nElm,50\n")
    command("draft", "return.csv", "--out", "m.xlsx")
    book = openpyxl.load_workbook("m.xlsx")
    for cell in (cell for row in book["Mapping"].rows for cell in row if cell.value == "no"):
        cell.value = "yes"
    book.save("m.xlsx")
    assert csv_rows("\n".join(command("map", "return.csv", "--mapping", "m.xlsx")[1]))[1:] == [
        ["Ash", 120],
        ["Elm", 50],
    ]


def test_brazils_files_go_through_a_draft_to_the_published_ratios(shared):
    """The examiner keeps the commercial banks. The values are those of pandas on the columns of totals."""
    Path("in").mkdir()
    for file in (shared / "data/as_published").glob("brazil_*.csv"):
        Path("in", file.name).write_bytes(file.read_bytes())
    command("draft", "in")
    rows = confirm(lambda rows: [row | {"where": row["where"].replace("TCB=*", "TCB=b1")} for row in rows])
    report = xlrisk.run("in", mapping="mapping.csv")
    read = {name: report.value(f"xlr.data_read.fields_read.{name}.total") for name in ("capital", "rwa", "cet1")}
    assert (len(rows) <= 15, read["capital"], read["rwa"]) == (True, 715_798_201, 4_002_527_566)
    assert round(read["cet1"] / read["rwa"], 4) == 0.1311
    assert round(report.value("xlr.capital.reported.system_car"), 4) == 0.1788
    assert report.value("xlr.summary.subtitle").count("95 banks") == 1


def test_ukraines_workbook_goes_through_a_draft_to_a_report_without_rwa(shared):
    """The examiner deletes the loans, which are net, and the provisions, which are not only for loans."""
    book = shared / "data/as_published/ukraine_balance_sheets_2025-04.xlsx"
    command("draft", str(book))
    rows = confirm(lambda rows: [row for row in rows if row["field"] not in ("loans", "provisions")])
    report = xlrisk.run(book, mapping="mapping.csv")
    assert [row["field"] for row in rows] == ["bank", "equity", "total_assets", "deposits", "liquid_assets"]
    assert report.value("xlr.data_read.fields_read.total_assets.total") == pytest.approx(3_397_457_855.52, abs=0.005)
    assert report.value("xlr.summary.subtitle").count("60 banks") == 1
    assert any("rwa" in line for line in report.not_run)


@pytest.mark.parametrize(
    "header",
    ["Loans (net)", "Net loans and advances", "Cartera neta", "Crédits nets à la clientèle", "Crédito líquido"],
)
def test_net_loans_are_said_to_be_so_and_get_their_provisions_back(header):
    Path("return.csv").write_text(f"Bank,{header},Provisions\nB1,865,-35\nB2,391,-9\n", "utf-8")
    assert "says net" in " ".join(command("draft", "return.csv")[1])
    confirm()
    assert made() == [["bank", "loans", "provisions"], ["B1", 900, 35], ["B2", 400, 9]]


def test_a_gross_figure_comes_before_a_net_one_and_a_whole_before_its_part():
    header = "Bank,Loans (net),Loans (gross),NPLs (net),NPLs (gross),RWA (credit),RWA (total),Minimum CAR\n"
    Path("return.csv").write_text(header + "Ash,865,900,5,40,700,960,10.5\nElm,391,400,21,30,450,500,12\n")
    command("draft", "return.csv")
    confirm()
    assert made()[0] == ["bank", "rwa", "minimum", "loans", "npl"]
    assert made()[1:] == exactly([["Ash", 960, 0.105, 900, 40], ["Elm", 500, 0.12, 400, 30]])
