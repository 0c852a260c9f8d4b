"""The sheets on the macro scenarios, after Table 1 and Figure 2 of Maino and Tintchev (2012)."""

from collections.abc import Sequence

import numpy as np

from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.macro import MacroStress
from xlrisk.models.panel import CONSTANT, METHODS, Term
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.public import Public, PublicText
from xlrisk.tables.periods import FREQUENCIES
from xlrisk.topics.banks import report as parts
from xlrisk.topics.macro.analysis.chain import MACRO_SCENARIOS, SATELLITES, MacroResults
from xlrisk.topics.macro.analysis.losses import TODAY, distributions, histogram
from xlrisk.topics.macro.analysis.satellites import Projection, Satellites, side_by_side
from xlrisk.topics.macro.inputs.satellites import Specification

# The label, the statistic, whether its p-value is meant, and the format
_STATISTICS = (
    ("Observations", "observations", False, Format.COUNT),
    ("Banks", "units", False, Format.COUNT),
    ("Instruments", "instruments", False, Format.COUNT),
    ("Hansen test, p-value", "hansen", True, Format.FINE_DECIMAL),
    ("Sargan test, p-value", "sargan", True, Format.FINE_DECIMAL),
    ("AR(1) test, p-value", "ar1", True, Format.FINE_DECIMAL),
    ("AR(2) test, p-value", "ar2", True, Format.FINE_DECIMAL),
    ("R²", "r_squared", False, Format.FINE_DECIMAL),
)


def _term_label(term: Term) -> str:
    if term.differences > 1 or term.period:
        return str(term)
    form = ", year on year" * term.growth + ", change" * term.differences
    return f"{term.variable}{form} (t{f'{-term.lag:+d}'.replace('-', '−') if term.lag else ''})"


def _coefficient_row(label: str, values: Sequence[float]) -> Row:
    is_small = 0 < np.nan_to_num(np.abs(values)).max() < 0.002
    return Row([label, *values], format=Format.SCIENTIFIC if is_small else None)


def _typed_table(specification: Specification, typed: Sequence[float]) -> Table:
    rows = [
        _coefficient_row(_term_label(term), [value]) for term, value in zip(specification.terms, typed, strict=True)
    ]
    note = "Not estimated: the coefficients were typed in."
    if specification.constant is None:
        note += " In place of a constant, each bank has its mean residual so far."
    else:
        rows.append(_coefficient_row(CONSTANT, [specification.constant]))
    columns = [Column("Term"), Column("Typed in", Format.FINE_DECIMAL)]
    return Table(columns, rows, f"Dependent variable: {specification.dependent}", [note])


def _estimated_table(results: MacroResults, models: Satellites, specification: Specification) -> Table:
    attempts = [models.attempt(specification, method) for method in METHODS]
    labels, rows = [*map(_term_label, specification.terms), CONSTANT], []
    for label, pairs in zip(labels, side_by_side(attempts, specification).values(), strict=True):
        coefficients, p_values = zip(*pairs, strict=True)
        rows += [_coefficient_row(label, coefficients), Row(["p-value", *p_values], "detail")]
    rows.append(Row(["Sample and tests"], "section"))
    for label, name, is_test, number_format in _STATISTICS:
        found = [each.estimate.statistics.get(name) if each.estimate else None for each in attempts]
        values = [None if each is None else each.p_value if is_test else each.value for each in found]
        rows.append(Row([label, *values], format=number_format))
    chosen = results.assumptions.satellite_method
    columns = [Column(name + " (used)" * (key == chosen), Format.FINE_DECIMAL) for key, name in METHODS.items()]
    notes = [
        PublicText(f"{name}: {remark}", f"{name}: the confidential report has a remark on this estimate.")
        for name, each in zip(METHODS.values(), attempts, strict=True)
        for remark in each.remarks
    ]
    banks = min((int(each.estimate.statistics["units"].value) for each in attempts if each.estimate), default=0)
    title = f"Dependent variable: {specification.dependent}"
    return Table([Column("Term"), *columns], rows, title, notes, Public(banks))


def satellites(results: MacroResults) -> Sheet:
    blocks = parts.not_run(results, [SATELLITES])
    if models := results.macro.satellites:
        for each in models.specifications:
            blocks.append(_typed_table(each, each.typed) if each.typed else _estimated_table(results, models, each))
        periods = models.history.panel.names.periods
        note = f"The panel runs from {periods[0]} to {periods[-1]}; a lag is a {FREQUENCIES[models.history.months]}."
        if not all(each.typed for each in models.specifications):
            note += (
                " GMM has one step, forward orthogonal deviations and collapsed instruments. All errors are robust "
                "within each bank. A p-value under 0.05 in the Hansen or AR(2) test casts doubt on the instruments; "
                "in the AR(1) test it is expected. Within and pooled estimates of the own lags are biased down and up."
            )
        blocks.append(Paragraph(PublicText(note), "note"))
    return Sheet(
        "Satellite models",
        "Macro determinants of credit risk",
        parts.scope(results),
        blocks,
        one_page=parts.is_short(blocks),
    )


