"""Reads a .flame file's transforms: `<xform>`, `<finalxform>` and `<symmetry>`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.errors import InputError, located, quoted
from gpu_ifs.formats.flame.dialects import Dialect
from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.flame import Flame, Xform, checked_opacity, dead_end, flipped
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_coefficients
from gpu_ifs.model.numbers import checked_int, exact, looks_numeric
from gpu_ifs.model.variations import aliases, checked_setting, parameter_owners, variation_specs

# flam3's variations, in the order in which the oldest files number them.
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
_XFORM_ATTRIBUTES = re.compile(
    "weight|color|color_speed|symmetry|coefs|post|chaos|opacity|plotmode|var1?|enabled"
)
# These do not affect a still 2D picture: names, animation, the z axis, and editors' records.
_IGNORED_ATTRIBUTES = re.compile(
    r"name|animate\w*|motion_\w+|var_color|linear3D|flatten|amw_amp|waves2_(freq|scale)z"
    r"|auger_half_scale|(antialias|wfield|mod|mirror_pre)_\w+|material\w*|color_type"
    r"|\w+_fx_priority|\w+Curve_\w+"
)
# Other programs' variations whose names look like parameters of ours.
_LOOK_ALIKES = re.compile(r"blur_\w+|\w+_(3[dD]\w*|wf|js|rs|bs|dc)")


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


def read_system(flame: ElementReader, children: Sequence[ElementReader], dialect: Dialect) -> Flame:
    """Return the Flame that a `<flame>`'s children give. Only the first final xform is used."""
    xforms: list[Xform] = []
    final = None
    for child in children:
        tag = child.element.tag
        with located(child.where):
            if tag == "symmetry":
                xforms += _symmetries(child)
                if not child.number("kind"):
                    child.warn("for kind 0, flam3 picks a symmetry at random; using none")
            elif tag == "xform":
                xforms.append(_xform(child, len(xforms), dialect))
        if final is None and is_final(child):
            with located(child.where):
                final = replace(_xform(child, len(xforms), dialect), xaos=())
    with located(flame.where):
        system = _flame(xforms, final, flame.number("soloxform", -1))
    if (stuck := dead_end(system)) is not None:
        flame.warn(f"map {stuck + 1}'s xaos lets no map follow it; allowing any map to follow")
    return system


def _flame(xforms: list[Xform], final: Xform | None, solo: Fraction) -> Flame:
    """Return a Flame of the xforms. If `solo` is not negative, only that xform is visible."""
    if not xforms:
        raise InputError("the flame has no xform")
    for index, xform in enumerate(xforms):
        opacity = xform.opacity if solo < 0 or solo == index else 0.0
        if opacity != xform.opacity or len(xform.xaos) > len(xforms):
            xforms[index] = replace(xform, xaos=xform.xaos[: len(xforms)], opacity=opacity)
    return Flame(xforms, final)


def _symmetries(child: ElementReader) -> list[Xform]:
    """Return the xforms that a `<symmetry>` adds.

    Kind n rotates by each multiple of 1/n of a turn, and a negative kind adds a mirror too.
    """
    kind = _symmetry_kind(child)
    angles = (Fraction(-360 * step, abs(kind)) for step in range(1, abs(kind)))
    maps = [AffineMap(-1, 0, 0, 1)] * (kind < 0)
    maps += [AffineMap.from_scale_rotation(rotate=angle) for angle in angles]
    return [Xform(each, color=0, color_speed=0) for each in maps]


def _symmetry_kind(child: ElementReader) -> int:
    return checked_int(child.number("kind"), "a symmetry's kind", -MAX_FLAME_MAPS, MAX_FLAME_MAPS)


