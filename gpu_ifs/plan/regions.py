"""Rectangles of the picture, each small enough for one histogram."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.camera import Size


@dataclass(frozen=True)
class Region:
    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def scaled(self, factor: int) -> "Region":
        return Region(*(factor * side for side in (self.left, self.top, self.right, self.bottom)))

    def grown(self, by: int, size: Size) -> "Region":
        right, bottom = min(self.right + by, size[0]), min(self.bottom + by, size[1])
        return Region(max(self.left - by, 0), max(self.top - by, 0), right, bottom)

    def slices(self, within: "Region | None" = None) -> tuple[slice, slice]:
        """Rows and columns, of the whole picture or of a larger region."""
        x, y = (within.left, within.top) if within else (0, 0)
        return slice(self.top - y, self.bottom - y), slice(self.left - x, self.right - x)

    def touches(self, windows: NDArray[np.int64]) -> NDArray[np.bool_]:
        left, top, right, bottom = windows
        across = (left < self.right) & (right > self.left)
        return np.asarray(across & (top < self.bottom) & (bottom > self.top))


def regions(windows: NDArray[np.int64], size: Size, supersample: int, cells: int) -> list[Region]:
    """Pixel regions over all that the windows can light, of at most `cells` with a 1-pixel rim."""
    left, top = (windows[:2].min(axis=1) // supersample).tolist()
    right, bottom = (-(-windows[2:].max(axis=1) // supersample)).tolist()
    lit = Region(left, top, right, bottom).grown(1, size)

    pixels = cells // supersample**2
    # Whole rows where a band of them is high enough that few pieces straddle two bands.
    widest = max(pixels // min(lit.height + 2, 256), math.isqrt(pixels)) - 2
    xs = _cuts(lit.left, lit.right, widest)
    ys = _cuts(lit.top, lit.bottom, pixels // (min(widest, lit.width) + 2) - 2)
    return [Region(x0, y0, x1, y1) for y0, y1 in pairwise(ys) for x0, x1 in pairwise(xs)]


def _cuts(start: int, stop: int, longest: int) -> list[int]:
    count = -(-(stop - start) // longest)
    return [start + (stop - start) * index // count for index in range(count + 1)]
