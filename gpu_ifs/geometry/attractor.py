"""An affine system's attractor in float64, in the plane or in space, as a tree of pieces."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError, located, warn
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.scene import as_scene
from gpu_ifs.model.system import System, System3D, is_affine, moran_root
from gpu_ifs.plan.space import solid
from gpu_ifs.plan.survey import bare_maps, survey
from gpu_ifs.plan.words import apply, word_of

_ROOM = 1.02  # For a corner that falls between the directions in which the hull is known.
_MOST_ROUNDS = 40_000
_LEAST_SHARE = 1e-7  # Of its distance from the origin, that an attractor's size must be.


def affine_system(source: object, needed_for: str) -> System:
    scene = as_scene(source)
    with located(scene.origin):
        if not is_affine(scene.system):
            raise InputError(f"{needed_for} needs affine maps, and this is a flame")
    return scene.system


def matrix_of(affine: AffineMap) -> Floats:
    return np.array([[affine.a, affine.b, affine.e], [affine.c, affine.d, affine.f]], float)


def matrices_of(system: System) -> Floats:
    """Shape (maps, d, d + 1): each map's matrix, with its offset as the last column."""
    if isinstance(system, System3D):
        return np.array([each.rows for each in system.maps_3d], float)
    return np.array(list(map(matrix_of, system.maps)))


def composed(outer: Floats, inner: Floats) -> Floats:
    product = outer[..., :-1] @ inner
    product[..., -1] += outer[..., -1]
    return product


def children(words: Floats, maps: Floats) -> Floats:
    """Each word after each map, in the order of their addresses."""
    count, axes = maps.shape[:2]
    # One large product, as NumPy is slow at many small ones.
    flat = words[..., :-1].reshape(-1, axes) @ maps.transpose(1, 0, 2).reshape(axes, -1)
    product = flat.reshape(len(words), axes, count, axes + 1)
    product[..., -1] += words[..., -1:]
    return product.transpose(0, 2, 1, 3).reshape(-1, axes, axes + 1)


def images(words: Floats, points: Floats) -> Floats:
    """Shape (words, points, d)."""
    return np.asarray(points @ words[..., :-1].swapaxes(-1, -2) + words[..., None, :, -1])


def stretches(words: Floats) -> Floats:
    """The largest singular values."""
    if words.shape[-2] == 1:
        return np.asarray(abs(words[..., 0, 0]))
    if words.shape[-2] == 2:
        (a, b), (c, d) = np.moveaxis(words[..., :2], (-2, -1), (0, 1))
        return (
            np.asarray(np.sqrt((a + d) ** 2 + (c - b) ** 2) + np.sqrt((a - d) ** 2 + (c + b) ** 2))
            / 2
        )
    # The largest root of the characteristic cubic of M'M, by Smith's trigonometric form.
    square = np.einsum("...ki,...kj->...ij", words[..., :3], words[..., :3])
    mean = np.maximum(np.einsum("...ii", square) / 3, 1e-300)
    rest = square / mean[..., None, None] - np.eye(3)
    spread = np.sqrt(np.einsum("...ij,...ij", rest, rest) / 6) + 1e-30
    cosine = np.einsum("...i,...i", rest[..., 0], np.cross(rest[..., 1], rest[..., 2])) / spread**3
    return np.sqrt(mean * (1 + 2 * spread * np.cos(np.arccos(np.clip(cosine / 2, -1, 1)) / 3)))


