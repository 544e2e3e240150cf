"""One region of a job, gathering samples on a back end."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.base import LAUNCH_SECONDS, Backend, FilmSpec, Histogram, Report
from gpu_ifs.backends.records import AffineTables, Tables, WorkItems
from gpu_ifs.model.region import Region
from gpu_ifs.plan.flame_tables import flame_tables
from gpu_ifs.plan.lives import flame_items
from gpu_ifs.plan.work import work_items
from gpu_ifs.rendering.job import Job

_STEPS_IN_A_LAUNCH = 256  # Of warm-up; a few milliseconds for a GPU's whole pool.
_STEPS_BETWEEN_PASSES = 32
_WARM_UP, _STIR, _ITEMS = range(3)  # What a random stream is for.


class Wanted(NamedTuple):
    levels: bool
    density: bool


class Tile(NamedTuple):
    """A finished region. What was not wanted is None."""

    levels: NDArray[np.uint16] | None
    density: NDArray[np.float64] | None
    plotted: int


class Partial(NamedTuple):
    """A region under way."""

    sums: Histogram
    position: Fraction


def tables_of(job: Job) -> Tables:
    survey = job.survey
    if survey.flame:
        return flame_tables(survey.flame)
    maps = np.stack([survey.maps] if survey.depth is None else [survey.maps, survey.depth])
    return AffineTables(maps, survey.probabilities, survey.starts, job.pool_size, bool(survey.hull))


class Exposure:
    """A position counts passes: 2 1/4 is a quarter of the way through the third one's items."""

    def __init__(
        self,
        job: Job,
        region: Region,
        backend: Backend,
        spare_bytes: int = 0,
        launch_seconds: float = LAUNCH_SECONDS,
    ) -> None:
        self.job = job
        self._spare_bytes, self._launch_seconds = spare_bytes, launch_seconds
        self.film = backend.film(self._begin(job, region))
        self._items: WorkItems

    def restart(self, job: Job, region: Region) -> None:
        """Takes up other work, in the same memory."""
        self.film.restart(self._begin(job, region))

    def walk(self, start: Fraction, stop: Fraction, report: Report) -> None:
        """Calls must move forwards. They may skip, and however they cut it, the sum is the same."""
        for number in range(math.floor(start), math.ceil(stop)):
            items = self._items_of(number, report)
            first, last = (max(int(len(items) * (at - number)), 0) for at in (start, stop))
            if first < min(last, len(items)):
                self.film.plot(items[first:last], report)

    def add_pass(self, samples: int, report: Report) -> None:
        """Lengthens the job by a pass, and walks it."""
        self.job = replace(self.job, passes=(*self.job.passes, samples))
        self.walk(Fraction(len(self.job.passes) - 1), Fraction(len(self.job.passes)), report)

    def develop(self, wanted: Wanted) -> Tile:
        job = self.job
        inner = self._region.slices(within=job.developed_of(self._region))
        developed = self.film.tone_map(job.tone_map())
        levels, hits = developed.pixels[inner], developed.hits[inner]
        mass_of_a_hit = math.exp(job.cover.log_mass) / (sum(job.passes) * job.hit_weight)
        density = np.multiply(hits, mass_of_a_hit, dtype=np.float64) if wanted.density else None
        return Tile(levels if wanted.levels else None, density, int(hits.sum()) // job.hit_weight)

    def close(self) -> None:
        self.film.close()

    def _begin(self, job: Job, region: Region) -> FilmSpec:
        self._region, self._cells = region, job.cells_of(region)
        self.job, self._pass = job, -1
        sides, palette = (self._cells.width, self._cells.height), job.request.scene.tone.colors()
        return FilmSpec(tables_of(job), palette, *sides, self._spare_bytes, self._launch_seconds)

    def _items_of(self, number: int, report: Report) -> WorkItems:
        job = self.job
        if number == self._pass:
            return self._items
        samples, seed = job.passes[number], [_ITEMS, number, job.request.seed]
        if job.survey.flame:
            self._items = flame_items(job.cover, self._cells, samples, job.profile, seed)
        else:
            self._move_pool_to(number, report)
            self._items = work_items(
                job.cover, self._cells, samples, job.pool_size, job.profile, seed
            )
        self._pass = number
        return self._items

    def _move_pool_to(self, number: int, report: Report) -> None:
        job = self.job
        if self._pass < 0:
            for taken in range(0, job.survey.warm_up, _STEPS_IN_A_LAUNCH):
                self._advance(_WARM_UP, taken, min(job.survey.warm_up - taken, _STEPS_IN_A_LAUNCH))
                report(0)
        for stir in range(max(self._pass, 0), number):
            self._advance(_STIR, stir, _STEPS_BETWEEN_PASSES)

    def _advance(self, purpose: int, number: int, steps: int) -> None:
        seed = np.random.SeedSequence([purpose, number, self.job.request.seed])
        key0, key1 = seed.generate_state(2).tolist()
        self.film.advance((key0, key1), steps)
