"""Short walks that branch off from ancestors have the ages of flam3's samples."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.flam3_oracle import scene_of
from gpu_ifs.integrators import flame as flame_integrator
from gpu_ifs.integrators.flame import ancestry_for, branches
from support.driving import GPU_PROFILE, on_each_gpu, planned, sums_of
from support.flames import flame, xform


@pytest.mark.parametrize("resident", [3072, 70_656, 2**18])
@pytest.mark.parametrize("samples", [4100, 70_001, 2_560_001, 6_220_800, 30_000_001, 700_000_003])
def test_branches_add_up_to_the_samples_and_take_each_snapshot_once(samples, resident):
    profile = replace(GPU_PROFILE, resident_threads=resident)
    if not (ancestry := ancestry_for(samples, profile, [0])):
        assert samples >= 10_000 * resident
        return
    items = branches(samples, ancestry, profile, [1])
    assert items["samples"].sum(dtype=np.int64) == samples
    assert not (items["samples"] % items["walkers"]).any()
    assert (items["samples"] // items["walkers"] <= items["life_steps"]).all()
    taken = np.concatenate(
        [first + np.arange(count) for first, count in items[["first_walker", "walkers"]]]
    )
    assert np.array_equal(taken, np.arange(ancestry.items["walkers"].sum() * ancestry.snapshots))
    assert len(np.unique(np.concatenate([items, ancestry.items])[["key0", "key1"]])) == len(
        items
    ) + len(ancestry.items)


@on_each_gpu
@pytest.mark.parametrize("samples", [300_000, 1_000_003, 3_000_000])
def test_every_age_is_as_common_as_in_flam3(opened, monkeypatch, samples):
    """The flame is a clock: each step moves a walker one pixel right, from the first two pixels.

    A shorter life than flam3's keeps the test quick. The last count takes several times as many
    lives as there are ancestors, so there most branches outlive their ancestor's place.
    """
    monkeypatch.setattr(flame_integrator, "_LIFE", 1000)
    frame = {"size": "1100 1", "center": "549 0", "scale": 1, "estimator_radius": 0, "filter": 0}
    scene = scene_of(flame(xform(linear=1, coefs="1 0 0 0 1 0"), **frame))
    profile = replace(opened.profile, resident_threads=3072)
    plan = planned(scene, (1100, 1), samples, profile)
    assert ancestry_for(samples, profile, [0])
    counts = sums_of(plan, opened)[..., 3].sum(axis=0)[plan.border :][:1100] / 255
    # Ages 16 to 1015 are plotted, and a walker is born in pixel 0 or 1.
    assert counts.sum() == samples == counts[16:1017].sum()
    assert counts[17:1016] == pytest.approx(samples / 1000, rel=0.15)
    tenths = counts[17:1007].reshape(10, -1).mean(axis=1)
    assert tenths == pytest.approx(samples / 1000, rel=0.02)


@on_each_gpu
def test_a_branch_keeps_its_ancestors_row_of_xaos(opened):
    """Each step leaves the left spot for good with a chance of 1 in 500."""
    left = xform(linear=1, coefs="0 0 0 0 -0.5 0", weight=499)
    right = xform(linear=1, coefs="0 0 0 0 0.5 0", weight=1, chaos="0 1")
    frame = {"size": "2 1", "scale": 1, "estimator_radius": 0, "filter": 0}
    profile = replace(opened.profile, resident_threads=3072)
    plan = planned(scene_of(flame(left + right, **frame)), (2, 1), 5_120_000, profile)
    on_left, on_right = np.trim_zeros(sums_of(plan, opened)[..., 3].sum(axis=0))
    expected = np.mean((499 / 500) ** np.arange(16, 10_016))
    # The 512 ancestors' stays are exponential, so their mean is known to 1 part in 22.
    assert on_left / (on_left + on_right) == pytest.approx(expected, rel=0.15)
