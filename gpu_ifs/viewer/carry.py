"""Where the last picture belongs, now that the view has moved on."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Frame, Size
from gpu_ifs.rendering.live.messages import LiveFrame
from gpu_ifs.viewer.navigation import to_pixels

# A fast zoom would blow the picture up into bright blobs, or shrink it into a black window. So it
# follows only this far, and waits there for the next.
_LEAST_MAGNIFIED, _MOST_MAGNIFIED = Fraction(4, 5), Fraction(8, 5)
_FARTHEST = 2**10  # Windows away.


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
    if has_jumped or max(map(abs, placed.coefficients)) > _FARTHEST * max(size):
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
