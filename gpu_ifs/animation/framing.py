"""Keeps a changing attractor in view, where its scene leaves the camera open.

Fitting each frame on its own would make the camera shake.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gpu_ifs.animation.mixing import power_of_two
from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, located
from gpu_ifs.integrators.affine.survey3d import attractor_3d
from gpu_ifs.integrators.registry import integrator_for, survey_of
from gpu_ifs.integrators.survey import DRAFT
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Camera, Frame, Size
from gpu_ifs.model.numbers import Point, exact
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, rotation_of

_TIMES, _WAYS = 36, 12  # How often a timeline, and a stage of a morph, are looked at.
_ROOM = 1.06  # A frame is this many times as large as what it must hold.
_OUTLIERS = 0.2  # An attractor with no bound may leave the frame for this share of the time.
_MOST_GROWTH = 4  # On its way to diverging, an attractor is framed only up to this size.
_MAX_DETOUR = 1.5  # In doublings of the span.


@dataclass(frozen=True)
class SteadyFrame:
    """A centre and a span for all times. The centre is measured from a 3D system's pivot."""

    center: Point
    span: Fraction

    def applied(self, scene: Scene) -> Scene:
        (x, y), (right, up), camera = self.center, _pivot(scene.system), scene.camera
        center, span = camera.center or (x + right, y + up), camera.span or self.span
        return replace(scene, camera=replace(camera, center=center, span=span))


@dataclass(frozen=True)
class Detour:
    """A camera's smooth swing away from the straight way between two keyframes, and back."""

    shifts: Floats  # The x and y of the centre, in spans, for each of `_bumps`.
    doublings: float  # Of the span, halfway.

    def applied(self, camera: Camera, way: float) -> Camera:
        assert camera.center and camera.span
        bumps, (x, y) = _bumps(np.array([way]))[0], camera.center
        right, up = (camera.span / camera.zoom * exact(it) for it in (bumps @ self.shifts).tolist())
        span = camera.span * power_of_two(self.doublings * bumps[0])
        return replace(camera, center=(x + right, y + up), span=span)


def steady_frame(scene_at: Callable[[Fraction], Scene], size: Size) -> SteadyFrame | None:
    """Return the first scene's own frame if that holds every other, or else one that does."""
    first = scene_at(Fraction(0))
    if first.camera.center and first.camera.span:
        return None
    with located(first.origin):
        survey = survey_of(first.system)
    home = survey.frame(Camera(rotate=first.camera.rotate), size)
    (x, y), (right, up) = home.center, _pivot(first.system)
    center = x - right, y - up
    scenes = [scene_at(Fraction(step, _TIMES)) for step in range(_TIMES + 1)]
    if all((it.system, it.camera.rotate) == (first.system, first.camera.rotate) for it in scenes):
        return SteadyFrame(center, home.span)

    boxes = []
    for scene in scenes:
        with suppress(InputError):  # It has no attractor then, which its frames report.
            right, up = _pivot(scene.system)
            around = Frame(
                (center[0] + right, center[1] + up), home.span, home.aspect, scene.camera.rotate
            )
            boxes.append((_box_in(around, scene.system), math.radians(scene.camera.rotate % 360)))
    sides, angles = np.array([box for box, _ in boxes]), np.array([angle for _, angle in boxes])
    if len(boxes) < len(scenes):
        sizes = (sides[:, 2:] - sides[:, :2]).max(axis=1)
        is_usual = sizes <= _MOST_GROWTH * sizes[0]
        sides, angles = sides[is_usual], angles[is_usual]
    spare = 0 if survey.is_bounded else _OUTLIERS
    if _span_to_hold(sides, home, spare) <= _ROOM * 0.98:
        return SteadyFrame(center, home.span)
    low, high = (
        np.quantile(sides[:, :2], spare, axis=0),
        np.quantile(sides[:, 2:], 1 - spare, axis=0),
    )
    shift = (low + high) / 2 * (np.ptp(angles) == 0)  # A turning camera turns about its centre.
    right, up = AffineMap.from_scale_rotation(home.span, -home.rotate)(shift.tolist())
    span = home.span * exact(_span_to_hold(sides - np.tile(shift, 2), home, spare))
    return SteadyFrame((center[0] + right, center[1] + up), span)


def detour_of(scene_at: Callable[[float], Scene], size: Size) -> Detour | None:
    """Return the detour that follows a morph's attractor, unless an end shows only a part of it."""
    ways, boxes, frames = [], [], []
    for way in np.linspace(0, 1, _WAYS + 1).tolist():
        scene = scene_at(way)
        with suppress(InputError):
            frame = integrator_for(scene.system, effort=DRAFT).survey.frame(scene.camera, size)
            boxes.append(_box_in(frame, scene.system))
            ways.append(way)
            frames.append(frame)
    sides, aspect = np.array(boxes), size[0] / size[1]
    if len(ways) < 4 or abs(sides[[0, -1]] / [aspect, 1, aspect, 1]).max() > 2:
        return None
    # Each end keeps its own way of framing, which need not be the fitted one.
    along = np.array(ways)[:, None]
    middles = (sides[:, :2] + sides[:, 2:]) / 2
    strays = middles - (1 - along) * middles[0] - along * middles[-1]
    angles = np.radians([float(frame.rotate % 360) for frame in frames])
    bumps, in_world = _bumps(along[:, 0]), (strays @ [1, 1j]) * np.exp(-1j * angles)
    shifts = np.linalg.lstsq(bumps, np.column_stack([in_world.real, in_world.imag]))[0]
    followed = (bumps @ shifts @ [1, 1j]) * np.exp(1j * angles)
    left = sides - np.tile(np.column_stack([followed.real, followed.imag]), 2)
    needed = np.log2(np.maximum(2 * abs(left / [aspect, 1, aspect, 1]).max(axis=1), 1e-9))
    ends = np.maximum(needed[[0, -1]], -math.log2(_ROOM))
    excess = needed - (1 - along[:, 0]) * ends[0] - along[:, 0] * ends[1]
    doublings = (excess[1:-1] / bumps[1:-1, 0]).max()
    return Detour(shifts, float(np.clip(doublings, -_MAX_DETOUR, _MAX_DETOUR)))


def _bumps(ways: Floats) -> Floats:
    """Return a column for each of three smooth curves that are 0 at both ends."""
    hump, side = 4 * ways * (1 - ways), 2 * ways - 1
    return np.column_stack([hump, hump * side, hump * side**2])


def _box_in(frame: Frame, system: System) -> Floats:
    """Return the attractor's box as a frame shows it, in spans from its centre."""
    turn = AffineMap.from_scale_rotation(rotate=frame.rotate)
    box = integrator_for(system, effort=DRAFT).survey.visible_box(turn)
    sides = ((side - at) / frame.span for side, at in zip(box, turn(frame.center) * 2, strict=True))
    return np.array([min(max(side, -(10**9)), 10**9) for side in sides], float)


def _span_to_hold(sides: Floats, frame: Frame, spare: float) -> float:
    aspect = float(frame.aspect)
    reaches = abs(sides / [aspect, 1, aspect, 1]).max(axis=1)
    return 2 * _ROOM * float(np.quantile(reaches, 1 - spare))


def _pivot(system: System) -> Point:
    """Return where the middle of a 3D attractor is seen. The camera turns about that."""
    if not isinstance(system, System3D):
        return Fraction(0), Fraction(0)
    try:
        x, y = (rotation_of(system) @ attractor_3d(system).middle)[:2].tolist()
    except InputError:
        return Fraction(0), Fraction(0)
    return exact(x), exact(y)
