"""A flame that uses all that goes beyond flam3, in each of the drivers."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_ifs import AffineMap, Flame, InputError, Xform, load, render
from gpu_ifs.backends.gpu import kernels
from gpu_ifs.backends.reference.tone import tone_mapped
from gpu_ifs.rendering import regions
from gpu_ifs.viewer.state.events import Button
from support import DATA
from support.closed_forms import mismatch
from support.driving import developed, interrupt_flame, planned, sampled_whole, sums_of
from support.live import SIZE, watch

EVERYTHING = DATA / "scene_version_3.toml"
FLAT = AffineMap(1, 0, 0, 0)  # As an xform's yz, it drops z.


def test_devices_finish_pixels_as_the_reference_does(flame_device):
    plan = planned(load(EVERYTHING), (70, 21), 100_000, flame_device.profile, 2)
    with sampled_whole(plan, flame_device) as region_render:
        expected = tone_mapped(region_render.film.read(), plan.tone_map())
        found = developed(region_render).pixels
    assert expected[..., :3].std() > 3000
    assert abs(found.astype(int) - expected).max() <= 16  # Of 65,535.


def test_regions_join_without_a_seam(flame_backend, monkeypatch, finished_regions):
    options = {"spp": 20, "backend": flame_backend, "bits": 16}
    whole = render(load(EVERYTHING), **options)
    monkeypatch.setattr(regions, "_USUAL_CELLS", 56**2)
    monkeypatch.setattr(regions, "_TOLERABLE_REPEATS", 99)
    finished_regions.clear()
    cut = render(load(EVERYTHING), **options)
    assert len(finished_regions) >= 4
    assert np.array_equal(cut.pixels, whole.pixels)


@pytest.mark.parametrize("backend", ["gl", "cuda-host"], indirect=True)
@pytest.mark.parametrize("resident_threads", [0, 2048], ids=["whole lives", "branches"])
def test_z_colours_and_memories_last_between_launches(opened, monkeypatch, resident_threads):
    scene = load(EVERYTHING)
    cropping = {"post_smartcrop": 1, "post_smartcrop_cropmode": 2, "post_smartcrop_static": 2}
    first, second = scene.system.xforms
    flame = replace(
        scene.system, xforms=[first, replace(second, variations=second.variations | cropping)]
    )
    profile = replace(opened.profile, resident_threads=resident_threads)
    plan = planned(replace(scene, system=flame), (32, 32), 20_001, profile)
    whole = sums_of(plan, opened)
    monkeypatch.setattr(kernels, "_MAX_FLAME_STEPS", 7)
    assert whole.any()
    assert np.array_equal(whole, sums_of(plan, opened))


def test_a_checkpoint_resumes_to_the_same_picture(empty_folder):
    options = {"size": (16, 16), "samples": 300_000, "backend": "cpu"}
    whole = render(load(EVERYTHING), **options)
    interrupt_flame(load(EVERYTHING), checkpoint="c", **options)
    assert np.array_equal(render(load(EVERYTHING), checkpoint="c", **options).pixels, whole.pixels)


def test_the_window_converges_to_what_render_makes():
    scene = load(EVERYTHING)
    _, picture = watch(scene, backend="cpu", spp=40).of(0)[-1]
    one, other = (render(scene, size=SIZE, spp=40, seed=seed).pixels for seed in (1, 2))
    assert mismatch(picture, one) < 1.3 * mismatch(other, one)


def test_a_right_drag_orbits_and_an_edit_keeps_the_rest(open_viewer):
    viewer, flame = open_viewer(EVERYTHING), load(EVERYTHING).system
    viewer.drag((640, 360), (700, 400), button=Button.RIGHT)
    seen = viewer.session.new_request().scene.system.camera
    assert seen.yaw > 30 and seen.pitch < 50
    assert replace(seen, yaw=30, pitch=50) == flame.camera
    assert not viewer.document.is_modified
    viewer.session.maps.copy()
    assert replace(viewer.state.system, xforms=flame.xforms) == flame


@pytest.mark.parametrize(
    ("yaw", "pitch", "place"), [(0, 0, (1, 0)), (0, 90, (1, 2)), (90, 0, (0, 1))]
)
def test_yaw_spins_a_flame_about_z_and_pitch_lifts_z_upwards(flame_backend, yaw, pitch, place):
    point = Flame([Xform(AffineMap(0, 0, 0, 0, 1, 0), {"linear": 1, "ztranslate": 2}, yz=FLAT)])
    frame = {"size": (5, 5), "center": (0, 0), "span": 5, "spp": 40, "backend": flame_backend}
    density = render(point, yaw=yaw, pitch=pitch, **frame).density
    assert density[2 - place[1], 2 + place[0]] == pytest.approx(1)


def test_a_flat_flame_cannot_be_turned():
    with pytest.raises(InputError, match="can only turn a 3D system"):
        render(load("bloom"), pitch=30)


@pytest.mark.parametrize(("dialect", "comes_back"), [("fractorium", True), ("flam3", False)])
def test_a_far_walker_comes_back_in_other_programs(flame_backend, dialect, comes_back):
    """From afar, eyefish lands on the circle of radius 2. From a new start, it lands inside."""
    away = Xform(variations={"post_linear": 1e12, "blur": 1}, opacity=0, xaos=[0, 1])
    flame = Flame([away, Xform(variations={"eyefish": 1}, xaos=[1, 0])], dialect=dialect)
    frame = {"size": (8, 8), "center": (0, 0), "span": 4.4, "spp": 400, "backend": flame_backend}
    density = render(flame, **frame).density
    assert (density[2:6, 2:6].sum() < 0.1 * density.sum()) == comes_back
