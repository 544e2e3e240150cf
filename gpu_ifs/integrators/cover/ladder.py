"""A dive's descent, which goes down once for all of its frames.

The ladder's rungs are frames about the dive's centre, each half as wide as the last. A rung holds
the pieces that meet it, in long words that are exact enough for the deepest frame, and comes from
the rung above. A frame then starts from the nearest rung, so its cost does not grow with its depth.

Where overlapping pieces are thinned to ever fewer lines, a rung starts from the root again.

Rungs depend only on the dive, so a frame is the same in whatever order the frames are made.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpu_ifs.integrators.affine.survey import BoundedSurvey
from gpu_ifs.integrators.cover.descent import long_descent, rough_descent
from gpu_ifs.integrators.cover.long_words import composed, long_words
from gpu_ifs.integrators.cover.pieces import FRACTION_BITS, Pieces, joined, may_meet_frame
from gpu_ifs.integrators.survey import SMOOTH, Effort
from gpu_ifs.integrators.words import compose, word_of
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.numbers import log2

_HALF = Fraction(1, 2)
_MAX_LEVELS_BELOW = 12  # Floats place a rung's pieces well in a frame that is so much deeper.
_CROWDED = 1024  # From more pieces than this, the rest of a descent may have to thin them.
_LEAST_VARIETY = 0.8  # A rung with less than this share of it descends from the root again.
_LINES_PER_FRAME = 2**11
# Long words are kept for every so many rungs. A dive outwards works the others out again.
_RUNGS_PER_LANDING = 32


@dataclass(frozen=True)
class _Rung:
    """The pieces that meet one of the ladder's frames, as floats."""

    survey: BoundedSurvey
    view: AffineMap
    pieces: Pieces

    @property
    def is_crowded(self) -> bool:
        return len(self.pieces) > _CROWDED

    def descend(self, view: AffineMap) -> Pieces:
        """Return the pieces of a view that lies inside the rung's.

        A crowded rung gives every view the same ones. Thinning each anew would make frames flicker.
        """
        inward = word_of(view @ self.view.inverse())
        pieces = self._finished if self.is_crowded else self.pieces
        seen = replace(pieces, words=compose(inward, pieces.words))
        if self.is_crowded:
            return seen[may_meet_frame(self.survey.hull, seen.words, 1.0)]
        return rough_descent(self.survey, view, SMOOTH, seen)

    @cached_property
    def _finished(self) -> Pieces:
        return rough_descent(self.survey, self.view, SMOOTH, self.pieces)


class _Step(NamedTuple):
    """Where the way down has got to: a rung's long words, and the most variety since the root."""

    place: int  # Among the levels.
    pieces: Pieces | None
    variety: float


