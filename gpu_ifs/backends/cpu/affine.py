"""The CPU's kernel for affine systems. shaders/cpu/affine/walk.h does the walking."""

from typing import Any

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends import records
from gpu_ifs.backends.base import FilmSpec, Key
from gpu_ifs.backends.cpu.cores import COUNTER_CELLS, TILE_CELLS, Cores, Task
from gpu_ifs.backends.cpu.histograms import Memory, PlainHistogram
from gpu_ifs.backends.cpu.library import CPU, SHORTEST_ROW, alias_rows, padded_rows
from gpu_ifs.backends.records import AffineTables, WorkItems
from gpu_ifs.model.tone import PALETTE_SIZE

_PAIRED_MAPS = CPU.constant("PAIRED_MAPS")
_SAMPLES_PER_TILE_CELL = CPU.constant("SAMPLES_PER_TILE_CELL")

# A thread gathers untiled items on a private sheet as large as the histogram, if they have enough
# samples to repay reading it back. A thread with no sheet adds to the histogram under row locks.
_CELLS_PER_SHEET_SAMPLE = 16
# Sparse items, with too few samples for a tile, use the sheet too. This many of their samples gain
# as much from it as one untiled sample does.
_SPARSE_SAMPLES_PER_UNTILED = 32


class AffineKernel:
    """Runs an affine system's walkers, which branch off from a pool."""

    def __init__(self, cores: Cores, spec: FilmSpec, memory: Memory) -> None:
        self._cores, self.histogram = cores, PlainHistogram(memory, spec.width, spec.height)
        self.load(spec)

    def load(self, spec: FilmSpec) -> None:
        self._spec, tables = spec, spec.tables
        assert isinstance(tables, AffineTables)
        (layers, _, count), structs = tables.maps.shape, tables.pack_maps()
        maps = CPU.record(
            "AffineMaps",
            choices=alias_rows(*records.alias_table(_choice_probabilities(tables.probabilities))),
            rows=padded_rows(structs.reshape(layers, count, 8)[:, :SHORTEST_ROW].swapaxes(1, 2)),
            records=padded_rows(structs.ravel()),
            count=count,
            is_3d=layers - 1,
        )
        pool = CPU.record("WalkerPool", maps=maps, values=tables.pool(), size=tables.pool_size)
        palette = np.pad(records.pack_palette(spec.palette), (0, PALETTE_SIZE), "edge")
        self._inputs = CPU.record("AffineInputs", pool=pool, palette=palette)

    def advance(self, key: Key, steps: int) -> None:
        self._cores.library.advance(self._inputs.pool, *key, steps)

    def task(self, items: WorkItems) -> Task:
        cells = self._spec.width * self._spec.height
        sheets, target = self._sheet_count(items, cells), self.histogram.record

        def plot(queue: Any, thread: int) -> None:
            counters, tile = self._cores.tiles[thread]
            scratch = CPU.record(
                "Scratch",
                counts=counters,
                tile=tile,
                sheet=self._cores.sheet(cells, thread) if thread < sheets else None,
                count_cells=COUNTER_CELLS,
                tile_cells=TILE_CELLS,
            )
            self._cores.library.plot(queue, self._inputs, target, scratch)

        return plot

    def _sheet_count(self, items: WorkItems, cells: int) -> int:
        """Return how many threads should get a sheet for these items."""
        samples, areas = items["samples"], items["stride"] * items["bottom"]
        sparse = samples[samples < _SAMPLES_PER_TILE_CELL * areas].sum(dtype=np.int64)
        untiled = samples[items["tiled"] == 0].sum(dtype=np.int64)
        gaining = int(untiled + sparse // _SPARSE_SAMPLES_PER_UNTILED)
        affordable = 1 + self._spec.spare_bytes // (8 * cells)
        return min(gaining * _CELLS_PER_SHEET_SAMPLE // cells, affordable)


def _choice_probabilities(probabilities: Floats) -> Floats:
    """Return the probability of each choice. With few maps, one choice picks a pair of them."""
    if len(probabilities) > _PAIRED_MAPS:
        return probabilities
    padded = np.pad(probabilities, (0, _PAIRED_MAPS - len(probabilities)))
    return np.outer(padded, padded).ravel()
