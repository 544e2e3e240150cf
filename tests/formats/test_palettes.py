"""Palettes from files, and colours as numbers."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import GpuIfsWarning, load, render
from gpu_ifs.formats.palette_files import load_palette
from gpu_ifs.formats.settings import read_color, read_palette
from support import DATA

pytestmark = pytest.mark.usefixtures("empty_folder")

FORMS = DATA / "forms"
SUNSET = np.loadtxt(FORMS / "sunset.map", usecols=(0, 1, 2), dtype=int)
RED, BLUE = (255, 0, 0), (0, 0, 255)
SMALL = ["--size", "16x16", "--spp", "4", "-q"]


def table(path, entry=None):
    return load_palette(path, entry).table().astype(int)


@pytest.mark.parametrize(
    "name", ["sunset.map", "sunset.gradient", "eddy.flame", "mail-reply.flame", "from-flam3.png"]
)
def test_each_form_has_the_same_colours(name):
    assert [bytes(SUNSET[at].tolist()).hex() for at in (0, 128, 255)] == [
        "ff3c14",
        "fedc5b",
        "2878ff",
    ]
    Path("no-suffix").write_bytes((FORMS / name).read_bytes())
    assert (table(FORMS / name) == SUNSET).all() and (table("no-suffix") == SUNSET).all()


def test_a_gradient_is_linear_between_its_stops():
    stops = [(255, 0, 0), (255, 200, 0), (0, 64, 255)]
    expected = [
        np.interp(np.linspace(0, 399, 256), [0, 100, 399], each)
        for each in zip(*stops, strict=True)
    ]
    assert abs(table(FORMS / "two.ugr") - np.transpose(expected)).max() <= 0.5
    for entry in ("Moss", 2, "2"):
        assert table(FORMS / "two.ugr", entry)[[0, -1]].tolist() == [[0, 80, 0], [200, 255, 120]]


def test_a_gradient_wraps_around():
    Path("a.ugr").write_text("a {\ngradient:\n index=-100 color=255\n index=500 color=16711680\n}")
    assert table("a.ugr")[[0, 64, 191]] == pytest.approx(
        np.array([(127.5, 0, 127.5), BLUE, RED]), abs=2
    )


def test_flam3s_list_by_name_or_position():
    listed = (
        f'<palette number="{at}" name="{name}" data="{f"00{color}" * 256}"/>'
        for at, (name, color) in enumerate([("warm", "ff0000"), ("cool", "0000ff")])
    )
    Path("a.xml").write_text(f"<palettes>{''.join(listed)}</palettes>")
    assert [tuple(table("a.xml", entry)[9]) for entry in (None, "cool", 1, "2")] == [
        RED,
        BLUE,
        RED,
        BLUE,
    ]


def test_a_flame_that_cannot_be_drawn_still_lends_its_palette():
    Path("a.flame").write_text((FORMS / "eddy.flame").read_text().replace("swirl", "unheard_of"))
    assert (table("a.flame", "eddy") == SUNSET).all()


@pytest.mark.parametrize(
    "text",
    [
        "GIMP Palette\nName: 3 by 2\nColumns: 2\n# 1 2 3\n255 0 0 Red 1\n  0   0 255\t2",
        "JASC-PAL\n0100\n2\n255 0 0\n0 0 255\n",
        "r,g,b\n255,0,0\n0,0,255",
        "0 255 0 0\n1 0 0 255",
        "[(1.0, 0, 0),\n (0, 0, 1.0)]",
        "#ff0000\n0000FF",
    ],
)
def test_a_colour_on_each_line(text):
    Path("a.pal").write_text(text)
    assert load_palette("a.pal").stops == (RED, BLUE)


@pytest.mark.parametrize("shape", [(1, 256), (20, 256), (256, 256)])
@pytest.mark.parametrize("upright", [False, True])
def test_a_strip_or_a_gradient_gives_its_colours_in_order(shape, upright):
    pixels = np.broadcast_to(SUNSET.astype(np.uint8), (*shape, 3))
    Image.fromarray(pixels.swapaxes(0, 1) if upright else pixels).save("a.png")
    assert (table("a.png") == SUNSET).all()


def test_a_photograph_gives_its_main_colours_from_the_darkest():
    inks = np.array(
        [(250, 240, 200, 255), (10, 20, 60, 255), (200, 80, 40, 255), (0, 255, 0, 0)], np.uint8
    )
    Image.fromarray(inks[np.random.default_rng(1).integers(0, 4, (90, 120))]).save("a.png")
    assert load_palette("a.png").stops == ((10, 20, 60), (200, 80, 40), (250, 240, 200))


@pytest.mark.parametrize(
    "command",
    [["render", "fern", *SMALL], ["escape", "mandelbrot", *SMALL[:2]], ["prefractal", "koch"]],
)
def test_a_file_draws_as_its_colours_do(cli, command):
    assert (
        cli(
            *command, "--palette", FORMS / "four.gpl", "--palette-entry", "four inks", "-o", "a.png"
        )[0]
        == 0
    )
    assert cli(*command, "--palette", "#c81e3c,#fab428,#14a08c,#1e3cc8", "-o", "b.png")[0] == 0
    assert Path("a.png").read_bytes() == Path("b.png").read_bytes()


def test_a_picture_keeps_the_colours_and_not_the_path():
    render(
        load("fern"),
        size=(8, 8),
        spp=1,
        palette=FORMS / "two.ugr",
        palette_entry="moss",
        output="a.png",
    )
    assert load("a.png").tone.palette == load_palette(FORMS / "two.ugr", "moss")


def test_a_name_comes_before_a_file(cli):
    for name in ("ember", "mine"):
        Path(name).write_text("255 0 0\n")
        assert cli("render", "fern", *SMALL, "--palette", name, "-o", f"{name}.png")[0] == 0
    assert [load(f"{name}.png").tone.palette for name in ("ember", "mine")] == [
        read_palette("ember"),
        read_palette([RED]),
    ]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (None, [], "a.map: cannot read the file"),
        ("255 0 0\n0 256 0\n", [], "a.map, line 2: a colour's level must be"),
        ("255 0 0\n0 25 x\n", [], "a.map, line 2: '0 25 x' is not a colour"),
        ("0 0 0 0.16 0 0 0.01", [], "a.map, line 1"),
        ("just words", [], "no colours found"),
        ("a {\nindex=0 color=1\nindex= color=2\n}", [], "index=N color=N"),
        ("a {\nindex=0 color=1\n", [], "cut short"),
        ("255 0 0", ["--palette-entry", "2"], "no entry '2' among its 1 entry"),
        ("255 0 0", ["--palette", "ember", "--palette-entry", "2"], "chosen from a file"),
    ],
)
def test_a_fault_is_named(cli, text, options, cause):
    if text:
        Path("a.map").write_text(text)
    status, _, errors = cli("render", "fern", "--palette", "a.map", *options)
    assert status == 2 and cause in errors


@pytest.mark.parametrize(
    ("given", "stops"),
    [
        ([(1.0, 0.0, 0.0), (0.0, 0.0, 1.0)], (RED, BLUE)),
        (np.array([(1, 0, 0, 1), (0, 0.2, 1, 1)], np.float32), (RED, (0, 51, 255))),
        ([(1, 0, 0), (0, 0.2, 1)], (RED, (0, 51, 255))),
        ([(255, 0, 0), (0.0, 0.0, 1.0), "red"], (RED, BLUE, RED)),
        ([(1, 0, 0), (0, 0, 1)], ((1, 0, 0), (0, 0, 1))),
        (np.array([RED, (0, 0, 1)], float), (RED, (0, 0, 1))),
    ],
)
def test_floats_are_shares_and_whole_numbers_are_levels(given, stops):
    assert read_palette(given).stops == stops


def test_shares_in_a_background_and_in_a_scene():
    assert [read_color(each) for each in ("1.0,1,0.2", "1,1,1", (1.0, 1.0, 1.0))] == [
        (255, 255, 51),
        (1, 1, 1),
        (255,) * 3,
    ]
    Path("a.toml").write_text(
        "[tone]\npalette = [[1.0, 0.0, 0.0]]\nbackground = [0, 0, 1]\n[[map]]\nscale = 0.5"
    )
    assert (load("a.toml").tone.palette.stops, load("a.toml").tone.background) == (
        (RED,),
        (0, 0, 1),
    )
    with pytest.warns(GpuIfsWarning, match="drawing it opaque"):
        read_color((1.0, 0.0, 0.0, 0.5))
