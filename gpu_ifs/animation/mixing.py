"""Weighted means of numbers, cameras, palettes and tones, for the way between keyframes.

The weights sum to 1. A smooth curve has some below 0, and so does a time past the last keyframe.
"""

import math
from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.imaging.curves import curve_tables
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.motion import Keyframe
from gpu_ifs.model.numbers import exact, log2, rounded
from gpu_ifs.model.tone import PALETTE_SIZE, Curve, Flam3Look, Palette, Tone

Weights = Sequence[float]
Value = TypeVar("Value")

_STRAIGHT_CURVES: tuple[Curve, ...] = (((0.0, 0.0), (1.0, 1.0)),) * 4
_CURVE_POINTS = 33
# flam3 blends brightness evenly. Past this ratio, that would burn out nearly all of a morph.
_WIDEST_EVEN_RATIO = 100


def heaviest(values: Sequence[Value], weights: Weights) -> Value:
    return values[max(range(len(values)), key=weights.__getitem__)]


def mean(values: Sequence[Any], weights: Weights) -> float:
    """Return the weighted mean of numbers. That of equal ones is not rounded."""
    first = float(values[0])
    return first + sum(w * (float(it) - first) for it, w in zip(values, weights, strict=True))


def exact_mean(values: Sequence[Fraction], weights: Sequence[float | Fraction]) -> Fraction:
    pairs = zip(values[1:], weights[1:], strict=True)
    return values[0] + sum(exact(w) * (it - values[0]) for it, w in pairs)


def clamped_mean(values: Sequence[Any], weights: Weights, low: float, high: float) -> float:
    """Return the mean, kept between the bounds, or as far past them as one of the values is."""
    return float(min(max(mean(values, weights), min(low, *values)), max(high, *values)))


def mixed(values: Sequence[Any], weights: Weights) -> Any:
    """Return the mean of floats, or of tuples or records of them. Of all else, the heaviest wins.

    It never leaves the range of the values, so it is as valid as they are.
    """
    first = values[0]
    if all(each == first for each in values):
        return first
    if all(type(each) in (int, float) for each in values):
        within = min(max(mean(values, weights), min(values)), max(values))
        return round(within) if all(type(each) is int for each in values) else within
    if all(isinstance(each, tuple) and len(each) == len(first or ()) for each in values):
        return tuple(mixed(parts, weights) for parts in zip(*values, strict=True))
    if all(is_dataclass(each) for each in values):
        names = (field.name for field in fields(first))
        return replace(
            first, **{it: mixed([getattr(v, it) for v in values], weights) for it in names}
        )
    return heaviest(values, weights)


def power_of_two(exponent: float) -> Fraction:
    """Return 2 to any power as a decimal of 15 digits, even past the range of a float."""
    digits, part = divmod(exponent * math.log10(2), 1)
    return Fraction(round(10 ** (14 + part))) * Fraction(10) ** int(digits - 14)


def geometric_mean(values: Sequence[Fraction], weights: Weights) -> Fraction:
    return values[0] * power_of_two(mean([log2(it / values[0]) for it in values], weights))


def mixed_camera(
    cameras: Sequence[Camera], weights: Weights, zooms: Sequence[float] | None
) -> Camera:
    """Return a camera between others. Where any leaves its centre or span open, so does it.

    With `zooms`, the keyframes' powers of 2, it moves as flam3's does. Otherwise it zooms at a
    steady rate, and keeps one point of the picture still.
    """
    if all(each == cameras[0] for each in cameras):
        return cameras[0]
    rotate = exact_mean([each.rotate for each in cameras], weights)
    spans = [each.span / each.zoom for each in cameras if each.span]
    span, zoom, shares = None, Fraction(1), list[float | Fraction](weights)
    if len(spans) < len(cameras):
        zoom = geometric_mean([each.zoom for each in cameras], weights)
    elif zooms:
        scales = [1 / (it * power_of_two(power)) for it, power in zip(spans, zooms, strict=True)]
        scale = max(exact_mean(scales, weights), min(scales) / 100)
        span = rounded(1 / (scale * power_of_two(mean(zooms, weights))))
    else:
        span = geometric_mean(spans, weights)
        if len(spans) == 2 and abs(log2(spans[0] / spans[1])) > 1e-3:
            left = rounded((span - min(spans)) / abs(spans[0] - spans[1]))
            shares = [left, 1 - left] if spans[0] > spans[1] else [1 - left, left]
    centers = [each.center for each in cameras if each.center]
    if len(centers) < len(cameras):
        return Camera(None, span, zoom, rotate)
    x, y = (exact_mean(sides, shares) for sides in zip(*centers, strict=True))
    return Camera((x, y), span, zoom, rotate)


