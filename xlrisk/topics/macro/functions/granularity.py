"""The worksheet function for concentration on large borrowers."""

from dataclasses import replace
from typing import Any

import pandas as pd

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Argument, Function, Views, needed
from xlrisk.models.creditrisk.distribution import HIGHEST_LEVEL
from xlrisk.models.creditrisk.granularity import Granularity
from xlrisk.tables.values import SHARE, Number
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.arguments import RATES
from xlrisk.topics.macro.analysis.concentration import concentration
from xlrisk.topics.macro.inputs.arguments import LEVEL, RATINGS


def _granularity(
    level: float, lgd: float, factor_weight: float | None, xi: float, gamma: float, **tables: Any
) -> Views:
    system, model = System(0.0, 1.0, **tables), Granularity(level, xi, gamma)
    banks = system.banks if system.given("banks") else None
    grid = system.table("loans") if banks else needed("loans", tables["loans"])
    by_bank, by_borrower = concentration(model, system, grid, banks, lgd, factor_weight)
    measures = {"delta": model.delta, "factor": model.factor}
    measures |= {name: by_bank[name].iloc[-1] for name in ("k", "adjustment", "adjustment_amount")}
    summary = pd.DataFrame({"measure": list(measures), "value": list(measures.values())})
    return {"banks": by_bank, "borrowers": by_borrower, "summary": summary}.__getitem__


FUNCTIONS = (
    Function(
        "XLR_GRANULARITY",
        "Each bank's concentration on large borrowers, and the extra capital for it: the granularity adjustment.",
        (
            table_argument(
                "loans",
                "A row for each loan: exposure. Optional: bank, borrower, pd (or rating or class), lgd, factor_weight.",
            ),
            table_argument(
                "banks",
                "The table of banks, if only large loans are listed: the rest of a bank's loans then count as tiny "
                "ones. If left out, the list is each bank's whole book.",
                required=False,
            ),
            replace(LEVEL, kind=Number(0.95, HIGHEST_LEVEL, fraction=True), default=Granularity.level),
            Argument("lgd", "The loss given default of a loan that has none of its own.", SHARE, 0.45),
            Argument(
                "factor_weight",
                "The share of a PD that moves with the economy. If left out, each loan's is the one that gives Basel's "
                "IRB capital for a corporate loan.",
                SHARE,
            ),
            Argument(
                "xi",
                "One over the variance of the economy's default rate, whose mean is 1.",
                Number(0.1, 100),
                Granularity.xi,
            ),
            Argument("gamma", "An LGD's variance over LGD × (1 − LGD); 0 for a fixed LGD.", SHARE, Granularity.gamma),
            RATES,
            RATINGS,
        ),
        {
            "banks": "bank, exposure, listed, borrowers, largest_share, top_10_share, hhi, effective_number, "
            "granular_capital, adjustment_amount, those two over exposure (k, adjustment); with banks, "
            "adjustment_to_capital",
            "borrowers": "bank, borrower, exposure, share, adjustment_amount, from each bank's largest down",
            "summary": "measure, value: delta, factor, and the system's k, adjustment and adjustment_amount",
        },
        _granularity,
    ),
)
