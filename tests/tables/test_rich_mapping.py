"""What a mapping can reach: sub-headers, rows under parents, units, products, dates and other words."""

from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

import xlrisk
from tests.support import calculate, csv_rows, exactly
from tests.tables.test_layouts import HEADER, LAYOUTS, ROWS
from xlrisk.errors import InputError, collect_warnings
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import as_sheets, read_table
from xlrisk.tables.mapped import plain_table, read_input, with_mapping
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.banks.inputs.register import read_banks


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(source, mapping):
    Path("m.csv").write_text(mapping, "utf-8")
    if "\n" in source:
        Path("r.csv").write_text(source, "utf-8")
    return read_input(Path("r.csv" if "\n" in source else source), Path("m.csv"))


def made(source, mapping, table="Banks"):
    """The table's rows, and the warnings."""
    with collect_warnings() as warnings:
        return plain_table(table, opened(source, mapping))[1:], " ".join(warnings)


def rows(*arguments):
    found, warnings = made(*arguments)
    assert not warnings
    return found


PLAIN_LABELS = ("capital", "car", "loans", "npl", "provisions")
LABELS = {
    "units in headers": ("Capital", "CAR", "Loans", "NPLs", "Provisions"),
    "percent header over fractions": PLAIN_LABELS,
    "footnote marks": ("Own funds", "Total capital ratio", "Gross loans", "NPLs*", "Loan loss provisions"),
    "header merged over two rows": ("Capital", "CAR", "Loans > Gross", "Loans Non-performing", "Provisions"),
    "groups above the header": ("Capital", "CAR", "Loans", "NPL", "Provisions"),
    **dict.fromkeys(
        ("units row", "units row with percent", "header on each page", "notes that run on", "subtotals", "total first"),
        PLAIN_LABELS,
    ),
    **dict.fromkeys(("average", "row of column numbers", "sections and short notes", "banks in columns"), PLAIN_LABELS),
}


@pytest.mark.parametrize("layout", LABELS)
def test_a_mapped_table_gets_what_a_plain_one_does(layout):
    mapping = "field,label\nbank,bank\n" + "".join(map("{},{}\n".format, PLAIN_LABELS, LABELS[layout]))
    with collect_warnings() as warnings:
        banks = read_banks(with_mapping(opened(LAYOUTS[layout], mapping))["Banks"]())
    assert (list(banks.names), warnings) == (["NA", "007", "Total Bank"], [])
    assert [*banks.capital, *banks.rwa, *banks.provisions] == exactly([120, 50, 30, 960, 500, 150, 35, 9, 8])


THREE_ROWS = """\
Firm,Kind,Funds,,,,Risks,,Loans,Abroad,
,,Core,,Extra,Funds,Credit,Any,,Loans,Deposits
,,Shares,Hybrids,,,,,,,
Ash,bank,70,10,20,100,600,800,500,50,5
Elm,bank,30,0,5,35,200,250,150,15,6
Yew,broker,1,0,0,1,2,3,0,0,0
"""


@pytest.mark.parametrize(
    ("label", "values"),
    [
        ("Hybrids", [10, 0]),
        ("Funds > Core > Shares", [70, 30]),
        ("Funds > Shares", [70, 30]),
        ("Risks Any", [800, 250]),
        ("Risks > A*", [800, 250]),
        ("Funds", [100, 35]),
        ("Loans", [500, 150]),
        ("Abroad > Loans", [50, 15]),
    ],
)
def test_a_sub_header(label, values):
    assert [row[1] for row in rows(THREE_ROWS, f"field,label,where\nbank,Firm,Kind=bank\nx,{label},\n")] == values


@pytest.mark.parametrize("label", ["Risks", "Core"])
def test_a_title_over_several_columns_is_refused(label):
    with pytest.raises(InputError, match=r'fits 2 columns.*name one of "(Credit" and "Any|Shares" and "Hybrids)"'):
        rows(THREE_ROWS, f"field,label,where\nbank,Firm,Kind=bank\nx,{label},\n")


@pytest.mark.parametrize(
    "header",
    [
        "Firm,Funds,Funds,Risks\n,Core,All in,Any\n",
        "Firm,Funds,Funds,Risks\nFirm,Core,All in,Any\n",
        ",Funds,,Risks\nFirm,Core,All in,Any\n",
    ],
)
def test_other_ways_to_save_a_header_of_two_rows(header):
    source = f"{header}Ash,1,7,40\nElm,2,9,60\n"
    assert rows(source, "field,label\nbank,Firm\nx,Funds > All in\n") == [["Ash", 7], ["Elm", 9]]
    with pytest.raises(InputError, match="fits 2 columns"):
        rows(source, "field,label\nbank,Firm\nx,Funds\n")


