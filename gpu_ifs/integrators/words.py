"""Words: compositions of a system's maps, many at once, in float64.

A batch of words has one column for each word, and eight rows: a, b, c, d, e, f, and then the scale
and offset of the colour coordinate, which is affine too and so composes alongside.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.blocks import blocks
from gpu_ifs.model.affine import AffineMap


def word_of(affine: AffineMap, color: float = 0.0, color_speed: float = 0.0) -> Floats:
    """Return one map as a batch of one word."""
    rows = [*map(float, affine.coefficients), 1 - color_speed, color * color_speed]
    return np.array(rows)[:, None]


def compose(outer: Floats, inner: Floats) -> Floats:
    """Return the words that apply `inner` first, and then `outer`."""
    a, b, c, d, e, f, scale, offset = outer[:8]
    words = np.empty((8, *np.broadcast_shapes(a.shape, inner.shape[1:])))
    for x_row, y_row in ((0, 2), (1, 3), (4, 5)):
        words[x_row] = a * inner[x_row] + b * inner[y_row]
        words[y_row] = c * inner[x_row] + d * inner[y_row]
    words[4] += e
    words[5] += f
    words[6], words[7] = scale * inner[6], scale * inner[7] + offset
    return words


def children_in_blocks(parents: Floats, maps: Floats) -> Iterator[Floats]:
    """Yield each parent composed with every map in turn, a block of parents at a time."""
    for block in blocks(parents.shape[1], maps.shape[1]):
        yield compose(parents[:, block, None], maps[:, None, :]).reshape(8, -1)


def apply(words: Floats, points: Floats) -> Floats:
    """Apply words to points, whose rows are x, y and colour."""
    a, b, c, d, e, f, scale, offset = words[:8]
    x, y, color = points
    return np.array([a * x + b * y + e, c * x + d * y + f, scale * color + offset])


def norms(words: Floats) -> Floats:
    """Return each word's largest singular value."""
    a, b, c, d = words[:4]
    return np.asarray((np.hypot(a + d, c - b) + np.hypot(a - d, c + b)) / 2)


def choose(probabilities: Floats, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Return `count` random indices of maps."""
    return np.searchsorted(np.cumsum(probabilities)[:-1], rng.random(count), side="right")


def systematic_sample(
    chances: Floats, order: NDArray[np.intp], rng: np.random.Generator
) -> NDArray[np.intp]:
    """Keep each index with its own chance, by systematic sampling: evenly through `order`."""
    teeth = np.diff(np.floor(np.cumsum(chances[order]) + rng.random()), prepend=0)
    return np.asarray(order[teeth > 0])
