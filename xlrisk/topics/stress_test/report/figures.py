"""The stress test's figures by bank, for the full assessment."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlrisk.errors import ConvergenceError
from xlrisk.exercises.wording import counted, percent
from xlrisk.models.arrays import ratio
from xlrisk.models.interbank import debtrank, losses_from_each
from xlrisk.models.panel.gmm import SIGNIFICANCE
from xlrisk.models.sensitivity import Position
from xlrisk.report.formats import Format
from xlrisk.report.measures import Figures, Measure, Question, Scenario, by_name
from xlrisk.topics.banks import report as parts
from xlrisk.topics.banks.analysis.results import SENSITIVITY, Outcome
from xlrisk.topics.sensitivity.analysis.results import CONTAGION
from xlrisk.topics.solvency.analysis.results import PROJECTION
from xlrisk.topics.solvency.report import findings as solvency
from xlrisk.topics.stress_test.analysis.results import Results


def _system_car(position: Position) -> float:
    return float(position.system().ranking_car[0])


def _lowest_car(name: str, meaning: str, outcomes: list[Outcome], question: Question | None) -> Measure:
    positions = [outcome.position for outcome in outcomes]
    lowest = by_name(positions[0].names, np.min([each.ranking_car for each in positions], axis=0))
    return Measure(name, question, meaning, Format.PERCENT, lowest, min(map(_system_car, positions)), low_is_bad=True)


def _before_shocks(results: Results) -> Iterator[Measure]:
    question = Question.VULNERABILITY
    if not results.system.has_capital:
        if equity := results.equity:
            values = by_name(results.system.names, equity.amounts / equity.assets)
            whole, meaning = equity.amounts.sum() / equity.assets.sum(), "Not weighted by risk, and so no CAR."
            yield Measure(equity.title, question, meaning, Format.PERCENT, values, whole, low_is_bad=True)
        return
    name, meaning = "Reported CAR", "The capital adequacy ratio as reported."
    if results.stand_ins:
        name, meaning = "CAR on stand-ins", f"Not the regulatory ratio: {'; '.join(results.stand_ins)}."
    is_adjusted = results.adjusted is not results.reported
    yield _lowest_car(name, meaning, [results.reported], None if is_adjusted else question)
    if is_adjusted:
        yield _lowest_car("Adjusted CAR", "The CAR after any shortage of provisions.", [results.adjusted], question)
    start = results.adjusted.position
    for name in sorted(start.terms.keys() & {"cet1_ratio", "leverage_ratio"}):
        values, whole = by_name(start.names, start.ratios[name]), start.system().ratios[name][0]
        yield Measure(parts.RATIOS[name], question, "Before any shock.", Format.PERCENT, values, whole, True)


def _vulnerability(results: Results) -> Iterator[Measure]:
    question, given = Question.VULNERABILITY, results.assumptions
    yield from _before_shocks(results)
    if single := [test for test in results.tests if test.section == SENSITIVITY]:
        meaning = f"The lowest CAR in {counted(len(single), 'sensitivity test')}."
        yield _lowest_car("CAR after a single shock", meaning, single, question)
    scenarios = [test for test in results.tests if test.section != SENSITIVITY]
    if combined := [test for test in scenarios if test.heading not in (CONTAGION, PROJECTION)]:
        meaning = f"The lowest CAR in {counted(len(combined), 'combined or macro scenario')}."
        yield _lowest_car("CAR in a scenario", meaning, combined, question)
    yield from solvency.measures(results)
    if spread := results.contagion:
        meaning = "The CAR after all rounds of interbank contagion."
        yield _lowest_car("CAR after contagion", meaning, [Outcome(CONTAGION, spread.final)], question)
    if run := results.run:
        left, whole = (ratio(each.usable[-1] - each.shortfall[-1], each.deposits[0]) for each in (run, run.system()))
        meaning = f"Usable liquid assets after a run on {percent(given.run_outflow)} of deposits, over all deposits."
        values = by_name(run.names, left)
        yield Measure("Liquidity after a run", question, meaning, Format.PERCENT, values, whole[0], low_is_bad=True)
    if results.z:
        scores = results.z[0]
        meaning = f"Profits and capital in standard deviations of the return on assets, in {scores.dates[-1]}."
        values = by_name(scores.names, scores.z_score[-1])
        yield Measure("Z-score", question, meaning, Format.DECIMAL, values, low_is_bad=True)


def _network(results: Results) -> Iterator[Measure]:
    """A measure that cannot be had is blank, and its meaning says why."""
    system = results.system
    names, claims, capital, assets = system.banks.names, system.interbank, system.baseline.capital, system.total_assets
    weights, size = (system.banks.rwa, "risk-weighted assets") if assets is None else (assets, "assets")
    try:
        values = by_name(names, debtrank(claims, capital, weights))
        meaning = (
            f"The share of adjusted capital that its default costs other banks, weighted by {size} over all banks."
        )
    except ConvergenceError as error:
        values, meaning = {}, f"{error}."
    yield Measure("DebtRank", Question.IMPORTANCE, meaning, Format.FINE_PERCENT, values)
    if assets is None or (assets < np.maximum(claims.lent, capital + claims.owed)).any():
        values, meaning = {}, "It needs total_assets that cover each bank's interbank loans, and its debts and capital."
    else:
        values = by_name(names, losses_from_each(claims, assets - claims.lent, assets - capital - claims.owed))
        meaning = "What other banks lose in Eisenberg-Noe clearing if it loses all but its interbank assets."
    yield Measure("Loss in clearing", Question.IMPORTANCE, meaning, Format.AMOUNT, values)


def _importance(results: Results) -> Iterator[Measure]:
    if spillovers := results.macro.costress:
        banks = spillovers.to_frame()[:-1]
        meaning = "The rise in other banks' NPL ratios under stress that goes with its distress."
        values = by_name(banks["bank"], banks["idiosyncratic_at_median"])
        unclear = [bank for bank in spillovers.fits if not results.macro.p_values[bank] < SIGNIFICANCE]
        yield Measure("CoStress", Question.IMPORTANCE, meaning, Format.FINEST_PERCENT, values, unclear=unclear)
    if results.contagion:
        yield from _network(results)


def _scenario(results: Results, outcome: Outcome) -> Scenario:
    position = outcome.position
    car, shortfall = (by_name(position.names, values) for values in (position.ranking_car, position.shortfall))
    is_below = bool(parts.below_minimum(results, position.system())[0])
    return Scenario(outcome.label, outcome.note, car, shortfall, _system_car(position), is_below)


def figures(results: Results) -> Figures:
    given, spread = results.assumptions, results.contagion
    measures = (*_vulnerability(results), *_importance(results))
    found = Figures("Stress test", measures, given.unit, given.as_of, caveats=tuple(parts.caveats(results)))
    if not results.tests:
        return found
    single = [test for test in results.tests if test.section == SENSITIVITY]
    worst = sorted(single, key=lambda test: _system_car(test.position))[:1]
    outcomes = [
        Outcome("Before any shock", results.adjusted.position, results.adjusted.note),
        *(
            Outcome("System's worst shock", it.position, f"{it.label}. A bank may fare worse in another shock.")
            for it in worst
        ),
        *(test for test in results.tests if test.section != SENSITIVITY and test.heading != CONTAGION),
    ]
    if spread:
        notes = " ".join(test.note for test in results.tests if test.heading == CONTAGION)
        outcomes.append(Outcome(CONTAGION, spread.final, notes))
    scenarios = tuple(_scenario(results, outcome) for outcome in outcomes)
    below = int(np.any([test.position.shortfall > 0 for test in single], axis=0).sum())
    note = "" if parts.has_one_hurdle(results) else parts.breach_note(results)
    return replace(
        found, scenarios=scenarios, minimum=parts.chart_minimum(results), below_after_a_shock=below, breach_note=note
    )
