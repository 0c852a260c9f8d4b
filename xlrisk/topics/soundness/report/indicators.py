"""The tables of soundness indicators."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import pandas as pd

from xlrisk.exercises.blocks import table_of
from xlrisk.exercises.draft import Draft
from xlrisk.exercises.wording import counted
from xlrisk.models.arrays import SYSTEM
from xlrisk.report.content import Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.measures import Measure, Question, by_name
from xlrisk.report.public import Own, Public, PublicText, joined
from xlrisk.topics.soundness.analysis import Indicators
from xlrisk.topics.soundness.inputs.indicators import INDICATORS

METHOD = (
    "A group's or the system's indicator is the ratio of its banks' sums, over the banks that have both amounts. "
    "Income is put at a yearly rate by the column months. The sheet Indicator definitions has the fields used."
)
_MOST_DATES = 12
_HEADLINE = {
    "car": "capital is {} of risk-weighted assets",
    "npl_ratio": "NPLs are {} of gross loans",
    "roa": "the return on assets is {}",
    "liquid_to_assets": "liquid assets are {} of total assets",
}
_NOTE = "NPLs are non-performing loans. An asterisk marks what is not in the IMF's core set."


def _label(name: str) -> str:
    return Own(INDICATORS[name].label) + "*" * (not INDICATORS[name].is_core)


def _sections(found: Indicators) -> Iterator[tuple[str, list[str]]]:
    for section, names in groupby(found.fractions, lambda name: INDICATORS[name].section):
        yield Own(section), list(names)


def _at(found: Indicators, date: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The indicators of the system and of each group with banks, and the counts behind them."""
    values, counts = (
        frame[frame.index.get_level_values("date") == date].droplevel("date") for frame in (found.groups, found.counts)
    )
    order = [SYSTEM, *counts.index[counts["banks"] > 0].drop(SYSTEM)]
    return values.loc[order], counts.loc[order]


def _gaps_note(counts: pd.DataFrame) -> list[str]:
    """`counts` are the system's."""
    partial = [name for name in counts.columns if ((counts[name] > 0) & (counts[name] < counts["banks"])).any()]
    note = Own("Some banks lack the fields, and are left out, for: {}.", joined(map(_label, partial), "; "))
    return [note] * bool(partial)


def by_group(found: Indicators) -> Table:
    values, counts = _at(found, found.dates[-1])
    groups, rows = list(values.index[1:]), list[Row]()
    for section, names in _sections(found):
        rows.append(Row([section], "section"))
        for name in names:
            rows.append(Row([_label(name), *(found.figure(name, group, found.dates[-1]) for group in values.index)]))
    rows.append(Row(["Number of banks", *counts["banks"].tolist()], "total", format=Format.COUNT))
    columns = [
        Column("Indicator"),
        Column(SYSTEM, Format.PERCENT),
        *(Column(it, Format.PERCENT, peers=it) for it in groups),
    ]
    notes = [f"Data for {found.dates[-1]}."] * bool(found.dates[-1]) + [_NOTE, *_gaps_note(counts[:1])]
    notes += [f"Here NPLs are {origin}."] if (origin := found.accounts.origins.get("npl")) else []
    return Table(columns, rows, "Financial soundness indicators", [joined(notes)], Public(int(counts["banks"].max())))


def _over_time(found: Indicators, group: str, dates: Sequence[str]) -> Table:
    """Only the system's is public, since banks change groups and the differences could tell on them."""
    counts, rows = found.counts.loc[[(group, date) for date in dates]], []
    for section, names in _sections(found):
        rows.append(Row([section], "section"))
        for name in names:
            rows.append(Row([_label(name), *(found.figure(name, group, date) for date in dates)]))
    rows.append(Row(["Number of banks", *counts["banks"].tolist()], "total", format=Format.COUNT))
    columns = [Column("Indicator"), *(Column(date, Format.PERCENT) for date in dates)]
    public = Public(int(counts["banks"].max())) if group == SYSTEM else None
    return Table(columns, rows, group, [_NOTE, *_gaps_note(counts)] if group == SYSTEM else [], public)


def _dates_shown(dates: Sequence[str]) -> list[str]:
    """Of many: the last four, and before them those that end a year."""
    if len(dates) <= _MOST_DATES:
        return list(dates)
    ends = [date for date in dates[:-4] if date.endswith(("Q4", "-12"))] or dates[:-4]
    return [*ends[4 - _MOST_DATES :], *dates[-4:]]


def _by_bank(found: Indicators, section: str, names: Sequence[str]) -> Table:
    latest, (totals, _) = found.banks[found.banks["date"] == found.dates[-1]], _at(found, found.dates[-1])
    table = table_of(
        latest, {"bank": Column("Bank")} | {it: Column(_label(it), Format.PERCENT) for it in names}, section
    )
    return replace(table, rows=[*table.rows, Row([SYSTEM, *totals[list(names)].iloc[0]], "total")])


def sheets(draft: Draft, found: Indicators) -> Iterator[Sheet]:
    date = found.dates[-1]
    if len(found.dates) > 1:
        tables = [_over_time(found, group, _dates_shown(found.dates)) for group in _at(found, date)[0].index]
        yield draft.sheet(
            "Indicators over time", "Soundness indicators over time", tables, landscape=len(found.dates) > 6
        )
    tables = [_by_bank(found, section, names) for section, names in _sections(found)]
    tables[-1] = replace(tables[-1], notes=[f"{_NOTE} Blank: a field is missing, or the divisor is not above zero."])
    yield draft.sheet("Indicators by bank", "Soundness indicators by bank" + f", {date}" * bool(date), tables)
    definitions = found.definitions()
    note = Own(
        "The IMF's guide takes the return on assets before tax, that on equity after tax, and both on average balances."
    )
    rows = [
        Row([_label(it), Own(it), Own(formula)]) for it, formula in definitions[["indicator", "formula"]].to_numpy()
    ]
    table = Table(
        [*map(Column, ("Indicator", "Name", "From these fields"))], rows, "", [_NOTE, note], Public(draft.banks)
    )
    yield draft.sheet("Indicator definitions", "How each indicator was calculated", [table], one_page=True)


def findings(found: Indicators) -> list[str]:
    values = {name: found.figure(name, SYSTEM, found.dates[-1]) for name in _HEADLINE if name in found.fractions}
    known = {name: value for name, value in values.items() if pd.notna(value)}
    start = f"In {found.dates[-1]}, for the system, " if found.dates[-1] else "For the system, "
    core = sum(INDICATORS[name].is_core for name in found.fractions)
    whole = counted(sum(each.is_core for each in INDICATORS.values()), "core indicator")
    said = [Own(_HEADLINE[name], f"{value:.1%}") for name, value in known.items()]
    text = start + joined(filter(None, [joined(said[:-1], ", "), *said[-1:]]), " and ") + "."
    headline = [PublicText(text, on=known.values())] * bool(known)
    return [*headline, PublicText(f"The data gives {core} of the IMF's {whole}.")]


def rank(draft: Draft, found: Indicators) -> None:
    if (name := "net_npl_to_capital") in found.fractions:
        latest = found.banks[found.banks["date"] == found.dates[-1]]
        values, system = by_name(latest["bank"], latest[name]), float(_at(found, found.dates[-1])[0][name].iloc[0])
        meaning = "Non-performing loans less provisions, over capital. A bank without capital has no figure."
        draft.measures.append(Measure("Net NPLs", Question.VULNERABILITY, meaning, Format.PERCENT, values, system))
