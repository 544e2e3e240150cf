"""A map on the screen: the parallelogram that it makes of the attractor's box, and its handles.

Points of a parallelogram are named (u, v), as those of the box are: from (0, 0) at the lower left
to (1, 1) at the upper right.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box
from gpu_ifs.viewer.state.navigation import STEP_DEGREES, Pixel, angle_between, rounded, side_of

_THINNEST = Fraction(1, 5)  # An attractor on a line still gets a box that can be seen and held.
_FARTHEST = 10**7  # Pixels. Past these, float32 is too coarse to place a line.
_REACH, _KNOB = 8, 26  # In pixels of an ordinary screen.
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))
_SIDES = ((0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5))


class HandleKind(Enum):
    MOVE = "body"
    SCALE = "corner"
    SHEAR = "side"
    TURN = "knob"


class Handle(NamedTuple):
    grip: HandleKind
    u: float = 0.5
    v: float = 0.5


class Outline(NamedTuple):
    """The coefficients of the map from (u, v) to pixels."""

    a: float
    b: float
    c: float
    d: float
    e: float
    f: float

    def at(self, u: float, v: float) -> Pixel:
        return self.a * u + self.b * v + self.e, self.c * u + self.d * v + self.f

    def corners(self) -> list[Pixel]:
        return [self.at(u, v) for u, v in _CORNERS]

    def handles(self, scale: float) -> Iterator[tuple[Handle, Pixel]]:
        x, y = self.at(0.5, 1)
        length = math.hypot(self.b, self.d)
        out_x, out_y = (self.b / length, self.d / length) if length > 1e-9 else (0, -1)
        yield Handle(HandleKind.TURN), (x + out_x * _KNOB * scale, y + out_y * _KNOB * scale)
        for grip, places in ((HandleKind.SCALE, _CORNERS), (HandleKind.SHEAR, _SIDES)):
            for u, v in places:
                yield Handle(grip, u, v), self.at(u, v)

    @property
    def area(self) -> float:
        return abs(self.a * self.d - self.b * self.c)

    def holds(self, point: Pixel) -> bool:
        x, y = point[0] - self.e, point[1] - self.f
        determinant = self.a * self.d - self.b * self.c
        places = self.d * x - self.b * y, self.a * y - self.c * x
        return determinant != 0 and all(0 <= each / determinant <= 1 for each in places)

    def distance_to_edge(self, point: Pixel) -> float:
        ends = [complex(*corner) - complex(*point) for corner in self.corners()]
        return min(map(_distance_to_segment, ends, [*ends[1:], ends[0]]))


def _distance_to_segment(start: complex, end: complex) -> float:
    along = (start / (start - end)).real if start != end else 0.0
    return abs(start + min(max(along, 0), 1) * (end - start))


def padded(box: Box) -> Box:
    left, bottom, right, top = box
    least = _THINNEST * (side_of(box) or 5)
    across, up = (max(least - side, Fraction(0)) / 2 for side in (right - left, top - bottom))
    return left - across, bottom - up, right + across, top + up


def from_unit_square(box: Box) -> AffineMap:
    return AffineMap(box[2] - box[0], 0, 0, box[3] - box[1], box[0], box[1])


def outline(to_screen: AffineMap) -> Outline | None:
    """None at a zoom where it is too large to draw."""
    if max(map(abs, to_screen.coefficients)) > _FARTHEST:
        return None
    return Outline(*map(float, to_screen.coefficients))


def handle_at(
    outlines: Mapping[int, Outline], selected: int, point: Pixel, scale: float
) -> tuple[int, Handle] | None:
    """The selected map's handles come first, then any map's edge, then the smallest body."""
    reach = _REACH * scale
    if chosen := outlines.get(selected):
        handle, place = min(chosen.handles(scale), key=lambda each: math.dist(each[1], point))
        # One so small that its handles hide it must still be movable.
        if math.dist(place, point) < min(reach, math.dist(chosen.at(0.5, 0.5), point)):
            return selected, handle
    # Where several have one shape, as a map and its mirror image do, the selected one wins.
    touched = [
        (each.distance_to_edge(point) > reach / 2, round(each.area), index != selected, index)
        for index, each in outlines.items()
        if each.holds(point) or each.distance_to_edge(point) <= reach / 2
    ]
    return (min(touched)[-1], Handle(HandleKind.MOVE)) if touched else None


@dataclass(frozen=True)
class Drag:
    """Each result is worked out from the start of the drag, so that rounding does not pile up."""

    index: int
    handle: Handle
    original: AffineMap
    box: Box
    view: AffineMap  # From the world to pixels.
    start: Pixel

    def dragged_to(self, point: Pixel, constrained: bool) -> AffineMap:
        if point == self.start:
            return self.original
        square = from_unit_square(self.box)
        shape = self.view @ self.original @ square
        change = {
            HandleKind.MOVE: self._moved,
            HandleKind.SCALE: self._scaled,
            HandleKind.SHEAR: self._sheared,
            HandleKind.TURN: self._turned,
        }[self.handle.grip]
        by = Fraction(point[0] - self.start[0]), Fraction(point[1] - self.start[1])
        return self._tidied(
            self.view.inverse() @ change(shape, *by, constrained) @ square.inverse()
        )

    def _moved(self, shape: AffineMap, x: Fraction, y: Fraction, constrained: bool) -> AffineMap:
        if constrained:
            x, y = (x, 0 * y) if abs(x) > abs(y) else (0 * x, y)
        return AffineMap(1, 0, 0, 1, x, y) @ shape

    def _scaled(self, shape: AffineMap, x: Fraction, y: Fraction, constrained: bool) -> AffineMap:
        """Evenly, about the opposite corner; or when constrained, about the middle."""
        _, u, v = self.handle
        (px, py), (cx, cy) = shape((0.5, 0.5) if constrained else (1 - u, 1 - v)), shape((u, v))
        length = (cx - px) ** 2 + (cy - py) ** 2
        factor = 1 + (x * (cx - px) + y * (cy - py)) / length if length else 1
        return _about(AffineMap(factor, 0, 0, factor), (px, py)) @ shape

    def _sheared(self, shape: AffineMap, x: Fraction, y: Fraction, constrained: bool) -> AffineMap:
        """One side moves freely; or when constrained, only along itself or only outwards."""
        a, b, c, d, e, f = shape.coefficients
        if constrained:
            axes = [(p, q) for p, q in ((a, c), (b, d)) if p or q]
            along = (((x * p + y * q) / (p * p + q * q), p, q) for p, q in axes)
            moves = [(share * p, share * q) for share, p, q in along]
            x, y = max(moves, key=lambda move: math.hypot(*move), default=(x, y))
        if 0 in self.handle[1:]:
            e, f, x, y = e + x, f + y, -x, -y
        if self.handle.v == 0.5:
            return AffineMap(a + x, b, c + y, d, e, f)
        return AffineMap(a, b + x, c, d + y, e, f)

    def _turned(self, shape: AffineMap, x: Fraction, y: Fraction, constrained: bool) -> AffineMap:
        middle = shape((0.5, 0.5))
        end = self.start[0] + float(x), self.start[1] + float(y)
        degrees = angle_between((float(middle[0]), float(middle[1])), self.start, end)
        if constrained:
            degrees = STEP_DEGREES * round(degrees / STEP_DEGREES)
        return _about(AffineMap.from_scale_rotation(rotate=-degrees), middle) @ shape

    def _tidied(self, affine: AffineMap) -> AffineMap:
        """What changed is rounded to a small part of a pixel, and the rest stays exact."""
        grain = 1 / (50 * max(map(abs, self.view.coefficients[:4])))
        square = from_unit_square(self.box)

        def tidy(new: Fraction, old: Fraction, grain: Fraction) -> Fraction:
            return old if new == old else rounded(new, grain)

        grains = [grain / square.a, grain / square.d] * 2
        linear = AffineMap(*map(tidy, affine.coefficients, self.original.coefficients, grains))
        # Far from the origin, the matrix's rounding would move the box; the offset makes up for it.
        middle = square((0.5, 0.5))
        (x, y), (lx, ly) = affine(middle), linear(middle)
        e, f = tidy(x - lx, self.original.e, grain), tidy(y - ly, self.original.f, grain)
        return AffineMap(linear.a, linear.b, linear.c, linear.d, e, f)


def _about(linear: AffineMap, pivot: tuple[Fraction, Fraction]) -> AffineMap:
    x, y = pivot
    return AffineMap(1, 0, 0, 1, x, y) @ linear @ AffineMap(1, 0, 0, 1, -x, -y)
