"""The tables and charts of Duan and Zhang's Figures 6 to 14."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlrisk.exercises.blocks import MOST_BARS, table_of
from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import named
from xlrisk.models.cascade import Calibration, Cascade, Network, clear
from xlrisk.progress import advance
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Own
from xlrisk.simulation import Estimate
from xlrisk.topics.network.analysis.cascades import NO_STRESS, factors_frame, loadings_frame

KINDS = {"systemic": "Interbank links", "systematic": "Common factors", "idiosyncratic": "Own risks"}

FORMATS = {"exposure": Format.AMOUNT, "fragility": Format.FINEST_PERCENT}
AXES = {"exposure": "Expected loss of creditors", "fragility": "Expected share of banks in default"}
_CLOSE_RANKS = "Banks within two standard errors of each other may swap ranks with more paths."
_SAME_DRAWS = "All rows use the same draws, so differences between them are more precise than the figures."


def _with_error(name: str, header: str, shown: Format, group: str = "") -> dict[str, Column]:
    return {name: Column(header, shown, group), f"{name}_std_error": Column(Own("Standard error"), shown, group)}


def overview(measures: Mapping[str, Estimate], probability: float | None) -> list[Block]:
    columns = [Column("Cause")]
    for measure, shown in FORMATS.items():
        columns += _with_error(measure, measure.capitalize(), shown, AXES[measure]).values()

    def figures(kind: str) -> list[float]:
        found = [measures[f"{kind}_{measure}"] for measure in FORMATS]
        return [float(figure) for each in found for figure in (each.value, each.std_error)]

    rows = [Row([f"{cause} ({kind})", *figures(kind)]) for kind, cause in KINDS.items()]
    notes = []
    if probability is not None:
        odds = f"{100 * probability:.2g}%" if 1e-6 <= probability < 0.5 else f"{probability:.0%}"
        odds = odds if probability >= 1e-6 else "under 1 in a million"
        notes = [f"All figures are given the shock. By the factor's own drift and volatility, its chance is {odds}."]
    table = Table(columns, [*rows, Row(["Total", *figures("total")], "total")], "Exposure and fragility", notes)
    return [
        table,
        *(
            Chart(f"{name.capitalize()} by cause", AXES[name], "bar", table, [at])
            for name, at in (("exposure", 1), ("fragility", 3))
        ),
    ]


def ranking(banks: pd.DataFrame) -> list[Block]:
    blocks: list[Block] = []
    for measure, shown in FORMATS.items():
        columns = {"bank": Column("Bank"), f"{measure}_rank": Column("Rank", Format.COUNT)}
        columns |= _with_error(f"marginal_{measure}", f"Marginal {measure}", shown)
        top = banks.sort_values(f"{measure}_rank", kind="stable").head(MOST_BARS)
        note = "What the system would be spared if this bank had no interbank links. The figures do not add up."
        table = table_of(top, columns, f"Ranking by marginal systemic {measure}", [note, _CLOSE_RANKS])
        blocks += [table, Chart(f"Marginal systemic {measure}", AXES[measure], "bar", table, [2])]
    columns = {
        "bank": Column("Bank"),
        **{f"marginal_{name}": Column(name.capitalize(), shown, "Marginal") for name, shown in FORMATS.items()},
        "dtd": Column("Distance to default", Format.DECIMAL),
        "default_probability": Column("With links", Format.FINE_PERCENT, "Default probability"),
        "unlinked_default_probability": Column("Without", Format.FINE_PERCENT, "Default probability"),
        "uncovered_loss": Column("Creditors'", Format.AMOUNT, "Expected loss"),
        "interbank_loss": Column("Own, on banks", Format.AMOUNT, "Expected loss"),
    }
    return [*blocks, table_of(banks, columns, "Every bank, given the shock")]


def by_shock(frame: pd.DataFrame, cascade: Cascade) -> list[Block]:
    factors, stress = cascade.dynamics.factors, cascade.stress
    assert stress is not None
    is_spread, way = factors.is_spread[factors.names.index(stress.factor)], "rise" if stress.is_rise else "fall"

    def label(shock: float | str) -> str:
        if isinstance(shock, str) or not shock:
            return "No stress" if shock == NO_STRESS else f"Any {way}"
        return f"{abs(shock):g} or more" if is_spread else f"{percent(abs(shock))} or more"

    frame, blocks = frame.assign(label=frame["shock"].map(label)), list[Block]()
    for measure, shown in FORMATS.items():
        columns = {"label": Column(way.capitalize())}
        for kind in KINDS:
            columns |= _with_error(f"{kind}_{measure}", kind.capitalize(), shown)
        table = table_of(frame, columns, measure.capitalize(), [_SAME_DRAWS])
        blocks += [table, Chart(f"{measure.capitalize()} by shock", AXES[measure], "line", table, [1, 3, 5])]
    return blocks


def _by_share(frame: pd.DataFrame, header: str, words: str, note: str, further: dict[str, Column]) -> list[Block]:
    columns = {"label": Column(header)}
    for measure, shown in FORMATS.items():
        columns |= _with_error(f"systemic_{measure}", f"Systemic {measure}", shown)
    table = table_of(frame.assign(label=frame.iloc[:, 0].map(percent)), columns | further, notes=[note, _SAME_DRAWS])
    charts = [
        Chart(f"Systemic {measure} by {words}", AXES[measure], "line", table, [at])
        for measure, at in (("exposure", 1), ("fragility", 3))
    ]
    if further:
        charts.append(Chart(f"Interbank losses by {words}", "Expected loss of surviving banks", "line", table, [5]))
    return [table, *charts]


def by_share(frame: pd.DataFrame) -> list[Block]:
    note = "Each bank's loadings are scaled to this share of its variance. Its mean return and volatility stay."
    return _by_share(frame, "Systematic share", "systematic share", note, {})


def by_netting(frame: pd.DataFrame) -> list[Block]:
    note = "Interbank losses are what banks write off on claims against banks that fail before them."
    return _by_share(frame, "Netting", "netting", note, _with_error("interbank_loss", "Interbank loss", Format.AMOUNT))


def model(cascade: Cascade, calibration: Calibration | None) -> list[Block]:
    dynamics, fine, share = cascade.dynamics, Format.FINE_DECIMAL, Format.FINE_PERCENT
    factors, names = factors_frame(dynamics.factors), dynamics.factors.names
    laws = {
        "factor": Column("Factor"),
        "kind": Column("Kind"),
        "drift": Column("Drift", share),
        "vol": Column("Volatility", share),
        "reversion": Column("Reversion", fine),
    }
    correlations = [Row([name, *row]) for name, row in zip(names, dynamics.factors.correlation.tolist(), strict=True)]
    banks = loadings_frame(cascade.network.names, dynamics)
    columns = {
        "bank": Column("Bank"),
        "drift": Column("Drift", share),
        "idiosyncratic_vol": Column("Own", share, "Volatility"),
        "asset_vol": Column("Total", share, "Volatility"),
        **{f"beta_{name}": Column(name, fine, "Loading on") for name in names},
    }
    origin = "The factors and loadings are those of the input; nothing was estimated."
    if calibration:
        banks = banks.assign(all=calibration.r_squared, observed=calibration.observed_r_squared)
        columns |= {name: Column(f"{name.capitalize()} factors", Format.PERCENT, "R²") for name in ("observed", "all")}
        origin = f"The factors and loadings were estimated from up to {calibration.returns.max():,.0f} returns a bank."
    extras = f"Jumps are {'on' if dynamics.jumps else 'off'}, and liabilities "
    extras += "move." if dynamics.liabilities else "are constant between defaults."
    return [
        Paragraph(f"{origin} {extras}"),
        table_of(factors, laws, "Factors", ["Annual figures, of an index's logarithm or of a spread's level."]),
        Table([Column("Factor"), *(Column(name, fine) for name in names)], correlations, "Their correlations"),
        table_of(banks, columns, "Banks"),
    ]


def each_default(network: Network) -> pd.DataFrame:
    """Each bank's default in turn. `others` leaves out the banks that fail in any case."""
    anyway, rows = np.isfinite(clear(network).default_round), []
    for at, name in enumerate(network.names):
        advance("Clearing each bank's default", at, len(network.names))
        cleared = clear(network, [name])
        others = np.isfinite(cleared.default_round) & ~anyway & (np.arange(len(anyway)) != at)
        losses = cleared.uncovered_loss.sum(), cleared.interbank_loss.sum()
        rows.append((name, int(others.sum()), *losses, named(network.names, others) or None, anyway[at]))
    frame = pd.DataFrame(rows, columns=["bank", "others", "uncovered", "interbank", "names", "anyway"])
    return frame.assign(lent=network.claims.sum(axis=1), owed=network.claims.sum(axis=0))


def clearing(network: Network, frame: pd.DataFrame) -> list[Block]:
    columns = {
        "bank": Column("Bank that defaults"),
        "lent": Column("Lent", Format.AMOUNT, "Interbank"),
        "owed": Column("Owed", Format.AMOUNT, "Interbank"),
        "uncovered": Column("All creditors", Format.AMOUNT, "Losses in the system"),
        "interbank": Column("Banks", Format.AMOUNT, "Losses in the system"),
        "others": Column("Further defaults", Format.COUNT),
        "names": Column("Brought down"),
    }
    notes = ["There is no shock here, and another bank defaults only if its assets fall below its liabilities."]
    blocks: list[Block] = [table_of(frame, columns, notes=notes)]
    if (anyway := frame["anyway"].to_numpy()).any():
        text = (
            f"In default on today's balance sheets, and so part of every row's losses: {named(network.names, anyway)}."
        )
        blocks.insert(0, Paragraph(text, "alert"))
    return blocks
