"""Words in long fixed-point arithmetic, for pieces too large for float64 to place in the frame.

A batch is an array of Python ints with the rows a, b, c, d, e, f, scaled by a power of two.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.model.affine import AffineMap

Longs = NDArray[np.object_]


def long_words(maps: Iterable[AffineMap], bits: int) -> Longs:
    """Return maps as long words with this many bits after the point."""
    rows = [[round(value * 2**bits) for value in each.coefficients] for each in maps]
    return np.array(rows, dtype=object).T


def compose_long(outer: Longs, inner: Longs, inner_bits: int) -> Longs:
    """Return the words that apply `inner` first, and then `outer`, at the scale of `outer`."""
    a, b, c, d, e, f = outer
    top, bottom = inner[[0, 1, 4]], inner[[2, 3, 5]]
    first, second = (a * top + b * bottom) >> inner_bits, (c * top + d * bottom) >> inner_bits
    return np.stack([first[0], first[1], second[0], second[1], first[2] + e, second[2] + f])


def as_words(longs: Longs, bits: int) -> Floats:
    """Return long words as float words, which leave the colour as it is."""
    colors = np.broadcast_to([[1.0], [0.0]], (2, longs.shape[1]))
    return np.concatenate([(longs / (1 << bits)).astype(np.float64), colors])


def fingerprints(longs: Longs, ignored_bits: int) -> NDArray[np.int64]:
    """Return a number for each word that is equal for words that differ only in their last bits."""
    rounded = (longs + (1 << ignored_bits - 1)) >> ignored_bits
    seen: dict[tuple[int, ...], int] = {}
    return np.array([seen.setdefault(word, len(seen)) for word in zip(*rounded, strict=True)])
