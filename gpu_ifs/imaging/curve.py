"""The settings that turn a histogram into pixels. shaders/tone.h holds the curve itself."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.tone import Tone

MAX_SUPERSAMPLE = 8

# Coverage is 1 - (1 + _GAIN * density) ** -(_CONTRAST * brightness), with typical density 1.
_GAIN = 5.0
_CONTRAST = 0.42
_CONTRAST_ON_PAPER = 0.75  # Thin light looks rich, but thin ink looks washed out.
_TOE = 0.002
_FILTER_SIGMA = 0.36  # Pixels. A Gaussian, as gamma turns any negative lobe into a dark halo.


@dataclass(frozen=True)
class Curve:
    tone: Tone
    supersample: int
    density_of_a_hit: float  # In one cell, over the typical density.
    strength: float = 1.0  # Scales the opacity.

    @property
    def gain(self) -> float:
        return min(_GAIN * self.density_of_a_hit, 1e15)  # Times any count, still a float32.

    @property
    def contrast(self) -> float:
        return (_CONTRAST_ON_PAPER if self.tone.on_paper else _CONTRAST) * self.tone.brightness

    @property
    def toe(self) -> float:
        return _TOE

    @property
    def margin(self) -> int:
        return self.supersample // 2

    def taps(self) -> NDArray[np.float64]:
        """The filter's weights along one axis, one for each cell, margins included."""
        count = self.supersample + 2 * self.margin
        distances = (np.arange(count) - (count - 1) / 2) / self.supersample
        weights = np.exp(-0.5 * (distances / _FILTER_SIGMA) ** 2)
        return np.asarray(weights / weights.sum())
