"""Renders on a Dask cluster. A task is a region, or a range of a region's samples.

Tasks are pure, so Dask may run one again when its worker dies, and the picture is the same.
"""

import logging
import math
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

from gpu_ifs.backends.base import Histogram
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.errors import InputError, MachineError, first_line, quoted, warn
from gpu_ifs.model.region import Region
from gpu_ifs.rendering import cluster_tasks as tasks
from gpu_ifs.rendering.exposure import Partial, Tile
from gpu_ifs.rendering.packing import pack, unpack
from gpu_ifs.rendering.workers import Order

_CONNECT_SECONDS = 10
_SECONDS_BEFORE_ASKING_FOR_WORKERS = 5
_TASKS_FOR_A_THREAD = 3


class _Step(NamedTuple):
    region: Region
    start: Fraction
    stop: Fraction
    samples: int


class Cluster:
    def __init__(self, address: str, backend: str, threads: int | None) -> None:
        try:
            import distributed
        except ImportError as error:
            raise MachineError(
                'a cluster needs Dask; run: pip install "gpu-ifs[cluster]"'
            ) from error
        self._address = address
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except ValueError as error:
            raise InputError(f"{quoted(address)} is no address such as tcp://host:8786") from error
        except OSError as error:
            raise MachineError(f"no Dask scheduler answers at {address}") from error
        try:
            with self._reported():
                self._await_workers()
                found = self._client.submit(tasks.describe, backend, threads, pure=False).result()
                counts = self._client.nthreads()
        except BaseException:
            self.close()
            raise
        self.name, device, self.profile = found
        self.device = f"{len(counts)} Dask worker{'s' * (len(counts) != 1)}, such as {device}"
        self._where, self._slots = (self.name, threads), max(sum(counts.values()), 1)

    def tiles(
        self, order: Order, regions: Sequence[Region], take_partial: Callable[[], Partial | None]
    ) -> Iterator[Tile]:
        partial, end = take_partial(), len(order.job.passes)
        sums: Histogram | None = partial.sums.copy() if partial else None
        steps = self._steps(order, regions, partial.position if partial else Fraction(0))
        job = self._submit(tasks.held, order.job)  # Sent once, and made again if its worker dies.

        def started(step: _Step) -> tuple[_Step, Any]:
            if step.start == 0 and step.stop == end:
                return step, self._submit(tasks.tile, self._where, job, step.region, order.wanted)
            return step, self._submit(tasks.sums, self._where, job, *step[:3])

        running = deque(map(started, islice(steps, 2 * self._slots)))
        while running:
            step, future = running.popleft()
            running.extend(map(started, islice(steps, 1)))
            facts, arrays = self._result(future)
            order.report(step.samples)
            if "sums" in arrays:
                sums = arrays["sums"] if sums is None else sums + arrays["sums"]
                if step.stop < end:
                    if order.saver and order.saver.is_due():
                        order.saver.save_partial(Partial(sums, step.stop))
                    continue
                gathered, sums = b"".join(pack({}, sums=sums)), None
                arguments = (self._where, job, step.region, order.wanted, gathered)
                facts, arrays = self._result(self._submit(tasks.tile, *arguments, priority=1))
            yield Tile(arrays.get("levels"), arrays.get("density"), facts["plotted"])

    def close(self) -> None:
        self._client.close()

    def _steps(self, order: Order, regions: Sequence[Region], start: Fraction) -> Iterator[_Step]:
        total, end = sum(order.job.passes), len(order.job.passes)
        most = BACKENDS[self.name].task_samples
        size = min(max(total / (_TASKS_FOR_A_THREAD * self._slots), most / 64), most)
        for region in regions:
            samples = total * order.job.share_of(region) * (1 - start / end)
            count = max(math.ceil(samples / size), 1)
            cuts = (start + (end - start) * Fraction(cut, count) for cut in range(count + 1))
            yield from (_Step(region, *pair, round(samples / count)) for pair in pairwise(cuts))
            start = Fraction(0)

    def _submit(self, task: Callable[..., Any], *arguments: Any, priority: int = 0) -> Any:
        with self._reported(), warnings.catch_warnings():
            # Scattering, which Dask advises for large arguments, does not survive a worker's death.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(task, *arguments, pure=False, priority=priority)

    def _result(self, future: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        with self._reported():
            while not future.done():
                with suppress(TimeoutError):
                    future.exception(_SECONDS_BEFORE_ASKING_FOR_WORKERS)
                if not future.done():
                    self._await_workers()
            return unpack(future.result())

    def _await_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, _SECONDS_BEFORE_ASKING_FOR_WORKERS)
        except TimeoutError:
            warn(f"waiting for a worker; start one with: dask worker {self._address}")
            self._client.wait_for_workers(1)

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # Whatever a worker raised comes back as it is.
            cause = first_line(error)
            if "scheduler-connection-lost" in cause or self._client.status != "running":
                cause = "the scheduler went away"
            raise MachineError(f"the cluster at {self._address} failed: {cause}") from error
