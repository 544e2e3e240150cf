"""Quick looks for a GPU. Importing CuPy or loading a software driver takes far longer."""

import ctypes
import os
import sys
from pathlib import Path

from gpu_ifs.backends.gpu import forks

NO_NVIDIA_GPU = "no NVIDIA GPU with a working driver was found"
ONLY_SOFTWARE = "there is only a software renderer, which is slower than cpu"

_CUDA_NOT_INITIALIZED = 3
_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "swiftshader", "basic render", "gdi generic")


def has_nvidia_gpu() -> bool:
    """Ask NVIDIA's driver directly, to tell a machine with no GPU from one that lacks CuPy."""
    try:
        driver = ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return False
    status = driver.cuInit(0)
    if status == _CUDA_NOT_INITIALIZED:
        forks.note_refusal("cuda")
    return bool(status == 0)


def may_have_gl_hardware() -> bool:
    if sys.platform != "linux":
        return True
    nodes = ("dri/renderD*", "nvidia[0-9]*", "dxg")
    return any(any(Path("/dev").glob(pattern)) for pattern in nodes)


def is_software(device: str) -> bool:
    """Return whether this is the name of an OpenGL driver that runs on the CPU."""
    return any(word in device.lower() for word in _SOFTWARE)


def why_no_cuda() -> str | None:
    # In a forked child there is a GPU, and opening it says why it cannot be used.
    is_there = has_nvidia_gpu() or forks.is_inherited("cuda")
    return None if is_there else NO_NVIDIA_GPU


def why_no_gl() -> str | None:
    return None if may_have_gl_hardware() else ONLY_SOFTWARE
