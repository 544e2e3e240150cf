"""Renders a still picture on an executor, into memory or straight into a file."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from gpu_ifs.errors import warn
from gpu_ifs.imaging.writers import write_picture
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.context import Progress, RenderContext, check_picture_fits
from gpu_ifs.rendering.executor import Executor, LocalExecutor
from gpu_ifs.rendering.picture import Arrays, LazyDensity, Picture
from gpu_ifs.rendering.plan import RenderPlan, plan_render
from gpu_ifs.rendering.region_render import FinishedRegion, Outputs
from gpu_ifs.rendering.regions import blank_pixels, cut_into_regions, strips
from gpu_ifs.rendering.settings import RenderSettings

if TYPE_CHECKING:
    from gpu_ifs.rendering.checkpoint.checkpoint import Checkpoint

_SMALLEST_LOG_MASS = math.log(1e-300)


def render_still(
    settings: RenderSettings,
    context: RenderContext,
    executor: Executor,
    checkpoint: "Checkpoint | None" = None,
    progress: Progress = lambda share_done: None,
    plan: RenderPlan | None = None,
) -> Picture:
    """Plan the picture unless that is done, render its regions, and put them together."""
    (width, height), tone, spec = settings.size, settings.scene.tone, settings.image_spec
    if context.output is None:
        check_picture_fits(width, height)
    executor.compile(settings.integrator)

    started = time.perf_counter()
    plan = cut_into_regions(plan or plan_render(settings, executor.profile), context)
    if checkpoint:
        plan = checkpoint.begin(plan)
    if not context.outputs.pixels and plan.cover.log_mass < _SMALLEST_LOG_MASS:
        digits = round(plan.cover.log_mass / math.log(10))
        warn(f"the frame holds about 1e{digits} of the measure, which float64 rounds to 0")
    stream = _RegionStream(plan, context.outputs, executor, checkpoint, progress, started)
    if settings.budget.seconds and plan.regions:
        stream.fit_passes_to(started + settings.budget.seconds)
    regions, arrays, seconds = plan.regions, None, time.perf_counter() - started

    if context.output is None:
        arrays = _joined(regions, stream, settings)
    else:
        rows, is_density = spec.strip_rows, context.outputs.density
        blank = np.zeros((rows, width)) if is_density else blank_pixels(tone, width, rows)
        parts = (np.asarray(each.density if is_density else each.pixels) for each in stream)
        write_picture(context.output, strips(regions, parts, settings.size, blank), spec)
    progress(1.0)
    passes = stream.plan.samples_per_pass if regions else ()
    samples = settings.integrator.samples_taken(passes, stream.plotted)
    seconds += stream.seconds
    counts = samples, stream.plotted
    return Picture(executor.name, executor.device, *counts, seconds, spec, arrays, stream.walks)


def _joined(
    regions: Sequence[Region], finished: Iterable[FinishedRegion], settings: RenderSettings
) -> Arrays:
    """Return the pixels and the density of the whole picture."""
    size, tone = settings.size, settings.scene.tone
    if len(regions) == 1:
        (region,), (part,) = regions, finished
        assert part.pixels is not None
        pixels = part.pixels
        if (region.width, region.height) != size:
            pixels = blank_pixels(tone, *size)
            pixels[region.slices()] = part.pixels
        return pixels, LazyDensity(size, region, part)
    pixels, density = blank_pixels(tone, *size), np.zeros(size[::-1])
    for region, part in zip(regions, finished, strict=True):
        assert part.pixels is not None
        pixels[region.slices()] = part.pixels
        if part.masses is not None:
            density[region.slices()] = part.density
    return pixels, density


class _RegionStream:
    """Yields a plan's finished regions in order, and adds up their time and progress."""

    def __init__(
        self,
        plan: RenderPlan,
        outputs: Outputs,
        executor: Executor,
        checkpoint: "Checkpoint | None",
        progress: Progress,
        started: float,
    ) -> None:
        self.plan, self._outputs, self._executor = plan, outputs, executor
        self._checkpoint, self._progress, self._started = checkpoint, progress, started
        # Work is counted in fractions of the picture's samples. Regions may repeat some of it.
        self._fractions = [plan.work_fraction(region) for region in plan.regions]
        self._total_work = max(sum(self._fractions), 1e-300)
        self.walks = max(round(self._total_work, 6), 1.0)
        self._work_done = self._work_under_way = 0.0
        self._ready: dict[Region, FinishedRegion] = {}
        self.plotted, self.seconds = 0, 0.0

    def __iter__(self) -> Iterator[FinishedRegion]:
        source = self._stored_then_rendered()
        for fraction in self._fractions:
            started = time.perf_counter()
            held = [next(source)]  # It is popped below, so that this frame does not keep it alive.
            self.seconds += time.perf_counter() - started
            self.plotted += held[0].plotted
            self._work_done, self._work_under_way = self._work_done + fraction, 0.0
            yield held.pop()

    def _stored_then_rendered(self) -> Iterator[FinishedRegion]:
        checkpoint, left = self._checkpoint, self.plan.regions
        if checkpoint:
            left = left[checkpoint.finished :]
            yield from checkpoint.finished_regions()
        wanted = [region for region in left if region not in self._ready]
        rendered = self._executor.render(
            self.plan, wanted, self._outputs, self._on_samples, checkpoint
        )
        for region in left:
            finished = self._ready.pop(region, None) or next(rendered)
            if checkpoint:
                checkpoint.save_finished(finished)
            yield finished

    def fit_passes_to(self, deadline: float) -> None:
        """Render the busiest region for its share of the time. The others repeat its passes."""
        assert isinstance(self._executor, LocalExecutor)  # A cluster takes no time budget.
        fraction, now = max(self._fractions), time.perf_counter()
        region = self.plan.regions[self._fractions.index(fraction)]
        until = now + (deadline - now) * fraction / self._total_work
        self.plan, self._ready[region] = self._executor.render_until(
            until, self.plan, region, self._outputs, self._on_samples
        )

    def _on_samples(self, samples: int) -> None:
        budget = self.plan.settings.budget
        if budget.seconds:
            self._progress((time.perf_counter() - self._started) / budget.seconds)
        else:
            self._work_under_way += samples / budget.samples
            self._progress((self._work_done + self._work_under_way) / self._total_work)
