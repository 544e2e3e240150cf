"""The editor's geometry: each map's parallelogram on the screen, its handles, and drags.

A map is shown as its image of the attractor's box. Points of the box and of a parallelogram have
coordinates (u, v), from (0, 0) at the lower left to (1, 1) at the upper right.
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

_MIN_BOX_RATIO = Fraction(1, 5)  # A box's shorter side is at least this part of its longer.
MAX_PIXEL_COORDINATE = 10**7  # Beyond this, float32 is too coarse to place a line or a texture.
_PICK_RADIUS, _KNOB_DISTANCE = 8, 26  # These are in pixels at a display scale of 1.
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))
_SIDES = ((0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5))


class HandleKind(Enum):
    """What dragging a handle does. Each value names the part that is dragged."""

    MOVE = "body"
    SCALE = "corner"
    SHEAR = "side"
    ROTATE = "knob"


class Handle(NamedTuple):
    """A place where a parallelogram can be dragged, at (u, v)."""

    kind: HandleKind
    u: float = 0.5
    v: float = 0.5


class Outline(NamedTuple):
    """A parallelogram on the screen, held as the affine map from (u, v) to pixels."""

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
        """Yield each handle with its position in pixels. `scale` is the display's scale."""
        x, y = self.at(0.5, 1)
        length = math.hypot(self.b, self.d)
        out_x, out_y = (self.b / length, self.d / length) if length > 1e-9 else (0, -1)
        yield (
            Handle(HandleKind.ROTATE),
            (x + out_x * _KNOB_DISTANCE * scale, y + out_y * _KNOB_DISTANCE * scale),
        )
        for kind, points in ((HandleKind.SCALE, _CORNERS), (HandleKind.SHEAR, _SIDES)):
            for u, v in points:
                yield Handle(kind, u, v), self.at(u, v)

    @property
    def area(self) -> float:
        return abs(self.a * self.d - self.b * self.c)

    def contains(self, point: Pixel) -> bool:
        x, y = point[0] - self.e, point[1] - self.f
        determinant = self.a * self.d - self.b * self.c
        points = self.d * x - self.b * y, self.a * y - self.c * x
        return determinant != 0 and all(0 <= each / determinant <= 1 for each in points)

    def distance_to_edge(self, point: Pixel) -> float:
        ends = [complex(*corner) - complex(*point) for corner in self.corners()]
        return min(map(_distance_to_segment, ends, [*ends[1:], ends[0]]))


def _distance_to_segment(start: complex, end: complex) -> float:
    """Return the distance from the origin to the segment."""
    along = (start / (start - end)).real if start != end else 0.0
    return abs(start + min(max(along, 0), 1) * (end - start))


def padded(box: Box) -> Box:
    """Return the box, widened if it is too thin to see and drag, as for a line or a point."""
    left, bottom, right, top = box
    least = _MIN_BOX_RATIO * (side_of(box) or 5)
    pad_x, pad_y = (max(least - side, Fraction(0)) / 2 for side in (right - left, top - bottom))
    return left - pad_x, bottom - pad_y, right + pad_x, top + pad_y


def from_unit_square(box: Box) -> AffineMap:
    return AffineMap(box[2] - box[0], 0, 0, box[3] - box[1], box[0], box[1])


def outline(to_screen: AffineMap) -> Outline | None:
    """Return the parallelogram that `to_screen` makes, or None if it is too large to draw."""
    if max(map(abs, to_screen.coefficients)) > MAX_PIXEL_COORDINATE:
        return None
    return Outline(*map(float, to_screen.coefficients))


def handle_at(
    outlines: Mapping[int, Outline],
    selected: int,
    point: Pixel,
    scale: float,
    are_piled: bool = False,
) -> tuple[int, Handle] | None:
    """Return (map index, handle) for what lies at `point`, or None.

    The selected map's handles come first, then any map's edge, and then the smallest body. If the
    maps are piled on each other, as a flame's are, all of the selected one comes first.
    """
    reach = _PICK_RADIUS * scale
    if chosen := outlines.get(selected):
        handle, position = min(chosen.handles(scale), key=lambda each: math.dist(each[1], point))
        # The middle wins if it is nearer, so that a map smaller than its handles can be moved.
        if math.dist(position, point) < min(reach, math.dist(chosen.at(0.5, 0.5), point)):
            return selected, handle
        if are_piled and chosen.contains(point):
            outlines = {selected: chosen}
    # Where several have one shape, as a map and its mirror image do, the selected one wins.
    touched = [
        (each.distance_to_edge(point) > reach / 2, round(each.area), index != selected, index)
        for index, each in outlines.items()
        if each.contains(point) or each.distance_to_edge(point) <= reach / 2
    ]
    return (min(touched)[-1], Handle(HandleKind.MOVE)) if touched else None


