"""The progressive renderer behind a window.

Each wish gets a quick draft, then finer ones if that was coarse, and at last a full plan, as
`render` makes, which gathers samples until the budget is spent. A newer wish ends any of them.
"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn

from gpu_ifs.backends.base import Backend
from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.model.camera import Size
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.tone import Tone
from gpu_ifs.plan.bounds import visible_box
from gpu_ifs.plan.flame_tables import flame_tables
from gpu_ifs.plan.frame import frame
from gpu_ifs.rendering.budget import LIVE_SPP, Budget, budget
from gpu_ifs.rendering.job import Job
from gpu_ifs.rendering.live.messages import Bounds, FrameSink, LiveFrame, Refusal
from gpu_ifs.rendering.live.pace import DraftPace
from gpu_ifs.rendering.live.planner import LivePlanner, grid_of
from gpu_ifs.rendering.live.stage import Stage, ink, is_blank

# A view that keeps moving would never get a picture if each move ended the draft of the last.
_DRAFT_GRACE_SECONDS = 0.3
_PRESENTING_SECONDS = 0.015  # Left to the window after a draft, as it may draw on the same cores.
_OPENING_SECONDS = 0.6
_STILL_SECONDS = 0.1  # Before finer work begins, which is slower to drop.
_SLIDER_SECONDS = 0.15
_USUAL_SPP = 3  # To plan a draft by, before it is known how many it needs.
_FINER = 3
_GROWTH_TO_SHOW, _SECONDS_TO_SHOW = 1.2, 1.0


@dataclass(frozen=True)
class Quality:
    """Of the finished picture. At most one of the first three is given, as for `render`."""

    spp: object = None
    samples: object = None
    seconds: object = None
    supersample: int | None = None
    seed: int = 0

    def budget(self, size: Size) -> Budget:
        unset = self.spp is None and self.samples is None and self.seconds is None
        return budget(size, LIVE_SPP if unset else self.spp, self.samples, self.seconds)


class _SupersededError(Exception):
    pass


class LiveRenderer:
    def __init__(self, backend: Backend, quality: Quality, audience: FrameSink) -> None:
        self._backend, self._quality, self._audience = backend, quality, audience
        self._planner = LivePlanner(
            backend.profile, quality.supersample, quality.seed, self._heartbeat
        )
        self._pace, self._draft = DraftPace(), Stage(backend)
        self._finer: list[Stage] = []
        self._rate, self._samples_ever, self._is_opening = 0.0, 0, True
        self._shown_at, self._draft_tone, self._draft_ink = 0.0, Tone(), (1, 0.0)

    def run(self) -> NoReturn:
        """Ends only by an exception from the audience."""
        wish = self._audience.newest_request(wait=None)
        assert wish
        self._newest = wish
        try:
            while True:
                with suppress(_SupersededError):
                    self._grant()
        finally:
            for stage in (self._draft, *self._finer):
                stage.close()

    def _grant(self) -> NoReturn:
        self._wish = self._newest = self._audience.newest_request(wait=0) or self._newest
        self._started = time.perf_counter()
        self._shown: Stage | None = None
        self._progress: float | None = None
        self._refusal: str | None = None
        self._retoned_at = -math.inf
        try:
            self._refine(self._sketch())
            self._finish()
        except (InputError, MachineError, MemoryError) as error:
            self._refusal = "out of memory" if isinstance(error, MemoryError) else str(error)
            self._audience.send(Refusal(self._wish.serial, self._refusal))
        while True:
            self._heartbeat(wait=None)

    def _sketch(self) -> int:
        size, system = self._wish.size, self._wish.scene.system
        self._planner.take_up(system)
        if isinstance(system, Flame):
            self._backend.compile(
                flame_tables(system)
            )  # Or the pace would take compiling for walking.
        divisor, stage = max(self._pace.divisor(size), self._least_divisor()), self._draft
        job = self._draft_job(divisor)

        started = time.perf_counter()
        stage.begin(job, divisor)
        self._walk(stage, self._pace.samples(stage.samples_needed, divisor))
        self._show_timed(stage, started)
        self._listen(_PRESENTING_SECONDS)
        self._drop_finer()

        # The slower the draft was to plan, the longer it will have to stand in for the real plan.
        until = time.perf_counter() + max(_STILL_SECONDS, started - self._started)
        while not (stage.is_empty or self._is_opening) and time.perf_counter() < until:
            self._gather(stage, stage.samples)
            if self._is_due(stage):
                self._show(stage)
        return divisor

    def _refine(self, divisor: int) -> None:
        while divisor > (least := self._least_divisor()):
            divisor = max(math.ceil(divisor / _FINER), least)
            job, started = self._draft_job(divisor), time.perf_counter()
            stage = self._finer_stage(job, divisor)
            while stage.samples < stage.samples_needed:
                self._gather(stage, stage.samples_needed - stage.samples)
            self._show_timed(stage, started)

    def _finish(self) -> None:
        assert self._shown
        surveyed = self._planner.survey_in_full()
        self._audience.send(Bounds(self._wish.serial, visible_box(surveyed)))

        wanted = self._quality.budget(self._wish.size)
        samples = math.inf if wanted.seconds else wanted.samples
        job = self._planner.final(self._wish, self._rate)
        stage, started = self._finer_stage(job, self._least_divisor()), time.perf_counter()
        # It waits to be no noisier than the draft whose place it takes.
        enough = max(stage.samples_needed, self._shown.samples)
        while self._progress != 1:
            self._gather(stage, samples - stage.samples)
            walked = (time.perf_counter() - started) / (wanted.seconds or math.inf)
            progress = 1.0 if stage.is_empty else min(max(stage.samples / samples, walked), 1.0)
            if progress == 1 or (stage.samples >= enough and self._is_due(stage)):
                self._progress = progress
                self._show(stage)

    def _draft_job(self, divisor: int) -> Job:
        width, height = grid_of(self._wish.size, divisor)
        samples = self._pace.samples(_USUAL_SPP * width * height, divisor)
        return self._planner.draft(self._wish, divisor, samples)

    def _least_divisor(self) -> int:
        return self._planner.least_divisor(self._wish.size)

    def _show_timed(self, stage: Stage, started: float) -> None:
        """Shows a draft that was begun at `started`, and tells the pace what it cost."""
        seconds = time.perf_counter() - started
        self._show(stage)
        seconds += stage.display_seconds
        self._pace.record(stage.job.request.size, stage.samples_needed, stage.samples, seconds)

    def _finer_stage(self, job: Job, divisor: int) -> Stage:
        self._drop_finer()
        self._finer.append(stage := Stage(self._backend))
        stage.begin(job, divisor)
        return stage

    def _drop_finer(self) -> None:
        for stage in self._finer:
            if stage is not self._shown:
                stage.close()
        self._finer = [stage for stage in self._finer if stage is self._shown]

    def _gather(self, stage: Stage, most: float) -> None:
        """One pass, but not while a slider of the tone is on the move."""
        self._heartbeat()
        while (pause := self._retoned_at + _SLIDER_SECONDS - time.perf_counter()) > 0:
            self._heartbeat(pause)
        self._walk(stage, int(min(stage.next_pass(self._rate), most)))

    def _is_due(self, stage: Stage) -> bool:
        grown = stage.samples >= _GROWTH_TO_SHOW * stage.samples_shown
        return grown or time.perf_counter() - self._shown_at > _SECONDS_TO_SHOW

    def _walk(self, stage: Stage, samples: int) -> None:
        if seconds := stage.walk(samples, lambda done: self._listen()):
            self._samples_ever += samples
            # A pass that was cut short is mostly fixed costs, and would understate the rate.
            is_typical = 2 * samples >= stage.next_pass(self._rate) or seconds > _STILL_SECONDS
            self._rate = max(samples / seconds, 0 if is_typical else self._rate)

    def _show(self, stage: Stage) -> None:
        out = self._audience.pixel_buffer(stage.region.width, stage.region.height)
        if self._newest.shares_histogram_with(self._wish):
            self._wish = self._newest
        scene = self._wish.scene
        strength = self._pace.strength(stage.divisor)
        stage.display(scene.tone, strength, out)
        if self._draft.divisor > 1 and (stage is self._draft or stage is not self._shown):
            self._learn_thinness(
                stage, ink(out, scene.tone.background, stage.job.request.size) / strength
            )
        self._shown, self._shown_at = stage, time.perf_counter()

        # With no picture yet to carry along, a sharp one is worth a moment's wait.
        is_early = self._shown_at - self._started < _OPENING_SECONDS
        if self._is_opening and is_early and stage.divisor > self._least_divisor():
            return
        self._is_opening, grid = False, stage.job.request.size
        shot = LiveFrame(
            serial=self._wish.serial,
            frame=frame(scene.camera, grid, stage.job.survey),
            grid=grid,
            region=stage.region,
            background=scene.tone.background,
            is_blank=is_blank(out, scene.tone.background),
            samples=stage.samples,
            progress=self._progress,
            samples_per_second=self._rate,
            samples_ever=self._samples_ever,
        )
        self._audience.send(shot)

    def _learn_thinness(self, stage: Stage, undimmed_ink: float) -> None:
        tone, measured = self._wish.scene.tone, (stage.divisor, undimmed_ink)
        if stage is self._draft:
            self._draft_tone, self._draft_ink = tone, measured
        elif tone == self._draft_tone:
            self._pace.compare(self._draft_ink, measured)

    def _listen(self, wait: float | None = 0) -> None:
        is_behind = self._newest is not self._wish
        self._newest = self._audience.newest_request(0 if is_behind else wait) or self._newest
        if self._newest is self._wish or self._newest.shares_histogram_with(self._wish):
            return
        has_answered = self._shown or self._refusal
        if has_answered or time.perf_counter() - self._started > _DRAFT_GRACE_SECONDS:
            raise _SupersededError

    def _heartbeat(self, wait: float | None = 0) -> None:
        """As `_listen`, where the picture on show is whole and can take a new tone."""
        self._listen(wait)
        if self._newest is self._wish:
            return
        if self._refusal:
            self._wish = self._newest
            self._audience.send(Refusal(self._wish.serial, self._refusal))
        elif self._shown:
            self._show(self._shown)
            self._retoned_at = self._shown_at
