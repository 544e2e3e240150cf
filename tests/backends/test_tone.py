"""Colour, exposure, alpha and anti-aliasing."""

import numpy as np
import pytest

from gpu_ifs import Scene, System, load, render
from gpu_ifs.backends.reference.tone import tone_mapped
from gpu_ifs.model.tone import Tone
from support.closed_forms import sierpinski, sierpinski_density, square_frame
from support.driving import developed, planned, sampled_whole

SQUARE = System.from_table([[0.5, 0, 0, 0.5, x, y] for x in (0, 0.5) for y in (0, 0.5)])


def test_colour_coordinate_is_the_blend_of_the_address(backend):
    colors, speeds, weights = np.array([0, 1, 0.4]), np.array([0.5, 0.25, 0.7]), (0.3, 0.3, 0.4)
    system = sierpinski(weights, colors=colors, color_speeds=speeds)
    look = {"palette": "#0000ff,#ff0000", "transparent": True, "supersample": 1}
    picture = render(system, spp=100, backend=backend, **look, **square_frame(128))

    # From the mean of all walkers, outwards through the seven maps of each pixel's address.
    expected = np.dot(weights, speeds * colors) / np.dot(weights, speeds)
    i, j = np.meshgrid(np.arange(128), np.arange(128)[::-1])
    for bit in range(7):
        chosen = np.minimum((i >> bit & 1) + 2 * (j >> bit & 1), 2)
        expected = expected + speeds[chosen] * (colors[chosen] - expected)
    lit = sierpinski_density(7, weights) > 0.3**7 / 2
    assert abs(picture.pixels[..., 0] - 255 * expected)[lit].max() < 2
    assert abs(picture.pixels[..., 2] - 255 * (1 - expected))[lit].max() < 2


@pytest.mark.parametrize(
    ("supersample", "tone"),
    [
        (1, Tone()),
        (2, Tone(gamma=4, vibrancy=0.3, background=(250, 240, 20))),
        (3, Tone(brightness=3, transparent=True)),
        (8, Tone(gamma=0.7, brightness=0.4)),
    ],
)
def test_every_device_develops_as_the_float64_reference_does(opened, supersample, tone):
    scene = Scene(load("fern").system, tone=tone, camera=load("fern").camera.adjusted(zoom=3))
    plan = planned(scene, (83, 37), 200_000, opened.profile, supersample)
    with sampled_whole(plan, opened) as region_render:
        sums = region_render.film.read().copy()
        pixels, hits, total_hits = developed(region_render)
    assert (
        abs(pixels.astype(int) - tone_mapped(sums, plan.tone_map())).max() <= 32
    )  # An 8-bit level is 257.
    assert hits.sum() == total_hits == sums[..., 3].sum() > 0


def test_tone_follows_the_logarithm_of_density():
    """The documented curve: -log(1 - coverage) = 0.42 log(1 + k density), for one k."""
    look = {"palette": "mono", "gamma": 1, "supersample": 1}
    picture = render(sierpinski(), spp=2000, **look, **square_frame(32))
    coverage = picture.pixels[..., 0] / 255
    lit = coverage > 0.15
    assert picture.density[lit].max() > 20 * picture.density[lit].min()
    k = ((1 - coverage[lit]) ** (-1 / 0.42) - 1) / picture.density[lit]
    assert k.max() < 1.05 * k.min()


@pytest.mark.parametrize("preset", ["twindragon", "fern", "tree"])
def test_exposure_ignores_size_and_sample_count(preset):
    def level_where_the_mass_is(side, spp):
        picture = render(load(preset), size=(side, side), spp=spp)
        return np.average(picture.pixels[..., :3].max(axis=2), weights=picture.density)

    cases = [(300, 10), (300, 1000), (1500, 10)]
    levels = [level_where_the_mass_is(*each) for each in cases]
    assert max(levels) < 1.05 * min(levels)


def test_transparent_picture_laid_on_a_background_is_the_opaque_one(backend):
    options = {"size": (60, 80), "spp": 30, "background": "#f0e0ff", "backend": backend}
    clear = render(load("fern"), transparent=True, **options).pixels / 255
    opaque = render(load("fern"), **options).pixels
    laid = clear[..., :3] * clear[..., 3:] * 255 + (1 - clear[..., 3:]) * [0xF0, 0xE0, 0xFF]
    assert abs(laid - opaque[..., :3]).max() <= 1.5
    assert (opaque[..., 3] == 255).all()
    assert clear[0, 0, 3] == 0


def test_faint_edges_keep_their_full_colour(backend):
    look = {"palette": "#ff8020", "transparent": True, "background": "blue"}
    pixels = render(load("fern"), size=(60, 80), spp=30, backend=backend, **look).pixels
    alpha = pixels[..., 3]
    assert ((alpha > 0) & (alpha < 60)).sum() > 30
    assert (pixels[alpha > 0, :3] == [0xFF, 0x80, 0x20]).all()


def test_a_slanted_edge_is_anti_aliased():
    """Light summed across the edge follows the edge's true position, to a part of a pixel."""
    look = {"palette": "mono", "gamma": 1, "center": (0.5, 1), "span": 0.2, "rotate": 3}
    light = render(SQUARE, size=(80, 40), spp=5000, **look).pixels[..., 0].astype(float)
    depth = light.sum(axis=0) / light[-10:].mean()
    steps = depth - np.tan(np.radians(3)) * np.arange(80)
    assert np.ptp(steps) < 0.25


def test_brightness_gamma_and_vibrancy_each_do_their_job():
    def middle(**look):
        picture = render(SQUARE, size=(9, 9), spp=10_000, palette="#ff4000", **look)
        return picture.pixels[4, 4, :3] / 255

    linear = middle(gamma=1)
    assert middle(gamma=2)[0] == pytest.approx(linear[0] ** 0.5, abs=0.005)
    assert 1 - middle(gamma=1, brightness=2)[0] == pytest.approx((1 - linear[0]) ** 2, abs=0.005)
    assert middle(gamma=2)[1] == pytest.approx(linear[0] ** 0.5 * 0x40 / 255, abs=0.005)
    assert middle(gamma=2, vibrancy=0)[1] == pytest.approx(linear[1] ** 0.5, abs=0.007)
