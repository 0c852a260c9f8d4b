"""The sheets of the template for cascading defaults."""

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
from xlrisk.tables.series import Day
from xlrisk.tables.values import AMOUNT, SHARE, Choice, Number
from xlrisk.topics.network import example
from xlrisk.topics.network.functions import FUNCTIONS
from xlrisk.topics.network.inputs import SHEETS
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions

_STEPS = (
    (
        "Paste in your banks",
        "Paste as values. Network banks and Network claims "
        "are needed. Keep one unit throughout, and enter 0 for zero, as a blank is never read as 0.",
    ),
    (
        "Say what moves them",
        "Either give the loadings in Network banks, with Factors and Factor correlation. Or fill in Asset values and "
        "Factor history, and set calibrate to yes, so that Run estimates all three.",
    ),
    (
        "Set the assumptions",
        "The sheet Cascade assumptions has the shock, the netting and the fire-sale price. The live sheet follows "
        f"every change, for up to {LIVE_BANKS} banks, with the loadings as given. With many banks, lower paths first.",
    ),
    (
        "Press Run",
        "Run, here or on the ribbon's xlrisk tab, adds the result sheets, starting with Cascade summary. Running again "
        "replaces those sheets and changes no other.",
    ),
)

_CALIBRATED = "Read only if Run estimates the loadings."
_KINDS = {
    **dict.fromkeys(("assets", "liabilities", "default_point"), AMOUNT),
    "idiosyncratic_vol": SHARE,
    "kind": Choice("", ("index", "spread")),
    "date": Day(),
}

_SETTINGS = SettingsSheet(
    "Cascade assumptions", CascadeAssumptions, "A value that starts blank may stay so.", kept=("factor", "paths")
)

_BY_NAME = {each.name: each for each in FUNCTIONS}
_TEXTS = {
    **{table: data_name(names[0]) for table, names in SHEETS.items()},
    **{name: name for name in CascadeAssumptions.declared},
    "rows": str(HEIGHT),
}
_CALLS = {
    "Marginal measures": Call(_BY_NAME["XLR_CASCADE"], _TEXTS, 5),
    "Exposure and fragility": Call(_BY_NAME["XLR_CASCADE"], _TEXTS | {"rows": "11"}, 3, "summary"),
}


TEMPLATE = Template(
    "xlrisk cascading defaults",
    "Defaults that spread through interbank claims, and the banks that matter most, after Duan and Zhang (2013).",
    _STEPS,
    (
        InputSheet(
            "Network banks",
            "Balance sheets and loadings",
            "assets are at market value. Both sides include interbank loans. There is a beta_ column for each factor.",
            "Optional: default_point, dtd, drift, fire_sale, jump_rate with jump_mean and jump_sd, and liability_vol.",
            Number(),
            _KINDS,
            open_ended=True,
            origin="banks",
        ),
        InputSheet(
            "Network claims",
            "Interbank loans",
            "The row lends to the column. Banks are matched by name. Enter 0 where there is no loan.",
            "A list of lender, borrower and amount also serves; so do bank, interbank_assets and "
            "interbank_liabilities.",
            AMOUNT,
            _KINDS,
            open_ended=True,
            header=("lender", "Bank 1", "Bank 2"),
        ),
        InputSheet(
            "Factors",
            "Common factors",
            "drift and vol are annual: of an index's logarithm, or of a spread's level.",
            "Each needs a beta_ column among the banks'. For a reverting spread, add reversion, level and long_run.",
            Number(fraction=True),
            _KINDS,
        ),
        InputSheet(
            "Factor correlation",
            "Correlations of the factors",
            "Factors are matched by name.",
            "One triangle may be blank.",
            Number(-1, 1, fraction=True),
            _KINDS,
            open_ended=True,
        ),
        InputSheet(
            "Asset values",
            "Market values of assets",
            "Daily to monthly, with a column for each bank. XLR_MERTON gives them.",
            _CALIBRATED,
            AMOUNT,
            _KINDS,
            open_ended=True,
            header=("date", "Bank 1", "Bank 2"),
        ),
        InputSheet(
            "Factor history",
            "Levels of the factors",
            "A column for each. Name those that are no indices in the assumption spreads.",
            _CALIBRATED,
            Number(),
            _KINDS,
            open_ended=True,
            header=("date", "shares", "fx"),
        ),
        _SETTINGS,
        LiveTables(
            "Live cascade",
            "Given the shock",
            "Exposure is the expected loss of failed banks' creditors; fragility, the share of banks that default.",
            "Exposure and fragility",
            "What each bank's links add",
            "Marginal measures",
        ),
    ),
    example.tables,
    _CALLS,
    formats={"exposure_rank": "0", "fragility_rank": "0", "marginal_fragility": "0.000%"},
)

_LOADINGS = "Banks: idiosyncratic_vol or Asset values"
PARTS = (
    Part(
        "Cascading defaults",
        (*TEMPLATE.inputs[2:-1], replace(_SETTINGS, is_named=False, kept=("paths",))),
        (
            Method(
                "Cascading defaults",
                (
                    "Banks: total_assets",
                    "Banks: equity, capital",
                    "Interbank or Banks: interbank_assets",
                    _LOADINGS,
                    "Factors or Factor history",
                    "Factor correlation or Factor history",
                ),
            ),
        ),
    ),
)
