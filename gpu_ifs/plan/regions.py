"""Rectangles of the picture, each small enough for one histogram."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region


def regions(
    windows: NDArray[np.int64],
    size: Size,
    supersample: int,
    cells: int,
    most_rows: int,
    rim: int = 1,
) -> list[Region]:
    """Pixel regions over all that the windows can light, in bands from the top down.

    Each has at most `cells`, with the rim of pixels that the filters reach into.
    """
    if not windows.size:
        return []
    # In pixels, and with the filter's reach.
    low, high = windows[:2] // supersample - rim, -(-windows[2:] // supersample) + rim
    boxes = np.concatenate([low, high])
    lit = _around(boxes, Region(0, 0, *size))

    pixels = max(cells // supersample**2, (4 * rim) ** 2)
    rows = max(math.isqrt(pixels), pixels // (lit.width + 2 * rim)) - 2 * rim
    if not lit.width > 0 < lit.height:
        return []
    ys = _cuts(lit.top, lit.bottom, min(rows, most_rows))
    found = []
    for top, bottom in pairwise(ys):
        band = Region(lit.left, top, lit.right, bottom)
        if not (in_band := boxes[:, band.touches(boxes)]).size:
            continue
        band = _around(in_band, band)
        columns = pixels // (band.height + 2 * rim) - 2 * rim
        for left, right in pairwise(_cuts(band.left, band.right, columns)):
            region = Region(left, band.top, right, band.bottom)
            if (inside := in_band[:, region.touches(in_band)]).size:
                found.append(_around(inside, region))
    return found


def _around(boxes: NDArray[np.int64], within: Region) -> Region:
    return Region(*boxes[:2].min(axis=1).tolist(), *boxes[2:].max(axis=1).tolist()).within(within)


def _cuts(start: int, stop: int, longest: int) -> list[int]:
    count = -(-(stop - start) // longest)
    return [start + (stop - start) * index // count for index in range(count + 1)]
