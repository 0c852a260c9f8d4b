"""The sheets of the LCR and the NSFR."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from xlrisk.exercises.wording import percent
from xlrisk.report.content import Block, Chart, Column
from xlrisk.report.formats import Format
from xlrisk.report.public import PublicText
from xlrisk.topics.liquidity.analysis.ratios import Ratios
from xlrisk.topics.liquidity.inputs.factors import BASE
from xlrisk.topics.liquidity.report.parts import (
    Figures,
    Need,
    Writing,
    bank_table,
    by_scenario,
    needs_table,
    scenario_name,
)

_WORDS = {
    "LCR": ("Liquidity coverage", "liquidity coverage ratio", "High-quality liquid assets over 30 days' net outflows."),
    "NSFR": ("Stable funding", "net stable funding ratio", "Available over required stable funding."),
}
_CAPS = (
    "Level 2 assets count up to 40% of high-quality liquid assets (HQLA), and Level 2B up to 15%. Inflows count up to "
    "75% of outflows."
)
_DETAILS = {
    "level1": ("Level 1", "Liquid assets"),
    "level2a": ("Level 2A", "Liquid assets"),
    "level2b": ("Level 2B", "Liquid assets"),
    "over_level2b_cap": ("Over 15% cap", "Liquid assets"),
    "over_level2_cap": ("Over 40% cap", "Liquid assets"),
    "hqla": ("HQLA", "Liquid assets"),
    "outflows": ("Out", "Flows"),
    "inflows": ("In", "Flows"),
    "over_inflow_cap": ("Over 75% cap", "Flows"),
    "net_outflows": ("Net out", "Flows"),
}


def _need(found: Ratios, label: str, frame: pd.DataFrame, wholes: Sequence[pd.Series] = ()) -> Need:
    """`frame` has a row for each bank."""
    held, required, shortfalls = (frame[name] for name in (*found.columns[:2], "shortfall"))
    return Need(label, found.factors.standard.name, held, required, shortfalls, found.minimum, wholes)


def _details(found: Ratios) -> list[Block]:
    base, reverse = found.banks(), found.reverse()
    parts: list[Figures] = [
        (Column(head, Format.AMOUNT, group), base[name]) for name, (head, group) in _DETAILS.items()
    ]
    runs: list[Figures] = [
        (Column("Run assumed", Format.PERCENT), reverse["run_assumed"]),
        (Column("Run survived", Format.PERCENT), reverse["run_survived"], reverse["multiple"] < 1 - 1e-12),
        (Column("Multiple of the run-off rates", Format.CORRELATION), reverse["multiple"]),
    ]
    note = (
        "A run is the share of all the bank's outflow items, undrawn lines included, that leaves in 30 days. The run "
        "survived takes its LCR to 100%. The multiple does the same to the base run-off rates, none passing 100%, and "
        "is blank if none would. Bold on red: less than the run assumed."
    )
    return [
        bank_table(parts, "From the items to the ratio", [f"Amounts are after the base factors. {_CAPS}"]),
        bank_table(runs, "Reverse test: the run that each bank survives", [note]),
    ]


def _currencies(writing: Writing, found: Ratios) -> list[Block]:
    name, column = found.factors.standard.name, found.columns[2]
    frames = {scenario: found.by_currency(scenario) for scenario in found.factors.scenarios}
    needs, banks, columns = [], found.banks().index, list[Figures]()
    wholes = {
        scenario: [pd.concat([it[term][:-1] for it in each.values()], axis=1).sum(axis=1) for term in found.columns[:2]]
        for scenario, each in frames.items()
    }
    for currency in found.currencies:
        own = {scenario: each[currency] for scenario, each in frames.items()}
        holders = found.holders(currency)
        needs += [
            _need(found, f"{currency}: {scenario_name(key)}", it.loc[holders], wholes[key]) for key, it in own.items()
        ]
        own = {scenario: frame.reindex(banks) for scenario, frame in own.items()}
        columns.append((Column("Share", Format.PERCENT, currency), own[BASE]["share"]))
        columns += by_scenario(own, column, currency, Format.PERCENT, "shortfall")
    notes = [
        f"Each currency stands alone{', with its own caps' * found.is_lcr}, as if none could be changed into another. "
        "Basel monitors these ratios, and sets them no minimum."
    ]
    size = "outflows" if found.is_lcr else "required funding"
    legend = f"Share: the currency's part of the bank's {size}. Bold on red: below {percent(found.minimum)}."
    return [
        needs_table(writing, needs, "System by currency", "Currency and scenario", notes),
        bank_table(columns, f"{name} by bank", [legend]),
    ]


def add(writing: Writing, found: Ratios) -> None:
    name, column = found.factors.standard.name, found.columns[2]
    sheet, in_full, meaning = _WORDS[name]
    frames: dict[str, pd.DataFrame] = {scenario: found.banks(scenario) for scenario in found.factors.scenarios}
    needs = [_need(found, scenario_name(scenario), frame[:-1]) for scenario, frame in frames.items()]
    writing.needs += [replace(need, label=f"{name}: {need.label}") for need in needs]
    writing.factors.append((found.factors, sorted(set(found.positions["item"]))))
    writing.rank(name, meaning, frames[BASE][column])
    writing.method.append(f"{name}: {meaning[0].lower()}{meaning[1:]}" + f" {_CAPS}" * found.is_lcr)

    below = f"be below {percent(found.minimum)}"
    for need in dict.fromkeys([needs[0], max(needs, key=lambda need: need.shortfalls.sum())]):
        level = "has no value" if pd.isna(value := need.ratio()) else f"is {value:.0%}"
        if need is needs[0]:
            start = PublicText(f"The system's {in_full} ({name}) {level};", on=[value], otherwise=f"For the {name},")
            writing.find(start + " at the base factors ", need, below)
        else:
            said = PublicText(f"the {name} {level}; ", on=[value], otherwise=f"on the {name}, ")
            writing.find(f'In the worst scenario, "{need.label}", ' + said, need, below)

    notes = [meaning] + [f"To add scenarios, give {found.factors.source} columns such as stress_retail."] * (
        len(frames) == 1
    )
    system = needs_table(writing, needs, "System and groups", "Scenario", notes, by_group=True)
    columns = by_scenario(frames, column, name, Format.PERCENT, "shortfall")
    columns += by_scenario(frames, "shortfall", "Needed", Format.AMOUNT)
    banks = bank_table(columns, "By bank", [f"Bold on red: below the minimum of {percent(found.minimum)}."])
    axis = f"Bars start at the minimum of {percent(found.minimum)}"
    charts = [Chart(f"The system's {name} by scenario", axis, "bar", system, [1], found.minimum)] * (len(frames) > 1)
    writing.add_sheet(sheet, f"{in_full.capitalize()} ({name})", [system, banks, *charts])
    if found.is_lcr:
        writing.add_sheet("LCR in detail", "The LCR's caps, and the reverse test", _details(found))
    if len(found.currencies) > 1:
        writing.add_sheet(f"{name} by currency", f"{name} by currency", _currencies(writing, found))
