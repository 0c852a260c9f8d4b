"""From projected NPLs and credit growth, through CreditRisk+, to capital (Maino and Tintchev 2012, Figure 1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import InputError, unknown
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Floats, checked
from xlrisk.models.creditrisk import LossDistribution
from xlrisk.models.macro.books import Book, average_book
from xlrisk.models.macro.capital import EXPENSE_RATIO, CreditPath, baseline_spreads, capital_path
from xlrisk.models.sensitivity import Banks, Position, Rules, baseline
from xlrisk.models.sensitivity.banks import DEFAULT_RULES
from xlrisk.progress import advance


@dataclass(frozen=True, eq=False)
class Outlook:
    """By bank and year: the NPL ratio's rise since today (0.6 for 60%), and the growth of credit in that year."""

    npl_increase: Floats
    credit_growth: Floats

    def __post_init__(self) -> None:
        if self.npl_increase.ndim != 2 or not self.npl_increase.size:
            raise InputError("an outlook needs a row for each bank, and a column for each year")
        for name in ("npl_increase", "credit_growth"):
            checked(name, getattr(self, name), self.npl_increase.shape, low=-1)

    def floored(self, least_growth: float | None) -> "Outlook":
        return self if least_growth is None else Outlook(self.npl_increase, self.credit_growth.clip(least_growth))

    def books(self, today: Sequence[Book], year: int) -> list[Book]:
        """The books in a year, counted from 0."""
        sizes = (1 + self.credit_growth[:, : year + 1]).prod(axis=1)
        return list(map(Book.shocked, today, 1 + self.npl_increase[:, year], sizes))


@dataclass(frozen=True, eq=False)
class ScenarioPath:
    """`path.losses` are those charged: `expected_losses` in the baseline, and the VaR in any other scenario.

    at_expected_loss: the positions if `expected_losses` were charged, which is the limit of very many small loans.
    """

    outlook: Outlook
    expected_losses: Floats
    path: CreditPath
    positions: Sequence[Position]
    at_expected_loss: Sequence[Position] = ()


@dataclass(frozen=True, eq=False)
class MacroStress:
    """`scenarios` start with the baseline, whose `spreads` hold in all of them.

    baseline_at_var: the baseline's positions if it were charged the VaR, as the others are.
    """

    start: Position
    books: Sequence[Book]
    level: float
    spreads: Floats
    scenarios: Mapping[str, ScenarioPath]
    baseline_at_var: Sequence[Position] = ()

    @lazy
    def before(self) -> LossDistribution:
        """Figure 2: the average bank's losses on today's loans and PDs."""
        return average_book(self.books).distribution(self.level)

    @lazy
    def after(self) -> dict[str, LossDistribution]:
        """The same in the last year of each scenario."""
        last = self.spreads.shape[1] - 1
        return {
            name: average_book(each.outlook.books(self.books, last)).distribution(self.level)
            for name, each in self.scenarios.items()
        }


def macro_stress(
    banks: Banks,
    books: Sequence[Book],
    outlooks: Mapping[str, Outlook],
    baseline_name: str,
    level: float = 0.99,
    expense_ratio: float = EXPENSE_RATIO,
    rules: Rules = DEFAULT_RULES,
    charged: Sequence[Book] | None = None,
) -> MacroStress:
    """Start from capital corrected for under-provisioning, and step through the years of each outlook.

    Banks price for the baseline's expected losses (equation 9), and in any other scenario suffer the loss at `level`
    (equation 12) every year. Classes that are provisioned in full are written off first, as they cannot be lost again.
    The losses are those of `books`, or of the books `charged` if given.
    """
    if baseline_name not in outlooks:
        raise InputError(unknown(baseline_name, "a scenario", list(outlooks)))
    shape = (len(banks.names), outlooks[baseline_name].npl_increase.shape[1])
    if len(books) != shape[0] or any(each.npl_increase.shape != shape for each in outlooks.values()):
        raise InputError("each bank needs a book and a row in each outlook, and all outlooks the same years")
    start, spreads, scenarios = baseline(banks, rules), np.zeros(shape), {}
    is_lost, at_var = rules.rate_by_class == 1, list[Position]()
    living, credit = (
        [book.without(is_lost[book.classes]) for book in charged or books],
        banks.loans[:, ~is_lost].sum(axis=1),
    )
    later = [book.without(book.pd == 1) for book in living]  # a loan that is certain to default does so in year 1
    for name in dict.fromkeys([baseline_name, *outlooks]):
        expected, var = np.zeros(shape), np.zeros(shape)
        for year in range(shape[1]):
            for bank, book in enumerate(outlooks[name].books(later if year else living, year)):
                advance(f"Credit losses: {name}", year * shape[0] + bank, expected.size)
                expected[bank, year], var[bank, year] = book.expected_loss, book.distribution(level).var
        usual, severe = (CreditPath.of(credit, outlooks[name].credit_growth, each) for each in (expected, var))
        if name == baseline_name:
            spreads = baseline_spreads(start, usual, expense_ratio, rules)
        mild, hard = (capital_path(start, each, spreads, expense_ratio, rules) for each in (usual, severe))
        if name == baseline_name:
            at_var, scenarios[name] = list(hard), ScenarioPath(outlooks[name], expected, usual, mild, mild)
        else:
            scenarios[name] = ScenarioPath(outlooks[name], expected, severe, hard, mild)
    return MacroStress(start, books, level, spreads, scenarios, at_var)
