"""Renders on a Dask cluster. A task is a region, a range of a region's samples, or a whole frame.

Tasks are pure, so Dask may run one again when its worker dies, and the picture is the same.
"""

import logging
import math
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gpu_ifs.backends.base import Backend, DeviceProfile, Histogram, Report
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.errors import DeviceError, InputError, MachineError, first_line, quoted, warn
from gpu_ifs.integrators.base import Integrator
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.context import RenderContext
from gpu_ifs.rendering.devices import open_backend, testing_flames
from gpu_ifs.rendering.executor import LocalExecutor, PartialStore
from gpu_ifs.rendering.packing import pack, pack_region, unpack, unpack_region
from gpu_ifs.rendering.picture import Picture, levels_of
from gpu_ifs.rendering.plan import RenderPlan
from gpu_ifs.rendering.region_render import FinishedRegion, Outputs, PartialRegion, RegionRender
from gpu_ifs.rendering.still import render_still

_CONNECT_SECONDS = 10
_SECONDS_BEFORE_ASKING_FOR_WORKERS = 5
_TASKS_PER_THREAD = 3

Label = TypeVar("Label")
DeviceChoice = tuple[str, int | None, object]  # A back end's name, its threads and its GPU.


class _Slice(NamedTuple):
    """One task: a region's samples between two positions."""

    region: Region
    start: Fraction
    stop: Fraction
    samples: int


class ClusterExecutor:
    """Shares regions out among a cluster's workers, and adds up the slices of each."""

    def __init__(
        self,
        address: str,
        backend: str,
        threads: int | None,
        device: object = None,
        after: str | None = None,
    ) -> None:
        """Connect, and have a worker open the back end as `open_backend` does."""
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
                choice = backend, threads, device
                found = self._client.submit(_describe, choice, after, pure=False).result()
                counts = self._client.nthreads()
        except BaseException:
            self.close()
            raise
        self.name, hardware, self.profile = found
        self.device = f"{len(counts)} Dask worker{'s' * (len(counts) != 1)}, such as {hardware}"
        self._device_choice = self.name, threads, device
        self._slots = max(sum(counts.values()), 1)

    def compile(self, integrator: Integrator) -> None:
        """Do nothing: each worker compiles for itself."""

    def render(
        self,
        plan: RenderPlan,
        regions: Sequence[Region],
        outputs: Outputs,
        report: Report,
        store: PartialStore | None,
    ) -> Iterator[FinishedRegion]:
        partial, end = store.take_partial() if store else None, len(plan.samples_per_pass)
        total: Histogram | None = partial.histogram.copy() if partial else None
        slices = self._slices(plan, regions, partial.position if partial else Fraction(0))
        # The plan is sent once, and made again if its worker dies. Our spare memory is not theirs.
        shared = self._device_choice, self._submit(_hold, replace(plan, spare_bytes=0))

        def is_whole(part: _Slice) -> bool:
            return part.start == 0 and part.stop == end

        def started(part: _Slice) -> tuple[_Slice, Any]:
            if is_whole(part):
                return part, self._submit(_finish, *shared, part.region, outputs)
            return part, self._submit(_sample, *shared, part.region, part.start, part.stop)

        running = deque(map(started, islice(slices, 2 * self._slots)))
        while running:
            part, future = running.popleft()
            running.extend(map(started, islice(slices, 1)))
            message = self._result(future)
            report(part.samples)
            if not is_whole(part):
                histogram = unpack(message)[1]["sums"]
                total = histogram if total is None else total + histogram
                if part.stop < end:
                    if store and store.is_due():
                        store.save_partial(PartialRegion(total, part.stop))
                    continue
                packed, total = b"".join(pack({}, sums=total)), None
                future = self._submit(_finish, *shared, part.region, outputs, packed, priority=1)
                message = self._result(future)
            yield unpack_region(message)

    def pictures(
        self, batches: Iterable[tuple[Label, Sequence[RenderPlan]]], keeps_density: bool
    ) -> Iterator[tuple[Label, list[Picture]]]:
        """Yield each batch's label with its pictures, in order. Each picture is one task."""
        choice = self._device_choice
        started = (
            (label, [(it, self._submit(_picture, choice, it, keeps_density)) for it in plans])
            for label, plans in batches
        )
        running = deque(islice(started, 2 * self._slots))
        while running:
            label, tasks = running.popleft()
            yield label, [self._received(plan, self._result(future)) for plan, future in tasks]
            running.extend(islice(started, 1))

    def close(self) -> None:
        self._client.close()

    def _received(self, plan: RenderPlan, message: bytes) -> Picture:
        facts, arrays = unpack(message)
        held = arrays["levels"], arrays.get("density", np.empty(0))
        counts = facts["samples"], facts["plotted"], facts["seconds"]
        return Picture(self.name, self.device, *counts, plan.settings.image_spec, held)

    def _slices(
        self, plan: RenderPlan, regions: Sequence[Region], start: Fraction
    ) -> Iterator[_Slice]:
        """Cut the regions into tasks. The first region goes on from `start`."""
        total, end = sum(plan.samples_per_pass), len(plan.samples_per_pass)
        # A task of a few seconds is little to lose, and takes much longer than its result's trip.
        most = BACKENDS[self.name].task_samples
        size = min(max(total / (_TASKS_PER_THREAD * self._slots), most / 64), most)
        size = max(size, plan.integrator.samples_to_fill(plan.target.profile))
        for region in regions:
            samples = total * plan.work_fraction(region) * (1 - start / end)
            count = max(math.ceil(samples / size), 1)
            cuts = (start + (end - start) * Fraction(cut, count) for cut in range(count + 1))
            yield from (_Slice(region, *pair, round(samples / count)) for pair in pairwise(cuts))
            start = Fraction(0)

    def _submit(self, task: Callable[..., Any], *arguments: Any, priority: int = 0) -> Any:
        with self._reported(), warnings.catch_warnings():
            # Scattering, which Dask advises for large arguments, does not survive a worker's death.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(task, *arguments, pure=False, priority=priority)

    def _result(self, future: Any) -> bytes:
        with self._reported():
            while not future.done():
                with suppress(TimeoutError):
                    future.exception(_SECONDS_BEFORE_ASKING_FOR_WORKERS)
                if not future.done():
                    self._await_workers()
            return bytes(future.result())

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
        except DeviceError as error:
            raise DeviceError(f"the cluster at {self._address} failed: {error}") from error
        except Exception as error:  # Whatever a worker raised comes back as it is.
            cause = first_line(error)
            if "scheduler-connection-lost" in cause or self._client.status != "running":
                cause = "the scheduler went away"
            raise MachineError(f"the cluster at {self._address} failed: {cause}") from error


