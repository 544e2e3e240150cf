"""Many composite maps at once, in float64.

A batch of words has one column for each word and eight rows: a, b, c, d, e, f, and then the scale
and offset of the colour coordinate, which is affine too and so composes alongside.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.affine import AffineMap

Floats = NDArray[np.float64]


def word_of(affine: AffineMap, color: float = 0.0, color_speed: float = 0.0) -> Floats:
    rows = [*map(float, affine.coefficients), 1 - color_speed, color * color_speed]
    return np.array(rows)[:, None]


def compose(outer: Floats, inner: Floats) -> Floats:
    a, b, c, d, e, f, scale, offset = outer[:8]
    return np.stack(
        [
            a * inner[0] + b * inner[2],
            a * inner[1] + b * inner[3],
            c * inner[0] + d * inner[2],
            c * inner[1] + d * inner[3],
            a * inner[4] + b * inner[5] + e,
            c * inner[4] + d * inner[5] + f,
            scale * inner[6],
            scale * inner[7] + offset,
        ]
    )


def apply(words: Floats, points: Floats) -> Floats:
    """Moves points, whose rows are x, y and colour."""
    a, b, c, d, e, f, scale, offset = words[:8]
    x, y, color = points
    return np.stack([a * x + b * y + e, c * x + d * y + f, scale * color + offset])


def norms(words: Floats) -> Floats:
    """Each word's largest singular value."""
    a, b, c, d = words[:4]
    return np.asarray((np.hypot(a + d, c - b) + np.hypot(a - d, c + b)) / 2)


def choose(probabilities: Floats, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    return np.searchsorted(np.cumsum(probabilities)[:-1], rng.random(count), side="right")
