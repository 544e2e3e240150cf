"""Whether the pieces f_i(A) are disconnected, touch or overlap. Only proofs give verdicts."""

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

_MOST_MAPS, _MOST_PAIRS, _MOST_ROUNDS = 256, 2**15, 200
_CLOSEST_PAIRS = 512
_MOST_NEIGHBOURS = 2**14
_TOUCHING = 1e-9  # Of the radius.
_SAME = 1e-6  # Of a neighbour's coefficients, whose rounding grows as it is magnified.


def separation(system: Scene | System) -> str:
    """One of "disconnected", "touching", "overlapping" and "undecided".

    Pieces touch if they meet, and yet the open set condition holds.
    """
    given = affine_system(system, "a verdict on its pieces")
    try:
        attractor = attractor_of(given, "").in_its_span()
    except InputError:
        return "undecided"
    maps = attractor.maps
    if len(maps) == 1:
        return "disconnected"
    # Pieces that together are larger than the whole cannot avoid each other.
    if not maps.shape[1] or abs(np.linalg.det(maps[..., :-1])).sum() > 1 + _TOUCHING:
        return "overlapping"
    if len(maps) > _MOST_MAPS or stretches(maps).max() >= 1:
        return "undecided"
    if (do_meet := _meet(attractor)) is False:
        return "disconnected"
    if verdict := _by_neighbours(attractor):
        return verdict
    return "touching" if do_meet and _hulls_are_apart(attractor) else "undecided"


def _meet(attractor: Attractor) -> bool | None:
    """Splits pairs of pieces until their balls part, or they have shrunk to one point."""
    maps, is_complete = attractor.maps, True
    one, other = (maps[each] for each in np.triu_indices(len(maps), 1))
    for _ in range(_MOST_ROUNDS):
        centers = [images(each, attractor.center[None])[:, 0] for each in (one, other)]
        radii = np.array([stretches(one), stretches(other)]) * attractor.radius
        apart = np.linalg.norm(centers[0] - centers[1], axis=1)
        near = np.flatnonzero(apart <= radii.sum(axis=0) + _TOUCHING / 100)
        if not len(near):
            return False if is_complete else None
        if radii[:, near].max(axis=0).min() < _TOUCHING:
            return True
        if len(near) * len(maps) > (_MOST_PAIRS if is_complete else _CLOSEST_PAIRS):
            order = np.argsort(apart[near] / radii[:, near].sum(axis=0))
            near, is_complete = near[order[: _CLOSEST_PAIRS // len(maps)]], False
        is_first = (radii[0] >= radii[1])[near, None, None]
        larger, smaller = (
            np.where(is_first, a[near], b[near]) for a, b in ((one, other), (other, one))
        )
        one, other = children(larger, maps), smaller.repeat(len(maps), axis=0)
    return None


def _by_neighbours(attractor: Attractor) -> str | None:
    """Bandt and Graf's neighbour maps: how one piece lies, as seen from another of its size.

    The identity among them is an exact overlap. If it is not, and they are finitely many, the open
    set condition holds.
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
    for turn in range(min(int(np.log(1e-9) / np.log(shrinking)) + 1, _MOST_ROUNDS)):
        apart = np.linalg.norm(
            images(found, attractor.center[None])[:, 0] - attractor.center, axis=1
        )
        near = np.flatnonzero(apart <= attractor.radius * (1 + stretches(found)))
        if (nearest := abs(found - attractor.root).max(axis=(1, 2)).min()) < _SAME:
            return "overlapping" if nearest < 1e-14 / shrinking ** (turn + 1) else None
        if abs(found[near]).max(initial=0) > 1 / _SAME:
            return None
        known, new = len(numbers), []
        for index, key in zip(
            near, np.rint(found[near] / _SAME + 0.123).astype(np.int64), strict=True
        ):
            if key.tobytes() not in numbers:
                new.append(index)
            number = numbers.setdefault(key.tobytes(), len(numbers))
            edges.append((-1 if parents is None else parents[index], number))
        if not new:
            return "touching" if _has_cycle(edges) else "disconnected"
        if len(numbers) > _MOST_NEIGHBOURS or len(new) * len(maps) > 8 * _MOST_PAIRS:
            return None
        # The larger of the two is split.
        is_larger = (abs(np.linalg.det(found[new][..., :-1])) > 1 + _SAME)[:, None, None, None]
        within = composed(found[new][:, None], maps)
        around = composed(inverses, found[new][:, None])
        found = np.where(is_larger, within, around).reshape(-1, axes, axes + 1)
        parents = np.arange(known, len(numbers)).repeat(len(maps))
    return None


def _has_cycle(edges: list[tuple[int, int]]) -> bool:
    """Only an endless chain of near neighbours is a common point."""
    left = np.array(edges).reshape(-1, 2)
    while not (leads_on := np.isin(left[:, 1], left[:, 0])).all():
        left = left[leads_on]
    return len(left) > 0


def _hulls_are_apart(attractor: Attractor) -> bool:
    """Then the inside of the convex hull is an open set for the condition."""
    pieces = images(attractor.maps, attractor.corners)
    if abs(np.linalg.det(attractor.maps[..., :-1])).min() < 1e-12:
        return False
    normals = list(map(_normals, pieces))
    for (i, one), (j, other) in combinations(enumerate(pieces), 2):
        both = np.concatenate([normals[i], normals[j]]).T
        if ((other @ both).min(axis=0) - (one @ both).max(axis=0)).max() < -_TOUCHING:
            return False
    return True


def _normals(corners: Floats) -> Floats:
    from scipy.spatial import ConvexHull

    is_line = corners.shape[1] == 1
    outward = np.ones((1, 1)) if is_line else ConvexHull(corners).equations[:, :-1]
    return np.concatenate([outward, -outward])
