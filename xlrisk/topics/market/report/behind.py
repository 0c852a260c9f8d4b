"""What each bank contributes to a history's figures, by which a publication judges them."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from xlrisk.models.market import History, index_column
from xlrisk.report.public import Figure, Public, Sum
from xlrisk.topics.market.analysis.results import Results

IN_GROUP = "siv_in_group"
_LEAST_SHOWN = 5e-5


def _lone_failures(banks: pd.DataFrame, index: pd.DataFrame, name: str, share: float) -> pd.Series:
    """The failure probabilities of the banks that would each make a crisis alone, where they are most of the index."""
    sizes = banks["assets"] if name == "siv" else pd.Series(1.0, banks.index)
    alone = banks["failure_probability"] * (sizes > share * sizes.groupby(banks["date"]).transform("sum"))
    value = banks["date"].map(index.set_index("date")[index_column(name, share)])
    return alone.where((value >= _LEAST_SHOWN) & (2 * alone.groupby(banks["date"]).transform("sum") > value), 0.0)


def _of_indices(results: Results, history: History) -> dict[str, pd.Series]:
    banks, in_group = history.banks, pd.Series(0.0, history.banks.index)
    for group, index in history.groups.groupby("group") if len(history.groups) else ():
        own = banks[banks["bank"].isin(results.tables.groups[str(group)])]
        in_group = in_group.add(_lone_failures(own, index, "siv", results.main_share), fill_value=0.0)
    return {IN_GROUP: in_group} | {
        index_column(name, share): _lone_failures(banks, history.system, name, share)
        for name in ("siv", "sin")
        for share in results.shares
    }


def index_rests_on(name: str, share: float) -> str:
    return "assets " * (name == "siv") + index_column(name, share)


class Behind:
    """A figure rests `on` columns of the table by bank, with spaces between. On none, all banks count alike.

    Each crisis index has a column too, since it may be little more than one bank's probability of failure.
    """

    def __init__(self, results: Results, history: History) -> None:
        self._rows = history.banks.assign(
            **{"": 1.0}, **(_of_indices(results, history) if history is results.monthly else {})
        )
        present = self._rows.pivot(index="date", columns="bank", values="")
        self._banks, self._present = tuple(present.columns), present.notna().to_numpy()
        self._dates = {day: at for at, day in enumerate(present.index)}
        self._groups = {name: np.isin(self._banks, list(banks)) for name, banks in results.tables.groups.items()}
        self._sums: dict[str, list[Sum]] = {}
        self.public = Public(len(self._banks))

    def _sum(self, on: str, day: str) -> Sum:
        if on not in self._sums:
            amounts = np.nan_to_num(self._rows.pivot(index="date", columns="bank", values=on).to_numpy(np.float64))
            self._sums[on] = [Sum(self._banks, own, members=self._present[at]) for at, own in enumerate(amounts)]
        return self._sums[on][self._dates[day]]

    def figure(self, value: float, on: str, day: str, group: str = "") -> Figure:
        sums = [self._sum(column, day) for column in on.split(" ")]
        if group:
            sums = [each.among(self._groups[group] & self._present[self._dates[day]]) for each in sums]
        return Figure(value, *sums)

    def mean(self, value: float, on: str, days: Collection[str]) -> Figure:
        columns = [[self._sum(column, day) for day in days] for column in on.split(" ")]
        totals = (Sum(self._banks, np.sum([it.amounts for it in each], axis=0)) for each in columns if each)
        return Figure(value, *totals, pooled=columns[-1])
