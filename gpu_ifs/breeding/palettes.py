"""Random palettes, as paths through Ottosson's Oklab colour space."""

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.breeding.dice import Dice
from gpu_ifs.breeding.trial import Trial
from gpu_ifs.model.tone import Color, Palette

_STOPS = 33
_TO_CONES = np.array(
    [[1, 0.3963378, 0.2158038], [1, -0.1055613, -0.0638542], [1, -0.0894842, -1.2914855]]
)
_TO_RGB = np.array(
    [
        [4.0767417, -3.3077116, 0.2309699],
        [-1.2684380, 2.6097574, -0.3413194],
        [-0.0041961, -0.7034186, 1.7076147],
    ]
)
_YELLOW = 100  # This hue turns to olive unless it is light.

Key = tuple[float, float, float]  # Lightness, chroma, and hue in degrees.


def random_palette(dice: Dice, trial: Trial) -> Palette:
    """Return a palette that is stretched so that each of its hues gets a part of the picture."""
    schemes = _sweep, _warm_and_cool, _accented, _metal, _ember, _garden, _frost
    keys = np.array(dice.choices(schemes, (3, 3, 2, 2, 1.3, 1.3, 1.1))[0](dice))
    lightness, chroma, hue = keys[:: dice.pick(1, -1)].T
    nearness = np.exp(-((((hue - _YELLOW + 180) % 360 - 180) / 45) ** 2))
    lightness = np.maximum(lightness, 0.5 + 0.38 * nearness)
    lab = np.array([lightness, chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))])

    shares, places = np.linspace(0.01, 0.99, 50), np.linspace(0, 1, _STOPS)
    along = 0.9 * np.interp(places, trial.color_quantiles(shares), shares) + 0.1 * places
    path = np.array([np.interp(along, np.linspace(0.08, 0.92, len(keys)), row) for row in lab])
    light = Palette(_colors(path))
    path[0] = 0.15 + 0.45 * path[0]
    return Palette(light.stops, dark_stops=_colors(path))


def _sweep(dice: Dice) -> list[Key]:
    """Neighbouring hues that grow lighter towards yellow, as those of a sunset or a sea do."""
    way = dice.pick(-1, -1, 1)
    end = _YELLOW + way * dice.uniform(0, 60 if way < 0 else 90)
    start = end + way * dice.uniform(120, 200)
    chroma = dice.uniform(0.15, 0.22)
    lightness, chromas = (0.5, 0.58, 0.68, 0.8, 0.93), (0.9, 1, 1, 0.85, 0.5)
    return [
        (light, chroma * share, hue)
        for light, share, hue in zip(lightness, chromas, np.linspace(start, end, 5), strict=True)
    ]


def _warm_and_cool(dice: Dice) -> list[Key]:
    """Two opposed groups of hues, with a pale colour between them in place of a muddy one."""
    warm, cool = dice.uniform(-15, 50), dice.uniform(190, 295)
    chroma = dice.uniform(0.14, 0.21)
    return [
        (0.5, chroma, cool + 20),
        (0.64, chroma, cool),
        (0.8, 0.7 * chroma, cool - 25),
        (0.9, 0.6 * chroma, warm + 55),
        (0.74, chroma, warm + 22),
        (0.58, 1.1 * chroma, warm),
    ]


def _accented(dice: Dice) -> list[Key]:
    """Shades of neighbouring hues, and a bright accent from across the wheel."""
    hue, way = dice.uniform(170, 390), dice.pick(-1, 1)
    accent = dice.uniform(50, 100) if hue < 320 else dice.uniform(180, 230)
    return [
        (0.5, 0.18, hue - 30 * way),
        (0.62, 0.19, hue),
        (0.76, 0.14, hue + 30 * way),
        (0.92, 0.07, accent + 10),
        (0.78, 0.18, accent),
    ]


def _metal(dice: Dice) -> list[Key]:
    """Copper and gold, with an enamel of one deep colour."""
    enamel = dice.pick(155, 185, 215, 250, 270, 300) + dice.uniform(-12, 12)
    return [
        (0.52, 0.17, enamel),
        (0.7, 0.14, enamel - 10),
        (0.95, 0.06, 95),
        (0.84, 0.16, 85),
        (0.68, 0.17, 55),
        (0.52, 0.18, 30),
    ]


def _ember(dice: Dice) -> list[Key]:
    """The colours of a fire, from crimson to a pale yellow."""
    red = dice.uniform(5, 30)
    return [(0.48, 0.19, red), (0.62, 0.23, red + 12), (0.76, 0.18, 62), (0.95, 0.11, 98)]


def _garden(dice: Dice) -> list[Key]:
    """Leaves, and a blossom."""
    leaf, blossom = dice.uniform(145, 175), dice.pick(-50, -10, 25, 60) + dice.uniform(-10, 10)
    return [
        (0.52, 0.13, leaf + 15),
        (0.68, 0.18, leaf - 10),
        (0.86, 0.19, 125),
        (0.95, 0.07, 95),
        (0.66, 0.21, blossom),
    ]


def _frost(dice: Dice) -> list[Key]:
    """One cold hue, which pales to silver."""
    hue = dice.uniform(215, 270)
    return [(0.5, 0.2, hue + 15), (0.68, 0.16, hue), (0.85, 0.1, hue - 25), (0.98, 0.01, hue)]


def _colors(lab: Floats) -> tuple[Color, ...]:
    light = (_TO_RGB @ (_TO_CONES @ lab) ** 3).clip(0, 1)
    levels = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return tuple((r, g, b) for r, g, b in np.rint(255 * levels.T).astype(int).tolist())
