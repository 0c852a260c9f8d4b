"""Combined scenarios for the fictional banks. They name no bank, and so can outlive the example in a workbook."""

from xlrisk.tables.cells import Rows

SCENARIO_ROWS: Rows = [
    ["scenario", "shock", "size", "target"],
    ["Commodity slump", "sector", 0.25, "Mining"],
    ["Commodity slump", "sector", 0.15, "Agriculture"],
    ["Commodity slump", "npl", 0.25, None],
    ["Commodity slump", "fx", 0.15, None],
    ["Currency crisis", "fx", 0.40, None],
    ["Currency crisis", "fx_loans", 0.15, None],
    ["Currency crisis", "rates", 0.04, None],
    ["Currency crisis", "bonds", 0.04, None],
    ["Currency crisis", "borrowers", 1.0, None],
    ["Currency crisis", "contagion", 0.5, None],
]
