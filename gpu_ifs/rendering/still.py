"""Renders one picture on a back end, region by region."""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import closing

import numpy as np

from gpu_ifs.backends.base import Backend
from gpu_ifs.errors import MachineError
from gpu_ifs.model.camera import Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.budget import Budget, counted_passes, timed_passes
from gpu_ifs.rendering.job import Exposure, plan_job
from gpu_ifs.rendering.picture import Picture

_BYTES_A_PIXEL = 24  # Pixels and hits, and then the density or a writer's copies.


def render_still(
    scene: Scene,
    size: Size,
    budget: Budget,
    backend: Backend,
    *,
    supersample: int = 2,
    seed: int = 0,
    show: Callable[[float], None] = lambda share_done: None,
) -> Picture:
    started = time.perf_counter()
    _check_memory(size)
    job = plan_job(scene, size, supersample, seed, backend.shape, budget.samples)
    tone, (width, height) = scene.tone, size
    blank = np.array([*tone.background, 0 if tone.transparent else 255], np.uint8)
    pixels = np.full((height, width), blank.view(np.uint32)).view(np.uint8).reshape(height, -1, 4)
    hits = np.zeros((height, width), np.uint64)

    # The busiest region goes first: under a time limit, it sets the passes that all others repeat.
    shares = {region: job.share_of(region) for region in job.regions()}
    regions = sorted(shares, key=shares.__getitem__, reverse=True)
    work, done, plotted = sum(shares.values()), 0, 0

    def report(samples: int) -> None:
        nonlocal done
        done += samples
        if budget.seconds:
            show((time.perf_counter() - started) / budget.seconds)
        else:
            show(done / (budget.samples * work))

    passes: Iterable[int] = counted_passes(budget.samples)
    if budget.seconds and regions:
        now = time.perf_counter()
        passes = timed_passes(now + (started + budget.seconds - now) * shares[regions[0]] / work)
    total = 0
    for region in regions:
        with closing(Exposure(job, region, backend)) as exposure:
            for samples in passes:
                exposure.add_pass(samples, report)
            pixels[region.slices()], hits[region.slices()] = developed = exposure.develop()
        passes, total = exposure.passes, sum(exposure.passes)
        plotted += int(developed.hits.sum())

    show(1.0)
    mass_of_a_hit = math.exp(job.cover.log_mass) / max(total, 1)
    seconds = time.perf_counter() - started
    facts = (backend.name, backend.device, total, plotted, seconds)
    return Picture(pixels, *facts, hits, mass_of_a_hit, tone.transparent)


def _check_memory(size: Size) -> None:
    needed = size[0] * size[1] * _BYTES_A_PIXEL
    if needed < 2**29:
        return
    import psutil

    if needed > (free := psutil.virtual_memory().available):
        raise MachineError(
            f"a {size[0]}x{size[1]} picture needs about {needed / 2**30:.1f} GiB of memory, "
            f"and {free / 2**30:.1f} GiB is free"
        )
