"""Fractal flames: systems whose maps add variations to their affine parts.

Affine maps are held with y up, as everywhere in gpu-ifs. Only the variations see the plane as a
.flame file does, with y down.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_coefficients, check_map_count, checked_maps
from gpu_ifs.model.numbers import Number, checked_float, checked_fraction, short_text
from gpu_ifs.model.system import System, default_colors, weights_to_store
from gpu_ifs.model.variations import (
    LINEAR,
    MAX_SETTING,
    Variations,
    checked_setting,
    checked_variations,
    terms_of,
)
from gpu_ifs.model.weights import checked_weights, iterated, one_for_each

DEFAULT_COLOR_SPEED = 0.5
_MAX_OPACITY = 5  # One sample of a higher opacity would not fit a sheet's 16 bits.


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
    """

    affine: AffineMap
    variations: Variations
    weight: Fraction
    color: float | None
    color_speed: float | None
    post: AffineMap
    opacity: float
    xaos: tuple[float, ...]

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
    ) -> None:
        for name, part in (("affine part", affine), ("post", post)):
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
        )


@dataclass(frozen=True, init=False, eq=False)
class Flame(System):
    """A fractal flame. It is a System, so `render`, `save` and `Scene` take it.

    `xforms` and `final` give the parts back, and `dataclasses.replace` makes a changed copy.
    `maps` are the affine parts. Two flames are equal if they draw the same picture from the same
    parts, whatever their weights sum to.

    Args:
        xforms: From 1 to 1,024 Xforms.
        final: An Xform that moves each point that is plotted, but not its walker. Its opacity is
            the chance that it does so. Its weight and xaos play no part.
        maps: If given, these AffineMaps replace the xforms' affine parts.
        probabilities: If given, these replace the xforms' weights, as for a System.
        colors: If given, these replace the xforms' colours.
        color_speeds: If given, these replace the xforms' colour speeds.
    """

    xforms: tuple[Xform, ...]
    final: Xform | None

    _takes_plain_maps = False

    if not TYPE_CHECKING:
        # These come from the xforms. As fields, `dataclasses.replace` would pass the old values on.
        maps: ClassVar
        probabilities: ClassVar
        colors: ClassVar
        color_speeds: ClassVar

    def __init__(
        self,
        xforms: Iterable[Xform],
        final: Xform | None = None,
        *,
        maps: Iterable[AffineMap] | None = None,
        probabilities: str | Iterable[Number] | None = None,
        colors: Iterable[Number] | None = None,
        color_speeds: Iterable[Number] | None = None,
    ) -> None:
        parts = _checked_xforms(xforms, final)
        parts = _with_each(parts, "affine", maps, "affine maps")
        affines = checked_maps((each.affine for each in parts), MAX_FLAME_MAPS)
        given = (each.weight for each in parts) if probabilities is None else probabilities
        if probabilities is None and not any(each.weight for each in parts):
            raise InputError("every xform has a weight of 0")
        weights = checked_weights(affines, given)
        parts = _with_each(parts, "weight", None if probabilities is None else weights, "weights")
        parts = _with_each(parts, "color", colors, "colors")
        parts = _with_each(parts, "color_speed", color_speeds, "color_speeds")

        spread = zip(parts, default_colors(len(parts)), strict=True)
        speeds = (each.color_speed for each in parts)
        self._set(
            affines,
            weights,
            (usual if each.color is None else each.color for each, usual in spread),
            (DEFAULT_COLOR_SPEED if speed is None else speed for speed in speeds),
        )
        vars(self).update(xforms=parts, final=final)

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Flame) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        shapes = tuple((each.variations, each.post, each.opacity, each.xaos) for each in self._full)
        return self.maps, self.probabilities, self.colors, self.color_speeds, shapes, final_of(self)

    @cached_property
    def _full(self) -> tuple[Xform, ...]:
        rows = zip(self.xforms, weights_to_store(self), self.colors, self.color_speeds, strict=True)
        count = len(self.xforms)
        return tuple(
            replace(each, weight=weight, color=color, color_speed=speed, xaos=each.xaos[:count])
            for each, weight, color, speed in rows
        )

    @cached_property
    def _is_affine(self) -> bool:
        return self.final is None and all(
            (each.variations, each.post, each.opacity, each.xaos) == (LINEAR, IDENTITY, 1, ())
            for each in self._full
        )

    def _with_maps(self, maps: Sequence[Any], weights: Any, colors: Any, speeds: Any) -> "Flame":
        return Flame(map(Xform, maps), probabilities=weights, colors=colors, color_speeds=speeds)