def mixed_tone(tones: Sequence[Tone], weights: Weights, rules: Keyframe) -> Tone:
    """Return a tone between others of the same look."""
    if all(each == tones[0] for each in tones):
        return tones[0]
    bare = [replace(each, palette=Tone.palette, flam3=None) for each in tones]
    tone: Tone = mixed(bare, weights)
    levels = [each.brightness for each in tones]
    if max(levels) > _WIDEST_EVEN_RATIO * min(levels) > 0:
        tone = replace(tone, brightness=math.exp(mixed(list(map(math.log, levels)), weights)))
    palettes = [each.plot_palette() for each in tones]
    is_shared = all(each.palette == tones[0].palette for each in tones) and len(set(palettes)) == 1
    return replace(
        tone,
        palette=tones[0].palette if is_shared else mixed_palette(palettes, weights, rules),
        flam3=_mixed_look(tones, weights),
    )


def mixed_palette(palettes: Sequence[Palette], weights: Weights, rules: Keyframe) -> Palette:
    """Return a palette between others, by flam3's `palette_interpolation`."""
    if all(each == palettes[0] for each in palettes):
        return palettes[0]
    tables, mode = np.array([each.table() for each in palettes]) / 255, rules.palette_interpolation
    colors = np.tensordot(weights, tables, 1)
    if mode == "sweep":
        second = len(palettes) // 2
        is_first = np.arange(PALETTE_SIZE)[:, None] < PALETTE_SIZE * sum(weights[:second])
        colors = np.where(is_first, tables[second - 1], tables[second])
    elif mode != "rgb":
        hsv = _to_hsv(tables)
        if mode == "hsv_circular" and len(palettes) == 2:  # The hue takes the short way round.
            gap = hsv[1, :, 0] - hsv[0, :, 0]
            hsv[0, :, 0] += 6 * np.sign(gap) * (abs(gap) > 3)
        share = rules.hsv_rgb_palette_blend * (mode == "hsv_circular")
        colors = share * colors + (1 - share) * _to_rgb(np.tensordot(weights, hsv, 1))
    levels = np.rint(255 * colors.clip(0, 1)).astype(int).tolist()
    return Palette(tuple((red, green, blue) for red, green, blue in levels))


def _to_hsv(rgb: Floats) -> Floats:
    """Return hue, from 0 to 6, saturation and value."""
    value, chroma, top = rgb.max(axis=-1), np.ptp(rgb, axis=-1), rgb.argmax(axis=-1)
    slopes = np.roll(rgb, -1, axis=-1) - np.roll(rgb, 1, axis=-1)
    slope = np.take_along_axis(slopes, top[..., None], axis=-1)[..., 0]
    hue = (2 * top + slope / np.maximum(chroma, 1e-9)) % 6
    return np.stack([hue, chroma / np.maximum(value, 1e-9), value], axis=-1)


def _to_rgb(hsv: Floats) -> Floats:
    hue, saturation, value = np.split(hsv, 3, axis=-1)
    sector = (hue + np.array([5, 3, 1])) % 6
    return np.asarray(value * (1 - saturation * np.minimum(sector, 4 - sector).clip(0, 1)))


def _mixed_look(tones: Sequence[Tone], weights: Weights) -> Flam3Look | None:
    looks = [each.flam3 for each in tones if each.flam3]
    if any(each.background_gradient for each in looks):
        looks = [
            replace(look, background_gradient=look.background_gradient or (tone.background,) * 5)
            for look, tone in zip(looks, tones, strict=True)
        ]
    if len({each.curves for each in looks}) > 1:
        looks = [replace(it, curves=_resampled(it.curves or _STRAIGHT_CURVES)) for it in looks]
    return mixed(looks, weights) if looks else None


def _resampled(curves: tuple[Curve, ...]) -> tuple[Curve, ...]:
    """Return curves that do the same, with their points at standard places."""
    places, tables = np.linspace(0, 1, _CURVE_POINTS), curve_tables(curves)
    levels = (
        np.interp(places, np.linspace(0, 1, len(table)), table).clip(0, 1) for table in tables
    )
    own = (tuple(zip(places.tolist(), each.tolist(), strict=True)) for each in levels)
    return (_STRAIGHT_CURVES[0], *own)
