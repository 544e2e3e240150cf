"""The progressive renderer, run in this process for a scripted window."""

from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from gpu_ifs import AffineMap, Scene, System, load, render
from gpu_ifs.backends.reference.tone import tone_mapped
from gpu_ifs.imaging.image import at_depth
from gpu_ifs.integrators.affine.survey import survey_affine
from gpu_ifs.integrators.cover import trail
from gpu_ifs.integrators.cover.descent import descend
from gpu_ifs.integrators.survey import DRAFT
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import PALETTES, Tone
from gpu_ifs.rendering import devices
from gpu_ifs.rendering.live import stage
from gpu_ifs.rendering.live.messages import Bounds, Refusal
from gpu_ifs.rendering.live.planner import _DRAFT_SECONDS, _OVERRUN_FACTOR, DraftPace
from gpu_ifs.rendering.region_render import RegionRender
from gpu_ifs.rendering.settings import RenderSettings
from support.closed_forms import mismatch
from support.driving import planned, sampled_whole
from support.live import SIZE, Script, play, watch


def rendered(scene, size=SIZE, **options):
    return render(scene, size=size, spp=300, backend="cpu", seed=5, **options).pixels[..., :3]


def zoomed(name, **camera):
    scene = load(name)
    return replace(scene, camera=scene.camera.adjusted(**camera))


@pytest.mark.parametrize("supersample", [1, 2, 3])
def test_bytes_for_the_screen_match_the_reference_curve(opened, supersample):
    tone = Tone(gamma=1.7, vibrancy=0.6, background=(30, 10, 60))
    plan = planned(
        replace(load("fern"), tone=tone), (149, 41), 200_000, opened.profile, supersample
    )
    tone_map, shown = replace(plan.tone_map(), opacity_scale=0.8), np.empty((41, 149, 4), np.uint8)
    with sampled_whole(plan, opened) as region_render:
        region_render.film.display(tone_map, shown)
        expected = at_depth(tone_mapped(region_render.film.read(), tone_map), 8)
    assert expected.std() > 20
    assert abs(shown.astype(int) - expected).max() <= 1
    assert (shown != expected).mean() < 0.002


@pytest.mark.parametrize("size", [(20, 30), (70, 60)])
def test_a_restarted_film_is_as_a_new_one(opened, size):
    first = planned(load("carpet"), (50, 50), 50_000, opened.profile)
    second = planned(load("fern"), size, 50_000, opened.profile)
    with sampled_whole(first, opened) as reused, sampled_whole(second, opened) as fresh:
        reused.restart(second, Region(0, 0, *size))
        reused.sample(Fraction(0), Fraction(1), lambda samples: None)
        assert np.array_equal(reused.film.read(), fresh.film.read())


def test_it_refines_to_what_render_makes_and_then_idles(backend):
    scene = zoomed("fern", zoom=1.5, rotate=20)
    script = watch(scene, backend=backend)
    (first, draft), (last, picture) = script.pictures[0], script.pictures[-1]
    assert (first.progress, last.progress) == (None, 1)
    assert first.samples < last.samples == 100 * SIZE[0] * SIZE[1]
    expected = rendered(scene).astype(int)
    assert abs(picture - expected).mean() < 0.02 * expected.mean()
    assert mismatch(draft, expected) < 0.15


def test_only_finished_frames_leave_a_cuda_device(host_cuda):
    devices.open_backend("cuda").close()  # Its test render reads more.
    host_cuda.downloaded = 0
    script = watch(load("fern"), backend="cuda", spp=20)
    shown = sum(
        live_frame.region.width * live_frame.region.height for live_frame, _ in script.pictures
    )
    assert host_cuda.downloaded == 4 * shown > 0


def test_tone_applies_to_the_samples_already_taken():
    scene = load("fern")
    settings = {"gamma": 1.2, "brightness": 2.0, "vibrancy": 0.3, "background": (0, 20, 70)}
    script = watch(scene, replace(scene, tone=replace(scene.tone, **settings)))
    (before, _), [(after, picture)] = script.of(0)[-1], script.of(1)
    assert (after.samples, after.samples_ever) == (before.samples, before.samples_ever)
    assert mismatch(picture, rendered(scene, **settings)) < 0.02


@pytest.mark.parametrize("change", [{"palette": PALETTES["ember"]}, {"background": (255,) * 3}])
def test_other_colours_are_walked_again(change):
    scene = load("fern")
    other = replace(scene, tone=replace(scene.tone, **change))
    assert mismatch(watch(scene, other).pictures[-1][1], rendered(other)) < 0.02


@pytest.mark.parametrize("divisor", [1, 2, 4])
@pytest.mark.parametrize(("name", "zoom"), [("fern", 1), ("koch", 1), ("carpet", 1), ("leaf", 30)])
def test_a_move_brings_no_jump_in_brightness(monkeypatch, name, zoom, divisor):
    """Undimmed, a draft of the Koch curve at a quarter of the size is over twice as bright.

    The move is of whole coarse pixels. How that curve's flat runs fall on rows changes its coarse
    picture's brightness by up to a sixth, in `render` too, and no dimming can foresee that.
    """
    monkeypatch.setattr(DraftPace, "divisor", lambda self, size: divisor)
    scene = RenderSettings(zoomed(name, zoom=zoom), (640, 400), None).framed_scene
    (x, y), step = scene.camera.center, scene.camera.span * 12 / 400
    moved = replace(scene, camera=scene.camera.adjusted(center=(x + step, y - step)))
    script = watch(scene, moved, size=(640, 400), spp=40)
    levels = np.array([picture.mean() for _, picture in script.of(1)])
    assert len(levels) > 1
    assert abs(levels / levels[-1] - 1).max() < 0.12


