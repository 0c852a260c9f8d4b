"""The sheets on the macro scenarios, after Figure 2 of Maino and Tintchev (2012)."""

from functools import partial

import numpy as np

from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.macro import MacroStress, Outlook
from xlrisk.report.content import Block, Chart, Column, Row, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.public import Figure, Own, Sum
from xlrisk.topics.banks import report as parts
from xlrisk.topics.macro.analysis.chain import MACRO_SCENARIOS, MacroResults
from xlrisk.topics.macro.analysis.losses import TODAY, distributions, histogram
from xlrisk.topics.macro.analysis.satellites import Projection


def _mean(values: Floats, weights: Floats) -> float:
    return float(ratio(values @ weights, weights.sum()))


def _loans(results: MacroResults, outlook: Outlook) -> Floats:
    """By bank, today and at each year's end, with those that are written off."""
    return np.column_stack([results.system.banks.loans.sum(axis=1), 1 + outlook.credit_growth]).cumprod(axis=1)


def _steps(results: MacroResults, stress: MacroStress) -> Table:
    start, banks = stress.start.system(), stress.start.names

    def mean(values: Floats, weights: Floats) -> Figure:
        return Figure(_mean(values, weights), Sum(banks, values * weights), Sum(banks, weights))

    def loss(values: Floats) -> Figure:
        return Figure(values.sum(), Sum(banks, values, "credit losses"))

    car = partial(parts.pooled_ratio, results)
    today: list[Value] = [TODAY, *[None] * 5, car(stress.start), int((stress.start.shortfall > 0).sum())]
    rows = [Row(today, "total", parts.marks(parts.below_minimum(results, start), first=6))]
    for name, each in stress.scenarios.items():
        rows.append(Row([name], "heading"))
        credit = _loans(results, each.outlook)
        for year, position in enumerate(each.positions):
            values = [
                mean(each.outlook.npl_increase[:, year], credit[:, 0]),
                mean(each.outlook.credit_growth[:, year], credit[:, year]),
                mean(stress.spreads[:, year], each.path.credit[:, year + 1]),
                loss(each.expected_losses[:, year]),
                loss(each.path.losses[:, year]),
                car(position),
                int((position.shortfall > 0).sum()),
                car(stress.baseline_at_var[year]),
                car(each.at_expected_loss[year]),
            ]
            breach = parts.marks(parts.below_minimum(results, position.system()), first=6)
            rows.append(Row([f"Year {year + 1}", *values], marked=breach))
    columns = [
        Column("Scenario"),
        *(Column(header, Format.PERCENT) for header in ("Rise in NPL ratios", Own("Credit growth"), "Spread")),
        *(Column(header, Format.AMOUNT, Own("Credit loss")) for header in ("Expected", "Charged")),
        Column("CAR", Format.PERCENT),
        Column("Banks below minimum", Format.COUNT),
        *(Column(header, Format.PERCENT, "CAR to compare") for header in ("Baseline at VaR", "At expected loss")),
    ]
    notes = [
        Own(
            "PDs rise as each bank's NPL ratio does since today; the rises are weighted by today's loans. Banks "
            "set the spread that covers expenses, the baseline's expected loss and the capital for its growth, so "
            "the baseline leaves each bank's CAR unchanged; the system's moves only as banks grow at different "
            "rates. Any other scenario charges each bank its {} VaR every year, so even a copy of the baseline "
            "would end at the CAR under Baseline at VaR. The VaR is larger the fewer loans a bank has; At "
            "expected loss is the limit of very many. Loans that are provisioned in full are written off first.",
            percent(stress.level),
        ),
        parts.breach_note(results),
    ]
    return Table(columns, rows, Own("From scenario to capital"), notes, parts.public(results))


def _npl_paths(results: MacroResults, projection: Projection) -> list[Block]:
    rows, npl = projection.rows(results.system.banks.names), projection.npl or ""
    paths = ([projection.today(npl)[rows], *each[npl][rows].T] for each in projection.paths.values())
    means = [[Figure(ratios.mean(), Sum(results.system.banks.names, ratios)) for ratios in path] for path in paths]
    dates = [projection.history.panel.periods[-1], *projection.scenarios.periods]
    table = Table(
        [Column("Date"), *(Column(name, Format.PERCENT) for name in projection.paths)],
        [Row(values) for values in zip(dates, *means, strict=True)],
        "Projected NPL ratio, mean of the banks",
        public=parts.public(results),
    )
    return [table, Chart("The banks' mean NPL ratio", "NPLs / loans", "line", table, range(1, len(means) + 1))]


