"""Records the compute shaders that the OpenGL back end hands to its driver."""

import warnings

import moderngl

from benchmarks.flam3_oracle import scene_of
from gpu_ifs import render
from gpu_ifs.model.variations import variation_specs
from support import isolation, tour
from support.flames import GROUPS, sampler


def recorded():
    """Return the shaders of the tour, and of flames that between them have every variation."""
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
    for names in (*GROUPS, list(variation_specs())):
        render(scene_of(sampler(names)), size=(8, 8), samples=1, backend="gl")
    return list(sources)
