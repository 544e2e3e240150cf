"""Writes the project's own scene format. Every setting is spelled out, ready to be edited."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from gpu_ifs.formats.scene.reader import MOTION_NUMBERS, VERSION
from gpu_ifs.formats.settings import color_text
from gpu_ifs.model.affine import IDENTITY, AffineMap, AffineMap3D
from gpu_ifs.model.flame import Flame, all_xforms, finals_of, is_flam3s, xforms_of
from gpu_ifs.model.motion import NO_SHIFT, Motion
from gpu_ifs.model.numbers import exact, exact_text, float_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, full_maps
from gpu_ifs.model.tone import ADDED_TO_LOOK, Flam3Look, Palette
from gpu_ifs.model.variations import spelled_out
from gpu_ifs.model.xform import ADDED_TO_XFORM, Xform

FIRST_LINE = "# A gpu-ifs scene"
_HEADED = frozenset("camera tone flam3 camera_3d symmetry keyframe map final layer motion".split())  # noqa: SIM905


def write_ascii(scene: Scene) -> str:
    """Return the scene as TOML in pure ASCII, for an image's metadata.

    Only strings can hold other characters, and there they are escaped.
    """
    return re.sub("[^\0-\x7f]", lambda found: f"\\U{ord(found[0]):08x}", write(scene))


def write(scene: Scene) -> str:
    """Return the scene as the text of a .toml file."""
    version = _version(scene)
    tables = {"version": version, **tables_of(scene, with_dialect=version >= 3)}
    return "\n".join(_table_texts(FIRST_LINE, tables, prefix=""))


def tables_of(scene: Scene, with_dialect: bool = True) -> dict[str, Any]:
    """Return the scene as TOML's nested tables. A value of None is one that a file leaves out."""
    camera, tone, system = scene.camera, scene.tone, scene.system
    flame = system if isinstance(system, Flame) and with_dialect else None
    look = tone.flam3
    usual_look = {
        name: it for name, it in vars(look or Flam3Look()).items() if name not in ADDED_TO_LOOK
    }
    return {
        "name": scene.name,
        "size": scene.size,
        "spp": scene.spp,
        "supersample": scene.supersample,
        "dialect": flame.dialect if flame else None,
        "preserve_z": True if flame and flame.preserve_z else None,
        "antialias": flame.antialias if flame and any(flame.antialias) else None,
        "camera": {
            **vars(camera),
            "yaw": system.yaw if isinstance(system, System3D) else None,
            "pitch": system.pitch if isinstance(system, System3D) else None,
        },
        "tone": {
            "palette": _palette_value(tone.palette),
            "gamma": tone.gamma,
            "brightness": tone.brightness,
            "vibrancy": tone.vibrancy,
            "background": color_text(tone.background),
            "transparent": tone.transparent,
        },
        "flam3": look and usual_look | _added_settings(look),
        "camera_3d": asdict(flame.camera) if flame and flame.camera else None,
        "symmetry": asdict(flame.symmetry) if flame and flame.symmetry else None,
        "keyframe": scene.keyframe.settings() or None,
        **_map_tables(system),
        "layer": [
            {"palette": _palette_value(layer.palette), **_map_tables(layer.flame)}
            for layer in (flame.layers if flame else ())
        ]
        or None,
    }


def _table_texts(heading: str, table: dict[str, Any], prefix: str) -> Iterator[str]:
    """Yield the text of a table, and then that of each table in it that gets a heading."""
    given = {key: value for key, value in table.items() if value is not None}
    lines = [f"{key} = {_value_text(it)}" for key, it in given.items() if key not in _HEADED]
    yield "\n".join([heading, *lines, ""])
    for key in filter(_HEADED.__contains__, given):
        name, value = prefix + key, given[key]
        for each in value if isinstance(value, list) else [value]:
            inner = f"[[{name}]]" if isinstance(value, list) else f"[{name}]"
            yield from _table_texts(inner, each, f"{name}.")


def _palette_value(palette: Palette) -> object:
    return palette.name or tuple(map(color_text, palette.stops))


