"""What the CUDA and OpenGL back ends share: the shape of their work, and the pace of launches."""

import time
from collections.abc import Callable

import numpy as np

from gpu_ifs.backends.base import Report
from gpu_ifs.plan.work import Items, Shape

# As in shaders/gpu/scalar.h.
GROUP_SIZE = 512
TILE_CELLS = 4096
DEVELOP_SIDE = 16

CELL_BYTES = 32
WALKERS = 2**20

_MOST_CELLS = 2**27  # Kernels index the histogram's words with 32 bits.
_MOST_GROUPS = 65_535  # All that OpenGL promises.
_FIRST_LAUNCH = 2**18  # Samples.


def gpu_shape(histogram_bytes: int, host_bytes: int, walkers: int = WALKERS) -> Shape:
    cells = min(histogram_bytes // CELL_BYTES, _MOST_CELLS)
    # At most 1,024 steps also keeps far below llvmpipe's silent limit of 65,535 iterations.
    return Shape(
        GROUP_SIZE, (64, 1024), walkers, TILE_CELLS, TILE_CELLS, TILE_CELLS, cells, host_bytes
    )


def develop_grid(width: int, height: int) -> tuple[int, int]:
    return -(-width // DEVELOP_SIDE), -(-height // DEVELOP_SIDE)


class Pacer:
    """Cuts a list of items into launches that each take a small, measured time."""

    def __init__(
        self, launch_seconds: float, clock: Callable[[], float] = time.perf_counter
    ) -> None:
        self._launch_seconds, self._clock = launch_seconds, clock
        # Tiled and untiled items differ severalfold in cost, so each kind keeps its own pace.
        self._samples = [_FIRST_LAUNCH, _FIRST_LAUNCH]

    def run(self, items: Items, launch: Callable[[int, int], None], report: Report) -> None:
        """`launch(first, count)` must wait for the device. Untiled items come first."""
        before = np.concatenate([[0], np.cumsum(items["samples"], dtype=np.int64)])
        ends_of_kinds = [int(np.count_nonzero(items["tiled"] == 0)), len(items)]
        first = 0
        for kind, end in enumerate(ends_of_kinds):
            while first < end:
                allowed = self._samples[kind]
                stop = int(np.searchsorted(before, before[first] + allowed, side="right")) - 1
                stop = min(max(stop, first + 1), first + _MOST_GROUPS, end)
                started = self._clock()
                launch(first, stop - first)
                seconds = max(self._clock() - started, 1e-6)
                done = int(before[stop] - before[first])
                affordable = int(done * self._launch_seconds / seconds) + 1
                self._samples[kind] = min(4 * allowed, affordable)
                report(done)
                first = stop
