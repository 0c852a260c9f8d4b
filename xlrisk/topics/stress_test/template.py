"""The stress test's template."""

from xlrisk.exercises.template import LIVE_BANKS, SettingsSheet, Template
from xlrisk.tables import mapping
from xlrisk.topics.banks import template as banks
from xlrisk.topics.macro import template as macro
from xlrisk.topics.sensitivity import template as sensitivity
from xlrisk.topics.solvency import template as solvency
from xlrisk.topics.stress_test import example
from xlrisk.topics.stress_test.inputs import StressTestAssumptions

_STEPS = (
    (
        "Paste in your banks",
        "The blue tabs hold a fictional system of 14 banks. On each, clear the example's rows and paste yours as "
        "values. Only "
        "Banks is needed: a test without data is listed as not run. Keep one unit throughout, and enter 0 for zero, "
        "as a blank is never read as 0.",
    ),
    (
        "Set the assumptions",
        "The sheet Assumptions has the report's title, GDP, the minimum ratio and the size of each shock. Rates has "
        "the provisioning rates. For the macro scenarios and CoStress, also fill in Panel, Macro, Satellites and Macro "
        "scenarios.",
    ),
    (
        "Watch the live sheets",
        f"The orange tabs show XLR formulas that follow every change, for up to {LIVE_BANKS} banks. Above each table, "
        "a line says OK or names the cell at fault.",
    ),
    (
        "Press Run",
        "Run, here or on the ribbon's xlrisk tab, adds the result sheets for any number of banks, starting with "
        "Summary. "
        "Running again replaces those sheets and changes no other.",
    ),
)
_SETTINGS = SettingsSheet(
    "Assumptions",
    StressTestAssumptions,
    "title, as_of, unit, gdp, baseline, least_growth and common_factor may be blank.",
    "Change the values in blue. Shock sizes are those of Maino and Tintchev (2012).",
)

TEMPLATE = Template(
    "xlrisk bank stress test",
    "Solvency, macro, contagion and liquidity tests after Maino and Tintchev (2012), as in an FSAP note.",
    _STEPS,
    (
        banks.BANKS_SHEET,
        _SETTINGS,
        *sensitivity.LIVE_SHEETS,
        banks.SECTORS_SHEET,
        banks.LOANS_SHEET,
        banks.MIGRATION_SHEET,
        banks.GAPS_SHEET,
        banks.INTERBANK_SHEET,
        banks.HISTORY_SHEET,
        sensitivity.SCENARIOS_SHEET,
        macro.PANEL_SHEET,
        macro.MACRO_SHEET,
        macro.SATELLITES_SHEET,
        macro.MACRO_SCENARIOS_SHEET,
        *solvency.SHEETS,
        banks.RATES_SHEET,
        banks.MAPPING_SHEET,
    ),
    lambda: example.tables() | {mapping.SHEET: [[*mapping.COLUMNS, "note"]]},
    sensitivity.CALLS,
    sensitivity.HEADERS,
    sensitivity.FORMATS,
)
