"""The part of a page that a picture shows. It is found by words and frames, so rows may move."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from pictures.pages import Box, NotFoundError, Page

_MARGIN = 8
_SMALLEST_CHART = 150


def _frames(ink: NDArray[np.bool_]) -> list[Box]:
    """The large shapes of one piece, such as the frames of charts."""
    shapes = ndimage.find_objects(ndimage.label(ink)[0])
    boxes = (Box(across.start, down.start, across.stop, down.stop) for down, across in shapes)
    return [box for box in boxes if min(box.right - box.left, box.bottom - box.top) >= _SMALLEST_CHART]


@dataclass(frozen=True)
class Chart:
    """The first chart with these words in it."""

    words: str

    def box(self, page: Page) -> Box:
        frames = _frames(page.ink())
        for place in page.places(self.words):
            for frame in frames:
                if frame.holds(place):
                    return frame
        raise NotFoundError(f'no chart has the words "{self.words}"')


@dataclass(frozen=True)
class Rows:
    """From the line with `start`, or the top, to just above the line with `before`, and no taller than `most`.

    A wide table ends with the column whose header is `through`.
    """

    start: str = ""
    before: str = ""
    through: str = ""
    most: int = 700

    def box(self, page: Page) -> Box:
        ink = page.ink()
        top = _first_below(page, self.start, 0).top if self.start else int(ink.any(axis=1).argmax())
        bottom = _first_below(page, self.before, top + 1).top if self.before else len(ink)
        if bottom > top + self.most:
            bottom = _break_above(ink, top + self.most)
        down, across = (np.flatnonzero(ink[top:bottom].any(axis=axis)).tolist() for axis in (1, 0))
        return Box(
            across[0] - _MARGIN,
            top - (2 if self.start else _MARGIN),
            _first_below(page, self.through, top).right + 1 if self.through else across[-1] + _MARGIN,
            min(top + down[-1] + _MARGIN, bottom),
        )


def _first_below(page: Page, words: str, top: int) -> Box:
    for place in page.places(words):
        if place.top >= top:
            return place
    raise NotFoundError(f'no line has the words "{words}"')


def _break_above(ink: NDArray[np.bool_], limit: int) -> int:
    """The lowest cut through neither text nor chart: a white row, or else a row without any letters."""
    edges = np.count_nonzero(np.diff(ink[:limit], axis=1), axis=1)
    white = np.flatnonzero(~ink[:limit].any(axis=1))
    if len(white) and white[-1] > limit - 2 * _SMALLEST_CHART:
        return int(white[-1])
    return limit - int(edges[: -_SMALLEST_CHART // 3 : -1].argmin())
