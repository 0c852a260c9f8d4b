"""Claims that are held as a few vectors, or sparsely, against the whole matrix; and the limits on a network's size."""

import numpy as np
import pytest

import xlrisk
from tests.support import calculate, write
from xlrisk.errors import InputError
from xlrisk.models.interbank import (
    Matrix,
    clearing_payments,
    debtrank,
    estimate_links,
    losses_from_each,
    maximum_entropy,
    propagate,
)
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.inputs import exposures


def dense_stress(claims, capital, first, defaults_only=False):
    buffers = np.maximum(capital, 1e-12 * claims.sum(axis=1))
    impact, stress = (claims / np.where(buffers > 0, buffers, 1)[:, None]).T, first
    while True:
        after = np.minimum(first + (stress >= 1 - 1e-12 if defaults_only else stress) @ impact, 1)
        if (after <= stress * (1 + 1e-15)).all():
            return after
        stress = after


def dense_clearing(claims, outside, debts, alpha=1, beta=1):
    owed, recovery, rounds = claims.sum(axis=0) + debts, np.ones(len(debts)), np.full(len(debts), np.nan)
    while (newly := (outside + claims @ recovery < owed * (1 - 1e-12)) & np.isnan(rounds)).any():
        rounds[newly] = np.nanmax([-1, *rounds]) + 1
        down = ~np.isnan(rounds)
        certain = alpha * outside[down] + beta * claims[down][:, ~down].sum(axis=1)
        recovery[down] = np.linalg.solve(np.diag(owed[down]) - beta * claims[np.ix_(down, down)], certain)
    return owed * recovery, claims @ (1 - recovery), rounds


def system(seed, shape, count=25):
    """Links, capital, external assets and external debts. Some banks only lend or borrow, and some have no capital."""
    draw = np.random.default_rng(seed)
    lent, owed = draw.lognormal(3, 1.5, (2, count)) * (draw.random((2, count)) > 0.2)
    if shape in ("star", "nearly a star"):
        lent[3] = owed[3] = 0
        lent[3], owed[3] = np.array([owed.sum(), lent.sum()]) - (shape != "star") * 1e-9 * lent.sum()
    elif shape == "a hub that only borrows":
        lent[3], owed[3] = 0, 5 * owed.sum()
    else:
        lent[:2], owed[:2] = lent.sum() / 2, owed.sum() / 2
    if shape == "list":
        links = Matrix(draw.lognormal(3, 1, (count, count)) * (draw.random((count, count)) < 3 / count))
        np.fill_diagonal(links.matrix, 0)
    else:
        links = estimate_links(range(count), lent, owed * (lent.sum() / owed.sum()))
    capital = (links.lent + 1) * draw.lognormal(seed % 3 * 1.5 - 2, 0.7, count)
    capital[draw.integers(count, size=seed % 2 * 3)] *= -0.1
    assets = 1.3 * (links.lent + links.owed + np.abs(capital))
    return links, capital, assets - links.lent, assets - capital - links.owed


SYSTEMS = [
    (seed, shape) for shape in ("even", "star", "nearly a star", "a hub that only borrows", "list") for seed in range(6)
]


def close(expected, size=1.0):
    return pytest.approx(expected, rel=1e-10, abs=1e-13 * size, nan_ok=True)


@pytest.mark.parametrize(("seed", "shape"), SYSTEMS)
def test_every_measure_equals_that_of_the_whole_matrix(seed, shape):
    links, capital, outside, debts = system(seed, shape)
    claims, each, size = links.matrix, np.eye(len(links)), outside.sum()
    assert links.lent == close(claims.sum(axis=1))
    assert links.owed == close(claims.sum(axis=0))
    some = np.arange(1, len(links), 2)
    assert links.net_claims_on(some) == close(np.maximum(claims - claims.T, 0)[:, some].sum(axis=1))
    for defaults_only in (False, True):
        ranks = (dense_stress(claims, capital, each, defaults_only) - each) @ outside / size
        assert debtrank(links, capital, outside, defaults_only) == close(ranks)
        first = np.linspace(0, 1, len(links))[None] ** 8
        assert propagate(links, capital, first, defaults_only) == close(
            dense_stress(claims, capital, first, defaults_only)
        )
    for alpha, beta in ((1, 1), (0.6, 0.8), (0, 0)):
        found = clearing_payments(links, 0.8 * outside, debts, alpha, beta)
        paid, lost, rounds = dense_clearing(claims, 0.8 * outside, debts, alpha, beta)
        assert (found.paid, found.interbank_loss) == (close(paid, size), close(lost, size))
        assert found.default_round == close(rounds)
    today = dense_clearing(claims, outside, debts)[1]
    losses = [(dense_clearing(claims, outside * others, debts)[1] - today) @ others for others in 1 - each]
    assert losses_from_each(links, outside, debts) == close(losses, size)


