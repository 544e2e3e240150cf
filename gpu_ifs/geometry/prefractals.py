"""Prefractals: the stages made by applying all of a system's maps to a shape, again and again."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, quoted
from gpu_ifs.geometry.attractor import affine_system, attractor_of, children, images, matrices_of
from gpu_ifs.model.numbers import checked_float, checked_int
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D

MAX_PIECES = 2**20
STARTS = ("hull", "box", "segment", "square", "point")
_MAX_CORNERS = 48  # A hull with more corners is simplified.


@dataclass(frozen=True, eq=False)
class Stage:
    """The pieces of one stage of a prefractal: a word and a colour for each."""

    words: Floats  # They are in the order of their addresses.
    colors: Floats  # Each is a place in the palette, from 0 to 1.


def prefractal(system: Scene | System, stage: int, start: ArrayLike | str = "hull") -> Floats:
    """Return one stage of a prefractal: a shape's image under each composition of the maps.

    Args:
        system: A System or a Scene with affine maps, in 2D or 3D. Maps of probability 0 are left
            out.
        stage: How many maps each composition has. Stage 0 is the start itself. A stage can have at
            most 2^20 pieces.
        start: The shape. It is a point, a segment's two ends or a polygon's vertices, as an array
            or as text such as "0,0 1,0 0,1". Or it is a name: the attractor's convex "hull" or
            bounding "box", the origin as a "point", or the unit "segment" or "square".

    Returns:
        A float array of shape (pieces, vertices, 2), or (pieces, vertices, 3) in 3D. The pieces are
        in the order of their addresses.
    """
    given = affine_system(system, "a prefractal")
    return images(stage_of(given, stage).words, vertices_of(given, start))


def stage_of(system: System, stage: int, most: int = MAX_PIECES) -> Stage:
    """Return the pieces of a stage, or raise an InputError if there are more than `most`."""
    taken = np.array(system.probabilities) > 0
    maps, stage = matrices_of(system)[taken], checked_int(stage, "the stage", 0, 1000)
    if stage > (last := last_stage(len(maps), most)):
        raise InputError(f"stage {stage} has over {most:,} pieces; the last that fits is {last}")
    speeds, colors = (np.array(each)[taken] for each in (system.color_speeds, system.colors))
    # A word turns the colour c into scale * c + offset. The start has the colour 0.5.
    words, scales, offsets = np.eye(*maps.shape[1:])[None], np.ones(1), np.zeros(1)
    for _ in range(stage):
        words = children(words, maps)
        offsets = (offsets[:, None] + np.outer(scales, speeds * colors)).ravel()
        scales = np.outer(scales, 1 - speeds).ravel()
    if not np.isfinite(words).all():
        raise InputError(f"the pieces of stage {stage} are too large for float64")
    return Stage(words, offsets + scales / 2)


def last_stage(maps: int, most: int) -> int:
    """Return the last stage at which a system of this many `maps` has at most `most` pieces."""
    return int(np.log(most + 0.5) / np.log(maps)) if maps > 1 else 1000


def vertices_of(system: System, start: ArrayLike | str) -> Floats:
    """Return the vertices of a starting shape, which is given as for `prefractal`."""
    axes = 3 if isinstance(system, System3D) else 2
    if isinstance(start, str):
        start = (
            _named_start(system, start.strip().lower())
            if start[:1].isalpha()
            else _parse_points(start)
        )
    try:
        vertices = np.atleast_2d(np.asarray(start, float))
    except (TypeError, ValueError):
        vertices = np.empty((0, 0))
    if vertices.ndim != 2 or not 0 < vertices.shape[1] <= axes or not np.isfinite(vertices).all():
        raise InputError(f"each point of the start must be {axes} finite numbers")
    return np.pad(vertices, [(0, 0), (0, axes - vertices.shape[1])])


def _parse_points(text: str) -> list[list[float]]:
    points = (
        word.strip("(),;").split(",")
        for word in text.replace(", ", ",").replace("),", ") ").split()
    )
    return [[checked_float(each, "the start", -1e100, 1e100) for each in point] for point in points]


def _named_start(system: System, name: str) -> ArrayLike:
    plain = {
        "point": [[0, 0]],
        "segment": [[0, 0], [1, 0]],
        "square": [[0, 0], [1, 0], [1, 1], [0, 1]],
    }
    if name in plain:
        return plain[name]
    if name not in STARTS:
        raise InputError(
            f"the start must be an image, points such as '0,0 1,0 0,1', or one of "
            f"{', '.join(STARTS)}; not {quoted(name)}"
        )
    corners = attractor_of(system, f"the start {quoted(name)}").corners
    if name == "hull":
        return corners if isinstance(system, System3D) else convex_outline(corners, _MAX_CORNERS)
    low, high = corners.min(axis=0), corners.max(axis=0)
    if isinstance(system, System3D):
        return np.where(np.array(list(np.ndindex(2, 2, 2))), high, low)
    return convex_outline(np.where([[0, 0], [1, 0], [1, 1], [0, 1]], high, low), 4)


def convex_outline(points: Floats, most: int) -> Floats:
    """Return at most `most` corners of the convex hull, anticlockwise.

    If the points lie on a line, return its two ends.
    """
    from scipy.spatial import ConvexHull

    _, spreads, axes = np.linalg.svd(points - points[0], full_matrices=False)
    if len(points) < 3 or spreads[1] <= 1e-9 * spreads[0]:
        along = points @ axes[0]
        return np.unique(points[[along.argmin(), along.argmax()]], axis=0)
    outline = points[ConvexHull(points).vertices]
    while len(outline) > 3:  # Drop the corner that offsets the least area.
        (ax, ay), (bx, by) = ((np.roll(outline, step, axis=0) - outline).T for step in (1, -1))
        areas = abs(ax * by - ay * bx)
        if len(outline) <= most and areas.min() > 1e-9 * areas.max():
            break
        outline = np.delete(outline, areas.argmin(), axis=0)
    return outline
