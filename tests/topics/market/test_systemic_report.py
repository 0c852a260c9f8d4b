"""The systemic risk exercise, alone and beside the stress test."""

import subprocess
import sys
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from tests.market_support import result, write_folder
from tests.support import write_system, xlrisk
from xlrisk.catalogue import EXERCISES
from xlrisk.errors import InputError, MissingDataError
from xlrisk.report.content import Chart, Table
from xlrisk.report.paint import to_steps
from xlrisk.report.xlsx import to_xlsx
from xlrisk.runs.everything import run_all
from xlrisk.tables.cells import word_key
from xlrisk.tables.files import as_sheets
from xlrisk.topics.market import example
from xlrisk.topics.stress_test import example as stress_example


def tables(*without, **assumptions):
    """The example, with few paths and one quarter of CDS spreads."""
    found = {name: rows for name, rows in example.tables().items() if name not in without}
    if "CDS" in found:
        found["CDS"] = found["CDS"][:1] + [row for row in found["CDS"][1:] if "2024-10" < row[0] < "2025"]
    settings = [[name, value] for name, value in ({"paths": 500} | assumptions).items()]
    return found | {"Market assumptions": [["assumption", "value"], *settings]}


def table_of(report, sheet, title=""):
    [blocks] = [each.blocks for each in report.sheets if each.name == sheet]
    [table] = [block for block in blocks if isinstance(block, Table) and block.title == title]
    headers = [f"{column.group} {column.header}".strip() for column in table.columns]
    return pd.DataFrame([row.values for row in table.rows if len(row.values) > 1], columns=headers).set_index(
        headers[0]
    )


@pytest.fixture(scope="module")
def report():
    return run_all(as_sheets(tables(dates="2024-11-17; 2024-12-31; 2030-01-01", unit="EUR million")))


def test_the_report_shows_what_the_functions_give(report):
    given = {name.lower().replace(" ", "_").replace("-", "_"): rows for name, rows in tables().items()}
    shared = {name: given[name] for name in ("market_caps", "book_assets", "book_equity", "groups")} | {"paths": 500}
    months = result("XLR_LEHAR_HISTORY", **shared)
    assert table_of(report, "Crisis indices")["SIN Over 20%"].tolist() == months["sin_20"].tolist()
    assert table_of(report, "Expected shortfall")["Expected shortfall System"].tolist() == months["shortfall"].tolist()
    shares = table_of(report, "Shortfall by month")
    assert list(shares.columns[:8]) == [f"Share of the expected shortfall {name}" for name in example.NAMES]
    assert shares.sum(axis=1).tolist() == pytest.approx([2] * len(months))
    shared |= {name: given[name] for name in ("cds", "prices", "risk_free", "recovery", "physical_pd")}
    weeks, banks = (result("XLR_DIP_HISTORY", **shared, show=show) for show in ("system", "banks"))
    assert table_of(report, "Premium")["Premium In bp"].tolist() == pytest.approx(1e4 * weeks["dip_share"].to_numpy())
    table_5 = table_of(report, "Premium by bank", "Contribution to the premium")
    assert list(table_5.columns) == ["2024-11-15", "2024-12-31"]
    assert table_5["2024-11-15"][:8].tolist() == banks["contribution"][banks["date"] == "2024-11-15"].tolist()
    assert pd.isna(table_5["2024-12-31"]["Halcyon Mortgage"])
    assert "Market assumptions!B3: there is no premium for 2030-01-01." in report.warnings
    assert f"(EUR {weeks['dip'].max():,.0f} million) on {weeks['dip_share'].idxmax()}" in report.headline[0]
    fitted = result("XLR_DETERMINANTS", data=banks, model="contribution_bp pd correlation weight", cluster="bank")
    shown = table_of(report, "Determinants", "A bank's contribution, in basis points of all liabilities")
    assert shown["(1) t"].dropna().tolist() == pytest.approx(fitted["t"].tolist())


def test_measures_whose_data_ends_early_are_not_ranked():
    given = tables()
    report = EXERCISES["systemic-risk"].run(as_sheets(given | {"CDS": given["CDS"][:15]}))
    assert [each.name for each in report.figures.measures if not each.question] == ["CDS PD", "Distress premium"]
    assert "no heat map ranks them: CDS PD (2024-10" in " ".join(report.warnings)


def test_charts_over_time_point_at_the_dates_and_figures_below_them(report, tmp_path):
    (tmp_path / "report.xlsx").write_bytes(to_xlsx(report))
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx")["Premium"]
    [series] = sheet._charts[0].series
    dates, values = (
        [cell.value for (cell,) in sheet[each.numRef.f.split("!")[1]]] for each in (series.cat, series.val)
    )
    assert (dates[0], dates[-1]) == (datetime(2024, 10, 4), datetime(2024, 12, 31))
    assert values == pytest.approx(table_of(report, "Premium")["Premium In bp"].tolist())


