"""Transition matrices, IFRS 9 and IRB: against published figures and by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from scipy.stats import norm

from tests.support import exactly, reference, table_of, write
from xlrisk.errors import InputError

STAGES = "from,1,2,3\n1,0.9,0.08,0.02\n2,0.2,0.7,0.1\n3,0,0,1\n"


def figures(frame):
    return frame.iloc[:, 1:].to_numpy(float)


def test_irb_weights_are_basels(shared):
    source, cases = reference(shared, "irb")
    rows = pd.read_csv(source / "risk_weights.csv")
    found = 100 * table_of("XLR_IRB", exposures=source / "risk_weights.csv").risk_weight
    assert list(found) == pytest.approx(list(rows.risk_weight_pct), abs=cases["table"]["abs_tol"])


def test_irb_floors_caps_and_maturity(folder):
    write(
        "irb.csv",
        "id,class,pd,lgd,exposure,maturity\na,corporate,1%,0.45,200,\nb,corporate,1%,0.45,1,5\nc,corporate,1%,0.45,1,30\n"
        "d,corporate,0,0.45,1,\ne,mortgage,1,0.45,1,\n",
    )
    found = table_of("XLR_IRB", exposures="irb.csv")
    longer = 0.9232 * (1 + 2.5 * (0.11852 + 0.05478 * np.log(100)) ** 2)
    assert list(found.risk_weight) == pytest.approx([0.9232, longer, longer, 0.1444, 0], abs=1e-4)
    assert found.rwa[0] == exactly(200 * found.risk_weight[0])


@pytest.mark.parametrize("case", ["good_year", "bad_year"])
def test_a_shifted_matrix_is_belkins(shared, case):
    source, cases = reference(shared, "z_factor")
    found = table_of("XLR_SHIFT_MATRIX", matrix=source / "average.csv", **cases[case]["inputs"])
    expected = pd.read_csv(source / cases[case]["expected_file"])
    assert figures(found) == pytest.approx(figures(expected), abs=cases[case]["abs_tol"])


def test_the_generator_is_israel_rosenthal_and_weis(shared):
    source, cases = reference(shared, "generator")
    given, printed = {"history": source / "one_year.csv"}, figures(pd.read_csv(source / "one_year.csv"))
    rates = figures(table_of("XLR_TRANSITIONS", **given, show="generator", repair="none"))
    assert rates[0] == pytest.approx(cases["logarithm"]["first_row"], abs=1e-6)
    for repair in ("diagonal", "weighted"):
        rates = figures(table_of("XLR_TRANSITIONS", **given, show="generator", repair=repair))
        assert np.abs(expm(rates) - printed).sum() == pytest.approx(cases["repairs"][f"l1_error_{repair}"], abs=1e-6)
    half = figures(table_of("XLR_TRANSITIONS", **given, periods=0.5))
    assert half @ half == pytest.approx(printed, abs=1e-3)


def test_an_agencys_matrix_in_percent_with_withdrawals(shared):
    found = table_of("XLR_TRANSITIONS", history=shared / "data/ratings/sp_transitions_1981_2016.csv")
    assert found.AAA[0] == exactly(87.05 / (87.05 + 9.03 + 0.53 + 0.05 + 0.08 + 0.03 + 0.05))
    assert figures(found).sum(axis=1) == pytest.approx(1)


def test_returns_with_gaps_withdrawals_and_repeats(folder):
    rows = {"a": "A A BBB D", "b": "BBB _ BBB BBB", "c": "A NR A A", "d": "BBB A _ _"}
    lines = [
        f"{id},{2020 + at},{each}" for id, row in rows.items() for at, each in enumerate(row.split()) if each != "_"
    ]
    write("history.csv", "\n".join(["id,date,rating", *lines[::-1], "a,2020,A", "b,2023,A"]))
    counts = table_of("XLR_TRANSITIONS", history="history.csv", show="counts")
    assert counts.to_numpy().tolist() == [["A", 2, 1, 0, 2], ["BBB", 1, 1, 1, 1], ["D", 0, 0, 0, 0]]
    assert "3 of 9 moves end in a withdrawal" in counts.attrs["warnings"]
    assert "the worse counts" in counts.attrs["warnings"]
    found = figures(table_of("XLR_TRANSITIONS", history="history.csv"))
    assert found.tolist() == exactly([[2 / 3, 1 / 3, 0], [1 / 3] * 3, [0, 0, 1]])


def test_a_rating_action_holds_until_the_next_and_a_default_is_not_withdrawn(folder):
    write(
        "history.csv",
        "id,date,rating\nx,2019-03-05,A\nx,2021-06-10,B\ny,2019-08-01,B\ny,2020-02-11,D\ny,2020-05-01,NR\nz,2022-12-31,A\n",
    )
    counts = table_of("XLR_TRANSITIONS", history="history.csv", show="counts")
    assert counts.to_numpy().tolist() == [["A", 1, 1, 0, 0], ["B", 0, 1, 1, 0], ["D", 0, 0, 0, 0]]


def test_quarterly_stages_keep_their_cures_and_give_a_year_on_request(folder):
    paths = {"a": "12333", "b": "33211", "c": "11111"}
    dates = ("2024Q4", "2025Q1", "2025Q2", "2025Q3", "2025Q4")
    lines = [f"{id},{date},{stage}" for id, path in paths.items() for date, stage in zip(dates, path, strict=True)]
    write("history.csv", "\n".join(["id,date,stage", *lines]))
    found = table_of("XLR_TRANSITIONS", history="history.csv")
    assert figures(found)[2].tolist() == [0, 0.25, 0.75]
    assert "every 3 months" in found.attrs["warnings"]
    assert figures(table_of("XLR_TRANSITIONS", history="history.csv", months=12))[0].tolist() == [0.5, 0, 0.5]


def test_counts_are_matched_by_name(folder):
    write("counts.csv", ",A,B,D\nB,10,80,10\nA,45,5,0\n")
    found = figures(table_of("XLR_TRANSITIONS", history="counts.csv"))
    assert found.tolist() == exactly([[0.9, 0.1, 0], [0.1, 0.8, 0.1], [0, 0, 1]])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("from,A,B,D\nA,0.9,0.05,0\nB,0.1,0.8,0.1\n", "cell A2.*adds up to 95.00%"),
        ("from,A,B,D\nA,0.9,0.1,0\nC,0.1,0.8,0.1\n", "unlike C and B"),
        ("from,D,B,A\nA,0,0.1,0.9\nB,0.1,0.8,0.1\nD,1,0,0\n", "from the best grade to default"),
    ],
)
def test_bad_matrices(folder, matrix, message):
    with pytest.raises(InputError, match=message):
        table_of("XLR_SHIFT_MATRIX", matrix=write("matrix.csv", matrix), z=-1, rho=0.1)


def test_provisions_by_hand(folder):
    write("stages.csv", "bank,stage1,stage2,stage3,provisions\nA,1000,100,50,30\n")
    given = {"stages": "stages.csv", "matrices": write("matrix.csv", STAGES), "lgd": 0.4, "maturity": 2}
    found, lifetime = table_of("XLR_ECL", **given), 0.1 + 0.2 * 0.02 + 0.7 * 0.1
    assert found.iloc[0, 3:9].tolist() == exactly([1000, 100, 50, 8, 40 * lifetime, 20])
    total = 0.4 * (920 * 0.02 + 150 * lifetime + 80)
    assert found.iloc[1, [3, 4, 5, 9, 10]].tolist() == exactly([920, 150, 80, total, total - 30])
    found = table_of("XLR_ECL", **given, rate=0.1, amortising=True)
    assert found.provisions_stage2[0] == exactly(40 * (0.1 / 1.1 + 0.5 * 0.074 / 1.21))


def test_the_standards_examples(shared, folder):
    source, cases = reference(shared, "ifrs9")
    found = table_of("XLR_ECL", stages=source / "provision_matrix.csv").provisions
    assert list(found) == exactly([*pd.read_csv(source / "provision_matrix.csv").allowance, 580000])
    write("stages.csv", "stage1,stage2,stage3\n1000000,0,0\n")
    given = {"stages": "stages.csv", "matrices": "matrix.csv", "lgd": 0.25, "maturity": 10}
    write("matrix.csv", "from,1,2,3\n1,0.995,0,0.005\n2,0,1,0\n")
    assert table_of("XLR_ECL", **given).provisions[0] == exactly(cases["twelve_month"]["ecl"])
    rows = (
        f"{name},1,{1 - loss / 25e4},0,{loss / 25e4}\n{name},2,0,1,0\n"
        for name, loss in zip("abc", (30, 70, 170), strict=True)
    )
    write("matrix.csv", "scenario,from,1,2,3\n" + "".join(rows))
    found = table_of("XLR_ECL", **given, weights=write("w.csv", "scenario,probability\na,0.2\nb,0.5\nc,0.3\n"))
    assert found.query("scenario == 'Weighted'").provisions.iloc[0] == exactly(cases["scenario_weights"]["ecl"])


def test_a_scenario_moves_the_matrix_and_its_foresight_is_a_loss_of_year_1(folder):
    write(
        "paths.csv",
        "scenario,year,npl_ratio,npl_increase\nBust,0.5,0.03,0.5\nBust,1,0.04,1\nBaseline,1,0.02,0\n",
    )
    moved = table_of("XLR_SHIFT_MATRIX", matrix=write("matrix.csv", STAGES), z="paths.csv")
    worse = norm.cdf(norm.ppf(0.1) + norm.ppf(0.04) - norm.ppf(0.02))
    assert list(moved["3"]) == exactly([0.04, worse, 1, 0.02, 0.1, 1])
    moved.to_csv("moved.csv", index=False)
    write("stages.csv", "bank,stage1,stage2,stage3\nA,600,0,0\nA,400,0,0\n")
    found = table_of("XLR_ECL", stages="stages.csv", matrices="moved.csv", lgd=0.5, maturity=3)
    assert found.credit_losses[1] == exactly(found.provisions[1] - 10)