def test_defaults_spread_far_in_some_of_those_systems():
    links, _, outside, debts = system(0, "even")
    rounds = clearing_payments(links, outside * (np.arange(len(links)) > 0), debts).default_round
    assert np.isfinite(rounds).sum() > 10
    assert np.nanmax(rounds) > 1


def test_a_long_list_of_loans_gives_what_its_matrix_gives():
    links, capital, outside, debts = system(2, "list", 520)
    assert links._sparse is not None
    some = np.eye(len(links))[::40]
    ranks = (dense_stress(links.matrix, capital, some) - some) @ outside / outside.sum()
    assert debtrank(links, capital, outside)[::40] == close(ranks)
    losses = [dense_clearing(links.matrix, outside * others, debts)[1] @ others for others in 1 - some]
    assert losses_from_each(links, outside, debts)[::40] == close(losses, outside.sum())


def like_banks(name, count):
    header = "bank,capital,rwa,loans,npl,provisions,assets,liabilities,interbank_assets,interbank_liabilities\n"
    write(name, header + "".join(f"B{number},10,80,70,2,2,100,90,5,5\n" for number in range(count)))


@pytest.mark.parametrize(
    ("function", "count", "arguments"),
    [
        ("XLR_CONTAGION", 10_001, {"failed": "B1"}),
        ("XLR_DEBTRANK", 10_001, {}),
        ("XLR_DEBTRANK", 5001, {"interbank": "list.csv"}),
        ("XLR_EISENBERG_NOE", 5001, {"interbank": "matrix.csv"}),
        ("XLR_CLEARING", 5001, {}),
        ("XLR_INTERBANK_ESTIMATE", 5001, {"totals": "many.csv"}),
    ],
)
def test_a_network_of_one_bank_too_many_is_refused(folder, function, count, arguments):
    like_banks("many.csv", count)
    write("list.csv", "lender,borrower,amount\nB1,B2,3\n")
    write("matrix.csv", "bank,B1,B2\nB1,0,3\nB2,1,0\n")
    with pytest.raises(InputError, match=f"there are {count:,} banks, and a .* may have {count - 1:,} at most"):
        calculate(function, **({} if "totals" in arguments else {"banks": "many.csv"}), **arguments)


def test_a_run_refuses_it_before_any_test(folder, monkeypatch):
    like_banks("many.csv", 10_001)
    monkeypatch.delattr("xlrisk.topics.stress_test.analysis.results.add_solvency_tests")
    with pytest.raises(InputError, match="there are 10,001 banks, and a network with interbank totals may have"):
        xlrisk.run("many.csv")
    with pytest.raises(InputError, match="may have 10,000 at most"):
        maximum_entropy(range(10_001), np.ones(10_001), np.ones(10_001))


def test_the_most_banks_with_totals_give_the_closed_form(folder):
    """A default costs each other bank x = 0.5 / 9,999 of its capital, and then half of the others' stress."""
    like_banks("many.csv", 10_000)
    x = 0.5 / 9999
    assert calculate("XLR_DEBTRANK", banks="many.csv")["debtrank"][:10_000] == close(
        [0.9999 * x / (1 - 9998 * x)] * 10_000
    )


def test_a_large_matrix_of_blanks_is_not_read_to_its_end(monkeypatch):
    monkeypatch.setattr(exposures, "_MOST_FAULTS", 4)
    grid = Grid([["bank", *"ABCDE"], *([name, 0.0] for name in "ABCDE")], "Interbank")
    with pytest.raises(InputError) as raised:
        exposures.read_interbank(grid, list("ABCDE"))
    assert str(raised.value).count("the cell is blank") == 8
