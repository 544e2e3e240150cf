"""Opens a back end, by name or by choice, once it has drawn a tiny picture with a known answer."""

from contextlib import closing
from fractions import Fraction
from functools import reduce

import numpy as np

from gpu_ifs.backends.base import Backend, UnavailableError
from gpu_ifs.backends.gpu import probe
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.errors import InputError, MachineError, quoted, suggestion, warn
from gpu_ifs.integrators.registry import integrator_for
from gpu_ifs.integrators.survey import DRAFT
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.numbers import checked_int
from gpu_ifs.model.region import Region
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Palette, Tone
from gpu_ifs.rendering.plan import plan_render
from gpu_ifs.rendering.region_render import Outputs, RegionRender
from gpu_ifs.rendering.settings import Budget, RenderSettings

_proven: set[tuple[str, str]] = set()

# The self-test draws a Sierpinski triangle with this many levels and samples, in this colour.
_LEVELS = 3
_SAMPLES = 2**17
_INK = (255, 128, 0)


def checked_backend(name: str) -> str:
    if name not in (known := ("auto", *BACKENDS)):
        hint = suggestion(str(name), known) or f"; choose from {', '.join(known)}"
        hint = "; for a GPU, choose cuda or gl" if str(name).lower() == "gpu" else hint
        raise InputError(f"no back end is named {quoted(name)}{hint}")
    return name


def checked_threads(value: object) -> int | None:
    return None if value is None else checked_int(value, "threads", 1, 1024)


def open_backend(name: str, threads: int | None = None) -> Backend:
    """Open a back end by name, or for "auto" the first that works."""
    if name == "auto":
        return _first_that_works(threads)
    return _proved(BACKENDS[checked_backend(name)].open(threads))


def _first_that_works(threads: int | None) -> Backend:
    problems: list[UnavailableError] = []
    for name in BACKENDS:
        try:
            backend = _proved(_candidate(name, threads))
        except UnavailableError as error:
            problems.append(error)
            continue
        for problem in problems:
            if problem.device_present:
                warn(f"using {name}, because {problem}")
        return backend
    raise problems[-1]


def _candidate(name: str, threads: int | None) -> Backend:
    """Open a back end for `auto`, which passes over those that are absent or only emulated."""
    if reason := BACKENDS[name].why_absent():
        raise UnavailableError(name, reason)
    backend = BACKENDS[name].open(threads)
    if probe.is_software(backend.device):
        backend.close()
        raise UnavailableError(name, probe.ONLY_SOFTWARE)
    return backend


def _proved(backend: Backend) -> Backend:
    """Return the back end if it passes the self-test, which each device takes once in a process."""
    if (backend.name, backend.device) in _proven:
        return backend
    try:
        fault = find_fault(backend)
    except MachineError as error:
        fault = str(error)
    if fault:
        backend.close()
        reason = f"{backend.device} fails the test render: {fault}"
        remedy = BACKENDS[backend.name].remedy
        raise UnavailableError(backend.name, reason, remedy, device_present=True)
    _proven.add((backend.name, backend.device))
    return backend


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
