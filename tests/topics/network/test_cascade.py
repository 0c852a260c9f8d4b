"""Simulated cascades against rejection sampling, closed forms and their plain NumPy twin."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests import network_twins as twins
from tests.market_support import result, within_errors
from xlrisk.errors import InputError
from xlrisk.models.cascade import MEASURES, Cascade, Dynamics, Factors, Jumps, Motion, Network, Stress, Trigger
from xlrisk.models.cascade.factors import Bridge, to_moves
from xlrisk.models.cascade.risk import Paths
from xlrisk.models.lanes import WIDTH, tiles
from xlrisk.models.normals import normal_source, refill
from xlrisk.simulation import Block

NAMES = list("ABCD")
CLAIMS = np.array([[0, 30, 5, 0], [12, 0, 0, 6], [55, 0, 0, 8], [25, 24, 3, 0]])
NETWORK = Network(NAMES, [205, 152, 101, 62], [200, 150, 100, 60], CLAIMS, fire_sale=[0.6, 0.7, 0.85, 0.9])
CORRELATION = [[1, 0.4, -0.5], [0.4, 1, 0.2], [-0.5, 0.2, 1]]
FACTORS = Factors(["index", "fx", "spread"], [0.05, 0, 0], [0.25, 0.1, 0.02], CORRELATION, [0, 0, 1], [0, 0, 8], 0.01)
BETAS = np.array([[0.3, -0.1, 0], [0.25, 0, -1], [0.1, 0.1, 0.5], [0.05, 0, 0]])
DYNAMICS = Dynamics(FACTORS, Motion([0.01, 0, -0.02, 0], [0.03, 0.04, 0.02, 0.02], BETAS))
JUMPS = (Jumps(3, np.full(4, -0.03), 0.02, common=True), Jumps([0, 2, 5, 1], np.full(4, -0.01), 0.03))
MOVING = replace(DYNAMICS, liabilities=Motion(0.05, 0.08, BETAS[::-1]), jumps=JUMPS)
WEAK = Trigger(distance=[-3.5, -3, -1, -2])

TABLES = {
    "banks": pd.DataFrame(
        {"bank": NAMES, "assets": NETWORK.assets, "liabilities": NETWORK.liabilities, "dtd": WEAK.distance}
        | {"fire_sale": NETWORK.fire_sale, "drift": DYNAMICS.assets.drift, "idiosyncratic_vol": DYNAMICS.assets.vol}
        | {f"beta_{name}": BETAS[:, at] for at, name in reversed(list(enumerate(FACTORS.names)))}
    ),
    "interbank": pd.DataFrame(CLAIMS, pd.Index(NAMES, name="lender"), NAMES)[::-1],
    "factors": "factor,drift,vol,kind,reversion,level,long_run\nindex,5%,0.25,,,,\nfx,0,0.1,index,0,,\n"
    "spread,0,0.02,spread,8,0,0.01\n",
    "correlation": pd.DataFrame(CORRELATION, pd.Index(FACTORS.names, name="factor"), FACTORS.names)[::-1],
    "factor": "Index",
    "horizon": 0.1,
    "shock": -0.15,
    "paths": 2000,
}


def shown(function="XLR_CASCADE", **changes):
    return result(function, **TABLES | changes)


def figures(cascade, paths=2000, **options):
    return {name: float(each.value) for name, each in cascade.simulate(paths, **options).measures().items()}


def unrolled(bridge, source, normals, ends):
    """The factors' moves [path, factor, day] and the other normals [path, row, day], as the kernel gets them."""
    moves, found = tiles(normals.shape[1], 3), []
    for turn, start in enumerate(range(0, len(ends), WIDTH)):
        refill(source, turn)
        to_moves(bridge.tables, normals, ends[start:], moves)
        found.append(np.concatenate([moves.T, normals[3:].transpose(2, 0, 1)], axis=1))
    return np.split(np.concatenate(found)[: len(ends)], [3], axis=1)


def moves_of(bridge, seed, days, paths):
    generator = np.random.default_rng(seed)
    return unrolled(bridge, *normal_source(generator, 3, days, WIDTH), bridge.ends(generator, paths))[0]


