"""Settings by their paths, and what a scene stores about its animation."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from gpu_ifs import AffineMap, GpuIfsWarning, InputError, load, presets, save
from gpu_ifs.animation.loops import looped
from gpu_ifs.cli.main import gpu_ifs as commands
from support import DATA

pytestmark = pytest.mark.usefixtures("empty_folder")


@pytest.mark.parametrize(
    ("name", "path", "value", "read", "expected"),
    [
        (
            "bloom",
            "map.1.variations.JuliaN_power",
            "7",
            lambda s: s.system.xforms[0].variations["julian_power"],
            7,
        ),
        ("bloom", "map.2.xaos.3", 0, lambda s: s.system.xforms[1].xaos, (1, 1, 0)),
        ("bloom", "map.2.xaos", "0, 2", lambda s: s.system.xforms[1].xaos, (0, 2)),
        ("bloom", "map.1.animate", "false", lambda s: s.system.xforms[0].animate, False),
        ("bloom", "flam3.filter", 1, lambda s: s.tone.flam3.filter, 1),
        ("bloom", "camera.center.2", "1/3", lambda s: s.camera.center, (0, Fraction(1, 3))),
        ("fern", "map.2.matrix.1.2", "-1/7", lambda s: s.system.maps[1].b, Fraction(-1, 7)),
        ("fern", "map.2.offset", (1, 2), lambda s: s.system.maps[1]((0, 0)), (1, 2)),
        ("fern", "map.2.post.scale", 2, lambda s: s.system.xforms[1].post, AffineMap(2, 0, 0, 2)),
        (
            "fern",
            "map.1.variations.swirl",
            2,
            lambda s: s.system.xforms[0].variations,
            {"linear": 1, "swirl": 2},
        ),
        (
            "fern",
            "final.variations",
            "{ bubble = 1 }",
            lambda s: s.system.final.variations,
            {"bubble": 1},
        ),
        ("fern", "probabilities", "equal", lambda s: s.system.probabilities[0], 0.25),
        (
            "fern",
            "tone.palette",
            "red,blue",
            lambda s: s.tone.palette.stops,
            ((255, 0, 0), (0, 0, 255)),
        ),
        ("fern", "tone.transparent", "true", lambda s: s.tone.transparent, True),
        ("fern", "size", "30x20", lambda s: s.size, (30, 20)),
        ("fern", "name", "true", lambda s: s.name, "true"),
        ("sierpinski", "map.1.rotate", 90, lambda s: s.system.maps[0], AffineMap(0, -0.5, 0.5, 0)),
        ("tetrahedron", "camera.yaw", 5, lambda s: (s.system.yaw, s.system.pitch), (5, 14)),
        ("tetrahedron", "map.1.offset.3", 2, lambda s: s.system.maps_3d[0].rows[2][3], 2),
    ],
)
def test_a_path_reaches_its_setting(name, path, value, read, expected):
    assert read(load(name).with_settings({path: value})) == expected


@pytest.mark.parametrize(
    "source", [*presets(), *sorted(DATA.glob("scene_version_*.toml"))], ids=lambda it: Path(it).name
)
def test_all_else_stays_as_it_was(source):
    scene = load(source)
    assert scene.with_settings({"map.1.color": scene.system.colors[0]}) == scene


def test_one_angle_keeps_a_shear_and_a_mirror():
    before = load("fern").system.maps[3]
    after = load("fern").with_settings({"map.4.rotate": 10}).system.maps[3]
    assert after.singular_values == pytest.approx(before.singular_values)
    assert (
        float(after.determinant) == pytest.approx(float(before.determinant))
        and after.determinant < 0
    )


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("map.0.color", 1, "from 1 to 4 must follow map"),
        ("map.color", 1, "from 1 to 4 must follow map"),
        ("map.1.colour", 1, "did you mean 'color'"),
        ("map.1.color", "red", "not a number"),
        ("map.1.color.1", 1, "color has no parts"),
        ("map.1.variations.swirll", 1, "did you mean 'swirl'"),
        ("camera.center.1", 1, "set the whole of it"),
        ("tone..gamma", 1, "is no path"),
        ("tone", 1, "tone"),
    ],
)
def test_a_bad_setting_names_its_path_and_the_cause(path, value, cause):
    with pytest.raises(InputError, match=cause) as error:
        load("fern").with_settings({path: value})
    assert path in str(error.value)


def test_a_parameter_of_a_missing_variation_warns():
    with pytest.warns(GpuIfsWarning, match="has no pdj"):
        load("bloom").with_settings({"map.1.variations.pdj_a": 2})


def test_every_command_that_takes_a_scene_takes_set(cli):
    takers = {
        name
        for name in commands.list_commands(None)
        if any("--set" in each.opts for each in commands.get_command(None, name).params)
    }
    assert set(commands.list_commands(None)) - takers == {
        "devices",
        "escape",
        "fit",
        "list",
        "variations",
    }
    third = ("--set", "map.1.scale=1/4", "--set", "map.2.scale=1/4")
    facts = json.loads(cli("info", "cantor", *third, "--json")[1])
    assert facts["similarity_dimension"] == pytest.approx(0.5)
    assert cli("render", "cantor", *third, "--size=8x8", "-o", "a.png")[0] == 0
    assert load("a.png").system.maps[1].a == 0.25
    assert "PATH=VALUE" in cli("info", "cantor", "--set", "name")[2]


@pytest.mark.parametrize("name", [None, "a.toml", "a.flame"])
def test_the_stored_moving_scene_opens_whole(name):
    scene = load(DATA / "scene_version_3_moving.toml")
    if name:
        save(scene, name)
        scene = load(name)
    assert scene.keyframe.settings() == {
        "time": 12,
        "interpolation": "smooth",
        "interpolation_type": "linear",
        "palette_interpolation": "rgb",
        "temporal_samples": 8,
        "temporal_filter_type": "exp",
        "temporal_filter_width": 0.5,
        "temporal_filter_exp": 2,
    }
    # An eighth of the way round, the triangle is at its peak.
    still, turned = looped(scene.system, 1 / 8).xforms
    assert (still.affine, still.post.a) == (AffineMap(0.5, 0, 0, 0.5, 0.75, 0), 1.125)
    assert (still.weight, still.color) == (1, 0.5)
    assert (still.variations["julian"], still.variations["julian_power"]) == (0.5, 3)
    assert turned.affine.b == pytest.approx(0.5**1.5)


def test_a_flame_that_says_nothing_of_animation_stays_at_version_2():
    save(load("bloom"), "a.flame")
    save(load("a.flame"), "a.toml")
    assert "version = 2" in Path("a.toml").read_text()
