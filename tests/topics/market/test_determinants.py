"""The regressions, against least squares on dummies written out in NumPy; and the Hodrick-Prescott trend."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.market_support import result
from xlrisk.errors import InputError


@pytest.fixture
def panel():
    draw = np.random.default_rng(4)
    rows = pd.MultiIndex.from_product([list("ABCDEFGHIJKL"), range(2010, 2020)], names=["bank", "date"]).to_frame(False)
    rows = rows.assign(pd=draw.uniform(0, 0.1, 120), weight=1e6 * draw.uniform(1, 2, 120))
    rows["y"] = 5 * rows["pd"] + np.repeat(draw.normal(size=12), 10) + draw.normal(size=120)
    return rows.sample(100, random_state=1)


@pytest.mark.parametrize("cluster", [{}, {"cluster": "bank"}])
@pytest.mark.parametrize("effects", ["", "bank", "bank date"])
def test_agrees_with_dummies_and_the_sandwich(panel, effects, cluster):
    dummies = [pd.get_dummies(panel[name], drop_first=True, dtype=float) for name in effects.split()]
    terms = [panel["pd"], np.log(panel["weight"]), panel["pd"] * panel["weight"], np.ones(100)]
    x = np.column_stack(terms + [each - each.mean() for each in dummies])
    influence, freedom = np.linalg.pinv(x / x.max(axis=0)) / x.max(axis=0)[:, None], 100 - x.shape[1]
    coefficients = influence @ panel["y"]
    residuals = panel["y"].to_numpy() - x @ coefficients
    errors = np.sqrt((influence**2).sum(axis=1) * (residuals @ residuals) / freedom)
    if cluster:
        by_bank = (influence * residuals) @ pd.get_dummies(panel["bank"], dtype=float).to_numpy()
        errors = np.sqrt((by_bank**2).sum(axis=1) * 12 / 11 * 99 / freedom)
    p_values = 2 * stats.t.sf(np.abs(coefficients / errors), 11 if cluster else freedom)
    given = (
        {"data": panel, "model": "y pd log(weight) pd * weight"} | cluster | ({"effects": effects} if effects else {})
    )
    found = result("XLR_DETERMINANTS", **given)
    assert list(found.index) == ["pd", "log(weight)", "pd*weight", "constant"]
    expected = np.column_stack([coefficients, errors, p_values])[:4]
    assert found[["coef", "std_error", "p_value"]].to_numpy() == pytest.approx(expected, rel=1e-7)
    adjusted = result("XLR_DETERMINANTS", **given, show="summary")["value"]["adjusted_r_squared"]
    assert adjusted == pytest.approx(1 - residuals @ residuals / freedom / panel["y"].var())


def test_other_series_are_joined_as_of_each_date_and_incomplete_rows_are_counted():
    data = "date,dip\n2020-01-03,3\n2020-01-10,5\n2020-01-17,\n2020-01-24,15\n2020-01-31,9\n"
    series = "date,vix\n2020-01-02,1\n2020-01-04,99\n2020-01-10,2\n2020-01-23,7\n2020-01-30,4\n2020-02-01,99\n"
    found = result("XLR_DETERMINANTS", data=data, model="dip vix trend", series=series)
    assert found["coef"].tolist() == pytest.approx([2, 0, 1], abs=1e-9)
    assert "1 of 5 rows lack a value" in found.attrs["warnings"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "y"}, "the outcome and then each term"),
        ({"model": "y weigth"}, 'no column "weigth"'),
        ({"model": "y pd^2"}, '"pd\\^2" is not a column'),
        ({"model": "y log(y)"}, "needs values above zero"),
        ({"model": "y bank"}, "data!A2.* is not a number"),
        ({"model": "y pd date", "effects": "date"}, "already determine date"),
        ({"model": "y pd", "effects": "y"}, "too few"),
        ({"model": "y pd", "cluster": "firm"}, 'no column "firm"'),
    ],
)
def test_bad_models(panel, arguments, message):
    with pytest.raises(InputError, match=message):
        result("XLR_DETERMINANTS", data=panel, **arguments)


def test_the_trend_solves_the_normal_equations_and_bridges_gaps():
    values = np.array([0.4, 0.38, 0.39, 0.4, 0.35, 0.36, 0.41])
    second_differences = np.diff(np.eye(7), 2, axis=0)
    expected = np.linalg.solve(np.eye(7) + 10 * second_differences.T @ second_differences, values)
    series = pd.DataFrame({"week": range(8), "recovery": [np.nan, 0.4, 0.38, np.nan, *values[3:]]})
    found = result("XLR_HP_FILTER", series=series, smoothing=10)["recovery"]
    assert found.tolist() == pytest.approx([np.nan, *expected], nan_ok=True)
