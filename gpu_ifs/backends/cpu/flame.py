"""The CPU's kernel for flames. shaders/cpu/flame/walk.h does the walking."""

from typing import Any

import numpy as np

from gpu_ifs.arrays import Floats, Packed
from gpu_ifs.backends import records
from gpu_ifs.backends.base import FilmSpec, Key
from gpu_ifs.backends.cpu import library
from gpu_ifs.backends.cpu.cores import Cores, Task
from gpu_ifs.backends.cpu.histograms import Memory, PackedHistogram
from gpu_ifs.backends.cpu.library import CPU, aligned_zeros
from gpu_ifs.backends.records import FlameTables, WorkItems
from gpu_ifs.model.catalogue import Phase
from gpu_ifs.model.tone import Palette

# Outside this range of probabilities, packets would add noise. They would take a rarer map too
# seldom, and bunch together under a commoner one.
_RAREST_IN_PACKETS, _COMMONEST_IN_PACKETS = 0.001, 0.9

# A smaller sheet than this may lie largely in the cache, and then bins would only add work.
_MIN_CELLS_FOR_BINS, _MAX_BINS = 3 * 2**22, 512
# A thread's bins hold a sample for so many cells, and at the least for so many.
_CELLS_PER_BINNED, _SPARSEST_BIN = 4, 32
_MIN_FILLINGS = 4  # The bins' pages must be used this often to repay faulting them in.


