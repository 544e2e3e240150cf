"""Reads the project's own scene format, a TOML file. docs/formats.md describes it."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from gpu_ifs.errors import InputError
from gpu_ifs.formats.entry import Entry, Match
from gpu_ifs.formats.scene.toml import Table, top_table
from gpu_ifs.formats.settings import adjusted_look, adjusted_tone, read_color, read_palette
from gpu_ifs.model.affine import AffineMap, AffineMap3D
from gpu_ifs.model.camera import MAX_SUPERSAMPLE, Camera, picture_size, positive
from gpu_ifs.model.flame import DEFAULT_COLOR_SPEED, MAX_FINALS, Flame, Layer, affine_system_of
from gpu_ifs.model.flame_view import FlameCamera, PostSymmetry
from gpu_ifs.model.limits import (
    MAX_FLAME_MAPS,
    MAX_MAPS,
    MapCounter,
    check_coefficients,
    check_map_count,
)
from gpu_ifs.model.motion import KEYFRAME_SETTINGS, MOVING_NUMBERS, Keyframe, Motion
from gpu_ifs.model.numbers import checked_float, checked_int, exact, exact_pair
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, default_color_speed, default_colors, seen_from, system_of
from gpu_ifs.model.tone import FLAM3_TONE, Flam3Look, Tone
from gpu_ifs.model.variations import LINEAR, checked_setting, checked_variations
from gpu_ifs.model.xform import ADDED_TO_XFORM, PLANES, Xform, checked_opacity, checked_xaos

# Version 2 has only what flam3 has in a still flame. Version 1 has no flames, 3D, notation, spp or
# supersample.
VERSION = 3

_TOP_KEYS = ("version", "name", "size", "spp", "supersample", "probabilities", "notation")
_FLAME_KEYS = ("dialect", "preserve_z", "antialias", "camera_3d", "symmetry", "layer")
_TABLES = ("camera", "tone", "flam3", "keyframe", "map", "final")
_CAMERA_KEYS = ("center", "span", "zoom", "rotate")
_TONE_KEYS = ("palette", "gamma", "brightness", "vibrancy", "background", "transparent")
# The sets of keys, any one of which describes an affine map.
_AFFINE_FORMS = (("matrix", "offset"), ("scale", "rotate", "offset"), ("from", "to"))
_COLOR_KEYS = ("color", "color_speed")
_XFORM_KEYS = ("variations", "post", "opacity", *ADDED_TO_XFORM, "animate", "motion")
# A motion's keys, and the names that a Motion has for them.
MOTION_NUMBERS = {"probability": "weight", **{name: name for name in MOVING_NUMBERS[1:]}}
_MARKS = (
    r"""(?m)^[^\S\n]*+(?:(?:\[\[ *+["']?maps?["']? *+\]\]|\[(?:camera|tone|flam3|final)\])"""
    r"""(?![^#\n]*\{)"""
    r"""|["']?notation["']? *+= *+["'\u201c]|["']?map["']? *+= *+\[(?:\s|#.*+)*+\{)"""
)


def match(text: str) -> Match:
    """Look for a table or a key that only a scene has."""
    if re.search(_MARKS, text):
        return Match.SURE
    return Match.MAYBE if re.search(rf"(?m)^(?:{'|'.join(_TOP_KEYS)}) *+=", text) else Match.NO


def read(text: str, path: str) -> list[Entry]:
    """Return the file's one entry. A fault in it is raised at once, not when it is built."""
    scene = scene_of(top_table(text, path))
    return [Entry(scene.name, len(scene.system.maps), lambda: scene)]


def scene_of(top: Table) -> Scene:
    """Return the scene that a file's root table describes."""
    with top.at("version") as version:
        if version is not None and checked_int(version, "version", 1, 10**9) > VERSION:
            raise InputError(f"the scene has version {version}, so it needs a newer gpu-ifs")
    top.allow_only((*_TOP_KEYS, *_TABLES, *_FLAME_KEYS))
    with top.at("name") as name:
        if not isinstance(name, str | None):
            raise InputError("the name must be in quotes")
    with top.at("size") as value:
        size = None if value is None else picture_size(value)
    with top.at("spp") as value:
        spp = None if value is None else positive(value, "spp")
    with top.at("supersample") as value:
        supersample = (
            None if value is None else checked_int(value, "supersample", 1, MAX_SUPERSAMPLE)
        )

    camera, system = Camera(), _with_flame_settings(top, _system(top))
    for table in top.children("camera", many=False):
        table.allow_only((*_CAMERA_KEYS, "yaw", "pitch"))
        for key in ("yaw", "pitch"):
            with table.at(key) as value:
                system = seen_from(system, **{key: value})
        for key in _CAMERA_KEYS:
            with table.at(key) as value:
                camera = camera.adjusted(**{key: value})
    tone, name = _tone(top), Path(top.path).stem if name is None else name
    return Scene(
        system,
        name,
        camera=camera,
        tone=tone,
        size=size,
        spp=spp,
        supersample=supersample,
        origin=top.path,
        keyframe=_keyframe(top),
    )


def _keyframe(top: Table) -> Keyframe:
    keyframe = Keyframe()
    for table in top.children("keyframe", many=False):
        table.allow_only(KEYFRAME_SETTINGS)
        for key in table.values:
            with table.at(key) as value:
                keyframe = replace(keyframe, **{key: value})
    return keyframe


def _tone(top: Table) -> Tone:
    tone = Tone()
    for table in top.children("flam3", many=False):
        look = Flam3Look()
        table.allow_only([each.name for each in fields(look)])
        for key in table.values:
            with table.at(key) as value:
                look = adjusted_look(look, key, value)
        tone = replace(FLAM3_TONE, flam3=look)
    look_given = tone.flam3  # Setting the background would clear its gradient.
    for table in top.children("tone", many=False):
        table.allow_only(_TONE_KEYS)
        for key in _TONE_KEYS:
            with table.at(key) as value:
                tone = adjusted_tone(tone, **{key: value})
    return replace(tone, flam3=look_given)


def _with_flame_settings(top: Table, system: System) -> System:
    """Return the flame with its dialect, its view and its further layers."""
    for key in (key for key in _FLAME_KEYS if key in top.values):
        value = top.values[key]
        if key == "layer":
            value = tuple(map(_layer, top.children(key, many=True)))
        elif kind := {"camera_3d": FlameCamera, "symmetry": PostSymmetry}.get(key):
            (table,) = top.children(key, many=False)
            table.allow_only([each.name for each in fields(kind)])
            with table.at():
                value = kind(**table.values)
        with top.at(key):
            if not isinstance(system, Flame):
                raise InputError(f"only a flame has {key}, and its maps are given as [[map]]")
            if key == "preserve_z" and not isinstance(value, bool):
                raise InputError("preserve_z must be true or false")
            name = {"layer": "layers", "camera_3d": "camera"}.get(key, key)
            system = replace(system, **{name: value})
    return system


def _layer(table: Table) -> Layer:
    table.allow_only(("palette", "probabilities", "map", "final"))
    with table.at("palette") as value:
        palette = Tone.palette if value is None else read_palette(value)
    system = _system(table, is_flame=True)
    assert isinstance(system, Flame)
    return Layer(system, palette)


def _system(top: Table, is_flame: bool = False) -> System:
    """Return the scene's system. It is a flame if it has a [final], or a map has a flame's key."""
    tables = top.children("map", many=True)
    finals = top.children("final", many=isinstance(top.values.get("final"), list))
    with top.at("notation") as text:
        if text is not None and (
            tables or finals or not isinstance(text, str) or "probabilities" in top.values
        ):
            raise InputError(
                "notation must be in quotes, and cannot be combined with [[map]], [final] "
                "or probabilities"
            )
        if text is not None:
            from gpu_ifs.formats.notation import systems

            return systems.read_system(text)
    if not tables:
        raise InputError(f"{top.path}: the scene has no [[map]]")
    is_flame |= bool(finals) or any(key in top.values for key in _FLAME_KEYS)
    is_flame |= any(key in each.values for each in tables for key in (*_XFORM_KEYS, "xaos"))
    with top.at("map"):
        check_map_count(len(tables), MAX_FLAME_MAPS if is_flame else MAX_MAPS)
    if any(_is_3d(table) for table in tables):
        return _system_3d(top, tables, is_flame)
    xforms, counter = [], MapCounter()
    for table, color in zip(tables, default_colors(len(tables)), strict=True):
        affine = _affine(table, ("probability", *_COLOR_KEYS, *_XFORM_KEYS, "xaos"), is_flame)
        with table.at():
            counter.add(affine)
        speed = DEFAULT_COLOR_SPEED if is_flame else default_color_speed(affine)
        colors = _color_and_speed(table, color, speed, is_flame)
        xforms.append(_xform(table, affine, colors, len(tables)))
    final_xforms = [_final(table) for table in finals[: MAX_FINALS + 1]]
    probabilities = _probabilities(top, tables) or ("equal" if is_flame else "determinant")
    with top.at("probabilities"):
        if is_flame:
            return Flame(xforms, later_finals=final_xforms, probabilities=probabilities)
        return affine_system_of(xforms, probabilities)


def _probabilities(top: Table, tables: Sequence[Table]) -> list[Fraction] | str | None:
    """Return the maps' own probabilities, or the name of the scene's rule for them, or None."""
    weights = []
    for table in tables if any("probability" in each.values for each in tables) else ():
        with table.at("probability") as weight:
            if weight is None:
                raise InputError("this map has no probability; give one to every map or to none")
            weights.append(exact(weight))
            if weights[-1] < 0:
                raise InputError("the probability is negative")
    with top.at("probabilities") as rule:
        if rule is not None and (weights or not isinstance(rule, str)):
            raise InputError('give either "equal" or "determinant" here, or each map a probability')
        return weights or rule


def _is_3d(table: Table) -> bool:
    rows = table.values.get("matrix")
    return isinstance(rows, list) and [_length(row) for row in rows] == [3] * 3


def _length(value: object) -> int | None:
    return len(value) if isinstance(value, list) else None


def _system_3d(top: Table, tables: Sequence[Table], is_flame: bool) -> System:
    maps, map_colors, counter = [], [], MapCounter()
    for table, color in zip(tables, default_colors(len(tables)), strict=True):
        with table.at("matrix") as rows:
            if is_flame or not _is_3d(table):
                raise InputError("in a 3D system, every map is affine and has a 3x3 matrix")
            numbers = [exact(value) for row in rows for value in row]
        table.allow_only(("matrix", "offset", "probability", *_COLOR_KEYS))
        with table.at("offset") as offset:
            if offset is not None and _length(offset) != 3:
                raise InputError("a 3D map's offset must be three numbers")
            maps.append(AffineMap3D.from_numbers([*numbers, *(offset or [0] * 3)]))
            check_coefficients(counter.add(maps[-1]))
        map_colors.append(
            _color_and_speed(table, color, default_color_speed(maps[-1]), is_flame=False)
        )
    probabilities = _probabilities(top, tables)
    colors, speeds = zip(*map_colors, strict=True)
    with top.at("probabilities"):
        return system_of(maps, probabilities or "determinant", colors=colors, color_speeds=speeds)


def _final(table: Table) -> Xform:
    affine = _affine(table, (*_COLOR_KEYS, *_XFORM_KEYS), may_be_absent=True)
    return _xform(table, affine, _color_and_speed(table, 0.0, 0.0, is_flame=True), map_count=0)


def _color_and_speed(table: Table, color: float, speed: float, is_flame: bool) -> list[float]:
    """Return the map's colour and colour speed, with `color` and `speed` as the defaults."""
    found = []
    for key, default in zip(_COLOR_KEYS, (color, speed), strict=True):
        with table.at(key) as value:
            given = default if value is None else value
            # A flame's colours may overshoot the palette, and then stop at its ends.
            found.append(
                checked_setting(given, key) if is_flame else checked_float(given, key, 0, 1)
            )
    return found


def _xform(table: Table, affine: AffineMap, colors: Sequence[float], map_count: int) -> Xform:
    with table.at("variations") as settings:
        if not isinstance(settings, dict | None):
            raise InputError(
                "write the variations as { swirl = 0.5, julian = 1, julian_power = 3 }"
            )
        variations = LINEAR if settings is None else checked_variations(settings)
    with table.at("opacity") as value:
        opacity = 1.0 if value is None else checked_opacity(value)
    with table.at("xaos") as factors:
        if factors is not None and (not isinstance(factors, list) or len(factors) > map_count):
            raise InputError(
                f"xaos must be a list of at most {map_count} numbers, one for each map"
            )
        xaos = checked_xaos(factors or ())
    color, speed = colors
    xform = Xform(affine, variations, color=color, color_speed=speed, opacity=opacity, xaos=xaos)
    for key in (key for key in ("post", *ADDED_TO_XFORM) if key in table.values):
        value = table.values[key]
        if key in ("post", *PLANES):
            value = _affine(table.children(key, many=False)[0], (), may_be_absent=True)
        with table.at(key):
            changes: dict[str, Any] = {key: read_color(value) if key == "target_color" else value}
            xform = replace(xform, **changes)
    with table.at("animate") as value:
        if not isinstance(value, bool | None):
            raise InputError("animate must be true or false")
    if value is None and "motion" not in table.values:
        return xform
    motions = list(map(_motion, table.children("motion", many=True)))
    with table.at("motion"):
        return replace(xform, animate=value is not False, motions=tuple(motions))


def _motion(table: Table) -> Motion:
    plain = ("function", "frequency", "variations", "parameters")
    motion = Motion(affine=_shift(table, (*plain, *MOTION_NUMBERS, "post")))
    for post in table.children("post", many=False):
        motion = replace(motion, post=_shift(post, ()))
    for key in (key for key in (*plain, *MOTION_NUMBERS) if key in table.values):
        with table.at(key) as value:
            motion = replace(motion, **{MOTION_NUMBERS.get(key, key): value})
    return motion


def _shift(table: Table, extras: Sequence[str]) -> AffineMap:
    """Return the amplitudes of a map's coefficients. Those that are left out are 0."""
    table.allow_only(("matrix", "offset", *extras))
    given = _affine(table, extras, may_be_absent=True)
    return given if "matrix" in table.values else AffineMap(0, 0, 0, 0, given.e, given.f)


def _affine(table: Table, extras: Sequence[str], may_be_absent: bool) -> AffineMap:
    """Return the table's affine map. `extras` are the other keys that the table may have.

    If `may_be_absent`, a table that gives no linear part has the identity for it.
    """
    values = table.values
    table.allow_only(dict.fromkeys(key for keys in (*_AFFINE_FORMS, extras) for key in keys))
    given = set(values) - set(extras)
    with table.at():
        is_absent = given <= {"offset"}
        if (is_absent and not may_be_absent) or not any(
            given <= set(form) for form in _AFFINE_FORMS
        ):
            raise InputError("a map needs exactly one of: matrix; scale and rotate; from and to")
    with table.at("offset") as value:
        offset = (0, 0) if value is None else exact_pair(value, "offset")
    with table.at(min(given - {"offset"}, key=list(values).index, default=None)):
        if "matrix" in given:
            rows = values["matrix"]
            if not isinstance(rows, list) or len(rows) != 2:
                raise InputError("the matrix must be [[a, b], [c, d]]")
            (a, b), (c, d) = (exact_pair(row, "each row of the matrix") for row in rows)
            affine = AffineMap(a, b, c, d, *offset)
        elif given & {"from", "to"}:
            affine = AffineMap.from_points(values.get("from", ()), values.get("to", ()))
        else:
            scale, rotate = values.get("scale", 1), values.get("rotate", 0)
            affine = AffineMap.from_scale_rotation(scale, rotate, offset)
        check_coefficients(affine)
    return affine
