"""The summary: the findings in a few sentences, the most severe tests, and what was left out."""

from collections.abc import Sequence

import numpy as np

from xlrisk.errors import listing
from xlrisk.exercises import caveats
from xlrisk.exercises.wording import amount, counted, percent
from xlrisk.models.arrays import Flags
from xlrisk.models.panel.gmm import SIGNIFICANCE
from xlrisk.models.sensitivity import Position
from xlrisk.models.sensitivity.reverse import REACHED
from xlrisk.report.content import Block, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.outline import Front
from xlrisk.report.public import Figure, Own, PublicText, Sum, joined, private
from xlrisk.topics.banks import report as parts
from xlrisk.topics.banks.analysis.results import Outcome
from xlrisk.topics.banks.inputs.interbank import ESTIMATED
from xlrisk.topics.macro.analysis.chain import MACRO_SCENARIOS
from xlrisk.topics.macro.report import findings as macro
from xlrisk.topics.sensitivity.report import run_figures
from xlrisk.topics.solvency.report import findings as solvency
from xlrisk.topics.stress_test.analysis.results import Results

_MOST_SEVERE = 5
_IN_BUFFER = "short of the buffer alone, which is not counted as a shortfall"


def _banks(results: Results, chosen: Flags) -> str:
    """'2 banks (7.5% of assets)'"""
    if not chosen.any():
        return "no bank"
    share = parts.asset_share(results, chosen)
    return counted(int(chosen.sum()), "bank") + ("" if share is None else private(f" ({share:.1%} of assets)"))


def _public(wording: str, *quoted: str, on: Sequence[Figure] = ()) -> PublicText:
    return PublicText(Own(wording, *quoted), on=on)


def _banks_are(results: Results, chosen: Flags) -> str:
    return _banks(results, chosen) + (" are" if chosen.sum() > 1 else " is")


def _car(results: Results, system: Position) -> str:
    """With as many decimals as it takes to show a breach."""
    if np.isnan(system.car[0]):
        return "an undefined level (losses exceed risk-weighted assets)"
    car, minimum = float(system.car[0]), system.hurdle("minimum")[0]
    is_breach = system.needs()["car"][0] > 0
    decimals = next((count for count in range(1, 6) if not is_breach or round(car, count + 2) < minimum), 6)
    return f"{car:.{decimals}%}"


def _by_severity(results: Results) -> list[Outcome]:
    return sorted(results.tests, key=lambda outcome: outcome.position.system().ranking_car[0])


def _below_at_start(results: Results, opening: str = "") -> str:
    below = _banks_are(results, results.adjusted.position.shortfall > 0)
    return _public("{}Before any shock, {} below {}.", opening, below, parts.the_minimum(results))


def _start_findings(results: Results) -> list[str]:
    """Where the banks stand before any shock."""
    if not results.system.has_capital:
        return [_public("No capital adequacy ratio can be given, so the solvency tests were not run.")]
    start, given = results.adjusted.position, results.reported.position
    correction: str = Own(", and provisions meet the requirement")
    if results.adjusted is results.reported:
        correction = Own(", with no data to correct it for under-provisioning")
    elif start.capital_loss.any():
        correction = PublicText(
            f", and {_car(results, start.system())} after correcting for under-provisioning",
            on=[parts.pooled_ratio(results, start)],
        )
    basis = Own("as estimated ({})", joined(results.stand_ins, "; ")) if results.stand_ins else "as reported"
    level = _public(
        "The system's capital adequacy ratio (CAR) is {} {}{}. ",
        *(_car(results, given.system()), basis, correction),
        on=[parts.pooled_ratio(results, given)],
    )
    found: list[str] = [_below_at_start(results, level)]
    if given.cet1 is not None or given.leverage_exposure is not None:
        others = {name: parts.pooled_ratio(results, given, name) for name in list(given.terms)[1:]}
        said = listing(f"{parts.in_a_sentence(name)} is {value:.1%}" for name, value in others.items())
        found.append(_public("Before any correction, the system's {}.", said, on=list(others.values())))
    if start.buffer_shortfall is not None:
        found.append(_public("Before any shock, {} {}.", _banks_are(results, start.is_in_buffer), _IN_BUFFER))
    return found


def _equity_findings(results: Results) -> list[str]:
    """Only where there is no CAR, or where equity is given apart from capital."""
    equity = results.equity
    if equity is None or (results.system.has_capital and not equity.title.startswith("Equity")):
        return []
    terms = (Sum(results.system.names, each) for each in (equity.amounts, equity.assets))
    share, what = Figure(equity.amounts.sum() / equity.assets.sum(), *terms), Own(equity.title.lower())
    return [_public("The system's ratio of {} is {}. It is not weighted by risk.", what, f"{share:.1%}", on=[share])]


def _capital_findings(results: Results) -> list[str]:
    if not results.tests:
        return []
    given, worst = results.assumptions, _by_severity(results)[0]
    stressed, in_buffer = worst.position.system(), worst.position.is_in_buffer
    need = parts.capital_needed(results, worst.position)[0]
    method = " at the VaR every year (see below)" * (worst.heading == MACRO_SCENARIOS)
    in_gdp = "".join(f", or {share:.2%} of GDP" for share in parts.of_gdp(results, need))
    failed = sum(bool(parts.below_minimum(results, test.position.system())[0]) for test in results.tests)
    ever_below = np.any([test.position.shortfall > 0 for test in results.tests], axis=0)
    fall = PublicText(
        f"takes the system's CAR to {_car(results, stressed)} and ", on=[parts.pooled_ratio(results, worst.position)]
    )
    cost = f" Restoring every bank to the minimum would take {amount(need, given.unit)}{in_gdp}." * bool(need)
    return [
        _public(
            "The system as a whole meets the minimum in {} solvency tests; {} below it in {}.",
            f"{len(results.tests) - failed} of {len(results.tests)}",
            _banks_are(results, ever_below),
            "at least one" if ever_below.any() else "any",
        ),
        _public(
            'The most severe test, "{}"{}, {}leaves {} below the minimum.{}',
            *(worst.label, method, fall, _banks(results, worst.position.shortfall > 0), PublicText(cost, on=[need])),
        ),
        *[_public("After that test, {} {}.", _banks_are(results, in_buffer), _IN_BUFFER)] * bool(in_buffer.any()),
    ]


