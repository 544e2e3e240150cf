"""RenderContext: where a picture is made and where it goes. None of it changes the picture."""

import ctypes
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from gpu_ifs.errors import InputError, MachineError, quoted, warn
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.writers import holds_density
from gpu_ifs.model.numbers import checked_fraction
from gpu_ifs.rendering.region_render import Outputs

MIB = 2**20

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
# This is for the writers, with their libraries and strips, and for one region's work items.
_OVERHEAD_BYTES = 52 * MIB
_MIN_ROOM = 8 * MIB
FINISHED_PIXEL_BYTES = 24  # A pixel's colour, hits and density.

Progress = Callable[[float], None]  # It is told the share of the work done, and may raise to stop.


@dataclass
class MemoryLimit:
    """How much main memory the process may hold. A `limit` of None leaves that to the machine."""

    limit: int | None = None  # In bytes.
    held: int = 0  # The bytes that were in use beforehand, and do not count.
    earlier_peak: int = 0  # The most that had been in use until then.
    has_warned: bool = field(default=False, init=False)

    @classmethod
    def of_process(cls, amount: object) -> Self:
        """Return a limit, such as 512M or None, on all that the process holds."""
        return cls(None if amount is None else checked_memory(amount))

    @classmethod
    def from_now(cls, amount: object) -> Self:
        """Return a limit on what is added to the memory that the process holds already."""
        if amount is None:
            return cls()
        return cls(checked_memory(amount), resident_bytes(), peak_bytes())

    def room(self, fixed_bytes: int) -> int:
        """Return the bytes that are left for regions, beside a back end's fixed needs."""
        if self.limit is None:
            return max(available_bytes() // 2, _MIN_ROOM)
        _return_freed_memory()
        # Memory that was held beforehand and has been freed since is no credit.
        used = max(resident_bytes() - self.held, 0) + _OVERHEAD_BYTES + fixed_bytes
        self._warn_if_over(max(used + _MIN_ROOM, self._peak()), "using as little as it can")
        return max(min(self.limit - used, available_bytes()), _MIN_ROOM)

    def check(self) -> None:
        """Warn if a finished render went over the limit, which `room` did not foresee."""
        if self.limit is not None:
            self._warn_if_over(self._peak(), "it went over the limit")

    def _peak(self) -> int:
        """Return the most that has counted against the limit, unless an earlier peak hides it."""
        peak = peak_bytes()
        return peak - self.held if peak > self.earlier_peak else 0

    def _warn_if_over(self, needed: int, outcome: str) -> None:
        if self.limit is not None and needed > self.limit and not self.has_warned:
            self.has_warned = True
            warn(f"this render needs about {needed // MIB + 1}M; {outcome}")


def checked_memory(value: object) -> int:
    """Return an amount such as 512M or 4G in bytes."""
    found = re.fullmatch(r"\s*([\d.e+]+)\s*([kmgt]?)(?:i?b)?\s*", str(value).lower())
    limit = int(checked_fraction(found[1], "memory") * _UNITS[found[2]]) if found else 0
    if limit < MIB:
        raise InputError(f"memory must be an amount such as 512M or 4G, not {quoted(value)}")
    return limit


def resident_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().rss


def peak_bytes() -> int:
    """Return the most memory that this process has held at once."""
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    with suppress(OSError):  # Linux's getrusage would count the program that started this one.
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024
    import resource

    most = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return most if sys.platform == "darwin" else most * 1024


def _return_freed_memory() -> None:
    """Have glibc give back the plan's temporaries, which it would keep, and which would count."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).malloc_trim(0)


def available_bytes() -> int:
    free = _machine_available_bytes()
    try:  # A container's limit is not the machine's.
        return min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()) - resident_bytes())
    except (OSError, ValueError):
        return free


def _machine_available_bytes() -> int:
    with suppress(OSError):  # Importing psutil would add 5% to a short command.
        if found := re.search(r"MemAvailable: *(\d+) kB", Path("/proc/meminfo").read_text()):
            return int(found[1]) * 1024
    import psutil

    return psutil.virtual_memory().available


def check_picture_fits(width: int, height: int) -> None:
    needed = width * height * FINISHED_PIXEL_BYTES
    if needed > 64 * MIB and needed > (free := available_bytes()):
        raise MachineError(
            f"a {width}x{height} picture needs about {needed / 2**30:.1f} GiB of memory, and "
            f"{free / 2**30:.1f} GiB is free; pass output= to stream it to a file"
        )


@dataclass(frozen=True, kw_only=True)
class RenderContext:
    """The device, the memory, the files and the progress report of one render."""

    backend: str = "auto"
    threads: int | None = None
    device: int | str | None = None  # A GPU's number, or part of its name.
    scheduler: str | None = None  # The address of a Dask cluster.
    memory: MemoryLimit = field(default_factory=MemoryLimit)
    output: StrPath | None = None  # With none, the picture is kept in memory.
    checkpoint: StrPath | None = None
    progress: Progress | bool = False  # True shows a ProgressBar.
    keeps_density: bool = True  # Whether a picture in memory has its density too.

    @property
    def outputs(self) -> Outputs:
        if self.output is None:
            return Outputs(pixels=True, density=self.keeps_density)
        return Outputs(pixels=not holds_density(self.output), density=holds_density(self.output))

    @property
    def serializes_histograms(self) -> bool:
        """Whether unfinished regions are saved to a disk or sent over a network."""
        return self.checkpoint is not None or self.scheduler is not None


class ProgressBar:
    """A bar on standard error, which appears only once the work has proved long."""

    def __init__(self, shown: bool, frames: int = 0, done: int = 0) -> None:
        """An animation's bar counts its `frames`, of which an earlier run has `done` some."""
        self._frames, self._done = frames, done
        self._on_terminal = shown and sys.stderr.isatty()
        # A log file gets a later start and fewer updates than a terminal.
        self._started = time.monotonic()
        self._due = self._started + (0.5 if self._on_terminal else 2.0) if shown else None
        self._bar: Any = None

    def show(self, share_done: float) -> None:
        if self._due is None or time.monotonic() < self._due:
            return
        with suppress(OSError):  # A closed pipe must not cost the picture.
            self._draw(min(share_done, 1.0))

    def _draw(self, share_done: float) -> None:
        if self._bar is None:
            if share_done > 0.9:
                return
            from tqdm import tqdm

            count = "frame {n:.0f} of {total}, " if self._frames else ""
            self._bar = tqdm(
                total=self._frames or 1.0,
                initial=self._done,
                bar_format=f"rendering {{percentage:3.0f}}%|{{bar}}| {count}{{remaining}} left",
                mininterval=0.1 if self._on_terminal else 5.0,
                miniters=0,
                leave=not self._on_terminal,
                smoothing=0,
                delay=1e-9,  # The first line waits for the estimate below.
            )
            self._bar.start_t -= time.monotonic() - self._started
            self._bar.last_print_t = 0
        self._bar.update(share_done * self._bar.total - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            with suppress(OSError):
                self._bar.close()
