"""What the summary says of profit and capital, and the figure for the heat map."""

from collections.abc import Iterator

import numpy as np

from xlrisk.errors import listing
from xlrisk.exercises.wording import amount, counted
from xlrisk.models.arrays import ratio
from xlrisk.models.sensitivity import Position
from xlrisk.models.solvency.accounts import DENOMINATOR
from xlrisk.report.content import Block, Column, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.measures import Measure, Question, by_name
from xlrisk.report.public import Own, PublicText, joined
from xlrisk.topics.banks import report as parts
from xlrisk.topics.solvency.analysis.paths import Solvency
from xlrisk.topics.solvency.analysis.results import SolvencyResults

BREACH = "Bold on red: the ratio is below its minimum."


def _car(position: Position) -> str:
    car = position.system().car[0]
    return "an undefined level" if np.isnan(car) else f"{car:.1%}"


def worst_scenario(found: Solvency) -> str:
    def severity(name: str) -> tuple[float, float]:
        system = found.paths[name].lowest.system()
        return -system.shortfall[0], system.ranking_car[0]

    return min(found.paths, key=severity)


def _growth(results: SolvencyResults, found: Solvency, scenario: str) -> Iterator[str]:
    """With no profit to pay for it, growth alone lowers the ratios, also in the baseline."""
    cost = -100 * found.paths[scenario].waterfall("car")[DENOMINATOR][-1]
    if not found.has_income and cost >= 0.05:
        yield PublicText(
            f'Growth in risk-weighted assets, and not losses, makes up {cost:.1f} points of the fall in "{scenario}".',
            on=[parts.pooled_ratio(results, each) for each in (found.start, found.paths[scenario].lowest)],
            otherwise="Part of the fall is due to growth in risk-weighted assets, and not to losses.",
        )


def findings(results: SolvencyResults) -> list[str]:
    """One paragraph, so that the doubts stay next to the figures."""
    if (found := results.solvency) is None:
        return []
    length = counted(max(map(len, found.periods.values())), found.unit)
    lows = listing((f'{_car(each.lowest)} in "{name}"' for name, each in found.paths.items()), most=12)
    name = worst_scenario(found)
    worst = found.paths[name].lowest
    below, buffered = int((worst.shortfall > 0).sum()), int(worst.is_in_buffer.sum())
    basis = Own("with profit, tax and dividends" if found.has_income else "on zero profit")
    how = Own("Projected over {}, {}, ", length, basis)
    ends = [parts.pooled_ratio(results, each.lowest) for each in found.paths.values()]
    start = PublicText(f"from {_car(found.start)} ", on=[parts.pooled_ratio(results, found.start)])
    text: str = how + PublicText(
        Own("the system's capital adequacy ratio (CAR) goes {}to {}, with each bank at its worst point. ", start, lows),
        on=ends,
        otherwise="each bank is judged at its worst point. ",
    )
    if below:
        text += f'In "{name}", {counted(below, "bank")} {"fall" if below > 1 else "falls"} below a minimum'
    else:
        text += "No bank falls below a minimum" + f' in any, and in "{name}" {buffered:,} into the buffer' * bool(
            buffered
        )
    text += f", and {buffered:,} more into the buffer" * bool(below and buffered) + "."
    need = parts.capital_needed(results, worst)[0]
    cost = PublicText(f" Restoring the minimums would take {amount(need, results.assumptions.unit)}.", on=[need])
    stand_ins = Own("These are not the regulatory ratios: {}.", joined(results.stand_ins, "; "))
    doubts = [*found.doubts, *_growth(results, found, name), *[stand_ins] * bool(results.stand_ins)]
    return [PublicText(joined([text + cost * bool(below), *doubts]))]


def standing_columns(results: SolvencyResults, start: Position) -> list[Column]:
    columns = [Column(parts.RATIOS[name], Format.PERCENT) for name in start.ratios]
    columns += [Column("Banks below minimum", Format.COUNT)]
    columns += [Column("Banks in the buffer", Format.COUNT)] * (start.buffer_shortfall is not None)
    columns += [Column(Own("Capital needed"), Format.AMOUNT)]
    return columns + [Column("In % of GDP", Format.FINE_PERCENT)] * len(parts.of_gdp(results, 0))


def standing(results: SolvencyResults, label: str, position: Position, is_total: bool = False) -> Row:
    """For a table with `standing_columns` after its first."""
    system, below = position.system(), int((position.shortfall > 0).sum())
    counts = [below, *[int(position.is_in_buffer.sum())] * (position.buffer_shortfall is not None)]
    ratios = [parts.pooled_ratio(results, position, name) for name in position.terms]
    return Row(
        [label, *ratios, *counts, *parts.capital_needed(results, position)],
        "total" if is_total else "plain",
        parts.marks(each[0] > 0 for each in system.needs().values()),
    )


def overview(results: SolvencyResults) -> list[Block]:
    """For the summary, where the projection is the headline."""
    if (found := results.headline) is None:
        return []
    rows = [standing(results, "Start", found.start, is_total=True)]
    rows += [standing(results, name, each.lowest) for name, each in found.paths.items()]
    columns = [Column("Scenario"), *standing_columns(results, found.start)]
    return [Table(columns, rows, Own("Profit and capital, at each bank's worst point"), [], parts.public(results))]


def measures(results: SolvencyResults) -> Iterator[Measure]:
    if found := results.headline:
        every = [each for path in found.paths.values() for each in path.positions]
        room = np.min([np.nan_to_num(ratio(each.headroom(), each.rwa), nan=-np.inf) for each in every], axis=0)
        meaning = "Capital above the bank's nearest minimum, over its RWA, at its lowest in any projected scenario."
        values = by_name(found.start.names, room)
        yield Measure("Projected headroom", Question.VULNERABILITY, meaning, Format.PERCENT, values, low_is_bad=True)
