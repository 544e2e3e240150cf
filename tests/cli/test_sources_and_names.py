"""Standard input as a source, kinds of file, and default names for output."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from gpu_ifs import load, render, save
from support import DATA

pytestmark = pytest.mark.usefixtures("empty_folder")

FORMS = DATA / "forms"
SMALL = ["--size", "16x16", "--spp", "2"]
SOURCES = [
    *(FORMS / name for name in ("eddy.flame", "from-flam3.png", "curves.ifs", "roots.csv")),
    *(FORMS / name for name in ("complex.txt", "columns-four.txt", "three-blocks.txt")),
    *(DATA / f"scene_version_1.{suffix}" for suffix in ("toml", "png", "tif")),
]


@pytest.fixture
def piped(cli, monkeypatch):
    def call(data, *arguments):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return cli(*arguments)

    return call


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_a_files_kind_comes_from_its_content(piped, path):
    system = load(path).system
    assert piped(path.read_bytes(), "convert", "-", "-o", "out.toml")[0] == 0
    assert load("out.toml").system == system
    for name in ("a", "a.dat", "a.txt", "a.csv", "a.ifs", "a.flame", "a.toml", "a.par", "a.png"):
        Path(name).write_bytes(path.read_bytes())
        assert load(name).system == system


def test_a_real_pipe():
    command = [sys.executable, "-m", "gpu_ifs", "render", "-", *SMALL, "--json"]
    told = subprocess.run(
        command, input="x/3\nx/3 + 2/3".encode("utf-16"), capture_output=True, check=True
    )
    assert json.loads(told.stdout)["output"] == "stdin.png"
    assert load("stdin.png").system == load("cantor").system


def test_standard_input_may_hold_points_an_image_or_a_palette(piped):
    Path("b.csv").write_text("0,0\n")
    assert (
        json.loads(piped(b"x;y\n3,0;4,0\n", "distance", "-", "b.csv", "--json")[1])["distance"] == 5
    )
    Image.fromarray(np.pad(np.ones((1, 1), bool), 1)).save("a.png")
    told = piped(Path("a.png").read_bytes(), "distance", "-", "b.csv", "--json")[1]
    assert json.loads(told)["distance"] == pytest.approx(0.5**0.5)
    assert piped(b"255 0 0", "render", "fern", *SMALL, "--palette", "-")[0] == 0
    assert load("fern.png").tone.palette.stops == ((255, 0, 0),)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "stdin: the file is empty"),
        (b"just words", "stdin: unknown kind of file"),
        (b"0 0 0 .5 0 0\n0 0 x .5 0 0", "stdin, line 2, column c"),
        ((FORMS / "world.chaos").read_bytes(), "a Chaotica world, and those are not read"),
        ((FORMS / "two.ugr").read_bytes(), "pass it to --palette"),
    ],
    ids=["empty", "words", "damaged", "chaotica", "palette"],
)
def test_what_cannot_be_read_is_named(piped, data, cause):
    status, _, errors = piped(data, "info", "-")
    assert status == 2 and cause in errors


COMMANDS = {
    "art.png": ["render", "art.toml", *SMALL, "--quiet"],
    "mandelbrot.png": ["escape", "mandelbrot", *SMALL[:2]],
    "art-stages.png": ["prefractal", "art.toml", "--stage", "1"],
}


@pytest.mark.parametrize(("name", "command"), COMMANDS.items())
def test_a_default_name_replaces_only_our_own_picture(cli, name, command):
    save(load("koch"), "art.toml")
    for _ in range(2):
        assert cli(*command)[::2] == (0, "")
    assert {each.name for each in Path().iterdir()} == {"art.toml", name}

    texts = PngImagePlugin.PngInfo()
    with Image.open(name) as image:  # An editor may keep our chunk.
        texts.add_text("gpu-ifs scene", image.info["gpu-ifs scene"])
        edited = image.rotate(90)
    edited.save(name, pnginfo=texts)
    Path(name.replace(".", "-2.")).write_text("notes")
    before = Path(name).read_bytes()
    status, _, errors = cli(*command)
    assert status == 0 and f"{name} exists, so writing {name.replace('.', '-3.')} instead" in errors
    assert Path(name).read_bytes() == before and Path(name.replace(".", "-3.")).exists()


def test_a_picture_of_the_first_release_is_ours_unless_it_is_an_input(cli):
    Path("fern.png").write_bytes((DATA / "scene_version_1.png").read_bytes())
    told = cli("render", "fern", *SMALL, "--palette", "fern.png", "--json")[1]
    assert json.loads(told)["output"] == "fern-2.png"
    assert json.loads(cli("render", "fern", *SMALL, "--json")[1])["output"] == "fern.png"


def test_fit_replaces_no_scene(cli):
    render(load("sierpinski"), size=(32, 32), output="a.png")
    Path("a-fit.toml").write_text("# edited")
    assert json.loads(cli("fit", "a.png", "--time", "0.1", "--json")[1])["output"] == "a-fit-2.toml"
    assert Path("a-fit.toml").read_text() == "# edited"
