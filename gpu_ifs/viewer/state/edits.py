"""Edits of a system. Each returns a changed copy."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal

from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box
from gpu_ifs.model.flame import (
    DEFAULT_COLOR_SPEED,
    Flame,
    affine_system_of,
    finals_of,
    spelled_xforms,
    xaos_row,
    xforms_of,
)
from gpu_ifs.model.flame_view import FlameCamera
from gpu_ifs.model.numbers import checked_float, exact
from gpu_ifs.model.system import System, default_color_speed, given_weights
from gpu_ifs.model.xform import Xform
from gpu_ifs.viewer.state.navigation import middle_of, rounded, side_of

Part = Literal["affine", "post"]

_PLAIN_ATTRIBUTES = {"affine", "color", "color_speed"}  # A plain System has only these.


def map_count(system: System) -> int:
    """Return how many maps there are to edit. A flame's final xforms come last."""
    if isinstance(system, Flame) and system.final:
        return len(system.maps) + 1 + len(system.later_finals)
    return len(system.maps)


def map_name(system: System, index: int) -> str:
    """Return a map's number from 1, or for a final xform, F."""
    count = len(system.maps)
    return str(index + 1) if index < count else "F" if index == count else f"F{index - count + 1}"


def xform_at(system: System, index: int) -> Xform:
    """Return one map of any system as an xform, with no default left open."""
    if index >= len(system.maps):
        return finals_of(system)[index - len(system.maps)]
    if isinstance(system, Flame):
        return xforms_of(system)[index]
    color, speed = system.colors[index], system.color_speeds[index]
    return Xform(system.maps[index], color=color, color_speed=speed)


def part_of(system: System, index: int, part: Part) -> AffineMap:
    if part == "affine" and index < len(system.maps):
        return system.maps[index]
    found: AffineMap = getattr(xform_at(system, index), part)
    return found


def as_flame(system: System) -> Flame:
    return system if isinstance(system, Flame) else Flame(xforms_of(system))


def with_xform(system: System, index: int, **changes: Any) -> System:
    """Return the system with one map's attributes changed. It becomes a flame if it must."""
    if index >= len(system.maps):
        finals = list(finals_of(system))
        finals[index - len(system.maps)] = replace(xform_at(system, index), **changes)
        return _with_finals(system, finals)
    if not changes.keys() <= _PLAIN_ATTRIBUTES:
        system = as_flame(system)
    xforms = list(system.xforms if isinstance(system, Flame) else xforms_of(system))
    xforms[index] = replace(xforms[index], **changes)
    return _rebuilt(system, xforms)


def with_map(system: System, index: int, affine: AffineMap, part: Part = "affine") -> System:
    """Return the system with one affine map, or one post transform, replaced.

    In a plain system, a colour speed that was the old map's default becomes the new map's default.
    """
    old, changes = part_of(system, index, part), {part: affine}
    if affine == old:
        return system
    is_plain = part == "affine" and not isinstance(system, Flame)
    if is_plain and system.color_speeds[index] == default_color_speed(old):
        return with_xform(system, index, affine=affine, color_speed=default_color_speed(affine))
    return with_xform(system, index, **changes)


def size_and_angle(affine: AffineMap) -> tuple[float, float]:
    """Return the root mean square of the lengths of a map's axes, and the x axis's angle."""
    a, b, c, d = map(float, (affine.a, affine.b, affine.c, affine.d))
    return round(math.hypot(a, b, c, d) / math.sqrt(2), 6), round(math.degrees(math.atan2(c, a)), 4)


def resized(
    affine: AffineMap, box: Box, size: Fraction | None = None, angle: Fraction | None = None
) -> AffineMap:
    """Return the map with another size or angle. The middle of its parallelogram stays in place."""
    old_size, old_angle = map(exact, size_and_angle(affine))
    factor = 1 if size is None or not old_size else size / old_size
    turn = 0 if angle is None else angle - old_angle
    if (factor, turn) == (1, 0):
        return affine
    x, y = affine(middle_of(box))
    about_middle = AffineMap.from_scale_rotation(factor, turn, (x, y)) @ AffineMap(
        1, 0, 0, 1, -x, -y
    )
    return AffineMap(*(round(each, 6) for each in (about_middle @ affine).coefficients))


def with_camera(system: System, camera: FlameCamera | None) -> Flame:
    return replace(as_flame(system), camera=camera)


