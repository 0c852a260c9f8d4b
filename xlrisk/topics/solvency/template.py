"""The optional input sheets of profit and capital."""

from xlrisk.exercises.template import InputSheet
from xlrisk.tables.values import AMOUNT, SHARE, SIGNED_AMOUNT, TEXT, Number
from xlrisk.topics.migration.inputs.exposures import IRB_CLASS
from xlrisk.topics.solvency.inputs.paths import PROJECTED

_KINDS = {"bank": TEXT, "scenario": TEXT, "year": Number(0, 50), "period": Number(1, 2200, whole=True)}

SHEETS = (
    InputSheet(
        "Projections",
        "Your own projections (optional)",
        "A row for each scenario, year and, if they differ, bank. Changes are since today; credit_growth is yearly.",
        "With npl_increase, these replace the macro scenarios. Without, they add to them. A column may stay blank.",
        SIGNED_AMOUNT,
        _KINDS | PROJECTED,
    ),
    InputSheet(
        "Flows",
        "Given profits and losses (optional)",
        "For results that the banks or another model have worked out: a row for each bank, scenario and period.",
        "Losses, tax and dividends are positive. All columns after credit_losses may stay blank.",
        SIGNED_AMOUNT,
        _KINDS,
    ),
    InputSheet(
        "IRB exposures",
        "Exposures under the IRB approach (optional)",
        "A row for each portfolio. Its PD rises with the bank's NPLs, and its risk weight with the PD.",
        "maturity is in years and sales in EUR million; both may be blank.",
        AMOUNT,
        {"class": IRB_CLASS, "pd": SHARE, "lgd": SHARE, "maturity": Number(0, 100)},
    ),
)
