"""The thin layer that each GPU API provides: it allocates, compiles, launches and copies."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any, Protocol

from numpy.typing import DTypeLike, NDArray

from gpu_ifs.backends.base import DeviceProfile

Buffer = Any  # A device's own handle to its memory.
Program = Any  # A device's own handle to a compiled kernel.
Arguments = Mapping[str, Buffer | int]  # By name. Every number is a 32-bit unsigned integer.

# Every device compiles these when it is opened.
PROGRAMS = ("advance", "plot", "flush", "estimate", "tone_map", "display", "escape")


class Device(Protocol):
    """One GPU. All its methods but `close` are called inside `with device.current()`."""

    name: str  # The hardware's name, for people.
    profile: DeviceProfile
    programs: Mapping[str, Program]

    def current(self) -> AbstractContextManager[None]:
        """Make the device current for a block, and raise its failures there as DeviceError."""

    def compile(self, name: str, macros: Mapping[str, str]) -> Program:
        """Compile a kernel that macros specialise, or raise CompileError."""

    def launch(
        self, program: Program, grid: tuple[int, ...], group: tuple[int, ...], arguments: Arguments
    ) -> None:
        """Run a grid of thread groups, and wait. The kernel takes the arguments that it names."""

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Buffer: ...

    def upload(self, array: NDArray[Any]) -> Buffer: ...

    def clear(self, buffer: Buffer, size: int) -> None:
        """Zero the first `size` bytes, a multiple of 8, with no copy from the host."""

    def read(self, buffer: Buffer, out: NDArray[Any]) -> None:
        """Fill a contiguous array from the start of a one-dimensional buffer."""

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        """Copy an array to the start of a one-dimensional buffer."""

    def release(self, handle: Buffer | Program) -> None:
        """Free a buffer or a program. The caller then drops its reference."""

    def trim(self) -> None:
        """Give the driver back any released memory that is being kept for reuse."""

    def close(self) -> None:
        """Free the device. In a forked child, where `current` raises, do nothing."""


class Arena:
    """Buffers that are released together."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._buffers: list[Buffer] = []

    def empty(self, dtype: DTypeLike, *shape: int) -> Buffer:
        self._buffers.append(self._device.empty(shape, dtype))
        return self._buffers[-1]

    def upload(self, array: NDArray[Any]) -> Buffer:
        self._buffers.append(self._device.upload(array))
        return self._buffers[-1]

    def close(self) -> None:
        while self._buffers:
            self._device.release(self._buffers.pop())
