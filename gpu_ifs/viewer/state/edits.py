"""Edits of a system or a polygon game. Each returns a changed copy."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box
from gpu_ifs.model.flame import Flame, affine_system_of, xaos_row, xforms_of
from gpu_ifs.model.numbers import Point
from gpu_ifs.model.polygon import Polygon, kissing_ratio, regular_vertices
from gpu_ifs.model.system import System, default_color_speed, weights_to_store
from gpu_ifs.model.xform import Xform
from gpu_ifs.viewer.state.handles import MAX_PIXEL_COORDINATE
from gpu_ifs.viewer.state.navigation import Pixel, middle_of, rounded, side_of

_MAX_VERTICES_SHOWN = 200


def with_map(system: System, index: int, affine: AffineMap) -> System:
    """Return the system with one affine map replaced.

    A colour speed that was the old map's default becomes the new map's default.
    """
    xforms = list(xforms_of(system))
    old = xforms[index]
    follows = not isinstance(system, Flame) and old.color_speed == default_color_speed(old.affine)
    speed = default_color_speed(affine) if follows else old.color_speed
    xforms[index] = replace(old, affine=affine, color_speed=speed)
    return _rebuilt(system, xforms)


def with_color(system: System, index: int, color: float) -> System:
    xforms = list(xforms_of(system))
    xforms[index] = replace(xforms[index], color=color)
    return _rebuilt(system, xforms)


def with_probability(system: System, index: int, probability: Fraction) -> System:
    """Return the system with one probability set. The others keep their proportions."""
    xforms = list(xforms_of(system))
    edited = xforms.pop(index)
    if not xforms:
        return system
    xforms = _normalized(xforms, 1 - probability)
    xforms.insert(index, replace(edited, weight=probability))
    return _rebuilt(system, xforms)


def balanced(system: System) -> System:
    """Return the system with probabilities in proportion to area, which lights it most evenly."""
    pairs = zip(xforms_of(system), System(system.maps).probabilities, strict=True)
    xforms = [replace(xform, weight=area) for xform, area in pairs]
    return _rebuilt(system, _normalized(xforms, Fraction(1)))


def added(system: System, box: Box) -> System:
    """Return the system with a new last map, which makes a half-size copy of `box`.

    The copy is off centre, so that an attractor of a single point grows.
    """
    precision = side_of(box) / 1000
    x, y = (rounded((low + 3 * high) / 8, precision) for low, high in (box[::2], box[1::2]))
    return _appended(system, AffineMap("1/2", 0, 0, "1/2", x, y))


def copied(system: System, index: int, box: Box) -> System:
    """Return the system with a copy of one map at its end, moved a little so that it shows."""
    offset = rounded(side_of(box) / 12, side_of(box) / 100)
    affine = AffineMap(1, 0, 0, 1, offset, -offset) @ system.maps[index]
    return _appended(system, affine, template=index)


def flipped(system: System, index: int, box: Box, upside_down: bool) -> System:
    """Return the system with one map mirrored inside its parallelogram, which stays in place."""
    x, y = (rounded(2 * each, side_of(box) / 10**6) for each in middle_of(box))
    mirror = AffineMap(1, 0, 0, -1, 0, y) if upside_down else AffineMap(-1, 0, 0, 1, x, 0)
    return with_map(system, index, system.maps[index] @ mirror)


def deleted(system: System, index: int) -> System:
    xforms = list(xforms_of(system))
    del xforms[index]
    if not xforms:
        raise InputError("the last map cannot be deleted")
    xforms = [replace(xform, xaos=xform.xaos[:index] + xform.xaos[index + 1 :]) for xform in xforms]
    return _rebuilt(system, _normalized(xforms, Fraction(1)))


def _appended(system: System, affine: AffineMap, template: int | None = None) -> System:
    """Return the system with `affine` as its last map.

    In a flame, the new xform copies the variations and xaos of the xform at index `template`.
    """
    xforms, base = list(xforms_of(system)), Xform()
    if template is not None and isinstance(system, Flame):
        before = [xaos_row(xform.xaos, len(xforms)) for xform in xforms]
        xforms = [
            replace(xform, xaos=(*xaos, xaos[template]))
            for xform, xaos in zip(xforms, before, strict=True)
        ]
        base = xforms[template]
    weight = _rounded_weight(System([*system.maps, affine]).probabilities[-1])
    color, speed = _unused_color(system.colors), default_color_speed(affine)
    new = replace(base, affine=affine, weight=weight, color=color, color_speed=speed)
    return _rebuilt(system, [*_normalized(xforms, 1 - weight), new])


def _unused_color(colors: Sequence[float]) -> float:
    """Return the place in the palette that is farthest from all of `colors`."""
    taken = sorted(colors)
    between = [((high - low) / 2, (low + high) / 2) for low, high in pairwise(taken)]
    return round(max([(taken[0], 0.0), (1 - taken[-1], 1.0), *between])[1], 4)


def _normalized(xforms: list[Xform], total: Fraction) -> list[Xform]:
    """Return the xforms with their weights scaled to sum to about `total`."""
    if not any(xform.weight for xform in xforms):
        xforms = [replace(xform, weight=Fraction(1)) for xform in xforms]
    scale = total / sum(xform.weight for xform in xforms)
    return [replace(xform, weight=_rounded_weight(xform.weight * scale)) for xform in xforms]


def _rounded_weight(weight: Fraction) -> Fraction:
    return rounded(weight, weight / 10**5) if weight else weight


def _rebuilt(old: System, xforms: list[Xform]) -> System:
    """Return a system of the same kind as `old`, made of `xforms`."""
    if isinstance(old, Flame):
        return replace(old, xforms=tuple(xforms))
    return affine_system_of(xforms, [xform.weight for xform in xforms])


def with_polygon(system: System, polygon: Polygon) -> System:
    """Return the system of `polygon`.

    It keeps the probabilities and colours of `system`, if it has as many maps.
    """
    if len(polygon.vertices) != len(system.maps):
        return polygon.system()
    rows = system.colors, system.color_speeds  # In a flame, these may lie outside 0 to 1.
    colors, speeds = ([min(max(each, 0), 1) for each in row] for row in rows)
    return polygon.system(weights_to_store(system), colors, speeds)


def regular_polygon(count: int, box: Box) -> Polygon:
    """Return a regular polygon game that fits `box`, and whose pieces just touch."""
    return Polygon(_regular_vertices(middle_of(box), side_of(box) / 2, count), kissing_ratio(count))


def with_sides(polygon: Polygon, count: int) -> Polygon:
    """Return a regular polygon of the same size, with `count` sides.

    If the pieces just touched, they still do.
    """
    old = len(polygon.vertices)
    x, y = (sum(axis, Fraction(0)) / old for axis in zip(*polygon.vertices, strict=True))
    radius = Fraction(sum(math.hypot(px - x, py - y) for px, py in polygon.vertices) / old or 1)
    ratio = kissing_ratio(count) if polygon.ratio == kissing_ratio(old) else polygon.ratio
    return replace(polygon, vertices=_regular_vertices((x, y), radius, count), ratio=ratio)


def with_vertex(polygon: Polygon, index: int, view: AffineMap, place: Pixel) -> Polygon:
    """Return the polygon with one vertex moved to the pixel `place`."""
    to_world = view.inverse()
    precision = max(abs(each) for each in to_world.coefficients[:4]) / 10
    x, y = (rounded(each, precision) for each in to_world(place))
    return replace(
        polygon, vertices=(*polygon.vertices[:index], (x, y), *polygon.vertices[index + 1 :])
    )


def vertex_pixels(polygon: Polygon | None, view: AffineMap) -> list[Pixel]:
    """Return the vertices in pixels, or none if they are too many or too far away to draw."""
    if polygon is None or len(polygon.vertices) > _MAX_VERTICES_SHOWN:
        return []
    found = list(map(view, polygon.vertices))
    is_near = all(abs(each) < MAX_PIXEL_COORDINATE for place in found for each in place)
    return [(float(x), float(y)) for x, y in found] if is_near else []


def polygon_box(polygon: Polygon) -> Box:
    xs, ys = zip(*polygon.vertices, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _regular_vertices(middle: Point, radius: Fraction, count: int) -> tuple[Point, ...]:
    place, precision = AffineMap(radius, 0, 0, radius, *middle), radius / 10**7
    return tuple(
        (rounded(x, precision), rounded(y, precision))
        for x, y in map(place, regular_vertices(count))
    )
