"""The sheets of the systemic risk template."""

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
)
from xlrisk.tables.series import Day
from xlrisk.tables.values import AMOUNT, INTEREST_RATE, SHARE, SIGNED_AMOUNT, TEXT, Number
from xlrisk.topics.market import example
from xlrisk.topics.market.functions import FUNCTIONS
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions

_STEPS = (
    (
        "Paste in your data",
        "Paste as values, with a column for "
        "each bank. The crisis indices need Market caps and the books; the premium needs CDS, Prices and the books. "
        "The rest is optional. Dates may differ between sheets. Leave a bank blank before it lists and after it fails.",
    ),
    (
        "Set the assumptions",
        "The sheet Market assumptions has the report's title and unit, what counts as a crisis, and the paths.",
    ),
    (
        "Press Run",
        "Run, here or on the ribbon's xlrisk tab, adds the result sheets, starting with Systemic summary. Twenty years "
        "of twenty banks take some minutes. Running again replaces those sheets and changes no other.",
    ),
    (
        "Or try one date",
        f"The live sheets follow every change to Snapshot and Correlation, for up to {LIVE_BANKS} banks. Run does not "
        "read those two sheets.",
    ),
)

_BY_BANK = "A row for each date and a column for each bank."
_BOOKS = "A row for each quarter or year, such as 2025Q4, and a column for each bank."
_DATED = ("date", "Bank 1", "Bank 2")
_OPTIONAL = "Optional. Without it,"
_KINDS = {"date": Day(), **dict.fromkeys(("asset_vol", "pd", "lgd"), SHARE)}

_SETTINGS = SettingsSheet("Market assumptions", MarketAssumptions, "A value that starts blank may stay so.")

_BY_NAME = {each.name: each for each in FUNCTIONS}
_TEXTS = {
    "banks": "Snapshot_data",
    "correlation": "Correlation_data",
    "share": "shares",
    **{name: name for name in ("horizon", "rate", "maturity", "threshold", "paths", "seed")},
    "rows": str(HEIGHT),
}
_CALLS = {
    "Crisis indices": Call(_BY_NAME["XLR_SYSTEMIC_INDEX"], _TEXTS | {"rows": "11"}, 3, "summary"),
    "Expected shortfall": Call(_BY_NAME["XLR_SHORTFALL"], _TEXTS, 5),
    "Premium": Call(_BY_NAME["XLR_DIP"], _TEXTS | {"rows": "6"}, 3, "summary"),
    "Contributions": Call(_BY_NAME["XLR_DIP"], _TEXTS, 6),
}


