"""Dives: a zoom at a steady rate, and one on a map's fixed point that repeats without a seam."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpu_ifs.animation.dive_targets import (
    detail_in,
    interesting_point,
    is_attracting,
    nearest_if_off,
    whole_span,
)
from gpu_ifs.animation.mixing import power_of_two
from gpu_ifs.animation.timelines import Modifier, Timeline
from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, located, warn
from gpu_ifs.integrators.affine.survey import BoundedSurvey, CoverableSurvey
from gpu_ifs.integrators.cover.descent import rough_descent
from gpu_ifs.integrators.registry import survey_of
from gpu_ifs.integrators.survey import DRAFT
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Frame, Size, check_zoom
from gpu_ifs.model.flame import Flame, affine_system_of, turns_in_loop, xforms_of
from gpu_ifs.model.numbers import Point, decimal_text, digit_count, exact, log2, rounded
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import is_affine

_NOISY_ZOOM = 100  # Past this, the plain chaos game lands too few samples.
_SETTLED_SIZE = 6  # In frames. A piece of this size has no say in the colours.
_MAX_DOUBLINGS = 14  # How much deeper a loop may start, to leave the other maps' pieces behind.
_MAX_MAPS_TRIED = 32


def for_diving(scene: Scene) -> Scene:
    """Return the scene, with a flame whose maps are all affine as a system that has a cover."""
    if isinstance(system := scene.system, Flame) and is_affine(system):
        with suppress(InputError):
            plain = affine_system_of(xforms_of(system), system.probabilities)
            if isinstance(survey_of(plain), BoundedSurvey):
                return replace(scene, system=plain)
    return scene


class Zooming(Modifier):
    """A dive, as its exposure sees it: a stretch of depth that the frames pass through."""

    doublings: float  # The stretch's length.
    repeats = 1  # How often the dive passes through it. It is negative for a loop outwards.

    def share_at(self, time: Fraction) -> Fraction:
        """Return how far along the stretch a frame is, from 0 to 1."""
        return time

    def along(self, share: Fraction) -> Scene:
        return self.at(share)


class Dive(Zooming):
    """Magnifies another timeline, whose camera is not open, from one zoom to another.

    With no `center`, it starts from that timeline's own view, and drifts to a point that it picks.
    """

    def __init__(
        self, base: Timeline, zooms: tuple[Fraction, Fraction], center: Point | None, size: Size
    ) -> None:
        super().__init__(base)
        self._zooms, self._drifts = zooms, center is None
        scene = base.at(Fraction(zooms[1] >= zooms[0]), with_tone=False)
        with located(scene.origin):
            survey = survey_of(scene.system)
            home = survey.frame(scene.camera, size)
            deepest = replace(home, center=center or home.center, span=home.span / max(zooms))
            check_zoom(deepest.to_frames() @ survey.to_world)
        is_aimed = center is not None or 4 * home.span < whole_span(survey)
        nearest = nearest_if_off(survey, deepest) if is_aimed else None
        self._center = deepest.center
        if center is None and (nearest or not is_aimed):
            self._center = interesting_point(survey, home, deepest.span)
        elif nearest:
            warn(
                "the centre is off the attractor, so the dive will end in empty frames; the "
                f"nearest point on it is {point_text(nearest, deepest.span)}"
            )
        if max(zooms) > _NOISY_ZOOM / 5 and base.at(Fraction(1, 3), False).system != scene.system:
            warn("the maps move during the dive, so the attractor may leave its deeper frames")
        # Every frame's file stores the centre, which may have far more digits than the dive needs.
        digits = _digits_for(deepest.span) + 20
        x, y = (round(it, digits) if digit_count(it) > 2 * digits else it for it in self._center)
        self._center, self.doublings = (x, y), abs(log2(zooms[1] / zooms[0]))
        if (
            not isinstance(survey, CoverableSurvey)
            and whole_span(survey) > _NOISY_ZOOM * deepest.span
        ):
            warn(
                "only a bounded affine system stays sharp at any zoom; this dive will grow "
                f"noisy from a zoom of about {_NOISY_ZOOM // 10}, and then dark"
            )

    def at(self, time: Fraction, with_tone: bool = True) -> Scene:
        scene, (first, last) = self.base.at(time, with_tone), self._zooms
        zoom = last if time == 1 else first * power_of_two(float(time) * log2(last / first))
        camera, (x, y) = scene.camera, self._center
        assert camera.center and camera.span
        if self._drifts and (left := min(1 / zoom, Fraction(1)) ** 2) * zoom > 1e-7:
            x, y = (
                it + rounded((home - it) * left)
                for it, home in zip((x, y), camera.center, strict=True)
            )
            x, y = camera.center if left == 1 else (x, y)
        return replace(scene, camera=replace(camera, center=(x, y), zoom=camera.zoom * zoom))


class _Period(NamedTuple):
    """A map, or its square, and the view from which the attractor repeats under it."""

    number: int  # The map's, from 1.
    word: AffineMap
    frame: Frame
    is_seamless: bool

    @property
    def doublings(self) -> float:
        return -log2(abs(self.word.determinant)) / 2

    @property
    def is_similarity(self) -> bool:
        a, b, c, d = self.word.coefficients[:4]
        return abs(a - d) + abs(b + c) <= 1e-9 * self.word.contractivity


class LoopingDive(Zooming):
    """Zooms on a map's fixed point by whole powers of that map, after which the view repeats.

    The camera turns as that power does. If the map also stretches, the attractor is stretched back.
    """

    def __init__(
        self,
        base: Timeline,
        zooms: tuple[Fraction, Fraction],
        center: Point | None,
        size: Size,
        frames: int,
    ) -> None:
        super().__init__(base)
        scene, self._frames = base.at(Fraction(0)), frames
        with located(scene.origin):
            survey = survey_of(scene.system)
            if not isinstance(survey, BoundedSurvey):
                raise InputError(
                    "a dive can loop only in a bounded 2D affine system, as others do not repeat"
                )
            home = survey.frame(scene.camera.adjusted(zoom=zooms[0]), size)
            self._period = period = _best_period(scene, survey, home, center)
        if center and not all(0.45 <= it <= 0.55 for it in period.frame.to_frames()(center)):
            place = point_text(period.frame.center, period.frame.span / 100)
            warn(
                f"a looping dive needs a fixed point, so it goes to map {period.number}'s, {place}"
            )
        if not period.is_seamless:
            warn(f"other maps overlap map {period.number}'s fixed point, so the seam may show")
        wanted = log2(zooms[1] / zooms[0]) / period.doublings
        self.repeats = round(wanted) or (-1 if wanted < 0 else 1)
        self._powers = 1
        if period.is_similarity:  # All its powers are one period, which needs under a whole turn.
            self._powers, self.repeats = abs(self.repeats), -1 if self.repeats < 0 else 1
        self.doublings = self._powers * period.doublings
        check_zoom(
            replace(period.frame, span=period.frame.span / power_of_two(self.doublings)).to_frames()
            @ survey.to_world
        )

    def at(self, time: Fraction, with_tone: bool = True) -> Scene:
        return self.along(self.share_at(time))

    def share_at(self, time: Fraction) -> Fraction:
        """Every period is drawn as the first. The moments of one frame stay in the same one."""
        frame = Fraction(round(time * self._frames), self._frames)
        return self.repeats * time - math.floor(self.repeats * frame)

    def along(self, share: Fraction) -> Scene:
        scene, period, part = self.base.at(Fraction(0)), self._period, float(share)
        frame, (a, b, c, d) = period.frame, map(float, period.word.coefficients[:4])
        camera = replace(frame.camera(), zoom=power_of_two(part * self.doublings))
        if period.is_similarity:
            turn = exact(math.remainder(self._powers * math.degrees(math.atan2(c, a)), 360) * part)
            return replace(scene, camera=replace(camera, rotate=frame.rotate - turn))
        shift = AffineMap(1, 0, 0, 1, *frame.center)
        stretch = shift @ _unit_power(np.array([[a, b], [c, d]]), -part) @ shift.inverse()
        maps = tuple(stretch @ each @ stretch.inverse() for each in scene.system.maps)
        return replace(scene, system=replace(scene.system, maps=maps), camera=camera)


def point_text(point: Point, span: Fraction) -> str:
    """Write a point for `--center`, with the digits that a frame of this span needs."""
    return ",".join(decimal_text(round(each, _digits_for(span))) for each in point)


def _digits_for(span: Fraction) -> int:
    return max(math.ceil(-log2(span) * math.log10(2)), 0) + 5


def _best_period(scene: Scene, survey: BoundedSurvey, home: Frame, center: Point | None) -> _Period:
    system = scene.system
    usable = [
        (number, each)
        for number, (each, chance) in enumerate(
            zip(system.maps, system.probabilities, strict=True), 1
        )
        if chance and abs(each.determinant) > 1e-9 and is_attracting(each)
    ]
    if not usable:
        raise InputError(
            "a looping dive needs a map that shrinks the plane but does not flatten it"
        )
    if center:
        usable = [min(usable, key=lambda it: _squared_distance(it[1].fixed_point, center))]
    periods = [_period_of(*each, scene, survey, home) for each in usable[:_MAX_MAPS_TRIED]]
    return max(
        periods, key=lambda it: (it.is_seamless, it.is_similarity, detail_in(survey, it.frame))
    )


def _squared_distance(one: Point | None, other: Point) -> Fraction:
    assert one
    return (one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2


def _period_of(
    number: int, affine: AffineMap, scene: Scene, survey: BoundedSurvey, home: Frame
) -> _Period:
    """Return a map's period, from the widest view inside `home` that shows only its own piece."""
    a, b, c, d = affine.coefficients[:4]
    is_a_turn = (a - d) ** 2 + 4 * b * c < 0 or (b == c == 0 and a == d)
    # A mirror has no half, but two of them make a plain stretch.
    word = affine if is_a_turn or (affine.determinant > 0 and a + d > 0) else affine @ affine
    point, system = affine.fixed_point, scene.system
    assert point
    others = [
        each
        for place, (each, chance) in enumerate(
            zip(system.maps, system.probabilities, strict=True), 1
        )
        if chance and place != number and turns_in_loop(each)
    ]
    frame = replace(home, center=point)
    while frame.span * frame.aspect * _SETTLED_SIZE > whole_span(survey):
        frame = replace(frame, span=frame.span / 2)
    settled = frame
    for _ in range(_MAX_DOUBLINGS):
        around = replace(
            frame, span=frame.span * max(frame.aspect, Fraction(1)) * 3 / 2, aspect=Fraction(1)
        )
        views = (around.to_frames() @ each @ survey.to_world for each in others)
        if not any(len(rough_descent(survey, view, DRAFT)) for view in views):
            return _Period(number, word, frame, True)
        frame = replace(frame, span=frame.span / 2)
    return _Period(number, word, settled, False)


def _unit_power(matrix: Floats, power: float) -> AffineMap:
    """Return a real power of a 2x2 matrix, scaled to keep areas."""
    unit = matrix / math.sqrt(np.linalg.det(matrix))
    angle = np.arccos(complex(np.trace(unit) / 2))  # It is imaginary for a stretch.
    # By Cayley and Hamilton, any power is a sum of the matrix and the identity.
    own, plain = (
        (it * np.sinc(it * angle / np.pi) / np.sinc(angle / np.pi)).real
        for it in (power, 1 - power)
    )
    return AffineMap(*(own * unit + plain * np.eye(2)).ravel().tolist())
