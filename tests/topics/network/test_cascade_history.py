"""The measures over time, against XLR_CASCADE_FIT and XLR_CASCADE on one date; and the annexes."""

import numpy as np
import pandas as pd
import pytest

from tests.market_support import result
from tests.topics.network.test_network_reports import NETWORK, tables_on
from xlrisk.errors import InputError
from xlrisk.tables.files import as_sheets
from xlrisk.topics.network import CASCADES
from xlrisk.topics.network.example import NAMES


def frame(sheet):
    header, *rows = NETWORK[sheet]
    return pd.DataFrame(rows, columns=header).set_index(header[0])


BANKS, CLAIMS, ASSETS, SERIES = map(frame, ("Network banks", "Network claims", "Asset values", "Factor history"))
DEBTS = (0.96 * ASSETS[::13]).round()
SETTINGS = {"factor": "shares", "paths": 300}
GIVEN = {"banks": BANKS, "interbank": CLAIMS, "assets": ASSETS, "liabilities": DEBTS, "series": SERIES}


def history(show="measures", **changes):
    return result("XLR_CASCADE_HISTORY", **GIVEN | SETTINGS | {"spreads": "term_spread"} | changes, show=show)


def test_a_date_is_the_fit_and_simulation_of_what_was_known_then_without_a_bank_that_has_gone():
    day, left, assets = "2025-06-27", list(NAMES[:-1]), ASSETS.copy()
    assets.loc["2025-05":, NAMES[-1]] = np.nan
    jumps = {"jump_rate": np.arange(8.0), "jump_mean": -0.01, "jump_sd": 0.01}
    settings = SETTINGS | {"paths": 3000}  # enough for some defaults to spread
    found = history(assets=assets, banks=BANKS.assign(**jumps), **settings)
    assert list(found.index) == ["2024-12-27", "2025-03-28", day, "2025-09-26", "2025-12-26"]
    assert list(found["banks"]) == [8, 8, 7, 7, 7]
    known = {"assets": assets.loc[:day, left], "series": SERIES[:day], "liabilities": DEBTS[:day], "window": 1}
    tables = {
        show: result("XLR_CASCADE_FIT", **known, spreads="term_spread", show=show)
        for show in ("banks", "factors", "correlation")
    }
    growth = tables["banks"]["liabilities"] / BANKS["liabilities"][left]
    tables["banks"] = tables["banks"].join(BANKS.assign(**jumps)[list(jumps)])
    tables["banks"]["default_point"] = BANKS["default_point"] * growth
    expected = result("XLR_CASCADE", **tables, **settings, interbank=CLAIMS.loc[left, left] * growth)["value"][:-1]
    assert list(found.loc[day, expected.index]) == pytest.approx(list(expected))
    assert expected["systemic_fragility"] > 0
    loadings = history("loadings", assets=assets).loc[day].set_index("estimate")
    betas = tables["banks"]["beta_shares"]
    assert list(loadings.loc["beta_shares"]) == pytest.approx(list(betas.agg(["mean", "median", "std", "min", "max"])))


def test_a_quarter_without_data_is_left_out_and_named():
    found = history(liabilities=DEBTS["2024-11":])
    assert found.index[0] == "2025-06-27"
    assert "On 2024-12-27 and 2025-03-28: Left out. assets: no bank has 20 returns" in found.attrs["warnings"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"window": 3}, "share less history than a window"),
        ({"factor": "share"}, 'did you mean "shares"'),
        ({"liabilities": DEBTS[list(NAMES[1:])]}, "has no column for Marlowe Clearing"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        history(**changes)


def test_the_annexes_have_the_claims_the_estimates_and_the_history():
    options = dict.fromkeys(("calibrate", "jumps", "moving_liabilities", "over_time"), "yes")
    settings = [["assumption", "value"], *map(list, (SETTINGS | options | {"spreads": "term_spread"}).items())]
    tables = NETWORK | {"Cascade assumptions": settings}
    report = CASCADES.run(as_sheets(tables | {"Liability history": [["date", *NAMES], *map(list, DEBTS.itertuples())]}))
    assert [sheet.name for sheet in report.sheets[-3:]] == ["Cascade notes", "Links and jumps", "Cascades over time"]
    claims, _, debts = tables_on(report, "Links and jumps")
    owed = CLAIMS.sum() / BANKS["liabilities"]
    assert claims["All claims on a bank"] == pytest.approx(list(owed.agg(["mean", "median", "std", "min", "max"])))
    assert claims["One bank's claim on another"][0] == pytest.approx(owed.mean() / 7)
    growth = np.log(DEBTS["Quarrendon"]).diff()
    assert debts["Quarrendon"][1] == pytest.approx(growth.std() * (365.25 / 91) ** 0.5)
    shown = [row[:4] for row in tables_on(report, "Cascades over time")[0].values()]
    expected = history(jumps=True, moving_liabilities=True).filter(regex="_exposure$")
    assert np.array(shown) == pytest.approx(expected.to_numpy())
    lacking = CASCADES.run(as_sheets(tables)).not_run
    assert [line.split(" (")[0] for line in lacking] == [
        f"{test}: There is no sheet Liability history" for test in ("Simulated cascades", "Cascades over time")
    ]
