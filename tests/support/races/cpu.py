"""Runs the CPU library's baseline build on many threads, in a process under the sanitizer."""

import os
import tempfile
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

import hatch_build
from gpu_ifs import load, render
from gpu_ifs.backends.cpu import library, tone
from gpu_ifs.rendering import devices
from gpu_ifs.shader_files import CPU_SOURCE, device_source
from support import tour
from support.driving import planned, sums_of
from support.races.sanitizer import HERE, build

THREADS = 3
_WRAPPED = "func_entry", "func_exit", "atomic32_fetch_add", "atomic32_exchange"
_WRAPPED += ("atomic64_compare_exchange_weak",)


def without_spare_memory(backend, threads):
    """Threads share a sheet, or have none."""
    with closing(devices.open_backend(backend, threads)) as device:
        small_items = replace(device.profile, flame_lanes=(16, 16), steps_range=(64, 64))
        for scene in (tour.UNBOUNDED, load("bloom")):
            plan = replace(planned(scene, (6, 6), 100_000, small_items), spare_bytes=0)
            sums_of(plan, device, tour.about_to_carry(plan))


def deterministic(backend, threads):
    render(load("fern"), size=(40, 70), method="deterministic", backend=backend, threads=threads)


STOPS = (*tour.STOPS, without_spare_memory, deterministic)


def take_tour(folder, stops=STOPS, fault="NO_FAULT"):
    """Take the tour. A fault is SHARED_SCRATCH, or a macro that hooks.cpp knows."""
    compiled = build(folder, device_source(CPU_SOURCE), "-c", hatch_build.source_hash_flag())
    wraps = (f"-Wl,--wrap=__tsan_{name}" for name in _WRAPPED)
    hooks = (HERE / "hooks.cpp").read_text()
    linked = build(folder, hooks, f"-D{fault}", "-shared", compiled, *wraps)
    library._FOLDER = Path(tempfile.mkdtemp(dir=folder))
    (library._FOLDER / "baseline.so").symlink_to(linked)
    os.environ["GPU_IFS_SIMD"] = "baseline"
    assert tone._TILE_COLUMNS > 48
    tone._TILE_COLUMNS = 48  # A small picture then has several tiles.
    if fault == "SHARED_SCRATCH":
        tone.aligned_zeros = cache(tone.aligned_zeros)
    tour.skip_self_tests()
    tour.take("cpu", THREADS, stops)
