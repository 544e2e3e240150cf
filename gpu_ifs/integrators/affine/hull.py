"""The attractor's convex hull, as its farthest point in each of many directions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.survey import FULL, Effort
from gpu_ifs.integrators.words import compose, norms

# Room left around the hull, as a share of its size. It covers corners that fall between two
# directions, float32 rounding, and the creep of a symmetry whose rounded norm is just over 1.
_PADDING = 0.02
_MAX_ROUNDS = 300


@dataclass(frozen=True)
class Hull:
    """A convex polygon around an attractor. `padding` is a margin of safety, in local units."""

    corners: Floats  # Rows x and y. Column j lies farthest in the direction j / columns of a turn.
    padding: float

    def support(self, x: Floats, y: Floats, padded: bool = True) -> Floats:
        """Return the greatest value of x * px + y * py over the hull's points p."""
        before, after = _corners_beside(x, y, self.corners.shape[1])
        px, py = self.corners
        either = x * px[before] + y * py[before], x * px[after] + y * py[after]
        padding = self.padding * (abs(x) + abs(y)) if padded else 0.0
        return np.asarray(np.maximum(*either) + padding)

    def boxes(self, words: Floats, padded: bool = True) -> Floats:
        """Return the box around each word's image of the hull, in rows xmin, ymin, xmax, ymax."""
        x, y, offset = words[[0, 2]], words[[1, 3]], words[4:6]
        low, high = offset - self.support(-x, -y, padded), offset + self.support(x, y, padded)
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
    angles = 2 * np.pi * np.arange(count) / count
    directions = np.stack([np.cos(angles), np.sin(angles)])
    known = np.concatenate([points[:2, :32], _attracting_fixed_points(maps[:, :64])], axis=1)
    corners = known[:, np.einsum("ad,ap->dp", directions, known).argmax(axis=1)]
    limit = np.inf if contractivity < 1 else 1e6 * max(radius(points[:2]), 1.0)

    # A map's farthest image in direction u comes from the farthest point in direction A'u.
    a, b, c, d, e, f = maps[:6, None, :]
    ux, uy = directions[:, :, None]
    pulled_x, pulled_y, shift = a * ux + c * uy, b * ux + d * uy, e * ux + f * uy
    sources = np.concatenate(_corners_beside(pulled_x, pulled_y, count), axis=1)
    pulled_x, pulled_y, shift = (np.tile(each, 2) for each in (pulled_x, pulled_y, shift))

    # What is still to come is a geometric series, of which a round's growth is one term.
    tolerance = max(effort.hull_tolerance * (1 - contractivity), FULL.hull_tolerance)
    each_direction, growth = np.arange(count), 0.0
    for round_number in range(1, _MAX_ROUNDS + 1):
        effort.heartbeat()
        reach = pulled_x * corners[0][sources] + pulled_y * corners[1][sources] + shift
        best = reach.argmax(axis=1)
        gain = reach[each_direction, best] - (directions * corners).sum(axis=0)
        words, source = maps[:, best % maps.shape[1]], sources[each_direction, best]
        corners, growth = _farther(directions, corners, words, source), gain.max()
        if radius(corners) > limit:
            return None
        if growth <= tolerance * radius(corners):
            return Hull(corners, _PADDING * radius(corners))
        if contractivity < 1 and round_number % 16 == 0:
            # Repeating this round's choices, doubled again and again, skips thousands of rounds.
            for _ in range(16):
                words, source = compose(words, words[:, source]), source[source]
                corners = _farther(directions, corners, words, source)
    if contractivity < 1:
        return Hull(corners, _PADDING * radius(corners) + growth / (1 - contractivity))
    if growth * horizon > _PADDING / 2 * radius(corners):
        return None
    return Hull(corners, _PADDING * radius(corners))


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


def _corners_beside(x: Floats, y: Floats, count: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the indices of the two corners whose directions lie either side of (x, y)."""
    before = np.floor(np.arctan2(y, x) * (count / (2 * np.pi))).astype(np.intp)
    return before % count, (before + 1) % count


def radius(points: Floats) -> float:
    """Return half the longer side of the points' box."""
    return float(np.ptp(points, axis=1).max() / 2)
