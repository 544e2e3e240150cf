"""A fast renderer for iterated function systems. docs/api.md describes all that is public."""

from importlib import import_module
from typing import TYPE_CHECKING

from gpu_ifs.errors import GpuIfsWarning, InputError, MachineError

if TYPE_CHECKING:
    from gpu_ifs.formats.sources import load
    from gpu_ifs.geometry.addresses import address_of, orbit, point_at
    from gpu_ifs.geometry.dimension.api import dimension
    from gpu_ifs.geometry.distance import collage, hausdorff
    from gpu_ifs.geometry.fit.api import fit
    from gpu_ifs.geometry.prefractals import prefractal
    from gpu_ifs.geometry.separation import separation
    from gpu_ifs.model.affine import AffineMap
    from gpu_ifs.model.flame import Flame, Xform
    from gpu_ifs.model.scene import Scene
    from gpu_ifs.model.system import System
    from gpu_ifs.rendering.api import render
    from gpu_ifs.rendering.escape import escape
    from gpu_ifs.rendering.picture import Picture
    from gpu_ifs.rendering.saving import save

__all__ = [
    "AffineMap",
    "Flame",
    "GpuIfsWarning",
    "InputError",
    "MachineError",
    "Picture",
    "Scene",
    "System",
    "Xform",
    "address_of",
    "collage",
    "dimension",
    "escape",
    "fit",
    "hausdorff",
    "load",
    "orbit",
    "point_at",
    "prefractal",
    "render",
    "save",
    "separation",
]

# Each is imported on first use, so that a command loads only what it needs.
_HOMES = {
    "AffineMap": "model.affine",
    "Flame": "model.flame",
    "Picture": "rendering.picture",
    "Scene": "model.scene",
    "System": "model.system",
    "Xform": "model.flame",
    "address_of": "geometry.addresses",
    "collage": "geometry.distance",
    "dimension": "geometry.dimension.api",
    "escape": "rendering.escape",
    "fit": "geometry.fit.api",
    "hausdorff": "geometry.distance",
    "load": "formats.sources",
    "orbit": "geometry.addresses",
    "point_at": "geometry.addresses",
    "prefractal": "geometry.prefractals",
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
