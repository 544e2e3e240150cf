"""Refinement of maps by iterated closest points. shaders/cpu/affine/fit.h does the work."""

import ctypes
from ctypes import c_float, c_uint32, c_void_p
from typing import NamedTuple

import numpy as np

from gpu_ifs.backends import cpu_library
from gpu_ifs.geometry.fit.target import Floats32, Target

# Beyond this many pixels a miss costs only its logarithm, so that far misses do not drag a map.
_SOFTNESS = 1.5


class _Fitting(ctypes.Structure):
    """The inputs of the library's `settle`, in the layout of the header's struct."""

    _fields_ = (
        *((name, c_void_p) for name in ("nearest", "sources", "goals", "ceilings")),
        *((name, c_uint32) for name in ("source_count", "goal_count", "width", "height")),
        *((name, c_float) for name in ("x", "y", "straying", "softness", "most_stretch")),
    )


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
        self._library = cpu_library.library(cpu_library.chosen_instruction_set())

    def __call__(
        self, systems: Floats32, points: Points, steps: int, stray_weight: float
    ) -> Refined:
        """Refine each system for `steps` steps. With 0 steps, only measure it.

        `stray_weight` weighs a copy that leaves the target against a goal that is left uncovered.
        """
        target, maps = self._target, np.array(systems, np.float32, order="C")
        given = [np.ascontiguousarray(each, np.float32) for each in points]
        (count, size), counts = maps.shape[:2], (given[0].shape[1], given[1].shape[1])
        inputs = (each.ctypes.data for each in (target.nearest, *given))
        numbers = *target.centroid[:, 0].tolist(), stray_weight, _SOFTNESS, self._max_stretch
        fitting = _Fitting(*inputs, *counts, *target.mask.shape[::-1], *numbers)
        distances, costs, stray_costs = (
            np.empty(shape, np.float32)
            for shape in ((3 * size + 1, counts[1]), count, (count, size))
        )
        outputs = (each.ctypes.data for each in (distances, costs, stray_costs))
        self._library.settle(ctypes.byref(fitting), maps.ctypes.data, count, size, steps, *outputs)
        return Refined(maps, costs, stray_costs, distances[:-1:3])
