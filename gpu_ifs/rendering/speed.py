"""Tells whether a GPU is clearly slower than the CPU.

A seed's picture and a checkpoint depend on the back end, so `auto` must not change its mind with
the machine's load. The two are therefore timed only once, and the verdict is kept in a file.
"""

import hashlib
import os
import sys
import time
from contextlib import closing, suppress
from fractions import Fraction
from pathlib import Path

from gpu_ifs.backends.base import Backend, UnavailableError
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.formats.sources import load
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.plan import plan_render
from gpu_ifs.rendering.region_render import Outputs, RegionRender
from gpu_ifs.rendering.settings import Budget, RenderSettings

# A GPU is clearly slower if on every one of these presets it has less than this share of the CPU's
# speed. The flame comes last, as only a GPU that loses on the fern need compile it.
_SHARES = {"fern": 0.5, "bloom": 1.0}
_SIZE = (256, 256)
_FIRST_SAMPLES, _MOST_SAMPLES = 2**18, 2**32
_SECONDS = 0.1  # A render this long is mostly sampling.
_SLOWER, _NOT_SLOWER = "slower than cpu", "not slower than cpu"


def is_known_to_be_slower(backend: str, device: str) -> bool:
    return _stored(_verdict_file(backend, device)) == _SLOWER


def proves_slower(gpu: Backend) -> bool:
    """Return the stored verdict, or else time both and store it. With nowhere to, trust the GPU."""
    path = _verdict_file(gpu.name, gpu.device)
    if path and not _stored(path):
        with suppress(OSError, UnavailableError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a", encoding="ascii") as stream, closing(_cpu()) as cpu:
                is_slower = all(
                    _rate(gpu, preset) < share * _rate(cpu, preset)
                    for preset, share in _SHARES.items()
                )
                stream.write(f"\n{_SLOWER if is_slower else _NOT_SLOWER}\n")
    return _stored(path) == _SLOWER


def _rate(backend: Backend, preset: str) -> float:
    """Return samples a second: the best of two renders, once they have grown long enough."""
    scene, samples, rates = load(preset), _FIRST_SAMPLES, list[float]()

    def seconds_for(samples: int) -> float:
        plan = plan_render(RenderSettings(scene, _SIZE, Budget(samples), 1), backend.profile)
        with closing(RegionRender(plan, Region(0, 0, *_SIZE), backend)) as render:
            started = time.perf_counter()
            render.sample(Fraction(0), render.end, lambda samples: None)
            render.finish(Outputs(pixels=True, density=False))  # This waits for the device.
            return time.perf_counter() - started

    seconds_for(2**12)  # A driver may put off compiling until the first launch.
    while len(rates) < 2:
        seconds = seconds_for(samples)
        if seconds >= _SECONDS or samples >= _MOST_SAMPLES:
            rates.append(samples / seconds)
        if len(rates) < 2:
            # A GPU that is not yet full takes no longer over more samples, so they always grow.
            samples = min(samples * (2 if rates else 4), _MOST_SAMPLES)
    return max(rates)


def _cpu() -> Backend:
    """Open the CPU with all its cores, as `--threads` must not change a picture."""
    return BACKENDS["cpu"].open(None)


def _stored(path: Path | None) -> str | None:
    """Return the file's first verdict, so that processes which raced to write one all agree."""
    try:
        lines = path.read_text("ascii", "replace").splitlines() if path else []
    except OSError:
        return None
    return next((line for line in lines if line in (_SLOWER, _NOT_SLOWER)), None)


def _verdict_file(backend: str, device: str) -> Path | None:
    """Return the file for this GPU beside this CPU. Machines may share a home folder."""
    from gpu_ifs.backends.cpu.library import processor_name, usable_cores

    key = repr((device, processor_name(), usable_cores()))
    try:
        folder = cache_folder()
    except RuntimeError:  # The user has no home.
        return None
    return folder / f"speed-{backend}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.txt"


def cache_folder() -> Path:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or Path.home() / ".cache") / "gpu-ifs"
