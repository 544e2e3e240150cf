"""Writes the project's own scene format. Every setting is spelled out, ready to be edited."""

import re
from dataclasses import asdict
from fractions import Fraction

from gpu_ifs.formats.scene.reader import VERSION
from gpu_ifs.formats.settings import color_text
from gpu_ifs.model.affine import IDENTITY, AffineMap, AffineMap3D
from gpu_ifs.model.flame import Flame, finals_of, is_flam3s, xforms_of
from gpu_ifs.model.numbers import exact, exact_text, float_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, full_maps
from gpu_ifs.model.tone import ADDED_TO_LOOK, Flam3Look, Palette
from gpu_ifs.model.variations import spelled_out
from gpu_ifs.model.xform import ADDED_TO_XFORM, Xform

FIRST_LINE = "# A gpu-ifs scene"


def write_ascii(scene: Scene) -> str:
    """Return the scene as TOML in pure ASCII, for an image's metadata.

    Only strings can hold other characters, and there they are escaped.
    """
    return re.sub("[^\0-\x7f]", lambda found: f"\\U{ord(found[0]):08x}", write(scene))


def write(scene: Scene) -> str:
    """Return the scene as the text of a .toml file."""
    camera, tone, system = scene.camera, scene.tone, scene.system
    version = _version(scene)
    flame = system if isinstance(system, Flame) and version >= 3 else None
    tables = [
        _table(
            FIRST_LINE,
            version=version,
            name=scene.name,
            size=scene.size,
            spp=scene.spp,
            supersample=scene.supersample,
            dialect=flame.dialect if flame else None,
            preserve_z=True if flame and flame.preserve_z else None,
            antialias=flame.antialias if flame and any(flame.antialias) else None,
        ),
        _table(
            "[camera]",
            center=camera.center,
            span=camera.span,
            zoom=camera.zoom,
            rotate=camera.rotate,
            yaw=system.yaw if isinstance(system, System3D) else None,
            pitch=system.pitch if isinstance(system, System3D) else None,
        ),
        _table(
            "[tone]",
            palette=_palette_value(tone.palette),
            gamma=tone.gamma,
            brightness=tone.brightness,
            vibrancy=tone.vibrancy,
            background=color_text(tone.background),
            transparent=tone.transparent,
        ),
    ]
    if look := tone.flam3:
        settings = {name: it for name, it in asdict(look).items() if name not in ADDED_TO_LOOK}
        tables.append(_table("[flam3]", **settings, **_added_settings(look)))
    for name, part in (
        {"camera_3d": flame.camera, "symmetry": flame.symmetry}.items() if flame else ()
    ):
        tables += [_table(f"[{name}]", **asdict(part))] if part else []
    tables += _map_tables(system, "")
    for layer in flame.layers if flame else ():
        tables.append(_table("[[layer]]", palette=_palette_value(layer.palette)))
        tables += _map_tables(layer.flame, "layer.")
    return "\n".join(tables)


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


def _map_tables(system: System, prefix: str) -> list[str]:
    tables, finals = [], finals_of(system)
    for xform, affine in zip(xforms_of(system), full_maps(system), strict=True):
        keys = _xform_keys(xform, xform.weight, isinstance(system, Flame))
        tables.append(_table(f"[[{prefix}map]]", **_affine_keys(affine), **keys))
    for final in finals:
        heading = f"[[{prefix}final]]" if finals[1:] else f"[{prefix}final]"
        keys = _xform_keys(final, weight=None, is_flame=True)
        tables.append(_table(heading, **_affine_keys(final.affine), **keys))
    return tables


def _version(scene: Scene) -> int:
    """Return the oldest version that holds the scene, so that older releases can open it."""
    newer = (
        isinstance(scene.system, Flame | System3D),
        scene.tone.flam3,
        scene.spp,
        scene.supersample,
    )
    look = scene.tone.flam3 or Flam3Look()
    needs_more = isinstance(scene.system, Flame) and not is_flam3s(scene.system)
    if _added_settings(look) or look.filter_shape == "point" or needs_more:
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
    }


def _affine_keys(affine: AffineMap | AffineMap3D) -> dict[str, object]:
    if isinstance(affine, AffineMap3D):
        return {"matrix": tuple(row[:3] for row in affine.rows), "offset": affine.coefficients[9:]}
    return {"matrix": ((affine.a, affine.b), (affine.c, affine.d)), "offset": (affine.e, affine.f)}


def _table(heading: str, **values: object) -> str:
    """Return a heading, and a line for each value that is not None."""
    lines = [f"{key} = {_value_text(value)}" for key, value in values.items() if value is not None]
    return "\n".join([heading, *lines, ""])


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
