"""The picture's typical density, which the tone curve is set by.

It is measured on a coarse grid of its own, from the survey's points. So it depends on the system
and the frame, and not on the picture's size, the sample count, the seed or the back end.
"""

import math

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.model.camera import Size
from gpu_ifs.plan.cover import Cover, Grain, cover, in_cells
from gpu_ifs.plan.effort import Effort
from gpu_ifs.plan.pieces import Pieces, points_in_frame
from gpu_ifs.plan.survey import Survey

_GRID = 1024
_ROUGH_POINTS = 2**14
_METERING_CELLS = 96**2


def log_typical_density(surveyed: Survey, top: Pieces, aspect: float, effort: Effort) -> float:
    """The mean logarithm of the density that a sample lands in; the frame has area 1."""
    count = surveyed.cloud.shape[1]
    any_size = Grain(math.inf, 16 / count)
    pieces = cover(surveyed, top, (_GRID, _GRID), any_size, any_size, effort)
    if not pieces.shares.size:
        return 0.0
    x, y = points_in_frame(pieces.words / _GRID, pieces.shares, surveyed.cloud)
    cells = min(_METERING_CELLS, len(x) / 4)  # Coarser where few points are in the frame.
    return pieces.log_mass + _mean_log_density(x, y, cells, aspect) - math.log(count)


def rough_log_typical_density(surveyed: Survey, pieces: Cover, size: Size) -> float:
    """The same from a draft's own cover, and from points too few for so fine a grid.

    A fractal's density grows as a power of the grid's fineness, so two coarser grids foretell it.
    """
    if not pieces.shares.size:
        return 0.0
    words = pieces.words / in_cells(np.ones((8, 1)), size)
    cloud = surveyed.cloud[:, :_ROUGH_POINTS]
    x, y = points_in_frame(words, pieces.shares, cloud)
    cells = min(_METERING_CELLS, max(len(x) / 8, 4))
    aspect = size[0] / size[1]
    fine, coarse = (_mean_log_density(x, y, n, aspect, sparse=True) for n in (cells, cells / 4))
    foretold = fine + max(fine - coarse, 0) * math.log(_METERING_CELLS / cells, 4)
    return pieces.log_mass + foretold - math.log(cloud.shape[1])


def _mean_log_density(
    x: Floats, y: Floats, cells: float, aspect: float, sparse: bool = False
) -> float:
    columns = max(1, round(min(math.sqrt(cells * aspect), cells)))
    rows = max(1, round(cells / columns))
    cell = (y * rows).astype(np.intp) * columns + (x * columns).astype(np.intp)
    hits = np.bincount(cell)
    log_hits = float(np.log(hits[cell]).mean()) if len(x) else 0.0
    if sparse and len(x):  # Miller and Madow's correction: a point is always in a cell with itself.
        log_hits -= int(np.count_nonzero(hits)) / (2 * len(x))
    return log_hits + math.log(rows * columns)
