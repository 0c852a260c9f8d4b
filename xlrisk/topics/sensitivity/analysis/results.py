"""Running every sensitivity test that the data allows."""

from dataclasses import dataclass, field, replace

import numpy as np

from xlrisk.errors import listing, warn
from xlrisk.exercises.wording import basis_points, counted, percent
from xlrisk.models.arrays import named
from xlrisk.models.sensitivity import (
    BreakingPoints,
    Contagion,
    DepositRun,
    ZScores,
    deposit_run,
    z_scores,
)
from xlrisk.models.sensitivity.classes import STANDARD
from xlrisk.report.public import Own, PublicText
from xlrisk.topics.banks.analysis.results import CREDIT, SCENARIO, SOLVENCY, BankResults
from xlrisk.topics.banks.inputs.history import read_history
from xlrisk.topics.banks.inputs.register import read_liquidity
from xlrisk.topics.sensitivity.analysis.scenarios import describe, run_scenario
from xlrisk.topics.sensitivity.analysis.shocks import contagion, fx_test, rates_test, reverse, shock, under
from xlrisk.topics.sensitivity.inputs.assumptions import SensitivityAssumptions
from xlrisk.topics.sensitivity.inputs.scenarios import read_scenarios

DEPOSIT_RUN, Z_SCORES, CONTAGION = "Deposit run", "Z-scores", "Interbank contagion"


@dataclass(kw_only=True)
class SensitivityResults(BankResults):
    assumptions: SensitivityAssumptions
    contagion: Contagion | None = None
    run: DepositRun | None = None
    z: tuple[ZScores, ZScores] | None = None
    reverse: dict[tuple[str, str], BreakingPoints] = field(default_factory=dict)  # by shock and sector

    def add_reverse(self, name: str, sector: str = "") -> None:
        self.reverse[name, sector] = reverse(self.system, name, sector)


def _credit(results: SensitivityResults) -> None:
    system, given, heading = results.system, results.assumptions, CREDIT
    classes = system.rules.classes
    rise, share = given.npl_increase, given.downgrade_share
    note = f"Each adverse loan class grows by {percent(rise)}, out of performing loans."
    if classes != STANDARD:
        growing = listing((name for name in classes.names[:-1] if name in classes.non_performing), most=12)
        note = f"Non-performing loans ({growing}) grow by {percent(rise)}, out of the best performing class."
    results.add(heading, f"NPLs rise {percent(rise)}", under(system, shock(system, "npl", rise)), note)
    note = f"{percent(share)} of performing loans become {classes.substandard}."
    label = f"{percent(share)} of loans downgraded" + f" to {classes.substandard}" * (
        classes.substandard != "substandard"
    )
    results.add(heading, label, under(system, shock(system, "downgrade", share)), note)
    results.add_reverse("npl")
    results.add_reverse("downgrade")
    with results.attempt("Transition matrix"):
        results.add(heading, "Loans migrate by the transition matrix", under(system, shock(system, "migration", 1.0)))
    with results.attempt("Largest borrowers"):
        for count in sorted({1, given.borrowers}):
            label = "Largest borrower defaults" if count == 1 else f"{count} largest borrowers default"
            results.add(Own("Credit concentration risk"), label, under(system, shock(system, "borrowers", count)))
        results.add_reverse("borrowers")
    with results.attempt("Sectors"):
        share = given.sector_share
        for sector in system.sectors:
            position = under(system, shock(system, "sector", share, sector))
            results.add(
                Own("Sectoral credit risk"),
                f"{percent(share)} loss on {sector}",
                position,
                f"{percent(share)} of the sector's loans move from performing to {classes.loss}.",
            )
            results.add_reverse("sector", sector)


