"""The report, read back by openpyxl."""

import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tests.support import SYSTEM, calculate, edit, exactly, write_system
from xlrisk.errors import InputError
from xlrisk.report.xlsx import to_xlsx
from xlrisk.runs.everything import run_all
from xlrisk.tables.files import read_sheets


def report(source="."):
    Path("report.xlsx").write_bytes(to_xlsx(run_all(read_sheets(Path(source)))))
    return openpyxl.load_workbook("report.xlsx")


def row(sheet, label):
    return next(cells[1:] for cells in sheet.iter_rows() if cells[0].value == label)


def values(sheet, label):
    return [cell.value for cell in row(sheet, label) if cell.value is not None]


def column(sheet, header):
    found = next(cell for cells in sheet.iter_rows() for cell in cells if cell.value == header)
    return [
        cell.value
        for [cell] in sheet.iter_rows(found.row + 1, min_col=found.column, max_col=found.column)
        if cell.data_type == "n" and cell.value is not None
    ]


def text(sheet):
    return "\n".join(value for cells in sheet.values for value in cells if isinstance(value, str))


def assume(**given):
    Path("assumptions.csv").write_text(
        "assumption,value\n" + "".join(f"{name},{value}\n" for name, value in given.items())
    )


def test_tables_2_5_and_6_by_hand(folder):
    assume(gdp=4000, unit="USD million", first_failures="C")
    book = report()
    adjusted = [174 / 1684, 144 / 1684, 110 / 990, 90 / 990, 64 / 694, 54 / 694, "1/"]
    assert values(book["Capital"], "Adjusted for under-provisioning") == exactly(adjusted)
    # After the rise in NPLs, C has 6.48 on 186.48, which is under 4%.
    need = 0.08 * 186.48 - 6.48
    assert values(book["Distribution"], "NPLs rise 40%") == exactly([1, 0, 2, 0.12, 0, 0.88, need, need / 4000, "2/"])
    assert values(book["Liquidity"], "Liquid assets to total assets") == exactly([0.204, 400 / 1500, 0.11])
    assert values(book["Liquidity"], "Assistance needed") == exactly([63, 0, 63])
    # The small banks together: ROA of 10, −15 and −40, and capital of 100, on 1,500.
    assert values(book["Liquidity"], "2025-12") == exactly([0.082 / 0.006, 12, 85 / 25])
    assert values(book["Contagion"], "Round 1")[:2] == exactly([1, 62])
    summary = text(book["Summary"])
    assert "is 11.2% as reported, and 10.3% after correcting" in summary
    assert "1 bank (12.0% of assets) is below the minimum of 8%" in summary
    assert "would leave 2 banks (40.0% of assets) in need of liquidity assistance, USD 63.00 million" in summary


def test_every_test_is_its_function_under_the_assumptions_given(folder):
    rules = {"minimum": 0.09, "rwa_effect": 0.5}
    assume(
        **rules,
        use_surplus=True,
        npl_increase=0.7,
        borrowers=3,
        sector_share=0.1,
        depreciation=0.3,
        appreciation=0.1,
        fx_npl_share=0.2,
        rate_rise=0.01,
        rate_fall=0.02,
        first_failures="C",
        interbank_lgd=0.3,
        failure_threshold=0.04,
    )
    Path("rates.csv").write_text("class,rate\nsubstandard,0.2\n")
    rules["rates"] = "rates.csv"
    shock = rules | {"use_surplus": True}
    bonds = shock | {"gaps": "gaps.csv", "revalue_bonds": True}
    contagion = rules | {"interbank": "interbank.csv", "threshold": 0.04}
    expected = {
        "Adjusted for under-provisioning": calculate("XLR_CAR", **rules),
        "NPLs rise 70%": calculate("XLR_SHOCK_NPL", increase=0.7, **shock),
        "Loans migrate by the transition matrix": calculate("XLR_SHOCK_MIGRATION", matrix="migration.csv", **shock),
        "3 largest borrowers default": calculate("XLR_SHOCK_BORROWERS", loans="loans.csv", count=3, **shock),
        "10% loss on Trade": calculate("XLR_SHOCK_SECTOR", sectors="sectors.csv", sector="Trade", share=0.1, **shock),
        "10% appreciation": calculate("XLR_SHOCK_FX", change=-0.1, **shock),
        "30% depreciation, with FX loan losses": calculate("XLR_SHOCK_FX", change=0.3, npl_share=0.2, **shock),
        "Rates rise 100 bp": calculate("XLR_SHOCK_RATES", gaps="gaps.csv", change=0.01, **shock),
        "Rates fall 200 bp, with bonds": calculate("XLR_SHOCK_RATES", change=-0.02, **bonds),
        "Contagion, all rounds": calculate("XLR_CONTAGION", failed="C", lgd=0.3, **contagion),
        "Domino": calculate("XLR_SCENARIO", scenarios="scenarios.csv", scenario="Domino", **contagion),
    }
    book = report()
    for label, result in expected.items():
        for sheet, field in (
            ("CAR by bank", "car"),
            ("Losses by bank", "capital_loss"),
            ("Needs by bank", "shortfall"),
        ):
            assert column(book[sheet], label) == exactly(result[field]), label
    assert values(book["Reverse tests"], "A")[0] == exactly(calculate("XLR_REVERSE", **shock)["shock"][0])
    assert values(book["Assumptions used"], "npl_increase")[:2] == [0.7, "input"]
    assert values(book["Assumptions used"], "run_days")[:2] == [5, "default"]


