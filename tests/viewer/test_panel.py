"""The panel's real widgets, found by their labels and used with the pointer."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from gpu_ifs import load
from gpu_ifs.viewer.state.events import Drop, Move, Wheel
from gpu_ifs.viewer.ui.overlays import status_text
from gpu_ifs.viewer.window.painters import _vertices, changed_region
from support.headless_viewer import live_frame


def test_choosing_a_preset_and_a_palette(place, open_viewer):
    fern = open_viewer("fern")
    fern.drag(place("Preset"))
    fern.drag(place("koch"))
    fern.until(lambda: fern.state.name == "koch")
    fern.drag(place("Palette"))
    fern.until(lambda: not fern.session.palettes.is_busy)
    fern.type("viridi")
    fern.drag(place("viridis"))
    assert (fern.state.system, fern.state.tone.palette.name) == (load("koch").system, "viridis")


def test_escape_closes_a_list_and_not_the_window(place, open_viewer):
    fern = open_viewer("fern")
    fern.drag(place("Preset"))
    assert place("koch")
    fern.keys("escape")
    with pytest.raises(KeyError):
        place("koch")
    assert not fern.session.is_closed
    fern.keys("escape")
    assert fern.session.is_closed


def test_searching_a_files_entries(place, open_viewer):
    blocks = (f"shape{n}##%s {{ .5 0 0 .5 0 0 .5\n.5 0 0 .5 {n} 1 .5 }}\n" for n in range(1, 3000))
    Path("many.ifs").write_text("".join(blocks))
    many = open_viewer("many.ifs")
    many.drag(place("Entry"))
    many.type("e2718")
    many.drag(place("2718  shape2718# # %s"))
    many.until(lambda: many.state.system.maps[1].e == 2718)
    assert not many.state.is_editing  # The e went to the search, and not to the editor's key.


def test_a_dragged_number_is_one_step_of_undo_and_leaves_the_view_alone(place, open_viewer):
    fern = open_viewer("fern")
    frame, before = fern.state.frame, fern.session.new_request()
    fern.drag(place("Tone"))
    fern.slide(place("Brightness"), 20, 60, 700)
    fern.send(Move(place("Gamma")), Wheel(1))
    assert (fern.state.tone.brightness, fern.state.frame) == (10, frame)
    assert fern.session.new_request().shares_histogram_with(before)
    fern.slide(place("Vibrancy"), -105)
    assert fern.state.tone.vibrancy == 0.5
    fern.keys("ctrl+z")
    assert (fern.state.tone.brightness, fern.state.tone.vibrancy) == (10, 1)
    fern.keys("ctrl+z")
    assert not fern.document.is_modified


def test_a_typed_number_is_exact_and_a_bad_one_changes_nothing(place, open_viewer):
    fern = open_viewer("fern")
    fern.keys("e")
    fern.fill_in(place("b"), "-1/3")
    assert fern.state.system.maps[1].b == Fraction(-1, 3)
    edited = fern.state.system
    fern.fill_in(place("f"), "quite")
    fern.fill_in(place("Probability"), "9")
    for label in ("b", "size", "angle"):  # Each may be shown rounded, which a visit must not store.
        fern.fill_in(place(label), "")
    fern.drag(place("a"))
    fern.type("7")
    fern.keys("escape")
    assert (fern.state.system, fern.dialog) == (edited, None)
    assert fern.log[0] == "error: f: 'quite' is not a number"
    assert len(fern.log) == 2 and "from 0 to 1" in fern.log[1]


def test_tabbing_through_all_maps_keeps_each_edit(place, open_viewer):
    fern = open_viewer("fern", size=(1280, 1100))
    fern.keys("e")
    fern.drag(place("All maps"))
    fern.drag(place("p"))
    for text, tabs in (("0.1", 1), ("0.25", 6), ("0.5", 0)):
        fern.type(text)
        fern.keys(*["tab"] * tabs)
    fern.keys("enter")
    assert fern.state.system.maps[0].a == 0.25
    assert fern.state.system.probabilities[1] == pytest.approx(0.5, abs=1e-4)


def test_a_number_not_yet_entered_is_saved_and_stays_out_of_the_next_scene(place, open_viewer):
    fern = open_viewer("fern")
    fern.keys("e")
    fern.drag(place("a"))
    fern.type("0.7")
    fern.keys("ctrl+s", "enter")
    assert load("fern.toml").system.maps[1].a == Fraction("0.7")
    fern.drag(place("a"))
    fern.send(Drop(("koch",)))
    fern.until(lambda: fern.state.name == "koch")
    fern.type("5")
    fern.keys("enter")
    assert fern.state.system == load("koch").system


def test_a_probability_dragged_through_one_keeps_the_others_proportions(place, open_viewer):
    fern = open_viewer("fern")
    fern.keys("e")
    fern.slide(place("Probability"), 200, 95)
    stem, main, left, _ = map(float, fern.state.system.probabilities)
    assert (main, left / stem) == pytest.approx((0.5, 7), rel=0.001)


def test_the_buttons_work_on_the_selected_map(place, open_viewer):
    fern = open_viewer("fern")
    maps = fern.state.system.maps
    for label in ("Maps", "Map 3", "Delete", "Add", "Undo"):
        fern.drag(place(label))
    assert fern.state.system.maps == (*maps[:2], maps[3])


def test_the_geometry_tools_have_buttons(place, open_viewer):
    viewer = open_viewer("sierpinski")
    for label in ("Geometry", "Stages", "Polygon", "Address"):
        viewer.drag(place(label))
    tools = viewer.session.geometry
    assert (tools.stage, viewer.state.shows_polygon, tools.shows_address) == (1, True, True)
    viewer.fill_in(place("Sides"), "5")
    assert len(viewer.state.system.maps) == 5
    viewer.drag(place("Collage"))
    assert "target image" in viewer.dialog.text


def test_a_tooltip_waits_for_the_pointer_to_rest(place, open_viewer, monkeypatch):
    fern = open_viewer("fern")
    counts = []
    for rest in (1e9, 0):
        monkeypatch.setattr("gpu_ifs.viewer.ui.gui._REST_SECONDS", rest)
        fern.send(Move(place("Random")))
        counts.append(len(list(fern.interface.lay_out("").commands_lists)))
    assert counts[1] == counts[0] + 1


def test_the_status_line_stays_off_the_panel_of_a_small_window(open_viewer):
    fern = open_viewer("fern", size=(480, 300))
    fern.keys("tab")
    for _ in range(3):
        drawn = fern.interface.lay_out(status_text(fern.session, "cuda", 60))
    status, _ = (_vertices(each).view(np.float32)[:, 0] for each in drawn.commands_lists)
    assert fern.session.panel_width <= status.min() < 400


def test_a_dialog_keeps_input_from_the_picture(place, open_viewer):
    fern = open_viewer("fern")
    frame = fern.state.frame
    fern.session.clipboard.text = "pasted.toml"
    fern.keys("ctrl+s")
    fern.drag((1000, 600), (1100, 650))
    fern.drag(place("File"))
    fern.keys("ctrl+a", "ctrl+v")
    fern.drag(place("Save (Enter)"))
    assert (fern.state.frame, load("pasted.toml").system) == (frame, fern.state.system)


def test_the_status_line(open_viewer):
    fern = open_viewer("fern")
    fern.send(Move((900, 300)), Wheel(100))
    serial, frame = fern.session.new_request().serial, fern.state.frame
    fern.session.receive(live_frame(frame, serial=serial, progress=0.25, samples_per_second=6.5e8))
    status = status_text(fern.session, "cuda", 59.9)
    for part in ("cuda", "650M samples/s", "60 fps", "zoom 4.9e9", "25%", "H: help"):
        assert part in status
    fern.send(Wheel(1))
    fern.session.new_request()
    assert "draft" in status_text(fern.session, "cuda", 59.9)


def test_only_the_changed_part_of_the_panel_is_drawn_again():
    def quads(*lefts):
        corners = [
            (x + dx, dy, 0, 0, 0) for x in lefts for dx, dy in ((0, 0), (9, 0), (9, 9), (0, 9))
        ]
        return np.array(corners, np.float32).reshape(-1, 5).view(np.uint32)

    old, size = quads(0, 20, 40, 60, 80, 100), (200, 100)
    assert changed_region(old, old, size).width == 0
    for new in (
        quads(0, 20, 41, 60, 80, 100),
        quads(0, 20, 60, 80, 100),
        quads(0, 20, 40, 40, 60, 80, 100),
    ):
        region = changed_region(old, new, size)
        assert 10 < region.left <= 40 and 50 <= region.right < 95 and region.bottom >= 9
    assert changed_region(quads(), old, size).right >= 109
