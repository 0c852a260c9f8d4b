"""The sheets of the template for liquidity and interest rate risk."""

from xlrisk.exercises.template import HEIGHT, Call, InputSheet, LiveTable, SettingsSheet, Template, data_name
from xlrisk.functions.spec import Function
from xlrisk.tables.values import AMOUNT, INTEREST_RATE, SHARE, SIGNED_AMOUNT, TEXT, Choice
from xlrisk.topics.liquidity import example
from xlrisk.topics.liquidity.functions.ratios import XLR_LCR, XLR_NSFR
from xlrisk.topics.liquidity.functions.runs import XLR_CASH_FLOW
from xlrisk.topics.liquidity.inputs.arguments import BASIS_POINTS, LiquidityAssumptions
from xlrisk.topics.liquidity.inputs.factors import BUSINESS_DAYS, LADDER, LCR, NSFR, Standard
from xlrisk.topics.liquidity.inputs.repricing import YEARS

_STEPS = (
    (
        "Paste in your banks",
        "The blue tabs hold 14 fictional banks. Clear those that you have data for, and paste yours as values; a test "
        "without your data is not run. Keep one unit throughout, also for foreign currencies, and enter 0 for zero.",
    ),
    (
        "Check the factors",
        "The three sheets of factors say how much of each item counts. Change them to your country's, and add rows for "
        "your own items. Each column that starts with stress_ is a scenario, which you can change, add or delete.",
    ),
    (
        "Press Run",
        "Run, here or on the ribbon's xlrisk tab, adds the result sheets, starting with Liquidity summary. The orange "
        "tabs follow every change at the base factors.",
    ),
)
_TEXTS = dict.fromkeys(("group", "currency", "item", "depositor", "meaning"), TEXT)
_SIGNED = dict.fromkeys(("capital", "tier1"), SIGNED_AMOUNT)
_BASE = {"scenario": '"base"', "rows": str(HEIGHT)}


def _positions(name: str) -> InputSheet:
    guide = f"Amounts before their factors, with a column for each item of {name} factors. currency may be left out."
    hint = "A list of bank, item and amount also serves."
    return InputSheet(f"{name} positions", f"Positions for the {name}", guide, hint, AMOUNT, _TEXTS, open_ended=True)


def _factors(name: str, standard: Standard, hint: str) -> InputSheet:
    guide = "factor is the share of an item that counts. Each stress_ column has a scenario's factors."
    kinds = _TEXTS | {"kind": Choice("", standard.kinds), "days": BUSINESS_DAYS}
    return InputSheet(f"{name} factors", f"Factors of the {standard.name} test", guide, hint, SHARE, kinds)


def _ratio(function: Function, name: str) -> Call:
    tables = {"positions": data_name(f"{name} positions"), "factors": data_name(f"{name} factors")}
    return Call(function, tables | _BASE | {"minimum": f"minimum_{name.lower()}"}, 5)


_BASEL = "factor is Basel's. The scenarios are examples, to be set by you."
_LADDER = {"ladder": data_name("Maturity ladder"), "factors": data_name("Ladder factors"), "days": "ladder_days"}

TEMPLATE = Template(
    "xlrisk liquidity",
    "The LCR and NSFR, the cash-flow test, the largest depositors, fire sales and interest rate risk.",
    _STEPS,
    (
        InputSheet(
            "Liquidity register",
            "Banks",
            "Only bank is needed. The rest serves the depositors, the cost to capital and the outlier test.",
            "For fire sales, there is a bonds_ column for each row of Bond markets, at market value.",
            AMOUNT,
            _TEXTS | _SIGNED,
            open_ended=True,
        ),
        _positions("LCR"),
        _factors("LCR", LCR, _BASEL),
        _positions("NSFR"),
        _factors("NSFR", NSFR, _BASEL),
        InputSheet(
            "Maturity ladder",
            "Contractual flows and stocks",
            "What falls due in each bucket, as positive amounts. You can change the buckets.",
            "Liquid assets at book value, sight deposits and undrawn lines go under stock.",
            AMOUNT,
            _TEXTS,
            open_ended=True,
        ),
        _factors("Ladder", LADDER, "A daily_outflow loses its factor each business day, for at most so many days."),
        InputSheet(
            "Largest depositors",
            "Largest depositors",
            "A depositor's rows at one bank are added up.",
            "The test also needs deposits and liquid_assets in Liquidity register.",
            AMOUNT,
            _TEXTS,
        ),
        InputSheet(
            "Bond markets",
            "Depth of the bond markets",
            "volatility is the standard deviation of a day's returns.",
            "daily_volume is a day's trading, in the unit of the banks' amounts.",
            AMOUNT,
            {"volatility": SHARE},
        ),
        InputSheet(
            "Repricing flows",
            "Net repricing flows",
            "Assets less liabilities, by when they fall due or their rate is reset. You can change the buckets.",
            "A list of bank, currency, time (in years) and amount also serves.",
            SIGNED_AMOUNT,
            _TEXTS,
            open_ended=True,
        ),
        InputSheet(
            "Yield curve",
            "Risk-free rates",
            "time is in years, and rate is continuously compounded.",
            "One row for a currency gives it a flat curve.",
            INTEREST_RATE,
            {"time": YEARS},
        ),
        InputSheet(
            "Shock sizes",
            "Interest rate shocks, in basis points",
            "Basel's sizes for 21 currencies are built in.",
            "List a currency here to add it, or to change its sizes.",
            BASIS_POINTS,
        ),
        SettingsSheet("Liquidity assumptions", LiquidityAssumptions, "Those that are blank may stay so."),
        LiveTable("Live LCR", "Liquidity coverage ratio", "Bold on red: liquid assets needed.", "LCR", "shortfall"),
        LiveTable("Live NSFR", "Net stable funding ratio", "Bold on red: stable funding needed.", "NSFR", "shortfall"),
        LiveTable("Live cash flow", "Cash-flow test", "Bold on red: liquidity needed.", "Cash flow", "shortfall"),
    ),
    example.tables,
    {
        "LCR": _ratio(XLR_LCR, "LCR"),
        "NSFR": _ratio(XLR_NSFR, "NSFR"),
        "Cash flow": Call(XLR_CASH_FLOW, _LADDER | _BASE, 7),
    },
    headers={"hqla": "HQLA", "lcr": "LCR", "nsfr": "NSFR"},
    formats={**dict.fromkeys(("lcr", "nsfr", "cover"), "0.0%"), "days_survived": "0"},
)
