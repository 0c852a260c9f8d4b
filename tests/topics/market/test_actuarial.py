"""The premium is split only on PDs that the user gives or asks for, and a doubtful split names its cause."""

import numpy as np
import pandas as pd
import pytest

from tests.market_support import result
from tests.topics.market.test_systemic_report import tables
from xlrisk.runs.everything import run_all
from xlrisk.tables.files import as_sheets

BANKS = ["Ash", "Oak", "Elm", "Husk"]
DAYS = pd.bdate_range("2021-01-04", "2023-06-30", name="date")
_MOVES = np.random.default_rng(5).normal(size=(len(DAYS), 5))
PRICES = pd.DataFrame(np.exp(((_MOVES[:, 1:] + _MOVES[:, :1]) * [0.006, 0.006, 0.006, 0.03]).cumsum(0)), DAYS, BANKS)
PRICES["Husk"] *= np.geomspace(100, 1, len(DAYS))
GIVEN = {
    "cds": pd.DataFrame([[100.0, 120, 90, 30]], DAYS[-10:], BANKS) + np.arange(10)[:, None],
    "prices": 50 * PRICES,
    "market_caps": PRICES / PRICES.iloc[-1] * [9000, 7000, 5000, 30],
    "liabilities": pd.DataFrame(
        [[80e3, 60e3, 45e3, 70e3]], pd.date_range("2020-12-31", "2023-06-30", freq="QE", name="date"), BANKS
    ),
    "paths": 2000,
}


def history(**changed):
    return result("XLR_DIP_HISTORY", **GIVEN | changed)


def test_market_values_alone_do_not_split_the_premium():
    found = history()
    assert (found["dip"] > 0).all()
    assert found[["actuarial", "risk_premium", "mean_physical_pd"]].isna().all().all()
    assert "actuarial" not in found.attrs["warnings"]


def test_on_request_mertons_pds_do_and_the_firm_behind_a_negative_risk_premium_is_named():
    found, banks = history(merton_pds=True), history(merton_pds=True, show="banks")
    husk = banks["physical_pd"]["Husk"]
    assert found["actuarial"].tolist() == pytest.approx((husk * 0.6 * 70e3).tolist(), rel=0.1)
    assert "above the market's in 2 of 2 weeks" in found.attrs["warnings"]
    assert f"physical PDs of Husk (up to {husk.max():.1%}). Merton's" in found.attrs["warnings"]
    assert "exclude" in found.attrs["warnings"]
    without = history(merton_pds=True, exclude="Husk")
    assert (without["risk_premium"] > 0).all()
    assert "actuarial" not in without.attrs["warnings"]


def test_the_users_own_pds_come_first_and_are_doubted_in_the_same_way():
    own = pd.DataFrame([[0.001, 0.1, 0.15, 0.001]], DAYS[-10:], BANKS)
    found = history(physical_pd=own, merton_pds=True)
    assert found["mean_physical_pd"].tolist() == pytest.approx([0.063] * 2)
    assert "PDs of Elm (up to 15.0%) and Oak (up to 10.0%). Check those PDs" in found.attrs["warnings"]


def test_asking_for_mertons_pds_without_market_values_says_what_is_lacking():
    given = {name: each for name, each in GIVEN.items() if name != "market_caps"}
    assert (
        "no physical PDs. The argument market_caps"
        in result("XLR_DIP_HISTORY", **given, merton_pds=True).attrs["warnings"]
    )


def test_without_physical_pds_the_report_says_why_and_has_one_regression_on_state_variables():
    report = run_all(as_sheets(tables("Physical PD")))
    assert any(line.startswith("Actuarial premium") and "merton_pds" in line for line in report.not_run)
    [sheet] = [sheet for sheet in report.sheets if sheet.name == "Determinants"]
    [table] = [block for block in sheet.blocks if "physical PDs" in getattr(block, "title", "")]
    assert [column.group for column in table.columns[1:]] == ["(2)", "(2)"]
