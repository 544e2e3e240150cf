"""Changes a scene's settings by their paths, such as `map.2.variations.julian_power`.

A path follows the keys of the TOML format. The scene is turned into that format's tables, changed
there and read again, so a path can reach all that a file can say, and is checked in the same way.
"""

import math
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from gpu_ifs.errors import InputError, located, quoted, shortened, warn
from gpu_ifs.formats.scene.reader import scene_of
from gpu_ifs.formats.scene.toml import MAX_DEPTH, Table
from gpu_ifs.formats.scene.writer import tables_of
from gpu_ifs.model.catalogue import find_key
from gpu_ifs.model.numbers import checked_fraction, exact_pair
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Tone

_TEXT_KEYS = ("name", "palette", "background", "target_color", "notation", "size")
_AFFINE_TABLES = ("map", "final", "post", "yz", "zx", "post_yz", "post_zx")
_LOOK_TABLES = ("name", "size", "spp", "supersample", "tone", "flam3", "keyframe")
# What a list holds, where a scene leaves it out.
_UNSTATED = {"offset": [0, 0], "matrix": [[1, 0], [0, 1]], "antialias": [0, 0]}


def parsed_settings(assignments: Iterable[str], form: str = "PATH=VALUE") -> dict[str, str]:
    """Return the paths and values of options such as `tone.gamma=3`. A later one wins."""
    settings: dict[str, str] = {}
    for text in assignments:
        path, equals, value = (part.strip() for part in text.partition("="))
        if not (path and equals and value):
            raise InputError(f"write a setting as {form}, not {quoted(text)}")
        settings.pop(path, None)
        settings[path] = value
    return settings


def with_settings(scene: Scene, settings: Mapping[str, object], warns: bool = True) -> Scene:
    """Return the scene with each path's value put in, in their order."""
    if not isinstance(settings, Mapping) or not all(isinstance(it, str) for it in settings):
        raise InputError('settings must be a dict of paths and values, such as {"tone.gamma": 3}')
    # A long palette would take most of the time, so it stays out unless a path leads into it.
    paths = {path: _steps(path) for path in settings}
    keeps_palette = not any(
        steps[:2] in (["tone"], ["tone", "palette"]) for steps in paths.values()
    )
    plain = (
        replace(scene, tone=replace(scene.tone, palette=Tone.palette)) if keeps_palette else scene
    )
    tables = _editable(tables_of(plain))
    for path, value in settings.items():
        with located(shortened(path, 100)):
            _put(tables, paths[path], value)
    with located(shortened(", ".join(settings), 200)):
        changed = scene_of(Table(tables, "the scene", []))
    for path, steps in paths.items() if warns else ():
        _warn_if_idle(tables, path, steps)
    return replace(
        changed,
        # Reading a system again would scale its weights, which a morph could tell.
        system=scene.system
        if all(it[0] in _LOOK_TABLES for it in paths.values())
        else changed.system,
        tone=replace(changed.tone, palette=scene.tone.palette) if keeps_palette else changed.tone,
        origin=scene.origin,
        keyframe=replace(
            changed.keyframe, zoom=scene.keyframe.zoom, unplayed=scene.keyframe.unplayed
        ),
    )


def parsed_value(value: object, key: str) -> Any:
    """Return a value as TOML would give it. Text may hold TOML, or a list with no brackets."""
    if not isinstance(value, str):
        return _editable(value)
    text = value.strip()
    if text[:1] in ('"', "'") or (
        key != "name" and (text[:1] in "[{" or text in ("true", "false"))
    ):
        if text.count("[") + text.count("{") > 1000:
            raise InputError("the value has too many brackets")
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {text}", parse_float=str)["value"]
    if key not in _TEXT_KEYS and "," in text and "[" not in text[1:]:
        return [part.strip() for part in text.strip("()[]").split(",")]
    return [text] if key == "xaos" else text


def _steps(path: str) -> list[str]:
    steps = [step.strip() for step in path.split(".")]
    if not all(steps) or len(steps) > MAX_DEPTH:
        raise InputError(f"{quoted(path)} is no path; write one as map.2.probability or tone.gamma")
    return steps


def _editable(value: Any, depth: int = 0) -> Any:
    """Return a copy that is made of dicts and lists, without any key whose value is None."""
    if depth > MAX_DEPTH:
        raise InputError("the value nests too deeply")
    if isinstance(value, Mapping):
        return {key: _editable(it, depth + 1) for key, it in value.items() if it is not None}
    if isinstance(value, np.ndarray):
        return value.tolist()
    return [_editable(it, depth + 1) for it in value] if isinstance(value, tuple | list) else value