NESTED = "Line,Ash,Elm\nLending,90,50\nLocal,70,45\nForeign,20,5\nFunding,110,80\nLocal,80,60\nForeign,30,20\n"


def test_a_row_under_its_parent():
    mapping = "field,label,where\nbank,Line,\nx,Lending > Foreign,\ny,Funding > Foreign,\nz,Foreign,Line=Lending\n"
    assert rows(NESTED, mapping) == [["Ash", 20, 30, 20], ["Elm", 5, 20, 5]]
    with pytest.raises(InputError, match='as in "Lending > Foreign"'):
        rows(NESTED, "field,label\nbank,Line\nx,Foreign\n")
    titled = "Line,Ash,Elm\nBY SECTOR\nFarms,1,2\nOthers,3,4\nBY TERM\nShort,5,6\nOthers,7,8\n"
    assert rows(titled, "field,label\nbank,Line\nx,By term > Others\n") == [["Ash", 7], ["Elm", 8]]


@pytest.mark.parametrize("gone", ["Foreign,20,5\n", "Local,70,45\nForeign,20,5\n"])
def test_the_next_parents_row_does_not_stand_in_for_a_missing_one(gone):
    with pytest.raises(InputError, match=r'is not a header or a row|is a part of "Funding"'):
        rows(NESTED.replace(gone, ""), "field,label\nbank,Line\nx,Lending > Foreign\n")


def test_banks_with_several_columns_each():
    source = "Line,Ash,,,Elm,,\n,Local,FX,Both,Local,FX,Both\nLending,7,2,9,4,1,5\n"
    mapping = "field,label,where\nbank,Line,\nloans,Lending,column=Both\nfx_loans,Lending,column=FX\n"
    assert rows(source, mapping) == [["Ash", 9, 2], ["Elm", 5, 1]]
    with pytest.raises(InputError, match="such as column=Local"):
        rows(source, "field,label\nbank,Line\nloans,Lending\n")


def test_names_under_a_blank_header_and_a_total_beside_them():
    assert rows(",Funds,Risks\nAsh,7,40\nElm,9,60\n", "field,label\nbank,\ncapital,Funds\n") == [["Ash", 7], ["Elm", 9]]
    source = "No,Firm,Funds\n1,Ash,7\n2,Elm,9\nTogether,,16\n"
    assert rows(source, "field,label\nbank,Firm\ntotal,Together\ncapital,Funds\n")[-1] == ["Total", 16]


def test_products_and_quotients():
    source = "Firm,Lending,Bad (%),Cover,Funds\nAsh,2000,5,1.2,300\nElm,1000,2.5,0.8,100\n"
    mapping = "field,label,scale,times,over\nbank,Firm\nloans,Lending,0.001\nnpl,Bad,,loans\n"
    mapping += "provisions,Lending,,Bad\nx,Funds,,,Lending\n"
    assert rows(source, mapping) == exactly([["Ash", 2, 0.1, 100, 0.15], ["Elm", 1, 0.025, 25, 0.1]])
    with pytest.raises(InputError, match="count twice"):
        rows(source, "field,label,scale,times\nbank,Firm\nnpl,Lending,0.01,Bad\n")
    with pytest.raises(InputError, match=r"cell B3.*nothing can be divided"):
        rows(source.replace("1000", "0"), mapping)


def test_units_are_compared_after_their_scales():
    source = "Firm,Funds (USD m),Lending (USD thousand)\nAsh,7,40000\n"
    with pytest.raises(InputError, match='"USD thousand", but that of "capital" is "USD m"'):
        rows(source, "field,label\nbank,Firm\ncapital,Funds\nloans,Lending\n")
    with pytest.raises(InputError, match="would mix amounts"):
        rows(source, "field,label\nbank,Firm\ncapital,Funds\ncapital,Lending\n")
    assert rows(source, "field,label,scale\nbank,Firm\ncapital,Funds\nloans,Lending,0.001\n") == [["Ash", 7, 40]]
    in_percent = "( En porcentaje )\nItem,Ash,Elm\nSolvencia,12.5,14\n"
    for scale in ("", "0.01"):
        assert rows(in_percent, f"field,label,scale\nbank,Item\ncar,Solvencia,{scale}\n") == exactly(
            [["Ash", 0.125], ["Elm", 0.14]]
        )


