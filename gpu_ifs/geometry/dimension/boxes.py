"""The Renyi entropies of pixels or points, from boxes that slide over them.

The counts of a fixed grid jump with where it happens to cut the set. Sliding the boxes takes the
mean over every grid.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, warn
from gpu_ifs.geometry.dimension.balls import mean_entropies
from gpu_ifs.geometry.sets import PointSet

_MAX_CELLS_FOR_IMAGES, _MAX_CELLS_FOR_POINTS = 2**24, 2**22
# A sample fills boxes if they hold this many points on average, and few enough hold only one.
_MIN_POINTS_PER_BOX, _MAX_SINGLETON_FRACTION = 8, 0.09
# Where a faint haze prevents that, this many boxes span the set, if they hold this many points.
_HAZE_BOXES_ACROSS, _HAZE_POINTS_PER_BOX = 128, 64
# This many of the largest boxes span the set. Larger ones would show its outline, not its limit.
_LARGEST_BOXES_ACROSS = 28
_MIN_SMALLEST_BOXES_ACROSS = 24  # A set that spans fewer of the smallest boxes is refused.
_SCALES = 20
# Lines that are too thick by fewer cells than this are left to a term of the regression.
_SLIGHT_THICKENING = 0.7
_SPARSE_CODIMENSION = 0.25  # A set is sparse if its dimension seems at least this far under 2.
# In a solid shape, this weighs the boxes that are wholly inside against those that meet it.
# 1 suits a straight rim, and 0.7 the dragon's.
_INSIDE_WEIGHT = 0.8
_MAX_PROBES = 2**17


class BoxEntropies(NamedTuple):
    """A set's Renyi entropies for boxes of several sizes."""

    sides: Floats
    entropies: Floats  # A row for each side, and a column for each order.
    is_thickened: bool  # Whether lines were drawn too thick, by some fraction of a pixel.


