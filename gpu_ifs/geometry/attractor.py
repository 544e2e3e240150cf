"""An affine system's attractor, in 2D or 3D, as a tree of pieces in float64."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, located, warn
from gpu_ifs.integrators.affine.survey import BoundedSurvey, bare_maps, survey_affine
from gpu_ifs.integrators.affine.survey3d import attractor_3d
from gpu_ifs.integrators.words import apply, word_of
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.scene import as_scene
from gpu_ifs.model.system import System, System3D, is_affine, moran_root

# The hull is known only in some directions, and a corner may lie between two of them.
_RADIUS_MARGIN = 1.02
_MAX_ROUNDS = 40_000
# An attractor must be at least this fraction of its distance from the origin, or float64 blurs it.
_MIN_RELATIVE_SIZE = 1e-7


def affine_system(source: object, needed_for: str) -> System:
    """Return the system of a Scene or System, or raise an InputError if it is not affine.

    `needed_for` is the subject of the error's sentence, such as "a collage".
    """
    scene = as_scene(source)
    with located(scene.origin):
        if not is_affine(scene.system):
            raise InputError(f"{needed_for} needs affine maps, and this is a flame")
    return scene.system


def matrix_of(affine: AffineMap) -> Floats:
    """Return the map as a (2, 3) matrix, whose last column is the offset."""
    return np.array([[affine.a, affine.b, affine.e], [affine.c, affine.d, affine.f]], float)


def matrices_of(system: System) -> Floats:
    """Return the maps as an array of shape (maps, d, d + 1). The last column is the offset."""
    if isinstance(system, System3D):
        return np.array([each.rows for each in system.maps_3d], float)
    return np.array(list(map(matrix_of, system.maps)))


def composed(outer: Floats, inner: Floats) -> Floats:
    """Return the words that apply `inner` and then `outer`. Leading axes are broadcast."""
    product = outer[..., :-1] @ inner
    product[..., -1] += outer[..., -1]
    return product


def children(words: Floats, maps: Floats) -> Floats:
    """Return every word composed with every map as its innermost, in the order of addresses."""
    count, axes = maps.shape[:2]
    # This is one large product, because NumPy is slow at many small ones.
    flat = words[..., :-1].reshape(-1, axes) @ maps.transpose(1, 0, 2).reshape(axes, -1)
    product = flat.reshape(len(words), axes, count, axes + 1)
    product[..., -1] += words[..., -1:]
    return product.transpose(0, 2, 1, 3).reshape(-1, axes, axes + 1)


def images(words: Floats, points: Floats) -> Floats:
    """Return each word's image of each point, in an array of shape (words, points, d)."""
    return np.asarray(points @ words[..., :-1].swapaxes(-1, -2) + words[..., None, :, -1])


def stretches(words: Floats) -> Floats:
    """Return the most that each word stretches a distance: its largest singular value."""
    if words.shape[-2] == 1:
        return np.asarray(abs(words[..., 0, 0]))
    if words.shape[-2] == 2:
        (a, b), (c, d) = np.moveaxis(words[..., :2], (-2, -1), (0, 1))
        return (
            np.asarray(np.sqrt((a + d) ** 2 + (c - b) ** 2) + np.sqrt((a - d) ** 2 + (c + b) ** 2))
            / 2
        )
    # In 3D, find the largest root of the characteristic cubic of M'M by Smith's trigonometric form.
    square = np.einsum("...ki,...kj->...ij", words[..., :3], words[..., :3])
    mean = np.maximum(np.einsum("...ii", square) / 3, 1e-300)
    rest = square / mean[..., None, None] - np.eye(3)
    spread = np.sqrt(np.einsum("...ij,...ij", rest, rest) / 6) + 1e-30
    cosine = np.einsum("...i,...i", rest[..., 0], np.cross(rest[..., 1], rest[..., 2])) / spread**3
    return np.sqrt(mean * (1 + 2 * spread * np.cos(np.arccos(np.clip(cosine / 2, -1, 1)) / 3)))


