"""Whether the pieces f_i(A) of an attractor A are disconnected, touch or overlap."""

from itertools import combinations

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.geometry.attractor import (
    Attractor,
    affine_system,
    attractor_of,
    children,
    composed,
    images,
    stretches,
)
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System

_MAX_MAPS, _MAX_PAIRS, _MAX_ROUNDS = 256, 2**15, 200
_CLOSEST_PAIRS = 512  # Once there are too many pairs of pieces, only this many are followed.
_MAX_NEIGHBOURS = 2**14
_GAP_TOLERANCE = 1e-9  # A gap under this fraction of the attractor's radius counts as none.
# Neighbour maps whose coefficients are this close count as equal. It is loose because each round
# magnifies their rounding errors.
_MAP_TOLERANCE = 1e-6


def separation(system: Scene | System) -> str:
    """Return how the attractor's pieces, one under each map, lie against each other.

    A verdict is given only if it is proved, in float64. A gap of under 1e-9 of the attractor's size
    counts as no gap. If the pieces are disconnected or touching, the system's
    `similarity_dimension` is the dimension of its attractor.

    Args:
        system: A System or a Scene with affine maps, in 2D or 3D. Maps of probability 0 are left
            out.

    Returns:
        "disconnected" if no two pieces meet; "touching" if some meet, but the open set condition
        holds; "overlapping"; or "undecided" if none of these could be proved.
    """
    given = affine_system(system, "a test of separation")
    try:
        attractor = attractor_of(given, "a test of separation").in_its_span()
    except InputError:
        return "undecided"
    maps = attractor.maps
    if len(maps) == 1:
        return "disconnected"
    # Pieces that together are larger than the whole cannot avoid each other.
    if not maps.shape[1] or abs(np.linalg.det(maps[..., :-1])).sum() > 1 + _GAP_TOLERANCE:
        return "overlapping"
    if len(maps) > _MAX_MAPS or stretches(maps).max() >= 1:
        return "undecided"
    if (do_meet := _pieces_meet(attractor)) is False:
        return "disconnected"
    if verdict := _verdict_by_neighbours(attractor):
        return verdict
    return "touching" if do_meet and _hulls_are_apart(attractor) else "undecided"


