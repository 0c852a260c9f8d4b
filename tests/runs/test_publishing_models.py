"""A model's figure for the system may be nearly all one bank's. The bank's own figure comes from its private sheet."""

import pytest

from tests.market_support import result
from xlrisk.report.content import Chart, Table
from xlrisk.runs.everything import run_one
from xlrisk.runs.publication import WITHHELD, public_version
from xlrisk.tables.files import as_sheets
from xlrisk.topics.frailty import example as frailty_example
from xlrisk.topics.market import example as market_example


def column(report, sheet, header, title=None):
    blocks = next(each.blocks for each in report.sheets if each.name == sheet)
    for table in (each for each in blocks if isinstance(each, Table) and title in (None, each.title)):
        headers = [f"{each.group} {each.header}".strip() for each in table.columns]
        if header in headers:
            return {row.values[0]: row.values[headers.index(header)] for row in table.rows}
    raise KeyError(header)


def assumptions(**values):
    return [["assumption", "value"], *map(list, values.items())]


def test_a_crisis_index_that_is_one_banks_probability_of_failure_is_withheld():
    """Any one of eight banks is over 10% of them, but not over 20%."""
    given = market_example.tables()
    names = {"market_caps": "Market caps", "book_assets": "Book assets", "book_equity": "Book equity"}
    banks = result("XLR_LEHAR_HISTORY", **{key: given[name] for key, name in names.items()}, paths=500, show="banks")
    largest = banks.groupby("date")["failure_probability"].max()
    others = banks.groupby("date")["failure_probability"].sum() - largest
    tables = {name: given[name] for name in names.values()} | {"Market assumptions": assumptions(paths=500)}
    full = run_one("systemic-risk", as_sheets(tables))
    public = public_version(full)
    true, shown = (list(column(each, "Crisis indices", "SIN Over 10%").values()) for each in (full, public))
    lone = [at for at, (own, rest) in enumerate(zip(largest, others, strict=True)) if own > max(1e-3, 20 * rest)]
    assert len(lone) > 3
    assert [true[at] for at in lone] == pytest.approx([largest.iloc[at] for at in lone], rel=0.2)
    assert {shown[at] for at in lone} == {WITHHELD}
    assert WITHHELD not in column(public, "Crisis indices", "SIN Over 20%").values()
    charts = (each for sheet in public.sheets for each in sheet.blocks if isinstance(each, Chart))
    assert next(each.axis for each in charts if each.title.startswith("SIN")).startswith("Over 20% only")


def test_a_fund_that_pays_for_one_bank_is_withheld():
    """The history has the example's years, which do not make it a leftover."""
    profiles = {f"Lender {at}": (1000, 0.02 if at == 0 else 0.9, 0.15, 0.5) for at in range(6)}
    tables = {"Loss history": frailty_example.history(profiles, 5), "Frailty assumptions": assumptions(paths=2000)}
    full = run_one("frailty", as_sheets(tables))
    assert column(full, "Frailty summary", "VaR, 1 year")["99%"] > 0
    kept = {sheet.name for sheet in public_version(full).sheets}
    assert (kept & {"Frailty summary", "Failures in a year", "Prolonged losses"}, "Frailty fit" in kept) == (
        set(),
        True,
    )


def cascades(weak):
    """The `weak` banks have a cushion of 1%. The others have 15%, which only a large fall in shares uses up."""
    names = [f"Lender {at}" for at in range(6)]
    banks = [[name, 1000, debts := 990 if at < weak else 850, debts, 0.01, 0.4] for at, name in enumerate(names)]
    tables = {
        "Network banks": [
            ["bank", "assets", "liabilities", "default_point", "idiosyncratic_vol", "beta_shares"],
            *banks,
        ],
        "Network claims": [["lender", *names], *([name, *(float(name != it) for it in names)] for name in names)],
        "Factors": [["factor", "drift", "vol"], ["shares", 0.05, 0.15]],
        "Factor correlation": [["factor", "shares"], ["shares", 1]],
        "Cascade assumptions": assumptions(factor="shares", trigger="hard", paths=300),
    }
    return public_version(run_one("cascades", as_sheets(tables)))


@pytest.mark.parametrize("weak", [1, 3])
def test_a_cascade_is_judged_shock_by_shock(weak):
    by_shock = column(cascades(weak), "By shock", "Systematic", "Exposure")
    assert (by_shock["No stress"] == WITHHELD, by_shock["40% or more"] == WITHHELD) == (weak == 1, False)
