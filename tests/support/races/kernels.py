"""Puts real threads under the CUDA stand-in, in a process that runs under the sanitizer."""

import ctypes
import math
import re
import shutil
import sys
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from gpu_ifs.backends.gpu import probe
from support import tour
from support.cuda_host import stand_in
from support.races.sanitizer import HERE, build

_KERNEL = r"__global__ void __launch_bounds__\((.*)\)\s*(\w+)\("


class Launch(NamedTuple):
    """What one launch ran."""

    source: str
    kernel: str
    blocks: int


def take_tour(folder, stops=tour.GPU_STOPS, fault=None):
    """Return the tour's arrays and its Launches. A fault is a pattern and its replacement."""
    pool = build(folder, (HERE / "multiprocessors.cpp").read_text(), "-shared")
    run_grid, launched = ctypes.CDLL(str(pool), ctypes.RTLD_GLOBAL).run_grid, []

    @cache
    def copies_of(code):
        return _two_copies(folder, code)

    def launch(code, name, shape, arguments):
        launched.append(Launch(code, name, math.prod(shape[:3])))
        # A module that has no match keeps its source. The caller checks that some module had one.
        copies = copies_of(re.sub(*fault, code) if fault else code)
        entries = (ctypes.cast(getattr(each, f"{name}_thread"), ctypes.c_void_p) for each in copies)
        run_grid((ctypes.c_void_p * 2)(*entries), shape, arguments)
        return True

    class Module:
        def __init__(self, code):
            self._code = code

        def __getattr__(self, export):
            if export.endswith("_launch"):
                return partial(launch, self._code, export.removesuffix("_launch"))
            return getattr(copies_of(self._code)[0], export)

    stand_in.compiled, sys.modules["cupy"] = Module, stand_in
    # At the sanitizer's true pace, each launch would shrink to one block.
    stand_in.cuda.get_elapsed_time = lambda *events: 1e-3
    probe.has_nvidia_gpu = lambda: True
    tour.skip_self_tests()
    return tour.take("cuda", stops=stops), launched


def _two_copies(folder, code):
    runtimes = Path(stand_in.__file__).with_name("runtime.h"), HERE / "threads.h"
    exposed = [f"EXPOSE_THREADED({name}, {bounds})" for bounds, name in re.findall(_KERNEL, code)]
    includes = [f'#include "{path}"' for path in runtimes]
    library = build(folder, "\n".join([*includes, code, *exposed]), "-shared", "-fno-gnu-unique")
    copy = shutil.copy(library, tempfile.mkdtemp(dir=folder))
    return [ctypes.CDLL(str(path)) for path in (library, copy)]
