"""Lists OpenGL's GPUs, and opens a context that needs no window on one of them."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from typing import Any

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.gpu import forks, probe, windows
from gpu_ifs.backends.gpu.adapters import Adapter, looks_discrete, preferred
from gpu_ifs.errors import DeviceError, first_line, with_log

_MAX_EGL_DEVICES = 32


def adapters() -> Iterator[Adapter]:
    """Yield the GPUs that have OpenGL 4.3, or raise UnavailableError if there is none."""
    if sys.platform == "darwin":
        raise UnavailableError("gl", "macOS has no compute shaders", "use --backend cpu")
    if not find_spec("moderngl"):  # It has no wheels for Linux on ARM.
        remedy = "with a C++ compiler installed, run: pip install moderngl"
        raise UnavailableError("gl", "moderngl is not installed", remedy)
    found = []
    for ordinal in range(_MAX_EGL_DEVICES if sys.platform == "linux" else 1):
        found.append(each := _look_at(ordinal))
        if isinstance(each, Adapter):
            yield each
        elif each.startswith("requested device index"):  # That was the end of EGL's list.
            break
    if all(isinstance(each, str) for each in found):
        raise _no_context(str(found[0]))


def adapter() -> Adapter:
    """Return the default GPU."""
    return preferred(adapters())


def open_context(ordinal: int | None = None) -> Any:
    """Return an OpenGL 4.3 context, by default on the best GPU."""
    ordinal = adapter().ordinal if ordinal is None else ordinal
    forks.claim("gl")
    try:
        return _create_context(ordinal)
    except Exception as error:  # glcontext raises plain Exception.
        raise _no_context(first_line(error), device_present=True) from error


@contextmanager
def entered(context: Any) -> Iterator[None]:
    """Make a context current for a block, and raise moderngl's errors there as DeviceError."""
    import moderngl

    forks.claim("gl")
    try:
        with context:
            yield
    except moderngl.Error as error:  # A lost context can neither make nor map a buffer.
        raise DeviceError(f"the OpenGL device failed: {first_line(error)}") from error


def not_set_up(name: str, error: Exception) -> UnavailableError:
    """Return the error for a GPU that has a context, but refuses the shaders."""
    reason = f"{name} cannot compile the shaders ({first_line(error)})"
    remedy = "update the graphics driver"
    return with_log(UnavailableError("gl", reason, remedy, not probe.is_software(name)), error)


@cache
def _look_at(ordinal: int) -> Adapter | str:
    """Return the GPU at this place in the driver's list, or why it has no context."""
    forks.claim("gl")
    try:
        context = _create_context(ordinal)
    except Exception as error:
        return first_line(error)
    with context:
        name = context.info["GL_RENDERER"]
    context.release()
    return Adapter(ordinal, name, looks_discrete(name))


def _create_context(ordinal: int) -> Any:
    import moderngl

    if sys.platform != "linux":
        with windows.discrete_gpu_requested():
            return moderngl.create_context(require=430, standalone=True)
    # The unversioned library names come only with development packages. EGL hands out every GL
    # function itself, so it stands in for libGL, which a server may lack.
    libraries = {"libegl": "libEGL.so.1", "libgl": "libEGL.so.1"}
    return moderngl.create_context(
        require=430, standalone=True, backend="egl", device_index=ordinal, **libraries
    )


def _no_context(cause: str, device_present: bool = False) -> UnavailableError:
    remedy = "update the graphics driver, or use --backend cpu"
    if sys.platform == "linux" and not re.search("version|eglCreateContext", cause):
        remedy = "on Debian or Ubuntu, run: sudo apt install libegl1 libgl1-mesa-dri"
    return UnavailableError("gl", f"no OpenGL 4.3 context ({cause})", remedy, device_present)
