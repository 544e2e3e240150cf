"""Navigation and the editor, driven by input with no window."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_ifs import AffineMap, Scene, System, load, save
from gpu_ifs.model.camera import Frame
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.live.messages import Bounds, Refusal
from gpu_ifs.viewer.state import controls, edits, navigation
from gpu_ifs.viewer.state.events import Button, Click, Key, Move, Wheel
from gpu_ifs.viewer.state.navigation import reprojection
from support.headless_viewer import live_frame

SIZE = (1280, 720)
HALF = Fraction(1, 2)


@pytest.fixture
def square(open_viewer):
    """A viewer that edits the unit square's four quarters. The square spans x from 440 to 840."""
    maps = [AffineMap(HALF, 0, 0, HALF, x, y) for y in (0, HALF) for x in (0, HALF)]
    scene = Scene(System(maps), "square")
    save(replace(scene, camera=scene.camera.adjusted((HALF, HALF), "1.8")), "square.toml")
    viewer = open_viewer("square.toml")
    viewer.keys("e")
    return viewer


def numbers(affine):
    return [float(each) for each in affine.coefficients]


def world_point(state, pixel):
    return state.view().inverse()(pixel)


def test_a_pan_keeps_the_same_point_under_the_pointer(open_viewer):
    fern = open_viewer("fern")
    fern.type("[[")
    point = world_point(fern.state, (700, 300))
    fern.drag((700, 300), (750, 200), (613, 411))
    assert list(map(float, fern.state.view()(point))) == pytest.approx([613, 411], abs=0.02)
    assert not fern.document.is_modified


def test_the_wheel_holds_its_point_through_a_hundred_digits(open_viewer):
    fern = open_viewer("fern")
    fern.type("[")
    fern.send(Move((701, 333)), Wheel(1))
    before = fern.state.frame
    for _ in range(1100):
        fern.controls.handle(Wheel(1))
    assert fern.state.zoom_digits == pytest.approx(1101 * math.log10(1.25), abs=1e-3)
    # Going back out about the same pixel would end elsewhere if the point had crept at all.
    back = navigation.zoomed(fern.state.frame, SIZE, (701, 333), 1.25**-1100)
    assert list(map(float, back.center)) == pytest.approx(list(map(float, before.center)), abs=1e-3)
    assert all(each.denominator < 10**125 for each in fern.state.frame.center)


@given(
    st.integers(-3, 300), st.integers(0, 359), st.tuples(st.integers(0, 1279), st.integers(0, 719))
)
def test_a_zoom_is_about_the_pointer(digits, degrees, pixel):
    frame = Frame((Fraction(1, 3), Fraction(-7)), Fraction(10) ** -digits, Fraction(16, 9), degrees)
    point = navigation.to_pixels(frame, SIZE).inverse()(pixel)
    after = navigation.to_pixels(navigation.zoomed(frame, SIZE, pixel, 3), SIZE)(point)
    assert list(map(float, after)) == pytest.approx(pixel, abs=1e-3)


def test_the_zoom_stops_at_its_limits(open_viewer):
    fern = open_viewer("fern")
    for notches, (low, high) in ((200, (1900, 2000)), (-200, (-4, 16))):
        for _ in range(120):
            fern.controls.handle(Wheel(notches))
        assert low <= fern.state.zoom_digits <= high


def test_turning_resetting_and_fitting(open_viewer):
    fern = open_viewer("fern")
    home = fern.state.frame
    fern.drag((840, 360), (640, 160), button=Button.RIGHT)
    assert fern.state.frame.rotate == 90
    fern.keys("z")
    xs, ys = zip(*fern.state.outlines()[0].corners(), strict=True)
    assert fern.session.panel_width < min(xs) < max(xs) < 1280 and 0 < min(ys) < max(ys) < 720
    assert max(xs) - min(xs) > 700
    fern.keys("r")
    assert fern.state.frame == home


