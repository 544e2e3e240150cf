"""Systems written as strings, polygon games, and powers."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gpu_ifs import AffineMap, InputError, load, render, save
from gpu_ifs.formats.notation.systems import read_system
from gpu_ifs.model.polygon import polygon_of

ROOT3 = math.sqrt(3)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("S(1/2) R(60) T(1, 0)", [(1 / 4, -ROOT3 / 4, ROOT3 / 4, 1 / 4, 1, 0)]),
        ("T(1, 0) R(90) S(1/2)", [(0, -0.5, 0.5, 0, 0, 0.5)]),
        ("s(.5,-.25)t((0,0),(1,2))", [(0.5, 0, 0, -0.25, 0, 0), (0.5, 0, 0, -0.25, 1, 2)]),
        ("F(45) S(1/2); F() S(1/2)", [(0, 0.5, 0.5, 0, 0, 0), (0.5, 0, 0, -0.5, 0, 0)]),
        ("2x/3\n2*x/3 + 1/3  # overlaps", [(2 / 3, 0, 0, 2 / 3, e, 0) for e in (0, 1 / 3)]),
        ("0.5x + 1 T(0, 2); sqrt(1/4)*x", [(0.5, 0, 0, 0.5, 1, 2), (0.5, 0, 0, 0.5, 0, 0)]),
        ("S(1/2) T((0), (1), (2))", [(0.5, 0, 0, 0.5, e, 0) for e in range(3)]),
        ("((x - y)/2, (x + y)/2 + 1)", [(0.5, -0.5, 0.5, 0.5, 0, 1)]),
        (
            "S(2^-1) T(-2^2, sqrt(3)/4 \u2212 cos(60\u00b0))",
            [(0.5, 0, 0, 0.5, -4, ROOT3 / 4 - 0.5)],
        ),
        ("polygon((0,0), (3,0), ratio=-1/3)", [(-1 / 3, 0, 0, -1 / 3, e, 0) for e in (0, 4)]),
    ],
)
def test_the_maps_of_a_string(text, rows):
    found = [each.coefficients for each in load(text).system.maps]
    assert np.array(found, float) == pytest.approx(np.array(rows))


def test_rational_results_are_exact():
    assert load("S(sqrt(1/9)) T(sin(30), 0.1)").system.maps == (
        AffineMap("1/3", 0, 0, "1/3", "1/2", "1/10"),
    )
    assert load("S(1/2) P(3); x/2 + 1 : 1").system.probabilities == (Fraction(3, 4), Fraction(1, 4))
    assert load("x/4; x/2 + 1/2").system.probabilities == (Fraction(1, 3), Fraction(2, 3))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("S(1/2) Q(3)", "found 'Q'"),
        ("S(__import__('os').getpid())", "expected a number"),
        ("S(open(1))", "unknown name 'open'"),
        ("S(1/2", "expected ',' or '\\)', but the text ends"),
        ("S(1/0)", "divides by zero"),
        ("x*x/2", "must be affine"),
        ("R(1, 2)", "R takes 1 number, not 2"),
        ("S(9^9^9^9)", "too many digits"),
        ("S(sqrt(-1))", "no real value"),
        ("S(" + "(" * 500, "nest too deeply"),
        ("S(1/2) P(1); S(1/3)", "every map or to none"),
        ("T((0),(1),(2,2))" * 10, "at most 16,384 maps"),
        ("polygon(5, 1)", "between -1 and 1"),
        ("polygon(5, ratio=0.3, step=1)", "not both"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


WORDS = [*"SRTFPxyz()(),,;:/*^-+=.\n", "polygon(", "sqrt", "step=", "RX(", "0", "2", "1e400", "1/3"]


@example([])
@given(st.lists(st.sampled_from(WORDS)))
def test_any_string_is_read_or_refused(words):
    try:
        assert read_system("S(1/2)" + "".join(words)).maps
    except InputError as error:
        assert words and str(error).startswith(("in ", "give a probability"))


def test_it_is_read_from_files_too(cli):
    text = "S(1/3) T((0, 0),\n  (2/3, 0))"
    Path("a.txt").write_text("# Cantor's\n" + text, encoding="utf-16")
    Path("a.toml").write_text(f'notation = """{text}"""')
    assert load("a.txt").system == load("a.toml").system == load("cantor").system
    Path("b.txt").write_text("S(1/2)\n\nS(1/2) T(1,,0)")
    assert "b.txt, line 3: expected a number" in cli("info", "b.txt")[2]
    assert cli("render", text, "--size", "8x8")[0] == 0
    assert Path("system.png").exists()


@pytest.mark.parametrize("title", ["x' = a*x + b*y + e\n", "X-mas tree (Barnsley)\n", "T(1) "])
def test_a_table_whose_title_looks_like_notation_is_still_a_table(title, tmp_path):
    (tmp_path / "a.txt").write_text(f"{title}0.5 0 0 0.5 1 2\n")
    assert load(tmp_path / "a.txt").system.maps == (AffineMap(0.5, 0, 0, 0.5, 1, 2),)


def test_info_shows_the_homogeneous_matrices(cli):
    told = json.loads(cli("info", "S(1/3) R(90) T(1, 2)", "--json")[1])["maps"][0]
    assert told["homogeneous"] == [[0, -1 / 3, 1], [1 / 3, 0, 2], [0, 0, 1]]
    lines = cli("info", "S(1/3) R(90) T(1, 2)")[1].splitlines()
    shown = [line.split("|")[1].split() for line in lines if "|" in line]
    assert shown == [["0", "-1/3", "1"], ["1/3", "0", "2"], ["0", "0", "1"]]


@pytest.mark.parametrize(("sides", "ratio"), [(3, 1 / 2), (5, (3 - 5**0.5) / 2), (6, 1 / 3)])
def test_a_regular_polygons_pieces_just_touch(sides, ratio):
    system = load(f"polygon({sides})").system
    assert system.contractivity == pytest.approx(ratio)
    assert [math.hypot(*each.fixed_point) for each in system.maps] == pytest.approx([1] * sides)


def test_an_absolute_step_goes_that_far_towards_a_vertex(flame_backend, tmp_path):
    scene = load("polygon((0, 0), step=3)")
    density = render(
        scene, size=(80, 80), center=(0, 0), span=8, spp=40, backend=flame_backend
    ).density
    axis = (np.arange(80) - 39.5) / 10
    radii = np.hypot(axis, axis[:, None])
    # It hops over the vertex and back, so each two radii add up to the step.
    assert (density * radii).sum() == pytest.approx(1.5, abs=0.01)
    save(scene, tmp_path / "a.toml")
    again = load(tmp_path / "a.toml").system
    assert polygon_of(again).step == 3


def test_the_system_of_all_pairs_has_the_same_picture(cli):
    fern = load("fern").system
    squared = fern.power(2)
    assert squared.maps[6] == fern.maps[1] @ fern.maps[2]
    assert squared.probabilities[6] == Fraction(85 * 7, 10**4)
    frame = {"size": (60, 90), "center": (0, 5), "span": 11, "method": "deterministic"}
    one, other = (render(each, **frame) for each in (fern, squared))
    assert abs(one.density - other.density).sum() < 0.01
    assert abs(one.pixels.astype(int) - other.pixels).mean() < 1
    assert cli("convert", "fern", "--power", 2, "-o", "a.toml")[0] == 0
    assert load("a.toml").system == squared
    assert "past the limit" in cli("convert", "fern", "--power", 8, "-o", "a.toml")[2]


def test_full_width_marks_are_read():
    typed = "S\uff081/2\uff09T\uff08\uff11\uff0c0\uff09\uff1bS(1/3)"
    assert load(typed).system == load("S(1/2) T(1, 0); S(1/3)").system


def test_a_title_above_notation_is_passed_over_but_a_slip_is_not(tmp_path):
    (path := tmp_path / "a.txt").write_text("Cantor's set\nx/3\nx/3 + 2/3\n")
    assert load(path).system == load("cantor").system
    path.write_text("x/3\nScale(1/3) T(2/3)\n")
    with pytest.raises(InputError, match="line 2: unknown name 'Scale'"):
        load(path)
