"""The OpenGL compute device, through moderngl."""

import ctypes
import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_ifs.backends.gpu import forks
from gpu_ifs.backends.gpu.backend import GpuBackend
from gpu_ifs.backends.gpu.device import PROGRAMS, Arguments, Buffer, Program, Timer
from gpu_ifs.backends.gpu.gl_context import entered, not_set_up, open_context
from gpu_ifs.backends.gpu.launches import CELL_BYTES, SCRATCH_CELLS, gpu_profile
from gpu_ifs.backends.gpu.probe import is_software
from gpu_ifs.backends.gpu.tone import SCRATCH_CELL_BYTES
from gpu_ifs.errors import CompileError, DeviceError, MachineError
from gpu_ifs.layouts import Declarations
from gpu_ifs.shader_files import device_source

_MAX_BANK_BYTES = 2**29  # moderngl holds a buffer's size in an int.
_MAX_BANKS, _OTHER_BUFFERS = 8, 7  # The second is how many a shader uses beside the store.
_USUAL_STORE_BYTES = 2**30  # This is for drivers that cannot tell how much memory is free.
# OpenGL cannot tell how many threads a GPU holds at once. This many fill a GeForce RTX 5090.
_RESIDENT_THREADS = 2**18
# These are enough for a few cores, and take less time and memory.
_SOFTWARE_THREADS, _SOFTWARE_SCRATCH_CELLS = 2**14, 2**18
_MAX_ERRORS = 8  # A lost context may report errors without end.

# Each of these extensions has a query for the free video memory, in KiB.
_MEMORY_QUERIES = {"GL_NVX_gpu_memory_info": 0x9049, "GL_ATI_meminfo": 0x87FB}
_COPY_WRITE_BUFFER, _R32UI, _RED_INTEGER, _UNSIGNED_INT = 0x8F37, 0x8236, 0x8D94, 0x1405
_ENUM, _SIZE, _POINTER = ctypes.c_uint, ctypes.c_ssize_t, ctypes.c_void_p
# The functions that moderngl does not offer, and their parameters.
_MORE_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "glFlush": (),
    "glGetIntegerv": (_ENUM, _POINTER),
    "glBindBuffer": (_ENUM, _ENUM),
    "glClearBufferSubData": (_ENUM, _ENUM, _SIZE, _SIZE, _ENUM, _ENUM, _POINTER),
}


def open_backend(threads: int | None = None, ordinal: int | None = None) -> GpuBackend:
    return GpuBackend("gl", GlDevice(ordinal))


class _Shader(NamedTuple):
    """A compute shader, with its buffers' bindings and its uniforms by name."""

    shader: Any
    bindings: dict[str, int]
    uniforms: dict[str, Any]

    def release(self) -> None:
        self.shader.release()


@dataclass
class _Timer:
    """A query of the time elapsed on the device, and the time that the host spent meanwhile."""

    query: Any
    host_seconds: float = 0.0


