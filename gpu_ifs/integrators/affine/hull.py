"""The attractor's convex hull, as its farthest point in each of many directions."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.blocks import blocks, in_blocks
from gpu_ifs.integrators.survey import FULL, Effort
from gpu_ifs.integrators.words import compose, linear_rows, norms

# Room left around the hull, as a share of its size. It covers corners that fall between two
# directions, float32 rounding, and the creep of a symmetry whose rounded norm is just over 1.
PADDING = 0.02
_MAX_ROUNDS = 300
_MAX_PAIRS_KEPT = 2**18


@dataclass(frozen=True)
class Hull:
    """A convex polygon around an attractor. `padding` is a margin of safety, in local units."""

    corners: Floats  # Rows x and y. Column j lies farthest in the direction j / columns of a turn.
    padding: float

    def support(self, direction: Floats, padded: bool = True) -> Floats:
        """Return the greatest dot product of a point of the hull with each column."""
        x, y = direction
        before, after = corners_beside(x, y, self.corners.shape[1])
        px, py = self.corners
        either = x * px[before] + y * py[before], x * px[after] + y * py[after]
        padding = self.padding * (abs(x) + abs(y)) if padded else 0.0
        return np.asarray(np.maximum(*either) + padding)

    def boxes(self, words: Floats, padded: bool = True) -> Floats:
        """Return the box around each word's image of the hull, in rows xmin, ymin, xmax, ymax."""
        return in_blocks(lambda block: self._boxes(words[:, block], padded), words.shape[1])

    def _boxes(self, words: Floats, padded: bool) -> Floats:
        rows, offset = np.stack(linear_rows(words), axis=1), words[4:6]
        low, high = offset - self.support(-rows, padded), offset + self.support(rows, padded)
        return np.concatenate([low, high])


def find_hull(
    maps: Floats,
    probabilities: Floats,
    points: Floats,
    horizon: int,
    contractivity: float,
    effort: Effort,
) -> Hull | None:
    """Grow a hull from points of the attractor until no map pushes it further.

    If some map does not contract, the attractor may be unbounded. Return None if the hull still
    grows enough to pass its padding within `horizon` steps, which is as far back as a walker
    remembers.
    """
    maps = _with_powers(maps, probabilities)
    count = effort.directions if maps.shape[1] <= 256 else effort.directions // 4
    directions = unit_vectors(count)
    known = np.concatenate([points[:2, :32], _attracting_fixed_points(maps[:, :64])], axis=1)
    corners = known[:, np.einsum("ad,ap->dp", directions, known).argmax(axis=1)]
    limit = np.inf if contractivity < 1 else 1e6 * max(radius(points[:2]), 1.0)

    images = _Images(maps, directions)

    # What is still to come is a geometric series, of which a round's growth is one term.
    tolerance = max(effort.hull_tolerance * (1 - contractivity), FULL.hull_tolerance)
    growth = 0.0
    for round_number in range(1, _MAX_ROUNDS + 1):
        effort.heartbeat()
        reach, best, source = images.farthest(corners)
        gain, words = reach - (directions * corners).sum(axis=0), maps[:, best]
        corners, growth = _farther(directions, corners, words, source), gain.max()
        if radius(corners) > limit:
            return None
        if growth <= tolerance * radius(corners):
            return Hull(corners, PADDING * radius(corners))
        if contractivity < 1 and round_number % 16 == 0:
            # Repeating this round's choices, doubled again and again, skips thousands of rounds.
            for _ in range(16):
                words, source = compose(words, words[:, source]), source[source]
                corners = _farther(directions, corners, words, source)
    if contractivity < 1:
        return Hull(corners, PADDING * radius(corners) + growth / (1 - contractivity))
    if growth * horizon > PADDING / 2 * radius(corners):
        return None
    return Hull(corners, PADDING * radius(corners))


