"""Flames in the live renderer and the editor."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import AffineMap, load, render
from gpu_ifs.rendering.live import planner
from gpu_ifs.viewer.state import edits
from support.closed_forms import mismatch
from support.flames import TRIO, flame, xform
from support.live import SIZE, watch

TANGLED = TRIO.replace("swirl", 'chaos="0 2 3" swirl') + xform("finalxform", linear=1)


def test_the_window_converges_to_what_render_makes(flame_backend):
    scene = scene_of(flame(TANGLED, supersample=2, estimator_radius=3))
    brighter = replace(scene, tone=replace(scene.tone, brightness=9))
    script = watch(scene, brighter, backend=flame_backend, spp=40)
    for serial, each in enumerate([scene, brighter]):
        live_frame, picture = script.of(serial)[-1]
        assert live_frame.progress == 1
        one, other = (render(each, size=SIZE, spp=40, seed=seed).pixels for seed in (1, 2))
        assert mismatch(picture, one) < 1.3 * mismatch(other, one) < 0.1
    assert len(script.of(1)) == 1  # A change of tone walks nothing again.


def test_a_coarse_draft_is_about_as_bright_as_the_picture(monkeypatch):
    monkeypatch.setattr(planner.DraftPace, "divisor", lambda self, size: 3)
    pearls = load("pearls")
    moved = replace(pearls, camera=pearls.camera.adjusted(zoom=Fraction(11, 10)))
    (draft, coarse), *_, (_, fine) = watch(pearls, moved, size=(300, 180), spp=50).of(1)
    assert draft.grid == (100, 60)
    assert 0.85 < coarse.mean() / fine.mean() < 1.15


def test_edits_keep_each_maps_variations_and_xaos():
    system, box = scene_of(flame(TANGLED)).system, tuple(map(Fraction, (0, 0, 1, 1)))

    def told(edited):
        assert edited.final == system.final
        return [(next(iter(xform.variations)), xform.xaos) for xform in edited.xforms]

    assert told(edits.with_map(system, 1, AffineMap(1, 2, 3, 4))) == told(system)
    assert told(edits.deleted(system, 0)) == [("swirl", (2, 3)), ("julia", ())]
    assert told(edits.added(system, box))[1:] == [
        ("swirl", (0, 2, 3)),
        ("julia", ()),
        ("linear", ()),
    ]
    assert told(edits.copied(system, 1, box))[1::2] == [("swirl", (0, 2, 3, 2))] * 2


def test_a_flame_is_opened_edited_and_saved_in_the_viewer(open_viewer):
    Path("a.flame").write_text(flame(TANGLED, supersample=3))
    viewer = open_viewer("a.flame")
    assert viewer.state.handle_box == (0, 0, 1, 1) != viewer.state.box
    viewer.session.copy_map()
    viewer.send()
    assert viewer.session.new_request().scene.supersample == 3
    viewer.document.save_as()
    viewer.dialog.fields["File"] = "b.flame"
    viewer.keys("enter")
    saved = load("b.flame")
    assert not viewer.document.is_modified
    assert (saved.system, saved.tone) == (viewer.state.system, viewer.state.tone)
    assert np.array_equal((saved.spp, saved.supersample), (100, 3))
