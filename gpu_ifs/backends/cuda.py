"""The CUDA back end, through CuPy.

It launches only its own kernels, compiled by NVRTC. CuPy's array operations would compile more,
and are left alone.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpu_ifs.backends import records
from gpu_ifs.backends.base import Bytes, Developed, Key, Report, Setup, Sums, UnavailableError
from gpu_ifs.backends.cuda_driver import has_nvidia_gpu
from gpu_ifs.backends.gpu import (
    CELL_BYTES,
    DEVELOP_SIDE,
    GROUP_SIZE,
    Pacer,
    develop_grid,
    gpu_shape,
)
from gpu_ifs.backends.source import device_source
from gpu_ifs.errors import MachineError, first_line
from gpu_ifs.imaging.curve import Curve
from gpu_ifs.plan.work import Items

OPTIONS = ("--std=c++17",)
KERNELS = {"cuda/walk.cu": ("advance", "plot"), "cuda/develop.cu": ("develop", "display")}

# CUDA 12 runs on newer drivers too, and on the older cards that CUDA 13 dropped.
_INSTALL = 'in the gpu-ifs folder, run: pip install ".[cuda12]"'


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

    def canvas(self, setup: Setup) -> "CudaCanvas":
        return CudaCanvas(self, setup)

    def close(self) -> None:
        self.cupy.get_default_memory_pool().free_all_blocks()


class CudaCanvas:
    def __init__(self, backend: CudaBackend, setup: Setup) -> None:
        self._cupy, self._kernels = backend.cupy, backend.kernels
        self._pacer = Pacer(setup.launch_seconds)
        self._most_cells = 0
        self.restart(setup)

    def restart(self, setup: Setup) -> None:
        self._setup = setup
        self._histogram: Any = None  # Its block goes back to CuPy's pool, to be handed out again.
        if setup.width * setup.height > self._most_cells:
            # The pool would keep every block that has become too small.
            self._cupy.get_default_memory_pool().free_all_blocks()
            self._most_cells = setup.width * setup.height
        upload, survey = self._cupy.asarray, setup.survey
        choices, shift = records.alias_table(survey.probabilities)
        with _device_errors():
            self._histogram = self._cupy.zeros((setup.height, setup.width, 4), np.uint64)
            pool = records.pool_words(survey, setup.pool_size).view(np.float32)
            self._walkers: tuple[Any, ...] = (
                upload(records.real_words(survey.maps.T)),
                upload(choices),
                np.uint32(shift),
                upload(pool),
                np.uint32(setup.pool_size),
            )
            self._palette = upload(records.palette_words(setup.palette))

    def advance(self, key: Key, steps: int) -> None:
        arguments = (*self._walkers, np.uint32(key[0]), np.uint32(key[1]), np.uint32(steps))
        with _device_errors():
            self._launch(
                "advance", (self._setup.pool_size // GROUP_SIZE,), (GROUP_SIZE,), arguments
            )

    def plot(self, items: Items, report: Report) -> None:
        def launch(first: int, count: int) -> None:
            target = (np.uint32(first), self._histogram, np.uint32(self._setup.width))
            arguments = (*self._walkers, self._palette, on_device, *target)
            self._launch("plot", (count,), (GROUP_SIZE,), arguments)

        with _device_errors():
            on_device = self._cupy.asarray(records.item_words(items))
            self._pacer.run(items, launch, report)

    def develop(self, curve: Curve) -> Developed:
        cupy, setup = self._cupy, self._setup
        width, height = setup.width // curve.supersample, setup.height // curve.supersample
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
            return np.asarray(self._histogram.get())

    def write(self, sums: Sums) -> None:
        with _device_errors():
            self._histogram.set(sums)

    def close(self) -> None:
        del self._walkers, self._palette, self._histogram

    def _tone_map(self, name: str, curve: Curve, *outputs: Any) -> None:
        height, width = outputs[0].shape[:2]
        settings = self._cupy.asarray(records.curve_words(curve, width, height))
        taps = self._cupy.asarray(curve.taps().astype(np.float32))
        arguments = (self._histogram, settings, taps, *outputs)
        self._launch(name, develop_grid(width, height), (DEVELOP_SIDE, DEVELOP_SIDE), arguments)

    def _launch(
        self, name: str, grid: tuple[int, ...], block: tuple[int, ...], arguments: tuple[Any, ...]
    ) -> None:
        self._kernels[name](grid, block, arguments)
        self._cupy.cuda.runtime.deviceSynchronize()


@contextmanager
def _device_errors() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise MachineError(f"the GPU is out of memory: {first_line(error)}") from error
    except RuntimeError as error:  # CuPy's runtime and driver errors.
        raise MachineError(f"the CUDA device failed: {first_line(error)}") from error


def _import_cupy() -> Any:
    try:
        import cupy
    except Exception as error:  # A broken install raises more than ImportError.
        missing = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        reason = "CuPy is not installed" if missing else f"CuPy fails to load ({first_line(error)})"
        present = has_nvidia_gpu()
        if not present:
            reason += ", and no NVIDIA GPU was found"
        raise UnavailableError("cuda", reason, _INSTALL, present) from error
    return cupy


def _no_device(detail: str) -> UnavailableError:
    if not has_nvidia_gpu():
        remedy = "with an NVIDIA card, install its driver until `nvidia-smi` lists it"
        return UnavailableError("cuda", "no NVIDIA GPU with a working driver was found", remedy)
    reason = f"CuPy cannot use the GPU ({detail})"
    return UnavailableError("cuda", reason, f"update the driver, or {_INSTALL}", True)
