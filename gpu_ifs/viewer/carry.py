"""Where the last picture belongs, now that the view has moved on."""

from dataclasses import replace
from fractions import Fraction

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.plan.frame import Frame
from gpu_ifs.rendering.live_messages import Shot
from gpu_ifs.viewer.navigation import to_pixels

_MOST_MAGNIFIED = 2**10


def placement(shot: Shot, frame: Frame, size: Size, has_jumped: bool) -> AffineMap | None:
    """From the unit square of the shot's pixels to the window's. None if it has no pixels.

    After a jump, as to another scene, it stays in the middle until it is replaced.
    """
    region, (width, height) = shot.region, shot.grid
    if not region.width:
        return None
    sides = (Fraction(each, width) for each in (region.width, region.left))
    ends = (Fraction(each, height) for each in (region.height, region.top))
    (across, left), (down, top) = sides, ends
    in_world = shot.frame.to_frames().inverse() @ AffineMap(across, 0, 0, down, left, top)
    placed = to_pixels(frame, size) @ in_world
    if has_jumped or max(map(abs, placed.coefficients)) > _MOST_MAGNIFIED * max(size):
        return to_pixels(replace(shot.frame, aspect=frame.aspect), size) @ in_world
    return placed
