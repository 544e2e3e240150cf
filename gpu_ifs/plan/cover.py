"""The cover: the attractor cut into pieces that each fit a small tile of the picture.

The invariant measure is the sum, over the words w of any prefix-free cut of the address tree, of
p_w times its own image under f_w. So walkers run on the whole attractor, and each piece plots them
through its own matrix, with a share p_w of the samples. Pieces that miss the frame are dropped.

descent.py finds the pieces that are about as large as the frame, and this goes on from them.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.model.camera import Size
from gpu_ifs.plan.effort import FULL, Effort
from gpu_ifs.plan.pieces import Pieces
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.words import compose

_MOST_PIECES = (2**16, 2**18)  # For a small picture, and for a huge one.
_EDGE_SHARE = 3e-4
_LONGEST_SIDE = 1024  # Of a tile, so that float32 resolves a small part of a cell.

# A piece is a column: a word, and then these rows.
_WEIGHT, _WORTH_SPLITTING, _BOX = 8, 9, slice(10, 14)


class Grain(NamedTuple):
    """A piece of more than `cells` is split, if its children would average `least_share`."""

    cells: float
    least_share: float


@dataclass(frozen=True)
class Cover:
    words: Floats  # From local coordinates to cells.
    windows: NDArray[np.int64]  # The cells that a piece may hit: rows left, top, right, bottom.
    shares: Floats  # Of the samples; they sum to 1.
    log_mass: float  # The logarithm of the measure that the pieces hold together.
    enclosed: NDArray[np.bool_]  # Whether a piece lies wholly inside its window.

    def moved(self, cells: int) -> "Cover":
        """Right and down."""
        words = self.words.copy()
        words[4:6] += cells
        return replace(self, words=words, windows=self.windows + cells)


def in_cells(words: Floats, cells: Size) -> Floats:
    width, height = cells
    return np.asarray(words * np.array([[width, width, height, height, width, height, 1, 1]]).T)


def plain_cover(camera: Pieces, cells: Size) -> Cover:
    """The plain chaos game: the whole attractor, which may hit any cell."""
    windows = np.tile([[0], [0], [cells[0]], [cells[1]]], len(camera))
    return Cover(
        in_cells(camera.words, cells), windows, *camera.shares(), np.zeros(len(camera), bool)
    )


def cover(
    surveyed: Survey, top: Pieces, cells: Size, coarse: Grain, fine: Grain, effort: Effort = FULL
) -> Cover:
    """Splits a piece for as long as either grain asks for it."""
    hull, maps, probabilities = surveyed.hull, surveyed.maps, surveyed.probabilities
    if hull is None or not len(top):
        return plain_cover(top, cells)
    frame = np.array(cells)[:, None]
    most = len(top) + int(np.clip(cells[0] * cells[1] / 2**12, *_MOST_PIECES))

    words, (weights, log_mass) = in_cells(top.words, cells), top.shares()
    settled, settled_weight, settled_count = [], 0.0, 0
    waiting = np.empty((14, 0))
    for rounds_left in reversed(range(effort.cover_rounds)):
        effort.heartbeat()
        boxes = hull.boxes(words)
        low, high = boxes[:2], boxes[2:]
        seen = ((high >= 0) & (low < frame)).all(axis=0) & (weights > 0)
        worth = _worth_splitting(low, high, frame, coarse, fine) * len(probabilities)
        fits = seen & (worth == np.inf)
        born = np.concatenate([words, weights[None], worth[None], boxes])
        settled.append(born[:, fits])
        settled_weight += weights[fits].sum()
        settled_count += int(fits.sum())
        waiting = np.concatenate([waiting, born[:, seen & ~fits]], axis=1)

        total = settled_weight + waiting[_WEIGHT].sum()
        if total == 0:
            break
        log_mass -= math.log1p(weights[~seen].sum() / total)
        room = (most - settled_count - waiting.shape[1]) // len(probabilities)
        split = _heaviest(waiting[_WEIGHT], total * waiting[_WORTH_SPLITTING], room)
        if not split.any() or not rounds_left:
            break
        parents, waiting = waiting[:, split], waiting[:, ~split]
        words = compose(parents[:, :, None], maps[:, None, :]).reshape(8, -1)
        weights = np.outer(parents[_WEIGHT], probabilities).ravel()
    return _finished(np.concatenate([*settled, waiting], axis=1), frame, log_mass)


def _worth_splitting(
    low: Floats, high: Floats, frame: NDArray[np.int64], coarse: Grain, fine: Grain
) -> Floats:
    """The share of the samples that a piece's children must average, for it to be split."""
    sides = high - low + 2  # Rounded out to whole cells.
    area = np.where(sides.max(axis=0) > _LONGEST_SIDE, np.inf, sides.prod(axis=0))
    # Samples that fall over the frame's edge are wasted.
    straddles = (((low < 0) | (high >= frame)) & (sides > 2.01)).any(axis=0)
    edge_share = max(_EDGE_SHARE, coarse.least_share)
    if_small = np.where(
        straddles, edge_share, np.where(area > fine.cells, fine.least_share, np.inf)
    )
    return np.where(area > coarse.cells, coarse.least_share, if_small)


def _heaviest(weights: Floats, least: Floats, most: int) -> NDArray[np.bool_]:
    chosen = weights >= least
    if chosen.sum() > most:
        chosen[np.argsort(-weights * chosen, kind="stable")[max(most, 0) :]] = False
    return chosen


def _finished(pieces: Floats, frame: NDArray[np.int64], log_mass: float) -> Cover:
    slack = 0.01  # For float32's rounding of a piece far smaller than a cell.
    low, high = np.floor(pieces[_BOX][:2] - slack), np.floor(pieces[_BOX][2:] + slack) + 1
    enclosed = np.asarray(((low >= 0) & (high <= frame)).all(axis=0))
    windows = np.concatenate([np.clip(low, 0, frame - 1), np.clip(high, 1, frame)]).astype(np.int64)
    # In reading order, so that neighbouring work items share the histogram's cache lines.
    order = np.lexsort((windows[0], windows[1] // 64))
    shares = pieces[_WEIGHT, order] / pieces[_WEIGHT, order].sum()
    return Cover(pieces[:8, order], windows[:, order], shares, log_mass, enclosed[order])
