"""A trial render: a small histogram of a short walk, and what can be told from it.

The walk is a survey's. It runs on the CPU, so no choice depends on the machine's GPU.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.integrators.registry import integrator_for
from gpu_ifs.integrators.survey import DRAFT
from gpu_ifs.model.system import System

SIDE = 96  # The histogram's height in cells.
_EFFORT = replace(DRAFT, chains=4096)


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points of a system's picture."""

    points: NDArray[np.complex128]  # With y up.
    colors: Floats
    steps: float  # The steps that gave these points. Some may have plotted nothing.


def cloud_of(system: System) -> Cloud:
    """Walk a system. One that has no attractor, or that plots nothing, raises InputError."""
    survey = integrator_for(system, effort=_EFFORT).survey
    a, b, c, d, e, f = map(float, survey.to_world.coefficients)
    x, y, colors = survey.cloud[:3]
    if len(x) < 100:
        raise InputError("the system plots almost no points")
    points = complex(a, c) * x + complex(b, d) * y + complex(e, f)
    return Cloud(points, colors, len(x) / survey.visible_share)


@dataclass(frozen=True)
class View:
    """A camera in floats."""

    center: complex
    span: float
    rotate: float = 0.0
    aspect: float = 1.0


class Trial:
    """The histogram of a cloud in a view."""

    def __init__(self, cloud: Cloud, view: View) -> None:
        self.cloud, self.view = cloud, view
        rows = max(8, round(SIDE / view.aspect**0.5))
        columns = max(8, round(SIDE * view.aspect**0.5))
        seen = (cloud.points - view.center) * (np.exp(1j * np.radians(view.rotate)) / view.span)
        x, y = (seen.real / view.aspect + 0.5) * columns, (seen.imag + 0.5) * rows
        self._inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
        self._cells = y[self._inside].astype(np.intp) * columns + x[self._inside].astype(np.intp)
        middle = np.count_nonzero(self._inside[: len(x) // 2])
        self._halves = [
            np.bincount(half, minlength=rows * columns).reshape(rows, columns).astype(float)
            for half in (self._cells[:middle], self._cells[middle:])
        ]
        self.hits: Floats = self._halves[0] + self._halves[1]

    @property
    def landed(self) -> float:
        """The share of the points that lie in the view."""
        return len(self._cells) / len(self._inside)

    @cached_property
    def _bright(self) -> float:
        """The hits of a cell that would be shown at full brightness."""
        lit = self.hits[self.hits > 0]
        return float(np.quantile(lit, 0.97)) if lit.size else 1.0

    def _toned(self, hits: Floats, bright: float) -> Floats:
        return np.asarray(np.minimum(hits / bright, 1) ** 0.45)

    @cached_property
    def picture(self) -> Floats:
        """Each cell's brightness, from 0 to 1."""
        return self._toned(self.hits, self._bright)

    @cached_property
    def coverage(self) -> float:
        """The share of the view that is visibly lit."""
        return float((self.picture > 0.15).mean())

    @cached_property
    def detail(self) -> float:
        """The contrast between neighbouring cells, where they are lit. Fog has none.

        Only what both halves of the walk agree on counts, so noise is not mistaken for it.
        """
        first, second = (self._toned(half, self._bright / 2) for half in self._halves)
        shared = ((first - blurred(first)) * (second - blurred(second))).mean()
        return float(np.sqrt(max(shared, 0) / max(self.coverage, 0.01)))

    @cached_property
    def glare(self) -> float:
        """The share of the points in the few brightest cells, which leaves the rest noisy."""
        return float(np.sort(self.hits, axis=None)[-12:].sum() / max(len(self._cells), 1))

    @cached_property
    def merit(self) -> float:
        """How likely the picture is to be worth a look. An empty, tiny or foggy one has 0."""
        filled = min(self.coverage / 0.3, 1)
        efficient = min(self.landed * (1 - self.glare) / 0.45, 1)
        return float(min(self.detail / 0.13, 1.15) * filled * efficient)

    @cached_property
    def densities(self) -> Floats:
        """The lit cells' mass for each unit of area, in order."""
        area = self.view.span**2 * self.view.aspect / self.hits.size
        return np.sort(self.hits[self.hits > 0]) / (self.cloud.steps * area)

    def color_quantiles(self, shares: Floats) -> Floats:
        """Return the places in the palette below which these shares of the picture's light lie."""
        weights = (self.picture / np.maximum(self.hits, 1)).ravel()[self._cells]
        rows = (self.cloud.colors[self._inside].clip(0, 1) * 255).astype(np.intp)
        running = np.cumsum(np.bincount(rows, weights, 256) + 1e-9)
        return np.asarray(np.interp(shares, running / running[-1], np.linspace(0, 1, 256)))

    @cached_property
    def color_contrast(self) -> float:
        """How much of the colours' spread lies between cells. The rest is mixed away in them."""
        colors = self.cloud.colors[self._inside].clip(0, 1)
        hits, light = (
            np.maximum(self.hits.ravel(), 1),
            self.picture.ravel() * (self.hits.ravel() > 3),
        )
        if not light.any():
            return 0.0
        means, squares = (np.bincount(self._cells, colors**n, hits.size) / hits for n in (1, 2))
        middle = np.average(means, weights=light)
        between = np.average((means - middle) ** 2, weights=light)
        whole = np.average(squares, weights=light) - middle**2
        return float(between / (whole + 1e-4))

    def distance(self, other: "Trial") -> float:
        """Return how unlike two pictures of one view are, from 0 to 1."""
        first, second = (blurred(blurred(each.picture)) for each in (self, other))
        return float(abs(first - second).sum() / max((first + second).sum(), 1e-9))


def blurred(cells: Floats) -> Floats:
    """Return the mean of each 3x3 block."""
    padded = np.pad(cells, 1, mode="edge")
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray((rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]) / 9)
