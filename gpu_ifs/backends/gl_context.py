"""Finds an OpenGL 4.3 context that needs no window, on hardware if there is any."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.errors import first_line

_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "swiftshader", "basic render", "gdi generic")
_MOST_EGL_DEVICES = 8


def is_software(renderer: str) -> bool:
    return any(word in renderer.lower() for word in _SOFTWARE)


def may_have_hardware() -> bool:
    """Cheap, where loading a software driver only to turn it down takes a tenth of a second."""
    if sys.platform != "linux":
        return True
    nodes = ("dri/renderD*", "nvidia[0-9]*", "dxg")
    return any(any(Path("/dev").glob(pattern)) for pattern in nodes)


def open_context() -> Any:
    if sys.platform == "darwin":
        raise UnavailableError("gl", "macOS has no compute shaders", "use --backend cpu")
    import moderngl

    fallback, failures = None, []
    for settings in _ways_to_ask():
        try:
            context = moderngl.create_context(require=430, standalone=True, **settings)
        except Exception as error:  # glcontext raises plain Exception.
            failures.append(first_line(error))
            continue
        if not is_software(context.info["GL_RENDERER"]):
            return context
        fallback = fallback or settings
        context.release()
    if fallback is not None:
        return moderngl.create_context(require=430, standalone=True, **fallback)
    remedy = "update the graphics driver, or use --backend cpu"
    if sys.platform == "linux" and not re.search("version|eglCreateContext", failures[0]):
        remedy = "on Debian or Ubuntu, run: sudo apt install libegl1 libgl1-mesa-dri"
    raise UnavailableError("gl", f"no OpenGL 4.3 context ({failures[0]})", remedy)


def _ways_to_ask() -> Iterator[dict[str, Any]]:
    if sys.platform != "linux":
        yield {}
        return
    # The unversioned library names come only with development packages. EGL hands out every GL
    # function itself, so it stands in for libGL, which a server may lack.
    for index in range(_MOST_EGL_DEVICES):
        yield {
            "backend": "egl",
            "device_index": index,
            "libegl": "libEGL.so.1",
            "libgl": "libEGL.so.1",
        }
