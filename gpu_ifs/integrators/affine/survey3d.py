"""The survey of a 3D system.

The maps are turned to face the viewer, so a walker's x and y are its place in the picture, and its
z is its depth. Until then, each map is held in 14 rows: three rows of a homogeneous matrix, and
then the colour's scale and offset.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.records import AffineTables
from gpu_ifs.integrators.affine.hull import Hull, unit_vectors
from gpu_ifs.integrators.affine.hull3d import SolidHull, find_solid_hull
from gpu_ifs.integrators.affine.mixing import Algebra, settled_words
from gpu_ifs.integrators.affine.survey import AffineSurvey, CoverableSurvey, hull_bounds
from gpu_ifs.integrators.blocks import blocks
from gpu_ifs.integrators.survey import FULL
from gpu_ifs.integrators.words import choose
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.camera import Box
from gpu_ifs.model.system import System3D, rotation_of, seen_from

_CLOUD_STEPS = 32
_DIRECTIONS, _MAX_ROUNDS, _MAX_WORK = 256, 400, 2**28
_FARTHEST = 30  # An attractor that grows past this many times its cloud counts as unbounded.


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey3D(AffineSurvey):
    """A 3D system as the viewer sees it. Its points have a fourth row, for z."""

    z_terms: Floats  # What each map does with z, as shaders/common/affine_step.h orders it.

    def tables(self, pool_size: int) -> AffineTables:
        return replace(super().tables(pool_size), maps=np.stack([self.maps, self.z_terms]))


@dataclass(frozen=True, eq=False, kw_only=True)
class _BoundedSurvey3D(Survey3D):
    """A 3D system with the hull of its projection, which serves only to frame it."""

    silhouette: Hull

    @property
    def is_bounded(self) -> bool:
        return True

    def bounds(self) -> Box:
        return hull_bounds(self.silhouette, self.to_world)

    def _visible_sides(self, word: Floats) -> Floats:
        return self.silhouette.boxes(word, padded=False)[:, 0]


@dataclass(frozen=True, eq=False, kw_only=True)
class SolidSurvey(_BoundedSurvey3D, CoverableSurvey):
    """A 3D system whose projection can have a cover."""

    solid_hull: SolidHull
    system: System3D
    turn_and_shift: Floats  # This and a division by the unit take the world to local coordinates.

    @property
    def hull(self) -> SolidHull:
        return self.solid_hull

    @cached_property
    def words(self) -> Floats:
        return np.concatenate([self.maps, self.z_terms[:6]])

    @cached_property
    def exact_maps(self) -> list[AffineMap3D]:
        """These are worked out late, as an orbit seldom needs them."""
        unit = self.to_world.a
        rows = (
            tuple(Fraction(each) / unit for each in row) for row in self.turn_and_shift.tolist()
        )
        inward = AffineMap3D(tuple(rows))
        outward, pairs = (
            inward.inverse(),
            zip(self.system.maps_3d, self.system.probabilities, strict=True),
        )
        return [inward @ each @ outward for each, chance in pairs if float(chance) > 0]

    def lifted(self, view: AffineMap) -> AffineMap3D:
        rows = AffineMap3D.from_plane(view).rows
        return AffineMap3D((*rows[:2], (Fraction(0),) * 4))


def _composed(outer: Floats, inner: Floats) -> Floats:
    """Return the 3D words that apply `inner` first, and then `outer`."""
    first, second = (each[:12].reshape(3, 4, *each.shape[1:]) for each in (outer, inner))
    product = np.einsum("ij...,jk...->ik...", first[:, :3], second)
    product[:, 3] += first[:, 3]
    colors = outer[12] * inner[12], outer[12] * inner[13] + outer[13]
    return np.concatenate([product.reshape(12, *product.shape[2:]), colors])


def _norms(words: Floats) -> Floats:
    """Return each word's Frobenius norm, which is no less than its largest singular value."""
    return np.asarray(np.linalg.norm(words[:12].reshape(3, 4, -1)[:, :3], axis=(0, 1)))


def _moved(words: Floats, points: Floats) -> Floats:
    """Apply 3D words to points, whose rows are x, y, z and colour."""
    matrices = words[:12].reshape(3, 4, *words.shape[1:])
    places = np.einsum("ij...,j...->i...", matrices[:, :3], points[:3]) + matrices[:, 3]
    return np.concatenate([places, [words[12] * points[3] + words[13]]])


@dataclass(frozen=True, eq=False)
class Attractor3D:
    """A 3D attractor in the world, before it is turned to face a viewer."""

    words: Floats  # The maps, as 3D words.
    probabilities: Floats
    warm_up: int
    cloud: Floats  # Rows x, y, z and colour. The first FULL.chains points are independent.
    corners: Floats | None  # The farthest points in many directions, or None if unbounded.

    @cached_property
    def hull(self) -> SolidHull | None:
        if self.corners is None:
            return None
        matrices = np.moveaxis(self.words[:12].reshape(3, 4, -1), 2, 0)
        points = np.concatenate([self.corners, self.cloud[:3, -FULL.chains :]], axis=1)
        does_expand = np.linalg.norm(matrices[..., :3], 2, axis=(1, 2)).max() > 1 + 1e-9
        return find_solid_hull(matrices, points, bool(does_expand))

    @property
    def middle(self) -> Floats:
        return np.asarray(
            np.quantile(self.cloud[:3, : FULL.chains], [0.01, 0.99], axis=1).mean(axis=0)
        )


