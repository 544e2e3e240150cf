"""Hausdorff distances, the collage theorem, and fitting."""

import json
from itertools import islice
from math import sqrt
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy.spatial.distance import directed_hausdorff

from benchmarks import fitting
from gpu_ifs import InputError, System, collage, fit, hausdorff, load, prefractal
from gpu_ifs.geometry.sets import read_mask

UNIT = np.linspace(0, 1, 1201)
SQUARE = np.stack(np.meshgrid(UNIT[::6], UNIT[::6]), axis=-1).reshape(-1, 2)
CIRCLE = np.column_stack([np.cos(2 * np.pi * UNIT), np.sin(2 * np.pi * UNIT)])
DISC = np.concatenate([SQUARE[np.hypot(*(SQUARE - 0.5).T) < 0.5], 0.5 + CIRCLE / 2])

seeds = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.mark.parametrize(
    ("one", "other", "distance"),
    [
        ([0, *1 / np.arange(1, 2000)], UNIT, 1 / 4),
        (UNIT, [0.5], 1 / 2),
        ([1, 2], 0.75 + UNIT / 2, 3 / 4),
        (2 * UNIT, 1 + UNIT / 2, 1),
        (SQUARE, CIRCLE, 1),
        (SQUARE, DISC, (sqrt(2) - 1) / 2),
        (SQUARE, np.column_stack([UNIT, 1 - UNIT]), sqrt(1 / 2)),
        (SQUARE, np.column_stack([-UNIT, 2 + 0 * UNIT]), sqrt(5)),
    ],
)
def test_known_distances(one, other, distance):
    assert hausdorff(one, other) == pytest.approx(distance, abs=1e-3)


def test_complex_points_and_a_slowly_contracting_map():
    assert hausdorff([[0, 0]], np.array([3 + 4j])) == 5
    assert hausdorff(load("0.999x; 0.001x + 0.999"), UNIT) < 2e-3


def test_sets_that_cannot_be_measured_are_refused(cli):
    with pytest.raises(InputError, match="transpose"):
        hausdorff(np.ones((2, 9)), UNIT)
    with pytest.raises(InputError, match="too far from the origin"):
        hausdorff(load("x/3 + 1e16; x/3 + 1e16 + 1"), UNIT)
    Path("a.csv").write_text("3,4O\n0,0\n1,1\n")
    assert "line 1: '4O' is not a number" in cli("distance", "a.csv", "cantor")[2]


def test_directed_distances_and_cantors_collage():
    assert hausdorff(2 * UNIT, 1 + UNIT / 2, directed=True) == pytest.approx(1)
    assert hausdorff(1 + UNIT / 2, 2 * UNIT, directed=True) == pytest.approx(0, abs=1e-3)
    found = collage(load("cantor"), UNIT / 2)
    facts = found.collage_error, found.contractivity, found.bound, found.distance
    assert facts == pytest.approx((1 / 3, 1 / 3, 1 / 2, 1 / 2), abs=1e-3)
    first = prefractal(load("cantor"), 1, UNIT[:, None] / 2).reshape(-1, 2)
    assert collage(load("cantor"), first).collage_error == pytest.approx(1 / 9, abs=1e-3)


@given(seeds)
def test_it_is_a_metric_and_agrees_with_scipy(rng):
    axes = rng.integers(1, 4)
    a, b, c = (rng.normal(rng.normal(), 1, (rng.integers(1, 900), axes)) for _ in range(3))
    assert hausdorff(a, a[::-1]) == 0 < hausdorff(a, b) == hausdorff(b, a)
    assert hausdorff(a, c) <= hausdorff(a, b) + hausdorff(b, c) + 1e-12
    assert hausdorff(a, b, directed=True) == pytest.approx(directed_hausdorff(a, b)[0])


@settings(max_examples=15)
@given(seeds)
def test_the_collage_bound_holds(rng):
    linear = rng.normal(size=(rng.integers(1, 4), 2, 2))
    linear *= (rng.uniform(0.1, 0.55, len(linear)) / np.linalg.norm(linear, 2, (1, 2)))[
        :, None, None
    ]
    system = System.from_table(
        np.hstack([linear.reshape(-1, 4), rng.normal(size=(len(linear), 2))])
    )
    target = prefractal(system, rng.integers(4), rng.normal(size=(5, 2))).reshape(-1, 2)
    found = collage(system, target)
    assert found.collage_error / (1 + found.contractivity) <= found.distance + 1e-3
    assert found.distance <= found.bound + 1e-3


