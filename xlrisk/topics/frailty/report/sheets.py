"""The tables and charts of Rösch and Scheule's Tables 3 to 6 and Figures 3 to 6."""

from dataclasses import replace

import pandas as pd

from xlrisk.exercises.blocks import MOST_BARS, table_of
from xlrisk.exercises.wording import percent
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Figure, Own, Public, Sum
from xlrisk.topics.frailty.analysis.fitted import FittedPanel, LossRisk, spread_of

_RARE = 0.00005  # a probability that would show as 0.00%
MEASURES = {"covar": "CoVaR", "coes": "CoES", "delta_covar": "ΔCoVaR", "delta_coes": "ΔCoES"}
SPREAD = {"mean": "Mean", "p1": "P1", "p25": "P25", "p50": "Median", "p75": "P75", "p99": "P99"}


def span(years: float) -> str:
    return f"{years:g} year{'s' * (years != 1)}"


def chance(probability: float) -> str:
    return "under 0.01%" if 0 < probability < _RARE else f"{probability:.2%}"


def _across_banks(frame: pd.DataFrame, header: str, shown: Format, title: str) -> Table:
    columns = {"measure": Column(header), **{name: Column(label, shown) for name, label in SPREAD.items()}}
    return table_of(spread_of(frame), columns | {"banks": Column("Banks", Format.COUNT)}, title)


def behind(risk: LossRisk) -> list[Sum]:
    """The fund is judged by what each bank is expected to cost it, and by the banks' loans."""
    return [Sum.by_bank(risk.names, each) for each in (risk.lenders.expected_loss, risk.lenders.loans)]


def failures(risk: LossRisk, level: float) -> list[Block]:
    banks, system = risk.banks.assign(loans=risk.lenders.loans), risk.system
    banks["shown"] = [chance(each) if 0 < each < _RARE else each for each in banks["failure_probability"]]
    columns = {
        "bank": Column("Bank"),
        "loans": Column("Loans", Format.AMOUNT),
        "shown": Column("Failure probability", Format.FINE_PERCENT),
        **{name: Column(label, Format.AMOUNT, "If the bank fails") for name, label in MEASURES.items()},
        **{f"{name}_std_error": Column(MEASURES[name], Format.AMOUNT, "Standard errors") for name in ("covar", "coes")},
    }
    notes = [
        "CoVaR and CoES are the system's VaR and ES given that the bank fails, and Δ is what that adds to them. They "
        "are blank for a bank that cannot fail. A safe bank may have a high CoVaR, as it fails only in the worst years."
    ]
    rows = [
        Row([name, float(each.value), float(each.std_error)]) for name, each in (("VaR", system.var), ("ES", system.es))
    ]
    amounts = [
        Column(f"At {percent(level)}"),
        Column("Amount", Format.AMOUNT),
        Column(Own("Standard error"), Format.AMOUNT),
    ]
    whole = Table(amounts, rows, "The system", public=Public(len(banks), behind(risk)))
    blocks: list[Block] = [whole, table_of(banks, columns, "Each bank", notes)]
    able = banks.dropna(subset="covar")
    if able.empty:
        return blocks
    spread = _across_banks(able[list(MEASURES)].rename(columns=MEASURES), "Measure", Format.AMOUNT, "Across banks")
    chances = spread_of(able[["failure_probability"]]).iloc[0, 1:-1].tolist()
    spread = replace(spread, rows=[Row(["Failure probability", *chances], format=Format.FINE_PERCENT), *spread.rows])
    top = table_of(
        able.nlargest(MOST_BARS, "delta_covar"),
        {"bank": Column("Bank"), "delta_covar": Column("ΔCoVaR", Format.AMOUNT)},
        "The highest ΔCoVaR",
    )
    axis = "ΔCoVaR. A safe bank's may be high, as it fails only in the worst years."
    return [*blocks, spread, Chart("The rise in the system's VaR when a bank fails", axis, "bar", top, [1]), top]


def model(fitted: FittedPanel) -> list[Block]:
    fit, shown = fitted.fit, Format.FINE_DECIMAL
    rows = [Row(values) for values in fit.estimate(fit.system).to_frame().itertuples(index=False)]
    rows.append(Row(["rho", fit.system.rho, fit.system.rho_std_error]))
    rows.append(Row([Own("delta"), fit.system.delta, fit.system.delta_std_error, fit.delta_p_value]))
    used = fit.sample.used
    notes = [
        f"{used.sum():,} observations of {used.any(axis=1).sum():,} banks in {used.any(axis=0).sum():,} years. L. is a "
        "year's lag, and the lagged loss rate enters as its probit.",
        Own(
            "rho measures how far a bank's loss rate strays from its forecast, and delta is the share of that which is "
            "common to all banks. The p-value of delta is from a likelihood-ratio test."
        ),
    ]
    columns = [Column("Term"), *(Column(name, shown) for name in ("Estimate", Own("Standard error"), "p-value"))]
    own = fitted.own_parameters()
    banks: Block = Paragraph("No bank has enough years for parameters of its own.", "note")
    if not own.empty:
        banks = _across_banks(own, "Term", shown, "Banks' own parameters")
    return [Table(columns, rows, "The system", notes, Public(int(used.any(axis=1).sum()), on=())), banks]


def parameters(fitted: FittedPanel) -> list[Block]:
    fit, banks, shown = fitted.fit, fitted.banks(), Format.FINE_DECIMAL
    columns = {
        "bank": Column("Bank"),
        "parameters": Column("Parameters"),
        "periods": Column("Years", Format.COUNT),
        "expected_loss_rate": Column("Expected loss rate", Format.FINE_PERCENT),
    }
    for name in ("rho", "delta"):
        columns |= {
            name: Column("Estimate", shown, name),
            f"{name}_std_error": Column(Own("Standard error"), shown, name),
        }
    for at, term in enumerate(fit.estimate(fit.system).labels):
        banks[f"term {at}"] = [(each or fit.system).coefficients[at] for each in fit.own]
        columns[f"term {at}"] = Column(term, shown, "Coefficients")
    note = (
        f"The expected loss rate is for the year after {fit.periods[-1]}. An estimate at a bound has no standard error."
    )
    return [table_of(banks, columns, notes=[note])]


def by_year(fitted: FittedPanel) -> list[Block]:
    columns = {
        "period": Column("Year"),
        "banks": Column("Banks", Format.COUNT),
        "fitted": Column("Fitted", Format.FINE_PERCENT, "Mean loss rate"),
        "realised": Column("Realised", Format.FINE_PERCENT, "Mean loss rate"),
        "factor": Column("Estimate", Format.FINE_DECIMAL, "Systemic factor"),
        "std_error": Column(Own("Standard error"), Format.FINE_DECIMAL, "Systemic factor"),
    }
    note = "Fitted rates use the system's parameters and the year before. The factor is negative in a bad year."
    fit, rows = fitted.fit, []
    for period, count, *values in fit.by_period()[list(columns)].itertuples(index=False):
        at = list(fit.periods).index(period)
        rates = Sum(fit.banks, fit.sample.rates[:, at], members=fit.sample.used[:, at])
        rows.append(Row([period, count, *(Figure(value, rates) for value in values)]))
    table = Table(list(columns.values()), rows, "", [note], Public(len(fit.banks)))
    return [
        Chart("Fitted and realised loss rates", "Mean of the banks", "line", table, [2, 3]),
        Chart("The systemic factor", Own("Standard deviations; negative is bad"), "line", table, [4]),
        table,
    ]
