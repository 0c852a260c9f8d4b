"""Pieces that the tests' sheets share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from xlrisk.errors import listing
from xlrisk.exercises.draft import Draft
from xlrisk.exercises.wording import amount, counted
from xlrisk.models.arrays import SYSTEM, Flags, ratio, sums
from xlrisk.report.content import Block, Column, Row, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.measures import Measure, Question, by_name
from xlrisk.report.public import Figure, Public, PublicText, Sum, private
from xlrisk.topics.liquidity.analysis.results import Results
from xlrisk.topics.liquidity.analysis.totals import members
from xlrisk.topics.liquidity.inputs.factors import Factors

_FITS_A_PAGE = 45

# A column, its values by bank with the system last, and which of them are breaches
Figures = tuple[Column, pd.Series] | tuple[Column, pd.Series, pd.Series]


def sum_of(amounts: pd.Series, of: str = "") -> Sum:
    """`amounts` are by bank."""
    return Sum.by_bank(amounts.index, amounts, of)


def needed(shortfalls: pd.Series, surpluses: pd.Series, test: str) -> Figure:
    """Beside the system's ratio or balance, what some banks lack gives what the others have to spare."""
    sides = [sum_of(shortfalls, f"{test} needed"), sum_of(surpluses.clip(lower=0), f"{test} surplus")]
    return Figure(shortfalls.sum(), *sides * bool(shortfalls.any()))


@dataclass(frozen=True, eq=False)
class Need:
    """By bank: what it has `held` and `required` in one case of a `test`, and its shortfall from the `minimum`.

    A single currency has the `wholes` of those two amounts in all currencies.
    """

    label: str
    test: str
    held: pd.Series
    required: pd.Series
    shortfalls: pd.Series
    minimum: float = 1.0
    wholes: Sequence[pd.Series] = ()

    def ratio(self, chosen: Flags | None = None) -> Figure:
        terms = [sum_of(self.held, f"{self.test} held"), sum_of(self.required, f"{self.test} required")]
        for at, whole in enumerate(self.wholes):
            amounts = (self.held, self.required)[at].reindex(whole.index, fill_value=0.0)
            terms.append(replace(sum_of(amounts), whole=whole.to_numpy(float)))
        pool = [np.ones(len(self.held), dtype=bool) if chosen is None else chosen]
        value = ratio(*(sums(each.amounts, pool) for each in terms[:2]))[0]
        return Figure(value, *(each.among(chosen) for each in terms[:2]), *terms[2:])

    @property
    def total(self) -> Figure:
        return needed(self.shortfalls, self.held - self.minimum * self.required, self.test)

    @property
    def short(self) -> list[str]:
        return list(self.shortfalls[self.shortfalls > 0].sort_values(ascending=False).index)


@dataclass
class Writing:
    """What the tests have added to the report so far. `needs` are the summary's rows."""

    results: Results
    draft: Draft
    findings: list[str] = field(default_factory=list)
    needs: list[Need] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    method: list[str] = field(default_factory=list)
    factors: list[tuple[Factors, Sequence[int]]] = field(default_factory=list)  # with the items that banks hold

    def add_sheet(self, name: str, title: str, blocks: Sequence[Block], landscape: bool = False) -> None:
        fits = sum(len(block.rows) for block in blocks if isinstance(block, Table)) <= _FITS_A_PAGE
        self.sheets.append(self.draft.sheet(name, title, blocks, landscape=landscape, one_page=fits))

    def rank(self, name: str, meaning: str, values: pd.Series, low_is_bad: bool = True) -> None:
        """`values` end with the system's."""
        banks, system = by_name(values.index[:-1], values.iloc[:-1]), float(values.iloc[-1])
        self.draft.measures.append(
            Measure(name, Question.VULNERABILITY, meaning, Format.PERCENT, banks, system, low_is_bad)
        )

    def amount(self, value: float) -> str:
        """With its share of GDP, if that is known."""
        gdp = self.results.gdp
        return amount(value, self.results.assumptions.unit) + (f" ({value / gdp:.2%} of GDP)" if gdp else "")

    def find(self, start: str, need: Need, failing: str) -> None:
        """A finding that goes on to say which banks are `failing`, and what they need."""
        short, total = need.short, need.total
        count = f"{len(short):,} of {counted(len(need.shortfalls), 'bank')}" if short else "no bank"
        names, cost = private(f" ({listing(short, 3)})"), PublicText(f", and need {self.amount(total)}", on=[total])
        self.findings.append(PublicText(start + f"{count} would {failing}" + (names + cost) * bool(short) + "."))


