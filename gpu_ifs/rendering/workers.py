"""Who renders the regions: the protocol, and this machine's own device."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from gpu_ifs.backends.base import Backend, DeviceProfile, Report
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System
from gpu_ifs.plan.flame_tables import flame_tables
from gpu_ifs.rendering.budget import timed_passes
from gpu_ifs.rendering.exposure import Exposure, Partial, Tile, Wanted
from gpu_ifs.rendering.job import Job

_FIRST_SLICE = 2**20  # Samples.
_SLICE_SECONDS = 0.5
_MOST_GROWTH = 8


class Saver(Protocol):
    def is_due(self) -> bool: ...

    def save_partial(self, partial: Partial) -> None: ...


@dataclass(frozen=True)
class Order:
    job: Job
    wanted: Wanted
    spare_bytes: int
    report: Report
    saver: Saver | None = None


class Workers(Protocol):
    name: str
    device: str
    profile: DeviceProfile

    def tiles(
        self, order: Order, regions: Sequence[Region], take_partial: Callable[[], Partial | None]
    ) -> Iterator[Tile]:
        """In order. `take_partial` hands over, once, what the first region has gathered so far."""

    def close(self) -> None: ...


class ThisMachine:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.name, self.device, self.profile = backend.name, backend.device, backend.profile

    def prepare(self, system: System) -> None:
        if isinstance(system, Flame):
            self._backend.compile(flame_tables(system))

    def tiles(
        self, order: Order, regions: Sequence[Region], take_partial: Callable[[], Partial | None]
    ) -> Iterator[Tile]:
        return (self._tile(order, region, take_partial) for region in regions)

    def timed_tile(self, order: Order, region: Region, deadline: float) -> tuple[Job, Tile]:
        """Also gives the job with the passes that there was time for."""
        with closing(Exposure(order.job, region, self._backend, order.spare_bytes)) as exposure:
            for samples in timed_passes(deadline):
                exposure.add_pass(samples, order.report)
            return exposure.job, exposure.develop(order.wanted)

    def close(self) -> None:
        self._backend.close()

    def _tile(
        self, order: Order, region: Region, take_partial: Callable[[], Partial | None]
    ) -> Tile:
        with closing(Exposure(order.job, region, self._backend, order.spare_bytes)) as exposure:
            position, end = Fraction(0), Fraction(len(order.job.passes))
            if partial := take_partial():
                exposure.film.write(partial.sums)
                position, partial = partial.position, None
            if order.saver:
                samples = order.job.passes[0] * order.job.share_of(region)
                step = _FIRST_SLICE / max(samples, 1)
                _walk_and_save(exposure, position, step, order.saver, order.report)
            else:
                exposure.walk(position, end, order.report)
            return exposure.develop(order.wanted)


def _walk_and_save(
    exposure: Exposure, position: Fraction, step: float, saver: Saver, report: Report
) -> None:
    end, quickest, counts = Fraction(len(exposure.job.passes)), math.inf, []

    def count(samples: int) -> None:
        counts.append(samples)
        report(samples)

    while position < end:
        start, position = position, min(position + Fraction(step), end)
        started = time.perf_counter()
        exposure.walk(start, position, count)
        seconds = max(time.perf_counter() - started, 1e-6)
        # A flame's items are long, and a slice of only a few would leave most threads idle.
        if exposure.job.survey.flame and any(counts):
            quickest = min(quickest, seconds)
        counts.clear()
        wanted = max(_SLICE_SECONDS, 3 * quickest if quickest < math.inf else 0)
        step *= min(wanted / seconds, _MOST_GROWTH)
        step = max(step, 2**-14)  # A slice of no items would take no time to learn from.
        if position < end and saver.is_due():
            saver.save_partial(Partial(exposure.film.read(), position))