@dataclass(frozen=True, eq=False)
class Attractor:
    """A bounded attractor, given by its maps and its convex hull.

    Maps of probability 0 are left out.
    """

    maps: Floats  # The shape is (maps, d, d + 1).
    symbols: NDArray[np.intp]  # Each map's number in the system, from 1.
    probabilities: Floats
    corners: Floats  # Points of the attractor that lie on its convex hull, one in each row.

    @cached_property
    def center(self) -> Floats:
        """The centre of the bounding box."""
        return np.asarray(self.corners.min(axis=0) + self.corners.max(axis=0)) / 2

    @cached_property
    def radius(self) -> float:
        """The radius of a ball about `center` that holds the whole attractor."""
        return _RADIUS_MARGIN * float(np.linalg.norm(self.corners - self.center, axis=1).max())

    @property
    def root(self) -> Floats:
        """The root of the tree of pieces: an array whose only word is the identity."""
        return np.eye(*self.maps.shape[1:])[None]

    @cached_property
    def anchor(self) -> Floats:
        """A point of the attractor near its centre. Its images stand for the pieces."""
        words = self.root
        while len(words) < 64 and len(self.maps) > 1:
            words = children(words, self.maps)
        points = images(words[:1024], self.corners[::8]).reshape(-1, len(self.center))
        return np.asarray(points[np.linalg.norm(points - self.center, axis=1).argmin()])

    def in_its_span(self) -> "Attractor":
        """Return the attractor with only the axes that it spans, scaled into the unit ball.

        An attractor on a line gets one coordinate, and a flat one in 3D gets two.
        """
        origin, unit = self.corners.mean(axis=0), self.radius or 1
        _, spreads, axes = np.linalg.svd(self.corners - origin, full_matrices=False)
        axes = axes[spreads > 1e-9 * spreads[0]]
        origin = origin + (self.center - origin) @ axes.T @ axes
        offsets = (images(self.maps, origin[None])[:, 0] - origin) @ axes.T / unit
        maps = np.concatenate([axes @ self.maps[..., :-1] @ axes.T, offsets[..., None]], axis=2)
        corners = (self.corners - origin) @ axes.T / unit
        return Attractor(maps, self.symbols, self.probabilities, corners)

    def points(self, most: int, fine_enough: float = 0) -> Floats:
        """Return a point from each of up to `most` pieces of similar size.

        A piece whose radius is under `fine_enough` is not split further.
        """
        # The pieces of highest priority are split first. Priority is a piece's size times its share
        # of the attractor. By size alone, a rotation's pieces would be split for ever.
        longest, shortest = np.linalg.svd(self.maps[..., :-1], compute_uv=False)[:, [0, -1]].T
        ratios = np.sqrt(longest * np.maximum(shortest, longest / 8))
        ratios = ratios.clip(0.02, np.where(longest < 1 - 1e-6, 1, 0.97))
        map_shares = ratios ** (max(moran_root(ratios.tolist()), 0.5) / 2)
        words, shares, priorities = self.root, np.ones(1), np.ones(1)
        count, threshold, rounds = 1, 1.0, 0.0
        while priorities.max() > 0 and rounds < _MAX_ROUNDS and count + len(self.maps) <= most:
            threshold, kept = min(threshold, priorities.max()) / 1.5, []
            while rounds < _MAX_ROUNDS:
                split = priorities > threshold
                room = (most - count) // max(len(self.maps) - 1, 1)
                if split.sum() > room:  # Splitting only some would leave the pieces uneven.
                    split[:], rounds = False, np.inf
                kept.append((words[~split], shares[~split], priorities[~split]))
                if not split.any():
                    break
                words = children(words[split], self.maps)
                shares = np.outer(shares[split], map_shares).ravel()
                sizes = stretches(words)
                priorities = sizes * shares * (sizes * self.radius > fine_enough)
                count, rounds = count + len(words) - int(split.sum()), rounds + 1
            else:
                kept.append((words, shares, priorities))
            words, shares, priorities = map(np.concatenate, zip(*kept, strict=True))
        if _MAX_ROUNDS <= rounds < np.inf:
            warn("a map contracts so slowly that parts of the attractor are only roughly placed")
        return np.einsum("nij,j->ni", words, np.append(self.anchor, 1))


def attractor_of(source: object, needed_for: str) -> Attractor:
    """Return the attractor of a Scene or System. `needed_for` is as for `affine_system`."""
    system = affine_system(source, needed_for)
    with located(as_scene(source).origin):
        if (found := _attractor(system)) is None:
            raise InputError(f"{needed_for} needs a bounded attractor, and no bound was found")
    return found


@lru_cache(maxsize=4)
def _attractor(system: System) -> Attractor | None:
    """Return the system's attractor, or None if no bound for it is found."""
    probabilities = np.array(system.probabilities, float)
    if isinstance(system, System3D):
        corners = attractor_3d(system).corners
    elif isinstance(survey := survey_affine(bare_maps(system)), BoundedSurvey):
        hull = survey.hull
        corners = apply(word_of(survey.to_world), np.pad(hull.corners, [(0, 1), (0, 0)]))[:2]
        place = survey.to_world
        size = (np.ptp(hull.corners, axis=1) * np.array([place.a, place.d], float)).max()
        if np.ptp(hull.corners, axis=1).any() and size < max(
            _MIN_RELATIVE_SIZE * abs(corners).max(), 1e-100
        ):
            raise InputError(
                "the attractor is too small, or too far from the origin, to be measured in float64"
            )
    else:
        corners = None
    if corners is None:
        return None
    taken = np.flatnonzero(probabilities)
    distinct = np.unique(corners.T, axis=0)
    return Attractor(matrices_of(system)[taken], taken + 1, probabilities[taken], distinct)
