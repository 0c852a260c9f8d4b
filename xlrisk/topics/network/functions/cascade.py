"""The worksheet functions of cascading defaults (Duan and Zhang 2013). The models load on first use."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.simulated import CORRELATION, PATHS, SEED, summary
from xlrisk.functions.spec import Argument, Function, Several, Views, needed
from xlrisk.tables.cells import Grid
from xlrisk.tables.values import TEXT, Choice, Number
from xlrisk.topics.banks.inputs.arguments import INTERBANK
from xlrisk.topics.network.inputs.arguments import (
    DISCOUNT,
    FACTOR,
    FIRE_SALE,
    FORM,
    HORIZON,
    INTERCEPT,
    JUMPS,
    LATENT,
    MOVING_LIABILITIES,
    NETTING,
    SHOCK,
    SLOPE,
    SPREADS,
    TRIGGER,
    WINDOW,
)
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions

if TYPE_CHECKING:
    from xlrisk.models.cascade import Cascade

_STRESS = (SHOCK, HORIZON, NETTING, FIRE_SALE, PATHS, SEED, FORM, TRIGGER, INTERCEPT, SLOPE, DISCOUNT)

_TABLES = (
    table_argument(
        "banks",
        "A row for each bank: bank, assets, liabilities, idiosyncratic_vol, and beta_<factor> for each factor. "
        "Optional: default_point, drift, dtd, fire_sale, and the columns for jumps and moving liabilities.",
    ),
    INTERBANK,
    table_argument(
        "factors",
        "A row for each factor: factor, drift, vol and, optionally, kind (index or spread). An index's are those of "
        "its logarithm. A spread that reverts also has reversion, level and long_run.",
    ),
    replace(CORRELATION, help="The factors' correlations, with names in the first row and column; or one number."),
    FACTOR,
)
_MEASURES = (
    "systemic_, systematic_ and idiosyncratic_exposure; the same for fragility; total_exposure, total_fragility, "
    "interbank_loss"
)


def _clearing(
    banks: Grid, interbank: Grid | None, netting: float, fire_sale: float, failed: list[str] | None, interbank_form: str
) -> Views:
    from xlrisk.models.cascade import clear
    from xlrisk.topics.network.analysis.cascades import clearing_frame, rounds_frame, spelt_as
    from xlrisk.topics.network.inputs.balance_sheets import read_network

    network, _ = read_network(banks, partial(needed, "interbank", interbank), interbank_form, netting, fire_sale)
    names = [name.strip() for cell in failed or () for name in cell.split(";") if name.strip()]
    cleared = clear(network, [spelt_as(name, network.names, "failed", "one of the banks") for name in names])
    return lambda show: (rounds_frame if show == "rounds" else clearing_frame)(network, cleared)


def _read(banks: Grid, interbank: Grid | None, factors: Grid, correlation: Grid, **settings: Any) -> "Cascade":
    from xlrisk.topics.network.analysis.cascades import build_cascade
    from xlrisk.topics.network.inputs.balance_sheets import read_dynamics, read_factors, read_network

    given, claims = CascadeAssumptions.among(settings), partial(needed, "interbank", interbank)
    network, _ = read_network(banks, claims, given.interbank_form, given.netting, given.fire_sale)
    dynamics = read_dynamics(banks, read_factors(factors, correlation))
    return build_cascade(banks, network, dynamics, given)


def _cascade(paths: int, seed: int, **arguments: Any) -> Views:
    from xlrisk.models.cascade import Risk
    from xlrisk.topics.network.analysis.cascades import bank_frame, simulated

    cascade, found = _read(**arguments), dict[bool, Risk]()

    def view(show: str) -> pd.DataFrame:
        """A network for each bank costs more, so it waits until it is shown. The draws are the same either way."""
        marginal = show == "banks" or True in found
        if marginal not in found:
            found[marginal] = simulated(cascade, paths, seed, marginal)
        risk = found[marginal]
        if show == "banks":
            return bank_frame(cascade, risk)
        return summary({**risk.measures(), "stress_probability": risk.stress_probability})

    return view


def _sweep(over: str, values: list[float] | None, paths: int, seed: int, **arguments: Any) -> Views:
    from xlrisk.topics.network.analysis.cascades import sweep

    frame, _ = sweep(_read(**arguments), over, values, paths, seed)
    return lambda show: frame


def _history(
    banks: Grid, interbank: Grid | None, assets: Grid, liabilities: Grid, series: Grid, **settings: Any
) -> Views:
    from xlrisk.topics.network.analysis.estimates import Histories
    from xlrisk.topics.network.analysis.history import cascade_history
    from xlrisk.topics.network.inputs.balance_sheets import read_network

    given, claims = CascadeAssumptions.among(settings), partial(needed, "interbank", interbank)
    network, _ = read_network(banks, claims, given.interbank_form, given.netting, given.fire_sale)
    history = cascade_history(banks, network, Histories(assets, series, liabilities, given, network.names), given)
    return partial(getattr, history)


FUNCTIONS = (
    Function(
        "XLR_CLEARING",
        "Settles the defaults of banks whose assets are below their liabilities, round by round, with close-out "
        "netting and fire-sale costs (Duan and Zhang).",
        (
            table_argument("banks", "A row for each bank: bank, assets, liabilities. Both include interbank loans."),
            INTERBANK,
            NETTING,
            FIRE_SALE,
            Argument("failed", "Banks that default even if solvent, separated by semicolons.", Several(TEXT)),
            FORM,
        ),
        {
            "banks": "bank, assets, liabilities, defaulted, round (0 for the first defaults, blank for a survivor), "
            "uncovered_loss, interbank_loss",
            "rounds": "round, bank, assets, liabilities, defaulted: every bank at the start and after each round",
        },
        _clearing,
    ),
    Function(
        "XLR_CASCADE",
        "Expected losses and defaults given a shock to one factor, split into what interbank links, common factors "
        "and banks' own risks cause (Duan and Zhang).",
        (*_TABLES, *_STRESS),
        {
            "summary": f"measure, value, std_error: {_MEASURES}, stress_probability",
            "banks": "bank, marginal_exposure, marginal_fragility, exposure_rank, fragility_rank, dtd, "
            "default_probability, unlinked_default_probability, uncovered_loss, interbank_loss, and standard errors",
        },
        _cascade,
    ),
    Function(
        "XLR_CASCADE_SWEEP",
        "The measures of XLR_CASCADE for several shocks, netting shares, or shares of risk that the factors cause.",
        (
            *_TABLES,
            Argument(
                "over",
                "What varies: shock, netting or systematic_share.",
                Choice("something to sweep", ("shock", "netting", "systematic_share")),
                "shock",
            ),
            Argument(
                "values",
                "Its values. If left out, shares go from 0 to 1 in fifths, and the shock from no stress to its full "
                "size in quarters.",
                Several(Number(fraction=True)),
            ),
            *_STRESS,
        ),
        {"sweep": f"the value, then {_MEASURES}, and their standard errors"},
        _sweep,
    ),
    Function(
        "XLR_CASCADE_HISTORY",
        "The measures of XLR_CASCADE at each quarter's end, with factors and loadings estimated on the year before.",
        (
            table_argument(
                "banks",
                "A row for each bank that was ever in the system: bank, assets, liabilities. Claims, and any "
                "default_point, keep their share of these liabilities on every date.",
            ),
            INTERBANK,
            table_argument("assets", "Market values of assets: date, then a column for each bank."),
            table_argument("liabilities", "date, then a column for each bank. Each holds until the next."),
            table_argument("series", "The factors' levels: date, then a column for each, such as a share index."),
            FACTOR,
            SPREADS,
            LATENT,
            replace(WINDOW, help="The years of history behind each quarter's estimates.", default=1.0),
            JUMPS,
            MOVING_LIABILITIES,
            *(replace(PATHS, default=20_000) if each is PATHS else each for each in _STRESS),
        ),
        {
            "measures": f"date, banks, assets, liabilities, {_MEASURES}, and their standard errors",
            "banks": "date, then the columns of XLR_CASCADE_FIT, dtd and default_probability",
            "factors": "date, factor, drift, vol, kind, reversion",
            "loadings": "date, estimate, and its mean, median, std_dev, min and max across the banks",
        },
        _history,
    ),
)
