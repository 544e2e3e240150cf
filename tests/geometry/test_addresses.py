"""Addresses, their points, and orbits of the chaos game."""

import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ifs import InputError, address_of, load, orbit, point_at, render

TRIANGLE = "S(1/2) T((0,0), (1/2,0), (0,1/2))"


def test_a_cantor_address_is_a_ternary_expansion():
    cantor = load("cantor")
    assert point_at(cantor, "(12)") == point_at(cantor, [1, 2]) == (Fraction(1, 4), 0)
    assert point_at(cantor, "1(2)") == (Fraction(1, 3), 0)
    assert address_of(cantor, "3/4", 12) == (2, 1) * 6
    assert address_of(cantor, (0.4, 5), 4) == (1, 2, 2, 2)  # The nearest point is 1/3.
    assert point_at(load("kmm"), "2.(12)") == point_at(load("kmm"), "2 12 (12)")


@settings(max_examples=20)
@given(st.sampled_from(["fern", "dragon", "interval", "spiral", "polygon(6, -1/3)"]), st.data())
def test_a_point_lies_at_the_address_that_is_found_for_it(source, data):
    system = load(source).system
    address = data.draw(st.lists(st.integers(1, len(system.maps)), min_size=1, max_size=6))
    point = point_at(system, address)
    found = point_at(system, address_of(system, point, 120))
    assert np.array(found, float) == pytest.approx(np.array(point, float), abs=1e-6)


def test_an_orbits_points_follow_from_their_addresses():
    points, addresses = orbit(load(TRIANGLE), 5000, 10, seed=3)
    digits = 0.5 ** np.arange(1, 11)
    corners = np.column_stack([(addresses == 2) @ digits, (addresses == 3) @ digits])
    assert ((points - corners >= 0) & (points - corners <= 2**-10)).all()
    assert np.array_equal(addresses[1:, 1:], addresses[:-1, :-1])
    assert points[1:] == pytest.approx(points[:-1] / 2 + (addresses[1:, :1] == [2, 3]) / 2)
    fern = orbit(load("fern"), 10**6, 1)
    assert fern.points.mean(axis=0) == pytest.approx([0.796833, 6.167579], abs=0.03)


def test_each_address_of_two_symbols_has_one_colour(backend):
    frame = {"size": (64, 64), "center": (0.4999, 0.4999), "span": 1, "supersample": 1, "spp": 30}
    pixels = render(
        load(TRIANGLE), color_by_address=2, transparent=True, backend=backend, **frame
    ).pixels
    squares = pixels.reshape(4, 16, 4, 16, 4).swapaxes(1, 2)[:, :, 1:-1, 1:-1].reshape(16, -1, 4)
    colors = [np.unique(each[each[:, 3] > 0, :3], axis=0) for each in squares]
    assert sorted(map(len, colors)) == [0] * 7 + [1] * 9
    assert len(np.unique(np.concatenate(colors), axis=0)) == 9


def test_the_address_command(cli):
    assert cli("address", TRIANGLE, "2(23)")[1] == "5/6, 1/6\n"
    facts = json.loads(cli("address", TRIANGLE, "--point", "2,0", "--length", 3, "--json")[1])
    assert facts == {"address": [2, 2, 2], "distance": pytest.approx(1)}
    assert "from 1 to 3, not 4" in cli("address", TRIANGLE, "14")[2]


def test_only_contracting_affine_maps_give_addresses():
    with pytest.raises(InputError, match="repeats maps that do not contract"):
        point_at(load("S(1/2) T(1, 0); R(90)"), "1(2)")
    with pytest.raises(InputError, match="this is a flame"):
        orbit(load("julia"), 5)
