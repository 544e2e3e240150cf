"""The CPU's deterministic algorithm. shaders/cpu/affine/deterministic.h splits the pieces."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.backends import records
from gpu_ifs.backends.base import LAUNCH_SECONDS
from gpu_ifs.backends.cpu.backend import CpuFilm
from gpu_ifs.backends.cpu.library import CPU, work_queue
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Palette

_BAND_ROWS = 64
# This bounds the stack's levels. Every piece but the last of its siblings has at most half of its
# parent's mass, and the whole mass is 2^53.
_DEEPEST = 64


class Tree(NamedTuple):
    """An attractor in local coordinates, and when to stop splitting its pieces."""

    maps: Floats  # As words.
    probabilities: Floats
    points: Floats  # Samples of the measure, in rows x and y.
    center: Floats  # Of the bounding box.
    half_size: Floats
    mean: Floats  # Of the measure.
    mean_color: float
    covariance: Floats  # xx, xy and yy.
    max_width: float  # In cells. A wider piece is split, if it crosses the edge of a cell.
    heavy_mass: float  # In hits. A heavier piece is split further.
    min_mass: float  # In hits. A lighter piece is never split.


class Roots(NamedTuple):
    """The pieces to start from."""

    words: Floats  # From local coordinates to the picture's cells.
    masses: Floats  # In hits.
    windows: NDArray[np.int64]


def lay_pieces(
    film: CpuFilm,
    cells: Region,
    tree: Tree,
    roots: Roots,
    palette: Palette,
    show: Callable[[float], None],
) -> int:
    """Add the measure to a film that holds these cells, and return the number of pieces laid."""
    maps = _piece_structs(
        tree.maps, tree.probabilities, np.argsort(-tree.probabilities, kind="stable")
    )
    inputs = CPU.record(
        "Tree",
        maps=maps,
        palette=records.pack_palette(palette),
        points=np.ascontiguousarray(tree.points.T),
        map_count=len(maps),
        point_count=tree.points.shape[1],
        center=tuple(tree.center),
        half_size=tuple(tree.half_size),
        mean=tuple(tree.mean),
        mean_color=tree.mean_color,
        covariance=tuple(tree.covariance),
        max_width=tree.max_width,
        heavy_mass=tree.heavy_mass,
        min_mass=tree.min_mass,
        left=cells.left,
        top=cells.top,
    )

    def lay_band(queue: Any, top: int) -> int:
        bottom = min(top + _BAND_ROWS, cells.height)
        band = Region(cells.left, cells.top + top, cells.right, cells.top + bottom)
        near = np.flatnonzero(band.padded(1).touches(roots.windows))
        stack = np.empty(len(near) + _DEEPEST * len(maps), maps.dtype)
        stack[: len(near)] = _piece_structs(roots.words, roots.masses, near)
        return int(
            film.cores.library.lay_pieces(queue, inputs, target, stack, len(near), top, bottom)
        )

    queue, target = work_queue(np.empty(0, np.uint32)), film.histogram.record
    tops = range(0, cells.height, _BAND_ROWS)
    return sum(film.cores.run(queue, lay_band, tops, show, LAUNCH_SECONDS))


def _piece_structs(words: Floats, masses: Floats, chosen: NDArray[np.intp]) -> NDArray[np.void]:
    pieces = np.empty(len(chosen), CPU.dtype("Piece"))
    for name, row in zip(records.WORD_FIELDS, words[:, chosen], strict=True):
        pieces[name] = row
    pieces["mass"] = masses[chosen]
    pieces["hash"] = np.sqrt(chosen + 2).view(np.uint64)  # Any bits that differ will do.
    return pieces
