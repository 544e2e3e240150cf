"""A draft's descent, which goes on from where an earlier one passed instead of from the root.

The waypoint holds the pieces that meet a wider frame than the view that it was made for. They are
still too large to have a colour, so any view inside that frame can start from them.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from gpu_ifs.integrators.affine.survey import CoverableSurvey
from gpu_ifs.integrators.cover.descent import (
    WAYPOINT_SIZE,
    exact_descent,
    rough_descent,
    whole_attractor,
)
from gpu_ifs.integrators.cover.pieces import Pieces
from gpu_ifs.integrators.survey import Effort
from gpu_ifs.integrators.words import compose, word_of
from gpu_ifs.model.affine import AffineMap

_SHALLOW = 2**8  # Up to this zoom, starting from the root is as quick.
_MAX_ZOOM = 2**17  # Float64 keeps pieces in place for this much more zoom than they were made for.
# How much wider than its view a waypoint is. A thinned one has few survivors in a small part of its
# frame, so it is narrow, and is soon renewed.
_EXACT_WIDTH, _THINNED_WIDTH, _THINNED_ZOOM = 2**5, 2, 2**2


@dataclass(frozen=True)
class _Waypoint:
    """The pieces that a descent had reached, on its way to a view."""

    view: AffineMap
    pieces: Pieces
    is_thinned: bool
    placed_in: AffineMap  # The view of the descent from the root that it stems from.

    def pieces_for(self, view: AffineMap, most_zoom: int = _MAX_ZOOM) -> Pieces | None:
        """Return the pieces as another view sees them, or None if it is outside or too deep."""
        inward = self.view @ view.inverse()
        corners = (inward((x, y)) for x in (0, 1) for y in (0, 1))
        if not all(0 <= side <= 1 for corner in corners for side in corner):
            return None
        limits = (self.view, most_zoom), (self.placed_in, _MAX_ZOOM)
        if any(abs(view.determinant / each.determinant) > most**2 for each, most in limits):
            return None
        return replace(self.pieces, words=compose(word_of(inward.inverse()), self.pieces.words))


class Trail:
    """Remembers a waypoint between the drafts of one system."""

    def __init__(self, survey: CoverableSurvey, is_lasting: bool = False) -> None:
        # Long strides take time to work out, which only a lasting system repays.
        self.survey, self._is_lasting = survey, is_lasting
        self._waypoint: _Waypoint | None = None

    def descend(self, view: AffineMap, effort: Effort) -> Pieces:
        """Return the pieces that may meet the frame. `view` takes local coordinates to frames."""
        if self._is_lasting:
            effort = replace(effort, min_size_for_long_strides=0)
        if max(map(abs, view.coefficients[:4])) <= _SHALLOW:
            return rough_descent(self.survey, view, effort, whole_attractor(self.survey, view))
        last, start = self._waypoint, None
        if last:
            start = last.pieces_for(view, _THINNED_ZOOM if last.is_thinned else _MAX_ZOOM)
        if start is None:
            self._waypoint = self._renewed(view, effort) or self._from_root(view, effort)
            start = self._waypoint.pieces_for(view)
        return rough_descent(self.survey, view, effort, start)

    def _renewed(self, view: AffineMap, effort: Effort) -> _Waypoint | None:
        """Return a waypoint below the last one, unless too few of its survivors have multiplied."""
        last, wide = self._waypoint, _widened(view, _THINNED_WIDTH)
        if last is None or (start := last.pieces_for(wide)) is None:
            return None
        pieces = rough_descent(self.survey, wide, effort, start, WAYPOINT_SIZE)
        return (
            replace(last, view=wide, pieces=pieces) if len(pieces) > effort.survivors / 2 else None
        )

    def _from_root(self, view: AffineMap, effort: Effort) -> _Waypoint:
        wide = _widened(view, _EXACT_WIDTH)
        if (pieces := exact_descent(self.survey, wide, effort, WAYPOINT_SIZE)) is not None:
            return _Waypoint(wide, pieces, False, wide)
        wide = _widened(view, _THINNED_WIDTH)
        return _Waypoint(
            wide, rough_descent(self.survey, wide, effort, None, WAYPOINT_SIZE), True, wide
        )


def _widened(view: AffineMap, times: int) -> AffineMap:
    part = Fraction(1, times)
    return AffineMap(part, 0, 0, part, (1 - part) / 2, (1 - part) / 2) @ view
