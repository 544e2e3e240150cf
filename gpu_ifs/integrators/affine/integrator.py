"""The chaos game of an affine system, from a pool of walkers that is warmed up once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Self

import numpy as np

from gpu_ifs.backends.base import DeviceProfile, Film, Report
from gpu_ifs.backends.records import RECORDS, WORK_ITEM, WorkItems
from gpu_ifs.errors import InputError
from gpu_ifs.integrators import work
from gpu_ifs.integrators.affine.survey import AffineSurvey, survey_affine
from gpu_ifs.integrators.base import Integrator, Moment, Sampler, Target
from gpu_ifs.integrators.registry import integrator_for
from gpu_ifs.integrators.survey import DRAFT, FULL, Effort
from gpu_ifs.integrators.work import Cover
from gpu_ifs.model.region import Region
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D

_STEPS_PER_LAUNCH = 256  # Of warm-up. A GPU's whole pool takes a few milliseconds over them.
_STEPS_BETWEEN_PASSES = 32
_MOMENTS = 16  # In a frame with motion blur. Each costs a cover, and a pass over the histogram.
_MOMENT_EFFORT = replace(DRAFT, max_warm_up=64, tiling_rounds=24)
_ENCLOSED = RECORDS.constant("ENCLOSED")


class AffineIntegrator(Integrator):
    """The plain chaos game of an affine system. It serves attractors that have no bound."""

    subject = "an attractor with no bound"
    survey: AffineSurvey

    @classmethod
    def create(cls, system: System, effort: Effort) -> Self | None:
        return cls(system, survey_any(system, effort))

    def sampler(self, target: Target, cover: Cover, cells: Region) -> Sampler:
        return PoolSampler(self.survey, target, cover, cells)

    def moment_count(self, samples: int) -> int:
        return _MOMENTS

    def blurred(self, moments: Sequence[Moment]) -> Integrator:
        return MovingAffineIntegrator(self, moments)

    def fingerprint(self) -> bytes:
        return self.survey.maps.tobytes()


def survey_any(system: System, effort: Effort) -> AffineSurvey:
    """Survey a 2D affine system, or a 3D one, which is then turned to face the viewer."""
    if not isinstance(system, System3D):
        return survey_affine(system, effort)
    from gpu_ifs.integrators.affine.survey3d import survey_3d

    return survey_3d(system)


class MovingAffineIntegrator(Integrator):
    """An affine system with motion blur. Each moment has a cover, and perhaps maps, of its own."""

    def __init__(self, still: Integrator, moments: Sequence[Moment]) -> None:
        super().__init__(still.system, still.survey)
        self._still, self._moments = still, moments
        self._parts = [
            still if each.system == still.system else _moment_integrator(each.system)
            for each in moments
        ]

    @classmethod
    def create(cls, system: System, effort: Effort) -> None:
        """Take no system: only `blurred` makes one."""

    def adjusted_profile(self, profile: DeviceProfile) -> DeviceProfile:
        return reduce(lambda so_far, part: part.adjusted_profile(so_far), self._parts, profile)

    def plan(self, target: Target, effort: Effort) -> tuple[Cover, float]:
        share = replace(target, samples=max(target.samples // len(self._parts), 1))
        covers = [
            part.cover(share.at(moment, self.survey.to_world, part.survey.to_world), _MOMENT_EFFORT)
            for part, moment in zip(self._parts, self._moments, strict=True)
        ]
        return work.cover_of_moments(covers), self._still.meter(target.view, target.aspect)

    def sampler(self, target: Target, cover: Cover, cells: Region) -> Sampler:
        if all(part is self._still for part in self._parts):
            return self._still.sampler(target, cover, cells)
        surveys = [it.survey for it in self._parts if isinstance(it.survey, AffineSurvey)]
        return _MovingPoolSampler(surveys, target, cover, cells)

    def advice(
        self, scene: Scene, samples: int, plotted: int, without_cover: str | None
    ) -> str | None:
        return self._still.advice(scene, samples, plotted, without_cover)


def _moment_integrator(system: System) -> Integrator:
    try:
        return integrator_for(system, effort=_MOMENT_EFFORT)
    except InputError:  # On the brink of diverging, only a full survey can tell.
        return integrator_for(system)


class PoolSampler(Sampler):
    """Shares each pass's samples among the cover's pieces. Their walkers branch off from a pool."""

    def __init__(self, survey: AffineSurvey, target: Target, cover: Cover, cells: Region) -> None:
        super().__init__(target, cover, cells)
        self.tables = survey.tables(target.pool_size)
        self._warm_up = survey.warm_up
        self._pool_pass: int | None = None  # The pass that the pool is ready for.

    def begin_pass(self, film: Film, number: int, samples: int, report: Report) -> WorkItems:
        if self._pool_pass is None:
            self._warm_up_pool(film, self._warm_up, report)
        for earlier in range(self._pool_pass or 0, number):
            film.advance(self._key(work.BETWEEN_PASSES_STREAM, earlier), _STEPS_BETWEEN_PASSES)
        self._pool_pass = number
        rng = np.random.default_rng([work.ITEM_STREAM, number, self.target.seed])
        return self._work_items(samples, rng)

    def _warm_up_pool(self, film: Film, steps: int, report: Report, first_key: int = 0) -> None:
        for taken in range(0, steps, _STEPS_PER_LAUNCH):
            key = self._key(work.WARM_UP_STREAM, first_key + taken)
            film.advance(key, min(steps - taken, _STEPS_PER_LAUNCH))
            report(0)

    def _key(self, stream: int, count: int) -> tuple[int, int]:
        seed = np.random.SeedSequence([stream, count, self.target.seed])
        key0, key1 = seed.generate_state(2).tolist()
        return key0, key1

    def _work_items(self, samples: int, rng: np.random.Generator) -> WorkItems:
        """Return those of a pass's items that touch the region, with the untiled ones first."""
        cover, profile, pool_size = self.cover, self.target.profile, self.target.pool_size
        # One random offset for all pieces rounds each without bias, and keeps the total exact.
        ends = np.minimum(np.floor(np.cumsum(cover.shares) * samples + rng.random()), samples)
        ends[-1] = samples
        counts = np.diff(ends, prepend=0).astype(np.int64)

        # A piece with many samples is cut into several items, its parts.
        steps = int(np.clip(samples // pool_size, *profile.steps_range))
        parts = -(-counts // (steps * profile.lanes))
        before = np.cumsum(parts) - parts
        parts[~self.cells.touches(cover.windows)] = 0
        piece = np.repeat(np.arange(len(counts)), parts)
        part = np.arange(len(piece)) - (np.cumsum(parts) - parts)[piece]
        number = before[piece] + part  # It counts the items of the whole picture.

        items = np.zeros(len(piece), WORK_ITEM)
        items["samples"], items["walkers"] = (counts[piece] + part) // parts[piece], profile.lanes
        items["first_walker"] = number % (pool_size // profile.lanes) * profile.lanes
        items["jitter"] = self.target.jitter
        work.set_keys(items, number, rng)
        work.set_windows(items, cover, piece, self.cells)
        width, height = cover.windows[2:, piece] - cover.windows[:2, piece]
        # A tile must be cleared and read back, which a thin scatter of samples does not repay.
        tiled = (width * height <= profile.tile_cells) & (items["samples"] >= width * height // 32)
        uncut = (items["right"] - items["left"] == width) & (
            items["bottom"] - items["top"] == height
        )
        items["tiled"] = np.where(tiled & uncut & cover.enclosed[piece], _ENCLOSED, tiled)
        return items.take(np.argsort(tiled, kind="stable"))


class _MovingPoolSampler(PoolSampler):
    """Plots one moment after another, each with its own maps and a new pool."""

    def __init__(
        self, surveys: Sequence[AffineSurvey], target: Target, cover: Cover, cells: Region
    ) -> None:
        share = replace(target, samples=max(target.samples // len(surveys), 1))  # A smaller pool.
        super().__init__(surveys[0], share, cover, cells)
        self._surveys = surveys

    def begin_pass(self, film: Film, number: int, samples: int, report: Report) -> WorkItems:
        self._number = number
        items = self._work_items(
            samples, np.random.default_rng([work.ITEM_STREAM, number, self.target.seed])
        )
        return items.take(np.argsort(items["moment"], kind="stable"))

    def plot(self, film: Film, items: WorkItems, report: Report) -> None:
        for run in np.split(items, np.flatnonzero(np.diff(items["moment"])) + 1):
            survey = self._surveys[moment := int(run["moment"][0])]
            film.load(survey.tables(self.target.pool_size))
            first_key = (self._number * len(self._surveys) + moment) * FULL.max_warm_up
            self._warm_up_pool(film, survey.warm_up, report, first_key)
            film.plot(run, report)
