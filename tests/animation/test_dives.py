"""Dives: exact at any depth, smooth from frame to frame, and seamless when they loop."""

import math
import re
from contextlib import closing
from fractions import Fraction

import numpy as np
import pytest

from gpu_ifs import (
    AffineMap,
    Flame,
    GpuIfsWarning,
    InputError,
    Scene,
    System,
    Xform,
    load,
    point_at,
    render,
)
from gpu_ifs.animation.frames import FramePlanner
from gpu_ifs.animation.settings import animation_settings
from gpu_ifs.backends.reference.backend import NumpyBackend
from gpu_ifs.rendering.context import RenderContext
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.executor import LocalExecutor
from gpu_ifs.rendering.still import render_still
from support.frames import densities_of, frames_of

pytestmark = pytest.mark.usefixtures("empty_folder")
SMALL = {"size": (64, 48), "spp": 100, "backend": "cpu"}
GASKET = [AffineMap(0.5, 0, 0, 0.5, x, y) for x, y in ((0, 0), (0.5, 0), (0, 0.5))]


@pytest.mark.parametrize("outwards", [False, True])
@pytest.mark.parametrize(
    "kind", [System, lambda maps: Flame(map(Xform, maps))], ids=["ifs", "flame"]
)
def test_every_frame_down_to_1e100_has_the_closed_forms_mass(kind, outwards):
    # Every frame is the first, as the centre is the fixed point of a word that shrinks by 4.
    zooms = (4**170, 4) if outwards else (4, 4**170)
    options = {
        "center": (GASKET[1] @ GASKET[2]).fixed_point,
        "span": "1/3",
        "size": (16, 16),
        "samples": 2e5,
    }
    found = densities_of(kind(GASKET), zoom=zooms[0], zoom_to=zooms[1], frames=14, **options)
    still = render(System(GASKET), zoom=4, **options).density
    for step, density in enumerate(found[::-1] if outwards else found):
        assert abs(density * 9.0 ** (13 * step) - still).sum() < 0.05 * still.sum()


def test_the_zoom_is_steady_and_the_ends_are_stills():
    options = SMALL | {"center": ("1/3", 0)}
    frames = frames_of(load("sierpinski"), zoom=3, zoom_to=24, frames=13, **options)
    spans = [load(f"frames/{frame}.png").camera.span for frame in range(13)]
    assert np.diff(np.log2(np.array(spans, float))) == pytest.approx([-0.25] * 12)
    for frame, zoom in ((0, 3), (12, 24)):
        still = render(load("sierpinski"), zoom=zoom, **options).pixels[..., :3]
        assert abs(frames[frame] - still).mean() < 0.5


@pytest.mark.parametrize("name", ["fern", "leaf", "dragon", "kmm"])
def test_a_picked_point_still_has_detail_at_1e100(name):
    first, last = frames_of(load(name), zoom_to="1e100", frames=2, **SMALL)
    assert abs(first - render(load(name), **SMALL).pixels[..., :3]).mean() < 0.5
    # It is neither a line nor a fog, and it is not streaks.
    light = last.max(axis=2)
    assert 0.15 < (light > 30).mean() < 0.97
    assert min(abs(np.diff(light, axis=axis)).mean() for axis in range(2)) > 5


def planned(scene, frames, **options):
    animation = animation_settings([scene], frames=frames, size=(64, 48), **options)
    return FramePlanner(animation, NumpyBackend.profile)


def test_the_exposure_does_not_jump_as_a_bright_line_leaves_the_frame():
    # A line with a fifth of all the mass lies along the top of a filled square.
    square = [AffineMap(0.5, 0, 0, 0.5, x, y) for x in (0, 0.5) for y in (0, 0.5)]
    scene = System([*square, AffineMap(0.95, 0, 0, 0, 0, 1)], "equal")
    planner = planned(Scene(scene), 40, center=(0.5, 0.7), span=1, zoom_to=3)
    plans = [planner.plan(frame).plans[0] for frame in range(40)]
    own = [it.integrator.meter(it.target.view, it.target.aspect) for it in plans]
    assert abs(np.diff(own, 2)).max() > 0.3
    assert abs(np.diff([it.log_typical_density for it in plans], 2)).max() < 0.02


def test_a_thin_line_keeps_its_brightness_as_it_crosses_cells(backend):
    band = System([AffineMap(0.5, 0, 0, 0.5, x, y / 400) for x in (0, 0.5) for y in (0, 1)])
    options = {
        "center": (0.5, 0.3),
        "span": 0.8,
        "size": (8, 32),
        "samples": 3e4,
        "backend": backend,
    }
    light = frames_of(band, zoom_to=1.14, frames=17, **options).sum(axis=(1, 2, 3))[4:-4]
    assert abs(np.diff(light)).max() < 0.2 * light.mean()


