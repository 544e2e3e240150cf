"""Writes the project's own scene format. Every setting is spelled out, ready to be edited."""

import re
from dataclasses import asdict
from fractions import Fraction

from gpu_ifs.formats.looks import color_text
from gpu_ifs.formats.scene.reader import VERSION
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.affine3d import AffineMap3D
from gpu_ifs.model.flame import (
    Flame,
    Xform,
    final_of,
    xforms_of,
)
from gpu_ifs.model.numbers import exact, exact_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System3D, full_maps
from gpu_ifs.model.variations import spelled_out

FIRST_LINE = "# A gpu-ifs scene"


def write_ascii(scene: Scene) -> str:
    """For an image's metadata. Only strings can hold other characters, and they take escapes."""
    return re.sub("[^\0-\x7f]", lambda found: f"\\U{ord(found[0]):08x}", write(scene))


def write(scene: Scene) -> str:
    camera, tone, system = scene.camera, scene.tone, scene.system
    blocks = [
        _block(
            FIRST_LINE,
            version=_version(scene),
            name=scene.name,
            size=scene.size,
            spp=scene.spp,
            supersample=scene.supersample,
        ),
        _block(
            "[camera]",
            center=camera.center,
            span=camera.span,
            zoom=camera.zoom,
            rotate=camera.rotate,
            yaw=system.yaw if isinstance(system, System3D) else None,
            pitch=system.pitch if isinstance(system, System3D) else None,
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
    if tone.flam3:
        blocks.append(_block("[flam3]", **asdict(tone.flam3)))
    for part, affine in zip(xforms_of(system), full_maps(system), strict=True):
        settings = _transform(part, part.weight, isinstance(system, Flame)) | _affine(affine)
        blocks.append(_block("[[map]]", **settings))
    if final := final_of(system):
        blocks.append(_block("[final]", **_transform(final, None, True)))
    return "\n".join(blocks)


def _version(scene: Scene) -> int:
    """The oldest that holds the scene, so that an older release can open what it could draw."""
    newer = (
        isinstance(scene.system, Flame | System3D),
        scene.tone.flam3,
        scene.spp,
        scene.supersample,
    )
    return VERSION if any(newer) else 1


def _transform(part: Xform, weight: Fraction | None, in_flame: bool) -> dict[str, object]:
    return {
        **_affine(part.affine),
        "variations": spelled_out(part.variations) if in_flame else None,
        "post": None if part.post == IDENTITY else _affine(part.post),
        "probability": weight,
        "xaos": part.xaos or None,
        "color": part.color,
        "color_speed": part.color_speed,
        "opacity": None if part.opacity == 1 else part.opacity,
    }


def _affine(each: AffineMap | AffineMap3D) -> dict[str, object]:
    if isinstance(each, AffineMap3D):
        return {"matrix": tuple(row[:3] for row in each.rows), "offset": each.coefficients[9:]}
    return {"matrix": ((each.a, each.b), (each.c, each.d)), "offset": (each.e, each.f)}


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
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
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
