"""Both looks in plain float64: the independent reference for shaders/tone."""

import colorsys

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.imaging.curves import curve_tables
from gpu_ifs.imaging.filters import EXACT_COUNTS, Estimator
from gpu_ifs.imaging.tone_map import ToneMap

_DISPLAY_GAMMA = 2.2
_CELLS_AT_ONCE = 2**16
_FULL = 255 / 256  # flam3's brightest level.


def tone_mapped(histogram: NDArray[np.uint64], tone_map: ToneMap) -> NDArray[np.uint16]:
    """Return the histogram's pixels: red, green, blue and straight alpha."""
    return (_flam3_look if tone_map.is_flam3 else _native_look)(histogram, tone_map)


def _native_look(histogram: NDArray[np.uint64], tone_map: ToneMap) -> NDArray[np.uint16]:
    side = tone_map.supersample
    rows, step = len(histogram) // side, max(1, _CELLS_AT_ONCE // (histogram.shape[1] * side))
    strips = []
    for top in range(0, rows, step):
        overlap = min(top, 1)  # A pixel above and below, for the filter to reach into.
        strip = _native_strip(histogram[(top - overlap) * side : (top + step + 1) * side], tone_map)
        strips.append(strip[overlap : overlap + step])
    return np.concatenate(strips)


def _native_strip(histogram: NDArray[np.uint64], tone_map: ToneMap) -> NDArray[np.uint16]:
    hits = histogram[..., 3:].astype(np.float64)
    coverage = 1 - (1 + tone_map.gain * hits) ** -tone_map.contrast
    color = (
        tone_map.hit_weight * histogram[..., :3] / (255 * np.maximum(hits, 1))
    ) ** _DISPLAY_GAMMA
    light = np.concatenate([color * coverage, coverage], axis=-1)
    for _ in range(2):
        light = _filtered_down(light, tone_map).swapaxes(0, 1)
    return _finish_native(light, tone_map)