SHAPE = np.zeros((40, 60), bool)
SHAPE[10:30, 20:30] = SHAPE[25:30, 20:50] = True
SAVED = {
    "black on white.png": Image.fromarray(~SHAPE),
    "on a colour.bmp": Image.fromarray(
        np.where(SHAPE[..., None], (9, 90, 200), (9, 140, 200)).astype("u1")
    ),
    "opaque.png": Image.fromarray(np.dstack([0 * SHAPE] * 3 + [255 * SHAPE]).astype("u1")),
    "deep.tif": Image.fromarray((SHAPE * 900 + 3000).astype(np.uint16)),
    "palette.gif": Image.fromarray(SHAPE).convert("P"),
    "lossy.jpg": Image.fromarray(SHAPE).convert("RGB"),
}


@pytest.mark.parametrize("name", SAVED)
def test_an_images_shape_and_units(name, tmp_path):
    SAVED[name].save(tmp_path / name)
    assert np.array_equal(read_mask(tmp_path / name), SHAPE)
    assert hausdorff([(0, 0)], tmp_path / name, directed=True) == pytest.approx(
        np.hypot(20.5, 10.5) / 40
    )


def test_the_collage_and_distance_commands(cli):
    pixels = np.full((100, 101, 4), 255, "u1")
    pixels[:, -1, 3] = 0  # One clear column makes the rest count as the shape.
    Image.fromarray(pixels).save("square.png")
    corners = "S(1/3) T((0,0), (2/3,0), (0,2/3), (2/3,2/3))"
    facts = json.loads(
        cli("collage", corners, "--target", "square.png", "-o", "a.png", "--json")[1]
    )
    gap = sqrt(2) / 6
    expected = {"collage_error": gap, "contractivity": 1 / 3, "bound": 1.5 * gap, "distance": gap}
    assert facts == pytest.approx(expected, abs=0.01)
    drawn = np.asarray(Image.open("a.png")).astype(int)
    assert np.ptp(drawn[540, 540]) == 0 < drawn[540, 540, 0]  # Where no copy lies, it is grey.
    assert np.ptp(drawn[200, 200]) > 30
    facts = json.loads(cli("distance", "square.png", corners, "--json")[1])
    assert facts["directed"] == pytest.approx([gap, 0], abs=0.01)
    assert (
        "not every map contracts"
        in cli("collage", "S(1/2) T(1, 0); R(90)", "--target", "square.png")[1]
    )
    Image.new("RGB", (9, 9), "red").save("blank.png")
    assert cli("distance", "blank.png", "fern")[::2] == (
        2,
        "gpu-ifs: error: blank.png: the image is blank: all of it has the colour of its border\n",
    )


@pytest.mark.parametrize("number", [1, 3])
def test_fit_recovers_a_turned_and_sheared_system(cli, number):
    """The time is only a ceiling: a search ends when it has a match."""
    _, maps, mask = next(islice(fitting.random_cases(7), number, None))
    Image.fromarray(mask).save("a.png")
    facts = json.loads(cli("fit", "a.png", "--maps", maps, "--time", 60, "--json")[1])
    system = load("a-fit.toml").system
    score = fitting.f1(fitting.drawn(fitting.played(fitting.matrices(system))), mask)
    assert score >= 0.9
    assert facts["f1"] == pytest.approx(score, abs=0.02)
    assert len(system.maps) == maps
    assert facts["contractivity"] < 1
    assert facts["distance"] <= facts["bound"]
    assert cli("render", "a-fit.toml", "--spp", 1)[::2] == (0, "")


@pytest.mark.parametrize("mask", [np.eye(30), np.ones((5, 900)), np.pad(np.ones((1, 3)), 9)])
@pytest.mark.parametrize("maps", [1, 5])
def test_fit_gives_a_contraction_for_any_shape(mask, maps):
    found = fit(mask, maps, time=0.1)
    assert len(found.scene.system.maps) == maps
    assert found.contractivity < 1


def test_a_point_that_is_not_finite_is_named(cli):
    Path("p.csv").write_text("x,y\n1,2\n3,4\n5,nan\n7,8\n")
    status, _, error = cli("distance", "p.csv", "p.csv")
    assert status == 2
    assert "point 3 is not finite" in error


def test_fit_refuses_a_bad_output_before_it_searches(cli):
    assert "a scene's file ends in" in cli("fit", "none.png", "-o", "a.png")[2]
    assert "none.png: no such file" in cli("fit", "none.png")[2]
    assert not list(Path().iterdir())
