"""How coarse a draft must be to arrive in time, and how much to dim it for being coarse."""

import math
from collections import deque

from gpu_ifs.model.camera import Size

_DRAFT_SECONDS = 0.035
_PATIENCE = 1.6  # A draft may run this much over before the next is coarser, or they would flicker.
_FIRST_PIXELS, _FEWEST_PIXELS = 2**15, 2**13
# With fewer samples a pixel, noise darkens a picture by more than a few percent.
FEWEST_SPP, _MOST_SPP = 3, 32


class DraftPace:
    """A draft's `divisor` is the side of one of its pixels, in the window's."""

    def __init__(self) -> None:
        self._costs: deque[float] = deque(maxlen=4)  # Seconds a lit pixel, at the fewest samples.
        self._divisor, self._lit_share = 1, 1.0
        self._thinness = 0.0

    def divisor(self, size: Size) -> int:
        pixels = size[0] * size[1]
        if not self._costs:
            return math.ceil(math.sqrt(pixels / _FIRST_PIXELS))
        over = min(self._costs) * pixels * self._lit_share / _DRAFT_SECONDS
        coarsest = math.ceil(math.sqrt(pixels / _FEWEST_PIXELS))
        least, most = (math.ceil(math.sqrt(over / slack)) for slack in (_PATIENCE, 1))
        self._divisor = max(1, min(max(self._divisor, least), most, coarsest))
        return self._divisor

    def samples(self, lit_pixels: int, divisor: int) -> int:
        """A fast device spends half of the time that it has to spare on less noise."""
        spp = float(FEWEST_SPP)
        if divisor == 1 and self._costs:
            spare = _DRAFT_SECONDS / (max(self._costs) * max(lit_pixels, 1))
            spp = min(max(spp, spp * spare / 2), _MOST_SPP)
        return max(int(spp * lit_pixels), _FEWEST_PIXELS)

    def record(self, lit_pixels: int, grid: Size, samples: int, seconds: float) -> None:
        self._lit_share = lit_pixels / (grid[0] * grid[1])
        if lit_pixels:
            self._costs.append(seconds * FEWEST_SPP / samples)

    def strength(self, divisor: int) -> float:
        """Coarse pixels make a thin attractor thicker, and so brighter. This takes that back."""
        return float(divisor**-self._thinness)

    def compare(self, coarse: tuple[int, float], fine: tuple[int, float]) -> None:
        """Learns from the divisor and the undimmed ink of two pictures of one view."""
        if coarse[0] > fine[0] and min(coarse[1], fine[1]) > 0:
            thinness = math.log(coarse[1] / fine[1]) / math.log(coarse[0] / fine[0])
            self._thinness = min(max(thinness, 0), 2)
