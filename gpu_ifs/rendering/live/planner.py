"""The jobs that answer a window's wish: drafts at any coarseness, and the final one."""

import math
from collections.abc import Callable
from dataclasses import replace

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.errors import InputError
from gpu_ifs.model.camera import Size
from gpu_ifs.model.system import System
from gpu_ifs.plan.effort import DRAFT, FULL
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.trail import Trail
from gpu_ifs.rendering.budget import Budget
from gpu_ifs.rendering.job import Job, Request, plan_job, supersample_for
from gpu_ifs.rendering.live.messages import ViewRequest
from gpu_ifs.rendering.live.stage import lit_region
from gpu_ifs.rendering.memory import available_bytes
from gpu_ifs.rendering.scouting import scout

_PLANNED_SECONDS = 0.25  # Of walking, for which the final cover is cut.
_DRAFT_WALKERS = 2**17  # A larger pool takes too long to upload for every frame.


def grid_of(size: Size, divisor: int) -> Size:
    width, height = size
    return -(-width // divisor), -(-height // divisor)


class LivePlanner:
    def __init__(
        self,
        shape: DeviceProfile,
        supersample: int | None,
        seed: int,
        heartbeat: Callable[[], None],
    ) -> None:
        self._shape, self._supersample, self._seed = shape, supersample, seed
        self._draft_effort = replace(DRAFT, heartbeat=heartbeat)
        self._full_effort = replace(FULL, heartbeat=heartbeat)
        self._most_cells = min(shape.region_cells, available_bytes() // (3 * shape.host_bytes))
        self._trail: tuple[System, Trail] | None = None

    def take_up(self, system: System) -> None:
        """Readies for drafts of a system. The last one's trail is kept if it is the same."""
        if self._trail is None or self._trail[0] != system:
            self._trail = system, Trail(self._rough_survey(system))

    def survey_in_full(self) -> Survey:
        """Of the system that was taken up. Later drafts use it too."""
        assert self._trail
        system, trail = self._trail
        surveyed = scout(system, self._full_effort)
        if trail.survey is not surveyed:
            self._trail = system, Trail(surveyed, is_lasting=True)
        return surveyed

    def least_divisor(self, size: Size) -> int:
        """The finest that there is memory for."""
        width, height = size
        return math.ceil(math.sqrt((width + 2) * (height + 2) / self._most_cells))

    def draft(self, wish: ViewRequest, divisor: int, samples: int) -> Job:
        assert self._trail
        shape = replace(self._shape, walkers=min(self._shape.walkers, _DRAFT_WALKERS))
        request = self._request(wish, divisor, 1, samples)
        return plan_job(request, shape, self._draft_effort, self._trail[1])

    def final(self, wish: ViewRequest, samples_per_second: float) -> Job:
        """At the least divisor, with as much of the supersampling as there is memory for."""
        divisor = self.least_divisor(wish.size)
        supersample = supersample_for(wish.scene, self._supersample)
        samples = min(max(int(samples_per_second * _PLANNED_SECONDS), 2**22), 2**28)
        while True:
            request = self._request(wish, divisor, supersample, samples)
            job = plan_job(request, self._shape, self._full_effort)
            cells = job.cells_of(lit_region(job))
            most = min(self._most_cells, job.profile.region_cells)
            if supersample == 1 or cells.width * cells.height <= most:
                return job
            supersample -= 1

    def _rough_survey(self, system: System) -> Survey:
        try:
            return scout(system, self._draft_effort)
        except InputError:  # On the brink of diverging, it takes the full one to tell.
            return scout(system, self._full_effort)

    def _request(self, wish: ViewRequest, divisor: int, supersample: int, samples: int) -> Request:
        # A budget of time leaves the passes to be added one by one.
        endless, scene = Budget(samples, math.inf), wish.scene
        if look := scene.tone.flam3:
            scene = replace(scene, tone=replace(scene.tone, flam3=look.for_pixels_of(divisor)))
        return Request(scene, grid_of(wish.size, divisor), endless, supersample, self._seed)
