"""Flames on every back end that draws them: against closed forms, each other, and NumPy's tone."""

from dataclasses import replace
from functools import cache, reduce
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import GpuIfsWarning, InputError, MachineError, load, render
from gpu_ifs.backends.cpu.library import usable_instruction_sets
from gpu_ifs.backends.reference.tone import tone_mapped
from gpu_ifs.formats.flame.variations import FLAM3_VARIATIONS
from gpu_ifs.integrators.flame import flame_tables, lives
from gpu_ifs.model.catalogue import variation_specs
from gpu_ifs.model.tone import FLAM3_TONE, Flam3Look, Tone
from gpu_ifs.rendering import devices, regions, still
from support.cuda_host import stand_in
from support.driving import GPU_PROFILE, developed, planned, sampled_whole
from support.flames import GROUPS, TRIO, cells, flame, sampler, xform

# One set of variations, so that a GPU compiles one kernel for most of these tests.
TRIO_AND_FINAL = TRIO + xform("finalxform", linear=1)
WHITE = '<color index="0" rgb="255 254 1"/>'


def with_usual_kernel(body):
    return (
        body
        + xform(weight=0, spherical=1, swirl=1, julia=1)
        + xform("finalxform", linear=1, color_speed=0)
    )


def spot(x, **attributes):
    """A map onto the middle of pixel x, in a picture four pixels wide."""
    return xform(**{"linear": 1, "coefs": f"0 0 0 0 {x - 1.5} 0"} | attributes)


def strip(body):
    settings = {"size": "4 1", "center": "0 0", "scale": 1, "estimator_radius": 0}
    return scene_of(flame(with_usual_kernel(body), WHITE, **settings))


def test_the_source_defines_all_of_flam3s_variations():
    assert set(FLAM3_VARIATIONS) <= set(variation_specs())


@cache
def sampled(names, backend, seed=0):
    picture = render(
        scene_of(sampler(names, estimator_radius=0)), spp=6, backend=backend, seed=seed
    )
    return picture.density * picture.samples


@pytest.mark.parametrize("names", GROUPS, ids=lambda names: names[0])
def test_back_ends_agree_on_every_variation(flame_backend, names):
    """Each sample is drawn afresh, so two counts differ by Poisson's noise alone."""
    counts = sampled.__wrapped__(names, flame_backend, seed=1), sampled(names, "cpu")
    for (name, ours), (_, other) in zip(*(cells(each, names) for each in counts), strict=True):
        ours, other = (each.reshape(16, 4, 16, 4).sum((1, 3)) for each in (ours, other))
        full = ours + other >= 20
        squares = (ours - other)[full] ** 2 / (ours + other)[full]
        assert full.sum() > 4, name
        assert squares.sum() < full.sum() + 6 * np.sqrt(2 * full.sum()), name


def test_xaos_gives_its_markov_chains_shares(flame_backend):
    weights, xaos = (
        np.array([1, 2, 3, 0.5]),
        np.array([[0, 1, 2, 1], [1, 1, 0, 0], [4, 0, 1, 1], [1] * 4]),
    )
    rows = (" ".join(map(str, row)) for row in xaos)
    body = "".join(spot(x, weight=weights[x], chaos=row) for x, row in enumerate(rows))
    steps = xaos * weights / (xaos @ weights)[:, None]
    expected = np.linalg.matrix_power(steps, 200)[0]
    picture = render(strip(body), samples=200_003, backend=flame_backend)
    assert picture.plotted == picture.samples == 200_003
    assert picture.density[0] == pytest.approx(expected, abs=0.006)


def test_half_the_opacity_is_a_tenth_of_the_weight(flame_backend):
    body = "".join(spot(x, opacity=each) for x, each in enumerate([1, 0.5, 0, 2]))
    density = render(strip(body), samples=2e5, backend=flame_backend).density[0]
    assert 4 * density == pytest.approx([1, 25 / 255, 0, 10], rel=0.02)


@pytest.mark.parametrize("count", [256, 1024])
@pytest.mark.parametrize(("mode", "level"), [("step", 0), ("linear", 92)])
def test_a_colour_between_two_of_the_palettes(flame_device, count, mode, level):
    stripes = f"<palette>{'000000fafafa' * (count // 2)}</palette>"
    body = with_usual_kernel(spot(1, color=100.37 / count, color_speed=1))
    plan = planned(
        scene_of(flame(body, stripes, palette_mode=mode)), (16, 12), 999, flame_device.profile
    )
    with sampled_whole(plan, flame_device) as region_render:
        assert region_render.film.read().sum(axis=(0, 1)).tolist() == [999 * level] * 3 + [
            999 * 255
        ]


