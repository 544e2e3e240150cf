"""Flames in the live renderer, the editor, checkpoints and large prints."""

import json
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import AffineMap, load, render
from gpu_ifs.backends.cpu.backend import CpuBackend
from gpu_ifs.backends.gpu import gl
from gpu_ifs.backends.gpu.backend import GpuFilm
from gpu_ifs.rendering import context
from gpu_ifs.rendering.live import planner
from gpu_ifs.rendering.live.messages import ViewRequest
from gpu_ifs.rendering.live.stage import Stage
from gpu_ifs.rendering.regions import cut_into_regions
from gpu_ifs.viewer.state import edits
from support import DATA
from support.closed_forms import mismatch
from support.cuda_host import stand_in
from support.driving import interrupt_flame, planned
from support.flames import TRIO, flame, xform
from support.live import SIZE, Script, play, watch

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


def test_a_window_that_has_seen_two_views_allocates_nothing_more(host_cuda, monkeypatch):
    monkeypatch.setattr(planner.DraftPace, "divisor", lambda self, size: 5)
    monkeypatch.setattr(Stage, "next_pass", lambda self, rate: 10**5)
    julia, empty, made = load("julia"), stand_in.empty, []
    script = Script(
        [replace(julia, camera=julia.camera.adjusted(zoom=n)) for n in (1, 2, 3, 4)], SIZE
    )
    monkeypatch.setattr(
        stand_in, "empty", lambda *how: made.append(len(script.requests)) or empty(*how)
    )
    play(script, "cuda", spp=12)
    assert len(script.of(3)) >= 3
    assert min(made) >= 2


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
    assert viewer.state.handle_box == (-0.5, -0.5, 0.5, 0.5) != viewer.state.box
    viewer.session.maps.copy()
    viewer.send()
    assert viewer.session.new_request().scene.supersample == 3
    viewer.session.saver.save_as()
    viewer.dialog.fields["File"] = "b.flame"
    viewer.keys("enter")
    saved = load("b.flame")
    assert not viewer.document.is_modified
    assert (saved.system, saved.tone) == (viewer.state.system, viewer.state.tone)
    assert np.array_equal((saved.spp, saved.supersample), (100, 3))


def test_a_flame_checkpoint_from_before_branches_resumes_where_it_stopped(
    needs_gl, empty_folder, monkeypatch
):
    """This file stands for what users have stored, so it is never made again. It is half done."""
    Path("c").write_bytes((DATA / "checkpoint_version_1_flame.bin").read_bytes())
    scene = load(DATA / "checkpoint_version_1_flame.toml")
    options = {"size": (16, 16), "center": (0, 0), "span": 3, "samples": 999_936, "backend": "gl"}
    fresh, walked, plot = render(scene, **options), [], GpuFilm.plot
    monkeypatch.setattr(
        GpuFilm, "plot", lambda *given: walked.append(given[1]["samples"].sum()) or plot(*given)
    )
    resumed = render(scene, checkpoint="c", **options)
    assert (sum(walked), resumed.plotted) == (999_936 // 2, 999_936)
    assert abs(resumed.density - fresh.density).sum() < 0.02


def test_a_flame_resumes_on_another_card_with_the_first_ones_samples(host_cuda, empty_folder):
    options = {"size": (16, 16), "samples": 300_000, "backend": "cuda"}
    whole = render(load("julia"), **options)
    interrupt_flame(load("julia"), checkpoint="c", **options)
    host_cuda.multiprocessors *= 4
    assert not np.array_equal(render(load("julia"), **options).density, whole.density)
    assert np.array_equal(render(load("julia"), checkpoint="c", **options).density, whole.density)


@pytest.mark.parametrize(("memory", "fits"), [("3G", True), ("2G", False)])
def test_an_8k_flame_is_walked_once_if_its_cells_fit_at_16_bytes(memory, fits, monkeypatch):
    monkeypatch.setattr(context, "available_bytes", lambda: 2**40)
    limit = context.MemoryLimit(context.checked_memory(memory), context.resident_bytes() - 2**26)
    with closing(CpuBackend(16)) as device:
        plan = planned(load("bloom"), (7680, 4320), 10**9, device.profile, 2)
    plan = cut_into_regions(plan, context.RenderContext(memory=limit, output="a.png"))
    assert (len(plan.regions) == 1) == fits


def test_walks_count_the_work_that_regions_repeat(cli, monkeypatch, finished_regions):
    def walks(name):
        status, out, _ = cli("render", name, "--size", "200x200", "--spp", 7, "--json")
        assert status == 0
        return json.loads(out)["walks"]

    assert walks("julia") == walks("fern") == 1
    monkeypatch.setattr("gpu_ifs.rendering.regions._USUAL_CELLS", 220**2)
    monkeypatch.setattr("gpu_ifs.rendering.regions._TOLERABLE_REPEATS", 99)
    finished_regions.clear()
    assert walks("julia") == len(finished_regions) >= 4
    assert 1 < walks("fern") < 2


def test_a_4k_flame_on_opengl_is_supersampled_in_one_walk(needs_gl, monkeypatch):
    monkeypatch.setattr(context, "available_bytes", lambda: 2**40)
    monkeypatch.setattr(planner, "available_bytes", lambda: 2**40)
    scene, size = replace(load("bloom"), supersample=2), (3840, 2160)
    with closing(gl.open_backend()) as device:
        plan = planned(scene, size, 10**9, device.profile, 2)
    assert len(cut_into_regions(plan, context.RenderContext(output="a.png")).regions) == 1
    live = planner.LivePlanner(device.profile, None, 0, lambda: None)
    assert live.final(ViewRequest(0, scene, size), 1e9).settings.supersample == 2