@pytest.mark.parametrize(
    ("stress", "accept"),
    [
        (Stress("index", -0.05), lambda ends: ends[:, 0] <= np.log(0.95)),
        (Stress("fx", 0.02), lambda ends: ends[:, 1] >= np.log(1.02)),
        (Stress("spread", 0.008), lambda ends: ends[:, 2] >= 0.008),
        (Stress("spread", 0), lambda ends: ends[:, 2] <= 0),
        (None, lambda ends: np.isfinite(ends[:, 0])),
    ],
)
def test_bridge_paths_agree_with_rejection_sampling(stress, accept):
    bridge, kept = (
        Bridge(FACTORS, 0.1, stress),
        twins.rejected_moves(np.random.default_rng(1), 60_000, FACTORS, 0.1, accept),
    )
    moves = moves_of(bridge, 2, 25, 15_000)
    assert accept(moves.sum(axis=2)).all()
    assert bridge.probability == pytest.approx(len(kept) / 60_000, abs=0.006)

    def features(paths):
        """Of each factor: points on the way, the lowest one, how rough the path is, and how it moves with the index."""
        levels = paths.cumsum(axis=2)
        own = [levels[:, :, day] for day in (0, 12, 24)]
        return np.hstack([*own, levels.min(axis=2), (paths**2).sum(axis=2), (paths * paths[:, :1]).sum(axis=2)])

    assert stats.ks_2samp(features(moves), features(kept), method="asymp").pvalue.min() > 1e-4


def test_a_shock_far_in_the_tail_is_met():
    ends = moves_of(Bridge(FACTORS, 0.02, Stress("index", -0.9)), 0, 5, 100)[:, 0].sum(axis=1)
    assert ((np.log(0.099) < ends) & (ends <= np.log(0.1))).all()


def growth(motion, moves, shocks, step):
    constant = (motion.drift - (np.diag(motion.betas @ FACTORS.covariance @ motion.betas.T) + motion.vol**2) / 2) * step
    return constant[:, None] + motion.betas @ moves + (motion.vol * step**0.5)[:, None] * shocks


@pytest.mark.parametrize("dynamics", [DYNAMICS, MOVING], ids=["plain", "jumps and liabilities"])
@pytest.mark.parametrize(
    "trigger", [WEAK, Trigger("unscaled"), Trigger("hard", [190, 135, 97, 59])], ids=lambda t: t.kind
)
def test_on_the_same_draws_the_kernel_equals_the_papers_steps(dynamics, trigger):
    cascade = Cascade(NETWORK, dynamics, Stress("index", -0.2), 0.1, trigger, rate=0.3)
    networks = [(0.6, -1), (0, -1), (1, -1), (0.6, 0), (0.6, 2)]
    task, block = Paths(cascade, *map(np.array, zip(*networks, strict=True))), Block(1, 0, 0, 600)
    draws, found = task.draw(block), task(block)
    moves, shocks = unrolled(task.bridge, *draws[:3])
    uniforms = twins.split_mix(draws.keys, 25)
    uniforms[np.arange(25) == draws.least_days[:, :, None]] = 0
    uniforms = 1 - np.exp(-draws.least_draws[:, :, None]) * (1 - uniforms)
    returns = np.expm1(
        growth(dynamics.assets, moves, shocks[:, :4], 0.004) + (draws.jumps.transpose(2, 0, 1) if dynamics.jumps else 0)
    )
    debt_returns = np.zeros(returns.shape)
    if dynamics.liabilities:
        debt_returns = np.expm1(growth(dynamics.liabilities, moves, shocks[:, 4:], 0.004))

    def fires(assets, debts, day):
        if trigger.kind == "hard":
            return assets < debts * cascade.default_points / NETWORK.liabilities
        change = np.log(assets / debts * NETWORK.liabilities / NETWORK.assets) / dynamics.asset_vol
        periods = 1 if trigger.kind == "unscaled" else 12 / 250
        return uniforms[:, :, day] < twins.soft_probability(cascade.distances + change, periods)

    expected, discounts = [], np.exp(-0.3 * np.arange(1, 26) / 250)
    for netting, cut_off in [(0, slice(None)), *networks]:
        shares = (CLAIMS / NETWORK.liabilities).T
        if cut_off != -1:
            shares[cut_off] = shares[:, cut_off] = 0
        expected.append(twins.cascade(NETWORK, shares, netting, returns, debt_returns, fires, discounts).sum(axis=1))
    assert found["totals"] == pytest.approx(np.sum(expected, axis=2), rel=1e-9)
    assert found["linked"] == pytest.approx(expected[1], rel=1e-9)
    assert found["totals"][1, 1] > found["totals"][0, 1] > 20


