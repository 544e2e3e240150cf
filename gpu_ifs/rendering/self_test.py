"""A tiny render with a known answer, which a device must get right before it is trusted."""

from contextlib import closing
from fractions import Fraction
from functools import reduce

import numpy as np

from gpu_ifs.backends.base import Backend
from gpu_ifs.integrators.registry import integrator_for
from gpu_ifs.integrators.survey import DRAFT
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.region import Region
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Palette, Tone
from gpu_ifs.rendering.plan import plan_render
from gpu_ifs.rendering.region_render import Outputs, RegionRender
from gpu_ifs.rendering.settings import Budget, RenderSettings

_LEVELS = 3
_SAMPLES = 2**17
_INK = (255, 128, 0)


def find_fault(backend: Backend) -> str | None:
    """Render a weighted Sierpinski triangle, and return what is wrong with it, if anything."""
    rows = [(0.5, 0, 0, 0.5, *each) for each in [(0, 0, 0.2), (0.5, 0, 0.5), (0, 0.5, 0.3)]]
    # Much of the mass lies within rounding of a grid line, so the frame is shifted a hair.
    middle, side = Fraction(1, 2) - Fraction(1, 2**16), 2**_LEVELS
    camera, tone = Camera((middle, middle), Fraction(1)), Tone(Palette((_INK,)), transparent=True)
    scene = Scene(System.from_table(rows), camera=camera, tone=tone)
    settings = RenderSettings(scene, (side, side), Budget(_SAMPLES), supersample=1)
    plan = plan_render(settings, backend.profile, DRAFT, integrator_for(scene.system, effort=DRAFT))
    with closing(RegionRender(plan, Region(0, 0, side, side), backend)) as render:
        render.sample(Fraction(0), render.end, lambda samples: None)
        pixels, density, plotted = render.finish(Outputs(pixels=True, density=True))
    assert pixels is not None and density is not None

    expected = reduce(np.kron, [np.array([[0.3, 0], [0.2, 0.5]])] * _LEVELS)
    noise = np.sqrt(expected / _SAMPLES)
    if abs(density.sum() - 1) > 1e-3:
        return f"{plotted:,} of {_SAMPLES:,} samples were counted"
    if (abs(density - expected) > 10 * noise + 2e-4).any():
        return "the samples landed in the wrong pixels"
    lit = pixels[expected > 0] / 257
    if (abs(lit[:, :3] - _INK) > 1).any() or lit[:, 3].min() < 32:
        return "the colours are wrong"
    return None
