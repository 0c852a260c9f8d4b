"""The sheets for liquidity and interest rate risk."""

from xlrisk.exercises.template import InputSheet, Method, Part, SettingsSheet
from xlrisk.tables.values import AMOUNT, INTEREST_RATE, SHARE, SIGNED_AMOUNT, TEXT, Choice
from xlrisk.topics.liquidity.inputs.arguments import BASIS_POINTS, LiquidityAssumptions
from xlrisk.topics.liquidity.inputs.factors import BUSINESS_DAYS, LADDER, LCR, NSFR, Standard
from xlrisk.topics.liquidity.inputs.repricing import YEARS

_TEXTS = dict.fromkeys(("group", "currency", "item", "depositor", "meaning"), TEXT)


def _positions(name: str) -> InputSheet:
    guide = f"Amounts before their factors, with a column for each item of {name} factors. currency may be left out."
    hint = "A list of bank, item and amount also serves."
    return InputSheet(f"{name} positions", f"Positions for the {name}", guide, hint, AMOUNT, _TEXTS, open_ended=True)


def _factors(name: str, standard: Standard, hint: str) -> InputSheet:
    guide = "factor is the share of an item that counts. Each stress_ column has a scenario's factors."
    kinds = _TEXTS | {"kind": Choice("", standard.kinds), "days": BUSINESS_DAYS}
    return InputSheet(
        f"{name} factors", f"Factors of the {standard.name} test", guide, hint, SHARE, kinds, origin="standard"
    )


_BASEL = "factor is Basel's. The scenarios are examples, to be set by you."

_SHEETS = (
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
        "The test also needs deposits and liquid_assets on the sheet Banks.",
        AMOUNT,
        _TEXTS,
    ),
    InputSheet(
        "Bond markets",
        "Depth of the bond markets",
        "volatility is the standard deviation of a day's returns. Banks needs a bonds_ column for each market.",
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
    SettingsSheet(
        "Liquidity assumptions",
        LiquidityAssumptions,
        "A value that starts blank may stay so. The unit, GDP and the minimum CAR are on Assumptions.",
        is_named=False,
    ),
)
PARTS = (
    Part(
        "Liquidity and interest rates",
        _SHEETS,
        (
            Method("Liquidity coverage (LCR)", ("LCR positions",)),
            Method("Stable funding (NSFR)", ("NSFR positions",)),
            Method("Cash-flow test", ("Maturity ladder",)),
            Method("Largest depositors", ("Banks: deposits", "Banks: liquid_assets", "Largest depositors")),
            Method("Fire sales", ("Banks: total_assets", "Banks: bonds_*", "Bond markets")),
            Method("Banking-book rate risk", ("Repricing flows", "Yield curve")),
        ),
    ),
)
