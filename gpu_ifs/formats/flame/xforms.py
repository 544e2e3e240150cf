"""Reads a .flame file's transforms: `<xform>`, `<finalxform>` and `<symmetry>`."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gpu_ifs.errors import InputError, located, quoted
from gpu_ifs.formats.flame.animation import read_motions, turns
from gpu_ifs.formats.flame.dialects import Dialect
from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.formats.flame.variations import read_variations
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.flame import Flame, dead_end, flipped, symmetry_xforms, xaos_row
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_coefficients
from gpu_ifs.model.motion import Motion
from gpu_ifs.model.numbers import checked_int
from gpu_ifs.model.variations import checked_setting
from gpu_ifs.model.xform import Xform, checked_opacity

COLOR_TYPE_NAMES = {
    "NONE": "none",
    "CYCLIC": "cyclic",
    "TARGET": "target",
    "TARGETG": "palette_target",
    "DISTANCE": "distance",
}
PLANE_ATTRIBUTES = {"yz": "yzCoefs", "zx": "zxCoefs", "post_yz": "yzPost", "post_zx": "zxPost"}


def count_maps(children: Sequence[ElementReader]) -> int:
    """Return how many maps the elements give, counting those that symmetries add."""
    count = 0
    for child in children:
        try:
            kind = _symmetry_kind(child) if child.element.tag == "symmetry" else 0
        except InputError:
            continue
        count += (child.element.tag == "xform") + max(kind - 1, -kind)
    return count


def is_final(child: ElementReader) -> bool:
    """Return whether the element is a final transform that is switched on."""
    with located(child.where):
        return child.element.tag == "finalxform" and bool(child.number("enabled", 1))


def read_layer(
    flame: ElementReader, children: Sequence[ElementReader], dialect: Dialect, share: float = 1
) -> Flame:
    """Return the Flame that these children of a `<flame>` give, with a share of its opacity."""
    xforms: list[Xform] = []
    finals: list[Xform] = []
    for place, child in enumerate(children):
        tag = child.element.tag
        motions = read_motions(children, place) if "xform" in tag else []
        with located(child.where):
            if tag == "symmetry":
                xforms += symmetry_xforms(_symmetry_kind(child))
                if not child.number("kind"):
                    child.warn("for kind 0, flam3 picks a symmetry at random; using none")
            elif tag == "xform":
                xforms.append(_xform(child, len(xforms), dialect, motions, share))
        if is_final(child):
            with located(child.where):
                finals.append(replace(_xform(child, len(xforms), dialect, motions), xaos=()))
    with located(flame.where):
        system = _flame(xforms, finals, flame.number("soloxform", -1))
    if dialect.name == "fractorium" and xforms[0].weight:
        system = _with_dead_ends_led_to_the_first(system)
    if (stuck := dead_end(system)) is not None:
        flame.warn(f"map {stuck + 1}'s xaos lets no map follow it; allowing any map to follow")
    return system


def _with_dead_ends_led_to_the_first(system: Flame) -> Flame:
    """Where xaos lets no map follow, Fractorium takes the first, and artists rely on that."""
    weights = [each.weight for each in system.xforms]
    only_first = (1.0, *[0.0] * (len(weights) - 1))

    def led_on(xform: Xform) -> Xform:
        followers = zip(weights, xaos_row(xform.xaos, len(weights)), strict=True)
        return xform if any(all(each) for each in followers) else replace(xform, xaos=only_first)

    return replace(system, xforms=tuple(map(led_on, system.xforms)))


def _flame(xforms: list[Xform], finals: list[Xform], solo: Fraction) -> Flame:
    """Return a Flame of the xforms. If `solo` is not negative, only that xform is visible."""
    if not xforms:
        raise InputError("the flame has no xform")
    for index, xform in enumerate(xforms):
        opacity = xform.opacity if solo < 0 or solo == index else 0.0
        if opacity != xform.opacity or len(xform.xaos) > len(xforms):
            xforms[index] = replace(xform, xaos=xform.xaos[: len(xforms)], opacity=opacity)
    return Flame(xforms, later_finals=finals)


def _symmetry_kind(child: ElementReader) -> int:
    return checked_int(child.number("kind"), "a symmetry's kind", -MAX_FLAME_MAPS, MAX_FLAME_MAPS)


def _xform(
    child: ElementReader, index: int, dialect: Dialect, motions: Sequence[Motion], share: float = 1
) -> Xform:
    """Return an element's Xform. As in flam3, the default colour is 0 or 1 by its `index`."""
    color = child.numbers("color", 1, 2)[0] if child.has("color") else index % 2
    speed = Fraction(1, 2)
    for name in filter(child.has, child.attributes):  # If both are given, the later one counts.
        if name in dialect.color_speeds:
            speed = child.number(name) if name == "color_speed" else (1 - child.number(name)) / 2
    is_last = child.element.tag != "xform"
    opacity = checked_opacity(child.number("opacity", 1))  # A final transform's is a chance.
    if dialect.name == "jwildfire":  # There a map's is a chance, and a final transform has none.
        opacity = 1 if is_last else min(opacity, 1)
    if not is_last:
        opacity = dialect.opacity(opacity * share)
    more: dict[str, Any] = {name: _plane(child, name) for name in PLANE_ATTRIBUTES}
    more |= _color_type(child, is_last and dialect.name == "jwildfire")
    is_hidden = child.attributes.get("plotmode", "").strip() == "off"
    return Xform(
        _affine(child, "coefs"),
        read_variations(child, dialect),
        weight=1 if is_last else child.number("weight"),
        color=dialect.color(checked_setting(color, "color")),
        color_speed=speed,
        post=_affine(child, "post"),
        opacity=0 if is_hidden else opacity,
        xaos=child.words("chaos") if child.has("chaos") else (),
        direct_color=1 if dialect.name == "jwildfire" else child.number("var_color", 1),
        animate=is_last or turns(child, dialect),
        motions=motions,
        **more,
    )


def _color_type(child: ElementReader, is_none_by_default: bool) -> dict[str, Any]:
    """Return JWildfire's kind of colour, as arguments of an Xform."""
    name = child.attributes.get("color_type", "").strip().upper() or "UNSET"
    if name not in (*COLOR_TYPE_NAMES, "UNSET", "DIFFUSION"):
        child.warn(f"the color_type {quoted(name)} is unknown; using DIFFUSION")
    kind = COLOR_TYPE_NAMES.get("NONE" if name == "UNSET" and is_none_by_default else name)
    if kind != "target" or not child.has("targetcolor"):
        return {"color_type": kind or "diffusion"}
    levels = [min(max(round(255 * each), 0), 255) for each in child.numbers("targetcolor", 3)]
    return {"color_type": kind, "target_color": levels}


def plane_flipped(name: str, affine: AffineMap) -> AffineMap:
    """Convert one of an xform's maps that involve z between y up and y down."""
    a, b, c, d, e, f = affine.coefficients
    return AffineMap(a, -b, -c, d, -e, f) if name.endswith("yz") else affine


def _plane(child: ElementReader, name: str) -> AffineMap:
    attribute = PLANE_ATTRIBUTES[name]
    if not child.has(attribute):
        return IDENTITY
    return plane_flipped(name, flipped(_affine(child, attribute)))


def _affine(child: ElementReader, name: str) -> AffineMap:
    """Return the map in an attribute, which lists it column by column and with y down."""
    if not child.has(name):
        return IDENTITY
    a, c, b, d, e, f = child.numbers(name, 6)
    check_coefficients(affine := flipped(AffineMap(a, b, c, d, e, f)))
    return affine
