"""How a picture is coloured and exposed."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Color = tuple[int, int, int]
Curve = tuple[tuple[float, float], ...]

PALETTE_SIZE = 256
MAX_COLORS = 2**16


@dataclass(frozen=True)
class Palette:
    """A gradient of 8-bit sRGB colours, evenly spaced from colour coordinate 0 to 1.

    `dark_stops` are used on a light background, if the palette has any.
    """

    stops: tuple[Color, ...]
    name: str | None = None
    dark_stops: tuple[Color, ...] = ()
    # Whether a flame's colours run smoothly from one row to the next.
    is_interpolated: bool = False

    def table(self) -> NDArray[np.uint8]:
        """Return an array of shape (256, 3). Row i colours coordinates from i/256 to (i+1)/256."""
        wanted, given = np.linspace(0, 1, PALETTE_SIZE), np.linspace(0, 1, len(self.stops))
        channels = [np.interp(wanted, given, levels) for levels in zip(*self.stops, strict=True)]
        return np.stack(channels, axis=1).round().astype(np.uint8)


def _colors(text: str) -> tuple[Color, ...]:
    return tuple((red, green, blue) for red, green, blue in map(bytes.fromhex, text.split()))


# Each gradient has bright stops for a dark background, and deep ones for a light background.
# Density does the shading, and a stop close to the background would hide part of the attractor.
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
    name: Palette(_colors(bright), name, _colors(dark_stops))
    for name, (bright, dark_stops) in _GRADIENTS.items()
}


PALETTE_MODES = ("step", "linear")
FILTER_SHAPES = (
    *("gaussian", "hermite", "box", "triangle", "bell", "quadratic", "bspline", "mitchell"),
    *("catrom", "blackman", "hanning", "hamming", "lanczos2", "lanczos3"),
    "point",  # One cell of each pixel, as Fractorium has it for a filter of 0.
)


@dataclass(frozen=True)
class Flam3Look:
    """The settings that only flam3's look has, with flam3's names and defaults.

    Those from `contrast` on came later, and their defaults change nothing.
    """

    gamma_threshold: float = 0.01
    highlight_power: float = -1.0
    palette_mode: str = "step"
    filter: float = 0.5  # This and the radii are in pixels.
    filter_shape: str = "gaussian"
    estimator_radius: float = 9.0
    estimator_minimum: float = 0.0
    estimator_curve: float = 0.4
    contrast: float = 1.0  # It divides the density, and multiplies its logarithm.
    glow: float = 0.0  # Light for cells with few hits, which fades as the samples grow.
    color_gain: float = 1.0  # A factor on the palette's colours, which may take them past white.
    saturation: float = 1.0  # What it has over 1 is added to a finished pixel's HSL saturation.
    # The points of four curves that map a finished level: for all channels, red, green and blue.
    curves: tuple[Curve, ...] = ()
    # The background at the top left, top right, bottom left, bottom right and centre.
    background_gradient: tuple[Color, ...] = ()

    @property
    def is_graded(self) -> bool:
        """Whether a pixel's colour depends on more than its light and one background."""
        return bool(self.saturation != 1 or self.curves or self.background_gradient)


ADDED_TO_LOOK = ("contrast", "glow", "color_gain", "saturation", "curves", "background_gradient")


@dataclass(frozen=True)
class Tone:
    """How a picture is coloured and exposed. With `flam3` set, it is tone mapped as flam3 does."""

    palette: Palette = PALETTES["aurora"]
    gamma: float = 2.2
    brightness: float = 1.0
    vibrancy: float = 1.0
    background: Color = (0, 0, 0)
    transparent: bool = False
    flam3: Flam3Look | None = None

    @property
    def has_light_background(self) -> bool:
        """Whether the background is light."""
        red, green, blue = self.background
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 140

    def for_pixels_of(self, side: int) -> "Tone":
        """Return the tone that gives the same blur on pixels that are `side` times as wide."""
        if not (look := self.flam3):
            return self
        widths = ("filter", "estimator_radius", "estimator_minimum")
        return replace(
            self, flam3=replace(look, **{key: getattr(look, key) / side for key in widths})
        )

    def on(self, background: Color) -> "Tone":
        """Return the tone with a background of one colour."""
        look = self.flam3 and replace(self.flam3, background_gradient=())
        return replace(self, background=background, flam3=look)

    def plot_palette(self) -> Palette:
        """Return the palette to plot with: on a light background, its dark stops if it has any."""
        shown = (
            Palette(self.palette.dark_stops)
            if self.has_light_background and self.palette.dark_stops
            else self.palette
        )
        is_interpolated = self.flam3 is not None and self.flam3.palette_mode == "linear"
        return replace(shown, is_interpolated=is_interpolated)


FLAM3_TONE = Tone(gamma=4.0, brightness=4.0, flam3=Flam3Look())
