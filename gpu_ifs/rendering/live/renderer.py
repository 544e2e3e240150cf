"""The progressive renderer behind a window.

Each request gets a quick draft, then finer ones if that was coarse, and at last a full plan, as
`render` makes, which gathers samples until the budget is spent. A newer request ends any of them.
"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn

from gpu_ifs.backends.base import Backend
from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.model.camera import Size
from gpu_ifs.model.tone import Tone
from gpu_ifs.rendering.live.messages import Bounds, FrameSink, LiveFrame, Refusal
from gpu_ifs.rendering.live.planner import DraftPace, LivePlanner, grid_of
from gpu_ifs.rendering.live.stage import Stage, contrast, is_blank
from gpu_ifs.rendering.plan import RenderPlan
from gpu_ifs.rendering.settings import LIVE_SPP, Budget, checked_budget

# A view that keeps moving would never get a picture if each move ended the draft of the last.
_DRAFT_GRACE_SECONDS = 0.3
_PRESENTING_SECONDS = 0.015  # This is left to the window after a draft, as it may share the cores.
_OPENING_SECONDS = 0.6  # A new window waits this long for a sharp picture, showing no coarse one.
_STILL_SECONDS = 0.1  # A view must rest this long before finer work, which is slow to drop, begins.
_SLIDER_SECONDS = 0.15  # Sampling pauses this long after a change of tone.
_USUAL_SPP = 3  # A draft is planned for this many, before it is known how many it needs.
_FINER = 3  # Each further draft has pixels that are this many times smaller.
# A picture is shown again once its samples have grown by this factor, or after this long.
_GROWTH_TO_SHOW, _SECONDS_TO_SHOW = 1.2, 1.0


@dataclass(frozen=True)
class Quality:
    """The quality of a window's final picture. At most one of the first three is given."""

    spp: object = None
    samples: object = None
    seconds: object = None
    supersample: int | None = None
    seed: int = 0

    def budget(self, size: Size) -> Budget:
        unset = self.spp is None and self.samples is None and self.seconds is None
        return checked_budget(size, LIVE_SPP if unset else self.spp, self.samples, self.seconds)


class _SupersededError(Exception):
    """A newer request has made the present work useless."""


