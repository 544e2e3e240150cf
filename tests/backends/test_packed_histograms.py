"""Packed histograms hold exact sums of any size: in a sheet, its carries and their overflows."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import load
from gpu_ifs.backends.cpu import tone as cpu_tone
from gpu_ifs.backends.cpu.backend import CpuBackend
from gpu_ifs.backends.gpu import gl, store
from gpu_ifs.backends.records import FlameTables
from gpu_ifs.backends.reference.tone import tone_mapped
from gpu_ifs.model.tone import Tone
from support.driving import developed, on_each_gpu, planned, sampled_whole, sums_of
from support.flames import TRIO, flame, xform

SCENE = scene_of(flame(TRIO, size="13 19", scale=8, estimator_radius=0))


def about_to_wrap(shape, seed=0):
    """Return sums that lie just under multiples of many powers of 2. No colour exceeds the hits."""
    rng = np.random.default_rng(seed)
    powers = rng.choice([0, 12, 16, 27, 28, 32, 43, 48, 58], shape)
    sums = np.maximum((rng.integers(1, 4, shape) << powers) - rng.integers(0, 3000, shape), 0)
    sums[..., 3] = sums.max(axis=2)
    return sums.astype(np.uint64)


def assert_adds_exactly(plan, device):
    added = sums_of(plan, device)
    start = about_to_wrap(added.shape)
    assert np.count_nonzero(added > 3000) > 200
    assert np.array_equal(sums_of(plan, device, start), start + added)


def test_a_flame_adds_to_any_sums_exactly(flame_device):
    assert_adds_exactly(planned(SCENE, (13, 19), 100_000, flame_device.profile), flame_device)


@on_each_gpu
@pytest.mark.parametrize(("name", "tile_cells"), [("carpet", 4096), ("carpet", 0)])
def test_tiles_and_single_samples_add_to_any_sums_exactly(opened, name, tile_cells):
    plan = planned(load(name), (13, 13), 600_000, replace(opened.profile, tile_cells=tile_cells))
    assert_adds_exactly(plan, opened)


def test_the_heaviest_samples_are_counted_exactly(flame_device, monkeypatch):
    """At the greatest opacity, a sheet's sum wraps at nearly every sample."""
    monkeypatch.setattr(store, "_MIN_SLOTS", 2)
    spots = [xform(linear=1, coefs=f"0 0 0 0 {x - 1.5} 0", opacity=5) for x in range(4)]
    white = f"<palette>{'ffffff' * 256}</palette>"
    scene = scene_of(flame("".join(spots), white, size="4 1", scale=1, estimator_radius=0))
    sums = sums_of(planned(scene, (4, 1), 400_000, flame_device.profile), flame_device)
    weight = int(255 * 10 ** math.log2(5))
    assert np.count_nonzero(sums > 2**32) == 16
    assert sums.sum(axis=(0, 1)).tolist() == [400_000 * weight] * 4


def test_threads_that_share_a_sheet_add_exactly():
    with closing(CpuBackend(3)) as device:
        plan = planned(SCENE, (13, 19), 3_000_000, device.profile)
        assert_adds_exactly(replace(plan, spare_bytes=0), device)
        assert np.array_equal(sums_of(replace(plan, spare_bytes=0), device), sums_of(plan, device))


@pytest.mark.parametrize("tone", [SCENE.tone, Tone()], ids=["flam3's look", "native"])
def test_overflows_reach_the_pixels_of_every_tile(flame_device, monkeypatch, tone):
    monkeypatch.setattr(cpu_tone, "_TILE_COLUMNS", 8)
    monkeypatch.setattr(cpu_tone, "_TILE_ROWS", 8)
    plan = planned(replace(SCENE, tone=tone), (13, 19), 1000, flame_device.profile, 2)
    start = about_to_wrap(sums_of(plan, flame_device).shape) >> np.uint64(10)
    with sampled_whole(plan, flame_device, start) as region_render:
        sums, found = region_render.film.read(), developed(region_render)
    assert abs(found.pixels.astype(int) - tone_mapped(sums, plan.tone_map())).max() <= 32
    inset = 2 * plan.border
    hits = sums[inset:, inset:, 3][:38, :26].reshape(19, 2, 13, 2).sum(axis=(1, 3))
    assert np.array_equal(found.hits, hits)


@on_each_gpu
def test_the_hash_table_grows_and_keeps_what_it_held(opened, monkeypatch):
    monkeypatch.setattr(store, "_MIN_SLOTS", 2)
    plan = planned(SCENE, (13, 19), 100_000, opened.profile)
    added = sums_of(plan, opened)
    start = np.zeros_like(added)
    start[9, 6] = 2**32 - 5
    with sampled_whole(plan, opened, start) as region_render:
        inside = region_render.film._store
        slots = inside._slots
        monkeypatch.setattr(FlameTables, "most_per_sample", 2**32)
        region_render.sample(0, 1, lambda samples: None)
        assert inside._slots > slots
        assert added[9, 6].min() > 5
        assert np.array_equal(region_render.film.read(), start + 2 * added)


@pytest.mark.parametrize("scene", [SCENE, load("carpet")], ids=["flame", "carpet"])
def test_a_store_in_several_buffers_adds_exactly(needs_gl, scene):
    with closing(gl.open_backend()) as device:
        plan = planned(scene, (13, 19), 300_000, device.profile)
        whole = sums_of(plan, device)
        device.gpu.bank_bits = 7
        assert 3 < whole[..., 0].size * 2 / 2**7 <= 8
        assert np.array_equal(sums_of(plan, device), whole)
        assert_adds_exactly(plan, device)
