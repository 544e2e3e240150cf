"""Box, information, correlation and Renyi dimensions, by regression over a range of scales."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.files import StrPath
from gpu_ifs.geometry.addresses import orbit
from gpu_ifs.geometry.attractor import attractor_of
from gpu_ifs.geometry.balls import ball_entropies
from gpu_ifs.geometry.boxes import Counts, box_entropies
from gpu_ifs.geometry.sets import PointSet, read_set
from gpu_ifs.model.numbers import Number, bounded
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import is_affine
from gpu_ifs.rendering.scouting import flame_points

_POINTS = 2**21
_COARSE_SHARE = 0.4  # Of a system's scales, which tell more of its outline than of the limit.
_FEWEST_BALLS = 9


class Scaling(NamedTuple):
    sides: Floats
    entropies: Floats  # A row for each side, and a column for each order.
    is_used: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Dimensions:
    renyi: Mapping[float, float]
    """By order. It always has 0, 1 and 2."""
    errors: Mapping[float, float]
    """By order: the scatter of the regression, and its drift from coarse scales to fine."""
    scales: tuple[float, float]
    """The sides of the smallest and the largest boxes that were used."""
    _scaling: Scaling = field(repr=False)

    @property
    def box(self) -> float:
        return self.renyi[0]

    @property
    def information(self) -> float:
        return self.renyi[1]

    @property
    def correlation(self) -> float:
        return self.renyi[2]

    def plot(self, path: StrPath) -> None:
        """Writes the log-log plot to a .png, .svg or .pdf."""
        from gpu_ifs.geometry.dimension_plot import plot

        plot(self.renyi, self.errors, *self._scaling, path)


def dimension(source: object, orders: Iterable[Number] = ()) -> Dimensions:
    """Of a system, an image, or points in an array or a table. `orders` adds to 0, 1 and 2."""
    wanted, found = checked_orders(orders), read_set(source)
    scaling, is_thickened = _scaling(found, wanted)
    slopes, errors = _regressed(scaling, is_thickened)
    used = scaling.sides[scaling.is_used]
    renyi, spreads = (dict(zip(wanted, each.tolist(), strict=True)) for each in (slopes, errors))
    return Dimensions(renyi, spreads, (float(used.min()), float(used.max())), scaling)


def checked_orders(orders: Iterable[Number] | Number) -> list[float]:
    orders = orders if isinstance(orders, Iterable) and not isinstance(orders, str) else [orders]
    return sorted({0.0, 1.0, 2.0, *(bounded(each, "an order", -50, 50) for each in orders)})


def _scaling(shape: PointSet | Scene, orders: list[float]) -> tuple[Scaling, bool]:
    if isinstance(shape, Scene) and is_affine(shape.system):
        attractor = attractor_of(shape, "a dimension")
        rows = list(ball_entropies(attractor, orders)) if attractor.radius else []
        if len(rows) >= _FEWEST_BALLS:
            radii, entropies = map(np.array, zip(*rows, strict=True))
            is_used = np.arange(len(rows)) >= int(_COARSE_SHARE * len(rows))
            return Scaling(2 * radii, entropies, is_used), False
        shape = PointSet(orbit(shape, _POINTS, 1).points if attractor.radius else attractor.corners)
    elif isinstance(shape, Scene):
        shape = PointSet(flame_points(shape.system, _POINTS))
    counts = Counts(
        np.array([8.0, 4, 2, 1]), np.zeros((4, len(orders))), False
    )  # Of a single point.
    if np.ptp(shape.points, axis=0).any():
        counts = box_entropies(shape, orders)
    return Scaling(*counts[:2], np.ones(len(counts.sides), bool)), counts.is_thickened


def _regressed(scaling: Scaling, is_thickened: bool) -> tuple[Floats, Floats]:
    sides, values = scaling.sides[scaling.is_used], scaling.entropies[scaling.is_used]
    depths = -np.log(sides)
    terms = np.column_stack([depths, depths**0, *[sides.min() / sides] * is_thickened])
    solver = np.linalg.pinv(terms)
    misses = values - terms @ solver @ values
    freedom = max(len(terms) - terms.shape[1], 1)
    scatter = np.sqrt((misses**2).sum(axis=0) / freedom) * np.linalg.norm(solver[0])
    halves = depths <= np.median(depths), depths >= np.median(depths)
    coarse, fine = (np.polyfit(depths[half], values[half], 1)[0] for half in halves)
    return np.maximum(solver[0] @ values, 0), np.hypot(2 * scatter, (fine - coarse) / 2)
