"""Estimated dimensions against their closed forms, and verdicts on how pieces meet."""

import json
from functools import reduce
from math import log
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import (
    GpuIfsWarning,
    InputError,
    dimension,
    load,
    orbit,
    prefractal,
    render,
    separation,
)
from gpu_ifs.geometry.sets import read_set

WEIGHTED = "S(1/2) P(.1); S(1/2) T(1/2, 0) P(.56); S(1/2) T(0, 1/2) P(.34)"
KNOWN = {
    "cantor": log(2, 3),
    "koch": log(4, 3),
    "sierpinski": log(3, 2),
    "cantor-uneven": 0.856738,
    "dragon": 2,
    "cantor-bars": 1 + log(2, 3),
    "interval": 1,
    "polygon(5, 0.29)": log(5) / -log(0.29),
    "S(0.37) RX(25) T((0,0,0), (1,1,0), (1,0,1), (0,1,1))": log(4) / -log(0.37),
}


@pytest.mark.parametrize("source", KNOWN)
def test_a_systems_box_dimension(source):
    found = dimension(load(source))
    assert found.box == pytest.approx(KNOWN[source], abs=0.03)
    assert found.errors[0] < 0.05
    if source not in ("interval", "cantor-uneven"):  # The other measures are uniform.
        assert (found.information, found.correlation) == pytest.approx(
            [KNOWN[source]] * 2, abs=0.03
        )


def test_renyi_orders_and_the_plot(cli):
    report = json.loads(
        cli("dimension", WEIGHTED, "--order", "5,-2", "--plot", "a.png", "--json")[1]
    )
    expected = {"0": 1.584963, "1": 1.329807, "2": 1.187050, "5": 1.016974}
    expected["-2"] = log(0.1**-2 + 0.56**-2 + 0.34**-2, 2) / 3
    assert report["renyi"] == pytest.approx(expected, abs=0.03)
    assert [report[key] for key in ("box", "information", "correlation")] == [
        report["renyi"][q] for q in "012"
    ]
    assert (report["similarity_dimension"], report["pieces"]) == (
        pytest.approx(log(3, 2)),
        "touching",
    )
    assert np.asarray(Image.open("a.png").convert("L")).std() > 10


@pytest.mark.parametrize("source", ["cantor", "koch", "sierpinski"])
def test_a_pictures_box_dimension(source, tmp_path):
    render(load(source), size=(1100, 1000), spp=30, output=tmp_path / "a.png")
    expected = load(source).system.similarity_dimension
    assert dimension(tmp_path / "a.png").box == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("source", ["cantor", "koch", "sierpinski"])
def test_a_point_tables_dimensions(source, tmp_path):
    np.savetxt(tmp_path / "a.csv", orbit(load(source), 10**5).points, "%.10f", ",", header="x,y")
    found = dimension(tmp_path / "a.csv")
    assert list(found.renyi.values()) == pytest.approx([KNOWN[source]] * 3, abs=0.03)


def test_plain_shapes():
    carpet = reduce(np.kron, [np.arange(9).reshape(3, 3) != 4] * 6)
    assert dimension(carpet).box == pytest.approx(log(8, 3), abs=0.03)
    axis = np.linspace(-1.2, 1.2, 600)
    assert dimension(np.hypot(axis, axis[:, None]) < 1).box == pytest.approx(2, abs=0.03)
    assert dimension(abs(np.hypot(axis, axis[:, None]) - 1) < 0.003).box == pytest.approx(
        1, abs=0.03
    )
    assert dimension(prefractal(load("cantor"), 14, "point")[:, 0, 0]).box == pytest.approx(
        log(2, 3), abs=0.03
    )
    assert dimension([(1, 2)]).box == 0
    with pytest.raises(InputError, match="20 points are too few"):
        dimension(np.random.default_rng(0).random((20, 2)))


@pytest.mark.parametrize(
    "text",
    [
        "0.5,1.5\n2.5,-3\n",
        "\ufeffMy points\r\ny;x\r\n1,5;0,5\r\n\r\n-3;2,5\r\n",
        "# x y\n  1/2   3/2\n 2.5e0  \u22123\n",
        "x (m),y (m),r,g,b,a\n0.5,1.5,1,1,1,1\n2.5,-3,0,0,0,1\n",
        ",0,1\n0,0.5,1.5\n1,2.5,-3\n",
        ",x,y\n0,0.5,1.5\n1,2.5,-3\n",
        '"x"\t"y"\t"note"\n0,5\t1,5\tfirst\n2,5\t-3\tsecond',
    ],
)
def test_a_point_table_as_people_save_it(text, tmp_path):
    (tmp_path / "a.csv").write_text(text, newline="")
    assert read_set(tmp_path / "a.csv").points.tolist() == [[0.5, 1.5], [2.5, -3]]


def test_a_bad_point_names_its_line_and_a_table_of_maps_is_a_system(cli):
    Path("a.csv").write_text("x,y\n1,2\n3,oops\n")
    assert "a.csv, line 3: 'oops' is not a number" in cli("dimension", "a.csv")[2]
    Path("a.csv").write_text("x,y\nn/a,2\n3,4\n5,6\n")
    assert "a.csv, line 2: 'n/a' is not a number" in cli("dimension", "a.csv")[2]
    Path("a.csv").write_text(".5,0,0,.5,0,0\n.5,0,0,.5,1,0\n")
    assert len(read_set("a.csv").system.maps) == 2


@pytest.mark.parametrize(
    ("source", "verdict"),
    [
        *((each, "disconnected") for each in ("cantor", "cantor-uneven", "polygon(3, 0.499)")),
        *((each, "touching") for each in ("sierpinski", "koch", "carpet", "dragon", "levy")),
        ("cantor-bars", "touching"),
        ("polygon(5)", "touching"),
        ("x/3; x/5 + 2/5; x/7 + 6/7", "disconnected"),
        ("x/3; 2x/3 + 1/3", "touching"),
        ("interval", "overlapping"),
        ("x/3; x/3 + 2/9; x/3 + 2/3", "overlapping"),  # The words 13 and 21 are equal.
        ("polygon(3, 0.6)", "overlapping"),
        ("(x/3,y/3); (x/3,y/3+1e-7); (x/3+1,y/3)", "undecided"),
        ("polygon(3, 0.53)", "undecided"),
        ("S(1/2) T(1, 0); R(90)", "overlapping"),
    ],
)
def test_verdicts(source, verdict):
    assert separation(load(source)) == verdict


def test_morans_root_comes_with_its_caveat(cli):
    report = cli("info", "interval")[1]
    assert "1.709511, an upper bound" in report
    assert "the maps overlap" in report
    assert json.loads(cli("info", "fern", "--json")[1])["similarity_dimension"] is None


def test_a_faint_haze_does_not_hide_the_set_within_it():
    rng = np.random.default_rng(0)
    line = np.repeat(rng.random((400_000, 1)), 2, axis=1)
    with pytest.warns(GpuIfsWarning, match="too faint"):
        found = dimension(np.concatenate([line, rng.random((300, 2))]))
    assert (found.information, found.correlation) == pytest.approx((1, 1), abs=0.06)