def test_the_first_picture_is_not_a_coarse_and_so_a_bright_one(monkeypatch):
    monkeypatch.setattr("gpu_ifs.rendering.live.renderer._OPENING_SECONDS", 1000)
    levels = [picture.mean() for _, picture in watch(load("koch"), size=(640, 400)).pictures]
    assert max(levels) < 1.12 * levels[-1]


def test_a_diverging_system_is_refused_and_the_next_is_drawn():
    fern = load("fern")
    wild = System([AffineMap(2, 0, 0, 2), AffineMap(2, 0, 0, 2, 1, 0)])
    script = watch(Scene(wild, camera=Camera((0, 0), Fraction(1))), fern)
    assert isinstance(script.updates[0], Refusal)
    assert "diverges" in script.updates[0].reason
    assert mismatch(script.pictures[-1][1], rendered(fern)) < 0.02


def test_the_bounds_are_told():
    [bounds] = [
        updates for updates in watch(load("carpet"), spp=1).updates if isinstance(updates, Bounds)
    ]
    assert list(map(float, bounds.box)) == pytest.approx([0, 0, 1, 1], abs=1e-6)


def test_a_frame_that_misses_is_blank_and_idles():
    live_frame, picture = watch(zoomed("fern", center=(100, 100))).pictures[-1]
    assert (live_frame.is_blank, live_frame.progress, picture.max()) == (True, 1, 0)


@pytest.mark.parametrize(("cells", "grid"), [(20_000, SIZE), (5_000, (80, 48))])
def test_a_small_device_gives_up_supersampling_and_then_pixels(cells, grid):
    scene = zoomed("carpet", zoom=2)
    live_frame, picture = watch(scene, max_region_cells=cells).pictures[-1]
    assert (live_frame.grid, live_frame.progress) == (grid, 1)
    assert mismatch(picture, rendered(scene, grid, supersample=1)) < 0.02


def test_a_newer_wish_ends_a_long_walk():
    class Impatient(Script):
        def newest_request(self, wait):
            if self.pictures and self.pictures[-1][0].progress is not None:
                if self.pictures[-1][0].serial == 1:
                    raise EOFError
                return self.requests.pop(0) if self.requests else None
            return super().newest_request(wait)

    script = play(Impatient([load("fern"), load("koch")], SIZE), spp=10**10)
    assert script.of(0)[-1][0].progress < 1e-3
    assert script.of(1)


def test_the_first_draft_of_a_deep_zoom_has_the_same_shape_and_colours(monkeypatch):
    monkeypatch.setattr(DraftPace, "divisor", lambda self, size: 1)
    scenes = [zoomed("sierpinski", center=(0.5, 0), zoom=zoom) for zoom in ("1e60", "3e62")]
    script = watch(*scenes, spp=1)
    for serial, scene in enumerate(scenes):
        assert mismatch(script.of(serial)[0][1], rendered(scene)) < 0.15


def test_a_trail_finds_the_pieces_of_a_full_descent_without_starting_over(monkeypatch):
    survey, from_root = survey_affine(load("carpet").system), Mock(wraps=trail.exact_descent)
    monkeypatch.setattr(trail, "exact_descent", from_root)
    path, center = trail.Trail(survey), (Fraction(1, 4), Fraction(2, 7))
    for digits in np.arange(30, 38, 0.5):
        camera = Camera(center, Fraction(10**-digits), rotate=Fraction(30))
        view = survey.frame(camera, SIZE).to_frames() @ survey.to_world
        found, expected = path.descend(view, DRAFT), descend(survey, view, 1, 0)
        assert len(found) == len(expected) > 0
        assert found.shares()[1] == pytest.approx(expected.shares()[1], abs=1e-9)
        # Floats place a piece to 2^-33 of a waypoint's frame, which is magnified up to 2^17 times.
        assert np.sort(found.words) == pytest.approx(np.sort(expected.words), abs=2**-16)
    assert 1 <= from_root.call_count <= 3  # Of 16 views.


def test_passes_outgrow_their_fixed_costs(monkeypatch):
    """A pass here costs 0.1 s, and then runs at 1e9 samples a second."""
    now = [0.0]

    def add_pass(region_render, samples, report):
        now[0] += 0.1 + samples / 1e9

    monkeypatch.setattr(RegionRender, "add_pass", add_pass)
    monkeypatch.setattr(stage, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    with closing(devices.open_backend("numpy")) as device, closing(stage.Stage(device)) as walked:
        walked.begin(planned(load("fern"), SIZE, 10**6, device.profile), 1)
        rate = 1e6
        for _ in range(12):
            samples = walked.next_pass(rate)
            rate = samples / walked.add_pass(samples, None)
    assert rate > 0.7e9


def test_a_slow_device_gets_coarser_drafts_and_a_fast_one_more_samples():
    def settled(samples_a_second):
        pace = DraftPace()
        for _ in range(10):
            divisor = pace.divisor((3840, 2160))
            grid = 3840 // divisor, 2160 // divisor
            samples = pace.samples(needed := 3 * grid[0] * grid[1], divisor)
            pace.record(grid, needed, samples, samples / samples_a_second)
        return divisor, samples / samples_a_second, samples / (grid[0] * grid[1])

    slow, fast = settled(1e7), settled(1e10)
    assert slow[0] > 1 == fast[0]
    assert 0.5 < slow[1] / _DRAFT_SECONDS <= _OVERRUN_FACTOR
    assert fast[1] == pytest.approx(_DRAFT_SECONDS / 2)
    assert fast[2] > slow[2] == 3
