"""The affine systems between others, in 2D or 3D, and their forms as flames.

A map is split into a turn and a stretch, which are blended apart. So it keeps its area on the way,
unless it must become its mirror image, and it contracts if both of its ends do.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from gpu_ifs.animation.mixing import Weights, exact_mean, mixed
from gpu_ifs.arrays import Floats
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.flame import Flame, xforms_of
from gpu_ifs.model.system import System, System3D, full_maps, rotation_of, seen_from, system_of


def system_between(systems: Sequence[System], weights: Weights) -> System:
    """Return the weighted blend of plain systems, which are all 2D or all 3D."""
    if all(_is_same_but_for_direction(each, systems[0]) for each in systems):
        blended = systems[0]
    else:
        longest = max(systems, key=lambda each: len(each.maps))
        rows = zip(*(_padded(each, longest) for each in systems), strict=True)
        maps, chances, colors, speeds = zip(*(zip(*row, strict=True) for row in rows), strict=True)
        blended = system_of(
            [_blended_map(each, weights) for each in maps],
            [mixed(each, weights) for each in chances],
            colors=[mixed(each, weights) for each in colors],
            color_speeds=[mixed(each, weights) for each in speeds],
        )
    spaces = [each for each in systems if isinstance(each, System3D)]
    if not spaces:
        return blended
    yaw = exact_mean([each.yaw for each in spaces], weights)
    return seen_from(blended, yaw, exact_mean([each.pitch for each in spaces], weights))


def lifted(system: System) -> System:
    """Return a 2D system as a 3D one that lies in the plane z = 0, and is seen from the front."""
    if isinstance(system, System3D):
        return system
    maps = [
        AffineMap3D.from_numbers(
            [it.a, it.b, 0, it.c, it.d, 0, 0, 0, min(it.singular_values[1], 0.99), it.e, it.f, 0]
        )
        for it in system.maps
    ]
    return System3D(
        maps, system.probabilities, colors=system.colors, color_speeds=system.color_speeds
    )


def as_flame(system: System) -> tuple[Flame, bool]:
    """Return the system as a flame, and whether that draws the same picture.

    It does not for a 3D system whose depth, as it is seen, acts on x or y.
    """
    if isinstance(system, Flame):
        return system, True
    if not isinstance(system, System3D):
        return Flame(xforms_of(system)), True
    turn = rotation_of(system)
    rows = turn[:2] @ np.array([each.rows for each in system.maps_3d], float)
    linear, offsets = rows[..., :3] @ turn.T, rows[..., 3]
    maps = [
        AffineMap(*it[:, :2].ravel().tolist(), *by.tolist())
        for it, by in zip(linear, offsets, strict=True)
    ]
    return Flame(xforms_of(system), maps=maps), bool(abs(linear[..., 2]).max() < 1e-9)


def _is_same_but_for_direction(one: System, other: System) -> bool:
    return one == other or (
        isinstance(one, System3D) and seen_from(one, 0, 0) == seen_from(other, 0, 0)
    )


def _padded(system: System, longest: System) -> list[tuple[Any, float, float, float]]:
    """Return each map with its probability, colour and colour speed, as many as the longest has.

    A new map is a copy of the most similar one, and shares its probability. So the attractor stays.
    """
    maps, indices = full_maps(system), list(range(len(system.maps)))
    if wanted := full_maps(longest)[len(maps) :]:
        own = np.array([each.coefficients for each in maps], float)
        indices += [
            int(abs(own - np.array(it.coefficients, float)).sum(axis=1).argmin()) for it in wanted
        ]
    copies = np.bincount(indices).tolist()
    return [
        (
            maps[it],
            float(system.probabilities[it]) / copies[it],
            system.colors[it],
            system.color_speeds[it],
        )
        for it in indices
    ]


def _blended_map(maps: Sequence[Any], weights: Weights) -> Any:
    if all(each == maps[0] for each in maps):
        return maps[0]
    axes = 3 if isinstance(maps[0], AffineMap3D) else 2
    matrices = np.array([each.coefficients[: axes**2] for each in maps], float)
    linear = _blended_matrix(matrices.reshape(-1, axes, axes), weights).ravel().tolist()
    offsets: list[Fraction] = [
        exact_mean(column, weights)
        for column in zip(*(it.coefficients[axes**2 :] for it in maps), strict=True)
    ]
    return (
        AffineMap3D.from_numbers([*linear, *offsets]) if axes == 3 else AffineMap(*linear, *offsets)
    )


def _blended_matrix(matrices: Floats, weights: Weights) -> Floats:
    """Blend the turns by their angles, the sizes by their logarithms, and the stretches."""
    flip, determinants = np.eye(matrices.shape[1]), np.linalg.det(matrices)
    if determinants.max() <= 0 and determinants.min() < 0:  # They are all mirrored.
        flip[0, 0] = -1
    matrices = matrices @ flip
    # A reflection has no one nearest turn, so it takes that of the map with the largest area.
    surest = matrices[np.linalg.det(matrices).argmax()]
    sizes = np.linalg.norm(matrices, 2, axis=(1, 2))
    turns = np.array(
        [
            _nearest_turn(it + 1e-9 * (size or 1) * _nearest_turn(surest))
            for it, size in zip(matrices, sizes, strict=True)
        ]
    )
    stretches = turns.swapaxes(1, 2) @ matrices
    if sizes.min() > 1e-4 * sizes.max():
        size = math.exp(np.dot(weights, np.log(sizes)))
        stretches = stretches * (size / sizes)[:, None, None]
    return np.asarray(_mean_turn(turns, weights) @ np.tensordot(weights, stretches, 1) @ flip)


def _nearest_turn(matrix: Floats) -> Floats:
    left, _, right = np.linalg.svd(matrix)
    left[:, -1] *= np.sign(np.linalg.det(left @ right))
    return np.asarray(left @ right)


def _mean_turn(turns: Floats, weights: Weights) -> Floats:
    if turns.shape[1] == 2:
        angle = np.dot(weights, np.unwrap(np.arctan2(turns[:, 1, 0], turns[:, 0, 0])))
        return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    from scipy.spatial.transform import Rotation

    steps = Rotation.from_matrix(turns[0].T @ turns).as_rotvec()
    return np.asarray(turns[0] @ Rotation.from_rotvec(np.dot(weights, steps)).as_matrix())
