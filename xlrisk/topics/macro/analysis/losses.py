"""The banks' loan books, and their losses in the scenarios."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models.arrays import Floats, named
from xlrisk.models.creditrisk import LossDistribution
from xlrisk.models.macro import Book, MacroStress, bank_books
from xlrisk.models.sensitivity.shocks import Loan
from xlrisk.tables.cells import match_name, word_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import Number, is_missing
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.exposures import read_loans
from xlrisk.topics.macro.inputs.arguments import MOST_LOANS
from xlrisk.topics.macro.inputs.portfolio import read_loan_risks
from xlrisk.topics.macro.inputs.ratings import read_ratings

TODAY = "Today"
_BINS = 40


def loan_counts(system: System) -> Floats:
    """Each bank's column loan_count, or NaN."""
    with Table(system.table("banks"), "bank") as table:
        if not table.has("loan_count"):
            return np.full(len(table.rows), np.nan)
        return table.numbers("loan_count", Number(low=1, whole=True), is_missing)


def _small_loans(system: System, listed: Sequence[Loan], otherwise: int) -> Floats:
    names, known = system.banks.names, Counter(loan.bank for loan in listed)
    counts = loan_counts(system) - [known[name] for name in names]
    if (is_many := counts > MOST_LOANS).any():
        warn(
            f"The small loans of {named(names, is_many)} are taken as {MOST_LOANS:,}, which overstates the VaR a "
            "little."
        )
    return np.nan_to_num(counts, nan=otherwise).clip(1, MOST_LOANS)


def books(
    system: System, lgd: float, pd_volatility: float, other_loans: int, forgiving: bool = False, write_off: bool = False
) -> list[Book]:
    """Each bank's loans. If `forgiving`, a table of large loans that has no data for these banks counts as absent."""
    make = partial(bank_books, rules=system.rules, lgd=lgd, pd_volatility=pd_volatility, write_off=write_off)
    banks = system.banks
    try:
        loans = read_loans(system.table("loans"), banks)
    except MissingDataError as error:
        if system.given("loans") and not forgiving:
            raise
        reason = error if forgiving else "No large loans are given"
        warn(f"{reason}, so the loss distributions have small loans only, and the VaR rests on their number.")
        return make(banks, other_loans=_small_loans(system, (), other_loans))
    if absent := sorted(set(banks.names) - {loan.bank for loan in loans}):
        warn(f"{system.table('loans').source} has no rows for {listing(absent)}, whose VaR leaves out concentration.")
    ratings = read_ratings(system.table("ratings")) if system.given("ratings") else None
    risks = read_loan_risks(system.table("loans"), ratings)
    return make(banks, loans, *risks, other_loans=_small_loans(system, loans, other_loans))


def baseline_name(scenarios: Sequence[str], source: str, given: str | None, place: str) -> str:
    if given is not None:
        return match_name(given, f"a scenario in {source}", scenarios, place)
    found = [name for name in scenarios if word_key(name) in ("baseline", "base")]
    found = found or [name for name in scenarios if "baseline" in word_key(name)]
    if len(found) != 1:
        raise MissingDataError(
            f'{source} needs one scenario called "baseline", which banks price for, or the setting baseline to pick '
            f"one of {listing(scenarios)}"
        )
    return found[0]


def flattered(stress: MacroStress) -> Iterator[str]:
    """The scenarios that end better than the baseline does at the same VaR."""
    (_, usual), *others = stress.scenarios.items()
    level = stress.baseline_at_var[-1].system().ranking_car[0]
    for name, each in others:
        if each.positions[-1].system().ranking_car[0] > level:
            lends_less = each.path.credit[:, -1].sum() < usual.path.credit[:, -1].sum()
            why = "; banks lend less in it, which lowers their RWA" * bool(lends_less)
            yield f'"{name}" ends with a higher CAR than the baseline at the same VaR{why}.'


def distributions(stress: MacroStress) -> list[tuple[str, LossDistribution]]:
    return [(TODAY, stress.before), *stress.after.items()]


def histogram(stress: MacroStress) -> tuple[Floats, list[Floats]]:
    """Figure 2: round upper ends of equal bands of loss, and each band's probability today and in each scenario."""
    found = [each for _, each in distributions(stress)]
    ends = [each.losses[np.searchsorted(each.probabilities.cumsum(), [1e-4, 1 - 1e-4])] for each in found]
    low, high = float(np.min(ends)), float(np.max(ends))
    rough = ((high - low) or high or 1.0) / _BINS
    power = 10.0 ** np.floor(np.log10(rough))
    width = next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= rough)
    edges = width * np.arange(max(np.ceil(low / width) - 1, 0), np.ceil(high / width) + 1)
    bands = [np.minimum(np.searchsorted(edges, each.losses), len(edges) - 1) for each in found]
    return edges, [
        np.bincount(band, each.probabilities, len(edges)).astype(np.float64)
        for band, each in zip(bands, found, strict=True)
    ]
