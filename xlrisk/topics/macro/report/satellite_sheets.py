"""The sheets on the satellite models: Table 1 of Maino and Tintchev (2012), and their record out of sample."""

from collections.abc import Sequence

import numpy as np

from xlrisk.errors import MissingDataError
from xlrisk.models.arrays import ratio
from xlrisk.models.panel import CONSTANT, METHODS, Term
from xlrisk.models.panel.backtest import AUTO, HORIZON, NO_CHANGE
from xlrisk.report.content import Block, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Own, Public, PublicText
from xlrisk.tables.periods import FREQUENCIES
from xlrisk.topics.banks import report as parts
from xlrisk.topics.macro.analysis.chain import SATELLITES, MacroResults
from xlrisk.topics.macro.analysis.models import ESTIMATORS, Satellites, side_by_side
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
    chosen = results.assumptions.satellite_method
    methods = ESTIMATORS if chosen == AUTO else METHODS
    attempts = [models.attempt(specification, method) for method in methods]
    labels, rows = [*map(_term_label, specification.terms), CONSTANT], []
    for label, pairs in zip(labels, side_by_side(attempts, specification).values(), strict=True):
        coefficients, p_values = zip(*pairs, strict=True)
        rows += [_coefficient_row(label, coefficients), Row(["p-value", *p_values], "detail")]
    rows.append(Row(["Sample and tests"], "section"))
    for label, name, is_test, number_format in _STATISTICS:
        found = [each.estimate.statistics.get(name) if each.estimate else None for each in attempts]
        values = [None if each is None else each.p_value if is_test else each.value for each in found]
        rows.append(Row([label, *values], format=number_format))
    columns = [Column(name + " (used)" * (key == chosen), Format.FINE_DECIMAL) for key, name in methods.items()]
    notes = [
        PublicText(f"{name}: {remark}", f"{name}: the confidential report has a remark on this estimate.")
        for name, each in zip(methods.values(), attempts, strict=True)
        for remark in each.remarks
    ]
    if choice := attempts[-1].choice:
        logit = " Its coefficients are on the scale of the logit, unlike the others." * choice.logit
        notes.append(PublicText(f"Auto: {choice}.{logit}"))
    banks = min((int(each.estimate.statistics["units"].value) for each in attempts if each.estimate), default=0)
    title = f"Dependent variable: {specification.dependent}"
    return Table([Column("Term"), *columns], rows, title, notes, Public(banks, on=()))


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
        Own("Macro determinants of credit risk"),
        parts.scope(results),
        blocks,
        one_page=parts.is_short(blocks),
    )


def _record(results: MacroResults, models: Satellites, specification: Specification) -> list[Block]:
    name, used = specification.dependent, results.assumptions.satellite_method
    try:
        found = models.record(specification, HORIZON).set_index("method")
    except MissingDataError as error:
        return [Paragraph(PublicText(f"{name}: not run. {error}.", f"{name}: not run."), "alert", is_gap=True)]
    against = ratio(found["median_error"], found["median_error"][NO_CHANGE])
    labels = ESTIMATORS | {NO_CHANGE: "No change"}
    rows = [
        Row(
            [labels[str(key)], *each[["mean_error", "median_error"]], times, each["forecasts"]],
            "total" if key == used else "plain",
        )
        for (key, each), times in zip(found.iterrows(), against, strict=True)
    ]
    shown = Format.FINE_PERCENT if found["median_error"].max() < 1 else Format.FINE_DECIMAL
    columns = [Column("Method"), Column("Mean error", shown), Column("Median error", shown)]
    columns += [Column("Median over that of no change", Format.CORRELATION), Column("Projections", Format.COUNT)]
    banks = int(np.isfinite(models.history.panel.values(name)).any(axis=1).sum())
    notes = [f"In bold: the method used, {ESTIMATORS[used]}."]
    return [Table(columns, rows, f"Dependent variable: {name}", notes, Public(banks, on=()))]


def backtest(results: MacroResults) -> Sheet:
    blocks = parts.not_run(results, [SATELLITES])
    if models := results.macro.satellites:
        estimated = [each for each in models.specifications if not each.typed]
        blocks += [block for each in estimated for block in _record(results, models, each)]
        note = (
            f"Once a year, each model is estimated on the data up to then, and projects each bank {HORIZON} years "
            "ahead on the path that the other variables really took. Errors are absolute. Auto chooses its model each "
            "time from earlier data only. A method above 1.00 did worse than assuming no change."
        )
        note = note if estimated else "The coefficients were typed in, and are not tested."
        blocks.append(Paragraph(PublicText(note), "note"))
    title = "The satellite models out of sample"
    return Sheet("Satellite backtest", title, parts.scope(results), blocks, one_page=True)
