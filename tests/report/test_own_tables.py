"""Filling a user's workbook from the command line. XlsxWriter makes it, and openpyxl reads the copy."""

import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from tests.runs.test_audit import command
from tests.support import TEMPLATE, edit, exactly
from xlrisk.errors import InputError
from xlrisk.report import filling
from xlrisk.report.content import Column, Report, Row, Sheet, Table
from xlrisk.report.filling import Filled
from xlrisk.report.formats import Format
from xlrisk.report.marks import NOT_AVAILABLE, Mark
from xlrisk.report.matching import match_group
from xlrisk.report.names import Names
from xlrisk.report.own_workbook import OwnWorkbook
from xlrisk.tables.cells import Grid

SHEET = "Governor's table"
CAR = "xlr.capital.reported.system_car"


def own_workbook(marks, more=lambda sheet: None):
    with xlsxwriter.Workbook("mine.xlsx") as book:
        sheet, green = book.add_worksheet(SHEET), book.add_format({"num_format": "0.000%", "font_color": "#008000"})
        sheet.set_column("C:C", 20, green)
        sheet.write("B2", 0.99, green)
        sheet.write_formula("D2", "=B2*100", None, 99)
        sheet.write_row("A5", ["My title", "Small CAR", None, "System CAR"])
        sheet.write_column("A6", ["Adjusted for under-provisioning", None, "REPORTED"])
        sheet.write_row("B7", [1, 2, 3])
        sheet.write("F19", 0.99)
        sheet.insert_textbox("K1", "Draft")
        sheet.add_sparkline("H1", {"range": "B7:D7"})
        book.add_worksheet("Other").write("A1", "Kept")
        more(sheet)
        for name, cells in marks.items():
            book.define_name(name, f"='Governor''s table'!{cells}")


def fill(source="mine.xlsx", out="copy.xlsx"):
    assert command("fill", source, ".", "--out", out)[0] == 0
    return openpyxl.load_workbook(out)[SHEET]


def parts(path):
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


@pytest.mark.filterwarnings("ignore:Sparkline")
def test_cells_and_tables_are_filled_again_each_run_and_all_else_is_kept(folder):
    edit("banks", "B,Small", "B,=1+1")
    edit("banks", "C,Small", "C,=1+1")
    marks = {CAR: "$B$2", f"{CAR}.copy2": "$C$3", "xlr.capital.labelled": "$A$5:$D$8"}
    marks["xlr.liquidity.liquid_assets_to_deposits_day_by_day"] = "$C$11:$G$19"
    own_workbook(marks, lambda sheet: sheet.write("B5", "Large CAR"))
    before, sheet = parts("mine.xlsx"), fill()
    for cell in (sheet["B2"], sheet["C3"]):
        assert (cell.value, cell.number_format, cell.font.color.rgb) == (exactly(190 / 1700), "0.000%", "FF008000")
    assert [[cell.value for cell in row] for row in sheet["B6:D8"]] == exactly(
        [[110 / 990, None, 174 / 1684], [1, 2, 3], [0.12, None, 190 / 1700]]
    )
    assert [cell.value for cell in sheet["C11:G11"][0]] == ["Day", "System", "Large", "=1+1", None]
    assert (sheet["F11"].data_type, sheet["D12"].value, sheet["F19"].value) == ("s", exactly(510 / 1700), None)
    assert (sheet["D2"].value, openpyxl.load_workbook("copy.xlsx", data_only=True)[SHEET]["D2"].value) == (
        "=B2*100",
        None,
    )
    after = parts("copy.xlsx")
    assert (parts("mine.xlsx"), list(after)) == (before, list(before))
    assert [name for name in before if before[name] != after[name]] == ["xl/worksheets/sheet1.xml", "xl/workbook.xml"]
    assert b"<x14:sparkline>" in after["xl/worksheets/sheet1.xml"]
    edit("banks", "1500,120", "1500,150")
    assert fill("copy.xlsx", "next.xlsx")["B2"].value == exactly(220 / 1700)


@pytest.mark.filterwarnings("ignore:Sparkline")
def test_an_unknown_or_absent_result_is_an_error_and_takes_the_old_number_away(folder):
    Path("history.csv").unlink()
    marks = {CAR.replace("reported", "reportd"): "$B$2", "xlr.liquidity.z_score_index": "$E$18:$F$19"}
    marks |= {"xlr.distribution": "$J$30:$K$31", "xlr.capital.labelled": "$A$5:$D$8"}
    own_workbook(marks, lambda sheet: sheet.write_row("A8", ["Last year's test", 0.99]))
    with pytest.raises(InputError) as raised:
        fill()
    for words in (
        'the nearest is "reported"',
        "z_score_index",
        "make it reach to",
        "table!A8, in xlr.capital.labelled",
    ):
        assert words in str(raised.value)
    sheet = openpyxl.load_workbook("copy.xlsx")[SHEET]
    assert [sheet[at].value for at in ("B2", "E18", "F19", "J30", "B8")] == ["#N/A", "#N/A", None, "#N/A", "#N/A"]
    assert sheet["D6"].value == exactly(174 / 1684)