@dataclass(frozen=True)
class Drag:
    """A drag of one handle, as it was when the button went down.

    Every result is computed from this start, so that rounding errors do not add up.
    """

    index: int
    handle: Handle
    original: AffineMap
    box: Box
    view: AffineMap  # From the world to pixels.
    start: Pixel

    def dragged_to(self, point: Pixel, constrained: bool) -> AffineMap:
        """Return the map when the pointer is at `point`. `constrained` means that Shift is held."""
        if point == self.start:
            return self.original
        square = from_unit_square(self.box)
        shape = self.view @ self.original @ square
        change = {
            HandleKind.MOVE: self._moved,
            HandleKind.SCALE: self._scaled,
            HandleKind.SHEAR: self._sheared,
            HandleKind.ROTATE: self._rotated,
        }[self.handle.kind]
        by = Fraction(point[0] - self.start[0]), Fraction(point[1] - self.start[1])
        return self._rounded(
            self.view.inverse() @ change(shape, *by, constrained) @ square.inverse()
        )

    def _moved(self, shape: AffineMap, x: Fraction, y: Fraction, constrained: bool) -> AffineMap:
        if constrained:
            x, y = (x, 0 * y) if abs(x) > abs(y) else (0 * x, y)
        return AffineMap(1, 0, 0, 1, x, y) @ shape

    def _scaled(self, shape: AffineMap, x: Fraction, y: Fraction, constrained: bool) -> AffineMap:
        """Scale evenly about the opposite corner, or if constrained, about the middle."""
        _, u, v = self.handle
        (px, py), (cx, cy) = shape((0.5, 0.5) if constrained else (1 - u, 1 - v)), shape((u, v))
        length = (cx - px) ** 2 + (cy - py) ** 2
        factor = 1 + (x * (cx - px) + y * (cy - py)) / length if length else 1
        return _about(AffineMap(factor, 0, 0, factor), (px, py)) @ shape

    def _sheared(self, shape: AffineMap, x: Fraction, y: Fraction, constrained: bool) -> AffineMap:
        """Move one side freely, or if constrained, only along itself or only outwards."""
        a, b, c, d, e, f = shape.coefficients
        if constrained:
            axes = [(p, q) for p, q in ((a, c), (b, d)) if p or q]
            along = (((x * p + y * q) / (p * p + q * q), p, q) for p, q in axes)
            moves = [(amount * p, amount * q) for amount, p, q in along]
            x, y = max(moves, key=lambda move: math.hypot(*move), default=(x, y))
        if 0 in self.handle[1:]:
            e, f, x, y = e + x, f + y, -x, -y
        if self.handle.v == 0.5:
            return AffineMap(a + x, b, c + y, d, e, f)
        return AffineMap(a, b + x, c, d + y, e, f)

    def _rotated(self, shape: AffineMap, x: Fraction, y: Fraction, constrained: bool) -> AffineMap:
        middle = shape((0.5, 0.5))
        end = self.start[0] + float(x), self.start[1] + float(y)
        degrees = angle_between((float(middle[0]), float(middle[1])), self.start, end)
        if constrained:
            degrees = STEP_DEGREES * round(degrees / STEP_DEGREES)
        return _about(AffineMap.from_scale_rotation(rotate=-degrees), middle) @ shape

    def _rounded(self, affine: AffineMap) -> AffineMap:
        """Round the changed coefficients to a small part of a pixel, and keep the rest exact."""
        precision = 1 / (50 * max(map(abs, self.view.coefficients[:4])))
        square = from_unit_square(self.box)

        def round_if_changed(new: Fraction, old: Fraction, precision: Fraction) -> Fraction:
            return old if new == old else rounded(new, precision)

        precisions = [precision / square.a, precision / square.d] * 2
        linear = AffineMap(
            *map(round_if_changed, affine.coefficients, self.original.coefficients, precisions)
        )
        # Far from the origin, the matrix's rounding would move the box; the offset makes up for it.
        middle = square((0.5, 0.5))
        (x, y), (lx, ly) = affine(middle), linear(middle)
        e, f = (
            round_if_changed(x - lx, self.original.e, precision),
            round_if_changed(y - ly, self.original.f, precision),
        )
        return AffineMap(linear.a, linear.b, linear.c, linear.d, e, f)


def _about(linear: AffineMap, pivot: tuple[Fraction, Fraction]) -> AffineMap:
    """Return the map that applies `linear` with `pivot` as its fixed point."""
    x, y = pivot
    return AffineMap(1, 0, 0, 1, x, y) @ linear @ AffineMap(1, 0, 0, 1, -x, -y)
