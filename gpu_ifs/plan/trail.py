"""A draft's descent, which goes on from where an earlier one passed instead of from the root.

The waypoint holds the pieces that meet a wider frame than the view that it was made for. They are
still too large to have a colour, so any view inside that frame can start from them.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.plan.descent import COLORLESS, rough_descent, whole_attractor
from gpu_ifs.plan.effort import Effort
from gpu_ifs.plan.pieces import Pieces
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.words import compose, word_of

_SHALLOW = 2**8  # A zoom at which starting from the root is as quick.
# How much wider than its view a waypoint is, and how much narrower a view it serves. An exact one
# is limited by float64; a thinned one has few survivors in any small part of its frame.
_EXACT_REACH, _THINNED_REACH = (2**5, 2**17), (2, 2**3)


@dataclass(frozen=True)
class _Waypoint:
    view: AffineMap
    pieces: Pieces
    thinned: bool

    def pieces_for(self, view: AffineMap) -> Pieces | None:
        inward = self.view @ view.inverse()
        corners = (inward((x, y)) for x in (0, 1) for y in (0, 1))
        if not all(0 <= side <= 1 for corner in corners for side in corner):
            return None
        _, most_zoom = _THINNED_REACH if self.thinned else _EXACT_REACH
        if abs(inward.determinant) * most_zoom**2 < 1:
            return None
        return replace(self.pieces, words=compose(word_of(inward.inverse()), self.pieces.words))


class Trail:
    def __init__(self, surveyed: Survey) -> None:
        self.survey = surveyed
        self._waypoint: _Waypoint | None = None

    def descend(self, view: AffineMap, effort: Effort) -> Pieces:
        """`view` takes local coordinates to frames."""
        start: Pieces | None = whole_attractor(view)
        if self.survey.hull is not None and max(map(abs, view.coefficients[:4])) > _SHALLOW:
            start = self._waypoint.pieces_for(view) if self._waypoint else None
            if start is None:
                self._waypoint = self._waypoint_for(view, effort)
                start = self._waypoint.pieces_for(view)
        return rough_descent(self.survey, view, effort, start)[0]

    def _waypoint_for(self, view: AffineMap, effort: Effort) -> _Waypoint:
        def widened(times: int) -> _Waypoint:
            part = Fraction(1, times)
            wide = AffineMap(part, 0, 0, part, (1 - part) / 2, (1 - part) / 2) @ view
            return _Waypoint(wide, *rough_descent(self.survey, wide, effort, until=COLORLESS))

        if not (self._waypoint and self._waypoint.thinned):
            waypoint = widened(_EXACT_REACH[0])
            if not waypoint.thinned:
                return waypoint
        return widened(_THINNED_REACH[0])
