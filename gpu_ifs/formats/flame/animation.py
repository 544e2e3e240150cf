"""Reads what a .flame file says about animation: a flame's timing, and its `<motion>` elements.

None of it changes a still picture, so a fault here is noted, and reported only by an animation.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gpu_ifs.errors import InputError
from gpu_ifs.formats.flame.dialects import Dialect
from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.catalogue import find_key
from gpu_ifs.model.flame import flipped
from gpu_ifs.model.limits import check_coefficients
from gpu_ifs.model.motion import (
    KEYFRAME_CHOICES,
    KEYFRAME_SETTINGS,
    MAX_MOTIONS,
    MOVING_NUMBERS,
    Keyframe,
    Motion,
)

_MAPS = {"coefs": "affine", "post": "post"}
_CURVE_SWITCH = re.compile(r".{1,100}_enabled")  # JWildfire animates a number by a curve.


def read_keyframe(
    flame: ElementReader, children: Sequence[ElementReader], dialect: Dialect, zoom: float
) -> Keyframe:
    """Return the flame's timing. `zoom` is the power of 2 in its magnification."""
    keyframe, unplayed = Keyframe(zoom=zoom), []
    for attribute in filter(flame.has, flame.attributes):
        name = "interpolation_type" if attribute == "interpolation_space" else attribute
        # JWildfire writes one temporal sample into every file, and does not read it.
        if name not in KEYFRAME_SETTINGS or (dialect.name, name) == (
            "jwildfire",
            "temporal_samples",
        ):
            continue
        try:
            is_word = name in KEYFRAME_CHOICES
            value: Any = flame.attributes[attribute] if is_word else flame.number(attribute)
            keyframe = replace(keyframe, **{name: value})
        except InputError:
            unplayed.append(attribute)
    for each in (flame, *children):
        unplayed += _unplayed_in(each)
    return replace(keyframe, unplayed=tuple(dict.fromkeys(unplayed)))


def turns(xform: ElementReader, dialect: Dialect) -> bool:
    """Return whether an xform turns in a loop. Of `symmetry` and `animate`, the later counts."""
    found = True
    for name in xform.attributes:
        with suppress(InputError):
            if name == "animate":
                found = xform.number(name, 1) != 0
            elif name == "symmetry" and name in dialect.color_speeds:
                found = xform.number(name) <= 0
    return found


def read_motions(children: Sequence[ElementReader], place: int) -> list[Motion]:
    """Return the motions of the xform at this place among a flame's children. They follow it."""
    xform, motions = children[place], []
    for each in children[place + 1 : place + 1 + MAX_MOTIONS]:
        if each.element.tag != "motion":
            break
        with suppress(InputError):
            motion = _motion(each)
            motions.append(replace(motion, parameters=_idle_parameters(xform, motion)))
    return motions


def _motion(element: ElementReader) -> Motion:
    values: dict[str, Any] = {"variations": {}}
    for name in filter(element.has, element.attributes):
        if name in _MAPS:
            a, c, b, d, e, f = element.numbers(name, 6)
            values[_MAPS[name]] = flipped(AffineMap(a, b, c, d, e, f))
            check_coefficients(values[_MAPS[name]])
        elif name in MOVING_NUMBERS:
            values[name] = element.numbers(name, 1, 2)[0]
        elif find_key(name[:100]):
            values["variations"][name] = element.number(name)
    function = element.attributes.get("motion_function", "hill")  # These are flam3's defaults.
    return Motion(function, int(element.number("motion_frequency")), **values)


def _idle_parameters(xform: ElementReader, motion: Motion) -> dict[str, Any]:
    """Return the xform's parameters of the variations that only the motion gives a weight."""
    moved = {find_key(name) for name in motion.variations}
    keys = {name: key for name in xform.attributes if (key := find_key(name[:100]))}
    idle = moved - {key for name, key in keys.items() if not key.parameter and xform.number(name)}
    return {
        name: xform.number(name)
        for name, key in keys.items()
        if key.parameter and key.owner in idle
    }


def _unplayed_in(element: ElementReader) -> list[str]:
    tag, attributes = element.element.tag, element.attributes
    if tag == "flame_motion":
        return ["<flame_motion>"]
    if tag != "motion":
        curves = (
            name.removesuffix("_enabled")
            for name in attributes
            if _CURVE_SWITCH.fullmatch(name) and attributes[name].strip().lower() == "true"
        )
        return [name for name in curves if f"{name}_point_count" in attributes]
    try:
        _motion(element)
    except InputError as error:
        return [f"<motion>: {error}"]
    known = (*_MAPS, *MOVING_NUMBERS, "motion_function", "motion_frequency")
    unknown = (name for name in attributes if name not in known and not find_key(name[:100]))
    return [f"<motion {name}>" for name in unknown if attributes[name].strip() != "0"]
