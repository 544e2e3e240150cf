"""The OpenGL compute device, through moderngl."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_ifs.backends.gpu import forks
from gpu_ifs.backends.gpu.backend import GpuBackend
from gpu_ifs.backends.gpu.device import PROGRAMS, Arguments, Buffer, Program
from gpu_ifs.backends.gpu.gl_context import entered, not_set_up, open_context
from gpu_ifs.backends.gpu.launches import (
    CELL_BYTES,
    GROUP_SIZE,
    POOL_SIZE,
    SHEET_BYTES,
    gpu_profile,
    striding_grid,
)
from gpu_ifs.backends.gpu.probe import is_software
from gpu_ifs.errors import CompileError, DeviceError, MachineError
from gpu_ifs.layouts import Declarations
from gpu_ifs.shader_files import device_source

_MAX_HISTOGRAM_BYTES = 2**29  # OpenGL cannot tell how much memory is free.
_HOST_CELL_BYTES = 2 * CELL_BYTES  # The driver may keep its buffers in main memory.
# A cell's sheet, and for density estimation its kernel's index and its light before and after.
_EXTRA_CELL_BYTES = SHEET_BYTES + 4 + 2 * 16
_SOFTWARE_POOL_SIZE = 2**14  # This is enough for a few cores, and quicker to warm up.
_MAX_ERRORS = 8  # A lost context may report errors without end.


def open_backend(threads: int | None = None, ordinal: int | None = None) -> GpuBackend:
    return GpuBackend("gl", GlDevice(ordinal))


class _Shader(NamedTuple):
    """A compute shader, with its buffers' bindings and its uniforms by name."""

    shader: Any
    bindings: dict[str, int]
    uniforms: dict[str, Any]

    def release(self) -> None:
        self.shader.release()


class GlDevice:
    """An OpenGL context. Its buffers are shader storage buffers."""

    def __init__(self, ordinal: int | None = None) -> None:
        self._context = open_context(ordinal)
        with self._context:
            info = self._context.info
            self.name: str = info["GL_RENDERER"]
            try:
                self.programs: Mapping[str, Program] = {
                    name: self._shader(name, {}) for name in (*PROGRAMS, "clear")
                }
            except Exception as error:
                raise not_set_up(self.name, error) from error
            self._take_errors()  # Those of moderngl's own queries are not ours to report.
        # Some drivers report 2 GiB or more, which a GLint shows as negative.
        largest = min(info["GL_MAX_SHADER_STORAGE_BLOCK_SIZE"] % 2**32, _MAX_HISTOGRAM_BYTES)
        walkers = _SOFTWARE_POOL_SIZE if is_software(self.name) else POOL_SIZE
        self.profile = gpu_profile(largest, _HOST_CELL_BYTES, walkers, _EXTRA_CELL_BYTES)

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
            buffer: Buffer = arguments[name]
            buffer.bind_to_storage_buffer(binding)
        for name, uniform in program.uniforms.items():
            uniform.value = arguments[name]
        program.shader.run(*grid)  # The shader itself states the size of a group.
        self._context.memory_barrier()
        self._context.finish()

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Buffer:
        buffer = self._context.buffer(reserve=math.prod(shape) * np.dtype(dtype).itemsize)
        try:
            self._check()
        except MachineError:
            buffer.release()
            raise
        return buffer

    def upload(self, array: NDArray[Any]) -> Buffer:
        return self._context.buffer(array)

    def clear(self, buffer: Buffer, size: int) -> None:
        # moderngl's own `clear` would write the zeros from the host.
        arguments = {"cleared": buffer, "count": size // 8}
        self.launch(self.programs["clear"], striding_grid(size // 8), (GROUP_SIZE,), arguments)

    def read(self, buffer: Buffer, out: NDArray[Any]) -> None:
        self._check()  # moderngl would copy from a null pointer if the buffer cannot be mapped.
        buffer.read_into(out, out.nbytes)

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        buffer.write(array)

    def release(self, handle: Buffer | Program) -> None:
        handle.release()

    def trim(self) -> None:
        """Do nothing: a released buffer has already gone back to the driver."""

    def close(self) -> None:
        if not forks.is_inherited("gl"):
            self._context.release()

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