def with_xaos(system: System, before: int, after: int, factor: float) -> System:
    """Return the system with a factor on the chance that one map follows another."""
    row = xaos_row(xform_at(system, before).xaos, len(system.maps))
    row[after] = factor
    return with_xform(system, before, xaos=row)


def with_final(system: System) -> System:
    """Return the system with a final xform that changes nothing yet."""
    return _with_finals(system, [*finals_of(system), Xform()])


def with_hidden(system: System, hidden: frozenset[int]) -> System:
    """Return the system with these maps still taken but not plotted, and these finals left out."""
    flame, count = as_flame(system), len(system.maps)
    xforms = [
        replace(xform, opacity=0) if index in hidden else xform
        for index, xform in enumerate(xforms_of(flame))
    ]
    finals = [each for index, each in enumerate(finals_of(flame), count) if index not in hidden]
    return _with_finals(_rebuilt(flame, xforms), finals)


def _with_finals(system: System, finals: Sequence[Xform]) -> Flame:
    return replace(as_flame(system), final=next(iter(finals), None), later_finals=tuple(finals[1:]))


def with_probability(system: System, index: int, probability: Fraction) -> System:
    """Return the system with one probability set. The others keep their proportions."""
    checked_float(probability, "a probability", 0, 1)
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
    if index >= len(system.maps):
        raise InputError("a final transform cannot be copied")
    offset = rounded(side_of(box) / 12, side_of(box) / 100)
    affine = AffineMap(1, 0, 0, 1, offset, -offset) @ system.maps[index]
    return _appended(system, affine, template=index)


def flipped(system: System, index: int, box: Box, upside_down: bool, part: Part) -> System:
    """Return the system with one map mirrored inside its parallelogram, which stays in place."""
    x, y = (rounded(2 * each, side_of(box) / 10**6) for each in middle_of(box))
    mirror = AffineMap(1, 0, 0, -1, 0, y) if upside_down else AffineMap(-1, 0, 0, 1, x, 0)
    return with_map(system, index, part_of(system, index, part) @ mirror, part)


def deleted(system: System, index: int) -> System:
    if index >= len(system.maps):
        finals = enumerate(finals_of(system), len(system.maps))
        return _with_finals(system, [final for place, final in finals if place != index])
    xforms = _as_given(system)
    del xforms[index]
    if not xforms:
        raise InputError("the last map cannot be deleted")
    xforms = [replace(xform, xaos=xform.xaos[:index] + xform.xaos[index + 1 :]) for xform in xforms]
    keeps_weights = isinstance(system, Flame) and any(xform.weight for xform in xforms)
    return _rebuilt(system, xforms if keeps_weights else _normalized(xforms, Fraction(1)))


def _as_given(system: System) -> list[Xform]:
    """Return the xforms with their colours spelled out. A flame's weights keep their sum."""
    return spelled_xforms(system) if isinstance(system, Flame) else list(xforms_of(system))


def _appended(system: System, affine: AffineMap, template: int | None = None) -> System:
    """Return the system with `affine` as its last map.

    In a flame, the new xform copies the variations and xaos of the xform at index `template`.
    """
    xforms, base = _as_given(system), Xform()
    if template is not None and isinstance(system, Flame):
        before = [xaos_row(xform.xaos, len(xforms)) for xform in xforms]
        xforms = [
            replace(xform, xaos=(*xaos, xaos[template]))
            for xform, xaos in zip(xforms, before, strict=True)
        ]
        base = xforms[template]
    color, speed = _unused_color(system.colors), default_color_speed(affine)
    if isinstance(system, Flame):  # The area of an affine part says little here.
        weight = _rounded_weight(sum(given_weights(system)) / Fraction(len(xforms)))
        speed = DEFAULT_COLOR_SPEED if base.color_speed is None else base.color_speed
    else:
        weight = _rounded_weight(System([*system.maps, affine]).probabilities[-1])
        xforms = _normalized(xforms, 1 - weight)
    new = replace(base, affine=affine, weight=weight, color=color, color_speed=speed)
    return _rebuilt(system, [*xforms, new])


def _unused_color(colors: Sequence[float]) -> float:
    """Return the place in the palette that is farthest from all of `colors`."""
    taken = sorted(min(max(color, 0), 1) for color in colors)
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