def test_every_measure_agrees_with_an_independent_euler_simulation_by_rejection():
    draw, step, discounts = np.random.default_rng(3), 0.004, np.ones(25)
    moves = twins.rejected_moves(draw, 60_000, FACTORS, 0.1, lambda ends: ends[:, 0] <= np.log(0.95))
    shape, motion = (len(moves), 4, 25), DYNAMICS.assets
    shocks, uniforms = draw.standard_normal(shape) * step**0.5, draw.random(shape)
    jumps = (draw.random((len(moves), 1, 25)) < 3 * step) * draw.normal(-0.03, 0.02, shape)
    vol = np.sqrt(np.diag(BETAS @ FACTORS.covariance @ BETAS.T) + motion.vol**2 + 3 * (0.03**2 + 0.02**2))
    mean = motion.drift + BETAS @ [0.05, 0, 0.01 * (1 - np.exp(-0.8)) / 0.1] - 3 * 0.03
    actual = motion.drift[:, None] * step + BETAS @ moves + motion.vol[:, None] * shocks + jumps

    def fires(assets, debts, day):
        change = np.log(assets / debts * NETWORK.liabilities / NETWORK.assets) / vol
        return uniforms[:, :, day] < twins.soft_probability(WEAK.distance + change)

    def totals(shares, returns):
        sums = twins.cascade(NETWORK, shares, 0.6, returns, np.zeros(shape), fires, discounts).sum(axis=2)
        return sums / [[1], [4], [1]]

    linked, apart = totals((CLAIMS / NETWORK.liabilities).T, actual), totals(np.zeros((4, 4)), actual)
    own = totals(np.zeros((4, 4)), mean[:, None] * step + vol[:, None] * shocks)
    samples = [*(part[kind] for kind in (0, 1) for part in (linked - apart, apart - own, own)), *linked]
    cascade = Cascade(NETWORK, replace(DYNAMICS, jumps=JUMPS[:1]), Stress("index", -0.05), 0.1, WEAK)
    for (name, found), sample in zip(cascade.simulate(60_000).measures().items(), samples, strict=True):
        assert abs(found.value - sample.mean()) < 4 * np.hypot(found.std_error, stats.sem(sample)), name
        assert name == "systemic_exposure" or stats.sem(sample) < 0.15 * sample.mean(), name


def test_a_motionless_bank_defaults_at_the_triggers_monthly_rate():
    still = Dynamics(FACTORS, Motion(0, 0, np.zeros((4, 3))))
    risk = Cascade(Network(NAMES, 100, 95, 0), still, None, 0.5, Trigger(distance=-3)).simulate(10_000)
    chance = 1 - (1 - 1 / (1 + np.exp(7.323 - 3 * 1.355))) ** 6
    assert within_errors(risk.by_bank()["default_probability"], chance)
    assert within_errors(risk.measures()["total_exposure"], 4 * chance * (95 - 90))


def test_the_hard_trigger_is_first_passage():
    """With the correction for daily observation of Broadie, Glasserman and Kou (1997)."""
    motion = Dynamics(FACTORS, Motion(0.1**2 / 2, 0.1, np.zeros((4, 3))))
    risk = Cascade(Network(NAMES, 100, 95, 0), motion, None, 0.5, Trigger("hard")).simulate(10_000)
    barrier = np.log(0.95) - 0.5826 * 0.1 / 250**0.5
    assert within_errors(risk.measures()["total_fragility"], 2 * stats.norm.cdf(barrier / (0.1 * 0.5**0.5)))


@pytest.mark.parametrize("trigger", [WEAK, Trigger("hard")], ids=lambda trigger: trigger.kind)
def test_no_links_give_exactly_zero_systemic_risk_and_no_loadings_no_systematic_risk(trigger):
    apart = Cascade(Network(NAMES, NETWORK.assets, NETWORK.liabilities, 0), MOVING, Stress("index", -0.2), 0.1, trigger)
    risk = apart.simulate(1000, marginal=True)
    zeros = [*risk.marginal().values(), *(risk.measures()[name] for name in MEASURES if "systemic" in name)]
    assert not any(each.value.any() or each.std_error.any() for each in zeros)
    assert risk.defaults > 100
    unloaded = figures(replace(apart, dynamics=Dynamics(FACTORS, Motion(0, 0.05, np.zeros((4, 3))))))
    assert unloaded["systematic_exposure"] == unloaded["systematic_fragility"] == 0 < unloaded["total_fragility"]


def test_the_function_reads_what_the_model_takes_and_its_tables_share_their_draws():
    columns = {"common_jump_rate": 3, "common_jump_mean": -0.03, "common_jump_sd": 0.02, "jump_rate": [0, 2, 5, 1]}
    columns |= {"jump_mean": -0.01, "jump_sd": 0.03, "liability_drift": 0.05, "liability_vol": 0.08}
    columns |= {f"gamma_{name}": BETAS[::-1, at] for at, name in enumerate(FACTORS.names)}
    expected = figures(Cascade(NETWORK, MOVING, Stress("index", -0.15), 0.1, WEAK, 0.02), seed=7)
    given = {"banks": TABLES["banks"].assign(**columns), "rate": 0.02, "seed": 7}
    assert dict(shown(**given)["value"][:-1]) == pytest.approx(expected, rel=1e-12)
    assert shown(**given, show="banks")["uncovered_loss"].sum() == pytest.approx(expected["total_exposure"], rel=1e-12)


