"""Smooths a dive's exposure. Metered frame by frame, it would jump as a bright part leaves."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np

# These are in doublings of the zoom.
_DEVIATION, _REACH = 0.35, 1.2  # Of the Gaussian.
_FINEST_STEP = 1 / 8
FASTEST_STEP = 0.75  # Frames that are further apart than this have too little in common.


class SmoothExposure:
    """A Gaussian mean of `meter`, which takes a share of the way and returns a log density.

    That is NaN for an empty frame. It is measured at fixed places, so the order of the
    frames does not matter.
    """

    def __init__(self, meter: Callable[[Fraction], float], doublings: float, step: float) -> None:
        """The way is so many `doublings` long, and a frame goes on by `step` of them."""
        self._steps = max(round(doublings / max(step, _FINEST_STEP)), 1)
        self._spacing, self._is_fast = doublings / self._steps, step > FASTEST_STEP
        self._meter = lru_cache(maxsize=64)(lambda place: meter(Fraction(place, self._steps)))

    def at(self, share: Fraction) -> float | None:
        """Return the smoothed value, or None where the frame's own should stay."""
        if self._is_fast or not self._spacing or share in (0, 1):
            return None
        middle, reach = float(share * self._steps), min(_REACH / self._spacing, self._steps)
        places = np.arange(math.floor(middle - reach), math.ceil(middle + reach) + 1)
        values = np.array([self._mirrored(place) for place in places.tolist()])
        if not np.isfinite(values).all():
            return None
        offsets = places - middle
        weights = np.exp(-0.5 * (offsets * _REACH / (reach * _DEVIATION)) ** 2)
        # A line is fitted, as the density falls steadily with depth.
        return float(np.polyfit(offsets, values, 1, w=np.sqrt(weights))[1])

    def _mirrored(self, place: int) -> float:
        """Past an end, the values go on as their mirror image. So the end keeps its own."""
        end = min(max(place, 0), self._steps)
        if end == place:
            return self._meter(place)
        return 2 * self._meter(end) - self._mirrored(2 * end - place)
