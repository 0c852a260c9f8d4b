"""Every exercise's figures on one list of banks, with ranks, flags and disagreements."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import pandas as pd

from xlrisk.errors import listing, nearest, warn
from xlrisk.exercises.wording import counted
from xlrisk.lazy import lazy
from xlrisk.report.content import Column, Heat, Value
from xlrisk.report.formats import Format
from xlrisk.report.measures import Figures, Measure, Question
from xlrisk.tables.cells import name_key
from xlrisk.topics.assessment.inputs.record import UNDEFINED

_MOST_GUESSES, _MOST_ON_A_PAGE = 50, 20


def shown(value: float) -> Value:
    return UNDEFINED if math.isinf(value) else value


class Ranking:
    """One measure, by the banks that have it. Rank 1 is the worst, and equal figures share a rank.

    place: from 0 for the worst to 1 for the best, with equal figures at their middle.
    """

    def __init__(self, measure: Measure, source: Figures, values: Mapping[str, float], share: float) -> None:
        self.measure, self.source, self.share = measure, source, share
        self._unclear = set(map(name_key, measure.unclear))
        self.values = {bank: value for bank, value in values.items() if not math.isnan(value)}
        rounded = pd.Series({bank: float(f"{value:.10g}") for bank, value in self.values.items()}, dtype=float)
        self.rank: dict[str, int] = rounded.rank(method="min", ascending=measure.low_is_bad).astype(int).to_dict()  # type: ignore[assignment]
        middle = rounded.rank(ascending=measure.low_is_bad)
        self.place = {str(bank): (rank - 0.5) / len(middle) for bank, rank in middle.items()}

    @property
    def header(self) -> str:
        """With its unit, so that amounts in two units are never compared."""
        unit = self.source.unit if self.measure.format is Format.AMOUNT else None
        return self.measure.name + (f" ({unit})" if unit else "")

    @property
    def format(self) -> Format:
        """Small amounts keep their decimals beside another measure's large ones."""
        if self.measure.format is not Format.AMOUNT:
            return self.measure.format
        largest = max(map(abs, self.values.values()), default=0)
        return Format.COUNT if largest >= 1000 else Format.DECIMAL if largest >= 10 else Format.FINE_DECIMAL

    @property
    def column(self) -> Column:
        return Column(self.header, self.format, self.source.method)

    def is_unclear(self, bank: str) -> bool:
        return bool(self._unclear) and name_key(bank) in self._unclear

    def shown_rank(self, bank: str) -> Value:
        """A rank that would mislead is put in brackets, or gives way to a word."""
        if bank not in self.values:
            return None
        if self.is_unclear(bank):
            return f"[{self.rank[bank]:,}]"
        return self.rank[bank] if self.values[bank] or self.measure.low_is_bad else "zero"

    def heat(self, bank: str) -> Heat | None:
        """A risk of zero or less is never flagged, however it ranks."""
        if self.is_unclear(bank):
            return None
        place = self.place.get(bank, 0.5)
        if place < 0.5 and (self.measure.low_is_bad or self.values[bank] > 0):
            return "hot" if round(place, 10) <= self.share else "warm"
        return "cool" if round(1 - place, 10) <= self.share else None

    def standing(self, bank: str) -> str:
        return f"{self.measure.name} ({self.rank[bank]:,} of {len(self.rank):,})"


def flags(rankings: Iterable[Ranking], bank: str) -> int:
    return sum(each.heat(bank) == "hot" for each in rankings)


def covering(rankings: Iterable[Ranking], bank: str) -> list[Ranking]:
    return [each for each in rankings if bank in each.values]


@dataclass(frozen=True)
class Disagreement:
    """On one question, a bank is flagged by the measures `worst` and is among the best by those in `best`."""

    bank: str
    question: Question
    worst: Sequence[Ranking]
    best: Sequence[Ranking]

    @property
    def strength(self) -> tuple[int, float]:
        gap = self.best[0].place[self.bank] - self.worst[0].place[self.bank]
        return min(len(self.worst), len(self.best)), gap


def _one_list(figures: Sequence[Figures]) -> dict[str, str]:
    """Each bank's name by its key, spelt as in the first exercise that has it."""
    known: dict[str, str] = {}
    for source in figures:
        own = {name_key(bank): bank for measure in source.measures for bank in measure.values}
        spare = [bank for key, bank in known.items() if key not in own]
        new = [bank for key, bank in own.items() if key not in known]
        if spare and new:
            guesses = [
                f'"{bank}" may be "{it}"' for bank in islice(new, _MOST_GUESSES) if (it := nearest(bank, spare, 0.8))
            ]
            warn(
                f"{source.method}: the methods before it have no bank named {listing(new)}. Banks are matched by name, "
                "so each is listed as a further bank" + (f"; {listing(guesses)}." if guesses else ".")
            )
        known |= {name_key(bank): bank for bank in new}
    return known


def _scenario_measures(source: Figures) -> list[Measure]:
    measures = []
    for each in source.scenarios[1:]:
        car = Measure(f"CAR: {each.name}", None, each.meaning, Format.PERCENT, each.car, each.system_car, True)
        total = math.fsum(each.shortfall.values())
        measures += [car, Measure(f"Capital needed: {each.name}", None, "", Format.AMOUNT, each.shortfall, total)]
    return measures


class Standings:
    def __init__(self, figures: Sequence[Figures], share: float) -> None:
        self.figures, self.share, self._names = figures, share, _one_list(figures)
        self.banks = list(self._names.values())
        self.every = [
            Ranking(measure, source, self.respelt(measure.values), share)
            for source in figures
            for measure in (*source.measures, *_scenario_measures(source))
        ]
        self.ranked = [each for each in self.every if each.measure.question and each.values]
        self.with_scenarios = next((source for source in figures if source.scenarios), None)

    def respelt(self, values: Mapping[str, float]) -> dict[str, float]:
        return {self._names.get(name_key(bank), bank): value for bank, value in values.items()}

    def on(self, question: Question) -> list[Ranking]:
        return [each for each in self.ranked if each.measure.question is question]

    def worst_first(self, rankings: Sequence[Ranking]) -> list[str]:
        """By the number of flags, then by the mean place."""

        def key(bank: str) -> tuple[int, float, str]:
            places = [each.place[bank] for each in covering(rankings, bank)] or [math.inf]
            return -flags(rankings, bank), round(math.fsum(places) / len(places), 10), bank

        return sorted(self.banks, key=key)

    @lazy
    def disagreements(self) -> list[Disagreement]:
        """The strongest first."""
        found = []
        for question in Question:
            for bank in self.banks:
                rankings = sorted(covering(self.on(question), bank), key=lambda each: each.place[bank])
                worst, best = ([each for each in rankings if each.heat(bank) == heat] for heat in ("hot", "cool"))
                found += [Disagreement(bank, question, worst, best[::-1])] * bool(worst and best)
        return sorted(found, key=lambda each: each.strength, reverse=True)

    @property
    def fits_a_page(self) -> bool:
        return len(self.banks) <= _MOST_ON_A_PAGE

    @property
    def scope(self) -> str:
        """A sheet's subtitle."""
        dates = [f"{source.as_of} ({source.method.lower()})" for source in self.figures if source.as_of]
        parts = [counted(len(self.banks), "bank"), counted(len(self.ranked), "ranked measure")]
        parts += [f"{source.method.lower()}: {', '.join(source.caveats)}" for source in self.figures if source.caveats]
        return " · ".join(parts + [f"data as of {listing(dates)}"] * bool(dates))
