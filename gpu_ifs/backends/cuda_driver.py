"""Asks NVIDIA's driver directly, to tell a machine with no GPU from one that only lacks CuPy."""

import ctypes
import os


def has_nvidia_gpu() -> bool:
    try:
        driver = ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return False
    return bool(driver.cuInit(0) == 0)
