"""Splits the descent's pieces further, until each fits a tile of fast memory."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.affine.survey import CoverableSurvey
from gpu_ifs.integrators.blocks import blocks
from gpu_ifs.integrators.cover.pieces import Pieces
from gpu_ifs.integrators.survey import FULL, Effort
from gpu_ifs.integrators.words import children_in_blocks
from gpu_ifs.integrators.work import Cover, in_cells, loose_cover
from gpu_ifs.model.camera import Size

_MAX_PIECES = (2**16, 2**18)  # For a small picture, and for a huge one.
_EDGE_SHARE = 3e-4  # A piece over the frame's edge is split while its children average this share.
_LONGEST_SIDE = 1024  # In a longer tile, float32 would not resolve a small part of a cell.

# A piece is a column: a word, and then these rows.
_WEIGHT, _MIN_SHARE, _BOX = -6, -5, slice(-4, None)


class SplitRule(NamedTuple):
    """Split a piece of over `cells`, if its children would average `least_share` of samples."""

    cells: float
    least_share: float


def tiled_cover(
    survey: CoverableSurvey,
    roots: Pieces,
    cells: Size,
    coarse: SplitRule,
    fine: SplitRule,
    effort: Effort = FULL,
    margin: float = 0.0,
) -> Cover:
    """Return the cover that splitting `roots` gives, for as long as either rule asks for it.

    A piece's samples may land `margin` cells outside its box.
    """
    hull, maps, probabilities = survey.hull, survey.words, survey.probabilities
    if not len(roots):
        return loose_cover(roots.words, *roots.shares(), cells)
    frame = np.array(cells)[:, None]
    most = len(roots) + int(np.clip(cells[0] * cells[1] / 2**12, *_MAX_PIECES))

    weights, log_mass = roots.shares()
    words: Iterator[Floats] = (in_cells(roots.words[:, each], cells) for each in blocks(len(roots)))
    settled, settled_weight, settled_count = [], 0.0, 0
    waiting = np.empty((len(maps) - _WEIGHT, 0))
    for rounds_left in reversed(range(effort.tiling_rounds)):
        effort.heartbeat()
        seen, fits = np.empty((2, len(weights)), bool)
        unsettled, part = [waiting], slice(0, 0)
        for block in words:
            part = slice(part.stop, part.stop + block.shape[1])
            boxes = hull.boxes(block) + margin * np.array([[-1], [-1], [1], [1]])
            low, high = boxes[:2], boxes[2:]
            min_share = _min_share_to_split(low, high, frame, coarse, fine) * len(probabilities)
            seen[part] = ((high >= 0) & (low < frame)).all(axis=0) & (weights[part] > 0)
            fits[part] = seen[part] & (min_share == np.inf)
            children = np.concatenate([block, weights[None, part], min_share[None], boxes])
            settled.append(children[:, fits[part]])
            unsettled.append(children[:, seen[part] & ~fits[part]])
        settled_weight += weights[fits].sum()
        settled_count += int(fits.sum())
        waiting = _drained(unsettled)

        total = settled_weight + waiting[_WEIGHT].sum()
        if total == 0:
            break
        log_mass -= math.log1p(weights[~seen].sum() / total)
        room = (most - settled_count - waiting.shape[1]) // len(probabilities)
        split = _heaviest(waiting[_WEIGHT], total * waiting[_MIN_SHARE], room)
        if not split.any() or not rounds_left:
            break
        parents, waiting = waiting[:, split], waiting[:, ~split]
        words = children_in_blocks(parents[:_WEIGHT], maps)
        weights = np.outer(parents[_WEIGHT], probabilities).ravel()
    settled.append(waiting)
    del waiting  # The list then holds the only reference.
    return _finished(_drained(settled), frame, log_mass)


def _drained(parts: list[Floats]) -> Floats:
    """Return the parts side by side. The list is emptied, so that they are not kept twice."""
    whole = np.concatenate(parts, axis=1)
    parts.clear()
    return whole


def _min_share_to_split(
    low: Floats, high: Floats, frame: NDArray[np.int64], coarse: SplitRule, fine: SplitRule
) -> Floats:
    """Return the share of the samples that each piece's children must average to be made."""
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
    """Choose the pieces that weigh at least `least`, but only the heaviest `most` of them."""
    chosen = weights >= least
    if chosen.sum() > most:
        chosen[np.argsort(-weights * chosen, kind="stable")[max(most, 0) :]] = False
    return chosen


def _finished(pieces: Floats, frame: NDArray[np.int64], log_mass: float) -> Cover:
    slack = 0.01  # For float32's rounding of a piece far smaller than a cell.
    windows, enclosed = np.empty((4, pieces.shape[1]), np.int64), np.empty(pieces.shape[1], bool)
    for block in blocks(pieces.shape[1]):
        boxes = pieces[_BOX, block]
        low, high = np.floor(boxes[:2] - slack), np.floor(boxes[2:] + slack) + 1
        enclosed[block] = ((low >= 0) & (high <= frame)).all(axis=0)
        windows[:2, block], windows[2:, block] = np.clip(low, 0, frame - 1), np.clip(high, 1, frame)
    # In reading order, so that neighbouring work items share the histogram's cache lines.
    order = np.lexsort((windows[0], windows[1] // 64))
    shares = pieces[_WEIGHT, order] / pieces[_WEIGHT, order].sum()
    windows = windows[:, order]
    return Cover(pieces[:_WEIGHT, order], windows, shares, log_mass, enclosed[order])
