"""Colour curves: smooth maps of a finished pixel's levels, given by a few points each."""

from collections.abc import Sequence

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.layouts import declarations
from gpu_ifs.model.tone import Curve


def curve_tables(curves: Sequence[Curve]) -> Floats:
    """Return a row each for red, green and blue: the results for evenly spaced levels."""
    overall, *channels = curves
    levels = np.linspace(0, 1, declarations("common/records.h").constant("CURVE_STEPS") + 1)
    return np.array([_spline(each, _spline(overall, levels)) for each in channels])


def _spline(curve: Curve, levels: Floats) -> Floats:
    """Return Fractorium's cubic through the points. It is level beyond the first and the last.

    Its second derivative at an inner point is 3/2 of that of the parabola through the neighbours.
    """
    x, y = np.array(sorted(dict(curve).items())).T
    if len(x) < 2:
        return np.full_like(levels, y[0])
    widths = np.diff(x)
    bends = np.pad(3 * np.diff(np.diff(y) / widths) / (widths[1:] + widths[:-1]), 1)
    at = np.searchsorted(x, levels).clip(1, len(widths)) - 1
    t = ((levels - x[at]) / widths[at]).clip(0, 1)
    sag = t * (1 - t) * (bends[at] * (2 - t) + bends[at + 1] * (1 + t)) * widths[at] ** 2 / 6
    return np.asarray((y[at] + t * (y[at + 1] - y[at]) - sag).clip(0, 1))
