"""Finding the column or row of a return that a mapping's label names."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from xlrisk.tables.cells import name_key, without_mark
from xlrisk.tables.mapping import matches
from xlrisk.tables.totals import is_total
from xlrisk.tables.units import split_unit

UNDER = " > "

Lines = Mapping[int, Sequence[str]]
Test = Callable[[str, str], bool]

# Stars are taken literally if that finds anything. Last, a label may lack the unit or footnote mark.
_TESTS: tuple[Test, ...] = (
    lambda label, text: name_key(label) == name_key(text),
    lambda label, text: bool(text) and matches(label, text),
    lambda label, text: name_key(label) in map(name_key, (text, without_mark(split_unit(without_mark(text))[0]))),
)


def having(label: str, lines: Lines) -> list[int]:
    """The lines with this label among their texts."""
    found = ([at for at, texts in lines.items() if any(test(label, text) for text in texts)] for test in _TESTS)
    return next(filter(None, found), [])


def _depth(steps: Sequence[str], path: Sequence[str], test: Test) -> int | None:
    """How many of a path's texts lie below the last step, if it has all the steps in their order."""
    depths = (len(path) - 1 - at for at in reversed(range(len(path))) if test(steps[-1], path[at]))
    depth = next(depths, None)
    if depth is None or len(steps) == 1:
        return depth
    return depth if _depth(steps[:-1], path[: len(path) - 1 - depth], test) is not None else None


def _narrowed(steps: Sequence[str], paths: Lines, test: Test) -> list[int]:
    depths = {at: depth for at, path in paths.items() if (depth := _depth(steps, path, test)) is not None}
    own = [at for at, depth in depths.items() if not depth]
    if whole := [at for at in own if len(paths[at]) == len(steps)]:
        return whole
    groups = [at for at in depths if _depth(steps, paths[at][:-1], test) is not None]
    if own and set(own) <= set(groups):  # a group's title, repeated over its sum
        return own
    totals = [at for at, depth in depths.items() if depth == 1 and is_total(paths[at][-1])]
    return totals if len(totals) == 1 and not own else list(depths)


def columns_named(label: str, paths: Lines) -> list[int]:
    """A label is a column's header, or that after the titles over it: 'Own funds > Tier 1'. A title alone stands for
    all its columns, unless one is their total."""
    for test in _TESTS:
        for steps in [label], label.split(UNDER):
            if found := _narrowed(steps, paths, test):
                return found
    return having(label, {at: [" ".join(path[top:]) for top in range(len(path) - 1)] for at, path in paths.items()})


def below(parent: int, lines: Lines, is_title: Callable[[int], bool]) -> list[int]:
    """What may belong to `parent`: lines up to the next title or, under a line with figures, until a label recurs."""
    found, seen = list[int](), set[tuple[str, ...]]()
    for at in (at for at in lines if at > parent):
        key = tuple(map(name_key, lines[at]))
        if (is_title(at) and not all(map(is_title, found))) or (key in seen and not is_title(parent)):
            break
        found.append(at)
        seen.add(key)
    return found


def shortest_label(at: int, paths: Lines) -> str:
    """What to write in a mapping to name just this column."""
    path = paths[at]
    labels: Iterable[str] = (UNDER.join(path[top:]) for top in reversed(range(len(path))))
    return next((label for label in labels if columns_named(label, paths) == [at]), UNDER.join(path))
