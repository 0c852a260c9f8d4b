"""How a sheet is printed: the orientation and scale that take the fewest pages and stay legible."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

MARGIN = 40.0  # points, at either side; 1.5 times that above and below
A4 = (595.0, 842.0)
SMALLEST_SCALE = 0.6  # for what is too wide, or must fit on one page
_SCALES = (0.9, 0.8, 0.72, 0.66)  # to save a page
_FULL = 0.96  # programs differ a little in how tall they print a row
_FIRST_ROWS = 120.0  # points: a table that runs over pages starts only where there is this much room


@dataclass(frozen=True)
class Paper:
    """Its `width` and `height` are what a page holds, in the sheet's own points."""

    landscape: bool
    scale: float = 1.0

    @property
    def width(self) -> float:
        return (A4[self.landscape] - 2 * MARGIN) / self.scale

    @property
    def height(self) -> float:
        return _FULL * (A4[not self.landscape] - 3 * MARGIN) / self.scale


def breaks(heights: Sequence[float], starts: Sequence[int], room: float) -> list[int]:
    """The rows that start a page. `starts` are those that start a block, which is split only if no page holds it."""
    tops, found, page_top = [0.0, *accumulate(heights)], [], 0.0
    for start, end in pairwise([*starts, len(heights)]):
        size = tops[end] - tops[start]
        if start != starts[0] and tops[start] + (size if size <= room else _FIRST_ROWS) - page_top > room:
            found.append(start)
            page_top = tops[start]
        for row in range(start + 1, end) if tops[end] - page_top > room else ():
            if tops[row + 1] - page_top > room:
                found.append(row)
                page_top = tops[row]
    return found


def _papers(width: float, landscape: bool) -> Iterator[Paper]:
    for turned in (landscape, not landscape):
        largest = min(Paper(turned).width / width, 1.0)
        if turned or largest >= (_SCALES[-1] if landscape else SMALLEST_SCALE):
            yield from (Paper(turned, scale) for scale in (largest, *(each for each in _SCALES if each < largest)))


def thriftiest(width: float, heights: Sequence[float], starts: Sequence[int], landscape: bool) -> Paper:
    """Among equals, the orientation asked for, and then the largest print."""
    return min(_papers(width, landscape), key=lambda paper: len(breaks(heights, starts, paper.height)))


def single(width: float, height: float, landscape: bool) -> Paper:
    """The largest print at which it all fits on one page, however small that is."""
    papers = (Paper(landscape), Paper(not landscape))
    fitted = (Paper(each.landscape, min(each.width / width, each.height / height, 1.0)) for each in papers)
    return max(fitted, key=lambda paper: paper.scale)


def pages_across(label: float, others: float) -> int:
    """For a table whose first column, of the width `label`, is repeated on each."""
    return max(math.ceil(others / (Paper(True, SMALLEST_SCALE).width - label)), 1)
