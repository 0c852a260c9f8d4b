"""The exercises on liquidity and on soundness, from their sheets to the report and its public part."""

import pandas as pd
import pytest

import xlrisk
from tests.support import csv_rows, exactly
from tests.topics.liquidity import ecuador
from xlrisk.catalogue import EXERCISES
from xlrisk.errors import InputError, nearest
from xlrisk.report.content import Paragraph, Table
from xlrisk.report.names import Names
from xlrisk.runs.data_check import check
from xlrisk.runs.everything import run_all
from xlrisk.runs.publication import WITHHELD, public_version
from xlrisk.tables.cells import word_key
from xlrisk.tables.files import as_sheets
from xlrisk.topics.liquidity import LIQUIDITY
from xlrisk.topics.soundness import SOUNDNESS

EXAMPLE = LIQUIDITY.example() | SOUNDNESS.example()


@pytest.fixture(scope="module")
def report():
    return run_all(as_sheets(EXAMPLE))


def texts(report):
    for block in (block for sheet in report.sheets for block in sheet.blocks):
        if isinstance(block, Paragraph):
            yield block.text
        elif isinstance(block, Table):
            yield from (str(value) for row in block.rows for value in row.values)
            yield from block.notes


def test_the_example_runs_every_test_and_reaches_the_heat_map(report):
    assert report.warnings == []
    assert all("There is no sheet" in line for line in report.not_run)
    assert any("ranks 14 banks by 7 measures" in line for line in report.headline)
    assert check(as_sheets(EXAMPLE)).problems == []


def test_no_sheet_clashes_with_another_or_is_taken_for_a_misspelling(report):
    inputs = {each.name: [names[0] for names in each.sheets.values()] for each in EXERCISES.values()}
    results = [sheet.name for sheet in report.sheets if not sheet.name.endswith("assumptions used")]
    every = [*results, *(name for names in inputs.values() for name in names)]
    assert len(set(map(word_key, every))) == len(every)
    for exercise, names in inputs.items():
        others = [name for name in (every if exercise in ("liquidity", "soundness") else EXAMPLE) if name not in names]
        assert [(name, match) for name in names if (match := nearest(name, others, 0.8))] == []


def test_a_publication_names_no_bank_and_withholds_what_one_or_two_need(report):
    public = public_version(report)
    assert not [text for text in texts(public) if " Bank" in text or "Depositor " in text]
    names, private = Names(public), Names(report)
    base, combined = (f"xlr.liquidity_summary.liquidity_needed.lcr_{row}.needed_amount" for row in ("base", "combined"))
    assert private.value(base.replace("needed_amount", "banks_short")) == 2
    assert names.value(base) == WITHHELD
    assert f"{private.value(base):.2f}" in " ".join(texts(report))
    assert f"{private.value(base):.2f}" not in " ".join(texts(public))
    assert names.value(combined) == private.value(combined) > 0
    assert {"Interest rate risk", "Soundness summary", "Credit gap"} <= {sheet.name for sheet in public.sheets}


def test_a_run_costs_capital_twice_over_by_hand():
    """A raises 97 by selling bonds of book value 121.25 at 80%. That takes 100 of market value, and 3% off prices."""
    sheets = {
        "Liquidity register": "bank,capital,rwa,total_assets,bonds_G\nA,100,500,1000,200\nB,100,500,1000,300",
        "Maturity ladder": "bank,item,stock,6m\nA,bonds,200,\nA,term,,97\nB,bonds,300,",
        "Ladder factors": "item,kind,factor\nbonds,sell,0.8\nterm,outflow,1",
        "Bond markets": "market,volatility,daily_volume\nG,0.01,25",
    }
    report = LIQUIDITY.run(as_sheets({name: csv_rows(text) for name, text in sheets.items()}))
    rows = Names(report).table("xlr.cost_to_capital.by_bank_base").values
    assert rows[:2] == exactly([["A", 24.25, 6, 0.2, 69.75 / 500], ["B", 0, 9, 0.2, 91 / 500]])
    assert "Liquidity coverage" not in [sheet.name for sheet in report.sheets]


def test_what_is_left_of_the_example_is_not_run_beside_real_banks():
    own = {"LCR positions": "bank,level_1,financial\nA,5,10", "Soundness data": "bank,loans,npl\nA,10,1"}
    report = run_all(as_sheets(EXAMPLE | {name: csv_rows(text) for name, text in own.items()}))
    assert not [text for text in texts(report) if "Alder" in text]
    left = [line.partition(":")[0] for line in report.not_run if "fictional" in line]
    assert {"Stable funding", "Cash-flow test", "Fire sales", "Interest rate risk", "Credit gap"} <= set(left)
    assert 'example\'s "Unit of amounts" and "GDP", which were left out' in " ".join(report.warnings)
    assert "of GDP" not in " ".join(report.headline)


def test_every_sheets_problems_are_told_at_once():
    own = {"LCR positions": "bank,level_1,gold\nA,5,10", "Maturity ladder": "bank,item,soon\nA,loans,1"}
    with pytest.raises(InputError, match=r"(?s)LCR positions!C1.*Maturity ladder!C1"):
        LIQUIDITY.run(as_sheets({name: csv_rows(text) for name, text in own.items()}))


def test_ecuadors_accounts_through_a_mapping(shared, tmp_path):
    report = xlrisk.run(ecuador.write_input(shared, tmp_path / "in"))
    published = pd.read_csv(shared / "reference/soundness_indicators/published.csv")
    for table, column, name in (
        ("asset_quality", "NPLs to gross loans", "npl_ratio"),
        ("asset_quality", "Provisions to NPLs", "coverage"),
        ("liquidity", "Liquid assets to short-term liabilities", "cash_to_short_deposits"),
        ("liquidity", "Gross loans to deposits*", "loans_to_deposits"),
    ):
        found = report[f"xlr.indicators_by_bank.{table}"][column]
        assert sorted(found) == pytest.approx(sorted(published[name]), abs=1e-8)
    own = pd.read_csv(shared / "data/ecuador/balance_accounts_2025q3.csv", index_col="code").Pichincha / 1000

    def total(*codes):
        return own.reindex(map(str, codes)).sum()

    def beyond_180_days(*codes):
        return total(*codes) - total(*(f"{code}{end}" for code in codes for end in ("05", "10", "15")))

    liquid = total(11) + 0.95 * beyond_180_days(1302, 1304, 1306) + 0.5 * beyond_180_days(1301, 1303, 1305)
    liquid += total(130105, 130205, 130305, 130405, 130505, 130605)
    sight = total(210135) * (1 - 0.99896742**21) + total(210115)
    sight += (total(2101) - total(210135, 210115)) * (1 - 0.99626782**21)
    due = 0.39 * total(210305) + total(260205, 260305, 260605, 260705, 269005)
    expected = liquid - sight - due + 0.5 * total(140105, 140205, 140305, 140405)
    assert report.value("xlr.cash_flow_by_bank.scenario_base.pichincha.balance_after_1_30d") == exactly(expected)
    assert len(report["xlr.cash_flow_test.by_bank"]) == 24
