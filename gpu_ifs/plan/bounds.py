"""Boxes around an attractor: all of it, or the part that is worth framing."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.camera import Box
from gpu_ifs.model.numbers import log2
from gpu_ifs.model.polygon import polygon_of
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.words import apply, word_of

# Shares of the mass past each side: of an unbounded attractor's box, and of its core.
_TAIL, _CORE_TAIL = 0.002, 0.03
_RARE = 1e-3
_MOST_EMPTY_ROOM = 1.5


def bounds(surveyed: Survey) -> Box:
    """Of the attractor; or if it has none, of the bulk of its mass."""
    hull = surveyed.outline
    if hull is None:
        return visible_box(surveyed)
    box = _exactly(surveyed.to_world, lambda word: hull.boxes(word, padded=False)[:, 0])
    (left, right), (bottom, top) = _tidied(*box[::2]), _tidied(*box[1::2])
    return left, bottom, right, top


def _tidied(low: Fraction, high: Fraction) -> tuple[Fraction, Fraction]:
    """Digits past the tenth are rounding, which would show a bound of 0 as 1e-17."""
    if low == high:
        return low, high
    digits = 10 - round(log2(high - low) / 3.32)
    return round(low, digits), round(high, digits)


def visible_box(surveyed: Survey, view: AffineMap = IDENTITY) -> Box:
    """What to frame, as `view` shows the world: the bounds, less tails that no picture shows."""
    return _exactly(view @ surveyed.to_world, lambda word: _visible_sides(surveyed, word))


def _visible_sides(surveyed: Survey, word: Floats) -> Floats:
    cloud = surveyed.cloud
    if surveyed.silhouette:
        return surveyed.silhouette.boxes(word, padded=False)[:, 0]
    if (system := surveyed.flame) and polygon_of(system):
        # A game of fixed steps stays within a step of its polygon, so it has edges and no tails.
        return _extremes(apply(word, cloud))
    if surveyed.hull is None:
        tails = [_TAIL, 1 - _TAIL, _CORE_TAIL, 1 - _CORE_TAIL]
        low, high, core_low, core_high = np.quantile(apply(word, cloud)[:2], tails, axis=1)
        reach = (core_high - core_low).max() or np.inf
        return np.array([*np.fmax(low, core_low - reach), *np.fmin(high, core_high + reach)])

    # The cloud may have missed a rare map, whose copy of the attractor still shows.
    rare = surveyed.maps[:, surveyed.probabilities < _RARE, None]
    copies = apply(rare, cloud[:, None, :32]).reshape(3, -1)
    visited = _extremes(apply(word, np.concatenate([cloud, copies], axis=1)))
    whole = surveyed.hull.boxes(word, padded=False)[:, 0]
    return visited if _size(whole) > _MOST_EMPTY_ROOM * _size(visited) > 0 else whole


def _extremes(points: Floats) -> Floats:
    return np.concatenate([points[:2].min(axis=1), points[:2].max(axis=1)])


def _size(sides: Floats) -> float:
    return float((sides[2:] - sides[:2]).max())


def _exactly(placed: AffineMap, sides_of: Callable[[Floats], Floats]) -> Box:
    """Floats measure only the shape. Its size and place, of any magnitude, stay exact."""
    scale = max(map(abs, placed.coefficients[:4]))
    word = word_of(AffineMap(*(each / scale for each in placed.coefficients[:4])))
    left, bottom, right, top = (scale * Fraction(side) for side in sides_of(word))
    return placed.e + left, placed.f + bottom, placed.e + right, placed.f + top
