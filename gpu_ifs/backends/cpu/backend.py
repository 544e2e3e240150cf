"""The cpu back end and its film."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends import records
from gpu_ifs.backends.base import (
    DeviceProfile,
    EscapeSteps,
    FilmSpec,
    Histogram,
    Key,
    Report,
    ToneMapped,
    kernel_for,
)
from gpu_ifs.backends.cpu import library
from gpu_ifs.backends.cpu.affine import AffineKernel
from gpu_ifs.backends.cpu.cores import COUNTER_CELLS, TILE_CELLS, Cores, Kernel
from gpu_ifs.backends.cpu.flame import FlameKernel, planned_sheets
from gpu_ifs.backends.cpu.library import CPU, LANES
from gpu_ifs.backends.records import AffineTables, EscapeView, FlameTables, Tables, WorkItems
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.region import Region

KERNELS: dict[type, type[Kernel]] = {AffineTables: AffineKernel, FlameTables: FlameKernel}

_MIN_TONE_MAP_ROWS = 32  # For one task. Each task also exposes the rows that its filter reaches.
_RING_ROW_BYTES = 4 * CPU.constant("RING_STRIDE")


def open_backend(threads: int | None = None) -> "CpuBackend":
    return CpuBackend(threads)


class CpuBackend:
    """The widest build of the CPU library that this processor runs, on a pool of threads."""

    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        instruction_set = library.chosen_instruction_set()
        threads = threads or library.usable_cores()
        self.cores = Cores(library.load_library(instruction_set), threads)
        count = "1 thread" if threads == 1 else f"{threads} threads"
        self.device = f"{library.processor_name()} ({instruction_set}, {count})"
        self.profile = DeviceProfile(
            lanes=LANES,
            steps_range=(2**11, 2**14),
            max_pool_size=2**14,
            flame_lanes=(256, 1024),
            piece_cells=2**12,
            fine_cells=2**10,
            tile_cells=TILE_CELLS,
            max_region_cells=2**27,
            host_cell_bytes=40,  # The histogram and one sheet.
            fixed_bytes=threads * (4 * COUNTER_CELLS + 8 * TILE_CELLS),
            extra_cell_bytes=8 * (planned_sheets(threads) - 1),
        )

    def compile(self, tables: Tables) -> None:
        """Do nothing: every kernel was compiled when gpu-ifs was installed."""

    def film(self, spec: FilmSpec) -> "CpuFilm":
        return CpuFilm(self.cores, spec)

    def escape(self, view: EscapeView, cells: Region) -> EscapeSteps:
        cores, words = self.cores, records.pack_escape_view(view, cells)
        steps = np.empty((cells.height, cells.width), np.float32)
        cores.for_each(
            lambda first: cores.library.escape(words, steps, first, cores.count), range(cores.count)
        )
        return steps

    def close(self) -> None:
        self.cores.close()


class CpuFilm:
    """A histogram in main memory, which all threads add to."""

    def __init__(self, cores: Cores, spec: FilmSpec) -> None:
        self.cores = cores
        self._store = np.empty(0, np.uint64)
        self.restart(spec)

    def restart(self, spec: FilmSpec) -> None:
        self._spec, self._histogram = spec, self._zeroed(spec.width, spec.height)
        self._row_locks = np.zeros(spec.height, np.uint32)
        self._kernel = kernel_for(spec.tables, KERNELS, CpuBackend.name)(self.cores, spec)

    def advance(self, key: Key, steps: int) -> None:
        self._kernel.advance(key, steps)

    def plot(self, items: WorkItems, report: Report) -> None:
        # The threads take turns from separate stretches, so that they seldom want the same row.
        stretch = -(-len(items) // self.cores.count)
        order = np.argsort(np.arange(len(items)) % stretch, kind="stable")
        words = records.pack_items(items).take(order, axis=0)
        queue, reported = library.work_queue(self._histogram, words, self._row_locks), 0

        def poll(share_done: float) -> None:
            nonlocal reported
            report((done := queue.samples_done) - reported)
            reported = done

        threads = range(min(self.cores.count, len(items)))
        self.cores.run(queue, self._kernel.task(items), threads, poll, self._spec.launch_seconds)

    def tone_map(self, tone_map: ToneMap) -> ToneMapped:
        width, height = tone_map.pixels_in(self._spec.width, self._spec.height)
        pixels, hits = np.empty((height, width, 4), np.uint16), np.zeros((height, width), np.uint64)
        self._filter(self.cores.library.tone_map, tone_map, pixels, hits)
        return ToneMapped(pixels, hits)

    def display(self, tone_map: ToneMap, out: Bytes) -> None:
        self._filter(self.cores.library.display, tone_map, out)

    def read(self) -> Histogram:
        self._kernel.flush(self._histogram)
        return self._histogram

    def write(self, histogram: Histogram) -> None:
        self.read()[...] = histogram

    def close(self) -> None:
        del self._histogram, self._store, self._kernel

    def _zeroed(self, width: int, height: int) -> Histogram:
        size = 4 * width * height
        if len(self._store) < size:
            # What has grown once will grow again, and pages cost nothing until they are touched.
            self._store = np.zeros(max(size, len(self._store) * 3 // 2), np.uint64)
        else:
            parts = np.array_split(self._store[:size].view(np.uint8), self.cores.count)
            self.cores.for_each(lambda part: part.fill(0), parts)
        return self._store[:size].reshape(height, width, 4)

    def _filter(self, run: Callable[..., None], tone_map: ToneMap, *outputs: NDArray[Any]) -> None:
        """Run one of the library's tone-mapping functions over bands of the picture's rows."""
        self._kernel.flush(self._histogram)
        histogram, height, estimator = self._histogram, len(outputs[0]), tone_map.estimator
        tone = records.pack_tone_map(tone_map, self._spec.width, self._spec.height)
        taps = records.pack_floats(tone_map.taps())
        kernels, weights = records.blur_kernels(estimator)
        ring_rows = 2 * (estimator.max_radius if estimator else 0) + 2
        rows = max(_MIN_TONE_MAP_ROWS, height // (4 * self.cores.count))

        def filter_band(top: int) -> None:
            ring = library.aligned_zeros(ring_rows * _RING_ROW_BYTES, np.uint8)
            inputs = CPU.record(
                "ToneInputs", sums=histogram, taps=taps, kernels=kernels, weights=weights, ring=ring
            )
            run(inputs, tone, *outputs, top, min(top + rows, height))

        self.cores.for_each(filter_band, range(0, height, rows))
