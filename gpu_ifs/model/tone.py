"""How a picture is coloured and exposed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Color = tuple[int, int, int]

PALETTE_SIZE = 256


@dataclass(frozen=True)
class Palette:
    """8-bit sRGB colours, evenly spaced from colour coordinate 0 to 1."""

    stops: tuple[Color, ...]
    name: str | None = None

    def table(self) -> NDArray[np.uint8]:
        """Shape (256, 3). Row i colours the coordinates from i/256 to (i+1)/256."""
        wanted, given = np.linspace(0, 1, PALETTE_SIZE), np.linspace(0, 1, len(self.stops))
        channels = [np.interp(wanted, given, levels) for levels in zip(*self.stops, strict=True)]
        return np.stack(channels, axis=1).round().astype(np.uint8)


def _gradient(name: str, stops: str) -> Palette:
    channels = (bytes.fromhex(stop) for stop in stops.split())
    return Palette(tuple((red, green, blue) for red, green, blue in channels), name)


# Density does the shading, so every stop is bright: a dark one would hide part of the attractor.
PALETTES = {
    name: _gradient(name, stops)
    for name, stops in {
        "aurora": "22e0c0 2ea8ff 8a6cff f455c0 ff8a50 ffe070",
        "ember": "e0243c ff5a24 ff9a2a ffd45c fff6c8",
        "forest": "c8862c 1fae58 4fd84a b6f050 fff08a",
        "glacier": "3a5cff 2aa4ff 4fe4f0 c4fff4 ffffff",
        "orchid": "5a54ff a84cff ff4fb4 ff9a90 ffe6c0",
        "autumn": "b8282c f0601c ffae28 e8dc48 78c040",
        "white": "ffffff",
    }.items()
}


@dataclass(frozen=True)
class Tone:
    palette: Palette = PALETTES["aurora"]
    gamma: float = 2.2
    brightness: float = 1.0
    vibrancy: float = 1.0
    background: Color = (0, 0, 0)
    transparent: bool = False
