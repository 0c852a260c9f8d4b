"""The stress test's sheets, with which the template for everything starts."""

from xlrisk.exercises.template import Method, Part, SettingsSheet, Template
from xlrisk.topics.banks import template as banks
from xlrisk.topics.banks.example import NO_HURDLES
from xlrisk.topics.macro import template as macro
from xlrisk.topics.sensitivity import template as sensitivity
from xlrisk.topics.solvency import template as solvency
from xlrisk.topics.stress_test import example
from xlrisk.topics.stress_test.inputs import StressTestAssumptions

_STEPS = (
    (
        "Paste in your banks",
        "Only the sheet Banks is needed; the tables below say what each other sheet adds. Paste as values, keep one "
        "unit throughout, and enter 0 for zero. For a return in a layout of its own, press Draft mapping.",
    ),
    ("Set the assumptions", "The sheet Assumptions has the title, the unit, GDP, the minimums and the shocks."),
    (
        "Press Run",
        "Run adds the result sheets of every method that has data. Running again replaces them and changes no other "
        "sheet. The live sheets follow each change without a run.",
    ),
)
_SETTINGS = SettingsSheet(
    "Assumptions",
    StressTestAssumptions,
    "A value that starts blank may stay so. For a minimum or a buffer, 0 means that there is none.",
    "Change the values in blue. Shock sizes are those of Maino and Tintchev (2012).",
    kept=(*NO_HURDLES, "satellite_method"),
)

_CAPITAL = ("Banks: capital, car, equity", "Banks: rwa, car")
_CREDIT = (*_CAPITAL, "Banks: npl, npl_ratio, substandard, stage_3")
_MACRO = ("Panel", "Macro", "Satellites", "Macro scenarios")

PARTS = (
    Part(
        "Banks and assumptions",
        (banks.BANKS_SHEET, _SETTINGS, banks.RATES_SHEET, banks.MAPPING_SHEET),
        (
            Method("Capital adequacy", _CAPITAL),
            Method("Rise in NPLs, and downgrades", _CREDIT),
            Method("Deposit run", ("Banks: deposits", "Banks: liquid_assets")),
            Method("Exchange rate shocks", (*_CAPITAL, "Banks: fx_position")),
        ),
    ),
    Part("Live results", sensitivity.LIVE_SHEETS),
    Part(
        "Further shocks",
        (
            banks.SECTORS_SHEET,
            banks.LOANS_SHEET,
            banks.MIGRATION_SHEET,
            banks.GAPS_SHEET,
            banks.INTERBANK_SHEET,
            banks.HISTORY_SHEET,
            sensitivity.SCENARIOS_SHEET,
        ),
        (
            Method("Sector shocks", (*_CREDIT, "Sectors")),
            Method("Largest borrowers", (*_CREDIT, "Loans")),
            Method("Loan migration", (*_CAPITAL, "Banks: substandard, stage_3", "Migration")),
            Method("Interest rate shocks", (*_CAPITAL, "Gaps")),
            Method("Interbank contagion", (*_CAPITAL, "Interbank or Banks: interbank_assets")),
            Method("Z-scores", ("Banks", "Bank history")),
            Method("Combined scenarios", (*_CAPITAL, "Scenarios")),
        ),
    ),
    Part(
        "Scenarios over several years",
        (macro.PANEL_SHEET, macro.MACRO_SHEET, macro.SATELLITES_SHEET, macro.MACRO_SCENARIOS_SHEET, *solvency.SHEETS),
        (
            Method("Macro scenarios", (*_CREDIT, *_MACRO)),
            Method("CoStress", (*_CREDIT, "Panel")),
            Method("Profit and capital by year", (*_CREDIT, "Projections or Flows or Macro scenarios")),
        ),
    ),
)

TEMPLATE = Template(
    "xlrisk bank stress test",
    "Every method in one workbook: solvency, liquidity, contagion, soundness and systemic risk.",
    _STEPS,
    [sheet for part in PARTS for sheet in part.sheets],
    example.tables,
    sensitivity.CALLS,
    sensitivity.HEADERS,
    sensitivity.FORMATS,
)
