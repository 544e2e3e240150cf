"""The space bar plays the scene's loop by the clock."""

import pytest

from gpu_ifs import AffineMap, load
from gpu_ifs.viewer.state import playback


@pytest.fixture
def clock(monkeypatch):
    class Clock:
        now = 0.0
        monotonic = staticmethod(lambda: Clock.now)

    monkeypatch.setattr(playback, "time", Clock)
    return Clock


def shown_after(viewer, clock, seconds):
    clock.now += seconds
    viewer.session.poll()
    viewer.session.new_request()
    return viewer.session.request.scene.system


def test_space_plays_and_pauses_and_edits_nothing(open_viewer, clock):
    viewer = open_viewer("sierpinski")
    viewer.type(" ")
    quarter = shown_after(viewer, clock, 2.5)
    assert quarter.maps[0].coefficients == pytest.approx(AffineMap(0, 0.5, -0.5, 0).coefficients)
    viewer.type(" ")
    assert shown_after(viewer, clock, 1) == quarter == viewer.state.shown_scene().system
    assert not viewer.document.is_modified
    assert viewer.state.scene().system == load("sierpinski").system
    viewer.type(" ")
    assert shown_after(viewer, clock, 2.5).maps[0].a == pytest.approx(-0.5)
    viewer.keys("e")
    assert shown_after(viewer, clock, 1) == load("sierpinski").system
    assert not viewer.session.playback.is_playing


def test_a_3d_system_goes_round(open_viewer, clock):
    viewer = open_viewer("tetrahedron")
    viewer.type(" ")
    assert shown_after(viewer, clock, 2.5).yaw == 110