def scenario_name(scenario: str) -> str:
    return scenario[0].upper() + scenario[1:].replace("_", " ")


def bank_table(columns: Sequence[Figures], title: str = "", notes: Sequence[str] = ()) -> Table:
    banks = columns[0][1].index
    values: list[list[Value]] = [each[1].reindex(banks).tolist() for each in columns]
    breaches = {at: set(each[2].index[each[2]]) for at, each in enumerate(columns, 1) if len(each) == 3}
    rows = [
        Row([bank, *own], "total" if bank == SYSTEM else "plain", {at for at in breaches if bank in breaches[at]})
        for bank, *own in zip(banks, *values, strict=True)
    ]
    return Table([Column("Bank"), *(each[0] for each in columns)], rows, title, notes)


def needs_table(
    writing: Writing, needs: Sequence[Need], title: str, first: str, notes: Sequence[str], by_group: bool = False
) -> Table:
    gdp, groups = writing.results.gdp, writing.results.groups if by_group else {}
    pools = {name: it for name, it in members(needs[0].held.index, groups).items() if name != SYSTEM}
    columns = [Column(first), Column(SYSTEM, Format.PERCENT, "Ratio")]
    columns += [Column(name, Format.PERCENT, "Ratio", peers=name) for name in pools]
    columns += [Column(header, Format.COUNT, "Banks") for header in ("Tested", "Short")]
    columns += [
        Column("Amount", Format.AMOUNT, "Needed"),
        *[Column("Of GDP", Format.FINE_PERCENT, "Needed")] * bool(gdp),
    ]
    rows = []
    for need in needs:
        total, ratios = need.total, map(need.ratio, [None, *pools.values()])
        values: list[Value] = [need.label, *ratios, len(need.shortfalls), len(need.short), total]
        rows.append(Row([*values, *([total.as_value(total / gdp)] if gdp else [])]))
    return Table(columns, rows, title, notes, Public(max(len(need.shortfalls) for need in needs)))


def factors_used(writing: Writing) -> list[Sheet]:
    tables = []
    for factors, held in writing.factors:
        shown = Format.FINEST_PERCENT if "daily_outflow" in factors.kinds else Format.PERCENT
        columns = [Column("Item"), Column("Kind"), *(Column(scenario_name(it), shown) for it in factors.scenarios)]
        rows = [
            Row([factors.items[at], factors.kinds[at], *(float(rates[at]) for rates in factors.scenarios.values())])
            for at in held
        ]
        title = f"Factors of the {factors.standard.name} test"
        tables.append(Table(columns, rows, title, [f"The share of each item that counts, from {factors.source}."]))
    return [writing.draft.sheet("Liquidity factors used", "Factors of the items held", tables)] if tables else []


def by_scenario(
    frames: Mapping[str, pd.DataFrame], field: str, group: str, shown: Format, marked_by: str = ""
) -> list[Figures]:
    """A bank's figure is a breach where its column `marked_by` is above zero."""
    columns: list[Figures] = []
    for name, frame in frames.items():
        column = Column(scenario_name(name), shown, group)
        columns.append((column, frame[field], frame[marked_by][:-1] > 0) if marked_by else (column, frame[field]))
    return columns
