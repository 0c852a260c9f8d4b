"""Cascading defaults from cells to tables, for the worksheet functions and the report alike."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, listing, unknown, warn
from xlrisk.models.arrays import SYSTEM, named
from xlrisk.models.cascade import (
    Cascade,
    Clearing,
    Dynamics,
    Factors,
    Network,
    Risk,
    Stress,
    Trigger,
)
from xlrisk.simulation import Estimate
from xlrisk.tables.cells import Grid, name_key, word_key
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions
from xlrisk.topics.network.inputs.balance_sheets import read_default_points

NO_STRESS = "none"

_FEW_OF_ONE = 10  # defaults
FEW_DEFAULTS = 100
_IMPLAUSIBLE = 1e-12
_FIFTHS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)


def spelt_as(name: str, known: Sequence[str], argument: str, what: str) -> str:
    for key in (name_key, word_key):
        found = [each for each in known if key(each) == key(name)]
        if len(found) == 1 or (found and key is name_key):
            return found[0]
    raise InputError(f"{argument}: {unknown(name, what, known)}")


def stress_of(factors: Factors, given: CascadeAssumptions) -> Stress | None:
    factor = spelt_as(given.factor or factors.names[0], [*factors.names, NO_STRESS], "factor", "one of the factors")
    return Stress(factor, given.shock) if factor in factors.names else None


def build_cascade(banks: Grid, network: Network, dynamics: Dynamics, given: CascadeAssumptions) -> Cascade:
    stress = stress_of(dynamics.factors, given)
    trigger = Trigger(given.trigger, *read_default_points(banks), given.intercept, given.slope)
    cascade = Cascade(network, dynamics, stress, given.horizon, trigger, given.rate)
    if (below := network.assets < cascade.default_points).any():
        warn(f"{banks.source}: the assets of {named(network.names, below)} are already below the default point.")
    return cascade


def warn_of_rare_giants(cascade: Cascade, risk: Risk, paths: int) -> None:
    """Small banks' defaults can make a standard error look sound while a large bank's have not been met."""
    network, is_rare = cascade.network, risk.by_bank()["default_probability"].value * paths < _FEW_OF_ONE
    one_default = (1 - network.fire_sale) * network.liabilities / paths
    if (unseen := is_rare & (one_default > 3 * risk.measures()["total_exposure"].std_error)).any():
        warn(
            f"Hardly any path has a default of {named(network.names, unseen)}, though one would move the exposure by "
            "far more than its standard error. The exposure may be too low; use more paths."
        )


def simulated(cascade: Cascade, paths: int, seed: int, marginal: bool = False) -> Risk:
    """With a warning where a zero or a standard error says less than it seems to."""
    risk = cascade.simulate(paths, seed, marginal)
    if risk.stress_probability < _IMPLAUSIBLE:
        warn("By the factor's own drift and vol, this shock is less likely than 1 in a trillion; check their units.")
    added = risk.measures()["systemic_fragility"]
    if risk.defaults < FEW_DEFAULTS:
        warn(
            f"All {paths:,} paths hold only {risk.defaults} defaults, so the figures and their standard errors are "
            "rough, and a zero is no certainty. Use more paths."
        )
    elif cascade.network.claims.any() and not added.value and not added.std_error:
        warn(f"Links added no default on any of {paths:,} paths, so systemic fragility is too small to measure.")
    if risk.defaults >= FEW_DEFAULTS:
        warn_of_rare_giants(cascade, risk, paths)
    return risk


def with_errors(measures: Mapping[str, Estimate]) -> dict[str, Any]:
    values = {name: each.value for name, each in measures.items()}
    return values | {f"{name}_std_error": each.std_error for name, each in measures.items()}


def bank_frame(cascade: Cascade, risk: Risk) -> pd.DataFrame:
    """`risk` must have the marginal networks."""
    frame = pd.DataFrame({"bank": cascade.network.names, **with_errors(risk.marginal() | risk.by_bank())})
    for at, kind in enumerate(("exposure", "fragility"), start=3):
        ranks = frame[f"marginal_{kind}"].rank(ascending=False, method="min").astype(int)
        frame.insert(at, f"{kind}_rank", ranks)
    frame.insert(5, "dtd", np.where(np.abs(cascade.distances) < 1e6, cascade.distances, np.nan))
    return frame


def _swept(cascade: Cascade, over: str, values: Sequence[float] | None) -> Iterable[tuple[float | str, Cascade]]:
    stress = cascade.stress
    if over == "shock":
        if stress is None:
            raise InputError("factor: a sweep over the shock needs a factor to shock")
        if values is None:
            yield NO_STRESS, replace(cascade, stress=None)
        for shock in values or [round(0.0 + stress.shock * quarters / 4, 12) for quarters in range(5)]:
            yield shock, replace(cascade, stress=Stress(stress.factor, shock, None if shock else stress.is_rise))
        return
    if (idle := cascade.dynamics.assets.systematic_variance(cascade.dynamics.factors) == 0).any():
        warn(f"The systematic share stays 0 for {named(cascade.network.names, idle)}, for lack of a loading to scale.")
    for share in values or _FIFTHS:
        yield share, replace(cascade, dynamics=cascade.dynamics.with_share(share, cascade.horizon))


def sweep(
    cascade: Cascade, over: str, values: Sequence[float] | None, paths: int, seed: int
) -> tuple[pd.DataFrame, list[Risk]]:
    """A row for each value, all on the same draws (Figures 6 to 12), and the simulation that each is from."""
    if over != "shock" and not all(0 <= value <= 1 for value in values or ()):
        raise InputError(f"values: {over} must be from 0 to 1")
    if over == "netting":
        risk = cascade.simulate(paths, seed, nettings=values or _FIFTHS)
        rows: list[tuple[float | str, Risk, int]] = [
            (share, risk, at) for at, share in enumerate(values or _FIFTHS, start=1)
        ]
    else:
        rows = [(value, each.simulate(paths, seed), 0) for value, each in list(_swept(cascade, over, values))]
    if few := [str(value) for value, risk, _ in rows if risk.defaults < FEW_DEFAULTS]:
        warn(f"With {over} at {listing(few)}, the paths hold under {FEW_DEFAULTS} defaults, so the figures are rough.")
    frame = pd.DataFrame(
        {over: value, **{name: float(figure) for name, figure in with_errors(risk.measures(at)).items()}}
        for value, risk, at in rows
    )
    return frame, [risk for _, risk, _ in rows]


def clearing_frame(network: Network, cleared: Clearing) -> pd.DataFrame:
    defaulted = np.isfinite(cleared.default_round).astype(int)
    amounts = {"assets": cleared.assets[-1], "liabilities": cleared.liabilities[-1], "defaulted": defaulted}
    losses = {"uncovered_loss": cleared.uncovered_loss, "interbank_loss": cleared.interbank_loss}
    return pd.DataFrame(
        {
            "bank": [*network.names, SYSTEM],
            **{name: np.append(values, values.sum()) for name, values in amounts.items()},
            "round": np.append(cleared.default_round, np.nan),
            **{name: np.append(values, values.sum()) for name, values in losses.items()},
        }
    )


def rounds_frame(network: Network, cleared: Clearing) -> pd.DataFrame:
    rounds = np.arange(len(cleared.assets))
    return pd.DataFrame(
        {
            "round": np.repeat(rounds, len(network.names)),
            "bank": network.names * len(rounds),
            "assets": cleared.assets.ravel(),
            "liabilities": cleared.liabilities.ravel(),
            "defaulted": (cleared.default_round <= rounds[:, None]).ravel().astype(int),
        }
    )


def loadings_frame(banks: Sequence[str], dynamics: Dynamics) -> pd.DataFrame:
    motion = dynamics.assets
    betas = {f"beta_{name}": motion.betas[:, at] for at, name in enumerate(dynamics.factors.names)}
    own = {"bank": banks, "drift": motion.drift, "idiosyncratic_vol": motion.vol}
    return pd.DataFrame({**own, **betas, "asset_vol": dynamics.asset_vol})


def factors_frame(factors: Factors) -> pd.DataFrame:
    kinds = np.where(factors.is_spread, "spread", "index").tolist()
    laws = {"drift": factors.drift, "vol": factors.vol, "kind": kinds, "reversion": factors.reversion}
    return pd.DataFrame({"factor": factors.names, **laws})
