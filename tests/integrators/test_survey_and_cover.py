"""Bounds, warm-up, framing, the cover and the tables that the kernels read."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ifs import AffineMap, InputError, System, load, render
from gpu_ifs.backends.records import alias_table
from gpu_ifs.formats.sources import presets
from gpu_ifs.integrators.affine.survey import survey_affine
from gpu_ifs.rendering.regions import regions

turned = AffineMap.from_scale_rotation


@pytest.mark.parametrize(
    ("preset", "box"),
    [
        ("fern", (-2.181921, 0, 2.655783, 9.998265)),
        ("dragon", (-2 / 3, -1 / 3, 1 / 3, 7 / 6)),
        ("levy", (-0.5, -0.25, 1.5, 1)),
        ("koch", (0, 0, 1, math.sqrt(3) / 6)),
        ("cantor", (0, 0, 1, 0)),
    ],
)
def test_bounds(preset, box):
    assert list(map(float, survey_affine(load(preset).system).bounds())) == pytest.approx(
        box, abs=1e-6
    )


def test_a_rare_map_is_inside_the_bounds_and_the_frame():
    system = System([turned(0.5), turned(0.5, 0, (1, 1)), turned(0.1, 0, (18, 0))], [1, 1, 2e-6])
    assert float(survey_affine(system).bounds()[2]) == pytest.approx(20)
    assert render(system, size=(64, 32), samples=2e7).density[:, -12:].sum() > 0


@pytest.mark.parametrize(("ratio", "angle"), [(0.99, 5), (0.995, 1), (0.999, 17)])
def test_a_slow_contraction_is_bounded(ratio, angle):
    """No random run of maps, however it favours one of them, leaves the bounds."""
    system = System([turned(ratio, angle), turned(ratio, -angle, (1, 0))])
    survey, rng = survey_affine(system), np.random.default_rng(0)
    assert survey.is_bounded
    left, bottom, right, top = map(float, survey.bounds())
    z, turn = np.zeros(500, complex), ratio * np.exp(1j * np.radians(angle))
    for _ in range(60):
        second = rng.random(500) < 0.5
        for _ in range(rng.integers(1, 360 // angle)):
            z = np.where(second, turn.conjugate() * z + 1, turn * z)
        slack = 1e-3 * (right - left)
        assert left - slack <= z.real.min() <= z.real.max() <= right + slack
        assert bottom - slack <= z.imag.min() <= z.imag.max() <= top + slack


def test_bounds_of_very_unequal_sides():
    far = System([turned(0.5), turned(0.5, 0, (0, 1)), turned(0.5, 0, (1e6, 0))], [1, 1, 1e-6])
    assert list(map(float, survey_affine(far).bounds())) == pytest.approx([0, 0, 2e6, 2])
    sheared = System([AffineMap(0.5, 1e12, 0, 0.5), AffineMap(0.5, 1e12, 0, 0.5, 1, 1)])
    assert list(map(float, survey_affine(sheared).bounds()[1::2])) == pytest.approx(
        [0, 2], abs=1e-6
    )


def test_a_rounded_symmetry_is_bounded_but_a_drift_is_not():
    fifth = AffineMap(0.309017, -0.951057, 0.951057, 0.309017)
    assert fifth.contractivity > 1
    assert survey_affine(System([fifth, turned(0.4, 0, (1, 0))], "equal")).is_bounded
    assert not survey_affine(System([turned(1, 0, (1, 0)), turned(0.4)], "equal")).is_bounded


@pytest.mark.parametrize("ratio", [0.5, 0.9, 0.99])
def test_warm_up_follows_the_contraction_rate(ratio):
    steps = survey_affine(System([turned(ratio, 20), turned(ratio, 20, (1, 0))])).warm_up
    assert ratio**steps < 2**-24 <= ratio ** (steps / 2)


@pytest.mark.parametrize(
    ("maps", "cause"),
    [
        ([turned(2)], "diverges"),
        ([turned(1.001, 30, (1, 0))], "diverges"),
        ([turned(2.1), turned(0.5, 0, (1, 0))], "diverges"),
        ([turned(1, 0, (1, 0)), turned(1, 0, (-1, 0))], "diverges"),
        ([AffineMap(0.6, 3, 0, 0.6, 1, 0), AffineMap(0.6, 0, 3, 0.6)], "diverges"),
        ([turned(1, 72)], "no attractor"),
        ([turned(1)], "no attractor"),
        ([turned(0.9999999, 0, (1, 0))], "contracts too slowly"),
    ],
)
def test_systems_without_an_attractor_are_refused(maps, cause):
    with pytest.raises(InputError, match=cause):
        survey_affine(System(maps, "equal"))


def test_a_map_that_is_never_taken_does_no_harm():
    system = System([turned(0.5), turned(0.5, 0, (1, 1)), turned(9)], [1, 1, 0])
    assert list(map(float, survey_affine(system).bounds())) == pytest.approx([0, 0, 2, 2])


@pytest.mark.parametrize("preset", [name for name in presets() if not load(name).camera.span])
@pytest.mark.parametrize(("size", "rotate"), [((160, 90), 0), ((90, 160), 50)])
def test_the_frame_fits_the_attractor_with_a_margin(preset, size, rotate):
    picture = render(load(preset), size=size, rotate=rotate, spp=50)
    assert picture.plotted == picture.samples
    rows, columns = picture.density.nonzero()
    assert 0.85 < max(np.ptp(rows) / size[1], np.ptp(columns) / size[0]) < 0.93


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(2, 6))
def test_the_cover_loses_no_sample_of_a_random_system(seed, count):
    rng = np.random.default_rng(seed)
    maps = [
        turned(rng.uniform(-0.7, 0.7, 2), rng.uniform(0, 360, 2), rng.normal(size=2))
        for _ in range(count)
    ]
    system = System(maps, rng.uniform(0.5, 1, count))
    left, bottom, right, top = survey_affine(system).bounds()
    frame = {"center": ((left + right) / 2, (bottom + top) / 2)}
    frame["span"] = Fraction(11, 10) * max(right - left, top - bottom)
    picture = render(system, size=(300, 300), samples=2**22, backend="cpu", **frame)
    assert picture.plotted == picture.samples


@given(st.integers(1, 9000), st.integers(1, 9000), st.integers(1, 8), st.integers(2**14, 2**25))
def test_regions_tile_the_picture_within_their_limit(width, height, supersample, cells):
    cells = max(cells, width * height * supersample**2 // 500)
    windows = np.array([[0], [0], [width * supersample], [height * supersample]])
    found = regions(windows, (width, height), supersample, cells, 700)
    assert max(each.height for each in found) <= 700
    assert sum(each.width * each.height for each in found) == width * height
    assert all((each.width + 2) * (each.height + 2) * supersample**2 <= cells for each in found)


@given(st.lists(st.floats(1e-12, 1), min_size=1, max_size=70))
def test_alias_table_gives_each_map_its_share_of_the_random_words(weights):
    chances = np.array(weights) / sum(weights)
    table, shift = alias_table(chances)
    owned = np.zeros(len(table), np.int64)
    for column, (threshold, alias) in enumerate(table.tolist()):
        kept = max(threshold - (column << shift), 0)
        owned[column] += kept
        owned[alias] += 2**shift - kept
    assert not owned[len(chances) :].any()
    assert owned[: len(chances)].min() >= 1
    assert abs(owned[: len(chances)] - chances * 2**32).max() <= len(chances)


def test_the_fitted_frame_holds_all_of_a_game_of_fixed_steps():
    picture = render(load("polygon(5, step=0.6)"), size=(90, 60), spp=100, backend="cpu")
    assert picture.plotted == picture.samples
