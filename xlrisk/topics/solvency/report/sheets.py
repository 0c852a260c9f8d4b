"""The sheets on profit and capital: the paths, the waterfall, the spread across banks, and each bank."""

from collections.abc import Callable

import numpy as np

from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import Floats
from xlrisk.models.solvency.accounts import DENOMINATOR, PROFIT
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Figure, Own, PublicText, Sum, joined
from xlrisk.topics.banks import report as parts
from xlrisk.topics.solvency.analysis.paths import ZERO_PROFIT, Solvency
from xlrisk.topics.solvency.analysis.results import PROJECTION, SolvencyResults
from xlrisk.topics.solvency.report.findings import BREACH, findings, standing, standing_columns, worst_scenario
from xlrisk.topics.solvency.report.flows import AFTER_TAX, BEFORE_TAX, flow_figures, step_figures

_LINES = {
    "pre_provision_profit": "Profit before provisions",
    "net_interest_income": "Net interest income",
    "other_income": "Other income",
    "operating_expenses": "Operating expenses",
    "credit_losses": Own("Credit losses"),
    "market_losses": "Market losses",
    "tax": Own("Tax"),
    "dividends": "Dividends",
    "oci": "Other comprehensive income",
    "other_capital": Own("Other changes in capital"),
    "other_tier1": "Additional Tier 1",
    "other_tier2": "Tier 2",
    DENOMINATOR: "Change in RWA or exposure",
}
_QUANTILES = {"Lowest": 0, "Lower quartile": 0.25, "Median": 0.5, "Upper quartile": 0.75, "Highest": 1}
_BALANCE_SHEETS = {
    "growing": Own("Balance sheets grow with credit, but never shrink or fall behind the baseline's."),
    "floored": Own("Balance sheets grow with credit, and never shrink."),
    "constant": Own("Balance sheets stay as they are today."),
    "dynamic": Own("Balance sheets grow and shrink with credit, so a bank may pass by lending less."),
}


def _labels(found: Solvency, scenario: str) -> list[str]:
    return [str(each) if each > 1900 else f"{found.unit.title()} {each}" for each in found.periods[scenario]]


def _basis(results: SolvencyResults, found: Solvency) -> str:
    given = results.assumptions
    policy = Own(
        "is {} of a profit{}, and dividends are {} of a net profit, so far as a bank stays above its buffer.",
        percent(given.tax_rate),
        Own(" or a loss") * given.tax_credit,
        percent(given.payout),
    )
    if found.unit == "period":
        return Own("The flows are as given, and start from capital as reported. Where they do not say, tax {}", policy)
    start = "The start is after any shortage of provisions."
    if found.has_income:
        start += " Losses on NPLs that a year's profit cannot bear are provisioned ahead, out of earlier years' profit."
    if not given.yield_to_npl:
        start += " Higher rates and spreads hurt borrowers only so far as the projected NPLs show it."
    return joined([start, _BALANCE_SHEETS[given.balance_sheet], Own("Tax"), policy])


def _paths(results: SolvencyResults, found: Solvency) -> list[Block]:
    rows = [standing(results, "Start", found.start, is_total=True)]
    for name, path in found.paths.items():
        rows.append(Row([name], "heading"))
        rows += [standing(results, *pair) for pair in zip(_labels(found, name), path.positions, strict=True)]
        rows.append(standing(results, "Worst point", path.lowest, is_total=True))
    notes = [
        Own(
            "Capital needed restores each bank's own minimums at that time, if none was added before. Worst point "
            "adds up the banks, each at its largest shortfall or else at its lowest CAR."
        ),
        joined([_basis(results, found), BREACH]),
    ]
    columns = [Column("Scenario"), *standing_columns(results, found.start)]
    longest = max(found.paths, key=lambda name: len(found.periods[name]))
    cars = [
        [parts.pooled_ratio(results, each) for each in (path.start, *path.positions)] for path in found.paths.values()
    ]
    drawn = Table(
        [Column(found.unit.title()), *(Column(name, Format.PERCENT) for name in found.paths)],
        [
            Row([label, *(each[at] if at < len(each) else None for each in cars)])
            for at, label in enumerate(["Start", *_labels(found, longest)])
        ],
        "The system's CAR",
        public=parts.public(results),
    )
    chart = Chart(Own("The system's capital adequacy ratio"), "CAR", "line", drawn, range(1, len(cars) + 1))
    return [Table(columns, rows, Own("The paths, and the capital needed"), notes, parts.public(results)), drawn, chart]


