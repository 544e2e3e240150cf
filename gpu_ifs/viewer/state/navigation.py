"""Camera moves, and the reprojection of the last picture after a move.

Positions are in window pixels, with x to the right and y down. The arithmetic is exact, so it works
at any zoom. Results are rounded to keep the numbers short.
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
_FIT_MARGIN = Fraction(5, 4)  # This leaves room for the editor's handles around a fitted box.

# A fast zoom would blow the picture up into bright blobs, or shrink it into a black window. So it
# follows the zoom only this far, until the next picture arrives.
_MIN_MAGNIFIED, _MAX_MAGNIFIED = Fraction(4, 5), Fraction(8, 5)
_MAX_WINDOWS_AWAY = 2**10


def log10(value: Fraction) -> float:
    return log2(value) * math.log10(2)


def rounded(value: Fraction, precision: Fraction) -> Fraction:
    """Return `value` rounded to a multiple of the largest power of ten up to `precision`."""
    return round(value, -math.floor(log10(precision)))


def wrapped_angle(degrees: Fraction) -> Fraction:
    """Return the same angle in the range (-180, 180]."""
    return 180 - (180 - degrees) % 360


@lru_cache(maxsize=4)
def to_pixels(frame: Frame, size: Size) -> AffineMap:
    """Return the map from the world to the pixels of a window that shows `frame`."""
    return AffineMap(size[0], 0, 0, size[1]) @ frame.to_frames()


def panned(frame: Frame, size: Size, by: Pixel) -> Frame:
    """Return the frame in which the picture has moved `by` pixels."""
    x, y = to_pixels(frame, size).inverse()((size[0] / 2 - by[0], size[1] / 2 - by[1]))
    precision = frame.span / (100 * size[1])
    return replace(frame, center=(rounded(x, precision), rounded(y, precision)))


def zoomed(frame: Frame, size: Size, at: Pixel, factor: float) -> Frame:
    """Return the frame magnified by `factor` about the pixel `at`.

    The point under that pixel stays exactly there, because later zooms would magnify any error.
    """
    exact_span = frame.span / Fraction(factor)
    span = rounded(exact_span, exact_span / 10**6)
    rotation = AffineMap.from_scale_rotation(rotate=-frame.rotate)
    offsets = rotation(((at[0] - size[0] / 2) / size[1], (size[1] / 2 - at[1]) / size[1]))
    x, y = (
        middle + round(offset, 7) * (frame.span - span)
        for middle, offset in zip(frame.center, offsets, strict=True)
    )
    return replace(frame, center=(x, y), span=span)


def rotated(frame: Frame, degrees: float, to_steps: bool = False) -> Frame:
    """Return the frame in which the picture has turned anticlockwise about the window's centre.

    With `to_steps`, the angle snaps to a multiple of STEP_DEGREES.
    """
    angle = frame.rotate + round(Fraction(degrees), 2)
    if to_steps:
        angle = Fraction(STEP_DEGREES * round(angle / STEP_DEGREES))
    return replace(frame, rotate=wrapped_angle(angle))


def fitted(frame: Frame, size: Size, box: Box, panel_width: float) -> Frame:
    """Return the frame in which `box` fills the part of the window beside the panel."""
    rotation = AffineMap.from_scale_rotation(rotate=frame.rotate)
    xs, ys = zip(*(rotation((x, y)) for x in box[::2] for y in box[1::2]), strict=True)
    hidden = int(min(panel_width, size[0] / 2))
    span = _FIT_MARGIN * max(max(ys) - min(ys), (max(xs) - min(xs)) * size[1] / (size[0] - hidden))
    span = rounded(span, span / 10**4) if span else frame.span
    return panned(replace(frame, center=middle_of(box), span=span), size, (hidden / 2, 0))


def side_of(box: Box) -> Fraction:
    """Return the length of the box's longer side."""
    return max(box[2] - box[0], box[3] - box[1])


def middle_of(box: Box) -> Point:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def angle_between(center: Pixel, start: Pixel, end: Pixel) -> float:
    """Return the angle from `start` to `end` about `center`, in degrees anticlockwise."""
    before, after = (math.atan2(center[1] - y, x - center[0]) for x, y in (start, end))
    return (math.degrees(after - before) + 180) % 360 - 180


@lru_cache(maxsize=1)
def reprojection(
    live_frame: LiveFrame, frame: Frame, size: Size, has_jumped: bool
) -> AffineMap | None:
    """Return where to draw an earlier picture in a window that shows `frame`.

    The result maps the unit square of the picture's pixels to window pixels, and is None if there
    are no pixels. After a jump, as to another scene, the picture stays centred until it is
    replaced.
    """
    region = live_frame.region
    if not region.width:
        return None
    in_grid = AffineMap(region.width, 0, 0, region.height, region.left, region.top)
    if live_frame.frame == frame and live_frame.grid == size:
        return in_grid
    in_world = to_pixels(live_frame.frame, live_frame.grid).inverse() @ in_grid
    placed = to_pixels(_limited_zoom(live_frame, frame), size) @ in_world
    if has_jumped or max(map(abs, placed.coefficients)) > _MAX_WINDOWS_AWAY * max(size):
        return to_pixels(replace(live_frame.frame, aspect=frame.aspect), size) @ in_world
    return placed


def _limited_zoom(live_frame: LiveFrame, frame: Frame) -> Frame:
    """Return `frame`, or if it magnifies the picture too much or too little, one partway there.

    The zoom is about the same point in both.
    """
    old, region, (width, height) = live_frame.frame, live_frame.region, live_frame.grid
    span = max(frame.span, old.span / _MAX_MAGNIFIED)
    if min(region.left, region.top, width - region.right, height - region.bottom) == 0:
        # The picture touches an edge, so shrinking it would show where the attractor was cut off.
        span = min(span, old.span / _MIN_MAGNIFIED)
    if span == frame.span:
        return frame
    fraction = (span - old.span) / (frame.span - old.span)
    x, y = (
        start + fraction * (end - start)
        for start, end in zip(old.center, frame.center, strict=True)
    )
    return replace(frame, center=(x, y), span=span)
