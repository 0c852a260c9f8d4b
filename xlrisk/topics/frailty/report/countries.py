"""The annex with each country as a system of its own: Rösch and Scheule's Tables 1 and 3 to 7, and Figures 3 to 6."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from scipy.special import ndtri

from xlrisk.errors import InputError, MissingDataError
from xlrisk.exercises.blocks import table_of
from xlrisk.exercises.wording import percent
from xlrisk.models.determinants import regress
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Table
from xlrisk.report.formats import Format
from xlrisk.topics.frailty.analysis.countries import each_country, stacked
from xlrisk.topics.frailty.analysis.fitted import FittedPanel, LossRisk
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions
from xlrisk.topics.frailty.inputs.countries import COUNTRY
from xlrisk.topics.frailty.inputs.lenders import COLUMNS
from xlrisk.topics.frailty.report.sample import coverage
from xlrisk.topics.frailty.report.sheets import MEASURES, span

_MOST_LINES = 10
_MEASURES = {"var": "VaR", "es": "ES", **MEASURES}
_INPUTS = {
    "threshold": "Probit of the expected loss rate",
    "capital_ratio": "Capital ratio",
    "delta": "delta",
    "rho": "rho",
}


def _wide(title: str, rows: Mapping[str, pd.Series], note: str) -> Table:
    frame = pd.DataFrame(rows).T.reindex(
        columns=list(dict.fromkeys(name for row in rows.values() for name in row.index))
    )
    columns = [Column("Country"), *(Column(str(name), Format.FINE_DECIMAL) for name in frame)]
    return Table(columns, [Row(values) for values in frame.itertuples()], title, [note])


def _parameters(systems: Mapping[str, FittedPanel]) -> list[Block]:
    def figures(fitted: FittedPanel, coefficients: str, summary: str) -> pd.Series:
        rest = fitted.summary().set_index("measure")[summary][["rho", "delta"]]
        return pd.Series({**fitted.coefficients().set_index("term")[coefficients].to_dict(), **rest.to_dict()})

    estimates = {name: figures(fitted, "coef", "value") for name, fitted in systems.items()}
    errors = {name: figures(fitted, "std_error", "std_error") for name, fitted in systems.items()}
    own = {name: fitted.own_parameters().mean() for name, fitted in systems.items()}
    return [
        _wide("Each country's parameters", estimates, "Each country has a systemic factor of its own."),
        _wide("Their standard errors", errors, "An estimate at a bound has none."),
        _wide("Means of the banks' own parameters", own, "Blank if no bank has enough years for its own."),
    ]


def _risks(banks: pd.DataFrame, given: FrailtyAssumptions, years: float) -> pd.DataFrame:
    columns = {name: banks[name].to_numpy(float) for name in COLUMNS}
    risk = LossRisk(banks["bank"].tolist(), columns, given.level, years, given.paths, given.seed)
    system = {"var": risk.system.var, "es": risk.system.es}
    whole = {name: float(each.value) for name, each in system.items()}
    whole |= {f"{name}_error": float(each.std_error) for name, each in system.items()}
    return risk.banks.assign(**columns, **whole, all_loans=banks["loans"].sum())


def _funds(banks: pd.DataFrame, last: Mapping[str, str], given: FrailtyAssumptions, years: float) -> Table:
    names = ["all_loans", "var_error", "es_error", "failure_probability", *_MEASURES]
    means = banks.groupby(COUNTRY, sort=False)[names].mean().reset_index()
    means = means.assign(
        share=means["var"] / means["all_loans"].where(means["all_loans"] > 0), last=means[COUNTRY].map(last)
    )
    columns = {
        COUNTRY: Column("Country"),
        "var": Column("VaR", Format.AMOUNT, "The system"),
        "share": Column("Share of loans", Format.FINE_PERCENT, "The system"),
        "es": Column("ES", Format.AMOUNT, "The system"),
        "failure_probability": Column("Failure probability", Format.FINE_PERCENT, "Mean of the banks"),
        **{name: Column(label, Format.AMOUNT, "Mean of the banks") for name, label in MEASURES.items()},
        **{f"{name}_error": Column(_MEASURES[name], Format.AMOUNT, "Standard errors") for name in ("var", "es")},
        "last": Column("Data to"),
    }
    title = "Losses within a year" if years == 1 else "Prolonged losses"
    return table_of(means, columns, title, [f"At {percent(given.level)}, if the loss rate lasts for {span(years)}."])


def _explained(banks: pd.DataFrame) -> Block:
    title = "What explains the measures"
    banks = banks.assign(threshold=ndtri(banks["expected_loss_rate"].clip(1e-12, 1 - 1e-12)))
    banks = banks[banks["covar"].notna() & (banks["all_loans"] > 0)]
    terms = banks[list(_INPUTS)].rename(columns=_INPUTS)
    try:
        fits = [regress((banks[name] / banks["all_loans"]).rename(label), terms) for name, label in _MEASURES.items()]
    except InputError as error:
        return Paragraph(f"{title}: the data allows no estimate. {error}.", "note")
    rows = []
    for at, term in enumerate([*terms, "Constant"]):
        rows.append(Row([str(term), *(fit.coefficients["coef"][at] for fit in fits)]))
        rows.append(Row(["Standard error", *(fit.coefficients["std_error"][at] for fit in fits)], "detail"))
    rows.append(Row(["R²", *(fit.r_squared for fit in fits)], "total"))
    note = (
        f"Least squares on {len(banks):,} banks, of each measure of prolonged losses over its country's loans. A "
        "country's banks share its VaR and ES, so these errors, like the paper's, overstate the precision."
    )
    return Table(
        [Column("Term"), *(Column(name, Format.FINE_DECIMAL) for name in _MEASURES.values())], rows, title, [note]
    )


def _simulations(systems: Mapping[str, FittedPanel], given: FrailtyAssumptions) -> list[Block]:
    try:
        forecasts = each_country(systems, FittedPanel.forecast)
    except MissingDataError:
        return [Paragraph("No country has loans, capital_ratio and every driver in its last year.", "alert")]
    last = {name: fitted.fit.periods[-1] for name, fitted in systems.items()}
    risks = {
        years: stacked(each_country(forecasts, partial(_risks, given=given, years=years)), COUNTRY)
        for years in dict.fromkeys((1, given.years))
    }
    return [*(_funds(banks, last, given, years) for years, banks in risks.items()), _explained(risks[given.years])]


def _by_year(systems: Mapping[str, FittedPanel]) -> list[Block]:
    years, blocks = stacked({name: fitted.fit.by_period() for name, fitted in systems.items()}, COUNTRY), list[Block]()
    for name, title, shown, axis in (
        ("factor", "The systemic factor", Format.FINE_DECIMAL, "Standard deviations; negative is bad"),
        ("realised", "Realised loss rates", Format.FINE_PERCENT, "Mean of the banks"),
        ("fitted", "Fitted loss rates", Format.FINE_PERCENT, "Mean of the banks"),
    ):
        wide = years.pivot(index="period", columns=COUNTRY, values=name)[list(systems)]
        wide = wide.loc[sorted(wide.index, key=lambda period: (len(period), period))]
        columns = [Column("Year"), *(Column(country, shown) for country in systems)]
        table = Table(columns, [Row(values) for values in wide.itertuples()], title)
        for first in range(1, len(columns), _MOST_LINES):
            blocks.append(Chart(title, axis, "line", table, range(first, min(first + _MOST_LINES, len(columns)))))
        blocks.append(table)
    return blocks


def blocks(systems: Mapping[str, FittedPanel], given: FrailtyAssumptions) -> list[Block]:
    note = "Here each country is fitted and simulated as a system of its own. Amounts must all be in one currency."
    described = [coverage(systems, "Country"), *_parameters(systems)]
    return [Paragraph(note, "note"), *_simulations(systems, given), *described, *_by_year(systems)]
