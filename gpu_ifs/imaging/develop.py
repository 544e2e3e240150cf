"""The tone curve in plain float64: the independent reference for shaders/tone.h."""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.imaging.curve import Curve


def develop(sums: NDArray[np.uint64], curve: Curve) -> NDArray[np.uint8]:
    """From cells of red, green, blue and hits to pixels of red, green, blue and straight alpha."""
    hits = sums[..., 3:].astype(np.float64)
    coverage = 1 - (1 + curve.gain * hits) ** -curve.contrast
    color = sums[..., :3] / (255 * np.maximum(hits, 1))
    light = np.concatenate([color * coverage, coverage], axis=-1)
    for _ in range(2):
        light = _filtered_down(light, curve).swapaxes(0, 1)
    return _finished(light, curve)


def _filtered_down(light: NDArray[np.float64], curve: Curve) -> NDArray[np.float64]:
    padded = np.pad(light, [(curve.margin, curve.margin), (0, 0), (0, 0)], mode="edge")
    total = np.zeros((len(light) // curve.supersample, *light.shape[1:]))
    for tap, weight in enumerate(curve.taps()):
        total += weight * padded[tap :: curve.supersample][: len(total)]
    return total


def _finished(light: NDArray[np.float64], curve: Curve) -> NDArray[np.uint8]:
    tone, coverage = curve.tone, light[..., 3:]
    opacity = coverage * np.maximum(coverage, curve.toe) ** (1 / tone.gamma - 1)
    hue = light[..., :3] / np.maximum(coverage, 1e-30)
    ink = tone.vibrancy * hue + (1 - tone.vibrancy) * hue ** (1 / tone.gamma)
    weight, alpha = (coverage > 0, opacity) if tone.transparent else (opacity, coverage * 0 + 1)
    color = weight * ink + (1.0 - weight) * np.divide(tone.background, 255)
    return np.asarray(np.concatenate([color, alpha], axis=-1).clip(0, 1) * 255 + 0.5, np.uint8)
