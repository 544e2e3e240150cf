"""The cpu back end and its film."""

from dataclasses import replace
from typing import Protocol

import numpy as np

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
from gpu_ifs.backends.cpu.cores import COUNTER_CELLS, TILE_CELLS, Cores, Task
from gpu_ifs.backends.cpu.flame import FlameKernel
from gpu_ifs.backends.cpu.histograms import Memory, PackedHistogram, PlainHistogram
from gpu_ifs.backends.cpu.library import LANES
from gpu_ifs.backends.cpu.tone import TILE_BYTES, ToneMapper
from gpu_ifs.backends.records import (
    AffineTables,
    Ancestry,
    EscapeView,
    FlameTables,
    Tables,
    WorkItems,
)
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.region import Region


class Kernel(Protocol):
    """Plots one kind of tables, into the kind of histogram that suits it."""

    def __init__(self, cores: Cores, spec: FilmSpec, memory: Memory) -> None: ...

    @property
    def histogram(self) -> PlainHistogram | PackedHistogram: ...

    def load(self, spec: FilmSpec) -> None:
        """Take the spec's tables and palette, and keep the histogram."""

    def advance(self, key: Key, steps: int) -> None:
        """Move the pool's walkers on, if there is a pool."""

    def task(self, items: WorkItems) -> Task:
        """Return what each thread runs to plot these items."""


_BRIEF_SAMPLES = 2**18  # So few are plotted in about the time that another thread takes to wake.

KERNELS: dict[type, type[Kernel]] = {AffineTables: AffineKernel, FlameTables: FlameKernel}


def open_backend(threads: int | None = None) -> "CpuBackend":
    return CpuBackend(threads)


class CpuBackend:
    """The widest build of the CPU library that this processor runs, on a pool of threads."""

    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        instruction_set = library.chosen_instruction_set()
        threads = threads or library.usable_cores()
        self.cores = Cores(instruction_set, threads)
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
            max_region_cells=2**29,
            host_cell_bytes=40,  # The histogram and one sheet.
            flame_cell_bytes=16,  # The carries and one sheet.
            fixed_bytes=threads * max(4 * COUNTER_CELLS + 8 * TILE_CELLS, TILE_BYTES),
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
        self.cores, self._memory = cores, Memory(cores)
        self.restart(spec)

    @property
    def histogram(self) -> PlainHistogram | PackedHistogram:
        return self._kernel.histogram

    def restart(self, spec: FilmSpec) -> None:
        kind = kernel_for(spec.tables, KERNELS, CpuBackend.name)
        self._spec, self._kernel = spec, kind(self.cores, spec, self._memory)

    def load(self, tables: Tables) -> None:
        self._kernel.load(replace(self._spec, tables=tables))

    def advance(self, key: Key, steps: int) -> None:
        self._kernel.advance(key, steps)

    def plot(self, items: WorkItems, report: Report, ancestry: Ancestry | None = None) -> None:
        # The threads take turns from separate stretches, so that they seldom want the same row.
        stretch = -(-len(items) // self.cores.count)
        order = np.argsort(np.arange(len(items)) % stretch, kind="stable")
        queue, reported = library.work_queue(records.pack_items(items).take(order, axis=0)), 0

        def poll(share_done: float) -> None:
            nonlocal reported
            report((done := queue.samples_done) - reported)
            reported = done

        if len(items) == 1 and items["samples"][0] <= _BRIEF_SAMPLES:
            self._kernel.task(items)(queue, 0)
            poll(1)
            return
        threads = range(min(self.cores.count, len(items)))
        self.cores.run(queue, self._kernel.task(items), threads, poll, self._spec.launch_seconds)

    def queued_seconds(self) -> float:
        return 0.0

    def wait(self) -> None:
        pass

    def tone_map(self, tone_map: ToneMap, window: Region, keeps_hits: bool = True) -> ToneMapped:
        return ToneMapper(self.cores, self.histogram, tone_map).tone_map(window, keeps_hits)

    def display(self, tone_map: ToneMap, out: Bytes) -> None:
        ToneMapper(self.cores, self.histogram, tone_map).display(out)

    def read(self) -> Histogram:
        return self.histogram.read()

    def write(self, histogram: Histogram) -> None:
        self.histogram.write(histogram)

    def close(self) -> None:
        del self._kernel, self._memory
