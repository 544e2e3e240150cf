"""The cover at depth: exact where it can be, and unbiased where it must thin."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from gpu_ifs import AffineMap, GpuIfsWarning, System, load, render
from gpu_ifs.integrators.cover import descent, integrator
from gpu_ifs.integrators.survey import FULL
from support.closed_forms import (
    WEIGHTS,
    assert_poisson,
    grid_density,
    sierpinski,
    sierpinski_density,
    square_frame,
)

turned = AffineMap.from_scale_rotation
OVERLAPPING = System([turned(0.72, 25), turned(0.7, -40, (1, 0)), turned(0.66, 100, (0.3, 1))])


@pytest.fixture
def covering(backend):
    """The back ends with a cover. The reference walks plainly, so it gets a zoom it can reach."""
    return backend != "numpy"


def piece(maps, length, seed=1):
    """A random word, as its symbols and its exact map."""
    symbols, word = random.Random(seed).choices(range(len(maps)), k=length), AffineMap(1, 0, 0, 1)
    for symbol in symbols:
        word = word @ maps[symbol]
    return symbols, word


def assert_alike(picture, reference, noise_allowed=1.0):
    """Two pictures differ by no more than their counting noise."""
    hit_masses = [each.density.sum() / each.plotted for each in (picture, reference)]
    shared = (picture.density * hit_masses[1] + reference.density * hit_masses[0]) / sum(hit_masses)
    counted = shared > 20 * max(hit_masses)
    z = (picture.density - reference.density)[counted] / np.sqrt(shared[counted] * sum(hit_masses))
    assert len(z) > 50
    assert np.mean(z**2) < noise_allowed + 6 * np.sqrt(2 / len(z))
    assert picture.density.sum() == pytest.approx(
        reference.density.sum(), rel=6 / np.sqrt(reference.plotted), abs=0
    )


@pytest.mark.parametrize("depth", [40, 330])
def test_weighted_sierpinski_at_depth(backend, covering, depth):
    symbols, word = piece(sierpinski().maps, depth, seed=2)
    # Ends in the corner piece, so that no neighbour's tip reaches into the shifted frame.
    word, symbols = word @ turned(Fraction(1, 4)), [*symbols, 0, 0]
    if not covering:
        word, symbols = turned(0.5), [0]
    frame = square_frame(64, (word.e, word.f), word.a)
    picture = render(sierpinski(), samples=2e6, backend=backend, **frame)
    assert picture.plotted > (0.5 if covering else 0.05) * picture.samples
    assert_poisson(picture, sierpinski_density(6) * math.prod(WEIGHTS[each] for each in symbols))


def test_past_the_range_of_a_float():
    """At 2^-1200, with weights chosen so that the density is still a float."""
    weights, side = (0.8, 0.1, 0.1), Fraction(1, 2**1200)
    picture = render(sierpinski(weights), samples=4e6, **square_frame(16, side=side))
    assert picture.density.sum() == pytest.approx(0.8**1200, rel=1e-3, abs=0)
    assert abs(picture.density / 0.8**1200 - sierpinski_density(4, weights)).sum() < 0.01


def test_a_density_too_small_for_a_float_is_pointed_out(tmp_path):
    with pytest.warns(GpuIfsWarning, match="float64 rounds to 0"):
        render(sierpinski(), size=(4, 4), center=(0, 0), zoom="1e400", output=tmp_path / "a.npy")


def test_thirds_stay_exact_at_depth():
    carpet = load("carpet").system
    _, word = piece(carpet.maps, 210)  # 3^210 is over 1e100.
    picture = render(carpet, size=(27, 27), samples=2e6, center=word((0.5, 0.5)), span=word.a)
    holed = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]]) / 8
    expected = np.kron(holed, np.kron(holed, holed)) / 8.0**210
    assert picture.density.sum() == pytest.approx(expected.sum(), rel=2e-3, abs=0)
    assert abs(picture.density - expected).sum() < 0.02 * expected.sum()


def test_a_symmetry_at_depth_needs_no_thinning(monkeypatch):
    """With a half-turn, the measure in a piece mixes the whole and its turned copy."""
    monkeypatch.setattr(descent, "roulette", None)
    corners = [(0.25, 0.25, 3), (0.5, 0.25, 2), (0.25, 0.5, 1)]
    rows = [*([0.25, 0, 0, 0.25, *corner] for corner in corners), [-1, 0, 0, -1, 1, 1, 4]]
    system, depth = System.from_table(rows), 60
    symbols, word = piece(system.maps[:3], depth)

    # mu = sum over g and i of q_g p_i (g f_i) mu; the half-turn takes a corner to the one opposite.
    straight, flipped = 1 / (1 - 0.4**2), 0.4 / (1 - 0.4**2)
    chance, opposite = [0.3, 0.2, 0.1], [0, 0.1, 0.2]
    masses = np.array([1.0, 0.0])  # Of the copy that is upright, and of the one that is turned.
    for symbol in symbols:
        keep, turn = chance[symbol], opposite[symbol]
        masses = (
            np.array([[straight * keep, flipped * keep], [flipped * turn, straight * turn]])
            @ masses
        )
    whole = grid_density(rows, 64)
    frame = {"size": (64, 64), "center": word((0.5, 0.5)), "span": word.a}
    picture = render(system, samples=2e6, **frame)
    assert_poisson(picture, masses[0] * whole + masses[1] * whole[::-1, ::-1])


@pytest.mark.parametrize("depth", [70, 450])
def test_a_singular_map_at_depth(depth):
    """A map that flattens the uniform square onto a line leaves a uniform line, at any zoom."""
    halves = [[0.5, 0, 0, 0.5, x, y, 0.2] for x in (0, 0.5) for y in (0, 0.5)]
    system = System.from_table([*halves, [0, 0, 0, 1, Fraction(1, 3), 0, 0.2]])
    span = Fraction(1, 2**depth)
    frame = {"size": (9, 64), "center": (Fraction(1, 3), Fraction(2, 7)), "span": span}
    density = render(system, samples=1e6, **frame).density / float(span)
    # x = 1/3 and x = 2/3 feed each other: a third holds m = 0.2 + 0.4 * 0.4 * m of the mass.
    assert density[:, 4].sum() == pytest.approx(0.2 / (1 - 0.16), rel=2e-3)
    assert density[:, 4].std() < 0.02 * density[:, 4].mean()


@pytest.mark.parametrize(
    ("system", "center", "zoom"),
    [(load("fern").system, (1.9, 8.6), 25), (OVERLAPPING, (0.9, 0.4), 12)],
    ids=["fern", "overlapping"],
)
def test_the_cover_matches_the_plain_reference(backend, covering, system, center, zoom):
    options = {"size": (24, 24), "center": center, "zoom": zoom}
    reference = render(system, samples=4e6, backend="numpy", seed=9, **options)
    picture = render(system, samples=1e6, backend=backend, **options)
    assert not covering or picture.plotted > 0.3 * picture.samples
    assert_alike(picture, reference)


def test_thinning_is_unbiased(monkeypatch):
    """Thinned far harder than it ever is, and averaged over seeds."""
    options = {"size": (12, 12), "center": (0.9, 0.4), "zoom": 50}
    reference = render(OVERLAPPING, samples=8e6, backend="numpy", **options).density
    monkeypatch.setattr(descent, "_MAX_EXACT", 1)
    monkeypatch.setattr(descent, "_MAX_CHILDREN", 2**10)
    few = replace(FULL, survivors=200)
    monkeypatch.setattr(integrator, "descend", lambda *given: descent.descend(*given[:-1], few))
    monkeypatch.setattr(descent, "_SKIP_THINNING_RATE", 1)
    draws = [render(OVERLAPPING, samples=1e5, seed=seed, **options).density for seed in range(60)]
    mean, error = np.mean(draws, axis=0), np.std(draws, axis=0) / np.sqrt(len(draws))
    total_error = np.std(np.sum(draws, axis=(1, 2))) / np.sqrt(len(draws))
    assert 0.003 < total_error / reference.sum() < 0.025  # It did thin, and a bias would show.
    assert np.mean((mean - reference) ** 2 / (error**2 + reference / 8e6)) < 2
    assert mean.sum() == pytest.approx(reference.sum(), abs=4 * total_error)


def test_a_thinned_deep_zoom_has_the_closed_form():
    """Ratio 2^-1/2 overlaps exponentially, yet makes a trapezoid on each axis, flat on top."""
    ratio = Fraction(math.isqrt(2 * 10**80), 2 * 10**40)
    system = System([turned(ratio, 0, (x, y)) for x in (-1, 1) for y in (-1, 1)])
    picture = render(system, size=(16, 16), samples=4e6, center=(0.1234, -0.321), span=1e-9)
    assert picture.plotted > 0.1 * picture.samples
    assert picture.density.sum() == pytest.approx((1e-9 / 4) ** 2, rel=0.15, abs=0)
    assert picture.density.std() < 0.1 * picture.density.mean()


def test_needles_past_the_precision_of_a_float():
    """Pieces here are 2^70 times as long as they are thin, and the frame has a closed form."""
    rows = [[0.5, 0, 0, 0.25, *each] for each in [(0, 0, 0.3), (0.5, 0, 0.3), (0, 0.75, 0.4)]]
    frame = {"size": (16, 16), "center": (0, 1), "span": Fraction(1, 2**140)}
    density = render(System.from_table(rows), samples=1e6, **frame).density
    assert density.sum() == pytest.approx(0.4**71 * 0.7**70, rel=0.05, abs=0)


@pytest.mark.parametrize("preset", ["tree", "leaf", "kmm"])
def test_a_sheared_system_is_found_at_any_depth(preset):
    system = load(preset).system
    center = piece(system.maps, 40)[1](system.maps[0].fixed_point)
    picture = render(system, size=(16, 16), center=center, zoom=1e60)
    assert picture.plotted > 0.1 * picture.samples


@pytest.mark.parametrize("center", [(0.5, 0), (Fraction(2, 7), Fraction(1, 7))])
def test_exposure_and_colour_stay_lively(center):
    """Also where two pieces meet whose addresses part at the very top."""

    def look(zoom):
        picture = render(sierpinski("equal"), size=(128, 128), center=center, zoom=zoom)
        lit = picture.pixels[picture.density > picture.density.max() / 4, :3].astype(float)
        return lit.max(axis=1).mean(), (lit / lit.max(axis=1, keepdims=True)).std(axis=0).mean()

    (near_level, near_variety), (deep_level, deep_variety) = look(1), look(1e100)
    assert deep_level == pytest.approx(near_level, rel=0.15)
    assert deep_variety > near_variety / 2


@pytest.mark.parametrize(
    "frame", [{"center": (0.3, 0.3), "zoom": 1e100}, {"center": ("1e400", 0)}, {"center": (2, 2)}]
)
def test_a_frame_that_misses_says_so(frame):
    with pytest.warns(GpuIfsWarning, match="the frame misses the attractor"):
        picture = render(sierpinski(), size=(8, 8), background="red", **frame)
    assert (picture.pixels == [255, 0, 0, 255]).all()


@pytest.mark.parametrize("zoom", [1e9, "1e400"])
def test_an_unbounded_attractor_says_why_it_cannot_be_zoomed(zoom):
    with pytest.warns(GpuIfsWarning, match="an attractor with no bound"):
        render(System([turned(1.1, 30, (1, 0)), turned(0.4)], "equal"), size=(8, 8), zoom=zoom)


def test_a_point_and_a_far_zoom_out_are_one_pixel():
    assert render(System([turned(0.5, 0, (1, 1))]), size=(3, 3), zoom=1e100).density[1, 1] == 1
    assert render(sierpinski(), size=(3, 3), zoom=1e-100).density[1, 1] == 1
