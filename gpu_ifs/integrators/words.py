"""Words: compositions of a system's maps, many at once, in float64.

A batch of words has one column for each word, and eight rows: a, b, c, d, e, f, and then the scale
and offset of the colour coordinate, which is affine too and so composes alongside.

A 3D word has six rows more, as shaders/common/affine_step.h orders them: the coefficients of z in x
and in y, and then those of x, y and z in z, and z's offset. A 3D point has z as its fourth row.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.blocks import blocks
from gpu_ifs.model.affine import AffineMap

FLAT_ROWS, SOLID_ROWS = 8, 14
# The rows of a 3D word that make its homogeneous matrix.
MATRIX_ROWS = np.array([[0, 1, 8, 4], [2, 3, 9, 5], [10, 11, 12, 13]])


def is_solid(words: Floats) -> bool:
    """Return whether these are 3D words."""
    return len(words) >= SOLID_ROWS


def with_rows(words: Floats, count: int) -> Floats:
    """Return 2D words as 3D ones that ignore z, if `count` asks for those."""
    return words if len(words) >= count else np.pad(words, [(0, count - len(words)), (0, 0)])


def linear_rows(words: Floats) -> tuple[Floats, Floats]:
    """Return the coefficients of the new x, and those of the new y."""
    columns = 3 if is_solid(words) else 2
    return words[MATRIX_ROWS[0, :columns]], words[MATRIX_ROWS[1, :columns]]


def word_of(affine: AffineMap, color: float = 0.0, color_speed: float = 0.0) -> Floats:
    """Return one map as a batch of one word."""
    rows = [*map(float, affine.coefficients), 1 - color_speed, color * color_speed]
    return np.array(rows)[:, None]


def compose(outer: Floats, inner: Floats) -> Floats:
    """Return the words that apply `inner` first, and then `outer`."""
    if is_solid(inner):
        return _compose_solid(with_rows(outer, SOLID_ROWS), inner)
    a, b, c, d, e, f, scale, offset = outer[:8]
    words = np.empty((8, *np.broadcast_shapes(a.shape, inner.shape[1:])))
    for x_row, y_row in ((0, 2), (1, 3), (4, 5)):
        words[x_row] = a * inner[x_row] + b * inner[y_row]
        words[y_row] = c * inner[x_row] + d * inner[y_row]
    words[4] += e
    words[5] += f
    words[6], words[7] = scale * inner[6], scale * inner[7] + offset
    return words


def _compose_solid(outer: Floats, inner: Floats) -> Floats:
    words = np.empty((SOLID_ROWS, *np.broadcast_shapes(outer.shape[1:], inner.shape[1:])))
    for row in MATRIX_ROWS:
        x, y, z, offset = outer[row]
        for place, (first, second, third) in zip(row, MATRIX_ROWS.T, strict=True):
            words[place] = x * inner[first] + y * inner[second] + z * inner[third]
        words[row[3]] += offset
    words[6], words[7] = outer[6] * inner[6], outer[6] * inner[7] + outer[7]
    return words


def children_in_blocks(parents: Floats, maps: Floats) -> Iterator[Floats]:
    """Yield each parent composed with every map in turn, a block of parents at a time."""
    for block in blocks(parents.shape[1], maps.shape[1]):
        yield compose(parents[:, block, None], maps[:, None, :]).reshape(len(maps), -1)


def apply(words: Floats, points: Floats) -> Floats:
    """Apply 2D words to points, whose rows are x, y and colour."""
    a, b, c, d, e, f, scale, offset = words[:8]
    x, y, color = points[:3]
    return np.array([a * x + b * y + e, c * x + d * y + f, scale * color + offset])


def norms(words: Floats) -> Floats:
    """Return each word's largest singular value."""
    if is_solid(words):
        return _solid_norms(words[MATRIX_ROWS[:, :3]])
    a, b, c, d = words[:4]
    return np.asarray((np.hypot(a + d, c - b) + np.hypot(a - d, c + b)) / 2)


def _solid_norms(matrices: Floats) -> Floats:
    """Solve the cubic for the largest eigenvalue of M'M. LAPACK would take 20 times as long."""
    scale = np.maximum(abs(matrices).max(axis=(0, 1)), 1e-300)
    gram = np.einsum("ik...,jk...->ij...", *[matrices / scale] * 2)
    mean = np.einsum("ii...->...", gram) / 3
    gram[range(3), range(3)] -= mean
    spread = np.maximum(np.sqrt((gram**2).sum(axis=(0, 1)) / 6), 1e-30)
    cosine = (gram[0] * np.cross(gram[1], gram[2], axis=0)).sum(axis=0) / (2 * spread**3)
    largest = mean + 2 * spread * np.cos(np.arccos(cosine.clip(-1, 1)) / 3)
    return np.asarray(scale * np.sqrt(largest))


def determinants(words: Floats) -> Floats:
    if is_solid(words):
        x, y, z = words[MATRIX_ROWS[:, :3]]
        return np.asarray((x * np.cross(y, z, axis=0)).sum(axis=0))
    return np.asarray(words[0] * words[3] - words[1] * words[2])


def choose(probabilities: Floats, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Return `count` random indices of maps."""
    return np.searchsorted(np.cumsum(probabilities)[:-1], rng.random(count), side="right")


def systematic_sample(
    chances: Floats, order: NDArray[np.intp], rng: np.random.Generator
) -> NDArray[np.intp]:
    """Keep each index with its own chance, by systematic sampling: evenly through `order`."""
    teeth = np.diff(np.floor(np.cumsum(chances[order]) + rng.random()), prepend=0)
    return np.asarray(order[teeth > 0])
