"""Reads .flame files, as flam3, Apophysis, Fractorium and JWildfire write them."""

import math
from dataclasses import fields, replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from gpu_ifs.errors import InputError, check_count, located, quoted, quoted_list, warn
from gpu_ifs.formats.entry import MAX_ENTRIES, Entry, Match
from gpu_ifs.formats.flame.attributes import warn_of_undrawn
from gpu_ifs.formats.flame.dialects import Dialect, dialect_of
from gpu_ifs.formats.flame.markup import Element, ElementReader, elements_named
from gpu_ifs.formats.flame.palettes import read_palette
from gpu_ifs.formats.flame.repairs import repaired
from gpu_ifs.formats.flame.systems import settled
from gpu_ifs.formats.flame.variations import unsupported_variations
from gpu_ifs.formats.flame.xforms import count_maps, is_final, read_layer
from gpu_ifs.formats.settings import LOOK_CHOICES, adjusted_look, adjusted_tone
from gpu_ifs.model.camera import MAX_SUPERSAMPLE, Camera, Size, picture_size, positive
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_map_count
from gpu_ifs.model.numbers import checked_float, checked_int, exact
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import FLAM3_TONE, Tone

_DEFAULT_SIZE, _DEFAULT_SCALE = (100, 100), 50
_CAMERA_3D = (
    "cam_pitch",
    "cam_yaw",
    "cam_roll",
    "cam_bank",
    "cam_persp",
    "cam_perspective",
    "cam_dof",
)
# The attributes that hold colour curves, and how many numbers a point has: x, y, perhaps a weight.
_CURVES = {"curves": 3, **{f"{name}_curve": 2 for name in ("overall", "red", "green", "blue")}}


def match(text: str) -> Match:
    """Look for a flame's tags, inside which a line may be cut."""
    tags = _as_flames(text).replace("\n", "").lower() if "<" in text else ""
    if "<flame" not in tags:
        return Match.NO
    return Match.SURE if "<xform" in tags or "</flame>" in tags else Match.MAYBE


def _as_flames(text: str) -> str:
    """Return the text with the usual tag for each `<jwf-flame>`, which is a flame in layers."""
    return text.replace("<jwf-flame ", "<flame ").replace("</jwf-flame>", "</flame>")


def flames_in(text: str, path: str) -> list[tuple[str, Element]]:
    """Return each `<flame>` with its name. One with no name is named after the file."""
    with located(path):
        flames = elements_named(repaired(_as_flames(text)), "flame")
        check_count(len(flames), MAX_ENTRIES, "entries")
    if not flames:
        raise InputError(f"{path}: the file holds no <flame> element")
    stem = Path(path).stem
    unnamed = [f"{stem}-{at + 1}" for at in range(len(flames))] if flames[1:] else [stem]
    names = (each.attributes.get("name", "").strip() for each in flames)
    return [(name or other, each) for name, other, each in zip(names, unnamed, flames, strict=True)]


def read(
    text: str, path: str, ignore_unsupported: bool = False, dialect: str = "auto"
) -> list[Entry]:
    found = []
    for name, element in flames_in(text, path):
        maps = count_maps(ElementReader(element, path).children())
        build = partial(_scene, name, element, path, ignore_unsupported, dialect)
        found.append(Entry(name, maps, build, is_remark=not maps, is_template=element.is_closed))
    return found


def _scene(name: str, element: Element, path: str, ignore_unsupported: bool, wanted: str) -> Scene:
    flame = ElementReader(element, path)
    children, dialect = flame.children(), dialect_of(flame, wanted)
    if not element.is_closed:
        raise InputError(f"{flame.where}: the flame has no </flame>, so it may be cut short")
    layers = [place for place, child in enumerate(children) if child.element.tag == "layer"]
    children = children[: layers[1]] if layers[1:] else children
    with located(flame.where):
        check_map_count(count_maps(children), MAX_FLAME_MAPS)
    for each in (flame, *children):
        each.warn_of_damage()
    system = settled(
        replace(read_layer(flame, children, dialect), dialect=dialect.name), flame, dialect
    )
    _check_support(flame, children, len(layers), ignore_unsupported)
    warn_of_undrawn(flame, children, dialect.name)
    palette = read_palette(flame, children)
    with located(flame.where):
        size = picture_size(flame.numbers("size", 2)) if flame.has("size") else _DEFAULT_SIZE
        magnification = exact(2 ** checked_float(flame.number("zoom"), "zoom", -100, 100))
        # flam3 takes more samples as it zooms in, so that as many land in the frame.
        quality = flame.number("quality") * magnification**2
        return Scene(
            system,
            name,
            camera=_camera(flame, size, magnification, dialect),
            tone=dialect.retoned(replace(_tone(flame, dialect), palette=palette), flame),
            size=size,
            spp=quality if quality > 0 else None,
            supersample=_supersample(flame),
            origin=flame.where,
        )


