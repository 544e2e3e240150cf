"""Opening, reloading, saving and printing: nothing is overwritten or lost without asking."""

import os
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import AffineMap, GpuIfsWarning, InputError, System, entries, load, render, save
from gpu_ifs.viewer.paths import free_path
from gpu_ifs.viewer.state.events import Close, Drop, Move, Wheel
from gpu_ifs.viewer.state.geometry_tools import read_target
from support.closed_forms import mismatch

TWO = "one { .5 0 0 .5 0 0 .5\n.5 0 0 .5 1 1 .5 }\ntwo { .5 0 0 .5 0 0 .5\n.5 0 0 .5 2 1 .5 }\n"
BAD_FILES = {
    "words.toml": (b"version = 1\n[[map]]\nmatrix = 'no'\n", "words.toml"),
    "wild.ifs": (b"wild { 2 0 0 2 0 0 .5\n2 0 0 2 1 0 .5 }", "diverges"),
    "photo.png": (b"\x89PNG and no more", "cannot read the image"),
    "deep.toml": (
        b"version = 1\n[camera]\nzoom = 1e5000\n[[map]]\nmatrix = [[0.5, 0], [0, 0.5]]",
        "zoom is past",
    ),
    "notes.pdf": (b"%PDF", "unknown kind of file"),
}


def edit(viewer):
    """Flip a map, and return the edited system."""
    viewer.keys("x")
    return viewer.state.system


def settle(viewer):
    """Poll until a change on disk would have been seen twice, and read."""
    for _ in range(3):
        viewer.until(lambda: viewer.dialog or not viewer.document.is_reading)


def answer_with(viewer, text):
    viewer.type(text)
    viewer.keys("enter")


def test_a_dropped_file_opens(open_viewer):
    save(load("koch"), "a b \u00e9.toml")
    viewer = open_viewer("fern")
    viewer.send(Drop((os.path.realpath("a b \u00e9.toml"),)))
    viewer.until(lambda: viewer.state.system == load("koch").system)
    assert not viewer.document.is_modified


@pytest.fixture
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(folder))
    return folder


def test_a_file_given_with_a_tilde_is_watched(open_viewer, home):
    save(load("fern"), home / "a.toml")
    viewer = open_viewer("~/a.toml")
    save(load("koch"), home / "a.toml")
    assert viewer.until(lambda: viewer.state.system == load("koch").system)


def test_a_tilde_can_be_typed_and_can_name_a_target(open_viewer, home):
    fern = open_viewer("fern")
    fern.keys("ctrl+s")
    answer_with(fern, "~/mine")
    assert load(home / "mine.toml").system == fern.state.system
    fern.keys("ctrl+o")
    fern.type("~/m")
    assert fern.dialog.listing() == ["mine.toml"]
    Image.fromarray(np.pad(np.ones((8, 8), bool), 1)).save(home / "square.png")
    assert read_target("~/square.png").mask.sum() == 64


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_shows_its_error_and_the_scene_stays(open_viewer, name):
    Path(name).write_bytes(BAD_FILES[name][0])
    fern = open_viewer("fern")
    edited = edit(fern)
    fern.send(Drop((name,)))
    [notice] = fern.until(fern.session.notifications.notices)
    assert notice.is_error and BAD_FILES[name][1] in notice.text
    assert (fern.state.system, fern.dialog) == (edited, None)


def test_a_library_opens_past_a_first_entry_that_does_not(open_viewer):
    Path("a.ifs").write_bytes(BAD_FILES["wild.ifs"][0] + b"\n" + TWO.encode())
    with pytest.warns(GpuIfsWarning, match="diverges.*opening 'one' instead"):
        assert open_viewer("a.ifs").session.title == "one - a.ifs - gpu-ifs"
    with pytest.raises(InputError, match="diverges"):
        open_viewer("a.ifs", "wild")


def test_the_open_dialog_lists_the_files_that_match(open_viewer):
    for name in ("koch.toml", "kite.IFS", "kernel.pdf", "moss.ifs"):
        Path(name).touch()
    fern = open_viewer("fern")
    fern.keys("ctrl+o")
    fern.type("k")
    assert fern.dialog.listing() == ["kite.IFS", "koch.toml"]


def test_browsing_to_a_file_which_is_then_a_recent_one(place, open_viewer):
    Path("shelf").mkdir()
    save(load("koch"), "shelf/curve.toml")
    fern = open_viewer("fern")
    for label in ("Open", f"shelf{os.sep}"):
        fern.drag(place(label))
    fern.keys("down", "enter")
    fern.until(lambda: fern.state.system == load("koch").system)
    fern.session.drop("dragon")
    fern.until(lambda: fern.state.name == "dragon")
    for label in ("Open", "curve.toml", "Open (Enter)"):
        fern.drag(place(label))
    assert fern.until(lambda: fern.state.system == load("koch").system)


