"""The Renyi entropies of pixels or points, from boxes that slide over them.

A fixed grid's counts jump with where it happens to cut. Sliding takes the mean over every grid.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, warn
from gpu_ifs.geometry.balls import mean_entropies
from gpu_ifs.geometry.sets import PointSet

_MOST_CELLS, _MOST_CELLS_FOR_POINTS = 2**24, 2**22
_POINTS_IN_A_BOX, _LONELY_BOXES = 8, 0.09
_ACROSS_IN_A_HAZE, _POINTS_IN_A_HAZY_BOX = 128, 64
_BOXES_ACROSS = 28  # At least; fewer would tell more of the outline than of the limit.
_SCALES, _FEWEST_ACROSS = 20, 24
_SLIGHT_THICKENING = 0.7  # Cells. Less is left to a term of the regression.
_SPARSE = 0.25  # The least by which its dimension must seem to fall short of 2.
_INSIDE_WEIGHT = 0.8  # 1 suits a straight rim, and 0.7 the dragon's.
_MOST_PROBES = 2**17


class Counts(NamedTuple):
    sides: Floats
    entropies: Floats  # A row for each side, and a column for each order.
    is_thickened: bool  # Whether thin parts were drawn some part of a pixel thicker than they are.


def box_entropies(shape: PointSet, orders: Sequence[float]) -> Counts:
    from scipy import ndimage

    places = shape.points - shape.points.min(axis=0)
    places = places[:, places.max(axis=0) > 1e-12 * places.max()]
    cell, least = _cell(places, shape.pixel)
    masses = _binned(places + (shape.pixel or 0) / 2, shape.masses, cell)
    across, axes, lit = max(masses.shape), masses.ndim, masses > 0
    if across < _FEWEST_ACROSS * least:
        what = "the shape is too small" if shape.pixel else f"{len(places):,} points are too few"
        raise InputError(f"{what} to show how it scales")
    most = max(across / _BOXES_ACROSS, min(5 * least, across / 6), least + 6)
    radii = np.unique(np.geomspace(least, most, _SCALES).astype(int) // 2)
    widths = 2.0 * radii + 1

    # A box meets the set wherever its centre is near enough, and lies inside it if deep enough.
    gaps = ndimage.distance_transform_cdt(~np.pad(lit, radii[-1] + 1))
    meeting = np.cumsum(np.bincount(gaps.ravel()))[radii]
    depths = ndimage.distance_transform_cdt(gaps <= least // 2)  # That closes a sample's holes.
    depths = depths[depths > least // 2] - least // 2
    inside = np.array([np.count_nonzero(depths > radius) for radius in radii])
    # A box on the rim of a solid shape is only partly in it.
    is_solid = inside[-2] > 0.1 * len(depths)
    is_sample = shape.masses is None and not shape.pixel
    if is_sample:
        meeting = meeting + [
            _missed(masses, radius) if radius < 3 * least else 0 for radius in radii
        ]
    entropies = _around_points(masses, radii, np.array(orders), is_sample)
    entropies[:, list(orders).index(0)] = np.log(
        ((meeting + _INSIDE_WEIGHT * inside) / (1 + _INSIDE_WEIGHT) if is_solid else meeting)
        / widths**axes
    )
    is_thin = bool(shape.pixel) and not is_solid
    # Where the set nearly fills the plane, thick lines close its holes instead of widening it.
    is_sparse = np.log(meeting[-1] / meeting[0]) > _SPARSE * np.log(widths[-1])
    if is_thin and is_sparse and (extra := _thickening(widths, meeting)) > _SLIGHT_THICKENING:
        # A box meets the thickened set where a wider one would meet the set itself.
        entropies -= axes * np.log1p(extra / widths)[:, None]
        return Counts(cell * (widths + extra), entropies, False)
    return Counts(cell * widths, entropies, is_thin)


def _thickening(widths: Floats, areas: Floats) -> float:
    """In cells: what, added to the widths, makes the areas most nearly a power of them."""

    def misfit(extra: float) -> float:
        return float(np.polyfit(np.log(widths + extra), np.log(areas), 1, full=True)[1][0])

    return min(np.arange(0, 6, 0.05).tolist(), key=misfit)


def _cell(places: Floats, pixel: float | None) -> tuple[float, int]:
    """The side of a cell, and the fewest cells that a box is wide."""
    extents = places.max(axis=0)
    most = _MOST_CELLS if pixel else _MOST_CELLS_FOR_POINTS

    def fits(side: float) -> bool:
        return bool(np.prod(extents / side + 1 + extents.max() / side / _BOXES_ACROSS) <= most)

    if pixel:
        return next(pixel * count for count in range(1, 2**26) if fits(pixel * count)), 1
    side = float(extents.max())
    while fits(side / 1.4 / 3) and _is_filled(places, side / 1.4):
        side /= 1.4
    if extents.max() < _FEWEST_ACROSS * side:
        # A faint haze has lonely boxes at every scale, however many points there are.
        finer = float(extents.max()) / _ACROSS_IN_A_HAZE
        if len(places) >= _POINTS_IN_A_HAZY_BOX * np.count_nonzero(_binned(places, None, finer)):
            warn("part of the set is too faint for the points to fill, so `box` is a rough figure")
            side = finer
    return side / 3, 3


def _is_filled(places: Floats, side: float) -> bool:
    """Whether so few boxes hold one point that few can have been missed."""
    if np.prod(places.max(axis=0) / side) < 16:
        return True
    counts = _binned(places, None, side)
    counts = counts[counts > 0]
    return bool(counts.mean() >= _POINTS_IN_A_BOX and np.mean(counts == 1) <= _LONELY_BOXES)


def _missed(counts: Floats, radius: int) -> float:
    """Chao's estimate of the boxes that meet the set, but hold no point of the sample."""
    from scipy import ndimage

    width = 2 * radius + 1
    held = np.rint(
        ndimage.uniform_filter(np.pad(counts, radius), width, mode="constant") * width**counts.ndim
    )
    once, twice = np.count_nonzero(held == 1), np.count_nonzero(held == 2)
    return float(min(once**2 / (2 * twice + 1), once))


def _binned(places: Floats, masses: Floats | None, side: float) -> Floats:
    cells = (places.T / side).astype(np.intp)
    shape = tuple(cells.max(axis=1) + 1)
    flat = np.ravel_multi_index(tuple(cells), shape)
    return np.bincount(flat, masses, math.prod(shape)).reshape(shape).astype(float)


def _around_points(masses: Floats, radii: np.ndarray, orders: Floats, is_sample: bool) -> Floats:
    """From the mass in the box about each cell, by a table of sums."""
    cells = np.argwhere(masses)
    if len(cells) > _MOST_PROBES:
        cells = cells[np.sort(np.random.default_rng(0).choice(len(cells), _MOST_PROBES))]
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
