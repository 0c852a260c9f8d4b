"""Standard errors that hold when there are several routes to a crisis."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.blocs import Blocs
from tests.market_support import one_factor, outcomes, result, within_errors
from tests.topics.market.test_joint_failures import SIZES, SYSTEMS, exact_contributions
from xlrisk.models.dip import distress_premium
from xlrisk.models.joint_failures import choice, crisis_probabilities
from xlrisk.models.joint_failures.routes import Crisis, Routes, Split
from xlrisk.simulation import plan, simulate
from xlrisk.simulation.workers import in_this_thread
from xlrisk.topics.market.inputs.arguments import DATE_PATHS

WEAK, SAFE = (20, 0.12, 0.05, 100), (10, 1e-4, 0.9, 150)
TWO_ROUTES = Blocs((WEAK, SAFE))


def figures(system, share, seed, paths=DATE_PATHS.default, scale=1.0):
    """DIP, SIV and SIN, over their standard errors."""
    pds, sizes, matrix = system.by_bank(1) * scale, system.by_bank(3), system.correlation
    with in_this_thread():
        dip = distress_premium(sizes, pds, 1, matrix, share, paths, seed).dip
        measures = np.array([sizes, np.ones(len(sizes))])
        both = crisis_probabilities(stats.norm.ppf(pds), matrix, measures, np.array([share]), paths, seed)
    return np.array([np.append(dip.value, both.value), np.append(dip.std_error, both.std_error)])


def misses(system, share, seeds):
    """In standard errors (seeds × figures), which must be small enough to be of use."""
    exact = system.exact(share)
    values, errors = np.stack([figures(system, share, seed) for seed in seeds], axis=1)
    assert (errors < 0.08 * exact).all()
    return (values - exact) / errors


def test_the_quadrature_agrees_with_the_binomial_law_and_with_every_outcome_listed():
    assert Blocs(((20, 0.1, 0.0, 5),)).exact(0.2)[1:] == pytest.approx(stats.binom.sf(4, 20, 0.1), rel=1e-9)
    system = Blocs(((2, 0.02, 0.5, 3), (3, 0.1, 0.2, 1)), across=0.99)
    sets, chances = outcomes(system.by_bank(1), system.by_bank(2) ** 0.5)
    losses = sets @ system.by_bank(3)
    expected = [chances @ (losses * (losses >= 3.6)), chances @ (losses > 3.6), chances @ (sets.sum(axis=1) > 2)]
    assert system.exact(0.4) == pytest.approx(expected, rel=0.03)


def test_a_weak_bloc_beside_a_safe_one_is_not_missed():
    assert TWO_ROUTES.exact(0.355)[0] == pytest.approx(0.064505, abs=1e-6)
    found = np.abs(misses(TWO_ROUTES, 0.355, range(20)))
    assert (found < 2).mean() >= 0.9
    assert found.max() < 4


@pytest.mark.slow
@pytest.mark.parametrize("blocs", [1, 2, 3])
def test_nine_seeds_in_ten_are_within_two_standard_errors(blocs):
    """Over 100 runs of each figure. An honest error covers 95% of them, give or take 2%."""
    shares = (0.1, 0.2, 0.35, 0.2, 0.1)
    found = np.vstack(
        [misses(Blocs.seeded(blocs, at), shares[at % 5], range(10 * at, 10 * at + 10)) for at in range(10)]
    )
    assert ((np.abs(found) < 2).mean(axis=0) >= 0.9).all()
    assert found.std(axis=0) == pytest.approx(1, abs=0.25)
    assert np.abs(found).max() < 4.5


@pytest.mark.parametrize(
    ("system", "share"),
    [
        (Blocs((WEAK, SAFE), across=0.3), 0.355),
        (Blocs(((20, 0.01, 0.05, 100), SAFE)), 0.1),
        (Blocs(((20, 0.004, 0.0, 100),)), 0.3),
        (Blocs(((14, 5e-4, 0.3, 180), (3, 1e-3, 0.6, 65), (13, 0.013, 0.6, 50)), across=0.3), 0.2),
    ],
    ids=["linked blocs", "a low share", "independent banks", "small banks that must all fail"],
)
def test_other_hard_systems(system, share):
    assert np.abs(misses(system, share, range(3))).max() < 3.5


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_routes_alone_give_each_banks_contribution_with_uncertain_losses(system):
    pds, loadings = SYSTEMS[system]
    exact = exact_contributions(SIZES, 0.63, *outcomes(pds, loadings), 27)
    task = Routes(Split(stats.norm.ppf(pds), one_factor(loadings)), Crisis(0.63 * SIZES, 0.37 * SIZES, 27))
    found = simulate(pickle.loads(pickle.dumps(task)), plan(200_000, 1, 4000)).mean("losses")
    assert within_errors(found[:3], exact[:3])
    assert (np.abs(found.value - exact) < 4 * found.std_error).all()


@pytest.mark.parametrize("observations", [4, 12, 400])
def test_the_split_keeps_the_correlations_even_of_a_singular_matrix(observations):
    returns = np.random.default_rng(1).normal(size=(9, observations))
    matrix = np.corrcoef(np.vstack([returns, returns[:1]]))
    split = Split(np.full(10, -2.0), matrix)
    assert split.covariance + np.diag(split.own**2) == pytest.approx(matrix, abs=1e-8)
    assert observations < 400 or (split.own[1:-1] ** 2 > 0.7).all()


@pytest.mark.parametrize("system", [TWO_ROUTES, Blocs(((8, 1e-3, 0.3, 1),) * 3)], ids=["unlike", "alike"])
def test_rounding_in_the_input_stays_rounding_in_the_figures(system):
    """A report must verify on a processor whose last digits differ."""
    assert figures(system, 0.3, 1, 2000, scale=1 + 1e-14) == pytest.approx(figures(system, 0.3, 1, 2000), rel=1e-11)


def test_the_formula_gives_the_premium_and_its_parts_along_both_routes():
    names = pd.Index([f"B{at}" for at in range(30)], name="bank")
    banks = pd.DataFrame({"liabilities": TWO_ROUTES.by_bank(3), "pd": TWO_ROUTES.by_bank(1), "lgd": 1}, names)
    matrix = pd.DataFrame(TWO_ROUTES.correlation, names, names)
    found = result("XLR_DIP", banks=banks, correlation=matrix, threshold=0.355, show="banks")
    joint, size, _ = TWO_ROUTES.outcomes()
    weak = (joint * 100 * np.arange(21)[:, None])[size >= 0.355 * 3500].sum()
    parts = found["contribution"]
    assert [parts[:20].sum(), parts["System"]] == pytest.approx([weak, 0.064505], rel=0.03)
    assert found.attrs["warnings"] == ""


def test_a_blend_of_the_two_samplers_lies_between_them(monkeypatch):
    found = {}
    for share in (0, 0.25, 1):
        monkeypatch.setattr("xlrisk.models.joint_failures.simulate.routes_share", lambda *_, share=share: share)
        found[share] = figures(Blocs(((8, 1e-3, 0.3, 1),) * 2), 0.3, 1, 4000)
    assert found[0.25][0] == pytest.approx(0.75 * found[0][0] + 0.25 * found[1][0], rel=0.002)
    assert found[0.25][1] == pytest.approx(np.hypot(0.75 * found[0][1], 0.25 * found[1][1]), rel=0.2)


def test_the_pilots_returns_fit_its_failures():
    split = Split(stats.norm.ppf(TWO_ROUTES.by_bank(1)), TWO_ROUTES.correlation)
    paths = Routes(split, Crisis(np.ones(30), np.zeros(30), 8.5)).paths(plan(64 * 200, 1, 200)[0])
    failed = paths.losses >= 0
    assert ((choice._returns(split, paths.common, paths.pds, failed) < split.points) == failed).all()


def test_a_bank_that_hardly_ever_fails_in_a_crisis_has_an_honest_error_too():
    """The last two banks gain when the others lose, and are too small for a crisis."""
    pds, loadings = np.array([0.02, 0.01, 0.03, 0.005, 0.002, 0.001]), np.array([0.8, 0.7, 0.75, 0.8, -0.6, -0.7])
    sizes = np.array([30, 25, 20, 28, 2, 3.0])
    sets, chances = outcomes(pds, loadings)
    exact = (chances * (sets @ sizes >= 0.15 * sizes.sum())) @ (sets * sizes)
    with in_this_thread():
        runs = [distress_premium(sizes, pds, 1, one_factor(loadings), 0.15, 10_000, seed) for seed in range(20)]
    found = np.abs([(each.contributions.value - exact) / each.contributions.std_error for each in runs])
    assert ((found < 2).mean(axis=0) >= 0.85).all()
    assert found.max() < 4
    assert all((each.contributions.std_error < 0.02 * each.dip.value).all() for each in runs)
