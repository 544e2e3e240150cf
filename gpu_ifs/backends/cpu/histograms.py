"""The CPU's two ways to hold a histogram: as plain sums, and packed for a flame."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.base import Histogram
from gpu_ifs.backends.cpu.cores import Cores
from gpu_ifs.backends.cpu.library import CPU, LANES, aligned_zeros
from gpu_ifs.model.region import Region

_OVERFLOW_SHIFT: int = CPU.constant("OVERFLOW_SHIFT")
_BAND_HEIGHT: int = CPU.constant("BAND_HEIGHT")


class Memory:
    """A film's memory. It only grows, so starting afresh is cheap."""

    def __init__(self, cores: Cores) -> None:
        self._cores, self._words, self._used = cores, np.empty(0, np.uint64), 0

    def zeros(self, count: int) -> NDArray[np.uint64]:
        """Return this many zeros, in the place of those that it returned before."""
        if len(self._words) < count:
            # What has grown once will grow again, and pages cost nothing until they are touched.
            room = max(count, len(self._words) * 3 // 2)
            self._words = np.empty(0, np.uint64)
            self._words, self._used = aligned_zeros(room, np.uint64), 0
        if dirty := min(count, self._used):
            parts = np.array_split(self._words[:dirty].view(np.uint8), self._cores.count)
            self._cores.for_each(lambda part: part.fill(0), parts)
        self._used = max(count, self._used)
        return self._words[:count]


class PlainHistogram:
    """Four 64-bit sums for each cell, with a lock for each row."""

    def __init__(self, memory: Memory, width: int, height: int) -> None:
        self.sums = memory.zeros(4 * width * height).reshape(height, width, 4)
        locks = np.zeros(height, np.uint32)
        self.record: Any = CPU.record(
            "Histogram", sums=self.sums, row_locks=locks, width=width, height=height
        )

    def read(self) -> Histogram:
        return self.sums

    def write(self, histogram: Histogram) -> None:
        self.sums[...] = histogram


class PackedHistogram:
    """Sheets, a plane of carries and a list of overflows. shaders/cpu/flame/sheet.h has the format.

    One sheet is enough, which makes 16 bytes a cell. Spare memory gives more threads their own.
    """

    def __init__(
        self, cores: Cores, memory: Memory, width: int, height: int, spare_bytes: int
    ) -> None:
        self._cores, self._size = cores, (width, height)
        strip = CPU.constant("STRIP_WIDTH")
        padded = math.ceil(height / _BAND_HEIGHT) * _BAND_HEIGHT * math.ceil(width / strip) * strip
        plane_cells = padded + LANES
        self.most_sheets = min(cores.count, 1 + max(spare_bytes, 0) // (8 * plane_cells))
        self._planes = memory.zeros((1 + self.most_sheets) * plane_cells)
        self.record: Any = CPU.record(
            "PackedHistogram",
            planes=self._planes,
            overflows=None,
            overflow_count=0,
            sheets=1,
            plane_cells=plane_cells,
            width=width,
            height=height,
        )
        self._list = np.empty(0, np.uint32)  # The library appends to this.
        # The index of each sum that has overflowed, in order, and how often it did.
        self._indices, self._counts = np.empty(0, np.int64), np.empty(0, np.uint64)
        self._unlisted = 0  # An upper bound on all that the planes hold.

    def make_room(self, amount: int, sheets: int) -> None:
        """Get ready for samples that add at most `amount` to each channel, on so many sheets."""
        self.settle()
        self._unlisted += 4 * amount
        self._list = np.empty((self._unlisted >> _OVERFLOW_SHIFT) + 1, np.uint32)
        self.record.overflows, self.record.held["overflows"] = self._list.ctypes.data, self._list
        self.record.sheets = max(self.record.sheets, sheets)

    def unpack(self, cells: Region, out: Histogram) -> None:
        """Write the sums of a rectangle. Past the histogram's edge, the last cell is repeated."""
        corner = cells.left % 2**32, cells.top % 2**32
        self._cores.library.unpack_cells(self.record, *corner, cells.width, cells.height, out)
        if not len(self._indices):
            return
        inner, width = cells.within(Region(0, 0, *self._size)), self._size[0]
        rows = slice(
            *np.searchsorted(self._indices, [4 * width * inner.top, 4 * width * inner.bottom])
        )
        cell, channel = np.divmod(self._indices[rows], 4)
        y, x = np.divmod(cell, width)
        kept = (x >= inner.left) & (x < inner.right)
        places = y[kept] - cells.top, x[kept] - cells.left, channel[kept]
        out[places] += self._counts[rows][kept] << _OVERFLOW_SHIFT
        if inner != cells:
            down, across = inner.slices(within=cells)
            out[: down.start], out[down.stop :] = out[down.start], out[down.stop - 1]
            out[:, : across.start] = out[:, across.start, None]
            out[:, across.stop :] = out[:, across.stop - 1, None]

    def read(self) -> Histogram:
        (width, height), step = self._size, 4 * _BAND_HEIGHT
        sums = np.empty((height, width, 4), np.uint64)

        def unpack_band(top: int) -> None:
            self.unpack(Region(0, top, width, min(top + step, height)), sums[top : top + step])

        self.settle()
        self._cores.for_each(unpack_band, range(0, height, step))
        return sums

    def write(self, histogram: Histogram) -> None:
        record, indices, counts = self.record, [], []
        self._planes[: (1 + record.sheets) * record.plane_cells] = 0
        record.overflow_count, self._unlisted = 0, 0
        for top in range(0, len(histogram), _BAND_HEIGHT):
            band = np.ascontiguousarray(histogram[top : top + _BAND_HEIGHT], np.uint64)
            overflows = band >> _OVERFLOW_SHIFT
            # The hits keep up to one carry too many, so that a sheet's hits stay above its colours.
            kept = band - (overflows << _OVERFLOW_SHIFT)
            lends = (overflows[..., 3] > 0) & (kept[..., 3] < 2 ** CPU.constant("CARRY_SHIFT"))
            overflows[lends, 3] -= 1
            kept[lends, 3] += 2**_OVERFLOW_SHIFT
            self._cores.library.pack_cells(record, kept, top, len(band))
            self._unlisted += int(kept.sum())
            found = np.flatnonzero(overflows)
            indices.append(found + top * band[0].size)
            counts.append(overflows.ravel()[found])
        self._indices, self._counts = np.concatenate(indices), np.concatenate(counts)

    def settle(self) -> None:
        """Take in the list's new overflows. Any number of threads may then call `unpack`."""
        if not (count := self.record.overflow_count):
            return
        self._indices, places = np.unique(
            np.concatenate([self._indices, self._list[:count]]), return_inverse=True
        )
        counts = np.zeros(len(self._indices), np.uint64)
        np.add.at(counts, places, np.concatenate([self._counts, np.ones(count, np.uint64)]))
        self._counts, self.record.overflow_count = counts, 0
        self._unlisted -= count << _OVERFLOW_SHIFT
