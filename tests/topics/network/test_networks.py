"""The interbank estimate, DebtRank and clearing, against R's NetworkRiskMeasures and systemicrisk and by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support import exactly, reference, table_of, write
from xlrisk.errors import InputError
from xlrisk.models.interbank import maximum_entropy
from xlrisk.runs.everything import run_all
from xlrisk.tables.files import read_sheets
from xlrisk.topics.banks.inputs.interbank import ESTIMATED

TOTALS = "bank,interbank_assets,interbank_liabilities\n"
pytestmark = pytest.mark.usefixtures("folder")


def named(path, transposed=False, **headers):
    """A reference file with names for its banks."""
    frame = pd.read_csv(path).rename(columns=headers)
    frame.index = [f"b{number + 1}" for number in frame.index]
    (frame.T[::-1] if transposed else frame).to_csv(path.name, index_label="bank")
    return path.name


def test_the_estimate_agrees_with_r(shared):
    source, _ = reference(shared, "network")
    totals = named(source / "anand7.csv", assets="interbank_assets", liabilities="interbank_liabilities")
    found = table_of("XLR_INTERBANK_ESTIMATE", totals=totals).set_index("bank")
    assert found.to_numpy() == pytest.approx(pd.read_csv(source / "anand7_expected_matrix.csv").to_numpy(), abs=1e-9)


def test_the_estimate_agrees_with_scaling_rows_and_columns_in_turn():
    draw = np.random.default_rng(1)
    for size in [3, 4, 5, 9] * 10:
        truth = draw.uniform(0.2, 1, (size, size)) * (1 - np.eye(size)) * draw.lognormal(size=size)
        truth[draw.integers(size)] *= draw.choice([0, 1, 5])
        lent, owed, scaled = truth.sum(axis=1), truth.sum(axis=0), 1 - np.eye(size)
        for _ in range(1500):
            scaled *= (lent / np.maximum(scaled.sum(axis=1), 1e-300))[:, None]
            scaled *= owed / scaled.sum(axis=0)
        assert maximum_entropy(range(size), lent, owed) == pytest.approx(scaled, abs=1e-8)


@pytest.mark.parametrize("slack", [0, 1e-9, 1e-4])
def test_a_bank_that_is_party_to_nearly_every_loan(slack):
    lent, owed = [7, 1 + slack, 2], [3, 3, 4 + slack]
    claims = maximum_entropy("ABC", lent, owed)
    assert [claims.sum(axis=1).tolist(), claims.sum(axis=0).tolist()] == exactly([lent, owed])
    assert claims == pytest.approx(np.array([[0, 3, 4], [1, 0, 0], [2, 0, 0]]), abs=2 * slack)


def test_totals_that_differ_are_scaled_with_a_warning():
    found = table_of("XLR_INTERBANK_ESTIMATE", totals=write("t.csv", TOTALS + "A,4,2\nB,4,2\nC,4,2"))
    assert found["A"].tolist() == exactly([0, 1, 1])
    assert "interbank_assets are scaled down by 50%" in found.attrs["warnings"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("A,9,9\nB,1,1", "t.csv: A has lent 9, but the other banks have borrowed only 1"), ("A,1,\nB,1,1", "blank")],
)
def test_impossible_totals(rows, message):
    with pytest.raises(InputError, match=message):
        table_of("XLR_INTERBANK_ESTIMATE", totals=write("t.csv", TOTALS + rows))


def test_totals_stand_in_for_the_matrix_and_are_flagged():
    totals = {"interbank_assets": [90, 40, 20], "interbank_liabilities": [20, 50, 80]}
    banks = pd.read_csv("banks.csv").assign(**totals, assets=900, liabilities=880)
    banks.to_csv("banks.csv", index=False)
    banks[["bank", *totals]][::-1].to_csv("t.csv", index=False)
    table_of("XLR_INTERBANK_ESTIMATE", totals="t.csv").to_csv("m.csv", index=False)
    for name, more in {"XLR_CONTAGION": {"failed": "C"}, "XLR_CLEARING": {"failed": "C"}, "XLR_DEBTRANK": {}}.items():
        given = table_of(name, banks="banks.csv", interbank="m.csv", **more)
        assert ESTIMATED not in given.attrs["warnings"]
        for source in ({}, {"interbank": "t.csv"}):
            estimated = table_of(name, banks="banks.csv", **more, **source)
            pd.testing.assert_frame_equal(estimated, given)
            assert ESTIMATED in estimated.attrs["warnings"]
    assert ESTIMATED not in run_all(read_sheets(Path())).headline
    Path("interbank.csv").unlink()
    banks.to_csv("network_banks.csv", index=False)
    report = run_all(read_sheets(Path()))
    flagged = {sheet.name for sheet in report.sheets if ESTIMATED in [getattr(it, "text", "") for it in sheet.blocks]}
    assert flagged >= {"Summary", "Contagion", "Cascade summary"}


def test_debtrank_agrees_with_r(shared):
    source, cases = reference(shared, "network")
    expected = cases["contagion"]
    tables = {"banks": named(source / "sim125_banks.csv"), "interbank": named(source / "sim125_exposures.csv")}
    for method in ("debtrank", "threshold"):
        found = table_of("XLR_DEBTRANK", **tables, method=method)["debtrank"].tolist()
        assert found == pytest.approx(expected[f"{method}_additional_stress_by_defaulting_bank"], abs=1e-10)
    stress = table_of("XLR_DEBTRANK", **tables, show="stress")
    capped = np.minimum(expected["debtrank_final_stress_for_shock_column_uncapped"], 1)
    assert stress["final_stress"][:-1].to_numpy() == pytest.approx(capped, abs=1e-10)
    added = expected["debtrank_additional_stress_for_shock_column"]
    assert stress["additional_stress"].iloc[-1] == pytest.approx(added, abs=1e-10)


def test_debtrank_along_a_chain():
    """C's default costs B half its capital, and that costs A half of 4, a fifth of its own."""
    banks = write("b.csv", "bank,capital,total_assets\nA,10,50\nB,10,30\nC,0,20")
    found = table_of("XLR_DEBTRANK", banks=banks, interbank=write("i.csv", "lender,borrower,amount\nA,B,4\nB,C,5"))
    assert found["debtrank"].tolist() == exactly([0, 0.4 * 0.5, 0.5 * 0.3 + 0.2 * 0.5])
    assert "no capital at C" in found.attrs["warnings"]


def test_clearing_agrees_with_r(shared):
    source, cases = reference(shared, "network")
    banks, claims = named(source / "clearing_banks.csv"), named(source / "clearing_liabilities.csv", transposed=True)
    for run in cases["clearing"]["runs"]:
        found = table_of("XLR_EISENBERG_NOE", banks=banks, interbank=claims, alpha=run["alpha"], beta=run["beta"])[:-1]
        assert found["payment"].tolist() == pytest.approx(run["payments"], abs=1e-7)
        assert found["defaulted"].tolist() == run["default"]


def test_clearing_by_hand():
    """B keeps 50 and owes 100, so A gets half of its 40, and has 80 for debts of 90."""
    banks = write("b.csv", "bank,assets,liabilities,shock\nA,100,90,0\nB,125,100,0.6")
    found = table_of("XLR_EISENBERG_NOE", banks=banks, interbank=write("i.csv", "lender,borrower,amount\nA,B,40"))
    assert found["payment"].tolist() == exactly([80, 50, 130])
    assert found["round"].tolist()[:2] == [1, 0]
