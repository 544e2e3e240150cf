"""Cuts a picture into regions, each small enough for one film, and joins them into strips again."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.integrators.work import Cover
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Tone
from gpu_ifs.rendering.context import MIB, RenderContext
from gpu_ifs.rendering.plan import RenderPlan

_PIXEL_BYTES, _SUMS_BYTES = 8, 32
_FINISHED_PIXEL_BYTES = 16  # Two of its colour, its hits and its density.
_SHEET_BYTES = 8  # For speed, a cell has room for one more sheet, unless that repeats work.
_MAX_BAND_BYTES = 252 * MIB
# Regions grow past these sizes only where that saves walking the same piece for several of them.
_USUAL_CELLS, _SMALL_CELLS = 2**23, 2**21
_TINY_CELLS, _TINY_ROOM = 2**18, 64 * MIB
_TOLERABLE_REPEATS = 1.15

Array = NDArray[Any]


def cut_into_regions(plan: RenderPlan, context: RenderContext) -> RenderPlan:
    """Return the plan with regions that fit the memory, and with what is then left to spare."""
    settings, profile = plan.settings, plan.target.profile
    (width, height), supersample, is_serialized = (
        settings.size,
        settings.supersample,
        context.serializes_histograms,
    )
    overlap = settings.tone_map.overlap
    # Asking the machine for its free memory would be a good part of a small picture's time.
    is_small = context.memory.limit is None and math.prod(plan.target.cells) <= _TINY_CELLS
    room = _TINY_ROOM if is_small else context.memory.room(profile.fixed_bytes)
    cell_bytes = profile.host_cell_bytes + _FINISHED_PIXEL_BYTES / supersample**2
    if is_serialized:  # It is read as plain sums, and packing those takes room for as much again.
        cell_bytes += _SUMS_BYTES * (1 if profile.host_cell_bytes >= _SUMS_BYTES else 2)

    def cut(room: int, most_rows: int) -> RenderPlan:
        most = min(int(room / cell_bytes), profile.max_region_cells)
        usual = _SMALL_CELLS if is_serialized else _USUAL_CELLS
        cells = max(min(usual, int(room / (cell_bytes + _SHEET_BYTES))), 1)
        while cells < most and _repeats(plan.cover, cells) > _TOLERABLE_REPEATS:
            cells *= 2
        windows = plan.cover.windows
        found = regions(windows, settings.size, supersample, min(cells, most), most_rows, overlap)
        largest = max((each.width * each.height for each in map(plan.cells_of, found)), default=0)
        return replace(plan, regions=tuple(found), spare_bytes=int(room - largest * cell_bytes))

    whole = cut(room, height)
    if context.output is None or len(whole.regions) <= 1:
        return whole
    # A file needs a whole band of finished regions before it can be given their first row.
    band_bytes = min(room // 4, _MAX_BAND_BYTES)
    return cut(room - band_bytes, max(band_bytes // (_PIXEL_BYTES * width), 2))


def _repeats(cover: Cover, cells: int) -> float:
    """Estimate how many square regions of this size a typical sample's piece touches."""
    sides = cover.windows[2:] - cover.windows[:2]
    return float(np.sum(cover.shares * (1 + sides / cells**0.5).prod(0)))


def regions(
    windows: NDArray[np.int64],
    size: Size,
    supersample: int,
    cells: int,
    most_rows: int,
    overlap: int = 1,
) -> list[Region]:
    """Return regions of pixels over all that the windows can light, in bands from the top down.

    Each has at most `cells`, counting the overlap of pixels that its filters reach into.
    """
    if not windows.size:
        return []
    # In pixels, and with the filter's reach.
    low, high = windows[:2] // supersample - overlap, -(-windows[2:] // supersample) + overlap
    boxes = np.concatenate([low, high])
    lit = _around(boxes, Region(0, 0, *size))

    pixels = max(cells // supersample**2, (4 * overlap) ** 2)
    rows = max(math.isqrt(pixels), pixels // (lit.width + 2 * overlap)) - 2 * overlap
    if lit.width <= 0 or lit.height <= 0:
        return []
    ys = _cuts(lit.top, lit.bottom, min(rows, most_rows))
    found = []
    for top, bottom in pairwise(ys):
        band = Region(lit.left, top, lit.right, bottom)
        if not (in_band := boxes[:, band.touches(boxes)]).size:
            continue
        band = _around(in_band, band)
        columns = pixels // (band.height + 2 * overlap) - 2 * overlap
        for left, right in pairwise(_cuts(band.left, band.right, columns)):
            region = Region(left, band.top, right, band.bottom)
            if (inside := in_band[:, region.touches(in_band)]).size:
                found.append(_around(inside, region))
    return found


def _around(boxes: NDArray[np.int64], within: Region) -> Region:
    """Return the smallest part of a region that holds all that the boxes cover of it."""
    return Region(*boxes[:2].min(axis=1).tolist(), *boxes[2:].max(axis=1).tolist()).within(within)


def _cuts(start: int, stop: int, longest: int) -> list[int]:
    """Return the ends of the fewest equal stretches that are no longer than `longest`."""
    count = -(-(stop - start) // longest)
    return [start + (stop - start) * index // count for index in range(count + 1)]


def blank_pixels(tone: Tone, width: int, height: int) -> NDArray[np.uint16]:
    """Return 16-bit pixels of the background alone."""
    pixel = np.array([*tone.background, 0 if tone.transparent else 255], np.uint16) * 257
    return np.full((height, width, 1), pixel.view(np.uint64)).view(np.uint16)


def strips(
    regions: Sequence[Region], arrays: Iterator[Array], size: Size, blank: Array
) -> Iterator[Array]:
    """Yield the picture's strips. `arrays` has one for each region; `blank` is an empty strip."""
    # The last of these is the least top of the regions that are still to come.
    min_tops = list(accumulate((region.top for region in reversed(regions)), min))
    held: list[tuple[Region, Array]] = []
    upcoming = iter(regions)
    for top in range(0, size[1], len(blank)):
        area = Region(0, top, size[0], min(top + len(blank), size[1]))
        strip = blank[: area.height].copy()
        held = [each for each in held if _paste(*each, strip, area)]
        while min_tops and min_tops[-1] < area.bottom:
            min_tops.pop()
            held.append((next(upcoming), next(arrays)))
            if not _paste(*held[-1], strip, area):
                held.pop()
        yield strip


def _paste(region: Region, array: Array, strip: Array, area: Region) -> bool:
    """Copy the region's part of a strip, and return whether it reaches on into later strips."""
    top, bottom = max(region.top, area.top), min(region.bottom, area.bottom)
    if top < bottom:
        shared = Region(region.left, top, region.right, bottom)
        strip[shared.slices(within=area)] = array[shared.slices(within=region)]
    return region.bottom > area.bottom
