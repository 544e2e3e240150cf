"""`render --all` and `list -o` draw every entry of a file, and report those that they cannot."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import Renderer, load, render
from gpu_ifs.cli import render_all
from gpu_ifs.imaging.contact_sheet import Cell, write_contact_sheet
from gpu_ifs.rendering import devices
from gpu_ifs.rendering.thumbnails import thumbnail
from support import DATA

SMALL = ("--size", "24x16", "--spp", "20")
MAPS = "{ .5 0 0 .5 0 0\n .5 0 0 .5 1 0\n .5 0 0 .5 0 1 }\n"
MIXED = f"good {MAPS}short {{ 1 2 3 }}\ngrows {{ 2 0 0 2 1 0 }}\nlast {MAPS}"
EDDY = (DATA / "forms" / "eddy.flame").read_text()


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image)


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()}


@pytest.fixture
def openings(monkeypatch):
    """A list that gains an item whenever a back end is opened."""
    calls, original = [], devices.open_backend
    monkeypatch.setattr(devices, "open_backend", lambda *it: calls.append(it) or original(*it))
    return calls


def test_each_picture_is_that_of_its_entry(cli, openings):
    Path("a.flame").write_text(EDDY + EDDY.replace("0.6", "0.4"))
    options = (*SMALL, "--seed", 5, "--set", "tone.gamma=3", "--bits", 16)
    status, out, _ = cli("render", "a.flame", "--all", "-o", "new/out", "--json", *options)
    outputs = [Path(each["output"]) for each in json.loads(out)]
    assert (status, len(openings)) == (0, 1)
    assert outputs == [Path("new/out/eddy.png"), Path("new/out/eddy-2.png")]
    for number, output in enumerate(outputs, 1):
        cli("render", "a.flame", "--entry", number, "-o", "one.png", *options)
        assert output.read_bytes() == Path("one.png").read_bytes()


def test_names_neither_collide_nor_leave_the_folder(cli):
    stems = {"": "entry-1", "a": "a", "A": "A-3", "a-2": "a-2", "../a": "a-4", "..": "entry-6"}
    stems |= {"\u00e9": "\u00e9", "e\u0301": "\u00e9-2", "nul": "nul_", "C:\\x.png": "C_x.png"}
    Path("a.ifs").write_text("".join(f"{name} {MAPS}" for name in stems), encoding="utf-8")
    out = cli("render", "a.ifs", "--all", "-o", "out", "--format", "NPY", "--json", *SMALL)[1]
    wanted = [f"{stem}.npy" for stem in stems.values()]
    assert [Path(each["output"]).name for each in json.loads(out)] == wanted
    assert (names_in("."), len(names_in("out"))) == ({"a.ifs", "out"}, len(wanted))


def test_a_bad_entry_is_reported_and_the_rest_are_drawn(cli):
    Path("a.ifs").write_text(MIXED + "odd { .5 0 0 .5 0 0 7 }")
    status, out, err = cli("render", "a.ifs", "--all", "-o", "out", "--json", *SMALL)
    assert (status, names_in("out")) == (2, {"good.png", "last.png", "odd.png"})
    assert [each["name"] for each in json.loads(out) if "error" in each] == ["short", "grows"]
    assert "error: #2 'short': a.ifs, line 4: 3 numbers" in err
    assert "warning: #5 'odd'" in err
    assert err.endswith("2 of 5 entries could not be drawn\n")


def test_only_our_own_pictures_are_replaced(cli):
    Path("a.ifs").write_text(f"a {MAPS}a-2 {MAPS}b {MAPS}")
    cli("render", "a.ifs", "--all", "-o", "out", *SMALL)
    Path("out/a.png").write_text("mine")
    status, _, err = cli("render", "a.ifs", "--all", "-o", "out", "--size", "8x8")
    assert (status, Path("out/a.png").read_text(), err.count("warning")) == (0, "mine", 1)
    assert "delete it first" in err
    assert [pixels(f"out/{stem}.png").shape[0] for stem in ("a-3", "a-2", "b")] == [8, 8, 8]


def test_ctrl_c_stops_and_keeps_what_is_finished(cli, monkeypatch):
    def interrupted(*given, run=render_all.run):
        if names_in("out"):
            raise KeyboardInterrupt
        return run(*given)

    monkeypatch.setattr(render_all, "run", interrupted)
    Path("a.ifs").write_text(f"a {MAPS}b {MAPS}c {MAPS}")
    status, _, err = cli("render", "a.ifs", "--all", "-o", "out", *SMALL)
    assert (status, names_in("out"), "stopped at #2 'b'" in err) == (130, {"a.png"}, True)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("render --all", "name one with -o"),
        ("render --all -o a.png", "names a folder"),
        ("render --all -o a.ifs", "not a folder"),
        ("render --all -o out --entry 1", "--entry is for one"),
        ("render --all -o out --checkpoint c", "--checkpoint is for one"),
        ("render --all -o out --format gif", "--format is one of"),
        ("render --all -o out --gamma x", "gamma"),
        ("render --all -o out --yaw x", "yaw"),
        ("render --all -o . --format jpg --transparent", "transparency"),
        ("render --format jpg", "goes with --all"),
        ("list -o a.npy", "ends in .png"),
        ("list -o a.png --size 9999x9", "at most"),
        ("list --size 9x9", "name one with -o"),
    ],
)
def test_a_wrong_option_gets_one_message(cli, command, cause):
    Path("a.ifs").write_text(MIXED)
    status, out, err = cli(*command.split(), "a.ifs")
    assert (status, out, err.count("\n"), names_in(".")) == (2, "", 1, {"a.ifs"})
    assert cause in err


def test_a_sheet_shows_good_entries_and_marks_bad_ones(cli, openings):
    Path("a.ifs").write_text(MIXED)
    status, out, err = cli("list", "a.ifs", "-o", "a.png", "--size", "40x30", "--json")
    assert (status, len(openings), "2 of 4" in err) == (0, 1, True)
    assert ["error" in each for each in json.loads(out)] == [False, True, True, False]
    sheet = pixels("a.png")
    good, short, grows, last = (sheet[y : y + 30, x : x + 40] for y in (8, 62) for x in (8, 56))
    assert good.any() and np.array_equal(good, last)
    assert all((each[..., 0] > each[..., 2]).all() for each in (short, grows))


def test_a_sheet_does_not_replace_its_source(cli):
    cli("render", "fern", *SMALL)
    assert "it is the source" in cli("list", "fern.png", "-o", "fern.png")[2]


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_cells_lie_in_reading_order_across_strips(tmp_path, name):
    cells = (Cell("\x1b\n" + "é" * 999, np.full((50, 90, 3), it, np.uint8)) for it in range(103))
    write_contact_sheet(tmp_path / name, cells, 103, (90, 50))
    sheet = pixels(tmp_path / name)
    assert sheet.shape == (8 + 11 * 74, 8 + 10 * 98, 3)
    assert sheet[8::74, 8::98, 0].ravel()[:103].tolist() == list(range(103))
    assert sheet[58:74, 8:98].max() > 128 > sheet[58:74, 100:106].max()  # The caption is cut.


def test_a_thumbnail_is_the_full_picture_between_bars():
    scene = replace(load("bloom"), size=(240, 120)).with_settings({"tone.background": "navy"})
    full = render(scene, spp=50).pixels[..., :3].reshape(10, 12, 20, 12, 3).mean((1, 3))
    with Renderer() as renderer:
        small = thumbnail(renderer, scene, (80, 60))
    assert (small.dtype, small.shape) == (np.uint8, (60, 80, 3))
    assert (small[:10] == (0, 0, 128)).all() and (small[50:] == (0, 0, 128)).all()
    assert abs(small[10:50].reshape(10, 4, 20, 4, 3).mean((1, 3)) - full).mean() < 5
