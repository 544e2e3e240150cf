"""Executors render a plan's regions. The one here uses this machine's own device."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Protocol

from gpu_ifs.backends.base import Backend, DeviceProfile, Report
from gpu_ifs.integrators.base import MAX_SAMPLES_PER_PASS, Integrator
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.plan import RenderPlan
from gpu_ifs.rendering.region_render import FinishedRegion, Outputs, PartialRegion, RegionRender

_FIRST_TIMED_PASS = 2**16  # Samples.
# Under a checkpoint a region is sampled in slices, between which it can be saved.
_FIRST_SLICE = 2**20  # Samples.
_SLICE_SECONDS = 0.5
_MAX_GROWTH = 8


class PartialStore(Protocol):
    """Keeps the samples of the region that is under way. A checkpoint is one."""

    def take_partial(self) -> PartialRegion | None:
        """Return, only once, what an earlier run had gathered of the first unfinished region."""

    def is_due(self) -> bool:
        """Return whether it is time to save."""

    def save_partial(self, partial: PartialRegion) -> None: ...


class Executor(Protocol):
    """Renders regions, on this machine or on others."""

    name: str  # The back end's.
    device: str
    profile: DeviceProfile

    def compile(self, integrator: Integrator) -> None:
        """Compile what can be compiled before the clock starts."""

    def render(
        self,
        plan: RenderPlan,
        regions: Sequence[Region],
        outputs: Outputs,
        report: Report,
        store: PartialStore | None,
    ) -> Iterator[FinishedRegion]:
        """Yield each of the regions, in order."""

    def close(self) -> None: ...


class LocalExecutor:
    """Renders one region after another on an open back end.

    With `keeps_film`, they all use one film, which stays allocated for the next picture.
    """

    def __init__(self, backend: Backend, keeps_film: bool = False) -> None:
        self.name, self.device, self.profile = backend.name, backend.device, backend.profile
        self._backend, self._keeps_film = backend, keeps_film
        self._idle: RegionRender | None = None

    def compile(self, integrator: Integrator) -> None:
        integrator.compile(self._backend)

    def render(
        self,
        plan: RenderPlan,
        regions: Sequence[Region],
        outputs: Outputs,
        report: Report,
        store: PartialStore | None,
    ) -> Iterator[FinishedRegion]:
        def finished(region: Region) -> FinishedRegion:
            with self._begun(plan, region) as render:
                if store:
                    _sample_in_slices(render, store, report)
                else:
                    render.sample(Fraction(0), render.end, report)
                return render.finish(outputs)

        return map(finished, regions)

    def render_until(
        self, deadline: float, plan: RenderPlan, region: Region, outputs: Outputs, report: Report
    ) -> tuple[RenderPlan, FinishedRegion]:
        """Return the plan with the passes that there was time for, and the region."""
        with self._begun(plan, region) as render:
            for samples in _timed_passes(deadline, render.clock):
                render.add_pass(samples, report)
            return render.plan, render.finish(outputs)

    def close(self) -> None:
        if self._idle:
            self._idle.close()
        self._idle = None
        self._backend.close()

    @contextmanager
    def _begun(self, plan: RenderPlan, region: Region) -> Iterator[RegionRender]:
        """Give an empty film for the region. One that an error leaves half used is not kept."""
        idle, self._idle = self._idle, None
        render = idle or RegionRender(plan, region, self._backend)
        try:
            if idle:
                render.restart(plan, region)
            yield render
            self._idle = render if self._keeps_film else None
        finally:
            if not self._idle:
                render.close()


def _timed_passes(deadline: float, clock: Callable[[], float]) -> Iterator[int]:
    """Yield sizes of passes that end close to the deadline, each set by the last one's speed."""
    samples = _FIRST_TIMED_PASS
    while True:
        started = clock()
        yield samples
        now = clock()
        seconds = max(now - started, 1e-6)
        affordable = int(samples * (deadline - now) / seconds)
        if affordable < samples // 16:
            return
        samples = max(min(affordable, 16 * samples, MAX_SAMPLES_PER_PASS), _FIRST_TIMED_PASS)


def _sample_in_slices(render: RegionRender, store: PartialStore, report: Report) -> None:
    """Go on from what the store holds to the region's end, and save whenever that is due."""
    plan, position, quickest, counts = render.plan, Fraction(0), math.inf, []
    if partial := store.take_partial():
        render.film.write(partial.histogram)
        position, partial = partial.position, None  # The film has it, so its memory is freed.
    # The length of a slice, in passes.
    samples = max(plan.samples_per_pass[0] * plan.work_fraction(render.region), 1)
    step = _FIRST_SLICE / samples
    least = Fraction(2 * plan.integrator.samples_to_fill(plan.target.profile) / samples)

    def count(samples: int) -> None:
        counts.append(samples)
        report(samples)

    while position < render.end:
        start, position = position, position + max(Fraction(step), least)
        # A slice takes in the rest of its pass if that would not fill a GPU, and no more than that.
        if least and position > math.floor(start) + 1 - least / 2:
            position = Fraction(math.floor(start) + 1)
        position, started = min(position, render.end), render.clock()
        render.sample(start, position, count)
        seconds = max(render.clock() - started, 1e-6)
        # A slice of long items must last three times the quickest one, or threads would sit idle.
        if plan.integrator.has_long_items and any(counts):
            quickest = min(quickest, seconds)
        counts.clear()
        wanted = max(_SLICE_SECONDS, 3 * quickest if quickest < math.inf else 0)
        step = max(step, float(least)) * min(wanted / seconds, _MAX_GROWTH)
        step = max(step, 2**-14)  # A slice with no items would take no time to learn from.
        if position < render.end and store.is_due():
            store.save_partial(PartialRegion(render.film.read(), position))