class Ladder:
    """The rungs at some levels. The frame of level -n is 2^n times as wide as that of `deepest`."""

    def __init__(
        self,
        survey: BoundedSurvey,
        deepest: AffineMap,
        levels: Iterable[int],
        effort: Effort = SMOOTH,
    ) -> None:
        self._survey, self._deepest, self._effort = survey, deepest, effort
        self.levels = sorted(set(levels))
        self._keeps_variety = effort == SMOOTH  # A search for a point draws no picture.
        self._latest = _Step(-1, None, 0.0)
        self._landings = {-1: self._latest}
        self._rungs: dict[int, _Rung] = {}

    @classmethod
    def of_dive(
        cls, survey: BoundedSurvey, widest: AffineMap, deepest: AffineMap, frames: int
    ) -> "Ladder":
        """Return the ladder for so many frames, between two views at a steady rate."""
        top = min(_level_of(widest, deepest), 0)
        count = min(frames, math.ceil(-2 * top) + 2)
        wanted = np.floor(np.linspace(top, 0, max(count, 2))).astype(int).tolist()
        return cls(survey, deepest, {level - above for level in wanted for above in range(2)})

    def __reduce__(self) -> tuple[object, ...]:
        return Ladder, (self._survey, self._deepest, self.levels, self._effort)  # No rungs travel.

    def view_at(self, level: int) -> AffineMap:
        part = Fraction(2) ** level
        return AffineMap(part, 0, 0, part, (1 - part) / 2, (1 - part) / 2) @ self._deepest

    def descend(self, view: AffineMap) -> Pieces | None:
        """Return the pieces that may meet the frame, or None if no rung is near enough."""
        level = _level_of(view, self._deepest)
        index = bisect_right(self.levels, level + 1e-9) - 1
        if index < 0 or (below := level - self.levels[index]) > _MAX_LEVELS_BELOW:
            return None
        has_neighbour = index > 0 and self.levels[index - 1] == self.levels[index] - 1
        above, rung = self._rung(index - 1) if has_neighbour else None, self._rung(index)
        if above is None or below >= 1 or not (rung.is_crowded or above.is_crowded):
            return rung.descend(view)
        # Each has other survivors and colours, so one fades into the other.
        shares = (above, 1 - below), (rung, below)
        parts = ((each.descend(view), math.log(share)) for each, share in shares if share > 1e-6)
        return joined(*(replace(it, log_weights=it.log_weights + log) for it, log in parts))

    def long_pieces(self, index: int) -> Pieces:
        """Return the pieces of the rung at `levels[index]`, with their long words."""
        known = [it for it in (*self._landings.values(), self._latest) if it.place <= index]
        step = max(known, key=lambda it: it.place)
        while step.pieces is None or step.place < index:
            step = self._step_after(step)
            if step.place % _RUNGS_PER_LANDING == 0:
                self._landings[step.place] = step
        self._latest = step
        return step.pieces

    def _step_after(self, last: _Step) -> _Step:
        index = last.place + 1
        pieces, variety = self._descended(last.pieces, index), 0.0
        if self._keeps_variety and len(pieces) > _CROWDED:
            variety = _variety(pieces)
            if variety < _LEAST_VARIETY * last.variety:
                variety = _variety(pieces := self._descended(None, index))
            else:
                variety = max(variety, last.variety)
        self._remember(index, pieces)
        return _Step(index, pieces, variety)

    def _rung(self, index: int) -> _Rung:
        if index not in self._rungs:
            self._remember(index, self.long_pieces(index))
        return self._rungs[index]

    def _remember(self, index: int, pieces: Pieces) -> None:
        floats = Pieces(pieces.words, pieces.log_weights)
        self._rungs.setdefault(index, _Rung(self._survey, self.view_at(self.levels[index]), floats))
        if len(self._rungs) > _RUNGS_PER_LANDING + 4:
            del self._rungs[max(self._rungs, key=lambda other: abs(other - index))]

    def _descended(self, above: Pieces | None, index: int) -> Pieces:
        level = self.levels[index]
        view, bits = self.view_at(level), FRACTION_BITS + 1 - level
        if above is None:
            start = Pieces(np.empty((8, 1)), np.zeros(1), long_words([view], bits), bits)
        elif not len(above):
            return above
        else:
            # Fewer bits after the point magnify the same integers. Only the corner moves.
            assert above.longs is not None
            longs = composed(above.longs).copy()
            longs[4:] += (1 << bits - 1) - (1 << above.bits - 1)
            start = replace(above, longs=longs, bits=bits)
        return long_descent(self._survey, view, self._effort, start, [-level])


def _variety(pieces: Pieces) -> float:
    """Return about how many pieces look different. Needles on one line count as one.

    Thinning leaves few lines, and a zoom loses some of those. Their children cannot replace them,
    as the children of a fat piece do.
    """
    a, b, c, d, e, f = pieces.words[:6]
    along = np.where(np.hypot(a, c) > np.hypot(b, d), a + 1j * c, b + 1j * d)
    angles, lengths = (np.angle(along) + 1) % np.pi - 1, np.maximum(abs(along), 1e-300)
    across = ((e - 0.5 + 1j * (f - 0.5)) * np.exp(-1j * angles)).imag
    is_needle = abs(a * d - b * c) / lengths < 1 / _LINES_PER_FRAME
    lines = np.round(across * _LINES_PER_FRAME) + 1j * np.round(angles * _LINES_PER_FRAME)
    keys = np.where(is_needle, lines, 0.5 + np.arange(len(pieces)))
    shares = np.bincount(np.unique(keys, return_inverse=True)[1], pieces.shares()[0])
    return float(1 / (shares**2).sum())


def _level_of(view: AffineMap, deepest: AffineMap) -> float:
    """Return the level, with a fraction, of the smallest frame that holds a view."""
    outward = deepest @ view.inverse()
    corners = (outward((x, y)) for x in (0, 1) for y in (0, 1))
    return -log2(2 * max(abs(side - _HALF) for corner in corners for side in corner))
