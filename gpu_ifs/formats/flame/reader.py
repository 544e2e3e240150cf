"""Reads .flame files, as flam3, Apophysis, Fractorium and JWildfire write them."""

import math
from dataclasses import fields, replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from gpu_ifs.errors import InputError, check_count, located, quoted, warn
from gpu_ifs.formats.entry import MAX_ENTRIES, Entry
from gpu_ifs.formats.flame.fields import Fields
from gpu_ifs.formats.flame.markup import Element, elements_named
from gpu_ifs.formats.flame.palettes import read_palette
from gpu_ifs.formats.flame.xforms import count_maps, is_final, lacking_variations, read_system
from gpu_ifs.formats.looks import LOOK_CHOICES, adjusted_look, adjusted_tone
from gpu_ifs.model.camera import MAX_SUPERSAMPLE, Camera, Size, picture_size, positive
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_map_count
from gpu_ifs.model.numbers import bounded, exact, whole
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import FLAM3_TONE, Flam3Look, Tone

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
# Each attribute of colour curves, with the numbers to a point: x, y and perhaps a weight.
_CURVES = {"curves": 3, **{f"{name}_curve": 2 for name in ("overall", "red", "green", "blue")}}
_MOST_NAMED = 8


def read(text: str, path: str, ignore_unsupported: bool = False) -> list[Entry]:
    with located(path):
        flames = elements_named(text, "flame")
        check_count(len(flames), MAX_ENTRIES, "entries")
    if not flames:
        raise InputError(f"{path}: the file holds no <flame> element")
    found = []
    for number, element in enumerate(flames, 1):
        flame = Fields(element, path)
        unnamed = Path(path).stem + (f"-{number}" if len(flames) > 1 else "")
        name, maps = flame.values.get("name", "").strip() or unnamed, count_maps(flame.children())
        build = partial(_scene, name, element, path, ignore_unsupported)
        found.append(Entry(name, maps, build, is_remark=not maps, is_template=element.is_closed))
    return found


def _scene(name: str, element: Element, path: str, ignore_unsupported: bool) -> Scene:
    flame = Fields(element, path)
    children = flame.children()
    if not element.is_closed:
        raise InputError(f"{flame.where}: the flame has no </flame>, so it may be cut short")
    layers = [place for place, child in enumerate(children) if child.element.tag == "layer"]
    children = children[: layers[1]] if layers[1:] else children
    with flame.blamed():
        check_map_count(count_maps(children), MAX_FLAME_MAPS)
    for each in (flame, *children):
        each.warn_of_damage()
    system = read_system(flame, children)
    _check_support(flame, children, len(layers), ignore_unsupported)
    palette = read_palette(flame, children)
    with flame.blamed():
        size = picture_size(flame.numbers("size", 2)) if flame.has("size") else _DEFAULT_SIZE
        magnified = exact(2 ** bounded(flame.number("zoom"), "zoom", -100, 100))
        # flam3 walks for longer as it zooms in, so that as many samples land.
        quality = flame.number("quality") * magnified**2
        return Scene(
            system,
            name,
            camera=_camera(flame, size, magnified),
            tone=replace(_tone(flame), palette=palette),
            size=size,
            spp=quality if quality > 0 else None,
            supersample=_supersample(flame),
            origin=flame.where,
        )


def _check_support(flame: Fields, children: list[Fields], layers: int, is_ignored: bool) -> None:
    names = list(dict.fromkeys(name for child in children for name in lacking_variations(child)))
    with flame.blamed():
        angles = [name for name in _CAMERA_3D if flame.number(name)]
    lacks = []
    if names:
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        listed = ", ".join(map(quoted, names[:_MOST_NAMED])) + more
        lacks.append(f"the variation{'s' * (len(names) > 1)} {listed}")
    if angles:
        lacks.append(f"a 3D camera ({', '.join(angles)})")
    if layers > 1:
        lacks.append("layers past the first")
    if sum(map(is_final, children)) > 1:
        lacks.append("final transforms past the first")
    if lacks and is_ignored:
        warn(f"{flame.where}: drawing the flame without {' or '.join(lacks)}")
    elif lacks:
        raise InputError(
            f"{flame.where}: the flame uses {' and '.join(lacks)}, which gpu-ifs lacks; "
            "pass --ignore-unsupported to draw the rest of the flame"
        )


def _camera(flame: Fields, size: Size, magnified: Fraction) -> Camera:
    x, y = flame.numbers("center", 2) if flame.has("center") else (Fraction(0), Fraction(0))
    scale = positive(flame.number("scale", _DEFAULT_SCALE), "scale")
    scale *= magnified * positive(flame.number("cam_zoom", 1), "cam_zoom")  # JWildfire's zoom.
    return Camera((x, -y), size[1] / scale, rotate=-flame.number("rotate"))


def _supersample(flame: Fields) -> int:
    names = [name for name in flame.values if name in ("supersample", "oversample")]
    wanted = whole(flame.number(names[-1], 1), names[-1], 0, 10**6) if names else 1
    if wanted > MAX_SUPERSAMPLE:
        flame.warn(f"supersample {wanted} is past the limit; using {MAX_SUPERSAMPLE}")
    return min(max(wanted, 1), MAX_SUPERSAMPLE)


def _tone(flame: Fields) -> Tone:
    look = Flam3Look()
    for name in filter(flame.has, (each.name for each in fields(look))):
        if name not in LOOK_CHOICES:
            look = adjusted_look(look, name, flame.number(name))
        elif (word := flame.values[name].strip().lower()) in LOOK_CHOICES[name]:
            look = adjusted_look(look, name, word)
        else:
            flame.warn(f"flam3 has no {name} {quoted(word)}; using {getattr(look, name)}")
    if flame.number("passes", 1) > 1 and look.estimator_radius:
        flame.warn("it is drawn in one pass, so it is a little sharper than flam3's passes make it")
    if _has_curves(flame):
        flame.warn("its colour curves are not applied, as in flam3")
    numbers = {
        name: flame.number(name) for name in ("gamma", "brightness", "vibrancy") if flame.has(name)
    }
    shares = flame.numbers("background", 3) if flame.has("background") else [Fraction(0)] * 3
    if not all(0 <= share <= 1 for share in shares):
        flame.warn("the background is clipped to between 0 and 1, which flam3 does not do")
    background = [min(max(math.floor(256 * share), 0), 255) for share in shares]
    return adjusted_tone(replace(FLAM3_TONE, flam3=look), background=background, **numbers)


def _has_curves(flame: Fields) -> bool:
    words = {name: flame.values.get(name, "").split() for name in _CURVES}
    return any(words[name][::step] != words[name][1::step] for name, step in _CURVES.items())