def test_overlapping_pieces_do_not_flicker_and_any_order_gives_the_same_frames():
    chances = np.array(load("leaf").system.probabilities, float)
    address = np.random.default_rng(2).choice(4, 200, p=chances) + 1
    scene, options = (
        load("leaf"),
        {"center": point_at(load("leaf"), address), "zoom": 10**16, "zoom_to": 3 * 10**16},
    )
    animation = animation_settings([scene], frames=12, size=(64, 48), **options)
    device = open_backend("cpu")
    forwards, backwards = (FramePlanner(animation, device.profile) for _ in range(2))
    device.close()
    late, early = (backwards.plan(frame).plans[0].cover for frame in (9, 2))
    assert len(early.shares) > 2000
    assert np.array_equal(forwards.plan(2).plans[0].cover.words, early.words)
    assert np.array_equal(forwards.plan(9).plans[0].cover.words, late.words)
    colors = frames_of(scene, frames=12, **SMALL, **options).mean(axis=(1, 2))
    assert abs(np.diff(colors, 2, axis=0)).max() < 1.5


@pytest.mark.parametrize("miss", ["1e-3", "1e-40"])
def test_a_centre_that_misses_gets_the_nearest_point_before_any_frame(miss):
    center = Fraction(1, 3), -Fraction(miss)  # The gasket's lower edge is the x axis.
    with pytest.warns(GpuIfsWarning, match="off the attractor") as caught:
        animation_settings([load("sierpinski")], center=center, zoom_to="1e60")
    x, y = map(Fraction, re.search(r"is (\S+),(\S+)$", str(caught[0].message)).groups())
    assert math.hypot(x - center[0], y - center[1]) == pytest.approx(float(miss), rel=1e-3)
    animation_settings([load("sierpinski")], center=(x, y), zoom_to="1e60")  # This must not warn.


def test_a_flame_warns_of_a_centre_that_misses_and_of_noise():
    with pytest.warns(GpuIfsWarning, match="off the attractor"):
        animation_settings([load("julia")], center=(0, 0), zoom_to=50)
    with pytest.warns(GpuIfsWarning, match="will grow noisy"):
        animation_settings([load("bloom")], zoom_to=1e6)


MIRRORING = [AffineMap(0, 0.5, 0.5, 0), *GASKET[1:]]
STRETCHING = [
    AffineMap(0.5, 0, 0, 0.4),
    AffineMap(0.5, 0.1, 0, 0.4, 0.5, 0),
    AffineMap(0.45, 0, 0, 0.6, 0, 0.4),
]


@pytest.mark.parametrize(
    "source", ["spiral", "dragon", "fern", MIRRORING, STRETCHING], ids=lambda it: str(it)[:9]
)
def test_a_looping_dive_ends_as_it_began(source):
    scene = load(source) if isinstance(source, str) else Scene(System(source))
    center = None if isinstance(source, str) else (0, 0)
    options = {"loop": True, "zoom_to": 3, "center": center, "size": (64, 48), "spp": 1000}
    animation = animation_settings([scene], frames=10**5, **options)
    with closing(LocalExecutor(open_backend("cpu"))) as executor:
        planner = FramePlanner(animation, executor.profile)
        plans = (planner.plan(frame).plans[0] for frame in (0, 37_777, 10**5 - 1))
        first, middle, last = (
            render_still(it.settings, RenderContext(), executor, plan=it).pixels.astype(float)
            for it in plans
        )
    assert abs(last - first).mean() < 0.25 < 1 < abs(middle - first).mean()


def test_a_looping_dive_takes_the_nearest_whole_power():
    options = {"loop": True, "center": (0, 0), "frames": 6, **SMALL}
    frames = frames_of(load("sierpinski"), zoom_to=9, **options)
    spans = [load(f"frames/{frame}.png").camera.span for frame in (0, 2, 4)]
    assert [float(spans[0] / each) for each in spans] == pytest.approx([1, 2, 4])
    assert abs(frames[0] - frames[2]).mean() < 0.1 < abs(frames[0] - frames[1]).mean()
    with pytest.raises(InputError, match="only in a bounded 2D affine system"):
        frames_of(load("bloom"), zoom_to=9, **options)


def test_thinned_needles_do_not_die_out():
    # A frame has the lines of a rung that is up to twice as wide, so it has fewer than a still.
    # With no new descents from the root, an eighth of the light is left.
    scene = load("leaf")
    options = SMALL | {"center": point_at(scene, "1213(4213)"), "size": (160, 12)}
    last = frames_of(scene, zoom="1e14", zoom_to="3e15", frames=6, **options)[-1]
    still = render(scene, zoom="3e15", **options).pixels[..., :3]
    assert 0.7 < last.mean() / still.mean() < 1.1
