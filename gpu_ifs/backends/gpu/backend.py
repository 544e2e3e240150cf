"""The back end and the film that every GPU shares."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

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
from gpu_ifs.backends.gpu.device import Buffers, Device
from gpu_ifs.backends.gpu.kernels import KERNELS
from gpu_ifs.backends.gpu.launches import SQUARE, square_grid
from gpu_ifs.backends.gpu.store import Store
from gpu_ifs.backends.gpu.tone import ToneMapper
from gpu_ifs.backends.gpu.workspace import FlameTuning, Workspace
from gpu_ifs.backends.records import Ancestry, EscapeView, Tables, WorkItems
from gpu_ifs.errors import MachineError
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.region import Region


class GpuBackend:
    """A back end that runs on a Device."""

    def __init__(self, name: str, gpu: Device) -> None:
        self.name, self.device, self.profile = name, gpu.name, gpu.profile
        self.gpu, self.workspace = gpu, Workspace(gpu)

    def compile(self, tables: Tables) -> None:
        with self.gpu.current():
            kernel_for(tables, KERNELS, self.name).compile(self.workspace, tables)

    @contextmanager
    def tuned(self, tuning: FlameTuning) -> Iterator[None]:
        """Run flames with other choices for a block."""
        usual = self.profile, self.workspace.tuning
        self.profile = replace(self.profile, resident_threads=tuning.walkers)
        self.workspace.tuning, self.workspace.flame_pool = tuning, ()
        try:
            yield
        finally:
            (self.profile, self.workspace.tuning), self.workspace.flame_pool = usual, ()

    def film(self, spec: FilmSpec) -> "GpuFilm":
        return GpuFilm(self.name, self.workspace, spec)

    def escape(self, view: EscapeView, cells: Region) -> EscapeSteps:
        steps, scratch = np.empty((cells.height, cells.width), np.float32), self.workspace.scratch
        with self.gpu.current():
            arguments = {
                "view": scratch.filled("view", records.pack_escape_view(view, cells)[None]),
                "steps": scratch.get("steps", np.float32, steps.size),
            }
            grid = square_grid(cells.width, cells.height)
            self.gpu.launch(self.gpu.programs["escape"], grid, SQUARE, arguments)
            self.workspace.queue.finish()
            self.gpu.read(arguments["steps"], steps)
        return steps

    def close(self) -> None:
        # A failed device has been reported already.
        with suppress(MachineError), self.gpu.current():
            self.workspace.close()
        self.gpu.close()


class GpuFilm:
    """A histogram in a GPU's memory. Its buffers only grow, so restarting is cheap."""

    def __init__(self, backend_name: str, workspace: Workspace, spec: FilmSpec) -> None:
        self._backend_name, self._workspace, self._gpu = backend_name, workspace, workspace.device
        self._store, self._tables = Store(workspace), Buffers(self._gpu)
        try:
            self.restart(spec)
        except BaseException:
            self.close()
            raise

    def restart(self, spec: FilmSpec) -> None:
        self._spec = spec
        with self._gpu.current():
            self._store.reset(spec.width, spec.height)
        self.load(spec.tables)

    def load(self, tables: Tables) -> None:
        kind = kernel_for(tables, KERNELS, self._backend_name)
        self._spec = replace(self._spec, tables=tables)
        with self._gpu.current():
            self._kernel = kind(self._workspace, self._store, self._spec, self._tables)

    def advance(self, key: Key, steps: int) -> None:
        with self._gpu.current():
            self._kernel.advance(key, steps)

    def plot(self, items: WorkItems, report: Report, ancestry: Ancestry | None = None) -> None:
        with self._gpu.current():
            samples = int(items["samples"].sum(dtype=np.int64))
            self._store.make_room(samples * self._spec.tables.most_per_sample)
            self._kernel.plot(items, report, ancestry)

    def queued_seconds(self) -> float:
        return self._workspace.queue.queued_seconds()

    def wait(self) -> None:
        with self._gpu.current():
            self._workspace.queue.finish()

    def tone_map(self, tone_map: ToneMap, window: Region, keeps_hits: bool = True) -> ToneMapped:
        with self._gpu.current():
            return self._mapper(tone_map).tone_map(window, keeps_hits)

    def display(self, tone_map: ToneMap, out: Bytes) -> None:
        with self._gpu.current():
            self._mapper(tone_map).display(out)

    def read(self) -> Histogram:
        with self._gpu.current():
            return self._store.read()

    def write(self, histogram: Histogram) -> None:
        with self._gpu.current():
            self._store.write(histogram)

    def close(self) -> None:
        # A failed device has been reported already.
        with suppress(MachineError), self._gpu.current():
            self._tables.close()
            self._store.close()

    def _mapper(self, tone_map: ToneMap) -> ToneMapper:
        return ToneMapper(self._workspace, self._store, tone_map, self._spec.launch_seconds)
