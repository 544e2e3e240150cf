"""Escape time for z^2 + c. It has no walkers and no film, so it is no Integrator."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gpu_ifs.backends.base import Backend, EscapeSteps
from gpu_ifs.backends.records import EscapeView
from gpu_ifs.errors import InputError, warn
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box, Frame, Size
from gpu_ifs.model.region import Region

MAX_ITERATIONS = 60_000  # llvmpipe silently ends a loop after 65,535.
MAX_COORDINATE = 10**6  # It bounds c and the frame.

_STEPS_PER_LAUNCH = 2**31  # This is well inside a watchdog's time, even on a weak GPU.
_FLOAT32_STEP = Fraction(1, 2**23)


@dataclass(frozen=True)
class EscapeTime:
    """A view of the Julia set of `c`, or of the Mandelbrot set if that is None."""

    c: complex | None
    frame: Frame
    iterations: int

    def steps(self, backend: Backend, grid: Size, top: int, bottom: int) -> EscapeSteps:
        """Return the escape times in these rows of a grid that fills the frame."""
        width, height = grid
        to_frames = AffineMap(Fraction(1, width), 0, 0, Fraction(1, height), "1/2", "1/2")
        to_plane = self.frame.to_frames().inverse() @ to_frames
        view = EscapeView(to_plane, ((width - 1) / 2, (height - 1) / 2), self.c, self.iterations)

        cells = _STEPS_PER_LAUNCH // self.iterations
        columns, rows = min(width, cells, 2**19), min(max(cells // width, 1), 2**19)

        def launch(x: int, y: int) -> EscapeSteps:
            patch = Region(x, y, min(x + columns, width), min(y + rows, bottom))
            return backend.escape(view, patch)

        lefts, tops = range(0, width, columns), range(top, bottom, rows)
        return np.block([[launch(x, y) for x in lefts] for y in tops])


def set_box(c: complex | None, rotate: Fraction) -> Box:
    """Return the box around the set, as turned. A Julia set is found by inverse iteration."""
    points = np.array([-2, 0.47 + 0.36j, 0.47 - 0.36j, -0.2 + 1.12j, -0.2 - 1.12j])
    if c is not None:
        points = np.array([0.5 + np.sqrt(0.25 - c)])
        for _ in range(14):
            points = np.concatenate([root := np.sqrt(points - c), -root])
    points = points * np.exp(1j * math.radians(rotate % 360))
    sides = points.real.min(), points.imag.min(), points.real.max(), points.imag.max()
    left, bottom, right, top = (round(Fraction(side), 3) for side in sides)
    return left, bottom, right, top


def check_precision(frame: Frame, height: int) -> None:
    """Refuse a frame that is too far out, and warn of one that is too small for float32."""
    reach: Fraction = max(abs(frame.center[0]), abs(frame.center[1]))
    if reach + frame.span * max(frame.aspect, Fraction(1)) > MAX_COORDINATE:
        raise InputError(f"the frame must lie within {MAX_COORDINATE:,} of the origin")
    # Orbits that take long to escape pass through numbers near 1, wherever they start.
    finest = height * max(reach, Fraction(1)) * _FLOAT32_STEP
    if frame.span < finest:
        warn(
            "this zoom is past the precision of float32, so the picture is coarse or wrong; "
            f"at this size, a span of {float(finest):.2g} is the least that it resolves"
        )
