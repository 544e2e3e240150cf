"""Drives a back end below `render`, for tests that must see a histogram or bend a plan."""

from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction

import pytest

from gpu_ifs import load, render
from gpu_ifs.backends.base import FilmSpec
from gpu_ifs.backends.gpu.launches import GROUP_SIZE, gpu_profile
from gpu_ifs.integrators.flame import FlameIntegrator
from gpu_ifs.model.region import Region
from gpu_ifs.rendering import executor
from gpu_ifs.rendering.checkpoint.checkpoint import Checkpoint
from gpu_ifs.rendering.plan import plan_render
from gpu_ifs.rendering.region_render import RegionRender
from gpu_ifs.rendering.settings import Budget, RenderSettings

GPU_PROFILE = gpu_profile(2**30, resident_threads=46 * 1536)

on_each_gpu = pytest.mark.parametrize(
    "backend",
    ["gl", "cuda-host", pytest.param("cuda-device", marks=pytest.mark.device)],
    indirect=True,
)


def planned(scene, size, samples, profile, supersample=1):
    plan = plan_render(RenderSettings(scene, size, Budget(samples), supersample), profile)
    return replace(plan, spare_bytes=2**30)


def with_survey(plan, **changes):
    """The plan, with some of what its integrator knows of the system changed."""
    old = plan.integrator
    return replace(plan, integrator=type(old)(old.system, replace(old.survey, **changes)))


def film_spec(preset, width, height, pool_size=GROUP_SIZE):
    """Return the spec of a GPU film of any size, for a preset."""
    plan = planned(
        load(preset), (8, 8), 64 * pool_size, replace(GPU_PROFILE, max_pool_size=pool_size)
    )
    sampler = plan.integrator.sampler(plan.target, plan.cover, Region(0, 0, width, height))
    return FilmSpec(sampler.tables, plan.target.palette, width, height)


def developed(region_render, keeps_hits=True):
    """Tone map all of a picture that was sampled whole."""
    plan = region_render.plan
    return region_render.film.tone_map(
        plan.tone_map(), Region(0, 0, *plan.settings.size), keeps_hits
    )


def sums_of(plan, backend, start_from=None):
    with sampled_whole(plan, backend, start_from) as region_render:
        return region_render.film.read().copy()


@contextmanager
def sampled_whole(plan, backend, start_from=None):
    """The whole picture as one region, sampled to the end."""
    with closing(RegionRender(plan, Region(0, 0, *plan.settings.size), backend)) as whole:
        if start_from is not None:
            whole.film.write(start_from)
        whole.sample(Fraction(0), whole.end, lambda samples: None)
        yield whole


def interrupt_flame(scene, **options):
    """Render a flame until its checkpoint holds some samples, and then stop as Ctrl-C does."""
    save = Checkpoint.save_partial

    def save_and_stop(*given):
        save(*given)
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(FlameIntegrator, "samples_to_fill", lambda *_: 1)
        patch.setattr(executor, "_FIRST_SLICE", 100_000)
        patch.setattr(Checkpoint, "is_due", lambda _: True)
        patch.setattr(Checkpoint, "save_partial", save_and_stop)
        render(scene, **options)
