"""The Hausdorff distance, and the collage theorem."""

from dataclasses import dataclass

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.geometry.attractor import affine_system, attractor_of, images, matrices_of
from gpu_ifs.geometry.sets import PointSet, read_set
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System

_MAX_POINTS = 2**20  # An attractor is measured as at most this many points.
_MIN_RELATIVE_RADIUS = 1e-4  # Its pieces are split down to this fraction of its radius.
_MAX_COLLAGE_POINTS = 2**25
_POINTS_PER_PIXEL = 8  # Against an image, an attractor has this many points for each pixel.
# How many of the points with the largest bounds are searched exactly in each round.
_EXACT_BATCH = 256


@dataclass(frozen=True)
class Collage:
    """How well a system fits a target, as `collage` measures it. Lengths are in the target's units.

    Attributes:
        collage_error: The Hausdorff distance between the target and the union of its copies, one
            under each map.
        contractivity: The most that any map stretches a distance.
        bound: The collage theorem's upper bound on `distance`, which is `collage_error / (1 -
            contractivity)`. It is None unless the contractivity is under 1.
        distance: The Hausdorff distance between the target and the attractor.
    """

    collage_error: float
    contractivity: float
    bound: float | None
    distance: float


def hausdorff(one: object, other: object, *, directed: bool = False) -> float:
    """Return the Hausdorff distance between two sets.

    That is the farthest that a point of either set lies from the other set. An image counts as the
    centres of its shape's pixels, and an attractor as up to a million of its points.

    Args:
        one: The first set. It is a System or a Scene; a preset's name; the path of an image, a
            table, a .npy file or a system's file; an array of points with up to three columns, or
            of complex numbers; or an image's array. An image is 1 unit high, with the origin at its
            lower left corner.
        other: The second set, in any of the same forms.
        directed: If true, return only the farthest that a point of `one` lies from `other`.

    Returns:
        The distance, as a float in the sets' own units.
    """
    first, second = in_one_space(points_of(one), points_of(other))
    there = farthest(first, second)
    return there if directed else max(there, farthest(second, first))


def collage(system: Scene | System, target: object) -> Collage:
    """Measure how well a system's copies of a target cover it, and apply the collage theorem.

    Args:
        system: A System or a Scene with affine maps, in 2D or 3D. Maps of probability 0 are left
            out.
        target: The set to cover. It is a System or a Scene; a preset's name; the path of an image,
            a table, a .npy file or a system's file; an array of points with up to three columns, or
            of complex numbers; or an image's array. An image is 1 unit high, with the origin at its
            lower left corner.

    Returns:
        A Collage, with `collage_error`, `contractivity`, `bound` and `distance`.
    """
    given = affine_system(system, "a collage")
    if isinstance(shape := read_set(target), Scene):
        shape = PointSet(points_of(shape, _MAX_POINTS // 16))
    error, contractivity, bound = collage_bound(given, shape.points)
    attractor = attractor_of(system, "a collage")
    most = _MAX_POINTS
    if shape.pixel:  # An image has no detail finer than its pixels, so fewer points are enough.
        most = min(max(_POINTS_PER_PIXEL * len(shape.points), 2**15), most)
    points = attractor.points(
        most, max((shape.pixel or 0) / 8, _MIN_RELATIVE_RADIUS * attractor.radius)
    )
    return Collage(error, contractivity, bound, hausdorff(shape, points))


def collage_bound(system: System, target: Floats) -> tuple[float, float, float | None]:
    """Return the collage error, the contractivity and the bound, as Collage defines them."""
    maps = matrices_of(system)[np.array(system.probabilities) > 0]
    if target.shape[1] > maps.shape[1]:
        raise InputError("the target is 3D, and the system is not")
    if len(maps) * len(target) > _MAX_COLLAGE_POINTS:
        raise InputError(
            f"{len(maps)} copies of {len(target):,} points are too many; use a smaller target"
        )
    target = np.pad(target, [(0, 0), (0, maps.shape[1] - target.shape[1])])
    copies = images(maps, target).reshape(-1, maps.shape[1])
    error = max(farthest(target, copies), farthest(copies, target))
    contractivity = float(np.linalg.norm(maps[..., :-1], 2, axis=(1, 2)).max())
    return error, contractivity, error / (1 - contractivity) if contractivity < 1 else None


def points_of(source: object, most: int = _MAX_POINTS) -> Floats:
    """Return any set as points. An attractor gives at most `most` of them."""
    if isinstance(found := read_set(source), PointSet):
        return found.points
    attractor = attractor_of(found, "a Hausdorff distance")
    return attractor.points(most, _MIN_RELATIVE_RADIUS * attractor.radius)


def in_one_space(*sets: Floats) -> list[Floats]:
    """Return the sets padded to the same number of axes. A line is the x axis, a plane is z = 0."""
    axes = max(each.shape[1] for each in sets)
    return [np.pad(each, [(0, 0), (0, axes - each.shape[1])]) for each in sets]


def farthest(points: Floats, targets: Floats) -> float:
    """Return the farthest that any of `points` lies from its nearest of `targets`.

    The result is exact. A fast approximate search first bounds every distance from above, so that
    only a few points need the slow exact search.
    """
    from scipy.spatial import cKDTree

    if len(targets) > 2**12:  # A k-d tree is very slow where many points coincide.
        targets = targets[np.lexsort(targets.T)]
        targets = targets[np.append(True, np.diff(targets, axis=0).any(axis=1))]
    tree, found = cKDTree(targets, balanced_tree=False), 0.0
    for slack in (2, 0.1):
        bounds = tree.query(points, eps=slack, workers=-1 if len(points) > 2**16 else 1)[0]
        candidates = np.argpartition(bounds, -min(_EXACT_BATCH, len(points)))[-_EXACT_BATCH:]
        found = max(found, float(tree.query(points[candidates])[0].max()))
        if not len(points := points[bounds > found]):
            return found
    return max(found, float(tree.query(points, workers=-1)[0].max()))
