"""The result sheets of the soundness indicators, the early-warning rating and the credit gap."""

from collections.abc import Callable, Iterator
from typing import Self

import pandas as pd

from xlrisk.errors import MissingDataError
from xlrisk.exercises.draft import Draft
from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Inputs
from xlrisk.functions.given import GivenTables
from xlrisk.report.content import Block, Report, Sheet
from xlrisk.report.public import Own, PublicText, joined
from xlrisk.topics.banks.analysis import left_out
from xlrisk.topics.banks.analysis.borrowing import banks_in, lacking_of, tables_of
from xlrisk.topics.banks.analysis.screening import Screen
from xlrisk.topics.banks.inputs.capital import declared_stand_ins, read_stand_ins
from xlrisk.topics.soundness.analysis import CreditGap, Indicators, credit_gap, ratings
from xlrisk.topics.soundness.inputs import SoundnessAssumptions
from xlrisk.topics.soundness.inputs.accounts import read_accounts
from xlrisk.topics.soundness.inputs.thresholds import Rule, read_thresholds
from xlrisk.topics.soundness.report import credit, indicators, rating
from xlrisk.topics.soundness.report.matrix import matrix


class Results(GivenTables):
    """A part that has not been run is None."""

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(tables_of(inputs), lacking_of(inputs))
        self.assumptions = SoundnessAssumptions.of(inputs.tables)
        self.not_run: dict[str, str] = {}
        self.indicators: Indicators | None = None
        self.rated: tuple[pd.DataFrame, list[Rule]] | None = None
        self.gap: CreditGap | None = None

    def _indicators(self) -> None:
        self.indicators = Indicators(read_accounts(self.table("banks"), self._tables.get("rates")))

    def _rating(self) -> None:
        rules = read_thresholds(grid := self.table("thresholds"))
        if self.indicators is None:
            raise MissingDataError("It needs the indicators")
        self.rated = ratings(self.indicators, rules, grid.source), rules

    def _gap(self) -> None:
        self.gap = credit_gap(self.table("series"), self.assumptions.smoothing, self.assumptions.written_as)

    def parts(self) -> Iterator[tuple[str, Callable[[], object]]]:
        yield "Indicators", self._indicators
        yield "Early-warning rating", self._rating
        yield "Credit gap", self._gap

    def run(self) -> Self:
        for name, part in self.parts():
            try:
                part()
            except MissingDataError as error:
                self.not_run[name] = " ".join(str(error).splitlines())
        return self


def readings(inputs: Inputs) -> Readings:
    """The results take no longer than reading their tables."""
    yield from ((name.lower(), part) for name, part in Results(inputs).parts())


SCREEN = Screen(
    readings,
    lambda inputs: banks_in(tables_of(inputs).get("banks")),
    lambda inputs: SoundnessAssumptions.of(inputs.tables).leave_out_bad_banks,
)


def build(inputs: Inputs) -> Report:
    results, bad_banks = SCREEN.run(lambda usable: Results(usable).run(), inputs)
    not_run = results.not_run
    found, gap = results.indicators, results.gap
    if not (found or gap):
        raise MissingDataError("\n".join(f"{name}: {reason}" for name, reason in not_run.items()))
    banks = int((found.banks["date"] == found.dates[-1]).sum()) if found else 0
    draft = Draft("Soundness", inputs.title, results.assumptions, banks, not_run)
    findings, overview, sheets, method = list[str](), list[Block](), list[Sheet](), list[str]()
    if bad_banks:
        draft.cautions.append(left_out.finding(tables_of(inputs)["banks"], bad_banks, "Soundness notes"))
    if found and "banks" not in inputs.tables:
        doubts = [*read_stand_ins(inputs.tables["register"]), *declared_stand_ins(results.assumptions.stand_ins)]
        caution = Own("These indicators are not the regulatory ones: {}.", joined(doubts, "; "))
        draft.cautions += [PublicText(caution)] * bool(doubts)
        draft.stand_ins = doubts
    findings += draft.cautions
    if found:
        findings += indicators.findings(found)
        overview.append(indicators.by_group(found))
        sheets += indicators.sheets(draft, found)
        method.append(indicators.METHOD)
        indicators.rank(draft, found)
    if found and results.rated:
        findings.append(rating.finding(found, *results.rated))
        sheets.append(rating.sheet(draft, found, *results.rated))
        method.append(rating.METHOD)
        rating.rank(draft, found, results.rated[0])
    if gap:
        findings.append(credit.finding(gap))
        sheets.append(credit.sheet(gap))
        method.append(credit.METHOD)
    draft.matrix = matrix(found, results.rated is not None, gap, len(bad_banks))
    return draft.finish(findings, overview, sheets, method, inputs.warnings)
