"""One render of a benchmark: timed, with a chosen number of walkers at a time, and summed up."""

import time
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.base import Backend, Film, FilmSpec, Report, ToneMapped
from gpu_ifs.backends.records import WorkItems
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.flame import Flame
from gpu_ifs.plan.lives import WHOLE_HIT
from gpu_ifs.rendering.job import Request
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.still import Delivery, render_still
from gpu_ifs.rendering.workers import ThisMachine


@dataclass(frozen=True)
class Trial:
    picture: Picture
    seconds: float  # Planning, walking and tone mapping.
    walking_seconds: float
    mean_color: NDArray[np.float64]  # Of the samples, in 8-bit levels.


def run_trial(request: Request, backend: Backend, walkers: int | None = None) -> Trial:
    """`walkers` None leaves it to the back end how many run at a time."""
    watched = _WatchedBackend(backend, walkers)
    delivery = Delivery(ImageSpec(request.size, 8, None, False, ""))
    picture = render_still(request, ThisMachine(cast(Backend, watched)), delivery)
    hits = max(watched.totals[3], 1) / (WHOLE_HIT if isinstance(request.scene.system, Flame) else 1)
    seconds = picture.seconds - watched.reading_seconds
    return Trial(picture, seconds, watched.walking_seconds, watched.totals[:3] / hits)


class _WatchedBackend:
    def __init__(self, backend: Backend, walkers: int | None) -> None:
        self.backend, self.walkers = backend, walkers
        self.walking_seconds = self.reading_seconds = 0.0
        self.totals = np.zeros(4)

    def film(self, setup: FilmSpec) -> "_WatchedCanvas":
        return _WatchedCanvas(self, self.backend.film(setup))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.backend, name)


class _WatchedCanvas:
    """A film's calls wait for its device, so the host's clock can time them."""

    def __init__(self, owner: _WatchedBackend, film: Film) -> None:
        self._owner, self._canvas = owner, film

    def plot(self, items: WorkItems, report: Report) -> None:
        owner, started = self._owner, time.perf_counter()
        lanes = int(items["walkers"].max())
        at_a_time = max(owner.walkers // lanes, 1) if owner.walkers else len(items)
        for first in range(0, len(items), at_a_time):
            self._canvas.plot(items[first : first + at_a_time], report)
        owner.walking_seconds += time.perf_counter() - started

    def tone_map(self, curve: ToneMap) -> ToneMapped:
        developed, started = self._canvas.tone_map(curve), time.perf_counter()
        sums, rim = self._canvas.read(), curve.border * curve.supersample
        in_frame = sums[rim : len(sums) - rim, rim : sums.shape[1] - rim]
        self._owner.totals += in_frame.sum(axis=0).sum(axis=0, dtype=np.float64)
        self._owner.reading_seconds += time.perf_counter() - started
        return developed

    def __getattr__(self, name: str) -> Any:
        return getattr(self._canvas, name)
