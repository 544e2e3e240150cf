"""The back end and the film that every GPU shares."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends import records
from gpu_ifs.backends.base import (
    EscapeSteps,
    FilmSpec,
    Histogram,
    Key,
    Report,
    ToneMapped,
    kernel_for,
)
from gpu_ifs.backends.gpu import launches
from gpu_ifs.backends.gpu.device import Arena, Arguments, Buffer, Device, Program
from gpu_ifs.backends.gpu.kernels import KERNELS, Programs
from gpu_ifs.backends.gpu.launches import CELL_BYTES, GROUP_SIZE, SHEET_BYTES, SQUARE_SIDE
from gpu_ifs.backends.records import EscapeView, Tables, WorkItems
from gpu_ifs.errors import MachineError
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.region import Region

_SQUARE = (SQUARE_SIDE, SQUARE_SIDE)


class GpuBackend:
    """A back end that runs on a Device."""

    def __init__(self, name: str, gpu: Device) -> None:
        self.name, self.device, self.profile = name, gpu.name, gpu.profile
        self.gpu, self.programs = gpu, Programs(gpu)

    def compile(self, tables: Tables) -> None:
        with self.gpu.current():
            kernel_for(tables, KERNELS, self.name).program(tables, self.programs)

    def film(self, spec: FilmSpec) -> "GpuFilm":
        return GpuFilm(self, spec)

    def escape(self, view: EscapeView, cells: Region) -> EscapeSteps:
        steps = np.empty((cells.height, cells.width), np.float32)
        with _scratch(self.gpu) as arena:
            arguments = {
                "view": arena.upload(records.pack_escape_view(view, cells)),
                "steps": arena.empty(np.float32, steps.size),
            }
            grid = launches.square_grid(cells.width, cells.height)
            self.gpu.launch(self.programs.get("escape"), grid, _SQUARE, arguments)
            self.gpu.read(arguments["steps"], steps)
        return steps

    def close(self) -> None:
        self.gpu.close()


class GpuFilm:
    """A histogram in a GPU's memory. Its buffers only grow, so restarting is cheap."""

    def __init__(self, backend: GpuBackend, spec: FilmSpec) -> None:
        self._backend, self._gpu = backend, backend.gpu
        self._table_arena, self._cell_arena = Arena(self._gpu), Arena(self._gpu)
        self._cells: dict[str, Buffer] = {}  # The histogram and the sheet.
        self._capacity = (0, 0)  # Of those two, in cells.
        self._program: Program = None
        try:
            self.restart(spec)
        except BaseException:
            self.close()
            raise

    def restart(self, spec: FilmSpec) -> None:
        self._spec, cells = spec, spec.width * spec.height
        kernel = kernel_for(spec.tables, KERNELS, self._backend.name)
        with self._gpu.current():
            program = kernel.program(spec.tables, self._backend.programs)
            if program is not self._program:  # One program's pace says nothing of another's.
                self._program, self._pacer = program, kernel.pacer(spec.launch_seconds)
            self._table_arena.close()
            self._kernel = kernel(spec.tables, spec.palette, self._table_arena)
            sheet_cells = cells if self._kernel.uses_sheet else 1
            self._reserve(cells, sheet_cells)
            self._gpu.clear(self._cells["histogram"], CELL_BYTES * cells)
            self._gpu.clear(self._cells["sheet"], SHEET_BYTES * sheet_cells)

    def advance(self, key: Key, steps: int) -> None:
        tables = self._kernel.arguments
        arguments = {**tables, "key0": key[0], "key1": key[1], "steps": steps}
        with self._gpu.current():
            self._launch("advance", (tables["pool_size"] // GROUP_SIZE,), (GROUP_SIZE,), arguments)

    def plot(self, items: WorkItems, report: Report) -> None:
        kernel = self._kernel
        with _scratch(self._gpu) as arena:
            common = {**self._cells, **kernel.arguments, "width": self._spec.width}
            common["items"] = arena.upload(records.pack_items(items))
            launch_arguments = kernel.launches(items, arena)

            def launch(first: int, count: int) -> None:
                for extra in launch_arguments:
                    arguments = {**common, **extra, "first_item": first}
                    self._gpu.launch(self._program, (count,), (kernel.group_size,), arguments)

            self._pacer.run(items, launch, report)

    def tone_map(self, tone_map: ToneMap) -> ToneMapped:
        width, height = tone_map.pixels_in(self._spec.width, self._spec.height)
        pixels, hits = np.empty((height, width, 4), np.uint16), np.empty((height, width), np.uint64)
        self._filter("tone_map", tone_map, pixels=pixels.view(np.uint32), hits=hits)
        return ToneMapped(pixels, hits)

    def display(self, tone_map: ToneMap, out: Bytes) -> None:
        self._filter("display", tone_map, pixels=out.view(np.uint32))

    def read(self) -> Histogram:
        histogram = np.empty((self._spec.height, self._spec.width, 4), np.uint64)
        with self._gpu.current():
            self._flush_sheet()
            self._gpu.read(self._cells["histogram"], histogram)
        return histogram

    def write(self, histogram: Histogram) -> None:
        with self._gpu.current():
            self._flush_sheet()
            self._gpu.write(self._cells["histogram"], histogram)

    def close(self) -> None:
        # A failed device has been reported already.
        with suppress(MachineError), self._gpu.current():
            self._table_arena.close()
            self._release_cells()

    def _reserve(self, cells: int, sheet_cells: int) -> None:
        wanted = max(cells, self._capacity[0]), max(sheet_cells, self._capacity[1])
        if wanted == self._capacity:
            return
        self._release_cells()
        self._gpu.trim()  # Or a growing window would leave a block behind at every size.
        self._cells["histogram"] = self._cell_arena.empty(np.uint64, 4 * wanted[0])
        self._cells["sheet"] = self._cell_arena.empty(np.uint64, wanted[1])
        self._capacity = wanted

    def _release_cells(self) -> None:
        self._cells, self._capacity = {}, (0, 0)
        self._cell_arena.close()

    def _flush_sheet(self) -> None:
        if self._kernel.uses_sheet:
            words = 2 * self._spec.width * self._spec.height
            self._launch("flush", launches.striding_grid(words), (GROUP_SIZE,), {"words": words})

    def _filter(self, name: str, tone_map: ToneMap, **outputs: NDArray[Any]) -> None:
        """Run a tone-mapping kernel over the whole picture, and read its outputs back."""
        height, width = outputs["pixels"].shape[:2]
        with _scratch(self._gpu) as arena:
            self._flush_sheet()
            tone = arena.upload(
                records.pack_tone_map(tone_map, self._spec.width, self._spec.height)
            )
            taps = arena.upload(tone_map.taps().astype(np.float32))
            # Without density estimation the kernel never reads `blurred`, so any floats will do.
            blurred = self._estimate_density(tone_map, tone, arena) if tone_map.estimator else taps
            buffers = {key: arena.empty(out.dtype, out.size) for key, out in outputs.items()}
            # In GLSL, `display` declares `hits` too, but never writes to it.
            arguments = {"tone": tone, "taps": taps, "blurred": blurred, "hits": taps, **buffers}
            for left, top, grid in launches.tone_map_patches(tone_map, width, height):
                self._launch(name, grid, _SQUARE, {**arguments, "left": left, "top": top})
            for key, out in outputs.items():
                self._gpu.read(buffers[key], out)

    def _estimate_density(self, tone_map: ToneMap, tone: Buffer, arena: Arena) -> Buffer:
        """Return a buffer, from the arena, with each cell's light after the blur."""
        columns, rows = self._spec.width, self._spec.height
        kernels, weights = records.blur_kernels(tone_map.estimator)
        blurred = arena.empty(np.float32, 4 * columns * rows)
        with closing(Arena(self._gpu)) as temporary:
            arguments = {
                "tone": tone,
                "kernels": temporary.upload(kernels),
                "weights": temporary.upload(weights),
                "radii": temporary.upload(np.zeros(launches.square_grid(columns, rows), np.uint32)),
                "indices": temporary.empty(np.uint32, columns * rows),
                "exposed": temporary.empty(np.float32, 4 * columns * rows),
                "blurred": blurred,
            }
            for phase, (left, top, grid) in launches.estimation_patches(tone_map, columns, rows):
                place = {"phase": phase, "left": left, "top": top}
                self._launch("estimate", grid, _SQUARE, arguments | place)
        return blurred

    def _launch(
        self, name: str, grid: tuple[int, ...], group: tuple[int, ...], arguments: Arguments
    ) -> None:
        self._gpu.launch(self._gpu.programs[name], grid, group, {**self._cells, **arguments})


@contextmanager
def _scratch(gpu: Device) -> Iterator[Arena]:
    """Make the device current, and give an arena that lasts for the block."""
    with gpu.current(), closing(Arena(gpu)) as arena:
        yield arena
