"""What must be known of a system before walking it: where it lies and how fast it mixes.

Walkers move in local coordinates, in which the attractor has a radius of about 1. The change of
coordinates is exact, so float32 serves an attractor of any size, anywhere in the plane.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.numbers import log2
from gpu_ifs.model.system import System, System3D
from gpu_ifs.plan.effort import FULL, Effort
from gpu_ifs.plan.hull import Hull, find_hull
from gpu_ifs.plan.mixing import mix
from gpu_ifs.plan.words import apply, choose, word_of

_CLOUD_STEPS = 32


@dataclass(frozen=True, eq=False)
class Survey:
    to_world: AffineMap
    exact_maps: tuple[AffineMap, ...]  # In local coordinates, without those of probability 0.
    maps: Floats  # The same, as words.
    probabilities: Floats
    warm_up: int
    starts: Floats  # Independent points of the measure, in rows x, y and colour.
    cloud: Floats  # More of them, from short walks.
    hull: Hull | None  # None where the attractor has no bound.
    flame: Flame | None = None  # Of a flame, only the cloud is known.
    shown: float = 1.0  # The share of the steps that the cloud stands for; the rest are invisible.
    # In space: what the maps do with z, as shaders/affine.h has it. `starts` then has a row for z.
    depth: Floats | None = None
    silhouette: Hull | None = None  # In space: the hull of what is seen, which only frames it.

    @property
    def outline(self) -> Hull | None:
        return self.hull or self.silhouette


def survey(system: System, effort: Effort = FULL) -> Survey:
    """Raises InputError if the system has no attractor. The result depends on no seed."""
    return _remembered(system, effort)  # A cache tells a default argument from the same one given.


def bare_maps(system: System) -> System:
    """An affine system or flame as its maps and probabilities, so that it has an exact survey."""
    return system if isinstance(system, System3D) else System(system.maps, system.probabilities)


@lru_cache(maxsize=8)
def _remembered(system: System, effort: Effort) -> Survey:
    live = [index for index, chance in enumerate(system.probabilities) if chance > 0]
    probabilities = np.array([float(system.probabilities[index]) for index in live])
    rng = np.random.default_rng(0)

    def in_coordinates(to_world: AffineMap) -> tuple[tuple[AffineMap, ...], Floats]:
        maps = tuple(_localised(system.maps[index], to_world) for index in live)
        words = [
            word_of(each, system.colors[index], system.color_speeds[index])
            for each, index in zip(maps, live, strict=True)
        ]
        return maps, np.concatenate(words, axis=1)

    rough = _rough_coordinates([system.maps[index] for index in live])
    steps, points = mix(in_coordinates(rough)[1], probabilities, effort, rng)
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
    rate = max(system.maps[index].contractivity for index in live)
    hull = find_hull(maps, probabilities, starts, steps, rate, effort)
    warm_up = min(steps, effort.longest_warm_up)
    return Survey(to_world, exact_maps, maps, probabilities, warm_up, starts, cloud, hull)


def _localised(affine: AffineMap, to_world: AffineMap) -> AffineMap:
    """The inverse of `to_world` after `affine` after `to_world`, which only scales and moves."""
    (a, b, c, d, _, _), (across, _, _, up, x, y) = affine.coefficients, to_world.coefficients
    px, py = affine((x, y))
    return AffineMap(a, b * up / across, c * across / up, d, (px - x) / across, (py - y) / up)


def _rough_coordinates(maps: list[AffineMap]) -> AffineMap:
    """Centred on a fixed point, in units of the longest jump that a map makes from there."""
    by_contraction = sorted(maps, key=lambda each: each.contractivity)
    x, y = next(filter(None, (each.fixed_point for each in by_contraction)), (0, 0))
    jumps = (each((x, y)) for each in maps)
    unit = _power_of_two(max(max(abs(px - x), abs(py - y)) for px, py in jumps))
    return AffineMap(unit, 0, 0, unit, x, y)


def _fitted_coordinates(points: Floats) -> AffineMap:
    # As np.quantile would, which first imports numpy.ma: a thirtieth of a short command.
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
