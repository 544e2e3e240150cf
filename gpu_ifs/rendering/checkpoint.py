"""A render's saved progress: the job, the finished regions, and the one under way."""

import hashlib
import itertools
import math
import operator
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import numpy as np

from gpu_ifs.errors import InputError, MachineError, warn
from gpu_ifs.files import StrPath, check_writable
from gpu_ifs.formats.scene import reader as scene_reader
from gpu_ifs.formats.scene.writer import write_ascii
from gpu_ifs.model.numbers import exact
from gpu_ifs.model.region import Region
from gpu_ifs.rendering import journal
from gpu_ifs.rendering.exposure import Partial, Tile, Wanted
from gpu_ifs.rendering.job import Job, Request
from gpu_ifs.rendering.packing import damaged, facts_of, pack, reading, unpack

_SECONDS_BETWEEN_SAVES = 2.0
_WORK_OVER_SAVING = 3  # Where saving is slow, it waits for this much more work than it took.


class Checkpoint:
    """Opening an existing one checks all of it, and refuses it before writing a byte."""

    def __init__(self, path: StrPath, request: Request, wanted: Wanted, backend: str) -> None:
        self._path, self._request = Path(path), request
        self._identity: dict[str, Any] = {
            "size": list(request.size),
            "sample count": request.budget.samples,
            "supersampling": request.supersample,
            "seed": request.seed,
            "back end": backend,
            "kind of output": [name for name, asked in wanted._asdict().items() if asked],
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

    def begin(self, job: Job, regions: Sequence[Region]) -> tuple[Job, Sequence[Region]]:
        """The job and the regions to go on with: those stored, if there are any."""
        if not self._stored:
            facts = {
                "kind": "job",
                "scene": write_ascii(self._request.scene),
                "identity": self._identity,
                "regions": list(map(astuple, regions)),
                "log_typical_density": job.log_typical_density,
            }
            journal.create(self._path, b"".join(pack(facts)))
            self._open()
        self._plan = _fingerprint(job)
        with self._reported():
            tail = self._opened().tail()
            if tail and facts_of(tail)["kind"] == "tile":  # It was on its way into the log.
                self._opened().commit([tail], stays=True)
                self.finished += 1
            elif tail:
                self._partial_is_valid = facts_of(tail)["plan"] == self._plan
                if not self._partial_is_valid:
                    warn(f"{self._path} is from another release or machine; redoing one region")
                elif not self._fits(facts_of(tail), job):
                    raise damaged()
        self._due = time.monotonic() + _SECONDS_BETWEEN_SAVES
        job = replace(job, log_typical_density=self._stored["log_typical_density"])
        if len(regions) > 2 * len(self._regions):
            warn(f"{self._path} was begun with more memory, and needs as much to go on")
        return job, self._regions

    def finished_tiles(self) -> Iterator[Tile]:
        with self._reported():
            for record in itertools.islice(self._opened().log(), 1, None):
                facts, arrays = unpack(record)
                yield Tile(arrays.get("levels"), arrays.get("density"), facts["plotted"])

    def take_partial(self) -> Partial | None:
        with self._reported():
            tail = self._opened().tail() if self._partial_is_valid else None
            self._partial_is_valid = False
            if tail is None:
                return None
            facts, arrays = unpack(tail)
        return Partial(arrays["sums"], exact(facts["position"]))

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def save_partial(self, partial: Partial) -> None:
        facts = {"kind": "partial", "position": str(partial.position), "plan": self._plan}
        self._commit(facts, stays=False, sums=partial.sums)

    def save_tile(self, tile: Tile) -> None:
        facts = {"kind": "tile", "plotted": tile.plotted}
        self._commit(facts, stays=True, levels=tile.levels, density=tile.density)

    def remove(self) -> None:
        self.close()
        self._path.unlink(missing_ok=True)

    def close(self) -> None:
        if self._journal:
            self._journal.close()

    def _open(self) -> None:
        with self._reported(), reading():
            self._journal = journal.Journal(self._path)
            records = self._journal.log()
            self._stored = facts_of(next(records))
            stored_scene = scene_reader.read(self._stored["scene"], "its scene")[0].build()
            differing = ["scene, frame or tone"] if stored_scene != self._request.scene else []
            stored = self._stored["identity"]
            differing += [name for name, value in self._identity.items() if stored[name] != value]
            if differing:
                raise InputError(
                    f"it belongs to another job, with another {' and '.join(differing)}"
                )
            self._regions = [self._region(sides) for sides in self._stored["regions"]]
            if not math.isfinite(self._stored["log_typical_density"]):
                raise damaged()
            for record in records:
                self._check_tile(facts_of(record))
                self.finished += 1
            if tail := self._journal.tail():
                facts = facts_of(tail)
                (self._check_tile if facts["kind"] == "tile" else self._check_partial)(facts)

    def _region(self, sides: list[int]) -> Region:
        region = Region(*map(operator.index, sides))
        if region.grown(0, self._request.size) != region or min(region.width, region.height) < 1:
            raise damaged()
        return region

    def _check_tile(self, facts: dict[str, Any]) -> None:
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

    def _fits(self, facts: dict[str, Any], job: Job) -> bool:
        cells = job.cells_of(self._regions[self.finished])
        shapes: list[object] = [
            {"sums": [cells.height, cells.width, 4, kind]} for kind in ("<u4", "<u8")
        ]
        return _shapes(facts) in shapes and exact(facts["position"]) <= len(job.passes)

    def _opened(self) -> journal.Journal:
        assert self._journal
        return self._journal

    def _commit(self, facts: dict[str, Any], stays: bool, **arrays: Any) -> None:
        started = time.monotonic()
        with self._reported():
            self._opened().commit(pack(facts, **arrays), stays)
        now = time.monotonic()
        self._due = now + max(_SECONDS_BETWEEN_SAVES, _WORK_OVER_SAVING * (now - started))

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(
                f"cannot use the checkpoint {self._path}: {error}. It is untouched; "
                "delete it or name another to start afresh"
            ) from None
        except OSError as error:
            raise MachineError(
                f"cannot use the checkpoint {self._path}: {error.strerror or error}. "
                "What it holds is safe; mend that and run the same command again"
            ) from error


def _shapes(facts: dict[str, Any]) -> dict[str, list[object]]:
    """Each array's sides, and then its type."""
    with reading():
        return {name: [*each["shape"], each["dtype"]] for name, each in facts["arrays"].items()}


def _fingerprint(job: Job) -> str:
    """Half a region's samples can be added to only under the very same work items."""
    shape = job.profile.lanes, job.profile.steps, job.profile.tile_cells
    digest = hashlib.sha256(repr((shape, job.pool_size, job.passes)).encode())
    for array in (job.cover.words, job.cover.windows, job.cover.shares, job.survey.maps):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
