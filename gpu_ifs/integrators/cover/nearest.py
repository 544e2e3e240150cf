"""Finds a point of the attractor near the centre of a view, exactly enough for any zoom."""

import math
from fractions import Fraction

import numpy as np

from gpu_ifs.integrators.affine.survey import BoundedSurvey
from gpu_ifs.integrators.cover.ladder import Ladder
from gpu_ifs.integrators.cover.long_words import composed
from gpu_ifs.integrators.cover.pieces import Pieces
from gpu_ifs.integrators.survey import Effort
from gpu_ifs.integrators.words import apply, children_in_blocks, norms
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.numbers import Point, log2

_LEVELS_PER_RUNG = 12
_BEAM_WIDTH, _MAX_DEPTH = 64, 2000


def nearest_copy(
    survey: BoundedSurvey, view: AffineMap, anchor: Point, tolerance: float, effort: Effort
) -> Point:
    """Return the copy of `anchor`, a point of the attractor, that is nearest to the view's centre.

    Points are in the world. `view` takes the world to a frame, and must be square. The search ends
    at pieces that are `tolerance` frames large, or far smaller than the distance.
    """
    view @= survey.to_world
    top = math.ceil(log2(max(map(abs, view.coefficients)) + 1)) + 4
    levels = range(0, -top - _LEVELS_PER_RUNG, -_LEVELS_PER_RUNG)
    ladder = Ladder(survey, view, levels, effort)
    kept: list[tuple[int, Pieces]] = []
    for index, level in enumerate(ladder.levels):
        if not len(pieces := ladder.long_pieces(index)):
            break
        kept = [*kept[-1:], (level, pieces)]
    # The last rung's pieces may only come near it, so the nearest point may be on the one before.
    level, pieces = kept[0]
    local = survey.to_world.inverse()(anchor)
    root, address = _nearest_address(survey, pieces, local, tolerance * 2.0**level)
    for symbol in reversed(address):
        local = survey.exact_maps[symbol](local)
    assert pieces.longs is not None
    word = AffineMap(*(Fraction(it, 1 << pieces.bits) for it in composed(pieces.longs)[:, root]))
    return (survey.to_world @ ladder.view_at(level).inverse())(word(local))


def _nearest_address(
    survey: BoundedSurvey, pieces: Pieces, anchor: Point, tolerance: float
) -> tuple[int, list[int]]:
    """Return the piece, and the address in it, whose anchor is nearest to the frame's centre."""
    point, count = np.array([[*map(float, anchor), 0.0]]).T, survey.maps.shape[1]
    words, paths = pieces.words, np.arange(len(pieces))[:, None]
    best, least = paths[0], math.inf
    for _ in range(_MAX_DEPTH):
        distances = np.hypot(*(apply(words, point)[:2] - 0.5))
        if distances.min() < least:
            best, least = paths[distances.argmin()], float(distances.min())
        boxes = survey.hull.boxes(words, padded=False)
        gaps = np.hypot(*np.maximum(np.maximum(boxes[:2] - 0.5, 0.5 - boxes[2:]), 0))
        is_open = (gaps < least) & (norms(words) > max(tolerance, least * 1e-4))
        ranked = np.argsort(gaps + distances / 8, kind="stable")
        if least <= tolerance or not len(kept := ranked[is_open[ranked]][:_BEAM_WIDTH]):
            break
        words = np.concatenate(list(children_in_blocks(words[:, kept], survey.maps)), axis=1)
        symbols = np.tile(np.arange(count), len(kept))
        paths = np.column_stack([paths[kept].repeat(count, axis=0), symbols])
    return int(best[0]), best[1:].tolist()
