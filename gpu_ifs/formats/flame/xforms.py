"""A .flame file's transforms: `<xform>`, `<finalxform>` and `<symmetry>`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.formats.flame.fields import Fields
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.flame import (
    Flame,
    Xform,
    dead_end,
    flipped,
)
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_coefficients
from gpu_ifs.model.numbers import exact, looks_numeric, whole
from gpu_ifs.model.variations import (
    parameter_owners,
    variation_specs,
)

# In the order by which the oldest files number them.
FLAM3_VARIATIONS = tuple(
    """linear sinusoidal spherical swirl horseshoe polar handkerchief heart disc spiral hyperbolic
    diamond ex julia bent waves fisheye popcorn exponential power cosine rings fan blob pdj fan2
    rings2 eyefish bubble cylinder perspective noise julian juliascope blur gaussian_blur
    radial_blur pie ngon curl rectangles arch tangent square rays blade secant2 twintrian cross
    disc2 super_shape flower conic parabola bent2 bipolar boarders butterfly cell cpow curve edisc
    elliptic escher foci lazysusan loonie pre_blur modulus oscilloscope polar2 popcorn2 scry
    separation split splits stripes wedge wedge_julia wedge_sph whorl waves2 exp log sin cos tan sec
    csc cot sinh cosh tanh sech csch coth auger flux mobius""".split()  # noqa: SIM905
)
_ALIASES = {
    **{
        f"{part}_{term}": f"mobius_{part}_{term}".lower()
        for part in ("Re", "Im")
        for term in "ABCD"
    },
    **{
        f"oscope_{name}": f"oscilloscope_{name}"
        for name in ("separation", "frequency", "amplitude", "damping")
    },
}
_READ = re.compile(
    "weight|color|color_speed|symmetry|coefs|post|chaos|opacity|plotmode|var1?|enabled"
)
# These leave a still, flat picture as it is: names, animation, the z axis, and editors' records.
_IDLE = re.compile(
    r"name|animate\w*|motion_\w+|var_color|linear3D|flatten|amw_amp|waves2_(freq|scale)z"
    r"|auger_half_scale|(antialias|wfield|mod|mirror_pre)_\w+|material\w*|color_type"
    r"|\w+_fx_priority|\w+Curve_\w+"
)
# Other programs' variations whose names look like parameters of ours.
_LOOK_ALIKES = re.compile(r"blur_\w+|\w+_(3[dD]\w*|wf|js|rs|bs|dc)")


def count_maps(children: Sequence[Fields]) -> int:
    count = 0
    for child in children:
        try:
            kind = _symmetry_kind(child) if child.element.tag == "symmetry" else 0
        except InputError:
            continue
        count += (child.element.tag == "xform") + max(kind - 1, -kind)
    return count


def is_final(child: Fields) -> bool:
    """Return whether the element is a final transform that is switched on."""
    with child.blamed():
        return child.element.tag == "finalxform" and bool(child.number("enabled", 1))


def read_system(flame: Fields, children: Sequence[Fields]) -> Flame:
    xforms: list[Xform] = []
    final = None
    for child in children:
        tag, index = child.element.tag, len(xforms) + (final is not None)
        with child.blamed():
            if tag == "symmetry":
                xforms += _symmetries(child)
                if not child.number("kind"):
                    child.warn("flam3 takes a symmetry of kind 0 at random; using none")
            elif tag == "xform":
                xforms.append(_xform(child, len(xforms)))
        if final is None and is_final(child):
            with child.blamed():
                final = _xform(child, index)
            final = replace(final, xaos=())
    with flame.blamed():
        system = _system(xforms, final, flame.number("soloxform", -1))
    if (stuck := dead_end(system)) is not None:
        flame.warn(f"map {stuck + 1}'s xaos lets no map follow it; letting any")
    return system


def _system(xforms: list[Xform], final: Xform | None, solo: Fraction) -> Flame:
    if not xforms:
        raise InputError("the flame has no xform")
    for index, xform in enumerate(xforms):
        opacity = xform.opacity if solo < 0 or solo == index else 0.0
        xforms[index] = replace(xform, xaos=xform.xaos[: len(xforms)], opacity=opacity)
    return Flame(xforms, final)


def _symmetries(child: Fields) -> list[Xform]:
    """A kind of n turns by each n-th of a circle, and a negative one mirrors too."""
    kind = _symmetry_kind(child)
    angles = (Fraction(-360 * step, abs(kind)) for step in range(1, abs(kind)))
    maps = [AffineMap(-1, 0, 0, 1)] * (kind < 0)
    maps += [AffineMap.from_scale_rotation(rotate=angle) for angle in angles]
    return [Xform(each, color=0, color_speed=0) for each in maps]


def _symmetry_kind(child: Fields) -> int:
    return whole(child.number("kind"), "a symmetry's kind", -MAX_FLAME_MAPS, MAX_FLAME_MAPS)


def _xform(child: Fields, index: int) -> Xform:
    color = child.numbers("color", 1, 2)[0] if child.has("color") else index % 2
    speed = Fraction(1, 2)
    for name in filter(child.has, child.values):  # The later of the two holds.
        if name in ("color_speed", "symmetry"):
            speed = child.number(name) if name == "color_speed" else (1 - child.number(name)) / 2
    is_hidden = child.values.get("plotmode", "").strip() == "off"
    return Xform(
        _affine(child, "coefs"),
        {
            name: value
            for name, value in _settings(child).items()
            if value or name in parameter_owners()
        },
        weight=child.number("weight") if child.element.tag == "xform" else 1,
        color=color,
        color_speed=speed,
        post=_affine(child, "post"),
        opacity=0 if is_hidden else child.number("opacity", 1),
        xaos=child.numbers("chaos") if child.has("chaos") else (),
    )


def _affine(child: Fields, name: str) -> AffineMap:
    if not child.has(name):
        return IDENTITY
    a, c, b, d, e, f = child.numbers(name, 6)
    check_coefficients(affine := flipped(AffineMap(a, b, c, d, e, f)))
    return affine


def _settings(child: Fields) -> dict[str, Fraction]:
    given = {_ALIASES.get(key, key): key for key in child.values if child.has(key)}
    settings: dict[str, Fraction] = {}
    for name, key in given.items():  # As in flam3, the numbered forms drop all weights before them.
        if name == "var1":
            number = whole(child.number(key), key, 0, len(FLAM3_VARIATIONS) - 1)
            settings = {FLAM3_VARIATIONS[number]: Fraction(1)}
        elif name == "var":
            settings = dict(zip(FLAM3_VARIATIONS, child.numbers(key), strict=False))
        elif name in variation_specs():
            settings[name] = child.number(key)
    settings["linear"] = settings.get("linear", 0) + child.number("linear3D")
    in_use = (name for name in given if settings.get(parameter_owners().get(name, "")))
    return settings | {name: child.number(given[name]) for name in in_use}


def lacking_variations(child: Fields) -> list[str]:
    """Any other attribute with a number is a variation's weight, or else one of its parameters."""
    if child.element.tag not in ("xform", "finalxform"):
        return []
    unknown = {name for name in child.values if not _is_known(name)}
    with_parameters = {stem for name in unknown for stem in _stems(name)}
    lacking = []
    for name, text in child.values.items():
        stems = _stems(name)
        if name not in unknown or unknown.intersection(stems) or not _is_set(text):
            continue
        ours = [stem for stem in stems if stem in variation_specs() and stem in child.values]
        if not ours or name in with_parameters or _LOOK_ALIKES.fullmatch(name):
            lacking.append(name)
        elif _is_set(child.values[ours[-1]]) and not (name == "log_base" and text[:6] == "2.7182"):
            child.warn(f"flam3's {ours[-1]} has no parameter {quoted(name)}; ignoring it")
    return lacking


def _is_known(name: str) -> bool:
    is_ours = name in variation_specs() or name in parameter_owners() or name in _ALIASES
    return is_ours or bool(_READ.fullmatch(name) or _IDLE.fullmatch(name[:100]))


def _stems(name: str) -> list[str]:
    return [name[: found.start()] for found in re.finditer("_", name[:100])]


def _is_set(text: str) -> bool:
    try:
        return exact(text.replace(",", ".")) != 0
    except InputError:
        return looks_numeric(text)