@pytest.mark.parametrize(
    ("marks", "more", "message"),
    [
        ({CAR: "$D$2"}, None, "D2 is marked, but holds a formula"),
        ({CAR: "$B$30"}, lambda sheet: sheet.merge_range("A30:B30", ""), "hidden in a merged cell"),
        ({CAR: "$B$30"}, lambda sheet: sheet.add_table("A30:B33"), "header of an Excel table"),
        ({CAR: "$B$2", "xlr.capital": "$A$1:$B$2"}, None, "overlaps"),
        ({CAR: "#REF!"}, None, "not one block of cells"),
        ({}, None, "has no marks"),
    ],
)
def test_marks_that_would_lose_something_write_nothing(folder, marks, more, message):
    own_workbook(marks, *filter(None, [more]))
    with pytest.raises(InputError, match=message):
        command("fill", "mine.xlsx", "banks.csv", "--out", "copy.xlsx")
    assert not Path("copy.xlsx").exists()


def test_the_workbook_is_never_overwritten_and_must_be_xlsx(folder):
    own_workbook({CAR: "$B$2"})
    with pytest.raises(InputError, match="replace its own input"):
        fill(out="mine.xlsx")
    with pytest.raises(InputError, match="only xlsx and xlsm"):
        fill("banks.csv")


def test_macros_and_the_ribbon_survive(tmp_path):
    before = parts(TEMPLATE)
    mark = b'<definedNames><definedName name="xlr.summary.title">Start!$Z$1</definedName>'
    with zipfile.ZipFile(tmp_path / "marked.xlsm", "w") as package:
        for name, content in before.items():
            package.writestr(name, content.replace(b"<definedNames>", mark))
    book = OwnWorkbook((tmp_path / "marked.xlsm").read_bytes(), "marked.xlsm")
    (tmp_path / "copy.xlsm").write_bytes(book.filled_with(Filled({"Start": {(0, 25): "Title"}})))
    after = parts(tmp_path / "copy.xlsm")
    assert all(after[name] == before[name] for name in ("xl/vbaProject.bin", "customUI/customUI14.xml"))
    assert openpyxl.load_workbook(tmp_path / "copy.xlsm", read_only=True)["Start"]["Z1"].value == "Title"


def test_the_list_has_each_name_once_with_its_value(folder):
    lines = [line.split(",", 1) for line in command("names", ".")[1]]
    assert len(dict(lines)) == len(lines) > 1000
    assert float(dict(lines)[CAR]) == exactly(190 / 1700)
    assert float(dict(lines)["xlr.liquidity.liquidity.initial_position_liquid_assets_to_deposits.large"]) == 0.4


def test_labels_that_would_share_a_name_have_none():
    rows = [Row([label, float(at)]) for at, label in enumerate(["A-B", "A B", "-5%", "5%", "< 8", "≥ 8"])]
    names = Names(Report("", [Sheet("S", "", "", [Table([Column("Bank"), Column("X", Format.COUNT)], rows)])]))
    assert names.tables["xlr.s"].rows == {"minus_5": 2, "5": 3, "below_8": 4, "from_8": 5}


@pytest.mark.filterwarnings("ignore:Sparkline")
@pytest.mark.parametrize(("name", "figure"), [("xlr.capital.labeled", None), (CAR, 1)])
def test_a_wrong_name_on_a_table_keeps_the_users_labels(folder, name, figure):
    own_workbook({name: "$A$5:$D$8"})
    with pytest.raises(InputError, match="show #N/A"):
        command("fill", "mine.xlsx", "banks.csv", "--out", "copy.xlsx")
    sheet = openpyxl.load_workbook("copy.xlsx")[SHEET]
    assert [sheet[at].value for at in ("A5", "D5", "A8", "B7")] == ["#N/A", "System CAR", "REPORTED", figure]


@pytest.mark.filterwarnings("ignore:Sparkline")
def test_a_labelled_range_that_starts_a_row_too_high_keeps_its_headers(folder):
    own_workbook({"xlr.capital.labelled": "$A$4:$D$8"})
    with pytest.raises(InputError, match="has no labels"):
        command("fill", "mine.xlsx", "banks.csv", "--out", "copy.xlsx")
    sheet = openpyxl.load_workbook("copy.xlsx")[SHEET]
    assert (sheet["D5"].value, sheet["D8"].value) == ("System CAR", "#N/A")


def table_of_ones_own(name, headers, labels):
    book = openpyxl.Workbook()
    book.active.title = "Mine"
    for row in (["Prueba", *headers], *([label] for label in labels)):
        book.active.append(row)
    area = f"Mine!$A$1:${chr(65 + len(headers))}${len(labels) + 1}"
    book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=area)
    book.save("mine.xlsx")