class _Images:
    """Finds the farthest image of a hull's corners in each direction, under any of the maps.

    A map's farthest image in direction u comes from one of the two corners beside direction A'u.
    Only their numbers are kept for every pair of a map and a direction, unless the pairs are few.
    """

    def __init__(self, maps: Floats, directions: Floats) -> None:
        self._maps, self._directions = maps, directions
        count = directions.shape[1]
        self._blocks = list(blocks(count, maps.shape[1]))
        is_small = count * maps.shape[1] <= _MAX_PAIRS_KEPT
        self._kept = [self._pulled(block) for block in self._blocks] if is_small else None
        kind = np.intp if is_small else np.min_scalar_type(count - 1)
        self._sources = [
            np.concatenate(corners_beside(*pulled[:2], count), axis=1).astype(kind)
            for pulled in self._kept or map(self._pulled, self._blocks)
        ]

    def farthest(self, corners: Floats) -> tuple[Floats, NDArray[np.intp], NDArray[np.intp]]:
        """Return for each direction how far that image reaches, its map, and its corner."""
        found, count = [], self._maps.shape[1]
        every_pulled = self._kept or map(self._pulled, self._blocks)
        for sources, pulled in zip(self._sources, every_pulled, strict=True):
            x, y, shift = (each[:, None] for each in pulled)
            px, py = (row.take(sources).reshape(len(sources), 2, count) for row in corners)
            reach = (x * px + y * py + shift).reshape(sources.shape)
            rows, best = np.arange(len(sources)), reach.argmax(axis=1)
            found.append((reach[rows, best], best % count, sources[rows, best].astype(np.intp)))
        reaches, maps, source = map(np.concatenate, zip(*found, strict=True))
        return reaches, maps, source

    def _pulled(self, block: slice) -> tuple[Floats, Floats, Floats]:
        """Return A'u and the offset along u, with a row for each direction u of the block."""
        a, b, c, d, e, f = self._maps[:6, None, :]
        ux, uy = self._directions[:, block, None]
        return a * ux + c * uy, b * ux + d * uy, e * ux + f * uy


def _farther(
    directions: Floats, corners: Floats, words: Floats, source: NDArray[np.intp]
) -> Floats:
    """Return each corner, or its word's image of its source corner if that lies farther out."""
    images = words[[0, 2]] * corners[0, source] + words[[1, 3]] * corners[1, source] + words[4:6]
    return np.where((directions * (images - corners)).sum(axis=0) > 0, images, corners)


def _with_powers(maps: Floats, probabilities: Floats) -> Floats:
    """Add the 2nd, 4th, 8th... powers of slow maps, which would otherwise take many rounds."""
    found, chance = [maps], probabilities
    for _ in range(24):
        size = norms(maps)
        slow = (size > 0.5) & (size < 1 + 1e-9) & (chance > 1e-9)
        if not slow.any() or sum(each.shape[1] for each in found) > 256:
            break
        maps, chance = compose(maps[:, slow], maps[:, slow]), chance[slow] ** 2
        found.append(maps)
    return np.concatenate(found, axis=1)


def _attracting_fixed_points(maps: Floats) -> Floats:
    a, b, c, d, e, f = maps[:6, norms(maps) < 1 - 1e-6]
    return np.asarray([(1 - d) * e + b * f, c * e + (1 - a) * f] / ((1 - a) * (1 - d) - b * c))


@cache
def unit_vectors(count: int) -> Floats:
    """Return the directions of a hull's corners, in rows x and y."""
    angles = 2 * np.pi * np.arange(count) / count
    return np.stack([np.cos(angles), np.sin(angles)])


def corners_beside(x: Floats, y: Floats, count: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the indices of the two corners whose directions lie either side of (x, y)."""
    before = np.floor(np.arctan2(y, x) * (count / (2 * np.pi))).astype(np.intp)
    return before % count, (before + 1) % count


def radius(points: Floats) -> float:
    """Return half the longer side of the points' box."""
    return float(np.ptp(points, axis=1).max() / 2)
