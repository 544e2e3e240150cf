"""Loads CuPy, lists CUDA's GPUs, and makes one of them current."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.gpu import forks, probe
from gpu_ifs.backends.gpu.adapters import Adapter, preferred
from gpu_ifs.errors import first_line, with_log

# CUDA 12 runs on newer drivers too, and on the older cards that CUDA 13 dropped.
_INSTALL = 'run: pip install "gpu-ifs[cuda12]"'


def adapters() -> list[Adapter]:
    """Return CUDA's GPUs in its own order, or raise UnavailableError if there is none."""
    runtime = import_cupy().cuda.runtime
    if forks.is_inherited("cuda"):
        raise forks.error("cuda")
    try:
        found = [runtime.getDeviceProperties(each) for each in range(runtime.getDeviceCount())]
    except RuntimeError as error:
        raise _no_device(first_line(error)) from error
    if not found:
        raise _no_device("CUDA lists none")
    forks.claim("cuda")
    return [
        Adapter(ordinal, facts["name"].decode(), not facts.get("integrated"))
        for ordinal, facts in enumerate(found)
    ]


def adapter(ordinal: int | None = None) -> Adapter:
    """Return a GPU. The default is the current one, unless only another is discrete."""
    found = adapters()
    if ordinal is not None:
        return found[ordinal]
    return preferred([found[import_cupy().cuda.runtime.getDevice()], *found])


@contextmanager
def selected(cupy: Any, ordinal: int) -> Iterator[None]:
    """Make a GPU this thread's current one for a block. The caller's code keeps its own."""
    forks.claim("cuda")
    runtime = cupy.cuda.runtime
    before = runtime.getDevice()
    if before == ordinal:
        yield
        return
    runtime.setDevice(ordinal)
    try:
        yield
    finally:
        runtime.setDevice(before)


def not_set_up(error: Exception) -> UnavailableError:
    """Return the error for a GPU that is listed, but cannot be opened."""
    reason = f"the GPU could not be set up ({first_line(error)})"
    return with_log(UnavailableError("cuda", reason, _INSTALL, True), error)


def import_cupy() -> Any:
    try:
        import cupy
    except Exception as error:  # A broken install raises more than ImportError.
        missing = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        reason = "CuPy is not installed" if missing else f"CuPy fails to load ({first_line(error)})"
        present = probe.has_nvidia_gpu()
        remedy = _INSTALL if present else f"with an NVIDIA card, install its driver and {_INSTALL}"
        if not present:
            reason += ", and no NVIDIA GPU was found"
        raise UnavailableError("cuda", reason, remedy, present) from error
    return cupy


def _no_device(detail: str) -> UnavailableError:
    is_present = probe.has_nvidia_gpu()
    if forks.is_inherited("cuda"):
        return forks.error("cuda")
    if not is_present:
        remedy = "with an NVIDIA card, install its driver until `nvidia-smi` lists it"
        return UnavailableError("cuda", probe.NO_NVIDIA_GPU, remedy)
    reason = f"CuPy cannot use the GPU ({detail})"
    return UnavailableError("cuda", reason, f"update the driver, or {_INSTALL}", True)
