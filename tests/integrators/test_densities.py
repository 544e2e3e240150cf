"""On every back end, the mass is in the right pixels, with no more than counting noise."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from gpu_ifs import AffineMap, System, render
from support.closed_forms import (
    FERN,
    assert_moments,
    assert_poisson,
    grid_density,
    moments,
    sierpinski,
    sierpinski_density,
    square_frame,
)

SAMPLES = 1_500_000


def tiling(count, side, rim=0):
    """`count` of the side x side squares of the unit square, unevenly weighted, inside a rim."""
    rng = np.random.default_rng(count)
    ratio = Fraction(1, side)
    return [
        [ratio, 0, 0, ratio, ratio * column, ratio * row, rng.integers(2, 6)]
        for column, row in rng.permutation(list(product(range(rim, side - rim), repeat=2)))[
            :count
        ].tolist()
    ]


@pytest.mark.parametrize(("levels", "supersample"), [(5, 1), (8, 2)])
def test_weighted_sierpinski(backend, levels, supersample):
    frame = square_frame(2**levels) | {"supersample": supersample}
    picture = render(sierpinski(), samples=SAMPLES, backend=backend, **frame)
    assert picture.samples == SAMPLES
    assert_poisson(picture, sierpinski_density(levels))


@pytest.mark.parametrize(
    ("corner", "side"), [((7_000_001, -3_000_000), 1), ((10**40, 1), Fraction(1, 10**30))]
)
def test_attractor_far_from_the_origin(backend, corner, side):
    system, frame = sierpinski(corner=corner, side=side), square_frame(64, corner, side)
    assert_poisson(render(system, samples=SAMPLES, backend=backend, **frame), sierpinski_density(6))


def test_zoom_shows_a_piece_with_its_own_share(backend):
    frame = square_frame(32, (Fraction(3, 4), 0), Fraction(1, 4))
    picture = render(sierpinski(), samples=SAMPLES, backend=backend, **frame)
    assert_poisson(picture, sierpinski_density(7)[-32:, -32:])


@pytest.mark.parametrize(("count", "side"), [(4, 4), (8, 8), (13, 8), (29, 8), (61, 16), (190, 16)])
def test_many_maps(backend, count, side):
    rows = tiling(count, side, rim=1)  # The rim keeps all the mass off the grid lines.
    frame = {"size": (64, 64), "center": (0.5, 0.5), "span": 1}
    picture = render(System.from_table(rows), samples=SAMPLES, backend=backend, **frame)
    assert_poisson(picture, grid_density(rows, 64))


def test_half_turn_symmetry(backend):
    rows = [*tiling(4, 2), [-1, 0, 0, -1, 1, 1, 2]]
    frame = {"size": (128, 128), "center": (0.5, 0.5), "span": 1}
    picture = render(System.from_table(rows), samples=SAMPLES, backend=backend, **frame)
    assert_poisson(picture, grid_density(rows, 128))


def test_shear_of_norm_over_one(backend):
    rows = [[0.5, 1.2, 0, 0.5, 0, 0, 0.4], [-0.4, 0.3, 0, 0.5, 1, 0.5, 0.6]]
    system = System.from_table(rows)
    assert system.contractivity > 1.3
    frame = {"center": (1, 0.5), "span": 1}
    picture = render(system, size=(1024, 256), samples=SAMPLES, backend=backend, **frame)
    assert_moments(picture, rows, memory=3, **frame)

    # y moves by itself, so its distribution is the binomial measure.
    ones = np.bitwise_count(np.arange(256)[::-1]).astype(int)
    wanted = 0.6**ones * 0.4 ** (8 - ones) * SAMPLES
    z = (picture.density.sum(axis=1) * SAMPLES - wanted) / np.sqrt(wanted)
    assert np.mean(z**2) < 1 + 6 * np.sqrt(2 / 256)


def test_expanding_map_that_contracts_on_average(backend):
    """x -> 0 or 2x + 1 puts the mass 0.7 * 0.3^k at 2^k - 1, without bound."""
    system = System([AffineMap(0, 0, 0, 0), AffineMap(2, 0, 0, 0, 1, 0)], [0.7, 0.3])
    frame = {"size": (200, 1), "center": (99.5, 0.25), "span": 1}
    density = render(system, samples=SAMPLES, backend=backend, **frame).density[0]
    expected = np.zeros(200)
    expected[2 ** np.arange(8) - 1] = 0.7 * 0.3 ** np.arange(8)
    assert (abs(density - expected) <= 5 * np.sqrt(expected / SAMPLES)).all()


def test_a_walker_thrown_past_float32_comes_back(backend):
    """Runs of 38 steps overflow. Only the first two points of a run are in the frame."""
    system = System([AffineMap(10, 0, 0, 10, 1, 0), AffineMap(0, 0, 0, 0, 0, 1)], [0.9, 0.1])
    frame = {"size": (1, 1), "center": (0, 0), "span": 100}
    picture = render(system, samples=SAMPLES, backend=backend, **frame)
    assert picture.density[0, 0] == pytest.approx(0.19, abs=5 * np.sqrt(0.4 / SAMPLES))


def test_slow_spiral_leaves_no_ghost(backend):
    """Restarts at 1 and a slow turn put the mass 0.02 * 0.98^k at the k-th point of a spiral."""
    turn = AffineMap.from_scale_rotation(0.99, 23)
    system = System([turn, AffineMap(0, 0, 0, 0, 1, 0)], [0.98, 0.02])
    frame = {"size": (128, 128), "center": (0.003, 0.004), "span": 2.2}
    picture = render(system, samples=SAMPLES, backend=backend, **frame)

    k = np.arange(3000)
    place = ((0.99 * np.exp(1j * np.radians(23))) ** k - (0.003 + 0.004j)) * 128 / 2.2
    pixels = (64 - place.imag).astype(int), (64 + place.real).astype(int)
    expected, visits = np.zeros((128, 128)), np.zeros((128, 128))
    np.add.at(expected, pixels, 0.02 * 0.98**k)
    np.add.at(visits, pixels, 1)
    assert picture.density[expected == 0].sum() == 0
    # One run down the spiral hits a pixel once for each of its points.
    noise = np.sqrt(visits * expected / SAMPLES)
    assert (abs(picture.density - expected) <= 5 * noise + 3 * visits / SAMPLES).all()


@pytest.mark.parametrize("samples", [20_000, SAMPLES])
def test_slow_spiral_is_right_from_the_first_step(backend, samples):
    rows = [[0.92, -0.365, 0.365, 0.92, 0, 0, 0.985], [0.1, 0, 0, 0.1, 1, 0, 0.015]]
    frame = {"center": (0, 0), "span": 2.5}
    picture = render(
        System.from_table(rows), size="256x256", samples=samples, backend=backend, **frame
    )
    assert_moments(picture, rows, memory=min(70, samples / 2000), **frame)


def test_fern(backend):
    assert moments(FERN)[0] == pytest.approx([0.796833, 6.167579], abs=1e-6)
    frame = {"center": (0, 5), "span": 11}
    picture = render(System.from_table(FERN), size=(300, 500), spp=10, backend=backend, **frame)
    assert picture.density.sum() == pytest.approx(1, abs=1e-12)
    assert_moments(picture, FERN, memory=4, **frame)


def test_samples_just_outside_the_frame_stay_outside(backend):
    halves = [[0.5, 0, 0, 0.5, x, y] for x in (0, 0.5) for y in (0, 0.5)]
    frame = {"size": (16, 16), "center": (0.47, 0.52), "span": 0.6, "supersample": 1}
    picture = render(System.from_table(halves), samples=SAMPLES, backend=backend, **frame)
    assert_poisson(picture, np.full((16, 16), 0.36 / 256))


def test_rotation_turns_the_picture_anticlockwise(backend):
    frame = square_frame(32) | {"rotate": 90}
    picture = render(sierpinski(), samples=SAMPLES, backend=backend, **frame)
    assert_poisson(picture, np.rot90(sierpinski_density(5)))