@pytest.mark.filterwarnings("ignore:.*only a .toml scene keeps")
@pytest.mark.parametrize(("key", "names"), [("r", ["one", "two"]), ("a", ["one", "two", "one"])])
def test_saving_into_a_library_changes_one_entry_and_is_no_outside_change(open_viewer, key, names):
    Path("a.ifs").write_text(TWO + "; the end\n")
    viewer = open_viewer("a.ifs")
    edited = edit(viewer)
    viewer.keys("ctrl+s")
    answer_with(viewer, "a.ifs")
    assert "2 entries" in viewer.dialog.text
    viewer.keys(key)
    assert entries("a.ifs") == names
    assert load("a.ifs", 1 if key == "r" else 3).system.maps == edited.maps
    assert TWO[TWO.index("two") if key == "r" else 0 :] in Path("a.ifs").read_text()
    edit(viewer)
    settle(viewer)
    assert viewer.dialog is None


def test_a_flame_saved_into_its_pack_saves_there_again_and_leaves_the_other_bytes(open_viewer):
    flame = (
        '<flame name="{}" size="64 48" scale="20"><xform weight="1" linear="1" '
        'coefs=".5 0 0 .5 0 0"/><xform weight="1" swirl="1" coefs=".5 0 0 .5 .5 .1"/>'
        '<palette count="2" format="RGB">FF0000 00FF00</palette></flame>'
    )
    before, after = f"<pack>\r\n{flame.format('a')}  <!-- b -->", f"\t{flame.format('c')}</pack>"
    Path("p.flame").write_bytes((before + flame.format("b") + after).encode())
    viewer = open_viewer("p.flame", "b")
    edit(viewer)
    viewer.keys("ctrl+s", "enter", "r", "y", "ctrl+s")
    text = Path("p.flame").read_bytes().decode()
    assert text.startswith(before) and text.endswith(after)
    assert load("p.flame", "b").system == viewer.state.system
    assert (viewer.dialog, viewer.document.is_modified) == (None, False)


def test_saving_under_a_new_name_keeps_the_list_of_entries(open_viewer):
    Path("a.ifs").write_text(TWO)
    viewer = open_viewer("a.ifs")
    viewer.keys("ctrl+s", "enter", "page_down")
    assert viewer.until(lambda: viewer.session.title == "two - a.ifs - gpu-ifs")
    assert load("one.toml").system == load("a.ifs").system


def test_stepping_passes_an_entry_that_does_not_open(open_viewer):
    Path("a.ifs").write_text(TWO.replace("two", "bad { 1 2 }\ntwo"))
    viewer = open_viewer("a.ifs")
    for name in ("two", "one"):
        viewer.keys("page_down")
        settle(viewer)
        assert viewer.state.name == name
    [error] = viewer.log
    assert "'bad'" in error


def test_escape_dismisses_an_error_before_it_closes_the_window(open_viewer):
    fern = open_viewer("fern")
    fern.send(Drop(("missing.flame",)))
    fern.until(fern.session.notifications.notices)
    fern.keys("escape")
    assert (fern.session.notifications.notices(), fern.session.is_closed) == ([], False)
    fern.keys("escape")
    assert fern.session.is_closed


def test_a_changed_file_reloads_its_entry_and_keeps_the_view_and_the_tone(open_viewer):
    Path("a.ifs").write_text(TWO)
    viewer = open_viewer("a.ifs", "two")
    viewer.send(Move((800, 300)), Wheel(3))
    viewer.keys("p")
    frame, tone = viewer.state.frame, viewer.state.tone
    Path("new").write_text("zero { .5 0 0 .5 0 0 1 }\n" + TWO.replace("2 1", "7 1"))
    Path("new").replace("a.ifs")  # As editors save.
    viewer.until(lambda: viewer.state.system.maps[1].e == 7)
    assert (viewer.state.name, viewer.state.frame, viewer.state.tone) == ("two", frame, tone)


def test_a_reload_takes_a_changed_camera_and_tone(open_viewer):
    fern = load("fern")
    save(fern, "a.toml")
    viewer = open_viewer("a.toml")
    tone = replace(fern.tone, gamma=1.5)
    save(replace(fern, camera=fern.camera.adjusted((1, 2), 3), tone=tone), "a.toml")
    viewer.until(lambda: viewer.state.tone == tone)
    assert (viewer.state.frame.center, viewer.state.frame.span) == ((1, 2), 3)
    assert not viewer.document.is_modified


