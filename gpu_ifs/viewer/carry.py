"""Where the last picture belongs, now that the view has moved on."""

from dataclasses import replace
from functools import lru_cache

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.plan.frame import Frame
from gpu_ifs.rendering.live_messages import Shot
from gpu_ifs.viewer.navigation import to_pixels

_MOST_MAGNIFIED = 2**10


@lru_cache(maxsize=1)
def placement(shot: Shot, frame: Frame, size: Size, has_jumped: bool) -> AffineMap | None:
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
    placed = to_pixels(frame, size) @ in_world
    if has_jumped or max(map(abs, placed.coefficients)) > _MOST_MAGNIFIED * max(size):
        return to_pixels(replace(shot.frame, aspect=frame.aspect), size) @ in_world
    return placed
