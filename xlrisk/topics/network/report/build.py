"""The report on cascading defaults: its calculations, its findings and its method."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from xlrisk.errors import MissingDataError, listing
from xlrisk.exercises.blocks import all_public
from xlrisk.exercises.draft import Draft
from xlrisk.exercises.spec import Inputs
from xlrisk.exercises.wording import amount, counted, percent
from xlrisk.models.cascade import Cascade, Risk
from xlrisk.models.interbank import Matrix
from xlrisk.report.content import Block, Paragraph, Report
from xlrisk.report.formats import Format
from xlrisk.report.measures import Question
from xlrisk.report.public import Advice, Figure, Public, PublicText, Sum
from xlrisk.topics.banks.inputs.interbank import ESTIMATED
from xlrisk.topics.banks.network_picture import picture
from xlrisk.topics.network.analysis.cascades import bank_frame, simulated, sweep
from xlrisk.topics.network.analysis.system import CascadeSystem
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions
from xlrisk.topics.network.report import annexes, sheets
from xlrisk.topics.network.report.matrix import matrix

SIMULATION = "Simulated cascades"
SHOCK_SWEEP = "Sweep over the shock"
OVER_TIME = "Cascades over time"

_SIMULATED = {
    "Important banks": "Systemically important banks",
    "By shock": "Losses and defaults by the size of the shock",
    "By systematic share": "Systemic risk by the share of risk that the factors cause",
    "By netting": "Systemic risk by the share of claims that is netted",
    "Factors and loadings": "What moves the banks' assets",
}
_METHOD = (
    "The method is that of Duan and Zhang (2013). Exposure is what failed banks' creditors lose, other banks among "
    "them. Fragility is the share of banks that default.",
    "The idiosyncratic part is what would happen if each bank kept its volatility but shared no factor and no link. "
    "The systematic part is what common factors add to that, and the systemic part is what interbank links add to "
    "both. A part can be negative: a default that comes earlier may cost less, and netting shrinks balance sheets.",
    "The soft trigger's default parameters were fitted to European financial firms from 2004 to 2012. Under it, a "
    "solvent bank can default and an insolvent one can survive. There are no rescues, runs or new capital.",
    "Standard errors cover the simulation alone, not the estimation of its inputs.",
)
_BOOK_VALUES = "The balance sheets are those of the table of banks, so book values stand in for market values."


def _event(cascade: Cascade) -> str:
    months, stress, factors = f"{12 * cascade.horizon:.3g} months", cascade.stress, cascade.dynamics.factors
    if stress is None:
        return f"Over {months} with no stress"
    size = percent(abs(stress.shock))
    if factors.is_spread[factors.names.index(stress.factor)]:
        size = f"{abs(stress.shock):g}"
    return f'If the factor "{stress.factor}" {"rises" if stress.is_rise else "falls"} by {size} or more in {months}'


def _behind(cascade: Cascade, risk: Risk, *networks: str) -> list[Sum]:
    """Each bank's defaults and its creditors' losses, with the banks "linked" or "apart"."""
    by_bank = risk.by_bank()
    named = {"linked": ("uncovered_loss", "default_probability"), "apart": ("unlinked_default_probability",)}
    return [Sum.by_bank(cascade.network.names, by_bank[name].value) for each in networks for name in named[each]]


def _findings(cascade: Cascade, risk: Risk, banks: pd.DataFrame, unit: str | None) -> Iterator[str]:
    found, causes = risk.measures(), [Figure(0.0, *_behind(cascade, risk, "linked", "apart"))]
    value = {name: float(each.value) for name, each in found.items()}
    yield PublicText(
        f"{_event(cascade)}, {value['total_fragility']:.2%} of the banks are expected to default, and their creditors "
        f"to lose {amount(value['total_exposure'], unit)}.",
        on=[Figure(0.0, *_behind(cascade, risk, "linked"))],
    )
    for measure, whole in (("exposure", "the creditors' loss"), ("fragility", "the share of banks in default")):
        links, factors, own = (
            amount(part, unit) if measure == "exposure" else f"{100 * part:.3f} points"
            for part in (value[f"{kind}_{measure}"] for kind in sheets.KINDS)
        )
        yield PublicText(
            f"Of {whole}, interbank links cause {links}, common factors {factors} and the banks' own risks {own}.",
            on=causes,
        )
    if value["systemic_exposure"] < 0:
        yield PublicText("Links can lower the loss, because claims that are netted or repaid escape the fire sale.")
    for kind, what in (("fragility", "defaults"), ("exposure", "losses")):
        column = f"marginal_{kind}"
        clear = banks[banks[column] > 2 * banks[f"{column}_std_error"]].nlargest(3, column)
        if clear.empty:
            yield f"No bank's links add measurably to {what}."
        else:
            yield f"The links that add most to {what} are those of {listing(clear['bank'])}."


def _sweeps(draft: Draft, cascade: Cascade, given: CascadeAssumptions) -> list[list[Block]]:
    def swept(over: str, blocks: Callable[[pd.DataFrame], list[Block]]) -> list[Block]:
        frame, risks = sweep(cascade, over, None, given.paths, given.seed)
        by_row = [_behind(cascade, risk, "linked", "apart") for risk in risks]
        return all_public(blocks(frame), Public(draft.banks, by_row=by_row))

    if cascade.stress is None:
        draft.not_run[SHOCK_SWEEP] = 'The assumption factor is "none"'
    by_shock = (
        swept("shock", partial(sheets.by_shock, cascade=cascade)) if cascade.stress else draft.lacking(SHOCK_SWEEP)
    )
    return [by_shock, swept("systematic_share", sheets.by_share), swept("netting", sheets.by_netting)]


def _offer_measures(draft: Draft, cascade: Cascade, banks: pd.DataFrame) -> None:
    meaning = f"{_event(cascade)}: its probability of default."
    draft.rank_by("Cascade PD", Question.VULNERABILITY, meaning, Format.FINE_PERCENT, banks["default_probability"])
    meaning = f"{_event(cascade)}: what its interbank links add to creditors' expected losses."
    added, errors = banks["marginal_exposure"], banks["marginal_exposure_std_error"]
    draft.rank_by("Marginal exposure", Question.IMPORTANCE, meaning, Format.AMOUNT, added, errors)


def _over_time(draft: Draft, system: CascadeSystem) -> list[Block]:
    if not system.assumptions.over_time:
        text = Advice(
            "For the measures at each quarter's end, set the assumption over_time to yes. They need the sheets Asset "
            "values, Liability history and Factor history."
        )
        return [Paragraph(text, "note")]
    try:
        return annexes.over_time(system.history())
    except MissingDataError as error:
        draft.not_run[OVER_TIME] = str(error)
        return draft.lacking(OVER_TIME)


def build(inputs: Inputs) -> Report:
    system = CascadeSystem(inputs)
    given, network = system.assumptions, system.network
    draft = Draft("Cascade", inputs.title, given, len(network.names))
    first_defaults, described = sheets.each_default(network), list[Block]([annexes.claims(network)])
    try:
        cascade, calibration = system.cascade()
    except MissingDataError as error:
        draft.not_run[SIMULATION] = str(error)
        findings, overview, contents = [], [], [draft.lacking(SIMULATION)] * len(_SIMULATED)
    else:
        draft.assumptions = system.assumptions  # with the factor that was shocked
        risk = simulated(cascade, given.paths, given.seed, marginal=True)
        banks, measures = bank_frame(cascade, risk), risk.measures()
        findings = list(_findings(cascade, risk, banks, given.unit))
        draft.matrix = matrix(system.assumptions, _event(cascade))
        _offer_measures(draft, cascade, banks.set_index("bank"))
        overview = sheets.overview(measures, risk.stress_probability if cascade.stress else None)
        by_row = [*[_behind(cascade, risk, "linked", "apart")] * len(sheets.KINDS), _behind(cascade, risk, "linked")]
        overview = all_public(overview, Public(draft.banks, by_row=by_row))
        contents = [sheets.ranking(banks), *_sweeps(draft, cascade, given), sheets.model(cascade, calibration)]
        described += annexes.extras(network.names, cascade.dynamics)
    worst = first_defaults.iloc[int(first_defaults["others"].argmax())]
    findings.append(
        f"On today's balance sheets, the default of {worst['bank']} would make {counted(worst['others'], 'other bank')}"
        " insolvent, the most of any."
        if worst["others"]
        else "On today's balance sheets, no single default would make another bank insolvent."
    )
    meaning = "How many other banks its default would make insolvent on today's balance sheets."
    draft.rank_by(
        "Banks brought down", Question.IMPORTANCE, meaning, Format.COUNT, first_defaults.set_index("bank")["others"]
    )
    draft.cautions += [PublicText(ESTIMATED)] * system.is_estimated
    findings += draft.cautions
    details = [
        draft.sheet(name, title, blocks, one_page=name.startswith("By"))
        for (name, title), blocks in zip(_SIMULATED.items(), contents, strict=True)
    ]
    details.append(draft.sheet("Clearing", "If one bank defaults today", sheets.clearing(network, first_defaults)))
    is_red, red = first_defaults["others"].to_numpy() > 0, "its default would make another bank insolvent"
    drawn = picture(network.names, Matrix(network.claims), system.is_estimated, is_red, red)
    details.append(draft.sheet("Interbank network", "Who has lent to whom", drawn, one_page=True))
    annexed = [
        draft.sheet("Links and jumps", "Annex: interbank claims, jumps and moving liabilities", described),
        draft.sheet(OVER_TIME, "Annex: exposure and fragility by quarter", _over_time(draft, system)),
    ]
    return draft.finish(
        findings, overview, details, [*_METHOD, *[_BOOK_VALUES] * system.is_borrowed], inputs.warnings, annexed
    )