@pytest.mark.parametrize("weights", [(1, 2, 4), (60, 1, 1)], ids=["in packets", "in queues"])
def test_each_run_of_maps_has_the_product_of_their_chances(flame_backend, weights):
    """Pixel n holds the points whose last five maps spell n in base 4. No map writes a 3."""
    quarters = (f"0.25 0 0 0 {digit / 4} 0" for digit in range(3))
    maps = (xform(weight=w, linear=1, coefs=c) for w, c in zip(weights, quarters, strict=True))
    frame = {"size": "1024 1", "center": "0.4999 0", "scale": 1024, "estimator_radius": 0}
    scene = scene_of(flame(with_usual_kernel("".join(maps)), **frame))
    counts = render(scene, samples=3e5, backend=flame_backend).density[0] * 3e5
    expected = 3e5 * reduce(np.kron, [np.divide([*weights, 0], sum(weights))] * 5)
    # A packet's 16 walkers share two steps at most, and a run of one map repeats its pixel.
    assert np.all(abs(counts - expected) < 5 * np.sqrt(8 * expected) + 1)
    assert np.mean(((counts - expected) ** 2 / expected.clip(5))[expected > 5]) < 4


@pytest.mark.parametrize("build", usable_instruction_sets())
def test_walkers_in_packets_do_not_keep_company(monkeypatch, build):
    """Two that took the same last 16 maps fall on one pixel. The square's measure is uniform."""
    monkeypatch.setenv("GPU_IFS_SIMD", build)
    monkeypatch.setattr("gpu_ifs.integrators.flame._ITEMS_PER_PASS", 1)
    halves = (xform(linear=1, coefs=f"0 1 0.5 0 {shift} 0") for shift in (0, 0.5))
    frame = {"size": "256 256", "center": "0.5 0.5", "scale": 256, "estimator_radius": 0}
    scene = scene_of(flame(with_usual_kernel("".join(halves)), **frame))
    counts = render(scene, samples=1e7, backend="cpu").density * 1e7
    assert counts.var() / counts.mean() == pytest.approx(1, abs=0.1)


def test_a_lost_walker_starts_again_and_its_step_does_not_count(flame_backend):
    """After five losses in a row, the new start is plotted: a share of (1/2)^5."""
    picture = render(strip(spot(0) + spot(0, linear=1e20)), samples=2e5, backend=flame_backend)
    strays = picture.density[0, 1:3].sum()
    assert strays == pytest.approx(1 / 32 / 2, rel=0.1)  # Half of that square is in the frame.
    assert picture.density[0, 0] == pytest.approx(31 / 32, abs=0.003)


def test_every_level_of_a_crowded_cell_is_counted(flame_device):
    """A sheet's 16-bit sums wrap thousands of times here."""
    plan = planned(strip(spot(2)), (4, 1), 300_001, flame_device.profile)
    with sampled_whole(plan, flame_device) as region_render:
        sums = region_render.film.read().sum(axis=(0, 1))
        assert sums.tolist() == [300_001 * level for level in (255, 254, 1, 255)]
        assert np.array_equal(region_render.film.read().sum(axis=(0, 1)), sums)


LOOKS = [
    (1, FLAM3_TONE),
    (2, replace(FLAM3_TONE, gamma=2, vibrancy=0.5, background=(9, 80, 255), brightness=40)),
    (
        3,
        replace(
            FLAM3_TONE,
            brightness=90,
            flam3=Flam3Look(0.3, 1.5, "linear", 1.6, "lanczos3", 2, 0.4, 0.8),
        ),
    ),
    (
        4,
        replace(
            FLAM3_TONE, transparent=True, flam3=Flam3Look(0, -0.5, filter=0, estimator_radius=0)
        ),
    ),
    (2, Tone(background=(200, 200, 255))),
]


@pytest.mark.parametrize(("supersample", "tone"), LOOKS)
def test_devices_develop_as_the_reference_does(flame_device, supersample, tone):
    scene = replace(scene_of(flame(TRIO_AND_FINAL)), tone=tone)
    plan = planned(scene, (70, 21), 100_000, flame_device.profile, supersample)
    with sampled_whole(plan, flame_device) as region_render:
        sums = region_render.film.read()
        expected, found = (
            tone_mapped(sums, plan.tone_map()),
            developed(region_render),
        )
    assert expected.shape == (21, 70, 4)
    assert expected[..., :3].std() > 3000
    assert abs(found.pixels.astype(int) - expected).max() <= 16  # Of 65,535.
    inset = plan.border * supersample
    assert found.hits.sum() == sums[inset:, inset:, 3][: 21 * supersample, : 70 * supersample].sum()


