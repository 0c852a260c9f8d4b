"""The report on loan-loss frailty: its calculations, its findings and its method."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from xlrisk.errors import ConvergenceError, InputError, MissingDataError, collect_warnings, listing, one_line, warn
from xlrisk.exercises.blocks import all_public
from xlrisk.exercises.draft import Draft
from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Inputs
from xlrisk.exercises.wording import amount, counted, percent
from xlrisk.report.content import Block, Chart, Column, Paragraph, Report, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.measures import Question
from xlrisk.report.public import Figure, Own, Public, PublicText
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.frailty.analysis.countries import fit_each, histories_by
from xlrisk.topics.frailty.analysis.fitted import FittedPanel, LossRisk, model_terms
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions
from xlrisk.topics.frailty.inputs.countries import COUNTRY, has_countries
from xlrisk.topics.frailty.inputs.lenders import COLUMNS, warn_of_doubts
from xlrisk.topics.frailty.report import countries, sample, sheets
from xlrisk.topics.frailty.report.matrix import matrix

SIMULATION = "Failures and the size of the fund"
BY_COUNTRY = "Frailty by country"

_LEVELS = (0.9, 0.95, 0.99, 0.995, 0.999)
_PATHS_IN_TAIL = 50
_PLAUSIBLE = 0.0001  # a bank that is safer fails only with the whole system, which tells little of the bank


def _fitted(history: Grid, given: FrailtyAssumptions) -> FittedPanel:
    try:
        fitted = FittedPanel(read_panel(history), given, annual=True)
    except ConvergenceError as error:
        raise MissingDataError(str(error)) from error
    if not fitted.months:
        warn(f"{history.source} has numbered periods and no dates, so each period is taken to be a year.")
    return fitted


def _risk(banks: pd.DataFrame, given: FrailtyAssumptions, level: float, years: float) -> LossRisk:
    columns = {name: banks[name].to_numpy(float) for name in COLUMNS}
    return LossRisk(banks["bank"].tolist(), columns, level, years, given.paths, given.seed)


def _fund_row(label: str, banks: pd.DataFrame, given: FrailtyAssumptions, level: float) -> list[float | str]:
    risks = [_risk(banks, given, level, years) for years in (1, given.years)]
    loans = banks["loans"].sum() or float("nan")
    row: list[float | str] = [label]
    for risk in risks:
        var = Figure(float(risk.system.var.value), *sheets.behind(risk))
        row += [var, var.as_value(var / loans), var.as_value(float(risk.system.es.value))]
    return row


def _fund(fitted: FittedPanel, banks: pd.DataFrame, given: FrailtyAssumptions) -> list[Block]:
    level = given.level
    levels = sorted({level, *(each for each in _LEVELS if round(given.paths * (1 - each)) >= _PATHS_IN_TAIL)})
    measures = {"VaR, {}": Format.AMOUNT, "Share of loans": Format.FINE_PERCENT, "ES, {}": Format.AMOUNT}
    spans = (sheets.span(1), sheets.span(given.years))
    columns = [Column(name.format(span), shown) for span in spans for name, shown in measures.items()]
    rows = [Row(_fund_row(percent(each), banks, given, each), "total" if each == level else "plain") for each in levels]
    note = Own("VaR covers all losses beyond capital with that confidence. ES is the mean loss in the remaining cases.")
    by_level = Table([Column("Confidence"), *columns], rows, "The size of the fund", [note])
    compared = Table(
        [Column("Parameters"), *columns],
        [
            Row(_fund_row(label, each, given, level))
            for label, each in (("Banks' own", banks), ("The system's", fitted.forecast(own=False)))
        ],
        f"How the fund at {percent(level)} depends on the fit",
        ["Banks' own parameters rest on short histories. The gap between these rows shows how much that matters."],
    )
    chart = Chart("The deposit insurance fund by confidence level", "VaR", "line", by_level, [1, 4])
    return all_public([by_level, chart, compared], Public(len(banks)))


def _findings(given: FrailtyAssumptions, risks: Sequence[LossRisk]) -> Iterator[str]:
    (year, prolonged), unit, level = risks, given.unit, percent(given.level)
    var, es = float(year.system.var.value), amount(float(year.system.es.value), unit)
    worst = percent(round(1 - given.level, 10))
    on, later = ([Figure(0.0, *sheets.behind(each))] for each in risks)
    if var:
        yield PublicText(
            Own(
                "A deposit insurance fund of {}, or {} of loans, covers a year's loan losses beyond the banks' "
                "capital with {} confidence (VaR). In the worst {} of years, those losses average {} (ES).",
                amount(var, unit),
                f"{var / year.lenders.loans.sum():.2%}",
                level,
                worst,
                es,
            ),
            on=on,
        )
    else:
        yield PublicText(
            Own(
                "With {} confidence no bank's loan losses exceed its capital within a year, so a deposit insurance "
                "fund of that confidence needs nothing (VaR). In the worst {} of years, losses beyond capital average "
                "{} (ES).",
                level,
                worst,
                es,
            ),
            on=on,
        )
    yield PublicText(
        Own(
            "If the loss rate persists for {} with no new capital, the fund needs {}, and the ES is {}.",
            sheets.span(given.years),
            amount(float(prolonged.system.var.value), unit),
            amount(float(prolonged.system.es.value), unit),
        ),
        on=later,
    )
    banks = year.banks.set_index("bank")
    if (added := banks["delta_covar"][banks["failure_probability"] >= _PLAUSIBLE]).gt(0).any():
        frail, telling = banks["failure_probability"].idxmax(), added.idxmax()
        chances = {bank: sheets.chance(float(each)) for bank, each in banks["failure_probability"].items()}
        yield (
            f"{frail} is the likeliest to fail within a year ({chances[frail]}). Among banks with a chance of "
            f"{percent(_PLAUSIBLE)} or more, the failure of {telling} ({chances[telling]}) goes with the largest rise "
            f"in the system's VaR: {amount(added.max(), unit)} (ΔCoVaR)."
        )


def _fit_finding(fitted: FittedPanel) -> str:
    fit = fitted.fit
    if not fit.system.delta:
        return Own(
            "The banks' unexpected losses show no common factor (delta is 0), so they are simulated as independent."
        )
    periods = fit.by_period()
    doubt = "" if fit.delta_p_value < 0.05 else ", which is not significantly above 0"
    return Own(
        "One factor common to all banks causes {} of the variance of unexpected losses (delta){}. It was at its worst "
        "in {}.",
        f"{fit.system.delta:.0%}",
        doubt,
        str(periods["period"].iloc[periods["factor"].argmin()]),
    )


def _method(fitted: FittedPanel) -> list[str]:
    fit, winsorised = fitted.fit, listing(map(str, fitted.fit.sample.winsorised))
    return [
        f'The method is that of Rösch and Scheule (2018), with the model "{fitted.model}". The loss rate is the '
        f'column "{fit.sample.dependent}". If that is a stand-in, such as the NPL ratio, the results treat it as a '
        "year's losses all the same.",
        f"Rows that lack a term are left out. Winsorised: {winsorised or 'nothing'}. "
        f"{counted(sum(map(bool, fit.own)), 'bank')} of {len(fit.banks):,} have parameters of their own, and the "
        f"others the system's. The forecast is for the year after {fit.periods[-1]}.",
        "A bank fails when its loss rate exceeds the expected one, which provisions cover, by more than its capital "
        "ratio. The fund pays all of the excess, whether or not the deposits are insured. Only loan losses count, and "
        "no bank brings another down.",
        "Failure probabilities are exact. Standard errors of simulated figures cover the simulation alone, not the "
        "estimation of its inputs. A history without a crisis understates the risk.",
    ]


def _offer_measures(draft: Draft, risk: LossRisk, period: object) -> None:
    banks = risk.banks.set_index("bank")
    chances = banks["failure_probability"]
    meaning = f"The probability that loan losses exceed its capital in the year after {period}."
    draft.rank_by("Loan-loss PD", Question.VULNERABILITY, meaning, Format.FINEST_PERCENT, chances)
    meaning = f"The rise in the system's VaR if it fails, for banks with a chance of {percent(_PLAUSIBLE)} or more."
    added = banks["delta_covar"].where(chances >= _PLAUSIBLE)
    draft.rank_by("Loan-loss ΔCoVaR", Question.IMPORTANCE, meaning, Format.AMOUNT, added)


def _by_country(draft: Draft, data: Grid, given: FrailtyAssumptions) -> list[Block]:
    """Only this annex reads the column, so a fault in it stops nothing else."""
    try:
        with collect_warnings():  # those about the whole table have been given
            histories = histories_by(data, read_panel(data), COUNTRY, given) if has_countries(data) else {}
        if len(histories) < 2:
            return [Paragraph("To compare several countries, add a column country to the sheet Loss history.", "note")]
        warn(
            f"{data.source} has {len(histories)} countries. The sheet {BY_COUNTRY} gives each a factor and a fund of "
            "its own. All other sheets treat their banks as one system."
        )
        return countries.blocks(fit_each(histories, given, annual=True), given)
    except InputError as error:
        draft.not_run[BY_COUNTRY] = one_line(error)
        return draft.lacking(BY_COUNTRY)


def readings(inputs: Inputs) -> Readings:
    given = FrailtyAssumptions.read(inputs.tables.get("assumptions"))
    panel = read_panel(inputs.tables["history"]).panel
    for name in dict.fromkeys(term.variable for term in model_terms(panel, given.model)):
        yield name, partial(panel.variable, name)


def build(inputs: Inputs) -> Report:
    given = FrailtyAssumptions.read(inputs.tables.get("assumptions"))
    fitted = _fitted(inputs.tables["history"], given)
    draft = Draft("Frailty", inputs.title, given, len(fitted.fit.banks))
    findings, overview, risks = list[str]([PublicText(_fit_finding(fitted))]), list[Block](), list[LossRisk]()
    try:
        banks = fitted.forecast()
    except MissingDataError as error:
        draft.not_run[SIMULATION] = str(error)
    else:
        warn_of_doubts(fitted.source, banks["bank"].tolist(), {name: banks[name].to_numpy(float) for name in COLUMNS})
        risks = [_risk(banks, given, given.level, years) for years in (1, given.years)]
        findings, overview = [*_findings(given, risks), *findings], _fund(fitted, banks, given)
        draft.matrix = matrix(given, fitted.fit.periods)
        _offer_measures(draft, risks[0], fitted.fit.periods[-1])
        if len(banks) < draft.banks:
            cover = f"These figures cover the {len(banks):,} of {draft.banks:,} banks with current data."
            draft.cautions.append(PublicText(cover))
            findings[1:1] = draft.cautions
    failures = [sheets.failures(risk, given.level) for risk in risks] or [draft.lacking(SIMULATION)] * 2
    details = [
        draft.sheet("Failures in a year", "Failures and systemic risk within a year", failures[0]),
        draft.sheet("Prolonged losses", f"If the loss rate persists for {sheets.span(given.years)}", failures[1]),
        draft.sheet("Frailty fit", "The model of loss rates", sheets.model(fitted)),
        draft.sheet("Frailty by bank", "Each bank's parameters", sheets.parameters(fitted), landscape=True),
        draft.sheet("Frailty by year", "The systemic factor, and fitted and realised losses", sheets.by_year(fitted)),
    ]
    by_country = _by_country(draft, inputs.tables["history"], given)
    annexes = [
        draft.sheet("Frailty sample", "Annex: the data behind the fit", sample.blocks(fitted)),
        draft.sheet(BY_COUNTRY, "Annex: each country as a system of its own", by_country, landscape=True),
    ]
    return draft.finish(findings, overview, details, _method(fitted), inputs.warnings, annexes)
