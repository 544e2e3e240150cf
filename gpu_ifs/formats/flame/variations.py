"""Reads the variations of a .flame file's transform, and names those that gpu-ifs lacks."""

import re
from fractions import Fraction

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.formats.flame.dialects import Dialect
from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.model.catalogue import PRIORITY, Key, Phase, find_key, named_phase
from gpu_ifs.model.numbers import checked_int, exact, looks_numeric

Settings = dict[str, Fraction | float]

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

# A transform's other attributes: those that are read, then names, animation and editors' records.
_NOT_VARIATIONS = re.compile(
    r"weight|color|color_speed|symmetry|coefs|post|chaos|opacity|plotmode|var1?|enabled|var_color"
    r"|(?:yz|zx)(?:Coefs|Post)|color_type|targetcolor"
    r"|name|animate\w*|motion_\w+|amw_amp|auger_half_scale"
    r"|(?:antialias|wfield|mod|mirror_pre)_\w+|material\w*|\w+Curve_\w+"
    r"|.+_(?:enabled|view_[xy]m(?:in|ax)|selected_idx|locked|point_count)"
)
# Other programs' variations whose names look like parameters of ours.
_LOOK_ALIKES = re.compile(r"(?:blur|dc)_\w+|\w+_(?:3[dD]\w*|wf|js|rs|bs|dc)")
_LONGEST_NAME = 100
_NEXT_TO_NOTHING = Fraction(1, 10**15)


def _keys(child: ElementReader, dialect: Dialect) -> dict[str, Key | None]:
    """Return what each attribute means that may be a variation's weight or parameter."""
    names = [
        each for each in child.attributes if not _NOT_VARIATIONS.fullmatch(each[:_LONGEST_NAME])
    ]
    keys = {name: find_key(name[:_LONGEST_NAME]) for name in names}
    strip = keys.get("mobius_radius")  # The plugin mobius_strip first had the name of flam3's.
    if strip and "mobius" in keys:
        keys["mobius"] = strip.owner
    for theirs, ours in dialect.variation_names.items():
        if theirs in keys:
            keys[theirs] = find_key(ours)
    return keys


def read_variations(child: ElementReader, dialect: Dialect) -> Settings:
    """Return the weights and parameters of the variations in use, in the file's order."""
    keys = {name: key for name, key in _keys(child, dialect).items() if key and child.has(name)}
    weights: dict[Key, Fraction] = {}
    for name in filter(child.has, child.attributes):
        if name in ("var", "var1"):  # As in flam3, these drop all weights before them.
            weights = _numbered(child, name)
        elif name in keys and not keys[name].parameter:
            is_whole = (dialect.name, name) == ("jwildfire", "flatten")  # Its post_flatten is not.
            weights[keys[name]] = Fraction(1) if is_whole else child.number(name)
    given = {key: name for name, key in keys.items() if key.parameter}
    settings: Settings = {}
    parameters: Settings = {}
    for key, weight in weights.items():
        # JWildfire runs a variation of weight 0 too, so artists use one for its colour alone.
        if not weight and dialect.name == "jwildfire" and key.spec.has("SETS_COLOR"):
            weight = _NEXT_TO_NOTHING
        if weight and (placed := _placed(child, key, given)):
            settings[placed.spelled()] = weight
            parameters |= _parameters(child, key, placed, given, dialect)
    return settings | parameters


def _numbered(child: ElementReader, name: str) -> dict[Key, Fraction]:
    if name == "var":
        pairs = list(zip(FLAM3_VARIATIONS, child.numbers(name), strict=False))
    else:
        number = checked_int(child.number(name), name, 0, len(FLAM3_VARIATIONS) - 1)
        pairs = [(FLAM3_VARIATIONS[number], Fraction(1))]
    return {key: weight for each, weight in pairs if (key := find_key(each))}


def _priority(child: ElementReader, key: Key, given: dict[Key, str]) -> int | None:
    """Return -1, 0 or 1 if the file gives the variation one of JWildfire's priorities."""
    name = given.get(key._replace(parameter=PRIORITY))
    return None if name is None else max(-1, min(round(child.number(name)), 1))


def _placed(child: ElementReader, key: Key, given: dict[Key, str]) -> Key | None:
    """Return the key for a pre_ or post_ variation that a priority moves, as JWildfire runs it."""
    priority, phase = _priority(child, key, given), named_phase(key)
    if phase is Phase.PRE and priority in (0, 1):
        return None  # It then changes only a copy of the point.
    return key._replace(prefix=Phase.PRE) if phase is Phase.POST and priority == -1 else key


def _parameters(
    child: ElementReader, key: Key, placed: Key, given: dict[Key, str], dialect: Dialect
) -> Settings:
    """Return the parameters that the file gives, and the dialect's defaults that are not ours."""
    spec = key.spec
    values: dict[str, Fraction | float] = {}
    for name, default in spec.defaults_in(dialect.name, key.prefix).items():
        own = key._replace(parameter=name)
        # Some plugins leave the prefix off their parameters.
        bare = None if dialect.name == "jwildfire" else own._replace(prefix=Phase.MAIN)
        if attribute := given.get(own) or (bare and given.get(bare)):
            value = child.number(attribute)
            is_usual = abs(value - exact(spec.parameters[name])) < 1e-5
            if not (name in spec.added_parameters and is_usual):
                values[name] = value
        elif default != spec.parameters[name]:
            values[name] = default
    priority = _priority(child, key, given)
    if priority is None and (dialect.name, spec.name) == ("jwildfire", "farblur"):
        priority = 1
    if named_phase(key) is Phase.MAIN and priority:
        values[PRIORITY] = priority
    in_effect = spec.parameters | values
    exceptions = spec.marks("OWN_PATTERN_UNLESS")
    if spec.has("OWN_PATTERN") or any(in_effect[name] != float(it) for name, it in exceptions):
        child.warn(f"{spec.name} draws a random pattern of its own, so its details differ")
    return {placed._replace(parameter=name).spelled(): value for name, value in values.items()}


def unsupported_variations(child: ElementReader, dialect: Dialect) -> list[str]:
    """Return the names of the variations that an xform uses and gpu-ifs lacks.

    An unknown attribute with a nonzero number is taken for a variation's weight, unless its name
    starts with another variation's, which makes it a parameter. An unknown parameter of a known
    variation gets a warning.
    """
    if child.element.tag not in ("xform", "finalxform"):
        return []
    attributes, keys = child.attributes, _keys(child, dialect)
    unknown = {name for name, key in keys.items() if not key}
    with_parameters = {prefix for name in unknown for prefix in _prefixes(name)}
    unsupported = []
    for name in filter(unknown.__contains__, attributes):
        prefixes = _prefixes(name)
        if unknown.intersection(prefixes) or not _is_nonzero(attributes[name]):
            continue
        owners = [each for each in prefixes if keys.get(each)]
        if owners and f"{owners[-1]}_point_count" in attributes:
            continue  # It is a point of the curve that animates a parameter.
        if not owners or name in with_parameters or _LOOK_ALIKES.fullmatch(name):
            unsupported.append(name)
        elif _is_nonzero(attributes[owners[0]]):
            child.warn(f"{owners[0]} has no parameter {quoted(name)}; ignoring it")
    return unsupported


def _prefixes(name: str) -> list[str]:
    """Return the name up to each of its underscores: "a_b_c" gives "a" and "a_b"."""
    return [name[: found.start()] for found in re.finditer("_", name[:_LONGEST_NAME])]


def _is_nonzero(text: str) -> bool:
    try:
        return exact(text.replace(",", ".")) != 0
    except InputError:
        return looks_numeric(text)
