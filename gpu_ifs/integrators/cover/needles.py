"""Culling for pieces so long and thin that float64 cannot tell across them where the frame lies.

For a piece p -> Mp + t and the frame's centre c, the point adj(M)(c - t) is det(M) times the centre
in the piece's own coordinates. Both cancel badly in floats, so they are taken from the long words.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.affine.hull import Hull
from gpu_ifs.integrators.cover.long_words import Longs
from gpu_ifs.integrators.cover.pieces import FRACTION_BITS
from gpu_ifs.integrators.words import norms


def frame_offsets(longs: Longs, unit_bits: int) -> Floats:
    """Return that point for each long word, in rows x and y, and then the determinant."""
    a, b, c, d = longs[:4]
    x, y = (1 << FRACTION_BITS - 1) - longs[4:]
    products = np.stack([d * x - b * y, a * y - c * x, a * d - b * c])
    return np.asarray(products / (1 << 2 * (FRACTION_BITS + unit_bits)), np.float64)


def child_frame_offsets(parents: Floats, maps: Floats) -> Floats:
    """Return those rows for pairs of a parent and a map, and a fourth that bounds rounding."""
    a, b, c, d, e, f = maps[:6]
    x, y = parents[0] - parents[2] * e, parents[1] - parents[2] * f
    rounding = 1e-13 * norms(maps) * (abs(parents[:2]).sum(0) + abs(parents[2]) * (abs(e) + abs(f)))
    return np.stack([d * x - b * y, a * y - c * x, parents[2] * (a * d - b * c), rounding])


def may_hold_frame(hull: Hull, words: Floats, offsets: Floats, side: float) -> NDArray[np.bool_]:
    """Return False only where a line parts the piece from the frame, in the piece's coordinates."""
    (a, b, c, d), (x, y, determinant, rounding) = words[:4], offsets
    length, sign = np.maximum(np.hypot(x, y), 1e-300), np.where(determinant < 0, -1, 1)
    allowance = rounding + 1e-9 * side * norms(words)
    meets = np.ones(len(x), bool)
    for u, v in ((np.sign(x), 0 * x), (0 * y, np.sign(y)), (x / length, y / length)):
        frame_reach = side / 2 * (abs(d * u - c * v) + abs(a * v - b * u))
        piece_reach = abs(determinant) * hull.reach(sign * u, sign * v)
        meets &= u * x + v * y <= piece_reach + frame_reach + allowance
    return meets
