"""What all the films of one GPU share: its programs, its queue of launches and scratch memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from gpu_ifs.backends.gpu.device import Buffers, Device, Program
from gpu_ifs.backends.gpu.launch_queue import LaunchQueue, Pace
from gpu_ifs.backends.gpu.launches import FLAME_LANES

_PROGRAMS_KEPT = 32


@dataclass(frozen=True)
class FlameTuning:
    """The choices in running a flame that depend on the card. `gpu-ifs bench` times others."""

    walkers: int  # The fewest in a launch. By default, as many as the device holds at once.
    group_size: int = FLAME_LANES
    map_for_each_warp: bool = False  # It needs the default size of group.

    def macros(self) -> dict[str, str]:
        """Return the macros for whatever differs from the kernel's defaults."""
        macros = {"MAP_FOR_EACH_WARP": "1"} if self.map_for_each_warp else {}
        if self.group_size != FLAME_LANES:
            macros["FLAME_GROUP_SIZE"] = f"{self.group_size}u"
        return macros


class Compiled(NamedTuple):
    """A program, and the pace of each kind of work that it does."""

    program: Program
    paces: dict[str, Pace]


class Workspace:
    """An open device. Launches run in order, so one film's scratch memory can serve the next."""

    def __init__(self, device: Device) -> None:
        self.device, self.queue, self.scratch = device, LaunchQueue(device), Buffers(device)
        self.tuning = FlameTuning(device.profile.resident_threads)
        self.flame_pool: tuple[object, ...] = ()  # What the walkers in the scratch pool came from.
        self._fixed = {name: Compiled(program, {}) for name, program in device.programs.items()}
        self._specialised: dict[tuple[object, ...], Compiled] = {}

    def compiled(self, name: str, macros: Mapping[str, str] | None = None) -> Compiled:
        """Return a program. Those with macros are in an LRU cache; drivers also cache on disk."""
        if not macros:
            return self._fixed[name]
        key, cache = (name, *macros.items()), self._specialised
        found = cache.pop(key) if key in cache else Compiled(self.device.compile(name, macros), {})
        cache[key] = found
        if len(cache) > _PROGRAMS_KEPT:
            self.device.release(cache.pop(next(iter(cache))).program)
        return found

    def close(self) -> None:
        self.flame_pool = ()
        self.scratch.close()
        self.queue.finish()  # The device may still be reading what the host has staged for it.
