"""The sheet of combined scenarios, and the live sheets with their formulas."""

from xlrisk.exercises.template import HEIGHT, Call, InputSheet, LiveOverview, LiveTable
from xlrisk.tables.values import TEXT, Number
from xlrisk.topics.banks.inputs.arguments import LATER_RULES
from xlrisk.topics.sensitivity.functions import FUNCTIONS
from xlrisk.topics.sensitivity.inputs.scenarios import SCENARIO_SHOCK

_KINDS = {"shock": SCENARIO_SHOCK, "target": TEXT}
SCENARIOS_SHEET = InputSheet(
    "Scenarios",
    "Combined scenarios",
    "A row for each shock. size is a share or change, as a fraction; for borrowers, a count.",
    "target is the sector, or the first banks to fail. For contagion, size is the loss rate.",
    Number(),
    _KINDS,
)

# Each argument's text in a formula. Most are names of the input sheets and of assumptions.
_ARGUMENTS = {
    "banks": "Banks_data",
    "rates": "Rates_data",
    "sectors": "Sectors_data",
    "loans": "Loans_data",
    "matrix": "Migration_data",
    "gaps": "Gaps_data",
    "interbank": "Interbank_data",
    "scenarios": "Scenarios_data",
    "minimum": "minimum",
    "rwa_effect": "rwa_effect",
    "use_surplus": "use_surplus",
    **{each.name: each.name for each in LATER_RULES},
    "threshold": "failure_threshold",
    "rows": str(HEIGHT),
}
_NPL, _DEPOSIT_RUN = "Rise in NPLs", "Deposit run"
_CALLS = {
    "Adjusted": ("XLR_CAR", {}),
    _NPL: ("XLR_SHOCK_NPL", {"increase": "npl_increase"}),
    "Transition matrix": ("XLR_SHOCK_MIGRATION", {}),
    "Chosen sector": ("XLR_SHOCK_SECTOR", {"sector": "live_sector", "share": "sector_share"}),
    "Largest borrowers": ("XLR_SHOCK_BORROWERS", {"count": "borrowers"}),
    "Depreciation": ("XLR_SHOCK_FX", {"change": "depreciation", "npl_share": "0"}),
    "Rise in rates": ("XLR_SHOCK_RATES", {"change": "rate_rise", "revalue_bonds": "FALSE"}),
    "Contagion": ("XLR_CONTAGION", {"failed": "first_failures", "lgd": "interbank_lgd"}),
    "Chosen scenario": ("XLR_SCENARIO", {"scenario": "live_scenario"}),
    _DEPOSIT_RUN: ("XLR_DEPOSIT_RUN", {"outflow": "run_outflow", "days": "run_days", "available": "run_available"}),
}
_BY_NAME = {each.name: each for each in FUNCTIONS}
CALLS = {
    label: Call(_BY_NAME[name], _ARGUMENTS | own, 7 if label == _DEPOSIT_RUN else 6)
    for label, (name, own) in _CALLS.items()
}
HEADERS = {"rwa": "RWA", "car": "CAR", "day": "First day short"}
FORMATS = {"car": "0.0%", "liquid_to_deposits": "0.0%", "day": "0"}

_GUIDE = "The result of {}. Bold on red: a shortfall."
LIVE_SHEETS = (
    LiveOverview(
        "Live CAR",
        "Capital adequacy ratio under each test",
        "Bold on red: the bank misses one of its minimums. A test that cannot be run is blank.",
        "car",
        "shortfall",
        {"sector": ("Sectors", 0, 1), "scenario": ("Scenarios", 1, 0)},
    ),
    LiveTable("Live NPL", "Capital after the rise in NPLs", _GUIDE.format("XLR_SHOCK_NPL"), _NPL, "shortfall"),
    LiveTable(
        "Live liquidity", "Liquidity after the deposit run", _GUIDE.format("XLR_DEPOSIT_RUN"), _DEPOSIT_RUN, "shortfall"
    ),
)
