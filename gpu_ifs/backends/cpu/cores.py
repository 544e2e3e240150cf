"""The threads that run the CPU library."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.cpu.library import LANES, aligned_zeros, load_library

# The sizes of each thread's two kinds of tile: 32-bit counters, and packed 64-bit cells.
COUNTER_CELLS = 2**19
TILE_CELLS = 2**17
_SMALL_SHEET_CELLS = 2**18

Task = Callable[[Any, int], None]  # It takes a WorkQueue struct and the number of its thread.
Tiles = tuple[NDArray[np.uint32], NDArray[np.uint64]]

# Every work item leaves its tile zeroed, so later renders reuse them and fault no pages in.
_spare_tiles: list[Tiles] = []


def _take_tiles() -> Tiles:
    try:
        return _spare_tiles.pop()
    except IndexError:
        counters = aligned_zeros(COUNTER_CELLS + LANES, np.uint32)
        return counters, aligned_zeros(TILE_CELLS + LANES, np.uint64)


class Cores:
    """A pool of threads, each with its own tiles, and the library that they call."""

    def __init__(self, instruction_set: str, count: int) -> None:
        self.instruction_set, self.count = instruction_set, count
        self.library = load_library(instruction_set)
        self.tiles = [_take_tiles() for _ in range(count)]
        self._small_sheet = np.empty(_SMALL_SHEET_CELLS + LANES, np.uint64)
        self._pool = ThreadPoolExecutor(count, "gpu-ifs")

    def sheet(self, cells: int, thread: int) -> NDArray[np.uint64]:
        """Return zeroed cells, and the spare ones. The first thread reuses a small sheet."""
        if thread or cells > _SMALL_SHEET_CELLS:
            return np.zeros(cells + LANES, np.uint64)
        self._small_sheet[: cells + LANES] = 0  # This is quicker than faulting new pages in.
        return self._small_sheet

    def for_each(self, work: Callable[[Any], object], values: Iterable[Any]) -> None:
        """Call `work` on each value, in parallel, and wait."""
        left = deque(values)

        def take_turns() -> None:
            try:
                while True:
                    try:
                        value = left.popleft()
                    except IndexError:
                        return
                    work(value)
            finally:
                left.clear()  # An error or a Ctrl-C ends the others' work too.

        # The caller works too, so a small job is not kept waiting for another thread to wake.
        others = [self._pool.submit(take_turns) for _ in range(min(self.count, len(left)) - 1)]
        try:
            take_turns()
        finally:
            for other in others:
                if not other.cancel():
                    other.result()

    def run(
        self,
        queue: Any,
        work: Callable[[Any, int], Any],
        numbers: Iterable[int],
        poll: Callable[[float], None],
        seconds: float,
    ) -> list[Any]:
        """Return `work(queue, number)` for each number, computed in parallel.

        `poll` is told the share of the calls that are done, every so many seconds and at the end.
        If it raises, the queue is stopped. Each thread holds on to the queue, and so to the arrays
        that it points into, which keeps even a second Ctrl-C from freeing them too soon.
        """
        running: list[Future[Any]] = []
        try:
            for number in numbers:
                running.append(self._pool.submit(work, queue, number))
            left = len(running)
            while left:
                left = len(wait(running, timeout=seconds).not_done)
                poll(1 - left / len(running))
        finally:
            queue.stop = 1
            wait(running)
        return [future.result() for future in running]

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
        _spare_tiles.extend(self.tiles)
        self.tiles = []
