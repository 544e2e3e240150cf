"""A silhouette, prepared for fitting: its points, and the nearest of them to anywhere."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from gpu_ifs.arrays import Floats
from gpu_ifs.formats.silhouette import Mask
from gpu_ifs.geometry.attractor import attractor_of, composed
from gpu_ifs.model.system import System
from gpu_ifs.plan.words import choose

Singles = NDArray[Any]  # Of float32, where the library reads it.

REACH = 2  # Pixels within which a point counts as matched.
_LONGEST_SIDE = 320  # A larger shape is fitted at fewer pixels.
_MARGIN = 48
_RIM_WEIGHT = 6


class Target:
    """Coordinates are in pixels, from the shape's centroid, with y down."""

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
        self.middle = places.mean(axis=1, keepdims=True).astype(np.float32)
        self.points: Singles = (places - self.middle).astype(np.float32)  # Rows x and y.
        self.nearest = (nearest[0] << 16 | nearest[1]).astype(np.uint32)
        self.whitening = np.linalg.inv(
            np.linalg.cholesky(np.cov(places, bias=True) + np.eye(2) / 12)
        )
        self._near = _widened(self.mask)
        # Any copy fits the inside of a solid shape, so its rim must count for more.
        is_rim = ~ndimage.binary_erosion(self.mask)[self.mask]
        self._drawable = np.arange(len(is_rim)).repeat(np.where(is_rim, _RIM_WEIGHT, 1))

    def drawn(self, count: int, rng: np.random.Generator) -> Singles:
        """Evenly through the rows of pixels, which spreads them better than chance."""
        places = (np.arange(count) + rng.random(count)) * (len(self._drawable) / count)
        return self.points[:, self._drawable.take(places.astype(int), mode="clip")]

    def likeness(self, maps: Singles, rng: np.random.Generator) -> float:
        """The F1 score of the maps' attractor, from a chaos game."""
        areas = abs(np.linalg.det(maps[..., :2])).astype(float) ** 0.8 + 0.01
        (x, y), rows = self.drawn(2048, rng), maps.reshape(-1, 6).T.copy()
        seen = []
        for picks in choose(areas / areas.sum(), 48 * len(x), rng).reshape(48, -1):
            a, b, e, c, d, f = rows.take(picks, axis=1)
            x, y = a * x + b * y + e, c * x + d * y + f
            seen.append((x, y))
        last = np.array(self.mask.shape[::-1])[:, None] - 1
        cells = (np.hstack(seen[16:]) + self.middle).clip(0, last).astype(int)
        drawn = np.zeros_like(self.mask)
        drawn[cells[1], cells[0]] = True
        return _f1(drawn, self.mask, self._near)

    def in_image_units(self, maps: Singles) -> Floats:
        x, y = (self._corner + self._step * self.middle[:, 0]) / self._height
        unit = self._step / self._height
        to_image = np.array([[unit, 0, x], [0, -unit, 1 - y], [0, 0, 1]])
        return composed(composed(to_image[:2], maps.astype(float)), np.linalg.inv(to_image)[:2])


def likeness(system: System, mask: Mask) -> float:
    """At the image's own size. What falls outside the image is a miss."""
    height, width = mask.shape
    points = attractor_of(system, "a fit").points(
        min(max(16 * int(mask.sum()), 2**16), 2**21), 0.4 / height
    )
    x, y = np.floor([points[:, 0] * height, (1 - points[:, 1]) * height]).astype(int) + _MARGIN
    mask = np.pad(mask, _MARGIN)
    drawn = np.zeros_like(mask)
    drawn[y.clip(0, height + 2 * _MARGIN - 1), x.clip(0, width + 2 * _MARGIN - 1)] = True
    return _f1(drawn, mask, _widened(mask))


def _widened(mask: Mask) -> Mask:
    """By REACH: twice by one pixel along the axes gives just the pixels within 2."""
    for _ in range(REACH):
        wide = mask.copy()
        wide[1:] |= mask[:-1]
        wide[:-1] |= mask[1:]
        wide[:, 1:] |= mask[:, :-1]
        wide[:, :-1] |= mask[:, 1:]
        mask = wide
    return mask


def _f1(drawn: Mask, mask: Mask, near_mask: Mask) -> float:
    precision, recall = near_mask[drawn].mean(), _widened(drawn)[mask].mean()
    return float(2 * precision * recall / max(precision + recall, 1e-9))
