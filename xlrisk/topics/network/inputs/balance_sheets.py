"""The tables of cascading defaults: balance sheets, the claims between them, and what moves them."""

from collections.abc import Callable, Sequence

import numpy as np

from xlrisk.errors import InputError, listing, warn
from xlrisk.models.arrays import Floats, named
from xlrisk.models.cascade import Dynamics, Factors, Jumps, Motion, Network, claims_from_shares
from xlrisk.models.cascade.dynamics import MOST_JUMPS
from xlrisk.models.cascade.factors import FASTEST_REVERSION
from xlrisk.models.interbank import Matrix
from xlrisk.tables.cells import Grid, is_blank, word_key
from xlrisk.tables.correlation import read_correlation
from xlrisk.tables.table import Table
from xlrisk.tables.values import SHARE, SIGNED_AMOUNT, Choice, Number
from xlrisk.topics.banks.inputs.exposures import read_interbank
from xlrisk.topics.banks.inputs.interbank import Claims, check_network_size, is_matrix, read_claims

FACTOR_KIND = Choice("a kind of factor", ("index", "spread"), {"fx": "index", "latent": "index"})

_RETURN = Number(-10, 10, fraction=True, plausible=0.99)
_VOLATILITY = Number(0, 10, fraction=True, plausible=0.99)
_JUMP_KINDS = {"rate": Number(0, MOST_JUMPS), "mean": Number(-1, 1, fraction=True), "sd": SHARE}
_HIGH_INDEX_VOL = 1.5


def _optional(table: Table, name: str, kind: Number, otherwise: float = 0.0) -> Floats:
    return table.numbers(name, kind) if table.has(name) else np.full(len(table.rows), otherwise)


def _claims(interbank: Callable[[], Grid], banks: Grid, names: Sequence[str], liabilities: Floats, form: str) -> Claims:
    if form == "shares":
        if not is_matrix(grid := interbank()):
            raise InputError(f"{grid.source}: a list of loans holds amounts; shares need a matrix")
        return Claims(Matrix(claims_from_shares(read_interbank(grid, names, SHARE), liabilities)))
    claims = read_claims(interbank, banks, names)
    if not claims.is_estimated and 0 < claims.links.lent.max() <= 1 and liabilities.min() > 10:
        warn(
            f"{interbank().source} is read as amounts. If it holds shares of liabilities (Q), set interbank_form to "
            "shares."
        )
    return claims


def _sides(table: Table) -> tuple[Floats, Floats]:
    """Assets and liabilities. In the stress test's table of banks, they follow from total assets and equity."""
    if table.has("assets") or not table.has("total_assets"):
        table.require("assets", "liabilities")
        return table.above_zero("assets"), table.above_zero("liabilities")
    assets = table.above_zero("total_assets")
    if table.has("liabilities"):
        return assets, table.above_zero("liabilities")
    table.require(own := "equity" if table.has("equity") else "capital")
    liabilities = assets - table.numbers(own, SIGNED_AMOUNT)
    table.flag_where(liabilities <= 0, own, "this must be below total assets")
    return assets, liabilities


def read_network(
    banks: Grid, interbank: Callable[[], Grid], form: str, netting: float, fire_sale: float
) -> tuple[Network, bool]:
    """The network, and whether its claims are estimated. A column fire_sale replaces the one number."""
    with Table(banks, "bank") as table:
        check_network_size(banks.source, len(table.rows), "a network for cascading defaults")
        names, (assets, liabilities) = table.labels(), _sides(table)
        prices = _optional(table, "fire_sale", SHARE, fire_sale)
    links, is_estimated = _claims(interbank, banks, names, liabilities, form)
    try:
        return Network(names, assets, liabilities, links.matrix, netting, prices), is_estimated
    except InputError as error:
        source = "The matrix estimated from totals" if is_estimated else interbank().source
        raise InputError(f"{source} does not fit {banks.source}: {error}") from error