@pytest.mark.parametrize("spoil", [lambda path: path.write_text("one { .5 0"), Path.unlink])
def test_a_spoiled_file_is_reported_once_and_reloads_when_mended(open_viewer, spoil):
    Path("a.ifs").write_text(TWO)
    viewer = open_viewer("a.ifs")
    before = viewer.state.system
    spoil(Path("a.ifs"))
    settle(viewer)
    settle(viewer)
    assert (len(viewer.log), viewer.state.system) == (1, before)
    Path("a.ifs").write_text(TWO.replace("1 1", "3 1"))
    viewer.until(lambda: viewer.state.system.maps[1].e == 3)
    assert not any(notice.is_error for notice in viewer.session.notifications.notices())


@pytest.mark.parametrize("key", ["r", "escape"])
def test_a_reload_over_edits_asks_and_can_be_undone(open_viewer, key):
    save(load("fern"), "a.toml")
    viewer = open_viewer("a.toml")
    edited = edit(viewer)
    save(load("koch"), "a.toml")
    assert "changed on disk" in viewer.until(lambda: viewer.dialog).text
    viewer.keys(key)
    if key == "r":
        assert viewer.state.system == load("koch").system
        viewer.keys("ctrl+z")
    settle(viewer)
    assert (viewer.state.system, viewer.dialog) == (edited, None)
    assert viewer.document.is_modified


def test_saving_keeps_the_view_exactly_and_then_needs_no_dialog(open_viewer):
    fern = open_viewer("fern")
    fern.send(Move((701, 333)), Wheel(150))
    edit(fern)
    fern.keys("p", "ctrl+s", "enter")
    edit(fern)
    fern.keys("ctrl+s")
    settle(fern)
    saved = load("fern.toml")
    assert (saved.system, saved.tone, saved.size) == (
        fern.state.system,
        fern.state.tone,
        (1280, 720),
    )
    assert saved.camera == fern.state.frame.camera()
    assert (fern.dialog, fern.document.is_modified) == (None, False)
    assert fern.log == ["saved fern.toml"] * 2


@pytest.mark.parametrize("is_the_open_file", [False, True])
def test_a_file_is_replaced_only_after_a_yes(open_viewer, is_the_open_file):
    save(replace(load("koch"), size=(9000, 6000)), "mine.toml")
    before = Path("mine.toml").read_bytes()
    viewer = open_viewer("mine.toml" if is_the_open_file else "fern")
    edited = edit(viewer)
    for key in ("escape", "r"):
        assert Path("mine.toml").read_bytes() == before
        viewer.keys("ctrl+s")
        answer_with(viewer, "" if is_the_open_file else "mine")
        assert "already exists" in viewer.dialog.text
        viewer.keys("enter", key)
    assert load("mine.toml").system == edited
    assert load("mine.toml").size == ((9000, 6000) if is_the_open_file else (1280, 720))


def test_a_file_that_another_program_changed_is_not_replaced_unasked(open_viewer):
    fern = open_viewer("fern")
    fern.keys("ctrl+s", "enter")
    with Path("fern.toml").open("a") as stream:
        stream.write("# a remark to keep\n")
    settle(fern)
    fern.keys("ctrl+s", "enter")
    assert "already exists" in fern.dialog.text


@pytest.mark.parametrize(("name", "cause"), [("no/where", "no folder"), ("a.doc", "ends in")])
def test_a_failed_save_keeps_the_dialog_and_the_window(open_viewer, name, cause):
    fern = open_viewer("fern")
    edit(fern)
    fern.keys("q", "s")
    answer_with(fern, name)
    assert cause in fern.dialog.error and fern.dialog.fields["File"] == name
    assert fern.document.is_modified and not fern.session.is_closed


def test_saving_a_system_that_diverges_asks_first(open_viewer):
    fern = open_viewer("fern")
    fern.keys("ctrl+s", "enter")
    fern.state.set_system(System([AffineMap(2, 0, 0, 2, 1, 0)]))
    fern.keys("ctrl+s")
    assert "would not open" in fern.dialog.text
    assert load("fern.toml").system == load("fern").system
    fern.keys("y")
    assert load("fern.toml").system == fern.state.system


def test_a_table_saves_the_maps_but_not_the_tone(open_viewer):
    fern = open_viewer("fern")
    edited = edit(fern)
    fern.keys("p", "q", "s")
    with pytest.warns(GpuIfsWarning, match="only a .toml scene keeps"):
        answer_with(fern, "maps.csv")
    assert load("maps.csv").system.maps == edited.maps
    assert "unsaved" in fern.dialog.text and not fern.session.is_closed


