"""The credit risk model of Maino and Tintchev (2012), sections II.B and II.D. See docs/methods/macro.md."""

from xlrisk.models.macro.books import Book, average_book, bank_books
from xlrisk.models.macro.capital import CreditPath, baseline_spreads, capital_path
from xlrisk.models.macro.chain import MacroStress, Outlook, ScenarioPath, macro_stress

__all__ = [
    "Book",
    "CreditPath",
    "MacroStress",
    "Outlook",
    "ScenarioPath",
    "average_book",
    "bank_books",
    "baseline_spreads",
    "capital_path",
    "macro_stress",
]
