"""The worksheet function for a portfolio's loss distribution."""

import numpy as np
import pandas as pd

from xlrisk.errors import warn
from xlrisk.functions.spec import Argument, Function, Range, Views
from xlrisk.models.arrays import Floats
from xlrisk.models.creditrisk import LossDistribution, Portfolio, loss_distribution, sector_variances
from xlrisk.models.creditrisk.distribution import CONVENTIONS, CSFB, MODELS
from xlrisk.models.creditrisk.portfolio import Bands, exact_sum
from xlrisk.models.creditrisk.units import csfb_unit
from xlrisk.models.sensitivity import DEFAULT_RATES
from xlrisk.tables.cells import Grid, name_key
from xlrisk.tables.values import Choice, Number
from xlrisk.topics.banks.inputs.arguments import RATES
from xlrisk.topics.banks.inputs.classes import read_rates
from xlrisk.topics.macro.inputs.arguments import LEVEL, RATINGS
from xlrisk.topics.macro.inputs.portfolio import IDIOSYNCRATIC, Loans, read_portfolio, read_variances
from xlrisk.topics.macro.inputs.ratings import read_ratings


def _variances(source: str, loans: Loans, given: Grid | None, scale: Floats | float) -> Floats:
    is_common = np.array([name_key(name) not in IDIOSYNCRATIC for name in loans.sectors], dtype=bool)
    if not loans.sectors and (given or loans.pd_sd is not None):
        unused = "the argument variances" if given else "pd_sd"
        warn(f"{source} names no sector, so default rates are fixed and {unused} has no effect. Add a column sector.")
    if given:
        return read_variances(given, loans.sectors)
    if loans.pd_sd is not None:
        return np.where(is_common, sector_variances(loans.pd * scale, loans.pd_sd * scale, loans.weights), 0.0)
    if is_common.any():
        warn(f"{source} has sectors, but default rates are fixed, as there is neither pd_sd nor a table of variances.")
    return np.zeros(len(loans.sectors))


def _summary(found: LossDistribution) -> pd.DataFrame:
    measures = {name: getattr(found, name) for name in ("expected_loss", "std_dev", "var", "es", "economic_capital")}
    measures |= {
        "exposure": exact_sum(found.portfolio.exposure),
        "expected_defaults": exact_sum(found.portfolio.pd[found.portfolio.exposure > 0]),
        "unit": found.unit,
    }
    return pd.DataFrame({"measure": list(measures), "value": list(measures.values())})


def _credit_risk(
    loans: Grid,
    level: float,
    variances: Grid | None,
    unit: float | None,
    model: str,
    convention: str,
    rates: Grid | None,
    ratings: Grid | None,
    years: int,
    not_rated: str,
) -> Views:
    by_rating = read_ratings(ratings, years, not_rated == "survive") if ratings else None
    if years != 1 and not ratings:
        warn("The argument years applies only to a table of ratings; the loans' PDs are used as they stand.")
    book = read_portfolio(loans, {**DEFAULT_RATES, **(read_rates(rates) if rates else {})}, by_rating)
    scale: Floats | float = 1.0
    if convention == CSFB:  # the spreadsheet takes variances from the banded PDs
        loss = book.exposure * book.lgd
        scale = Bands.of(loss, np.ones(len(loss)), unit or csfb_unit(loss), round_up=True).pd
    spreads = _variances(loans.source, book, variances, scale)
    portfolio = Portfolio(book.exposure, book.pd, book.lgd, book.weights, spreads)
    found = loss_distribution(portfolio, level, unit, model, convention)

    def view(show: str) -> pd.DataFrame:
        if show == "contributions":
            frame = found.contributions()
            frame.insert(0, "id", pd.Series(book.ids.cells() if book.ids else map(str, range(1, len(frame) + 1))))
            frame["pd"] = book.pd
            return frame
        if show == "distribution":
            cumulative = np.minimum(found.probabilities.cumsum(), 1.0)
            return pd.DataFrame({"loss": found.losses, "probability": found.probabilities, "cumulative": cumulative})
        if show == "sectors":
            losses = book.weights.by_sector(portfolio.expected_losses)
            return pd.DataFrame({"sector": book.sectors, "variance": spreads, "expected_loss": losses})
        return _summary(found)

    return view


FUNCTIONS = (
    Function(
        "XLR_CREDITRISK",
        "A loan portfolio's loss distribution by CreditRisk+, with its VaR, expected shortfall and each loan's part.",
        (
            Argument(
                "loans",
                "A row for each loan: exposure, and pd, rating or class. Optional: id, lgd (1), pd_sd, and either "
                "sector or a column of weights w_<sector> for each sector.",
                Range(),
                required=True,
            ),
            LEVEL,
            Argument(
                "variances",
                "The variance of each sector's default rate over its mean: sector, variance. If left out, it follows "
                "from pd_sd; without that, default rates are fixed.",
                Range(),
            ),
            Argument(
                "unit",
                "The amount to which losses are rounded. If left out, so fine that halving it moves the VaR by under "
                "0.1%.",
                Number(low=1e-9, amount=True),
            ),
            Argument(
                "model",
                "poisson is CreditRisk+ proper. With bernoulli a loan defaults at most once, which high PDs need.",
                Choice("a model", MODELS),
                MODELS[0],
            ),
            Argument(
                "convention",
                "csfb rounds losses up and interpolates the VaR, as Credit Suisse's spreadsheet does.",
                Choice("a convention", CONVENTIONS),
                CONVENTIONS[0],
            ),
            RATES,
            RATINGS,
            Argument("years", "The horizon of the PDs taken from a transition matrix.", Number(1, 100, whole=True), 1),
            Argument(
                "not_rated",
                "Borrowers that lose their rating are spread over the other outcomes, or survive.",
                Choice("a treatment", ("spread", "survive")),
                "spread",
            ),
        ),
        {
            "summary": "measure, value: expected_loss, std_dev, var, es, economic_capital, exposure, "
            "expected_defaults, unit",
            "contributions": "id, std_dev, es, expected_loss, var, economic_capital, which add up to the summary's; pd",
            "distribution": "loss, probability, cumulative",
            "sectors": "sector, variance, expected_loss",
        },
        _credit_risk,
    ),
)