def _mean(values: Floats, weights: Floats) -> float:
    return float(ratio(values @ weights, weights.sum()))


def _steps(results: MacroResults, stress: MacroStress) -> Table:
    start = stress.start.system()
    today: list[Value] = [TODAY, *[None] * 5, start.car[0], int((stress.start.shortfall > 0).sum())]
    rows = [Row(today, "total", parts.marks(parts.below_minimum(results, start), first=6))]
    for name, each in stress.scenarios.items():
        rows.append(Row([name], "heading"))
        credit = each.path.credit
        for year, position in enumerate(each.positions):
            values = [
                _mean(each.outlook.npl_increase[:, year], credit[:, 0]),
                _mean(each.outlook.credit_growth[:, year], credit[:, year]),
                _mean(stress.spreads[:, year], credit[:, year + 1]),
                each.expected_losses[:, year].sum(),
                each.path.losses[:, year].sum(),
                position.system().car[0],
                int((position.shortfall > 0).sum()),
            ]
            breach = parts.marks(parts.below_minimum(results, position.system()), first=6)
            rows.append(Row([f"Year {year + 1}", *values], marked=breach))
    columns = [
        Column("Scenario"),
        *(Column(header, Format.PERCENT) for header in ("Rise in NPL ratios", "Credit growth", "Spread")),
        *(Column(header, Format.AMOUNT, "Credit loss") for header in ("Expected", "Charged")),
        Column("CAR", Format.PERCENT),
        Column("Banks below minimum", Format.COUNT),
    ]
    notes = [
        "PDs rise as each bank's NPL ratio does since today; the rises are weighted by today's loans. Banks set the "
        "spread that covers expenses, the baseline's expected loss and the capital for its growth, so the baseline "
        f"leaves each bank's CAR unchanged; the system's moves only as banks grow at different rates. Any other "
        f"scenario charges each bank its {percent(stress.level)} VaR every year, "
        "so even a scenario as mild as the baseline costs capital.",
        parts.breach_note(results),
    ]
    return Table(columns, rows, "From scenario to capital", notes, parts.public(results))


def _npl_paths(results: MacroResults, projection: Projection) -> list[Block]:
    rows, npl = projection.rows(results.system.banks.names), projection.npl or ""
    means = [[projection.today(npl)[rows].mean(), *each[npl][rows].mean(axis=0)] for each in projection.paths.values()]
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
        "The system under the macro scenarios",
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
            "Economic capital (VaR less expected loss)": "economic_capital",
        }
        rows = [Row([label, *(getattr(each, name) for each in found)]) for label, name in measures.items()]
        rows.append(Row(["Capital today", stress.start.capital.mean()]))
        note = (
            "A year's credit losses on the average bank's loans, with today's PDs and in each scenario's last year. "
            "They include the losses on loans that are already provisioned."
        )
        edges, chances = histogram(stress)
        decimals = max(len(f"{edge:.6f}".rstrip("0").partition(".")[2]) for edge in edges)
        bands = Table(
            [Column("Loss up to"), *(Column(name, Format.PERCENT) for name in names)],
            [Row([f"{edge:,.{decimals}f}", *values]) for edge, *values in zip(edges, *chances, strict=True)],
            "Probability of each band of loss",
            public=parts.public(results),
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
        for name, each in stress.scenarios.items():
            credit, increase, losses = each.path.credit, each.outlook.npl_increase[:, -1], each.path.losses.sum(axis=1)
            growth = np.append(ratio(credit[:, -1], credit[:, 0]), ratio(credit[:, -1].sum(), credit[:, 0].sum())) - 1
            figures += [
                parts.figures(
                    Column("Rise in NPL ratio", Format.PERCENT, name),
                    np.append(increase, _mean(increase, credit[:, 0])),
                ),
                parts.figures(Column("Growth of credit", Format.PERCENT, name), growth),
                parts.figures(Column("Credit loss", Format.AMOUNT, name), np.append(losses, losses.sum())),
                *(
                    parts.car_figures(results, Column(f"CAR, year {year}", Format.PERCENT, name), position)
                    for year, position in enumerate(each.positions, start=1)
                ),
            ]
        note = f"{parts.breach_note(results)} The rise, the growth and the loss are over all years together."
        blocks.append(parts.by_bank(results, figures, [note]))
    scope = parts.scope(results, amounts=True)
    return Sheet("Macro by bank", "Macro scenarios by bank", scope, blocks, landscape=True, long=True)
