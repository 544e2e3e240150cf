"""Refinement of maps by iterated closest points. shaders/cpu/affine/fit.h does the work."""

from typing import NamedTuple

import numpy as np

from gpu_ifs.backends.cpu.library import CPU, chosen_instruction_set, load_library
from gpu_ifs.geometry.fit.target import Floats32, Target

# Beyond this many pixels a miss costs only its logarithm, so that far misses do not drag a map.
_SOFTNESS = 1.5


class Points(NamedTuple):
    """Points of the target that maps are refined against.

    `sources` and `goals` have the rows x and y. The count of each must be a multiple of 16.
    """

    sources: Floats32  # The maps are applied to these.
    goals: Floats32  # The copies should cover these.
    distance_limits: Floats32  # How near the other maps already come to each goal.


class Refined(NamedTuple):
    """Several systems after refinement, with their costs. A lower cost is a better fit."""

    maps: Floats32  # The shape is (systems, maps, 2, 3).
    costs: Floats32  # There is one for each system.
    stray_costs: Floats32  # How far each copy leaves the target, as (systems, maps).
    distances: Floats32  # From each of the last system's copies to each goal, as (maps, goals).


class Refiner:
    """Moves maps until their copies of the target lie on it and cover it.

    No map is allowed to stretch by more than `max_stretch`.
    """

    def __init__(self, target: Target, max_stretch: float) -> None:
        self._target, self._max_stretch = target, max_stretch
        self._library = load_library(chosen_instruction_set())

    def __call__(
        self, systems: Floats32, points: Points, steps: int, stray_weight: float
    ) -> Refined:
        """Refine each system for `steps` steps. With 0 steps, only measure it.

        `stray_weight` weighs a copy that leaves the target against a goal that is left uncovered.
        """
        target, maps = self._target, np.array(systems, np.float32, order="C")
        sources, goals, limits = (np.ascontiguousarray(each, np.float32) for each in points)
        (count, size), (height, width) = maps.shape[:2], target.mask.shape
        center_x, center_y = target.centroid[:, 0].tolist()
        inputs = CPU.record(
            "FitInputs",
            nearest=target.nearest,
            sources=sources,
            targets=goals,
            distance_limits=limits,
            source_count=sources.shape[1],
            target_count=goals.shape[1],
            width=width,
            height=height,
            center_x=center_x,
            center_y=center_y,
            stray_weight=stray_weight,
            softness=_SOFTNESS,
            max_stretch=self._max_stretch,
        )
        distances, costs, stray_costs = (
            np.empty(shape, np.float32)
            for shape in ((3 * size + 1, goals.shape[1]), count, (count, size))
        )
        self._library.refine_maps(inputs, maps, count, size, steps, distances, costs, stray_costs)
        return Refined(maps, costs, stray_costs, distances[:-1:3])
