"""3D systems, against closed forms."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from gpu_ifs import InputError, System, load, point_at, render, save
from gpu_ifs.viewer.state.events import Button
from support import DATA

# No symmetry: every axis feeds every other.
TABLE = np.array(
    [
        [0.4, 0.1, -0.3, 0.0, 0.5, 0.2, 0.3, -0.1, 0.4, 1.0, 0.0, 0.0, 0.5],
        [0.3, -0.2, 0.1, 0.2, 0.3, -0.4, -0.1, 0.3, 0.2, 0.0, 1.0, -1.0, 0.3],
        [0.0, 0.4, 0.2, -0.3, 0.0, 0.1, 0.2, 0.2, -0.5, -1.0, 0.5, 2.0, 0.2],
    ]
)
TETRAHEDRON = "S(1/2) T((0,0,0), (1/2,0,0), (0,1,0), (0,0,3/2))"


def moments():
    """Of (x, y, z, 1): the eigenvector of the homogeneous matrices' mean Kronecker square."""
    squares = [
        np.block([[row[:9].reshape(3, 3), row[9:12, None]], [np.eye(4)[3]]]) for row in TABLE
    ]
    step = sum(row[12] * np.kron(each, each) for row, each in zip(TABLE, squares, strict=True))
    return np.linalg.matrix_power(step, 200)[:, -1].reshape(4, 4)


@pytest.mark.parametrize(("yaw", "pitch"), [(0, 0), (50, 25)])
def test_a_view_has_the_measures_projected_moments(backend, yaw, pitch):
    frame = {"size": (160, 160), "center": (0, 0), "span": 10, "samples": 6e5}
    picture = render(System.from_table(TABLE), yaw=yaw, pitch=pitch, backend=backend, **frame)
    t, u = np.radians([yaw, pitch])
    eye = np.array([np.sin(t) * np.cos(u), np.sin(u), np.cos(t) * np.cos(u)])
    right = np.array([np.cos(t), 0, -np.sin(t)])
    seen = np.block([[np.array([right, np.cross(eye, right)]), np.zeros((2, 1))], [np.eye(4)[3]]])
    axis = (np.arange(160) - 79.5) / 16
    places = np.array(np.broadcast_arrays(axis, -axis[:, None], 1.0))
    found = np.einsum("irc,jrc,rc->ij", places, places, picture.density)
    assert picture.plotted == picture.samples
    assert found == pytest.approx(seen @ moments() @ seen.T, abs=0.015)


def test_it_survives_its_files(tmp_path):
    system = System.from_table(TABLE)
    for name in ("a.toml", "a.ifs"):
        save(system, tmp_path / name)
        assert load(tmp_path / name).system == system
    first = render(system, size=(32, 32), spp=9, yaw=30, pitch=-10, output=tmp_path / "a.png")
    space = load(tmp_path / "a.png").system
    assert (space.maps_3d, space.yaw, space.pitch) == (system.maps_3d, 30, -10)
    assert first.plotted == first.samples
    with pytest.raises(InputError, match=r"only a \.toml or \.ifs file holds a 3D system"):
        save(system, tmp_path / "a.csv")


def test_a_stored_version_2_scene_still_opens():
    """Its file must never be made again."""
    system = load(DATA / "scene_version_2_space.toml").system
    rows = zip(system.maps_3d, system.probabilities, strict=True)
    assert np.array_equal(np.array([[*each.coefficients, p] for each, p in rows], float), TABLE)
    assert (system.yaw, system.pitch) == (30, -10)


def test_info_tells_of_all_three_axes(cli):
    facts = json.loads(cli("info", TETRAHEDRON, "--json")[1])
    assert facts["maps"][3]["fixed_point"] == [0, 0, 3]
    assert facts["maps"][3]["matrix"] == (np.eye(3) / 2).tolist()
    assert facts["bounds"] == pytest.approx([0, 0, 1, 2], abs=1e-6)
    assert (facts["similarity_dimension"], facts["pieces"]) == (pytest.approx(2), "touching")
    assert point_at(load(TETRAHEDRON), "2(4)") == (Fraction(1, 2), 0, Fraction(3, 2))


def test_turns_about_each_axis_are_right_handed():
    for text, image in (("T(0,1,0) RX(90)", (0, 0, 1)), ("T(0,0,1) RY(90)", (1, 0, 0))):
        assert point_at(load("S(0) " + text), "1") == image


def test_what_cannot_be_done_is_said(cli):
    assert "diverges" in cli("render", "S(1/2, 1/2, 2) T((0,0,0), (1,1,1))")[2]
    assert "can only turn a 3D system" in cli("render", "fern", "--yaw", 5)[2]
    assert "and this is 3D" in cli("render", TETRAHEDRON, "--method", "deterministic")[2]
    Path("a.ifs").write_text("a (3D) {\n" + "0.1 " * 13 + "\n" + "0.1 " * 11 + "\n}")
    assert "line 3: 11 numbers, but each map of entry 'a' needs 13" in cli("info", "a.ifs")[2]


def test_the_viewer_orbits_about_the_middle_and_calls_it_no_edit(open_viewer):
    viewer = open_viewer("S(1/3) T((10,0,10), (10,1,10), (11,0,11), (11,1,11))")
    viewer.drag((800, 300), (700, 325), (575, 350), button=Button.RIGHT)
    scene = viewer.session.new_request().scene
    assert (scene.system.yaw, scene.system.pitch) == (90, 20)
    picture = render(scene, size=(64, 36), spp=20)
    assert picture.plotted > 0.9 * picture.samples
    assert not viewer.document.is_modified
    assert viewer.state.scene().system == scene.system
    viewer.keys("e", "r")
    assert not viewer.state.is_editing
    assert "edited in its file" in viewer.session.notifications.notices()[-1].text
    assert viewer.state.displayed_system.yaw == 0