@dataclass(frozen=True, eq=False)
class Attractor:
    """Maps of probability 0 are left out."""

    maps: Floats
    symbols: NDArray[np.intp]  # Each map's number in the system, from 1.
    probabilities: Floats
    corners: Floats  # Points of the attractor, on its convex hull.

    @cached_property
    def center(self) -> Floats:
        return np.asarray(self.corners.min(axis=0) + self.corners.max(axis=0)) / 2

    @cached_property
    def radius(self) -> float:
        """Of a ball about the centre that holds it all."""
        return _ROOM * float(np.linalg.norm(self.corners - self.center, axis=1).max())

    @property
    def root(self) -> Floats:
        return np.eye(*self.maps.shape[1:])[None]

    @cached_property
    def anchor(self) -> Floats:
        """A point of the attractor near its centre."""
        words = self.root
        while len(words) < 64 and len(self.maps) > 1:
            words = children(words, self.maps)
        points = images(words[:1024], self.corners[::8]).reshape(-1, len(self.center))
        return np.asarray(points[np.linalg.norm(points - self.center, axis=1).argmin()])

    def in_its_span(self) -> "Attractor":
        """On the line or the plane that holds it, in the ball of radius 1 about the origin."""
        origin, unit = self.corners.mean(axis=0), self.radius or 1
        _, spreads, axes = np.linalg.svd(self.corners - origin, full_matrices=False)
        axes = axes[spreads > 1e-9 * spreads[0]]
        origin = origin + (self.center - origin) @ axes.T @ axes
        offsets = (images(self.maps, origin[None])[:, 0] - origin) @ axes.T / unit
        maps = np.concatenate([axes @ self.maps[..., :-1] @ axes.T, offsets[..., None]], axis=2)
        corners = (self.corners - origin) @ axes.T / unit
        return Attractor(maps, self.symbols, self.probabilities, corners)

    def points(self, most: int, fine_enough: float = 0) -> Floats:
        """A point of each of about `most` pieces of a like size.

        It stops sooner if their radii are all under `fine_enough`.
        """
        # A piece's share of the room counts beside its size, or a rotation would be split for ever.
        most_and_least = np.linalg.svd(self.maps[..., :-1], compute_uv=False)[:, [0, -1]].T
        ratios = np.sqrt(most_and_least[0] * np.maximum(most_and_least[1], most_and_least[0] / 8))
        ratios = ratios.clip(0.02, np.where(most_and_least[0] < 1 - 1e-6, 1, 0.97))
        rooms = ratios ** (max(moran_root(ratios.tolist()), 0.5) / 2)
        words, shares, ranks = self.root, np.ones(1), np.ones(1)
        count, bar, rounds = 1, 1.0, 0.0
        while ranks.max() > 0 and rounds < _MOST_ROUNDS and count + len(self.maps) <= most:
            bar, kept = min(bar, ranks.max()) / 1.5, []
            while rounds < _MOST_ROUNDS:
                split = ranks > bar
                room = (most - count) // max(len(self.maps) - 1, 1)
                if split.sum() > room:  # Splitting only some would leave the pieces uneven.
                    split[:], rounds = False, np.inf
                kept.append((words[~split], shares[~split], ranks[~split]))
                if not split.any():
                    break
                words = children(words[split], self.maps)
                shares = np.outer(shares[split], rooms).ravel()
                sizes = stretches(words)
                ranks = sizes * shares * (sizes * self.radius > fine_enough)
                count, rounds = count + len(words) - int(split.sum()), rounds + 1
            else:
                kept.append((words, shares, ranks))
            words, shares, ranks = map(np.concatenate, zip(*kept, strict=True))
        if _MOST_ROUNDS <= rounds < np.inf:
            warn("a map contracts so slowly that parts of the attractor are only roughly placed")
        return np.einsum("nij,j->ni", words, np.append(self.anchor, 1))


def attractor_of(source: object, needed_for: str) -> Attractor:
    system = affine_system(source, needed_for)
    with located(as_scene(source).origin):
        if (found := _attractor(system)) is None:
            raise InputError(f"{needed_for} needs a bounded attractor, and none was found")
    return found


@lru_cache(maxsize=4)
def _attractor(system: System) -> Attractor | None:
    chances = np.array(system.probabilities, float)
    if isinstance(system, System3D):
        corners = solid(system).corners
    elif hull := (surveyed := survey(bare_maps(system))).hull:
        corners = apply(word_of(surveyed.to_world), np.pad(hull.corners, [(0, 1), (0, 0)]))[:2]
        place = surveyed.to_world
        size = (np.ptp(hull.corners, axis=1) * np.array([place.a, place.d], float)).max()
        if np.ptp(hull.corners, axis=1).any() and size < max(
            _LEAST_SHARE * abs(corners).max(), 1e-100
        ):
            raise InputError("the attractor is too small, or too far from the origin, for float64")
    else:
        corners = None
    if corners is None:
        return None
    taken = np.flatnonzero(chances)
    distinct = np.unique(corners.T, axis=0)
    return Attractor(matrices_of(system)[taken], taken + 1, chances[taken], distinct)
