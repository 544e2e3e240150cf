"""Edits of a polygon game. Each returns a changed copy."""

import math
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box
from gpu_ifs.model.numbers import Point
from gpu_ifs.model.polygon import Polygon, kissing_ratio, regular_vertices
from gpu_ifs.model.system import System, weights_to_store
from gpu_ifs.viewer.state.handles import MAX_PIXEL_COORDINATE
from gpu_ifs.viewer.state.navigation import Pixel, middle_of, rounded, side_of

_MAX_VERTICES_SHOWN = 200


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