def system(results: MacroResults) -> Sheet:
    blocks, chain = parts.not_run(results, [MACRO_SCENARIOS]), results.macro
    if chain.stress and chain.projection:
        blocks += [_steps(results, chain.stress), *_npl_paths(results, chain.projection)]
    return Sheet(
        "Macro results",
        "The macro scenarios, by the method of Maino and Tintchev (2012)",
        parts.scope(results, amounts=True),
        blocks,
        one_page=parts.is_short(blocks),
    )


def loss_distribution(results: MacroResults) -> Sheet:
    blocks = parts.not_run(results, [MACRO_SCENARIOS])
    if stress := results.macro.stress:
        names, found = zip(*distributions(stress), strict=True)
        level = percent(stress.level)
        measures = {
            "Expected loss": "expected_loss",
            f"VaR at {level}": "var",
            "Expected shortfall": "es",
            Own("Economic capital (VaR less expected loss)"): "economic_capital",
        }
        rows = [Row([label, *(getattr(each, name) for each in found)]) for label, name in measures.items()]
        rows.append(
            Row([Own("Capital today"), parts.pooled_ratio(results, stress.start).as_value(stress.start.capital.mean())])
        )
        note = Own(
            "A year's credit losses on the average bank's loans, with today's PDs and in each scenario's last year. "
            "They include the losses on loans that are already provisioned."
        )
        edges, chances = histogram(stress)
        decimals = max(len(f"{edge:.6f}".rstrip("0").partition(".")[2]) for edge in edges)
        bands = Table(
            [Column("Loss up to"), *(Column(name, Format.PERCENT) for name in names)],
            [Row([f"{edge:,.{decimals}f}", *values]) for edge, *values in zip(edges, *chances, strict=True)],
            "Probability of each band of loss",
            public=parts.public(results, [Sum(stress.start.names, results.system.banks.loans.sum(axis=1))]),
        )
        blocks += [
            Table(
                [Column("Measure"), *(Column(name, Format.AMOUNT) for name in names)], rows, "", [note], bands.public
            ),
            bands,
            Chart("Loss distribution, by size of loss", "Probability", "line", bands, range(1, len(names) + 1)),
        ]
    title = "The average bank's losses, before and after the shock"
    return Sheet("Loss distribution", title, parts.scope(results, amounts=True), blocks, one_page=True)


def by_bank(results: MacroResults) -> Sheet:
    blocks = parts.not_run(results, [MACRO_SCENARIOS])
    if stress := results.macro.stress:
        figures = [parts.car_figures(results, Column("CAR today", Format.PERCENT), stress.start)]
        figures.append(
            parts.car_figures(results, Column("Baseline at VaR", Format.PERCENT), stress.baseline_at_var[-1])
        )
        for name, each in stress.scenarios.items():
            credit, increase = _loans(results, each.outlook), each.outlook.npl_increase[:, -1]
            losses = each.path.losses.sum(axis=1)
            growth = np.append(ratio(credit[:, -1], credit[:, 0]), ratio(credit[:, -1].sum(), credit[:, 0].sum())) - 1
            figures += [
                parts.figures(
                    Column("Rise in NPL ratio", Format.PERCENT, name),
                    np.append(increase, _mean(increase, credit[:, 0])),
                ),
                parts.figures(Column("Growth of credit", Format.PERCENT, name), growth),
                parts.figures(Column(Own("Credit loss"), Format.AMOUNT, name), np.append(losses, losses.sum())),
                *(
                    parts.car_figures(results, Column(f"CAR, year {year}", Format.PERCENT, name), position)
                    for year, position in enumerate(each.positions, start=1)
                ),
            ]
        note = f"{parts.breach_note(results)} The rise, the growth and the loss are over all years together."
        note += " Baseline at VaR is the CAR in the last year of a copy of the baseline."
        blocks.append(parts.by_bank(results, figures, [note]))
    scope = parts.scope(results, amounts=True)
    return Sheet("Macro by bank", "Macro scenarios by bank", scope, blocks, landscape=True, long=True)
