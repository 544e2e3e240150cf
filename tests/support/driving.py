"""Drives a back end below `render`, for tests that must see a histogram or bend a plan."""

from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction

from gpu_ifs import load
from gpu_ifs.backends.base import FilmSpec
from gpu_ifs.backends.gpu.launches import GROUP_SIZE, gpu_profile
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.budget import Budget
from gpu_ifs.rendering.exposure import Exposure, tables_of
from gpu_ifs.rendering.job import Request, plan_job

GPU_PROFILE = gpu_profile(2**30, 0)


def planned(scene, size, samples, shape, supersample=1):
    return plan_job(Request(scene, size, Budget(samples), supersample), shape)


def film_spec(preset, width, height, pool_size=GROUP_SIZE):
    """For a film of any size on a GPU."""
    scene = load(preset)
    job = replace(planned(scene, (8, 8), 1, GPU_PROFILE), pool_size=pool_size)
    return FilmSpec(tables_of(job), scene.tone.colors(), width, height)


@contextmanager
def exposed(job, backend, start_from=None):
    """The whole picture as one region, walked to the end."""
    with closing(Exposure(job, Region(0, 0, *job.request.size), backend, 2**30)) as exposure:
        if start_from is not None:
            exposure.film.write(start_from)
        exposure.walk(Fraction(0), Fraction(len(job.passes)), lambda samples: None)
        yield exposure
