"""The CUDA device, through CuPy.

It launches only our own kernels, compiled by NVRTC. CuPy's array operations would compile more, so
they are not used.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_ifs.backends.gpu import cuda_runtime
from gpu_ifs.backends.gpu.backend import GpuBackend
from gpu_ifs.backends.gpu.device import Arguments, Buffer, Program, Timer
from gpu_ifs.backends.gpu.launches import SCRATCH_CELLS, gpu_profile
from gpu_ifs.backends.gpu.tone import SCRATCH_CELL_BYTES
from gpu_ifs.errors import CompileError, DeviceError, MachineError, first_line
from gpu_ifs.layouts import Declarations
from gpu_ifs.shader_files import device_source

OPTIONS = ("--std=c++17",)
# With fast math, roots and quotients are off by 2 ulp at most.
SPECIALISED_OPTIONS = (*OPTIONS, "--use_fast_math")
MODULES = {
    "cuda/walk.cu": ("advance", "plot", "plot_3d", "scatter"),
    "cuda/estimate.cu": ("unpack", "estimate"),
    "cuda/tone_map.cu": ("tone_map", "display"),
    "cuda/escape.cu": ("escape",),
}

_MAX_STAGED_BYTES = 2**26  # A larger write waits for the device, rather than pin so much memory.


def open_backend(threads: int | None = None, ordinal: int | None = None) -> GpuBackend:
    return GpuBackend("cuda", CudaDevice(ordinal))


class _Function(NamedTuple):
    """A compiled kernel, with the names of its parameters in order."""

    kernel: Any
    parameters: list[str]


class _Timer(NamedTuple):
    """Two events, and the pinned memory of the writes that were queued before the second."""

    start: Any
    stop: Any
    staged: list[Any]


class CudaDevice:
    """A CUDA device. Its buffers are CuPy arrays, from CuPy's memory pool.

    Work goes on a stream of its own, so a caller's current stream cannot reorder it.
    """

    bank_bits, joins_words = 32, True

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
                facts = self._cupy.cuda.runtime.getDeviceProperties(self._ordinal)
                self._stream, self._reading_stream = (
                    self._cupy.cuda.Stream(non_blocking=True) for _ in range(2)
                )
        except Exception as error:  # A missing NVRTC shows as any of several types.
            raise cuda_runtime.not_set_up(error) from error
        resident = facts["multiProcessorCount"] * facts["maxThreadsPerMultiProcessor"]
        self.profile = gpu_profile(free // 2, resident)
        self.scratch_cells = min(SCRATCH_CELLS, free // (4 * SCRATCH_CELL_BYTES))
        self._spare_timers: list[_Timer] = []
        self._staged: list[Any] = []

    @contextmanager
    def current(self) -> Iterator[None]:
        try:
            with cuda_runtime.selected(self._cupy, self._ordinal), self._stream:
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

    def start_timer(self) -> Timer:
        event = self._cupy.cuda.Event
        # A blocking event lets the host sleep. It wakes late, but the next launch is queued.
        timer = self._spare_timers.pop() if self._spare_timers else _Timer(event(), event(True), [])
        timer.start.record(self._stream)
        return timer

    def stop_timer(self, timer: Timer) -> None:
        timer.stop.record(self._stream)
        timer.staged[:], self._staged = self._staged, []
        if os.name == "nt":  # Windows holds launches back in a batch until something asks of them.
            _ = timer.stop.done

    def wait(self, timer: Timer) -> float:
        timer.stop.synchronize()
        timer.staged.clear()
        self._spare_timers.append(timer)
        return float(self._cupy.cuda.get_elapsed_time(timer.start, timer.stop) / 1000)

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Buffer:
        return self._cupy.empty(shape, dtype)

    def clear(self, buffer: Buffer, size: int) -> None:
        buffer.data.memset_async(0, size, self._stream)

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        if array.nbytes > _MAX_STAGED_BYTES:
            array = np.ascontiguousarray(array)
            buffer.data.copy_from_host_async(array.ctypes.data, array.nbytes, self._stream)
            self._stream.synchronize()
        elif array.size:
            # A copy from ordinary memory may wait for all the launches before it.
            self._staged.append(pinned := self._cupy.cuda.alloc_pinned_memory(array.nbytes))
            np.frombuffer(pinned, array.dtype, array.size).reshape(array.shape)[...] = array
            buffer.data.copy_from_host_async(pinned.ptr, array.nbytes, self._stream)

    def read(self, buffer: Buffer, out: NDArray[Any]) -> None:
        buffer.data.copy_to_host_async(out.ctypes.data, out.nbytes, self._reading_stream)
        self._reading_stream.synchronize()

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