def figures_in(path):
    return [list(row[1:]) for row in openpyxl.load_workbook(path)["Mine"].iter_rows(min_row=2, values_only=True)]


def test_a_groups_name_in_ones_own_words_and_a_subheading_need_no_matching(folder):
    headers = ["System", "System (3 banks)", "Sistema", "Grandes"]
    table_of_ones_own("xlr.capital.labelled", headers, ["Before any shock", "Reported"])
    for _ in range(2):  # the second replaces the first copy
        assert command("fill", "mine.xlsx", "banks.csv", "--out", "copy.xlsx")[0] == 0
    assert figures_in("copy.xlsx") == exactly([[None] * 4, [190 / 1700] * 3 + [0.12]])
    told = {row[2]: row[4] for row in openpyxl.load_workbook("copy.xlsx")["Own labels"].values}
    assert (told["Sistema"], told["Before any shock"]) == ("System: CAR", "Left alone")


def test_a_table_and_its_labels_are_picked_once_from_lists(folder):
    def pick(path, choices):
        book = openpyxl.load_workbook(path)
        sheet = book["Own labels"]
        lists = {str(each.sqref): each.formula1 for each in sheet.data_validations.dataValidation}
        for _, part, label, choice in sheet.iter_rows(min_row=5, max_col=4):
            if wanted := choices.get(label.value or part.value):
                assert wanted in [cell.value for [cell] in sheet[lists[choice.coordinate]]]
                choice.value = wanted
        book["Mine"]["D2"] = "my remark"
        book.save(path)

    table_of_ones_own("xlr.table1", ["Sistema", "Los mayores", "Nota"], ["Reportado", "Ajustado"])
    with pytest.raises(InputError, match='no table is picked for it yet; its labels suit "Capital"'):
        command("fill", "mine.xlsx", "banks.csv", "--out", "first.xlsx")
    choices = {"Table": "Capital", "Ajustado": "Adjusted for under-provisioning", "Nota": "(leave alone)"}
    pick("first.xlsx", choices | {"Los mayores": "Large: CAR"})
    assert command("fill", "first.xlsx", "banks.csv", "--out", "second.xlsx")[0] == 0
    assert figures_in("second.xlsx") == exactly([[190 / 1700, 0.12, "my remark"], [174 / 1684, 110 / 990, None]])
    edit("banks", "1500,120", "1500,150")
    assert command("fill", "second.xlsx", "banks.csv", "--out", "third.xlsx")[0] == 0
    assert figures_in("third.xlsx")[0] == exactly([220 / 1700, 0.15, "my remark"])


def test_a_header_that_could_mean_several_figures_is_not_guessed():
    columns = [Column("Test"), *(Column(header, Format.COUNT, "System") for header in ("CAR", "Tier 1"))]
    table = Names(Report("", [Sheet("S", "", "", [Table(columns, [Row(["A", 1.0, 2.0])])])])).tables["xlr.s"]
    assert (match_group("System", "", table), match_group("System", "Tier 1 ratio", table)) == (None, 2)


def filled_from(table, rows):
    mark = Mark("xlr.s.labelled", Grid(rows, "Mine"), len(rows), len(rows[0]))
    found = filling.fill([mark], Names(Report("", [Sheet("S", "", "", [table])])))
    return ["#N/A" if value is NOT_AVAILABLE else value for value in found.cells["Mine"].values()]


def test_a_label_in_percent_does_not_get_an_amount():
    columns = [Column("Test"), Column("CAR", Format.PERCENT), Column("Need", Format.AMOUNT)]
    table = Table(columns, [Row(["Loss of 20%", 0.07, 500.0])])
    rows = [["", "CAR (%)", "Need (%)", "Need, %", "Need"], ["Loss of 20 %", None, None, None, None]]
    assert filled_from(table, rows) == [0.07, "#N/A", "#N/A", 500.0]


def test_a_repeated_label_does_not_get_one_figure_twice():
    table = Table([Column("Test"), Column("CAR", Format.PERCENT, "System")], [Row(["Reported", 0.1])])
    rows = [["", "System"], ["Last year", None], ["Reported", 0.3], ["This year", None], ["Reported", 0.3]]
    assert filled_from(table, rows) == ["#N/A"] * 2
    assert filled_from(table, [["", "System", "System"], ["Reported", None, None]]) == ["#N/A"] * 2


def test_a_subheading_does_not_reach_past_the_next_one():
    ours = [Row(["Before"], "heading"), Row(["Ratio", 0.2]), Row(["After"], "heading"), Row(["Ratio", 0.05])]
    table = Table([Column("Measure"), Column("System", Format.PERCENT)], ours)
    rows = [["", "System"], ["Before", None], ["Ratio", None], ["After", "(5 days)"], ["Ratio", None]]
    assert filled_from(table, rows) == [0.2, "#N/A", 0.05]
