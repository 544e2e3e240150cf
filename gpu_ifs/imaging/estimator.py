"""The kernels of flam3's density estimation: the fewer hits a cell has, the more it is blurred.

The method is from Suykens and Willems, "Adaptive Filtering for Progressive Monte Carlo Image
Rendering", 2000.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError

MAX_RADIUS = 120  # Cells. A thread's search must stay under llvmpipe's 65,535 turns of a loop.
EXACT_COUNTS = 100  # Each count of hits up to this has a kernel of its own.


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
