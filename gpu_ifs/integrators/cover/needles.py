"""Culls needles: pieces so long and thin that float64 cannot tell where across them the frame lies.

What cancels badly is worked out from the long words, once for each parent. Floats then do for its
children. Coordinates are in frames: the frame is the unit square, with y down.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.affine.hull import Hull
from gpu_ifs.integrators.cover.long_words import LONG_MATRIX_ROWS, Longs, Products, each_block
from gpu_ifs.integrators.words import MATRIX_ROWS, determinants, is_solid, linear_rows, norms


@dataclass(frozen=True)
class Needles:
    """Where the frame lies as each piece sees it, in a column for each piece.

    For a piece p -> Mp + t and the frame's centre c, the point adj(M)(c - t) is det(M) times the
    centre in the piece's own coordinates. The rows are that point's x and y, and the determinant.
    Without long words, there are no rows and nothing is culled.
    """

    rows: Floats | None

    @classmethod
    def of(cls, longs: Longs | Products | None, bits: int, unit_bits: int) -> Self:
        def of_block(block: Longs) -> Floats:
            a, b, c, d = block[:4]
            x, y = (1 << bits - 1) - block[4:]
            products = np.stack([d * x - b * y, a * y - c * x, a * d - b * c])
            return np.asarray(products / (1 << 2 * (bits + unit_bits)), np.float64)

        return cls(None if longs is None else each_block(of_block, longs))

    def __getitem__(self, index: NDArray[np.intp]) -> Self:
        return self if self.rows is None else type(self)(self.rows[:, index])

    def areas(self, words: Floats) -> Floats:
        """Return the factor by which each piece scales areas."""
        return determinants(words) if self.rows is None else self.rows[2]

    def child_areas(self, areas: Floats, maps: Floats, children: Floats) -> Floats:
        """Return the same for the children that these maps make of parents with these areas."""
        return areas * determinants(maps)

    def may_hold_frame(
        self, hull: Hull, maps: Floats, children: Floats, side: float
    ) -> NDArray[np.bool_]:
        """Return False only where a line parts the frame from the child that a map makes."""
        assert self.rows is not None
        parents, (a, b, c, d, e, f) = self.rows, maps[:6]
        x, y = parents[0] - parents[2] * e, parents[1] - parents[2] * f
        terms = abs(parents[:2]).sum(0) + abs(parents[2]) * (abs(e) + abs(f))
        allowance = 1e-13 * norms(maps) * terms + 1e-9 * side * norms(children)
        x, y, determinant = d * x - b * y, a * y - c * x, parents[2] * (a * d - b * c)

        a, b, c, d = children[:4]
        length, sign = np.maximum(np.hypot(x, y), 1e-300), np.where(determinant < 0, -1, 1)
        meets = np.ones(len(x), bool)
        for u, v in ((np.sign(x), 0 * x), (0 * y, np.sign(y)), (x / length, y / length)):
            frame_reach = side / 2 * (abs(d * u - c * v) + abs(a * v - b * u))
            piece_reach = abs(determinant) * hull.support(sign * np.stack([u, v]))
            meets &= u * x + v * y <= piece_reach + frame_reach + allowance
        return meets


class SolidNeedles(Needles):
    """The same for the projections of 3D pieces, which have no inverse.

    The rows are those of an affine function of a piece's point: how far its image lies from the
    frame's centre, across the piece's longest column.
    """

    @classmethod
    def of(cls, longs: Longs | Products | None, bits: int, unit_bits: int) -> Self:
        def of_block(block: Longs) -> Floats:
            xs, ys = block[LONG_MATRIX_ROWS[:2]]
            xs[3], ys[3] = xs[3] - (1 << bits - 1), ys[3] - (1 << bits - 1)
            lengths = np.maximum(abs(xs[:3]), abs(ys[:3]))
            longest = lengths.argmax(axis=0), np.arange(block.shape[1])
            divisor = np.maximum(lengths[longest], 1) << bits + unit_bits
            return np.asarray((xs[longest] * ys - ys[longest] * xs) / divisor, np.float64)

        return cls(None if longs is None else each_block(of_block, longs))

    def areas(self, words: Floats) -> Floats:
        if self.rows is None:
            return _lengths(np.cross(*linear_rows(words), axis=0))
        return norms(words) * _lengths(self.rows[:3])

    def child_areas(self, areas: Floats, maps: Floats, children: Floats) -> Floats:
        return SolidNeedles(None if self.rows is None else self._across(maps)).areas(children)

    def may_hold_frame(
        self, hull: Hull, maps: Floats, children: Floats, side: float
    ) -> NDArray[np.bool_]:
        assert self.rows is not None
        across = self._across(maps)
        allowance = side + 1e-13 * abs(self.rows).sum(axis=0) * (1 + abs(maps).max(axis=0))
        towards_frame = -np.sign(across[3]) * across[:3]
        return np.asarray(abs(across[3]) <= hull.support(towards_frame) + allowance)

    def _across(self, maps: Floats) -> Floats:
        """Return the children's rows, which are still taken across their parents."""
        assert self.rows is not None
        across: Floats = np.einsum("in,ijn->jn", self.rows[:3], maps[MATRIX_ROWS])
        across[3] += self.rows[3]
        return across


def needles_of(words: Floats, longs: Longs | Products | None, bits: int, unit_bits: int) -> Needles:
    return (SolidNeedles if is_solid(words) else Needles).of(longs, bits, unit_bits)


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(np.hypot(vectors[0], vectors[1]), vectors[2]))
