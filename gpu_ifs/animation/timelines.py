"""Timelines: the scene at each time of an animation, from 0 at its start to 1 at its end."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gpu_ifs.animation.framing import Detour, detour_of, steady_frame
from gpu_ifs.animation.loops import looped
from gpu_ifs.animation.mixing import exact_mean, geometric_mean, mixed_tone
from gpu_ifs.animation.morphs import Dissolve, blended, dissolve_from, eased, framed, of_one_kind
from gpu_ifs.errors import InputError, quoted, shortened
from gpu_ifs.formats.scene.paths import parsed_value, with_settings
from gpu_ifs.model.camera import Size
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.motion import WAVES
from gpu_ifs.model.numbers import exact, rounded
from gpu_ifs.model.scene import Scene

_GEOMETRIC_PATHS = ("camera.zoom", "camera.span")
_ODD_SHARE = Fraction(1009, 7001)  # It leads to no whole number.
_COLOR_PATHS = ("tone.palette", "tone.background")


class Timeline(ABC):
    """A scene that changes with time. Motion blur also asks for times just outside 0 to 1."""

    key_times: Sequence[Fraction] = (Fraction(0),)  # When it shows one of its sources.

    @abstractmethod
    def at(self, time: Fraction, with_tone: bool = True) -> Scene:
        """Return the scene. Without `with_tone`, only its system and its camera need be right."""

    def dissolve(self, time: Fraction) -> Dissolve | None:
        """Return a second picture to lay over the frame, if it needs one."""
        return None


class Still(Timeline):
    """A scene that does not change, for others to build on."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    def at(self, time: Fraction, with_tone: bool = True) -> Scene:
        return self._scene


class Loop(Still):
    """One loop of a scene."""

    def at(self, time: Fraction, with_tone: bool = True) -> Scene:
        return replace(self._scene, system=looped(self._scene.system, float(time % 1)))


class Morph(Timeline):
    """The way through some scenes, which it passes at their `times`, as flam3-animate does."""

    def __init__(self, scenes: Sequence[Scene], times: Sequence[Fraction], size: Size) -> None:
        self._given, self.key_times, self._size = scenes, times, size
        self._scenes = of_one_kind([framed(each, size) for each in scenes], size)
        self._detours: dict[int, Detour | None] = {}

    def at(self, time: Fraction, with_tone: bool = True) -> Scene:
        index, way = self._place(time)
        scene = self._blended(index, way, with_tone)
        if index not in self._detours:
            self._detours[index] = self._detour(index)
        detour = self._detours[index]
        return replace(scene, camera=detour.applied(scene.camera, way)) if detour else scene

    def dissolve(self, time: Fraction) -> Dissolve | None:
        index, way = self._place(time)
        end = index + (way > 0.5)
        if self._given[end].tone.flam3 and isinstance(self._given[end].system, Flame):
            return None
        tone = self._blended(index, way, True).tone
        return dissolve_from(self._given[end], self._scenes[end], tone, min(way, 1 - way))

    def _place(self, time: Fraction) -> tuple[int, float]:
        """Return the scene before a time, and the share of the way from it to the next."""
        index = min(max(bisect_left(self.key_times, time) - 1, 0), len(self.key_times) - 2)
        start, end = self.key_times[index : index + 2]
        return index, float((time - start) / (end - start))

    def _blended(self, index: int, way: float, with_tone: bool) -> Scene:
        scenes = self._scenes
        if scenes[index].keyframe.interpolation == "smooth" and 0 < index < len(scenes) - 2:
            return blended(scenes[index - 1 : index + 3], _catmull_rom(way), None, with_tone)
        return blended(scenes[index : index + 2], [1 - way, way], None, with_tone)

    def _detour(self, index: int) -> Detour | None:
        if all(it.camera.center and it.camera.span for it in self._given[index : index + 2]):
            return None
        return detour_of(lambda way: self._blended(index, way, False), self._size)


