"""Cascades among 15 banks, on 500,000 paths of 125 days (Duan and Zhang 2013): python -m benchmarks.cascade."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from benchmarks.comparison import Ratio, check_agreement, mean_of, report, stacked, timed
from benchmarks.timing import seconds
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.cascade import MEASURES, Cascade, Dynamics, Factors, Motion, Network, Stress, Trigger
from xlrisk.simulation import Estimate

BANKS, DAYS, PATHS, SHOCK = 15, 125, 500_000, -0.4
_BASELINE_SHARE = 5  # it runs on one path in so many, and its time is scaled
_CHUNK, _STEP = 1000, 1 / 250


def _system() -> Cascade:
    """Factors, loadings and claims of the size in the paper's Tables 1 to 4, with a 40% fall of the index."""
    draw = np.random.default_rng(2013)
    assets = draw.lognormal(5, 1, BANKS)
    liabilities = assets * draw.uniform(0.92, 0.98, BANKS)
    claims = 0.15 * np.minimum.outer(assets, assets) / BANKS * draw.exponential(size=(BANKS, BANKS))
    np.fill_diagonal(claims, 0)
    correlation = np.array([[1, 0.2, -0.2, 0], [0.2, 1, 0.1, 0], [-0.2, 0.1, 1, 0], [0, 0, 0, 1]])
    names, drift, vol = ["index", "fx", "spread", "latent"], [0.05, 0, 0, 0], [0.2, 0.07, 0.004, 0.1]
    betas = draw.normal([0.14, -0.03, -0.5, 0.1], [0.05, 0.05, 0.7, 0.1], (BANKS, len(names)))
    motion = Motion(0.0, draw.uniform(0.02, 0.05, BANKS), betas)
    dynamics = Dynamics(Factors(names, drift, vol, correlation, [0, 0, 1, 0]), motion)
    network = Network([f"Bank {bank}" for bank in range(BANKS)], assets, liabilities, claims)
    return Cascade(network, dynamics, Stress("index", SHOCK), DAYS * _STEP)


def simulate(paths: int) -> dict[str, Estimate]:
    return _system().simulate(paths).measures()