def _added_settings(look: Flam3Look) -> dict[str, object]:
    """Return the settings that version 2 lacks, if they are in use."""
    usual = Flam3Look()
    found = {
        name: it for name in ADDED_TO_LOOK if (it := getattr(look, name)) != getattr(usual, name)
    }
    if look.background_gradient:
        found["background_gradient"] = tuple(map(color_text, look.background_gradient))
    return found


def _map_tables(system: System) -> dict[str, Any]:
    maps = [
        _affine_keys(affine) | _xform_keys(xform, xform.weight, isinstance(system, Flame))
        for xform, affine in zip(xforms_of(system), full_maps(system), strict=True)
    ]
    finals = [_affine_keys(it.affine) | _xform_keys(it, None, True) for it in finals_of(system)]
    return {"map": maps, "final": finals[0] if len(finals) == 1 else finals or None}


def _version(scene: Scene) -> int:
    """Return the oldest version that holds the scene, so that older releases can open it."""
    newer = (
        isinstance(scene.system, Flame | System3D),
        scene.tone.flam3,
        scene.spp,
        scene.supersample,
    )
    look = scene.tone.flam3 or Flam3Look()
    needs_more = isinstance(scene.system, Flame) and (
        not is_flam3s(scene.system)
        or any(each.motions or not each.animate for each in all_xforms(scene.system))
    )
    if (
        _added_settings(look)
        or look.filter_shape == "point"
        or needs_more
        or scene.keyframe.settings()
    ):
        return VERSION
    return 2 if any(newer) else 1


def _xform_keys(xform: Xform, weight: Fraction | None, is_flame: bool) -> dict[str, object]:
    """Return a map's keys other than those of its affine part. None means "leave it out"."""
    return {
        "variations": spelled_out(xform.variations) if is_flame else None,
        "post": None if xform.post == IDENTITY else _affine_keys(xform.post),
        "probability": weight,
        "xaos": xform.xaos or None,
        "color": xform.color,
        "color_speed": xform.color_speed,
        "opacity": None if xform.opacity == 1 else xform.opacity,
        **{
            name: _affine_keys(value) if isinstance(value, AffineMap) else value
            for name, usual in ADDED_TO_XFORM.items()
            if (value := getattr(xform, name)) != usual
        },
        "animate": False if is_flame and not xform.animate else None,
        "motion": list(map(_motion_keys, xform.motions)) or None,
    }


def _motion_keys(motion: Motion) -> dict[str, object]:
    return {
        "function": motion.function,
        "frequency": motion.frequency,
        **(_affine_keys(motion.affine) if motion.affine != NO_SHIFT else {}),
        "variations": dict(motion.variations) or None,
        "parameters": dict(motion.parameters) or None,
        "post": _affine_keys(motion.post) if motion.post != NO_SHIFT else None,
        **{key: getattr(motion, name) or None for key, name in MOTION_NUMBERS.items()},
    }


def _affine_keys(affine: AffineMap | AffineMap3D) -> dict[str, object]:
    if isinstance(affine, AffineMap3D):
        return {"matrix": tuple(row[:3] for row in affine.rows), "offset": affine.coefficients[9:]}
    return {"matrix": ((affine.a, affine.b), (affine.c, affine.d)), "offset": (affine.e, affine.f)}


def _value_text(value: object) -> str:
    if isinstance(value, float):
        return float_text(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return '"' + "".join(map(_escaped, value)) + '"'
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_value_text, value)) + "]"
    if isinstance(value, dict):
        pairs = (
            f"{_value_text(key) if '#' in key else key} = {_value_text(each)}"
            for key, each in value.items()
        )
        return "{ " + ", ".join(pairs) + " }"
    return _number_text(exact(value))


def _number_text(value: Fraction) -> str:
    """Return the number exactly: as a decimal, or else as a fraction in quotes."""
    text = exact_text(value)
    return _value_text(text) if "/" in text else text


def _escaped(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if re.match("[\ud800-\udfff]", character):  # A file's name that is not Unicode gives these.
        return "\ufffd"
    return character if character.isprintable() else f"\\U{ord(character):08x}"
