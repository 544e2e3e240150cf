"""The picture's typical density, which the tone curve is set by.

It is measured on a coarse grid of its own, from the survey's points. So it depends on the system
and the frame, and not on the picture's size, the sample count, the seed or the back end.
"""

import math

import numpy as np

from gpu_ifs.plan.cover import Grain, cover
from gpu_ifs.plan.pieces import Pieces, points_in_frame
from gpu_ifs.plan.survey import Survey

_GRID = 1024
_METERING_CELLS = 96**2


def log_typical_density(surveyed: Survey, top: Pieces, aspect: float) -> float:
    """The mean logarithm of the density that a sample lands in; the frame has area 1."""
    count = surveyed.cloud.shape[1]
    any_size = Grain(math.inf, 16 / count)
    pieces = cover(surveyed, top, (_GRID, _GRID), any_size, any_size)
    if not pieces.shares.size:
        return 0.0
    x, y = points_in_frame(pieces.words / _GRID, pieces.shares, surveyed.cloud)

    cells = min(_METERING_CELLS, len(x) / 4)  # Coarser where few points are in the frame.
    columns = max(1, round(min(math.sqrt(cells * aspect), cells)))
    rows = max(1, round(cells / columns))
    cell = (y * rows).astype(np.intp) * columns + (x * columns).astype(np.intp)
    log_hits = float(np.log(np.bincount(cell)[cell]).mean()) if len(x) else 0.0
    return pieces.log_mass + log_hits + math.log(rows * columns / count)