def test_breaches_are_marked_and_numbers_formatted(folder):
    for name in "ABC":
        for cell in row(report()["CAR by bank"], name):
            assert (cell.fill.fgColor.rgb == "FFFAD4D6", cell.font.b) == (cell.value < 0.08, cell.value < 0.08)
    book = report()
    numbers = [
        cell for sheet in book for cells in sheet.iter_rows() for cell in cells if isinstance(cell.value, int | float)
    ]
    assert len(numbers) > 500
    assert all(cell.number_format != "General" for cell in numbers)
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    assert [sheet.title for sheet in book if sheet._charts] == [
        "Summary",
        "Liquidity",
        "Contagion network",
        "Weakest banks",
        "Concentration",
        "One bank",
        "Scenarios compared",
    ]


@pytest.mark.parametrize(
    "name", ["=1+1", "@SUM(A1)", "{=A1}", "http://example.org", "007", "<r>&</r>", "'Quoted", "TRUE", "{0}"]
)
def test_users_text_stays_text(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path("banks.csv").write_text(f"bank,group,capital,rwa,loans,npl,provisions\n{name},{name},10,100,50,5,4\n")
    Path("sectors.csv").write_text(f"bank,{name}\n{name},10\n")
    assume(title=name)
    book = report()
    assert (book["Summary"]["A2"].value, book["Summary"]["A2"].data_type) == (name, "s")
    assert values(book["CAR by bank"], name)[0] == 0.1
    with zipfile.ZipFile("report.xlsx") as package:
        sheets = [package.read(part) for part in package.namelist() if part.startswith("xl/worksheets/sheet")]
    assert not any(b"<f" + tag in sheet or b"<hyperlink" in sheet for sheet in sheets for tag in (b">", b" "))


def test_a_test_without_data_is_listed_with_what_it_lacks(folder):
    Path("interbank.csv").unlink()
    Path("gaps.csv").write_text("bank,gap\n")
    Path("history.csv").rename("histroy.csv")
    edit("sectors", "B,0,150\n", "")
    edit("banks", "fx_position", "other")
    Path("loans.csv").write_text("bank,borrower,exposure\nAlder Bank,X,1\n")
    book = report()
    for test, lack in {
        "Interbank contagion": "no sheet Interbank",
        "Interest rates": "gaps.csv has no rows",
        "Sectors": "no row for B",
        "Exchange rate": 'no column "fx_position"',
        "Largest borrowers": "about other banks",
        'Scenario "Domino"': "fx_position",
        "Z-scores": "no sheet Bank history",
    }.items():
        assert lack in values(book["Notes"], test)[0]
        assert test in text(book["Summary"])
    assert '"histroy" was not read' in text(book["Notes"])
    assert "depreciation" not in text(book["Capital"])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"minimun": 0.1}, 'cell A2.*did you mean "minimum"'),
        ({"minimum": ""}, "cell B2.*blank"),
        ({"rate_rise": 250}, "cell B2.*not a number from 0 to 0.99"),
        ({"gdp": 0}, "cell B2.*above zero"),
        ({"first_failures": "Z"}, 'cell B2: "Z" is not in the table of banks'),
    ],
)
def test_bad_assumptions(folder, given, message):
    assume(**given)
    with pytest.raises(InputError, match=message):
        report()


def test_a_gdp_in_another_unit_is_pointed_out(folder):
    assume(gdp=4e9)
    assert "banks' unit" in text(report()["Notes"])


def test_rounding_hides_no_breach_in_the_summary(folder):
    Path("one.csv").write_text("bank,capital,rwa,provisions,loans,npl\nA,79.6,1000,80,900,100\n")
    assert "is 7.96% as reported" in text(report("one.csv")["Summary"])


def test_contagion_without_survivors_reassures_nobody(folder):
    book = report()  # the five weakest of three banks
    assert "would also fail" not in text(book["Summary"])
    assert "Every bank is among the first failures" in text(book["Notes"])


def test_no_two_tests_share_a_label(folder):
    edit("scenarios", "Domino", "Reported")
    assert values(report()["Capital"], "Reported (scenario)")


def test_the_order_of_banks_leaves_the_systems_tables_unchanged(folder):
    header, *rows = SYSTEM["banks"].splitlines()
    assume(first_failures="C")
    one, other = (
        report(),
        report(
            write_system(
                folder.parent / "reversed",
                banks="\n".join([header, *rows[::-1]]),
                assumptions=Path("assumptions.csv").read_text(),
            )
        ),
    )
    for name in ("Summary", "Capital", "Distribution", "Liquidity", "Weakest banks"):
        assert list(one[name].values) == list(other[name].values)


def test_ecuador_against_plain_pandas(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = shared / "data/ecuador/exercise"
    banks, sectors = (pd.read_csv(source / f"{name}.csv", index_col="bank") for name in ("banks", "sectors"))
    under = (0.03 * (banks.loans - banks.npl) + 0.5 * banks.npl - banks.provisions).clip(lower=0)
    book = report(source)
    for label, loss in {
        "NPLs rise 40%": 0.4 * 0.47 * banks.npl,
        "20% loss on consumer": 0.2 * 0.97 * sectors.consumer,
    }.items():
        capital, rwa = banks.capital - under - loss, banks.capital / banks.car - under - loss
        assert column(book["CAR by bank"], label) == exactly([*(capital / rwa), capital.sum() / rwa.sum()])
    assert len(banks) == 23
    assert "Large (4 banks)" in text(book["Capital"])
    assert "fx_position" in values(book["Notes"], "Exchange rate")[0]
