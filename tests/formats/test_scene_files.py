"""The project's own TOML scenes, and writing every format."""

import csv
import tomllib
from dataclasses import astuple
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_ifs import AffineMap, GpuIfsWarning, InputError, Scene, System, load, save
from gpu_ifs.formats.scene import reader as scene_reader
from gpu_ifs.formats.scene import writer as scene_writer
from gpu_ifs.formats.sources import presets
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.tone import Palette, Tone
from gpu_ifs.model.variations import terms_of
from support import DATA

MAP = "[[map]]\nmatrix = [[0.5, 0], [0, 0.5]]\n"

numbers = st.fractions(-(10**30), 10**30)
positive = st.fractions(Fraction(1, 10**40), 10**40)
shares = st.floats(0, 1)
colors = st.tuples(*[st.integers(0, 255)] * 3)


@st.composite
def scenes(draw):
    rows = st.tuples(st.builds(AffineMap, *[numbers] * 6), positive, shares, shares)
    maps, weights, color, speed = zip(*draw(st.lists(rows, min_size=1, max_size=3)), strict=True)
    palette = st.builds(Palette, st.lists(colors, min_size=1, max_size=4).map(tuple))
    return Scene(
        System(maps, weights, colors=color, color_speeds=speed),
        draw(st.text()),
        camera=draw(
            st.builds(
                Camera,
                st.none() | st.tuples(numbers, numbers),
                st.none() | positive,
                positive,
                numbers,
            )
        ),
        tone=draw(st.builds(Tone, palette, st.floats(1, 9), shares, shares, colors, st.booleans())),
        size=draw(st.none() | st.tuples(st.integers(1, 9999), st.integers(1, 9999))),
    )


@given(scenes())
def test_a_scene_survives_its_file_exactly(scene):
    text = scene_writer.write(scene)
    assert tomllib.loads(text)["version"] == 1
    assert scene_reader.read(text, "x.toml")[0].build() == scene


def test_a_version_1_scene_opens_whole():
    """This file stands for what users have stored, so it is never edited."""
    scene = load(DATA / "scene_version_1.toml")
    assert scene.name == 'Every "key"'
    assert scene.size == (640, 480)
    assert scene.system.maps == (
        AffineMap("1/3", 0, -0.25, 0.5, 1, "2/7"),
        AffineMap(0, -0.25, 0.5, 0, 0, 1),
        AffineMap(0.5, 0, 0, 0.25, 2, 3),
    )
    assert scene.system.probabilities == (0.5, 0.25, 0.25)
    assert scene.system.colors == (0.25, 0.5, 1)
    assert scene.system.color_speeds == (0.125, 0.5, 0.5)
    center = (Fraction(10**25 + 1, 10**26), Fraction(1, 3))
    assert scene.camera == Camera(center, Fraction(4), Fraction(2), Fraction(30))
    assert scene.tone == Tone(
        Palette(((255, 0, 0), (0, 128, 128))), 3, 1.5, 0.5, (16, 32, 48), True
    )


@pytest.mark.parametrize("preset", presets())
def test_presets_convert_without_loss(preset, tmp_path):
    save(load(preset), tmp_path / "copy.toml")
    assert load(tmp_path / "copy.toml") == load(preset)
    assert load(preset).name == preset


@pytest.mark.parametrize("suffix", [".ifs", ".csv", ".tsv", ".txt"])
def test_other_formats_keep_decimals_and_say_what_they_lose(suffix, tmp_path):
    path = tmp_path / f"copy{suffix}"
    plain = System.from_table([[0.5, 0, "1e-30", -0.5, 7e20, 0, 0.3], [0.1, 2, 3, 4, 5, 6, 0.699]])
    save(Scene(plain, "a {bad}; name"), path)
    assert load(path).system == plain

    with pytest.warns(GpuIfsWarning, match="keeps exact fractions and colours"):
        save(load("carpet"), path)
    assert float(load(path).system.maps[0].a) == 1 / 3


def test_a_scene_pasted_from_a_web_page(tmp_path):
    text = MAP + "offset\u00a0= [\u22121, \u201c1/3\u201d]\r\n"
    (tmp_path / "a.toml").write_bytes(text.encode("utf-16"))
    assert load(tmp_path / "a.toml").system.maps == (AffineMap(0.5, 0, 0, 0.5, -1, "1/3"),)