PANEL = [["Ash", "2023", 4, 1], ["Ash", "2024", 5, 2], ["Elm", "2023", 6, 3], ["Elm", "2024", 7, 8]]


@pytest.mark.parametrize(
    ("source", "rules"),
    [
        (
            "When,Who,What,Value\n2024,Ash,Bad,5\n2023,Ash,Bad,4\n2023,Elm,Bad,6\n2024,Elm,Bad,7\n"
            "2023,Ash,Gain,1\n2024,Ash,Gain,2\n2024,Elm,Gain,8\n2023,Elm,Gain,3\n",
            "bank,Who;date,When;x,Value,What=Bad;y,Value,What=Gain",
        ),
        ("Who,What,2023,2024\nAsh,Bad,4,5\nAsh,Gain,1,2\nElm,Bad,6,7\nElm,Gain,3,8\n", "bank,Who;date,;x,Bad;y,Gain"),
        ("Who,What,2023,2024\nAsh,Bad,4,5\n,Gain,1,2\nElm,Bad,6,7\n,Gain,3,8\n", "bank,Who;date,;x,Bad;y,Gain"),
        ("Who,Bad,,Gain,\n,2023,2024,2023,2024\nAsh,4,5,1,2\nElm,6,7,3,8\n", "bank,Who;date,;x,Bad;y,Gain"),
        ("Who,2023,,2024,\n,Bad,Gain,Bad,Gain\nAsh,4,1,5,2\nElm,6,3,7,8\n", "bank,Who;date,;x,Bad;y,Gain"),
        (
            "When,What,Ash,Elm\n2023,Bad,4,6\n2023,Gain,1,3\n2024,Bad,5,7\n2024,Gain,2,8\n",
            "bank,What;date,When;x,Bad;y,Gain",
        ),
    ],
)
def test_every_layout_of_a_panel(source, rules):
    mapping = "table,field,label,where\n" + "".join(f"Panel,{rule}\n" for rule in rules.split(";"))
    assert rows(source, mapping, "Panel") == PANEL


def test_a_year_that_is_merged_down_over_its_banks():
    source = "Year,Firm,Funds\n2024,Ash,5\n,Elm,7\n,Total,12\n2023,Ash,4\n,Elm,6\n2023,Total,10\n"
    assert rows(source, "field,label,where\nbank,Firm,Year=2023\ncapital,Funds\n")[:2] == [["Ash", 4], ["Elm", 6]]


def test_macro_series_need_no_bank():
    wide = "Country,Series Name,Code,2022 [YR2022],2023 [YR2023]\nA,Growth,G,2.5,-1\nA,Prices,P,7,..\nB,Growth,G,9,9\n"
    mapping = "table,field,label,where\nBanks,bank,Firm\nMacro,date,Series Name,Country=A\nMacro,gdp,Growth\n"
    assert rows(wide, mapping, "Macro") == [["2022", 2.5], ["2023", -1]]
    tall = "table,field,label\nMacro,date,When\nMacro,gdp,Growth\n"
    assert rows("When,Growth\n2022,2.5\n2023,-1\n", tall, "Macro") == [["2022", 2.5], ["2023", -1]]
    Path("wide.csv").write_text("Series,2022,2023\ngdp,2.5,-1\n")
    Path("panel.csv").write_text("bank,date,x\nAsh,2022,1\nAsh,2023,2\n")
    assert read_panel(read_table("panel.csv"), read_table("wide.csv")).panel.variable("gdp").tolist() == [[2.5, -1]]


@pytest.mark.parametrize("dates", [("2023.09", "2023.1", "2023.11"), (2023.09, 2023.1, 2023.11)])
def test_a_month_that_has_lost_its_zero(dates):
    grid = Grid([["bank", "date", "x"], *(["Ash", day, 1.0] for day in dates)], "Panel")
    assert list(read_panel(grid).panel.periods) == ["2023-09", "2023-10", "2023-11"]


