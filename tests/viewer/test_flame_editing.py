"""Making a flame with the panel's real widgets: variations, transforms, xaos, tone and palettes."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gpu_ifs import AffineMap, load, render
from gpu_ifs.viewer.state import variation_edits
from gpu_ifs.viewer.state.events import Drop


@pytest.fixture
def plain(place, open_viewer):
    """A viewer with the plain flame, and a window so tall that the panel need not scroll."""
    viewer = open_viewer("fern", size=(1280, 1400))
    viewer.keys("ctrl+n")
    return viewer


def variations(viewer):
    return dict(viewer.session.maps.variations)


def test_a_variation_is_found_added_set_swapped_and_removed(place, plain):
    plain.keys("v")
    plain.type("julian")
    plain.keys("enter")
    plain.fill_in(place("weight", 1), "0.25")
    plain.slide(place("power"), 36)
    assert variations(plain) == {"linear": 1, "julian": 0.25, "julian_power": 5, "julian_dist": 1}
    plain.drag(place("julian"))
    plain.type("spheric")
    plain.drag(place("spherical"))
    plain.drag(place("x"))
    assert variations(plain) == {"spherical": 0.25}


def test_the_arrows_try_variations_in_one_step_of_undo(plain):
    before = plain.state.system
    plain.keys("shift+v")
    plain.type("sin")
    plain.keys("down", "down")
    assert variation_edits.rows_of(variations(plain))[0].name == variation_edits.search("sin")[2]
    plain.keys("enter", "ctrl+z")
    assert plain.state.system == before
    plain.keys("v", "down", "escape")
    assert plain.state.system == before


def test_every_listed_variation_can_be_added_to_a_map(plain):
    names = variation_edits.search("")
    assert len(names) > 100
    for name in [*names, *variation_edits.search("pre_sph"), *variation_edits.search("post_sph")]:
        plain.session.maps.set_variations(variation_edits.with_added({}, name))
        assert [row.name for row in variation_edits.rows_of(variations(plain))] == [name]


def test_a_variation_makes_a_flame_of_an_affine_system_and_keeps_its_maps(open_viewer):
    fern = open_viewer("fern")
    fern.keys("v")
    fern.type("swirl")
    fern.keys("enter")
    assert fern.state.system.xforms[1].variations["swirl"] == 0.5
    assert fern.state.system.maps == load("fern").system.maps


def test_the_numbers_of_a_map_reach_its_xform_and_its_file(place, plain):
    for label in ("Map 2", "Xaos", "Post transform"):
        plain.drag(place(label))
    typed = {"Colour": "0.3", "Colour speed": "0.8", "Opacity": "0.5", "to 3": "0", "from 1": "2"}
    for label, text in (typed | {"Weight": "7"}).items():
        plain.fill_in(place(label), text)
    plain.fill_in(place("angle", 1), "90")
    plain.keys("ctrl+s", "enter")
    first, second, _ = load(next(Path().glob("*.toml"))).system.xforms
    assert (second.color, second.color_speed, second.opacity) == (0.3, 0.8, 0.5)
    assert second.weight / first.weight == 7
    plain.keys("a", "delete")
    assert [xform.weight for xform in plain.state.system.xforms] == [1, 7, 1]
    assert (first.xaos, second.xaos, second.post) == ((1, 2), (1, 1, 0), AffineMap(0, -1, 1, 0))


@pytest.mark.parametrize(("key", "part"), [("o", "post"), ("shift+f", "affine")])
def test_the_post_and_the_final_transform_have_handles(plain, key, part):
    before = plain.state.system
    plain.keys(key)
    x, y = plain.state.outlines()[1][plain.state.selected].at(0.5, 0.8)
    plain.drag((x, y), (x + 140, y))  # The window is 3 units high, so this is 0.3.
    system = plain.state.system
    moved = getattr(system.final or system.xforms[0], part)
    assert list(map(float, moved.coefficients)) == pytest.approx([1, 0, 0, 1, 0.3, 0], abs=0.003)
    assert system.maps == before.maps


def test_solo_and_hide_split_the_picture_and_are_not_saved(plain):
    def lit():
        scene = replace(plain.state.shown_scene(), tone=load("fern").tone)
        return render(scene, size=(48, 48), spp=30, backend="cpu").pixels[..., :3].max(axis=2) > 0

    whole, system = lit(), plain.state.system
    plain.keys("i")
    alone = lit()
    plain.keys("i", "d")
    rest = lit()
    assert alone.sum() / whole.sum() == pytest.approx(1 / 3, abs=0.08)
    assert rest.sum() / whole.sum() == pytest.approx(2 / 3, abs=0.08)
    assert ((alone | rest) != whole).sum() < 0.02 * whole.sum()
    assert plain.state.scene().system == system


def test_the_3d_camera_and_the_rest_of_the_tone(place, plain):
    for label in ("Maps", "Tone", "Camera", "3D camera"):
        plain.drag(place(label))
    for label, text in {"Pitch": "60", "Perspective": "0.2", "Highlights": "0.5"}.items():
        plain.fill_in(place(label), text)
    scene = plain.state.content
    assert (scene.system.camera.pitch, scene.system.camera.perspective) == (60, 0.2)
    assert scene.tone.flam3.highlight_power == 0.5


def test_what_a_flame_file_cannot_hold_is_named_first_and_stays_unsaved(place, plain):
    for label in ("Maps", "Tone"):
        plain.drag(place(label))
    plain.fill_in(place("Saturation"), "0.2")
    plain.keys("q", "s")
    plain.type("a.flame")
    plain.keys("enter")
    assert "estimator radius" in plain.dialog.text and not Path("a.flame").exists()
    plain.keys("y")
    assert load("a.flame").tone.flam3.estimator_radius != 5
    assert "unsaved" in plain.dialog.text and not plain.session.is_closed


def test_a_files_palettes_join_the_swatches_beside_the_scenes_own(place, plain):
    own = plain.state.tone.palette
    Path("duo.map").write_text("255 0 0\n0 0 255\n")
    plain.send(Drop(("duo.map",)))
    plain.until(lambda: plain.state.tone.palette.stops == ((255, 0, 0), (0, 0, 255)))
    plain.drag(place("Palette"))
    assert place("duo") and place("ember")
    plain.drag(place("the scene's own"))
    assert plain.state.tone.palette == own


def test_a_palette_is_rotated_reversed_and_edited_by_its_stops(place, plain):
    def table():
        return plain.state.tone.palette.table()

    before = table()
    for label in ("Maps", "Colours"):
        plain.drag(place(label))
    plain.fill_in(place("Rotation"), "64")
    assert (table() == np.roll(before, 64, axis=0)).all()
    plain.keys("ctrl+z")
    plain.drag(place("Reverse"))
    assert (table() == before[::-1]).all()
    plain.keys("ctrl+z")
    plain.drag(place("stops"))  # This adds a stop between those at rows 102 and 153.
    plain.fill_in(place("Stop"), "000000")
    changed = np.flatnonzero((table() != before).any(axis=1))
    assert (changed.min(), changed.max()) == (103, 152) and not table()[127:129].min()
    plain.slide(place("stops"), 20)
    assert table().sum(axis=1).argmin() == pytest.approx(148, abs=2)


def test_a_copied_flame_pastes_whole_as_one_step_of_undo(open_viewer):
    viewer = open_viewer("fern")
    viewer.keys("ctrl+n", "shift+f", "v")
    viewer.type("swirl")
    viewer.keys("enter", "a")
    copied = viewer.state.system
    viewer.keys("ctrl+c", "ctrl+n")
    clipboard, plain = viewer.session.clipboard, viewer.state.system
    assert clipboard.text.lstrip().startswith("<flame")
    clipboard.text = f"Here is mine:\r\n{clipboard.text}\r\nEnjoy!"
    viewer.keys("ctrl+v")
    viewer.until(lambda: viewer.state.system == copied)
    viewer.keys("ctrl+z")
    clipboard.text = "see you tomorrow"
    viewer.keys("ctrl+v")
    [notice] = viewer.until(lambda: [it for it in viewer.log if "clipboard" in it])
    assert "not a flame's XML" in notice and viewer.state.system == plain
