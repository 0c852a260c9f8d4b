"""What the summary says of the paper's method."""

from collections.abc import Callable

from xlrisk.errors import listing
from xlrisk.exercises.wording import counted, percent
from xlrisk.models.sensitivity import Position
from xlrisk.report.public import Own, PublicText, joined
from xlrisk.topics.banks import report as parts
from xlrisk.topics.macro.analysis.chain import MacroResults
from xlrisk.topics.macro.analysis.losses import flattered


def findings(results: MacroResults, car: Callable[[Position], str]) -> list[str]:
    """One paragraph, so that the doubts stay next to the figures. `car` words a system's ratio."""
    chain, stress = results.macro, results.macro.stress
    if chain.explosive:
        text: str = Own(
            "The satellite model of {} is explosive, so no capital figure rests on it. Set satellite_method to auto, "
            "or change the model.",
            listing(chain.explosive),
        )
        return [PublicText(text)]
    if stress is None or len(stress.scenarios) == 1:
        return []
    adverse = list(stress.scenarios.items())[1:]
    ends = listing((f'{car(each.positions[-1].system())} in "{name}"' for name, each in adverse), most=12)
    limits = listing((car(each.at_expected_loss[-1].system()) for _, each in adverse), most=12)
    count = (
        "each bank's number of loans"
        if chain.has_loan_counts
        else f"an assumed {results.assumptions.other_loans:,} small loans a bank"
    )
    text = (
        f"By the method of Maino and Tintchev (2012), which charges the {percent(stress.level)} VaR every year, the "
        f"system's CAR after {counted(stress.spreads.shape[1], 'year')} is {ends}. The baseline at the same VaR gives "
        f"{car(stress.baseline_at_var[-1].system())}, and only the rest is due to a scenario. The VaR rests on "
        f"{count}; "
        f"with expected losses alone, the CAR would be {limits}."
    )
    quoted = [
        stress.baseline_at_var,
        *(path for _, each in adverse for path in (each.positions, each.at_expected_loss)),
    ]
    figures = [parts.pooled_ratio(results, path[-1]) for path in quoted]
    return [PublicText(joined([text, *chain.doubts, *flattered(stress)]), on=figures)]
