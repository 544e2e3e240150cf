"""Tone mapping on a GPU: strip by strip, and each strip tile by tile.

A tile is unpacked into plain sums, blurred and filtered in scratch memory of a fixed size. The host
reads one strip back while the device works on the next.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import pairwise, product

import numpy as np
from numpy.typing import DTypeLike

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends import records
from gpu_ifs.backends.base import ToneMapped
from gpu_ifs.backends.gpu import launches
from gpu_ifs.backends.gpu.device import Arguments, Buffer
from gpu_ifs.backends.gpu.launch_queue import Pace
from gpu_ifs.backends.gpu.launches import SQUARE, SQUARE_SIDE
from gpu_ifs.backends.gpu.store import Store
from gpu_ifs.backends.gpu.workspace import Workspace
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.region import Region

SCRATCH_CELL_BYTES = 140  # All the scratch memory, for each of a device's `scratch_cells`.

_STRIP_BYTES_PER_CELL = 32  # By the same measure.
_TAPS_PER_EXPOSURE = 4  # Taking a cell's logarithm costs about as much as this many taps.

# For each of a kernel's outputs, its type and how many of those a pixel has.
Outputs = Mapping[str, tuple[DTypeLike, int]]
_FOR_A_FILE: Outputs = {"pixels": (np.uint32, 2), "hits": (np.uint64, 1)}
_FOR_A_SCREEN: Outputs = {"pixels": (np.uint32, 1)}
Launches = Iterator[tuple[Callable[[], None], int]]  # Each with its number of filter taps.


class ToneMapper:
    """Turns a store into pixels."""

    def __init__(
        self, workspace: Workspace, store: Store, tone_map: ToneMap, launch_seconds: float
    ) -> None:
        self._workspace, self._device = workspace, workspace.device
        self._scratch = workspace.scratch
        self._store, self._tone_map, self._launch_seconds = store, tone_map, launch_seconds
        self._taps = tone_map.taps()

    def tone_map(self, window: Region, keeps_hits: bool) -> ToneMapped:
        pixels, total = np.empty((window.height, window.width, 4), np.uint16), 0
        all_hits = np.empty(pixels.shape[:2], np.uint64) if keeps_hits else None
        for rows, buffers in self._strips("tone_map", window, _FOR_A_FILE):
            shape = pixels[rows].shape[:2]
            hits = np.empty(shape, np.uint64) if all_hits is None else all_hits[rows]
            self._device.read(buffers["pixels"], pixels[rows].view(np.uint32))
            self._device.read(buffers["hits"], hits)
            total += int(hits.sum())
        return ToneMapped(pixels, all_hits, total)

    def display(self, out: Bytes) -> None:
        window = Region(0, 0, *out.shape[1::-1])
        for rows, buffers in self._strips("display", window, _FOR_A_SCREEN):
            self._device.read(buffers["pixels"], out[rows].view(np.uint32))

    def _strips(
        self, name: str, window: Region, outputs: Outputs
    ) -> Iterator[tuple[slice, Mapping[str, Buffer]]]:
        """Yield each strip's rows and buffers once it is ready, and the next one is queued."""
        pixel_bytes = sum(np.dtype(dtype).itemsize * count for dtype, count in outputs.values())
        most_pixels = self._device.scratch_cells * _STRIP_BYTES_PER_CELL // pixel_bytes
        strips = window.tiles(window.width, max(most_pixels // window.width, 1))
        tile = self._first_tile(strips[0])
        shared = self._shared_arguments(tile)

        def queued() -> Iterator[tuple[int, slice, Mapping[str, Buffer]] | None]:
            for number, strip in enumerate(strips):
                pixels = strips[0].width * strips[0].height
                buffers = {
                    key: self._scratch.get(f"{key} {number % 2}", dtype, count * pixels)
                    for key, (dtype, count) in outputs.items()
                }
                # In GLSL, `display` declares `hits` too, but never writes to it.
                arguments = {"hits": shared["taps"], **shared, **buffers}
                last = self._queue_strip(name, strip, tile, arguments)
                yield last, strip.slices(within=window)[0], buffers
            yield None

        for ready, _ in pairwise(queued()):
            assert ready
            self._workspace.queue.wait(ready[0])
            yield ready[1:]

    def _first_tile(self, strip: Region) -> Region:
        """Return the largest tile of a strip. Any other is a part of one of that size."""
        side, cells = self._tone_map.supersample, self._device.scratch_cells
        rows = strip.tiles(strip.width, max(math.isqrt(cells) // side, 1))[0].height
        columns = cells // (rows * side + 2 * self._tone_map.reach) // side
        return strip.tiles(min(max(columns, rows), 2**16), rows)[0]

    def _shared_arguments(self, tile: Region) -> Arguments:
        """Return the settings and the scratch buffers, which every tile uses."""
        tone_map, scratch, under = self._tone_map, self._scratch, self._tone_map.cells_under(tile)
        cells = under.width * under.height
        tone = records.pack_tone_map(tone_map, tile.width, tile.height, tone_map.reach)
        arguments = {
            "tone": scratch.filled("tone", tone[None]),
            "taps": scratch.filled("taps", tone_map.table().astype(np.float32)),
            "histogram": scratch.get("sums", np.uint64, 4 * cells),
        }
        if not tone_map.estimator:  # The kernel then never reads `blurred`, so any floats will do.
            return arguments | {"blurred": arguments["taps"]}
        kernels, weights = records.blur_kernels(tone_map.estimator)
        blocks = math.prod(launches.square_grid(under.width, under.height))
        return arguments | {
            "kernels": scratch.filled("kernels", kernels),
            "weights": scratch.filled("weights", weights),
            "radii": scratch.get("radii", np.uint32, blocks),
            "indices": scratch.get("indices", np.uint32, cells),
            "exposed": scratch.get("exposed", np.float32, 4 * cells),
            "blurred": scratch.get("blurred", np.float32, 4 * cells),
        }

    def _queue_strip(self, name: str, strip: Region, tile: Region, shared: Arguments) -> int:
        """Queue the work of a strip, and return the number of the last launch.

        Small launches share a timer, up to as many taps as one launch may have.
        """
        workspace, waiting, taps = self._workspace, list[Callable[[], None]](), 0
        pace = workspace.compiled(name).paces.setdefault("taps", Pace(launches.TAPS_PER_LAUNCH))

        def launch_waiting() -> None:
            while waiting:
                waiting.pop(0)()

        for launch, more in self._launches(name, strip, tile, shared):
            if taps and taps + more > launches.TAPS_PER_LAUNCH:
                workspace.queue.submit(launch_waiting, pace, taps, self._launch_seconds)
                taps = 0
            waiting.append(launch)
            taps += more
        return workspace.queue.submit(launch_waiting, pace, taps, self._launch_seconds)

    def _launches(self, name: str, strip: Region, tile: Region, shared: Arguments) -> Launches:
        for top, left in product(
            range(0, strip.height, tile.height), range(0, strip.width, tile.width)
        ):
            whole = tile.moved(left, strip.top + top - tile.top)
            cells, kept = self._tone_map.cells_under(whole), whole.within(strip)
            yield partial(self._store.unpack, cells, shared["histogram"]), 0
            yield from self._density_estimation(cells, shared)
            place = {"origin": top * strip.width + left, "stride": strip.width}
            place |= {"width": kept.width, "height": kept.height}
            column, row = self._tone_map.corner
            place |= {"column": column + whole.left, "row": row + whole.top}
            taps = len(self._taps) ** 2 * _TAPS_PER_EXPOSURE
            yield from self._filter(name, kept, taps, {**shared, **place})

    def _density_estimation(self, cells: Region, shared: Arguments) -> Launches:
        if not (estimator := self._tone_map.estimator):
            return
        blocks = math.prod(launches.square_grid(cells.width, cells.height))
        yield partial(self._device.clear, shared["radii"], 4 * blocks), 0
        # The first phase picks each cell's kernel, and the second blurs.
        for phase, radius in enumerate((estimator.count_radius, estimator.max_radius)):
            taps = (2 * radius + 1) ** 2 + _TAPS_PER_EXPOSURE
            yield from self._filter("estimate", cells, taps, {**shared, "phase": phase})

    def _filter(self, name: str, area: Region, taps: int, arguments: Arguments) -> Launches:
        """Yield the launches of a kernel that has a thread for each place in an area."""
        program = self._workspace.compiled(name).program
        for left, top, grid in launches.patches(area.width, area.height, taps):
            placed = {**arguments, "left": left, "top": top}
            launch = partial(self._device.launch, program, grid, SQUARE, placed)
            yield launch, math.prod(grid) * SQUARE_SIDE**2 * taps
