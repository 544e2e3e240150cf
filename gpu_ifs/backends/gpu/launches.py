"""How GPU work is cut into launches, each far shorter than a driver's watchdog allows."""

import ctypes
import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gpu_ifs.arrays import Packed
from gpu_ifs.backends.base import DeviceProfile, Report
from gpu_ifs.backends.records import FlameTables, WorkItems
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.layouts import declarations

Grid = tuple[int, int]

SCALAR = declarations("gpu/scalar.h")
GROUP_SIZE: int = SCALAR.constant("GROUP_SIZE")
FLAME_GROUP_SIZE: int = SCALAR.constant("FLAME_GROUP_SIZE")
SQUARE_SIDE: int = SCALAR.constant("SQUARE_SIDE")
TILE_CELLS: int = SCALAR.constant("TILE_CELLS")
SAVED_WALKER_WORDS = ctypes.sizeof(SCALAR.struct("SavedWalker")) // 4

CELL_BYTES, SHEET_BYTES = 32, 8
POOL_SIZE = 2**20

_MAX_CELLS = 2**27  # Kernels index the histogram's words with 32 bits.
_MAX_GROUPS = 65_535  # Along one axis: all that OpenGL promises, and CUDA's limit for y.
_FIRST_LAUNCH = 2**18  # Samples.
_LONGEST_LAUNCH = 0.7  # Seconds.
_STRIDING_GROUPS = 1024
# These bound one launch, so that even a weak GPU stays well inside a watchdog's 2 s.
_TAPS_PER_LAUNCH = 2**31
_TAPS_PER_EXPOSURE = 4  # Taking a cell's logarithm costs about as much as this many taps.
_VARIATIONS_PER_LAUNCH = 2**18  # For one thread.
_MAX_UNTILED = 2**28  # Samples. Pieces that miss the frame set a pace that others cannot keep.


class Patch(NamedTuple):
    """The rectangle of pixels or cells that one launch covers with square groups."""

    left: int
    top: int
    grid: Grid