def _system(results: SolvencyResults, found: Solvency) -> list[Block]:
    return [*map(Paragraph, findings(results)), *_paths(results, found)]


def _profit(results: SolvencyResults, found: Solvency) -> list[Block]:
    columns, figures = [Column("Line")], list[dict[str, Figure]]()
    for name, path in found.paths.items():
        for at, label in enumerate(_labels(found, name)):
            flows = flow_figures(results, path, at)
            lines = {_LINES[line]: flows[line] for line in path.flows if line in PROFIT}
            lines |= {
                Own("Profit before tax"): flows[BEFORE_TAX],
                Own("Tax"): flows["tax"],
                "Net profit": flows[AFTER_TAX],
            }
            lines |= {_LINES[line]: flows[line] for line in path.flows if line not in PROFIT}
            if any(each.any() for each in found.unbooked.values()):
                loss = found.unbooked[name][:, at]
                lines["Memo: loss on bonds at cost, not booked"] = Figure(
                    loss.sum(), Sum(path.start.names, loss, "unbooked")
                )
            columns.append(Column(label, Format.AMOUNT, name))
            figures.append(lines)
    rows = [
        Row(
            [line, *(each[line] for each in figures)],
            "total" if line in ("Profit before tax", "Net profit") else "plain",
        )
        for line in figures[0]
    ]
    return [Table(columns, rows, "", [Own("Expenses, losses, tax and dividends are positive.")], parts.public(results))]


def _waterfall(results: SolvencyResults, found: Solvency) -> list[Block]:
    """Every bank and scenario over the same periods, so that the steps add up and the scenarios can be compared."""
    worst, blocks = worst_scenario(found), list[Block]()
    trough = int(np.argmin([each.system().ranking_car[0] for each in found.paths[worst].positions]))
    paths = {name: path for name, path in found.paths.items() if trough < len(path.positions)}
    columns, when = [Column("Cause"), *(Column(it, Format.FINE_PERCENT) for it in paths)], _labels(found, worst)[trough]
    for name, label in parts.RATIOS.items():
        if name in found.start.ratios:
            causes = [step_figures(results, path, name, trough) for path in paths.values()]
            rows = [Row([_LINES[line], *(each[line] for each in causes)]) for line in causes[0]]
            start = Row(["Start", *[parts.pooled_ratio(results, found.start, name)] * len(causes)], "total")
            ends = (parts.pooled_ratio(results, path.positions[trough], name) for path in paths.values())
            end = Row(["End", *ends], "total")
            blocks.append(table := Table(columns, [start, *rows, end], label, [], parts.public(results)))
            if name == "car":
                title, drawn = "The system's CAR in the worst scenario, step by step", [1 + list(paths).index(worst)]
                blocks.append(Chart(title, "CAR; the steps are in percentage points", "waterfall", table, drawn))
    note = (
        f"All banks' flows are added up from the start to the end of {when}, when the system's CAR is lowest in the "
        f'worst scenario, "{worst}". They are shares of the starting RWA or exposure. Figures at each bank\'s own '
        "worst point may differ from these." + " Scenarios that end earlier are left out." * (paths != found.paths)
    )
    return [Paragraph(PublicText(note), "note"), *blocks]


