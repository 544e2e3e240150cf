"""The survey of a 2D affine system: where it lies, and how fast it mixes.

Walkers move in local coordinates, in which the attractor has a radius of about 1. The change of
coordinates is exact, so float32 serves an attractor of any size, anywhere in the plane.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.records import AffineTables
from gpu_ifs.integrators.affine.hull import Hull, find_hull
from gpu_ifs.integrators.affine.mixing import find_warm_up
from gpu_ifs.integrators.blocks import blocks
from gpu_ifs.integrators.survey import FULL, Effort, Survey, exact_box, extremes
from gpu_ifs.integrators.words import apply, choose, word_of
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.camera import Box
from gpu_ifs.model.numbers import log2
from gpu_ifs.model.system import System, System3D

_CLOUD_STEPS = 32
_RARE = 1e-3  # The cloud may have missed a map whose probability is lower.
MAX_EMPTY_ROOM = 1.5  # If the hull is this many times as large as the cloud, the cloud is framed.


@dataclass(frozen=True, eq=False, kw_only=True)
class AffineSurvey(Survey):
    """An affine system in local coordinates, without its maps of probability 0."""

    maps: Floats  # As words.
    probabilities: Floats
    starts: Floats  # Independent points of the measure. The cloud is short walks from them.

    def tables(self, pool_size: int) -> AffineTables:
        """Return the system as the affine kernel reads it."""
        return AffineTables(self.maps[None], self.probabilities, self.starts, pool_size)


@dataclass(frozen=True, eq=False, kw_only=True)
class CoverableSurvey(AffineSurvey, ABC):
    """An affine system, in 2D or 3D, whose attractor has a convex hull, and so can have a cover."""

    @property
    def is_bounded(self) -> bool:
        return True

    @property
    @abstractmethod
    def hull(self) -> Hull: ...

    @property
    def words(self) -> Floats:
        """The maps, as words of the system's own dimension."""
        return self.maps

    @property
    @abstractmethod
    def exact_maps(self) -> Sequence[AffineMap | AffineMap3D]:
        """The same in exact arithmetic."""

    def lifted(self, view: AffineMap) -> AffineMap | AffineMap3D:
        """Return a map of the plane as one that takes the system's points."""
        return view


@dataclass(frozen=True, eq=False, kw_only=True)
class BoundedSurvey(CoverableSurvey):
    """A 2D affine system that can have a cover."""

    polygon: Hull
    local_maps: tuple[AffineMap, ...]

    @property
    def hull(self) -> Hull:
        return self.polygon

    @property
    def exact_maps(self) -> tuple[AffineMap, ...]:
        return self.local_maps

    def bounds(self) -> Box:
        return hull_bounds(self.hull, self.to_world)

    def _visible_sides(self, word: Floats) -> Floats:
        whole = self.hull.boxes(word, padded=False)[:, 0]
        if _size(whole) <= MAX_EMPTY_ROOM * _size(extremes(apply(word, self.starts))):
            return whole
        # A rare map's copy of the attractor still shows, even if no point of the cloud is on it.
        rare = self.maps[:, self.probabilities < _RARE, None]
        visited = extremes(apply(word, self.cloud))
        for block in blocks(rare.shape[1], 32) if rare.size else ():
            copies = apply(rare[:, block], self.cloud[:, None, :32]).reshape(3, -1)
            sides = extremes(apply(word, copies))
            visited = np.append(np.minimum(visited, sides)[:2], np.maximum(visited, sides)[2:])
        return visited if _size(whole) > MAX_EMPTY_ROOM * _size(visited) > 0 else whole


def hull_bounds(hull: Hull, to_world: AffineMap) -> Box:
    """Return the box around a hull, in the world."""
    box = exact_box(to_world, lambda word: hull.boxes(word, padded=False)[:, 0])
    (left, right), (bottom, top) = _tidied(*box[::2]), _tidied(*box[1::2])
    return left, bottom, right, top


def survey_affine(system: System, effort: Effort = FULL) -> AffineSurvey:
    """Survey a system's affine maps, or raise InputError if they have no attractor.

    The result is a BoundedSurvey if a hull is found. It depends on no seed.
    """
    return _cached_survey(system, effort)  # So that a default effort shares its cache entry.


def bare_maps(system: System) -> System:
    """Return an affine flame or system as its maps and probabilities, which survey exactly."""
    return system if isinstance(system, System3D) else System(system.maps, system.probabilities)


