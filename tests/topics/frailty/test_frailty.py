"""The simulation of loan losses against closed forms and its plain NumPy twin."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate
from scipy.special import ndtr, ndtri

from tests.market_support import result, within_errors
from tests.network_twins import batched, exceedances, tail
from xlrisk.errors import InputError
from xlrisk.models.frailty import Lenders, conditional_risk, system_risk
from xlrisk.models.frailty.bins import Bins

BANKS = {
    "loans": np.array([500.0, 300, 120, 80, 40, 10]),
    "capital_ratio": np.array([0.06, 0.04, 0.05, 0.03, 0.08, 0.01]),
    "expected_loss_rate": np.array([0.02, 0.015, 0.03, 0.01, 0.04, 0.05]),
    "rho": np.array([0.2, 0.15, 0.25, 0.3, 0.1, 0.2]),
    "delta": np.array([0.5, 0.3, 0.0, 1.0, 0.8, 0.4]),
}
TABLE = pd.DataFrame(BANKS, index=pd.Index(list("ABCDEF"), name="bank"))


def loss_at(factor, loans, capital_ratio, expected_loss_rate, rho, **_):
    """Of banks that all have this factor."""
    rates = ndtr((ndtri(expected_loss_rate) - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
    return np.sum(loans * np.maximum(rates - expected_loss_rate - capital_ratio, 0))


def exact_tail(probability, banks):
    """The loss at the factor's quantile, and its mean below that."""
    mean = integrate.quad(lambda share: loss_at(ndtri(share * probability), **banks), 0, 1, limit=200, epsrel=1e-7)[0]
    return loss_at(ndtri(probability), **banks), mean


@pytest.mark.parametrize("years", [1, 3])
def test_the_kernels_agree_with_the_papers_simulation(years):
    losses = exceedances(np.random.default_rng(1), 1_000_000, **BANKS, years=years)
    total, lenders = losses.sum(axis=1), Lenders(**BANKS, years=years)
    system = system_risk(lenders, paths=400_000)
    given, rise = conditional_risk(lenders, system, paths=100_000)
    pairs = [(system.var, system.es, total)]
    pairs += [(given.var[bank], given.es[bank], total[losses[:, bank] > 0]) for bank in range(6)]
    for var, es, sample in pairs:
        expected, error = batched(lambda part: tail(part, 0.99), sample)
        assert (error < 0.03 * expected).all()
        assert (np.abs([var.value, es.value] - expected) < 4 * np.hypot([var.std_error, es.std_error], error)).all()
    assert lenders.failure_probability == pytest.approx((losses > 0).mean(axis=0), rel=0.02)
    assert lenders.expected_loss == pytest.approx(losses.mean(axis=0), rel=0.03)
    assert list(rise.var.value) == list(given.var.value - system.var.value)


def test_with_one_factor_for_all_every_measure_has_a_closed_form_however_safe_the_bank():
    banks = BANKS | {"delta": 1.0, "capital_ratio": np.array([0.06, 0.04, 0.05, 0.6, 0.9, 0.01])}
    lenders = Lenders(**banks)
    system = system_risk(lenders)
    given, _ = conditional_risk(lenders, system, paths=50_000)
    assert lenders.failure_probability[4] < 1e-20
    assert [system.var.value, system.es.value] == pytest.approx(exact_tail(0.01, banks), rel=0.005)
    expected = np.array([exact_tail(0.01 * each, banks) for each in lenders.failure_probability])
    assert given.var.value == pytest.approx(expected[:, 0], rel=0.01)
    assert given.es.value == pytest.approx(expected[:, 1], rel=0.01)


@pytest.mark.parametrize("delta", [0, 0.4, 0.999])
@pytest.mark.parametrize("capital", [0.02, 0.3, 0.9])
def test_one_bank_has_a_closed_form(delta, capital):
    bank = {
        "loans": np.array([100.0]),
        "capital_ratio": capital,
        "expected_loss_rate": 0.01,
        "rho": 0.1,
        "delta": delta,
    }
    lenders = Lenders(**bank)
    chance = ndtr((ndtri(0.01) - np.sqrt(0.9) * ndtri(0.01 + capital)) / np.sqrt(0.1))
    system = system_risk(lenders, paths=50_000)
    given, _ = conditional_risk(lenders, system, paths=50_000)
    var, es = exact_tail(min(chance, 0.01), bank)
    assert lenders.failure_probability == pytest.approx([chance], rel=1e-9, abs=0)
    assert system.es.value == pytest.approx(es * min(chance / 0.01, 1), rel=0.005, abs=0)
    assert within_errors(system.var, var) if chance > 0.01 else system.var.value == 0
    assert all(map(within_errors, (given.var, given.es), exact_tail(0.01 * chance, bank)))


