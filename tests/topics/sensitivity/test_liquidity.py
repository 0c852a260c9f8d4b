"""The deposit run and Z-scores, worked by hand and, on Ecuador's panel, against pandas."""

from pathlib import Path

import pandas as pd
import pytest

from tests.support import calculate, edit, exactly
from xlrisk.errors import InputError

pytestmark = pytest.mark.usefixtures("folder")


def test_deposit_run_day_by_day():
    # 10% of what is left goes each day: 10%, 19% and 27.1% in all. The banks can pay out 280, 70 and 7.
    days = calculate("XLR_DEPOSIT_RUN", outflow=0.271, days=3, show="days")
    assert [days[f"day_{day}"][1] for day in range(4)] == exactly([70, 20, -25, -65.5])
    result = calculate("XLR_DEPOSIT_RUN", outflow=0.271, days=3)
    assert result["withdrawn"] == exactly([271, 135.5, 54.2, 460.7])
    assert result["day"] == [None, 2, 1, 1]
    assert result["shortfall"] == exactly([0, 65.5, 47.2, 112.7])
    assert result["liquid_assets"] == exactly([129, 30, 3, 162])
    assert result["liquid_to_assets"] == exactly([129 / 1229, 30 / 630, 3 / 293, 162 / 2152])
    assert result["liquid_to_deposits"][0] == exactly(129 / 729)
    assert result["breaking_outflow"] == exactly([0.28, 0.14, 0.035, 0.21])


def test_a_bank_that_can_just_pay_needs_no_assistance():
    assert calculate("XLR_DEPOSIT_RUN", outflow=0.28)["day"][0] is None


def test_no_outflow_changes_nothing():
    result = calculate("XLR_DEPOSIT_RUN", outflow=0)
    assert (result["liquid_assets"], result["shortfall"]) == ([400, 100, 10, 510], [0, 0, 0, 0])


def test_z_scores():
    # A: mean 2%, deviation 1%, capital 10%. The system's ROA is 0.8%, 0.2%, −0.4% and its capital 200 on 2,500.
    result = calculate("XLR_ZSCORE", history="history.csv")
    assert result["z_score"] == exactly([12, 2, 5, 0.082 / 0.006])
    assert set(result["date"]) == {"2025-12"}
    assert calculate("XLR_ZSCORE", history="history.csv", average=False)["z_score"][:3] == exactly([13, 1, 6])


def test_z_scores_roll_and_need_a_full_window():
    result = calculate("XLR_ZSCORE", history="history.csv", show="history")
    earlier = (0.08 / 3 + 0.1) / (0.0013 / 3) ** 0.5
    assert result["date"][:2] == ["2024-12", "2025-12"]
    assert result["z_score"] == exactly([earlier, 12, None, 2, None, 5, earlier, 0.082 / 0.006])


def test_a_gap_in_the_history_is_not_bridged():
    edit("history", "A,2024,0.02,100,1000\n", "")
    result = calculate("XLR_ZSCORE", history="history.csv")
    assert result["z_score"][0] is None
    assert "for A: the window lacks observations" in result["warnings"]


def test_constant_earnings_give_no_score():
    Path("flat.csv").write_text(
        "bank,date,roa,capital_to_assets\n" + "".join(f"A,{year},0.1,0.1\n" for year in (2021, 2022, 2023))
    )
    result = calculate("XLR_ZSCORE", history="flat.csv")
    assert result["z_score"] == [None, None]
    assert "ROA does not vary" in result["warnings"]


@pytest.mark.parametrize(("window", "message"), [(5, "has 4 dates"), (2, "at least 3"), (3.5, "whole number")])
def test_a_window_that_the_history_cannot_fill(window, message):
    with pytest.raises(InputError, match=message):
        calculate("XLR_ZSCORE", history="history.csv", window=window)


def test_z_scores_agree_with_pandas_rolling_on_ecuadors_panel(shared):
    panel = pd.read_csv(shared / "data/ecuador/panel_monthly.csv").query("date >= '2018' and abs(roa) < 1")
    panel = panel.dropna(subset="capital_ratio").query("capital_ratio < 1")
    panel.rename(columns={"capital_ratio": "capital_to_assets"}).to_csv("panel.csv", index=False)
    result = pd.DataFrame(calculate("XLR_ZSCORE", history="panel.csv", show="history")).dropna(subset="z_score")
    wide = panel.assign(date=panel["date"].str[:7]).pivot(index="date", columns="bank")
    rolling = wide["roa"].rolling(36)
    expected = ((rolling.mean() + wide["capital_ratio"]) / rolling.std()).stack().dropna()
    assert len(expected) > 1000
    assert result.set_index(["date", "bank"])["z_score"].to_dict() == pytest.approx(expected.to_dict(), rel=1e-9)