def gpu_profile(
    histogram_bytes: int, host_cell_bytes: int, walkers: int = POOL_SIZE, extra_cell_bytes: int = 0
) -> DeviceProfile:
    return DeviceProfile(
        lanes=GROUP_SIZE,
        steps_range=(
            64,
            1024,
        ),  # This also keeps far below llvmpipe's silent limit of 65,535 iterations.
        max_pool_size=walkers,
        flame_lanes=(FLAME_GROUP_SIZE, FLAME_GROUP_SIZE),
        piece_cells=TILE_CELLS,
        fine_cells=TILE_CELLS,
        tile_cells=TILE_CELLS,
        max_region_cells=min(histogram_bytes // CELL_BYTES, _MAX_CELLS),
        host_cell_bytes=host_cell_bytes,
        extra_cell_bytes=extra_cell_bytes,
    )


def square_grid(width: int, height: int) -> Grid:
    """Return the grid of square groups that has a thread for each pixel or cell."""
    return -(-width // SQUARE_SIDE), -(-height // SQUARE_SIDE)


def striding_grid(count: int) -> tuple[int]:
    """Return the grid for a kernel whose threads stride over this many elements."""
    return (min(-(-count // GROUP_SIZE), _STRIDING_GROUPS),)


def tone_map_patches(tone_map: ToneMap, width: int, height: int) -> Iterator[Patch]:
    return _patches(width, height, len(tone_map.taps()) ** 2 * _TAPS_PER_EXPOSURE)


def estimation_patches(tone_map: ToneMap, columns: int, rows: int) -> Iterator[tuple[int, Patch]]:
    """Yield (phase, patch) for each launch of density estimation: the radii, and then the blur."""
    estimator = tone_map.estimator
    assert estimator
    for phase, radius in enumerate((estimator.count_radius, estimator.max_radius)):
        taps = (2 * radius + 1) ** 2 + _TAPS_PER_EXPOSURE
        yield from ((phase, patch) for patch in _patches(columns, rows, taps))


def _patches(width: int, height: int, taps: int) -> Iterator[Patch]:
    """Yield bands of whole rows, unless even one row of groups is too much for a launch."""
    columns, rows = square_grid(width, height)
    groups = max(_TAPS_PER_LAUNCH // (taps * SQUARE_SIDE**2), 1)
    across = min(columns, groups, _MAX_GROUPS)
    down = min(groups // across, _MAX_GROUPS)
    for row in range(0, rows, down):
        for column in range(0, columns, across):
            grid = min(across, columns - column), min(down, rows - row)
            yield Patch(column * SQUARE_SIDE, row * SQUARE_SIDE, grid)


def flame_launches(tables: FlameTables, items: WorkItems) -> list[dict[str, int]]:
    """Return the arguments of the successive launches that take walkers through their lives.

    There are enough for every step to be retried, so the later ones usually end at once.
    """
    steps = int(_life_steps(items).max(initial=0))
    variations = max(len(tables.variations), 1) * (1 + tables.has_final)
    max_steps = max(_VARIATIONS_PER_LAUNCH // variations, 1)
    tries = 1 + declarations("flame/step.h").constant("MAX_RETRIES")
    starts = range(0, steps * tries, max_steps)
    return [{"max_steps": max_steps, "resumes": int(start > 0)} for start in starts]


def _life_steps(items: WorkItems) -> Packed:
    return np.asarray(items["samples"] // items["walkers"] + items["warmup_steps"])


class Pacer:
    """Cuts a list of work items into launches, each sized by how long the one before it took."""

    def __init__(
        self, launch_seconds: float, clock: Callable[[], float] = time.perf_counter
    ) -> None:
        self._launch_seconds, self._clock = launch_seconds, clock
        # Untiled and tiled items differ severalfold in cost, so each has its own limit on samples.
        self._limits = [_FIRST_LAUNCH, _FIRST_LAUNCH]

    def run(self, items: WorkItems, launch: Callable[[int, int], None], report: Report) -> None:
        """Call `launch(first, count)`, which must wait, for all items. Untiled ones come first."""
        before = np.concatenate([[0], np.cumsum(items["samples"], dtype=np.int64)])
        ends = [int(np.count_nonzero(items["tiled"] == 0)), len(items)]
        first = 0
        for is_tiled, end in enumerate(ends):
            while first < end:
                limit = self._limits[is_tiled]
                stop = int(np.searchsorted(before, before[first] + limit, side="right")) - 1
                stop = min(max(stop, first + 1), first + _MAX_GROUPS, end)
                started = self._clock()
                launch(first, stop - first)
                seconds = max(self._clock() - started, 1e-6)
                done = int(before[stop] - before[first])
                next_limit = self._next_limit(items[first:stop], done, seconds, limit, stop == end)
                self._limits[is_tiled] = next_limit
                report(done)
                first = stop

    def _next_limit(
        self, launched: WorkItems, samples: int, seconds: float, limit: int, was_last: bool
    ) -> int:
        affordable = int(samples * self._launch_seconds / seconds) + 1
        most = affordable if launched[0]["tiled"] else min(affordable, _MAX_UNTILED)
        return min(4 * max(limit, samples), most)


class LifePacer(Pacer):
    """A pacer for launches that last a walker's whole life, however few walkers they hold."""

    _quickest_step = math.inf  # Seconds.

    def _next_limit(
        self, launched: WorkItems, samples: int, seconds: float, limit: int, was_last: bool
    ) -> int:
        steps = int(_life_steps(launched[:1])[0])
        # A launch of one item measures a life afresh, as an edit may have made it slower.
        known = self._quickest_step if len(launched) > 1 else math.inf
        self._quickest_step = min(known, seconds / steps)
        life = steps * self._quickest_step
        # No launch is shorter than a life, so aim for the time of 3 lives. While more walkers make
        # it no slower, the device is not full, so aim for 8.
        lives = 8 if seconds < 1.25 * life else 3
        wanted = max(self._launch_seconds, 1.2 * life, min(lives * life, _LONGEST_LAUNCH))
        affordable = int(samples * wanted / seconds) + 1
        # A small last launch takes as long as a full one, so it is no reason to lower the limit.
        return max(affordable, limit) if was_last and affordable > samples else affordable