def test_a_large_bank_that_fails_on_no_path_still_counts_in_es():
    giant = {"loans": 1e12, "capital_ratio": 0.3, "expected_loss_rate": 0.01, "rho": 0.1, "delta": 0.0}
    both = Lenders(**{name: np.append(BANKS[name], giant[name]) for name in BANKS})
    without, added = system_risk(Lenders(**BANKS)).es, both.expected_loss[-1] / 0.01
    assert both.failure_probability[-1] < 1e-8
    assert added > without.value
    assert system_risk(both).es.value == pytest.approx(without.value + added, abs=6 * without.std_error)


def test_the_error_of_coes_covers_a_large_bank_that_fails_on_no_path():
    small = {"loans": 100, "capital_ratio": 0.04, "expected_loss_rate": 0.02, "rho": 0.2, "delta": 0.0}
    giant = {"loans": 1e6, "capital_ratio": 0.17, "expected_loss_rate": 0.01, "rho": 0.1, "delta": 0.0}
    both = Lenders(**{name: np.array([small[name], giant[name]]) for name in small})
    alone = exact_tail(0.01 * both.failure_probability[0], small)[1]
    coes = conditional_risk(both, system_risk(both), paths=20_000)[0].es[0]
    assert coes.value == pytest.approx(alone + both.expected_loss[1] / 0.01, abs=2 * coes.std_error)


def test_standard_errors_are_honest():
    lenders = Lenders(**BANKS)
    systems = [system_risk(lenders, paths=20_000, seed=seed) for seed in range(120)]
    banks = [conditional_risk(lenders, systems[seed], paths=10_000, seed=seed) for seed in range(40)]
    for runs in (
        [(system.var, system.es) for system in systems],
        [(given.var[0], given.es[2], rise.var[4]) for given, rise in banks],
    ):
        values, errors = np.array([[(each.value, each.std_error) for each in run] for run in runs]).T
        assert np.sqrt((errors**2).mean(axis=1)) == pytest.approx(values.std(axis=1, ddof=1), rel=0.3)


def test_where_losses_pile_up_at_one_amount_the_standard_error_covers_the_bins():
    bank = {"loans": np.array([100.0]), "capital_ratio": 0.05, "expected_loss_rate": 0.3, "rho": 0.99, "delta": 0.3}
    system = system_risk(Lenders(**bank), paths=20_000)
    assert within_errors(system.var, 65)
    assert system.var.std_error < 0.05


def test_bins_that_the_pilot_misplaced_are_moved(monkeypatch):
    expected, around, calls = system_risk(Lenders(**BANKS)), Bins.around, []

    def misplaced(self, counts, tail):
        calls.append(self)
        return around(self, counts, tail) if len(calls) > 1 else Bins(np.array([0.1]), np.array([0.2]), self.top)

    monkeypatch.setattr(Bins, "around", misplaced)
    assert system_risk(Lenders(**BANKS)).var.value == pytest.approx(expected.var.value, rel=0.002)


def test_the_digits_depend_on_the_seed_and_not_on_the_threads(monkeypatch):
    def digits(threads, seed):
        monkeypatch.setenv("XLRISK_THREADS", threads)
        system = system_risk(Lenders(**BANKS), paths=10_000, seed=seed)
        return [system.es.value, *conditional_risk(Lenders(**BANKS), system, paths=10_000, seed=seed)[0].var.value]

    assert digits("1", 1) == digits("3", 1) != digits("3", 2)


def test_banks_that_cannot_fail_or_have_failed():
    table = TABLE.assign(capital_ratio=[0.99, 0.04, -0.1, -0.5, 0.08, 0.01], rho=[0.2, 0, 0, 0.3, 0.1, 0.2])
    summary, banks = (result("XLR_FRAILTY", banks=table, paths=10_000, show=show) for show in ("summary", "banks"))
    assert list(banks["failure_probability"][:4]) == [0, 0, 1, 1]
    assert banks["covar"][:2].isna().all()
    assert list(banks["covar"][2:4]) == [summary["value"]["var"]] * 2
    assert list(banks["expected_loss"][:4]) == pytest.approx([0, 0, 12, 40])
    assert summary["value"]["var"] > 52
    assert "capital_ratio is negative for C and D" in summary.attrs["warnings"]
    assert list(result("XLR_FRAILTY", banks=table[:2])["value"]) == [0, 0, 0, 0]
    assert result("XLR_FRAILTY", banks=table[:2], show="banks")["coes"].isna().all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"banks": TABLE.assign(capital_ratio=8)}, "for 8 percent, enter 0.08"),
        ({"banks": TABLE.assign(delta=[0.5, None, 0, 0, 0, 0])}, 'column "delta", row "B": the cell is blank'),
        ({"banks": TABLE.drop(columns="rho")}, 'no column "rho"'),
        ({"level": 99}, "for 99 percent, enter 0.99"),
        ({"level": 0.999, "paths": 1000}, "needs 10,000 paths or more"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        result("XLR_FRAILTY", **{"banks": TABLE} | changes)
