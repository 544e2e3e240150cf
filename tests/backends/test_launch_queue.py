"""A GPU is kept full and busy, by counts of threads, waits and allocations. Nothing is timed."""

from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from gpu_ifs import load
from gpu_ifs.backends.gpu.backend import GpuBackend
from gpu_ifs.backends.gpu.device import PROGRAMS
from gpu_ifs.backends.gpu.launch_queue import LaunchQueue
from gpu_ifs.backends.gpu.launches import SCRATCH_CELLS, gpu_profile
from gpu_ifs.backends.records import RECORDS, WORK_ITEM
from gpu_ifs.model.region import Region
from gpu_ifs.rendering import executor
from gpu_ifs.rendering.region_render import Outputs, RegionRender
from support.driving import film_spec, planned

RESIDENT = 46 * 1536


class PretendGpu:
    """A device that runs nothing, on a clock of its own. A launch costs the host 0.02 ms."""

    name, bank_bits, joins_words, scratch_cells = "pretend", 32, True, SCRATCH_CELLS

    def __init__(self, steps_a_second, resident=RESIDENT, has_timers=True):
        self.profile, self.programs = (
            gpu_profile(2**32, resident),
            {each: each for each in PROGRAMS},
        )
        self.rate, self.has_timers = steps_a_second, has_timers
        self.now = self.done_at = self.idle = 0.0
        self.launches, self.allocated = [], []

    def backend(self):
        backend = GpuBackend("pretend", self)
        backend.workspace.queue = LaunchQueue(self, lambda: self.now)
        return backend

    def walks(self):
        return [each for each in self.launches if each.name in ("flame", "plot", "scatter")]

    @contextmanager
    def current(self):
        yield

    def launch(self, program, grid, group, arguments):
        threads = int(np.prod([*grid, *group]))
        steps = max(threads, self.profile.resident_threads) * arguments.get("steps", 1)
        if program in ("plot", "scatter"):
            items = arguments["items"].array.view(RECORDS.dtype("WorkItem"))
            steps = self.cost_of(items[arguments["first_item"] :][: grid[0], 0])
        self.now += 2e-5
        if self.launches and self.launches[-1].seconds > 1e-3:
            self.idle += max(self.now - self.done_at, 0)
        self.done_at = max(self.done_at, self.now) + steps / self.rate
        is_ancestry = bool(arguments.get("snapshots"))
        self.launches.append(
            SimpleNamespace(
                name="ancestors" if is_ancestry else program,
                threads=threads,
                seconds=steps / self.rate,
                lead=self.done_at - self.now,
            )
        )

    def cost_of(self, items):
        return int(items["samples"].sum(dtype=np.int64))

    def start_timer(self):
        return [max(self.done_at, self.now)]

    def stop_timer(self, timer):
        timer.append(max(self.done_at, timer[0]))

    def wait(self, timer):
        self.now = max(self.now, timer[1])
        return timer[1] - timer[0] if self.has_timers else 0.0

    def empty(self, shape, dtype):
        self.allocated.append(int(np.prod(shape)) * np.dtype(dtype).itemsize)
        return SimpleNamespace()

    def write(self, buffer, array):
        buffer.array = array

    def read(self, buffer, out):
        out.fill(0)

    def compile(self, name, macros):
        return name

    def clear(self, *given):
        pass

    release = trim = close = clear


def rendered(gpu, name, samples, size=(1920, 1080), seconds=0.05, backend=None):
    plan = planned(load(name), size, samples, gpu.profile, 2)
    with closing(
        RegionRender(plan, Region(0, 0, *size), backend or gpu.backend(), seconds)
    ) as render:
        render.sample(Fraction(0), render.end, lambda samples: None)
        render.finish(Outputs(pixels=True, density=False))


@pytest.mark.parametrize("resident", [RESIDENT, 170 * 1536])
@pytest.mark.parametrize("spp", [1, 3, 20, 200, 350, 1300, 5000])
def test_every_launch_that_plots_a_flame_fills_the_device(resident, spp):
    gpu = PretendGpu(5e9, resident)
    rendered(gpu, "bloom", spp * 1920 * 1080)
    assert min(each.threads for each in gpu.walks()) >= resident


def test_the_slices_of_a_checkpoint_fill_the_device():
    gpu = PretendGpu(1e9)
    plan = planned(load("bloom"), (64, 64), 10**10, gpu.profile)
    store = SimpleNamespace(take_partial=lambda: None, is_due=lambda: False)
    with closing(RegionRender(plan, Region(0, 0, 64, 64), gpu.backend())) as render:
        render.clock, counts = lambda: gpu.done_at, []
        executor._sample_in_slices(render, store, counts.append)
    assert sum(counts) == 10**10
    assert min(each.threads for each in gpu.walks()) >= 0.99 * RESIDENT


