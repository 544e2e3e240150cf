"""The cover of a 3D system's projection, against closed forms and the plain chaos game."""

from fractions import Fraction

import numpy as np
import pytest

from gpu_ifs import load, render
from gpu_ifs.integrators.affine.survey3d import survey_3d
from gpu_ifs.model.affine import AffineMap3D
from gpu_ifs.model.system import rotation_of, seen_from, system_of

SMALL = {"size": (27, 27), "samples": 400_000}


def solid(rows, yaw=0, pitch=0, probabilities=None):
    maps = [AffineMap3D.from_numbers(row) for row in rows]
    return seen_from(system_of(maps, probabilities or [1] * len(maps)), yaw, pitch)


def sheared(seed):
    rng = np.random.default_rng(seed)
    matrices = rng.normal(size=(3, 3, 3))
    matrices *= 0.6 / np.linalg.norm(matrices, 2, axis=(1, 2), keepdims=True)
    rows = np.column_stack([matrices.reshape(3, 9), rng.normal(size=(3, 3))]).round(3)
    return solid(rows.tolist(), 30, 20)


def seen_point(system, address):
    word = system.maps_3d[address[0]]
    for index in address[1:]:
        word = word @ system.maps_3d[index]
    turn = [list(map(Fraction, row)) for row in rotation_of(system)[:2].tolist()]
    return [sum(p * q for p, q in zip(row, word.fixed_point, strict=True)) for row in turn]


@pytest.mark.parametrize("depth", [0, 63])
def test_cantor_dust_from_the_side_is_cantors_square_at_any_depth(flame_backend, depth):
    """Each map swaps x and z, so the depth must reach the picture through the piece's matrix."""
    third, ends = "1/3", (0, "2/3")
    swap = [0, 0, third, 0, third, 0, third, 0, 0]
    dust = solid([[*swap, x, y, z] for x in ends for y in ends for z in ends])
    side = Fraction(1, 3**depth)
    picture = render(dust, center=(side / 2, side / 2), span=side, backend=flame_backend, **SMALL)
    line = np.kron(np.kron([1, 0, 1], [1, 0, 1]), [1, 0, 1]) / 8
    assert abs(picture.density * 4.0**depth - np.outer(line, line)).sum() < 0.02
    assert picture.plotted > 0.9 * picture.samples


@pytest.mark.parametrize("seed", range(3))
def test_a_zoom_into_a_sheared_system_is_the_plain_chaos_games(seed):
    system = sheared(seed)
    view = {"center": seen_point(system, [0, 1, 2]), "zoom": 4, "size": (8, 8)}
    covered = render(system, samples=400_000, backend="cpu", **view).density
    plain = render(system, samples=1_500_000, backend="numpy", **view).density
    assert abs(covered - plain).sum() < 0.03 * plain.sum()


@pytest.mark.parametrize("system", [load("tetrahedron").system, sheared(3)], ids=["flat", "thin"])
def test_most_samples_land_at_a_zoom_of_1e30(system):
    center = seen_point(system, [0, 2, 1, 1])
    picture = render(system, center=center, zoom="1e30", backend="cpu", **SMALL)
    assert picture.plotted > picture.samples / 4


@pytest.mark.parametrize("seed", range(4, 8))
def test_the_hull_holds_the_attractor(seed):
    survey = survey_3d(sheared(seed))
    directions = np.random.default_rng(seed).normal(size=(3, 200))
    points = survey.cloud[[0, 1, 3], ::8]
    room = survey.hull.support(directions) - (directions.T @ points).max(axis=1)
    assert room.min() > 0 and np.median(room / np.linalg.norm(directions, axis=0)) < 0.2
