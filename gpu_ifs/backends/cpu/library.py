"""Loads the build of shaders/cpu that suits this processor."""

import ctypes
import os
import platform
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_ifs.arrays import Packed
from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.records import FlameTables
from gpu_ifs.errors import InputError, quoted
from gpu_ifs.layouts import declarations
from gpu_ifs.model.catalogue import Reach, VariationSpec
from gpu_ifs.shader_files import CPU_CATALOGUE_SOURCE, CPU_SOURCE, device_source, source_hash

INSTRUCTION_SETS = ("baseline", "avx2", "avx512")

CPU = declarations(CPU_SOURCE)
LANES: int = CPU.constant("LANES")
SHORTEST_ROW: int = CPU.constant("SHORTEST_ROW")

_FOLDER = Path(__file__).parent.parent / "native"
_REBUILD = "install gpu-ifs again, or in a clone run: python hatch_build.py"


def usable_instruction_sets() -> tuple[str, ...]:
    return INSTRUCTION_SETS[: load_library("baseline").instruction_level() + 1]


def chosen_instruction_set() -> str:
    """Return the widest that this processor runs, unless GPU_IFS_SIMD names another."""
    usable = usable_instruction_sets()
    wanted = os.environ.get("GPU_IFS_SIMD") or usable[-1]
    if wanted not in usable:
        raise InputError(
            f"GPU_IFS_SIMD is {quoted(wanted)}, but this processor runs {', '.join(usable)}"
        )
    return wanted


@cache
def load_library(instruction_set: str) -> ctypes.CDLL:
    """Return one build, with its functions typed as the source declares them.

    ctypes releases the GIL during each call, so threads run in parallel.
    """
    library = _opened(instruction_set, CPU.source)
    for name, (result, arguments) in CPU.exports().items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


@cache
def _catalogue(instruction_set: str) -> ctypes.CDLL:
    library = _opened(f"{instruction_set}-catalogue", device_source(CPU_CATALOGUE_SOURCE))
    library.variation_loop.restype = ctypes.c_uint64
    return library


def variation_loop(instruction_set: str, spec: VariationSpec, tables: FlameTables) -> int:
    """Return the address of a variation's loop. The main library has only flam3's own formulas."""
    is_flam3s = not (tables.dialect and "IN_DIALECT" in spec.body)
    is_enough = spec.is_core and (is_flam3s if spec.reach is Reach.PLANE else not tables.is_full)
    library = (load_library if is_enough else _catalogue)(instruction_set)
    return int(library.variation_loop(spec.number))


def _opened(name: str, source: str) -> ctypes.CDLL:
    path = _FOLDER / (name + (".dll" if os.name == "nt" else ".so"))
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        reason = f"its library does not load ({error})" if path.exists() else "it is not built"
        raise UnavailableError("cpu", reason, _REBUILD, device_present=True) from error
    if _hash_of(library) != source_hash(source):
        reason = "its library was built from other source"
        raise UnavailableError("cpu", reason, _REBUILD, device_present=True)
    return library


def _hash_of(library: ctypes.CDLL) -> int | None:
    if not hasattr(library, "source_hash"):
        return None
    library.source_hash.restype = ctypes.c_uint64
    return int(library.source_hash())


def work_queue(items: Packed) -> Any:
    """Return the WorkQueue struct that a kernel's threads share."""
    return CPU.record(
        "WorkQueue", items=items, item_count=len(items), next_item=0, stop=0, samples_done=0
    )


def aligned_zeros(shape: int | tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return zeros that start on a cache line, so that no vector of them straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    return room[-room.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def padded_rows(words: Packed) -> Packed:
    """Return an aligned copy whose rows are long enough for whole vectors to be read."""
    rows = aligned_zeros((*words.shape[:-1], max(words.shape[-1], SHORTEST_ROW)), np.uint32)
    rows[..., : words.shape[-1]] = words
    return rows


def alias_rows(tables: Packed, shift: int) -> Any:
    """Return the TableRows struct of alias tables of shape (..., columns, 2)."""
    rows = padded_rows(tables.swapaxes(-1, -2))
    return CPU.record("TableRows", words=rows, length=rows.shape[-1], shift=shift)


@cache
def processor_name() -> str:
    name = ""
    with suppress(OSError, AttributeError):
        name = _brand_name()
    return " ".join(name.split()) or platform.machine()


def _brand_name() -> str:
    """Return the maker's name for the processor. Linux on ARM has none, and gives ""."""
    if sys.platform == "win32":
        import winreg

        path = r"HARDWARE\DESCRIPTION\System\CentralProcessor\0"
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, path) as key:
            return str(winreg.QueryValueEx(key, "ProcessorNameString")[0])
    if sys.platform == "darwin":
        name, size = ctypes.create_string_buffer(256), ctypes.c_size_t(255)
        sysctl = ctypes.CDLL(None).sysctlbyname
        sysctl(b"machdep.cpu.brand_string", name, ctypes.byref(size), None, ctypes.c_size_t(0))
        return name.value.decode(errors="replace")
    with Path("/proc/cpuinfo").open() as lines:
        return next((line.partition(":")[2] for line in lines if line.startswith("model name")), "")


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
