"""The polygon chaos game: a walker moves towards one of several vertices, chosen at random."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.numbers import Number, Point, exact, short_text
from gpu_ifs.model.system import System
from gpu_ifs.model.variations import checked_variations
from gpu_ifs.model.xform import Xform


@dataclass(frozen=True)
class Polygon:
    """The rules of a polygon game.

    Each move goes towards a vertex, and leaves `ratio` of the distance. If `ratio` is None, it goes
    `step` far instead.
    """

    vertices: tuple[Point, ...]
    ratio: Fraction | None
    step: Fraction | None = None

    def __post_init__(self) -> None:
        if (self.ratio is None) == (self.step is None):
            raise InputError("a polygon takes a ratio or a step, and not both")
        if self.ratio is not None and not -1 < self.ratio < 1:
            raise InputError(f"the ratio must lie between -1 and 1, not {short_text(self.ratio)}")
        if self.step is not None and self.step <= 0:
            raise InputError(f"the step must be more than 0, not {short_text(self.step)}")

    def system(
        self,
        weights: str | Iterable[Number] = "equal",
        colors: Iterable[Number] | None = None,
        color_speeds: Iterable[Number] | None = None,
    ) -> System:
        """Return the system that plays this game. It is a flame if the steps have one length."""
        speeds = [0.5] * len(self.vertices) if color_speeds is None else color_speeds
        if self.step is None:
            return System(self._affine_maps(), weights, colors=colors, color_speeds=speeds)
        # With a distance of 0, `julian` gives the unit vector.
        move = checked_variations({"linear": 1, "julian": -self.step, "julian_dist": 0})
        xforms = (Xform(each, move, post=each.inverse()) for each in self._affine_maps())
        return Flame(xforms, probabilities=weights, colors=colors, color_speeds=speeds)

    def _affine_maps(self) -> list[AffineMap]:
        if (r := self.ratio) is None:
            return [AffineMap(1, 0, 0, 1, -x, -y) for x, y in self.vertices]
        return [AffineMap(r, 0, 0, r, (1 - r) * x, (1 - r) * y) for x, y in self.vertices]


def regular_vertices(count: int) -> tuple[Point, ...]:
    """Return a regular polygon's vertices on the unit circle, anticlockwise from the top."""
    turns = (Fraction(360 * index, count) for index in range(count))
    return tuple(AffineMap.from_scale_rotation(rotate=turn)((0, 1)) for turn in turns)


def kissing_ratio(count: int) -> Fraction:
    """Return the ratio at which the pieces of a regular polygon just touch."""
    reach = sum(math.cos(2 * math.pi * index / count) for index in range(1, count // 4 + 1))
    ratio = exact(1 / (2 + 2 * reach))
    return simple if abs((simple := ratio.limit_denominator(12)) - ratio) < 1e-12 else ratio


def polygon_of(system: System) -> Polygon | None:
    """Return the polygon game that the system plays, if it plays one."""
    maps, ratio = system.maps, system.maps[0].a
    if not isinstance(system, Flame):
        if not -1 < ratio < 1:
            return None
        found = Polygon(tuple((m.e / (1 - ratio), m.f / (1 - ratio)) for m in maps), ratio)
        return found if found._affine_maps() == list(maps) else None
    if (step := -system.xforms[0].variations.get("julian", 0)) <= 0:
        return None
    found = Polygon(tuple((-m.e, -m.f) for m in maps), None, exact(step))
    is_same = found.system(system.probabilities, system.colors, system.color_speeds) == system
    return found if is_same else None
