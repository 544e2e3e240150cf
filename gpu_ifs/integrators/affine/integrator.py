"""The chaos game of an affine system, from a pool of walkers that is warmed up once."""

from typing import Self

import numpy as np

from gpu_ifs.backends.base import Film, Report
from gpu_ifs.backends.records import RECORDS, WORK_ITEM, WorkItems
from gpu_ifs.integrators import work
from gpu_ifs.integrators.affine.survey import AffineSurvey, survey_affine
from gpu_ifs.integrators.base import Integrator, Sampler, Target
from gpu_ifs.integrators.survey import Effort
from gpu_ifs.integrators.work import Cover
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System, System3D

_STEPS_PER_LAUNCH = 256  # Of warm-up. A GPU's whole pool takes a few milliseconds over them.
_STEPS_BETWEEN_PASSES = 32
_ENCLOSED = RECORDS.constant("ENCLOSED")


class AffineIntegrator(Integrator):
    """The plain chaos game of a 2D affine system. It serves attractors that have no bound."""

    subject = "an attractor with no bound"
    survey: AffineSurvey

    @classmethod
    def create(cls, system: System, effort: Effort) -> Self | None:
        return cls(system, survey_affine(system, effort))

    def sampler(self, target: Target, cover: Cover, cells: Region) -> Sampler:
        return PoolSampler(self.survey, target, cover, cells)

    def fingerprint(self) -> bytes:
        return self.survey.maps.tobytes()


class Affine3DIntegrator(AffineIntegrator):
    """The plain chaos game of a 3D system, which its survey has turned to face the viewer."""

    subject = "a 3D system"

    @classmethod
    def create(cls, system: System, effort: Effort) -> Self | None:
        if not isinstance(system, System3D):
            return None
        from gpu_ifs.integrators.affine.survey3d import survey_3d

        return cls(system, survey_3d(system))


class PoolSampler(Sampler):
    """Shares each pass's samples among the cover's pieces. Their walkers branch off from a pool."""

    def __init__(self, survey: AffineSurvey, target: Target, cover: Cover, cells: Region) -> None:
        super().__init__(target, cover, cells)
        self.tables = survey.tables(target.pool_size)
        self._warm_up = survey.warm_up
        self._pool_pass: int | None = None  # The pass that the pool is ready for.

    def begin_pass(self, film: Film, number: int, samples: int, report: Report) -> WorkItems:
        if self._pool_pass is None:
            for taken in range(0, self._warm_up, _STEPS_PER_LAUNCH):
                steps = min(self._warm_up - taken, _STEPS_PER_LAUNCH)
                film.advance(self._key(work.WARM_UP_STREAM, taken), steps)
                report(0)
        for earlier in range(self._pool_pass or 0, number):
            film.advance(self._key(work.BETWEEN_PASSES_STREAM, earlier), _STEPS_BETWEEN_PASSES)
        self._pool_pass = number
        rng = np.random.default_rng([work.ITEM_STREAM, number, self.target.seed])
        return self._work_items(samples, rng)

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
