"""One render of a benchmark: timed, and checked against two reference renders."""

import math
import time
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.base import Backend, Film, FilmSpec, Report, ToneMapped, UnavailableError
from gpu_ifs.backends.records import Ancestry, WorkItems
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.context import RenderContext
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.executor import LocalExecutor
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.settings import Budget, RenderSettings
from gpu_ifs.rendering.still import render_still

_SAMPLES = 3 * 2**20  # Enough for a flame's walkers to live their whole lives.
_MIN_ROWS, _BLOCKS = 32, 12
_NOISE_MARGIN = 3
_MIN_SHARE, _MIN_LEVELS = 0.003, 0.5  # What passes even where there is no noise.


@dataclass(frozen=True)
class Trial:
    """A benchmark's render, with its times."""

    picture: Picture
    seconds: float  # Planning, walking and tone mapping.
    walking_seconds: float
    mean_color: NDArray[np.float64]  # The samples' mean, in 8-bit levels.


def run_trial(settings: RenderSettings, backend: Backend, walkers: int | None = None) -> Trial:
    """Render with at most `walkers` at a time. None leaves their number to the back end."""
    watched = _WatchedBackend(backend, walkers)
    picture = render_still(settings, RenderContext(), LocalExecutor(cast(Backend, watched)))
    hits = max(watched.totals[3], 1) / settings.integrator.hit_weight
    seconds = picture.seconds - watched.reading_seconds
    return Trial(picture, seconds, watched.walking_seconds, watched.totals[:3] / hits)


class _WatchedBackend:
    """Stands in for a back end, and adds up the times and the colours of its films."""

    def __init__(self, backend: Backend, walkers: int | None) -> None:
        self.backend, self.walkers = backend, walkers
        self.walking_seconds = self.reading_seconds = 0.0
        self.totals = np.zeros(4)

    def film(self, spec: FilmSpec) -> "_WatchedFilm":
        return _WatchedFilm(self, self.backend.film(spec))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.backend, name)


class _WatchedFilm:
    """Stands in for a film. It waits for the device around each pass, to time it by the host."""

    def __init__(self, owner: _WatchedBackend, film: Film) -> None:
        self._owner, self._film = owner, film

    def plot(self, items: WorkItems, report: Report, ancestry: Ancestry | None = None) -> None:
        self._film.wait()
        owner, started = self._owner, time.perf_counter()
        lanes = int(items["walkers"].max())
        at_a_time = max(owner.walkers // lanes, 1) if owner.walkers else len(items)
        for first in range(0, len(items), at_a_time):
            self._film.plot(items[first : first + at_a_time], report, ancestry)
        self._film.wait()
        owner.walking_seconds += time.perf_counter() - started

    def tone_map(self, tone_map: ToneMap, window: Region, keeps_hits: bool = True) -> ToneMapped:
        mapped, started = self._film.tone_map(tone_map, window, keeps_hits), time.perf_counter()
        histogram, border = self._film.read(), tone_map.border * tone_map.supersample
        in_frame = histogram[border : len(histogram) - border, border : histogram.shape[1] - border]
        self._owner.totals += in_frame.sum(axis=0).sum(axis=0, dtype=np.float64)
        self._owner.reading_seconds += time.perf_counter() - started
        return mapped

    def __getattr__(self, name: str) -> Any:
        return getattr(self._film, name)


class _Summary(NamedTuple):
    """The facts of a render that do not depend on its resolution."""

    blocks: Floats  # The measure in each block of a coarse grid.
    color: Floats
    plotted: int


class Checker:
    """Checks the density and colour of renders of one framed scene, and keeps their references.

    The reference is `numpy`, which shares no kernel with the others. It is `cpu` for what `numpy`
    cannot draw: a flame, or a deep zoom. Two seeds of it tell how much noise to allow.
    """

    def __init__(self) -> None:
        self._references: dict[tuple[Size, int], list[_Summary]] = {}

    def fault(self, settings: RenderSettings, trial: Trial, sharing: int = 1) -> str | None:
        """Return what is wrong with the trial's picture, if anything.

        If `sharing` walkers take each choice of a map together, they count as one sample.
        """
        key = _reduced(settings.size), min(max(trial.picture.samples, 1), _SAMPLES)
        if key not in self._references:
            small = replace(settings, size=key[0], budget=Budget(key[1]), supersample=1)
            self._references[key] = _references(small)
        (one, other), found = self._references[key], _summary(trial, key[0])

        total = max(one.blocks.sum(), other.blocks.sum(), found.blocks.sum())
        landed = max(min(one.plotted, found.plotted // sharing), 1)
        if total > 0:
            counting = np.sqrt(np.maximum(one.blocks, found.blocks) / total / landed).sum()
            noise = max(abs(one.blocks - other.blocks).sum() / total, counting)
            misplaced = abs(found.blocks - (one.blocks + other.blocks) / 2).sum() / total
            if misplaced > _NOISE_MARGIN * noise + _MIN_SHARE:
                return f"its density is {misplaced:.1%} off the reference's"
        noise = max(abs(one.color - other.color).max(), 255 / math.sqrt(landed))
        levels = abs(found.color - (one.color + other.color) / 2).max()
        if levels > _NOISE_MARGIN * noise + _MIN_LEVELS:
            return f"its mean colour is {levels:.1f} levels off the reference's"
        return None


def _reduced(size: Size) -> Size:
    """Return the smallest size whose pixels are whole squares of this size's pixels."""
    common = math.gcd(*size)
    sides = (side for side in range(1, common + 1) if common % side == 0)
    side = max(side for side in sides if side == 1 or size[1] // side >= _MIN_ROWS)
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
