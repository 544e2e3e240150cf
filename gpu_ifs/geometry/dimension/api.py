"""Box, information, correlation and Renyi dimensions, by regression over a range of scales."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.files import StrPath, expanded
from gpu_ifs.geometry.addresses import orbit
from gpu_ifs.geometry.attractor import attractor_of
from gpu_ifs.geometry.dimension.balls import ball_entropies
from gpu_ifs.geometry.dimension.boxes import BoxEntropies, box_entropies
from gpu_ifs.geometry.sets import PointSet, read_set
from gpu_ifs.integrators.flame import flame_points
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.numbers import Number, checked_float
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import is_affine

_SAMPLE_POINTS = 2**21  # A system that cannot be measured by balls is sampled at this many points.
# The coarsest scales show a system's outline, and not its limit, so this fraction is left out.
_COARSE_FRACTION = 0.4
_MIN_BALL_SCALES = 9  # If balls reach fewer scales than this, the system is sampled instead.
_NAMES: dict[float, str] = {0: "box", 1: "information", 2: "correlation"}


class Scaling(NamedTuple):
    """A set's Renyi entropies at a range of scales. Their slopes are its dimensions."""

    sides: Floats  # The side of a box, or the diameter of a ball, at each scale.
    entropies: Floats  # A row for each side, and a column for each order.
    is_used: NDArray[np.bool_]  # Which scales the regression uses.


@dataclass(frozen=True, eq=False)
class Dimensions:
    """The estimated dimensions of a set, as `dimension` returns them.

    Attributes:
        renyi: The Renyi dimension of each order. It always has the orders 0, 1 and 2, which are
            also the attributes `box`, `information` and `correlation`.
        errors: The estimated error for each order. It combines the scatter of the regression with
            the change of slope from coarse scales to fine ones.
        scales: The sides of the smallest and the largest boxes that were used, in the set's units.
    """

    renyi: Mapping[float, float]
    errors: Mapping[float, float]
    scales: tuple[float, float]
    _scaling: Scaling = field(repr=False)

    @property
    def box(self) -> float:
        """The box-counting dimension, which is the Renyi dimension of order 0."""
        return self.renyi[0]

    @property
    def information(self) -> float:
        """The information dimension, which is the Renyi dimension of order 1."""
        return self.renyi[1]

    @property
    def correlation(self) -> float:
        """The correlation dimension, which is the Renyi dimension of order 2."""
        return self.renyi[2]

    def plot(self, path: StrPath) -> None:
        """Write the log-log plot whose slopes are the dimensions.

        Args:
            path: The file to write, which ends in .png, .svg or .pdf.
        """
        from gpu_ifs.imaging.plots import plot_file

        sides, entropies, is_used = self._scaling
        with plot_file(expanded(path), (7, 4.8)) as figure:
            axes = figure.add_subplot(xscale="log", yscale="log")
            ends = np.array([sides[is_used].min(), sides[is_used].max()])
            for index, (order, slope) in enumerate(self.renyi.items()):
                values = entropies[:, index]
                color, counts = f"C{index}", np.exp(values)
                axes.plot(1 / sides[is_used], counts[is_used], "o", color=color, markersize=4)
                axes.plot(1 / sides[~is_used], counts[~is_used], "o", color=color, ms=3, alpha=0.25)
                level = np.mean(values[is_used] + slope * np.log(sides[is_used]))
                label = f"{name_of(order)}: {slope:.3f} \u00b1 {self.errors[order]:.3f}"
                axes.plot(1 / ends, np.exp(level) / ends**slope, color=color, lw=1.2, label=label)
            axes.set(xlabel="1 / side of a box", ylabel="effective number of boxes")
            axes.legend(title=None if is_used.all() else "pale points are not used", frameon=False)


