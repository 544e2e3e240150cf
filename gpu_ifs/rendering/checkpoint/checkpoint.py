"""A render's saved progress: its settings, the finished regions, and the one under way.

The records are of the kinds "job" (the first), "tile" (a finished region) and "partial". Their keys
are stored in users' files, so they keep their spelling.
"""

import hashlib
import itertools
import math
import operator
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import numpy as np

from gpu_ifs.errors import InputError, warn
from gpu_ifs.files import StrPath, check_writable, expanded, remove
from gpu_ifs.formats.scene import reader as scene_reader
from gpu_ifs.formats.scene.writer import write_ascii
from gpu_ifs.model.numbers import exact
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.checkpoint import journal
from gpu_ifs.rendering.packing import (
    damaged,
    facts_of,
    pack,
    pack_region,
    reading,
    unpack,
    unpack_region,
)
from gpu_ifs.rendering.plan import RenderPlan, plan_render
from gpu_ifs.rendering.region_render import FinishedRegion, Outputs, PartialRegion
from gpu_ifs.rendering.settings import RenderSettings

_STORED_OUTPUTS = ("levels", "density")  # What a checkpoint calls the fields of Outputs.
_MAX_THREADS = 2**24
_SECONDS_BETWEEN_SAVES = 2.0
_WORK_OVER_SAVING = 3  # Where saving is slow, it waits for this much more work than it took.


class Checkpoint:
    """A checkpoint file. Opening one checks all of it, and refuses it before writing a byte."""

    def __init__(
        self, path: StrPath, settings: RenderSettings, outputs: Outputs, backend: str
    ) -> None:
        self._path, self._settings = Path(expanded(path)), settings
        self._identity: dict[str, Any] = {
            "size": list(settings.size),
            "sample count": settings.budget.samples,
            "supersampling": settings.supersample,
            "seed": settings.seed,
            "back end": backend,
            "kind of output": list(itertools.compress(_STORED_OUTPUTS, outputs)),
        }
        self._journal: journal.Journal | None = None
        self._stored: dict[str, Any] = {}
        self._regions: list[Region] = []
        self._partial_is_valid = False
        self._due = 0.0
        self.finished = 0
        check_writable(path)
        if self._path.exists():
            try:
                self._open()
            except BaseException:
                self.close()
                raise

    def begin(self, plan: RenderPlan) -> RenderPlan:
        """Return the plan to go on with. It has any stored regions and exposure."""
        if not self._stored:
            facts: dict[str, Any] = {
                "kind": "job",
                "scene": write_ascii(self._settings.scene),
                "identity": self._identity,
                "regions": list(map(astuple, plan.regions)),
                "log_typical_density": plan.log_typical_density,
            }
            if self._settings.given_integrator:
                facts["is_quick"] = True
            if threads := _resident_threads(plan):
                facts["resident_threads"] = threads
            journal.create(self._path, b"".join(pack(facts)))
            self._open()
        if _resident_threads(plan):  # The work items are those of the card that began the job.
            threads = self._stored.get("resident_threads", 0)
            profile = replace(plan.target.profile, resident_threads=threads)
            plan = replace(plan, target=replace(plan.target, profile=profile))
        self._fingerprint = _fingerprint(plan)
        with self._reported():
            tail = self._opened().tail()
            if tail and facts_of(tail)["kind"] == "tile":  # It was on its way into the log.
                self._opened().commit([tail], stays=True)
                self.finished += 1
            elif tail:
                plan = _plan_with(facts_of(tail)["plan"], plan)
                self._fingerprint = _fingerprint(plan)
                self._partial_is_valid = facts_of(tail)["plan"] == self._fingerprint
                if not self._partial_is_valid:
                    warn(f"{self._path} is from another release or machine; redoing one region")
                elif not self._fits(facts_of(tail), plan):
                    raise damaged()
        self._due = time.monotonic() + _SECONDS_BETWEEN_SAVES
        if len(plan.regions) > 2 * len(self._regions):
            warn(f"{self._path} was begun with more memory, and still needs that much")
        density = self._stored["log_typical_density"]
        return replace(plan, regions=tuple(self._regions), log_typical_density=density)

    def finished_regions(self) -> Iterator[FinishedRegion]:
        with self._reported():
            yield from map(unpack_region, itertools.islice(self._opened().log(), 1, None))

    def take_partial(self) -> PartialRegion | None:
        with self._reported():
            tail = self._opened().tail() if self._partial_is_valid else None
            self._partial_is_valid = False
            if tail is None:
                return None
            facts, arrays = unpack(tail)
        return PartialRegion(arrays["sums"], exact(facts["position"]))

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def save_partial(self, partial: PartialRegion) -> None:
        facts = {"kind": "partial", "position": str(partial.position), "plan": self._fingerprint}
        self._commit(lambda: pack(facts, sums=partial.histogram), stays=False)

    def save_finished(self, finished: FinishedRegion) -> None:
        self._commit(lambda: pack_region(finished, kind="tile"), stays=True)

    def remove(self) -> None:
        self.close()
        remove(self._path)

    def close(self) -> None:
        if self._journal:
            self._journal.close()

    def _open(self) -> None:
        with self._reported(), reading():
            self._journal = journal.Journal(self._path)
            records = self._journal.log()
            self._stored = facts_of(next(records))
            if self._stored["kind"] == "animation":
                raise InputError("it belongs to an animation")
            stored_scene = scene_reader.read(self._stored["scene"], "its scene")[0].build()
            differing = ["scene, frame or tone"] if stored_scene != self._settings.scene else []
            stored = self._stored["identity"]
            differing += [name for name, value in self._identity.items() if stored[name] != value]
            if differing:
                raise InputError(
                    f"it belongs to another job, with another {' and '.join(differing)}"
                )
            self._regions = [self._region(sides) for sides in self._stored["regions"]]
            if not math.isfinite(self._stored["log_typical_density"]):
                raise damaged()
            if not 0 <= operator.index(self._stored.get("resident_threads", 0)) <= _MAX_THREADS:
                raise damaged()
            for record in records:
                self._check_finished(facts_of(record))
                self.finished += 1
            if tail := self._journal.tail():
                facts = facts_of(tail)
                (self._check_finished if facts["kind"] == "tile" else self._check_partial)(facts)

    def _region(self, sides: list[int]) -> Region:
        region = Region(*map(operator.index, sides))
        if region.grown(0, self._settings.size) != region or min(region.width, region.height) < 1:
            raise damaged()
        return region

    def _check_finished(self, facts: dict[str, Any]) -> None:
        region = self._regions[self.finished]
        area = [region.height, region.width]
        shapes = {"levels": [*area, 4, "<u2"], "density": [*area, "<f8"]}
        wanted = {name: shapes[name] for name in self._identity["kind of output"]}
        if _shapes(facts) != wanted or not 0 <= operator.index(facts["plotted"]) < 2**64:
            raise damaged()

    def _check_partial(self, facts: dict[str, Any]) -> None:
        is_placed = self.finished < len(self._regions) and exact(facts["position"]) >= 0
        if not is_placed or not isinstance(facts["plan"], str):
            raise damaged()

    def _fits(self, facts: dict[str, Any], plan: RenderPlan) -> bool:
        """Return whether a partial region's record has the shape that the plan gives it."""
        cells = plan.cells_of(self._regions[self.finished])
        shapes: list[object] = [
            {"sums": [cells.height, cells.width, 4, kind]} for kind in ("<u4", "<u8")
        ]
        return _shapes(facts) in shapes and exact(facts["position"]) <= len(plan.samples_per_pass)

    def _opened(self) -> journal.Journal:
        assert self._journal
        return self._journal

    def _commit(self, packed: Callable[[], list[bytes]], stays: bool) -> None:
        """Pack and write a record. Both are timed, to set when the next save is due."""
        started = time.monotonic()
        with self._reported():
            self._opened().commit(packed(), stays)
        now = time.monotonic()
        self._due = now + max(_SECONDS_BETWEEN_SAVES, _WORK_OVER_SAVING * (now - started))

    def _reported(self) -> AbstractContextManager[None]:
        return journal.reported(self._path)


