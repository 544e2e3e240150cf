"""Pieces of the attractor as the frame sees them, and how a descent culls, merges and thins them.

Coordinates are in frames: the frame is the unit square, with y down.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.affine.hull import Hull
from gpu_ifs.integrators.blocks import in_blocks
from gpu_ifs.integrators.cover.long_words import Longs, Products, composed, fingerprints
from gpu_ifs.integrators.words import SOLID_ROWS, linear_rows, norms, systematic_sample

FRACTION_BITS = 80  # The bits after the point in a piece's long word.
_SAME_BITS = 30  # Pieces that agree this far are one: a picture has at most 2^22 cells a side.
_HASH = np.random.default_rng(0).integers(2**62, size=(SOLID_ROWS, 1)) | 1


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
    (xs, ys), to_frame = (row / size for row in linear_rows(words)), side / 2 - words[4:6]
    across = ys * to_frame[0] - xs * to_frame[1]
    normal = np.stack([(ys * across).sum(axis=0), -(xs * across).sum(axis=0)])
    nx, ny = normal / np.maximum(np.hypot(*normal), 1e-300)
    gap = nx * to_frame[0] + ny * to_frame[1] - side / 2 * (abs(nx) + abs(ny))
    meets[meets] = gap <= size * hull.support(xs * nx + ys * ny) + rounding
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
    return np.asarray(
        (np.rint(words * 2**_SAME_BITS).astype(np.int64) * _HASH[: len(words)]).sum(axis=0)
    )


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