def _check_support(
    flame: ElementReader, children: list[ElementReader], layers: int, ignore_unsupported: bool
) -> None:
    """Refuse a flame that uses features which gpu-ifs lacks, or warn if told to ignore them."""
    names = list(
        dict.fromkeys(
            name
            for child in children
            for name in unsupported_variations(child, dialect_of(flame, "auto"))
        )
    )
    with located(flame.where):
        angles = [name for name in _CAMERA_3D if flame.number(name)]
    unsupported = []
    if names:
        unsupported.append(f"the variation{'s' * (len(names) > 1)} {quoted_list(names)}")
    if angles:
        unsupported.append(f"a 3D camera ({', '.join(angles)})")
    if layers > 1:
        unsupported.append("layers past the first")
    if sum(map(is_final, children)) > 1:
        unsupported.append("final transforms past the first")
    if unsupported and ignore_unsupported:
        warn(f"{flame.where}: drawing the flame without {' or '.join(unsupported)}")
    elif unsupported:
        raise InputError(
            f"{flame.where}: the flame uses {' and '.join(unsupported)}, which gpu-ifs lacks; "
            "pass --ignore-unsupported to draw the rest of the flame"
        )


def _camera(flame: ElementReader, size: Size, magnification: Fraction, dialect: Dialect) -> Camera:
    """Return the flame's camera, converted from the file's y down to y up."""
    x, y = flame.numbers("center", 2) if flame.has("center") else (Fraction(0), Fraction(0))
    scale = positive(flame.number("scale", _DEFAULT_SCALE), "scale")
    scale *= magnification * positive(flame.number("cam_zoom", 1), "cam_zoom")  # JWildfire's zoom.
    turn = -flame.number("rotate")
    if not flame.has("rotate") and dialect.name == "apophysis":  # Its own `angle` is in radians.
        turn = flame.number("angle") * 180 / exact(math.pi)
    return Camera((x, -y), size[1] / scale, rotate=turn)


def _supersample(flame: ElementReader) -> int:
    """Return the supersampling. If both of its spellings are given, the later one counts."""
    names = [name for name in flame.attributes if name in ("supersample", "oversample")]
    wanted = checked_int(flame.number(names[-1], 1), names[-1], 0, 10**6) if names else 1
    if wanted > MAX_SUPERSAMPLE:
        flame.warn(f"supersample {wanted} is past the limit; using {MAX_SUPERSAMPLE}")
    return min(max(wanted, 1), MAX_SUPERSAMPLE)


def _tone(flame: ElementReader, dialect: Dialect) -> Tone:
    look = dialect.look
    for name in filter(flame.has, (each.name for each in fields(look))):
        if name not in LOOK_CHOICES:
            look = adjusted_look(look, name, flame.number(name))
        elif (word := "".join(flame.attributes[name].split()).lower()) in LOOK_CHOICES[name]:
            look = adjusted_look(look, name, word)
        else:
            flame.warn(f"flam3 has no {name} {quoted(word)}; using {getattr(look, name)}")
    if not dialect.estimates_density:
        look = replace(look, estimator_radius=0.0)
    if flame.number("passes", 1) > 1 and look.estimator_radius:
        flame.warn("the flame is drawn in one pass, so it is a little sharper than in flam3")
    if _has_curves(flame):
        flame.warn("the flame's colour curves are not applied, so its colours may differ")
    numbers = {
        name: flame.number(name) for name in ("gamma", "brightness", "vibrancy") if flame.has(name)
    }
    channels = _background(flame)
    if not all(0 <= channel <= 1 for channel in channels):
        flame.warn("the background is clipped to between 0 and 1, which flam3 does not do")
    background = [min(max(math.floor(256 * channel), 0), 255) for channel in channels]
    return adjusted_tone(replace(FLAM3_TONE, flam3=look), background=background, **numbers)


def _background(flame: ElementReader) -> list[Fraction]:
    """Return the background's red, green and blue. Of JWildfire's gradient, return the mean."""
    kind, names = flame.attributes.get("background_type", ""), ["background"]
    if kind.startswith("GRADIENT"):
        names = [
            f"background_{each}"
            for each in ("ul", "ur", "ll", "lr", "cc")[: 4 + kind.endswith("C")]
        ]
    colors = [flame.numbers(name, 3) if flame.has(name) else [Fraction(0)] * 3 for name in names]
    if any(each != colors[0] for each in colors):
        flame.warn("the background is a gradient; drawing its mean colour")
    return [sum(each, Fraction(0)) / len(colors) for each in zip(*colors, strict=True)]


def _has_curves(flame: ElementReader) -> bool:
    """Return whether any colour curve has a point off the diagonal, and so changes colours."""
    words = {name: flame.attributes.get(name, "").split() for name in _CURVES}
    return any(words[name][::step] != words[name][1::step] for name, step in _CURVES.items())