def test_csv_is_plain_enough_for_any_reader(tmp_path):
    save(System.from_table([[0.5, 0, 0, 0.5, 1, 2]] * 3), tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["p"]) for row in rows] == [1 / 3] * 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 4\nnovel = 1\n" + MAP, "line 1: the scene has version 4, so it needs a newer"),
        ("version = 1\n", "has no \\[\\[map\\]\\]"),
        ("[map]\nscale = 1\n", "line 1: write this as \\[\\[map\\]\\]"),
        (MAP + "offset = [1/3, 0]\n", 'line 3: not valid TOML.*"1/3"'),
        (MAP + MAP + "ofset = [1, 0]\n", "line 5: unknown key 'ofset'; did you mean 'offset'"),
        (MAP + MAP.replace("0.5", "nan"), "line 4: .*'nan' is not a finite number"),
        (MAP + "probability = 1\n" + MAP, "line 4: this map has no probability"),
        (MAP + "probability = -1\n", "line 3: the probability is negative"),
        (MAP + "scale = 2\n", "line 1: a map needs exactly one of"),
        (MAP + "color = 2\n", "line 3: color must be from 0 to 1"),
        ("[[map]]\nmatrix = [1, 2, 3, 4]\n", "line 2: the matrix must be"),
        ("[[map]]\nfrom = 3\nto = 4\n", "line 2: a map needs three"),
        ("[tone]\n\ngamma = 0\n" + MAP, "line 3: gamma must be from"),
        ("[tone]\npalette = 'embr'\n" + MAP, "line 2: no palette.*did you mean 'ember'"),
        ("[camera]\nspan = -1\n" + MAP, "line 2: span must be more than 0"),
        ("size = [0, 5]\n" + MAP, "line 1: each side of the size"),
        ("probabilities = 'even'\n" + MAP, "line 1: probabilities must be"),
        ("a = " + "[" * 5000, "nest too deeply"),
    ],
)
def test_bad_scenes_name_the_line_and_the_cause(text, cause, tmp_path):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=f"a.toml.*{cause}"):
        load(tmp_path / "a.toml")


def test_version_3_opens_whole(tmp_path):
    """The file stands for what users have stored, so it is never made again."""
    scene = load(DATA / "scene_version_3.toml")
    flame, look = scene.system, scene.tone.flam3
    assert (flame.dialect, flame.preserve_z, flame.antialias) == ("jwildfire", True, (0.25, 0.5))
    assert (look.contrast, look.glow, look.color_gain, look.saturation) == (0.5, 0.3, 1.25, 0.9)
    assert (look.filter_shape, look.curves[0][1]) == ("point", (0.4, 0.6))
    assert (look.background_gradient[1], scene.tone.background) == ((0, 64, 0), (16, 16, 16))
    turn, lens = (
        (30, 50, 10, 0.2, 0.1, (0.1, -0.2, 0.3)),
        (0.5, 0.8, (0, 0.1, 0.2), 0.4, 3, (2, 1.5)),
    )
    assert astuple(flame.camera) == (*turn, *lens)
    assert astuple(flame.symmetry) == ("x_axis", 2, (0.2, 0), 0.5, 6)
    first, second = flame.xforms
    assert [
        (term.name, term.phase.name) for it in flame.xforms for term in terms_of(it.variations)
    ] == [
        *[("post_curl", "POST"), ("julia3D", "MAIN"), ("pre_bwraps", "PRE")],
        *[("bubble", "POST"), ("bubble#1#", "MAIN"), ("dc_linear", "MAIN")],
    ]
    assert (first.yz, first.post_zx) == (
        AffineMap(0, -1, 1, 0, 0.1, 0.2),
        AffineMap(0.5, 0, 0, 0.5),
    )
    assert (second.zx, second.post_yz) == (AffineMap(0, 1, 1, 0), AffineMap(1, 0, 0, 1, 0, 0.3))
    assert (first.color_type, first.target_color, second.direct_color) == (
        "target",
        (255, 200, 0),
        0.5,
    )
    assert (flame.final.variations, flame.later_finals[0].color_type) == ({"linear": 1.1}, "cyclic")
    ((layer, palette),) = flame.layers
    assert (palette.name, layer.final.affine.e, *layer.xforms[0].variations) == (
        "ember",
        1,
        "blur_circle",
    )
    save(scene, tmp_path / "again.toml")
    assert load(tmp_path / "again.toml") == scene


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"jwildfire"', '"chaotica"', "line 5: dialect must be one of"),
        ("preserve_z = true", "preserve_z = 1", "line 6: preserve_z must be true or false"),
        ("[0.25, 0.5]", "[2, 0.5]", "line 7: antialias's share"),
        ("[[0, 0.1], [1, 1]], ", "", "curves must be four lists"),
        ('"#400000", ', "", "must be five colours"),
        ("[0.1, -0.2, 0.3]", "7", "position must be 3 numbers"),
        ("bank = 10", "bnak = 10", "unknown key 'bnak'"),
        ('"x_axis"', '"z_axis"', "a symmetry's kind is one of"),
        ('"cyclic"', "3", "color_type must be one of"),
        ("bubble_fx_priority = 1", "bubble_fx_priority = 5", "bubble_fx_priority"),
        ("[[layer.map]]\nvariations = { blur_circle = 0.3 }", "", "has no"),
    ],
)
def test_a_bad_key_of_version_3_is_named(tmp_path, old, new, said):
    (tmp_path / "a.toml").write_text((DATA / "scene_version_3.toml").read_text().replace(old, new))
    with pytest.raises(InputError, match=said):
        load(tmp_path / "a.toml")
