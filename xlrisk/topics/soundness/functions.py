"""The worksheet functions for soundness indicators, the early-warning rating and the credit gap."""

import pandas as pd

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Function, Views
from xlrisk.models.arrays import SYSTEM
from xlrisk.tables.cells import Grid
from xlrisk.topics.soundness.analysis import Indicators, credit_gap, ratings
from xlrisk.topics.soundness.inputs import SMOOTHING, WRITTEN_AS
from xlrisk.topics.soundness.inputs.accounts import read_accounts
from xlrisk.topics.soundness.inputs.thresholds import read_thresholds

_BANKS = table_argument(
    "banks",
    "A row for each bank, or bank and date, with any of capital, tier1, rwa, total_assets, loans, npl, provisions, "
    "deposits, liquid_assets, the lines of income and more; show definitions lists them. Optional: group, months.",
)
_RATES = table_argument(
    "rates", "If banks has your own loan classes: class, rate and npl (yes or no), as for XLR_CAR.", required=False
)


def _undated(frame: pd.DataFrame) -> pd.DataFrame:
    return frame if frame["date"].any() else frame.drop(columns="date")


def _indicators(banks: Grid, rates: Grid | None) -> Views:
    found = Indicators(read_accounts(banks, rates))
    groups = found.groups.reset_index().rename(columns={"group": "bank"})
    groups = groups[found.counts["banks"].to_numpy() > 0]
    by_bank = pd.concat([found.banks.drop(columns="group"), groups[groups["bank"] == SYSTEM]])
    return {"banks": _undated(by_bank), "groups": _undated(groups), "definitions": found.definitions()}.__getitem__


def _early_warning(banks: Grid, thresholds: Grid, rates: Grid | None) -> Views:
    found = Indicators(read_accounts(banks, rates))
    every = ratings(found, read_thresholds(thresholds), thresholds.source)
    latest = every[every["date"] == found.dates[-1]].drop(columns="date")
    return {"banks": latest, "history": _undated(every)}.__getitem__


XLR_EARLY_WARNING = Function(
    "XLR_EARLY_WARNING",
    "A rating for each bank, from your thresholds and weights for its soundness indicators. 1 is the best.",
    (
        _BANKS,
        table_argument(
            "thresholds", "indicator, weight, then threshold_1, threshold_2 and so on, from the mildest to the worst."
        ),
    ),
    {
        "banks": "at the last date: bank, rating, worst_grades (how many indicators are past every threshold), "
        "weight_rated (the share of the weights that the bank has figures for), then each indicator's grade",
        "history": "the same for every date",
    },
    _early_warning,
    (_RATES,),
)
FUNCTIONS = (
    Function(
        "XLR_INDICATORS",
        "The IMF's core financial soundness indicators and a few more, from whatever fields there are.",
        (_BANKS,),
        {
            "banks": "bank, date (if given), then each indicator that the fields allow",
            "groups": "the same for each group and the system, as ratios of sums",
            "definitions": "indicator, definition, core, formula (the fields used, or those lacking)",
        },
        _indicators,
        (_RATES,),
    ),
    XLR_EARLY_WARNING,
    Function(
        "XLR_CREDIT_GAP",
        "The gap between credit to GDP and its one-sided trend, and Basel's guide for the countercyclical buffer.",
        (table_argument("series", "A row for each quarter: date, credit_to_gdp."),),
        {
            "gaps": "date, trend and gap (in the series' unit, from the 41st quarter), buffer_guide (a share of "
            "risk-weighted assets), credit_to_gdp"
        },
        lambda series, smoothing, written_as: {"gaps": credit_gap(series, smoothing, written_as).table}.__getitem__,
        (SMOOTHING, WRITTEN_AS),
    ),
)
