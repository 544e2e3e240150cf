"""Fractint's parameter files."""

import math
from pathlib import Path

import pytest

from gpu_ifs import GpuIfsWarning, InputError, entries, load
from gpu_ifs.model.camera import fitted_frame
from support import DATA
from support.known_systems import DRAGON, FERN, assert_rows

pytestmark = pytest.mark.usefixtures("empty_folder")

FORMS = DATA / "forms"
INSIDE = "\nifs:half {\n.5 0 0 .5 1 0 1\n}\n"


def opened(settings, rest=INSIDE, name="a.par"):
    Path(name).write_text(f"one {{ reset=2004 type=ifs ifs=Half\n  {settings}\n  }}{rest}")
    return load(name)


def corners(scene):
    """Return the points at the picture's top left, bottom right and bottom left."""
    to_world = fitted_frame(scene.camera, scene.size, (0, 0, 0, 0)).to_frames().inverse()
    return [float(each) for corner in ((0, 0), (1, 1), (0, 1)) for each in to_world(corner)]


def test_a_system_inside_the_file():
    with pytest.warns(GpuIfsWarning, match="its colours are not used"):
        scene = load(FORMS / "entry-inside.par")
    assert_rows(scene, FERN)
    assert (scene.name, scene.camera.center, scene.camera.span) == ("Frond", (0, 5), 12.5)
    assert entries(FORMS / "entry-inside.par") == ["Frond"]


def test_a_system_beside_the_file():
    scene = load(FORMS / "entry-beside.par")
    assert_rows(scene, [(*row, 0.5) for row in DRAGON])
    assert corners(scene) == pytest.approx([-0.6, 0.9, 1.4, -0.6, -0.6, -0.6])
    with pytest.raises(InputError, match="line 1: entry 'Lake': its type is 'mandel'"):
        load(FORMS / "entry-beside.par", "lake")


def test_a_missing_file_is_named(cli):
    status, _, errors = cli("info", FORMS / "entry-missing.par")
    assert status == 2 and "'willow' of 'garden.ifs', which is not in the same folder" in errors


@pytest.mark.parametrize("file", ["ifsfile=C:\\FRACTINT\\MINE.IFS", "ifsfile=../../mine", ""])
def test_only_the_same_folder_is_searched(file):
    for name in ("Mine.ifs", "fractint.ifs"):
        Path(name).write_text("HALF { .5 0 0 .5 7 0 1 }")
    assert opened(file, "", "a.txt").system.maps[0].e == 7
    Path("Mine.ifs").write_text("other { .5 0 0 .5 7 0 1 }")
    with pytest.raises(InputError, match=r"'Half' of 'mine\.ifs', which has no such entry"):
        opened("ifsfile=mine.ifs", "")


def test_a_turned_view_has_fractints_corners():
    cos, sin = math.cos(math.radians(30)), math.sin(math.radians(30))
    unturned = ((-8 / 3, 2), (8 / 3, -2), (-8 / 3, -2))
    expected = [
        each for x, y in unturned for each in (1 + x * cos + y * sin, 2 - x * sin + y * cos)
    ]
    assert corners(opened("center-mag=1/2/0.5/1/30")) == pytest.approx(expected)
    left, top, right, bottom, x, y = expected
    assert corners(opened(f"corners={left}/{right}/{bottom}/{top}/{x}/{y}")) == pytest.approx(
        expected
    )


@pytest.mark.parametrize("view", ["corners=0/2/0/2", "center-mag=1/1/1/1.33333333"])
def test_a_stretched_view_shows_the_same_region(view):
    with pytest.warns(GpuIfsWarning, match="drawing it undistorted"):
        assert corners(opened(view)) == pytest.approx([0, 2, 2, 0, 0, 0])


@pytest.mark.parametrize(
    ("view", "cause"),
    [
        ("corners=0/1/0", "corners needs 4 or 6 numbers"),
        ("corners=1/1/0/1", "enclose nothing"),
        ("center-mag=0/x/1", "'x' is not a number"),
        ("center-mag=0/0/0", "magnification"),
    ],
)
def test_a_faulty_view_is_named(view, cause):
    with pytest.raises(InputError, match=f"line 1: entry 'one': .*{cause}"):
        opened(view)
