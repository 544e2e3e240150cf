"""The GPU kernels that plot: each one's program, its tables on the device, and its launches."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from gpu_ifs.backends import records
from gpu_ifs.backends.base import FilmSpec, Key, Report
from gpu_ifs.backends.gpu.device import Arguments, Buffers
from gpu_ifs.backends.gpu.launch_queue import Pace
from gpu_ifs.backends.gpu.launches import FLAME_LANES, GROUP_SIZE, MAX_GROUPS, SCALAR
from gpu_ifs.backends.gpu.store import Store
from gpu_ifs.backends.gpu.workspace import Workspace
from gpu_ifs.backends.records import AffineTables, Ancestry, FlameTables, WorkItems

_SAVED_WALKER_WORDS = SCALAR.dtype("SavedWalker").itemsize // 4
_FIRST_STEPS = 16  # Until a launch has been timed, it has this many for each resident thread.
_WAVES = 4  # A batch fills the device this many times over, so that its last wave matters little.
_MAX_UNTILED = 2**28  # Samples. Pieces that miss the frame set a pace that others cannot keep.
# With retries and the hash table's loops, these stay below llvmpipe's 65,535 turns of all loops.
_MAX_FLAME_STEPS = 2**11


class Kernel(Protocol):
    """Plots one kind of tables into a store."""

    def __init__(self, workspace: Workspace, store: Store, spec: FilmSpec, tables: Buffers) -> None:
        """Upload the spec's tables into these buffers."""

    @staticmethod
    def compile(workspace: Workspace, tables: Any) -> None:
        """Compile the program for these tables, for a store of one bank."""

    def advance(self, key: Key, steps: int) -> None: ...

    def plot(self, items: WorkItems, report: Report, ancestry: Ancestry | None) -> None: ...


