"""The cover: the attractor cut into pieces that each fit a small tile of the picture.

The invariant measure is the sum, over the words w of any prefix-free cut of the address tree, of
p_w times its own image under f_w. So walkers run on the whole attractor, and each piece plots them
through its own matrix, with a share p_w of the samples. Pieces that miss the frame are dropped.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.words import Floats, compose, word_of

_MOST_PIECES = 2**16
_MOST_ROUNDS = 2**12
_LONGEST_SIDE = 1024  # Of a tile, so that float32 resolves a small part of a cell.

# A piece is a column: a word, and then these rows.
_WEIGHT, _BOX = 8, slice(9, 13)


@dataclass(frozen=True)
class Cover:
    words: Floats  # From local coordinates to cells.
    windows: NDArray[np.int64]  # The cells that a piece may hit: rows left, top, right, bottom.
    shares: Floats  # Of the samples; they sum to 1.
    log_mass: float  # The logarithm of the measure that the pieces hold together.


def trivial_cover(surveyed: Survey, to_cells: AffineMap, cells: Size) -> Cover:
    """One piece: the camera."""
    window = np.array([[0], [0], [cells[0]], [cells[1]]])
    return Cover(word_of(to_cells @ surveyed.to_world), window, np.ones(1), 0.0)


def cover(
    surveyed: Survey, to_cells: AffineMap, cells: Size, tile_cells: float, least_share: float
) -> Cover:
    """Splits pieces until they fit `tile_cells`, or their children would average `least_share`."""
    hull = surveyed.hull
    if hull is None:
        return trivial_cover(surveyed, to_cells, cells)
    maps, probabilities = surveyed.maps, surveyed.probabilities
    frame = np.array(cells)[:, None]

    words, weights = word_of(to_cells @ surveyed.to_world), np.ones(1)
    settled, settled_weight, settled_count = [], 0.0, 0
    waiting, log_mass = np.empty((13, 0)), 0.0
    for _ in range(_MOST_ROUNDS):
        born = np.concatenate([words, weights[None], hull.boxes(words)])
        low, high = born[_BOX][:2], born[_BOX][2:]
        seen = ((high >= 0) & (low < frame)).all(axis=0) & (weights > 0)
        fits = seen & _fits(low, high, frame, tile_cells)
        settled.append(born[:, fits])
        settled_weight, settled_count = (
            settled_weight + weights[fits].sum(),
            settled_count + fits.sum(),
        )
        waiting = np.concatenate([waiting, born[:, seen & ~fits]], axis=1)

        total = settled_weight + waiting[_WEIGHT].sum()
        if total == 0:
            break
        log_mass -= math.log1p(weights[~seen].sum() / total)
        room = (_MOST_PIECES - settled_count - waiting.shape[1]) // len(probabilities)
        split = _heaviest(waiting[_WEIGHT], total * least_share * len(probabilities), room)
        if not split.any():
            break
        parents, waiting = waiting[:, split], waiting[:, ~split]
        words = compose(parents[:, :, None], maps[:, None, :]).reshape(8, -1)
        weights = np.outer(parents[_WEIGHT], probabilities).ravel()
    else:
        settled.append(parents)
    return _finished(np.concatenate([*settled, waiting], axis=1), frame, log_mass)


def _fits(low: Floats, high: Floats, frame: NDArray[np.int64], tile: float) -> NDArray[np.bool_]:
    sides = high - low + 2  # Rounded out to whole cells.
    in_tile = (sides.prod(axis=0) <= tile) & (sides.max(axis=0) <= _LONGEST_SIDE)
    # Samples that fall over the frame's edge are wasted, so only a small piece may straddle it.
    in_frame = ((low >= 0) & (high < frame)) | (sides <= np.maximum(frame / 8, 4))
    return np.asarray(in_tile & in_frame.all(axis=0))


def _heaviest(weights: Floats, least: float, most: int) -> NDArray[np.bool_]:
    chosen = weights >= least
    if chosen.sum() > most:
        chosen[np.argsort(-weights, kind="stable")[max(most, 0) :]] = False
    return chosen


def _finished(pieces: Floats, frame: NDArray[np.int64], log_mass: float) -> Cover:
    slack = 0.01  # For float32's rounding of a piece far smaller than a cell.
    low = np.clip(np.floor(pieces[_BOX][:2] - slack), 0, frame - 1)
    high = np.clip(np.floor(pieces[_BOX][2:] + slack) + 1, 1, frame)
    windows = np.concatenate([low, high]).astype(np.int64)
    # In reading order, so that neighbouring work items share the histogram's cache lines.
    order = np.lexsort((windows[0], windows[1] // 64))
    weights = pieces[_WEIGHT, order]
    return Cover(pieces[:8, order], windows[:, order], weights / weights.sum(), log_mass)
