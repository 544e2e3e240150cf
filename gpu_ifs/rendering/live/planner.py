"""Plans the answers to a window's request: drafts that arrive in time, and the final picture."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.errors import InputError
from gpu_ifs.integrators.base import Integrator
from gpu_ifs.integrators.registry import integrator_for
from gpu_ifs.integrators.survey import DRAFT, FULL, Survey
from gpu_ifs.model.camera import Size
from gpu_ifs.model.system import System
from gpu_ifs.rendering.context import available_bytes
from gpu_ifs.rendering.live.messages import ViewRequest
from gpu_ifs.rendering.live.stage import lit_region
from gpu_ifs.rendering.plan import RenderPlan, plan_render
from gpu_ifs.rendering.settings import Budget, RenderSettings, supersample_for

_PLANNED_SECONDS = 0.25  # The final cover is cut to suit passes of this length.
_DRAFT_WALKERS = 2**17  # A larger pool takes too long to upload for every frame.

_DRAFT_SECONDS = 0.02
# A draft may run this much over before the next is coarser, or they would flicker.
_OVERRUN_FACTOR = 1.6
_FIRST_PIXELS, _MIN_PIXELS = 2**15, 2**13
_MAX_SAMPLE_BOOST = 10


def grid_of(size: Size, divisor: int) -> Size:
    width, height = size
    return -(-width // divisor), -(-height // divisor)


class LivePlanner:
    """Plans each request, and keeps the integrator between the drafts of one system.

    A `divisor` is the side of one of a picture's pixels, in the window's pixels.
    """

    def __init__(
        self,
        profile: DeviceProfile,
        supersample: int | None,
        seed: int,
        heartbeat: Callable[[], None],
    ) -> None:
        self._profile, self._supersample, self._seed = profile, supersample, seed
        self._draft_effort = replace(DRAFT, heartbeat=heartbeat)
        self._full_effort = replace(FULL, heartbeat=heartbeat)
        self._room = available_bytes() // 3  # For one film, as the drafts' films are kept too.
        self._integrator: Integrator | None = None

    def select(self, system: System) -> Integrator:
        """Return the integrator for drafts of a system. A new system is surveyed roughly."""
        if self._integrator is None or self._integrator.system != system:
            try:
                self._integrator = integrator_for(system, effort=self._draft_effort)
            except InputError:  # On the brink of diverging, only a full survey can tell.
                self._integrator = integrator_for(system, effort=self._full_effort)
        return self._integrator

    def survey_in_full(self) -> Survey:
        """Return the selected system's full survey, which later drafts use too."""
        assert self._integrator
        full = integrator_for(self._integrator.system, effort=self._full_effort)
        if full.survey is not self._integrator.survey:
            self._integrator = full
        return full.survey

    def least_divisor(self, size: Size) -> int:
        """Return the finest divisor that there is memory for."""
        width, height = size
        return math.ceil(math.sqrt((width + 2) * (height + 2) / self._most_cells(self._profile)))

    def draft(self, request: ViewRequest, divisor: int, samples: int) -> RenderPlan:
        profile = replace(
            self._profile, max_pool_size=min(self._profile.max_pool_size, _DRAFT_WALKERS)
        )
        settings = self._settings(request, divisor, 1, samples)
        return plan_render(settings, profile, self._draft_effort, self._integrator)

    def final(self, request: ViewRequest, samples_per_second: float) -> RenderPlan:
        """Plan in full at the least divisor, with as much supersampling as there is memory for."""
        divisor = self.least_divisor(request.size)
        supersample = supersample_for(request.scene, self._supersample)
        samples = min(max(int(samples_per_second * _PLANNED_SECONDS), 2**22), 2**28)
        while True:
            settings = self._settings(request, divisor, supersample, samples)
            plan = plan_render(settings, self._profile, self._full_effort)
            cells = plan.cells_of(lit_region(plan))
            if supersample == 1 or cells.width * cells.height <= self._most_cells(
                plan.target.profile
            ):
                return plan
            supersample -= 1

    def _most_cells(self, profile: DeviceProfile) -> int:
        return min(profile.max_region_cells, self._room // max(profile.host_cell_bytes, 1))

    def _settings(
        self, request: ViewRequest, divisor: int, supersample: int, samples: int
    ) -> RenderSettings:
        endless = Budget(samples, math.inf)  # Under a time budget, passes are added one by one.
        scene = replace(request.scene, tone=request.scene.tone.for_pixels_of(divisor))
        grid = grid_of(request.size, divisor)
        return RenderSettings(scene, grid, endless, supersample, self._seed)


class DraftPace:
    """Learns the device's speed. A draft's `divisor` is the side of a pixel, in window pixels."""

    def __init__(self) -> None:
        self._costs: deque[float] = deque(maxlen=4)  # Recent drafts' seconds for each pixel.
        self._divisor, self._spare = 1, 1.0
        self._dimming_power = 0.0

    def divisor(self, size: Size) -> int:
        """Return the finest divisor at which a draft of this window arrives in time."""
        pixels = size[0] * size[1]
        if not self._costs:
            return math.ceil(math.sqrt(pixels / _FIRST_PIXELS))
        over = min(self._costs) * pixels / _DRAFT_SECONDS
        self._spare = _DRAFT_SECONDS / (max(self._costs) * pixels)
        coarsest = math.ceil(math.sqrt(pixels / _MIN_PIXELS))
        least, most = (math.ceil(math.sqrt(over / slack)) for slack in (_OVERRUN_FACTOR, 1))
        self._divisor = max(1, min(max(self._divisor, least), most, coarsest))
        return self._divisor

    def samples(self, needed: int, divisor: int) -> int:
        """Return a draft's samples. A fast device spends half of its spare time on less noise."""
        return (
            int(needed * min(max(self._spare / 2, 1), _MAX_SAMPLE_BOOST))
            if divisor == 1
            else needed
        )

    def record(self, grid: Size, needed: int, samples: int, seconds: float) -> None:
        """Note how long a draft took, scaled from its samples to those that it needed."""
        if samples:
            self._costs.append(seconds * needed / (samples * grid[0] * grid[1]))

    def opacity_scale(self, divisor: int) -> float:
        """Return how much to dim a draft. Coarse pixels thicken and brighten a thin attractor."""
        return float(divisor**-self._dimming_power)

    def learn_dimming(self, coarse: tuple[int, float], fine: tuple[int, float]) -> None:
        """Learn that from the divisor and the undimmed contrast of two pictures of one view."""
        if coarse[0] > fine[0] and min(coarse[1], fine[1]) > 0:
            power = math.log(coarse[1] / fine[1]) / math.log(coarse[0] / fine[0])
            self._dimming_power = min(max(power, 0), 2)
