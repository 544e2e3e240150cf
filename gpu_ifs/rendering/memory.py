"""How much main memory a render may use, and how much there is."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gpu_ifs.errors import InputError, MachineError, quoted, warn
from gpu_ifs.model.numbers import named

MIB = 2**20

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
# This is for the writers, with their libraries and strips, and for one region's work items.
_SUNDRIES = 52 * MIB
_LEAST = 8 * MIB
FINISHED_PIXEL_BYTES = 24  # A pixel's colour, hits and density.


@dataclass(frozen=True)
class MemoryLimit:
    """How much main memory the process may hold. A `limit` of None leaves that to the machine."""

    limit: int | None = None  # In bytes.
    held: int = 0  # The bytes that were in use beforehand, and do not count.

    def room(self, fixed_bytes: int) -> int:
        """Return the bytes that are left for regions, beside a back end's fixed needs."""
        if self.limit is None:
            return max(available_bytes() // 2, _LEAST)
        used = resident_bytes() - self.held + _SUNDRIES + fixed_bytes
        if self.limit < used + _LEAST:
            needed = (used + _LEAST) // MIB + 1
            warn(f"this render needs about {needed}M; using as little as it can")
        return max(min(self.limit - used, available_bytes()), _LEAST)


def checked_memory(value: object) -> int:
    """Return an amount such as 512M or 4G in bytes."""
    found = re.fullmatch(r"\s*([\d.e+]+)\s*([kmgt]?)(?:i?b)?\s*", str(value).lower())
    limit = int(named(found[1], "memory") * _UNITS[found[2]]) if found else 0
    if limit < MIB:
        raise InputError(f"memory must be an amount such as 512M or 4G, not {quoted(value)}")
    return limit


def resident_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().rss


def available_bytes() -> int:
    free = _machine_available_bytes()
    try:  # A container's limit is not the machine's.
        return min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()) - resident_bytes())
    except (OSError, ValueError):
        return free


def _machine_available_bytes() -> int:
    with suppress(OSError):  # Importing psutil is a twentieth of a short command.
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
