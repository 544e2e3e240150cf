"""The CUDA back end, through CuPy.

It launches only its own kernels, compiled by NVRTC. CuPy's array operations would compile more,
and are left alone.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends import cuda_driver, records
from gpu_ifs.backends.base import Developed, Key, Report, Setup, Steps, Sums, UnavailableError
from gpu_ifs.backends.flame_records import color_words, flame_records
from gpu_ifs.backends.gpu import (
    CELL_BYTES,
    DEVELOP_SIDE,
    FLAME_GROUP_SIZE,
    GROUP_SIZE,
    RESTING_WORDS,
    Pacer,
    Specialised,
    develop_grid,
    developing_launches,
    estimating_launches,
    flame_legs,
    gpu_shape,
    has_sheet,
    sweeping_groups,
)
from gpu_ifs.errors import MachineError, first_line
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System
from gpu_ifs.plan.curve import Curve
from gpu_ifs.plan.escape import Escape
from gpu_ifs.plan.work import Items
from gpu_ifs.shader_files import device_source

OPTIONS = ("--std=c++17",)
FLAME_OPTIONS = (*OPTIONS, "--use_fast_math")  # Its roots and quotients are off by 2 ulp at most.
KERNELS = {
    "cuda/walk.cu": ("advance", "plot"),
    "cuda/estimate.cu": ("flush", "estimate"),
    "cuda/develop.cu": ("develop", "display"),
    "cuda/escape.cu": ("escape",),
}
_SQUARE = (DEVELOP_SIDE, DEVELOP_SIDE)

# CUDA 12 runs on newer drivers too, and on the older cards that CUDA 13 dropped.
_INSTALL = 'run: pip install "gpu-ifs[cuda12]"'


class CudaBackend:
    name = "cuda"

    def __init__(self) -> None:
        self.cupy = cupy = _import_cupy()
        runtime = cupy.cuda.runtime
        try:
            found = runtime.getDeviceCount()
        except RuntimeError as error:
            raise _no_device(first_line(error)) from error
        if found == 0:
            raise _no_device("CUDA lists none")
        try:
            self.device: str = runtime.getDeviceProperties(runtime.getDevice())["name"].decode()
            self.kernels: dict[str, Any] = {}
            for path, names in KERNELS.items():
                module = cupy.RawModule(code=device_source(path), options=OPTIONS)
                self.kernels |= {name: module.get_function(name) for name in names}
            free, _ = runtime.memGetInfo()
        except Exception as error:  # A missing NVRTC shows as any of several types.
            reason = f"the GPU could not be set up ({first_line(error)})"
            raise UnavailableError("cuda", reason, _INSTALL, True) from error
        self.shape = gpu_shape(free // 2, host_bytes=CELL_BYTES)
        self.flames = Specialised("cuda/flame.cu", self._flame_kernel)

    def _flame_kernel(self, source: str) -> Any:
        try:
            return self.cupy.RawModule(code=source, options=FLAME_OPTIONS).get_function("flame")
        except Exception as error:
            raise MachineError(f"CUDA cannot compile this flame: {first_line(error)}") from error

    def prepare(self, system: System) -> None:
        if isinstance(system, Flame):
            self.flames.kernel(flame_records(system))

    def canvas(self, setup: Setup) -> "CudaCanvas":
        return CudaCanvas(self, setup)

    def escape(self, view: Escape, cells: Region) -> Steps:
        with _device_errors():
            words = self.cupy.asarray(records.escape_words(view, cells))
            steps = self.cupy.empty((cells.height, cells.width), np.float32)
            grid = develop_grid(cells.width, cells.height)
            self.kernels["escape"](grid, _SQUARE, (words, steps))
            return np.asarray(steps.get())

    def close(self) -> None:
        self.cupy.get_default_memory_pool().free_all_blocks()


class CudaCanvas:
    _tables: tuple[Any, ...]
    _sheet: Any
    _histogram: Any

    def __init__(self, backend: CudaBackend, setup: Setup) -> None:
        self._cupy, self._kernels, self._flames = (
            backend.cupy,
            dict(backend.kernels),
            backend.flames,
        )
        self._pacer = Pacer(setup.launch_seconds)
        self._most_cells = 0
        self.restart(setup)

    def restart(self, setup: Setup) -> None:
        self._setup = setup
        self.close()  # The blocks go back to CuPy's pool, to be handed out again.
        if setup.width * setup.height > self._most_cells:
            # The pool would keep every block that has become too small.
            self._cupy.get_default_memory_pool().free_all_blocks()
            self._most_cells = setup.width * setup.height
        with _device_errors():
            self._histogram = self._cupy.zeros((setup.height, setup.width, 4), np.uint64)
            sheet_shape = (setup.height, setup.width) if has_sheet(setup.survey) else (1, 1)
            self._sheet = self._cupy.zeros(sheet_shape, np.uint64)
            flame = setup.survey.flame
            self._tables = self._flame_tables(flame) if flame else self._affine_tables()
        self._pacer.take_up(self._kernels["flame" if flame else "plot"])

    def _affine_tables(self) -> tuple[Any, ...]:
        upload, setup, survey = self._cupy.asarray, self._setup, self._setup.survey
        choices, shift = records.alias_table(survey.probabilities)
        maps, depth_start = records.map_words(survey)
        return (
            upload(maps),
            upload(choices),
            np.uint32(shift),
            np.uint32(depth_start),
            upload(records.pool_words(survey, setup.pool_size).view(np.float32)),
            np.uint32(setup.pool_size),
            upload(records.palette_words(setup.palette)),
        )

    def _flame_tables(self, system: System) -> tuple[Any, ...]:
        flame, setup = flame_records(system), self._setup
        self._kernels["flame"] = self._flames.kernel(flame)
        colors = color_words(setup.palette)
        tables = map(self._cupy.asarray, (flame.xforms, flame.settings, flame.choices, colors))
        numbers = map(np.uint32, (flame.shift, len(colors) - 1, setup.palette.is_blended))
        return (*tables, *numbers)

    def advance(self, key: Key, steps: int) -> None:
        arguments = (*self._tables[:-1], np.uint32(key[0]), np.uint32(key[1]), np.uint32(steps))
        with _device_errors():
            self._launch(
                "advance", (self._setup.pool_size // GROUP_SIZE,), (GROUP_SIZE,), arguments
            )

    def plot(self, items: Items, report: Report) -> None:
        def launch(first: int, count: int) -> None:
            target = (np.uint32(first), self._histogram, np.uint32(self._setup.width))
            arguments = (*self._tables, self._sheet, on_device, *target)
            for ending in endings:
                self._launch(name, (count,), (threads,), (*arguments, *ending))

        survey = self._setup.survey
        name, threads = ("flame", FLAME_GROUP_SIZE) if survey.flame else ("plot", GROUP_SIZE)
        with _device_errors():
            on_device = self._cupy.asarray(records.item_words(items))
            endings: list[tuple[Any, ...]] = [(np.uint32(has_sheet(survey)),)]
            if survey.flame:
                resting = self._cupy.empty((len(items) * threads, RESTING_WORDS), np.uint32)
                legs = flame_legs(flame_records(survey.flame), items)
                endings = [(resting, *map(np.uint32, leg)) for leg in legs]
            self._pacer.run(items, launch, report)

    def develop(self, curve: Curve) -> Developed:
        cupy, setup = self._cupy, self._setup
        width, height = curve.pixels_in(setup.width, setup.height)
        with _device_errors():
            pixels = cupy.empty((height, width, 2), np.uint32)
            hits = cupy.empty((height, width), np.uint64)
            self._tone_map("develop", curve, pixels, hits)
            return Developed(pixels.get().view(np.uint16), hits.get())

    def display(self, curve: Curve, out: Bytes) -> None:
        with _device_errors():
            pixels = self._cupy.empty(out.shape[:2], np.uint32)
            self._tone_map("display", curve, pixels)
            pixels.get(out=out.view(np.uint32)[..., 0])

    def read(self) -> Sums:
        with _device_errors():
            self._flush()
            return np.asarray(self._histogram.get())

    def write(self, sums: Sums) -> None:
        with _device_errors():
            self._flush()
            self._histogram.set(sums)

    def close(self) -> None:
        self._tables, self._sheet, self._histogram = (), None, None

    def _flush(self) -> None:
        if has_sheet(self._setup.survey):
            words = 2 * self._setup.width * self._setup.height
            arguments = (self._sheet, self._histogram, np.uint32(words))
            self._launch("flush", (sweeping_groups(words),), (GROUP_SIZE,), arguments)

    def _spread(self, curve: Curve, settings: Any) -> Any:
        cupy, columns, rows = self._cupy, self._setup.width, self._setup.height
        kernels = map(cupy.asarray, records.kernel_tables(curve.estimator))
        reaches = cupy.zeros(develop_grid(columns, rows), np.uint32)
        indices = cupy.empty((rows, columns), np.uint32)
        exposed, spread = (cupy.empty((rows, columns, 4), np.float32) for _ in range(2))
        film = (self._histogram, settings, *kernels, reaches, indices, exposed, spread)
        for gathers, (left, top, grid) in estimating_launches(curve, columns, rows):
            self._launch("estimate", grid, _SQUARE, (*film, *map(np.uint32, (gathers, left, top))))
        return spread

    def _tone_map(self, name: str, curve: Curve, *outputs: Any) -> None:
        self._flush()
        height, width = outputs[0].shape[:2]
        words = records.curve_words(curve, self._setup.width, self._setup.height)
        settings = self._cupy.asarray(words)
        taps = self._cupy.asarray(curve.taps().astype(np.float32))
        # With no density estimation, the kernel never reads the spread light.
        spread = self._spread(curve, settings) if curve.estimator else taps
        arguments = (self._histogram, settings, taps, spread, *outputs)
        for left, top, grid in developing_launches(curve, width, height):
            self._launch(name, grid, _SQUARE, (*arguments, np.uint32(left), np.uint32(top)))

    def _launch(
        self, name: str, grid: tuple[int, ...], block: tuple[int, ...], arguments: tuple[Any, ...]
    ) -> None:
        self._kernels[name](grid, block, arguments)
        # Not the whole device, as the pacer would also time whatever else the program runs on it.
        self._cupy.cuda.get_current_stream().synchronize()


@contextmanager
def _device_errors() -> Iterator[None]:
    try:
        yield
    except _import_cupy().cuda.memory.OutOfMemoryError as error:  # Not the host's MemoryError.
        raise MachineError(f"the GPU is out of memory: {first_line(error)}") from error
    except RuntimeError as error:  # CuPy's runtime and driver errors.
        raise MachineError(f"the CUDA device failed: {first_line(error)}") from error


def _import_cupy() -> Any:
    try:
        import cupy
    except Exception as error:  # A broken install raises more than ImportError.
        missing = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        reason = "CuPy is not installed" if missing else f"CuPy fails to load ({first_line(error)})"
        present = cuda_driver.has_nvidia_gpu()
        remedy = _INSTALL if present else f"with an NVIDIA card, install its driver and {_INSTALL}"
        if not present:
            reason += ", and no NVIDIA GPU was found"
        raise UnavailableError("cuda", reason, remedy, present) from error
    return cupy


def _no_device(detail: str) -> UnavailableError:
    if not cuda_driver.has_nvidia_gpu():
        remedy = "with an NVIDIA card, install its driver until `nvidia-smi` lists it"
        return UnavailableError("cuda", "no NVIDIA GPU with a working driver was found", remedy)
    reason = f"CuPy cannot use the GPU ({detail})"
    return UnavailableError("cuda", reason, f"update the driver, or {_INSTALL}", True)