@pytest.mark.parametrize(
    ("without", "not_run"),
    [
        (["CDS", "Groups", "Crises"], "Distress insurance premium: There is no sheet CDS (in a folder, cds.csv)"),
        (["Market caps", "Physical PD", "Recovery"], "Actuarial premium: No week has a physical PD"),
    ],
)
def test_the_sheets_are_the_same_whatever_the_data(report, without, not_run):
    partial = run_all(as_sheets(tables(*without)))
    assert [sheet.name for sheet in partial.sheets] == [sheet.name for sheet in report.sheets]
    assert any(line.startswith(not_run) for line in partial.not_run)
    charts = [block for sheet in partial.sheets for block in sheet.blocks if isinstance(block, Chart)]
    assert sum(step[0] == "chart" for step in to_steps(partial)) == len(charts) > 4


def test_one_bank_is_a_system_too():
    one = run_all(as_sheets(tables(exclude=";".join(example.NAMES[1:]))))
    assert table_of(one, "Shortfall by month").iloc[:, 0].tolist() == [1] * 26
    assert "Distress insurance premium: Correlations need the returns of at least two banks" in one.not_run


def test_every_exercise_with_data_is_run_and_no_sheet_names_clash(report):
    stress = run_all(as_sheets(stress_example.tables()))
    both = run_all(as_sheets(stress_example.tables()) | as_sheets(tables()))
    names = [sheet.name for sheet in both.sheets]
    own = names.index("Systemic summary")
    assert [sheet.name for sheet in stress.sheets[own:]] == names[own - len(stress.sheets) :]  # those across methods
    assert names == [sheet.name for sheet in (*stress.sheets[:own], *report.sheets)]
    inputs = [name for exercise in EXERCISES.values() for names in exercise.sheets.values() for name in names]
    assert len(set(map(word_key, names + inputs))) == len(names + inputs), sorted(names + inputs)
    assert [line.partition(":")[0] for line in both.not_run] == [each.title for each in EXERCISES.values()][2:]
    assert stress.not_run[0].startswith("Systemic risk from market prices: There is no sheet Market caps or CDS")
    assert report.not_run[0] == "Bank stress test: There is no sheet Banks (in a folder, banks.csv)"


def test_an_exercise_that_lacks_data_is_listed_but_wrong_data_stops_the_run(tmp_path):
    own = [[2 * cell if isinstance(cell, int | float) else cell for cell in row] for row in tables()["CDS"]]
    folder = write_folder(write_system(tmp_path / "input"), {"CDS": own})
    run = xlrisk("run", folder, "--out", tmp_path / "report.xlsx")
    assert run.returncode == 0
    assert "There is no sheet Book assets (in a folder, book_assets.csv)" in run.stdout
    assert all(line.startswith("Not run: ") for line in run.stdout.splitlines() if "There is no sheet" in line)
    with pytest.raises(MissingDataError, match="There is no sheet Book assets"):
        run_all(as_sheets(tables("Book assets")))
    with pytest.raises(InputError, match=r"Market assumptions!B3.*for 10 percent"):
        run_all(as_sheets(stress_example.tables()) | as_sheets(tables(shares="5%; 10")))


@pytest.mark.slow
def test_the_crisis_of_2008_stands_out_in_the_us_market(shared):
    files = {file.stem: pd.read_csv(file) for file in (shared / "data/us_market").glob("*.csv")}
    files["cds"] = files["cds"][::21]  # about monthly, which is four times as quick
    rows = {name: [list(frame), *frame.to_numpy().tolist()] for name, frame in files.items()}
    report = run_all(as_sheets(rows | {"Market assumptions": [["assumption", "value"], ["paths", 1000]]}))
    years = table_of(report, "Systemic summary", "Means by year")
    assert set(years["Premium In bp"].nlargest(2).index) == {"2008", "2009"}
    assert years["Premium In bp"]["2009"] > 10 * years["Premium In bp"]["2006"]
    for index in ("SIV", "SIN"):
        assert years[f"Failure of over 10% {index}"].idxmax() == "2009"
        assert years[f"Failure of over 10% {index}"]["2006"] < 0.001
    lehman = table_of(report, "Systemic notes", "When each bank is in the system").loc["LEH"]
    assert lehman["Group"] == "Investment Banks"
    assert lehman["Months in the indices"] == "2003-11-28 to 2008-08-29"


@pytest.mark.parametrize(("without", "loaded"), [(("Panel", "Loans"), "set()"), (("Panel",), "{'scipy'}")])
def test_the_catalogues_and_the_stress_test_import_nothing_heavy(without, loaded):
    """The granularity adjustment of large loans takes a quantile from SciPy."""
    script = (
        "import sys, xlrisk.runs.everything as all; from xlrisk.topics.stress_test import example;"
        "from xlrisk.tables.files import as_sheets;"
        f"all.run_all(as_sheets({{name: rows for name, rows in example.tables().items() if name not in {without}}}));"
        "print({'numba', 'scipy', 'statsmodels', 'arch'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == f"{loaded}\n"
