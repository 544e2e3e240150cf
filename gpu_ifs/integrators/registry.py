"""The one place where an integrator is chosen."""

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.integrators.affine.integrator import Affine3DIntegrator, AffineIntegrator
from gpu_ifs.integrators.base import Integrator
from gpu_ifs.integrators.cover.integrator import CoverIntegrator
from gpu_ifs.integrators.deterministic import DeterministicIntegrator
from gpu_ifs.integrators.flame import FlameIntegrator
from gpu_ifs.integrators.survey import FULL, Effort, Survey
from gpu_ifs.model.system import System

# For each `--method`, the integrators to try. The first that takes the system is used.
METHODS: dict[str, list[type[Integrator]]] = {
    "chaos": [FlameIntegrator, Affine3DIntegrator, CoverIntegrator, AffineIntegrator],
    "deterministic": [DeterministicIntegrator],
}


def checked_method(method: object) -> str:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"the method must be {' or '.join(METHODS)}, not {quoted(method)}")
    return method


def integrator_for(system: System, method: str = "chaos", effort: Effort = FULL) -> Integrator:
    """Survey the system and return its integrator. A system with no attractor raises InputError."""
    for kind in METHODS[method]:
        if integrator := kind.create(system, effort):
            return integrator
    raise InputError(f"the {method} method cannot draw this kind of system")


def survey_of(system: System) -> Survey:
    """Return any system's survey. Recent ones are cached."""
    return integrator_for(system).survey
