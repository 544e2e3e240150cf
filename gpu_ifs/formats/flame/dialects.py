"""What a .flame file means to each program that writes one.

The same attribute draws differently in each. A dialect turns its program's meaning into flam3's,
which is what the model holds, so nothing after the reader asks which program it was.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.model.flame import PALETTE_ROWS
from gpu_ifs.model.numbers import checked_float
from gpu_ifs.model.tone import Flam3Look, Palette, Tone


@dataclass(frozen=True)
class Dialect:
    """One program's reading of a file.

    Args:
        name: What `--dialect` and a variation's DEFAULT_IN call it.
        version: Matches the `version` attribute of its files.
        look: The settings that a file may leave out.
        estimates_density: Whether it obeys `estimator_radius`.
        has_linear_opacity: Whether opacity is a plain weight, rather than flam3's curve.
        color_speeds: The attributes that give a colour's speed. Of several, the later one counts.
        variation_names: Our names for the variations that it calls by another's name.
        retoned: Returns the tone that draws in flam3's look what this program draws.
    """

    name: str
    version: str
    look: Flam3Look = field(default_factory=Flam3Look)
    estimates_density: bool = True
    has_linear_opacity: bool = True
    color_speeds: tuple[str, ...] = ("color_speed", "symmetry")
    variation_names: Mapping[str, str] = field(default_factory=dict)
    retoned: Callable[[Tone, ElementReader], Tone] = lambda tone, flame: tone

    def color(self, given: float) -> float:
        """Return the colour that reads the same row of the palette in flam3."""
        first, last = PALETTE_ROWS[self.name]
        return (first + (last - first) * given) / 256

    def opacity(self, given: float) -> float:
        """Return the opacity that weighs as much in flam3, where half gives a tenth."""
        return given ** math.log10(2) if self.has_linear_opacity and given > 0 else given


def _fractorium_tone(tone: Tone, flame: ElementReader) -> Tone:
    if flame.number("filter", 1) == 0 and flame.number("supersample", 1) > 1:
        flame.warn("with filter 0, Fractorium shows one cell of each pixel; averaging them all")
    return tone


def _jwildfire_tone(tone: Tone, flame: ElementReader) -> Tone:
    """Its coverage is 2 log10(1 + density), and its colours are scaled by 200 / white_level."""

    def setting(name: str, default: float, least: float = 0) -> float:
        return checked_float(flame.number(name, default), name, least, 10**6)

    gains = np.array([setting(f"balancing_{name}", 1) for name in ("red", "green", "blue")])
    levels = np.array(tone.palette.stops) * gains * 200 / setting("white_level", 220, 1e-3)
    if levels.max() > 265:
        flame.warn("white_level or the balance takes colours past white; they are clipped")
    stops = tuple(map(tuple, np.rint(levels.clip(max=255)).astype(int).tolist()))
    brightness = tone.brightness * 2 / math.log(10) / (268 / 256)
    return replace(tone, palette=Palette(stops), brightness=brightness)


FLAM3 = Dialect("flam3", "", has_linear_opacity=False)
DIALECTS = (
    Dialect("apophysis", "(?i)apophysis", estimates_density=False),
    Dialect(
        "fractorium",
        "(?i)ember|flam3h",  # FLAM3H, for Houdini, writes its files for Fractorium.
        Flam3Look(highlight_power=1, palette_mode="linear"),
        retoned=_fractorium_tone,
    ),
    Dialect(
        "jwildfire",
        r"(?i)jwildfire|^\d\.\d+ \(\d\d\.\d\d\.\d{4}\)",  # Its first versions gave only a date.
        estimates_density=False,
        color_speeds=("symmetry",),
        variation_names={"flatten": "post_flatten"},
        retoned=_jwildfire_tone,
    ),
    FLAM3,
)
# In its own files, Fractorium ignores the `symmetry` that it writes for Apophysis, and its pre_blur
# is the pre_ form of blur.
FRACTORIUMS_OWN = replace(
    DIALECTS[1], color_speeds=("color_speed",), variation_names={"pre_blur": "pre_disc_blur"}
)


def dialect_of(flame: ElementReader, wanted: str) -> Dialect:
    """Return the dialect of this name, or for "auto" that of the program that wrote the flame."""
    version = flame.attributes.get("version", "")
    if wanted == "auto":
        found = next(each for each in DIALECTS if re.search(each.version, version))
    else:
        found = next(each for each in DIALECTS if each.name == wanted)
    is_own_file = found.name == "fractorium" and "ember" in version.lower()
    return FRACTORIUMS_OWN if is_own_file else found