class FlameKernel:
    """Runs a flame's walkers. Each thread plots on a sheet of its own, if memory allows."""

    def __init__(self, cores: Cores, spec: FilmSpec, memory: Memory) -> None:
        self._cores, self._spare_bytes = cores, spec.spare_bytes
        self.histogram = PackedHistogram(cores, memory, spec.width, spec.height, spec.spare_bytes)
        self.load(spec)

    def load(self, spec: FilmSpec) -> None:
        assert isinstance(spec.tables, FlameTables)
        self._flame = _NativeFlame(spec.tables, spec.palette, self._cores.instruction_set)
        self._most_per_sample = spec.tables.most_per_sample

    def advance(self, key: Key, steps: int) -> None:
        """Do nothing: each work item spawns its own walkers."""

    def task(self, items: WorkItems) -> Task:
        histogram, walkers = self.histogram, int(items["walkers"].max())
        threads = min(self._cores.count, len(items))
        last = min(threads, histogram.most_sheets) - 1  # All further threads share this sheet.
        samples = int(items["samples"].sum(dtype=np.int64))
        histogram.make_room(samples * self._most_per_sample, last + 1)
        cells = histogram.record.plane_cells
        room = (self._spare_bytes - 8 * cells * last) // (8 * threads)
        binned = min(cells // _CELLS_PER_BINNED, samples // threads // _MIN_FILLINGS, room)
        if self._most_per_sample > 256:  # A heavier sample would not fit a bin's bytes.
            binned = 0

        def plot(queue: Any, thread: int) -> None:
            memory, sheet = self._flame.queue_memory(walkers), min(thread, last)
            is_shared, bins = sheet == last < threads - 1, _bins(cells, binned)
            self._cores.library.plot_flame(
                queue, self._flame.inputs, memory, histogram.record, sheet, is_shared, bins
            )

        return plot


def _bins(cells: int, most_samples: int) -> Any:
    """Return one thread's Bins struct for a sheet. It has no bins if they would not pay."""
    shift = max((cells // _MAX_BINS).bit_length(), 8)
    count = (cells >> shift) + 1
    capacity = 1 << max(most_samples // count, 1).bit_length() - 1
    if cells < _MIN_CELLS_FOR_BINS or capacity < max((1 << shift) // _SPARSEST_BIN, 8):
        count = 0
    samples = np.zeros(count * capacity + CPU.constant("BIN_LOOK_AHEAD"), np.uint64)
    ends = np.empty(count, np.uint32)
    return CPU.record(
        "Bins", samples=samples, ends=ends, count=count, capacity=capacity, shift=shift
    )


def trace(tables: FlameTables, item: WorkItems) -> Floats:
    """Return the points that one work item would plot, in rows x, y and colour, with y down.

    The baseline build traces them, so a frame that is fitted to them is the same on any machine.
    """
    flame = _NativeFlame(tables, Palette(((0, 0, 0),)), "baseline")
    memory = flame.queue_memory(item["walkers"].item())
    points = np.empty((item["samples"].item(), 3), np.float32)
    baseline = library.load_library("baseline")
    count = baseline.trace_flame(records.pack_items(item), flame.inputs, memory, points)
    return np.asarray(points[:count].T.astype(np.float64))


def move_points(
    tables: FlameTables, palette: Palette, points: Floats, instruction_set: str
) -> tuple[Floats, Packed]:
    """Return where the first map and the final xforms take these points, and the points' marks.

    The tables are those of full steps. The points are rows x, y, z and colour, with y down.
    """
    count = points.shape[1]
    rows = np.zeros((5, -(-count // 16) * 16), np.float32)
    rows[:4, :count] = points
    inputs = _NativeFlame(tables, palette, instruction_set).inputs
    library.load_library(instruction_set).move_points(inputs, 0, 1, rows, rows.shape[1])
    return rows[:4, :count].astype(np.float64), rows[4, :count].view(np.uint32)


class _NativeFlame:
    """A flame as the library reads it."""

    def __init__(self, tables: FlameTables, palette: Palette, instruction_set: str) -> None:
        (moments, self._maps), self._records = tables.probabilities.shape, 1 + tables.is_full
        taken = tables.probabilities[tables.probabilities > 0]
        self._uses_packets = (
            len(tables.choices) == moments
            and taken.min() >= _RAREST_IN_PACKETS
            and taken.max() <= _COMMONEST_IN_PACKETS
        )
        colors, size = tables.colors(palette)
        running = np.cumsum(tables.probabilities, axis=1)
        choices = library.alias_rows(tables.choices, tables.shift)
        terms, term_starts = _terms(tables, instruction_set)
        self.inputs = CPU.record(
            "FlameInputs",
            xforms=tables.xforms,
            term_starts=term_starts,
            terms=terms,
            parameters=tables.parameters,
            palette=CPU.record("Palette", colors=colors, size=size, blends=palette.is_interpolated),
            choices=choices,
            maps=self._maps,
            has_final=tables.has_final,
            is_full=tables.is_full,
            layers=1 + len(tables.layer_palettes),
            memories=tables.memories,
            cumulative_weights=np.rint(running / running[:, -1:] * 2**32).astype(np.uint64),
            rows_per_moment=len(tables.xforms) // moments,
            choice_words_per_moment=2 * choices.length * len(tables.choices) // moments,
        )

    def queue_memory(self, walkers: int) -> Any:
        """Return one thread's memory for shaders/cpu/flame/queue_scheduler.h, if it needs any."""
        if self._uses_packets:
            return CPU.record("QueueMemory", records=None, ends=None)
        ends = np.empty(2 * (self._maps + 1), np.uintp)
        # A walker's record has 16 bytes. The scheduler pads each queue by fewer than 20 records.
        queues = aligned_zeros(16 * self._records * len(ends) * (walkers + 20), np.uint8)
        return CPU.record("QueueMemory", records=queues, ends=ends)


def _terms(tables: FlameTables, instruction_set: str) -> tuple[Packed, Packed]:
    """Return a Term struct for each variation of each xform, and where each xform's terms start."""
    described = np.zeros(len(tables.terms), CPU.dtype("Term"))
    for struct, (term, column) in zip(described, tables.terms, strict=True):
        struct["loop"] = library.variation_loop(instruction_set, term.spec, tables)
        struct["offset"] = column
        struct["phase"], struct["prefix"] = list(Phase).index(term.phase), term.prefix_number
        for name in ("replaces", "z_rule", "memory"):
            struct[name] = getattr(term, name)
    is_used = tables.parameters[:, described["offset"]] != 0
    xform, which = np.nonzero(is_used)
    terms = described[which]
    terms["offset"] += (xform * tables.parameters.shape[1]).astype(np.uint32)
    return records.pack_structs(terms), np.cumsum([0, *is_used.sum(axis=1)]).astype(np.uint32)
