"""The reports on frailty and on cascades: they repeat the functions' figures, and say what they lack."""

import subprocess
import sys

import pytest

from tests.market_support import result, write_folder
from tests.support import report_cells, xlrisk
from xlrisk.errors import MissingDataError
from xlrisk.report.content import Table
from xlrisk.runs.everything import run_one
from xlrisk.tables.files import as_sheets
from xlrisk.topics.frailty import FRAILTY
from xlrisk.topics.frailty import example as frailty_example
from xlrisk.topics.network import CASCADES
from xlrisk.topics.network import example as cascade_example

LOSSES = frailty_example.tables() | {"Frailty assumptions": [["assumption", "value"], ["paths", 10_000]]}
NETWORK = cascade_example.tables() | {"Cascade assumptions": [["assumption", "value"], ["paths", 500]]}
MODEL = "loss_rate L.loss_rate L.capital_ratio L.profitability L.gdp"


def tables_on(report, name):
    [sheet] = [sheet for sheet in report.sheets if sheet.name == name]
    return [
        {row.values[0]: list(row.values[1:]) for row in block.rows}
        for block in sheet.blocks
        if isinstance(block, Table)
    ]


def names(report):
    return [sheet.name for sheet in report.sheets]


def without(rows, *columns):
    kept = [at for at, header in enumerate(rows[0]) if header not in columns]
    return [[row[at] for at in kept] for row in rows]


def as_ones_own(rows):
    """Other names, and other figures."""

    def changed(cell):
        if cell in (*frailty_example.NAMES, *cascade_example.NAMES):
            return f"Own {cell}"
        return cell * 1.01 if isinstance(cell, int | float) and cell not in range(2000, 2030) else cell

    return [list(map(changed, row)) for row in rows]


@pytest.fixture(scope="module")
def frailty():
    return FRAILTY.run(as_sheets(LOSSES))


@pytest.fixture(scope="module")
def cascades():
    return CASCADES.run(as_sheets(NETWORK))


def test_the_fund_is_the_var_of_the_functions_on_the_papers_model(frailty):
    banks = result("XLR_FRAILTY_FIT", data=LOSSES["Loss history"], model=MODEL, show="forecast")
    for years, column, sheet in ((1, 0, "Failures in a year"), (3, 3, "Prolonged losses")):
        summary, by_bank = (
            result("XLR_FRAILTY", banks=banks, years=years, paths=10_000, show=show) for show in ("summary", "banks")
        )
        var, es = summary["value"][:2]
        assert tables_on(frailty, "Frailty summary")[0]["99%"][column : column + 3] == pytest.approx(
            [var, var / banks["loans"].sum(), es]
        )
        assert tables_on(frailty, sheet)[1]["Delverton"][1:6] == pytest.approx(list(by_bank.loc["Delverton"][:5]))
    assert f"needs {var:,.0f}, and the ES is {es:,.0f}" in frailty.headline[1]
    assert frailty.headline[0].startswith("A deposit insurance fund of ")
    assert frailty.headline[-1].endswith("at its worst in 2009.")


def test_without_loans_the_fit_is_still_reported_on_the_same_sheets(frailty):
    report = FRAILTY.run(as_sheets(LOSSES | {"Loss history": without(LOSSES["Loss history"], "loans")}))
    assert report.not_run == ['Failures and the size of the fund: Loss history has no column "loans"']
    assert names(report) == names(frailty)
    assert tables_on(report, "Frailty fit") == tables_on(frailty, "Frailty fit")


def test_rows_or_columns_left_of_the_loss_example_are_refused():
    example, own = LOSSES["Loss history"], as_ones_own(LOSSES["Loss history"])
    for rows in (own + example[-7:], [[*new[:-1], old[-1]] for new, old in zip(own, example, strict=True)]):
        with pytest.raises(MissingDataError, match=r"Loss history(!\w+)? still holds the fictional example's"):
            run_one("frailty", as_sheets({"Loss history": rows}))


def test_the_cascade_report_repeats_the_functions(cascades):
    sheets = {
        "banks": "Network banks",
        "interbank": "Network claims",
        "factors": "Factors",
        "correlation": "Factor correlation",
    }
    given = {name: NETWORK[sheet] for name, sheet in sheets.items()} | {"factor": "shares", "paths": 500}
    banks, summary = (result("XLR_CASCADE", **given, show=show) for show in ("banks", "summary"))
    expected = [*summary.loc["systematic_exposure"], *summary.loc["systematic_fragility"]]
    assert tables_on(cascades, "Cascade summary")[0]["Common factors (systematic)"] == expected
    assert tables_on(cascades, "By shock")[0]["40% or more"][2:4] == expected[:2]
    assert tables_on(cascades, "By netting")[0]["60%"][4:] == list(summary.loc["interbank_loss"])
    ranked = tables_on(cascades, "Important banks")[0]
    assert [(bank, row[1]) for bank, row in ranked.items()] == list(
        banks["marginal_exposure"].sort_values(ascending=False, kind="stable").items()
    )
    cleared = result(
        "XLR_CLEARING", banks=given["banks"], interbank=given["interbank"], failed="Northgate Capital"
    ).loc["System"]
    expected = [cleared["uncovered_loss"], cleared["interbank_loss"], cleared["defaulted"] - 1]
    assert tables_on(cascades, "Clearing")[0]["Northgate Capital"][2:5] == expected


def test_without_loadings_they_are_estimated_from_the_histories():
    settings = [["assumption", "value"], ["paths", 100], ["spreads", "term_spread"], ["factor", "none"]]
    banks = [row[:3] for row in NETWORK["Network banks"]]
    report = CASCADES.run(
        as_sheets(NETWORK | {"Network banks": [banks[0], *banks[:0:-1]], "Cascade assumptions": settings})
    )
    loadings = tables_on(report, "Factors and loadings")[2]
    for bank, *_, beta, _, _, _ in NETWORK["Network banks"][1:]:
        assert loadings[bank][3] == pytest.approx(beta, abs=0.04)
    assert report.not_run == ['Sweep over the shock: The assumption factor is "none"']


def test_the_examples_factors_never_move_real_banks(cascades):
    own = NETWORK | {name: as_ones_own(NETWORK[name]) for name in ("Network banks", "Network claims")}
    report = run_one("cascades", as_sheets(own))
    assert report.not_run == ["Simulated cascades: Factors still holds the fictional example's figures"]
    assert names(report) == names(cascades)
    assert "Own Quarrendon" in tables_on(report, "Clearing")[0]
    with pytest.raises(MissingDataError, match="Network claims is about other banks"):
        CASCADES.run(as_sheets(own | {"Network claims": NETWORK["Network claims"]}))


def test_xlrisk_run_writes_both_reports_from_a_folder(tmp_path, frailty, cascades):
    done = xlrisk("run", write_folder(tmp_path / "input", LOSSES | NETWORK), "--out", tmp_path / "report.xlsx")
    assert done.returncode == 0, done.stderr
    main = ["Frailty summary", "Failures in a year", "Cascade summary", "Important banks", "Assessment summary"]
    assert list(report_cells(tmp_path / "report.xlsx"))[2:7] == main
    assert done.stdout.startswith("\n".join([*frailty.headline, *cascades.headline]))


def test_the_catalogues_import_no_heavy_library():
    code = "import sys, xlrisk.catalogue; print({'numba', 'scipy', 'statsmodels'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
