"""Chooses the view of a cloud."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpu_ifs.breeding.dice import Dice, polar, short
from gpu_ifs.breeding.trial import Cloud, Trial, View
from gpu_ifs.errors import InputError
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.numbers import exact

_SAMPLE = 13  # Every so many points are enough for a quantile.
_ROOM = 1.1


class Extent(NamedTuple):
    """The box that holds most of a cloud."""

    center: complex
    width: float
    height: float

    @property
    def size(self) -> float:
        return max(self.width, self.height)


def extent_of(cloud: Cloud, tail: float = 0.005, rotate: float = 0) -> Extent:
    """Return the box, as a turned camera sees it, that has this share beyond each side."""
    turn = polar(1, rotate)
    seen = cloud.points[::_SAMPLE] * turn
    (left, bottom), (right, top) = np.quantile([seen.real, seen.imag], [tail, 1 - tail], axis=1)
    center = complex(left + right, bottom + top) / 2 / turn
    extent = Extent(center, float(right - left), float(top - bottom))
    if not 1e-100 < extent.size < 1e100 or extent.size < 1e-12 * abs(center):
        raise InputError("the system draws only a point")
    return extent


def framed(cloud: Cloud, center: complex | None = None, rotate: float = 0) -> Trial:
    """Return the best square view: all of a compact shape, or the core of one with long tails."""
    whole, core = extent_of(cloud, 0.002, rotate), extent_of(cloud, 0.08, rotate)
    is_compact = whole.size < 2.2 * core.size
    if center is None:
        center = (whole if is_compact else core).center
    seen = (cloud.points[::_SAMPLE] - center) * polar(1, rotate)
    reach = np.maximum(abs(seen.real), abs(seen.imag))
    shares = [0.997] if is_compact else [0.97, 0.9, 0.78]
    spans = 2 * _ROOM * np.quantile(reach, shares)
    trials = (Trial(cloud, View(center, float(span) or core.size, rotate)) for span in spans)
    return max(trials, key=lambda trial: trial.merit)


def framed_whole(cloud: Cloud, rotate: float = 0) -> Trial:
    """Return the square view that holds every point."""
    whole = extent_of(cloud, 0, rotate)
    return Trial(cloud, View(whole.center, _ROOM * whole.size, rotate))


def widest_gap(cloud: Cloud, dice: Dice) -> tuple[complex, float]:
    """Return the centre and the radius of a large empty circle that the cloud surrounds."""
    core, rng = extent_of(cloud, 0.15), np.random.default_rng(dice.getrandbits(64))
    points = cloud.points[:: len(cloud.points) // 1200 + 1].astype(np.complex64)
    best, reach, radius = core.center, core.size / 2, 0.0
    for count in (100, 30, 30):
        centers = best + reach * (rng.uniform(-1, 1, (count, 2)) @ [1, 1j])
        centers[0] = best
        rays = points - centers[:, None].astype(np.complex64)
        lengths = abs(rays)
        # Seen from outside the cloud, its points all lie in much the same direction.
        is_inside = abs((rays / (lengths + 1e-9)).mean(axis=1)) < 0.6
        room = np.partition(lengths, 2, axis=1)[:, 2] * is_inside
        best, radius = complex(centers[room.argmax()]), float(room.max())
        reach = min(reach, radius) / 3
    return best, max(radius, core.size / 50)


def camera_of(view: View) -> Camera:
    span = exact(short(view.span))
    digits = 4 - int(np.floor(np.log10(view.span)))
    x, y = (round(Fraction(each), digits) for each in (view.center.real, view.center.imag))
    return Camera((x, y), span, rotate=exact(view.rotate))