# Workers run the functions from here on. Results travel packed, as histograms are mostly zeros.


def _describe(choice: DeviceChoice, after: str | None) -> tuple[str, str, DeviceProfile]:
    """Return the back end that a worker opens for this choice, its device and its profile."""
    with closing(_open(choice, after)) as backend:
        return backend.name, backend.device, backend.profile


def _hold(plan: RenderPlan) -> RenderPlan:
    """Return the plan, so that the cluster keeps it for other tasks."""
    return plan


def _sample(
    choice: DeviceChoice, plan: RenderPlan, region: Region, start: Fraction, stop: Fraction
) -> bytes:
    """Return the histogram of a region's samples between two positions."""
    with _region_render(choice, plan, region) as render:
        render.sample(start, stop, lambda samples: None)
        return b"".join(pack({}, sums=render.film.read()))


def _finish(
    choice: DeviceChoice,
    plan: RenderPlan,
    region: Region,
    outputs: Outputs,
    histogram: bytes | None = None,
) -> bytes:
    """Tone map the histogram that other tasks made, or else render the whole region."""
    with _region_render(choice, plan, region) as render:
        if histogram:
            render.film.write(unpack(histogram)[1]["sums"])
        else:
            render.sample(Fraction(0), render.end, lambda samples: None)
        return b"".join(pack_region(render.finish(outputs)))


def _picture(choice: DeviceChoice, plan: RenderPlan, keeps_density: bool) -> bytes:
    """Render a whole picture."""
    with _backend_for(choice, plan) as backend:
        context = RenderContext(keeps_density=keeps_density)
        picture = render_still(plan.settings, context, LocalExecutor(backend), plan=plan)
    facts = {name: getattr(picture, name) for name in ("samples", "plotted", "seconds")}
    density = picture.density if keeps_density else None
    return b"".join(pack(facts, levels=levels_of(picture), density=density))


@contextmanager
def _region_render(
    choice: DeviceChoice, plan: RenderPlan, region: Region
) -> Iterator[RegionRender]:
    with _backend_for(choice, plan) as backend, closing(RegionRender(plan, region, backend)) as it:
        yield it


@contextmanager
def _backend_for(choice: DeviceChoice, plan: RenderPlan) -> Iterator[Backend]:
    with closing(_open(choice)) as backend:
        if backend.profile.lanes != plan.target.profile.lanes:
            raise MachineError("a worker runs another release of gpu-ifs")
        plan.integrator.compile(backend)
        yield backend


def _open(choice: DeviceChoice, after: str | None = None) -> Backend:
    name, threads, device = choice
    # Dask runs a task on each of a worker's threads, so by default a task takes just one.
    return testing_flames(open_backend(name, threads or 1, device, after))
