"""One picture's plan, and the steps that carry it out on a back end."""

import math
from dataclasses import dataclass

import numpy as np

from gpu_ifs.backends.base import Backend, Canvas, Developed, Report, Setup
from gpu_ifs.errors import located
from gpu_ifs.imaging.curve import Curve
from gpu_ifs.model.camera import Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.plan.cover import Cover, cover, trivial_cover
from gpu_ifs.plan.exposure import log_typical_density
from gpu_ifs.plan.frame import frame
from gpu_ifs.plan.regions import Region, regions
from gpu_ifs.plan.survey import Survey, survey
from gpu_ifs.plan.work import Shape, work_items

_STEPS_IN_A_LAUNCH = 256  # Of warm-up; a few milliseconds for a GPU's whole pool.
_STEPS_BETWEEN_PASSES = 32
_FEWEST_STEPS_IN_A_PIECE = 8
_WARM_UP, _STIR, _ITEMS = range(3)  # What a random stream is for.


@dataclass(frozen=True)
class Job:
    scene: Scene
    size: Size
    supersample: int
    seed: int
    shape: Shape
    pool_size: int
    survey: Survey
    cover: Cover
    log_typical_density: float

    def regions(self) -> list[Region]:
        """The pixels that can be lit. There are none if the frame misses the attractor."""
        if not self.cover.shares.size:
            return []
        return regions(self.cover.windows, self.size, self.supersample, self.shape.region_cells)

    def cells_of(self, region: Region) -> Region:
        """With the rim of one pixel that the filter reaches into."""
        return region.grown(1, self.size).scaled(self.supersample)

    def share_of(self, region: Region) -> float:
        """Of the samples: those of every piece that touches the region."""
        return float(self.cover.shares[self.cells_of(region).touches(self.cover.windows)].sum())

    def curve(self, samples: int) -> Curve:
        cells = self.size[0] * self.size[1] * self.supersample**2
        mass_over_typical = math.exp(min(self.cover.log_mass - self.log_typical_density, 100))
        return Curve(self.scene.tone, self.supersample, mass_over_typical * cells / samples)


def plan_job(
    scene: Scene, size: Size, supersample: int, seed: int, shape: Shape, samples: int
) -> Job:
    """`samples` need only be about right: it sets how finely the work is cut."""
    with located(scene.origin):
        surveyed = survey(scene.system)
    framed = frame(scene.camera, size, surveyed)
    cells = size[0] * supersample, size[1] * supersample
    to_cells = framed.to_grid(*cells)
    if shape.piece_cells:
        least_share = _FEWEST_STEPS_IN_A_PIECE * shape.lanes / max(samples, 2**22)
        pieces = cover(surveyed, to_cells, cells, shape.piece_cells, least_share)
    else:
        pieces = trivial_cover(surveyed, to_cells, cells)
    typical = log_typical_density(surveyed, framed)
    pool_size = shape.pool_size(samples)
    return Job(scene, size, supersample, seed, shape, pool_size, surveyed, pieces, typical)


class Exposure:
    """One region of a job, gathering samples pass by pass on a back end."""

    def __init__(self, job: Job, region: Region, backend: Backend) -> None:
        self._job, self._region, self._cells = job, region, job.cells_of(region)
        palette, cells = job.scene.tone.palette, self._cells
        setup = Setup(job.survey, palette, job.pool_size, cells.width, cells.height)
        self.canvas: Canvas = backend.canvas(setup)
        self.passes: list[int] = []

    def add_pass(self, samples: int, report: Report) -> None:
        """`samples` counts the whole picture's; only the items that touch this region are run."""
        job, number = self._job, len(self.passes)
        if number == 0:
            for taken in range(0, job.survey.warm_up, _STEPS_IN_A_LAUNCH):
                self._advance(_WARM_UP, taken, min(job.survey.warm_up - taken, _STEPS_IN_A_LAUNCH))
        else:
            self._advance(_STIR, number, _STEPS_BETWEEN_PASSES)
        seed = [_ITEMS, number, job.seed]
        items = work_items(job.cover, self._cells, samples, job.pool_size, job.shape, seed)
        if len(items):
            self.canvas.plot(items, report)
        self.passes.append(samples)

    def develop(self) -> Developed:
        pixels, hits = self.canvas.develop(self._job.curve(sum(self.passes)))
        inner = self._region.slices(within=self._region.grown(1, self._job.size))
        return Developed(pixels[inner], hits[inner])

    def close(self) -> None:
        self.canvas.close()

    def _advance(self, purpose: int, number: int, steps: int) -> None:
        key0, key1 = np.random.SeedSequence([purpose, number, self._job.seed]).generate_state(2)
        self.canvas.advance((int(key0), int(key1)), steps)
