"""Changes to a polygon game."""

import math
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box
from gpu_ifs.model.numbers import Point
from gpu_ifs.model.polygon import Polygon, kissing_ratio, regular_vertices
from gpu_ifs.model.system import System, weights_to_store
from gpu_ifs.viewer.navigation import Pixel, middle_of, rounded, side_of

_MOST_SHOWN = 200
_FARTHEST = 10**7  # Pixels.


def played(system: System, polygon: Polygon) -> System:
    """With as many vertices as before, it keeps its probabilities and colours."""
    if len(polygon.vertices) != len(system.maps):
        return polygon.system()
    shades = system.colors, system.color_speeds  # A flame's may overshoot.
    colors, speeds = ([min(max(each, 0), 1) for each in row] for row in shades)
    return polygon.system(weights_to_store(system), colors, speeds)


def regular(count: int, box: Box) -> Polygon:
    return Polygon(_around(middle_of(box), side_of(box) / 2, count), kissing_ratio(count))


def with_sides(polygon: Polygon, count: int) -> Polygon:
    """Regular, and of the old one's size. Pieces that touched still do."""
    old = len(polygon.vertices)
    x, y = (sum(axis, Fraction(0)) / old for axis in zip(*polygon.vertices, strict=True))
    radius = Fraction(sum(math.hypot(px - x, py - y) for px, py in polygon.vertices) / old or 1)
    ratio = kissing_ratio(count) if polygon.ratio == kissing_ratio(old) else polygon.ratio
    return replace(polygon, vertices=_around((x, y), radius, count), ratio=ratio)


def with_vertex(polygon: Polygon, index: int, view: AffineMap, place: Pixel) -> Polygon:
    to_world = view.inverse()
    grain = max(abs(each) for each in to_world.coefficients[:4]) / 10
    x, y = (rounded(each, grain) for each in to_world(place))
    return replace(
        polygon, vertices=(*polygon.vertices[:index], (x, y), *polygon.vertices[index + 1 :])
    )


def places(polygon: Polygon | None, view: AffineMap) -> list[Pixel]:
    """Of the vertices on the screen; none if they are too many, or too far away, to draw."""
    if polygon is None or len(polygon.vertices) > _MOST_SHOWN:
        return []
    found = list(map(view, polygon.vertices))
    is_near = all(abs(each) < _FARTHEST for place in found for each in place)
    return [(float(x), float(y)) for x, y in found] if is_near else []


def box_of(polygon: Polygon) -> Box:
    xs, ys = zip(*polygon.vertices, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _around(middle: Point, radius: Fraction, count: int) -> tuple[Point, ...]:
    place, grain = AffineMap(radius, 0, 0, radius, *middle), radius / 10**7
    return tuple(
        (rounded(x, grain), rounded(y, grain)) for x, y in map(place, regular_vertices(count))
    )