def dimension(source: object, orders: Iterable[Number] = ()) -> Dimensions:
    """Estimate a set's box, information and correlation dimensions.

    An image's pixels all weigh the same, so trust only its box dimension.

    Args:
        source: The set. It is a System or a Scene; a preset's name; the path of an image, a table,
            a .npy file or a system's file; an array of points with up to three columns, or of
            complex numbers; or an image's array. An image is 1 unit high, with the origin at its
            lower left corner. A 2D array of numbers with more than three columns is a density.
        orders: More orders of Renyi dimension to estimate, each from -50 to 50. The orders 0, 1 and
            2 are always included.

    Returns:
        A Dimensions, with `box`, `information`, `correlation`, `renyi`, `errors`, `scales` and
        `plot(path)`.
    """
    wanted, found = checked_orders(orders), read_set(source)
    scaling, is_thickened = _measure_scaling(found, wanted)
    slopes, errors = _fit_slopes(scaling, is_thickened)
    used = scaling.sides[scaling.is_used]
    renyi, spreads = (dict(zip(wanted, each.tolist(), strict=True)) for each in (slopes, errors))
    return Dimensions(renyi, spreads, (float(used.min()), float(used.max())), scaling)


def checked_orders(orders: Iterable[Number] | Number) -> list[float]:
    """Return the given orders together with 0, 1 and 2, as sorted floats."""
    orders = orders if isinstance(orders, Iterable) and not isinstance(orders, str) else [orders]
    return sorted({0.0, 1.0, 2.0, *(checked_float(each, "an order", -50, 50) for each in orders)})


def name_of(order: float) -> str:
    """Return the name of the Renyi dimension of this order, such as "box" or "order 5"."""
    return _NAMES.get(order, f"order {order:.12g}")


def _measure_scaling(shape: PointSet | Scene, orders: list[float]) -> tuple[Scaling, bool]:
    """Return the set's entropies, and whether their regression needs a term for thick lines."""
    if isinstance(shape, Scene) and is_affine(shape.system):
        attractor = attractor_of(shape, "a dimension")
        rows = list(ball_entropies(attractor, orders)) if attractor.radius else []
        if len(rows) >= _MIN_BALL_SCALES:
            radii, entropies = map(np.array, zip(*rows, strict=True))
            is_used = np.arange(len(rows)) >= int(_COARSE_FRACTION * len(rows))
            return Scaling(2 * radii, entropies, is_used), False
        shape = PointSet(
            orbit(shape, _SAMPLE_POINTS, 1).points if attractor.radius else attractor.corners
        )
    elif isinstance(shape, Scene):
        assert isinstance(shape.system, Flame)
        shape = PointSet(flame_points(shape.system, _SAMPLE_POINTS))
    if np.ptp(shape.points, axis=0).any():
        counts = box_entropies(shape, orders)
    else:  # A single point has no entropy at any scale.
        counts = BoxEntropies(np.array([8.0, 4, 2, 1]), np.zeros((4, len(orders))), False)
    return Scaling(*counts[:2], np.ones(len(counts.sides), bool)), counts.is_thickened


def _fit_slopes(scaling: Scaling, is_thickened: bool) -> tuple[Floats, Floats]:
    """Return the slope of each order's entropies against -log(side), and the error of each."""
    sides, values = scaling.sides[scaling.is_used], scaling.entropies[scaling.is_used]
    depths = -np.log(sides)
    terms = np.column_stack([depths, depths**0, *[sides.min() / sides] * is_thickened])
    solver = np.linalg.pinv(terms)
    residuals = values - terms @ solver @ values
    freedom = max(len(terms) - terms.shape[1], 1)
    scatter = np.sqrt((residuals**2).sum(axis=0) / freedom) * np.linalg.norm(solver[0])
    halves = depths <= np.median(depths), depths >= np.median(depths)
    coarse, fine = (np.polyfit(depths[half], values[half], 1)[0] for half in halves)
    return np.maximum(solver[0] @ values, 0), np.hypot(2 * scatter, (fine - coarse) / 2)
