"""flam3's look in plain float64: the independent reference for shaders/tone/flam3.h."""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.plan.curve import Curve
from gpu_ifs.plan.estimator import EXACT_COUNTS, Estimator

_FULL = 255 / 256


def develop_as_flam3(sums: NDArray[np.uint64], curve: Curve) -> NDArray[np.uint16]:
    hits = sums[..., 3:].astype(np.float64)
    coverage = curve.contrast * np.log1p(curve.gain * hits)
    color = sums[..., :3] / np.maximum(hits, 1) * (curve.whole_hit / 255)
    light = np.concatenate([color * coverage, coverage], axis=-1)
    if curve.estimator:
        light = _spread(light, hits[..., 0] / curve.whole_hit, curve.estimator)
    side, first = curve.supersample, curve.inset * curve.supersample - curve.margin
    for count in reversed(curve.pixels_in(*sums.shape[1::-1])):
        taps = enumerate(curve.taps(), first)
        light = np.sum([weight * light[tap::side][:count] for tap, weight in taps], 0)
        light = light.swapaxes(0, 1)
    return _finished(light, curve)


def _spread(light: Floats, hits: Floats, estimator: Estimator) -> Floats:
    side, reach = 2 * estimator.around + 1, estimator.reach
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(hits, side // 2), (side, side))
    counts = np.round(windows.sum(axis=(2, 3)) * estimator.scale, 6)
    beyond = np.floor(np.maximum(counts - EXACT_COUNTS, 0) ** estimator.curve + 1e-9)
    indices = np.where(counts <= EXACT_COUNTS, np.ceil(counts) - 1, EXACT_COUNTS + beyond)
    indices = indices.clip(0, len(estimator.kernels) - 1)

    total = np.pad(np.zeros_like(light), [(reach, reach), (reach, reach), (0, 0)])
    for index, kernel in enumerate(estimator.kernels):
        rows, columns = np.nonzero((indices == index) & (hits > 0))
        sources, corner = light[rows, columns], reach - len(kernel) // 2
        for down, across in np.argwhere(kernel) if len(rows) else ():
            total[rows + corner + down, columns + corner + across] += kernel[down, across] * sources
    return total[reach:-reach, reach:-reach]


def _finished(light: Floats, curve: Curve) -> NDArray[np.uint16]:
    tone, color, coverage = curve.tone, light[..., :3], light[..., 3:].clip(min=0)
    assert tone.flam3
    along = np.minimum(coverage / curve.toe, 1)
    line = (1 - along) * along * curve.toe ** (1 / tone.gamma)
    opacity = curve.strength * (line + along * coverage ** (1 / tone.gamma))
    vivid = tone.vibrancy * opacity * color / np.maximum(coverage, 1e-30)

    fitting = _FULL / np.maximum(vivid.max(axis=-1, keepdims=True), _FULL)
    if (power := tone.flam3.highlight_power) >= 0:
        vivid = _FULL - (_FULL - fitting * vivid) * fitting**power
    else:
        vivid = vivid * (fitting + min(-power, 1) * (1 - fitting))
    vivid += (1 - tone.vibrancy) * curve.strength * color.clip(min=0) ** (1 / tone.gamma)

    opacity, background = opacity.clip(max=1), np.divide(tone.background, 255)
    if tone.transparent:
        shown, alpha = vivid / np.maximum(opacity, 1e-30), opacity
    else:
        shown, alpha = vivid + (1 - opacity) * background, np.ones_like(opacity)
    shown = np.where(opacity > 0, (256 * shown - 0.5) / 255, background)
    return np.asarray(np.concatenate([shown, alpha], axis=-1).clip(0, 1) * 65535 + 0.5, np.uint16)
