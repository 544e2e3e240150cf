"""Renders one picture, region by region, into memory or straight into a file."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from gpu_ifs.errors import warn
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import holds_density, write_picture
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.assembly import blank_levels, strips
from gpu_ifs.rendering.exposure import Tile, Wanted
from gpu_ifs.rendering.job import Request, plan_job
from gpu_ifs.rendering.memory import Allowance, check_picture_fits, layout
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.workers import Order, ThisMachine, Workers

if TYPE_CHECKING:
    from gpu_ifs.rendering.checkpoint import Checkpoint

_SMALLEST_LOG_MASS = math.log(1e-300)


@dataclass(frozen=True)
class Delivery:
    """Where the picture goes, and what its making may use. None of it changes the picture."""

    details: ImageSpec
    output: StrPath | None = None
    memory: Allowance = field(default_factory=Allowance)
    checkpoint: "Checkpoint | None" = None
    show: Callable[[float], None] = lambda share_done: None


def wanted_for(output: StrPath | None) -> Wanted:
    if output is None:
        return Wanted(levels=True, density=True)
    return Wanted(levels=not holds_density(output), density=holds_density(output))


def render_still(request: Request, workers: Workers, delivery: Delivery) -> Picture:
    (width, height), tone, details = request.size, request.scene.tone, delivery.details
    if delivery.output is None:
        check_picture_fits(width, height)
    run = _Run(request, workers, delivery)

    arrays = None
    if delivery.output is None:
        levels, density = arrays = blank_levels(tone, width, height), np.zeros((height, width))
        for region, tile in zip(run.regions, run.tiles(), strict=True):
            assert tile.levels is not None
            levels[region.slices()], density[region.slices()] = tile.levels, tile.density
    else:
        rows, is_density = details.strip_rows, holds_density(delivery.output)
        blank = np.zeros((rows, width)) if is_density else blank_levels(tone, width, rows)
        parts = (np.asarray(tile.density if is_density else tile.levels) for tile in run.tiles())
        write_picture(delivery.output, strips(run.regions, parts, request.size, blank), details)
    delivery.show(1.0)
    samples = sum(run.order.job.passes) if run.regions else 0
    return Picture(workers.name, workers.device, samples, run.plotted, run.seconds, details, arrays)


class _Run:
    """The tiles of one picture, in order, from wherever each is to be had."""

    def __init__(self, request: Request, workers: Workers, delivery: Delivery) -> None:
        if isinstance(workers, ThisMachine):
            workers.prepare(request.scene.system)
        self._started = time.perf_counter()
        self._workers, self._delivery, checkpoint = workers, delivery, delivery.checkpoint
        job = plan_job(request, workers.profile)
        portable = bool(checkpoint) or not isinstance(workers, ThisMachine)
        cut = layout(job, delivery.memory, delivery.output is not None, portable)
        self.regions: Sequence[Region] = cut.regions
        if checkpoint:
            job, self.regions = checkpoint.begin(job, self.regions)
        self.order = Order(
            job, wanted_for(delivery.output), cut.spare_bytes, self._count, checkpoint
        )

        if not self.order.wanted.levels and job.cover.log_mass < _SMALLEST_LOG_MASS:
            digits = round(job.cover.log_mass / math.log(10))
            warn(f"the frame holds about 1e{digits} of the measure, which float64 rounds to 0")

        self._shares = [job.share_of(region) for region in self.regions]
        self._work = max(sum(self._shares), 1e-300)
        self._share_done = self._share_under_way = 0.0
        self._ready: dict[Region, Tile] = {}
        if request.budget.seconds and self.regions:
            self._find_passes(self._started + request.budget.seconds)
        self.plotted, self.seconds = 0, time.perf_counter() - self._started

    def tiles(self) -> Iterator[Tile]:
        source = self._source()
        for share in self._shares:
            started = time.perf_counter()
            fresh = [next(source)]  # Handed over from a list, so that this frame keeps no tile.
            self.seconds += time.perf_counter() - started
            self.plotted += fresh[0].plotted
            self._share_done, self._share_under_way = self._share_done + share, 0.0
            yield fresh.pop()

    def _source(self) -> Iterator[Tile]:
        checkpoint, left = self._delivery.checkpoint, self.regions
        if checkpoint:
            left = left[checkpoint.finished :]
            yield from checkpoint.finished_tiles()
        to_walk = [region for region in left if region not in self._ready]
        take_partial = checkpoint.take_partial if checkpoint else lambda: None
        walked = self._workers.tiles(self.order, to_walk, take_partial)
        for region in left:
            tile = self._ready.pop(region, None) or next(walked)
            if checkpoint:
                checkpoint.save_tile(tile)
            yield tile

    def _find_passes(self, deadline: float) -> None:
        """The busiest region walks for its share of the time, and the others repeat its passes."""
        assert isinstance(self._workers, ThisMachine)
        share, now = max(self._shares), time.perf_counter()
        region = self.regions[self._shares.index(share)]
        until = now + (deadline - now) * share / self._work
        job, self._ready[region] = self._workers.timed_tile(self.order, region, until)
        self.order = replace(self.order, job=job)

    def _count(self, samples: int) -> None:
        budget = self.order.job.request.budget
        if budget.seconds:
            self._delivery.show((time.perf_counter() - self._started) / budget.seconds)
        else:
            self._share_under_way += samples / budget.samples
            self._delivery.show((self._share_done + self._share_under_way) / self._work)