@pytest.mark.parametrize("leave", ["q", "escape", "page_down", Close(), Drop(("koch",))])
def test_leaving_edits_behind_asks_first(open_viewer, leave):
    fern = open_viewer("fern")
    edited = edit(fern)
    for answer in (["escape"], ["s", "enter"]):
        assert (fern.state.system, fern.session.is_closed) == (edited, False)
        fern.keys(leave) if isinstance(leave, str) else fern.send(leave)
        assert "unsaved" in fern.until(lambda: fern.dialog).text
        fern.keys(*answer)
    assert load("fern.toml").system == edited
    assert fern.session.is_closed or fern.state.name != "fern"


@pytest.mark.parametrize("name", ["../../up", "/etc/x", "..", "", "a\0b\n", "-rf", "x" * 999])
def test_a_scenes_name_stays_a_plain_file_name(name):
    path = free_path(name, ".png")
    assert path.parent == Path() and path.suffix == ".png"
    assert path.name[0].isalnum() and path.name.isprintable() and len(path.name) < 100


def test_a_print_is_the_present_view_at_a_larger_size(open_viewer):
    fern = open_viewer("fern", size=(320, 200))
    fern.keys("p")
    fern.type("++[")
    Path("fern-print.png").write_text("taken")
    fern.keys("ctrl+p")
    assert fern.dialog.describe().startswith("960 x 600 pixels; 3.2 x 2.0 in")
    fern.dialog.fields["Samples per pixel"] = "30"
    fern.keys("enter", "ctrl+p")
    assert "still being rendered" in fern.log[-1]
    fern.until(lambda: not fern.session.printer.path)

    assert Path("fern-print.png").read_text() == "taken"
    printed = Image.open("fern-print-2.png")
    assert printed.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    options = {"palette": "glacier", "rotate": 15, "span": fern.state.frame.span}
    options |= {"center": fern.state.frame.center, "size": (960, 600), "spp": 30}
    assert mismatch(np.asarray(printed), render(load("fern"), **options).pixels) < 0.01


def test_a_print_on_paper_is_the_crop_that_the_window_shows(place, open_viewer):
    fern = open_viewer("fern", size=(800, 400))
    frame = fern.state.frame
    fern.keys("ctrl+p")
    for label, text in {"Paper": "4x1in", "DPI": "50", "Bits": "16"}.items():
        fern.drag(place(label))
        fern.type(text)
    fern.drag(place("Transparent background"))
    assert (fern.dialog.crop(), fern.dialog.fields["Height in pixels"]) == ((800, 200), "50")
    fern.keys("enter")
    fern.until(lambda: not fern.session.printer.path)
    camera = load("fern-print.png").camera
    assert (camera.center, camera.span) == (frame.center, frame.span / 2)
    header = Path("fern-print.png").read_bytes()[16:26]
    assert struct.unpack(">IIBB", header) == (200, 50, 16, 6)  # Type 6 has alpha.


def test_fit_fills_an_upright_print_from_a_wide_window(place, open_viewer):
    viewer = open_viewer("carpet", size=(1200, 400))
    viewer.keys("z", "ctrl+p")
    viewer.dialog.edit("Paper", "1x4in")
    viewer.drag(place("Fit"))
    camera = viewer.dialog.settings().scene.camera
    assert camera.center == pytest.approx((0.5, 0.5), abs=0.01) and 4 < camera.span < 5.2


def test_a_print_of_an_empty_frame_says_so(open_viewer):
    Path("far.toml").write_text(
        "version = 1\n[camera]\ncenter = [9, 9]\nspan = 1\n[[map]]\nmatrix = [[0.5, 0], [0, 0.5]]"
    )
    far = open_viewer("far.toml")
    far.keys("ctrl+p", "enter")
    far.until(lambda: not far.session.printer.path)
    assert any("the frame misses the attractor" in line for line in far.log)


def test_a_cancelled_print_leaves_no_file(open_viewer):
    fern = open_viewer("fern")
    fern.keys("ctrl+p")
    fern.dialog.fields |= {"Width in pixels": "wide"}
    fern.keys("enter")
    assert "not a number" in fern.dialog.error
    fern.dialog.fields |= {"Width in pixels": "2000", "Samples per pixel": "20000"}
    fern.keys("enter")
    fern.until(lambda: fern.session.printer.progress)
    fern.session.printer.cancel()
    assert (fern.log, list(Path().iterdir())) == (["cancelled the print fern-print.png"], [])
