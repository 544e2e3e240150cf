"""Writes the project's own scene format. Every setting is spelled out, ready to be edited."""

import re
from fractions import Fraction

from gpu_ifs.formats.looks import color_text
from gpu_ifs.formats.scene_reader import VERSION
from gpu_ifs.model.numbers import exact, exact_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import weights_to_store

FIRST_LINE = "# A gpu-ifs scene"


def write_ascii(scene: Scene) -> str:
    """For an image's metadata. Only strings can hold other characters, and they take escapes."""
    return re.sub("[^\0-\x7f]", lambda found: f"\\U{ord(found[0]):08x}", write(scene))


def write(scene: Scene) -> str:
    camera, tone, system = scene.camera, scene.tone, scene.system
    blocks = [
        _block(FIRST_LINE, version=VERSION, name=scene.name, size=scene.size),
        _block(
            "[camera]",
            center=camera.center,
            span=camera.span,
            zoom=camera.zoom,
            rotate=camera.rotate,
        ),
        _block(
            "[tone]",
            palette=tone.palette.name or tuple(map(color_text, tone.palette.stops)),
            gamma=tone.gamma,
            brightness=tone.brightness,
            vibrancy=tone.vibrancy,
            background=color_text(tone.background),
            transparent=tone.transparent,
        ),
    ]
    for each, weight, color, speed in zip(
        system.maps, weights_to_store(system), system.colors, system.color_speeds, strict=True
    ):
        blocks.append(
            _block(
                "[[map]]",
                matrix=((each.a, each.b), (each.c, each.d)),
                offset=(each.e, each.f),
                probability=weight,
                color=color,
                color_speed=speed,
            )
        )
    return "\n".join(blocks)


def _block(heading: str, **values: object) -> str:
    lines = [f"{key} = {_value(value)}" for key, value in values.items() if value is not None]
    return "\n".join([heading, *lines, ""])


def _value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return '"' + "".join(map(_escaped, value)) + '"'
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    return _number(exact(value))


def _number(value: Fraction) -> str:
    text = exact_text(value)
    return _value(text) if "/" in text else text


def _escaped(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if re.match("[\ud800-\udfff]", character):  # From a file name that is not Unicode.
        return "\ufffd"
    return character if character.isprintable() else f"\\U{ord(character):08x}"