class AffineKernel:
    """Runs an affine system's walkers, which branch off from a pool on the device.

    A group of threads runs a work item, and a launch takes as many items as there is time for.
    """

    def __init__(self, workspace: Workspace, store: Store, spec: FilmSpec, tables: Buffers) -> None:
        system = spec.tables
        assert isinstance(system, AffineTables)
        self._workspace, self._store, self._seconds = workspace, store, spec.launch_seconds
        choices, shift = records.alias_table(system.probabilities)
        layers, _, count = system.maps.shape
        starts = records.pack_floats(system.starts[:, : system.pool_size]).view(np.float32)
        self._arguments: Arguments = {
            "maps": tables.filled("maps", system.pack_maps()),
            "z_terms_start": count * (layers - 1),
            "choices": tables.filled("choices", choices),
            "shift": shift,
            "starts": tables.filled("starts", starts.ravel()),
            "pool": tables.get("pool", np.float32, len(starts) * system.pool_size),
            "pool_size": system.pool_size,
            "palette": tables.filled("palette", records.pack_palette(spec.palette)),
        }
        self._advance((0, 0), 0, start_count=starts.shape[1])

    @staticmethod
    def compile(workspace: Workspace, tables: AffineTables) -> None:
        """Do nothing: one program serves every affine system."""

    def advance(self, key: Key, steps: int) -> None:
        self._advance(key, steps, start_count=0)

    def plot(self, items: WorkItems, report: Report, ancestry: Ancestry | None) -> None:
        workspace, device = self._workspace, self._workspace.device
        arguments = {**self._arguments, **self._store.arguments()}
        arguments["items"] = workspace.scratch.filled("items", records.pack_items(items))
        before = np.concatenate([[0], np.cumsum(items["samples"], dtype=np.int64)])
        # Untiled items come first. They cost several times as much.
        untiled, first = int(np.count_nonzero(items["tiled"] == 0)), 0
        first_limit = _FIRST_STEPS * device.profile.resident_threads
        for name, end, new_pace in (
            ("scatter", untiled, Pace(first_limit, _MAX_UNTILED)),
            (
                "plot_3d" if arguments["z_terms_start"] else "plot",
                len(items),
                Pace(4 * first_limit),
            ),
        ):
            while first < end:
                program, paces = workspace.compiled(name, self._store.macros())
                pace = paces.setdefault("samples", new_pace)
                most = before[first] + pace.limit(self._seconds)
                stop = int(np.searchsorted(before, most, side="right")) - 1
                stop = min(max(stop, first + 1), first + MAX_GROUPS, end)
                placed = {**arguments, "first_item": first}
                launch = partial(device.launch, program, (stop - first,), (GROUP_SIZE,), placed)
                samples, first = int(before[stop] - before[first]), stop
                workspace.queue.submit(launch, pace, samples, self._seconds)
                report(samples)

    def _advance(self, key: Key, steps: int, start_count: int) -> None:
        """Move the pool on. With a `start_count`, it is first filled from so many points."""
        workspace, walkers = self._workspace, self._arguments["pool_size"]
        program, paces = workspace.compiled("advance")
        arguments = {**self._arguments, "key0": key[0], "key1": key[1], "steps": steps}
        arguments["start_count"] = start_count
        grid = (walkers // GROUP_SIZE,)
        launch = partial(workspace.device.launch, program, grid, (GROUP_SIZE,), arguments)
        pace = paces.setdefault("steps", Pace(2**30))
        workspace.queue.submit(launch, pace, walkers * steps, self._seconds)


class FlameKernel:
    """Runs a flame's walkers, in a program that holds only the variations in use.

    A launch holds enough walkers to fill the device, for as many steps as there is time for.
    """

    def __init__(self, workspace: Workspace, store: Store, spec: FilmSpec, tables: Buffers) -> None:
        flame = spec.tables
        assert isinstance(flame, FlameTables)
        self._workspace, self._store, self._seconds = workspace, store, spec.launch_seconds
        self._flame, (colors, color_count) = flame, flame.colors(spec.palette)
        # A step may be retried. The variations' loops get 2**14 turns in a launch, as llvmpipe cuts
        # a long loop short.
        self._most_steps = min(_MAX_FLAME_STEPS, max(2**14 // max(flame.turns_per_step, 1), 1))
        self._arguments: Arguments = {
            "xforms": tables.filled("xforms", flame.xforms),
            "parameters": tables.filled("parameters", flame.parameters.ravel()),
            "choices": tables.filled("choices", flame.choices.reshape(-1, 2)),
            "shift": flame.shift,
            "colors": tables.filled("colors", colors),
            "color_count": color_count,
            "blends": int(spec.palette.is_interpolated),
        }

    @staticmethod
    def compile(workspace: Workspace, tables: FlameTables) -> None:
        workspace.compiled("flame", tables.macros() | workspace.tuning.macros())

    def advance(self, key: Key, steps: int) -> None:
        """Do nothing: a flame's pool comes from its ancestry."""

    def plot(self, items: WorkItems, report: Report, ancestry: Ancestry | None) -> None:
        workspace, batches = self._workspace, self._batches(len(items))
        lives = ancestry.items if ancestry else items[:0]
        pool_size = int(lives["walkers"].sum()) * ancestry.snapshots if ancestry else 0
        widest = max(len(lives), *(stop - first for first, stop in batches)) * FLAME_LANES
        records_needed = (pool_size + widest) * self._flame.walker_records
        walkers = workspace.scratch.get("walkers", np.uint32, records_needed, _SAVED_WALKER_WORDS)
        memory = {"walkers": walkers, "saved_start": pool_size}
        if ancestry:
            self._fill_pool(ancestry, memory, report)
        else:
            workspace.flame_pool = ()  # The saved walkers take its place.
        self._walk(items, batches, {**memory, "snapshots": 0}, report)

    def _batches(self, count: int) -> list[tuple[int, int]]:
        """Cut so many items into even batches, none of them too small to fill the device."""
        threads = _WAVES * self._workspace.tuning.walkers
        parts = max(count // -(-threads // FLAME_LANES), 1)
        return list(pairwise(count * part // parts for part in range(parts + 1)))

    def _fill_pool(self, ancestry: Ancestry, memory: Arguments, report: Report) -> None:
        """Walk the ancestors, unless the pool is theirs already, as it is while a view moves."""
        workspace = self._workspace
        # The buffer and the tables are held, so that no other object can take their ids.
        held = memory["walkers"], self._flame
        source = *map(id, held), ancestry.items.tobytes(), ancestry.snapshots
        if workspace.flame_pool[:-1] != source:
            workspace.flame_pool = ()
            arguments = {**memory, "snapshots": ancestry.snapshots}
            self._walk(ancestry.items, [(0, len(ancestry.items))], arguments, lambda _: report(0))
            workspace.flame_pool = *source, held

    def _walk(
        self, items: WorkItems, batches: list[tuple[int, int]], memory: Arguments, report: Report
    ) -> None:
        workspace, device, tuning = self._workspace, self._workspace.device, self._workspace.tuning
        role = "ancestors" if memory["snapshots"] else "walkers"
        if role == "ancestors":  # Each must stay in its own thread, which knows its place.
            tuning = replace(tuning, map_for_each_warp=False)
        macros = self._flame.macros() | tuning.macros() | self._store.macros()
        program, paces = workspace.compiled("flame", macros)
        resident = tuning.walkers
        pace = paces.setdefault(role, Pace(_FIRST_STEPS * resident))
        arguments = {**self._arguments, **self._store.arguments(), **memory}
        arguments["items"] = workspace.scratch.filled("items", records.pack_items(items))
        for first, stop in batches:
            batch, threads = items[first:stop], (stop - first) * FLAME_LANES
            samples = int(batch["samples"].sum(dtype=np.int64))
            plotted = int((batch["samples"] // batch["walkers"]).max())
            # A walker starts one life at most. Too few threads take as long as a full device.
            end, weight = plotted + int(batch["warmup_steps"].max()), max(threads, resident)
            shape = (-(-threads // tuning.group_size),), (tuning.group_size,)
            placed, done = {**arguments, "first_item": first, "item_count": stop - first}, 0
            while done < end:
                steps = min(
                    max(pace.limit(self._seconds) // weight, 1), self._most_steps, end - done
                )
                now = {**placed, "steps_done": done, "steps": steps}
                # Past `plotted`, walkers that needed no warm-up are idle.
                work = weight * max(min(steps, plotted - done), 0)
                launch = partial(device.launch, program, *shape, now)
                workspace.queue.submit(launch, pace, work, self._seconds)
                report(samples * (done + steps) // end - samples * done // end)
                done += steps


KERNELS: dict[type, type[Kernel]] = {AffineTables: AffineKernel, FlameTables: FlameKernel}
