"""Spillovers, against Diebold and Yilmaz's table, a closed form and statsmodels' own decomposition."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.vector_ar.var_model import VAR

from tests.market_support import result
from tests.support import reference
from xlrisk.errors import InputError
from xlrisk.topics.market.analysis.spillovers import by_month

_DRAWS = np.random.default_rng(2).normal(size=(4001, 3))
# Oak takes yesterday's shock to Ash in full, so half of its forecast error is Ash's. Elm stands apart.
SERIES = pd.DataFrame(_DRAWS[1:], pd.bdate_range("2010-01-01", periods=4000, name="date"), ["Ash", "Oak", "Elm"])
SERIES["Oak"] += _DRAWS[:-1, 0]
SHORT = SERIES[:300]


def spillovers(series=SHORT, **arguments):
    return result("XLR_SPILLOVERS", series=series, **arguments)


def test_table_2_of_diebold_and_yilmaz(shared):
    case = reference(shared, "spillovers")[1]["dy2012"]
    given = {"series": shared / "reference/spillovers" / case["data"], "lags": 4}
    matrix, banks = spillovers(**given), spillovers(**given, show="banks")[:-1]
    found = [*matrix.to_numpy().ravel(), *banks["from_others"], *banks["to_others"]]
    found.append(spillovers(**given, show="summary")["value"]["total"])
    expected = [*np.ravel(case["table_pct"]), *case["from_others"], *case["to_others"], case["total"]]
    assert 100 * np.array(found) == pytest.approx(expected, abs=case["abs_tol"])
    assert not matrix.attrs["warnings"]


def test_rows_receive_and_the_horizon_counts_the_shocks_own_period():
    expected = np.array([[1, 0, 0], [0.5, 0.5, 0], [0, 0, 1]])
    assert spillovers(SERIES, horizon=2).to_numpy() == pytest.approx(expected, abs=0.02)
    assert spillovers(SERIES, horizon=1).to_numpy() == pytest.approx(np.eye(3), abs=0.01)
    assert spillovers(SERIES, show="banks")["net"].tolist() == pytest.approx([0.5, -0.5, 0, 0], abs=0.02)


def test_cholesky_is_statsmodels_decomposition_and_generalised_ignores_order_and_units():
    mixed = SHORT.assign(Elm=SHORT["Elm"] + SHORT["Ash"])
    expected = VAR(mixed.to_numpy()).fit(2).fevd(10).decomp[:, -1]
    assert spillovers(mixed, method="cholesky").to_numpy() == pytest.approx(expected, abs=1e-10)
    other = spillovers(mixed.iloc[:, ::-1] * [1e6, 1, 1e-3], method="generalized")
    assert other.iloc[::-1, ::-1].to_numpy() == pytest.approx(spillovers(mixed).to_numpy(), abs=1e-10)


def test_a_window_is_its_rows_alone_and_has_the_banks_that_fill_it():
    leaving = SHORT.assign(Elm=SHORT["Elm"][:220])
    found = spillovers(leaving, show="rolling", window=100, step=90)
    assert found["banks"].tolist() == [3, 3, 2]
    alone = spillovers(SHORT[["Ash", "Oak"]][200:], show="summary")["value"]["total"]
    assert found["total"][f"{SHORT.index[-1]:%Y-%m-%d}"] == pytest.approx(alone)
    assert "only the 220 of 300 rows" in spillovers(leaving).attrs["warnings"]
    first = next(iter(by_month(SHORT, 12).values()))
    assert first.shares == pytest.approx(spillovers(SHORT[:"2010-12-31"]).to_numpy())


def test_prices_are_pointed_out():
    assert "wander as prices do" in spillovers(SERIES.cumsum()).attrs["warnings"]


@pytest.mark.parametrize(
    ("series", "arguments", "message"),
    [
        (SHORT[["Ash"]], {}, "at least two series"),
        (SHORT[:10], {}, "need 16 rows"),
        (SHORT.assign(Elm=1.0), {}, "no change in Elm"),
        (SHORT.assign(Elm=2 * SHORT["Ash"]), {}, "Ash and Elm can be worked out exactly"),
        (SHORT, {"show": "rolling", "window": 400}, "too few rows"),
    ],
)
def test_bad_input(series, arguments, message):
    with pytest.raises(InputError, match=message):
        spillovers(series, **arguments)
