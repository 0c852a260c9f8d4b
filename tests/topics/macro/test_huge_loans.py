"""CreditRisk+ on many small loans beside a few that are far larger than the VaR."""

import numpy as np
import pytest
from scipy import stats

from xlrisk.errors import collect_warnings
from xlrisk.models.creditrisk import Portfolio, loss_distribution

SMALL = np.random.default_rng(13).uniform(0.5, 2.7, 9999)


def beside(huge, pds, model="poisson", small=SMALL, variance=0.0):
    """Only the small loans are in the sector."""
    weights = np.append(np.ones(len(small)), np.zeros(len(huge)))[:, None]
    book = Portfolio([*small, *huge], [0.02] * len(small) + pds, 1, weights, [variance])
    with collect_warnings() as warnings:
        found = loss_distribution(book, 0.99, None, model)
    assert warnings == []
    return found


@pytest.mark.parametrize(
    ("model", "huge", "pds", "none_fails", "variance"),
    [
        ("poisson", [1e8], [0.001], np.exp(-0.001), 0),
        ("bernoulli", [1e8], [0.001], 0.999, 0),
        ("poisson", [1e8], [0.01], np.exp(-0.01), 0),
        ("poisson", [1e12, 3e8, 7e5], [0.001, 0.002, 0.003], np.exp(-0.006), 0.5),
    ],
)
def test_the_var_is_that_of_the_small_loans_at_a_higher_level(model, huge, pds, none_fails, variance):
    found = beside(huge, pds, model, variance=variance)
    alone = loss_distribution(Portfolio(SMALL, 0.02, 1, np.ones((9999, 1)), [variance]), 0.99 / none_fails, 0.02, model)
    assert found.var == pytest.approx(alone.var, rel=0.001)
    assert len(found.losses) < 500_000
    assert found.probabilities.sum() == pytest.approx(1)
    assert found.losses @ found.probabilities == pytest.approx(found.expected_loss, rel=0.001)
    assert found.losses[np.searchsorted(found.probabilities.cumsum(), 0.99)] == found.var


@pytest.mark.parametrize(
    ("model", "count", "huge"),
    [
        ("poisson", stats.poisson(20), stats.poisson(0.001)),
        ("bernoulli", stats.binom(1000, 0.02), stats.binom(1, 0.001)),
    ],
)
def test_the_other_measures_count_the_huge_loan_in_full(model, count, huge):
    size = 1e8 * np.pi
    found = beside([size], [0.001], model, np.ones(1000))
    var = count.ppf(0.99 / huge.pmf(0))
    tail = huge.sf(0) + huge.pmf(0) * count.sf(var - 1)
    parts = np.array([huge.sf(0) * 20 + huge.pmf(0) * count.expect(lb=var), size * 0.001]) / tail
    variances = np.array([count.var(), size**2 * huge.var()])
    assert [found.var, found.es, found.std_dev] == pytest.approx([var, parts.sum(), variances.sum() ** 0.5])
    table = found.contributions()
    assert [table["es"][:-1].sum(), table["es"].iloc[-1]] == pytest.approx(parts)
    assert [table["std_dev"][:-1].sum(), table["std_dev"].iloc[-1]] == pytest.approx(variances / found.std_dev)


def test_a_huge_loan_that_is_lost_already_or_likely_to_be_is_in_the_var():
    lost, alone = (beside(*each, "bernoulli") for each in (([2e4, 1e8], [1, 0.001]), ([1e8], [0.001])))
    assert lost.var == pytest.approx(2e4 + alone.var, rel=0.001)
    assert beside([1e8], [0.05]).var == pytest.approx(1e8, rel=0.001)