def _filtered_down(light: Floats, tone_map: ToneMap) -> Floats:
    padded = np.pad(light, [(tone_map.margin, tone_map.margin), (0, 0), (0, 0)], mode="edge")
    total = np.zeros((len(light) // tone_map.supersample, *light.shape[1:]))
    for tap, weight in enumerate(tone_map.taps()):
        total += weight * padded[tap :: tone_map.supersample][: len(total)]
    return total


def _finish_native(light: Floats, tone_map: ToneMap) -> NDArray[np.uint16]:
    tone, coverage = tone_map.tone, light[..., 3:]
    opacity = (
        tone_map.opacity_scale
        * coverage
        * np.maximum(coverage, tone_map.toe) ** (1 / tone.gamma - 1)
    )
    hue = (light[..., :3] / np.maximum(coverage, 1e-30)) ** (1 / _DISPLAY_GAMMA)
    ink = tone.vibrancy * hue + (1 - tone.vibrancy) * hue ** (1 / tone.gamma)
    weight, alpha = (coverage > 0, opacity) if tone.transparent else (opacity, coverage * 0 + 1)
    color = weight * ink + (1.0 - weight) * np.divide(tone.background, 255)
    return np.asarray(np.concatenate([color, alpha], axis=-1).clip(0, 1) * 65535 + 0.5, np.uint16)


def _flam3_look(histogram: NDArray[np.uint64], tone_map: ToneMap) -> NDArray[np.uint16]:
    hits = histogram[..., 3:].astype(np.float64)
    coverage = tone_map.contrast * np.log1p(tone_map.gain * hits)
    coverage += (hits > 0) * tone_map.glow / (1 + hits / tone_map.hit_weight)
    color = histogram[..., :3] / np.maximum(hits, 1) * (tone_map.hit_weight / 255)
    color *= tone_map.look.color_gain
    light = np.concatenate([color * coverage, coverage], axis=-1)
    if tone_map.estimator:
        light = _estimate_density(light, hits[..., 0] / tone_map.hit_weight, tone_map.estimator)
    side, first = tone_map.supersample, tone_map.border * tone_map.supersample - tone_map.margin
    for count in reversed(tone_map.pixels_in(*histogram.shape[1::-1])):
        taps = enumerate(tone_map.taps(), first)
        light = np.sum([weight * light[tap::side][:count] for tap, weight in taps], 0)
        light = light.swapaxes(0, 1)
    return _finish_flam3(light, tone_map)


def _estimate_density(light: Floats, hits: Floats, estimator: Estimator) -> Floats:
    side, radius = 2 * estimator.count_radius + 1, estimator.max_radius
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(hits, side // 2), (side, side))
    counts = np.round(windows.sum(axis=(2, 3)) * estimator.scale, 6)
    beyond = np.floor(np.maximum(counts - EXACT_COUNTS, 0) ** estimator.curve + 1e-9)
    indices = np.where(counts <= EXACT_COUNTS, np.ceil(counts) - 1, EXACT_COUNTS + beyond)
    indices = indices.clip(0, len(estimator.kernels) - 1)

    total = np.pad(np.zeros_like(light), [(radius, radius), (radius, radius), (0, 0)])
    for index, kernel in enumerate(estimator.kernels):
        rows, columns = np.nonzero((indices == index) & (hits > 0))
        sources, corner = light[rows, columns], radius - len(kernel) // 2
        for down, across in np.argwhere(kernel) if len(rows) else ():
            total[rows + corner + down, columns + corner + across] += kernel[down, across] * sources
    return total[radius:-radius, radius:-radius]


def _finish_flam3(light: Floats, tone_map: ToneMap) -> NDArray[np.uint16]:
    tone, color, coverage = tone_map.tone, light[..., :3], light[..., 3:].clip(min=0)
    along = np.minimum(coverage / tone_map.toe, 1)
    line = (1 - along) * along * tone_map.toe ** (1 / tone.gamma)
    opacity = tone_map.opacity_scale * (line + along * coverage ** (1 / tone.gamma))
    vivid = tone.vibrancy * opacity * color / np.maximum(coverage, 1e-30)

    fitting = _FULL / np.maximum(vivid.max(axis=-1, keepdims=True), _FULL)
    if (power := tone_map.highlight_power) >= 0:
        vivid = _FULL - (_FULL - fitting * vivid) * fitting**power
    else:
        vivid = vivid * (fitting + min(-power, 1) * (1 - fitting))
    vivid += (1 - tone.vibrancy) * tone_map.opacity_scale * color.clip(min=0) ** (1 / tone.gamma)

    opacity, background = opacity.clip(max=1), _background(tone_map, *opacity.shape[:2])
    if tone.transparent:
        shown, alpha = vivid / np.maximum(opacity, 1e-30), opacity
    else:
        shown, alpha = vivid + (1 - opacity) * background, np.ones_like(opacity)
    shown = _graded(np.where(opacity > 0, (256 * shown - 0.5) / 255, background), tone_map)
    return np.asarray(np.concatenate([shown, alpha], axis=-1).clip(0, 1) * 65535 + 0.5, np.uint16)


def _background(tone_map: ToneMap, rows: int, columns: int) -> Floats:
    """Return each pixel's background. A gradient blends a 3x3 grid of colours."""
    if not tone_map.look.background_gradient:
        return np.divide(tone_map.tone.background, 255)
    a, b, c, d, middle = np.divide(tone_map.look.background_gradient, 255)
    grid = [[a, (a + b) / 2, b], [(a + c) / 2, middle, (b + d) / 2], [c, (c + d) / 2, d]]
    across, down = (
        [
            np.interp(first + np.arange(count), np.linspace(0, max(side - 1, 1), 3), it)
            for it in np.eye(3)
        ]
        for first, count, side in zip(
            tone_map.corner, (columns, rows), tone_map.picture_size, strict=True
        )
    )
    return np.asarray(np.einsum("iy,jx,ijc->yxc", down, across, grid))


def _graded(shown: Floats, tone_map: ToneMap) -> Floats:
    look, shown = tone_map.look, shown.clip(0, 1)

    def saturated(color: Floats) -> tuple[float, ...]:
        hue, lightness, saturation = colorsys.rgb_to_hls(*color)
        return colorsys.hls_to_rgb(hue, lightness, min(max(saturation + look.saturation - 1, 0), 1))

    if look.saturation != 1:
        shown = np.apply_along_axis(saturated, -1, shown)
    for channel, table in enumerate(curve_tables(look.curves) if look.curves else ()):
        shown[..., channel] = np.interp(shown[..., channel], np.linspace(0, 1, len(table)), table)
    return shown
