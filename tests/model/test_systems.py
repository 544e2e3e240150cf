"""Maps and systems."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_ifs import AffineMap, InputError, System, load
from gpu_ifs.model.numbers import decimal_text, exact, exact_text
from support.closed_forms import FERN

fractions = st.fractions(-5, 5, max_denominator=1000)
points = st.tuples(fractions, fractions)
maps = st.builds(AffineMap, *[fractions] * 6)


@pytest.mark.parametrize(
    ("given_as", "value"),
    [
        ("1/3", Fraction(1, 3)),
        (0.1, Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.int8(-3), -3),
        ("\u2212.5", Fraction(-1, 2)),
        ("-\u2153", Fraction(-1, 3)),
        ("+2.5E-1", Fraction(1, 4)),
        ("\uff11\uff0e\uff15", Fraction(3, 2)),
        pytest.param("0." + "0" * 9000 + "1", Fraction(1, 10**9001), id="long"),
    ],
)
def test_numbers_are_exact(given_as, value):
    assert exact(given_as) == value


@pytest.mark.parametrize(
    "bad", ["nan", math.inf, "1/0", "1e999999999", "", "1_0", "1\u00bd", "10\u00b2", None, True]
)
def test_what_is_no_number_is_refused(bad):
    with pytest.raises(InputError):
        exact(bad)


@given(st.fractions(), st.integers(-5000, 5000))
def test_numbers_survive_text(value, power):
    value *= Fraction(10) ** power
    assert exact(exact_text(value)) == value
    assert abs(exact(decimal_text(value)) - value) <= abs(value) / 10**19


@given(maps, maps, points)
def test_composition_applies_the_right_hand_map_first(outer, inner, point):
    assert (outer @ inner)(point) == outer(inner(point))


@given(maps)
def test_fixed_point_and_contractivity(affine):
    if affine.fixed_point is not None:
        assert affine(affine.fixed_point) == affine.fixed_point
    matrix = np.array(affine.coefficients[:4], float).reshape(2, 2)
    assert affine.contractivity == pytest.approx(np.linalg.norm(matrix, 2), abs=1e-12)


def test_a_translation_has_no_fixed_point():
    assert AffineMap(1, 0, 0, 1, 1, 0).fixed_point is None


@given(maps)
def test_three_point_pairs_give_the_map_back(affine):
    sources = [(1, 2), ("1/3", -1), (4, 0.5)]
    assert AffineMap.from_points(sources, [affine(each) for each in sources]) == affine


def test_points_on_a_line_fix_no_map():
    with pytest.raises(InputError, match="on one line"):
        AffineMap.from_points([(0, 0), (1, 1), (2, 2)], [(0, 0), (1, 0), (0, 1)])


@given(fractions, fractions, st.integers(-720, 720), st.integers(-720, 720))
def test_rotation_form(r, s, t, u):
    affine = AffineMap.from_scale_rotation((r, s), (t, u), (7, 8))
    t, u = math.radians(t), math.radians(u)
    expected = [r * math.cos(t), -s * math.sin(u), r * math.sin(t), s * math.cos(u), 7, 8]
    assert [float(each) for each in affine.coefficients] == pytest.approx(expected, abs=1e-13)


def test_right_angles_are_exact():
    assert AffineMap.from_scale_rotation("1/3", 90) == AffineMap(0, "-1/3", "1/3", 0)


def test_probabilities():
    half, mirrored, flat = (
        AffineMap(0.5, 0, 0, 0.5),
        AffineMap(-0.25, 0, 0, 0.5),
        AffineMap(0, 0, 0, 0.2),
    )
    assert System([half, mirrored]).probabilities == (Fraction(2, 3), Fraction(1, 3))
    assert System([half, mirrored], "equal").probabilities == (0.5, 0.5)
    assert System([half, mirrored], [3, 1]).probabilities == (0.75, 0.25)
    assert 0.005 < System([half, mirrored, flat]).probabilities[2] < 0.02
    assert System([flat, AffineMap(0, 0, 0, 0.6)]).probabilities == (0.25, 0.75)


def test_system_from_a_numpy_table():
    system = System.from_table(np.array(FERN))
    assert (system.maps, system.probabilities) == (
        load("fern").system.maps,
        load("fern").system.probabilities,
    )
    assert system.contractivity == pytest.approx(0.850941, abs=1e-6)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([], "from 1 to"),
        ([0.5] * 6, "one row"),
        ([[0.5] * 5], "a b c d e f"),
        ([[0.5] * 6, [0.5] * 7], "a b c d e f"),
        ([[0.5] * 6, [np.nan] * 6], "row 2: 'nan' is not a finite"),
        ([[0.5] * 6 + [-1]], "negative"),
        ([[0.5] * 6 + [0]], "every probability is 0"),
        ([[1e200] * 6], "past the limit"),
    ],
)
def test_bad_tables(table, cause):
    with pytest.raises(InputError, match=cause):
        System.from_table(table)


@pytest.mark.parametrize(
    ("preset", "dimension"),
    [
        ("cantor", math.log(2, 3)),
        ("koch", math.log(4, 3)),
        ("sierpinski", math.log(3, 2)),
        ("carpet", math.log(8, 3)),
        ("cantor-uneven", 0.856738),
        ("cantor-bars", 1 + math.log(2, 3)),
        ("interval", 1.709511),
        ("dragon", 2),
        ("twindragon", 2),
        ("levy", 2),
        ("fern", None),
    ],
)
def test_similarity_dimension(preset, dimension):
    assert load(preset).system.similarity_dimension == pytest.approx(dimension, abs=1e-6)


def test_equal_eigenvalues_do_not_make_a_similarity():
    assert System([AffineMap(0.5, 0.3, 0, 0.5)] * 2).similarity_dimension is None
    assert System([AffineMap(0.001, 0, 0, 0)] * 2).similarity_dimension is None
