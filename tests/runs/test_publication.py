"""The publication switch. Files are searched as raw bytes and read by openpyxl, not by xlrisk's own check."""

import io
import re
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from tests.support import report_cells
from xlrisk.errors import InputError
from xlrisk.report.content import Column, Paragraph, Report, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.names import Names
from xlrisk.report.public import Public
from xlrisk.report.secrets import NO_NAME, Secrets
from xlrisk.report.word import to_docx
from xlrisk.report.xlsx import to_xlsx
from xlrisk.runs import audit
from xlrisk.runs.audit import Options
from xlrisk.runs.outputs import write_report
from xlrisk.runs.publication import WITHHELD, public_version, secrets_of
from xlrisk.runs.verification import verify
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import read_sheets
from xlrisk.topics.assessment import example
from xlrisk.topics.banks.example import NAMES
from xlrisk.topics.stress_test import example as stress_example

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
    made.secrets.check(content)
    kept = {sheet.name for sheet in made.report.sheets}
    assert kept > {"Summary", "Capital", "Macro results", "Premium", "Frailty summary", "Cascade summary", "Audit"}
    leaking = write(replace(full, sheets=[sheet for sheet in full.sheets if sheet.name in ("Macro results", "Audit")]))
    assert "docProps/core.xml" in names_in(leaking)
    assert write is to_docx or "xl/charts/chart1.xml" in names_in(leaking)
    with pytest.raises(InputError, match="Nothing was written"):
        made.secrets.check(leaking)


def test_no_figure_from_a_banks_row_or_column_is_published(assessment):
    full, made = assessment
    own = set()
    for table in (block for sheet in full.sheets for block in sheet.blocks if isinstance(block, Table)):
        columns = [at for at, column in enumerate(table.columns) if column.header in NAMES]
        for row in table.rows:
            is_banks = row.values[0] in NAMES
            own.update(row.values if is_banks else (row.values[at] for at in columns if at < len(row.values)))
    own = {value for value in own if isinstance(value, float) and value == value and round(value, 4) != value}
    assert len(own) > 2000
    assert figures(made.report) & own == set()
    assert len(figures(made.report)) > 1000
    assert {value for value in figures(made.report) if value == value} <= figures(full)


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
    by_pool = [names.value(f"xlr.liquidity.liquidity.assistance_needed.{pool}") for pool in ("system", "x", "y")]
    assert [value == WITHHELD for value in by_pool] == [weak == 2, True, True]
    after = "xlr.liquidity.liquidity.after_the_deposit_run_liquid_assets_to_deposits"
    assert [names.value(f"{after}.{pool}") == WITHHELD for pool in ("system", "x", "y")] == [weak == 2, True, True]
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
    assert ("A. Sensitivity analysis" in labels, labels[-1]) == (True, NO_NAME)
    assert re.findall(r"\b[ABC]\b.{6}", notes) == ["A group"]


def test_what_is_not_marked_is_left_out_and_too_few_banks_give_nothing():
    columns = [Column("Date"), Column("System", Format.AMOUNT), Column("New", Format.AMOUNT, peers="unlisted")]
    table = Table(columns, [Row(["early", 1.0, 2.0]), Row(["late", 3.0, 4.0])])
    sheets = [
        Sheet("New", "", "", [table]),
        Sheet("Old", "", "", [Paragraph("5"), replace(table, public=Public([2, 3]))]),
    ]
    (sheet,) = public_version(Report("", sheets)).sheets
    assert (sheet.name, [row.values for row in sheet.blocks[0].rows]) == ("Old", [["late", 3.0]])
    with pytest.raises(InputError, match="three banks"):
        public_version(Report("", [Sheet("Old", "", "", [replace(table, public=Public(2))])]))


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
    report = secrets.removed_from(Report("", [Sheet("S", "", "", list(map(Paragraph, texts)))]))
    assert [each.text.replace(NO_NAME, "*") for each in report.sheets[0].blocks] == [
        *("* falls", "若*倒闭", "* fails", "*", "Capital for all", "*", "Exchange rate")
    ]


def test_a_publication_is_a_new_file_and_is_not_written_if_a_name_is_left(folder, monkeypatch):
    sheets = as_sheets({"Banks": stress_example.tables()["Banks"]})
    write_report(sheets, Path("out.xlsx"), PUBLIC)
    assert "CAR by bank" not in report_cells("out.xlsx")
    with pytest.raises(InputError, match="always a new file"):
        write_report(sheets, Path("out.xlsx"), PUBLIC)
    monkeypatch.setattr(audit, "public_version", lambda report: report)
    monkeypatch.setattr(Secrets, "removed_from", lambda _, report: report)
    with pytest.raises(InputError, match=r"Nothing was written.* Bank"):
        write_report(sheets, Path("leak.docx"), PUBLIC)
    assert not Path("leak.docx").exists()


@pytest.mark.parametrize("out", ["public.xlsx", "public.docx"])
def test_a_bank_named_after_the_reports_own_word_changes_nothing(tmp_path, out):
    def text(report):
        return [each for each in Names(report).every() if isinstance(each[1], str) and "audit.banks" not in each[0]]

    usual = published(tmp_path, "xxx")
    assert text(published(tmp_path, "xxx", names=["Capital", "Loja", "Austro"])) == text(usual)
    write_report(read_sheets(tmp_path), tmp_path / out, PUBLIC)
    assert out.endswith("docx") or not verify(tmp_path / out, read_sheets(tmp_path), []).differences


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
    for text in (report.title, report.sheets[0].subtitle, capital.columns[-2].group, sector, labels[-1]):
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
        ("Alder Bank (BALD)", "BALD fails"),
    ],
)
def test_a_name_is_found_as_people_type_it(bank, label):
    assert Secrets([bank], [label]).removed_from(Report(label, [])).title in (NO_NAME, f"{NO_NAME} fails")


@pytest.mark.parametrize("sheet", ["Market caps", "CDS"])
def test_a_bank_with_prices_but_no_book_data_is_a_secret_too(sheet):
    report, rows = Report("After Lehman", []), [["date", "Lehman"], ["2008-01-31", 5.0]]
    assert secrets_of(as_sheets({sheet: rows}), report, "").removed_from(report).title == f"After {NO_NAME}"
