"""The rough survey of a small picture, against closed forms and the full survey."""

from fractions import Fraction
from functools import reduce

import numpy as np
import pytest

from gpu_ifs import AffineMap, InputError, Scene, System, load, render
from gpu_ifs.integrators.registry import integrator_for, quick_integrator
from gpu_ifs.model.camera import Camera

SIZE = 64, 64


def random_system(seed):
    rng = np.random.default_rng(seed)
    matrices = rng.uniform(-1, 1, (rng.integers(2, 9), 2, 2))
    matrices /= np.linalg.norm(matrices, 2, axis=(1, 2), keepdims=True)
    matrices *= rng.uniform(0.3, 0.7, (len(matrices), 1, 1))
    maps = [AffineMap(*it.ravel().tolist(), *rng.uniform(-1, 1, 2)) for it in matrices]
    return System(maps, [1] * len(maps))


def test_a_weighted_triangle_has_its_masses(backend):
    rows = [(0.5, 0, 0, 0.5, *each) for each in [(0, 0, 0.2), (0.5, 0, 0.5), (0, 0.5, 0.3)]]
    middle = Fraction(1, 2) - Fraction(1, 2**16)
    scene = Scene(System.from_table(rows), camera=Camera((middle, middle), Fraction(1)))
    assert quick_integrator(scene, (8, 8), 200_000)
    density = render(scene, size=(8, 8), samples=200_000, backend=backend).density
    assert abs(density - reduce(np.kron, [np.array([[0.3, 0], [0.2, 0.5]])] * 3)).sum() < 0.02


@pytest.mark.parametrize("seed", range(8))
def test_its_frame_and_exposure_are_those_of_a_large_picture(seed):
    scene = Scene(random_system(seed))
    both = quick_integrator(scene, SIZE, 1000), integrator_for(scene.system)
    rough, frame = (each.survey.frame(scene.camera, SIZE) for each in both)
    shifts = np.subtract((*rough.center, rough.span), (*frame.center, frame.span))
    assert abs(shifts).max() < 1e-4 * frame.span
    first, second = (it.meter(frame.to_frames() @ it.survey.to_world, 1.0) for it in both)
    assert first == pytest.approx(second, abs=0.1)


@pytest.mark.parametrize(
    "scene",
    [
        Scene(load("fern").system, camera=Camera(zoom=Fraction(50))),
        Scene(System([AffineMap(0.5, 0, 0, 0.5, 10**9 + x, x * y) for x, y in np.ndindex(2, 2)])),
        Scene(System([AffineMap(0.5, 0, 0, 0.5, x, 0) for x in ("1e-200", 0)])),
        Scene(
            System([AffineMap(0.9, 0, 0, 0.9, x, x * y) for x, y in np.ndindex(2, 2)], [9, 9, 1, 1])
        ),
        load("cantor"),
        load("bloom"),
    ],
    ids=["zoomed", "far away", "tiny", "mostly empty", "on a line", "a flame"],
)
def test_hard_cases_are_left_to_the_full_survey(scene):
    assert quick_integrator(scene, SIZE, 1000) is None


def test_a_system_that_diverges_is_still_refused():
    with pytest.raises(InputError, match="diverges"):
        render(System([AffineMap(2, 0, 0, 2, x, 0) for x in (0, 1)]), size=SIZE, samples=1000)
