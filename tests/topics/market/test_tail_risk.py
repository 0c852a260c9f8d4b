"""MES, SRISK and ΔCoVaR, against closed forms and an exhaustive search."""

from itertools import combinations
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from tests.support import exactly, table_of, write
from xlrisk.errors import InputError
from xlrisk.models import tail_risk

pytestmark = pytest.mark.usefixtures("folder")


def market(days, step="B"):
    """Normal returns. A's correlation with the index is 0.6, and B moves exactly twice as far as the index."""
    index, own = np.random.default_rng(3).normal(size=(2, days))
    columns = {"Index": 0.01 * index, "A": 0.02 * (0.6 * index + 0.8 * own), "B": 0.02 * index}
    return pd.DataFrame(columns, pd.date_range("2020-01-01", periods=days, freq=step))


def saved(name, frame):
    frame.to_csv(name, index_label="date")
    return name


def test_the_closed_forms_of_normal_returns():
    frame, normal = market(20_000), NormalDist()
    score, given = normal.inv_cdf(0.95), (frame[["A"]], frame["Index"], 0.05)
    mes = tail_risk.whole_sample(tail_risk.mes(0.05), *given)["mes"][0]
    assert mes == pytest.approx(0.6 * 0.02 * normal.pdf(score) / 0.05, rel=0.05)
    found = tail_risk.whole_sample(tail_risk.delta_covar(0.05), *given).iloc[0]
    assert [found["delta_covar"], found["covar"]] == pytest.approx([0.006 * score, 0.014 * score], rel=0.05)


def test_prices_and_returns_in_percent_give_the_mean_loss_on_the_worst_days():
    frame = market(101)
    expected = -frame[1:].nsmallest(5, "Index")[["A", "B"]].mean()
    for table in ({"prices": saved("p.csv", (1 + frame).cumprod())}, {"returns": saved("r.csv", 100 * frame[1:])}):
        found = table_of("XLR_MES", market="index", **table)
        assert found["mes"].tolist() == exactly(expected.tolist())
    assert "read as percent" in found.attrs["warnings"]


def test_each_months_delta_covar_is_the_best_line_through_two_of_its_points():
    frame = market(130)
    found = table_of("XLR_DELTA_COVAR", returns=saved("r.csv", frame), market="Index", tail_window=3, show="history")
    found = found[found["bank"] == "A"]
    assert found["date"].tolist() == ["2020-03-31", "2020-04-30", "2020-05-29", "2020-06-30"]
    for first, row in enumerate(found.itertuples(), start=1):
        y, x = frame.loc[f"2020-0{first}" : row.date, ["Index", "A"]].to_numpy().T
        i, j = np.array(list(combinations(range(len(x)), 2))).T
        slopes = (y[i] - y[j]) / (x[i] - x[j])
        errors = y - y[i, None] - slopes[:, None] * (x - x[i, None])
        slope = slopes[(errors * (0.05 - (errors < 0))).sum(axis=1).argmin()]
        assert row.delta_covar == pytest.approx(slope * (np.median(x) - np.quantile(x, 0.05)), rel=1e-9)


def test_state_variables_of_the_day_before_move_delta_covar():
    """Volatility is 1 or 3 times the usual, so the closed form is too."""
    frame = market(6000, "D")
    state = pd.DataFrame({"scale": np.random.default_rng(4).choice([1.0, 3.0], len(frame))}, frame.index)
    frame = frame.mul(state["scale"].shift(), axis=0)[1:]
    found = tail_risk.conditional_delta_covar(frame[["A"]], frame["Index"], state, 0.05)
    assert (found["delta_covar"] / state["scale"][:-1].to_numpy()).to_numpy() == pytest.approx(0.006 * 1.645, rel=0.15)


def test_covar_follows_a_state_that_moves_both_means():
    """A and the index both gain 3% in state 1. Left out of the regression, the state would pass for a slope of 1."""
    frame, score = market(4000, "D"), NormalDist().inv_cdf(0.95)
    state = pd.DataFrame({"boom": np.random.default_rng(5).choice([0.0, 1.0], len(frame))}, frame.index)
    frame = frame.add(0.03 * state["boom"].shift(), axis=0)[1:]
    found = tail_risk.conditional_delta_covar(frame[["A"]], frame["Index"], state, 0.05)
    means = found.groupby(state["boom"][:-1].to_numpy())[["slope", "covar", "var"]].mean()
    assert means["slope"].tolist() == pytest.approx([0.3, 0.3], abs=0.03)
    assert means["covar"].tolist() == pytest.approx([0.014 * score, 0.014 * score - 0.03], abs=0.002)
    assert means["var"].tolist() == pytest.approx([0.02 * score, 0.02 * score - 0.03], abs=0.003)


