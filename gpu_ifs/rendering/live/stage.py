"""A stage: one live picture at one resolution, cropped to what the attractor can light."""

import math
import time
from dataclasses import replace

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends.base import Backend, Report
from gpu_ifs.integrators.base import MAX_SAMPLES_PER_PASS
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Color, Tone
from gpu_ifs.rendering.context import available_bytes
from gpu_ifs.rendering.plan import RenderPlan
from gpu_ifs.rendering.region_render import RegionRender

_LAUNCH_SECONDS = 0.005  # The GPU also draws the desktop, and a walk must stop at short notice.
_PASS_SECONDS = (0.05, 0.25)  # A change of tone waits for the end of a pass.
_MIN_STEPS = 64  # For each walker in a pass, as the whole pool moves on between passes.
_MAX_SPARE_BYTES = 2**31
_ALIGNMENT = 16  # Pixels. It keeps the sizes of buffers steady while the attractor shifts.
_BLANK_TEST_STRIDE = 32  # A quick test for a blank picture reads rows this far apart.
_HITS_NEEDED, _MAX_SAMPLES_PER_CELL = 8, 32
_MIN_SPP, _MIN_SAMPLES = 3, 2**14


def lit_region(plan: RenderPlan) -> Region:
    """Return the pixels that the plan's cover can light, rounded outwards."""
    windows, side = plan.cover.windows, plan.settings.supersample * _ALIGNMENT
    if not windows.size:
        return Region(0, 0, 0, 0)
    reach = plan.border * plan.settings.supersample
    low = (windows[:2].min(axis=1) - reach) // side
    high = -(-(windows[2:].max(axis=1) + reach) // side)
    return Region(*map(int, (*low, *high))).scaled(_ALIGNMENT).grown(0, plan.settings.size)


class Stage:
    """A draft or the final picture. It has no film until something is in its frame."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._render: RegionRender | None = None
        self._spare_bytes = min(available_bytes() // 8, _MAX_SPARE_BYTES)
        self.display_seconds = 0.0

    def begin(self, plan: RenderPlan, divisor: int) -> None:
        """Start afresh on a plan. Each of its pixels is as wide as `divisor` window pixels."""
        self.plan = plan = replace(plan, spare_bytes=self._spare_bytes)
        self.divisor = divisor
        self.samples = self.samples_shown = 0
        self._walked_seconds, self._quickest_pass = 0.0, math.inf
        self.region = lit = lit_region(plan)
        if self.is_empty:
            return
        self.region = plan.pixels_of(lit)
        if self._render:
            self._render.restart(plan, lit)
        else:
            self._render = RegionRender(plan, lit, self._backend, _LAUNCH_SECONDS)

    @property
    def pixels(self) -> int:
        return self.region.width * self.region.height

    @property
    def cells(self) -> int:
        return self.pixels * self.plan.settings.supersample**2

    @property
    def samples_needed(self) -> int:
        """How many samples the stage needs before it is shown.

        Noise darkens a picture. With this many samples it does so by only a few percent.
        """
        # A few samples for every pixel serve the faint parts, where the density varies widely.
        wanted = max(
            _HITS_NEEDED * self.plan.samples_for_a_hit(self.plan.log_typical_density),
            _MIN_SPP * self.pixels,
        )
        return int(min(max(wanted, _MIN_SAMPLES), _MAX_SAMPLES_PER_CELL * self.cells))

    @property
    def is_empty(self) -> bool:
        return self.pixels == 0

    def next_pass(self, rate: float) -> int:
        """Return the size of the next pass. Passes grow until their fixed costs hardly count."""
        longest = max(_PASS_SECONDS[1], 4 * self._quickest_pass)
        seconds = max(_PASS_SECONDS[0], min(self._walked_seconds, longest))
        return min(
            max(int(rate * seconds), _MIN_STEPS * self.plan.target.pool_size),
            MAX_SAMPLES_PER_PASS,
        )

    def add_pass(self, samples: int, report: Report) -> float:
        """Add a pass of samples, and return the seconds that it took."""
        if not self._render or self.is_empty:
            return 0.0
        started = self._render.clock()
        self._render.add_pass(samples, report)
        seconds = max(self._render.clock() - started, 1e-6)
        self.samples += samples
        self._walked_seconds += seconds
        self._quickest_pass = min(self._quickest_pass, seconds)
        return seconds

    def display(self, tone: Tone, opacity_scale: float, out: Bytes) -> None:
        self.samples_shown = self.samples
        if not self._render or self.is_empty:
            return
        started, tone_map = time.perf_counter(), self._render.plan.tone_map(self._render.region)
        shown = replace(tone.for_pixels_of(self.divisor), transparent=False)
        tone_map = replace(tone_map, tone=shown, opacity_scale=opacity_scale)
        self._render.film.display(tone_map, out)
        self.display_seconds = time.perf_counter() - started

    def close(self) -> None:
        if self._render:
            self._render.close()
        self._render = None


def contrast(pixels: Bytes, background: Color, grid: Size) -> float:
    """Return how far the mean colour of the whole grid lies from its background."""
    height, width, _ = pixels.shape
    sums = pixels.sum(axis=0, dtype=np.uint32).sum(axis=0, dtype=np.int64)[:3]
    return float(abs(sums - np.multiply(background, width * height)).sum() / (grid[0] * grid[1]))


def is_blank(pixels: Bytes, background: Color) -> bool:
    words, empty = pixels.view(np.uint32), np.array([*background, 255], np.uint8).view(np.uint32)
    return bool((words[::_BLANK_TEST_STRIDE] == empty).all() and (words == empty).all())
