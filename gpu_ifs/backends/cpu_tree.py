"""The deterministic algorithm on the CPU's library; shaders/cpu/tree.h explains it."""

import ctypes
from collections.abc import Callable
from concurrent.futures import wait
from ctypes import c_double, c_uint64, c_void_p

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.backends import records
from gpu_ifs.backends.base import Sums
from gpu_ifs.backends.cpu import CpuBackend
from gpu_ifs.backends.cpu_library import Histogram, Job
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Palette
from gpu_ifs.plan.cover import Cover
from gpu_ifs.plan.leaves import WHOLE_MASS, finest, outline_of
from gpu_ifs.plan.survey import Survey

_BAND_ROWS = 64
_DEEPEST = 64  # Every piece on the stack but the last of its family has half its parent's mass.


class _Tree(ctypes.Structure):
    _fields_ = (
        ("maps", c_void_p),
        ("palette", c_void_p),
        ("points", c_void_p),
        ("map_count", c_uint64),
        ("point_count", c_uint64),
        ("numbers", c_double * 15),
    )


def _pieces(words: Floats, masses: Floats, chosen: NDArray[np.intp]) -> Floats:
    """Piece records. Any bits that differ will do for their names."""
    return np.ascontiguousarray(
        np.vstack([words[:, chosen], masses[chosen], np.sqrt(chosen + 2)]).T
    )


def lay_pieces(
    backend: CpuBackend,
    survey: Survey,
    cover: Cover,
    samples: int,
    palette: Palette,
    cells: Region,
    sums: Sums,
    show: Callable[[float], None],
) -> int:
    """Adds the density of the region's cells to `sums`, and gives the number of pieces laid."""
    order = np.argsort(-survey.probabilities, kind="stable")
    maps = _pieces(survey.maps, survey.probabilities, order)
    colors = records.palette_words(palette)
    points = np.ascontiguousarray(survey.cloud[:2].T)
    limits = *finest(survey, cover, samples), cells.left, cells.top
    numbers = (c_double * 15)(*np.hstack(outline_of(survey)), *limits)
    addresses = (each.ctypes.data for each in (maps, colors, points))
    tree = _Tree(*addresses, len(maps), len(points), numbers)
    job = Job(Histogram(sums.ctypes.data, None, cells.width, cells.height))

    # A thread holds what the job points into, so that a second Ctrl-C cannot free it too soon.
    def work(top: int, _held: object = (maps, colors, points, sums)) -> int:
        bottom = min(top + _BAND_ROWS, cells.height)
        band = Region(cells.left, cells.top + top, cells.right, cells.top + bottom)
        near = np.flatnonzero(band.padded(1).touches(cover.windows))
        pieces = _pieces(cover.words, cover.shares * WHOLE_MASS, near)
        stack = np.empty((len(pieces) + _DEEPEST * len(maps), pieces.shape[1]))
        stack[: len(pieces)] = pieces
        arguments = ctypes.addressof(tree), stack.ctypes.data, len(pieces), top, bottom
        return int(backend.library.lay_pieces(job, *arguments))

    running = [backend.workers.submit(work, top) for top in range(0, cells.height, _BAND_ROWS)]
    try:
        while left := wait(running, timeout=0.05).not_done:
            show(1 - len(left) / len(running))
    finally:
        job.stop = 1
        wait(running)
    return sum(future.result() for future in running)
