"""A histogram in a GPU's memory, at 16 bytes a cell. shaders/gpu/store.h describes the format."""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Packed
from gpu_ifs.backends.base import Histogram
from gpu_ifs.backends.gpu.device import Arguments, Buffer, Buffers
from gpu_ifs.backends.gpu.launches import CELL_BYTES, SCALAR, SQUARE, square_grid
from gpu_ifs.backends.gpu.workspace import Workspace
from gpu_ifs.model.region import Region

_SLOT_WORDS: int = SCALAR.constant("OVERFLOW_WORDS")
_HASH: int = SCALAR.constant("OVERFLOW_HASH")
_MIN_SLOTS = 2**12  # These are enough for 3e10 samples.
_FIELDS = [0, 2, 1, 3]  # The channel in each 16 bits of a packed cell.
_ROWS_TO_ENCODE = 64


class Store:
    """The sheet and its carries, in one or more banks, and the hash table of overflows."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._device = workspace, workspace.device
        self._banks: list[Buffer] = []
        self._capacity = 0  # In cells of the histogram.
        self._table = Buffers(self._device)

    def reset(self, width: int, height: int) -> None:
        """Become an empty histogram of this size, in the same memory if that is enough."""
        self.width, self.height, cells = width, height, width * height
        if cells > self._capacity:
            # A window that has grown once will grow again.
            roomy = min(self._capacity * 5 // 4, self._device.profile.max_region_cells)
            self._allocate(max(cells, roomy))
        for bank, size in zip(self._banks, self._bank_sizes(cells), strict=False):
            self._device.clear(bank, size * CELL_BYTES // 2)
        self._slots, self._total = _MIN_SLOTS, 0
        self._overflows = self._table.get("overflows", np.uint32, _SLOT_WORDS * self._slots)
        self._device.clear(self._overflows, 4 * _SLOT_WORDS * self._slots)

    def macros(self) -> dict[str, str]:
        """Return the macros that a kernel needs to reach all the banks in use."""
        banks = len(self._bank_sizes(self.width * self.height))
        return {"BANKS": str(banks)} if banks > 1 else {}

    def arguments(self) -> Arguments:
        banks = self._banks[: len(self._bank_sizes(self.width * self.height))]
        return {
            "store": banks if len(banks) > 1 else banks[0],
            "bank_bits": self._device.bank_bits,
            "plane_cells": self.width * self.height,
            "overflows": self._overflows,
            "overflow_mask": self._slots - 1,
            "width": self.width,
            "height": self.height,
        }

    def make_room(self, amount: int) -> None:
        """Grow the hash table, if adding `amount` more to any channel could fill half of it."""
        self._total += amount
        if self._slots_needed() > self._slots:
            table = np.empty((self._slots, _SLOT_WORDS), np.uint32)
            self._workspace.queue.finish()
            self._device.read(self._overflows, table)
            self._fill_table(table[table[:, 0] > 0])

    def unpack(self, cells: Region, out: Buffer) -> None:
        """Write a rectangle's plain sums. Past the histogram's edge, the last cell is repeated."""
        arguments = {
            **self.arguments(),
            "left": cells.left % 2**32,
            "top": cells.top % 2**32,
            "columns": cells.width,
            "rows": cells.height,
            "histogram": out,
        }
        program = self._workspace.compiled("unpack", self.macros()).program
        self._device.launch(program, square_grid(cells.width, cells.height), SQUARE, arguments)

    def read(self) -> Histogram:
        histogram = np.empty((self.height, self.width, 4), np.uint64)
        most = self._device.scratch_cells
        # Each piece is a run of the array: some whole rows, or a part of one.
        for cells in Region(0, 0, self.width, self.height).tiles(most, max(most // self.width, 1)):
            sums = self._workspace.scratch.get("sums", np.uint64, 4 * cells.width * cells.height)
            self.unpack(cells, sums)
            self._workspace.queue.finish()
            self._device.read(sums, histogram[cells.slices()])
        return histogram

    def write(self, histogram: Histogram) -> None:
        planes, entries = np.empty((2, self.height, self.width, 4), np.uint16), []
        for top in range(0, self.height, _ROWS_TO_ENCODE):
            rows = slice(top, top + _ROWS_TO_ENCODE)
            sums = histogram[rows][..., _FIELDS]
            for plane in planes:
                plane[rows], sums = _wrapped(sums, self._device.joins_words)
            cells = np.flatnonzero(sums.any(axis=2))
            keys = cells + top * self.width + 1
            entries.append(np.column_stack([keys, sums.reshape(-1, 4)[cells].astype(np.int64)]))
        packed, bank_cells = planes.reshape(-1).view(np.uint64), 2**self._device.bank_bits
        for bank, first in zip(self._banks, range(0, len(packed), bank_cells), strict=False):
            self._device.write(bank, packed[first : first + bank_cells])
        self._total = int(histogram.sum(dtype=np.float64))
        self._fill_table(np.concatenate(entries).astype(np.uint32))

    def close(self) -> None:
        self._release_banks()
        self._table.close()

    def _bank_sizes(self, cells: int) -> list[int]:
        """Return how many packed cells each bank holds, for a histogram of so many cells."""
        bank_cells = 2**self._device.bank_bits
        return [min(2 * cells - first, bank_cells) for first in range(0, 2 * cells, bank_cells)]

    def _allocate(self, cells: int) -> None:
        self._release_banks()
        self._device.trim()  # Or a growing window would leave a block behind at every size.
        for size in self._bank_sizes(cells):
            self._banks.append(self._device.empty((size,), np.uint64))
        self._capacity = cells

    def _release_banks(self) -> None:
        self._capacity = 0
        while self._banks:
            self._device.release(self._banks.pop())

    def _slots_needed(self) -> int:
        """Return twice the number of cells that can have a sum of 2^32."""
        return 2 * min(self._total // 2**32 + 1, self.width * self.height)

    def _fill_table(self, entries: Packed) -> None:
        """Make a table of these slots, with room to spare, as growing it stalls the device."""
        most = 2 * self.width * self.height
        slots = max(min(4 * self._slots_needed(), most), _MIN_SLOTS)
        self._slots = 1 << (slots - 1).bit_length()
        self._overflows = self._table.filled("overflows", _hashed(entries, self._slots).ravel())


def _wrapped(
    sums: NDArray[np.uint64], joins_words: bool
) -> tuple[NDArray[np.uint16], NDArray[np.uint64]]:
    """Return what a packed cell holds of these sums, and how often each of them has wrapped."""
    sums = sums.copy()
    for field in (1, 2, 3) if joins_words else (1, 3):
        sums[..., field] += sums[..., field - 1] >> 16
    return sums.astype(np.uint16), sums >> np.uint64(16)


def _hashed(entries: Packed, slots: int) -> Packed:
    """Return a hash table with each entry where the kernels' search will find it."""
    table = np.zeros((slots, _SLOT_WORDS), np.uint32)
    products = (entries[:, 0] - np.uint32(1)) * np.uint32(_HASH)
    places = (products ^ products >> 16) % slots
    while len(entries):
        _, firsts = np.unique(places, return_index=True)
        placed = firsts[table[places[firsts], 0] == 0]
        table[places[placed]] = entries[placed]
        entries, places = np.delete(entries, placed, 0), (np.delete(places, placed) + 1) % slots
    return table
