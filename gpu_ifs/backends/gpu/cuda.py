"""The CUDA device, through CuPy.

It launches only our own kernels, compiled by NVRTC. CuPy's array operations would compile more, so
they are not used.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_ifs.backends.gpu import cuda_runtime
from gpu_ifs.backends.gpu.backend import GpuBackend
from gpu_ifs.backends.gpu.device import Arguments, Buffer, Program
from gpu_ifs.backends.gpu.launches import CELL_BYTES, gpu_profile
from gpu_ifs.errors import CompileError, DeviceError, MachineError, first_line
from gpu_ifs.layouts import Declarations
from gpu_ifs.shader_files import device_source

OPTIONS = ("--std=c++17",)
# With fast math, roots and quotients are off by 2 ulp at most.
SPECIALISED_OPTIONS = (*OPTIONS, "--use_fast_math")
MODULES = {
    "cuda/walk.cu": ("advance", "plot"),
    "cuda/estimate.cu": ("flush", "estimate"),
    "cuda/tone_map.cu": ("tone_map", "display"),
    "cuda/escape.cu": ("escape",),
}


def open_backend(threads: int | None = None, ordinal: int | None = None) -> GpuBackend:
    return GpuBackend("cuda", CudaDevice(ordinal))


class _Function(NamedTuple):
    """A compiled kernel, with the names of its parameters in order."""

    kernel: Any
    parameters: list[str]


class CudaDevice:
    """A CUDA device. Its buffers are CuPy arrays, from CuPy's memory pool."""

    def __init__(self, ordinal: int | None = None) -> None:
        self._ordinal, self.name, _ = cuda_runtime.adapter(ordinal)
        self._cupy = cuda_runtime.import_cupy()
        try:
            with cuda_runtime.selected(self._cupy, self._ordinal):
                self.programs: Mapping[str, Program] = {
                    name: function
                    for path, names in MODULES.items()
                    for name, function in self._functions(
                        device_source(path), OPTIONS, *names
                    ).items()
                }
                free, _ = self._cupy.cuda.runtime.memGetInfo()
        except Exception as error:  # A missing NVRTC shows as any of several types.
            raise cuda_runtime.not_set_up(error) from error
        self.profile = gpu_profile(free // 2, host_cell_bytes=CELL_BYTES)

    @contextmanager
    def current(self) -> Iterator[None]:
        try:
            with cuda_runtime.selected(self._cupy, self._ordinal):
                yield
        except self._cupy.cuda.memory.OutOfMemoryError as error:  # Not the host's MemoryError.
            raise DeviceError(f"the GPU is out of memory: {first_line(error)}") from error
        except MachineError:
            raise
        except RuntimeError as error:  # CuPy's runtime and driver errors.
            raise DeviceError(f"the CUDA device failed: {first_line(error)}") from error

    def compile(self, name: str, macros: Mapping[str, str]) -> Program:
        source = device_source(f"cuda/{name}.cu", macros)
        try:
            return self._functions(source, SPECIALISED_OPTIONS, name)[name]
        except Exception as error:
            raise CompileError(self.name, name, error) from error

    def launch(
        self, program: Program, grid: tuple[int, ...], group: tuple[int, ...], arguments: Arguments
    ) -> None:
        given = (arguments[name] for name in program.parameters)
        values = tuple(np.uint32(each) if isinstance(each, int) else each for each in given)
        program.kernel(grid, group, values)
        # Waiting for the whole device would also time whatever else the program runs on it.
        self._cupy.cuda.get_current_stream().synchronize()

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Buffer:
        return self._cupy.empty(shape, dtype)

    def upload(self, array: NDArray[Any]) -> Buffer:
        return self._cupy.asarray(array)

    def clear(self, buffer: Buffer, size: int) -> None:
        buffer.data.memset_async(0, size)

    def read(self, buffer: Buffer, out: NDArray[Any]) -> None:
        buffer[: out.size].get(out=out.reshape(-1))

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        buffer[: array.size].set(array.reshape(-1))

    def release(self, handle: Buffer | Program) -> None:
        """Do nothing: CuPy takes the memory back when the last reference goes."""

    def trim(self) -> None:
        self._cupy.get_default_memory_pool().free_all_blocks()

    def close(self) -> None:
        # A failed device has been reported already, and a forked child must leave the driver alone.
        with suppress(MachineError), self.current():
            self.trim()

    def _functions(self, source: str, options: tuple[str, ...], *names: str) -> dict[str, Program]:
        module, declared = self._cupy.RawModule(code=source, options=options), Declarations(source)
        return {
            name: _Function(module.get_function(name), declared.kernel_parameters(name))
            for name in names
        }
