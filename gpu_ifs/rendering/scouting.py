"""Any system's survey. A flame's takes a short walk, as only the device source knows its maps."""

from functools import lru_cache
from typing import Any

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.records import WORK_ITEM
from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.flame import (
    Flame,
)
from gpu_ifs.model.system import System, System3D
from gpu_ifs.plan.bounds import bounds
from gpu_ifs.plan.effort import FULL, Effort
from gpu_ifs.plan.flame_tables import flame_tables
from gpu_ifs.plan.space import survey_in_space
from gpu_ifs.plan.survey import Survey, survey

_WALKERS, _UNSEEN_STEPS = 256, 40
_POINTS_FOR_A_CHAIN = 32


def scout(system: System, effort: Effort = FULL) -> Survey:
    if isinstance(system, System3D):
        return survey_in_space(system)
    return _walked(system, effort.chains) if isinstance(system, Flame) else survey(system, effort)


def flame_points(system: Any, count: int) -> Floats:
    """Shape (about count, 2), with y up: the bulk of a flame, without its far, thin tails."""
    from gpu_ifs.backends.cpu.flame import trace

    item = np.zeros(1, WORK_ITEM)
    item["walkers"], item["warmup_steps"], item["samples"] = _WALKERS, 1000, count
    points = trace(flame_tables(system), item)[:2].T * (1, -1)
    box = np.array(bounds(scout(system)), float).reshape(2, 2)
    inside = (abs(points - box.mean(axis=0)) <= np.ptp(box, axis=0).max()).all(axis=1)
    if not inside.any():
        raise InputError("the flame plots no points")
    return np.asarray(points[inside])


@lru_cache(maxsize=8)
def _walked(system: Flame, chains: int) -> Survey:
    from gpu_ifs.backends.cpu.flame import trace

    item = np.zeros(1, WORK_ITEM)
    item["walkers"], item["warmup_steps"] = _WALKERS, _UNSEEN_STEPS
    item["samples"] = chains * _POINTS_FOR_A_CHAIN
    cloud = trace(flame_tables(system), item)
    shown = cloud.shape[1] / item["samples"][0]
    if not shown:  # Any frame will do for a flame that plots nothing.
        cloud = np.array([[-1.0, 1.0], [-1.0, 1.0], [0.0, 1.0]])
    no_maps, no_probabilities = np.empty((8, 0)), np.empty(0)
    return Survey(
        AffineMap(1, 0, 0, -1),
        (),
        no_maps,
        no_probabilities,
        0,
        cloud,
        cloud,
        None,
        system,
        shown or 1.0,
    )
