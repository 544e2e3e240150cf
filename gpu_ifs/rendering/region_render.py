"""Renders one region of a plan on a film."""

import math
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.base import LAUNCH_SECONDS, Backend, FilmSpec, Histogram, Report
from gpu_ifs.backends.records import WorkItems
from gpu_ifs.integrators.base import Sampler
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.plan import RenderPlan


class Outputs(NamedTuple):
    """Which arrays of a picture are wanted."""

    pixels: bool
    density: bool


class FinishedRegion(NamedTuple):
    """A region's part of the picture. An array that was not wanted is None."""

    pixels: NDArray[np.uint16] | None
    masses: NDArray[Any] | None  # Each pixel's hits, or else its density.
    plotted: int
    mass_of_a_hit: float = 1.0

    @property
    def density(self) -> Floats | None:
        if self.masses is None or self.masses.dtype == np.float64:
            return self.masses
        return np.asarray(np.multiply(self.masses, self.mass_of_a_hit, dtype=np.float64))


class PartialRegion(NamedTuple):
    """The samples of a region that is under way."""

    histogram: Histogram
    position: Fraction  # In passes.


class RegionRender:
    """Accumulates one region's samples on a film.

    Progress is a position, measured in passes: 2 1/4 is a quarter of the way through the work items
    of the third pass.
    """

    plan: RenderPlan
    region: Region
    _sampler: Sampler
    _pass: tuple[int, WorkItems] | None  # The current pass's number and its work items.

    def __init__(
        self,
        plan: RenderPlan,
        region: Region,
        backend: Backend,
        launch_seconds: float = LAUNCH_SECONDS,
    ) -> None:
        self._launch_seconds = launch_seconds
        self.film = backend.film(self._begin(plan, region))

    def restart(self, plan: RenderPlan, region: Region) -> None:
        """Start on another region or plan, on the same film."""
        self.film.restart(self._begin(plan, region))

    @property
    def end(self) -> Fraction:
        """The position at which the region is done."""
        return Fraction(len(self.plan.samples_per_pass))

    def sample(self, start: Fraction, stop: Fraction, report: Report) -> None:
        """Add the samples between two positions.

        Calls must move forwards, but may skip. However the passes are cut, the sum is the same.
        """
        for number in range(math.floor(start), math.ceil(stop)):
            if self._pass is None or self._pass[0] != number:
                samples = self.plan.samples_per_pass[number]
                self._pass = number, self._sampler.begin_pass(self.film, number, samples, report)
            items = self._pass[1]
            first, last = (max(int(len(items) * (at - number)), 0) for at in (start, stop))
            if first < min(last, len(items)):
                self._sampler.plot(self.film, items[first:last], report)

    def add_pass(self, samples: int, report: Report) -> None:
        """Lengthen the plan by a pass, and add its samples."""
        self.plan = replace(self.plan, samples_per_pass=(*self.plan.samples_per_pass, samples))
        self.sample(self.end - 1, self.end, report)

    def finish(self, outputs: Outputs) -> FinishedRegion:
        """Tone map the film, and cut off the overlap with the region's neighbours."""
        plan, hit_weight = self.plan, self.plan.integrator.hit_weight
        whole = plan.pixels_of(self.region)
        inner = self.region.moved(-whole.left, -whole.top)
        pixels, hits, total_hits = self.film.tone_map(
            plan.tone_map(self.region), inner, outputs.density
        )
        mass_of_a_hit = math.exp(plan.cover.log_mass) / (sum(plan.samples_per_pass) * hit_weight)
        return FinishedRegion(
            pixels if outputs.pixels else None,
            hits,
            self._sampler.plotted(total_hits // hit_weight),
            mass_of_a_hit,
        )

    def clock(self) -> float:
        """Return about when the work so far will be done, by `time.perf_counter`."""
        return time.perf_counter() + self.film.queued_seconds()

    def close(self) -> None:
        self.film.close()

    def _begin(self, plan: RenderPlan, region: Region) -> FilmSpec:
        self.plan, self.region, cells = plan, region, plan.cells_of(region)
        self._sampler = plan.integrator.sampler(plan.target, plan.cover, cells)
        self._pass = None
        return FilmSpec(
            self._sampler.tables,
            plan.target.palette,
            cells.width,
            cells.height,
            plan.spare_bytes,
            self._launch_seconds,
        )
