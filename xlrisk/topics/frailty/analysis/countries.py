"""Several countries, each as a system of its own, as the paper's seventeen are."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import pandas as pd

from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing, warn
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.inputs.panel import History
from xlrisk.topics.frailty.analysis.fitted import FittedPanel, read_model
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions
from xlrisk.topics.frailty.inputs.countries import read_countries, split

T = TypeVar("T")
U = TypeVar("U")


def each_country(systems: Mapping[str, T], work: Callable[[T], U]) -> dict[str, U]:
    """Warnings name their countries. One whose data does not allow the work is left out, unless all are."""
    found, errors, doubts = dict[str, U](), list[str](), dict[str, list[str]]()
    for country, system in systems.items():
        with collect_warnings() as messages:
            try:
                found[country] = work(system)
            except InputError as error:
                errors.append(f"{country}: {error}")
                messages[:] = [f"Left out. {error}."]
        for message in messages:
            doubts.setdefault(message, []).append(country)
    if not found:
        raise MissingDataError("\n".join(errors))
    for message, countries in doubts.items():
        warn(f"{listing(countries, len(countries))}: {message}")
    return found


def histories_by(data: Grid, history: History, column: str, given: FrailtyAssumptions) -> dict[str, History]:
    """A bad cell stops all, so the model's columns are read before any country is."""
    read_model(history, given)
    return split(history, read_countries(data, column))


def fit_each(histories: Mapping[str, History], given: FrailtyAssumptions, annual: bool) -> dict[str, FittedPanel]:
    return each_country(histories, lambda history: FittedPanel(history, given, annual))


def stacked(frames: Mapping[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """With the country in the first column, or in the second after a bank."""
    whole = pd.concat(frames.values(), ignore_index=True)
    if column in whole:
        raise InputError(f'argument by: the result has a column "{column}" of its own; rename yours')
    whole.insert(int(whole.columns[0] == "bank"), column, [name for name, frame in frames.items() for _ in frame.index])
    return whole