def srisk_of_b(**arguments):
    """By month. B's beta is 2 and its market value ends at 100; its books double on 2020-12-31."""
    frame = market(304)
    caps = pd.DataFrame({"A": 50.0, "B": 100.0}, frame.index).mul(np.linspace(0.9, 1, 304), axis=0)
    books = write("l.csv", "date,A,B\n2020-09-30,500,1000\n2020-12-31,500,2000")
    tables = {"returns": saved("r.csv", frame), "market_caps": saved("c.csv", caps), "liabilities": books}
    found = table_of("XLR_SRISK", market="Index", show="history", **tables, **arguments)
    return found[found["bank"] == "B"].set_index("date")


def test_srisk_waits_for_the_books_to_be_published():
    assert srisk_of_b()["liabilities"].tolist() == [2000] * 4
    assert srisk_of_b(reporting_lag=45)["liabilities"].tolist() == [1000, 1000, 2000, 2000]
    assert srisk_of_b(reporting_lag=90)["srisk"].iloc[-1] == exactly(80 - 0.92 * 0.36 * 100)


def test_only_a_share_of_separate_accounts_counts():
    accounts = write("s.csv", "date,B\n2020-09-30,100\n2020-12-31,500")
    assert srisk_of_b(separate_accounts=accounts)["srisk"].iloc[-1] == exactly(0.08 * 1700 - 0.92 * 0.36 * 100)
    found = srisk_of_b(separate_accounts=accounts, separate_share=0, reporting_lag=45)
    assert found["liabilities"].tolist() == [900, 900, 1500, 1500]
    with pytest.raises(InputError, match=r"exceed all liabilities for B \(first on 2020-12-31\)"):
        srisk_of_b(separate_accounts=write("s.csv", "date,B\n2020-12-31,500000"))


def test_srisk_by_hand_and_a_bank_that_leaves():
    frame = market(300)
    frame["C"], frame["Gone"] = frame["Index"], frame["A"][:280]
    caps = pd.DataFrame({"B": 100.0, "C": 500.0, "Gone": 10.0}, frame.index).mul(np.linspace(0.9, 1, 300), axis=0)
    tables = {
        "returns": saved("r.csv", frame.drop(columns="A")),
        "market_caps": saved("c.csv", caps),
        "liabilities": write("l.csv", "date,B,C,Gone\n2020-06-30,1000,1000,900"),
    }
    found = table_of("XLR_SRISK", market="Index", **tables).set_index("bank")
    lacking = 80 - 0.92 * 0.6**2 * 100
    assert found["srisk"].to_dict() == exactly({"B": lacking, "C": 0, "System": lacking})
    assert found["capital_shortfall"]["C"] == exactly(80 - 0.92 * 0.6 * 500)
    assert table_of("XLR_SRISK", market="Index", **tables, show="system")["banks"].tolist() == [3, 2, 2]


def test_data_that_ends_early_is_pointed_out_and_gives_no_figure_of_today():
    frame = market(400)
    caps = pd.DataFrame({"A": 50.0, "B": 100.0}, frame.index).mul(np.linspace(0.9, 1, 400), axis=0)
    found = table_of("XLR_MES", returns=saved("r.csv", frame[["A", "B"]]), market_caps=saved("c.csv", caps[100:]))
    assert "market by on 101 dates from 2020-01-01 to 2020-05-20" in found.attrs["warnings"]
    tables = {"market_caps": saved("c.csv", caps), "liabilities": write("l.csv", "date,A,B\n2020-12-31,1000,1000")}
    early = saved("r.csv", frame.assign(Index=frame["Index"][:"2021-01-31"]))
    found = table_of("XLR_SRISK", returns=early, market="Index", **tables)
    assert set(found["date"]) == {"2021-01-29"}
    assert '"Index" has no return on 117 dates' in found.attrs["warnings"]
    found = table_of("XLR_SRISK", returns=saved("r.csv", frame.assign(A=frame["A"][:-6])), market="Index", **tables)
    assert "SRISK on 2021-07-13 leaves out A" in found.attrs["warnings"]


@pytest.mark.parametrize("scales", [[1, 100, 100], [100, 1, 1]])
def test_percent_beside_fractions_is_refused(scales):
    with pytest.raises(InputError, match="give every column as fractions"):
        table_of("XLR_MES", returns=saved("r.csv", market(100) * scales), market="Index")


def test_the_banks_together_are_weighted_by_the_day_before():
    days = pd.date_range("2020-01-01", periods=2)
    caps = pd.DataFrame({"A": [3.0, 9.0], "B": [1.0, 9.0]}, days)
    assert tail_risk.system_return(pd.DataFrame({"A": 0.1, "B": -0.1}, days[1:]), caps).tolist() == exactly([0.05])


@pytest.mark.parametrize(
    ("days", "arguments", "message"),
    [(30, {}, "needs 40 returns"), (60, {"market": "Indx"}, 'mean "Index"'), (60, {"show": "history"}, "3 months")],
)
def test_bad_input(days, arguments, message):
    with pytest.raises(InputError, match=message):
        table_of("XLR_MES", returns=saved("r.csv", market(days)), **arguments)
