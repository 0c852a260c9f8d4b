"""The lists that go with market series: groups of banks, and episodes such as crises."""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate, pairwise

from xlrisk.errors import InputError, listing, warn
from xlrisk.tables.cells import Grid, name_key
from xlrisk.tables.series import days
from xlrisk.tables.table import Table
from xlrisk.tables.values import Number
from xlrisk.topics.market.inputs.banks import read_bank_groups


def _by_name(grid: Grid) -> Table:
    """Rows are labelled by the column name, or else by the first."""
    return Table(grid, "name" if Table(grid, None).has("name") else None)


def _counted_groups(table: Table, banks: Sequence[str], source: str) -> dict[str, list[str]]:
    with table:
        names, counts = table.labels(), table.numbers("count", Number(low=1, whole=True))
    if counts.sum() != len(banks):
        raise InputError(
            f"{table.grid.source}: the counts add up to {counts.sum():g}, but {source} has {len(banks)} banks; list "
            "them by name instead, in the columns bank and group"
        )
    ends = pairwise(accumulate(map(int, counts), initial=0))
    groups = {name: list(banks[first:last]) for name, (first, last) in zip(names, ends, strict=True)}
    spans = (f"{name} {members[0]}" + f" to {members[-1]}" * (len(members) > 1) for name, members in groups.items())
    warn(f"{table.grid.source} gives only counts, so groups follow the columns of {source}: {'; '.join(spans)}.")
    return groups


def read_market_groups(grid: Grid, banks: Sequence[str], source: str) -> dict[str, list[str]]:
    """From the columns bank and group, or from names and counts of neighbouring columns of the table `source`."""
    table = Table(grid, None)
    if table.has("count") and not table.has("bank"):
        return _counted_groups(_by_name(grid), banks, source)
    spelling = {name_key(bank): bank for bank in banks}
    given = read_bank_groups(grid)
    if strangers := [bank for members in given.values() for bank in members if name_key(bank) not in spelling]:
        warn(f"{grid.source}: {listing(strangers)} left out, as {source} has no such bank.")
    groups = {
        group: [spelling[name_key(bank)] for bank in members if name_key(bank) in spelling]
        for group, members in given.items()
    }
    if rest := [bank for bank in banks if not any(bank in members for members in groups.values())]:
        warn(f"{grid.source} has no group for {listing(rest)}, now in the group Other.")
        groups["Other"] = groups.get("Other", []) + rest
    return {group: members for group, members in groups.items() if members}


def read_episodes(grid: Grid) -> dict[str, tuple[date, date]]:
    """The first and last day of each named episode."""
    with _by_name(grid) as table:
        columns = [f"{name} date" if table.has(f"{name} date") else name for name in ("start", "end")]
        if table.key_column in map(table.column, columns):
            raise InputError(f'{grid.source} needs a column "name"')
        names, found = table.labels(), {}
        for index, (start, end) in enumerate(zip(*(days(table, column, *columns) for column in columns), strict=True)):
            if start and end:
                found[names[index]] = start, end
                if end < start:
                    table.flag(index, columns[1], "this is before the start")
    return found
