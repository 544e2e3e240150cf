"""The sizes of a GPU's work, and the grids of its launches."""

from collections.abc import Iterator
from typing import NamedTuple

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.layouts import declarations

Grid = tuple[int, int]

SCALAR = declarations("gpu/scalar.h")
GROUP_SIZE: int = SCALAR.constant("GROUP_SIZE")
FLAME_LANES: int = SCALAR.constant("FLAME_LANES")
SQUARE_SIDE: int = SCALAR.constant("SQUARE_SIDE")
TILE_CELLS: int = SCALAR.constant("TILE_CELLS")
SQUARE = (SQUARE_SIDE, SQUARE_SIDE)

CELL_BYTES = 16  # Its place in the sheet, and in the plane of carries.
POOL_SIZE = 2**20
SCRATCH_CELLS = 2**20
MAX_GROUPS = 65_535  # Along one axis: all that OpenGL promises, and CUDA's limit for y.
TAPS_PER_LAUNCH = 2**31  # Even a weak GPU filters so many well inside a watchdog's 2 s.

_MAX_CELLS = 2**30  # Kernels index both planes with 32 bits.


class Patch(NamedTuple):
    """The rectangle of pixels or cells that one launch covers with square groups."""

    left: int
    top: int
    grid: Grid


def gpu_profile(
    store_bytes: int,
    resident_threads: int,
    host_cell_bytes: int = 0,
    walkers: int = POOL_SIZE,
    fixed_bytes: int = 0,
) -> DeviceProfile:
    return DeviceProfile(
        lanes=GROUP_SIZE,
        steps_range=(64, 1024),  # This keeps far below llvmpipe's limit of 65,535 iterations.
        max_pool_size=walkers,
        flame_lanes=(FLAME_LANES, FLAME_LANES),
        piece_cells=TILE_CELLS,
        fine_cells=TILE_CELLS,
        tile_cells=TILE_CELLS,
        max_region_cells=min(store_bytes // CELL_BYTES, _MAX_CELLS),
        host_cell_bytes=host_cell_bytes,
        flame_cell_bytes=host_cell_bytes,
        fixed_bytes=fixed_bytes,
        resident_threads=resident_threads,
    )


def square_grid(width: int, height: int) -> Grid:
    """Return the grid of square groups that has a thread for each pixel or cell."""
    return -(-width // SQUARE_SIDE), -(-height // SQUARE_SIDE)


def patches(width: int, height: int, taps: int) -> Iterator[Patch]:
    """Cut a filter of so many taps into launches: bands of whole rows, unless one is too much."""
    columns, rows = square_grid(width, height)
    groups = max(TAPS_PER_LAUNCH // (taps * SQUARE_SIDE**2), 1)
    across = min(columns, groups, MAX_GROUPS)
    down = min(groups // across, MAX_GROUPS)
    for row in range(0, rows, down):
        for column in range(0, columns, across):
            grid = min(across, columns - column), min(down, rows - row)
            yield Patch(column * SQUARE_SIDE, row * SQUARE_SIDE, grid)