def _spread(results: SolvencyResults, found: Solvency) -> list[Block]:
    def row(label: str, cars: Floats) -> Row:
        known = cars[~np.isnan(cars)]
        return Row([label, *(np.quantile(known, list(_QUANTILES.values())) if known.size else ())])

    rows = [row("Start", found.start.car)]
    for name, path in found.paths.items():
        rows.append(Row([name], "heading"))
        rows += [row(label, each.car) for label, each in zip(_labels(found, name), path.positions, strict=True)]
        rows.append(row("Worst point", path.lowest.car))
    columns = [Column("Scenario"), *(Column(name, Format.PERCENT) for name in _QUANTILES)]
    blocks: list[Block] = [Table(columns, rows, "The spread of the banks' CARs")]
    if results.groups:
        named = [("Start", found.start), *((name, path.lowest) for name, path in found.paths.items())]
        rows = [
            Row(
                [label, *(parts.pooled_ratio(results, position, "car", each) for each in results.groups.values())],
                marked=parts.marks(position.grouped(results.groups).needs()["car"] > 0),
            )
            for label, position in named
        ]
        columns = [Column("Scenario"), *(Column(name, Format.PERCENT, peers=name) for name in results.groups)]
        blocks.append(Table(columns, rows, "Peer groups' CAR at the worst point", [BREACH], parts.public(results)))
    return blocks


def _by_bank(results: SolvencyResults, found: Solvency) -> list[Block]:
    """A table for each ratio."""
    blocks: list[Block] = []
    for name in found.start.ratios:
        moments = [(Column("Start", Format.PERCENT), found.start)]
        for scenario, path in found.paths.items():
            labels = [Column(label, Format.PERCENT, scenario) for label in _labels(found, scenario)]
            moments += zip(labels, path.positions, strict=True)
        levels = [(each, each.system()) for _, each in moments]
        hurdle = np.concatenate([each.minimums()[name] for each in levels[0]])
        figures = [parts.figures(Column("Minimum", Format.PERCENT), hurdle)] + [
            parts.figures(
                column,
                np.concatenate([each.ratios[name] for each in pair]),
                np.concatenate([each.needs()[name] > 0 for each in pair]),
            )
            for (column, _), pair in zip(moments, levels, strict=True)
        ]
        table = parts.by_bank(results, figures, [BREACH])
        blocks.append(Table(table.columns, table.rows, parts.RATIOS[name], table.notes))
    needs = [
        parts.figures(Column(label, Format.AMOUNT, scenario), np.append(each.shortfall, each.shortfall.sum()))
        for scenario, path in found.paths.items()
        for label, each in zip([*_labels(found, scenario), "Worst point"], [*path.positions, path.lowest], strict=True)
    ]
    table = parts.by_bank(results, needs, [])
    return [*blocks, Table(table.columns, table.rows, Own("Capital needed"))]


def _sheet(
    results: SolvencyResults,
    name: str,
    title: str,
    make: Callable[[SolvencyResults, Solvency], list[Block]],
    wide: bool = False,
) -> Sheet:
    blocks = parts.not_run(results, [PROJECTION])
    if found := results.solvency:
        blocks += make(results, found)
        if not found.has_income and make is not _system:
            blocks.insert(0, Paragraph(PublicText(ZERO_PROFIT), "alert"))
    return Sheet(
        name, title, parts.scope(results, amounts=True), blocks, landscape=wide, one_page=parts.is_short(blocks)
    )


def system_sheets(results: SolvencyResults) -> list[Sheet]:
    return [
        _sheet(results, "Solvency", Own("Profit and capital under the scenarios"), _system),
        _sheet(results, "Solvency profit", "The system's profit and its uses", _profit, wide=True),
        _sheet(results, "Solvency waterfall", Own("What moves the system's capital ratios"), _waterfall),
        _sheet(results, "Solvency spread", Own("Capital across banks"), _spread),
    ]


def by_bank(results: SolvencyResults) -> Sheet:
    return _sheet(results, "Solvency by bank", "Each bank's path, against its own minimums", _by_bank, wide=True)
