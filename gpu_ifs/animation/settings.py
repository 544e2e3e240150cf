"""AnimationSettings: all that fixes an animation's frames. Options become a timeline here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from gpu_ifs.animation.dives import Dive, LoopingDive, for_diving
from gpu_ifs.animation.loops import LOOP_SECONDS, has_a_loop
from gpu_ifs.animation.timelines import Loop, LoopingMorph, Morph, Steady, Still, Timeline, Varied
from gpu_ifs.errors import InputError, located, quoted, quoted_list, warn
from gpu_ifs.formats.scene.writer import write_ascii
from gpu_ifs.integrators.registry import integrator_for
from gpu_ifs.model.camera import Size, positive
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.numbers import checked_float, checked_int, exact, exact_pair, log2, looks_numeric
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.settings import RenderSettings, adjusted_scene, render_settings

DEFAULT_FPS = 30
MAX_FRAMES = 10**7

_DOUBLINGS_PER_SECOND = 2  # Of a dive whose length is not given.
# `render`'s options that leave the scene as it is.
_PICTURE_OPTIONS = (
    *("size", "spp", "samples", "time", "method", "color_by_address", "supersample", "seed"),
    *("bits", "dpi", "print_size"),
)


@dataclass(frozen=True)
class AnimationSettings:
    """What fixes an animation. The same settings on the same back end give the same frames."""

    timeline: Timeline
    frames: int
    fps: Fraction
    step: Fraction  # The timeline's time from one frame to the next.
    # In frames. None leaves it to each scene.
    shutter: float | None
    has_sharp_ends: bool  # Whether the first and the last frame have no blur, to show the sources.
    picture_options: Mapping[str, Any]
    identity: Mapping[str, str]  # What it was made from, by which a checkpoint knows it.

    def still(self, frame: int) -> RenderSettings:
        """Return the settings of a frame, without its motion blur."""
        return render_settings(self.timeline.at(frame * self.step), **self.picture_options)


def animation_settings(
    sources: Sequence[Scene],
    *,
    frames: object = None,
    duration: object = None,
    fps: object = None,
    loop: bool = False,
    zoom_to: object = None,
    vary: Mapping[str, object] | None = None,
    shutter: object = None,
    **options: Any,
) -> AnimationSettings:
    """Check `animate`'s options, and build the timeline. The other options are `render`'s."""
    if not isinstance(vary, Mapping | None) or not all(isinstance(it, str) for it in vary or ()):
        raise InputError(
            f'vary must be a dict such as {{"tone.gamma": (2, 4)}}, not {quoted(vary)}'
        )
    picture = {name: options.pop(name) for name in _PICTURE_OPTIONS if name in options}
    zooms = None
    if zoom_to is not None:
        zoom = options.pop("zoom", None)
        zooms = positive(1 if zoom is None else zoom, "zoom"), positive(zoom_to, "zoom_to")
    scenes = [adjusted_scene(each, **options) for each in sources]
    first = render_settings(scenes[0], **picture)
    for scene in scenes:  # One that cannot be drawn is refused before the long work.
        with located(scene.origin):
            integrator_for(scene.system, first.method)
    if overruled := next((it for it in vary or () if picture.get(it) is not None), None):
        raise InputError(f"{overruled} cannot vary, as an option fixes it")
    if not (picture.get("size") or picture.get("print_size")):
        picture["size"] = first.size
    # Every frame is transparent if the first is.
    scenes = [
        replace(it, tone=replace(it.tone, transparent=first.scene.tone.transparent))
        for it in scenes
    ]
    loop = bool(loop) or not (scenes[1:] or zooms or vary)
    if loop and zooms and (scenes[1:] or vary):
        raise InputError("a looping dive takes one scene, and no setting of it can vary")
    _warn_of_idle_motion(scenes, turns=loop and not zooms and not vary)

    times = _keyframe_times(scenes) if not loop else None
    rate = _checked_fps(fps)
    count = _frame_count(frames, duration, rate) or _usual_frames(scenes, times, zooms, loop, rate)
    step = Fraction(1, count if loop else max(count - 1, 1))
    if times and count == math.floor(times[-1] - times[0]) + 1:
        step = 1 / (times[-1] - times[0])
    timeline = _base(
        list(map(for_diving, scenes)) if zooms else scenes, times, loop and not zooms, first.size
    )
    if vary:
        timeline = Varied(timeline, vary, loop)
    timeline = Steady(timeline, first.size)
    if zooms:
        center = None if options.get("center") is None else exact_pair(options["center"], "center")
        if loop:
            timeline = LoopingDive(timeline, zooms, center, first.size, count)
        else:
            timeline = Dive(timeline, zooms, center, first.size)

    width = None if shutter is None else checked_float(shutter, "shutter", 0, 1000)
    motion = (
        loop,
        zooms,
        options.get("center") is None,
        dict(vary or {}),
        [it.keyframe.zoom for it in scenes],
    )
    return AnimationSettings(
        timeline,
        count,
        rate,
        step,
        0.0
        if width is None and (zooms or not isinstance(timeline.at(Fraction(0)).system, Flame))
        else width,
        width is None and len(scenes) > 1 and not (times or loop),
        picture,
        {
            "scene": "".join(map(write_ascii, scenes)),
            "motion": ascii(motion),
            "length": str(count),
            "shutter": str(width),
            "size": str(first.size),
            "quality": str((first.budget, first.supersample, first.method)),
            "seed": str(first.seed),
            "colouring or depth": str((picture.get("color_by_address"), first.bits)),
        },
    )


def are_keyframes(scenes: Sequence[Scene]) -> bool:
    """Return whether there are several scenes, each with a later time than the one before."""
    gaps = {later.keyframe.time - it.keyframe.time for it, later in pairwise(scenes)}
    # Fractorium gives each flame of any pack its position as its time. It names a frame by that.
    is_pack = gaps == {1} and all(
        isinstance(it.system, Flame)
        and it.system.dialect == "fractorium"
        and not looks_numeric(it.name)
        for it in scenes
    )
    return min(gaps, default=0) > 0 and not is_pack


def _keyframe_times(scenes: Sequence[Scene]) -> list[Fraction] | None:
    times = [exact(each.keyframe.time) for each in scenes]
    if len(set(times)) == len(times) > 2 and times != sorted(times):
        warn("the flames' times are not in rising order, so they are spaced evenly instead")
    return times if are_keyframes(scenes) else None


def _base(
    scenes: list[Scene], times: Sequence[Fraction] | None, loops: bool, size: Size
) -> Timeline:
    if len(scenes) == 1:
        return Loop(scenes[0]) if loops else Still(scenes[0])
    if loops:
        return LoopingMorph(scenes, size)
    times = times or list(map(Fraction, range(len(scenes))))
    return Morph(scenes, [(it - times[0]) / (times[-1] - times[0]) for it in times], size)


def _warn_of_idle_motion(scenes: Sequence[Scene], turns: bool) -> None:
    if unplayed := list(dict.fromkeys(name for it in scenes for name in it.keyframe.unplayed)):
        warn(f"animating without {quoted_list(unplayed, limit=120)}, so it may move differently")
    if turns and len(scenes) == 1 and not has_a_loop(scenes[0].system):
        warn("nothing moves, as none of the maps turns in a loop; try --set map.1.animate=true")


def _checked_fps(value: object) -> Fraction:
    if value is None:
        return Fraction(DEFAULT_FPS)
    checked_float(value, "fps", 0.01, 1000)
    return exact(value).limit_denominator(10_000)


def _frame_count(frames: object, duration: object, fps: Fraction) -> int | None:
    if frames is not None and duration is not None:
        raise InputError("give only one of frames and duration")
    if duration is not None:
        frames = max(round(positive(duration, "duration") * fps), 1)
    return None if frames is None else checked_int(frames, "frames", 1, MAX_FRAMES)


def _usual_frames(
    scenes: Sequence[Scene],
    times: Sequence[Fraction] | None,
    zooms: tuple[Fraction, Fraction] | None,
    loops: bool,
    fps: Fraction,
) -> int:
    if times:
        return checked_int(math.floor(times[-1] - times[0]) + 1, "frames", 1, MAX_FRAMES)
    stages = 2 * len(scenes) if loops and scenes[1:] else max(len(scenes) - 1, 1)
    diving = abs(log2(zooms[1] / zooms[0])) / _DOUBLINGS_PER_SECOND if zooms else 0
    return min(max(round(max(stages * LOOP_SECONDS, diving) * fps), 2), MAX_FRAMES)
