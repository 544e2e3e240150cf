"""What a process can do about its GPU on Windows, where the system chooses OpenGL's for it."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

# NVIDIA's documented switch is a symbol that python.exe would have to export. Its driver also reads
# this variable as it loads, which is not documented.
_OPTIMUS_VARIABLE, _OPTIMUS_DISCRETE = "SHIM_MCCOMPAT", "0x800000001"


class _DisplayDevice(ctypes.Structure):
    """Windows's DISPLAY_DEVICEW. It describes one output of an adapter."""

    _fields_ = (
        ("size", ctypes.c_uint32),
        ("output", ctypes.c_wchar * 32),
        ("name", ctypes.c_wchar * 128),
        ("flags", ctypes.c_uint32),
        ("hardware", ctypes.c_wchar * 128),
        ("key", ctypes.c_wchar * 128),
    )


def display_adapters() -> list[str]:
    """Return the name of each model of GPU that Windows lists. Other systems have none."""
    names: list[str] = []
    if sys.platform == "win32":
        for number in count():
            found = _DisplayDevice(ctypes.sizeof(_DisplayDevice))
            if not ctypes.windll.user32.EnumDisplayDevicesW(None, number, ctypes.byref(found), 0):
                break
            if found.hardware.upper().startswith("PCI") and found.name not in names:
                names.append(found.name)
    return names


@contextmanager
def discrete_gpu_requested() -> Iterator[None]:
    """Ask for the discrete GPU of an NVIDIA laptop, if OpenGL's driver loads in this block."""
    is_ours = _OPTIMUS_VARIABLE not in os.environ
    os.environ.setdefault(_OPTIMUS_VARIABLE, _OPTIMUS_DISCRETE)
    try:
        yield
    finally:
        if is_ours:
            os.environ.pop(_OPTIMUS_VARIABLE, None)


def how_to_choose() -> str:
    program = getattr(sys, "_base_executable", sys.executable)  # A venv's is only a launcher.
    return f"choose the GPU for {program} in Windows's Settings > System > Display > Graphics"
