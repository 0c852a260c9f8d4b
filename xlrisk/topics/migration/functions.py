"""The worksheet functions of transition matrices, IFRS 9 provisions and IRB risk weights."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, about
from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Argument, Function, Range, Several, Views, needed
from xlrisk.models.arrays import SYSTEM, Floats
from xlrisk.models.migration.irb import LEAST_PD
from xlrisk.models.migration.matrices import REPAIRS, generator, over, shares
from xlrisk.tables.cells import Grid, match_name
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, TEXT, Choice, Flag, Number
from xlrisk.topics.migration.analysis import Z, along, by_z, check_order, provisions
from xlrisk.topics.migration.inputs.exposures import LIFE, read_exposures, read_portfolios
from xlrisk.topics.migration.inputs.history import CHANGES, SNAPSHOTS, is_history, read_counts
from xlrisk.topics.migration.inputs.matrices import Matrix, read_matrices, read_matrix, warn_of_empty


def _frame(matrix: Matrix, figures: Floats, rows: Sequence[int] | None = None) -> pd.DataFrame:
    frame = pd.DataFrame(figures, columns=[*matrix.grades, "withdrawn"][: figures.shape[1]])
    frame.insert(0, "from", matrix.grades, allow_duplicates=True)
    return frame if rows is None else frame.iloc[list(rows)]


def _transitions(
    history: Grid, months: int | None, grades: list[str] | None, records: str | None, periods: float, repair: str
) -> Views:
    with Table(history, None) as table:
        if is_history(table):
            listed = [part.strip() for each in grades or () for part in each.split(";") if part.strip()]
            names, counts = read_counts(table, listed, months, records)
            warn_of_empty(history.source, names[:-1], counts[:-1, :-1].sum(axis=1))
            matrix = Matrix(names, shares(counts[:, :-1]), [], counts)
        elif months or grades or records:
            raise InputError(f"{history.source} is a matrix, so leave out months, grades and records")
        else:
            matrix = read_matrix(table)

    def view(show: str) -> pd.DataFrame:
        with about(history.source):
            if show == "counts":
                if matrix.counts is None:
                    raise InputError("it holds shares, and so has no counts")
                return _frame(matrix, matrix.counts)
            is_matrix = show == "matrix"
            return _frame(
                matrix, over(matrix.shares, periods, repair) if is_matrix else generator(matrix.shares, repair)
            )

    return view


def _shift(matrix: Grid, z: Grid, rho: float | None) -> Views:
    with Table(matrix, None) as table:
        given = read_matrix(table)
    check_order(given, matrix.source)
    if sum(map(len, z.filled.values())) <= 1:
        return {"matrix": _frame(given, by_z(given, Argument("z", "", Z).read(z), rho), given.given)}.__getitem__
    frames = {key: _frame(given, figures, given.given) for key, figures in along(given, z, rho).items()}
    found = pd.concat(frames, names=["bank", "scenario", "year"]).reset_index(level=[0, 1, 2])
    return {"matrix": found.drop(columns=[name for name in ("bank", "scenario") if not any(found[name])])}.__getitem__


def _weights(grid: Grid, scenarios: Sequence[str], source: str) -> dict[str, float]:
    with Table(grid, "scenario") as table:
        names, chances = table.labels(), table.numbers("probability", SHARE)
    if abs(chances.sum() - 1) > 0.001:
        raise InputError(f"{grid.source}: the probabilities add up to {chances.sum():.1%}, not 100%")
    known = (match_name(name, f"a scenario in {source}", scenarios, grid.source) for name in names)
    return dict(zip(known, (chances / chances.sum()).tolist(), strict=True))


def _by_band(table: Table) -> pd.DataFrame:
    """IFRS 9's provision matrix."""
    amounts, rates = table.numbers("amount", AMOUNT), table.numbers("rate", SHARE)
    figures = {"amount": amounts, "provisions": amounts * rates}
    return pd.DataFrame(
        {"band": [*table.labels(), "Total"]} | {name: np.append(each, each.sum()) for name, each in figures.items()}
    )


def _ecl(
    stages: Grid,
    matrices: Grid | None,
    lgd: float | None,
    maturity: float | None,
    rate: float,
    amortising: bool,
    weights: Grid | None,
) -> Views:
    with Table(stages, None) as table:
        if matrices is None and table.has("amount", "rate"):
            bands = _by_band(table)
            return lambda show: bands if show == "banks" else bands[-1:]
        books = read_portfolios(table, lgd, maturity)
    grid = needed("matrices", matrices)
    with Table(grid, None) as table:
        moves = read_matrices(table)
    chances = _weights(weights, list(dict.fromkeys(key[1] for key in moves)), grid.source) if weights else {}
    found = provisions(books, moves, grid.source, chances, rate, amortising)
    system = found.assign(bank=SYSTEM).groupby(["bank", "scenario", "year"], sort=False).sum(min_count=1)
    return {"banks": found, "system": system.reset_index()}.__getitem__


