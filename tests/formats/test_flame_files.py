""".flame files as people save them, and flames in our own scenes."""

import json
from fractions import Fraction
from itertools import permutations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gpu_ifs import AffineMap, GpuIfsWarning, InputError, Scene, load, render, save
from gpu_ifs.formats.flame import reader as flame_reader
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.variations import spelled_out
from support import DATA
from support.flames import PALETTE, RAMP, TRIO, flame, xform

RICH = flame(
    TRIO.replace("swirl", 'post="1 2 3 4 5 6" chaos="0 2" opacity="0.5" swirl')
    + xform("finalxform", julian=1, julian_power=-3, coefs="1 0 0 2 0 0.5", color_speed=0.25),
    name="a &lt;b&gt; &amp; &quot;c&quot; &#233;",
    rotate=30,
    supersample=3,
    filter_shape="mitchell",
    palette_mode="linear",
    vibrancy=1.2,
    background="0 0.2 1",
    highlight_power=0.5,
)


pytestmark = pytest.mark.usefixtures("empty_folder")


def read(text, name="a.flame", **options):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return load(name, **options)


def test_a_flame_is_transposed_and_turned_the_right_way_up():
    scene = read(flame(xform(linear=1, coefs="1 2 3 4 5 6"), rotate=10, zoom=1))
    x, y = 7, 11  # In the file, x' = x + 3y + 5 and y' = 2x + 4y + 6, with y down.
    assert scene.system.maps[0]((x, -y)) == (x + 3 * y + 5, -(2 * x + 4 * y + 6))
    assert scene.camera.center == (Fraction(1, 10), Fraction(1, 5))
    assert (scene.camera.span, scene.camera.rotate, scene.spp) == (Fraction(96, 60), -10, 400)
    assert read(flame(cam_zoom=2)).camera.span == Fraction(96, 60)


