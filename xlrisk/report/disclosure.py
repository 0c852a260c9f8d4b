"""Which figures can be published together, so that no bank's own follows from them. See docs/reference/publication.md.

The figures are taken one by one, and each is admitted if all that can then be worked out is still safe.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from xlrisk.models.arrays import Flags, Floats
from xlrisk.report.public import FEWEST, NOISE, Figure, Sum, less
from xlrisk.tables.cells import name_key

MARGIN = 0.1

_Pool = frozenset[int]  # banks, by their places
_Pools = frozenset[_Pool]


def tells(amounts: Floats) -> Flags:
    """For each row, whether its sum is that of one or two banks, or fails the p% rule.

    By that rule, the banks beyond the two largest must add up to at least `MARGIN` of the largest.
    """
    sizes = np.abs(np.atleast_2d(amounts))
    if sizes.shape[1] < FEWEST:
        return np.asarray(sizes.any(axis=1))
    sizes = np.partition(sizes, -2, axis=1)
    largest, rest = sizes[:, -1], sizes[:, :-2].sum(axis=1)
    return np.asarray((largest > 0) & ((rest == 0) | (rest < MARGIN * largest)))


def _with_rests(pools: _Pools) -> _Pools:
    """With what is left of each when one or all of those inside it are taken away, as the system less its groups."""
    rests = set[_Pool]()
    for pool in pools:
        inside = [inner for inner in pools if inner < pool]
        rests |= {pool.difference(*inside), *(pool - inner for inner in inside)}
    return (pools | rests) - {frozenset()}


def _in_both(one: _Pools, other: _Pools) -> _Pools:
    """The pools whose sums follow both from those of `one` and from those of `other`."""

    def made_up(pools: _Pools, parts: _Pools) -> _Pools:
        return frozenset(pool for pool in pools if pool == frozenset().union(*(it for it in parts if it <= pool)))

    return _with_rests(made_up(one, other) | made_up(other, one))


def _lead_to(hidden: Floats, shown: Floats, new: Floats) -> bool:
    """Whether `new` and a row of `shown` are two sizes of one shock from `hidden`, which then follows from them."""
    steps, step = less(shown, hidden), less(new, hidden)
    lengths = np.linalg.norm(steps, axis=1) * np.linalg.norm(step)
    is_in_line = (lengths > 0) & (np.abs(steps @ step) >= (1 - NOISE) * lengths)
    return bool((is_in_line & less(shown, new).any(axis=1)).any())


@dataclass(frozen=True, eq=False)
class _State:
    """One set of `amounts` by bank, such as capital after one shock, and the pools that are `given` or `known`."""

    amounts: Floats
    given: _Pools = frozenset()
    known: _Pools = frozenset()


class _Ledger:
    """What a reader knows so far."""

    def __init__(self, sums: Iterable[Sum]) -> None:
        self._undo, self._with_rests = list[Callable[[], object]](), cache(_with_rests)
        self._in_both = cache(_in_both)
        places: dict[str, int] = {}
        lists = {id(each.banks): each.banks for each in sums}
        found = {
            banks: np.array([places.setdefault(name_key(bank), len(places)) for bank in banks], np.intp)
            for banks in dict.fromkeys(map(tuple, lists.values()))
        }
        self._places, self._count = {key: found[tuple(banks)] for key, banks in lists.items()}, len(places)
        self._pools: dict[bytes, _Pool] = {}
        self._states = defaultdict[Hashable, dict[bytes, _State]](dict)  # by what is added up
        self._hidden = defaultdict[tuple[str, _Pool], dict[bytes, Floats]](dict)
        self._lines = defaultdict[bytes, dict[Hashable, Floats]](dict)  # by their whole

    def _aligned(self, given: Sum, amounts: Floats) -> Floats:
        aligned = np.zeros(self._count)
        aligned[self._places[id(given.banks)]] = np.where(np.isfinite(amounts), amounts, 0.0)
        return aligned

    def pool(self, given: Sum) -> _Pool:
        places = self._places[id(given.banks)]
        places = places if given.members is None else places[given.members]
        if (key := places.tobytes()) not in self._pools:
            self._pools[key] = frozenset(places.tolist())
        return self._pools[key]

    def _differs_enough(self, of: str, old: _State, new: _State) -> bool:
        """From each other state of the same thing, over every pool whose sum is known in both."""
        alike = defaultdict[_Pools, list[Floats]](list)
        for other in self._states[of].values():
            alike[other.known] += [other.amounts] * (other is not old)
        shown = defaultdict[_Pool, list[Floats]](list)
        for known, others in alike.items():
            for pool in self._in_both(known, new.known) - self._in_both(known, old.known) if others else ():
                shown[pool] += others
        for pool, others in shown.items():
            places = sorted(pool)
            theirs, own = np.array(others)[:, places], new.amounts[places]
            if tells(less(theirs, own)).any() or any(
                _lead_to(it, theirs, own) for it in self._hidden[of, pool].values()
            ):
                return False
        return True

    def _state(self, given: Sum) -> _State:
        amounts = self._aligned(given, given.amounts)
        return self._states[given.of].get(amounts.tobytes()) or _State(amounts)

    def _leaves_enough(self, state: Hashable, amounts: Floats, whole: Floats) -> bool:
        lines = self._lines[whole.tobytes()]
        if state not in lines:
            lines[state] = amounts
            self._undo.append(partial(lines.pop, state))
        rest = whole - sum(lines.values())
        return not tells(np.where(np.abs(rest) > NOISE * sum(map(np.abs, lines.values())), rest, 0.0)).any()

    def _add(self, given: Sum) -> bool:
        old, pool, states = self._state(given), self.pool(given), self._states[given.of]
        key, amounts = old.amounts.tobytes(), old.amounts
        if given.is_of_few:
            return False
        if given.whole is not None and not self._leaves_enough(
            (given.of, key), amounts, self._aligned(given, given.whole)
        ):
            return False
        if pool in old.given:
            return True
        new = _State(amounts, old.given | {pool}, old.known | self._with_rests(old.given | {pool}))
        learnt = {each: amounts[sorted(each)] for each in new.known - old.known}
        if any(tells(own).any() for own in learnt.values()) or (
            given.of and not self._differs_enough(given.of, old, new)
        ):
            for each, own in learnt.items() if given.of else ():
                self._hidden[given.of, each][key] = own
            return False
        states[key] = new
        self._undo.append(partial(states.__setitem__, key, old))
        return True

    def _hides_enough(self, pooled: Sequence[Sum]) -> bool:
        """A mean less its dates that are published gives the sum of those that are not."""
        states = ((self._state(each), self.pool(each)) for each in pooled)
        hidden = [state.amounts for state, pool in states if pool not in state.known]
        return not (hidden and tells(np.sum(hidden, axis=0)).any())

    def admit(self, figure: Figure) -> bool:
        self._undo.clear()
        if all(map(self._add, figure.sums)) and self._hides_enough(figure.pooled):
            return True
        for step in reversed(self._undo):
            step()
        return False


def _sums(figures: Iterable[Figure]) -> Iterator[Sum]:
    return (each for figure in figures for each in (*figure.sums, *figure.pooled))


def admitted(figures: Sequence[Figure]) -> Callable[[Figure], bool]:
    """Says of each of `figures` whether it may be published.

    The system comes before its groups, a larger group before a smaller, and otherwise the earlier figure first.
    """
    ledger = _Ledger(_sums(figures))

    def turn(figure: Figure) -> tuple[bool, int, int, int]:
        pool = min(map(ledger.pool, figure.sums), key=len, default=frozenset[int]())
        stage = max((each.stage for each in figure.sums), default=0)
        return bool(figure.pooled), -len(pool), hash(pool), stage

    safe = {id(figure): figure for figure in sorted(figures, key=turn) if ledger.admit(figure)}
    return lambda figure: id(figure) in safe
