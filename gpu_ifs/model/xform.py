"""One map of a flame."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.limits import MAX_FLAME_MAPS
from gpu_ifs.model.motion import Motion, checked_motions
from gpu_ifs.model.numbers import (
    Number,
    checked_choice,
    checked_float,
    checked_fraction,
    checked_int,
    short_text,
)
from gpu_ifs.model.tone import Color
from gpu_ifs.model.variations import (
    LINEAR,
    MAX_SETTING,
    Variations,
    checked_setting,
    checked_variations,
)
from gpu_ifs.model.weights import iterated

# The order is that of shaders/flame/full_step.h.
COLOR_TYPES = ("diffusion", "none", "cyclic", "target", "palette_target", "distance")
PLANES = ("yz", "zx", "post_yz", "post_zx")  # An Xform's maps that involve z.
MAX_OPACITY = 5  # One sample of a higher opacity would not fit a sheet's 16 bits.


@dataclass(frozen=True, init=False)
class Xform:
    """One map of a flame. A point goes through `affine`, the sum of `variations`, and `post`.

    Every argument is also an attribute, so `dataclasses.replace` makes a changed copy.

    Args:
        affine: The affine part, with y up.
        variations: Weights and parameters by name, such as `{"julian": 1, "julian_power": 5}`.
            A parameter that is left out takes flam3's default.
        weight: How often the map is taken, relative to the others. It is kept as a Fraction.
        color: Its place in the palette, from 0 to 1. None spreads a flame's xforms evenly.
        color_speed: The share of the way that a walker's colour moves towards `color`.
            None means 0.5, or 0 in a final xform.
        post: An affine map that is applied last.
        opacity: From 0, which hides the map's points, to 5.
        xaos: For each xform of the flame, a factor on its chance to come after this one.
            Factors that are left off the end are 1.
        yz: An affine map of (y, z), which follows the linear part of `affine`.
        zx: An affine map of (x, z), which follows that. The three offsets are added last.
        post_yz: The same as `yz`, for `post`.
        post_zx: The same as `zx`, for `post`.
        color_type: How it changes a walker's colour: "diffusion" as in flam3, or "none",
            "cyclic", "target", "palette_target" or "distance" as in JWildfire.
        target_color: The red, green and blue that a "target" moves towards, from 0 to 255.
        direct_color: The share of a variation's change of colour that counts.
        animate: Whether `affine` turns during a loop. A final xform never does.
        motions: How its numbers swing during a loop, as another xform has them.
    """

    affine: AffineMap
    variations: Variations
    weight: Fraction
    color: float | None
    color_speed: float | None
    post: AffineMap
    opacity: float
    xaos: tuple[float, ...]
    yz: AffineMap
    zx: AffineMap
    post_yz: AffineMap
    post_zx: AffineMap
    color_type: str
    target_color: Color
    direct_color: float
    animate: bool
    motions: tuple[Motion, ...]

    def __init__(
        self,
        affine: AffineMap = IDENTITY,
        variations: Mapping[str, Number] = LINEAR,
        *,
        weight: Number = 1,
        color: Number | None = None,
        color_speed: Number | None = None,
        post: AffineMap = IDENTITY,
        opacity: Number = 1.0,
        xaos: Iterable[Number] = (),
        yz: AffineMap = IDENTITY,
        zx: AffineMap = IDENTITY,
        post_yz: AffineMap = IDENTITY,
        post_zx: AffineMap = IDENTITY,
        color_type: str = "diffusion",
        target_color: Iterable[int] = (0, 0, 0),
        direct_color: Number = 1.0,
        animate: bool = True,
        motions: Iterable[Motion] = (),
    ) -> None:
        planes = dict(zip(PLANES, (yz, zx, post_yz, post_zx), strict=True))
        for name, part in (("affine part", affine), ("post", post), *planes.items()):
            if not isinstance(part, AffineMap):
                raise InputError(f"an xform's {name} must be an AffineMap, not {quoted(part)}")
        if (share := checked_fraction(weight, "weight")) < 0:
            raise InputError(f"the weight {short_text(share)} is negative")
        vars(self).update(
            affine=affine,
            variations=checked_variations(variations),
            weight=share,
            color=_optional_setting(color, "color"),
            color_speed=_optional_setting(color_speed, "color_speed"),
            post=post,
            opacity=checked_opacity(opacity),
            xaos=checked_xaos(xaos),
            **planes,
            color_type=checked_choice(color_type, "color_type", COLOR_TYPES),
            target_color=_checked_levels(target_color),
            direct_color=checked_setting(direct_color, "direct_color"),
            animate=bool(animate),
            motions=checked_motions(motions),
        )


def with_affine(xform: Xform, affine: AffineMap) -> Xform:
    """Return a changed copy. It is far quicker than `replace`, which checks all of it again."""
    changed = object.__new__(Xform)
    vars(changed).update(vars(xform), affine=affine)
    return changed


# The attributes that flam3's xforms lack, with the values that change nothing.
ADDED_TO_XFORM: dict[str, Any] = {
    **dict.fromkeys(PLANES, IDENTITY),
    "color_type": "diffusion",
    "target_color": (0, 0, 0),
    "direct_color": 1.0,
}


def checked_opacity(value: object) -> float:
    return checked_float(value, "opacity", 0, MAX_OPACITY)


def checked_xaos(values: object) -> tuple[float, ...]:
    """Return the factors as floats, without their trailing ones."""
    if isinstance(values, str | Mapping):
        raise InputError(f"xaos must be a list, not {quoted(values)}")
    given = list(islice(iterated(values, "xaos"), MAX_FLAME_MAPS))
    factors = _plain_factors(given) or [
        checked_float(each, "xaos", 0, MAX_SETTING) for each in given
    ]
    while factors and factors[-1] == 1:
        factors.pop()
    return tuple(factors)


def _plain_factors(given: list[Any]) -> list[float] | None:
    """Return the factors if all are plainly right. A million are too many to check one by one."""
    with suppress(ValueError, OverflowError):
        if set(map(type, given)) <= {float, int, str}:
            factors = list(map(float, given))
            return factors if min(factors) >= 0 and sum(factors) < MAX_SETTING else None
    return None


def _optional_setting(value: object, what: str) -> float | None:
    return None if value is None else checked_setting(value, what)


def _checked_levels(value: object) -> tuple[int, ...]:
    levels = tuple(islice(iterated(value, "target_color"), 4))
    if len(levels) != 3:
        raise InputError(f"target_color must be three numbers, not {quoted(value)}")
    return tuple(checked_int(level, "a level of target_color", 0, 255) for level in levels)
