"""The Hausdorff distance, and the collage theorem."""

from dataclasses import dataclass

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.geometry.attractor import affine_system, attractor_of, images, matrices_of
from gpu_ifs.geometry.sets import PointSet, read_set
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System

_MOST_POINTS = 2**20  # That stand for an attractor.
_FINEST = 1e-4  # Of its radius.
_MOST_COLLAGE_POINTS = 2**25
_POINTS_FOR_A_PIXEL = 8
_CHUNK = 256


@dataclass(frozen=True)
class Collage:
    collage_error: float
    """The Hausdorff distance between the target and the union of its images."""
    contractivity: float
    bound: float | None
    """On the distance, by the theorem. None unless the contractivity is under 1."""
    distance: float
    """The Hausdorff distance between the target and the attractor."""


def hausdorff(one: object, other: object, *, directed: bool = False) -> float:
    """Between two arrays of points, images, point tables or systems.

    The directed distance is the farthest that a point of `one` lies from `other`.
    """
    first, second = in_one_space(points_of(one), points_of(other))
    there = farthest(first, second)
    return there if directed else max(there, farthest(second, first))


def collage(system: Scene | System, target: object) -> Collage:
    """How well the system fits the target: an image, or points."""
    given = affine_system(system, "a collage")
    if isinstance(shape := read_set(target), Scene):
        shape = PointSet(points_of(shape, _MOST_POINTS // 16))
    error, contractivity, bound = collage_bound(given, shape.points)
    attractor = attractor_of(system, "a collage")
    # An image is itself no finer than its pixels.
    most = (
        min(max(_POINTS_FOR_A_PIXEL * len(shape.points), 2**15), _MOST_POINTS)
        if shape.pixel
        else _MOST_POINTS
    )
    points = attractor.points(most, max((shape.pixel or 0) / 8, _FINEST * attractor.radius))
    return Collage(error, contractivity, bound, hausdorff(shape, points))


def collage_bound(system: System, target: Floats) -> tuple[float, float, float | None]:
    """The error, the contractivity, and the bound."""
    maps = matrices_of(system)[np.array(system.probabilities) > 0]
    if target.shape[1] > maps.shape[1]:
        raise InputError("the target is 3D, and the system is not")
    if len(maps) * len(target) > _MOST_COLLAGE_POINTS:
        raise InputError(
            f"{len(maps)} copies of {len(target):,} points are too many; use a smaller target"
        )
    target = np.pad(target, [(0, 0), (0, maps.shape[1] - target.shape[1])])
    copies = images(maps, target).reshape(-1, maps.shape[1])
    error = max(farthest(target, copies), farthest(copies, target))
    contractivity = float(np.linalg.norm(maps[..., :-1], 2, axis=(1, 2)).max())
    return error, contractivity, error / (1 - contractivity) if contractivity < 1 else None


def points_of(source: object, most: int = _MOST_POINTS) -> Floats:
    if isinstance(found := read_set(source), PointSet):
        return found.points
    attractor = attractor_of(found, "a Hausdorff distance")
    return attractor.points(most, _FINEST * attractor.radius)


def in_one_space(*sets: Floats) -> list[Floats]:
    """A line is the x axis, and a plane is z = 0."""
    axes = max(each.shape[1] for each in sets)
    return [np.pad(each, [(0, 0), (0, axes - each.shape[1])]) for each in sets]


def farthest(points: Floats, targets: Floats) -> float:
    """Exactly. A rough search bounds every distance, so that few need the slow, exact one."""
    from scipy.spatial import cKDTree

    if len(targets) > 2**12:  # A k-d tree crawls where many points coincide.
        targets = targets[np.lexsort(targets.T)]
        targets = targets[np.append(True, np.diff(targets, axis=0).any(axis=1))]
    tree, found = cKDTree(targets, balanced_tree=False), 0.0
    for slack in (2, 0.1):
        bounds = tree.query(points, eps=slack, workers=-1 if len(points) > 2**16 else 1)[0]
        likeliest = np.argpartition(bounds, -min(_CHUNK, len(points)))[-_CHUNK:]
        found = max(found, float(tree.query(points[likeliest])[0].max()))
        if not len(points := points[bounds > found]):
            return found
    return max(found, float(tree.query(points, workers=-1)[0].max()))
