"""The one place where an integrator is chosen."""

from importlib import import_module
from typing import Any

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.integrators.base import Integrator
from gpu_ifs.integrators.survey import FULL, Effort, Survey
from gpu_ifs.model.camera import Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System

_SMALL = 2**18  # A small picture has no more samples than this, and no more pixels.

# For each `--method`, the integrators to try, as "module.Class" in this package. The first that
# takes the system is used. Each is imported only when it is tried.
METHODS = {
    "chaos": [
        "flame.FlameIntegrator",
        "cover.integrator.CoverIntegrator",
        "affine.integrator.AffineIntegrator",
    ],
    "deterministic": ["deterministic.DeterministicIntegrator"],
}
_QUICK = "affine.quick.QuickIntegrator"


def checked_method(method: object) -> str:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"the method must be {' or '.join(METHODS)}, not {quoted(method)}")
    return method


def integrator_for(system: System, method: str = "chaos", effort: Effort = FULL) -> Integrator:
    """Survey the system and return its integrator. A system with no attractor raises InputError."""
    for path in METHODS[method]:
        kind: type[Integrator] = _imported(path)
        if integrator := kind.create(system, effort):
            return integrator
    raise InputError(f"the {method} method cannot draw this kind of system")


def quick_integrator(scene: Scene, size: Size, samples: int) -> Integrator | None:
    """Return the integrator that saves a small picture its full survey, if the picture suits it."""
    if max(samples, size[0] * size[1]) > _SMALL:
        return None
    quick = _imported(_QUICK).create(scene.system, FULL)
    return quick if quick and quick.suits(scene.camera, size) else None


def _imported(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"gpu_ifs.integrators.{module}"), name)


def survey_of(system: System) -> Survey:
    """Return any system's survey. Recent ones are cached."""
    return integrator_for(system).survey