def _shapes(facts: dict[str, Any]) -> dict[str, list[object]]:
    """Return each array's sides, followed by its type."""
    with reading():
        return {name: [*each["shape"], each["dtype"]] for name, each in facts["arrays"].items()}


def _resident_threads(plan: RenderPlan) -> int:
    """Return the size of the GPU if it shapes the work items, as it does a flame's, or else 0."""
    profile = plan.target.profile
    return profile.resident_threads if plan.integrator.samples_to_fill(profile) else 0


def _plan_with(fingerprint: str, plan: RenderPlan) -> RenderPlan:
    """Return the plan that an earlier release made, if that is the one with this fingerprint."""
    if fingerprint == _fingerprint(plan) or not (integrator := plan.integrator.predecessor()):
        return plan
    earlier = plan_render(replace(plan.settings, given_integrator=integrator), plan.target.profile)
    earlier = replace(earlier, regions=plan.regions, spare_bytes=plan.spare_bytes)
    return earlier if fingerprint == _fingerprint(earlier) else plan


def _fingerprint(plan: RenderPlan) -> str:
    """Return a hash of what shapes the work items. A partial region needs the very same ones."""
    profile, cover = plan.target.profile, plan.cover
    sizes = profile.lanes, profile.steps_range, profile.tile_cells
    digest = hashlib.sha256(repr((sizes, plan.target.pool_size, plan.samples_per_pass)).encode())
    for array in (cover.words, cover.windows, cover.shares):
        digest.update(np.ascontiguousarray(array).data)
    digest.update(plan.integrator.fingerprint())
    if threads := _resident_threads(plan):
        digest.update(str(threads).encode())
    return digest.hexdigest()
