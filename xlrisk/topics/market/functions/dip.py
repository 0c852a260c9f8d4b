"""The worksheet functions of Huang, Zhou and Zhu (2010). Models are imported on use, as they need numba."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, about, listing, warn
from xlrisk.functions.arguments import RATE, table_argument
from xlrisk.functions.frames import dated, matrix_frame
from xlrisk.functions.simulated import CORRELATION, PATHS, SEED, summary
from xlrisk.functions.spec import Argument, Function, Range, Views
from xlrisk.models import market
from xlrisk.models.arrays import named, ratio
from xlrisk.simulation import Estimate
from xlrisk.tables.cells import Grid
from xlrisk.tables.correlation import read_correlation
from xlrisk.tables.series import read_series
from xlrisk.tables.table import Table
from xlrisk.tables.values import Flag, Number
from xlrisk.topics.market.analysis.groups import totals
from xlrisk.topics.market.inputs import arguments as arg
from xlrisk.topics.market.inputs import banks as market_banks
from xlrisk.topics.market.inputs.quotes import QUOTE, read_returns


def _cds_pd(spreads: Grid, lgd: float, rate: float, tenor: float) -> Views:
    from xlrisk.models.dip import cds_pd

    if sum(map(len, spreads.filled.values())) <= 1:
        rows = pd.DataFrame({"spread_bp": [Argument("spreads", "", QUOTE).read(spreads)], "lgd": lgd})
    else:
        rows = market_banks.read_spreads(spreads, lgd).reset_index(names="bank")
    if (small := rows["spread_bp"] < 1).any():
        warn(f"{spreads.source}: spreads are read in basis points, so {rows['spread_bp'][small].iloc[0]:g} is tiny.")
    return lambda _: rows.assign(pd=cds_pd(rows["spread_bp"] / 1e4, rows["lgd"], rate, tenor))


def _garch(returns: Grid) -> Views:
    from xlrisk.models.dcc import GARCH_PARAMETERS, fit_garches

    rows = read_returns(returns)
    with about(returns.source):
        fits = fit_garches(rows)
    parameters = pd.DataFrame(
        [[bank, *fit.parameters, *fit.std_errors, fit.log_likelihood] for bank, fit in fits.items()],
        columns=["bank", *GARCH_PARAMETERS, *(f"{name}_std_error" for name in GARCH_PARAMETERS), "log_likelihood"],
    )
    volatility = {bank: pd.Series(fit.volatility, rows[bank].dropna().index) for bank, fit in fits.items()}
    return {"parameters": parameters, "volatility": dated(pd.DataFrame(volatility, rows.index))}.__getitem__


def _dcc(returns: Grid, standardised: bool) -> Views:
    from xlrisk.models.dcc import fit_dcc, fit_standardised

    rows = read_returns(returns)
    with about(returns.source):
        fit = fit_standardised(rows) if standardised else fit_dcc(rows)
    listed = fit.listed

    def view(show: str) -> pd.DataFrame:
        if show == "summary":
            measures = {"a": fit.a, "b": fit.b, "log_likelihood": fit.log_likelihood, "observations": len(rows)}
            return summary(measures).drop(columns="std_error")
        if show == "history":
            means = [
                market.mean_of(market.pairs_of(matrix[np.ix_(live, live)]))
                for matrix, live in zip(fit.correlations(range(len(rows))), listed, strict=True)
            ]
            return dated(pd.DataFrame({"banks": listed.sum(axis=1), "mean_correlation": means}, rows.index))
        [matrix] = fit.correlations(len(rows) - (show == "correlation"))
        return matrix_frame(list(rows.columns[listed[-1]]), matrix[np.ix_(listed[-1], listed[-1])])

    return view


def _factors(correlation: Grid, factors: int) -> Views:
    from xlrisk.models.dip import fit_factors

    with Table(correlation, None) as table:
        names = table.labels()
    matrix = read_correlation(correlation, names)
    if factors >= len(names):
        raise InputError(f"argument factors: there must be fewer factors than the {len(names)} banks")
    fits = [fit_factors(matrix, count) for count in range(1, factors + 1)]
    loadings = {f"factor_{at}": column for at, column in enumerate(fits[-1].loadings.T, start=1)}
    return {
        "fit": pd.DataFrame({"factors": range(1, factors + 1), "explained": [fit.explained for fit in fits]}),
        "loadings": pd.DataFrame({"bank": names} | loadings),
    }.__getitem__


def _hp_filter(series: Grid, smoothing: float) -> Views:
    from xlrisk.models.dip.inputs import hp_trend

    rows = read_series(series, Number(), must_be_dated=False)
    if short := [str(name) for name, count in rows.count().items() if count < 3]:
        raise InputError(f"{series.source}: {listing(short)} is too short for a trend, which needs 3 values")
    trend = rows.apply(lambda column: pd.Series(hp_trend(column, smoothing), rows.index))
    return {"trend": dated(trend), "cycle": dated(rows - trend)}.__getitem__


def _dip(banks: Grid, correlation: Grid, threshold: float, paths: int, seed: int) -> Views:
    from xlrisk.models.dip import distress_premium, risk_premium
    from xlrisk.models.joint_failures import warn_if_rough

    rows = market_banks.read_default_risks(banks)
    names, total = list(rows.index), rows["liabilities"].sum()
    matrix = read_correlation(correlation, names)
    premium = distress_premium(rows["liabilities"], rows["pd"], rows["lgd"], matrix, threshold, paths, seed)
    warn_if_rough("dip", premium.dip, premium.is_possible)
    measures: dict[str, Estimate | float] = {
        "dip": premium.dip,
        "dip_share": Estimate(premium.dip.value / total, premium.dip.std_error / total),
        "distress_probability": premium.distress_probability,
    }
    if not (lacking := rows["physical_pd"].isna().to_numpy()).any():
        physical = distress_premium(
            rows["liabilities"], rows["physical_pd"], rows["lgd"], matrix, threshold, paths, seed + 1
        )
        warn_if_rough("actuarial", physical.dip, physical.is_possible)
        measures |= {"actuarial": physical.dip, "risk_premium": risk_premium(premium.dip, physical.dip)}
    elif not lacking.all():
        warn(f"{banks.source}: there is no actuarial premium, for lack of a physical_pd of {named(names, lacking)}.")

    def view(show: str) -> pd.DataFrame:
        if show == "summary":
            return summary(measures)
        labels, members = totals(show, banks, names)
        contribution = premium.of(members)
        columns = labels | {"contribution": contribution.value}
        if show == "banks":
            columns["loss_given_failure"] = [*premium.loss_given_failure, np.nan]
            columns["others_loss_given_failure"] = [*premium.others_loss_given_failure, np.nan]
        columns["std_error"] = contribution.std_error
        columns["contribution_share"] = ratio(contribution.value, premium.dip.value)
        columns["to_equity"] = ratio(contribution.value, np.where(members, rows["equity"], 0).sum(axis=1))
        return pd.DataFrame(columns)

    return view


_CONTRIBUTION = "std_error (of the contribution), contribution_share, to_equity"

FUNCTIONS = (
    Function(
        "XLR_CDS_PD",
        "One-year risk-neutral PDs from CDS spreads.",
        (
            Argument(
                "spreads",
                "A row for each bank: bank, spread_bp and, optionally, lgd and liabilities; or one spread in basis "
                "points.",
                Range(or_number=True),
                required=True,
            ),
            arg.LGD,
            RATE,
            arg.TENOR,
        ),
        {"banks": "bank, liabilities (if given), spread_bp, lgd, pd: a table that XLR_DIP takes"},
        _cds_pd,
    ),
    Function(
        "XLR_GARCH",
        "GARCH(1,1) for each column of returns, by quasi-maximum likelihood, in the returns' own unit.",
        (arg.RETURNS,),
        {
            "parameters": "bank, mu, omega, alpha, beta, their robust standard errors, log_likelihood",
            "volatility": "date, then a column for each bank",
        },
        _garch,
    ),
    Function(
        "XLR_DCC",
        "Engle's dynamic conditional correlations, on GARCH(1,1) volatilities.",
        (
            arg.RETURNS,
            Argument("standardised", "Whether the returns are already divided by their volatilities.", Flag(), False),
        ),
        {
            "summary": "measure, value: a, b, log_likelihood, observations",
            "correlation": "a labelled matrix for the last date, of the banks that have a return on it",
            "forecast": "the same for the next date",
            "history": "date, banks, mean_correlation",
        },
        _dcc,
    ),
    Function(
        "XLR_FACTORS",
        "How much of the differences between pairs' correlations a few latent factors explain.",
        (
            table_argument("correlation", "Correlations, with banks' names in the first row and column."),
            Argument("factors", "The largest number of factors.", Number(1, 20, whole=True), 3),
        ),
        {"fit": "factors, explained", "loadings": "bank, factor_1, factor_2, …"},
        _factors,
    ),
    Function(
        "XLR_HP_FILTER",
        "The Hodrick-Prescott trend of evenly spaced series, such as recovery rates.",
        (
            table_argument(
                "series", "Optionally date, then a column for each series. Gaps are filled by straight lines."
            ),
            replace(arg.SMOOTHING, default=None, required=True),
        ),
        {"trend": "date, then a column for each series", "cycle": "the same for the values less their trend"},
        _hp_filter,
    ),
    Function(
        "XLR_DIP",
        "The distress insurance premium: the price of insuring the system's losses when they reach a share of its "
        "liabilities.",
        (
            table_argument(
                "banks",
                "A row for each bank: bank, liabilities, pd (one year, risk-neutral), lgd and, optionally, "
                "physical_pd, equity and group.",
            ),
            CORRELATION,
            arg.THRESHOLD,
            PATHS,
            SEED,
        ),
        {
            "summary": "measure, value, std_error: dip, dip_share, distress_probability and, with physical PDs, "
            "actuarial and risk_premium",
            "banks": f"bank, contribution, loss_given_failure, others_loss_given_failure (both exact), {_CONTRIBUTION}",
            "groups": f"group, contribution, {_CONTRIBUTION}",
        },
        _dip,
    ),
)
