"""The granularity adjustment, against its reference, the exact CreditRisk+ and a case worked by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.market_support import result
from tests.support import SYSTEM, reference
from tests.topics.network.test_network_reports import tables_on
from xlrisk.catalogue import EXERCISES
from xlrisk.errors import InputError
from xlrisk.models.creditrisk import Portfolio, loss_distribution
from xlrisk.tables.files import as_sheets
from xlrisk.topics.stress_test import example

NAME = "XLR_GRANULARITY"


def test_the_reference(shared):
    _, cases = reference(shared, "granularity")
    case = cases["ten_equal_loans"]
    given = dict(case["inputs"])
    loans = "exposure,pd\n" + f"7,{given.pop('pd')}\n" * given.pop("loans")
    found = result(NAME, loans=loans, **given, show="summary")["value"]
    assert found["delta"] == pytest.approx(cases["delta"]["delta"], abs=cases["delta"]["abs_tol"])
    assert [found["k"], found["adjustment"]] == pytest.approx([case["k"], case["adjustment"]], abs=case["abs_tol"])
    assert found["adjustment_amount"] == pytest.approx(70 * found["adjustment"])


@pytest.mark.parametrize(("level", "xi"), [(0.999, 0.25), (0.99, 2)])
def test_it_is_what_the_exact_var_has_beyond_that_of_tiny_loans(level, xi):
    """To first order in one over the number of loans."""
    draw = np.random.default_rng(3)
    loans = pd.DataFrame({"exposure": draw.integers(1, 200, 8000), "pd": draw.uniform(0.005, 0.02, 8000), "lgd": 1})
    found = result(NAME, loans=loans, level=level, xi=xi, gamma=0, factor_weight=0.7).loc["Portfolio"]
    book = Portfolio(loans["exposure"], loans["pd"], 1, np.full((8000, 1), 0.7), [1 / xi])
    tiny = book.expected_losses.sum() * 0.7 * (stats.gamma.ppf(level, xi, scale=1 / xi) - 1)
    assert found["granular_capital"] == pytest.approx(tiny)
    assert found["adjustment_amount"] == pytest.approx(
        loss_distribution(book, level, 1).economic_capital - tiny, rel=0.02
    )


def test_by_default_k_is_basels_capital():
    """A corporate loan with a PD of 1% has a risk weight of 92.32% (Basel II, annex 5)."""
    found = result(NAME, loans="exposure,pd\n" + "1,0.01\n" * 50)
    assert 12.5 * found["k"]["Portfolio"] == pytest.approx(0.9232, abs=5e-5)
    assert found.attrs["warnings"] == ""


def test_large_loans_beside_the_banks_other_loans_by_hand():
    """With xi = 1 the factor is exponential, so its quantile is −ln(1 − level) and delta is that less 1."""
    given = {"loans": SYSTEM["loans"], "banks": SYSTEM["banks"], "xi": 1, "factor_weight": 0.5, "lgd": 0.4}
    found, delta = result(NAME, **given), np.log(1000) - 1
    a = found.loc["A"]  # 970 of loans: Y has 30 at 3% and 30 at 25%, X has 50 and Z has 10 at 3%
    assert a[["exposure", "listed", "borrowers"]].tolist() == [970, 120, 3]
    assert a[["largest_share", "top_10_share", "hhi"]].tolist() == pytest.approx([60 / 970, 120 / 970, 6200 / 970**2])
    assert a["effective_number"] == pytest.approx(970**2 / 6200)
    expected = 0.4 * np.array([8.4, 1.5, 0.3])
    capital = 0.5 * delta * (expected.sum() + 850 * 0.4 * 49 / 970)
    parts = np.array([60, 50, 10]) * 0.55 * expected * (delta * (0.5 * delta + 1) - 0.5 * delta) / (2 * capital)
    assert a[["granular_capital", "adjustment_amount"]].tolist() == pytest.approx([capital, parts.sum()])
    assert a[["adjustment", "adjustment_to_capital"]].tolist() == pytest.approx(parts.sum() / np.array([970, 120]))
    borrowers = result(NAME, **given, show="borrowers")
    assert borrowers["borrower"]["A"].tolist() == ["Y", "X", "Z"]
    assert borrowers["adjustment_amount"]["A"].tolist() == pytest.approx(parts)
    assert borrowers["adjustment_amount"]["C"].iloc[0] == 0  # V is lost already
    total = found["adjustment_amount"][:3].sum()
    assert found.loc["System", ["adjustment", "adjustment_to_capital"]].tolist() == pytest.approx(
        [total / 1464, total / 190]
    )


def test_a_bank_without_listed_loans_is_blank_and_not_in_the_system():
    found = result(NAME, loans="bank,borrower,exposure,pd\nb,X,20,0.01\n", banks=SYSTEM["banks"])
    assert found["adjustment"].isna().tolist() == [True, False, True, False]
    assert found["adjustment_to_capital"]["System"] == found["adjustment_to_capital"]["B"]
    assert "no rows for A and C" in found.attrs["warnings"]


def test_doubts():
    found = result(NAME, loans="bank,exposure,pd\nFew,5,0.01\nfew,3,0.02\nLost,9,1\nNone,0,0.1\n")
    assert found["adjustment"].isna().tolist() == [False, True, True, False]
    assert "no adjustment for Lost and None" in found.attrs["warnings"]
    assert "The loans of Few count as fewer than 20" in found.attrs["warnings"]
    assert "2 of 2 loans have no PD" in result(NAME, loans="id,exposure\na,1\nb,2\n").attrs["warnings"]


@pytest.mark.parametrize(
    ("loans", "message"),
    [
        ("bank,borrower,exposure\nA,X,-1\n", "loans!C2"),
        ("bank,borrower,exposure,lgd\nA,X,1,45\n", "loans!D2"),
        ("bank,borrower,exposure\nA,X,1\nD,X,1\n", 'loans!A3.*"D"'),
        ("bank,borrower,exposure\nA,X,1\nA,Y,2\nA,Total,3\n", "total"),
        ("bank,borrower,exposure\nC,X,100\nC,Y,90\n", "loans of C add up to more"),
        ("borrower,exposure\nX,1\n", 'column "bank"'),
    ],
)
def test_bad_loans(loans, message):
    with pytest.raises(InputError, match=message):
        result(NAME, loans=loans, banks=SYSTEM["banks"])


def stress_report(**changes):
    tables = example.tables()
    return EXERCISES["stress-test"].run(as_sheets({name: tables[name] for name in ("Banks", "Loans")} | changes))


def test_the_report_has_the_functions_figures_at_its_own_lgd():
    tables = example.tables()
    loans = [row for row in tables["Loans"] if row[0] != tables["Banks"][2][0]]
    report = stress_report(Loans=loans, Assumptions=[["assumption", "value"], ["loan_lgd", 0.6]])
    shown, top = tables_on(report, "Concentration")
    found = result(NAME, loans=loans, banks=tables["Banks"], lgd=0.6).drop(columns=["hhi", "k"])
    assert list(shown) == list(found.index)
    assert np.array(list(shown.values()), float) == pytest.approx(found.to_numpy(float), nan_ok=True)
    assert list(top) == list(found["adjustment_to_capital"][:-1].dropna().sort_values(ascending=False).index)
    assert not any("provisioning rate as their PD" in line for line in report.warnings)


def test_loans_that_the_annex_cannot_use_stop_nothing_else():
    header, *loans = example.tables()["Loans"]
    report = stress_report(Loans=[[*header, "factor_weight"], *([*row, "high"] for row in loans)])
    [line] = [line for line in report.not_run if line.startswith("Concentration: ")]
    assert "Loans!E2" in line
