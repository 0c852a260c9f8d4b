"""Panels as other programs export them, and xtabond2 commands as people type them."""

import numpy as np
import pandas as pd
import pytest

from tests.support import table_of
from xlrisk.errors import InputError

pytestmark = pytest.mark.usefixtures("folder")

MODEL = "y L.y x, gmm(L.y, lag(1 2) collapse) iv(x) noleveleq robust"
STATA_DAYS = ["31mar", "30jun", "30sep", "31dec"]


@pytest.fixture
def panel(folder):
    draw = np.random.default_rng(5)
    rows = [
        (f"B{at}", 2020 + t // 4, t % 4 + 1, *draw.normal(size=2), "NS"[at % 2]) for at in range(12) for t in range(8)
    ]
    frame = pd.DataFrame(rows, columns=["bank", "year", "quarter", "y", "x", "zone"])
    frame.insert(1, "date", [f"{year}Q{quarter}" for year, quarter in zip(frame.year, frame.quarter, strict=True)])
    frame.to_csv("panel.csv", index=False)
    return frame


def within(frame):
    x, y = (frame[name] - frame.groupby("bank")[name].transform("mean") for name in "xy")
    return x @ y / (x @ x)


@pytest.mark.parametrize(
    "export",
    [
        lambda it: it.assign(date=[f"{STATA_DAYS[q - 1]}{y}" for y, q in zip(it.year, it.quarter, strict=True)]),
        lambda it: it.assign(
            date=[f"{y}-{3 * q:02d}-28 00:00:00 UTC" for y, q in zip(it.year, it.quarter, strict=True)]
        ),
        lambda it: it.drop(columns="date"),
        lambda it: it[["bank", "quarter", "year", "y", "x"]],
        lambda it: it[["year", "quarter", "bank", "y", "x"]].rename(columns={"bank": "id"}),
        lambda it: it.assign(quarter=3 * it.quarter).drop(columns="date").rename(columns={"quarter": "month"}),
        lambda it: it.rename(columns={"bank": "id"}).reset_index(names=""),
    ],
)
def test_an_export_gives_the_coefficient_of_demeaned_data(panel, export):
    export(panel).to_csv("export.csv", index=False)
    assert table_of("XLR_PANEL", data="export.csv", model="y x", method="within").coef[0] == pytest.approx(
        within(panel)
    )


@pytest.mark.parametrize("gap", ["NULL", "#N/A", "\\N", ".a", "<NA>"])
def test_a_missing_value_is_left_out_however_it_is_written(panel, gap):
    panel.assign(x=panel.x.mask(panel.index == 3)).to_csv("export.csv", index=False, na_rep=gap)
    found = table_of("XLR_PANEL", data="export.csv", model="y x", method="within")
    assert found.coef[0] == pytest.approx(within(panel.drop(index=3)))


@pytest.mark.parametrize(
    "typed",
    [
        "xtabond2 y L.y x /// year\n  , gmm(L.y, lag(1 2) collapse) iv(x /// year\n ) noleveleq /// twostep\n robust",
        f"* the baseline\n. xtabond2 {MODEL.replace(' iv', ' ///' + chr(10) + '> iv')} // twostep",
        MODEL.replace("robust", "cluster(bank) svmat nomata level(90)"),
    ],
)
def test_remarks_and_options_that_change_no_estimate_change_none(panel, typed):
    expected = table_of("XLR_GMM", data="panel.csv", command=MODEL)
    pd.testing.assert_frame_equal(table_of("XLR_GMM", data="panel.csv", command=typed), expected)


@pytest.mark.parametrize(
    ("condition", "query"),
    [
        ("year>=2021", "year >= 2021"),
        ("date > tq(2020q3) & !(x < -1)", "date > '2020Q3' and x >= -1"),
        ('zone=="N" | inlist(bank, "B1", "B3")', "zone == 'N' or bank in ['B1', 'B3']"),
        ("inrange(quarter, 2, 3) & L.y*2 < 1", "2 <= quarter <= 3 and lagged < 0.5"),
    ],
)
def test_if_picks_rows_but_takes_lags_from_all(panel, condition, query):
    rows = panel.assign(lagged=panel.groupby("bank").y.shift(), one=1.0).dropna().query(query)
    expected = np.linalg.lstsq(rows[["lagged", "x", "one"]], rows.y)[0]
    found = table_of("XLR_GMM", data="panel.csv", command=f"y L.y x if {condition}, iv(L.y x, eq(level)) robust")
    assert list(found.coef) == pytest.approx(expected)


@pytest.mark.parametrize(("condition", "message"), [("year=2021", "equal is =="), ("date>=2021", "no row meets")])
def test_a_condition_that_cannot_be_meant_is_refused(panel, condition, message):
    with pytest.raises(InputError, match=message):
        table_of("XLR_GMM", data="panel.csv", command=MODEL.replace(",", f" if {condition},", 1))


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (  # Stata's log in the documentation of pydynpd
            "n L(1/2).n w k, gmm(n, lag(2 4)) gmm(w, lag(1 3)) iv(k) nolevel twostep robust",
            [[24.11, 17, 23.75, 15], [30.61, 18, 17.25, 14], [9.53, 1, 38.33, 31]],
        ),
        (  # Roodman (2009)
            "n L(1/2).n L(0/1).w L(0/2).(k ys) yr*, gmm(L.n) iv(L(0/1).w L(0/2).(k ys) yr*) nolevel robust",
            [[19.37, 14, 12.01, 11]],
        ),
    ],
)
def test_difference_in_hansen_agrees_with_stata(shared, command, expected):
    found = table_of("XLR_GMM", data=shared / "reference/gmm/abdata.csv", command=command, show="difference_in_hansen")
    figures = found[["difference", "df", "excluding", "excluding_df"]].to_numpy()
    assert figures == pytest.approx(np.array(expected), abs=0.005)


def test_the_instruments_for_levels_are_tested_together_and_with_split_apart(panel):
    command = "y L.y x, gmm(L.y, lag(1 2) collapse split) gmm(x, lag(1 2) collapse) twostep robust"
    found = table_of("XLR_GMM", data="panel.csv", command=command, show="difference_in_hansen").set_index("instruments")
    assert found.df["GMM instruments for levels"] == 2
    assert found.df["gmm(L.y, lag(1 2) collapse eq(level))"] == 1
    hansen = table_of("XLR_GMM", data="panel.csv", command=command, show="tests").value[0]
    assert list(found.difference + found.excluding) == pytest.approx([hansen] * len(found))
