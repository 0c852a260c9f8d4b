"""The sheet of the early-warning rating. Nothing on it is published."""

from collections.abc import Sequence

import pandas as pd

from xlrisk.errors import listing
from xlrisk.exercises.draft import Draft
from xlrisk.report.content import Column, Heat, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.measures import Question
from xlrisk.topics.soundness.analysis import Indicators
from xlrisk.topics.soundness.inputs.thresholds import Rule

METHOD = (
    "An indicator's grade is 1, and one more for each threshold that it has passed. A bank's rating is the weighted "
    "mean of the grades that it has. A ratio to capital or income that is used up gets the worst grade."
)


def _at(rated: pd.DataFrame, date: str) -> pd.DataFrame:
    """The worst first."""
    return rated[rated["date"] == date].set_index("bank").sort_values("rating", ascending=False, kind="stable")


def finding(found: Indicators, rated: pd.DataFrame, rules: Sequence[Rule]) -> str:
    latest = _at(rated, found.dates[-1])["rating"].dropna()
    worst = listing(f"{bank} ({rating:.2f})" for bank, rating in latest[:3].items())
    return f"On the early-warning scale from 1 to {len(rules[0].thresholds) + 1}, the weakest are {worst or 'unknown'}."


def rank(draft: Draft, found: Indicators, rated: pd.DataFrame) -> None:
    meaning = "The weighted mean of its indicators' grades, by the supervisor's thresholds."
    ratings = rated[rated["date"] == found.dates[-1]].set_index("bank")["rating"]
    draft.rank_by("Early-warning rating", Question.VULNERABILITY, meaning, Format.CORRELATION, ratings)


def sheet(draft: Draft, found: Indicators, rated: pd.DataFrame, rules: Sequence[Rule]) -> Sheet:
    latest, worst = _at(rated, found.dates[-1]), len(rules[0].thresholds) + 1
    used = [rule.indicator for rule in rules if rule.indicator.name in latest]
    columns = {"rating": Column("Rating", Format.CORRELATION)}
    if len(found.dates) > 1:
        latest["before"] = _at(rated, found.dates[-2])["rating"]
        columns["before"] = Column("At the date before", Format.CORRELATION)
    columns["weight_rated"] = Column("Weight rated", Format.PERCENT)
    first = len(columns) + 1
    columns |= {each.name: Column(each.label, Format.COUNT, "Grade") for each in used}
    shades: dict[float, Heat] = {worst: "hot", **({worst - 1: "warm"} if worst > 2 else {})}
    rows = [
        Row(row, heat={at: shades[grade] for at, grade in enumerate(row[first:], first) if grade in shades})
        for row in latest[list(columns)].itertuples(name=None)
    ]
    note = (
        f"1 is the best and {worst} the worst, in bold on orange. Weight rated: the share of the weights that the bank "
        "has figures for."
    )
    limits = [Column("Indicator"), Column("Weight", Format.PERCENT), Column("Worse if")]
    limits += [Column(f"Grade {grade}", Format.PERCENT, "Threshold") for grade in range(2, worst + 1)]
    total = sum(rule.weight for rule in rules)
    settings = [
        Row([it.indicator.label, it.weight / total, "below" if it.indicator.high_is_good else "above", *it.thresholds])
        for it in rules
    ]
    tables = [
        Table([Column("Bank"), *columns.values()], rows, "By bank", [note]),
        Table(limits, settings, "Thresholds"),
    ]
    title = "Early-warning rating" + f", {found.dates[-1]}" * bool(found.dates[-1])
    return draft.sheet("Early warning", title, tables, landscape=True, one_page=len(rows) <= 30)
