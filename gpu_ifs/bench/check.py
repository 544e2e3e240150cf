"""Checks a benchmark's render: its density and colour against two reference renders.

The reference is `numpy`, which shares no kernel with the others. It is `cpu` for what `numpy`
cannot draw: a flame, or a deep zoom. Two seeds of it tell how much noise to allow.
"""

import math
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.bench.trial import Trial, run_trial
from gpu_ifs.model.camera import Size
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.settings import Budget, RenderSettings

_SAMPLES = 3 * 2**20  # Enough for a flame's walkers to live their whole lives.
_FEWEST_ROWS, _BLOCKS = 32, 12
_NOISE_MARGIN = 3
_LEAST_SHARE, _LEAST_LEVELS = 0.003, 0.5  # What passes even where there is no noise.


class _Summary(NamedTuple):
    """The facts of a render that do not depend on its resolution."""

    blocks: Floats  # The measure in each block of a coarse grid.
    color: Floats
    plotted: int


class Checker:
    """Checks renders of one framed scene, and keeps their references."""

    def __init__(self) -> None:
        self._references: dict[tuple[Size, int], list[_Summary]] = {}

    def fault(self, settings: RenderSettings, trial: Trial) -> str | None:
        """Return what is wrong with the trial's picture, if anything."""
        key = _reduced(settings.size), min(max(trial.picture.samples, 1), _SAMPLES)
        if key not in self._references:
            small = replace(settings, size=key[0], budget=Budget(key[1]), supersample=1)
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
    """Return the smallest size whose pixels are whole squares of this size's pixels."""
    common = math.gcd(*size)
    sides = (side for side in range(1, common + 1) if common % side == 0)
    side = max(side for side in sides if side == 1 or size[1] // side >= _FEWEST_ROWS)
    return size[0] // side, size[1] // side


def _references(settings: RenderSettings) -> list[_Summary]:
    def on(name: str) -> list[_Summary]:
        seeds = (settings.seed + 1, settings.seed + 2)
        with closing(open_backend(name)) as backend:
            trials = (run_trial(replace(settings, seed=seed), backend) for seed in seeds)
            return [_summary(trial, settings.size) for trial in trials]

    with suppress(UnavailableError):
        found = on("numpy")
        if found[0].plotted >= settings.budget.samples // 10:
            return found
    return on("cpu")


def _summary(trial: Trial, reduced: Size) -> _Summary:
    blocks = trial.picture.density
    for axis, count in enumerate(reduced[::-1]):
        starts = np.arange(0, count, -(-count // _BLOCKS)) * (blocks.shape[axis] // count)
        blocks = np.add.reduceat(blocks, starts, axis=axis)
    return _Summary(blocks, trial.mean_color, trial.picture.plotted)
