"""What each bank contributes to a history's figures, by which a publication judges them."""

from collections.abc import Iterable

import numpy as np

from xlrisk.models.market import History
from xlrisk.report.public import Figure, Public, Sum
from xlrisk.topics.market.analysis.results import Results


class Behind:
    """A figure rests `on` columns of the table by bank, with spaces between. On none, all banks count alike."""

    def __init__(self, results: Results, history: History) -> None:
        self._rows = history.banks.assign(**{"": 1.0})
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

    def mean(self, value: float, on: str, days: Iterable[str]) -> Figure:
        each = [self._sum(on, day) for day in days]
        return Figure(value, *[Sum(self._banks, np.sum([it.amounts for it in each], axis=0))] * bool(each), pooled=each)