def _macro_findings(results: Results) -> list[str]:
    found = [] if results.headline else solvency.findings(results)
    found += macro.findings(results, lambda system: _car(results, system))
    if spillovers := results.macro.costress:
        first = spillovers.ranking[0]
        calm, distressed = (spillovers.fits[first].scenario(False, shocked) for shocked in (False, True))
        if distressed > calm:
            found.append(
                f"Distress at {first} goes with the largest rise in the other banks' NPL ratios under stress "
                f"(CoStress), from {calm:.2%} to {distressed:.2%}"
                + ("." if results.macro.p_values[first] < SIGNIFICANCE else ", which is not statistically significant.")
            )
    return found


def _run_findings(results: Results) -> list[str]:
    if not (run := results.run):
        return []
    given = results.assumptions
    need = run_figures.assistance(run, len(run.deposits) - 1, np.ones(len(run.names), dtype=bool))
    return [
        _public(
            "A run on {} of deposits over {} would leave {} in need of liquidity assistance{}.",
            *(percent(given.run_outflow), counted(given.run_days, "day"), _banks(results, run.shortfall[-1] > 0)),
            PublicText(f", {amount(need, given.unit)} in all" * bool(need), on=[need]),
        )
    ]


def findings(results: Results) -> list[str]:
    found = [*_start_findings(results), *_equity_findings(results)]
    found += _capital_findings(results)
    points = results.reverse.get(("npl", ""))
    if points and points.status[-1] == REACHED:
        rise = f"{points.size[-1]:,.0%}" if points.size[-1] <= 100 else "over 10,000%"
        found.append(
            _public(
                "Non-performing loans (NPLs) would have to rise by {} to bring the system down to the minimum.",
                rise,
                on=[parts.pooled_ratio(results, results.adjusted.position)],  # the test of NPLs leads back to it
            )
        )
    if contagion := results.contagion:
        first, later = (_banks(results, contagion.failure_round == 0), _banks(results, contagion.failure_round > 0))
        if (contagion.failure_round != 0).any():
            found.append(_public("After the default of {} on interbank debts, {} would also fail.", first, later))
        found += [PublicText(ESTIMATED)] * results.system.claims.is_estimated
    found += _macro_findings(results)
    found += _run_findings(results)
    return [*(solvency.findings(results) if results.headline else ()), *found]


def front(results: Results, left_out: Sequence[str]) -> Front:
    """`left_out` is the finding on the banks that are, if any."""
    projected, tested = solvency.findings(results) if results.headline else [], _capital_findings(results)[:2]
    start = [*_start_findings(results)[:1], *_equity_findings(results)]
    verdict = [*projected, *(tested[::-1] if projected else tested), *_run_findings(results)]
    stand_ins = Own("These are not the regulatory ratios: {}.", joined(results.stand_ins, "; "))
    doubts = [*[stand_ins] * bool(results.stand_ins), *results.macro.doubts]
    doubts += [ESTIMATED] * bool(results.contagion and results.system.claims.is_estimated)
    is_short = bool(tested) and (results.adjusted.position.shortfall > 0).any()  # the verdict may lack room to say so
    cautions = [*left_out, *([_below_at_start(results)] if is_short else ()), *map(PublicText, doubts)]
    return Front([*verdict, *start] if tested else [*start, *verdict], cautions)


def _key_figures(results: Results) -> Table:
    has_assets = results.system.total_assets is not None
    columns = [Column("Test"), Column("System CAR", Format.PERCENT)]
    columns += [
        Column("Banks below minimum", Format.COUNT),
        *[Column("Their share of assets", Format.PERCENT, private=True)] * has_assets,
    ]
    columns += [
        Column(Own("Capital needed"), Format.AMOUNT),
        *[Column("In % of GDP", Format.FINE_PERCENT)] * len(parts.of_gdp(results, 0)),
    ]
    rows = []
    for outcome in [*results.before_shocks, *_by_severity(results)[:_MOST_SEVERE]]:
        system, below = outcome.position.system(), outcome.position.shortfall > 0
        values = [
            parts.pooled_ratio(results, outcome.position),
            int(below.sum()),
            *[parts.asset_share(results, below)] * has_assets,
        ]
        rows.append(
            Row(
                [outcome.label, *values, *parts.capital_needed(results, outcome.position)],
                "plain" if outcome.section else "total",
                parts.marks(parts.below_minimum(results, system)),
            )
        )
    return Table(
        columns,
        rows,
        "The starting point and the most severe tests",
        [parts.breach_note(results)],
        parts.public(results),
    )


def sheet(results: Results, title: str, found: Sequence[str], warnings: Sequence[str]) -> Sheet:
    blocks: list[Block] = [Paragraph(finding) for finding in found]
    blocks += caveats.pointers(results.not_run, warnings, "Notes")
    blocks += solvency.overview(results)
    if results.system.has_capital:
        table, heading = _key_figures(results), Own("The system's capital adequacy ratio against the minimum")
        blocks += [table, parts.car_chart(results, heading, table, [1])]
    return Sheet("Summary", title, parts.scope(results, amounts=True), blocks, one_page=True)
