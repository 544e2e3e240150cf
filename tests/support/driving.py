"""Drives a back end below `render`, for tests that must see a histogram or bend a plan."""

from contextlib import closing, contextmanager
from fractions import Fraction

from gpu_ifs.model.region import Region
from gpu_ifs.rendering.budget import Budget
from gpu_ifs.rendering.exposure import Exposure
from gpu_ifs.rendering.job import Request, plan_job


def planned(scene, size, samples, shape, supersample=1):
    return plan_job(Request(scene, size, Budget(samples), supersample), shape)


@contextmanager
def exposed(job, backend, start_from=None):
    """The whole picture as one region, walked to the end."""
    with closing(Exposure(job, Region(0, 0, *job.request.size), backend, 2**30)) as exposure:
        if start_from is not None:
            exposure.canvas.write(start_from)
        exposure.walk(Fraction(0), Fraction(len(job.passes)), lambda samples: None)
        yield exposure