class _Books:
    """A chunk of paths in one network (equations 4 to 12). Only the paths with a new default are cleared."""

    def __init__(self, system: Cascade, is_linked: bool) -> None:
        self.network = network = system.network
        self.shares = network.claims / network.liabilities if is_linked else None
        self.intercept, self.slope = system.trigger.intercept, system.trigger.slope / system.dynamics.asset_vol
        self.months = 12 * _STEP if system.trigger.kind == "soft" else 1
        self.assets, self.debts = np.tile(network.assets, (_CHUNK, 1)), np.tile(network.liabilities, (_CHUNK, 1))
        self.alive, self.loss = np.ones((_CHUNK, BANKS), dtype=np.bool_), np.zeros(_CHUNK)

    def _fires(self, assets: Floats, debts: Floats, draws: Floats) -> Flags:
        """A day's chance is 1 − (1 − the month's)^months, here as a hazard against an exponential draw."""
        return np.asarray(self.months * np.log1p(np.exp(self.intercept + self.slope * np.log(assets / debts))) > draws)

    def step(self, growth: Floats, draws: Floats) -> None:
        self.assets *= growth
        fired = self._fires(self.assets, self.debts, draws) & self.alive
        rows = np.unique(np.flatnonzero(fired) // BANKS)
        if len(rows):
            self._clear(rows, fired[rows], draws[rows])

    def _clear(self, rows: np.ndarray, new: Flags, draws: Floats) -> None:
        assets, debts, alive = self.assets[rows], self.debts[rows], self.alive[rows]
        if self.shares is None:
            self.loss[rows] += (new * np.maximum(debts - self.network.fire_sale * assets, 0)).sum(axis=1)
            self.alive[rows] = alive & ~new
            return
        claims = self.shares * debts[:, None, :]
        netted = self.network.netting * np.minimum(claims, claims.transpose(0, 2, 1))
        while new.any():
            closed = new * np.einsum("pij,pj->pi", netted, alive)
            assets, debts, alive = assets - closed, debts - closed, alive & ~new
            unpaid = new * np.maximum(1 - self.network.fire_sale * assets / debts, 0)
            self.loss[rows] += (unpaid * debts).sum(axis=1)
            repaid = alive * np.einsum("pij,pi->pj", claims, new)
            assets, debts = assets - repaid - alive * np.einsum("pij,pj->pi", claims - netted, unpaid), debts - repaid
            new = self._fires(assets, debts, draws) & alive
        self.assets[rows], self.debts[rows], self.alive[rows] = assets, debts, alive


def _stressed_moves(factors: Factors, draw: np.random.Generator) -> Floats:
    """[day, path, factor]: a Brownian bridge to an end at which the index has fallen by the shock or more."""
    moves = draw.standard_normal((DAYS, _CHUNK, len(factors.names))) @ np.linalg.cholesky(factors.correlation).T
    bound = (np.log1p(SHOCK) - factors.drift[0] * DAYS * _STEP) / (factors.vol[0] * np.sqrt(DAYS * _STEP))
    ends = ndtri((1 - draw.random(_CHUNK)) * ndtr(bound)) * np.sqrt(DAYS)
    moves += np.outer((ends - moves[:, :, 0].sum(axis=0)) / DAYS, factors.correlation[0])
    return np.asarray(factors.drift * _STEP + factors.vol * np.sqrt(_STEP) * moves)


def _baseline(system: Cascade, paths: int) -> Estimate:
    """The first eight `MEASURES`, from three networks that share their draws: linked, apart, and without factors."""
    draw, samples = np.random.default_rng(1), []
    factors, motion, vol = system.dynamics.factors, system.dynamics.assets, system.dynamics.asset_vol
    constant = (motion.drift - vol**2 / 2) * _STEP
    own_constant = constant + motion.betas @ factors.drift * _STEP
    for _ in range(paths // _CHUNK):
        networks = [_Books(system, is_linked) for is_linked in (True, False, False)]
        for moves in _stressed_moves(factors, draw):
            shocks, draws = draw.normal(0, np.sqrt(_STEP), (_CHUNK, BANKS)), draw.standard_exponential((_CHUNK, BANKS))
            growth = np.exp(constant + moves @ motion.betas.T + motion.vol * shocks)
            for books, each in zip(networks, (growth, growth, np.exp(own_constant + vol * shocks)), strict=True):
                books.step(each, draws)
        linked, apart, own = (np.array([books.loss, 1 - books.alive.mean(axis=1)]) for books in networks)
        parts = [part[kind] for kind in (0, 1) for part in (linked - apart, apart - own, own)]
        samples.append(np.column_stack([*parts, *linked]))
    return mean_of(np.concatenate(samples))


def _compare(work: str, system: Cascade, paths: int, compared: list[int]) -> tuple[str, Floats, tuple[float, float]]:
    expected, slow = timed(partial(_baseline, system, paths // _BASELINE_SHARE))
    found = system.simulate(paths).measures()
    print(f"{work}: {found['total_fragility'].value:.2%} of the banks default")
    check_agreement(
        work, stacked(*(found[MEASURES[at]] for at in compared)), stacked(*(expected[at] for at in compared))
    )
    return work, _BASELINE_SHARE * slow, seconds(lambda: system.simulate(paths).measures(), 3)


def main() -> None:
    """Under the paper's trigger, too few defaults are contagious for systemic fragility to be compared."""
    measurable = [at for at in range(8) if MEASURES[at] != "systemic_fragility"]
    unscaled = replace(_system(), trigger=Trigger("unscaled"))
    report(
        Ratio(*_compare("Cascade", _system(), PATHS, measurable), 50, 150),
        Ratio(*_compare("With the unscaled trigger", unscaled, PATHS // 2, list(range(8))), 25, 75),
    )


if __name__ == "__main__":
    main()
