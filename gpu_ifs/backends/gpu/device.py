"""The thin layer that each GPU API provides: it allocates, compiles, launches and copies."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any, Protocol

from numpy.typing import DTypeLike, NDArray

from gpu_ifs.backends.base import DeviceProfile

Buffer = Any  # A device's own handle to its memory.
Program = Any  # A device's own handle to a compiled kernel.
Timer = Any  # A device's own handle to a stretch of its queue.
# By name. Every number is a 32-bit unsigned integer. A store of several banks is a list of buffers.
Arguments = Mapping[str, Buffer | int]

# Every device compiles these when it is opened.
PROGRAMS = (
    "advance",
    "plot",
    "plot_3d",
    "scatter",
    "unpack",
    "estimate",
    "tone_map",
    "display",
    "escape",
)


class Device(Protocol):
    """One GPU. All its methods but `close` are called inside `with device.current()`.

    Launches, clears and writes join one queue and run in order. Only `wait` and `read` block.
    """

    name: str  # The hardware's name, for people.
    profile: DeviceProfile
    programs: Mapping[str, Program]
    bank_bits: int  # One buffer holds at most 2^bank_bits packed cells.
    joins_words: bool  # Whether a packed cell is added as one 64-bit number.
    scratch_cells: int  # How many cells to tone map at a time.

    def current(self) -> AbstractContextManager[None]:
        """Make the device current for a block, and raise its failures there as DeviceError."""

    def compile(self, name: str, macros: Mapping[str, str]) -> Program:
        """Compile a kernel that macros specialise, or raise CompileError."""

    def launch(
        self, program: Program, grid: tuple[int, ...], group: tuple[int, ...], arguments: Arguments
    ) -> None:
        """Queue a grid of thread groups. The kernel takes the arguments that it names."""

    def start_timer(self) -> Timer:
        """Start timing whatever is queued next."""

    def stop_timer(self, timer: Timer) -> None:
        """End that stretch, and make sure that the device gets it."""

    def wait(self, timer: Timer) -> float:
        """Wait for a timer's stretch alone, and return its seconds. The timer is then spent."""

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Buffer: ...

    def clear(self, buffer: Buffer, size: int) -> None:
        """Zero the first `size` bytes, a multiple of 4, with no copy from the host."""

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        """Copy an array to the start of a buffer. The array may then change at once."""

    def read(self, buffer: Buffer, out: NDArray[Any]) -> None:
        """Fill a contiguous array from the start of a buffer.

        The caller has waited for whatever wrote the buffer. Later launches go on meanwhile.
        """

    def release(self, handle: Buffer | Program) -> None:
        """Free a buffer or a program. The caller then drops its reference."""

    def trim(self) -> None:
        """Give the driver back any released memory that is being kept for reuse."""

    def close(self) -> None:
        """Free the device. In a forked child, where `current` raises, do nothing."""


class Buffers:
    """Device buffers by name. They only grow, so work that is repeated allocates nothing."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._held: dict[str, tuple[Buffer, int]] = {}  # Each with its number of rows.

    def get(self, name: str, dtype: DTypeLike, rows: int, *row_shape: int) -> Buffer:
        """Return a buffer of at least so many rows. One that has to grow loses its contents."""
        had = self._held[name][1] if name in self._held else 0
        if had < max(rows, 1):
            if had:
                self._device.release(self._held.pop(name)[0])
            rows = max(rows, had * 3 // 2, 1)  # What has grown once will grow again.
            self._held[name] = self._device.empty((rows, *row_shape), dtype), rows
        return self._held[name][0]

    def filled(self, name: str, array: NDArray[Any]) -> Buffer:
        """Return a buffer that starts with the array. One name always has one shape of row."""
        buffer = self.get(name, array.dtype, *array.shape)
        self._device.write(buffer, array)
        return buffer

    def close(self) -> None:
        while self._held:
            self._device.release(self._held.popitem()[1][0])
