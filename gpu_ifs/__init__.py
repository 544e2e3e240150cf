"""A fast renderer for iterated function systems and fractal flames.

    import gpu_ifs

    scene = gpu_ifs.load("fern")  # A preset or a file. See `presets` and `entries`.
    gpu_ifs.render(scene, size=(1280, 720)).save("fern.png")

Make your own from AffineMaps and a System, or from Xforms and a Flame. A Renderer draws many
pictures quickly, and `animate` makes videos. All that is public is in `__all__`; the modules inside
the package are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gpu_ifs.errors import GpuIfsWarning, InputError, MachineError

if TYPE_CHECKING:
    from gpu_ifs.animation.api import Animation, animate
    from gpu_ifs.animation.morphs import interpolate
    from gpu_ifs.breeding.api import mutate, random_flame
    from gpu_ifs.formats.sources import entries, load, presets
    from gpu_ifs.geometry.addresses import address_of, orbit, point_at
    from gpu_ifs.geometry.dimension.api import dimension
    from gpu_ifs.geometry.distance import collage, hausdorff
    from gpu_ifs.geometry.fit.api import fit
    from gpu_ifs.geometry.prefractals import prefractal
    from gpu_ifs.geometry.separation import separation
    from gpu_ifs.model.affine import AffineMap
    from gpu_ifs.model.flame import Flame
    from gpu_ifs.model.scene import Scene
    from gpu_ifs.model.system import System
    from gpu_ifs.model.xform import Xform
    from gpu_ifs.rendering.api import Renderer, render
    from gpu_ifs.rendering.escape import escape
    from gpu_ifs.rendering.picture import Picture
    from gpu_ifs.rendering.saving import save

__version__ = "0.1.0"

__all__ = [
    "AffineMap",
    "Animation",
    "Flame",
    "GpuIfsWarning",
    "InputError",
    "MachineError",
    "Picture",
    "Renderer",
    "Scene",
    "System",
    "Xform",
    "address_of",
    "animate",
    "collage",
    "dimension",
    "entries",
    "escape",
    "fit",
    "hausdorff",
    "interpolate",
    "load",
    "mutate",
    "orbit",
    "point_at",
    "prefractal",
    "presets",
    "random_flame",
    "render",
    "save",
    "separation",
]

# Each is imported on first use, so that a command loads only what it needs.
_HOMES = {
    "AffineMap": "model.affine",
    "Animation": "animation.api",
    "Flame": "model.flame",
    "Picture": "rendering.picture",
    "Renderer": "rendering.api",
    "Scene": "model.scene",
    "System": "model.system",
    "Xform": "model.xform",
    "address_of": "geometry.addresses",
    "animate": "animation.api",
    "collage": "geometry.distance",
    "dimension": "geometry.dimension.api",
    "entries": "formats.sources",
    "escape": "rendering.escape",
    "fit": "geometry.fit.api",
    "hausdorff": "geometry.distance",
    "interpolate": "animation.morphs",
    "load": "formats.sources",
    "mutate": "breeding.api",
    "orbit": "geometry.addresses",
    "point_at": "geometry.addresses",
    "prefractal": "geometry.prefractals",
    "presets": "formats.sources",
    "random_flame": "breeding.api",
    "render": "rendering.api",
    "save": "rendering.saving",
    "separation": "geometry.separation",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'gpu_ifs' has no attribute {name!r}")
    return getattr(import_module(f"gpu_ifs.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
