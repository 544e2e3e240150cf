"""The viewer's geometry tools, with no window."""

from fractions import Fraction
from math import sqrt
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import load, point_at, render
from gpu_ifs.viewer.state.events import Drop, Move
from gpu_ifs.viewer.ui.widgets import map_color

TRIANGLE = "S(1/2) T((0,0), (1/2,0), (0,1/2))"


def place(viewer, point):
    return tuple(map(float, viewer.state.view()(point)))


def test_the_collage_error_follows_a_dragged_map(open_viewer):
    Image.fromarray(np.pad(np.ones((98, 98), bool), 1)).save("square.png")
    viewer = open_viewer("S(1/2) T((0,0), (1/2,0), (0,1/2), (1/2,1/2))")
    geometry = viewer.session.geometry
    viewer.send(Drop(("square.png",)))
    assert viewer.until(lambda: geometry.collage.result) == pytest.approx((0, 0.5, 0), abs=0.03)
    viewer.drag(place(viewer, (0.2, 0.2)), place(viewer, (0, 0)))
    viewer.until(lambda: geometry.collage.result[0] > 0.1)
    assert geometry.collage.result == pytest.approx((0.2 * sqrt(2), 0.5, 0.4 * sqrt(2)), abs=0.03)
    target, first, *others = geometry.layers(map_color)
    assert (target.to_world((0, 1)), len(others)) == ((0, 0), 3)
    assert np.array(first.to_world((0, 1)), float) == pytest.approx([-0.2, -0.2], abs=0.01)


def test_a_dropped_picture_with_a_scene_still_opens(open_viewer):
    viewer = open_viewer("fern")
    render(load("koch"), size=(8, 8), output="a.png")
    viewer.send(Drop(("a.png",)))
    viewer.until(lambda: viewer.state.name == "koch")
    assert viewer.session.geometry.target is None
    viewer.keys("t")
    viewer.dialog.fields["File"] = "a.png"
    viewer.keys("enter")
    assert Path(viewer.session.geometry.target.location).name == "a.png"


def test_stepping_through_stages(open_viewer):
    viewer = open_viewer(TRIANGLE, size=(400, 400))
    geometry, areas = viewer.session.geometry, []
    for _ in range(3):
        last = geometry.stage_layer.result
        viewer.keys("k")
        viewer.until(lambda last=last: geometry.stage_layer.result is not last)
        areas.append((geometry.stage_layer.result.pixels[..., 3] > 230).mean() * 1.1**2)
    assert areas == pytest.approx([1 / 2, 3 / 8, 9 / 32], rel=0.05)
    viewer.keys("j", "j", "j")
    assert viewer.until(lambda: geometry.stage is None and geometry.layers(map_color) == [])


def test_a_polygons_vertex_is_dragged_in_one_undoable_step(open_viewer):
    viewer = open_viewer(TRIANGLE)
    before = viewer.state.system
    viewer.keys("g")
    viewer.drag(*(place(viewer, each) for each in ((0, 1), (0.1, 0.9), (0.3, 0.8))))
    vertices = np.array([each.fixed_point for each in viewer.state.system.maps], float)
    assert vertices == pytest.approx(np.array([(0, 0), (1, 0), (0.3, 0.8)]), abs=1e-3)
    assert {each.a for each in viewer.state.system.maps} == {Fraction(1, 2)}
    viewer.keys("ctrl+z")
    assert viewer.state.system == before


def test_the_address_under_the_pointer(open_viewer):
    viewer = open_viewer(TRIANGLE)
    address = viewer.session.geometry.address
    viewer.keys("w")
    viewer.send(Move(place(viewer, point_at(viewer.state.system, "(231)"))))
    assert viewer.until(lambda: address.result).startswith("231231")
    viewer.send(Move(place(viewer, (0.35, 0.35))))
    assert viewer.until(lambda: address.result == "")
