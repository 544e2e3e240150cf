"""One live picture at one resolution: the part of its grid that the attractor can light."""

import math
import time
from dataclasses import replace

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends.base import Backend, Report
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Color, Tone
from gpu_ifs.plan.work import MOST_SAMPLES_IN_A_PASS
from gpu_ifs.rendering.exposure import Exposure
from gpu_ifs.rendering.job import Job

_LAUNCH_SECONDS = 0.005  # The GPU also draws the desktop, and a walk must stop at short notice.
_PASS_SECONDS = (0.05, 0.25)  # A change of tone waits for the end of a pass.
_FEWEST_STEPS = 64  # For each walker in a pass, as the whole pool is moved on between passes.
_SPARE_BYTES = 2**28
_ALIGNMENT = 16  # Pixels. It keeps the sizes of buffers steady while the attractor shifts.
_GLANCE = 32  # Rows apart.
_HITS_NEEDED, _MOST_NEEDED_A_CELL = 8, 32
_FEWEST_SPP, _FEWEST_SAMPLES = 3, 2**14


def lit_region(job: Job) -> Region:
    windows, side = job.cover.windows, job.request.supersample * _ALIGNMENT
    if not windows.size:
        return Region(0, 0, 0, 0)
    reach = job.inset * job.request.supersample
    low = (windows[:2].min(axis=1) - reach) // side
    high = -(-(windows[2:].max(axis=1) + reach) // side)
    return Region(*map(int, (*low, *high))).scaled(_ALIGNMENT).grown(0, job.request.size)


class Stage:
    """It has an exposure only once something was in its frame."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._exposure: Exposure | None = None
        self.display_seconds = 0.0

    def begin(self, job: Job, divisor: int) -> None:
        self.job, self.divisor = job, divisor
        self.samples = self.samples_shown = 0
        self._walked_seconds, self._quickest_pass = 0.0, math.inf
        self.region = lit = lit_region(job)
        if self.is_empty:
            return
        self.region = job.developed_of(lit)
        if self._exposure:
            self._exposure.restart(job, lit)
        else:
            self._exposure = Exposure(job, lit, self._backend, _SPARE_BYTES, _LAUNCH_SECONDS)

    @property
    def pixels(self) -> int:
        return self.region.width * self.region.height

    @property
    def cells(self) -> int:
        return self.pixels * self.job.request.supersample**2

    @property
    def samples_needed(self) -> int:
        """The tone curve is concave, so noise darkens. With this many, by only a few percent."""
        # A few for every pixel serve the faint parts of a picture whose density varies widely.
        wanted = max(_HITS_NEEDED * self.job.samples_for_a_hit(), _FEWEST_SPP * self.pixels)
        return int(min(max(wanted, _FEWEST_SAMPLES), _MOST_NEEDED_A_CELL * self.cells))

    @property
    def is_empty(self) -> bool:
        return self.pixels == 0

    def next_pass(self, rate: float) -> int:
        """Passes grow with the picture's age, until their fixed costs count for little."""
        longest = max(_PASS_SECONDS[1], 4 * self._quickest_pass)
        seconds = max(_PASS_SECONDS[0], min(self._walked_seconds, longest))
        return min(
            max(int(rate * seconds), _FEWEST_STEPS * self.job.pool_size), MOST_SAMPLES_IN_A_PASS
        )

    def walk(self, samples: int, report: Report) -> float:
        """Gives the seconds that it took."""
        if not self._exposure or self.is_empty:
            return 0.0
        started = time.perf_counter()
        self._exposure.add_pass(samples, report)
        seconds = time.perf_counter() - started
        self.samples += samples
        self._walked_seconds += seconds
        self._quickest_pass = min(self._quickest_pass, seconds)
        return seconds

    def display(self, tone: Tone, strength: float, out: Bytes) -> None:
        self.samples_shown = self.samples
        if not self._exposure or self.is_empty:
            return
        started, curve = time.perf_counter(), self._exposure.job.tone_map()
        shown = replace(tone, transparent=False, flam3=curve.tone.flam3)
        curve = replace(curve, tone=shown, opacity_scale=strength)
        self._exposure.film.display(curve, out)
        self.display_seconds = time.perf_counter() - started

    def close(self) -> None:
        if self._exposure:
            self._exposure.close()
        self._exposure = None


def ink(pixels: Bytes, background: Color, grid: Size) -> float:
    """How far the mean colour of the whole grid lies from its background."""
    height, width, _ = pixels.shape
    sums = pixels.sum(axis=0, dtype=np.uint32).sum(axis=0, dtype=np.int64)[:3]
    return float(abs(sums - np.multiply(background, width * height)).sum() / (grid[0] * grid[1]))


def is_blank(pixels: Bytes, background: Color) -> bool:
    words, empty = pixels.view(np.uint32), np.array([*background, 255], np.uint8).view(np.uint32)
    return bool((words[::_GLANCE] == empty).all() and (words == empty).all())
