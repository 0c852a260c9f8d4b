"""The worksheet functions behind Table 6 of Maino and Tintchev (2012): the deposit run and Z-scores."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlrisk.functions.spec import Function, Views
from xlrisk.models.sensitivity import DepositRun, ZScores, deposit_run, z_scores
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.analysis.leftovers import without_example
from xlrisk.topics.banks.inputs.arguments import BANKS, HISTORY
from xlrisk.topics.banks.inputs.history import read_history
from xlrisk.topics.banks.inputs.register import read_liquidity
from xlrisk.topics.sensitivity.inputs import arguments as arg


def _run_frame(run: DepositRun, show: str) -> pd.DataFrame:
    if show == "days":
        balance = run.usable - run.shortfall
        return pd.DataFrame({"bank": run.names} | {f"day_{day}": row for day, row in enumerate(balance)})
    return pd.DataFrame(
        {
            "bank": run.names,
            "withdrawn": run.deposits[0] - run.deposits[-1],
            "deposits": run.deposits[-1],
            "liquid_assets": run.liquid_assets[-1],
            "shortfall": run.shortfall[-1],
            "day": run.first_day_short,
            "liquid_to_deposits": run.liquid_to_deposits[-1],
            "liquid_to_assets": run.liquid_to_assets[-1],
            "breaking_outflow": run.breaking_outflow,
        }
    )


def _deposit_run(banks: Grid, outflow: float, days: int, available: float) -> Views:
    run = deposit_run(*read_liquidity(without_example(banks)), outflow, days, available)
    return lambda show: pd.concat([_run_frame(run, show), _run_frame(run.system(), show)], ignore_index=True)


def _z_frame(scores: ZScores, show: str) -> pd.DataFrame:
    kept = slice(None) if show == "history" else slice(-1, None)
    dates = scores.dates[kept]
    labels = {"bank": np.repeat(scores.names, len(dates)).tolist(), "date": list(dates) * len(scores.names)}
    columns = ("z_score", "roa", "roa_volatility", "capital_to_assets")
    return pd.DataFrame(labels | {column: getattr(scores, column)[kept].T.ravel() for column in columns})


def _z_score(history: Grid, window: float, average: bool) -> Views:
    parts = z_scores(read_history(history), window, average)
    return lambda show: pd.concat([_z_frame(scores, show) for scores in parts], ignore_index=True)


FUNCTIONS = (
    Function(
        "XLR_DEPOSIT_RUN",
        "Liquidity after a deposit run, and the day on which each bank needs assistance.",
        (
            replace(BANKS, help="A row for each bank: bank, deposits, liquid_assets and, optionally, total_assets."),
            arg.OUTFLOW,
            arg.DAYS,
            arg.AVAILABLE,
        ),
        {
            "banks": "bank, withdrawn, deposits, liquid_assets, shortfall, day (the first with a shortfall), "
            "liquid_to_deposits, liquid_to_assets, breaking_outflow (the outflow that uses up the usable assets)",
            "days": "bank, day_0, day_1, …: usable liquid assets less the withdrawals so far",
        },
        _deposit_run,
    ),
    Function(
        "XLR_ZSCORE",
        "Rolling Z-scores: how many standard deviations of ROA a bank is from insolvency.",
        (HISTORY, arg.WINDOW, arg.AVERAGE),
        {
            "latest": "bank, date, z_score, roa, roa_volatility, capital_to_assets",
            "history": "the same for every date that ends a window",
        },
        _z_score,
    ),
)
