"""The plans that answer a window's request: drafts at any coarseness, and the final one."""

import math
from collections.abc import Callable
from dataclasses import replace

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.errors import InputError
from gpu_ifs.integrators.base import Integrator
from gpu_ifs.integrators.registry import integrator_for
from gpu_ifs.integrators.survey import DRAFT, FULL, Survey
from gpu_ifs.model.camera import Size
from gpu_ifs.model.system import System
from gpu_ifs.rendering.live.messages import ViewRequest
from gpu_ifs.rendering.live.stage import lit_region
from gpu_ifs.rendering.memory import available_bytes
from gpu_ifs.rendering.plan import RenderPlan, plan_render
from gpu_ifs.rendering.settings import Budget, RenderSettings, supersample_for

_PLANNED_SECONDS = 0.25  # The final cover is cut to suit passes of this length.
_DRAFT_WALKERS = 2**17  # A larger pool takes too long to upload for every frame.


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
        self._most_cells = min(profile.region_cells, available_bytes() // (3 * profile.host_bytes))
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
        return math.ceil(math.sqrt((width + 2) * (height + 2) / self._most_cells))

    def draft(self, request: ViewRequest, divisor: int, samples: int) -> RenderPlan:
        profile = replace(self._profile, walkers=min(self._profile.walkers, _DRAFT_WALKERS))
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
            most = min(self._most_cells, plan.target.profile.region_cells)
            if supersample == 1 or cells.width * cells.height <= most:
                return plan
            supersample -= 1

    def _settings(
        self, request: ViewRequest, divisor: int, supersample: int, samples: int
    ) -> RenderSettings:
        endless = Budget(samples, math.inf)  # Under a time budget, passes are added one by one.
        scene = replace(request.scene, tone=request.scene.tone.for_pixels_of(divisor))
        grid = grid_of(request.size, divisor)
        return RenderSettings(scene, grid, endless, supersample, self._seed)