class GlDevice:
    """An OpenGL context. Its buffers are shader storage buffers."""

    joins_words = False

    def __init__(self, ordinal: int | None = None) -> None:
        self._context = open_context(ordinal)
        with self._context:
            info = self._context.info
            self.name: str = info["GL_RENDERER"]
            try:
                self.programs: Mapping[str, Program] = {
                    name: self._shader(name, {}) for name in PROGRAMS
                }
            except Exception as error:
                raise not_set_up(self.name, error) from error
            address_of = self._context.mglo._context.load
            self._gl = {
                name: ctypes.CFUNCTYPE(None, *parameters)(address_of(name))
                for name, parameters in _MORE_FUNCTIONS.items()
            }
            free = self._free_bytes()
            self._take_errors()  # Those of moderngl's own queries are not ours to report.
        self._spare_timers: list[_Timer] = []

        # Some drivers report 2 GiB or more, which a GLint shows as negative.
        largest = min(info["GL_MAX_SHADER_STORAGE_BLOCK_SIZE"] % 2**32, _MAX_BANK_BYTES)
        self.bank_bits = (largest // 8).bit_length() - 1
        banks = min(info["GL_MAX_COMPUTE_SHADER_STORAGE_BLOCKS"] - _OTHER_BUFFERS, _MAX_BANKS)
        room = min(banks * 8 << self.bank_bits, free // 2 or _USUAL_STORE_BYTES)
        # Any driver may keep its buffers in main memory, and one in software does.
        self._is_software = is_software(self.name)
        if self._is_software:
            self.scratch_cells, threads = _SOFTWARE_SCRATCH_CELLS, _SOFTWARE_THREADS
            scratch_bytes = self.scratch_cells * SCRATCH_CELL_BYTES
            self.profile = gpu_profile(room, threads, CELL_BYTES, threads, scratch_bytes)
        else:
            self.scratch_cells = SCRATCH_CELLS
            self.profile = gpu_profile(room, _RESIDENT_THREADS, CELL_BYTES)

    @contextmanager
    def current(self) -> Iterator[None]:
        with entered(self._context):
            yield
            self._check()

    def compile(self, name: str, macros: Mapping[str, str]) -> Program:
        try:
            return self._shader(name, macros)
        except Exception as error:
            raise CompileError(self.name, name, error) from error

    def launch(
        self, program: Program, grid: tuple[int, ...], group: tuple[int, ...], arguments: Arguments
    ) -> None:
        self._check()  # A buffer that could not be filled has no memory for a shader to use.
        for name, binding in program.bindings.items():
            given: Buffer = arguments[name]
            for bank, buffer in enumerate(given if isinstance(given, list) else [given]):
                buffer.bind_to_storage_buffer(binding + bank)
        for name, uniform in program.uniforms.items():
            uniform.value = arguments[name]
        program.shader.run(*grid)  # The shader itself states the size of a group.
        self._context.memory_barrier()

    def start_timer(self) -> Timer:
        timer = self._spare_timers.pop() if self._spare_timers else None
        timer = timer or _Timer(self._context.query(time=True))
        timer.query.__enter__()
        timer.host_seconds = -time.perf_counter()
        return timer

    def stop_timer(self, timer: Timer) -> None:
        timer.query.__exit__(None, None, None)
        # A driver would otherwise hold launches back, and hand them to the watchdog as one.
        self._gl["glFlush"]()
        timer.host_seconds += time.perf_counter()

    def wait(self, timer: Timer) -> float:
        seconds = timer.query.elapsed / 1e9
        self._spare_timers.append(timer)
        # A driver in software does the work within the call, and its query misses that.
        return float(max(seconds, timer.host_seconds) if self._is_software else seconds)

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Buffer:
        buffer = self._context.buffer(reserve=math.prod(shape) * np.dtype(dtype).itemsize)
        try:
            self._check()
        except MachineError:
            buffer.release()
            raise
        return buffer

    def clear(self, buffer: Buffer, size: int) -> None:
        # moderngl's own `clear` would write the zeros from the host.
        self._gl["glBindBuffer"](_COPY_WRITE_BUFFER, buffer.glo)
        self._gl["glClearBufferSubData"](
            _COPY_WRITE_BUFFER, _R32UI, 0, size, _RED_INTEGER, _UNSIGNED_INT, None
        )
        self._gl["glBindBuffer"](_COPY_WRITE_BUFFER, 0)

    def read(self, buffer: Buffer, out: NDArray[Any]) -> None:
        self._check()  # moderngl would copy from a null pointer if the buffer cannot be mapped.
        buffer.read_into(out, out.nbytes)

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        buffer.write(np.ascontiguousarray(array))

    def release(self, handle: Buffer | Program) -> None:
        handle.release()

    def trim(self) -> None:
        """Do nothing: a released buffer has already gone back to the driver."""

    def close(self) -> None:
        if not forks.is_inherited("gl"):
            self._context.release()

    def _free_bytes(self) -> int:
        """Return the free video memory, or 0 if the driver does not tell."""
        answer = (ctypes.c_int * 4)()
        for extension, query in _MEMORY_QUERIES.items():
            if extension in self._context.extensions and answer[0] <= 0:
                self._gl["glGetIntegerv"](query, answer)
        return max(int(answer[0]), 0) * 1024

    def _shader(self, name: str, macros: Mapping[str, str]) -> _Shader:
        declared = Declarations(device_source(f"gl/{name}.comp", macros))
        shader = self._context.compute_shader(declared.source)
        # The compiler drops the uniforms that a shader does not use.
        found = ((name, shader.get(name, None)) for name in declared.uniforms())
        uniforms = {name: uniform for name, uniform in found if uniform is not None}
        return _Shader(shader, declared.buffer_bindings(), uniforms)

    def _check(self) -> None:
        """Raise any failure. OpenGL reports one, such as running out of memory, only when asked."""
        errors = self._take_errors()
        if "GL_OUT_OF_MEMORY" in errors:
            raise DeviceError("the OpenGL device is out of memory")
        if errors:
            raise DeviceError(f"the OpenGL device failed with {errors[0]}")

    def _take_errors(self) -> list[str]:
        """Return all waiting errors, as one left behind would be blamed on a later call."""
        errors: list[str] = []
        while len(errors) < _MAX_ERRORS and (error := self._context.error) != "GL_NO_ERROR":
            errors.append(error)
        return errors