def _pieces_meet(attractor: Attractor) -> bool | None:
    """Return whether any two pieces have a common point, or None if that is not settled.

    Pairs of pieces are split until their bounding balls are apart, or have shrunk to one point.
    """
    maps, is_complete = attractor.maps, True
    one, other = (maps[each] for each in np.triu_indices(len(maps), 1))
    for _ in range(_MAX_ROUNDS):
        centers = [images(each, attractor.center[None])[:, 0] for each in (one, other)]
        radii = np.array([stretches(one), stretches(other)]) * attractor.radius
        apart = np.linalg.norm(centers[0] - centers[1], axis=1)
        near = np.flatnonzero(apart <= radii.sum(axis=0) + _GAP_TOLERANCE / 100)
        if not len(near):
            return False if is_complete else None
        if radii[:, near].max(axis=0).min() < _GAP_TOLERANCE:
            return True
        if len(near) * len(maps) > (_MAX_PAIRS if is_complete else _CLOSEST_PAIRS):
            order = np.argsort(apart[near] / radii[:, near].sum(axis=0))
            near, is_complete = near[order[: _CLOSEST_PAIRS // len(maps)]], False
        is_first = (radii[0] >= radii[1])[near, None, None]
        larger, smaller = (
            np.where(is_first, a[near], b[near]) for a, b in ((one, other), (other, one))
        )
        one, other = children(larger, maps), smaller.repeat(len(maps), axis=0)
    return None


def _verdict_by_neighbours(attractor: Attractor) -> str | None:
    """Return the verdict that Bandt and Graf's neighbour maps give, or None if they give none.

    A neighbour map says how one piece lies, as seen from another of about its size. If the identity
    is one of them, two pieces coincide. If it is not, and they are finitely many, the open set
    condition holds.
    """
    maps, axes = attractor.maps, len(attractor.center)
    if abs(np.linalg.det(maps[..., :-1])).min() < 1e-12:
        return None
    square = np.concatenate([maps, np.tile(np.eye(axes + 1)[-1:], (len(maps), 1, 1))], axis=1)
    inverses = np.linalg.inv(square)[:, :axes]
    found, parents = children(inverses, maps)[~np.eye(len(maps), dtype=bool).ravel()], None
    numbers: dict[bytes, int] = {}
    edges: list[tuple[int, int]] = []
    # Each round may magnify rounding by as much as the smallest map shrinks.
    shrinking = np.linalg.svd(maps[..., :-1], compute_uv=False).min()
    for turn in range(min(int(np.log(1e-9) / np.log(shrinking)) + 1, _MAX_ROUNDS)):
        apart = np.linalg.norm(
            images(found, attractor.center[None])[:, 0] - attractor.center, axis=1
        )
        near = np.flatnonzero(apart <= attractor.radius * (1 + stretches(found)))
        if (nearest := abs(found - attractor.root).max(axis=(1, 2)).min()) < _MAP_TOLERANCE:
            return "overlapping" if nearest < 1e-14 / shrinking ** (turn + 1) else None
        if abs(found[near]).max(initial=0) > 1 / _MAP_TOLERANCE:
            return None
        known, new = len(numbers), []
        for index, key in zip(
            near, np.rint(found[near] / _MAP_TOLERANCE + 0.123).astype(np.int64), strict=True
        ):
            if key.tobytes() not in numbers:
                new.append(index)
            number = numbers.setdefault(key.tobytes(), len(numbers))
            edges.append((-1 if parents is None else parents[index], number))
        if not new:
            return "touching" if _has_cycle(edges) else "disconnected"
        if len(numbers) > _MAX_NEIGHBOURS or len(new) * len(maps) > 8 * _MAX_PAIRS:
            return None
        # Split the larger of the two pieces that each new neighbour map relates.
        is_larger = (abs(np.linalg.det(found[new][..., :-1])) > 1 + _MAP_TOLERANCE)[
            :, None, None, None
        ]
        within = composed(found[new][:, None], maps)
        around = composed(inverses, found[new][:, None])
        found = np.where(is_larger, within, around).reshape(-1, axes, axes + 1)
        parents = np.arange(known, len(numbers)).repeat(len(maps))
    return None


def _has_cycle(edges: list[tuple[int, int]]) -> bool:
    """Return whether there is a cycle. Only an endless chain of neighbours is a common point."""
    left = np.array(edges).reshape(-1, 2)
    while not (leads_on := np.isin(left[:, 1], left[:, 0])).all():
        left = left[leads_on]
    return len(left) > 0


def _hulls_are_apart(attractor: Attractor) -> bool:
    """Return whether the pieces' convex hulls do not overlap.

    If so, the inside of the attractor's hull satisfies the open set condition.
    """
    pieces = images(attractor.maps, attractor.corners)
    if abs(np.linalg.det(attractor.maps[..., :-1])).min() < 1e-12:
        return False
    normals = list(map(_normals, pieces))
    for (i, one), (j, other) in combinations(enumerate(pieces), 2):
        both = np.concatenate([normals[i], normals[j]]).T
        if ((other @ both).min(axis=0) - (one @ both).max(axis=0)).max() < -_GAP_TOLERANCE:
            return False
    return True


def _normals(corners: Floats) -> Floats:
    """Return the normals of the convex hull's faces, both outward and inward."""
    from scipy.spatial import ConvexHull

    is_line = corners.shape[1] == 1
    outward = np.ones((1, 1)) if is_line else ConvexHull(corners).equations[:, :-1]
    return np.concatenate([outward, -outward])