def box_entropies(shape: PointSet, orders: Sequence[float]) -> BoxEntropies:
    """Return the entropies of these orders, which must include 0, at each usable scale."""
    from scipy import ndimage

    points = shape.points - shape.points.min(axis=0)
    points = points[:, points.max(axis=0) > 1e-12 * points.max()]
    cell, least = _choose_cell(points, shape.pixel)
    masses = _histogram(points + (shape.pixel or 0) / 2, shape.masses, cell)
    across, axes, occupied = max(masses.shape), masses.ndim, masses > 0
    if across < _MIN_SMALLEST_BOXES_ACROSS * least:
        what = "the shape is too small" if shape.pixel else f"{len(points):,} points are too few"
        raise InputError(f"{what} to estimate a dimension")
    most = max(across / _LARGEST_BOXES_ACROSS, min(5 * least, across / 6), least + 6)
    radii = np.unique(np.geomspace(least, most, _SCALES).astype(int) // 2)
    widths = 2.0 * radii + 1

    # A box meets the set if its centre is near enough, and lies inside it if that is deep enough.
    gaps = ndimage.distance_transform_cdt(~np.pad(occupied, radii[-1] + 1))
    meeting = np.cumsum(np.bincount(gaps.ravel()))[radii]
    # Widening the set by half of the smallest box fills the holes between a sample's points.
    depths = ndimage.distance_transform_cdt(gaps <= least // 2)
    depths = depths[depths > least // 2] - least // 2
    inside = np.array([np.count_nonzero(depths > radius) for radius in radii])
    # A box on the rim of a solid shape is only partly in it.
    is_solid = inside[-2] > 0.1 * len(depths)
    is_sample = shape.masses is None and not shape.pixel
    if is_sample:
        meeting = meeting + [
            _missed_boxes(masses, radius) if radius < 3 * least else 0 for radius in radii
        ]
    entropies = _entropies_around_cells(masses, radii, np.array(orders), is_sample)
    entropies[:, list(orders).index(0)] = np.log(
        ((meeting + _INSIDE_WEIGHT * inside) / (1 + _INSIDE_WEIGHT) if is_solid else meeting)
        / widths**axes
    )
    is_thin = bool(shape.pixel) and not is_solid
    # Where the set nearly fills the plane, thick lines close its holes instead of widening it.
    is_sparse = np.log(meeting[-1] / meeting[0]) > _SPARSE_CODIMENSION * np.log(widths[-1])
    if is_thin and is_sparse and (extra := _thickening(widths, meeting)) > _SLIGHT_THICKENING:
        # A box meets the thickened set where a wider one would meet the set itself.
        entropies -= axes * np.log1p(extra / widths)[:, None]
        return BoxEntropies(cell * (widths + extra), entropies, False)
    return BoxEntropies(cell * widths, entropies, is_thin)


def _thickening(widths: Floats, areas: Floats) -> float:
    """Return by how many cells the lines seem too thick.

    That is the amount which, added to the widths, makes the areas most nearly a power of them.
    """

    def misfit(extra: float) -> float:
        return float(np.polyfit(np.log(widths + extra), np.log(areas), 1, full=True)[1][0])

    return min(np.arange(0, 6, 0.05).tolist(), key=misfit)


def _choose_cell(points: Floats, pixel: float | None) -> tuple[float, int]:
    """Return the side of the grid's cells, and the width of the smallest box in cells."""
    extents = points.max(axis=0)
    most = _MAX_CELLS_FOR_IMAGES if pixel else _MAX_CELLS_FOR_POINTS

    def fits(side: float) -> bool:
        return bool(
            np.prod(extents / side + 1 + extents.max() / side / _LARGEST_BOXES_ACROSS) <= most
        )

    if pixel:
        return next(pixel * count for count in range(1, 2**26) if fits(pixel * count)), 1
    side = float(extents.max())
    while fits(side / 1.4 / 3) and _is_filled(points, side / 1.4):
        side /= 1.4
    if extents.max() < _MIN_SMALLEST_BOXES_ACROSS * side:
        # A faint haze has one-point boxes at every scale, however many points there are.
        finer = float(extents.max()) / _HAZE_BOXES_ACROSS
        if len(points) >= _HAZE_POINTS_PER_BOX * np.count_nonzero(_histogram(points, None, finer)):
            warn("part of the set is too faint to sample well, so the box dimension is rough")
            side = finer
    return side / 3, 3


def _is_filled(points: Floats, side: float) -> bool:
    """Return whether so few boxes hold a single point that the sample can have missed few boxes."""
    if np.prod(points.max(axis=0) / side) < 16:
        return True
    counts = _histogram(points, None, side)
    counts = counts[counts > 0]
    return bool(
        counts.mean() >= _MIN_POINTS_PER_BOX and np.mean(counts == 1) <= _MAX_SINGLETON_FRACTION
    )


def _missed_boxes(counts: Floats, radius: int) -> float:
    """Return Chao's estimate of how many boxes meet the set but hold no point of the sample."""
    from scipy import ndimage

    width = 2 * radius + 1
    held = np.rint(
        ndimage.uniform_filter(np.pad(counts, radius), width, mode="constant") * width**counts.ndim
    )
    once, twice = np.count_nonzero(held == 1), np.count_nonzero(held == 2)
    return float(min(once**2 / (2 * twice + 1), once))


def _histogram(points: Floats, masses: Floats | None, side: float) -> Floats:
    """Return a grid of the mass in each cell. If `masses` is None, each point counts as 1."""
    cells = (points.T / side).astype(np.intp)
    shape = tuple(cells.max(axis=1) + 1)
    flat = np.ravel_multi_index(tuple(cells), shape)
    return np.bincount(flat, masses, math.prod(shape)).reshape(shape).astype(float)


def _entropies_around_cells(
    masses: Floats, radii: np.ndarray, orders: Floats, is_sample: bool
) -> Floats:
    """Return the entropies for each radius, from the mass in the box about each occupied cell.

    The masses come from a summed-area table.
    """
    cells = np.argwhere(masses)
    if len(cells) > _MAX_PROBES:
        cells = cells[np.sort(np.random.default_rng(0).choice(len(cells), _MAX_PROBES))]
    own, sums, rows = masses[tuple(cells.T)], np.pad(masses, (1, 0)), []
    for axis in range(masses.ndim):
        sums = sums.cumsum(axis)
    for radius in radii:
        ends = (cells - radius).clip(0), np.minimum(cells + radius + 1, masses.shape)
        around = np.zeros(len(cells))
        for corner in product((0, 1), repeat=masses.ndim):
            index = tuple(ends[end][:, axis] for axis, end in enumerate(corner))
            around += (-1) ** (masses.ndim - sum(corner)) * sums[index]
        # A sample's point is always in its own box, which makes the box seem fuller than it is.
        around = np.maximum(around, own)
        if is_sample:
            around = np.maximum(around - orders[:, None].clip(0) / 2, 1e-3)
        rows.append(mean_entropies(np.log(own), np.log(around / masses.sum()), orders - 1))
    return np.array(rows)