def test_the_last_picture_is_reprojected_but_not_after_a_jump(square):
    frame = square.state.frame
    picture = live_frame(frame, (640, 360), Region(220, 80, 420, 280))
    square.drag((1000, 600), (1030, 580))
    square.send(Move((470, 140)), Wheel(1))
    moved, centred = (
        reprojection(picture, square.state.frame, SIZE, jumped) for jumped in (False, True)
    )
    assert numbers(moved) == pytest.approx([500, 0, 0, 500, 470, 140], abs=0.02)
    assert numbers(centred) == [400, 0, 0, 400, 440, 160]


@pytest.mark.parametrize(("notches", "scale"), [(40, 1.6), (-30, 0.8)])
def test_a_fast_zoom_moves_the_picture_only_part_of_the_way(square, notches, scale):
    picture = live_frame(square.state.frame, SIZE)
    square.send(Move((900, 200)), Wheel(notches))
    expected = [1280 * scale, 0, 0, 720 * scale, 900 * (1 - scale), 200 * (1 - scale)]
    assert numbers(reprojection(picture, square.state.frame, SIZE, False)) == pytest.approx(
        expected, abs=0.01
    )


def test_a_drag_inside_a_map_too_large_to_see_pans(square):
    square.send(Move((540, 460)), Wheel(12))
    frame = square.state.frame
    square.drag((700, 300), (750, 300))
    assert square.state.frame != frame and not square.document.is_modified


def test_the_editor_makes_room_for_its_handles(open_viewer):
    cantor = open_viewer("cantor")
    cantor.keys("e")
    places = [place for each in cantor.state.outlines()[1].values() for _, place in each.handles(1)]
    assert len(places) == 2 * 9  # Each map has four corners, four sides and a knob.
    assert all(cantor.session.panel_width < x < 1280 and 0 < y < 720 for x, y in places)


def test_a_single_point_keeps_its_box_and_grows_again(square):
    session, box = square.session, square.state.box
    square.keys("delete", "delete", "delete")
    session.receive(Bounds(session.new_request().serial, (Fraction(1),) * 4))
    session.poll()
    assert square.state.box == box
    square.keys("a")
    assert len({each.fixed_point for each in square.state.system.maps}) == 2


@pytest.mark.parametrize(
    ("start", "end", "shift", "expected"),
    [
        ((500, 500), (540, 480), False, (0.5, 0, 0, 0.5, 0.1, 0.05)),
        ((500, 500), (540, 480), True, (0.5, 0, 0, 0.5, 0.1, 0)),
        ((640, 360), (680, 320), False, (0.6, 0, 0, 0.6, 0, 0)),
        ((640, 360), (660, 340), True, (0.6, 0, 0, 0.6, -0.05, -0.05)),
        ((440, 560), (480, 520), False, (0.4, 0, 0, 0.4, 0.1, 0.1)),
        ((540, 360), (580, 340), False, (0.5, 0.1, 0, 0.55, 0, 0)),
        ((540, 360), (580, 340), True, (0.5, 0.1, 0, 0.5, 0, 0)),
        ((440, 460), (400, 460), False, (0.6, 0, 0, 0.5, -0.1, 0)),
        ((540, 334), (400, 460), False, (0, -0.5, 0.5, 0, 0.5, 0)),
        ((540, 334), (400, 450), True, (0, -0.5, 0.5, 0, 0.5, 0)),
    ],
)
def test_each_handle_does_its_job_in_one_step_of_undo(square, start, end, shift, expected):
    before = square.state.system
    square.send(Key("shift", shift))
    square.drag(start, (start[0] + 9, start[1] - 30), end)
    square.send(Key("shift", False))
    after = square.state.system
    assert after.maps[0] == AffineMap(*expected)
    assert (after.maps[1:], after.probabilities) == (before.maps[1:], before.probabilities)
    square.keys("ctrl+z")
    assert square.state.system == before
    assert not square.document.is_modified
    square.keys("ctrl+y")
    assert square.state.system == after


