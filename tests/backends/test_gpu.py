"""OpenGL's failures, and the limits on a launch, which it shares with CUDA."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import MachineError, load
from gpu_ifs.backends import gl, gpu
from gpu_ifs.backends.base import Setup
from gpu_ifs.backends.flame_records import flame_records
from gpu_ifs.model.tone import Flam3Look, Tone
from gpu_ifs.plan.curve import Curve
from gpu_ifs.plan.lives import lives
from gpu_ifs.plan.work import ITEM
from support.driving import exposed, planned
from support.flames import TRIO, flame, xform

on_each_gpu = pytest.mark.parametrize(
    "backend",
    ["gl", "cuda-host", pytest.param("cuda-device", marks=pytest.mark.device)],
    indirect=True,
)
SHAPE = gpu.gpu_shape(2**30, 0)


def setup_of(name, width, height, pool_size=gpu.GROUP_SIZE):
    scene = load(name)
    survey = planned(scene, (8, 8), 1, SHAPE).survey
    return Setup(survey, scene.tone.colors(), pool_size, width, height, 0)


def sums_of(job, backend):
    with exposed(job, backend) as exposure:
        return exposure.canvas.read()


@pytest.mark.parametrize("name", ["fern", "tetrahedron"], ids=["histogram", "sheet"])
def test_running_out_of_memory_stops_before_any_shader_writes_there(needs_gl, monkeypatch, name):
    with closing(gl.GlBackend()) as backend:
        canvas, grids = backend.canvas(setup_of(name, 8, 8)), []
        with monkeypatch.context() as patched, pytest.raises(MachineError, match="out of memory"):
            patched.setattr(backend.programs["clear"], "run", grids.append)
            canvas.restart(setup_of(name, 2**20, 2**20))
        assert max(grids, default=1) == 1
        canvas.restart(setup_of(name, 9, 9))
        assert not canvas.read().any()


@pytest.mark.parametrize(
    ("columns", "rows", "radius"), [(4_000_000, 33, 0.1), (33, 4_000_000, 0.1), (30_000, 50, 15)]
)
def test_patches_cover_a_region_once_within_every_limit(columns, rows, radius):
    curve = Curve(Tone(flam3=Flam3Look(filter=2.5, estimator_radius=radius)), 8)
    estimating = list(gpu.estimating_launches(curve, columns, rows))
    assert [gathers for gathers, _ in estimating] == sorted(gathers for gathers, _ in estimating)
    for patches, side in [
        (gpu.developing_launches(curve, columns, rows), len(curve.taps())),
        ((patch for gathers, patch in estimating if not gathers), 9),
        ((patch for gathers, patch in estimating if gathers), 2 * curve.estimator.reach + 1),
    ]:
        covered = np.zeros(gpu.develop_grid(columns, rows), int)
        for left, top, (across, down) in patches:
            assert max(across, down) <= 65_535
            assert 256 * across * down * side**2 <= 2**31
            covered[left // 16 :][:across, top // 16 :][:, :down] += 1
        assert (covered == 1).all()


@on_each_gpu
def test_patches_make_the_very_same_picture(opened, monkeypatch):
    job = planned(scene_of(flame(estimator_radius=3)), (50, 40), 20_000, opened.shape, 2)
    with exposed(job, opened) as exposure:

        def pictures():
            pixels, hits = exposure.canvas.develop(job.curve())
            shown = np.zeros(pixels.shape, np.uint8)
            exposure.canvas.display(job.curve(), shown)
            return pixels, hits, shown

        whole = pictures()
        monkeypatch.setattr(gpu, "_TAPS_IN_A_LAUNCH", 1)
        assert whole[1].any()
        assert all(map(np.array_equal, whole, pictures()))


@on_each_gpu
def test_a_life_in_many_legs_leaves_the_very_same_sums(opened, monkeypatch):
    """Nearly every step loses its walker, so a life takes several times its steps in turns."""
    scene = scene_of(flame(TRIO + xform(weight=40, linear=1e20)))
    job = planned(scene, (32, 32), 20_000, opened.shape)
    whole = sums_of(job, opened)
    monkeypatch.setattr(gpu, "_VARIATIONS_IN_A_LEG", 100)
    assert whole.any()
    assert np.array_equal(whole, sums_of(job, opened))


def test_more_variations_make_shorter_legs():
    items = lives(10**7, SHAPE, [0])
    few, many = (flame_records(scene_of(flame(body)).system) for body in (xform(linear=1), TRIO))
    assert len(gpu.flame_legs(few, items)) == 1
    many = replace(many, places=25 * many.places, has_final=True)
    assert max(turns for turns, _ in gpu.flame_legs(many, items)) < 2000


@on_each_gpu
def test_a_sheet_gives_the_same_sums_as_the_histogram_itself(opened, monkeypatch):
    """So many samples in so few cells wrap each of a sheet's sums."""
    job = planned(load("tetrahedron"), (2, 2), 500_000, replace(opened.shape, tile_cells=0))
    assert gpu.has_sheet(job.survey)
    sheeted = sums_of(job, opened)
    monkeypatch.setattr(f"gpu_ifs.backends.{opened.name}.has_sheet", lambda survey: False)
    assert sheeted.max(axis=(0, 1)).min() > 2**16
    assert np.array_equal(sheeted, sums_of(job, opened))


@on_each_gpu
def test_the_last_walkers_of_the_largest_pool_plot(opened):
    size, items = 2**22, np.zeros(1, ITEM)
    items["word"], items["clip"] = (0.1, 0, 0, 0.1, 0.5, 0.5, 0, 0), (0, 0, 1, 1)
    items["samples"], items["first_walker"] = gpu.GROUP_SIZE, size - gpu.GROUP_SIZE
    with closing(opened.canvas(setup_of("tetrahedron", 1, 1, size))) as canvas:
        canvas.advance((1, 2), 1)
        canvas.plot(items, lambda samples: None)
        assert canvas.read()[0, 0, 3] == gpu.GROUP_SIZE


class PretendGpu:
    """It runs 200 groups at once."""

    def __init__(self):
        self.now = 0.0
        self.pacer = gpu.Pacer(0.05, lambda: self.now)

    def launches(self, items, seconds_of):
        """The groups and the seconds of each."""
        found = []

        def launch(first, count):
            seconds = np.broadcast_to(seconds_of, len(items))[first : first + count]
            found.append((count, max(seconds.max(), seconds.sum() / 200)))
            self.now += found[-1][1]

        self.pacer.run(items, launch, lambda samples: None)
        return np.transpose(found)


def test_a_slow_flame_does_not_inherit_a_quick_ones_pace():
    device, items = PretendGpu(), lives(2**32, SHAPE, [0])
    device.pacer.take_up("quick")
    device.launches(items, 0.005)
    device.pacer.take_up("slow")
    assert device.launches(items, 0.3)[1].max() < 1


def test_launches_recover_when_an_edit_slows_a_flame():
    device, items = PretendGpu(), lives(2**32, SHAPE, [0])
    device.launches(items, 0.005)
    assert device.launches(items, 0.1)[1].sum() < 3 * len(items) / 200 * 0.1 + 3


def test_pieces_that_miss_the_frame_set_no_dangerous_pace():
    items = np.zeros(20_000, ITEM)
    items["samples"] = 2**18
    seconds = np.where(np.arange(len(items)) < 10_000, 0.001, 0.15)
    assert PretendGpu().launches(items, seconds)[1].max() < 1
