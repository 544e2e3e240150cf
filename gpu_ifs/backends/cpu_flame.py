"""A flame on the CPU's library: its tables, the queues of its walkers, and its points."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends import cpu_library, records
from gpu_ifs.backends.cpu_library import Colors, FlameTables, Room, TableRows, aligned_zeros
from gpu_ifs.backends.flame_records import color_words, flame_records
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Palette
from gpu_ifs.model.variations import (
    Phase,
    variation_specs,
)
from gpu_ifs.plan.work import Items

# Flocks would add noise: they would take a rarer map too seldom, and bunch under a commoner one.
_RAREST_IN_FLOCKS, _COMMONEST_IN_FLOCKS = 0.001, 0.9
_STRIP_WIDTH, _BAND_HEIGHT = 4, 16  # As in shaders/cpu/sheet.h.


def sheet_shape(width: int, height: int) -> tuple[int, int]:
    """Its bands, and the cells in each."""
    return -(-height // _BAND_HEIGHT), -(-width // _STRIP_WIDTH) * _STRIP_WIDTH * _BAND_HEIGHT


class CpuFlame:
    """It holds the arrays that `tables` points into."""

    def __init__(self, library: ctypes.CDLL, system: System, palette: Palette) -> None:
        cpu_library.check_build(library.variation_count() == len(variation_specs()))
        packed, self._maps = flame_records(system), len(system.maps)
        stride = packed.settings.shape[1]
        terms = [
            [
                (kind.number, place * stride + at, kind.phase is Phase.PRE)
                for kind, at in packed.places
                if row[at]
            ]
            for place, row in enumerate(packed.settings)
        ]
        taken = filter(None, system.probabilities)
        self._flocks = len(packed.choices) == 1 and all(
            _RAREST_IN_FLOCKS <= chance <= _COMMONEST_IN_FLOCKS for chance in taken
        )
        choices = cpu_library.table_rows(packed.choices.swapaxes(1, 2))
        running = np.cumsum(np.array(system.probabilities, float))
        self._arrays = (
            packed.xforms,
            np.cumsum([0, *map(len, terms)]).astype(np.uint32),
            np.array([term for each in terms for term in each], np.uint32),
            packed.settings,
            colors := color_words(palette),
            choices,
            np.rint(running / running[-1] * 2**32).astype(np.uint64),
        )
        *addresses, first_color, first_row, share_ends = (
            array.ctypes.data for array in self._arrays
        )
        rows_of_choices = TableRows(first_row, choices.shape[2], packed.shift)
        shades = Colors(first_color, len(colors) - 1, palette.is_blended)
        self.tables = FlameTables(
            *addresses, shades, rows_of_choices, self._maps, packed.has_final, share_ends
        )

    @contextmanager
    def room(self, walkers: int) -> Iterator[Room]:
        """One thread's working memory; see shaders/cpu/queues.h."""
        if self._flocks:
            yield Room()
        else:
            ends = np.empty(2 * (self._maps + 1), np.uintp)
            queues = aligned_zeros(16 * len(ends) * (walkers + 20), np.uint8)
            yield Room(queues.ctypes.data, ends.ctypes.data)


def traced(system: System, items: Items) -> NDArray[np.float64]:
    """Rows x, y and colour of the points that the items would plot, with y down.

    The baseline build traces them, so that a frame that is fitted to them is the same everywhere.
    """
    library = cpu_library.library("baseline")
    flame, found = CpuFlame(library, system, Palette(((0, 0, 0),))), []
    for item, words in zip(items, records.item_words(items), strict=True):
        points = np.empty((item["samples"], 3), np.float32)
        with flame.room(int(item["walkers"])) as room:
            count = library.trace_flame(words.ctypes.data, flame.tables, room, points.ctypes.data)
        found.append(points[:count])
    return np.concatenate(found).T.astype(np.float64)
