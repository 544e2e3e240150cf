"""Moves of the camera, in a window's pixels: x to the right, y down.

They are exact, so they work at any zoom, and round their results so that numbers stay short.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box, Frame, Size
from gpu_ifs.model.numbers import Point, log2
from gpu_ifs.rendering.live.messages import LiveFrame

Pixel = tuple[float, float]

STEP_DEGREES = 15
_ROOM = Fraction(5, 4)  # Around a fitted box: enough for the editor's handles.

# A fast zoom would blow the picture up into bright blobs, or shrink it into a black window. So it
# follows only this far, and waits there for the next.
_LEAST_MAGNIFIED, _MOST_MAGNIFIED = Fraction(4, 5), Fraction(8, 5)
_MOST_WINDOWS_AWAY = 2**10


def log10(value: Fraction) -> float:
    return log2(value) * math.log10(2)


def rounded(value: Fraction, grain: Fraction) -> Fraction:
    """To a power of ten that is no coarser than `grain`."""
    return round(value, -math.floor(log10(grain)))


def wrapped(degrees: Fraction) -> Fraction:
    """Above -180, and up to 180."""
    return 180 - (180 - degrees) % 360


@lru_cache(maxsize=4)
def to_pixels(frame: Frame, size: Size) -> AffineMap:
    return AffineMap(size[0], 0, 0, size[1]) @ frame.to_frames()


def panned(frame: Frame, size: Size, by: Pixel) -> Frame:
    """The picture moves by so many pixels."""
    x, y = to_pixels(frame, size).inverse()((size[0] / 2 - by[0], size[1] / 2 - by[1]))
    grain = frame.span / (100 * size[1])
    return replace(frame, center=(rounded(x, grain), rounded(y, grain)))


def zoomed(frame: Frame, size: Size, at: Pixel, factor: float) -> Frame:
    """What lies at `at` stays exactly there, as later zooms would magnify any error."""
    wanted = frame.span / Fraction(factor)
    span = rounded(wanted, wanted / 10**6)
    turn = AffineMap.from_scale_rotation(rotate=-frame.rotate)
    reach = turn(((at[0] - size[0] / 2) / size[1], (size[1] / 2 - at[1]) / size[1]))
    x, y = (
        middle + round(offset, 7) * (frame.span - span)
        for middle, offset in zip(frame.center, reach, strict=True)
    )
    return replace(frame, center=(x, y), span=span)


def turned(frame: Frame, degrees: float, to_steps: bool = False) -> Frame:
    """The picture turns anticlockwise about the window's centre."""
    angle = frame.rotate + round(Fraction(degrees), 2)
    if to_steps:
        angle = Fraction(STEP_DEGREES * round(angle / STEP_DEGREES))
    return replace(frame, rotate=wrapped(angle))


def fitted(frame: Frame, size: Size, box: Box, hidden_left: float) -> Frame:
    """The box fills the window, less a strip on the left."""
    turn = AffineMap.from_scale_rotation(rotate=frame.rotate)
    xs, ys = zip(*(turn((x, y)) for x in box[::2] for y in box[1::2]), strict=True)
    hidden = int(min(hidden_left, size[0] / 2))
    span = _ROOM * max(max(ys) - min(ys), (max(xs) - min(xs)) * size[1] / (size[0] - hidden))
    span = rounded(span, span / 10**4) if span else frame.span
    return panned(replace(frame, center=middle_of(box), span=span), size, (hidden / 2, 0))


def side_of(box: Box) -> Fraction:
    return max(box[2] - box[0], box[3] - box[1])


def middle_of(box: Box) -> Point:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def angle_between(center: Pixel, start: Pixel, end: Pixel) -> float:
    """In degrees, anticlockwise on the screen."""
    before, after = (math.atan2(center[1] - y, x - center[0]) for x, y in (start, end))
    return (math.degrees(after - before) + 180) % 360 - 180


@lru_cache(maxsize=1)
def placement(shot: LiveFrame, frame: Frame, size: Size, has_jumped: bool) -> AffineMap | None:
    """From the unit square of the shot's pixels to the window's. None if it has no pixels.

    After a jump, as to another scene, it stays in the middle until it is replaced.
    """
    region = shot.region
    if not region.width:
        return None
    in_grid = AffineMap(region.width, 0, 0, region.height, region.left, region.top)
    if shot.frame == frame and shot.grid == size:
        return in_grid
    in_world = to_pixels(shot.frame, shot.grid).inverse() @ in_grid
    placed = to_pixels(_within_reach(shot, frame), size) @ in_world
    if has_jumped or max(map(abs, placed.coefficients)) > _MOST_WINDOWS_AWAY * max(size):
        return to_pixels(replace(shot.frame, aspect=frame.aspect), size) @ in_world
    return placed


def _within_reach(shot: LiveFrame, frame: Frame) -> Frame:
    """The frame, or one that is part of the way there on a zoom about the same point."""
    old, region, (width, height) = shot.frame, shot.region, shot.grid
    span = max(frame.span, old.span / _MOST_MAGNIFIED)
    if min(region.left, region.top, width - region.right, height - region.bottom) == 0:
        span = min(span, old.span / _LEAST_MAGNIFIED)  # There may be more past its edge.
    if span == frame.span:
        return frame
    share = (span - old.span) / (frame.span - old.span)
    x, y = (
        start + share * (end - start) for start, end in zip(old.center, frame.center, strict=True)
    )
    return replace(frame, center=(x, y), span=span)