TEMPLATE = Template(
    "xlrisk systemic risk",
    "Systemic risk from market prices, after Lehar (2005) and Huang, Zhou and Zhu (2010).",
    _STEPS,
    (
        _SETTINGS,
        InputSheet(
            "Market caps",
            "Market values of equity",
            _BY_BANK,
            "Daily to monthly, in the unit of the books.",
            AMOUNT,
            _KINDS,
            open_ended=True,
            header=_DATED,
        ),
        InputSheet(
            "Prices",
            "Share prices",
            _BY_BANK,
            "Daily, and adjusted for splits.",
            Number(low=0),
            _KINDS,
            open_ended=True,
            header=_DATED,
        ),
        InputSheet(
            "CDS",
            "CDS spreads",
            _BY_BANK,
            "Daily or weekly, in basis points.",
            AMOUNT,
            _KINDS,
            open_ended=True,
            header=_DATED,
        ),
        InputSheet(
            "Book assets",
            "Total assets",
            _BOOKS,
            "This sheet says which banks there are.",
            AMOUNT,
            _KINDS,
            open_ended=True,
            header=_DATED,
        ),
        InputSheet(
            "Book equity",
            "Book equity",
            _BOOKS,
            "Liabilities are assets less this. It may be negative.",
            SIGNED_AMOUNT,
            _KINDS,
            open_ended=True,
            header=_DATED,
        ),
        InputSheet(
            "Groups",
            "Groups of banks",
            "Countries or business models, say.",
            f"{_OPTIONAL} the groups are those of the sheet Banks, if any.",
            TEXT,
            _KINDS,
            header=("bank", "group"),
        ),
        InputSheet(
            "Risk-free",
            "Risk-free rate",
            "It may be negative.",
            f"{_OPTIONAL} the assumption rate serves.",
            INTEREST_RATE,
            _KINDS,
            header=("date", "rate"),
        ),
        InputSheet(
            "Recovery",
            "Expected recovery rates",
            "They are smoothed.",
            f"{_OPTIONAL} the assumption lgd serves.",
            SHARE,
            _KINDS,
            open_ended=True,
            header=("date", "recovery"),
        ),
        InputSheet(
            "Physical PD",
            "One-year physical PDs",
            _BY_BANK,
            f"{_OPTIONAL} the premium is not split, unless the assumption merton_pds is yes.",
            SHARE,
            _KINDS,
            open_ended=True,
            header=_DATED,
        ),
        InputSheet(
            "Crises",
            "Episodes",
            "The summary gives means for each.",
            "Optional.",
            Day(),
            _KINDS,
            header=("name", "start", "end"),
        ),
        InputSheet(
            "State variables",
            "State variables",
            "Series of your own, to explain the premium.",
            "Optional.",
            Number(),
            _KINDS,
            open_ended=True,
            header=("date", "Series 1"),
        ),
        InputSheet(
            "Separate accounts",
            "Insurers' separate accounts",
            "A row for each quarter or year, and a column for each insurer, in the unit of the books.",
            "Optional. SRISK counts them in full until the assumption separate_share is set.",
            AMOUNT,
            _KINDS,
            open_ended=True,
            header=("date", "insurer"),
        ),
        InputSheet(
            "Bank failures",
            "Actual failures among all banks",
            "failures are those since the row before, and banks is their number on that date.",
            f"{_OPTIONAL} the backtest rests on share prices alone.",
            Number(low=0, whole=True),
            _KINDS,
            header=("date", "failures", "banks"),
        ),
        InputSheet(
            "Bank traits",
            "Banks' traits, to explain their asset risk",
            "A row for each bank and date. Add columns of your own, such as the return on assets.",
            "Optional. car is the capital adequacy ratio, which splits the banks at 10%.",
            Number(),
            _KINDS | {"car": SHARE},
            open_ended=True,
            header=("bank", "date", "car", "roa"),
        ),
        InputSheet(
            "Snapshot",
            "Banks at one date, for the live sheets",
            "assets are at market value, and asset_vol is annual: see XLR_MERTON and XLR_MERTON_BANKS.",
            "pd is for one year and risk-neutral: see XLR_CDS_PD.",
            AMOUNT,
            _KINDS,
        ),
        InputSheet(
            "Correlation",
            "Asset correlations, for the live sheets",
            "Banks are matched to Snapshot by name. One triangle may be blank.",
            "XLR_DCC and XLR_EWMA give such a matrix.",
            Number(-1, 1, fraction=True),
            _KINDS,
            open_ended=True,
            header=("bank", "Bank 1", "Bank 2"),
        ),
        LiveTables(
            "Live indices",
            "The probability of a systemic crisis, for Snapshot",
            "siv_10 is the probability that banks with over 10% of assets fail; sin_10, that over 10% of banks do.",
            "Crisis indices",
            "The deposit insurer's expected shortfall",
            "Expected shortfall",
        ),
        LiveTables(
            "Live premium",
            "The distress insurance premium, for Snapshot",
            "dip is the premium as an amount, and dip_share as a share of all liabilities.",
            "Premium",
            "Contributions, and losses if a bank fails",
            "Contributions",
        ),
    ),
    lambda: example.tables() | example.snapshot(),
    _CALLS,
    formats=dict.fromkeys(("shortfall_share", "volatility_share", "contribution_share"), "0.0%"),
)

_BOOKS_NEEDED = ("Book assets", "Book equity")
_LIVE_ONLY = (_SETTINGS.name, "Snapshot", "Correlation")
PARTS = (
    Part(
        "Market prices",
        (*(sheet for sheet in TEMPLATE.inputs if sheet.name not in _LIVE_ONLY), replace(_SETTINGS, is_named=False)),
        (
            Method("Crisis indices, MES and SRISK", ("Market caps", *_BOOKS_NEEDED)),
            Method("Distress insurance premium", ("CDS", "Prices or Market caps", *_BOOKS_NEEDED)),
        ),
    ),
)
