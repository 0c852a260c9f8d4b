"""The annex that splits the premium's change by its causes: Figures 4 and 7 of Huang, Zhou and Zhu (2010)."""

from collections.abc import Iterator

import pandas as pd

from xlrisk.errors import InputError
from xlrisk.models.market import History
from xlrisk.report.content import Block, Column, Paragraph, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Advice
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report import parts
from xlrisk.topics.market.report.determinants import premium_inputs, premium_states
from xlrisk.topics.market.report.regressions import Model

_CHANGE, _REST, _OTHERS = "Change in the premium", "Unexplained", "Other variables"
_MOST_LINES = 4
_AXIS = "Basis points of liabilities"


def _base(results: Results, history: History, known: pd.Index) -> str:
    """The last week before the worst episode, or else the first."""
    crisis = parts.worst_episode(results, history, "dip_share")
    before = known[known < results.episodes[crisis][0].isoformat()] if crisis else known[:0]
    return str(before[-1] if len(before) else known[0])


def _split(results: Results, history: History, terms: pd.DataFrame) -> pd.DataFrame:
    """From the base week on: each term's coefficient times its change, the rest, and their sum."""
    from xlrisk.models.determinants import regress

    dates = history.system["date"]
    premium = (parts.BASIS_POINTS * history.system["dip_share"]).set_axis(dates)
    premium, terms = Model("", premium, terms.set_axis(dates)).complete()
    if terms.empty:
        raise InputError("No term is known and changes")
    slopes = regress(premium, terms).coefficients["coef"].to_numpy()[:-1]
    base = _base(results, history, terms.index)
    split, change = (terms - terms.loc[base]) * slopes, premium - premium[base]
    return split.assign(**{_REST: change - split.sum(axis=1), _CHANGE: change})[terms.index >= base]


def _drawn(split: pd.DataFrame) -> pd.DataFrame:
    """The two dispersions as one, as in the paper, and the lesser of many terms together."""
    terms, spread = split.iloc[:, :-2], [name for name in split if str(name).startswith("Dispersion in ")]
    if spread:
        terms = terms.drop(columns=spread).assign(Dispersion=terms[spread].sum(axis=1))
    if terms.shape[1] > _MOST_LINES + 1:
        largest = terms.abs().mean().nlargest(_MOST_LINES).index
        terms = terms[largest].assign(**{_OTHERS: terms.drop(columns=largest).sum(axis=1)})
    return pd.concat([split[[_CHANGE]], terms, split[[_REST]]], axis=1)


def _summary(title: str, split: pd.DataFrame) -> Table:
    peak, means = str(split[_CHANGE].idxmax()), split.mean()
    columns = [Column("Cause"), *(Column(name, Format.DECIMAL, "In bp") for name in ("At the peak", "Now", "Mean"))]
    rows = [
        Row([name, split[name][peak], split[name].iloc[-1], means[name]], "total" if name == _CHANGE else "plain")
        for name in map(str, split)
    ]
    note = f"Changes since {split.index[0]}. The peak is {peak}, and now is {split.index[-1]}."
    return Table(columns, rows, title, [note])


def _regressors(results: Results, system: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    yield "By its inputs", "The premium's change, by its inputs", premium_inputs(system)
    if results.tables.given("state_variables"):
        yield "By state variables", "The premium's change, by state variables", premium_states(results, system)


def blocks(results: Results, history: History) -> list[Block]:
    tables, splits = list[Block](), {}
    for title, chart, terms in _regressors(results, history.system):
        try:
            split = _split(results, history, terms)
        except InputError as error:
            tables.append(Paragraph(f"{title}: the data allows no estimate. {error}.", "note"))
        else:
            tables.append(_summary(title, split))
            splits[title, chart] = split
    if not splits:
        return tables
    line = parts.Timeline(history, min(split.index[0] for split in splits.values()))
    for (title, chart), split in splits.items():
        line.add(f"{title}, in bp", _drawn(split), Format.DECIMAL, chart, _AXIS)
    note = (
        "A cause's part is its change times its coefficient in the fullest regression on the sheet Determinants. Terms "
        "that move together can get large parts of opposite sign, so read those as one."
    )
    if not results.tables.given("state_variables"):
        note += Advice(
            " With a sheet State variables, such as credit and funding spreads, the change is split by those too."
        )
    return [Paragraph(note, "note"), *tables, *line.blocks()]
