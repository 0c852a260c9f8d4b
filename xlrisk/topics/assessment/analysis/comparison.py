"""This report's figures beside the last one's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlrisk.errors import listing, warn
from xlrisk.exercises.wording import counted
from xlrisk.lazy import lazy
from xlrisk.models.arrays import SYSTEM
from xlrisk.report.content import Heat, Value
from xlrisk.tables.cells import name_key
from xlrisk.topics.assessment.analysis.standings import Ranking, Standings, flags, shown
from xlrisk.topics.assessment.inputs import record

_SAME = 1e-9  # relatively, as a workbook keeps 15 digits


@dataclass(frozen=True)
class Pair:
    last: Ranking
    now: Ranking

    def figures(self, bank: str) -> tuple[float, float]:
        last, now = (each.measure.system if bank == SYSTEM else each.values.get(bank, math.nan) for each in self.both)
        return last, now

    @property
    def both(self) -> tuple[Ranking, Ranking]:
        return self.last, self.now

    @lazy
    def alike(self) -> list[Ranking]:
        """Both ranked among the banks that both have, so that one bank's leaving flags no other."""
        banks = [bank for bank in self.now.values if bank in self.last.values]
        return [Ranking(it.measure, it.source, {bank: it.values[bank] for bank in banks}, it.share) for it in self.both]

    def heat(self, bank: str) -> Heat | None:
        last, now = self.figures(bank)
        if math.isnan(last) or math.isnan(now) or math.isclose(last, now, rel_tol=_SAME, abs_tol=1e-15):
            return None
        return "warm" if (now < last) == self.now.measure.low_is_bad else "cool"

    def cells(self, bank: str) -> list[Value]:
        last, now = self.figures(bank)
        return [
            shown(last),
            shown(now),
            None if not math.isfinite(now - last) else now - last if self.heat(bank) else 0,
        ]


@dataclass(frozen=True)
class Comparison:
    """`banks` are in both reports. `scope` is the last one's."""

    scope: str
    pairs: Sequence[Pair]
    banks: Sequence[str]
    notes: Sequence[str]

    def flags(self, bank: str) -> tuple[int, int]:
        """Last and now, by the ranked measures that the bank has in both."""
        pairs = [it for it in self.pairs if it.now.measure.question and all(bank in each.values for each in it.both)]
        return flags((it.alike[0] for it in pairs), bank), flags((it.alike[1] for it in pairs), bank)


def compare(standings: Standings, earlier: record.Record | str) -> Comparison | str:
    """Or why there is no comparison."""
    if isinstance(earlier, str):
        return earlier
    pairs, unmatched = [], {name_key(header): values for header, values in earlier.figures.items()}
    for now in (each for each in standings.every if each.values and name_key(each.header) in unmatched):
        values = standings.respelt(unmatched.pop(name_key(now.header)))
        marks = unmatched.pop(name_key(record.unclear_header(now.header)), {})
        unclear = [bank for bank, mark in marks.items() if mark == 1]
        measure = replace(now.measure, system=values.pop(SYSTEM, math.nan), unclear=unclear)
        pairs.append(Pair(Ranking(measure, now.source, values, standings.share), now))
    before = standings.respelt({bank: 0 for values in earlier.figures.values() for bank in values if bank != SYSTEM})
    banks = [bank for bank in standings.banks if bank in before]
    if not (banks and pairs):
        reason = f"The last report has no {'measure' if banks else 'bank'} in common with this one."
        warn(reason)
        return reason
    current, paired = set(standings.banks), [pair.now for pair in pairs]
    differences = {
        "Banks only in this report": [bank for bank in standings.banks if bank not in before],
        "Banks only in the last report": [bank for bank in before if bank not in current],
        "Measures that the last report lacks, or has in another unit": [
            each.header for each in standings.every if each.values and each not in paired
        ],
    }
    notes = [f"{what}: {listing(names, 30)}." for what, names in differences.items() if names]
    notes += [f"This report lacks {counted(len(unmatched), 'measure')} of the last."] * bool(unmatched)
    return Comparison(earlier.scope, pairs, banks, notes)
