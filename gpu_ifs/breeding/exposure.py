"""Sets the brightness of flam3's look, which unlike the native one does not meter itself."""

from dataclasses import replace

import numpy as np

from gpu_ifs.breeding.dice import short
from gpu_ifs.breeding.trial import Trial
from gpu_ifs.model.tone import Flam3Look, Palette, Tone

_LOOK = Flam3Look(gamma_threshold=0.02, highlight_power=1.0, estimator_radius=5.0)
_OVEREXPOSURE = 1.7  # A palette's colours are darker than white.
_DIM_LEVEL = 0.3  # The level that the picture's faint parts should have.


def exposed(trial: Trial, palette: Palette) -> Tone:
    """Return a tone in which the brightest parts just saturate, and the faint ones still show."""
    dim, bright = np.log1p(np.quantile(trial.densities, [0.3, 0.95]))
    gamma = float(np.clip(np.log(dim / bright) / np.log(_DIM_LEVEL), 2, 3.2))
    return Tone(palette, round(gamma, 1), float(f"{_OVEREXPOSURE / bright:.3g}"), flam3=_LOOK)


def exposed_alike(tone: Tone, before: Trial, after: Trial) -> Tone:
    """Return the tone that shows `after` about as brightly as this one shows `before`."""
    if not (tone.flam3 and before.densities.size and after.densities.size):
        return tone
    old, new = (np.log1p(np.quantile(each.densities, 0.9)) for each in (before, after))
    factor = float(np.clip(old / new, 0.05, 20))
    return tone if 0.6 < factor < 1.6 else replace(tone, brightness=short(tone.brightness * factor))
