"""Pieces of the attractor as the frame sees them, and how a descent culls, merges and thins them.

Coordinates are in frames: the frame is the unit square, with y down.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.affine.hull import Hull
from gpu_ifs.integrators.blocks import in_blocks
from gpu_ifs.integrators.cover.long_words import Longs, Products, composed, each_block, fingerprints
from gpu_ifs.integrators.words import norms, systematic_sample

FRACTION_BITS = 80  # The bits after the point in a piece's long word.
_SAME_BITS = 30  # Pieces that agree this far are one: a picture has at most 2^22 cells a side.
_HASH = np.random.default_rng(0).integers(2**62, size=(8, 1)) | 1


@dataclass(frozen=True)
class Pieces:
    """A batch of pieces: each is a word's image of the attractor, with its share of the measure."""

    words: Floats
    log_weights: Floats  # Logarithms, as neighbours deep in the tree may differ by 1e300.
    longs: Longs | Products | None = None  # The same words, where float64 is too coarse.
    bits: int = FRACTION_BITS  # A dive's long words have more, as it will magnify them.

    def __len__(self) -> int:
        return len(self.log_weights)

    def __getitem__(self, index: NDArray[np.bool_] | NDArray[np.intp]) -> "Pieces":
        if isinstance(longs := self.longs, Products):
            longs = longs.take(index)
        elif longs is not None:
            longs = longs[:, index]
        return Pieces(self.words[:, index], self.log_weights[index], longs, self.bits)

    def shares(self) -> tuple[Floats, float]:
        """Return weights that sum to 1, and the logarithm of the measure that they share."""
        if not len(self):
            return self.log_weights, 0.0
        weights = np.exp(self.log_weights - self.log_weights.max())
        return weights / weights.sum(), float(self.log_weights.max() + np.log(weights.sum()))


def joined(*parts: Pieces) -> Pieces:
    longs = [composed(part.longs) for part in parts if part.longs is not None]
    return Pieces(
        np.concatenate([part.words for part in parts], axis=1),
        np.concatenate([part.log_weights for part in parts]),
        np.concatenate(longs, axis=1) if longs else None,
        parts[0].bits,
    )


def may_meet_frame(hull: Hull, words: Floats, side: float) -> NDArray[np.bool_]:
    """Return False only where a line parts the piece from the frame, a square of this side."""
    size = norms(words)
    rounding = 1e-13 * (size + abs(words[4:6]).max(axis=0))
    boxes = hull.boxes(words)
    meets = ((boxes[2:] >= -rounding) & (boxes[:2] <= side + rounding)).all(axis=0)

    # A slanted needle has a large box. So also try the line that faces the frame as the piece's own
    # coordinates see it, which for a needle is the one along it.
    words, size, rounding = words[:, meets], np.maximum(size[meets], 1e-300), rounding[meets]
    (a, b, c, d), to_frame = words[:4] / size, side / 2 - words[4:6]
    u, v = d * to_frame[0] - b * to_frame[1], a * to_frame[1] - c * to_frame[0]
    normal = np.stack([d * u - c * v, a * v - b * u])
    nx, ny = normal / np.maximum(np.hypot(*normal), 1e-300)
    gap = nx * to_frame[0] + ny * to_frame[1] - side / 2 * (abs(nx) + abs(ny))
    meets[meets] = gap <= size * hull.support(a * nx + c * ny, b * nx + d * ny) + rounding
    return np.asarray(meets)


def merged(pieces: Pieces) -> Pieces:
    """Add up pieces that coincide, as those of a lattice or a symmetry do."""
    if pieces.longs is None:
        keys = in_blocks(lambda block: _hashes(pieces.words[:, block]), len(pieces))
    else:
        keys = fingerprints(pieces.longs, FRACTION_BITS - _SAME_BITS)
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) == len(pieces):
        return pieces
    log_weights = np.full(len(first), -np.inf)
    np.logaddexp.at(log_weights, group, pieces.log_weights)
    kept = pieces[first]
    return replace(kept, log_weights=log_weights)


def _hashes(words: Floats) -> NDArray[np.int64]:
    return np.asarray((np.rint(words * 2**_SAME_BITS).astype(np.int64) * _HASH).sum(axis=0))


def roulette(
    pieces: Pieces, areas: Floats, side: float, count: int, rng: np.random.Generator
) -> tuple[NDArray[np.intp], Floats]:
    """Return the indices of about `count` survivors, and log weights that keep the measure
    unbiased.

    A piece's chance follows the mass that it would put in the frame if it were spread evenly.
    """
    log_weights, least = pieces.log_weights, max(side, 1e-300)
    length = np.maximum(norms(pieces.words), least)
    log_worth = log_weights - np.log(length) - np.log(np.maximum(abs(areas) / length, least))
    worth = np.exp(np.maximum(log_worth - log_worth.max(), -600))

    # The heaviest survive for certain, and the others share out the places that are left.
    ranked = np.sort(worth)[::-1]
    scales = (count - np.arange(count)) / np.cumsum(ranked[::-1])[::-1][:count]
    chances = np.minimum(worth * scales[np.argmax(ranked[:count] * scales <= 1)], 1)
    # A comb over the pieces by size gives each size its share. Within a size they are shuffled, or
    # the comb would pick the same children of every parent.
    order = np.argsort(np.floor(2 * np.log2(length)) + rng.random(len(length)))
    kept = np.sort(systematic_sample(chances, order, rng))
    return kept, log_weights[kept] - np.log(chances[kept])


def frame_offsets(longs: Longs | Products, bits: int, unit_bits: int) -> Floats:
    """Return where the frame lies as each piece sees it: rows x and y, and then the determinant.

    This serves to cull needles: pieces so long and thin that float64 cannot tell where across them
    the frame lies. For a piece p -> Mp + t and the frame's centre c, the point adj(M)(c - t) is
    det(M) times the centre in the piece's own coordinates. Both cancel badly in floats, so they are
    taken from the long words.
    """

    def of_block(block: Longs) -> Floats:
        a, b, c, d = block[:4]
        x, y = (1 << bits - 1) - block[4:]
        products = np.stack([d * x - b * y, a * y - c * x, a * d - b * c])
        return np.asarray(products / (1 << 2 * (bits + unit_bits)), np.float64)

    return each_block(of_block, longs)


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
        piece_reach = abs(determinant) * hull.support(sign * u, sign * v)
        meets &= u * x + v * y <= piece_reach + frame_reach + allowance
    return meets
