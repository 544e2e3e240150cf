"""The CPU back end: the shared walker on SIMD lanes, on every core."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends import cpu_library, records
from gpu_ifs.backends.base import Bytes, Developed, Key, Report, Setup, Sums
from gpu_ifs.backends.cpu_library import Histogram, Job, Scratch, TableRows, Walkers
from gpu_ifs.imaging.curve import Curve
from gpu_ifs.plan.work import Items, Shape

_LANES = 64  # As in shaders/cpu/histogram.h.
_TALLY_CELLS = 2**19
_SHAPE = Shape(
    _LANES,
    (2**11, 2**14),
    2**14,
    piece_cells=2**12,
    fine_cells=2**10,
    tile_cells=2**17,
    region_cells=2**27,
    host_bytes=40,
)

# Untiled items are gathered in a private sheet as large as the histogram, if they have samples
# enough to repay reading it back. Threads that memory has no sheet for deposit
# under the row locks instead.
_CELLS_FOR_EACH_SHEET_SAMPLE = 16
_FEWEST_DEVELOP_ROWS = 32


class CpuBackend:
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        instruction_set = cpu_library.chosen_instruction_set()
        self.library = cpu_library.library(instruction_set)
        self.threads = threads or cpu_library.usable_cores()
        scratch_bytes = 4 * _TALLY_CELLS + 8 * _SHAPE.tile_cells
        self.shape = replace(_SHAPE, fixed_bytes=self.threads * scratch_bytes)
        # Every item leaves these zeroed, so short passes need not fault their pages in again.
        self.scratch = [
            (
                np.zeros(_TALLY_CELLS + _LANES, np.uint32),
                np.zeros(_SHAPE.tile_cells + _LANES, np.uint64),
            )
            for _ in range(self.threads)
        ]
        self.workers = ThreadPoolExecutor(self.threads, "gpu-ifs")
        count = "1 thread" if self.threads == 1 else f"{self.threads} threads"
        self.device = f"{cpu_library.processor_name()} ({instruction_set}, {count})"

    def canvas(self, setup: Setup) -> "CpuCanvas":
        return CpuCanvas(self, setup)

    def close(self) -> None:
        self.workers.shutdown(cancel_futures=True)


class CpuCanvas:
    def __init__(self, backend: CpuBackend, setup: Setup) -> None:
        self._backend = backend
        self._store = np.empty(0, np.uint64)
        self.restart(setup)

    def restart(self, setup: Setup) -> None:
        self._setup, self._histogram = setup, self._emptied(setup.width, setup.height)
        self._row_locks = np.zeros(setup.height, np.uint32)
        choices, shift = records.alias_table(setup.survey.probabilities)
        maps = records.real_words(setup.survey.maps)
        self._tables = np.zeros((10, max(len(choices), 64)), np.uint32)
        self._tables[:8, : maps.shape[1]], self._tables[8:, : len(choices)] = maps, choices.T
        self._pool = records.pool_words(setup.survey, setup.pool_size)
        self._palette = records.palette_words(setup.palette)

        rows = TableRows(self._tables.ctypes.data, self._tables.shape[1], shift)
        self._walkers = Walkers(rows, self._pool.ctypes.data, setup.pool_size)

    def _emptied(self, width: int, height: int) -> Sums:
        sums = self._store[: 4 * width * height]
        if len(sums) < 4 * width * height:
            # What has grown once will grow again, and pages cost nothing until they are touched.
            self._store = np.zeros(max(4 * width * height, len(sums) * 3 // 2), np.uint64)
        else:
            parts = np.array_split(sums.view(np.uint8), self._backend.threads)
            list(self._backend.workers.map(lambda part: part.fill(0), parts))
        return self._store[: 4 * width * height].reshape(height, width, 4)

    def advance(self, key: Key, steps: int) -> None:
        self._backend.library.advance(self._walkers, *key, steps)

    def plot(self, items: Items, report: Report) -> None:
        setup, backend = self._setup, self._backend
        # Dealt from as many stretches as there are threads, so that they seldom want the same row.
        stretch = -(-len(items) // backend.threads)
        words = records.item_words(
            items[np.argsort(np.arange(len(items)) % stretch, kind="stable")]
        )
        sums, locks = self._histogram.ctypes.data, self._row_locks.ctypes.data
        histogram = Histogram(sums, locks, setup.width, setup.height)
        job = Job(
            self._walkers, histogram, self._palette.ctypes.data, words.ctypes.data, len(words)
        )
        cells, sheets = setup.width * setup.height, self._sheets_for(items)

        # A thread holds what the job points into, so that a second Ctrl-C cannot free it too soon.
        def work(thread: int, _held: object = (words, self._histogram, self)) -> None:
            tile_cells = backend.shape.tile_cells
            counts, tile = backend.scratch[thread]
            sheet = np.zeros(cells + _LANES, np.uint64) if thread < sheets else None
            sheet_address = None if sheet is None else sheet.ctypes.data
            buffers = counts.ctypes.data, tile.ctypes.data, sheet_address
            backend.library.plot(job, Scratch(*buffers, _TALLY_CELLS, tile_cells))

        running, reported = [], 0
        try:
            for thread in range(min(backend.threads, len(items))):
                running.append(backend.workers.submit(work, thread))
            while True:
                finished = not wait(running, timeout=setup.launch_seconds).not_done
                done = job.samples_done
                report(done - reported)
                reported = done
                if finished:
                    break
        finally:
            job.stop = 1
            wait(running)
        for future in running:
            future.result()

    def _sheets_for(self, items: Items) -> int:
        cells = self._setup.width * self._setup.height
        untiled = int(items["samples"][items["tiled"] == 0].sum(dtype=np.int64))
        affordable = 1 + self._setup.spare_bytes // (8 * cells)
        return min(untiled * _CELLS_FOR_EACH_SHEET_SAMPLE // cells, affordable)

    def develop(self, curve: Curve) -> Developed:
        setup = self._setup
        width, height = setup.width // curve.supersample, setup.height // curve.supersample
        pixels, hits = np.empty((height, width, 4), np.uint16), np.zeros((height, width), np.uint64)
        self._tone_map(self._backend.library.develop, curve, pixels, hits)
        return Developed(pixels, hits)

    def display(self, curve: Curve, out: Bytes) -> None:
        self._tone_map(self._backend.library.display, curve, out)

    def _tone_map(self, kernel: Callable[..., None], curve: Curve, *outputs: NDArray[Any]) -> None:
        height, width = outputs[0].shape[:2]
        settings, taps = records.curve_words(curve, width, height), records.real_words(curve.taps())
        arrays: tuple[NDArray[Any], ...] = (self._histogram, settings, taps, *outputs)

        rows = max(_FEWEST_DEVELOP_ROWS, height // (4 * self._backend.threads))

        def work(top: int) -> None:
            kernel(*(array.ctypes.data for array in arrays), top, min(top + rows, height))

        list(self._backend.workers.map(work, range(0, height, rows)))

    def read(self) -> Sums:
        return self._histogram

    def write(self, sums: Sums) -> None:
        self._histogram[...] = sums

    def close(self) -> None:
        del self._histogram, self._store
