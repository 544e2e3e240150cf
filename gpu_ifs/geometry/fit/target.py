"""The silhouette that `fit` aims at, prepared for the search, and the score of a match."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from gpu_ifs.arrays import Floats
from gpu_ifs.formats.silhouette import Mask
from gpu_ifs.geometry.attractor import attractor_of, composed
from gpu_ifs.integrators.words import choose
from gpu_ifs.model.system import System

Floats32 = NDArray[Any]  # It must be float32 wherever the CPU library reads it.

_MATCH_RADIUS = 2  # A point counts as matched within this many pixels.
_LONGEST_SIDE = 320  # A larger shape is reduced to this many pixels.
_MARGIN = 48  # Empty pixels are added on each side of the shape.
_RIM_WEIGHT = 6  # A pixel on the rim is sampled this many times as often as one inside.


class Target:
    """A silhouette as points, with a table of the nearest of them to each pixel.

    A large image is reduced. Coordinates are in the reduced pixels, from the shape's centroid, with
    y down.
    """

    def __init__(self, mask: Mask) -> None:
        rows, columns = np.nonzero(mask)
        self._height = len(mask)
        self._step = max((max(np.ptp(rows), np.ptp(columns)) + 1) / _LONGEST_SIDE, 1)
        self._corner = np.array([columns.min(), rows.min()]) - _MARGIN * self._step
        x, y = ((np.array([columns, rows]) + 0.5 - self._corner[:, None]) / self._step).astype(int)
        self.mask = np.zeros((y.max() + 1 + _MARGIN, x.max() + 1 + _MARGIN), bool)
        self.mask[y, x] = True
        _, nearest = ndimage.distance_transform_edt(~self.mask, return_indices=True)
        places = np.array(np.nonzero(self.mask)[::-1]) + 0.5
        self.centroid = places.mean(axis=1, keepdims=True).astype(np.float32)
        self.points: Floats32 = (places - self.centroid).astype(np.float32)  # The rows are x and y.
        # Each pixel has the row (high half) and column (low half) of the shape's nearest pixel.
        self.nearest = (nearest[0] << 16 | nearest[1]).astype(np.uint32)
        # This matrix gives the shape a covariance of 1 in every direction.
        self.whitening = np.linalg.inv(
            np.linalg.cholesky(np.cov(places, bias=True) + np.eye(2) / 12)
        )
        self._near = _dilated(self.mask)
        # Any copy fits the inside of a solid shape, so its rim must count for more.
        is_rim = ~ndimage.binary_erosion(self.mask)[self.mask]
        self._sample_pool = np.arange(len(is_rim)).repeat(np.where(is_rim, _RIM_WEIGHT, 1))

    def sample(self, count: int, rng: np.random.Generator) -> Floats32:
        """Return `count` random points of the shape, as rows x and y.

        They are stratified along the rows of pixels, which spreads them better than pure chance.
        """
        places = (np.arange(count) + rng.random(count)) * (len(self._sample_pool) / count)
        return self.points[:, self._sample_pool.take(places.astype(int), mode="clip")]

    def f1_score(self, maps: Floats32, rng: np.random.Generator) -> float:
        """Return the F1 score of the maps' attractor against the shape, from a short chaos game."""
        areas = abs(np.linalg.det(maps[..., :2])).astype(float) ** 0.8 + 0.01
        (x, y), rows = self.sample(2048, rng), maps.reshape(-1, 6).T.copy()
        seen = []
        for picks in choose(areas / areas.sum(), 48 * len(x), rng).reshape(48, -1):
            a, b, e, c, d, f = rows.take(picks, axis=1)
            x, y = a * x + b * y + e, c * x + d * y + f
            seen.append((x, y))
        last = np.array(self.mask.shape[::-1])[:, None] - 1
        cells = (np.hstack(seen[16:]) + self.centroid).clip(0, last).astype(int)
        drawn = np.zeros_like(self.mask)
        drawn[cells[1], cells[0]] = True
        return _f1(drawn, self.mask, self._near)

    def in_image_units(self, maps: Floats32) -> Floats:
        """Return the maps in the image's units: 1 high, with y up from the lower left corner."""
        x, y = (self._corner + self._step * self.centroid[:, 0]) / self._height
        unit = self._step / self._height
        to_image = np.array([[unit, 0, x], [0, -unit, 1 - y], [0, 0, 1]])
        return composed(composed(to_image[:2], maps.astype(float)), np.linalg.inv(to_image)[:2])


def f1_score(system: System, mask: Mask) -> float:
    """Return the F1 score of the system's attractor against the image, at the image's full size.

    A point that falls outside the image counts as a miss.
    """
    height, width = mask.shape
    points = attractor_of(system, "a fit").points(
        min(max(16 * int(mask.sum()), 2**16), 2**21), 0.4 / height
    )
    x, y = np.floor([points[:, 0] * height, (1 - points[:, 1]) * height]).astype(int) + _MARGIN
    mask = np.pad(mask, _MARGIN)
    drawn = np.zeros_like(mask)
    drawn[y.clip(0, height + 2 * _MARGIN - 1), x.clip(0, width + 2 * _MARGIN - 1)] = True
    return _f1(drawn, mask, _dilated(mask))


def _dilated(mask: Mask) -> Mask:
    """Return the mask grown by _MATCH_RADIUS.

    Growing twice by one pixel along the axes gives exactly the pixels within a distance of 2.
    """
    for _ in range(_MATCH_RADIUS):
        wide = mask.copy()
        wide[1:] |= mask[:-1]
        wide[:-1] |= mask[1:]
        wide[:, 1:] |= mask[:, :-1]
        wide[:, :-1] |= mask[:, 1:]
        mask = wide
    return mask


def _f1(drawn: Mask, mask: Mask, near_mask: Mask) -> float:
    precision, recall = near_mask[drawn].mean(), _dilated(drawn)[mask].mean()
    return float(2 * precision * recall / max(precision + recall, 1e-9))
