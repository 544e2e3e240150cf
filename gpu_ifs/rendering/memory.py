"""How a picture is cut up to stay within the memory that it may use."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gpu_ifs.errors import InputError, MachineError, quoted, warn
from gpu_ifs.model.numbers import named
from gpu_ifs.model.region import Region
from gpu_ifs.plan.regions import regions
from gpu_ifs.rendering.job import Job

MIB = 2**20

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
# Writers with their libraries and strips, and one region's work items.
_SUNDRIES = 52 * MIB
_LEAST = 8 * MIB
_DEVELOPED_BYTES = 24  # A pixel's levels, hits and density.
_MOST_BAND_BYTES = 252 * MIB
# Regions grow past these only where that saves walking the same piece for several of them.
_USUAL_CELLS, _SMALL_CELLS = 2**23, 2**21
_TOLERABLE_REPEATS = 1.15


@dataclass(frozen=True)
class Allowance:
    """`limit` bytes, which None leaves to the machine, beyond the `held` that do not count."""

    limit: int | None = None
    held: int = 0


@dataclass(frozen=True)
class Layout:
    regions: tuple[Region, ...]
    spare_bytes: int


def memory_limit(value: object) -> int:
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
    needed = width * height * _DEVELOPED_BYTES
    if needed > 64 * MIB and needed > (free := available_bytes()):
        raise MachineError(
            f"a {width}x{height} picture needs about {needed / 2**30:.1f} GiB of memory, and "
            f"{free / 2**30:.1f} GiB is free; pass output= to stream it to a file"
        )


def layout(job: Job, allowance: Allowance, streamed: bool, portable: bool) -> Layout:
    """`portable` regions are to be saved or sent while unfinished, so they should be small."""
    size, supersample = job.request.size, job.request.supersample
    room = _room(allowance, job.profile.fixed_bytes)
    # A stream holds a whole band of finished regions before it can write their first row.
    band_bytes = min(room // 4, _MOST_BAND_BYTES) if streamed else 0
    most_rows = max(band_bytes // (8 * size[0]), 2) if streamed else size[1]

    # Packing and unpacking a histogram takes room for as much again.
    cell_bytes = job.profile.host_bytes + 32 * portable + _DEVELOPED_BYTES / supersample**2
    spare_for_speed = 8
    most = min(int((room - band_bytes) / (cell_bytes + spare_for_speed)), job.profile.region_cells)
    cells = _SMALL_CELLS if portable else _USUAL_CELLS
    while cells < most and _repeats(job, cells) > _TOLERABLE_REPEATS:
        cells *= 2
    cells = min(cells, most)
    found = regions(job.cover.windows, size, supersample, cells, most_rows, job.rim)
    return Layout(tuple(found), int(room - band_bytes - cells * cell_bytes))


def _room(allowance: Allowance, fixed_bytes: int) -> int:
    if allowance.limit is None:
        return max(available_bytes() // 2, _LEAST)
    used = resident_bytes() - allowance.held + _SUNDRIES + fixed_bytes
    if allowance.limit < used + _LEAST:
        warn(f"this render needs about {(used + _LEAST) // MIB + 1}M; using as little as it can")
    return max(min(allowance.limit - used, available_bytes()), _LEAST)


def _repeats(job: Job, cells: int) -> float:
    """About how many square regions of this size a sample's piece touches."""
    windows = job.cover.windows
    return float(np.sum(job.cover.shares * (1 + (windows[2:] - windows[:2]) / cells**0.5).prod(0)))
