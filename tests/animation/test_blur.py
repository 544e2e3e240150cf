"""Motion blur against closed forms, on every back end."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_ifs import AffineMap, Flame, GpuIfsWarning, Scene, System, Xform, load
from gpu_ifs.model.motion import Keyframe
from support.frames import densities_of, frames_of

pytestmark = pytest.mark.usefixtures("empty_folder")

# Four maps fill the unit square evenly.
SQUARE = [AffineMap(0.5, 0, 0, 0.5, x, y) for x in (0, 0.5) for y in (0, 0.5)]
FRAME = {"size": (48, 16), "center": (0.5, 0.5), "span": 1, "supersample": 1, "frames": 3}
XS = (np.arange(48) + 0.5) / 16 - 1


def sliding(kind):
    """Return two scenes, between which the square goes two units to the right."""
    return [
        Scene(kind([AffineMap(1, 0, 0, 1, by / 2, 0) @ each for each in SQUARE])) for by in (-1, 1)
    ]


def as_flame(maps):
    return Flame(map(Xform, maps))


def assert_is_a_tent(density):
    """The square's columns, averaged over a slide of its own width."""
    expected = np.maximum(1 - abs(XS - 0.5), 0) / 16
    assert density.sum(axis=0) == pytest.approx(expected, abs=0.003)
    assert density.sum() == pytest.approx(1, abs=0.005)


def test_moving_maps_smear_an_affine_system(backend):
    found = densities_of(sliding(System), shutter=1, samples=1e5, backend=backend, **FRAME)
    assert_is_a_tent(found[1])


def test_moving_maps_smear_a_flame(flame_backend):
    found = densities_of(sliding(as_flame), samples=2e5, backend=flame_backend, **FRAME)
    assert_is_a_tent(found[1])


@pytest.mark.parametrize("kind", [System, as_flame])
def test_a_moving_camera_smears_too(kind):
    vary = {"camera.center": ((-0.5, 0.5), (1.5, 0.5))}
    assert_is_a_tent(densities_of(kind(SQUARE), vary=vary, shutter=1, samples=1e6, **FRAME)[1])


def test_each_moment_has_its_own_weights_xaos_and_variations(flame_backend):
    def keyframe(time, xforms, final=None):
        return Scene(
            Flame(xforms, final),
            keyframe=Keyframe(time=time, temporal_samples=2, temporal_filter_width=2),
        )

    def point(x, **settings):
        return Xform(AffineMap(0, 0, 0, 0, x, 0.53), **settings)

    # The middle frame is made of the first keyframe and the last, and of nothing in between.
    first = keyframe(0, [point(-0.47, weight=3), point(0.03)])
    last = keyframe(
        2,
        [point(0.5, xaos=(0, 1, 0)), point(0.25, xaos=(1, 0, 0)), point(9, weight=0)],
        Xform(AffineMap(1, 0, 0, 1, 0.03, 0), {"linear": 1, "cylinder": 1e-9}),
    )
    columns = densities_of([first, last], samples=1e5, backend=flame_backend, **FRAME)[1].sum(0)
    assert columns[[8, 16, 20, 24]] == pytest.approx([3 / 8, 1 / 8, 1 / 4, 1 / 4], abs=0.01)


def test_a_shutter_of_0_or_one_temporal_sample_is_sharp():
    sharp = [replace(it, keyframe=Keyframe(temporal_samples=1)) for it in sliding(as_flame)]
    for scenes, shutter in ((sliding(as_flame), 0), (sharp, None), (sliding(System), None)):
        columns = densities_of(scenes, shutter=shutter, samples=1e5, **FRAME)[1].sum(axis=0)
        assert columns[16:32].sum() == pytest.approx(1, abs=0.001)


def test_regions_make_the_same_blurred_frame(monkeypatch):
    jobs = [(load("bloom"), {}), (load("dragon"), {"shutter": 1})]
    options = {"size": (96, 64), "spp": 10, "frames": 2, "backend": "cpu"}
    whole = [frames_of(scene, **options, **more) for scene, more in jobs]
    monkeypatch.setattr("gpu_ifs.rendering.regions._USUAL_CELLS", 100**2)
    monkeypatch.setattr("gpu_ifs.rendering.regions._TOLERABLE_REPEATS", 99)
    assert np.array_equal(whole, [frames_of(scene, **options, **more) for scene, more in jobs])


def test_the_deterministic_method_says_that_it_cannot_blur():
    with pytest.warns(GpuIfsWarning, match="no motion blur"):
        frames_of(load("dragon"), method="deterministic", shutter=1, frames=1, size=(16, 16))