def read_default_points(banks: Grid) -> tuple[Floats | None, Floats | None]:
    """The columns default_point and dtd, where given."""
    with Table(banks, "bank") as table:
        points = table.above_zero("default_point") if table.has("default_point") else None
        return points, table.numbers("dtd", Number(-100, 1000)) if table.has("dtd") else None


def read_factors(grid: Grid, correlation: Grid) -> Factors:
    with Table(grid, "factor") as table:
        table.require("drift", "vol")
        names = table.texts("factor")
        table.flag_repeats([word_key(name) or None for name in names], "factor", "this name")
        drift, vol = table.numbers("drift", Number(fraction=True)), table.numbers("vol", Number(low=0, fraction=True))
        is_spread, (reversion, gap) = np.zeros(len(names), dtype=bool), np.zeros((2, len(names)))
        for at in range(len(names)):
            if table.has("kind") and _is_filled(table, at, "kind"):
                is_spread[at] = table.value(at, "kind", FACTOR_KIND) == "spread"
            if table.has("reversion") and (is_spread[at] or _is_filled(table, at, "reversion")):
                reversion[at] = table.value(at, "reversion", Number(0, FASTEST_REVERSION)) or 0
            if reversion[at] and not is_spread[at]:
                table.flag(at, "reversion", "only a factor of the kind spread reverts")
            elif reversion[at]:
                level, long_run = (table.value(at, name, Number(fraction=True)) or 0 for name in ("level", "long_run"))
                gap[at] = long_run - level
    if (high := ~is_spread & (np.maximum(vol, np.abs(drift)) > _HIGH_INDEX_VOL)).any():
        warn(f"{grid.source}: the vol or drift of {named(names, high)} is over 150%; check that it is not in percent.")
    return Factors(names, drift, vol, read_correlation(correlation, names), is_spread, reversion, gap)


def _is_filled(table: Table, index: int, name: str) -> bool:
    return not is_blank(table.cells(name)[index])


def _loadings(table: Table, prefix: str, factors: Factors) -> Floats:
    names = [f"{prefix}_{name}" for name in factors.names]
    table.require(*names)
    used = {table.column(name) for name in names}
    if idle := [text for at, text in table.headers.items() if word_key(text).startswith(prefix) and at not in used]:
        warn(f"{table.grid.source}: {listing(idle)} is not used, as the table of factors has no such factor.")
    return np.column_stack([table.numbers(name, Number()) for name in names])


def _jumps(table: Table, prefix: str) -> list[Jumps]:
    names = {f"{prefix}_{name}": kind for name, kind in _JUMP_KINDS.items()}
    if not any(map(table.has, names)):
        return []
    table.require(*names)
    rate, mean, deviation = (table.numbers(name, kind) for name, kind in names.items())
    table.raise_problems()
    if common := prefix == "common_jump":
        table.flag_where(rate != rate[0], f"{prefix}_rate", "common jumps strike all banks, so they have one rate")
        table.raise_problems()
    return [Jumps(rate, mean, deviation, common)]


def has_loadings(banks: Grid) -> bool:
    return Table(banks, "bank").has("idiosyncratic_vol")


def read_dynamics(banks: Grid, factors: Factors, assets: Motion | None = None) -> Dynamics:
    """`assets`, if calibrated, replaces the columns drift, idiosyncratic_vol and beta_<factor>."""
    with Table(banks, "bank") as table:
        if assets is None:
            table.require("idiosyncratic_vol")
            own = _optional(table, "drift", _RETURN), table.numbers("idiosyncratic_vol", _VOLATILITY)
            betas = _loadings(table, "beta", factors)
            table.raise_problems()
            assets = Motion(*own, betas)
        gammas = np.zeros(assets.betas.shape)
        if any(word_key(text).startswith("gamma") and table.has(text) for text in table.headers.values()):
            gammas = _loadings(table, "gamma", factors)
        debts = _optional(table, "liability_drift", _RETURN), _optional(table, "liability_vol", _VOLATILITY), gammas
        jumps = (*_jumps(table, "common_jump"), *_jumps(table, "jump"))
    return Dynamics(factors, assets, Motion(*debts) if any(each.any() for each in debts) else None, jumps)
