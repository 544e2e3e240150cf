"""Records the compute shaders that the OpenGL back end hands to its driver."""

import math
import warnings
from contextlib import closing
from itertools import product

import moderngl

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import load, render
from gpu_ifs.formats.flame.variations import FLAM3_VARIATIONS
from gpu_ifs.model.region import Region
from gpu_ifs.rendering import devices
from support import isolation, tour
from support.driving import planned, sums_of
from support.flames import sampler
from support.program_flames import FLAMES


def recorded():
    """Return the shaders of the tour, of flames of each kind, and of banked stores."""
    return isolation.call(_record)


def _record():
    sources, compile_shader = {}, moderngl.Context.compute_shader

    def compute_shader(context, source):
        sources[source] = None
        return compile_shader(context, source)

    moderngl.Context.compute_shader = compute_shader
    # Software OpenGL spends most of its time on a shader's first launch, so nothing is launched.
    moderngl.ComputeShader.run = lambda *_: None
    tour.skip_self_tests()
    warnings.simplefilter("ignore")
    tour.take("gl")
    for text in (
        sampler(FLAM3_VARIATIONS),
        FLAMES["jwildfire layers"],
        FLAMES["fractorium smartcrop"],
    ):
        render(scene_of(text), size=(8, 8), samples=1, backend="gl")
    _use_banks()
    return list(sources)


def _use_banks():
    """Draw on a store that is cut into two buffers, and into more than four."""
    with closing(devices.open_backend("gl")) as device:
        scenes = tour.UNBOUNDED, *map(load, ("fern", "tetrahedron", "bloom"))
        for scene, most in product(scenes, (2, 8)):
            plan = planned(scene, (16, 16), 100_000, device.profile)
            cells = plan.cells_of(Region(0, 0, 16, 16))
            device.gpu.bank_bits = math.ceil(math.log2(2 * cells.width * cells.height / most))
            sums_of(plan, device)