def attractor_3d(system: System3D) -> Attractor3D:
    """Return the system's attractor, which is cached whatever the direction."""
    return _cached_attractor(seen_from(system, 0, 0))


@lru_cache(maxsize=4)
def _cached_attractor(system: System3D) -> Attractor3D:
    rows = zip(system.maps_3d, system.colors, system.color_speeds, strict=True)
    words = np.array([[*chain(*m.rows), 1 - s, c * s] for m, c, s in rows], np.float64).T
    chances, rng = np.array(system.probabilities, float), np.random.default_rng(0)
    words, chances = words[:, chances > 0], chances[chances > 0]
    steps, settled = settled_words(words, chances, FULL, rng, Algebra(_composed, _norms))
    walks = [_moved(settled, np.array([[0.0], [0.0], [0.0], [0.5]]))]
    for _ in range(_CLOUD_STEPS - 1):
        walks.append(_moved(words[:, choose(chances, FULL.chains, rng)], walks[-1]))
    cloud = np.concatenate(walks, axis=1)
    corners = _corners(words, walks[0], system.contractivity < 1)
    return Attractor3D(words, chances, min(steps, FULL.max_warm_up), cloud, corners)


def _corners(words: Floats, points: Floats, does_contract: bool) -> Floats | None:
    """Grow the farthest points in many directions until no map pushes them further."""
    spread = np.random.default_rng(0).normal(size=(_DIRECTIONS - 6, 3))
    directions = np.concatenate([np.eye(3), -np.eye(3), spread])
    size = np.ptp(_moved(words[:, :1024, None], points[:, None, :64])[:3], axis=(1, 2)).max()
    rounds = min(_MAX_ROUNDS, _MAX_WORK // (_DIRECTIONS**2 * words.shape[1]))
    corners, reach = points, np.full(_DIRECTIONS, -np.inf)
    for _ in range(rounds + 1):
        before, (corners, reach) = reach, _farthest(directions, points)
        if np.ptp(corners[:3], axis=1).max() > _FARTHEST * size > 0 and not does_contract:
            return None
        if (reach - before).max() <= 1e-10 * size:
            break
        images = _moved(words[:, :1024, None], corners[:, None]).reshape(4, -1)
        points = np.concatenate([corners, images], axis=1)
    return corners[:3]


def _farthest(directions: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return the first of the points that lie farthest in each direction, and how far that is."""
    rows = np.arange(len(directions))
    best, reach = np.zeros(len(rows), np.intp), np.full(len(rows), -np.inf)
    for block in blocks(points.shape[1], _DIRECTIONS // 16):
        heights = directions @ points[:3, block]
        found = heights.argmax(axis=1)
        is_farther = heights[rows, found] > reach
        best[is_farther] = block.start + found[is_farther]
        reach = np.maximum(reach, heights[rows, found])
    return points[:, best], reach


@lru_cache(maxsize=4)
def survey_3d(system: System3D) -> Survey3D:
    """Survey the system from its own direction."""
    found, turn = attractor_3d(system), rotation_of(system)
    places = turn @ found.cloud[:3]
    low, middle, high = np.quantile(places, [0.02, 0.5, 0.98], axis=1)
    unit = float((high - low).max() / 2) or 1.0

    matrices = np.moveaxis(found.words[:12].reshape(3, 4, -1), 2, 0)
    linear = turn @ matrices[..., :3] @ turn.T
    e, f, tz = ((linear @ middle + matrices[..., 3] @ turn.T - middle) / unit).T
    (a, b, xz), (c, d, yz), (zx, zy, zz) = np.moveaxis(linear, 0, 2)
    x, y, z = (places - middle[:, None]) / unit
    cloud = np.array([x, y, found.cloud[3], z])
    survey = Survey3D(
        to_world=AffineMap(Fraction(unit), 0, 0, Fraction(unit), *map(Fraction, middle[:2])),
        cloud=cloud,
        warm_up=found.warm_up,
        maps=np.array([a, b, c, d, e, f, *found.words[12:]]),
        z_terms=np.array([xz, yz, zx, zy, zz, tz, 0 * tz, 0 * tz]),
        probabilities=found.probabilities,
        starts=cloud[:, : FULL.chains],
    )
    if found.corners is None:
        return survey
    seen = ((turn @ found.corners - middle[:, None]) / unit)[:2]
    farthest = (np.ascontiguousarray(unit_vectors(_DIRECTIONS).T) @ seen).argmax(axis=1)
    framed = _BoundedSurvey3D(**vars(survey), silhouette=Hull(seen[:, farthest], 0.0))
    if not found.hull or np.ptp(seen, axis=1).max() < 1e-9:  # A point needs no cover.
        return framed
    corners = (turn @ found.hull.corners - middle[:, None]) / unit
    return SolidSurvey(
        **vars(framed),
        solid_hull=SolidHull(corners, found.hull.padding / unit),
        system=system,
        turn_and_shift=np.column_stack([turn, -middle]),
    )
