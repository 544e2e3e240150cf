"""OpenGL's failures, and the ways to cut up a GPU's work, none of which may change the picture."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import MachineError, load
from gpu_ifs.backends.gpu import gl, kernels, launches
from gpu_ifs.backends.gpu.workspace import FlameTuning
from gpu_ifs.backends.records import WORK_ITEM
from gpu_ifs.model.region import Region
from support.driving import developed, film_spec, on_each_gpu, planned, sampled_whole, sums_of
from support.flames import TRIO, flame, xform


@pytest.mark.parametrize("name", ["fern", "bloom"])
def test_running_out_of_memory_stops_before_any_shader_writes_there(needs_gl, monkeypatch, name):
    with closing(gl.open_backend()) as backend:
        launch, used = backend.gpu.launch, []
        monkeypatch.setattr(backend.gpu, "launch", lambda *given: used.append(1) or launch(*given))
        film = backend.film(film_spec(name, 8, 8))
        film.write(np.ones((8, 8, 4), np.uint64))
        used.clear()
        monkeypatch.setattr(backend.gpu, "bank_bits", 50)
        with pytest.raises(MachineError, match="out of memory"):
            film.restart(film_spec(name, 2**20, 2**20))
        assert not used
        film.restart(film_spec(name, 9, 9))
        assert not film.read().any()
        assert used


@pytest.mark.parametrize(
    ("columns", "rows", "side"), [(4_000_000, 33, 9), (33, 4_000_000, 9), (30_000, 50, 241)]
)
def test_patches_cover_an_area_once_within_every_limit(columns, rows, side):
    covered = np.zeros(launches.square_grid(columns, rows), int)
    for left, top, (across, down) in launches.patches(columns, rows, side**2):
        assert max(across, down) <= 65_535
        assert 256 * across * down * side**2 <= 2**31
        covered[left // 16 :][:across, top // 16 :][:, :down] += 1
    assert (covered == 1).all()


@on_each_gpu
@pytest.mark.parametrize("name", ["flame", "fern"])
def test_strips_tiles_and_patches_make_the_very_same_picture(opened, monkeypatch, name):
    scene = scene_of(flame(estimator_radius=3)) if name == "flame" else load(name)
    scene = replace(scene, camera=scene.camera.adjusted(zoom=2))
    plan = planned(scene, (53, 41), 20_000, opened.profile, 2)
    with sampled_whole(plan, opened) as region_render:

        def pictures():
            shown = np.zeros((41, 53, 4), np.uint8)
            region_render.film.display(plan.tone_map(), shown)
            return *developed(region_render), shown, region_render.film.read()

        whole = pictures()
        monkeypatch.setattr(launches, "TAPS_PER_LAUNCH", 1)
        monkeypatch.setattr(opened.gpu, "scratch_cells", 100 if name == "fern" else 500)
        assert whole[1].any()
        assert all(map(np.array_equal, whole, pictures()))
        window = Region(7, 5, 40, 38)
        part = region_render.film.tone_map(plan.tone_map(), window, keeps_hits=False)
        assert np.array_equal(part.pixels, whole[0][window.slices()])
        assert (part.hits, part.total_hits) == (None, whole[1][window.slices()].sum())


@on_each_gpu
@pytest.mark.parametrize("resident_threads", [0, 2048], ids=["whole lives", "branches"])
def test_the_cut_into_launches_leaves_the_very_same_sums(opened, monkeypatch, resident_threads):
    """Nearly every step loses its walker, so a life takes several times its steps in turns."""
    scene = scene_of(flame(TRIO + xform(weight=40, linear=1e20)))
    profile = replace(opened.profile, resident_threads=resident_threads)
    plan = planned(scene, (32, 32), 20_001, profile)
    whole = sums_of(plan, opened)
    monkeypatch.setattr(kernels, "_MAX_FLAME_STEPS", 7)
    assert whole.any()
    with opened.tuned(FlameTuning(walkers=32, group_size=256)):
        assert np.array_equal(whole, sums_of(plan, opened))


@on_each_gpu
@pytest.mark.parametrize("resident_threads", [0, 2048], ids=["whole lives", "branches"])
def test_a_map_for_each_warp_draws_the_same_measure(opened, monkeypatch, resident_threads):
    """The square's measure is uniform. A step that loses its walker does not count."""
    halves = "".join(xform(linear=1, coefs=f"0 1 0.5 0 {shift} 0") for shift in (0, 0.5))
    frame = {"size": "16 16", "center": "0.5 0.5", "scale": 16, "estimator_radius": 0, "filter": 0}
    profile = replace(opened.profile, resident_threads=resident_threads)
    opened.workspace.tuning = FlameTuning(2048, map_for_each_warp=True)
    # These samples depend on where launches end, so the clock must not decide that.
    monkeypatch.setattr(kernels, "_MAX_FLAME_STEPS", 300)
    monkeypatch.setattr(kernels.Pace, "limit", lambda pace, seconds: 2**40)
    plan = planned(scene_of(flame(halves, **frame)), (16, 16), 256_001, profile)
    counts = sums_of(plan, opened)[..., 3] / 255
    assert counts.sum() == 256_001
    # Walkers that kept company would have 32 times the variance of independent ones.
    assert counts[counts > 0].var() < 8 * 1000
    assert np.count_nonzero(counts) == 256

    lossy = scene_of(flame(halves + xform(linear=1e20, coefs="1 0 0 1 9 9"), **frame))
    wide = replace(lossy, camera=lossy.camera.adjusted(zoom=0.1))
    assert sums_of(planned(wide, (16, 16), 50_001, profile), opened)[..., 3].sum() == 255 * 50_001


@on_each_gpu
def test_the_last_walkers_of_the_largest_pool_plot(opened):
    size, items = 2**22, np.zeros(1, WORK_ITEM)
    items[["a", "d", "e", "f", "right", "bottom"]] = 0.1, 0.1, 0.5, 0.5, 1, 1
    items["samples"], items["first_walker"] = launches.GROUP_SIZE, size - launches.GROUP_SIZE
    with closing(opened.film(film_spec("tetrahedron", 1, 1, size))) as film:
        film.plot(items, lambda samples: None)
        assert film.read()[0, 0, 3] == launches.GROUP_SIZE
