"""How coarse a draft must be to arrive in time, and how much to dim it for being coarse."""

import math
from collections import deque

from gpu_ifs.model.camera import Size

_DRAFT_SECONDS = 0.02
_PATIENCE = 1.6  # A draft may run this much over before the next is coarser, or they would flicker.
_FIRST_PIXELS, _FEWEST_PIXELS = 2**15, 2**13
_MOST_SPARE = 10


class DraftPace:
    """Learns the device's speed. A draft's `divisor` is the side of a pixel, in window pixels."""

    def __init__(self) -> None:
        self._costs: deque[float] = deque(maxlen=4)  # Recent drafts' seconds for each pixel.
        self._divisor, self._spare = 1, 1.0
        self._thinness = 0.0

    def divisor(self, size: Size) -> int:
        """Return the finest divisor at which a draft of this window arrives in time."""
        pixels = size[0] * size[1]
        if not self._costs:
            return math.ceil(math.sqrt(pixels / _FIRST_PIXELS))
        over = min(self._costs) * pixels / _DRAFT_SECONDS
        self._spare = _DRAFT_SECONDS / (max(self._costs) * pixels)
        coarsest = math.ceil(math.sqrt(pixels / _FEWEST_PIXELS))
        least, most = (math.ceil(math.sqrt(over / slack)) for slack in (_PATIENCE, 1))
        self._divisor = max(1, min(max(self._divisor, least), most, coarsest))
        return self._divisor

    def samples(self, needed: int, divisor: int) -> int:
        """Return a draft's samples. A fast device spends half of its spare time on less noise."""
        return int(needed * min(max(self._spare / 2, 1), _MOST_SPARE)) if divisor == 1 else needed

    def record(self, grid: Size, needed: int, samples: int, seconds: float) -> None:
        """Note how long a draft took, scaled from its samples to those that it needed."""
        if samples:
            self._costs.append(seconds * needed / (samples * grid[0] * grid[1]))

    def opacity_scale(self, divisor: int) -> float:
        """Return how much to dim a draft. Coarse pixels thicken and brighten a thin attractor."""
        return float(divisor**-self._thinness)

    def learn_thinness(self, coarse: tuple[int, float], fine: tuple[int, float]) -> None:
        """Learn that dimming from the divisor and the undimmed ink of two pictures of one view."""
        if coarse[0] > fine[0] and min(coarse[1], fine[1]) > 0:
            thinness = math.log(coarse[1] / fine[1]) / math.log(coarse[0] / fine[0])
            self._thinness = min(max(thinness, 0), 2)