def _xform(child: ElementReader, index: int, dialect: Dialect) -> Xform:
    """Return an element's Xform. As in flam3, the default colour is 0 or 1 by its `index`."""
    color = child.numbers("color", 1, 2)[0] if child.has("color") else index % 2
    speed = Fraction(1, 2)
    for name in filter(child.has, child.attributes):  # If both are given, the later one counts.
        if name in dialect.color_speeds:
            speed = child.number(name) if name == "color_speed" else (1 - child.number(name)) / 2
    is_last, color_type = child.element.tag != "xform", child.attributes.get("color_type", "UNSET")
    if dialect.final_keeps_color and (color_type == "NONE" or (is_last and color_type == "UNSET")):
        speed = Fraction(0)
    opacity = checked_opacity(child.number("opacity", 1))  # A final transform's is a chance.
    is_hidden = child.attributes.get("plotmode", "").strip() == "off"
    return Xform(
        _affine(child, "coefs"),
        _variations(child, dialect),
        weight=child.number("weight") if child.element.tag == "xform" else 1,
        color=dialect.color(checked_setting(color, "color")),
        color_speed=speed,
        post=_affine(child, "post"),
        opacity=0 if is_hidden else opacity if is_last else dialect.opacity(opacity),
        xaos=child.words("chaos") if child.has("chaos") else (),
    )


def _affine(child: ElementReader, name: str) -> AffineMap:
    """Return the map in an attribute, which lists it column by column and with y down."""
    if not child.has(name):
        return IDENTITY
    a, c, b, d, e, f = child.numbers(name, 6)
    check_coefficients(affine := flipped(AffineMap(a, b, c, d, e, f)))
    return affine


def _variations(child: ElementReader, dialect: Dialect) -> dict[str, Fraction | float]:
    """Return the weights and parameters of the variations in use, in the file's order."""
    given = {aliases().get(key, key): key for key in child.attributes if child.has(key)}
    settings: dict[str, Fraction] = {}
    for name, key in given.items():  # As in flam3, the numbered forms drop all weights before them.
        if name == "var1":
            number = checked_int(child.number(key), key, 0, len(FLAM3_VARIATIONS) - 1)
            settings = {FLAM3_VARIATIONS[number]: Fraction(1)}
        elif name == "var":
            settings = dict(zip(FLAM3_VARIATIONS, child.numbers(key), strict=False))
        elif name in variation_specs():
            settings[name] = child.number(key)
    settings["linear"] = settings.get("linear", 0) + child.number("linear3D")
    weights = {name: weight for name, weight in settings.items() if weight}
    parameters = (name for name in given if parameter_owners().get(name) in weights)
    read = {name: child.number(given[name]) for name in parameters}
    defaults = (variation_specs()[name].dialect_defaults.get(dialect.name, {}) for name in weights)
    omitted = {name: value for each in defaults for name, value in each.items() if name not in read}
    return {**weights, **read, **omitted}


def unsupported_variations(child: ElementReader) -> list[str]:
    """Return the names of the variations that an xform uses and gpu-ifs lacks.

    An unknown attribute with a nonzero number is taken for a variation's weight, unless its name
    starts with another variation's, which makes it a parameter. An unknown parameter of a known
    variation gets a warning.
    """
    if child.element.tag not in ("xform", "finalxform"):
        return []
    attributes = child.attributes
    unknown = {name for name in attributes if not _is_known(name)}
    with_parameters = {prefix for name in unknown for prefix in _prefixes(name)}
    unsupported = []
    for name, text in attributes.items():
        prefixes = _prefixes(name)
        if name not in unknown or unknown.intersection(prefixes) or not _is_nonzero(text):
            continue
        owners = [each for each in prefixes if each in variation_specs() and each in attributes]
        is_natural_log = name == "log_base" and text.startswith("2.7182")  # flam3's base is e.
        if not owners or name in with_parameters or _LOOK_ALIKES.fullmatch(name):
            unsupported.append(name)
        elif _is_nonzero(attributes[owners[-1]]) and not is_natural_log:
            child.warn(f"flam3's {owners[-1]} has no parameter {quoted(name)}; ignoring it")
    return unsupported


def _is_known(name: str) -> bool:
    if name in variation_specs() or name in parameter_owners() or name in aliases():
        return True
    return bool(_XFORM_ATTRIBUTES.fullmatch(name) or _IGNORED_ATTRIBUTES.fullmatch(name[:100]))


def _prefixes(name: str) -> list[str]:
    """Return the name up to each of its underscores: "a_b_c" gives "a" and "a_b"."""
    return [name[: found.start()] for found in re.finditer("_", name[:100])]


def _is_nonzero(text: str) -> bool:
    try:
        return exact(text.replace(",", ".")) != 0
    except InputError:
        return looks_numeric(text)
