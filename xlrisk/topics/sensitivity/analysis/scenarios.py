"""Several shocks applied at once, and in words."""

from dataclasses import replace

import numpy as np

from xlrisk.exercises.wording import basis_points, percent
from xlrisk.models.arrays import Flags
from xlrisk.models.sensitivity import Position, shocks, spread
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.sensitivity.analysis.shocks import shock, under
from xlrisk.topics.sensitivity.inputs.scenarios import CONTAGION, Step


def run_scenario(system: System, steps: list[Step], threshold: float) -> tuple[Position, Flags]:
    """Credit and market shocks strike together; contagion, if named, starts from the capital that is left.

    With the banks that default in it.
    """
    parts = [shock(system, step.shock, step.size) for step in steps if step.shock not in ("sector", CONTAGION)]
    if sectors := [step for step in steps if step.shock == "sector"]:
        # Sectors share no loans, so they add up to one shock.
        lost = [step.size * system.sector(step.target, step.place) for step in sectors]
        parts.append(shocks.sector_default(system.banks, np.sum(lost, axis=0), 1.0))
    position, defaulted = under(system, *parts), np.zeros(len(system.names), dtype=bool)
    for step in steps:
        if step.shock == CONTAGION:
            claims = system.interbank
            failed = system.choose_banks([step.target] if step.target else [], position, step.place)
            found = spread(position, claims, failed, step.size, threshold, system.rules)
            final, defaulted = found.final, defaulted | np.isfinite(found.failure_round)
            position = replace(final, capital_loss=position.capital_loss + final.capital_loss)
    return position, defaulted


def describe(step: Step) -> str:
    size, verb = percent(abs(step.size)), "rise" if step.size >= 0 else "fall"
    return {
        "npl": f"NPLs rise {size}",
        "downgrade": f"{size} of performing loans become substandard",
        "migration": f"{size} of the transition matrix's moves take place",
        "sector": f"{size} loss on {step.target}",
        "borrowers": "the largest borrower defaults"
        if step.size == 1
        else f"the {step.size:g} largest borrowers default",
        "fx": f"foreign currency {verb}s {size}",
        "fx_loans": f"{size} of FX loans turn non-performing",
        "rates": f"rates {verb} {basis_points(abs(step.size))}",
        "bonds": f"bond yields {verb} {basis_points(abs(step.size))}",
        "contagion": f"interbank contagion{f' from {step.target}' if step.target else ''} with a loss rate of {size}",
    }[step.shock]
