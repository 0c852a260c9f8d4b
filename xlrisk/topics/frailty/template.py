"""The sheets of the template for loan-loss frailty."""

from dataclasses import replace

from xlrisk.exercises.template import (
    HEIGHT,
    LIVE_BANKS,
    Call,
    InputSheet,
    LiveTables,
    Method,
    Part,
    SettingsSheet,
    Template,
    data_name,
)
from xlrisk.tables.values import AMOUNT, TEXT, Number
from xlrisk.topics.frailty import example
from xlrisk.topics.frailty.functions import FUNCTIONS
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions

_STEPS = (
    (
        "Paste in your data",
        "Paste into Loss history as values: a row for each bank "
        "and year, with the loss rate (loan loss provisions to gross loans) and whatever may predict it.",
    ),
    (
        "Set the assumptions",
        "The sheet Frailty assumptions has the model, which names your columns, and the confidence level of the fund.",
    ),
    (
        "Watch the live sheets",
        f"The live sheets follow every change, for up to {LIVE_BANKS} banks. Above each table, a line says OK or names "
        "the cell at fault.",
    ),
    (
        "Press Run",
        "Run, here or on the ribbon's xlrisk tab, adds the result sheets for any number of banks, starting with "
        "Frailty summary. Running again replaces those sheets and changes no other.",
    ),
)

_HISTORY = "Loss history"
_KINDS = {"year": TEXT, "loans": AMOUNT, "loss_rate": Number(-1, 1, fraction=True)}

_SETTINGS = SettingsSheet(
    "Frailty assumptions", FrailtyAssumptions, "A value that starts blank may stay so.", kept=("model",)
)

_BY_NAME = {each.name: each for each in FUNCTIONS}
_TEXTS = {
    "data": data_name(_HISTORY),
    "annual": "TRUE",
    "years": "1",
    **{name: name for name in ("model", "winsorize", "floor", "min_periods", "level", "paths", "seed")},
    "rows": str(HEIGHT),
}
_FIT = {
    "Fit": Call(_BY_NAME["XLR_FRAILTY_FIT"], _TEXTS | {"rows": "10"}, 3, "summary"),
    "Forecast": Call(_BY_NAME["XLR_FRAILTY_FIT"], _TEXTS, 6, "forecast"),
}


# Nested, as in LibreOffice a reference to the forecast's array would not follow a change of the history.
_FORECAST = _TEXTS | {"banks": _FIT["Forecast"].formula}
_RISKS = {
    "Fund": Call(_BY_NAME["XLR_FRAILTY"], _FORECAST | {"rows": "5"}, 3, "summary"),
    "Failures": Call(_BY_NAME["XLR_FRAILTY"], _FORECAST, 6),
}

TEMPLATE = Template(
    "xlrisk loan-loss frailty",
    "Systemic risk from loan losses, and the size of a deposit insurance fund, after Rösch and Scheule (2018).",
    _STEPS,
    (
        InputSheet(
            _HISTORY,
            "Loss rates and their drivers",
            "bank and year come first. Add any drivers, as fractions. A blank is a missing value.",
            "loans and capital_ratio (equity to assets) are needed for the last year only.",
            Number(fraction=True),
            _KINDS,
            open_ended=True,
        ),
        _SETTINGS,
        LiveTables(
            "Live fit",
            "The model of loss rates",
            "rho measures how far losses stray from their forecast; delta is the share of that common to all banks.",
            "Fit",
            "Next year, bank by bank",
            "Forecast",
        ),
        LiveTables(
            "Live fund",
            "The deposit insurance fund",
            "var is the fund that covers a year's losses beyond capital at the chosen level; es is the mean beyond it.",
            "Fund",
            "The system, if a bank fails",
            "Failures",
        ),
    ),
    example.tables,
    _FIT | _RISKS,
    {"covar": "CoVaR", "coes": "CoES", "delta_covar": "ΔCoVaR", "delta_coes": "ΔCoES"},
    dict.fromkeys(("capital_ratio", "expected_loss_rate", "failure_probability"), "0.00%")
    | {"rho": "0.000", "delta": "0.000"},
)
PARTS = (
    Part(
        "Loan losses",
        (TEMPLATE.sheets[0], replace(_SETTINGS, kept=(), is_named=False)),
        (Method("Deposit insurance fund", (_HISTORY,)),),
    ),
)
