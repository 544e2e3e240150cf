"""Tone mapping on the CPU's threads. shaders/cpu/tone does the arithmetic."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Bytes, Packed
from gpu_ifs.backends import records
from gpu_ifs.backends.base import Histogram, ToneMapped
from gpu_ifs.backends.cpu.cores import Cores
from gpu_ifs.backends.cpu.histograms import PackedHistogram, PlainHistogram
from gpu_ifs.backends.cpu.library import CPU, aligned_zeros
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.region import Region

TILE_BYTES = 6 * 2**20  # About what each thread needs to unpack a tile.

_TILE_COLUMNS, _TILE_ROWS = 480, 256  # In cells.
_MIN_BAND_ROWS = 64  # For one task. Each task also exposes the rows that its filter reaches.
_RING_ROW_BYTES = 4 * CPU.constant("RING_STRIDE")

_scratch = threading.local()


class ToneMapper:
    """Turns a histogram into pixels: a plain one in bands, and a packed one tile by tile."""

    def __init__(
        self, cores: Cores, histogram: PlainHistogram | PackedHistogram, tone_map: ToneMap
    ) -> None:
        self._cores, self._histogram, self._tone_map = cores, histogram, tone_map
        self._taps, estimator = records.pack_floats(tone_map.table()), tone_map.estimator
        self._kernels, self._weights = records.blur_kernels(estimator)
        self._ring_bytes = (2 * (estimator.max_radius if estimator else 0) + 2) * _RING_ROW_BYTES

    def tone_map(self, window: Region, keeps_hits: bool) -> ToneMapped:
        run, histogram = self._cores.library.tone_map, self._histogram
        if isinstance(histogram, PlainHistogram):
            shape = self._tone_map.pixels_in(*histogram.sums.shape[1::-1])[::-1]
            pixels, hits = np.empty((*shape, 4), np.uint16), np.zeros(shape, np.uint64)
            self._in_bands(histogram.sums, run, pixels, hits)
            pixels, hits = pixels[window.slices()], hits[window.slices()]
            return ToneMapped(pixels, hits if keeps_hits else None, int(hits.sum()))

        pixels, totals = np.empty((window.height, window.width, 4), np.uint16), []
        all_hits = np.empty(pixels.shape[:2], np.uint64) if keeps_hits else None

        def finish_tile(tile: Region, sums: Histogram, tone: Packed) -> None:
            part = np.empty_like(pixels[tile.slices(window)])
            counts = np.zeros(part.shape[:2], np.uint64)
            run(self._inputs(sums, tile.left, tile.top), tone, part, counts, 0, tile.height)
            pixels[tile.slices(window)] = part
            totals.append(int(counts.sum()))
            if all_hits is not None:
                all_hits[tile.slices(window)] = counts

        self._in_tiles(histogram, window, finish_tile)
        return ToneMapped(pixels, all_hits, sum(totals))

    def display(self, out: Bytes) -> None:
        run, histogram = self._cores.library.display, self._histogram
        if isinstance(histogram, PlainHistogram):
            self._in_bands(histogram.sums, run, out)
            return

        def show_tile(tile: Region, sums: Histogram, tone: Packed) -> None:
            part = np.empty_like(out[tile.slices()])
            run(self._inputs(sums, tile.left, tile.top), tone, part, 0, tile.height)
            out[tile.slices()] = part

        self._in_tiles(histogram, Region(0, 0, *out.shape[1::-1]), show_tile)

    def _in_bands(self, sums: Histogram, run: Callable[..., None], *outputs: NDArray[Any]) -> None:
        tone_map, (height, width) = self._tone_map, outputs[0].shape[:2]
        border = tone_map.border * tone_map.supersample
        tone = records.pack_tone_map(tone_map, width, height, border)
        rows = max(_MIN_BAND_ROWS, height // (4 * self._cores.count))
        self._cores.for_each(
            lambda top: run(self._inputs(sums), tone, *outputs, top, min(top + rows, height)),
            range(0, height, rows),
        )

    def _in_tiles(
        self,
        histogram: PackedHistogram,
        window: Region,
        work: Callable[[Region, Histogram, Packed], None],
    ) -> None:
        """Call `work` with each tile of pixels, the sums under it and its ToneMap struct."""
        tone_map, side, reach = self._tone_map, self._tone_map.supersample, self._tone_map.reach
        tiles = window.tiles(_TILE_COLUMNS // side, max(_TILE_ROWS, 4 * reach) // side)
        sizes = {(tile.width, tile.height) for tile in tiles}
        tones = {size: records.pack_tone_map(tone_map, *size, reach) for size in sizes}

        def unpack_tile(tile: Region) -> None:
            cells = tone_map.cells_under(tile)
            sums = _thread_scratch(4 * cells.width * cells.height)
            sums = sums.reshape(cells.height, cells.width, 4)
            histogram.unpack(cells, sums)
            work(tile, sums, tones[tile.width, tile.height])

        histogram.settle()
        self._cores.for_each(unpack_tile, tiles)

    def _inputs(self, sums: Histogram, left: int = 0, top: int = 0) -> Any:
        column, row = self._tone_map.corner
        ring = aligned_zeros(self._ring_bytes, np.uint8)
        return CPU.record(
            "ToneInputs",
            sums=sums,
            taps=self._taps,
            kernels=self._kernels,
            weights=self._weights,
            ring=ring,
            column=column + left,
            row=row + top,
        )


def _thread_scratch(count: int) -> NDArray[np.uint64]:
    """Return memory that this thread reuses, so that it stays in the cache."""
    if len(getattr(_scratch, "words", ())) < count:
        _scratch.words = aligned_zeros(count, np.uint64)
    return np.asarray(_scratch.words[:count])
