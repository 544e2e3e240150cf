"""The GPU kernels that plot: each one's program, its tables on the device, and its launches."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Protocol

import numpy as np

from gpu_ifs.backends import records
from gpu_ifs.backends.gpu import launches
from gpu_ifs.backends.gpu.device import Arena, Arguments, Device, Program
from gpu_ifs.backends.records import AffineTables, FlameTables, WorkItems
from gpu_ifs.model.tone import Palette

_PROGRAMS_KEPT = 32


class Programs:
    """An LRU cache of a device's specialised programs. Drivers and CuPy also cache on disk."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._compiled: dict[tuple[str, ...], Program] = {}

    def get(self, name: str, macros: Mapping[str, str] | None = None) -> Program:
        if macros is None:
            return self._device.programs[name]
        key = (name, *macros.values())
        program = self._compiled.pop(key, None) or self._device.compile(name, macros)
        self._compiled[key] = program
        if len(self._compiled) > _PROGRAMS_KEPT:
            self._device.release(self._compiled.pop(next(iter(self._compiled))))
        return program


class Kernel(Protocol):
    """Plots one kind of tables. A group of threads runs one work item."""

    group_size: ClassVar[int]
    pacer: ClassVar[type[launches.Pacer]]
    # A sheet takes a sample in one atomic add, which suits samples that may land anywhere.
    uses_sheet: bool
    arguments: Arguments

    def __init__(self, tables: Any, palette: Palette, arena: Arena) -> None:
        """Upload the tables."""

    @staticmethod
    def program(tables: Any, programs: Programs) -> Program: ...

    def launches(self, items: WorkItems, arena: Arena) -> Sequence[Arguments]:
        """Return the further arguments of each launch that a batch of these items needs."""


class AffineKernel:
    """Runs an affine system's walkers, which branch off from a pool on the device."""

    group_size: ClassVar[int] = launches.GROUP_SIZE
    pacer: ClassVar[type[launches.Pacer]] = launches.Pacer

    def __init__(self, tables: AffineTables, palette: Palette, arena: Arena) -> None:
        choices, shift = records.alias_table(tables.probabilities)
        layers, _, count = tables.maps.shape
        self.uses_sheet = not tables.is_tiled
        self.arguments: Arguments = {
            "maps": arena.upload(tables.pack_maps()),
            "z_terms_start": count * (layers - 1),
            "choices": arena.upload(choices),
            "shift": shift,
            "pool": arena.upload(tables.pool()),
            "pool_size": tables.pool_size,
            "palette": arena.upload(records.pack_palette(palette)),
            "uses_sheet": int(self.uses_sheet),
        }

    @staticmethod
    def program(tables: AffineTables, programs: Programs) -> Program:
        return programs.get("plot")

    def launches(self, items: WorkItems, arena: Arena) -> Sequence[Arguments]:
        return [{}]


class FlameKernel:
    """Runs a flame's walkers, in a program that holds only the variations in use."""

    group_size: ClassVar[int] = launches.FLAME_GROUP_SIZE
    pacer: ClassVar[type[launches.Pacer]] = launches.LifePacer

    def __init__(self, tables: FlameTables, palette: Palette, arena: Arena) -> None:
        colors = records.pack_flame_palette(palette)
        self._tables, self.uses_sheet = tables, True
        self.arguments: Arguments = {
            "xforms": arena.upload(tables.xforms),
            "parameters": arena.upload(tables.parameters),
            "choices": arena.upload(tables.choices),
            "shift": tables.shift,
            "colors": arena.upload(colors),
            "color_count": len(colors) - 1,
            "blends": int(palette.is_interpolated),
        }

    @staticmethod
    def program(tables: FlameTables, programs: Programs) -> Program:
        return programs.get("flame", tables.macros())

    def launches(self, items: WorkItems, arena: Arena) -> Sequence[Arguments]:
        saved = arena.empty(np.uint32, len(items) * self.group_size, launches.SAVED_WALKER_WORDS)
        return [{"saved": saved, **each} for each in launches.flame_launches(self._tables, items)]


KERNELS: dict[type, type[Kernel]] = {AffineTables: AffineKernel, FlameTables: FlameKernel}
