"""Metering: finds the picture's typical density, which sets the exposure.

It is measured on a coarse grid of its own, from the survey's points. So it depends on the system
and the frame, and not on the picture's size, the sample count, the seed or the back end.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.survey import Survey
from gpu_ifs.integrators.words import is_solid
from gpu_ifs.integrators.work import Cover, in_cells, plain_cover
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size

GRID = (1024, 1024)  # The cells of a cover that is made for metering.
_BATCH = 2**13  # Points. Larger arrays cost more in page faults than in arithmetic.
_ROUGH_POINTS = 2**14
_METERING_CELLS = 96**2


def log_typical_density(survey: Survey, cover: Cover, aspect: float) -> float:
    """Return the mean logarithm of the density that a sample lands in, in mass per frame.

    The cover must be made for GRID.
    """
    count = survey.cloud.shape[1]
    if not cover.shares.size:
        return 0.0
    x, y = points_in_frame(cover.words / GRID[0], cover.shares, survey.cloud)
    cells = min(_METERING_CELLS, len(x) / 4)  # Coarser where few points are in the frame.
    return cover.log_mass + _mean_log_density(x, y, cells, aspect) - math.log(count)


@lru_cache(maxsize=2)
def plain_log_typical_density(survey: Survey, view: AffineMap, aspect: float) -> float:
    """Do the same for the plain chaos game. It is cached for the next picture of the same view."""
    return log_typical_density(survey, plain_cover(view, GRID), aspect)


def rough_log_typical_density(survey: Survey, cover: Cover, size: Size) -> float:
    """Estimate the same from a draft's own cover, of this size, and from fewer points.

    They are too few for the metering grid. But a fractal's density grows as a power of the grid's
    fineness, so it is extrapolated from two coarser grids.
    """
    if not cover.shares.size:
        return 0.0
    words = cover.words / in_cells(np.ones((len(cover.words), 1)), size)
    cloud = survey.cloud[:, :_ROUGH_POINTS]
    x, y = points_in_frame(words, cover.shares, cloud)
    cells = min(_METERING_CELLS, max(len(x) / 8, 4))
    aspect = size[0] / size[1]
    fine, coarse = (_mean_log_density(x, y, n, aspect, sparse=True) for n in (cells, cells / 4))
    extrapolated = fine + max(fine - coarse, 0) * math.log(_METERING_CELLS / cells, 4)
    return cover.log_mass + extrapolated - math.log(cloud.shape[1])


def points_in_frame(words: Floats, shares: Floats, cloud: Floats) -> tuple[Floats, Floats]:
    """Send each point of the cloud through a random word, and return x and y of those that land."""
    if len(shares) == 1 and not is_solid(words):
        u, v = words[:4].reshape(2, 2) @ cloud[:2] + words[4:6]
        landed = (np.minimum(u, v) >= 0) & (np.maximum(u, v) < 1)
        return (u, v) if landed.all() else (u[landed], v[landed])
    draws, order = _sorted_draws(cloud.shape[1])
    # Word i takes the sorted draws from ends[i] to ends[i + 1].
    ends = np.searchsorted(draws, np.cumsum(shares)[:-1])
    ends = np.concatenate([[0], ends, [len(draws)]])
    found, count = np.empty((2, len(draws))), 0
    for start in range(0, len(draws), _BATCH):
        first, last = np.searchsorted(ends, [start, start + _BATCH], side="right")
        each = np.diff(ends[first - 1 : last + 1].clip(start, start + _BATCH))
        a, b, c, d, e, f = words[:6, first - 1 : last].repeat(each, axis=1)
        x, y = (row.take(order[start : start + _BATCH]) for row in cloud[:2])
        u, v = a * x + b * y + e, c * x + d * y + f
        if is_solid(words):
            xz, yz = words[8:10, first - 1 : last].repeat(each, axis=1)
            z = cloud[3].take(order[start : start + _BATCH])
            u, v = u + xz * z, v + yz * z
        landed = (u >= 0) & (u < 1) & (v >= 0) & (v < 1)
        room = slice(count, count := count + int(np.count_nonzero(landed)))
        found[0, room], found[1, room] = u[landed], v[landed]
    return found[0, :count], found[1, :count]


@cache
def _sorted_draws(count: int) -> tuple[Floats, NDArray[np.intp]]:
    """Return fixed draws in order, and their indices. Runs of one word are quick to gather."""
    draws = np.random.default_rng(0).random(count)
    return np.sort(draws), np.argsort(draws)


def _mean_log_density(
    x: Floats, y: Floats, cells: float, aspect: float, sparse: bool = False
) -> float:
    """Return the mean logarithm of points per unit area, on a grid of about so many cells."""
    columns = max(1, round(min(math.sqrt(cells * aspect), cells)))
    rows = max(1, round(cells / columns))
    cell = (y * rows).astype(np.int32) * columns + (x * columns).astype(np.int32)
    hits = np.bincount(cell)
    log_hits = float((hits * np.log(np.maximum(hits, 1))).sum() / len(x)) if len(x) else 0.0
    if sparse and len(x):  # Miller and Madow's correction: a point is always in a cell with itself.
        log_hits -= int(np.count_nonzero(hits)) / (2 * len(x))
    return log_hits + math.log(rows * columns)
