"""The convex hull of a 3D attractor, as a few of its corners and a margin around them."""

from dataclasses import dataclass

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.affine.hull import PADDING, Hull, radius
from gpu_ifs.integrators.blocks import blocks, in_blocks

_DIRECTIONS, _MAX_CORNERS = 1024, 64
_MAX_MAPS, _MAX_ROUNDS = 256, 12
# These are shares of the radius: an error that is good enough, and one that is too large.
_TOLERANCE, _MAX_GAP = 0.003, 0.1


@dataclass(frozen=True)
class SolidHull(Hull):
    """The hull of `corners`, whose rows are x, y and z, widened by a ball of radius `padding`."""

    def support(self, direction: Floats, padded: bool = True) -> Floats:
        flat, corners = direction.reshape(3, -1), self.corners.T
        reach = in_blocks(lambda part: (corners @ flat[:, part]).max(axis=0), flat.shape[1], 8)
        if padded:
            reach += self.padding * np.hypot(np.hypot(flat[0], flat[1]), flat[2])
        return reach.reshape(direction.shape[1:])


def find_solid_hull(matrices: Floats, points: Floats, does_expand: bool) -> SolidHull | None:
    """Grow a hull from points near the attractor's corners, or return None if it will not settle.

    `matrices` has the shape (maps, 3, 4).
    """
    size, rng = radius(points), np.random.default_rng(1)
    if len(matrices) > _MAX_MAPS or not size:
        return None
    # A flat attractor's faces meet at sharp edges, so directions are spread in its own proportions.
    variances, axes = np.linalg.eigh(np.cov(points))
    whitening = axes / np.sqrt(np.maximum(variances, 1e-4 * variances.max()))
    directions = rng.normal(size=(_DIRECTIONS, 3))
    directions[::2] = directions[::2] @ whitening.T
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)

    corners, reach = _outermost(directions, points)
    for _ in range(_MAX_ROUNDS):
        images = np.concatenate(
            [corners, *(matrices[..., :3] @ corners + matrices[..., 3:])], axis=1
        )
        before, (corners, reach) = reach, _outermost(directions, images)
        if (growth := (reach - before).max() / size) < 1e-6:
            break
    # Other directions show how far the hull may stick out between these.
    others = rng.normal(size=(_DIRECTIONS, 3))
    others /= np.linalg.norm(others, axis=1, keepdims=True)
    every = np.concatenate([directions, others])
    whole = np.concatenate([reach, _outermost(others, images)[1]])
    kept, gap = _pruned(every @ corners, whole, _TOLERANCE * size)
    if growth > (1e-6 if does_expand else _TOLERANCE) or gap > _MAX_GAP * size:
        return None
    return SolidHull(corners[:, kept], 1.5 * gap + (PADDING + 10 * growth) * size)


def _outermost(directions: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return the points that lie farthest in some direction, and how far that is in each."""
    best = np.concatenate(
        [
            (directions[it] @ points).argmax(axis=1)
            for it in blocks(len(directions), points.shape[1] // 8 + 1)
        ]
    )
    return points[:, np.unique(best)], (directions.T * points[:, best]).sum(axis=0)


def _pruned(heights: Floats, whole: Floats, tolerance: float) -> tuple[list[int], float]:
    """Return the few corners that matter most, and by how much they fall short of the whole."""
    kept = [int(heights[0].argmax())]
    reach, possible = heights[:, kept[0]], heights.max(axis=1)
    while len(kept) < _MAX_CORNERS and (possible - reach).max() > tolerance:
        kept.append(int(heights[(possible - reach).argmax()].argmax()))
        reach = np.maximum(reach, heights[:, kept[-1]])
    return kept, float(max((whole - reach).max(), 0))