def test_a_map_follows_the_pointer_in_a_turned_view_far_from_the_origin(open_viewer):
    far = AffineMap(1, 0, 0, 1, 10**30, -(10**25))
    maps = [far @ each @ far.inverse() for each in load("carpet").system.maps]
    save(System(maps), "far.toml")
    viewer = open_viewer("far.toml")
    viewer.type("e[[")
    corner, opposite = (viewer.state.outlines()[1][0].at(t, t) for t in (1, 0))
    target = np.add(corner, np.subtract(corner, opposite) / 7)
    viewer.drag(corner, target)
    outline = viewer.state.outlines()[1][0]
    assert [*outline.at(1, 1), *outline.at(0, 0)] == pytest.approx([*target, *opposite], abs=0.1)


def test_a_click_selects_without_editing_and_empty_space_pans(square):
    square.drag((800, 200), (801, 201))
    assert (square.state.selected, square.state.history.can_undo) == (3, False)
    square.drag((1000, 200), (1040, 200))
    assert square.state.frame.center == (Fraction(2, 5), HALF)


def test_a_flat_map_can_be_dragged(open_viewer):
    fern = open_viewer("fern")
    fern.keys("e")
    x, y = fern.state.outlines()[1][0].at(0.5, 0.25)
    fern.drag((x + 2, y), (x + 50, y))
    stem = fern.state.system.maps[0]
    assert stem.coefficients[:4] == (0, 0, 0, Fraction("0.16")) and stem.e > 0.5


def test_the_box_holds_still_during_a_drag_and_follows_after(square):
    session, box, wider = square.session, square.state.box, tuple(map(Fraction, (0, 0, 2, 1)))
    square.send(Move((800, 500)), Click(Button.LEFT, True), Move((900, 500)))
    session.receive(Bounds(session.new_request().serial, wider))
    session.poll()
    assert square.state.box == box
    square.send(Click(Button.LEFT, False))
    session.poll()
    assert square.state.box == wider


def test_adding_copying_flipping_and_deleting(square):
    state, before = square.state, square.state.system
    square.keys("x")
    assert state.system.maps[0] == AffineMap(-HALF, 0, 0, HALF, HALF, 0)
    square.keys("y", "c")
    assert state.system.maps[4].coefficients[:4] == (-HALF, 0, 0, -HALF)
    assert state.system.maps[4] != state.system.maps[0] and state.selected == 4
    square.keys("a")
    assert state.system.maps[5] == AffineMap(HALF, 0, 0, HALF, 0.375, 0.375)
    assert list(map(float, state.system.probabilities)) == pytest.approx([1 / 6] * 6, rel=1e-4)
    assert len(set(state.system.colors)) == 6
    square.keys(*["delete"] * 6)
    assert len(state.system.maps) == 1
    assert square.log == ["error: the last map cannot be deleted"]
    square.keys(*["ctrl+z"] * 12)
    assert state.system == before


def test_an_edit_key_works_at_once_and_shows_the_editor(open_viewer):
    fern = open_viewer("fern")
    fern.keys("a")
    assert fern.state.is_editing
    assert len(fern.state.system.maps) == 5


def test_a_probability_takes_its_share_from_the_others_in_proportion():
    system = edits.with_probability(load("fern").system, 1, Fraction("0.7"))
    assert system.probabilities == tuple(map(Fraction, ("0.02", "0.7", "0.14", "0.14")))
    alone = edits.with_probability(system, 1, Fraction(1))
    assert sum(edits.deleted(alone, 1).probabilities) == 1


def test_a_refusal_stands_until_a_picture_comes(square):
    session = square.session
    session.receive(Refusal(session.new_request().serial, "the system diverges"))
    square.send()
    assert session.refusal == "the system diverges"
    assert session.is_idle and not session.new_request()
    session.receive(live_frame(square.state.frame, serial=2))
    assert session.refusal is None


def test_no_two_commands_share_a_key():
    chords = [
        chord for group in controls.COMMANDS.values() for each in group for chord in each.actions
    ]
    assert len(chords) == len(set(chords))
