"""Loads the build of shaders/cpu that suits this processor, and declares what it exports."""

import ctypes
import os
import platform
from ctypes import POINTER, c_uint32, c_uint64, c_void_p
from functools import cache
from pathlib import Path

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.errors import InputError, quoted

INSTRUCTION_SETS = ("baseline", "avx2", "avx512")

_NATIVE = Path(__file__).parent / "native"


# These mirror shaders/cpu/tables.h, histogram.h and walk.h.
class TableRows(ctypes.Structure):
    _fields_ = (("words", c_void_p), ("length", c_uint32), ("shift", c_uint32))


class Walkers(ctypes.Structure):
    _fields_ = (("tables", TableRows), ("pool", c_void_p), ("pool_size", c_uint32))


class Histogram(ctypes.Structure):
    _fields_ = (
        ("sums", c_void_p),
        ("row_locks", c_void_p),
        ("width", c_uint32),
        ("height", c_uint32),
    )


class Job(ctypes.Structure):
    _fields_ = (
        ("walkers", Walkers),
        ("histogram", Histogram),
        ("palette", c_void_p),
        ("items", c_void_p),
        ("item_count", c_uint32),
        ("next_item", c_uint32),
        ("stop", c_uint32),
        ("samples_done", c_uint64),
    )


class Scratch(ctypes.Structure):
    _fields_ = (
        ("counts", c_void_p),
        ("tile", c_void_p),
        ("sheet", c_void_p),
        ("count_cells", c_uint32),
        ("tile_cells", c_uint32),
    )


def usable_instruction_sets() -> tuple[str, ...]:
    return INSTRUCTION_SETS[: library("baseline").instruction_level() + 1]


def chosen_instruction_set() -> str:
    """The widest, unless GPU_IFS_SIMD names another."""
    usable = usable_instruction_sets()
    wanted = os.environ.get("GPU_IFS_SIMD") or usable[-1]
    if wanted not in usable:
        raise InputError(
            f"GPU_IFS_SIMD is {quoted(wanted)}, but this processor runs {', '.join(usable)}"
        )
    return wanted


@cache
def library(instruction_set: str) -> ctypes.CDLL:
    """ctypes lets go of the GIL for the length of each call."""
    path = _NATIVE / (instruction_set + (".dll" if os.name == "nt" else ".so"))
    try:
        loaded = ctypes.CDLL(str(path))
    except OSError as error:
        reason = f"its library does not load ({error})" if path.exists() else "it is not built"
        remedy = "in the gpu-ifs folder, run: pip install ."
        raise UnavailableError("cpu", reason, remedy, device_present=True) from error
    loaded.advance.argtypes = [POINTER(Walkers), c_uint32, c_uint32, c_uint32]
    loaded.plot.argtypes = [POINTER(Job), POINTER(Scratch)]
    loaded.develop.argtypes = [*[c_void_p] * 5, c_uint32, c_uint32]
    loaded.display.argtypes = [*[c_void_p] * 4, c_uint32, c_uint32]
    for function in (loaded.advance, loaded.plot, loaded.develop, loaded.display):
        function.restype = None
    return loaded


@cache
def processor_name() -> str:
    try:
        with Path("/proc/cpuinfo").open() as lines:
            name = next(line for line in lines if line.startswith("model name"))
        return " ".join(name.partition(":")[2].split())
    except (OSError, StopIteration):
        return platform.processor() or platform.machine()


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
