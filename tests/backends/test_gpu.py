"""OpenGL's failures, and the limits on a launch, which it shares with CUDA."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import MachineError, load
from gpu_ifs.backends.gpu import cuda, gl, launches
from gpu_ifs.backends.records import WORK_ITEM
from gpu_ifs.imaging.tone_map import Flam3ToneMap
from gpu_ifs.integrators.affine.survey3d import Survey3D
from gpu_ifs.integrators.flame import flame_tables, lives
from gpu_ifs.model.tone import Flam3Look, Tone
from support.driving import GPU_PROFILE, film_spec, planned, sampled_whole
from support.flames import TRIO, flame, xform

on_each_gpu = pytest.mark.parametrize(
    "backend",
    ["gl", "cuda-host", pytest.param("cuda-device", marks=pytest.mark.device)],
    indirect=True,
)


def sums_of(plan, backend):
    with sampled_whole(plan, backend) as region_render:
        return region_render.film.read()


@pytest.mark.parametrize("name", ["fern", "tetrahedron"])
def test_running_out_of_memory_stops_before_any_shader_writes_there(needs_gl, monkeypatch, name):
    with closing(gl.open_backend()) as backend:
        launch, used = backend.gpu.launch, []
        monkeypatch.setattr(backend.gpu, "launch", lambda *given: used.append(1) or launch(*given))
        film = backend.film(film_spec(name, 8, 8))
        assert used  # A film is cleared by a shader.
        film.write(np.ones((8, 8, 4), np.uint64))
        used.clear()
        with pytest.raises(MachineError, match="out of memory"):
            film.restart(film_spec(name, 2**20, 2**20))
        assert not used
        film.restart(film_spec(name, 9, 9))
        assert not film.read().any()


@pytest.mark.parametrize(
    ("columns", "rows", "radius"), [(4_000_000, 33, 0.1), (33, 4_000_000, 0.1), (30_000, 50, 15)]
)
def test_patches_cover_a_region_once_within_every_limit(columns, rows, radius):
    tone_map = Flam3ToneMap(Tone(flam3=Flam3Look(filter=2.5, estimator_radius=radius)), 8)
    estimating = list(launches.estimation_patches(tone_map, columns, rows))
    assert [phase for phase, _ in estimating] == sorted(phase for phase, _ in estimating)
    for patches, side in [
        (launches.tone_map_patches(tone_map, columns, rows), len(tone_map.taps())),
        ((patch for phase, patch in estimating if not phase), 9),
        ((patch for phase, patch in estimating if phase), 2 * tone_map.estimator.max_radius + 1),
    ]:
        covered = np.zeros(launches.square_grid(columns, rows), int)
        for left, top, (across, down) in patches:
            assert max(across, down) <= 65_535
            assert 256 * across * down * side**2 <= 2**31
            covered[left // 16 :][:across, top // 16 :][:, :down] += 1
        assert (covered == 1).all()


@on_each_gpu
def test_patches_make_the_very_same_picture(opened, monkeypatch):
    plan = planned(scene_of(flame(estimator_radius=3)), (50, 40), 20_000, opened.profile, 2)
    with sampled_whole(plan, opened) as region_render:

        def pictures():
            pixels, hits = region_render.film.tone_map(plan.tone_map())
            shown = np.zeros(pixels.shape, np.uint8)
            region_render.film.display(plan.tone_map(), shown)
            return pixels, hits, shown

        whole = pictures()
        monkeypatch.setattr(launches, "_TAPS_PER_LAUNCH", 1)
        assert whole[1].any()
        assert all(map(np.array_equal, whole, pictures()))


@on_each_gpu
def test_a_life_in_many_launches_leaves_the_very_same_sums(opened, monkeypatch):
    """Nearly every step loses its walker, so a life takes several times its steps in turns."""
    scene = scene_of(flame(TRIO + xform(weight=40, linear=1e20)))
    plan = planned(scene, (32, 32), 20_000, opened.profile)
    whole = sums_of(plan, opened)
    monkeypatch.setattr(launches, "_VARIATIONS_PER_LAUNCH", 100)
    assert whole.any()
    assert np.array_equal(whole, sums_of(plan, opened))


def test_more_variations_make_shorter_launches():
    items = lives(10**7, GPU_PROFILE, [0])
    few, many = (flame_tables(scene_of(flame(body)).system) for body in (xform(linear=1), TRIO))
    assert len(launches.flame_launches(few, items)) == 1
    many = replace(many, variations=25 * many.variations, has_final=True)
    assert max(each["max_steps"] for each in launches.flame_launches(many, items)) < 2000


@on_each_gpu
def test_a_sheet_gives_the_same_sums_as_the_histogram_itself(opened, monkeypatch):
    """So many samples in so few cells wrap each of a sheet's sums."""
    plan = planned(load("tetrahedron"), (2, 2), 500_000, replace(opened.profile, tile_cells=0))
    sheeted, tables = sums_of(plan, opened), Survey3D.tables
    monkeypatch.setattr(Survey3D, "tables", lambda *given: replace(tables(*given), is_tiled=True))
    assert sheeted.max(axis=(0, 1)).min() > 2**16
    assert np.array_equal(sheeted, sums_of(plan, opened))


@on_each_gpu
def test_the_last_walkers_of_the_largest_pool_plot(opened):
    size, items = 2**22, np.zeros(1, WORK_ITEM)
    items[["a", "d", "e", "f", "right", "bottom"]] = 0.1, 0.1, 0.5, 0.5, 1, 1
    items["samples"], items["first_walker"] = launches.GROUP_SIZE, size - launches.GROUP_SIZE
    with closing(opened.film(film_spec("tetrahedron", 1, 1, size))) as film:
        film.advance((1, 2), 1)
        film.plot(items, lambda samples: None)
        assert film.read()[0, 0, 3] == launches.GROUP_SIZE


class PretendGpu:
    """It runs 200 groups at once."""

    def __init__(self, pacer):
        self.now = 0.0
        self.pacer = pacer(0.05, lambda: self.now)

    def launches(self, items, seconds_of):
        """The groups and the seconds of each."""
        found = []

        def launch(first, count):
            seconds = np.broadcast_to(seconds_of, len(items))[first : first + count]
            found.append((count, max(seconds.max(), seconds.sum() / 200)))
            self.now += found[-1][1]

        self.pacer.run(items, launch, lambda samples: None)
        return np.transpose(found)


def test_a_slow_flame_does_not_inherit_a_quick_ones_pace(host_cuda):
    film = cuda.open_backend().film(film_spec("julia", 8, 8))
    pacer = film._pacer
    film.restart(film_spec("julia", 4, 4))
    assert film._pacer is pacer
    film.restart(film_spec("bloom", 4, 4))
    assert film._pacer is not pacer
    assert PretendGpu(type(film._pacer)).launches(lives(2**32, GPU_PROFILE, [0]), 0.3)[1].max() < 1


def test_launches_recover_when_an_edit_slows_a_flame():
    device, items = PretendGpu(launches.LifePacer), lives(2**32, GPU_PROFILE, [0])
    device.launches(items, 0.005)
    assert device.launches(items, 0.1)[1].sum() < 3 * len(items) / 200 * 0.1 + 3


def test_pieces_that_miss_the_frame_set_no_dangerous_pace():
    items = np.zeros(20_000, WORK_ITEM)
    items["samples"] = 2**18
    seconds = np.where(np.arange(len(items)) < 10_000, 0.001, 0.15)
    assert PretendGpu(launches.Pacer).launches(items, seconds)[1].max() < 1
