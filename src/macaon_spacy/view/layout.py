"""Gives the boxes and junctions of a scene their coordinates, in pixels.

The levels share their columns, so a segment lies over what it dominates. Within a level the best path is a straight
line, and each detour takes the nearest free row.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from itertools import count
from typing import NamedTuple

from macaon_spacy.lattice.validation import NONE
from macaon_spacy.view.labels import figures
from macaon_spacy.view.lettering import ems
from macaon_spacy.view.picture import Band, Box

# As in static/picture.css.
FORM_SIZE, TAG_SIZE, SMALL_SIZE = 14, 11.5, 10.5
BEND = 15  # between a junction and a box, where the wire changes rows
_ROW = 22  # a box on an edge takes two rows, a nested one takes one
_COLUMN = 8  # or a wire would seem to touch the junctions of other places
_CROSSING = 2
_GAP, _PADDING, _EMPTY_WIDTH = 6, 8, 18


class Rectangle(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def middle(self) -> int:
        return self.y + self.height // 2


class BandLayout(NamedTuple):
    height: int
    rectangles: dict[Box, Rectangle]
    # The height of each junction, by place.
    junctions: dict[float, int]


def columns(bands: list[Band], left: int) -> dict[float, int]:
    """The x of each place: as far left as the order of places and the boxes that end there allow."""
    ending: dict[float, list[Box]] = {}
    for band in bands:
        for box in band.boxes():
            ending.setdefault(box.left, [])
            ending.setdefault(box.right, []).append(box)
    xs, x = dict[float, int](), left - _COLUMN
    for place in sorted(ending):
        reached = (xs.get(box.left, x) + _least_width(box) + 2 * BEND for box in ending[place])
        x = xs[place] = max([x + _COLUMN, *reached])
    return xs


def _least_width(box: Box) -> int:
    if box.key[1] == NONE:
        return _EMPTY_WIDTH
    words = ems(box.label.form) * FORM_SIZE + (ems(box.label.tag + "   ") * TAG_SIZE if box.label.tag else 0)
    return round(max(words, ems(figures(box.edge)) * SMALL_SIZE if box.edge else 0)) + 2 * _PADDING


def lay_out(band: Band, xs: dict[float, int], top: int) -> BandLayout:
    rows, junction_rows, box_rows = _Rows(), dict[float, int](), dict[Box, int]()
    for detour in filter(None, band.detours):
        ends = (junction_rows.get(detour[0].left, 0), junction_rows.get(detour[-1].right, 0))
        row = rows.take([_Block(xs[box.left], xs[box.right], _height_in_rows(box)) for box in detour], ends)
        for box in detour:
            box_rows[box] = row
            junction_rows.setdefault(box.left, row)
            junction_rows.setdefault(box.right, row)
    first, last = min(rows.taken, default=0), max(rows.taken, default=-1)
    rectangles = {
        each: _rectangle(each, xs, top + (row - first) * _ROW)
        for box, row in box_rows.items()
        for each in (box, *box.nested)
    }
    junctions = {place: top + (row - first + 1) * _ROW - _GAP // 2 for place, row in junction_rows.items()}
    return BandLayout((last - first + 1) * _ROW, rectangles, junctions)


def _height_in_rows(box: Box) -> int:
    return 2 + (box.nested[-1].depth if box.nested else 0)


def _rectangle(box: Box, xs: dict[float, int], y: int) -> Rectangle:
    x, width = xs[box.left] + BEND, max(xs[box.right] - xs[box.left] - 2 * BEND, 1)
    if box.depth:
        return Rectangle(x, y + (box.depth + 1) * _ROW - _GAP // 2, width, _ROW - _GAP // 2)
    if box.key[1] == NONE:
        return Rectangle(x + (width - _EMPTY_WIDTH) // 2, y + _ROW - (_GAP + _EMPTY_WIDTH) // 2, *[_EMPTY_WIDTH] * 2)
    return Rectangle(x, y, width, 2 * _ROW - _GAP)


class _Block(NamedTuple):
    left: int
    right: int
    rows: int


class _Rows:
    """The stretches that are taken on each row, in order."""

    def __init__(self) -> None:
        self.taken: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def take(self, blocks: list[_Block], ends: tuple[int, int]) -> int:
        """The nearest free row above or below the junctions at the `ends`, whichever has the neater wires."""
        wires = ((blocks[0].left, ends[0]), (blocks[-1].right, ends[1]))
        nearest = (
            next(row for row in count(sum(ends) // 2, step) if all(self._is_free(block, row) for block in blocks))
            for step in (-1, 1)
        )
        row = min(nearest, key=lambda row: sum(self._cost(x, end, row) for x, end in wires))
        for block in blocks:
            for each in range(row, row + block.rows):
                insort(self.taken[each], (block.left, block.right))
        return row

    def _cost(self, x: int, one: int, other: int) -> int:
        """Of a wire between two rows: its length, and more where it passes behind a box."""
        passed = range(min(one, other) + 1, max(one, other) + 1)
        return len(passed) + _CROSSING * sum(not self._is_free(_Block(x, x, 1), row) for row in passed)

    def _is_free(self, block: _Block, row: int) -> bool:
        for each in range(row, row + block.rows):
            stretches = self.taken.get(each, ())
            before = bisect_left(stretches, (block.right,))
            if before and stretches[before - 1][1] > block.left:
                return False
        return True
