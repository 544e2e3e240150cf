"""One render of a benchmark: timed, with a chosen number of walkers at a time, and summed up."""

import time
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.base import Backend, Film, FilmSpec, Report, ToneMapped
from gpu_ifs.backends.records import WorkItems
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.rendering.context import RenderContext
from gpu_ifs.rendering.executor import LocalExecutor
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.settings import RenderSettings
from gpu_ifs.rendering.still import render_still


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
    """Stands in for a film. Its calls wait for the device, so the host's clock can time them."""

    def __init__(self, owner: _WatchedBackend, film: Film) -> None:
        self._owner, self._film = owner, film

    def plot(self, items: WorkItems, report: Report) -> None:
        owner, started = self._owner, time.perf_counter()
        lanes = int(items["walkers"].max())
        at_a_time = max(owner.walkers // lanes, 1) if owner.walkers else len(items)
        for first in range(0, len(items), at_a_time):
            self._film.plot(items[first : first + at_a_time], report)
        owner.walking_seconds += time.perf_counter() - started

    def tone_map(self, tone_map: ToneMap) -> ToneMapped:
        mapped, started = self._film.tone_map(tone_map), time.perf_counter()
        histogram, border = self._film.read(), tone_map.border * tone_map.supersample
        in_frame = histogram[border : len(histogram) - border, border : histogram.shape[1] - border]
        self._owner.totals += in_frame.sum(axis=0).sum(axis=0, dtype=np.float64)
        self._owner.reading_seconds += time.perf_counter() - started
        return mapped

    def __getattr__(self, name: str) -> Any:
        return getattr(self._film, name)