class LiveRenderer:
    """Answers a window's requests with ever better pictures, on one back end."""

    def __init__(self, backend: Backend, quality: Quality, sink: FrameSink) -> None:
        self._backend, self._quality, self._sink = backend, quality, sink
        self._planner = LivePlanner(
            backend.profile, quality.supersample, quality.seed, self._heartbeat
        )
        # Each stage keeps its film from one request to the next, so a frame allocates nothing.
        self._pace, self._draft, self._final = DraftPace(), Stage(backend), Stage(backend)
        self._finer = Stage(backend), Stage(backend)  # One is on show while the other is sampled.
        self._rate, self._samples_ever, self._is_opening = 0.0, 0, True
        self._shown_at, self._draft_tone, self._draft_contrast = 0.0, Tone(), (1, 0.0)

    def run(self) -> NoReturn:
        """Serve requests until the sink raises an exception."""
        request = self._sink.newest_request(wait=None)
        assert request
        self._newest = request
        try:
            while True:
                with suppress(_SupersededError):
                    self._answer()
        finally:
            for stage in (self._draft, *self._finer, self._final):
                stage.close()

    def _answer(self) -> NoReturn:
        """Take the newest request through every stage, and then wait until it is superseded."""
        self._request = self._newest = self._sink.newest_request(wait=0) or self._newest
        self._started = time.perf_counter()
        self._shown: Stage | None = None
        self._progress: float | None = None
        self._refusal: str | None = None
        self._retoned_at = -math.inf
        try:
            self._refine(self._first_draft())
            self._finish()
        except (InputError, MachineError, MemoryError) as error:
            self._refusal = "out of memory" if isinstance(error, MemoryError) else str(error)
            self._sink.send(Refusal(self._request.serial, self._refusal))
        while True:
            self._heartbeat(wait=None)

    def _first_draft(self) -> int:
        """Show a draft as soon as possible, improve it for a moment, and return its divisor."""
        size, system = self._request.size, self._request.scene.system
        # Compiling comes first, or the pace would take it for sampling.
        self._planner.select(system).compile(self._backend)
        divisor, stage = max(self._pace.divisor(size), self._least_divisor()), self._draft
        plan = self._draft_plan(divisor)

        started = time.perf_counter()
        stage.begin(plan, divisor)
        self._add_pass(stage, self._pace.samples(stage.samples_needed, divisor))
        self._show_timed(stage, started)
        self._check_requests(_PRESENTING_SECONDS)

        # The slower the draft was to plan, the longer it will have to stand in for the real plan.
        until = time.perf_counter() + max(_STILL_SECONDS, started - self._started)
        while not (stage.is_empty or self._is_opening) and time.perf_counter() < until:
            self._sample(stage, stage.samples)
            if self._is_due(stage):
                self._show(stage)
        return divisor

    def _refine(self, divisor: int) -> None:
        """Show ever finer drafts, down to the least divisor."""
        while divisor > (least := self._least_divisor()):
            divisor = max(math.ceil(divisor / _FINER), least)
            plan, started = self._draft_plan(divisor), time.perf_counter()
            stage = self._finer[self._shown is self._finer[0]]
            stage.begin(plan, divisor)
            while stage.samples < stage.samples_needed:
                self._sample(stage, stage.samples_needed - stage.samples)
            self._show_timed(stage, started)

    def _finish(self) -> None:
        """Plan in full, and sample until the budget is spent."""
        assert self._shown
        survey = self._planner.survey_in_full()
        self._sink.send(Bounds(self._request.serial, survey.visible_box()))

        wanted = self._quality.budget(self._request.size)
        samples = math.inf if wanted.seconds else wanted.samples
        plan = self._planner.final(self._request, self._rate)
        stage = self._final
        stage.begin(plan, self._least_divisor())
        started = time.perf_counter()
        # It waits to be no noisier than the draft whose place it takes.
        enough = max(stage.samples_needed, self._shown.samples)
        while self._progress != 1:
            self._sample(stage, samples - stage.samples)
            walked = (time.perf_counter() - started) / (wanted.seconds or math.inf)
            progress = 1.0 if stage.is_empty else min(max(stage.samples / samples, walked), 1.0)
            if progress == 1 or (stage.samples >= enough and self._is_due(stage)):
                self._progress = progress
                self._show(stage)

    def _draft_plan(self, divisor: int) -> RenderPlan:
        width, height = grid_of(self._request.size, divisor)
        samples = self._pace.samples(_USUAL_SPP * width * height, divisor)
        return self._planner.draft(self._request, divisor, samples)

    def _least_divisor(self) -> int:
        return self._planner.least_divisor(self._request.size)

    def _show_timed(self, stage: Stage, started: float) -> None:
        """Show a draft that was begun at `started`, and tell the pace what it cost."""
        seconds = time.perf_counter() - started
        self._show(stage)
        seconds += stage.display_seconds
        self._pace.record(stage.plan.settings.size, stage.samples_needed, stage.samples, seconds)

    def _sample(self, stage: Stage, most: float) -> None:
        """Add one pass, but first wait for as long as the tone keeps changing."""
        self._heartbeat()
        while (pause := self._retoned_at + _SLIDER_SECONDS - time.perf_counter()) > 0:
            self._heartbeat(pause)
        self._add_pass(stage, int(min(stage.next_pass(self._rate), most)))

    def _is_due(self, stage: Stage) -> bool:
        grown = stage.samples >= _GROWTH_TO_SHOW * stage.samples_shown
        return grown or time.perf_counter() - self._shown_at > _SECONDS_TO_SHOW

    def _add_pass(self, stage: Stage, samples: int) -> None:
        if seconds := stage.add_pass(samples, lambda done: self._check_requests()):
            self._samples_ever += samples
            # A pass that was cut short is mostly fixed costs, and would understate the rate.
            is_typical = 2 * samples >= stage.next_pass(self._rate) or seconds > _STILL_SECONDS
            self._rate = max(samples / seconds, 0 if is_typical else self._rate)

    def _show(self, stage: Stage) -> None:
        out = self._sink.pixel_buffer(stage.region.width, stage.region.height)
        if self._newest.shares_histogram_with(self._request):
            self._request = self._newest
        scene = self._request.scene
        opacity_scale = self._pace.opacity_scale(stage.divisor)
        stage.display(scene.tone, opacity_scale, out)
        if self._draft.divisor > 1 and (stage is self._draft or stage is not self._shown):
            self._learn_dimming(
                stage,
                contrast(out, scene.tone.background, stage.plan.settings.size) / opacity_scale,
            )
        self._shown, self._shown_at = stage, time.perf_counter()

        # With no picture on the screen yet, a sharp one is worth a moment's wait.
        is_early = self._shown_at - self._started < _OPENING_SECONDS
        if self._is_opening and is_early and stage.divisor > self._least_divisor():
            return
        self._is_opening, grid = False, stage.plan.settings.size
        live_frame = LiveFrame(
            serial=self._request.serial,
            frame=stage.plan.integrator.survey.frame(scene.camera, grid),
            grid=grid,
            region=stage.region,
            background=scene.tone.background,
            is_blank=is_blank(out, scene.tone.background),
            samples=stage.samples,
            progress=self._progress,
            samples_per_second=self._rate,
            samples_ever=self._samples_ever,
        )
        self._sink.send(live_frame)

    def _learn_dimming(self, stage: Stage, undimmed_contrast: float) -> None:
        tone, measured = self._request.scene.tone, (stage.divisor, undimmed_contrast)
        if stage is self._draft:
            self._draft_tone, self._draft_contrast = tone, measured
        elif tone == self._draft_tone:
            self._pace.learn_dimming(self._draft_contrast, measured)

    def _check_requests(self, wait: float | None = 0) -> None:
        """Take any newer request, and raise _SupersededError if it needs other samples."""
        is_behind = self._newest is not self._request
        self._newest = self._sink.newest_request(0 if is_behind else wait) or self._newest
        if self._newest is self._request or self._newest.shares_histogram_with(self._request):
            return
        has_answered = self._shown or self._refusal
        if has_answered or time.perf_counter() - self._started > _DRAFT_GRACE_SECONDS:
            raise _SupersededError

    def _heartbeat(self, wait: float | None = 0) -> None:
        """Check for requests between passes, when the picture on show can take a new tone."""
        self._check_requests(wait)
        if self._newest is self._request:
            return
        if self._refusal:
            self._request = self._newest
            self._sink.send(Refusal(self._request.serial, self._refusal))
        elif self._shown:
            self._show(self._shown)
            self._retoned_at = self._shown_at
