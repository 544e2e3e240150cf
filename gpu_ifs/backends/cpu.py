"""The CPU back end: the shared walker on SIMD lanes, on every core."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends import cpu_library, records
from gpu_ifs.backends.base import Developed, Key, Report, Setup, Steps, Sums
from gpu_ifs.backends.cpu_affine import CpuAffine
from gpu_ifs.backends.cpu_flame import CpuFlame, sheet_shape
from gpu_ifs.backends.cpu_library import Film, Histogram, Job, Scratch, aligned_zeros
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System
from gpu_ifs.plan.curve import Curve
from gpu_ifs.plan.escape import Escape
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
    flame_lanes=(256, 1024),
)

# Untiled items are gathered in a private sheet as large as the histogram, if they have samples
# enough to repay reading it back. Threads that memory has no sheet for deposit
# under the row locks instead. Thin items take a sheet too, but gain less by it.
_CELLS_FOR_EACH_SHEET_SAMPLE = 16
_THIN_SAMPLES_FOR_AN_UNTILED = 32
_SAMPLES_FOR_A_TILES_CELL = 8  # As in shaders/cpu/walk.h.
_FEWEST_DEVELOP_ROWS = 32
_RING_STRIDE = 528  # As in shaders/cpu/estimator.h.


def _flame_sheets(threads: int) -> int:
    """Those that a region is cut to leave room for."""
    return min(threads, 8)


class CpuBackend:
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        instruction_set = cpu_library.chosen_instruction_set()
        self.library = cpu_library.library(instruction_set)
        self.threads = threads or cpu_library.usable_cores()
        scratch_bytes = 4 * _TALLY_CELLS + 8 * _SHAPE.tile_cells
        sheet_bytes = 8 * (_flame_sheets(self.threads) - 1)
        self.shape = replace(
            _SHAPE, fixed_bytes=self.threads * scratch_bytes, flame_bytes=sheet_bytes
        )
        # Every item leaves these zeroed, so short passes need not fault their pages in again.
        self.scratch = [
            (
                aligned_zeros(_TALLY_CELLS + _LANES, np.uint32),
                aligned_zeros(_SHAPE.tile_cells + _LANES, np.uint64),
            )
            for _ in range(self.threads)
        ]
        self.workers = ThreadPoolExecutor(self.threads, "gpu-ifs")
        count = "1 thread" if self.threads == 1 else f"{self.threads} threads"
        self.device = f"{cpu_library.processor_name()} ({instruction_set}, {count})"

    def prepare(self, system: System) -> None:
        pass

    def canvas(self, setup: Setup) -> "CpuCanvas":
        return CpuCanvas(self, setup)

    def escape(self, view: Escape, cells: Region) -> Steps:
        words = records.escape_words(view, cells)
        steps = np.empty((cells.height, cells.width), np.float32)

        def work(first: int) -> None:
            self.library.escape(words.ctypes.data, steps.ctypes.data, first, self.threads)

        list(self.workers.map(work, range(self.threads)))
        return steps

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
        self._sheets: list[NDArray[np.uint64]] = []
        self._is_flushed, flame = True, setup.survey.flame
        self._flame = flame and CpuFlame(self._backend.library, flame, setup.palette)
        if not flame:
            self._affine = CpuAffine(setup)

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
        self._backend.library.advance(self._affine.job.walkers, *key, steps)

    def plot(self, items: Items, report: Report) -> None:
        setup, backend = self._setup, self._backend
        # Dealt from as many stretches as there are threads, so that they seldom want the same row.
        stretch = -(-len(items) // backend.threads)
        words = records.item_words(
            items[np.argsort(np.arange(len(items)) % stretch, kind="stable")]
        )
        sums, locks = self._histogram.ctypes.data, self._row_locks.ctypes.data
        job = Job(Histogram(sums, locks, setup.width, setup.height), words.ctypes.data, len(words))
        share = self._flame_share(self._flame, items) if self._flame else self._affine_share(items)

        # A thread holds what the job points into, so that a second Ctrl-C cannot free it too soon.
        def work(thread: int, _held: object = (words, self._histogram, self)) -> None:
            share(job, thread)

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

    def _affine_share(self, items: Items) -> Callable[[Job, int], None]:
        backend, cells = self._backend, self._setup.width * self._setup.height
        affine, sheets = self._affine, self._sheets_for(items)

        def share(job: Job, thread: int) -> None:
            counts, tile = backend.scratch[thread]
            sheet = np.zeros(cells + _LANES, np.uint64) if thread < sheets else None
            sheet_address = None if sheet is None else sheet.ctypes.data
            buffers = counts.ctypes.data, tile.ctypes.data, sheet_address
            scratch = Scratch(*buffers, _TALLY_CELLS, backend.shape.tile_cells)
            backend.library.plot(job, affine.job, scratch)

        return share

    def _flame_share(self, flame: CpuFlame, items: Items) -> Callable[[Job, int], None]:
        backend = self._backend
        cells = math.prod(sheet_shape(self._setup.width, self._setup.height))
        affordable = _flame_sheets(backend.threads) + self._setup.spare_bytes // (8 * cells)
        while len(self._sheets) < min(backend.threads, len(items), affordable):
            self._sheets.append(aligned_zeros(cells + _LANES, np.uint64))
        sheets, self._is_flushed = self._sheets, False

        def share(job: Job, thread: int) -> None:
            sheet = sheets[thread].ctypes.data if thread < len(sheets) else None
            with flame.room(int(items["walkers"].max())) as room:
                backend.library.plot_flame(job, flame.tables, room, sheet)

        return share

    def _flush(self) -> None:
        """A flame's sheets are emptied only when their sums are wanted."""
        if self._is_flushed:
            return
        backend, setup, sheets = self._backend, self._setup, self._sheets
        bands, _ = sheet_shape(setup.width, setup.height)

        def work(thread: int, sums: Sums = self._histogram) -> None:
            histogram = Histogram(sums.ctypes.data, None, setup.width, setup.height)
            for band, sheet in product(range(thread, bands, backend.threads), sheets):
                backend.library.flush_sheet(histogram, sheet.ctypes.data, band)

        list(backend.workers.map(work, range(backend.threads)))
        self._is_flushed = True

    def _sheets_for(self, items: Items) -> int:
        cells = self._setup.width * self._setup.height
        samples, areas = items["samples"], items["stride"] * items["clip"][:, 3]
        thin = samples[samples < _SAMPLES_FOR_A_TILES_CELL * areas].sum(dtype=np.int64)
        untiled = samples[items["tiled"] == 0].sum(dtype=np.int64)
        gaining = int(untiled + thin // _THIN_SAMPLES_FOR_AN_UNTILED)
        affordable = 1 + self._setup.spare_bytes // (8 * cells)
        return min(gaining * _CELLS_FOR_EACH_SHEET_SAMPLE // cells, affordable)

    def develop(self, curve: Curve) -> Developed:
        width, height = curve.pixels_in(self._setup.width, self._setup.height)
        pixels, hits = np.empty((height, width, 4), np.uint16), np.zeros((height, width), np.uint64)
        self._tone_map(self._backend.library.develop, curve, pixels, hits)
        return Developed(pixels, hits)

    def display(self, curve: Curve, out: Bytes) -> None:
        self._tone_map(self._backend.library.display, curve, out)

    def _tone_map(self, kernel: Callable[..., None], curve: Curve, *outputs: NDArray[Any]) -> None:
        self._flush()
        height, reach = len(outputs[0]), curve.estimator.reach if curve.estimator else 0
        settings = records.curve_words(curve, self._setup.width, self._setup.height)
        taps, kernels = records.real_words(curve.taps()), records.kernel_tables(curve.estimator)
        inputs: tuple[NDArray[Any], ...] = (self._histogram, taps, *kernels)
        rows = max(_FEWEST_DEVELOP_ROWS, height // (4 * self._backend.threads))

        def work(top: int) -> None:
            ring = aligned_zeros(4 * (2 * reach + 2) * _RING_STRIDE, np.uint8)
            film = Film(*(array.ctypes.data for array in (*inputs, ring)))
            addresses = (array.ctypes.data for array in (settings, *outputs))
            kernel(film, *addresses, top, min(top + rows, height))

        list(self._backend.workers.map(work, range(0, height, rows)))

    def read(self) -> Sums:
        self._flush()
        return self._histogram

    def write(self, sums: Sums) -> None:
        self._flush()
        self._histogram[...] = sums

    def close(self) -> None:
        del self._histogram, self._store, self._sheets