def _market(results: SensitivityResults) -> None:
    system, given = results.system, results.assumptions
    rise, fall, share = given.depreciation, given.appreciation, given.fx_npl_share
    heading, note = (
        Own("Exchange rate risk"),
        "The net open position is revalued. The size is the change in the price of foreign currency.",
    )
    with results.attempt("Exchange rate"):
        results.add(heading, f"{percent(fall)} appreciation", fx_test(system, -fall, 0.0), note)
        results.add(heading, f"{percent(rise)} depreciation", fx_test(system, rise, 0.0), note)
        results.add_reverse("fx")
    with results.attempt("Exchange rate, through credit"):
        position = fx_test(system, rise, share)
        note = f"In addition, {percent(share)} of foreign-currency loans turn non-performing."
        results.add(heading, f"{percent(rise)} depreciation, with FX loan losses", position, note)
    for test, bonds, suffix, note in (
        (
            "Interest rates",
            False,
            "",
            "A year's net interest income changes by the cumulative repricing gap times the shift.",
        ),
        (
            "Interest rates, with bonds",
            True,
            ", with bonds",
            "In addition, bonds are revalued by their duration times the shift.",
        ),
    ):
        with results.attempt(test):
            for verb, change in (("rise", given.rate_rise), ("fall", -given.rate_fall)):
                label = f"Rates {verb} {basis_points(abs(change))}{suffix}"
                results.add("Interest rate risk", label, rates_test(system, change, bonds), note)
            if not bonds:
                results.add_reverse("rates")


def _scenarios(results: SensitivityResults) -> None:
    system, given = results.system, results.assumptions
    with results.attempt(CONTAGION):
        lgd, place = given.interbank_lgd, given.place("first_failures")
        spread = contagion(system, [given.first_failures], place, lgd, given.failure_threshold)
        results.contagion, first = spread, named(system.banks.names, spread.failure_round == 0)
        lose, count = f"Creditors lose {percent(lgd)} of their net claims on", int((spread.failure_round == 0).sum())
        note: str = PublicText(f"{lose} {first or 'no bank'}.", f"{lose} {counted(count, 'bank')}.")
        results.add(CONTAGION, Own("Contagion, first round"), spread.positions[1], note, SCENARIO)
        note = "Banks brought down by these losses default in turn, until no more do."
        results.add(CONTAGION, "Contagion, all rounds", spread.final, note, SCENARIO)
        results.blame(spread.final, np.isfinite(spread.failure_round))
        results.blame(spread.positions[1], spread.failure_round == 0)
    with results.attempt("Combined scenarios"):
        for name, steps in read_scenarios(system.table("scenarios")).items():
            label = f"{name} (scenario)" if any(name == outcome.label for outcome in results.outcomes) else name
            with results.attempt(f'Scenario "{name}"'):
                position, defaulted = run_scenario(system, steps, given.failure_threshold)
                if all(step.shock == "contagion" for step in steps):
                    results.blame(position, defaulted)
                nameless = [replace(step, target="") if step.shock == "contagion" else step for step in steps]
                together = "Together, with no loan counted twice: {}."
                in_full, public = (together.format("; ".join(map(describe, each))) for each in (steps, nameless))
                note = PublicText(in_full, public)
                results.add("Combined scenarios", label, position, note, SCENARIO)


def add_solvency_tests(results: SensitivityResults) -> None:
    with results.attempt(SOLVENCY):
        _ = results.system.banks
        with results.attempt(CREDIT):
            _credit(results)
        _market(results)
        _scenarios(results)


def add_liquidity_tests(results: SensitivityResults) -> None:
    system, given = results.system, results.assumptions
    with results.attempt(DEPOSIT_RUN):
        sizes = given.run_outflow, given.run_days, given.run_available
        results.run = deposit_run(*read_liquidity(system.table("banks")), *sizes)
    with results.attempt(Z_SCORES):
        names = np.array(system.names)
        history = read_history(system.table("history"), system.names)
        members = {group: names[member].tolist() for group, member in results.groups.items()}
        results.z = z_scores(history, given.z_window, given.z_average, members)
        if absent := sorted(set(system.names) - set(history["bank"])):
            warn(f"{system.table('history').source} has no rows for {listing(absent)}; Z-scores leave them out.")