SPELLINGS = {
    "a wrapper": lambda text: f'<?xml version="1.0"?>\n<My.Pack name="x">\n{text}</My.Pack>',
    "more roots": lambda text: text + flame(name="other"),
    "a mark and CRLF": lambda text: b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "whole numbers with points": lambda text: (
        text.replace('"128 96"', '"128.0 96.0"').replace('"3"', '"3.0"').replace('"256"', '"256.0"')
    ),
    "odd names": lambda text: text.replace(" size=", ' my note="1" take#2="x" size='),
    "unquoted values": lambda text: text.replace('scale="30"', "scale=30").replace(
        '0.25"/>', '0.25" name=x/>'
    ),
    "single quotes": lambda text: text.replace('"', "'"),
    "stray tags": lambda text: (
        "</flames>" + text.replace("<palette", "</xform><palette") + "</flame>"
    ),
    "comments": lambda text: text.replace("<palette", "<!-- <xform weight='9'/> --><palette"),
    "a history": lambda text: text.replace(
        "<palette", "<edit><edit/><edit><xform weight='9'/></edit></edit><palette"
    ),
    "decimal commas": lambda text: text.replace("0.", "0,"),
    "hex in lines": lambda text: text.replace("00ff3c", "<![CDATA[\n 00FF3C ]]>\n"),
    "colours one by one": lambda text: text.replace(
        PALETTE,
        "".join(f'<color index="{i}" rgb="{r}.4 {g} {b}"/>' for i, (r, g, b) in enumerate(RAMP)),
    ),
    "linear3D and flatten": lambda text: text.replace('linear="0.3"', 'linear3D="0.3" flatten="1"'),
    "editors' own records": lambda text: text.replace(
        "julia=", 'name="7" animate="1" var_color="1" hemisphere="0" pdj_a="2" cam_x="a" julia='
    ).replace(" size=", ' cam_pitch="0.0" cam_zpos="2" curves="0 0 1 1 1 1" size='),
    "a final that is off": lambda text: text.replace(
        "<palette", '<finalxform enabled="0"/><palette'
    ),
    "an edit history": lambda text: text.replace("</flame>", '<edit a="1"><edit/></edit></flame>'),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_reads_the_same_however_it_was_saved(spelling):
    assert SPELLINGS[spelling](RICH) != RICH
    assert read(SPELLINGS[spelling](RICH)) == read(RICH)


def test_other_names_for_parameters():
    scene = read(flame(xform(mobius=1, Re_A=2, Im_D=3, oscilloscope=1, oscope_damping=4)))
    settings = scene.system.xforms[0].variations
    assert [settings[key] for key in ("mobius_re_a", "mobius_im_d", "oscilloscope_damping")] == [
        2,
        3,
        4,
    ]


def test_a_long_palette_keeps_its_colours():
    levels = np.random.default_rng(0).integers(256, size=(1024, 3), dtype=np.uint8)
    scene = read(flame(palette=f'<palette count="1024">{levels.tobytes().hex()}</palette>'))
    assert np.array_equal(scene.tone.palette.stops, levels)


def test_a_palettes_number_is_looked_up_where_flam3_looks(monkeypatch):
    text = flame(palette="", hue=1 / 3).replace("<flame", '<flame palette="7"')
    monkeypatch.setenv("flam3_palettes", "mine.xml")
    with pytest.warns(
        GpuIfsWarning, match="line 1: palette 7 is one of flam3's, but flam3_palettes names"
    ):
        assert read(text).tone.palette.name == "aurora"
    Path("mine.xml").write_text(
        f'<palettes><palette number="7" data="{"00c80000" * 256}"/></palettes>'
    )
    assert set(read(text).tone.palette.stops) == {(0, 200, 0)}
    with pytest.warns(GpuIfsWarning, match="the flame has no palette"):
        read(flame(palette=""))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (flame(TRIO.replace("swirl=", 'juni="1" juni_gain="2" swirl=')), "variation 'juni',"),
        (
            flame(TRIO + xform("finalxform", text_wf=1, blur=0, blur_novel=1)),
            "'text_wf', 'blur_novel'",
        ),
        (flame(TRIO.replace("swirl=", '#my plugin="0.5" swirl=')), "'#my plugin'"),
    ],
)
def test_what_we_lack_is_named_and_can_be_left_out(cli, text, named):
    Path("a.flame").write_text(text)
    status, _, error = cli("render", "a.flame")
    assert (status, named in error, "--ignore-unsupported" in error) == (2, True, True)
    assert not Path("a.png").exists()
    assert named in json.loads(cli("list", "a.flame", "--json")[1])[0]["error"]
    status, _, error = cli("render", "a.flame", "--ignore-unsupported", "--spp", 1)
    assert (status, "warning" in error and named.rstrip(",") in error) == (0, True)
    assert [each.variations for each in load("a.png").system.xforms] == [
        each.variations for each in read(flame()).system.xforms
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (flame(xform(log=1, log_twist=10)), "line 1: log has no parameter 'log_twist'"),
        (flame(xform(crackle=1, crackle_distort=1)), "crackle draws a random pattern of its own"),
        (flame(passes=4), "drawn in one pass"),
        (flame(background="255 0 40"), "the background is clipped"),
        (flame(filter_shape="sinc"), "no filter_shape 'sinc'; using gaussian"),
        (flame(TRIO + '<symmetry kind="0"/>'), "at random; using none"),
        (flame(TRIO.replace("swirl", 'chaos="0 0 0" swirl')), "map 2's xaos lets no map follow"),
    ],
)
def test_a_picture_that_may_differ_is_warned_of(text, said):
    with pytest.warns(GpuIfsWarning, match=said):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<html></html>", "holds no <flame>"),
        (flame(""), "line 1: the flame has no xform"),
        (flame()[:-700], "line 1: the flame has no </flame>"),
        (flame(TRIO.replace("0.9 0.1 0.2 ", "")), "line 4: coefs must be 6 numbers"),
        (flame(TRIO.replace('"0.8"', '"nan"')), "line 3: swirl: 'nan' is not a finite number"),
        (flame(TRIO.replace('weight="1"', 'weight="-1"')), "line 2: the weight -1 is negative"),
        (flame(xform(weight=0, linear=1)), "every xform has a weight of 0"),
        (flame(TRIO + '<symmetry kind="1000000"/>'), "line 5: a symmetry's kind must be"),
        (flame(xform(linear=1) * 1025), "at most 1,024 maps"),
        (flame(palette=PALETTE.replace("00ff3c", "")), "255 colours, but its count is 256"),
        (flame(palette=PALETTE.replace("00ff3c", "00fg3c")), "'g', which is not a hexadecimal"),
        (flame(scale=0), "line 1: scale must be more than 0"),
        (flame(gamma=0), "line 1: gamma must be from"),
    ],
)
def test_a_fault_is_named_with_its_line(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_entities_are_never_expanded():
    Path("secret.txt").write_text("7")
    doctype = """<!DOCTYPE flame SYSTEM "secret.txt" [<!ENTITY a "<flame name='x'></flame>">
        <!ENTITY b "&a;&a;&a;"> <!ENTITY file SYSTEM "secret.txt">]>"""
    assert read(doctype + flame(name="&b;&file;")).name == "&b;&file;"
    with pytest.raises(InputError, match="'&file;' is not a number"):
        read(doctype + flame(scale="&file;"))


def test_list_and_info(cli):
    Path("a.flam3").write_text(flame(TRIO + '<symmetry kind="-2"/>') + RICH + '<flame size="4 4"/>')
    listed = json.loads(cli("list", "a.flam3", "--json")[1])
    assert [(each["name"], each["maps"]) for each in listed] == [
        ("a-1", 5),
        ('a <b> & "c" é', 3),
        ("a-3", 0),
    ]
    facts = json.loads(cli("info", "a.flam3", "--entry", 2, "--json")[1])
    assert facts["maps"][1]["variations"] == {"swirl": 0.8}
    assert facts["final"]["variations"]["julian_power"] == -3
    assert facts["similarity_dimension"] is facts["contractivity"] is None
    assert "0.8 swirl, post, xaos, opacity 0.5" in cli("info", "a.flam3", "--entry", 2)[1]
    Path("template.flam3").write_text('<flame size="4 4"/>')
    assert cli("list", "template.flam3")[0] == 0


@pytest.mark.parametrize("name", ["b.flame", "b.toml"])
def test_a_flame_is_saved_whole(name):
    save(scene := read(RICH), name)
    assert load(name) == scene
    if name == "b.flame":
        assert ElementTree.parse(name).getroot().get("name") == 'a <b> & "c" é'


@pytest.mark.parametrize("name", ["b.flame", "b.toml"])
@pytest.mark.parametrize("order", list(permutations(["swirl", "linear", "pre_blur"])), ids=" ".join)
def test_variations_keep_their_order(name, order):
    weights = dict.fromkeys(order, 0.5)
    scene = read(flame(TRIO + xform(**weights) + xform("finalxform", **weights)))
    save(scene, name)
    for system in (scene.system, load(name).system):
        assert tuple(system.xforms[-1].variations) == tuple(system.final.variations) == order


@pytest.mark.parametrize("name", ["b.png", "b.tif"])
def test_a_picture_carries_its_flame_and_its_quality(name):
    first = render(read(RICH), spp=3, supersample=2, seed=4)
    first.save(name)
    assert np.array_equal(render(load(name), seed=4).pixels, first.pixels)


def test_an_affine_system_comes_back_from_a_flame(cli):
    fern = load("fern")
    save(Scene(fern.system, "\0<fern>"), "fern.flame")
    with pytest.warns(GpuIfsWarning, match="only a .toml scene keeps"):
        save(load("fern.flame"), "fern.ifs")
    assert load("fern.ifs").system.maps == fern.system.maps
    assert json.loads(cli("info", "fern.flame", "--json")[1])["bounds"][3] == pytest.approx(
        9.998265
    )
    with pytest.raises(InputError, match="holds affine maps alone"):
        save(read(RICH), "a.ifs")
    assert not Path("a.ifs").exists()


def test_the_stored_scene_of_version_2_opens_whole():
    assert load(DATA / "scene_version_2.toml") == read(RICH)


def test_a_scene_names_variations_as_a_flame_does():
    scene = read(
        "[[map]]\nvariations = { julian = 2, julian_power = 3 }\n[[map]]\nscale = 0.5", "a.toml"
    )
    assert [spelled_out(each.variations) for each in scene.system.xforms] == [
        {"julian": 2, "julian_power": 3, "julian_dist": 1},
        {"linear": 1},
    ]
    assert scene.system.maps[0] == AffineMap(1, 0, 0, 1)
    with pytest.raises(InputError, match=r"line 3: no variation .* 'swril'; did you mean 'swirl'"):
        read("[[map]]\nscale = 1\nvariations = { swril = 1 }", "a.toml")


@pytest.mark.filterwarnings("ignore::gpu_ifs.GpuIfsWarning")
@example([])
@given(
    st.lists(
        st.tuples(st.integers(0, 900), st.integers(0, 9), st.text("<>/\"'= &;-0.e,x", max_size=4))
    )
)
def test_a_damaged_file_is_read_or_refused(damage):
    text = RICH
    for place, length, instead in damage[:4]:
        text = text[:place] + instead + text[place + length :]
    try:
        assert all(
            isinstance(entry.build().system, Flame) for entry in flame_reader.read(text, "a.flame")
        )
    except InputError as error:
        assert text != RICH and str(error).startswith("a.flame")
