"""The plain chaos game of a small picture, after a rough survey in native code.

A full survey and a cover would take many times as long as so few samples do. This takes only the
easy cases: a 2D system of ordinary size that settles quickly, in a frame that holds most of it.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.cpu.survey import Surveyor
from gpu_ifs.integrators.affine.hull import PADDING, Hull, corners_beside, radius, unit_vectors
from gpu_ifs.integrators.affine.integrator import AffineIntegrator
from gpu_ifs.integrators.affine.survey import MAX_EMPTY_ROOM, AffineSurvey
from gpu_ifs.integrators.base import Target
from gpu_ifs.integrators.survey import Effort
from gpu_ifs.integrators.words import apply, norms, word_of
from gpu_ifs.integrators.work import Cover, plain_cover
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Camera, Size
from gpu_ifs.model.system import System

_MAX_MAPS, _CHAINS, _POINTS, _MAX_STEPS = 64, 256, 40 * 1024, 1024
_DIRECTIONS, _MAX_ROUNDS, _TOLERANCE = 256, 200, 1e-10
_MAX_RATIO = 1e4  # Of an attractor's distance from the origin to its size, and of its two sides.
_MIN_LANDING = 0.9


@dataclass(frozen=True, eq=False, kw_only=True)
class QuickSurvey(AffineSurvey):
    """A rough survey. It has a hull if the attractor is bounded."""

    hull: Hull | None

    def _visible_sides(self, word: Floats) -> Floats:
        if self.hull:
            return self.hull.boxes(word, padded=False)[:, 0]
        return super()._visible_sides(word)


class QuickIntegrator(AffineIntegrator):
    """Samples the whole attractor as one piece."""

    survey: QuickSurvey

    @classmethod
    def create(cls, system: System, effort: Effort) -> Self | None:
        if type(system) is System and len(system.maps) <= _MAX_MAPS:
            with suppress(UnavailableError, OverflowError):
                if survey := _survey(system):
                    return cls(system, survey)
        return None

    def suits(self, camera: Camera, size: Size) -> bool:
        """Return whether most samples would land, and the attractor would not be a mere dot."""
        if camera.center is None and camera.span is None and camera.zoom == 1:
            return not camera.rotate
        view = self.survey.frame(camera, size).to_frames() @ self.survey.to_world
        if not 1e-2 < max(map(abs, view.coefficients)) < _MAX_RATIO:
            return False
        places = apply(word_of(view), self.survey.starts)[:2]
        return bool((abs(places - 0.5) < 0.5).all(axis=0).mean() >= _MIN_LANDING)

    def cover(self, target: Target, effort: Effort) -> Cover:
        """Return the one piece. Its window leaves out the cells that it cannot light."""
        cover = plain_cover(target.view, target.cells)
        if not self.survey.hull:
            return cover
        box, frame = self.survey.hull.boxes(cover.words), np.array(target.cells)[:, None]
        low, high = np.clip(box[:2] - 1, 0, frame - 1), np.clip(box[2:] + 2, 1, frame)
        return replace(cover, windows=np.concatenate([low, high]).astype(np.int64))


def _survey(system: System) -> QuickSurvey | None:
    rows = zip(system.maps, system.colors, system.color_speeds, strict=True)
    maps = np.concatenate([word_of(*row) for row in rows], axis=1)
    probabilities = np.array([float(each) for each in system.probabilities])
    maps, probabilities = maps[:, probabilities > 0], probabilities[probabilities > 0]
    surveyor = Surveyor(probabilities)
    cloud, steps = surveyor.cloud(maps, _CHAINS, _POINTS, _MAX_STEPS)
    if not steps:
        return None
    ranked = np.sort(cloud[:2, :_CHAINS])
    low, middle, high = (ranked[:, round(share * _CHAINS)] for share in (0.02, 0.5, 0.98))
    unit, thinnest = (high - low).max() / 2, (high - low).min() / 2
    if not (1e-100 < unit < 1e100 and max(unit, *abs(middle)) < _MAX_RATIO * thinnest):
        return None
    cloud[:2] -= middle[:, None]
    cloud[:2] *= 1 / unit
    maps[4:6] = (apply(maps, np.append(middle, 0)[:, None])[:2] - middle[:, None]) / unit

    corners, growth = _grown_hull(surveyor, maps, cloud[:2, :32])
    # Only a hull that has stopped, or would pass its padding many times over, is beyond doubt.
    is_bounded = growth <= _TOLERANCE
    if not is_bounded and (growth * steps < 5 * PADDING * radius(corners) or norms(maps).max() < 1):
        return None
    # A hull that is mostly empty is not what gets framed, and another cloud would frame otherwise.
    if is_bounded and radius(corners) > 0.95 * MAX_EMPTY_ROOM * radius(cloud[:2]):
        return None
    return QuickSurvey(
        to_world=AffineMap(Fraction(unit), 0, 0, Fraction(unit), *map(Fraction, middle)),
        cloud=cloud,
        warm_up=steps,
        maps=maps,
        probabilities=probabilities,
        starts=cloud[:, :_CHAINS],
        hull=Hull(corners, PADDING * radius(corners)) if is_bounded else None,
    )


def _grown_hull(surveyor: Surveyor, maps: Floats, points: Floats) -> tuple[Floats, float]:
    directions = unit_vectors(_DIRECTIONS)
    corners = np.ascontiguousarray(points[:, (directions.T @ points).argmax(axis=1)])
    pulled = directions.T @ maps[[0, 2]], directions.T @ maps[[1, 3]]
    sources, _ = corners_beside(*pulled, _DIRECTIONS)
    return corners, surveyor.grow(maps, corners, directions, sources, _MAX_ROUNDS, _TOLERANCE)
