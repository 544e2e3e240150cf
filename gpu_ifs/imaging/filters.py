"""flam3's filters: the pixel filters, and the blur kernels of density estimation.

Density estimation blurs a cell more, the fewer hits it has. The method is from Suykens and Willems,
"Adaptive Filtering for Progressive Monte Carlo Image Rendering", 2000.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.layouts import declarations
from gpu_ifs.shader_files import CPU_SOURCE

MAX_RADIUS = 120  # Cells. A thread's search must stay under llvmpipe's 65,535 turns of a loop.
EXACT_COUNTS = 100  # Each count of hits up to this has a kernel of its own.


def _cubic(b: float, c: float) -> Callable[[Floats], Floats]:
    """Return a filter of Mitchell and Netravali's family."""
    near = [12 - 9 * b - 6 * c, -18 + 12 * b + 6 * c, 0, 6 - 2 * b]
    far = [-b - 6 * c, 6 * b + 30 * c, -12 * b - 48 * c, 8 * b + 24 * c]
    return lambda t: np.where(t < 1, np.polyval(near, t), np.polyval(far, t) * (t < 2)) / 6


def _bell(t: Floats) -> Floats:
    return np.where(t < 0.5, 0.75 - t * t, np.maximum(1.5 - t, 0) ** 2 / 2)


def _windowed(*terms: float) -> Callable[[Floats], Floats]:
    return lambda t: np.sinc(t) * sum(a * np.cos(k * np.pi * t) for k, a in enumerate(terms))


def _lanczos(lobes: int) -> Callable[[Floats], Floats]:
    """Return a Lanczos filter with its window applied twice, as flam3 has it."""
    return lambda t: np.sinc(t) * np.sinc(t / lobes) ** 2 * (t < lobes)


# Each filter's support, and its value at a distance. flam3 mixes up the last seven names, so each
# of them has the shape that flam3 really draws, which the comment names.
_SHAPES: dict[str, tuple[float, Callable[[Floats], Floats]]] = {
    "gaussian": (1.5, lambda t: np.exp(-2 * t * t)),
    "hermite": (1, _cubic(0, 0)),
    "box": (0.5, lambda t: np.where(t <= 0.5, 1.0, 0.0)),
    "triangle": (1, lambda t: np.maximum(1 - t, 0)),
    "bell": (1.5, _bell),
    "quadratic": (1.5, _bell),
    "bspline": (2, _cubic(1, 0)),
    "lanczos3": (2, _cubic(1 / 3, 1 / 3)),  # Mitchell
    "mitchell": (2, _cubic(0, 0.5)),  # Catmull-Rom
    "lanczos2": (1, _windowed(0.42, 0.5, 0.08)),  # Blackman
    "blackman": (1, _windowed(0.5, 0.5)),  # Hann
    "catrom": (1, _windowed(0.54, 0.46)),  # Hamming
    "hanning": (2, _lanczos(2)),
    "hamming": (3, _lanczos(3)),
}


@lru_cache(maxsize=8)
def flam3_taps(shape: str, radius: float, supersample: int) -> Floats:
    """Return a weight for each cell of a pixel, and for as many more on either side as it needs."""
    if shape == "point":
        return np.eye(1, supersample).ravel()
    support, value_at = _SHAPES[shape]
    width = 2 * support * supersample * radius
    count = int(width) + 1
    count += (count - supersample) % 2
    if count > (most := declarations(CPU_SOURCE).constant("MAX_TAPS")):
        raise InputError(
            f"a {shape} filter of {radius:g} at supersample {supersample} spans {count} cells, "
            f"past the limit of {most}; use less supersampling"
        )
    distances = abs(np.arange(count) - (count - 1) / 2)
    weights = value_at(distances / (supersample * radius)) if width > 1 else np.ones(count)
    return np.pad(weights / weights.sum(), max(supersample - count, 0) // 2)


@dataclass(frozen=True, eq=False)
class Estimator:
    """The blur kernels of density estimation, and how a cell's hits pick one."""

    kernels: tuple[Floats, ...]  # Square arrays of weights, from the widest down.
    curve: float  # The exponent by which kernels narrow as hits grow.
    count_radius: int  # Hits are counted this many cells to each side of a cell.
    scale: float  # This turns that count into hits per pixel.

    @property
    def max_radius(self) -> int:
        """The radius of the widest kernel, in cells."""
        return len(self.kernels[0]) // 2


@lru_cache(maxsize=8)
def estimator(radius: float, minimum: float, curve: float, supersample: int) -> Estimator | None:
    """Return the estimator for radii in pixels, or None where flam3 would blur nothing."""
    widest, narrowest = radius * supersample + 1, minimum * supersample + 1
    if widest <= narrowest or curve == 0:
        return None
    if widest - 1 > MAX_RADIUS:
        raise InputError(
            f"an estimator radius of {radius:g} at supersample {supersample} reaches past the "
            f"limit of {MAX_RADIUS} cells; use less supersampling"
        )
    widths = [widest]
    while widths[-1] > narrowest:
        widths.append(max(widest / _narrowing(len(widths), curve), narrowest))
    side = supersample // 2 * 2 + 1
    kernels = tuple(_kernel(width, math.ceil(widest) - 1) for width in widths)
    return Estimator(kernels, curve, side // 2, (supersample / side) ** 2)


def _narrowing(index: int, curve: float) -> float:
    """Return the kernel's count of hits to the power `curve`, by logarithms as it may be huge."""
    if index <= EXACT_COUNTS:
        return float((index + 1) ** curve)
    beyond = math.log(index - EXACT_COUNTS) / curve
    return math.exp(curve * np.logaddexp(beyond, math.log(EXACT_COUNTS + 1)))


def _kernel(width: float, max_radius: int) -> Floats:
    """Return a Gaussian that is cut off at three deviations.

    Where the width is whole, flam3 counts the four cells on its rim in the total but gives them
    nothing. That dims the narrowest kernel, and so the densest parts of a picture, by 4%.
    """
    counted = min(math.floor(width), max_radius)
    offsets = np.arange(-counted, counted + 1)
    distances = np.hypot(offsets, offsets[:, None]) / width
    weights = np.exp(-4.5 * distances**2) * (distances <= 1)
    rim = counted - (math.ceil(width) - 1)
    kept = slice(rim, len(weights) - rim)
    return np.asarray(weights[kept, kept] / weights.sum())