def month(name, title, table):
    Path("in").mkdir(exist_ok=True)
    with xlsxwriter.Workbook(f"in/{name}.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet("Ratios")
        for number, row in enumerate([title, [], *csv_rows(table)]):
            sheet.write_row(number, 0, row)


@pytest.mark.parametrize(
    ("label", "titles"),
    [
        ("As at", (["As at", date(2024, 2, 29)], ["As at", date(2024, 1, 31)])),
        ("Saldos al", (["Saldos al 29 de febrero de 2024"], ["Saldos al 31 de enero de 2024"])),
        ("", (["Situation au 29 février 2024"], ["January 31, 2024"])),
        ("", (["Ratios"], ["Ratios"])),
    ],
)
def test_a_folder_of_monthly_workbooks(label, titles):
    month("a 2024-02-29", titles[0], "Item,Elm,Ash,Yew\nBad,3,5,9\n")
    month("b 2024-01-31", titles[1], "Item,Ash,Elm\nBad,4,2\n")
    mapping = f"table,sheet,field,label\nPanel,*,bank,Item\nPanel,*,date,{label}\nPanel,Ratios,x,Bad\n"
    assert rows("in", mapping, "Panel") == [
        ["Elm", "2024-01-31", 2],
        ["Elm", "2024-02-29", 3],
        ["Ash", "2024-01-31", 4],
        ["Ash", "2024-02-29", 5],
        ["Yew", "2024-02-29", 9],
    ]


def test_no_month_is_lost_or_doubled_unseen():
    mapping = "table,sheet,field,label\nPanel,*,bank,Item\nPanel,*,date,\nPanel,*,x,Bad\n"
    month("a", ["March 2024"], "Item,Ash,Elm Bank\nBad,4,2\n")
    month("b", ["April 2024"], "Item,Ash,Elm Banks\nBad,4,2\n")
    month("c", ["May 2024"], "Line,Ash,Elm Bank\nBad,4,2\n")
    warnings = made("in", mapping, "Panel")[1]
    assert 'c.xlsx#Ratios has no header "Item"' in warnings
    assert '"Elm Bank" and "Elm Banks" share no date' in warnings
    month("c", ["April 2024"], "Item,Ash,Elm Bank\nBad,4,2\n")
    with pytest.raises(InputError, match=r"b.xlsx#Ratios!B4 and c.xlsx#Ratios!B4, which have one date"):
        made("in", mapping, "Panel")


def test_a_report_in_the_folder_is_no_month():
    month("dec", ["December 2024"], HEADER + ROWS)
    Path("banks.csv").write_text(HEADER + ROWS)
    xlrisk.run("banks.csv").save("in/report.xlsx")
    assert len(rows("in", "table,sheet,field,label\nPanel,*,bank,bank\nPanel,*,date,\nPanel,*,x,npl\n", "Panel")) == 3


def test_units_in_the_titles_of_two_sheets_are_compared():
    month("a", ["(en miles de bolivianos)"], "Item,Ash,Elm\nPatrimonio,7,9\n")
    month("b", ["(en bolivianos)"], "Item,Ash,Elm\nCartera,40000,60000\n")
    mapping = "sheet,field,label,scale\n,bank,Item\na,equity,Patrimonio\nb,loans,Cartera,{}\n"
    with pytest.raises(InputError, match='"en bolivianos", but that of "equity" is "en miles de bolivianos"'):
        made("in", mapping.format(""))
    assert rows("in", mapping.format(0.001)) == [["Ash", 7, 40], ["Elm", 9, 60]]


def test_a_footnote_over_several_lines_is_no_open_quotation():
    source = 'Firm,Funds,a,b\nAsh,7,,\nElm,9,,\n"* Merged on June 1, 2019, with\nYew",,,\n'
    assert rows(source, "field,label\nbank,Firm\ncapital,Funds\n") == [["Ash", 7], ["Elm", 9]]


def test_a_where_finds_a_date_that_an_open_workbook_hands_over_as_a_number():
    table = [["When", "Firm", "Funds"], [45473.0, "Ash", 6.0], [45657.0, "Ash", 7.0]]
    mapping = [["field", "label", "where"], ["bank", "Firm", "When=2024-12-31"], ["capital", "Funds"]]
    assert plain_table("Banks", as_sheets({"Return": table, "Mapping": mapping}))[1:] == [["Ash", 7]]


def test_a_report_does_not_replace_a_workbook_of_the_folder():
    month("dec", ["Return"], HEADER + ROWS)
    Path("m.csv").write_text("field,label\nbank,bank\n" + "".join(f"{name},{name}\n" for name in PLAIN_LABELS))
    with pytest.raises(InputError, match="would replace its own input"):
        xlrisk.run("in", mapping="m.csv").save("in/dec.xlsx")


def test_values_are_translated():
    Path("in").mkdir()
    Path("in/stock.csv").write_text("Banco,Sana,Dudosa\nAsh,90,-\n")
    Path("in/list.csv").write_text("Banco,Deudor,Clase\nAsh,5,Sana\nAsh,Dos,Dudosa\nAsh,Tres,5\n")
    mapping = (
        "table,sheet,field,label,to,where\n,,bank,Banco\n,stock,performing,Sana\n,stock,doubtful,Dudosa\n,,rename,-,0\n"
        "Loans,list,borrower,Deudor\nLoans,list,class,Clase\n,,rename,5,loss,field=class\n"
    )
    assert rows("in", mapping) == [["Ash", 90, 0]]
    assert [row[1:] for row in rows("in", mapping, "Loans")] == [
        ["5", "performing"],
        ["Dos", "doubtful"],
        ["Tres", "loss"],
    ]


@pytest.mark.parametrize("title", ["Cooperatives", "Class A", "Bancos privados", "Banks owned by foreign groups"])
def test_titles_of_sections_and_a_total_beside_the_names(title):
    first, *others = (f"{number},{line}\n" for number, line in enumerate(ROWS.splitlines(), start=1))
    Path("banks.csv").write_text(
        f"No,{HEADER},State banks\n{first},{title},,\n{''.join(others)}TOTAL,,200,,1400,75,52\n"
    )
    result = calculate("XLR_CAR")
    assert (result["bank"], result["warnings"]) == (["NA", "007", "Total Bank", "System"], "")
    Path("banks.csv").write_text(Path("banks.csv").read_text().replace(",200,", ",290,"))
    with pytest.raises(InputError, match="read as a total"):
        calculate("XLR_CAR")


def test_a_bank_without_figures_is_not_passed_over_unseen():
    first, *others = ROWS.splitlines(keepends=True)
    for text in (f"{first}Yew\n", f"State banks\n{first}Yew Bank\n"):
        Path("banks.csv").write_text(HEADER + text + "".join(others))
        with pytest.raises(InputError, match=r"Yew.*blank"):
            calculate("XLR_CAR")
    Path("banks.csv").write_text(f"{HEADER}Julkiset\n{first}Yksityiset\n{''.join(others)}")
    assert '"Yksityiset" has no figures, and is taken for the title' in calculate("XLR_CAR")["warnings"]


@pytest.mark.parametrize(
    "top",
    [
        "Bank,Capital,RWA\n(1),(2),(3)\n{},{},{}",
        "No,Bank,Capital,RWA\nA,B,1,2\n7,{},{},{}",
        "Bank,T1,T2,Capital,RWA\n1,2,3,4=2+3,5\n{},80,10,{},{}",
        "Bank,T1,T2,Capital,RWA\n,(1),(2),(3) = (1) + (2),(4)\n{},80,10,{},{}",
        "Bank,T1,T2,Capital,RWA\n1,2,3,4 (2+3),5\n{},80,10,{},{}",
    ],
)
def test_the_numbers_of_columns_in_brackets_or_with_a_formula_are_no_bank(top):
    mapping = "field,label\nbank,Bank\ncapital,Capital\nrwa,RWA\n"
    assert rows(top.format("Ash", 90, 1000) + "\n", mapping) == [["Ash", 90, 1000]]
    assert list(read_banks(read_table("r.csv")).names) == ["Ash"]


@pytest.mark.parametrize(
    ("small", "large"),
    [("Tsd. EUR", "Mio. EUR"), ("miles de S/", "millones de S/"), ("тыс. руб.", "млн руб."), ("Rp juta", "Rp miliar")],  # noqa: RUF001
)
def test_units_that_differ_are_refused_in_other_languages_too(small, large):
    source = f"Bank,Own ({small}),Risks ({large})\nAsh,90000,1000\nElm,50000,500\n"
    with pytest.raises(InputError, match="give one of them a scale"):
        made(source, "field,label\nbank,Bank\ncapital,Own\nrwa,Risks\n")
    assert rows(source, "field,label,scale\nbank,Bank\ncapital,Own,0.001\nrwa,Risks\n")[0] == ["Ash", 90, 1000]


def test_a_product_may_be_multiplied_again_but_not_in_a_circle():
    source = "Bank,Lending,Bad (%),Cover (%)\nAsh,900,5,120\nElm,500,4,50\n"
    mapping = "field,label,times\nbank,Bank\nprovisions,Cover,npl\nnpl,Bad,loans\nloans,Lending"
    assert rows(source, mapping) == exactly([["Ash", 54, 45, 900], ["Elm", 10, 20, 500]])
    scaled = "field,label,times,scale\nbank,Bank\nprovisions,Cover,npl,0.01\nnpl,Bad,Lending\n"
    assert rows(source.replace("Cover (%)", "Cover"), scaled)[0] == exactly(["Ash", 54, 45])
    with pytest.raises(InputError, match="each worked out from the other"):
        made(source, f"{mapping},provisions")