def test_regions_join_without_a_seam(flame_backend, monkeypatch, finished_regions):
    scene = scene_of(
        flame(TRIO_AND_FINAL, size="48 40", scale=14, supersample=2, estimator_radius=3)
    )
    whole = render(scene, spp=20, backend=flame_backend, bits=16)
    monkeypatch.setattr(regions, "_USUAL_CELLS", 56**2)
    monkeypatch.setattr(regions, "_TOLERABLE_REPEATS", 99)
    finished_regions.clear()
    cut = render(scene, spp=20, backend=flame_backend, bits=16)
    assert len(finished_regions) >= 4
    assert np.array_equal(cut.pixels, whole.pixels)
    assert np.array_equal(cut.density, whole.density)


def test_threads_change_nothing_even_those_that_share_a_sheet(monkeypatch):
    scene = scene_of(flame(TRIO + xform(julian=1, julian_power=0)))
    options = {"samples": 3e6, "backend": "cpu", "bits": 16}
    alone = render(scene, threads=1, **options)
    assert np.array_equal(render(scene, threads=3, **options).pixels, alone.pixels)
    cut = regions.cut_into_regions
    monkeypatch.setattr(
        still, "cut_into_regions", lambda *given: replace(cut(*given), spare_bytes=0)
    )
    assert np.array_equal(render(scene, threads=2, **options).pixels, alone.pixels)
    assert not np.array_equal(render(scene, seed=1, **options).pixels, alone.pixels)


def test_the_julia_preset_lies_on_its_julia_set(flame_backend):
    """The set's own measure has mean 0, and z^2 has mean -c, as z^2 + c is spread as z is."""
    picture = render(
        load("julia"), size=(200, 200), center=(0, 0), span=3, spp=10, backend=flame_backend
    )
    axis = (np.arange(200) - 99.5) * 3 / 200
    z, c = axis - 1j * axis[:, None], -0.12 + 0.75j
    assert picture.density.sum() == pytest.approx(1)
    assert abs((picture.density * z).sum()) < 0.01
    assert abs((picture.density * z**2).sum() + c) < 0.01
    assert abs((picture.density * z**4).sum() - (c * c - c)) < 0.02


def test_a_kernel_holds_only_its_flames_variations_and_is_built_once(host_cuda, monkeypatch):
    backend, sources = devices.open_backend("cuda"), []
    module = SimpleNamespace(get_function=lambda name: name)
    monkeypatch.setattr(stand_in, "RawModule", lambda code, options: sources.append(code) or module)
    for body in (TRIO, TRIO.replace("0.8", "0.3"), xform(swirl=1), TRIO):
        backend.compile(flame_tables(scene_of(flame(body)).system))
    assert [source.count("\nVARIATION(") for source in sources] == [4, 1]


@pytest.mark.parametrize("samples", [1, 255, 257, 70_001, 2_560_001, 2**32])
def test_lives_add_up_to_the_samples(samples):
    items = lives(samples, replace(GPU_PROFILE, flame_lanes=(256, 1024)), [0])
    assert items["samples"].sum(dtype=np.int64) == samples
    assert not (items["samples"] % items["walkers"]).any()
    assert (items["samples"] // items["walkers"]).max() <= 10_000
    assert len(np.unique(items[["key0", "key1"]])) == len(items)


def test_what_cannot_be_drawn_is_said():
    with pytest.raises(MachineError, match="numpy back end is unavailable: it draws no flames"):
        render(load("julia"), size=(8, 8), backend="numpy")
    with pytest.raises(InputError, match="line 1: an estimator radius of 40 at supersample 4"):
        render(scene_of(flame(estimator_radius=40)), supersample=4)
    with pytest.raises(InputError, match="filter of 30 at supersample 1 spans 91 cells"):
        render(scene_of(flame(filter=30)))
    with pytest.warns(GpuIfsWarning, match="none of the samples landed"):
        assert not render(strip(spot(1, opacity=0)), spp=10).pixels[..., :3].any()
    with pytest.warns(GpuIfsWarning, match="none of the samples landed"):
        render(load("julia"), size=(8, 8), zoom=1e40)
    far = flame(xform(blur=1, post="1 0 0 1 1048576 0"), center="1048576 0", scale=32)
    with pytest.warns(GpuIfsWarning, match="float32, which in this frame lie about 4 pixels apart"):
        render(scene_of(far), spp=1)