@pytest.mark.parametrize("has_timers", [True, False])
@pytest.mark.parametrize("seconds", [0.05, 0.005])
@pytest.mark.parametrize(
    ("name", "rate", "samples"),
    [("fern", 1e11, 3e10), ("fern", 3e8, 1e9), ("bloom", 5e9, 1e10), ("bloom", 2e8, 4e8)],
)
def test_the_device_never_waits_and_no_launch_is_long(name, rate, samples, seconds, has_timers):
    gpu = PretendGpu(rate, has_timers=has_timers)
    rendered(gpu, name, int(samples), seconds=seconds)
    assert gpu.idle == 0
    assert seconds / 4 < np.median([each.seconds for each in gpu.walks()]) < 1.1 * seconds
    assert max(each.seconds for each in gpu.walks()) < 1.1 * max(seconds, 64 * RESIDENT / rate)
    # So little is queued that Ctrl-C or the window has its answer soon.
    assert np.median([each.lead for each in gpu.walks()]) < 3 * seconds


def test_the_clock_counts_the_work_that_is_still_queued():
    gpu = PretendGpu(1e9)
    backend = gpu.backend()
    plan = planned(load("fern"), (640, 480), 10**9, gpu.profile)
    with closing(RegionRender(plan, Region(0, 0, 640, 480), backend)) as render:
        render.sample(Fraction(0), render.end, lambda samples: None)
        assert gpu.done_at - gpu.now > 0.01
        assert render.film.queued_seconds() == pytest.approx(gpu.done_at - gpu.now, rel=0.05)
        render.film.wait()
        assert (gpu.now, render.film.queued_seconds()) == (gpu.done_at, 0)


def test_a_slow_flame_does_not_inherit_a_quick_ones_pace():
    gpu = PretendGpu(2e10)
    backend = gpu.backend()
    rendered(gpu, "julia", 2**32, (64, 64), backend=backend)
    gpu.rate = 2e8
    rendered(gpu, "bloom", 10**9, (64, 64), backend=backend)
    assert max(each.seconds for each in gpu.launches) < 0.06


def test_launches_shrink_at_once_when_an_edit_slows_a_flame():
    gpu = PretendGpu(5e9)
    backend = gpu.backend()
    rendered(gpu, "bloom", 2**32, (64, 64), backend=backend)
    gpu.rate, gpu.launches = 5e8, []
    rendered(gpu, "bloom", 2**32, (64, 64), backend=backend)
    assert max(each.seconds for each in gpu.walks()[2:]) < 0.06


def test_pieces_that_miss_the_frame_set_no_dangerous_pace():
    gpu, items = PretendGpu(2.5e11), np.zeros(20_000, WORK_ITEM)
    items["samples"], items["stride"] = 2**18, np.repeat([1, 700], 10_000)
    gpu.cost_of = lambda items: int((items["samples"].astype(int) * items["stride"]).sum())
    gpu.backend().film(film_spec("fern", 8, 8)).plot(items, lambda samples: None)
    assert max(each.seconds for each in gpu.walks()) < 1


def test_a_view_that_moves_keeps_its_ancestors_and_its_memory():
    gpu, scene, frame = PretendGpu(5e9), load("bloom"), np.empty((1080, 1920, 4), np.uint8)

    def plan(zoom, samples):
        moved = replace(scene, camera=scene.camera.adjusted(zoom=zoom))
        return planned(moved, (1920, 1080), samples, gpu.profile)

    with closing(
        RegionRender(plan(1, 9_000_000), Region(0, 0, 1920, 1080), gpu.backend())
    ) as render:
        for zoom, samples in (1, 9_000_000), (2, 7_000_000), (3, 8_000_000):
            gpu.launches, gpu.allocated = [], []
            render.restart(plan(zoom, samples), render.region)
            render.sample(Fraction(0), render.end, lambda samples: None)
            render.film.display(render.plan.tone_map(), frame)
            is_first = zoom == 1
            assert any(each.name == "ancestors" for each in gpu.launches) == is_first
            assert bool(gpu.allocated) == is_first


def test_each_further_cell_takes_16_bytes():
    cells, allocated = [], []
    for size in (3840, 2160), (7680, 4320):
        rendered(gpu := PretendGpu(1e12), "bloom", 10**9, size)
        cells.append(planned(load("bloom"), size, 1, gpu.profile, 2).target.cells)
        allocated.append(sum(gpu.allocated))
    assert np.diff(allocated) / np.diff(np.prod(cells, axis=1)) == pytest.approx(16, abs=0.2)
