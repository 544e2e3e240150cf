"""The viewer's geometry tools, with no window."""

from fractions import Fraction
from math import sqrt
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import load, point_at, render
from gpu_ifs.viewer.editor_overlay import map_color
from gpu_ifs.viewer.events import Drop, Move

TRIANGLE = "S(1/2) T((0,0), (1/2,0), (0,1/2))"


def place(sitting, point):
    return tuple(map(float, sitting.state.view()(point)))


def test_the_collage_error_follows_a_dragged_map(sit):
    Image.fromarray(np.pad(np.ones((98, 98), bool), 1)).save("square.png")
    sitting = sit("S(1/2) T((0,0), (1/2,0), (0,1/2), (1/2,1/2))")
    study = sitting.session.study
    sitting.send(Drop(("square.png",)))
    assert sitting.until(lambda: study.collage.result) == pytest.approx((0, 0.5, 0), abs=0.03)
    sitting.drag(place(sitting, (0.2, 0.2)), place(sitting, (0, 0)))
    sitting.until(lambda: study.collage.result[0] > 0.1)
    assert study.collage.result == pytest.approx((0.2 * sqrt(2), 0.5, 0.4 * sqrt(2)), abs=0.03)
    target, first, *others = study.layers(map_color)
    assert (target.to_world((0, 1)), len(others)) == ((0, 0), 3)
    assert np.array(first.to_world((0, 1)), float) == pytest.approx([-0.2, -0.2], abs=0.01)


def test_a_dropped_picture_with_a_scene_still_opens(sit):
    sitting = sit("fern")
    render(load("koch"), size=(8, 8), output="a.png")
    sitting.send(Drop(("a.png",)))
    sitting.until(lambda: sitting.state.name == "koch")
    sitting.keys("t")
    sitting.question.fields["Image"] = "a.png"
    sitting.keys("enter")
    assert Path(sitting.session.study.target.location).name == "a.png"


def test_stepping_through_stages(sit):
    sitting = sit(TRIANGLE, size=(400, 400))
    study, areas = sitting.session.study, []
    for _ in range(3):
        last = study.stage_layer.result
        sitting.keys("k")
        sitting.until(lambda last=last: study.stage_layer.result is not last)
        areas.append((study.stage_layer.result.pixels[..., 3] > 230).mean() * 1.1**2)
    assert areas == pytest.approx([1 / 2, 3 / 8, 9 / 32], rel=0.05)
    sitting.keys("j", "j", "j")
    assert sitting.until(lambda: study.stage is None and study.layers(map_color) == [])


def test_a_polygons_vertex_is_dragged_in_one_undoable_step(sit):
    sitting = sit(TRIANGLE)
    before = sitting.state.system
    sitting.keys("g")
    sitting.drag(*(place(sitting, each) for each in ((0, 1), (0.1, 0.9), (0.3, 0.8))))
    vertices = np.array([each.fixed_point for each in sitting.state.system.maps], float)
    assert vertices == pytest.approx(np.array([(0, 0), (1, 0), (0.3, 0.8)]), abs=1e-3)
    assert {each.a for each in sitting.state.system.maps} == {Fraction(1, 2)}
    sitting.keys("ctrl+z")
    assert sitting.state.system == before


def test_the_address_under_the_pointer(sit):
    sitting = sit(TRIANGLE)
    address = sitting.session.study.address
    sitting.keys("w")
    sitting.send(Move(place(sitting, point_at(sitting.state.system, "(231)"))))
    assert sitting.until(lambda: address.result).startswith("231231")
    sitting.send(Move(place(sitting, (0.35, 0.35))))
    sitting.until(lambda: address.result == "")
