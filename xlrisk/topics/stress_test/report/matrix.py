"""The stress test's rows of the Stress Testing Matrix."""

from collections.abc import Iterator

from xlrisk.errors import listing
from xlrisk.exercises.wording import counted, percent
from xlrisk.report.matrix import Matrix
from xlrisk.report.public import Own, PublicText, joined
from xlrisk.topics.banks import report as parts
from xlrisk.topics.banks.analysis.results import SENSITIVITY
from xlrisk.topics.banks.inputs.interbank import ESTIMATED
from xlrisk.topics.solvency.analysis.paths import ZERO_PROFIT
from xlrisk.topics.stress_test.analysis.results import Results

_HURDLES = {
    "car": "A capital adequacy ratio (CAR)",
    "tier1_ratio": "A tier 1 ratio",
    "cet1_ratio": "A CET1 ratio",
    "leverage_ratio": "A leverage ratio",
}


def _institutions(results: Results, left_out: int) -> Iterator[str]:
    banks = counted(len(results.system.names), "bank")
    yield PublicText(f"{banks}." + f" {left_out:,} more left out for faulty data." * bool(left_out))
    if results.groups:
        sizes = [f"{name} ({int(members.sum()):,})" for name, members in results.groups.items()]
        yield f"Peer groups: {listing(sizes, len(sizes))}. {results.group_note}".strip()


def _data(results: Results) -> Iterator[str]:
    as_of = results.assumptions.as_of
    yield PublicText(Own("Each bank's balance sheet and capital") + f", as of {as_of}" * bool(as_of) + ".")
    if results.stand_ins:
        yield PublicText(Own("The capital ratios are not the regulatory ones: {}.", joined(results.stand_ins, "; ")))
    if results.contagion and results.system.claims.is_estimated:
        yield PublicText(ESTIMATED)


def _scenarios(results: Results) -> Iterator[str]:
    given = results.assumptions
    for note in dict.fromkeys((test.heading, test.note) for test in results.tests):
        labels = joined((test.label for test in results.tests if (test.heading, test.note) == note), "; ")
        start = (note[0] + ": ") * bool(note[0]) + labels
        yield PublicText(joined(filter(None, [start + ".", note[1]])))
    if results.run:
        yield PublicText(
            f"Liquidity: {percent(given.run_outflow)} of deposits leave over {counted(given.run_days, 'day')}, and "
            f"banks can use {percent(given.run_available)} of their liquid assets."
        )


def _methods(results: Results) -> Iterator[str]:
    is_adjusted = results.system.has_capital and results.adjusted is not results.reported
    deduction = Own(" Any shortage of provisions is deducted first.") * is_adjusted
    yield Own("Top-down tests of each bank, after Maino and Tintchev (2012).{}", deduction)
    if any(test.section == SENSITIVITY for test in results.tests):
        yield "Single shocks strike today's balance sheets at once, with no profits, taxes or management actions."
    if results.contagion:
        yield f"Interbank defaults spread in rounds, and creditors lose {percent(results.assumptions.interbank_lgd)}."
    if results.headline:
        yield Own(
            "Profit and capital are projected after tax and dividends, and each bank is judged at its worst point."
        )
    if stress := results.macro.stress:
        which = "For comparison, macro scenarios also" if results.headline else "Macro scenarios"
        yield Own(
            "{} run for {}, through satellite models of credit risk, with interest income and credit growth, but "
            "with no taxes, dividends or new capital.",
            which,
            counted(stress.spreads.shape[1], "year"),
        )
    if results.solvency and not results.headline:
        yield Own("Capital is also projected over the scenarios. {}", ZERO_PROFIT)
    if results.macro.costress:
        yield "CoStress measures, by quantile regression, how one bank's distress goes with the others' NPL ratios."
    if results.reverse:
        yield "Reverse tests find the size of each shock that takes a bank to the minimum."


def _hurdle(what: str, span: str, base: str = "") -> str:
    text = Own(what) + f" of {span}{base}."
    return PublicText(text, Own(what) + f" {span.instead}." if isinstance(span, PublicText) else text)


def _capital_hurdles(results: Results) -> Iterator[str]:
    """The banks' own, where they have any."""
    position = results.reported.position
    for name, levels in position.minimums().items():
        if span := parts.span(levels):
            yield _hurdle(_HURDLES[name], span, " of risk-weighted assets" * (name == "car"))
    if position.buffer_shortfall is not None and (span := parts.span(position.hurdle("buffer"))):
        yield _hurdle("Above the minimum, a buffer", span)


def _hurdles(results: Results) -> Iterator[str]:
    if results.system.has_capital:
        yield from _capital_hurdles(results)
    if results.run:
        yield PublicText("In the deposit run, usable liquid assets must cover the withdrawals.")


def matrix(results: Results, left_out: int) -> Matrix:
    return Matrix(
        list(_institutions(results, left_out)),
        list(_data(results)),
        list(_scenarios(results)),
        list(map(PublicText, _methods(results))),
        list(_hurdles(results)),
    )
