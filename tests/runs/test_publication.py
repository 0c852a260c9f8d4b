"""The publication switch. Files are searched as raw bytes and read by openpyxl, not by xlrisk's own check."""

import ast
import io
import re
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.support import ROOT, report_cells
from xlrisk.errors import InputError
from xlrisk.report.content import Column, Paragraph, Report, Row, Sheet, Table
from xlrisk.report.disclosure import admitted
from xlrisk.report.formats import Format
from xlrisk.report.names import Names
from xlrisk.report.public import Figure, Own, Public, PublicText, Sum, private
from xlrisk.report.rewording import reworded
from xlrisk.report.secrets import NO_NAME, Secrets
from xlrisk.report.word import to_docx
from xlrisk.report.xlsx import to_xlsx
from xlrisk.runs import audit
from xlrisk.runs.audit import Options
from xlrisk.runs.outputs import write_report
from xlrisk.runs.publication import WITHHELD, in_own_words, public_version, secrets_of
from xlrisk.runs.verification import verify
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import read_sheets
from xlrisk.topics.assessment import example
from xlrisk.topics.banks.example import NAMES
from xlrisk.topics.stress_test import example as stress_example

EVERYDAY = ("Capital", "Credit", "Standard", "First", "Tax", "Equity", "Delta", "Exchange", "Mutual", "Real", "Yes")
PUBLIC = Options(publication=True)
STEMS = [name.split()[0] for name in NAMES]


def as_sheets(tables):
    return {name: partial(Grid, rows, f"Alder Bank's file.xlsx#{name}") for name, rows in tables.items()}


