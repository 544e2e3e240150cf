"""Whether a benchmark's render is right: its density and colour against two reference renders.

The reference is `numpy`, which shares no kernel with the others. It is `cpu` for a flame, and for
a zoom that `numpy` cannot reach. Two seeds of it tell how much noise to allow.
"""

import math
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.model.camera import Size
from gpu_ifs.model.flame import Flame
from gpu_ifs.rendering.bench_trial import Trial, run_trial
from gpu_ifs.rendering.budget import Budget
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.job import Request

_SAMPLES = 3 * 2**20  # Enough for a flame's walkers to live their whole lives.
_FEWEST_ROWS, _BLOCKS = 32, 12
_NOISE_MARGIN = 3
_LEAST_SHARE, _LEAST_LEVELS = 0.003, 0.5  # What passes even where there is no noise.


class _Summary(NamedTuple):
    """What does not depend on a picture's resolution."""

    blocks: Floats  # The measure in each.
    color: Floats
    plotted: int


class Checker:
    """For renders of one scene, whose frame is settled."""

    def __init__(self) -> None:
        self._references: dict[tuple[Size, int], list[_Summary]] = {}

    def fault(self, request: Request, trial: Trial) -> str | None:
        key = _reduced(request.size), min(max(trial.picture.samples, 1), _SAMPLES)
        if key not in self._references:
            small = replace(request, size=key[0], budget=Budget(key[1]), supersample=1)
            self._references[key] = _references(small)
        (one, other), found = self._references[key], _summary(trial, key[0])

        total = max(one.blocks.sum(), other.blocks.sum(), found.blocks.sum())
        landed = max(min(one.plotted, found.plotted), 1)
        if total > 0:
            counting = np.sqrt(np.maximum(one.blocks, found.blocks) / total / landed).sum()
            noise = max(abs(one.blocks - other.blocks).sum() / total, counting)
            misplaced = abs(found.blocks - (one.blocks + other.blocks) / 2).sum() / total
            if misplaced > _NOISE_MARGIN * noise + _LEAST_SHARE:
                return f"its density is {misplaced:.1%} off the reference's"
        noise = max(abs(one.color - other.color).max(), 255 / math.sqrt(landed))
        levels = abs(found.color - (one.color + other.color) / 2).max()
        if levels > _NOISE_MARGIN * noise + _LEAST_LEVELS:
            return f"its mean colour is {levels:.1f} levels off the reference's"
        return None


def _reduced(size: Size) -> Size:
    """The smallest size whose pixels are whole squares of this one's."""
    common = math.gcd(*size)
    sides = (side for side in range(1, common + 1) if common % side == 0)
    side = max(side for side in sides if side == 1 or size[1] // side >= _FEWEST_ROWS)
    return size[0] // side, size[1] // side


def _references(request: Request) -> list[_Summary]:
    def on(name: str) -> list[_Summary]:
        seeds = (request.seed + 1, request.seed + 2)
        with closing(open_backend(name)) as backend:
            trials = (run_trial(replace(request, seed=seed), backend) for seed in seeds)
            return [_summary(trial, request.size) for trial in trials]

    if not isinstance(request.scene.system, Flame):
        found = on("numpy")
        if found[0].plotted >= request.budget.samples // 10:
            return found
    return on("cpu")


def _summary(trial: Trial, reduced: Size) -> _Summary:
    blocks = trial.picture.density
    for axis, count in enumerate(reduced[::-1]):
        starts = np.arange(0, count, -(-count // _BLOCKS)) * (blocks.shape[axis] // count)
        blocks = np.add.reduceat(blocks, starts, axis=axis)
    return _Summary(blocks, trial.mean_color, trial.picture.plotted)