@lru_cache(maxsize=8)
def _cached_survey(system: System, effort: Effort) -> AffineSurvey:
    used = [index for index, chance in enumerate(system.probabilities) if chance > 0]
    probabilities = np.array([float(system.probabilities[index]) for index in used])
    rng = np.random.default_rng(0)

    def in_coordinates(to_world: AffineMap) -> tuple[tuple[AffineMap, ...], Floats]:
        maps = tuple(_localised(system.maps[index], to_world) for index in used)
        words = [
            word_of(each, system.colors[index], system.color_speeds[index])
            for each, index in zip(maps, used, strict=True)
        ]
        return maps, np.concatenate(words, axis=1)

    rough = _rough_coordinates([system.maps[index] for index in used])
    steps, points = find_warm_up(in_coordinates(rough)[1], probabilities, effort, rng)
    effort.heartbeat()
    fitted = _fitted_coordinates(points)
    to_world, starts = rough @ fitted, apply(word_of(fitted.inverse()), points)
    exact_maps, maps = in_coordinates(to_world)

    walks = [starts]
    for chosen in choose(probabilities, (_CLOUD_STEPS - 1) * effort.chains, rng).reshape(
        -1, effort.chains
    ):
        walks.append(apply(maps.take(chosen, axis=1), walks[-1]))
    cloud = np.concatenate(walks, axis=1)
    rate = max(system.maps[index].contractivity for index in used)
    hull = find_hull(maps, probabilities, starts, steps, rate, effort)
    survey = AffineSurvey(
        to_world=to_world,
        cloud=cloud,
        warm_up=min(steps, effort.max_warm_up),
        maps=maps,
        probabilities=probabilities,
        starts=starts,
    )
    return BoundedSurvey(**vars(survey), local_maps=exact_maps, polygon=hull) if hull else survey


def _tidied(low: Fraction, high: Fraction) -> tuple[Fraction, Fraction]:
    """Round an interval to ten digits. The rest is noise, which would show 0 as 1e-17."""
    if low == high:
        return low, high
    digits = 10 - round(log2(high - low) / 3.32)
    return round(low, digits), round(high, digits)


def _size(sides: Floats) -> float:
    return float((sides[2:] - sides[:2]).max())


def _localised(affine: AffineMap, to_world: AffineMap) -> AffineMap:
    """Return the map in the local coordinates of `to_world`, which only scales and moves."""
    (a, b, c, d, _, _), (across, _, _, up, x, y) = affine.coefficients, to_world.coefficients
    px, py = affine((x, y))
    return AffineMap(a, b * up / across, c * across / up, d, (px - x) / across, (py - y) / up)


def _rough_coordinates(maps: list[AffineMap]) -> AffineMap:
    """Return coordinates centred on a fixed point, in units of a map's longest jump from there."""
    by_contraction = sorted(maps, key=lambda each: each.contractivity)
    x, y = next(filter(None, (each.fixed_point for each in by_contraction)), (0, 0))
    jumps = (each((x, y)) for each in maps)
    unit = _power_of_two(max(max(abs(px - x), abs(py - y)) for px, py in jumps))
    return AffineMap(unit, 0, 0, unit, x, y)


def _fitted_coordinates(points: Floats) -> AffineMap:
    """Return coordinates in which the points lie around the origin with a radius of about 1."""
    # np.quantile would do, but it imports numpy.ma, which adds 3% to a short command.
    ranks = np.linspace(0, 1, points.shape[1])
    found = [np.interp([0.02, 0.25, 0.5, 0.75, 0.98], ranks, np.sort(row)) for row in points[:2]]
    low, lower, median, upper, high = np.transpose(found)
    radii = (high - low) / 2
    if radii.max() > 1e6 * (upper - lower).max() > 0:  # Tails this heavy have no size to go by.
        return AffineMap(1, 0, 0, 1)
    # An attractor on a line has no size of its own across it.
    radii = np.where(radii > 1e-15 * radii.max(), radii, radii.max())
    units = [_power_of_two(Fraction(radius if radius > 1e-30 else 1)) for radius in radii]
    middles = zip(median, units, strict=True)
    x, y = (unit * round(4 * Fraction(middle) / unit) / 4 for middle, unit in middles)
    return AffineMap(units[0], 0, 0, units[1], x, y)


def _power_of_two(size: Fraction) -> Fraction:
    return Fraction(2) ** round(log2(size)) if size else Fraction(1)