def names_in(content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = {part: part.encode() + package.read(part) for part in package.namelist()}
    pattern = re.compile(rf"(?<![a-z])({'|'.join(STEMS)})(?![a-z])".encode(), re.IGNORECASE)
    return {part: found for part, data in parts.items() if (found := set(pattern.findall(data)))}


def figures(report):
    tables = (block for sheet in report.sheets for block in sheet.blocks if isinstance(block, Table))
    return {value for table in tables for row in table.rows for value in row.values if isinstance(value, float)}


def assume(tables, sheet, **values):
    for row in tables[sheet]:
        row[1] = values.get(row[0], row[1])


@pytest.fixture(scope="module")
def assessment():
    """Every method, with banks' names wherever a user can type one. Gives the confidential and the public version."""
    tables = example.tables()
    assume(tables, "Assumptions", title="After ALDER BANK", first_failures="Elm Bank; Fir Bank", bootstrap_paths=100)
    assume(tables, "Market assumptions", paths=1000, exclude="Hazel Bank")
    assume(tables, "Frailty assumptions", paths=2000)
    assume(tables, "Cascade assumptions", paths=1000)
    tables["Sectors"][0][3] = "Birch_Bank clients"
    tables["Scenarios"].append(["Cedar collapses", "contagion", 0.5, "Cedar Bank"])
    adverse = tables["Macro scenarios"][-1][0]
    for row in tables["Macro scenarios"]:
        row[0] = "Run on Maple Bank" if row[0] == adverse else row[0]
    tables["Crises"] = [["episode", "start", "end"], ["Dogwood rescue", "2024-01-01", "2024-06-30"]]
    for name in ("Market caps", "CDS", "Prices", "Physical PD"):
        if name in tables:
            tables[name] = [tables[name][0], *tables[name][1:][len(tables[name]) // 3 :]]
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(audit, "public_version", lambda report: seen.append(report) or public_version(report))
        made = audit.audited("assessment", as_sheets(tables), PUBLIC)
    return seen[0], made


@pytest.mark.parametrize("write", [to_xlsx, to_docx])
def test_no_part_of_a_publication_file_has_a_banks_name(assessment, write):
    full, made = assessment
    content = write(made.report)
    assert names_in(content) == {}
    stock = partial(write, in_own_words(made.report))
    made.secrets.check(content, stock)
    kept = {sheet.name for sheet in made.report.sheets}
    assert kept > {"Summary", "Capital", "Macro results", "Premium", "Frailty summary", "Cascade summary", "Audit"}
    leaking = write(replace(full, sheets=[sheet for sheet in full.sheets if sheet.name in ("Macro results", "Audit")]))
    assert "docProps/core.xml" in names_in(leaking)
    assert write is to_docx or "xl/charts/chart1.xml" in names_in(leaking)
    with pytest.raises(InputError, match="Nothing was written"):
        made.secrets.check(leaking, stock)


def test_no_figure_from_a_banks_row_or_column_is_published(assessment):
    full, _ = assessment
    own, shown = set(), figures(public_version(full))  # before rounding, which would hide a match
    for table in (block for sheet in full.sheets for block in sheet.blocks if isinstance(block, Table)):
        columns = [at for at, column in enumerate(table.columns) if column.header in NAMES]
        for row in table.rows:
            is_banks = row.values[0] in NAMES
            own.update(row.values if is_banks else (row.values[at] for at in columns if at < len(row.values)))
    own = {value for value in own if isinstance(value, float) and value == value and round(value, 4) != value}
    assert len(own) > 2000
    assert shown & own == set()
    assert len(shown) > 1000
    assert {value for value in shown if value == value} <= figures(full)


@pytest.mark.parametrize("write", [to_xlsx, partial(to_docx, is_public=True)])
def test_cells_and_charts_hold_no_more_digits_than_they_show(assessment, write):
    """In Word the cells are those of the charts' own workbooks."""
    report = assessment[1].report
    content = write(replace(report, sheets=report.sheets[:14]))
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = {part: package.read(part) for part in package.namelist()}
    books = [data for part, data in parts.items() if part.endswith(".xlsx")] or [content]
    held = set()
    for book in map(openpyxl.load_workbook, map(io.BytesIO, books)):
        assert not book.defined_names
        for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row):
            if isinstance(cell.value, float):
                decimals = cell.number_format.partition(".")[2].count("0") + 2 * ("%" in cell.number_format)
                assert cell.value == pytest.approx(round(cell.value, decimals), abs=1e-12), cell.number_format
                held.add(round(cell.value, 9))
    charts = b"".join(data for part, data in parts.items() if re.search(r"charts/chart\d+.xml$", part))
    cached = {round(float(each), 9) for each in re.findall(rb"<c:v>(-?\d+\.\d+(?:e-\d+)?)</c:v>", charts)}
    assert len(cached) > 50
    assert {each for each in cached if each % 1} <= held


def test_no_tier_1_ratio_stands_in_for_a_withheld_car(assessment):
    """Both fall by the same loss."""
    table = next(sheet for sheet in assessment[1].report.sheets if sheet.name == "Capital").blocks[0]
    cars = [at for at, column in enumerate(table.columns) if column.header == "CAR"]
    pairs = [row.values[at : at + 2] for row in table.rows if row.kind == "plain" for at in cars]
    assert {tier1 for car, tier1 in pairs if car == WITHHELD} == {WITHHELD}


def test_the_reports_own_wording_would_outlast_banks_with_everyday_names(assessment):
    """credit_growth is a column of the input, and the audit sheet's last columns quote the assumptions."""
    report, secrets, lost = assessment[1].report, Secrets(EVERYDAY), set()
    results = replace(report, sheets=report.sheets[2:-1])
    reworded(
        results, lambda text: (NO_NAME not in text and NO_NAME in secrets.cleaned(text) and lost.add(text)) or text
    )
    assert [text for text in lost if "credit_growth" not in text] == []


def published(tmp_path, groups, capital=None, names=None, **more):
    """The values by name, for banks of equal size but for their capital."""
    header = "bank,group,total_assets,capital,rwa,loans,npl,provisions,deposits,liquid_assets"
    capital, names = capital or [200] * len(groups), names or [f"Bank {100 + at}" for at in range(len(groups))]
    rows = [
        f"{name},{group},1500,{held},1000,500,10,50,1000,{900 if held > 100 else 10}"
        for name, group, held in zip(names, groups, capital, strict=True)
    ]
    for name, text in (more | {"banks": "\n".join([header, *rows])}).items():
        (tmp_path / f"{name}.csv").write_text(text)
    return audit.audited("assessment", read_sheets(tmp_path), PUBLIC).report


@pytest.mark.parametrize(
    ("groups", "shown"),
    [("xxxyyyzzzz", "xyz"), ("xxyyyzzzz", "z"), ("wxxyyyzzzz", "yz"), ("xyyy", ""), ("xxx", "x")],
)
def test_small_groups_are_withheld_and_cannot_be_had_by_subtraction(tmp_path, groups, shown):
    names = Names(published(tmp_path, groups))
    assert {name[0] for name in names.tables["xlr.capital"].columns if name[1] == "_"} == set(shown)
    for table in ("xlr.liquidity.liquidity", "xlr.liquidity.liquid_assets_to_deposits_day_by_day"):
        assert set(names.tables[table].columns) == {"system", *shown}


@pytest.mark.parametrize(("weak", "need"), [(2, WITHHELD), (3, 3 * (80 - 30))])
def test_the_need_of_one_or_two_banks_is_withheld(tmp_path, weak, need):
    report = published(
        tmp_path, "xyxyxyxy", [30] * weak + [200] * (8 - weak), assumptions="assumption,value\nminimum,0.08"
    )
    names = Names(report)
    assert names.value("xlr.distribution.reported.recapitalisation_need_amount") == pytest.approx(need)
    assert names.value("xlr.summary.the_starting_point_and_the_most_severe_tests.reported.capital_needed") == (
        pytest.approx(need)
    )
    for row in ("assistance_needed", "after_the_deposit_run_liquid_assets_to_deposits"):
        assert (names.value(f"xlr.liquidity.liquidity.{row}.system") == WITHHELD) == (weak == 2)
    text = names.value("xlr.summary.text")
    assert ("Restoring" in text, "in all" in text, "of assets" in text) == (weak == 3, weak == 3, False)
    assert not [name for name, _ in names.every() if "share_of_assets" in name]


def test_a_groups_z_score_counts_only_the_banks_that_have_a_history(tmp_path):
    rows = [
        f"Bank {100 + at},{year},0.0{year % 7 + at % 2},90,1000" for at in range(1, 9) for year in range(2022, 2026)
    ]
    report = published(tmp_path, "xxxyyyzzz", history="\n".join(["bank,date,roa,capital,total_assets", *rows]))
    assert set(Names(report).tables["xlr.liquidity.z_score_index"].columns) == {"system", "z"}


def test_banks_with_letters_for_names_go_and_ordinary_words_stay(tmp_path):
    interbank, scenarios = ",A,B,C\nA,,5,5\nB,5,,5\nC,5,5,", "scenario,shock,size,target\nA fails,contagion,0.5,A"
    report = published(tmp_path, "xxx", names="ABC", interbank=interbank, scenarios=scenarios)
    capital = next(sheet for sheet in report.sheets if sheet.name == "Capital").blocks[0]
    labels, notes = [row.values[0] for row in capital.rows], " ".join(capital.notes)
    assert ("A. Sensitivity analysis" in labels, labels[-1]) == (True, f"{NO_NAME} fails")
    assert re.findall(r"\b[ABC]\b.{6}", notes) == ["A group"]


@pytest.mark.parametrize(
    ("failing", "weak", "shown"),
    [(1, 0, [False, False]), (3, 0, [True, True]), (3, 1, [False, True]), (3, 3, [True, True])],
)
def test_contagion_does_not_give_the_interbank_debts_of_one_or_two_banks(tmp_path, failing, weak, shown):
    """Each bank owes 20 to each later one. The fall in capital over the loss rate is the debt of those in default."""
    names, first = [f"Bank {100 + at}" for at in range(12)], "; ".join(f"Bank {100 + at}" for at in range(failing))
    claims = [",".join([name, *(str(20 * (to < at)) for to in range(12))]) for at, name in enumerate(names)]
    report = published(
        tmp_path,
        "x" * 12,
        [200] * 3 + [25] * weak + [200] * (9 - weak),
        interbank="\n".join([",".join(["", *names]), *claims]),
        assumptions=f"assumption,value\nfirst_failures,{first}",
        scenarios=f"scenario,shock,size,target\nAlone,contagion,0.5,{first}",
    )
    rows = {
        row.values[0]: row.values for row in next(it for it in report.sheets if it.name == "Capital").blocks[0].rows
    }
    tests = ("Contagion, first round", "Contagion, all rounds", "Alone")
    assert [rows[test][1] != WITHHELD for test in tests] == [*shown, shown[1]]


BANKS = tuple("abcdefghijklmno")


def total(*amounts, of="", among=None):
    own = np.array([*amounts, *[0.0] * (len(BANKS) - len(amounts))])
    return Figure(own.sum(), Sum(BANKS, own, of, among and np.isin(BANKS, list(among))))


def test_what_is_not_marked_is_left_out_and_too_few_banks_give_nothing():
    columns = [Column("Date"), Column("System", Format.AMOUNT), Column("New", Format.AMOUNT, peers="unlisted")]
    table = Table(columns, [Row(["plain", 1.0, 2.0]), Row(["marked", total(1, 1, 1), 4.0])])
    said = PublicText(Own("Some fail") + private(" (a)") + PublicText(", by 7", on=[total(7)]) + ".")
    sheets = [
        Sheet("New", "", "", [table]),
        Sheet("Old", "", "", [replace(table, public=Public(3)), Paragraph("5"), Paragraph(said)]),
    ]
    (sheet,) = public_version(Report("", sheets)).sheets
    assert (sheet.name, [row.values for row in sheet.blocks[0].rows]) == ("Old", [["plain", WITHHELD], ["marked", 3]])
    assert (said, sheet.blocks[1].text) == ("Some fail (a), by 7.", "Some fail.")
    with pytest.raises(InputError, match="three banks"):
        public_version(Report("", [Sheet("Old", "", "", [replace(table, public=Public(2))])]))


@pytest.mark.parametrize(
    ("amounts", "is_safe"), [((100, 90, 6, 4), True), ((100, 90, 6, 3), False), ((100, -90, -10), True)]
)
def test_the_banks_beyond_the_two_largest_must_make_a_tenth_of_the_largest(amounts, is_safe):
    figure = total(*amounts)
    assert admitted([figure])(figure) == is_safe


def test_a_difference_is_judged_also_over_what_two_cases_leave_of_the_system():
    """The second case has only two of five groups. In the other three together, one bank has moved."""
    before, groups = np.full(15, 10.0), ["abc", "def", "ghi", "jkl", "mno"]
    after = before - np.isin(BANKS, list("abcghid"))
    first = [total(*before, of="capital", among=each) for each in (None, *groups)]
    second = [total(*after, of="capital", among=each) for each in (None, "abc", "ghi")]
    is_safe = admitted([*first, *second])
    assert sum(not is_safe(each) for each in (*first, *second)) >= 1
    assert (is_safe(first[0]), is_safe(second[0])) == (True, True)


def test_own_wording_is_never_an_f_string():
    """It would pass a name off as xlrisk's own word, which neither the cleaning nor the last search looks at."""
    files = [file for file in (ROOT / "xlrisk").rglob("*.py") if "Own(" in file.read_text("utf-8")]
    calls = [node for file in files for node in ast.walk(ast.parse(file.read_bytes())) if isinstance(node, ast.Call)]
    wordings = [call.args[0] for call in calls if getattr(call.func, "id", "") in ("Own", "_public")]
    assert len(wordings) > 50
    assert [ast.unparse(it) for it in wordings if any(isinstance(part, ast.JoinedStr) for part in ast.walk(it))] == []


def test_names_are_found_whatever_their_accents_script_or_spacing():
    secrets = Secrets(
        ["Crédit Agricole S.A.", "中国银行", "ALL", "Capital Bank 1/", "Exchange Bank"], ["Exchange fails"]
    )
    texts = [
        "CREDIT-AGRICOLE falls",
        "若中国银行倒闭",
        "ALL fails",
        "capital bank",
        "Capital for all",
        "Exchange fails",
        "Exchange rate",
    ]
    assert [secrets.cleaned(each).replace(NO_NAME, "*") for each in texts] == [
        *("* falls", "若*倒闭", "* fails", "*", "Capital for all", "* fails", "Exchange rate")
    ]


def test_a_publication_is_a_new_file_and_is_not_written_if_a_name_is_left(folder, monkeypatch):
    sheets = as_sheets({"Banks": stress_example.tables()["Banks"]})
    write_report(sheets, Path("out.xlsx"), PUBLIC)
    assert "CAR by bank" not in report_cells("out.xlsx")
    with pytest.raises(InputError, match="always a new file"):
        write_report(sheets, Path("out.xlsx"), PUBLIC)
    monkeypatch.setattr(audit, "public_version", lambda report: report)
    monkeypatch.setattr(Secrets, "cleaned", lambda _, text: text)
    with pytest.raises(InputError, match=r"Nothing was written.* Bank"):
        write_report(sheets, Path("leak.docx"), PUBLIC)
    assert not Path("leak.docx").exists()


@pytest.mark.parametrize("out", ["public.xlsx", "public.docx"])
@pytest.mark.parametrize("names", [["Capital", "Yes", "First"], ["=1+1", "11", "0.2"]])
def test_a_bank_named_after_the_reports_own_word_or_a_number_changes_nothing(tmp_path, out, names):
    def text(report):
        return [each for each in Names(report).every() if isinstance(each[1], str) and "audit.banks" not in each[0]]

    usual = published(tmp_path, "xxx")
    assert text(published(tmp_path, "xxx", names=names)) == text(usual)
    write_report(read_sheets(tmp_path), tmp_path / out, PUBLIC)
    assert out.endswith("docx") or not verify(tmp_path / out, read_sheets(tmp_path), []).differences


@pytest.mark.parametrize(("typed", "shown"), [("capital, rwa", "capital, rwa"), ("rwa of Loja", f"rwa of {NO_NAME}")])
def test_a_list_of_estimated_columns_outlasts_a_bank_named_capital(tmp_path, typed, shown):
    assumptions = f'assumption,value\nstand_ins,"{typed}"'
    report = published(tmp_path, "xxx", names=["Capital", "Loja", "Austro"], assumptions=assumptions)
    assert f"stand-ins are used for {shown} ·" in report.sheets[2].subtitle


@pytest.mark.parametrize("label", ["Capital", "CAPITAL fails", "Run on capital", "Capital needed soon"])
def test_users_text_loses_a_name_that_is_also_the_reports_own_word(tmp_path, label):
    more = {
        "assumptions": f"assumption,value\ntitle,{label}\nunit,{label}",
        "scenarios": f"scenario,shock,size\n{label},npl,9",
        "sectors": f"bank,{label}\nCapital,5\nLoja,5\nAustro,5",
    }
    report = published(tmp_path, [label] * 3, names=["Capital", "Loja", "Austro"], **more)
    capital = next(sheet for sheet in report.sheets if sheet.name == "Capital").blocks[0]
    labels = [row.values[0] for row in capital.rows]
    sector = next(each for each in labels if "loss on" in each)
    for text in (report.title, report.sheets[2].subtitle, capital.columns[-2].group, sector, labels[-1]):
        assert (NO_NAME in text, "capital" in text.lower()) == (True, False)
    assert "capital adequacy ratio" in capital.notes[0]


@pytest.mark.parametrize(
    ("bank", "label"),
    [
        ("Pacifico", "Pacífico fails"),
        ("Rumiñahui", "Rumin\u0303ahui fails"),
        ("Crédit Générale", "Credit Générale fails"),
        ("LOJA", "Loja fails"),
        ("Banco del Austro", "Austro fails"),
        ("Atlantida (antes DMiro)", "Atlántida fails"),
        ("Atlantida (antes DMiro)", "DMiro fails"),
        ("Atlantida (antes DMiro)", "D-Miro fails"),
        ("Comercial de Manabí", "Manabi fails"),
        ("=1+1", "=1+1 fails"),
        ("The First National Bank plc", "First National fails"),
        ("Banco Capital", "Capital fails"),
        ("Alder Bank (BALD)", "BALD fails"),
    ],
)
def test_a_name_is_found_as_people_type_it(bank, label):
    assert Secrets([bank], [label]).cleaned(label) == f"{NO_NAME} fails"


@pytest.mark.parametrize("sheet", ["Market caps", "CDS"])
def test_a_bank_with_prices_but_no_book_data_is_a_secret_too(sheet):
    rows = [["date", "Lehman"], ["2008-01-31", 5.0]]
    assert secrets_of(as_sheets({sheet: rows})).cleaned("After Lehman") == f"After {NO_NAME}"
