"""What a .flame file means to each program that writes one.

The same attribute draws differently in each. The reader turns a program's meaning into flam3's,
which is what the model holds, and the writer turns it back. Only the variations' formulas ask later
which program it was.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.model.flame import PALETTE_ROWS
from gpu_ifs.model.tone import Flam3Look


@dataclass(frozen=True)
class Dialect:
    """One program's reading of a file.

    Args:
        name: What `--dialect` and a variation's DEFAULT_IN call it.
        program: What people call it, and what we put in the `version` of a file for it.
        version: Matches the `version` attribute of its files.
        look: The settings that a file may leave out.
        estimates_density: Whether it obeys `estimator_radius`.
        has_linear_opacity: Whether opacity is a plain weight, rather than flam3's curve.
        color_speeds: The attributes that give a colour's speed. Of several, the later one counts.
        variation_names: Our names for the variations that it calls by another's name.
    """

    name: str
    program: str
    version: str
    look: Flam3Look = field(default_factory=Flam3Look)
    estimates_density: bool = True
    has_linear_opacity: bool = True
    color_speeds: tuple[str, ...] = ("color_speed", "symmetry")
    variation_names: Mapping[str, str] = field(default_factory=dict)

    def color(self, given: float) -> float:
        """Return the colour that reads the same row of the palette in flam3."""
        first, last = PALETTE_ROWS[self.name]
        return given if last == 256 else tidied((first + (last - first) * given) / 256)

    def own_color(self, ours: float) -> float:
        """Return the colour that `color` turns into this one."""
        first, last = PALETTE_ROWS[self.name]
        return (256 * ours - first) / (last - first)

    def opacity(self, given: float) -> float:
        """Return the opacity that weighs as much in flam3, where half gives a tenth."""
        return tidied(given ** math.log10(2)) if self.has_linear_opacity else given

    def own_opacity(self, ours: float) -> float:
        """Return the opacity that `opacity` turns into this one."""
        return ours ** math.log2(10) if self.has_linear_opacity else ours


def tidied(value: float) -> float:
    """Round a converted number, so that converting it back and forth gives it again."""
    return float(f"{value:.12g}")


FLAM3 = Dialect("flam3", "flam3", "", has_linear_opacity=False)
DIALECTS = (
    Dialect("apophysis", "Apophysis", "(?i)apophysis", estimates_density=False),
    Dialect(
        "fractorium",
        "Fractorium (Ember)",
        "(?i)ember|flam3h",  # FLAM3H, for Houdini, writes its files for Fractorium.
        Flam3Look(highlight_power=1, palette_mode="linear"),
    ),
    Dialect(
        "jwildfire",
        "JWildfire",
        r"(?i)jwildfire|^\d\.\d+ \(\d\d\.\d\d\.\d{4}\)",  # Its first versions gave only a date.
        estimates_density=False,
        color_speeds=("symmetry",),
        variation_names={
            "flatten": "post_flatten",
            "blur_square": "square",
            "gaussian": "gaussian_blur",
        },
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
