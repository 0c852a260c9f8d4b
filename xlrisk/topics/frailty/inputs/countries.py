"""A loss history of several countries, split into a history for each."""

from dataclasses import replace
from functools import partial

import numpy as np

from xlrisk.errors import InputError
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.panel import Panel
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import Table
from xlrisk.topics.banks.inputs.panel import Columns, History, unit_and_period

COUNTRY = "country"


def has_countries(data: Grid) -> bool:
    """A column country that names the units themselves does not count."""
    table = Table(data, None)
    return table.has(COUNTRY) and table.column(COUNTRY) != unit_and_period(table)[0]


def read_countries(data: Grid, column: str) -> dict[str, str]:
    """Each bank's country."""
    with Table(data, None) as table:
        unit = unit_and_period(table)[0]
        table.label_rows_by(unit)
        if table.column(column) == unit:
            raise InputError(f'{data.source}: "{column}" names the banks, so it cannot name their countries too')
        found, rows = dict[str, str](), list(zip(table.texts(unit), table.texts(column), strict=True))
        for bank, country in rows:
            found[bank] = found.get(bank) or country
        moved = (bool(country) and country != found[bank] for bank, country in rows)
        table.flag_where(moved, column, f"an earlier row has this bank in another {column}")
    return found


def _part(history: History, chosen: Flags) -> History:
    """It ends with these banks' last row, so that a country which reports late still has a forecast."""
    panel, variables = history.panel, Columns()
    end = int(np.flatnonzero(panel.present[chosen].any(axis=0))[-1]) + 1

    def values(name: str) -> Floats:
        return panel.variables[name][chosen, :end]

    for name in panel.variables:
        variables.add(name, history.source, partial(values, name))
    units = [unit for unit, is_chosen in zip(panel.units, chosen, strict=True) if is_chosen]
    part = Panel(units, panel.periods[:end], variables, panel.present[chosen, :end], panel.per_year, panel.period_name)
    return replace(history, panel=part, last=history.last - len(panel.periods) + end)


def split(history: History, countries: dict[str, str]) -> dict[str, History]:
    labels = np.array([countries[unit] for unit in history.panel.units])
    return {country: _part(history, labels == country) for country in dict.fromkeys(countries.values())}
