"""The notation's own words: steps such as `S(1/2) R(60) T(1, 0)`, and `polygon(5)`."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import Any

from gpu_ifs.errors import InputError, check_count, quoted
from gpu_ifs.formats.notation.algebra import Linear, Value, constant, degrees, parts
from gpu_ifs.formats.notation.parser import Parser, refuse_letters
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.limits import MAX_MAPS, check_map_count, counted
from gpu_ifs.model.numbers import checked_int
from gpu_ifs.model.polygon import Polygon, kissing_ratio, regular_vertices
from gpu_ifs.model.system import System

_ROTATION_AXES = {"R": (0, 1), "RZ": (0, 1), "RX": (1, 2), "RY": (2, 0)}
STEPS = ("S", "F", "T", "P", *_ROTATION_AXES)
_MAX_STEPS = 100


@dataclass(frozen=True)
class Maps:
    """The maps that one formula or step gives, held in 3D, and the probability of each."""

    maps: list[AffineMap3D]
    is_3d: bool = False
    weight: Fraction | None = None


UNMOVED = Maps([AffineMap3D.from_plane(AffineMap(1, 0, 0, 1))])


def after_steps(found: Maps, parser: Parser) -> Maps:
    """Parse any steps, and return the maps with those applied from left to right."""
    steps: list[Maps] = [found]
    while (name := parser.peek().upper()) in STEPS:
        check_count(len(steps), _MAX_STEPS, "steps in a map")
        parser.take()
        are_points = name == "T" and parser.has_bracketed_arguments()
        values, named = parser.arguments()
        refuse_letters(parser.letters)
        if are_points:
            values = [each if isinstance(each, tuple) else (each,) for each in values]
        if named:
            raise InputError(f"{name} takes no argument named {quoted(next(iter(named)))}")
        if name != "P":
            steps.append(_step(name, values))
        elif found.weight is None:
            found = replace(found, weight=_numbers(name, values, 1)[0])
        else:
            raise InputError("the probability is given twice")
    check_map_count(math.prod(len(step.maps) for step in steps))
    return Maps(_composed(steps), any(step.is_3d for step in steps), found.weight)


def _composed(steps: list[Maps]) -> list[AffineMap3D]:
    """Return every composition of one map from each step.

    Consecutive steps of one map are composed first, so that they are applied to many maps only
    once.
    """
    stages: list[list[AffineMap3D]] = []
    for step in steps:
        if stages and len(stages[-1]) == len(step.maps) == 1:
            stages[-1] = _products(stages[-1], step.maps)
        else:
            stages.append(step.maps)
    return reduce(_products, stages)


def _products(inners: list[AffineMap3D], outers: list[AffineMap3D]) -> list[AffineMap3D]:
    return list(counted(outer @ inner for inner in inners for outer in outers))


def _step(name: str, values: list[Value]) -> Maps:
    """Return the maps of one step: S scales, R rotates, F reflects and T translates."""
    if name == "T":
        points = values if any(isinstance(each, tuple) for each in values) else [tuple(values)]
        offsets = [_numbers(name, each, 1, 2, 3) for each in points]
        translations: list[list[Any]] = [
            [1, 0, 0, 0, 1, 0, 0, 0, 1, *each, 0, 0][:12] for each in offsets
        ]
        return Maps(list(map(AffineMap3D.from_numbers, translations)), max(map(len, offsets)) == 3)
    if name == "S":
        scales = _numbers(name, values, 1, 2, 3)
        x, y, z = scales * 3 if len(scales) == 1 else [*scales, 1][:3]
        return Maps(
            [AffineMap3D.from_numbers([x, 0, 0, 0, y, 0, 0, 0, z, 0, 0, 0])], len(scales) > 2
        )
    if name == "F":  # F reflects in the line at this angle.
        twice = 2 * sum(map(degrees, _counted(name, values, 0, 1)))
        return Maps([AffineMap3D.from_plane(AffineMap.from_scale_rotation((1, -1), twice))])
    rotation = AffineMap.from_scale_rotation(rotate=degrees(_counted(name, values, 1)[0]))
    return Maps([AffineMap3D.from_plane(rotation, *_ROTATION_AXES[name])], name != "R")


def _numbers(name: str, values: Value | list[Value], *counts: int) -> list[Fraction]:
    """Return the values as numbers. Their count must be one of `counts`."""
    return list(map(constant, _counted(name, values, *counts)))


def _counted(name: str, values: Value | list[Value], *counts: int) -> list[Value]:
    given = values if isinstance(values, list) else list(parts(values))
    if len(given) not in counts:
        wanted = " or ".join(map(str, counts)) + (" number" if counts[-1] == 1 else " numbers")
        raise InputError(f"{name} takes {wanted}, not {len(given)}")
    return given


def polygon(parser: Parser) -> System:
    """Parse `polygon(...)`: a count of sides or the vertices, and perhaps a ratio or a step."""
    parser.take()
    values, named = parser.arguments()
    refuse_letters(parser.letters)
    if parser.peek():
        raise parser.unexpected("the end of the map")
    if values[1:] and isinstance(values[-1], Linear):
        if "ratio" in named:
            raise InputError("the ratio is given twice")
        named["ratio"] = values.pop()
    if unknown := set(named) - {"ratio", "step"}:
        raise InputError(f"a polygon takes a ratio or a step, not {quoted(min(unknown))}")
    ratio, step = (constant(named[key]) if key in named else None for key in ("ratio", "step"))
    if len(values) == 1 and isinstance(values[0], Linear):
        count = checked_int(constant(values[0]), "the number of sides", 2, MAX_MAPS)
        vertices, usual = regular_vertices(count), kissing_ratio(count)
    else:
        vertices = tuple((x, y) for x, y in (_numbers("a vertex", each, 2) for each in values))
        usual = Fraction(1, 2)
    return Polygon(vertices, ratio if named else usual, step).system()
