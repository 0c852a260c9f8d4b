"""The properties on banks that report little or classify loans their own way, and on paths that rise and fall."""

import numpy as np
import pandas as pd
import pytest

from tests.support import exactly, table_of, write

GIVEN = {"banks": "banks.csv", "projections": "paths.csv"}
INCOME = {
    "net_interest_income": (0.01, 0.08),
    "other_income": (0, 0.02),
    "operating_expenses": (0.01, 0.05),
    "credit_losses": (0, 0.01),
}
LOANS = {
    "undivided": {"loans": (0.5, 1.2), "npl": (0, 0.12)},
    "under_provisioned": {"loans": (0.5, 1.2), "npl": (0.05, 0.15), "provisions": (0, 0.02)},
    "own_classes": {"A": (0.2, 0.8), "B": (0, 0.1), "C": (0, 0.06), "D": (0, 0.06), "provisions": (0, 0.1)},
}
COUNT, YEARS = 40, 5


@pytest.fixture(params=LOANS)
def system(request, folder):
    draw = np.random.default_rng(len(request.param))
    rwa = draw.uniform(100, 9000, COUNT)
    spans = {"capital": (0.1, 0.2), "tier1": (0.08, 0.1), "cet1": (0.05, 0.08), "leverage_exposure": (1, 3)}
    amounts = {name: rwa * draw.uniform(*span, COUNT) for name, span in (spans | INCOME | LOANS[request.param]).items()}
    hurdles = {"minimum": draw.uniform(0.08, 0.12, COUNT), "buffer": draw.uniform(0, 0.04, COUNT)}
    banks = pd.DataFrame({"bank": [f"B{at}" for at in range(COUNT)], "rwa": rwa} | amounts | hurdles)
    banks.to_csv("banks.csv", index=False)
    rates = write("rates.csv", "class,rate,npl\nA,0.01,no\nB,0.1,no\nC,0.4,yes\nD,1,yes\n")
    return draw, banks, {"rates": rates} if request.param == "own_classes" else {}


def project(rises, growth=0.0, **settings):
    """From rises[bank, year]. The result has the banks' rows of each year in turn."""
    bank, year = np.indices(rises.shape).reshape(2, -1)
    paths = {"bank": [f"B{at}" for at in bank], "scenario": "S", "year": year + 1, "npl_increase": rises.ravel()}
    pd.DataFrame(paths | {"credit_growth": np.ravel(growth + 0 * rises)}).to_csv("paths.csv", index=False)
    return table_of("XLR_SOLVENCY", **GIVEN, **settings).query("bank != 'System'")


@pytest.mark.parametrize("policy", [{}, {"tax_rate": 0.4, "rwa_effect": 0}])
def test_npls_that_are_nowhere_lower_never_give_more_capital_or_a_higher_ratio(system, policy):
    draw, _, rules = system
    rises, more = draw.uniform(-0.6, 2, (COUNT, YEARS)), draw.uniform(-1, 1, (COUNT, YEARS)).clip(0)
    growth, figures = draw.uniform(-0.2, 0.15, rises.shape), ["capital", "car", "cet1_ratio", "leverage_ratio"]
    lower = project(rises, growth, **rules, **policy)
    for higher in (rises + more, np.minimum(rises + more, rises.max(axis=1, keepdims=True))):
        found = project(higher, growth, **rules, **policy)
        assert (found[figures] <= lower[figures] + 1e-9).all(axis=None)
        assert found.capital.sum() < lower.capital.sum()


def test_over_the_years_a_bank_loses_what_its_highest_npls_cost_and_the_accounts_add_up(system):
    draw, banks, rules = system
    rises = draw.uniform(-0.6, 1.5, (COUNT, YEARS))
    rises[:, 3] = 1.5
    found = project(rises, draw.uniform(-0.3, 0, rises.shape), **rules)
    shock = table_of("XLR_SHOCK_NPL", banks="banks.csv", increase=1.5, **rules)[:-1]
    totals = found.groupby("bank", sort=False)[["credit_losses", "net_profit"]].sum()
    assert list(totals.credit_losses) == pytest.approx(list(YEARS * banks.credit_losses + shock.capital_loss))
    assert list(found.tax) == exactly(list(0.25 * found.pre_tax_profit.clip(0)))
    start = (shock.capital + shock.capital_loss).to_numpy()
    assert list(found.capital[-COUNT:]) == pytest.approx(list(start + totals.net_profit))


def test_without_income_year_1_is_the_shock_whatever_follows(system):
    _, banks, rules = system
    banks.drop(columns=list(INCOME)).to_csv("banks.csv", index=False)
    expected = table_of("XLR_SHOCK_NPL", banks="banks.csv", increase=0.7, **rules)[:-1]
    figures = ["capital", "rwa", "car", "cet1_ratio", "leverage_ratio", "shortfall", "buffer_shortfall"]
    found = project(np.tile([0.7, 3], (COUNT, 1)), **rules)[:COUNT]
    assert found[figures].to_numpy() == pytest.approx(expected[figures].to_numpy(), abs=1e-9)


def test_only_what_a_years_profit_cannot_bear_is_provisioned_ahead(folder):
    write("banks.csv", "bank,capital,rwa,loans,npl,other_income\nB0,200,1000,1000,100,30\n")
    assert list(project(np.array([[0, 0, 0.5]])).credit_losses) == exactly([0, 0, 23.5])  # 47% of the new NPLs
    assert list(project(np.array([[0, 0, 1.5]])).credit_losses) == exactly([10.5, 30, 30])
    assert list(project(np.array([[0, 0, 3]])).credit_losses) == exactly([30, 30, 81])