def _irb(exposures: Grid, least_pd: float, scalar: float) -> Views:
    with Table(exposures, None) as table:
        loans = read_exposures(table)
        ids = table.texts("id") if table.has("id") else list(range(1, len(table.rows) + 1))
    weights, expected = scalar * loans.risk_weights(least_pd), np.maximum(loans.pd, least_pd) * loans.lgd
    totals = {"exposure": loans.exposure.sum(), "rwa": weights @ loans.exposure}
    totals["expected_loss"] = expected @ loans.exposure
    return {
        "exposures": pd.DataFrame({"id": ids, "risk_weight": weights, "rwa": weights * loans.exposure}),
        "summary": pd.DataFrame(totals.items(), columns=["measure", "value"]),
    }.__getitem__


FUNCTIONS = (
    Function(
        "XLR_TRANSITIONS",
        "A transition matrix by cohorts, and its generator, from histories of ratings or loan classes.",
        (
            table_argument(
                "history",
                "A row for each record: id, date, rating (or class, or stage). Or a matrix of counts or shares.",
            ),
            Argument(
                "months",
                "The length of a period. If left out, the time between regular dates, or else a year.",
                Number(1, 240, whole=True),
            ),
            Argument("grades", "The grades from best to worst, if they are not on a usual scale.", Several(TEXT)),
            Argument(
                "records",
                "snapshots: a row holds for its date alone. changes: it holds until the id's next. If left out, "
                "regular dates are snapshots.",
                Choice("a kind of record", (SNAPSHOTS, CHANGES)),
            ),
            Argument("periods", "How many periods the matrix shown covers; it may be a fraction.", Number(0, 600), 1.0),
            Argument(
                "repair",
                "Where the generator's negative rates go: to the diagonal, or weighted over the row; or none.",
                Choice("a repair", REPAIRS),
                REPAIRS[0],
            ),
        ),
        {
            "matrix": "from, then the share that ends in each grade",
            "generator": "from, then the rate of moving to each grade, for one period",
            "counts": "from, then the number that ends in each grade, and the number withdrawn",
        },
        _transitions,
    ),
    Function(
        "XLR_SHIFT_MATRIX",
        "A transition matrix in a good or a bad year, or in each year of a scenario.",
        (
            table_argument("matrix", "From-grade in rows, and to-grade in columns from the best to default."),
            Argument(
                "z",
                "The state of the economy in standard deviations; positive is good. Or a table: scenario, year, z. Or "
                "the result of XLR_PROJECT, whose NPL ratios then move the matrix.",
                Range(or_number=True),
                required=True,
            ),
            Argument("rho", "The share of borrowers' risk that is common. z needs it.", Number(0, 0.99, fraction=True)),
        ),
        {"matrix": "from, then the share that ends in each grade; for a table, scenario and year come first"},
        _shift,
    ),
    Function(
        "XLR_ECL",
        "IFRS 9 provisions by stage and year, and the credit losses that they bring.",
        (
            table_argument(
                "stages",
                "A row for each portfolio: bank, stage1, stage2, stage3. Optional: lgd, maturity, provisions. Or, "
                "without matrices, a provision matrix: band, amount, rate.",
            ),
            table_argument(
                "matrices",
                "Yearly moves between the stages, as from XLR_SHIFT_MATRIX: from, then a column for each stage. "
                "Optional, in front: bank, scenario, year.",
                required=False,
            ),
            Argument("lgd", "The share of a defaulted loan that is lost, where stages gives none.", SHARE),
            Argument("maturity", "The years that loans have left to run, where stages gives none.", LIFE),
            Argument("rate", "The effective interest rate, by which losses are discounted.", SHARE, 0.0),
            Argument("amortising", "Whether loans are repaid in equal parts; otherwise at the end.", Flag(), False),
            table_argument("weights", 'scenario, probability. They add the scenario "Weighted".', required=False),
        ),
        {
            "banks": "bank, scenario, year (0 is today), loans and provisions in each stage, provisions, credit_losses",
            "system": "the same for all banks together",
        },
        _ecl,
    ),
    Function(
        "XLR_IRB",
        "Basel's risk weights under the internal ratings-based approach.",
        (
            table_argument(
                "exposures",
                "A row for each exposure: class (corporate, mortgage, revolving or other_retail), pd, lgd. Optional: "
                "id, exposure, maturity (years), sales (EUR million).",
            ),
            Argument("least_pd", "The floor under PDs.", Number(0.00001, 0.1, fraction=True), LEAST_PD),
            Argument("scalar", "A factor on all weights; Basel II has 1.06.", Number(0.5, 2), 1.0),
        ),
        {"exposures": "id, risk_weight (0.92 is 92%), rwa", "summary": "exposure, rwa, expected_loss"},
        _irb,
    ),
)
