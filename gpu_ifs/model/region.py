"""Rectangles of pixels or of histogram cells."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.camera import Size


@dataclass(frozen=True)
class Region:
    """A rectangle of a grid, with y down. `right` and `bottom` lie just outside it."""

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
        """Return the region widened on every side, but kept inside a picture of this size."""
        return self.padded(by).within(Region(0, 0, *size))

    def padded(self, by: int) -> "Region":
        return Region(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def moved(self, right: int, down: int) -> "Region":
        return Region(self.left + right, self.top + down, self.right + right, self.bottom + down)

    def tiles(self, widest: int, tallest: int) -> list["Region"]:
        """Cut it into the fewest tiles within these sizes, in reading order.

        The tiles are alike, except that the last of a row or a column may be a little smaller.
        """
        width, height = (
            math.ceil(length / math.ceil(length / most))
            for length, most in ((self.width, widest), (self.height, tallest))
        )
        return [
            Region(left, top, left + width, top + height).within(self)
            for top in range(self.top, self.bottom, height)
            for left in range(self.left, self.right, width)
        ]

    def within(self, other: "Region") -> "Region":
        """Return the part that lies inside the other region."""
        left, top = max(self.left, other.left), max(self.top, other.top)
        return Region(left, top, min(self.right, other.right), min(self.bottom, other.bottom))

    def slices(self, within: "Region | None" = None) -> tuple[slice, slice]:
        """Return its rows and columns in an array of the whole picture, or of a larger region."""
        x, y = (within.left, within.top) if within else (0, 0)
        return slice(self.top - y, self.bottom - y), slice(self.left - x, self.right - x)

    def touches(self, windows: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Return whether it meets each rectangle. The rows are left, top, right and bottom."""
        left, top, right, bottom = windows
        across = (left < self.right) & (right > self.left)
        return np.asarray(across & (top < self.bottom) & (bottom > self.top))
