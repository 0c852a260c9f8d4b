"""The sheets of the cash-flow test and of the largest depositors' withdrawal."""

from dataclasses import replace

import numpy as np

from xlrisk.exercises.wording import counted, percent
from xlrisk.models.arrays import ratio
from xlrisk.report.content import Block, Chart, Column, Row, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.public import Figure, Public
from xlrisk.topics.liquidity.analysis.cash_flow import CashFlow
from xlrisk.topics.liquidity.inputs.factors import BASE
from xlrisk.topics.liquidity.report.parts import (
    Figures,
    Need,
    Writing,
    bank_table,
    by_scenario,
    needed,
    needs_table,
    scenario_name,
    sum_of,
)

_TEST = "cash flow"
_METHOD = (
    "Cash-flow test: the factors say how much of each amount that falls due is paid out or received, and how much of "
    "each sight deposit and undrawn line goes each business day. A bank is short when its cumulative net outflow, at "
    "the end of a bucket, is more than all that it can raise from cash, pledges and sales. An asset that "
    "matures unsold is repaid in full, and its haircut then counts as an inflow."
)


def _need(scenario: str, test: CashFlow) -> Need:
    held, required, shortfalls = (test.amounts[name] for name in ("liquid_assets", "net_outflow", "shortfall"))
    return Need(scenario_name(scenario), _TEST, held, required, shortfalls)


def _by_bucket(tests: dict[str, CashFlow]) -> Table:
    ladder = tests[BASE].ladder
    groups = (("Balance", Format.AMOUNT), ("Banks short", Format.COUNT), ("Needed", Format.AMOUNT))
    columns = [Column(scenario_name(name), shown, group) for group, shown in groups for name in tests]
    frames, rows = [(test.across(test.balances)[:-1], test.across(test.shortfalls)[:-1]) for test in tests.values()], []
    for bucket in ladder.buckets:
        cases = [(balances[bucket], shortfalls[bucket]) for balances, shortfalls in frames]
        values: list[Value] = [Figure(balance.sum(), sum_of(balance, f"{_TEST} balance")) for balance, _ in cases]
        values += [int((shortfall > 0).sum()) for _, shortfall in cases]
        rows.append(Row([bucket, *values, *(needed(shortfall, balance, _TEST) for balance, shortfall in cases)]))
    note = "At each bucket's end. Balance: all banks' liquid assets, after haircuts, less their net outflows so far."
    return Table([Column("Bucket"), *columns], rows, "System by bucket", [note], Public(len(ladder.banks)))


def _balances(scenario: str, test: CashFlow) -> Table:
    balances, short = test.across(test.balances), test.across(test.shortfalls)[:-1] > 0
    columns: list[Figures] = [(Column("Liquid assets", Format.AMOUNT), test.banks()["liquid_assets"])]
    columns += [(Column(it, Format.AMOUNT, "Balance after"), balances[it], short[it]) for it in test.ladder.buckets]
    return bank_table(columns, f"Scenario: {scenario_name(scenario)}", ["Bold on red: the shortfall."])


def add(writing: Writing) -> None:
    if not (tests := writing.results.cash_flows):
        return
    ladder, frames = tests[BASE].ladder, {name: test.banks() for name, test in tests.items()}
    days, needs = f"{ladder.ends[-1]:,g} days", [_need(name, test) for name, test in tests.items()]
    writing.needs += [replace(need, label=f"Cash flow: {need.label}") for need in needs]
    writing.factors.append((tests[BASE].factors, np.flatnonzero(ladder.stocks.any(axis=0)).tolist()))
    meaning = "Liquid assets, after haircuts, over the largest cumulative net outflow."
    base = frames[BASE]
    used = base.assign(used=ratio(base["net_outflow"], base["liquid_assets"]))["used"]
    about = "The share of its liquid assets, after haircuts, that the cash-flow test's base scenario takes."
    writing.rank("Liquid assets used", about, used, low_is_bad=False)
    writing.method.append(_METHOD)
    for need in dict.fromkeys([needs[0], max(needs, key=lambda need: need.shortfalls.sum())]):
        which = "base scenario" if need is needs[0] else f'worst scenario, "{need.label}"'
        writing.find(f"In the cash-flow test's {which}, ", need, f"run out of liquid assets within {days}")

    columns = by_scenario(frames, "cover", "Cover", Format.PERCENT, "shortfall")
    columns += by_scenario(frames, "days_survived", "Days survived", Format.COUNT, "shortfall")
    columns += by_scenario(frames, "shortfall", "Needed", Format.AMOUNT)
    note = (
        f"Bold on red: short within {days}. Days survived: to the end of the last bucket before the first shortfall, "
        "so a bank with 0 runs out at some time in the first. The test ends there for the others. Cover is blank "
        "without a net outflow."
    )
    buckets = _by_bucket(tests)
    blocks: list[Block] = [
        needs_table(writing, needs, "System and groups", "Scenario", [meaning], by_group=True),
        buckets,
        bank_table(columns, "By bank", [note]),
        Chart("The system's balance by bucket", "Amount", "line", buckets, range(1, len(tests) + 1)),
    ]
    writing.add_sheet("Cash-flow test", f"Cash-flow test over {days}", blocks[: 3 + (len(ladder.ends) > 1)])
    title = "Liquid assets less net outflows so far"
    writing.add_sheet("Cash flow by bank", title, [_balances(name, test) for name, test in tests.items()])


def add_depositors(writing: Writing) -> None:
    frame, given = writing.results.withdrawal, writing.results.assumptions
    if frame is None:
        return
    who = counted(given.depositor_count, "largest depositor")
    withdrawn, shortfall = frame["withdrawn"][:-1], frame["shortfall"][:-1]
    usable = given.available * (frame["liquid_assets"][:-1] + withdrawn - shortfall)
    need = Need("Largest depositors", "depositors", usable, withdrawn, shortfall)
    writing.needs.append(need)
    writing.find(f"On losing each one's {who}, ", need, "be unable to pay")
    meaning = "Usable liquid assets over what the largest depositors hold."
    writing.rank("Depositor cover", meaning, frame["cover"])
    short = frame["shortfall"][:-1] > 0
    columns: list[Figures] = [
        (Column("Withdrawn", Format.AMOUNT), frame["withdrawn"]),
        (Column("Of deposits", Format.PERCENT), frame["share_withdrawn"]),
        (Column("Cover", Format.PERCENT), frame["cover"], short),
        (Column("Needed", Format.AMOUNT), frame["shortfall"], short),
        (Column("First depositor not paid", Format.COUNT), frame["breaking_depositor"]),
    ]
    note = (
        f"Cover: the usable {percent(given.available)} of liquid assets over the withdrawal. Bold on red: below 100%. "
        "The last column counts from the largest depositor, and is blank if all those listed can be paid."
    )
    writing.add_sheet("Depositor run", f"Withdrawal of each bank's {who}", [bank_table(columns, notes=[note])])
