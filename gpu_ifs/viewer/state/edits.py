"""Changes to a system. Each gives a new one, and leaves the rest as it was."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box
from gpu_ifs.model.flame import (
    Flame,
    Xform,
    affine_system_of,
    xaos_row,
    xforms_of,
)
from gpu_ifs.model.numbers import Point
from gpu_ifs.model.polygon import Polygon, kissing_ratio, regular_vertices
from gpu_ifs.model.system import System, default_color_speed, weights_to_store
from gpu_ifs.viewer.state.navigation import Pixel, middle_of, rounded, side_of

_MOST_SHOWN = 200
_FARTHEST = 10**7  # Pixels.


def with_map(system: System, index: int, affine: AffineMap) -> System:
    """A colour speed that was left to its default goes on following the map."""
    rows = _rows(system)
    old = rows[index]
    follows = not isinstance(system, Flame) and old.color_speed == default_color_speed(old.affine)
    speed = default_color_speed(affine) if follows else old.color_speed
    rows[index] = replace(old, affine=affine, color_speed=speed)
    return _system(system, rows)


def with_color(system: System, index: int, color: float) -> System:
    rows = _rows(system)
    rows[index] = replace(rows[index], color=color)
    return _system(system, rows)


def with_probability(system: System, index: int, probability: Fraction) -> System:
    """The other maps share the rest, in the proportions that they had."""
    rows = _rows(system)
    edited = rows.pop(index)
    if not rows:
        return system
    rows = _sharing(rows, 1 - probability)
    rows.insert(index, replace(edited, weight=probability))
    return _system(system, rows)


def balanced(system: System) -> System:
    """Probabilities in proportion to area, which lights the attractor most evenly."""
    pairs = zip(_rows(system), System(system.maps).probabilities, strict=True)
    return _system(
        system, _sharing([replace(row, weight=area) for row, area in pairs], Fraction(1))
    )


def added(system: System, box: Box) -> System:
    """A last map, which makes a half-size copy. Off the middle, it makes more of a single point."""
    grain = side_of(box) / 1000
    x, y = (rounded((low + 3 * high) / 8, grain) for low, high in (box[::2], box[1::2]))
    return _with_last(system, AffineMap("1/2", 0, 0, "1/2", x, y))


def copied(system: System, index: int, box: Box) -> System:
    """The copy comes last, and a little aside so that it shows."""
    aside = rounded(side_of(box) / 12, side_of(box) / 100)
    affine = AffineMap(1, 0, 0, 1, aside, -aside) @ system.maps[index]
    return _with_last(system, affine, like=index)


def flipped(system: System, index: int, box: Box, upside_down: bool) -> System:
    """The parallelogram stays where it is, and what it holds is mirrored."""
    x, y = (rounded(2 * each, side_of(box) / 10**6) for each in middle_of(box))
    mirror = AffineMap(1, 0, 0, -1, 0, y) if upside_down else AffineMap(-1, 0, 0, 1, x, 0)
    return with_map(system, index, system.maps[index] @ mirror)


def deleted(system: System, index: int) -> System:
    rows = _rows(system)
    del rows[index]
    if not rows:
        raise InputError("the last map cannot be deleted")
    rows = [replace(row, xaos=row.xaos[:index] + row.xaos[index + 1 :]) for row in rows]
    return _system(system, _sharing(rows, Fraction(1)))


def _with_last(system: System, affine: AffineMap, like: int | None = None) -> System:
    """In a flame, it has the variations and the xaos of the map that it is like."""
    rows, model = _rows(system), Xform()
    if like is not None and isinstance(system, Flame):
        before = [xaos_row(row.xaos, len(rows)) for row in rows]
        rows = [
            replace(row, xaos=(*xaos, xaos[like])) for row, xaos in zip(rows, before, strict=True)
        ]
        model = rows[like]
    share = _short(System([*system.maps, affine]).probabilities[-1])
    color, speed = _unused_color(system.colors), default_color_speed(affine)
    new = replace(model, affine=affine, weight=share, color=color, color_speed=speed)
    return _system(system, [*_sharing(rows, 1 - share), new])


def _unused_color(colors: Sequence[float]) -> float:
    taken = sorted(colors)
    between = [((high - low) / 2, (low + high) / 2) for low, high in pairwise(taken)]
    return round(max([(taken[0], 0.0), (1 - taken[-1], 1.0), *between])[1], 4)


def _sharing(rows: list[Xform], total: Fraction) -> list[Xform]:
    if not any(row.weight for row in rows):
        rows = [replace(row, weight=Fraction(1)) for row in rows]
    scale = total / sum(row.weight for row in rows)
    return [replace(row, weight=_short(row.weight * scale)) for row in rows]


def _short(weight: Fraction) -> Fraction:
    return rounded(weight, weight / 10**5) if weight else weight


def _rows(system: System) -> list[Xform]:
    return list(xforms_of(system))


def _system(old: System, rows: list[Xform]) -> System:
    if isinstance(old, Flame):
        return Flame(rows, old.final)
    return affine_system_of(rows, [row.weight for row in rows])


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