def _put(tables: dict[str, Any], steps: Sequence[str], given: object) -> None:
    """Follow a path, making any table on the way that the scene leaves out, and set its end."""
    node: Any = tables
    owner = ""  # The last key before this one that is not a number.
    value = parsed_value(given, steps[-1])
    for place, step in enumerate(steps):
        rest = steps[place + 1 :]
        if isinstance(node, list):
            key: Any = _index(node, step, owner, len(tables.get("map", ())))
        elif not isinstance(node, dict):
            raise InputError(f"{owner} has no parts")
        elif owner == "final" and step == "1":  # The only final xform.
            if not rest:
                raise InputError("name a setting of the final xform, such as final.color")
            continue
        elif owner in _AFFINE_TABLES and step in ("scale", "rotate"):
            _put_polar(node, step, rest, value)
            return
        else:
            key, owner = _prepared(tables, node, step, rest, owner), step
        if not rest:
            node[key] = value
        node = node[key]


def _index(items: list[Any], step: str, name: str, maps: int) -> int:
    if name == "xaos":
        items += [1] * (maps - len(items))
    if not (step.isascii() and step.isdigit() and len(step) < 9 and 1 <= int(step) <= len(items)):
        raise InputError(f"a number from 1 to {len(items)} must follow {name}, not {quoted(step)}")
    return int(step) - 1


def _prepared(
    tables: dict[str, Any], table: dict[str, Any], step: str, rest: Sequence[str], owner: str
) -> str:
    """Get a table ready for one of its keys to be set or entered, and return the key's spelling."""
    if owner == "variations" and (key := find_key(step)):
        step = key.spelled()
    elif step == "probabilities":
        for each in table.get("map", ()):
            each.pop("probability", None)
    elif step == "notation" and table is tables:
        for name in ("map", "final", "dialect"):
            tables.pop(name, None)
    elif step in ("from", "to"):
        for name in ("matrix", "offset"):
            table.pop(name, None)
    if not rest or step in table:
        return step
    if step == "variations" and owner != "motion":
        table[step] = {"linear": 1}
    elif step in ("xaos", *_UNSTATED):
        table[step] = _editable(_UNSTATED.get(step, []))
    elif rest[0].isdigit() and step != "final":
        raise InputError(f"the scene has no {step} to change a part of; set the whole of it")
    else:
        table[step] = {}
    return step


def _put_polar(table: dict[str, Any], name: str, rest: Sequence[str], value: object) -> None:
    """Set the scale or the turn of a map that has a matrix. One number keeps a shear or a flip."""
    if "matrix" in table:
        rows = table.pop("matrix")
        if not isinstance(rows, list) or len(rows) != 2:
            raise InputError(f"only a 2D map has {name}; change its matrix")
        (a, b), (c, d) = (map(float, exact_pair(row, "each row of the matrix")) for row in rows)
        sign = -1 if a * d < b * c else 1
        across, up = math.degrees(math.atan2(c, a)), math.degrees(math.atan2(-sign * b, sign * d))
        table["scale"] = [math.hypot(a, c), sign * math.hypot(b, d)]
        table["rotate"] = [across if a or c else up, up if b or d else across]
    old = table.get(name, 1 if name == "scale" else 0)
    pair: list[Any] = list(exact_pair(old if isinstance(old, list) else [old, old], name))
    if rest[1:]:
        raise InputError(f"{name}.{rest[0]} has no parts")
    if rest:
        pair[_index(pair, rest[0], name, 0)] = value
    elif isinstance(value, list):
        pair = value
    else:
        new: Fraction = checked_fraction(value, name)
        second = new + pair[1] - pair[0] if name == "rotate" else -new if pair[1] < 0 else new
        pair = [new, second]
    table[name] = pair


def _warn_if_idle(tables: Any, path: str, steps: Sequence[str]) -> None:
    """Warn of a variation's parameter that changes nothing, as the map lacks the variation."""
    key = find_key(steps[-1])
    if steps[-2:-1] != ["variations"] or "motion" in steps or not (key and key.parameter):
        return
    for step in steps[:-1]:
        tables = tables[int(step) - 1] if isinstance(tables, list) else tables.get(step, tables)
    if not checked_fraction(tables.get(owner := key.owner.spelled(), 0), owner):
        warn(f"{path} changes nothing, as that map has no {owner}; give {owner} a weight too")
