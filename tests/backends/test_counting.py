"""No sample is lost or counted twice, however the work is cut up."""

from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from gpu_ifs import AffineMap, Scene, System, load, render
from gpu_ifs.backends.cpu import affine
from gpu_ifs.backends.cpu.backend import CpuBackend
from gpu_ifs.backends.cpu.library import usable_instruction_sets
from gpu_ifs.integrators import base
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.tone import Palette, Tone
from gpu_ifs.rendering import devices, executor
from gpu_ifs.rendering.region_render import Outputs
from support.closed_forms import assert_poisson, sierpinski, sierpinski_density, square_frame
from support.driving import planned, sampled_whole, with_survey

POINT = System([AffineMap(0.5, 0, 0, 0.5, 1, 2)])


@pytest.fixture
def reshape(opened, monkeypatch):
    """Changes the shape of work that `render` gives the back end."""
    monkeypatch.setattr(devices, "open_backend", lambda *_: opened)
    monkeypatch.setattr(executor.LocalExecutor, "close", lambda _: None)
    return lambda **changes: setattr(opened, "profile", replace(opened.profile, **changes))


def sierpinski_scene(pixels):
    frame = square_frame(pixels)
    return Scene(sierpinski(), camera=Camera().adjusted(frame["center"], frame["span"]))


@pytest.mark.parametrize("samples", [1, 63, 513, 100_003])
def test_exactly_the_samples_asked_for(backend, samples):
    picture = render(load("fern"), size=(200, 200), samples=samples, backend=backend)
    assert picture.samples == picture.plotted == samples


@pytest.mark.parametrize("tile_cells", [0, 4096])
def test_sums_carry_past_32_bits(opened, tile_cells):
    """A million hits in one cell wrap every narrow counter on the way, in all four channels."""
    ink, hits, start = (255, 254, 3), 1_000_003, 2**32 - 1000
    scene = Scene(POINT, tone=Tone(Palette((ink,))))
    plan = planned(scene, (1, 1), hits, replace(opened.profile, tile_cells=tile_cells))
    with sampled_whole(plan, opened, np.full((1, 1, 4), start, np.uint64)) as region_render:
        assert region_render.film.read().tolist() == [[[start + hits * x for x in (*ink, 1)]]]
        assert region_render.finish(Outputs(False, False)).plotted == start + hits


@pytest.mark.parametrize(
    "backend",
    [f"cpu-{usable_instruction_sets()[-1]}", pytest.param("cuda-device", marks=pytest.mark.device)],
    indirect=True,
)
def test_five_billion_samples_in_one_pixel(backend):
    picture = render(POINT, size=(3, 3), samples=5e9, palette="#ff8001", backend=backend)
    assert picture.plotted == 5_000_000_000
    assert picture.density[1, 1] == 1
    red, green, _, _ = picture.pixels[1, 1] / 255
    assert green / red == pytest.approx(0x80 / 0xFF, abs=0.02)


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("lost", [np.nan, np.inf, -np.inf, 1e30])
@pytest.mark.parametrize("tile_cells", [0, 4096])
def test_lost_walkers_land_nowhere(opened, lost, tile_cells):
    plan = planned(sierpinski_scene(8), (8, 8), 999, replace(opened.profile, tile_cells=tile_cells))
    starts = np.full_like(plan.integrator.survey.starts, lost)
    with sampled_whole(with_survey(plan, starts=starts, warm_up=1), opened) as run:
        assert not run.film.read().any()


def test_warm_up_brings_every_walker_onto_the_attractor(opened):
    plan = planned(sierpinski_scene(32), (32, 32), 300_000, opened.profile)
    astray = with_survey(plan, starts=np.full_like(plan.integrator.survey.starts, 1000))
    with sampled_whole(astray, opened) as region_render:
        finished = region_render.finish(Outputs(False, True))
    picture = SimpleNamespace(density=finished.density, plotted=finished.plotted, samples=300_000)
    assert_poisson(picture, sierpinski_density(5))


def test_without_a_cover(reshape):
    reshape(piece_cells=0, tile_cells=0)
    assert_poisson(render(sierpinski(), samples=1e6, **square_frame(128)), sierpinski_density(7))


@pytest.mark.parametrize("zoom", [1, 1e6])
def test_regions_make_the_very_same_picture(backend, reshape, finished_regions, zoom):
    """To the last bit, so at their edges too."""
    options = {"size": (150, 200), "samples": 200_000, "bits": 16, "supersample": 3}
    if backend != "numpy":
        options |= {"zoom": zoom, "center": load("tree").system.maps[2].fixed_point}
    whole = render(load("tree"), **options)
    reshape(max_region_cells=150**2)
    finished_regions.clear()
    in_parts = render(load("tree"), **options)
    assert len(finished_regions) >= 4
    assert np.array_equal(whole.density, in_parts.density)
    assert np.array_equal(whole.pixels, in_parts.pixels)


def test_passes_add_fresh_samples(backend, monkeypatch):
    monkeypatch.setattr(base, "MAX_SAMPLES_PER_PASS", 100_000)
    picture = render(sierpinski(), samples=1_234_567, backend=backend, **square_frame(32))
    assert picture.samples == 1_234_567
    assert_poisson(picture, sierpinski_density(5))


def test_a_time_budget_is_shared_evenly_by_regions(reshape):
    reshape(max_region_cells=40**2)
    picture = render(sierpinski(), time=0.2, **square_frame(32))
    assert picture.samples >= 2**16
    assert picture.density.sum() == pytest.approx(sierpinski_density(5).sum(), abs=3e-4)
    assert abs(picture.density - sierpinski_density(5)).sum() < 0.1


def test_one_seed_gives_one_picture(backend):
    first, again, other = (
        render(load("fern"), size=(90, 120), spp=20, seed=seed, backend=backend)
        for seed in (5, 5, 6)
    )
    assert np.array_equal(first.density, again.density)
    assert np.array_equal(first.pixels, again.pixels)
    assert not np.array_equal(first.density, other.density)


@pytest.mark.parametrize("preset", ["fern", "tree"])
def test_threads_do_not_change_the_picture(preset):
    one, *more = (
        render(load(preset), size=(300, 300), spp=100, backend="cpu", threads=threads)
        for threads in (1, 2, 7)
    )
    for other in more:
        assert np.array_equal(one.density, other.density)
        assert np.array_equal(one.pixels, other.pixels)


def test_every_cpu_deposit_gives_the_same_sums(monkeypatch):
    """Counter tiles, packed tiles, private sheets and locked adds, on the same items."""

    def sums(counter_cells, tile_cells, sheet_samples):
        monkeypatch.setattr(affine, "COUNTER_CELLS", counter_cells)
        monkeypatch.setattr(affine, "_CELLS_PER_SHEET_SAMPLE", sheet_samples)
        with closing(CpuBackend(3)) as device:
            shape = replace(device.profile, tile_cells=tile_cells)
            with sampled_whole(
                planned(load("spiral"), (120, 90), 10**7, shape, 2), device
            ) as region_render:
                return region_render.film.read()

    counted, *others = (
        sums(*way) for way in [(2**19, 4096, 1), (0, 4096, 1), (0, 0, 1), (0, 0, 0)]
    )
    assert counted[..., 3].sum() == 10**7
    assert all(np.array_equal(counted, other) for other in others)
