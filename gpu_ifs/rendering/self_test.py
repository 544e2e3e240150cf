"""Tiny pictures with known answers, one for each kernel, which a device must draw to be trusted."""

import cmath
import math
from contextlib import closing
from fractions import Fraction
from functools import reduce
from typing import Literal

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.base import Backend
from gpu_ifs.formats.scene import reader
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

_Test = tuple[System, Camera, Floats]  # The last is the measure in each pixel.

_LEVELS = 3  # Of the Sierpinski triangle.
_SAMPLES = 2**17
_INK = (255, 128, 0)
_FAINT = 0.02  # A pixel with less of the measure may hardly show.

_FLAME_SIDE = 16  # In pixels, over the square from -1 to 1.
# The first map moves a point halfway to _SINK. The others send every point to known ones.
_SINK = complex(1 / 16, -3 / 16)
_FLAME = """
version = 2
[[map]]
scale = 0.5
offset = [0.03125, -0.09375]
probability = 0.5
variations = { linear = 1 }
[[map]]
scale = 0
offset = [-1, 2]
probability = 0.1
variations = { sinusoidal = 1 }
[[map]]
scale = 0
offset = [1, -1.1]
probability = 0.2
variations = { spherical = 1.5 }
[[map]]
scale = 0
offset = [0.3, 0.6]
probability = 0.2
variations = { cpow = 1, cpow_power = 2 }
"""


def _triangle() -> _Test:
    """Return a weighted Sierpinski triangle."""
    rows = [(0.5, 0, 0, 0.5, *each) for each in [(0, 0, 0.2), (0.5, 0, 0.5), (0, 0.5, 0.3)]]
    # Much of the mass lies within rounding of a grid line, so the frame is shifted a hair.
    middle = Fraction(1, 2) - Fraction(1, 2**16)
    expected = reduce(np.kron, [np.array([[0.3, 0], [0.2, 0.5]])] * _LEVELS)
    return System.from_table(rows), Camera((middle, middle), Fraction(1)), expected


def _flame() -> _Test:
    """Return a flame whose variations use trigonometry, division, powers and chance."""
    root = cmath.sqrt(0.3 + 0.6j)
    sources = {
        complex(math.sin(-1), math.sin(2)): 0.1,
        1.5 / (1 + 1.1j): 0.2,
        root: 0.1,
        -root: 0.1,
    }
    expected = np.zeros((_FLAME_SIDE, _FLAME_SIDE))
    for source, chance in sources.items():
        for halvings in range(40):
            point = (_SINK + (source - _SINK) / 2**halvings + 1 - 1j) * _FLAME_SIDE / 2
            expected[int(-point.imag), int(point.real)] += chance / 2**halvings
    flame = reader.read(_FLAME, "the test flame")[0].build().system
    return flame, Camera((Fraction(0), Fraction(0)), Fraction(2)), expected


def find_fault(backend: Backend, kernel: Literal["affine", "flame"] = "affine") -> str | None:
    """Render a kernel's test picture, and return what is wrong with it, if anything."""
    system, camera, expected = _flame() if kernel == "flame" else _triangle()
    scene = Scene(system, camera=camera, tone=Tone(Palette((_INK,)), transparent=True))
    side = len(expected)
    settings = RenderSettings(scene, (side, side), Budget(_SAMPLES), supersample=1)
    plan = plan_render(settings, backend.profile, DRAFT, integrator_for(system, effort=DRAFT))
    with closing(RegionRender(plan, Region(0, 0, side, side), backend)) as render:
        render.sample(Fraction(0), render.end, lambda samples: None)
        finished = render.finish(Outputs(pixels=True, density=True))
    pixels, density = finished.pixels, finished.density
    assert pixels is not None and density is not None

    noise = np.sqrt(expected / _SAMPLES)
    if abs(density.sum() - 1) > 1e-3:
        return f"{finished.plotted:,} of {_SAMPLES:,} samples were counted"
    if (abs(density - expected) > 10 * noise + 2e-4).any():
        return "the samples landed in the wrong pixels"
    lit = pixels[expected > _FAINT] / 257
    if (abs(lit[:, :3] - _INK) > 1).any() or lit[:, 3].min() < 32:
        return "the colours are wrong"
    return None