def xforms_of(system: System) -> Sequence[Xform]:
    """Return any system's maps as xforms with no default left open, as a file stores them."""
    if isinstance(system, Flame):
        return system._full
    rows = zip(
        system.maps, weights_to_store(system), system.colors, system.color_speeds, strict=True
    )
    return [
        Xform(affine, weight=weight, color=color, color_speed=speed)
        for affine, weight, color, speed in rows
    ]


def final_of(system: System) -> Xform | None:
    """Return the system's final xform, if it has one, with no default left open."""
    if not isinstance(system, Flame) or (final := system.final) is None:
        return None
    color, speed = final.color or 0.0, final.color_speed or 0.0
    return replace(final, weight=Fraction(1), color=color, color_speed=speed, xaos=())


def affine_system_of(xforms: Sequence[Xform], weights: str | Iterable[Number]) -> System:
    """Return the plain System that has these xforms' affine parts and colours."""
    return System(
        [each.affine for each in xforms],
        weights,
        colors=[each.color or 0.0 for each in xforms],
        color_speeds=[each.color_speed or 0.0 for each in xforms],
    )


def flipped(affine: AffineMap) -> AffineMap:
    """Return the same map for a plane whose y axis points the other way."""
    a, b, c, d, e, f = affine.coefficients
    return AffineMap(a, -b, -c, d, e, -f)


def xform_summary(xform: Xform) -> str:
    """Describe in a few words what follows the xform's affine part."""
    words = [f"{term.weight:.4g} {term.name}" for term in terms_of(xform.variations)]
    extras = {"post": xform.post != IDENTITY, "xaos": xform.xaos}
    extras[f"opacity {xform.opacity:g}"] = xform.opacity != 1
    return ", ".join([" + ".join(words) or "no variation", *filter(extras.get, extras)])


def xaos_row(xaos: Sequence[float], count: int) -> list[float]:
    """Return one factor for each of `count` maps."""
    return [*xaos, *[1.0] * count][:count]


def dead_end(flame: Flame) -> int | None:
    """Return the index of the first map in use whose xaos lets no map follow it."""
    taken = [index for index, chance in enumerate(flame.probabilities) if chance]
    for index in taken:
        xaos = flame.xforms[index].xaos
        if not any(xaos[each] if each < len(xaos) else 1 for each in taken):
            return index
    return None


def checked_opacity(value: object) -> float:
    return checked_float(value, "opacity", 0, _MAX_OPACITY)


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


def _checked_xforms(given: object, final: object) -> tuple[Xform, ...]:
    xforms = tuple(islice(given, MAX_FLAME_MAPS + 1)) if isinstance(given, Iterable) else None
    if xforms is None or not all(isinstance(each, Xform) for each in xforms):
        raise InputError("a Flame is made from a list of Xforms")
    if not isinstance(final, Xform | None):
        raise InputError(f"a Flame's final must be one Xform or None, not {type(final).__name__}")
    check_map_count(len(xforms), MAX_FLAME_MAPS)
    for each in (*xforms, final) if final else xforms:
        check_coefficients(each.post)
    if final:
        check_coefficients(final.affine)
    return xforms


def _with_each(
    xforms: tuple[Xform, ...], name: str, values: Iterable[Any] | None, what: str
) -> tuple[Xform, ...]:
    """Return the xforms with one attribute replaced in each, unless `values` is None."""
    if values is None:
        return xforms
    pairs = zip(xforms, one_for_each(values, len(xforms), what), strict=True)
    return tuple(replace(xform, **{name: value}) for xform, value in pairs)
