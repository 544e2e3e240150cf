"""A plan's temporaries stay small, and working in blocks changes nothing."""

import subprocess
import sys
import tracemalloc
import warnings
from fractions import Fraction

import numpy as np
import pytest

from gpu_ifs import AffineMap, GpuIfsWarning, Scene, System, load, render
from gpu_ifs.integrators import blocks
from gpu_ifs.integrators.affine import hull, survey, survey3d
from gpu_ifs.integrators.cover import descent, long_words
from gpu_ifs.integrators.registry import integrator_for
from gpu_ifs.integrators.survey import FULL
from gpu_ifs.model.affine import AffineMap3D
from gpu_ifs.model.system import System3D
from gpu_ifs.rendering import context
from gpu_ifs.rendering.context import MIB
from gpu_ifs.rendering.plan import plan_render
from gpu_ifs.rendering.settings import render_settings
from support.driving import GPU_PROFILE


def scattered(count, scale):
    """Return turned copies at random places, which overlap if they are large."""
    rows = np.random.default_rng(1).random((count, 3)).round(3).tolist()
    turns = [(round(scale * np.cos(7 * t), 4), round(scale * np.sin(7 * t), 4)) for t, _, _ in rows]
    return System(
        [AffineMap(c, -s, s, c, *row[1:]) for (c, s), row in zip(turns, rows, strict=True)]
    )


def scattered_3d(count):
    places, half = np.random.default_rng(1).integers(100, size=(count, 3)).tolist(), Fraction(1, 2)
    return System3D(
        [AffineMap3D(((half, 0, 0, x), (0, half, 0, y), (0, 0, half, z))) for x, y, z in places]
    )


def peak_of(work):
    """Return the most MiB that Python and NumPy hold at once for the work."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / MIB
    finally:
        tracemalloc.stop()


@pytest.fixture(autouse=True)
def no_cached_surveys():
    def forget():
        for cached in (survey._cached_survey, survey3d._cached_attractor, survey3d.survey_3d):
            cached.cache_clear()

    forget()
    yield forget
    forget()


@pytest.mark.parametrize("system", [lambda: scattered(2048, 0.02), lambda: scattered_3d(200)])
def test_a_survey_of_many_maps_is_small(system):
    """One float64 for each map, direction and corner would be 8 MiB, and in 3D 100 MiB."""
    made = system()
    assert peak_of(lambda: integrator_for(made).survey.visible_box()) < 24


def test_a_deep_descent_does_not_hold_every_child_at_length():
    """The last round before thinning makes tens of thousands of children."""
    found, zoom = integrator_for(scattered(40, 0.6)).survey, 10**30
    view = AffineMap(zoom, 0, 0, zoom, Fraction(1, 2), Fraction(1, 2))
    walk = descent._Descent(found, view, FULL, 1.5)
    pieces, *_ = walk.run(*walk.root(), None)
    assert len(pieces) > 8 * FULL.survivors
    assert pieces.longs.outer.shape[1] <= FULL.survivors


def test_the_largest_cover_takes_under_three_times_its_own_size_to_make():
    settings, plans = render_settings(load("carpet"), size=(30_000, 30_000)), []
    _ = settings.framed_scene
    peak = peak_of(lambda: plans.append(plan_render(settings, GPU_PROFILE)))
    assert len(plans[0].cover.shares) >= 2**18
    assert peak < 3 * 2**18 * 13 * 8 / MIB


@pytest.mark.parametrize(
    ("system", "view"),
    [
        (lambda: scattered(1500, 0.03), {}),
        (lambda: scattered(24, 0.3), {"zoom": 1e9, "center": (0.5, 0.5)}),
        (lambda: load("fern").system, {"zoom": 1e130, "center": (0, 0)}),
        (lambda: scattered_3d(5), {}),
    ],
    ids=["many maps", "overlapping", "deep", "3D"],
)
def test_the_size_of_a_block_does_not_change_a_picture(
    monkeypatch, no_cached_surveys, system, view
):
    def picture(block, most_kept):
        no_cached_surveys()
        monkeypatch.setattr(blocks, "BLOCK", block)
        monkeypatch.setattr(hull, "_MAX_PAIRS_KEPT", most_kept)
        monkeypatch.setattr(long_words, "_MAX_COMPOSED", max(most_kept, FULL.survivors))
        options = {"size": (96, 64), "spp": 20, "bits": 16, "backend": "cpu"}
        return render(Scene(system()), **options, **view).pixels[..., :3]

    whole = picture(2**40, 2**40)
    assert whole.any()
    assert np.array_equal(whole, picture(1000, 0))


@pytest.mark.skipif(sys.platform != "linux", reason="the interpreter's own size is Linux's")
def test_the_most_maps_fit_in_200m(tmp_path):
    rows = (f"0.0078125,0,0,0.0078125,{x / 128},{y / 128}" for x, y in np.ndindex(128, 128))
    (tmp_path / "a.csv").write_text("a,b,c,d,e,f\n" + "\n".join(rows))
    code = "import sys, gpu_ifs.cli.main as main; status = main.run(sys.argv[1:]); "
    code += "print(status, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    options = ["--memory=200M", "--spp=4", "--backend=cpu", "--threads=2", "--quiet"]
    command = [sys.executable, "-c", code, "render", "a.csv", *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    status, kibibytes = map(int, done.stdout.split())
    assert (status, done.stderr) == (0, "")
    assert kibibytes < 200 * 1024


@pytest.mark.parametrize(
    ("peaks", "warning"),
    [
        ((100, 700, 700), "needs about 601M; using as little as it can"),
        ((100, 200, 700), "needs about 601M; it went over the limit"),
        ((100, 550, 550), None),
        ((900, 900, 900), None),  # This peak came before the render.
    ],
)
def test_a_peak_over_the_limit_gets_one_warning(monkeypatch, tmp_path, peaks, warning):
    """The peaks are those at the start, after the plan and at the end."""
    monkeypatch.setattr(context, "resident_bytes", lambda: 100 * MIB)
    monkeypatch.setattr(context, "peak_bytes", iter(each * MIB for each in peaks).__next__)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GpuIfsWarning)
        render(
            load("fern"),
            size=(8, 8),
            memory="500M",
            output=tmp_path / "a.png",
            backend="cpu",
            threads=1,
        )
    assert [str(each.message) for each in caught] == [f"this render {warning}"] * bool(warning)


def test_the_peak_outlasts_the_memory():
    code = "from gpu_ifs.rendering.context import *; b'x' * (300 * MIB); "
    code += "print((peak_bytes() - resident_bytes()) // MIB)"
    assert 280 < int(subprocess.check_output([sys.executable, "-c", code])) < 320