class LoopingMorph(Morph):
    """Each scene's loop, and then a transition to the next, as in flam3-genome's `sequence`.

    The last transition leads back to the first scene.
    """

    def __init__(self, scenes: Sequence[Scene], size: Size) -> None:
        steady = [
            replace(it, camera=Steady(Loop(it), size).at(Fraction(0)).camera) for it in scenes
        ]
        twice = [each for each in steady for _ in range(2)] + steady[:1]
        super().__init__(twice, [Fraction(it, len(twice) - 1) for it in range(len(twice))], size)
        self._was_open = [not (it.camera.center and it.camera.span) for it in (*scenes, scenes[0])]

    def dissolve(self, time: Fraction) -> Dissolve | None:
        index, way = self._place(time)
        tone, end = self._blended(index, way, True).tone, index + (way > 0.5)
        found = dissolve_from(
            self._given[end], self._scenes[end], tone, index % 2 * min(way, 1 - way)
        )
        return found and found._replace(system=found.system and looped(found.system, way))

    def _place(self, time: Fraction) -> tuple[int, float]:
        return super()._place(time % 1)

    def _blended(self, index: int, way: float, with_tone: bool) -> Scene:
        if index % 2 == 0:
            scene = self._scenes[index]
            return replace(scene, system=looped(scene.system, way))
        weights = [1 - eased(way), eased(way)]
        return blended(self._scenes[index : index + 2], weights, way, with_tone)

    def _detour(self, index: int) -> Detour | None:
        if index % 2 == 0 or not any(self._was_open[index // 2 :][:2]):
            return None
        return detour_of(lambda way: self._blended(index, way, False), self._size)


class Modifier(Timeline):
    """A change that is made on top of another timeline."""

    def __init__(self, base: Timeline) -> None:
        self.base = base

    def dissolve(self, time: Fraction) -> Dissolve | None:
        return self.base.dissolve(time)


class Varied(Modifier):
    """Settings that move from one value to another. In a loop, they ease there and back."""

    def __init__(self, base: Timeline, ranges: Mapping[str, object], loops: bool) -> None:
        super().__init__(base)
        self._loops = loops
        ends = {path.strip(): _ends(path, given) for path, given in ranges.items()}
        if any(path.startswith("size") for path in ends):
            raise InputError("the size cannot vary, as every frame has the same one")
        sides = [{path: it[side] for path, it in ends.items()} for side in range(2)]
        # Each end of each path is checked now, and so is each source of a morph.
        tones = [with_settings(base.at(Fraction(0)), it, warns=it is sides[1]).tone for it in sides]
        for time in base.key_times[1:]:
            with_settings(base.at(time), sides[1], warns=False)
        self._colors = {path.partition(".")[2]: tones for path in ends if path in _COLOR_PATHS}
        self._ends = {path: it for path, it in ends.items() if path not in _COLOR_PATHS}
        for path, (first, last) in self._ends.items():
            try:
                between = _between(path, first, last, _ODD_SHARE)
                with_settings(base.at(Fraction(0)), sides[0] | {path: between}, warns=False)
            except InputError:
                raise InputError(
                    f"{shortened(path)} cannot vary, as it has no values in between"
                ) from None

    def at(self, time: Fraction, with_tone: bool = True) -> Scene:
        share = (
            exact(WAVES["hill"](float(time)))
            if self._loops
            else min(max(time, Fraction(0)), Fraction(1))
        )
        values = {
            path: _between(path, ends[0], ends[1], share) for path, ends in self._ends.items()
        }
        scene = self.base.at(time, with_tone)
        scene = with_settings(scene, values, warns=False) if values else scene
        for name, tones in self._colors.items() if with_tone else ():
            between = mixed_tone(tones, [float(1 - share), float(share)], scene.keyframe)
            value = getattr(tones[int(share)] if share in (0, 1) else between, name)
            scene = replace(scene, tone=replace(scene.tone, **{name: value}))
        return scene


class Steady(Modifier):
    """Gives a camera that is left open one frame, which holds the attractor at all times."""

    def __init__(self, base: Timeline, size: Size) -> None:
        super().__init__(base)
        self._frame = steady_frame(lambda time: base.at(time, with_tone=False), size)

    def at(self, time: Fraction, with_tone: bool = True) -> Scene:
        scene = self.base.at(time, with_tone)
        return self._frame.applied(scene) if self._frame else scene


def _catmull_rom(t: float) -> list[float]:
    """Return the weights of four points, for a share of the way from the second to the third."""
    rest = 1 - t
    return [
        -t * rest * rest / 2,
        rest * (1 + t - 1.5 * t * t),
        t * (1 + rest - 1.5 * rest * rest),
        -t * t * rest / 2,
    ]


def _ends(path: str, given: object) -> list[Any]:
    """Return the two values of a pair, or of the text "A:B"."""
    ends = given.split(":") if isinstance(given, str) else given
    if (
        not isinstance(ends, tuple | list)
        or len(ends) != 2
        or any(isinstance(it, str) and not it.strip() for it in ends)
    ):
        raise InputError(
            f"{shortened(path)} must vary between two values, as A:B, not {quoted(given)}"
        )
    return [parsed_value(each, path.rpartition(".")[2].strip()) for each in ends]


def _between(path: str, first: Any, last: Any, share: Fraction) -> Any:
    if share in (0, 1):
        return last if share else first
    if isinstance(first, list) and isinstance(last, list) and len(first) == len(last):
        return [_between(path, *pair, share) for pair in zip(first, last, strict=True)]
    ends = [exact(first), exact(last)]
    if path in _GEOMETRIC_PATHS:
        return geometric_mean(ends, [float(1 - share), float(share)])
    return exact_mean(ends, [1 - share, rounded(share)])
