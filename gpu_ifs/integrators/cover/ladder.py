"""A dive's descent, which goes down once for all of its frames.

The ladder's rungs are frames about the dive's centre, each half as wide as the last. A rung holds
the pieces that meet it, in long words that are exact enough for the deepest frame, and comes from
the rung above. A frame then starts from the nearest rung, so its cost does not grow with its depth.

Rungs depend only on the dive, so a frame is the same in whatever order the frames are made.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from gpu_ifs.integrators.affine.survey import BoundedSurvey
from gpu_ifs.integrators.cover.descent import long_descent, rough_descent
from gpu_ifs.integrators.cover.long_words import composed, long_words
from gpu_ifs.integrators.cover.pieces import FRACTION_BITS, Pieces, joined, may_meet_frame
from gpu_ifs.integrators.survey import FULL, Effort
from gpu_ifs.integrators.words import compose, word_of
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.numbers import log2

_HALF = Fraction(1, 2)
_MAX_LEVELS_BELOW = 12  # Floats place a rung's pieces well in a frame that is so much deeper.
_CROWDED = 1024  # From more pieces than this, the rest of a descent may have to thin them.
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
        return rough_descent(self.survey, view, FULL, seen)

    @cached_property
    def _finished(self) -> Pieces:
        return rough_descent(self.survey, self.view, FULL, self.pieces)


class Ladder:
    """The rungs at some levels. The frame of level -n is 2^n times as wide as that of `deepest`."""

    def __init__(
        self,
        survey: BoundedSurvey,
        deepest: AffineMap,
        levels: Iterable[int],
        effort: Effort = FULL,
    ) -> None:
        self._survey, self._deepest, self._effort = survey, deepest, effort
        self.levels = sorted(set(levels))
        self._landings: dict[int, Pieces] = {}
        self._latest: tuple[int, Pieces] | None = None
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
        known = [*self._landings.items(), *([self._latest] if self._latest else [])]
        at, pieces = max(
            (it for it in known if it[0] <= index), key=lambda it: it[0], default=(-1, None)
        )
        while pieces is None or at < index:
            at, pieces = at + 1, self._stepped(pieces, at + 1)
            if at % _RUNGS_PER_LANDING == 0:
                self._landings[at] = pieces
            self._remember(at, pieces)
        self._latest = at, pieces
        return pieces

    def _rung(self, index: int) -> _Rung:
        if index not in self._rungs:
            self._remember(index, self.long_pieces(index))
        return self._rungs[index]

    def _remember(self, index: int, pieces: Pieces) -> None:
        floats = Pieces(pieces.words, pieces.log_weights)
        self._rungs.setdefault(index, _Rung(self._survey, self.view_at(self.levels[index]), floats))
        if len(self._rungs) > _RUNGS_PER_LANDING + 4:
            del self._rungs[max(self._rungs, key=lambda other: abs(other - index))]

    def _stepped(self, above: Pieces | None, index: int) -> Pieces:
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


def _level_of(view: AffineMap, deepest: AffineMap) -> float:
    """Return the level, with a fraction, of the smallest frame that holds a view."""
    outward = deepest @ view.inverse()
    corners = (outward((x, y)) for x in (0, 1) for y in (0, 1))
    return -log2(2 * max(abs(side - _HALF) for corner in corners for side in corner))
