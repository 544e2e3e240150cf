"""Words in long fixed-point arithmetic, for pieces too large for float64 to place in the frame.

A batch is an array of Python ints with the rows a, b, c, d, e, f, scaled by a power of two. A 3D
word has its six further rows after those.
"""

import hashlib
import marshal
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.blocks import in_blocks
from gpu_ifs.integrators.words import MATRIX_ROWS
from gpu_ifs.model.affine import IDENTITY, AffineMap, AffineMap3D

Longs = NDArray[np.object_]

LONG_MATRIX_ROWS = np.where(MATRIX_ROWS < 6, MATRIX_ROWS, MATRIX_ROWS - 2)  # These have no colour.

_COLUMNS_EACH = 32  # A long word counts as this many columns of a block.
_MAX_COMPOSED = 2**13  # This is more than survive a round of thinning.


def long_words(maps: Iterable[AffineMap | AffineMap3D], bits: int) -> Longs:
    """Return maps as long words with this many bits after the point."""
    rows = [[round(value * 2**bits) for value in _entries(each)] for each in maps]
    return np.array(rows, dtype=object).T


def _entries(affine: AffineMap | AffineMap3D) -> tuple[Fraction, ...]:
    if isinstance(affine, AffineMap):
        return affine.coefficients
    (a, b, xz, e), (c, d, yz, f), z_row = affine.rows
    return a, b, c, d, e, f, xz, yz, *z_row


def long_identity(like: Longs, bits: int) -> Longs:
    """Return the identity, with as many rows as `like`."""
    return long_words([AffineMap3D.from_plane(IDENTITY)], bits)[: len(like)]


def compose_long(outer: Longs, inner: Longs, inner_bits: int) -> Longs:
    """Return the words that apply `inner` first, and then `outer`, at the scale of `outer`."""
    if len(outer) > 6:
        words = np.empty(np.broadcast_shapes(outer.shape, inner.shape), object)
        by_x, by_y, by_z = inner[LONG_MATRIX_ROWS]
        for row in LONG_MATRIX_ROWS:
            x, y, z, offset = outer[row]
            words[row] = (x * by_x + y * by_y + z * by_z) >> inner_bits
            words[row[3]] += offset
        return words
    a, b, c, d, e, f = outer
    top, bottom = inner[[0, 1, 4]], inner[[2, 3, 5]]
    first, second = (a * top + b * bottom) >> inner_bits, (c * top + d * bottom) >> inner_bits
    return np.stack([first[0], first[1], second[0], second[1], first[2] + e, second[2] + f])


def as_words(longs: "Longs | Products", bits: int) -> Floats:
    """Return long words as float words, which leave the colour as it is."""
    floats = each_block(lambda block: (block / (1 << bits)).astype(np.float64), longs)
    colors = np.broadcast_to([[1.0], [0.0]], (2, floats.shape[1]))
    return np.concatenate([floats[:6], colors, floats[6:]])


def fingerprints(longs: "Longs | Products", ignored_bits: int) -> NDArray[np.int64]:
    """Number the words in order, with one number for those that differ only in their last bits."""

    def rounded(block: Longs) -> Iterator[tuple[int, ...]]:
        return zip(*((block + (1 << ignored_bits - 1)) >> ignored_bits), strict=True)

    def digests(block: Longs) -> NDArray[np.bytes_]:
        # Version 2 of this format gives equal numbers equal bytes, as it has no references.
        texts = (marshal.dumps(word, 2) for word in rounded(block))
        return np.array([hashlib.blake2b(text, digest_size=16).digest() for text in texts], "S16")

    if isinstance(longs, Products):  # Its words are too many to keep, so digests stand for them.
        _, first, group = np.unique(
            each_block(digests, longs), return_index=True, return_inverse=True
        )
        return np.asarray(first.argsort().argsort()[group], np.int64)
    seen: dict[tuple[int, ...], int] = {}
    return np.array([seen.setdefault(word, len(seen)) for word in rounded(longs)])


@dataclass(frozen=True)
class Products:
    """A large batch of long words, which are composed only when they are needed.

    A long word takes kilobytes in a deep zoom, and most of such a batch is about to be thinned out.
    """

    outer: Longs
    inner: Longs
    pairs: NDArray[np.intp]  # For each word, its column of `outer` and its column of `inner`.
    inner_bits: int

    def take(self, index: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Longs | Products":
        """Return some of the words, composed if they are few."""
        taken = replace(self, pairs=self.pairs[:, index])
        return taken if taken.pairs.shape[1] > _MAX_COMPOSED else taken.composed()

    def after(self, first: Longs) -> "Longs | Products":
        """Return the words of `first` and then these, composed if they are few."""
        count = first.shape[1]
        if count + self.pairs.shape[1] <= _MAX_COMPOSED:
            return np.concatenate([first, self.composed()], axis=1)
        # Each of `first` is its product with the identity, which is exact.
        identity = long_identity(first, self.inner_bits)
        own = np.stack([np.arange(count), np.zeros(count, np.intp)])
        return Products(
            np.concatenate([first, self.outer], axis=1),
            np.concatenate([identity, self.inner], axis=1),
            np.concatenate([own, np.add(self.pairs, [[count], [1]])], axis=1),
            self.inner_bits,
        )

    def composed(self) -> Longs:
        def of_block(block: slice) -> Longs:
            outer, inner = self.pairs[:, block]
            return compose_long(self.outer[:, outer], self.inner[:, inner], self.inner_bits)

        return in_blocks(of_block, self.pairs.shape[1], _COLUMNS_EACH)


def each_block(work: Callable[[Longs], NDArray[Any]], longs: Longs | Products) -> NDArray[Any]:
    """Return what `work` gives for all the words, of which it sees a block at a time."""
    if isinstance(longs, Products):
        count = longs.pairs.shape[1]
        return in_blocks(lambda block: work(composed(longs.take(block))), count, _COLUMNS_EACH)
    return in_blocks(lambda block: work(longs[:, block]), longs.shape[1], _COLUMNS_EACH)


def composed(longs: Longs | Products) -> Longs:
    return longs.composed() if isinstance(longs, Products) else longs