def test_a_marginal_measure_is_the_systemic_one_less_that_without_the_banks_links():
    banks, whole = shown(show="banks"), shown()["value"]
    cut = TABLES["interbank"].assign(B=0)
    cut.loc["B"] = 0
    rest = shown(interbank=cut)["value"]
    for measure in ("exposure", "fragility"):
        assert banks[f"marginal_{measure}"]["B"] == pytest.approx((whole - rest)[f"systemic_{measure}"], rel=1e-9)
        assert banks[f"{measure}_rank"][banks[f"marginal_{measure}"].idxmax()] == 1


def test_the_sweeps_equal_single_runs_and_slope_as_in_the_paper():
    by_shock, by_netting, by_share = (
        shown("XLR_CASCADE_SWEEP", over=over) for over in ("shock", "netting", "systematic_share")
    )
    assert list(by_shock.index) == ["none", 0, -0.0375, -0.075, -0.1125, -0.15]
    for row, changes in (
        (by_shock.loc["none"], {"factor": "none"}),
        (by_shock.loc[0], {"shock": 0}),
        (by_netting.loc[0.2], {"netting": 0.2}),
    ):
        assert list(row[list(MEASURES)]) == pytest.approx(list(shown(**changes)["value"][:-1]), rel=1e-12)
    assert by_shock["systematic_fragility"].is_monotonic_increasing
    assert by_netting["interbank_loss"].is_monotonic_decreasing
    assert by_share["systemic_fragility"][1] > 1.5 * by_share["systemic_fragility"][0]
    assert by_share["systematic_exposure"][0] == pytest.approx(0, abs=1e-9)
    assert list(by_share["idiosyncratic_exposure"]) == pytest.approx([shown()["value"]["idiosyncratic_exposure"]] * 6)
    assert list(shown("XLR_CASCADE_SWEEP", values="0.1; -0.1").index) == [0.1, -0.1]


def test_standard_errors_are_honest_and_threads_change_no_digit(monkeypatch):
    cascade = Cascade(NETWORK, DYNAMICS, Stress("index", -0.15), 0.1, WEAK)
    runs = [cascade.simulate(1500, seed).measures().values() for seed in range(40)]
    values, errors = np.array([[(each.value, each.std_error) for each in run] for run in runs]).T
    assert np.sqrt((errors**2).mean(axis=1)) == pytest.approx(values.std(axis=1, ddof=1), rel=0.3)
    for threads in ("1", "3"):
        monkeypatch.setenv("XLRISK_THREADS", threads)
        assert list(figures(cascade, 1500, seed=0).values()) == list(values[:, 0])


def test_a_zero_is_not_passed_off_as_certainty():
    assert "hold only 0 defaults" in shown(banks=TABLES["banks"].assign(dtd=30)).attrs["warnings"]
    assert "too small to measure" in shown(interbank=TABLES["interbank"] * 1e-9).attrs["warnings"]
    assert "1 in a trillion" in shown(factor="spread").attrs["warnings"]


def test_a_giant_whose_default_no_path_has_met_is_pointed_out():
    banks = TABLES["banks"].assign(assets=[2.05e6, 152, 101, 62], liabilities=[2e6, 150, 100, 60], dtd=[9, -3, -1, -2])
    assert "Hardly any path has a default of A," in shown(banks=banks).attrs["warnings"]
    assert "Hardly any path" not in shown().attrs["warnings"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"factor": "indx"}, 'did you mean "index"'),
        ({"shock": -40}, "cannot fall by 100% or more"),
        ({"banks": TABLES["banks"].drop(columns="beta_fx")}, 'no column "beta_fx"'),
        ({"banks": TABLES["banks"].assign(jump_rate=1)}, 'no data in columns "jump_mean" and "jump_sd"'),
        ({"banks": TABLES["banks"].assign(drift=[0, None, 0, 0])}, 'row "B": the cell is blank'),
        ({"factors": TABLES["factors"].replace("0.25", "0")}, "has no volatility"),
        ({"factors": TABLES["factors"].replace("index,0,,", "index,2,,")}, "only a factor of the kind spread reverts"),
        ({"factors": TABLES["factors"].replace("8,0,", "8,,")}, 'column "level", row "spread": the cell is blank'),
        ({"function": "XLR_CASCADE_SWEEP", "over": "netting", "values": 60}, "netting must be from 0 to 1"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        shown(**changes)
