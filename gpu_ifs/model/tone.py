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
    inks: tuple[Color, ...] = ()

    def table(self) -> NDArray[np.uint8]:
        """Shape (256, 3). Row i colours the coordinates from i/256 to (i+1)/256."""
        wanted, given = np.linspace(0, 1, PALETTE_SIZE), np.linspace(0, 1, len(self.stops))
        channels = [np.interp(wanted, given, levels) for levels in zip(*self.stops, strict=True)]
        return np.stack(channels, axis=1).round().astype(np.uint8)


def _colors(text: str) -> tuple[Color, ...]:
    return tuple((red, green, blue) for red, green, blue in map(bytes.fromhex, text.split()))


# As lights, and as inks. Density does the shading, so every light is bright and every ink is deep:
# a stop close to the background would hide part of the attractor.
_GRADIENTS = {
    "aurora": (
        "22e0c0 2ea8ff 8a6cff f455c0 ff8a50 ffe070",
        "00665c 003f94 35129c 96065e c02c0c c07400",
    ),
    "ember": ("e0243c ff5a24 ff9a2a ffd45c fff6c8", "3c0414 80081c b8240c d85c00 e09400"),
    "forest": ("c8862c 1fae58 4fd84a b6f050 fff08a", "603000 00501c 06680e 3c8000 8c9400"),
    "glacier": ("3a5cff 2aa4ff 4fe4f0 c4fff4 ffffff", "060a40 06247c 004c9c 007498 109890"),
    "orchid": ("5a54ff a84cff ff4fb4 ff9a90 ffe6c0", "160a64 4c087c 940858 c02c3c d87028"),
    "autumn": ("b8282c f0601c ffae28 e8dc48 78c040", "30100a 8c1c08 c85000 b88400 3c6408"),
    "mono": ("ffffff", "000000"),
}
PALETTES = {
    name: Palette(_colors(lights), name, _colors(inks))
    for name, (lights, inks) in _GRADIENTS.items()
}


@dataclass(frozen=True)
class Tone:
    palette: Palette = PALETTES["aurora"]
    gamma: float = 2.2
    brightness: float = 1.0
    vibrancy: float = 1.0
    background: Color = (0, 0, 0)
    transparent: bool = False

    @property
    def on_paper(self) -> bool:
        red, green, blue = self.background
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 140

    def colors(self) -> Palette:
        """What walkers carry: on a light background, the palette's inks if it has any."""
        return Palette(self.palette.inks) if self.on_paper and self.palette.inks else self.palette
