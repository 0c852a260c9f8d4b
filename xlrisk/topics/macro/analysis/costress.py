"""CoStress and the conditional VaR, from a panel."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, about, listing, warn
from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.costress import ConditionalVar, CoStress, conditional_var, costress
from xlrisk.models.costress.lines import quantile_lines
from xlrisk.models.macro import Book
from xlrisk.models.panel import Term
from xlrisk.models.sensitivity import Banks
from xlrisk.tables.cells import match_name, name_key
from xlrisk.topics.banks.inputs.panel import NPL_RATIO, History


def _npl_ratios(history: History) -> Floats:
    with about(history.source):
        name = history.panel.names.find(NPL_RATIO)
    return history.panel.values(Term(name))


def run_costress(
    history: History, factor: str | None, place: str, quantile: float, growth: bool, tail: str
) -> CoStress:
    panel, ratios = history.panel, _npl_ratios(history)
    if factor is None and len(history.macro_names) != 1:
        choices = f", one of {listing(history.macro_names)}" if history.macro_names else ""
        raise MissingDataError(f"{place} must name the common risk factor{choices}")
    with about(place):
        names = [panel.names.find(name.strip()) for name in (factor or history.macro_names[0]).split(";")]
    factors = {}
    for name in names:
        values = np.fmax.reduce(panel.variable(name), keepdims=True)
        if not panel.is_common(name):
            raise MissingDataError(f'{place}: "{name}" differs between banks, so it is no common factor')
        if growth and (values <= 0).any():
            raise MissingDataError(
                f'{place}: "{name}" is not always above zero, so it is no price. To use it as given, '
                "turn off growth (in the assumptions, factor_growth)"
            )
        factors[f"{name}, year on year" if growth else name] = Term(name, growth=growth).of(values, panel.per_year)[0]
    history.warn_if_undated()
    with about(history.source):
        return costress(panel.units, ratios, factors, panel.per_year, quantile, tail)


def run_lines(stress: CoStress, history: History, bank: str | None = None) -> tuple[str, Floats, pd.DataFrame]:
    """Figure 3 for this bank, or else for the first of the ranking: its name, its NPL ratios, and the lines."""
    name = match_name(bank, "a bank with a CoStress", stress.ranking, "argument bank") if bank else stress.ranking[0]
    ratios, at = _npl_ratios(history), list(stress.names).index(name)
    return name, ratios[at][~np.isnan(ratios[at])], quantile_lines(ratios, at)


def links(found: ConditionalVar, capital: Floats) -> pd.DataFrame:
    """Figure 5's arrows, from the largest rise in VaR down."""
    to, source = np.nonzero(~np.eye(len(found.names), dtype=np.bool_))
    names, var = np.array(found.names), found.var[to, source]
    amounts = {"var": var, "increase": var - found.unconditional[to]}
    shares = {f"{name}_to_capital": ratio(values, capital[to]) for name, values in amounts.items()}
    frame = pd.DataFrame({"in_distress": names[source], "bank": names[to], **amounts, **shares})
    return frame.iloc[np.argsort(-np.round(amounts["increase"] / (var.max(initial=0) or 1), 10), kind="stable")]


def run_conditional_var(
    stress: CoStress, history: History, banks: Banks, loans: Sequence[Book], level: float, count: int
) -> tuple[ConditionalVar, Floats]:
    """For the first `count` of the ranking that are among `banks`; with their reported capital."""
    known, ratios = {name_key(name): at for at, name in enumerate(banks.names)}, _npl_ratios(history)
    chosen = [name for name in stress.ranking if name_key(name) in known][:count]
    if not chosen:
        raise MissingDataError(f"{history.source} is about other banks ({listing(stress.ranking, most=2)})")
    if absent := [name for name in stress.ranking[: stress.ranking.index(chosen[-1])] if name not in chosen]:
        warn(f"The conditional VaR passes over {listing(absent)}, which the table of banks lacks.")
    rows = [known[name_key(name)] for name in chosen]
    series = (ratios[list(stress.names).index(name)] for name in chosen)
    latest = [float(values[~np.isnan(values)][-1]) for values in series]
    found = conditional_var(stress, {name: loans[at] for name, at in zip(chosen, rows, strict=True)}, latest, level)
    return found, banks.capital[rows]
