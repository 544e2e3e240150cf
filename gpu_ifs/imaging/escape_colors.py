"""The colours of an escape-time picture."""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.layouts import declarations
from gpu_ifs.model.tone import Tone

# The steps that a kernel reports for a point that never escapes.
NEVER: float = declarations("common/escape_time.h").constant("NEVER")

_DISPLAY_GAMMA = 2.2
_SHADES = 2**14
_DEEPEST = 12.0  # The logarithm of more steps than there can be.
_LAP = 2.6  # The palette is run through once as that logarithm grows by this much.
_FADE = 2.4


class EscapeColors:
    """Turns escape times into pixels.

    The set has the background's colour. Around it, the palette runs to and fro as the steps grow,
    and fades into the background far away.
    """

    def __init__(self, tone: Tone, fewest_steps: float) -> None:
        self._tone, self._fewest = tone, fewest_steps
        depth = np.linspace(0, _DEEPEST, _SHADES)
        along, table = 1 - abs(depth / _LAP % 2 - 1), tone.plot_palette().table() / 255
        ink = np.transpose([np.interp(along, np.linspace(0, 1, 256), each) for each in table.T])
        ink = tone.vibrancy * ink + (1 - tone.vibrancy) * ink ** (1 / tone.gamma)
        coverage = (1 - np.exp(-tone.brightness * (depth / _FADE) ** 2)) ** (3 / tone.gamma)
        coverage[-1] = 0
        shades = np.column_stack([ink**_DISPLAY_GAMMA * coverage[:, None], coverage])
        self._shades = shades.astype(np.float32)

    def pixels(self, steps: NDArray[np.float32], supersample: int) -> NDArray[np.uint16]:
        depth = np.log1p(np.maximum(steps - np.float32(self._fewest), 0))
        index = np.minimum(depth * ((_SHADES - 1) / _DEEPEST), _SHADES - 2).astype(np.intp)
        index[steps >= NEVER] = -1
        cells = (
            self._shades.take(index[down::supersample, across::supersample], axis=0)
            for down, across in np.ndindex(supersample, supersample)
        )
        light = sum(cells, np.zeros(4, np.float32)) / supersample**2
        coverage = light[..., 3:].copy()
        background = np.array([*self._tone.background, 255], np.float32) / 255
        light /= np.maximum(coverage, 1e-12)
        light **= 1 / _DISPLAY_GAMMA
        if self._tone.transparent:
            light = np.where(coverage > 0, light, background)
            light[..., 3:] = coverage
        else:
            light = background + coverage * (light - background)
        return np.asarray(light.clip(0, 1) * 65535 + 0.5, np.uint16)
