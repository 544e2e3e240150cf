"""Plans an animation's frames: each is a still, with its samples spread over the shutter's time."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpu_ifs.animation.dives import LoopingDive, Zooming
from gpu_ifs.animation.exposure import FASTEST_STEP, SmoothExposure
from gpu_ifs.animation.morphs import eased
from gpu_ifs.animation.settings import AnimationSettings
from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.errors import InputError
from gpu_ifs.integrators.affine.survey import CoverableSurvey
from gpu_ifs.integrators.base import Integrator, Moment
from gpu_ifs.integrators.survey import SMOOTH
from gpu_ifs.model.affine import IDENTITY
from gpu_ifs.model.motion import CONTINUOUS, Keyframe
from gpu_ifs.model.numbers import exact
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import colored_by_address
from gpu_ifs.rendering.plan import RenderPlan, plan_render
from gpu_ifs.rendering.settings import RenderSettings, render_settings

_JITTER_FADE = 0.5  # In doublings of the zoom.
_FILTER_STEPS = 1000  # An unbroken temporal filter is taken at so many times, as in flam3.


class FramePlan(NamedTuple):
    """The pictures to mix into a frame, with their shares. There is one, except in a dissolve."""

    number: int
    settings: RenderSettings
    plans: list[RenderPlan]
    shares: list[float]
    fault: str | None = None  # Why there is no picture, if the system has no attractor then.


class FramePlanner:
    """Plans any frame for one back end. A dive is quickest in the order of its frames."""

    def __init__(
        self, animation: AnimationSettings, profile: DeviceProfile, for_density: bool = False
    ) -> None:
        self._animation, self._profile, self._for_density = animation, profile, for_density
        self._diver: Integrator | None = None
        self._exposure: SmoothExposure | None = None
        self._log_area_over_density: float | None = None
        if isinstance(animation.timeline, Zooming):
            self._prepare_dive(animation.timeline)

    def plan(self, number: int) -> FramePlan:
        animation = self._animation
        time, settings = number * animation.step, animation.still(number)
        try:
            integrator = self._integrator(settings)
        except InputError as error:
            return FramePlan(number, settings, [], [], str(error))
        dissolve = animation.timeline.dissolve(time)
        share, plans = dissolve.share if dissolve else 0.0, []
        if share < 1 or not (dissolve and dissolve.system):
            integrator = self._blurred(integrator, settings, time)
        if share < 1:
            plans.append(self._planned(replace(settings, given_integrator=integrator), time))
        if dissolve and share > 0:
            system = dissolve.system or settings.scene.system
            scene = replace(settings.scene, tone=dissolve.tone, system=system)
            given = None if dissolve.system else integrator
            plans.append(
                self._planned(replace(settings, scene=scene, given_integrator=given), time)
            )
        return FramePlan(number, settings, plans, [it for it in (1 - share, share) if it > 0])

    def _prepare_dive(self, dive: Zooming) -> None:
        animation = self._animation
        first, last = (self._settings(dive.along(Fraction(it))) for it in range(2))
        has_cover = isinstance(first.integrator.survey, CoverableSurvey)
        if first.scene.system == last.scene.system:
            integrator = first.integrator
            frames = [integrator.survey.frame(it.scene.camera, it.size) for it in (first, last)]
            deepest, widest = (it.to_frames() for it in sorted(frames, key=lambda it: it.span))
            self._diver = integrator.diving(widest, deepest, animation.frames)
        if not first.scene.tone.flam3 or has_cover:
            self._exposure = SmoothExposure(
                lambda share: self._meter(dive.along(share)),
                dive.doublings,
                self._doublings_per_frame(dive),
            )
        if first.scene.tone.flam3 and has_cover:
            # flam3's look exposes by area, which would burn out any deep view.
            log_area = first.integrator.survey.frame(first.scene.camera, first.size).log_area
            self._log_area_over_density = log_area - self._meter(first.scene)

    def _settings(self, scene: Scene) -> RenderSettings:
        return render_settings(scene, **self._animation.picture_options)

    def _integrator(self, settings: RenderSettings) -> Integrator:
        if self._diver and self._diver.system == settings.scene.system:
            return self._diver
        return settings.integrator

    def _meter(self, scene: Scene) -> float:
        """Return the logarithm of the scene's typical density, or NaN if its frame is empty."""
        settings = self._settings(scene)
        try:
            integrator = self._integrator(settings)
        except InputError:
            return math.nan
        survey = integrator.survey
        frame = survey.frame(scene.camera, settings.size)
        found = integrator.meter(frame.to_frames() @ survey.to_world, float(frame.aspect))
        return (found or math.nan) + math.log(survey.visible_share)

    def _planned(self, settings: RenderSettings, time: Fraction) -> RenderPlan:
        if not isinstance(dive := self._animation.timeline, Zooming):
            return plan_render(settings, self._profile)
        plan = plan_render(
            replace(settings, jitter=self._jitter(dive, time)), self._profile, SMOOTH
        )
        if self._exposure:
            smooth = self._exposure.at(dive.share_at(time))
            plan = plan if smooth is None else replace(plan, log_typical_density=smooth)
        if (held := self._log_area_over_density) is not None and math.isfinite(held):
            plan = replace(plan, log_frame_area=plan.log_typical_density + held)
        return plan

    def _jitter(self, dive: Zooming, time: Fraction) -> float:
        """Return how far to blur the samples, so that a thin line does not flicker.

        Under a logarithm, a line that straddles two cells is brighter than one inside a cell. The
        blur makes it straddle always. It fades out at the ends, which are then the same as stills.
        """
        if self._for_density or self._doublings_per_frame(dive) > FASTEST_STEP:
            return 0.0
        from_end = float(min(time, 1 - time)) * max(dive.doublings / _JITTER_FADE, 4)
        return 1.0 if isinstance(dive, LoopingDive) else eased(min(from_end, 1))

    def _doublings_per_frame(self, dive: Zooming) -> float:
        return dive.doublings * abs(dive.repeats) * float(self._animation.step)

    def _blurred(self, still: Integrator, settings: RenderSettings, time: Fraction) -> Integrator:
        animation, keyframe = self._animation, settings.scene.keyframe
        if animation.has_sharp_ends and time in (0, 1):
            return still
        if animation.shutter is not None:
            samples = keyframe.temporal_samples if keyframe.temporal_samples > 1 else CONTINUOUS
            keyframe = replace(
                keyframe, temporal_samples=samples, temporal_filter_width=animation.shutter
            )
        offsets = shutter_times(keyframe, still.moment_count(settings.budget.samples))
        if not any(offsets):
            return still
        camera, symbols = settings.scene.camera, animation.picture_options.get("color_by_address")
        to_world = still.survey.frame(camera, settings.size).to_frames().inverse()
        moments: dict[float, Moment] = {}
        with suppress(InputError):  # Beside a time with no attractor, the frame stays sharp.
            for offset in set(offsets):
                scene = animation.timeline.at(time + exact(offset) * animation.step, False)
                system, shift = scene.system, IDENTITY
                if symbols is not None:
                    system = colored_by_address(system, symbols)
                if scene.camera != camera:
                    shift = to_world @ still.survey.frame(scene.camera, settings.size).to_frames()
                moments[offset] = Moment(system, shift)
            return still.blurred([moments[offset] for offset in offsets])
        return still


def shutter_times(keyframe: Keyframe, count: int) -> list[float]:
    """Return so many equally likely times, in frames from the middle of the temporal filter.

    flam3 weighs its samples by the filter. Spacing them by it gives the same light with less noise.
    """
    steps = keyframe.temporal_samples if keyframe.temporal_samples < CONTINUOUS else _FILTER_STEPS
    if 1 in (steps, count) or not keyframe.temporal_filter_width:
        return [0.0]
    places, weights, power = np.arange(steps), np.ones(steps), keyframe.temporal_filter_exp
    if keyframe.temporal_filter_type == "gaussian":
        weights = np.exp(-4.5 * (2 * places / steps - 1) ** 2)
    elif keyframe.temporal_filter_type == "exp":
        weights = ((places + 1 if power >= 0 else steps - places) / steps) ** abs(power)
    chosen = np.searchsorted(np.cumsum(weights) / weights.sum(), (np.arange(count) + 0.5) / count)
    return list(map(float, (chosen / (steps - 1) - 0.5) * keyframe.temporal_filter_width))
