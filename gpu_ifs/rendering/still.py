"""The one path from settings to a finished picture, in memory or straight into a file.

`render`, a Renderer, the command and the window's prints all come through `run`.
"""

import math
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

import numpy as np

from gpu_ifs.errors import InputError, warn
from gpu_ifs.files import expanded
from gpu_ifs.imaging.writers import check_output, write_picture
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.context import Progress, ProgressBar, RenderContext, check_picture_fits
from gpu_ifs.rendering.devices import checked_backend, open_backend
from gpu_ifs.rendering.executor import Executor, LocalExecutor
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.plan import plan_render
from gpu_ifs.rendering.region_render import FinishedRegion
from gpu_ifs.rendering.regions import blank_pixels, cut_into_regions, strips
from gpu_ifs.rendering.settings import RenderSettings

if TYPE_CHECKING:
    from gpu_ifs.rendering.checkpoint.checkpoint import Checkpoint

_SMALLEST_LOG_MASS = math.log(1e-300)


def run(
    settings: RenderSettings, context: RenderContext, local: LocalExecutor | None = None
) -> Picture:
    """Render a picture. `local` is a device that is open already, to use if it suits."""
    _check(settings, context)
    with ExitStack() as stack:
        executor = _executor_for(settings, context, local)
        if executor is not local:
            stack.callback(executor.close)
        checkpoint = None
        if context.checkpoint is not None:
            from gpu_ifs.rendering.checkpoint.checkpoint import Checkpoint

            checkpoint = Checkpoint(context.checkpoint, settings, context.outputs, executor.name)
            stack.callback(checkpoint.close)
        if not callable(progress := context.progress):
            progress = stack.enter_context(closing(ProgressBar(progress))).show
        picture = render_still(settings, context, executor, checkpoint, progress)
        if checkpoint:
            checkpoint.remove()
    counts = picture.samples, picture.plotted
    if advice := settings.integrator.advice(settings.framed_scene, *counts, picture.backend):
        warn(advice)
    return picture


def render_still(
    settings: RenderSettings,
    context: RenderContext,
    executor: Executor,
    checkpoint: "Checkpoint | None" = None,
    progress: Progress = lambda share_done: None,
) -> Picture:
    """Plan the picture, render its regions, and put them together."""
    (width, height), tone, spec = settings.size, settings.scene.tone, settings.image_spec
    if context.output is None:
        check_picture_fits(width, height)
    executor.compile(settings.integrator)
    stream = _RegionStream(settings, context, executor, checkpoint, progress)
    regions, arrays = stream.plan.regions, None

    if context.output is None:
        pixels, density = arrays = blank_pixels(tone, width, height), np.zeros((height, width))
        for region, finished in zip(regions, stream, strict=True):
            assert finished.pixels is not None
            pixels[region.slices()], density[region.slices()] = finished.pixels, finished.density
    else:
        rows, is_density = spec.strip_rows, context.outputs.density
        blank = np.zeros((rows, width)) if is_density else blank_pixels(tone, width, rows)
        parts = (np.asarray(each.density if is_density else each.pixels) for each in stream)
        write_picture(context.output, strips(regions, parts, settings.size, blank), spec)
    progress(1.0)
    passes = stream.plan.samples_per_pass if regions else ()
    samples = settings.integrator.samples_taken(passes, stream.plotted)
    return Picture(
        executor.name, executor.device, samples, stream.plotted, stream.seconds, spec, arrays
    )


def _check(settings: RenderSettings, context: RenderContext) -> None:
    """Refuse what cannot work, such as a system with no attractor, before a device is opened."""
    is_timed = settings.budget.seconds is not None
    if is_timed and context.moves_histograms:
        raise InputError("a checkpoint or a cluster needs a budget of spp or samples, not of time")
    if not settings.integrator.is_divisible and (is_timed or context.moves_histograms):
        raise InputError(f"the {settings.method} method takes no time, checkpoint or scheduler")
    spec, files = settings.image_spec, (context.output, context.checkpoint)
    if context.output is not None:
        check_output(context.output, spec)
    paths = [os.path.realpath(expanded(path)) for path in files if path is not None]
    if len(set(paths)) < len(paths):
        raise InputError("the checkpoint and the output must be different files")


def _executor_for(
    settings: RenderSettings, context: RenderContext, local: LocalExecutor | None
) -> Executor:
    if context.scheduler is not None:
        from gpu_ifs.rendering.cluster import ClusterExecutor

        return ClusterExecutor(context.scheduler, context.backend, context.threads)
    asked, required = checked_backend(context.backend), settings.integrator.required_backend
    if local and required in (None, local.name):
        return local
    return LocalExecutor(open_backend(required or asked, context.threads))


class _RegionStream:
    """Plans a picture and yields its finished regions in order, keeping its time and progress."""

    def __init__(
        self,
        settings: RenderSettings,
        context: RenderContext,
        executor: Executor,
        checkpoint: "Checkpoint | None",
        progress: Progress,
    ) -> None:
        self._started = time.perf_counter()
        self._executor, self._checkpoint = executor, checkpoint
        self._outputs, self._progress = context.outputs, progress
        plan = cut_into_regions(plan_render(settings, executor.profile), context)
        self.plan = plan = checkpoint.begin(plan) if checkpoint else plan

        if not self._outputs.pixels and plan.cover.log_mass < _SMALLEST_LOG_MASS:
            digits = round(plan.cover.log_mass / math.log(10))
            warn(f"the frame holds about 1e{digits} of the measure, which float64 rounds to 0")

        # Work is counted in fractions of the picture's samples. Regions may repeat some of it.
        self._fractions = [plan.work_fraction(region) for region in plan.regions]
        self._total_work = max(sum(self._fractions), 1e-300)
        self._work_done = self._work_under_way = 0.0
        self._ready: dict[Region, FinishedRegion] = {}
        if settings.budget.seconds and plan.regions:
            self._find_passes(self._started + settings.budget.seconds)
        self.plotted, self.seconds = 0, time.perf_counter() - self._started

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
        rendered = self._executor.render(self.plan, wanted, self._outputs, self._count, checkpoint)
        for region in left:
            finished = self._ready.pop(region, None) or next(rendered)
            if checkpoint:
                checkpoint.save_finished(finished)
            yield finished

    def _find_passes(self, deadline: float) -> None:
        """Render the busiest region for its share of the time. The others repeat its passes."""
        assert isinstance(self._executor, LocalExecutor)
        fraction, now = max(self._fractions), time.perf_counter()
        region = self.plan.regions[self._fractions.index(fraction)]
        until = now + (deadline - now) * fraction / self._total_work
        self.plan, self._ready[region] = self._executor.render_until(
            until, self.plan, region, self._outputs, self._count
        )

    def _count(self, samples: int) -> None:
        budget = self.plan.settings.budget
        if budget.seconds:
            self._progress((time.perf_counter() - self._started) / budget.seconds)
        else:
            self._work_under_way += samples / budget.samples
            self._progress((self._work_done + self._work_under_way) / self._total_work)
