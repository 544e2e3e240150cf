"""Fractint's parameter files: `name { type=ifs ifsfile=plants.ifs ifs=fern center-mag=... }`.

An entry holds a view, and names a system. That is in another file in the same folder, or in this
one as `ifs:name { ... }`.
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path, PureWindowsPath

from gpu_ifs.errors import InputError, located, quoted, warn
from gpu_ifs.files import expanded
from gpu_ifs.formats import fractint
from gpu_ifs.formats.entry import Entry, Match
from gpu_ifs.formats.fractint import Block
from gpu_ifs.formats.text import read_text
from gpu_ifs.model.camera import DEFAULT_SIZE, Camera, positive
from gpu_ifs.model.numbers import checked_float, checked_fraction, exact
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System3D

Systems = dict[str, Entry]  # By name, in lower case.

_SCREEN = Fraction(4, 3)  # Fractint stretches every view to this shape.
_DEFAULT_FILE = "fractint.ifs"
_ROUNDING = 0.01


def match(text: str) -> Match:
    has_entry = "{" in text and re.search(r"(?im)^[^;\n]*?(?<![^\s{])(?:type=\w|reset=\d)", text)
    return Match.SURE if has_entry and any(map(_is_entry, fractint.blocks_of(text))) else Match.NO


def read(text: str, path: str) -> list[Entry]:
    blocks = fractint.whole_blocks(text, path)
    own, systems_in = _systems(blocks, path), cache(partial(_systems_beside, path))
    found, named = [], set()
    for block in filter(_is_entry, blocks):
        settings, maps = _settings(block), 0
        find = partial(_find_system, settings, own, systems_in)
        with suppress(InputError):
            maps = find().maps
        is_system = settings.get("type", "").lower().startswith("ifs")
        found.append(Entry(block.name, maps, partial(_scene, block, find, path), not is_system))
        named.add(settings.get("ifs", "").lower())
    found += [entry for name, entry in own.items() if name not in named]
    if not found:
        raise InputError(f"{path}: no entry found; one looks like: name {{ type=ifs ifs=fern }}")
    return found


def _is_entry(block: Block) -> bool:
    is_other_kind = re.match(r"(?i)(?:frm|lsys|ifs):|comment$", block.name)
    return not is_other_kind and not {"type", "reset"}.isdisjoint(_settings(block))


def _settings(block: Block) -> dict[str, str]:
    """Return an entry's values by keyword. A backslash joins a line to the next."""
    text = re.sub(r"\\[ \t]*+\n\s*+", "", "\n".join(text for _, text in block.body))
    pairs = (word.partition("=") for word in text.split())
    return {keyword.lower(): value for keyword, _, value in pairs}


def _systems(blocks: list[Block], path: str) -> Systems:
    """Return the blocks that hold maps. Of two with one name, Fractint takes the first."""
    found: Systems = {}
    for block in blocks:
        if not block.is_remark:
            found.setdefault(
                block.name.lower().removeprefix("ifs:"), fractint.entry_of(block, path)
            )
    return found


def _systems_beside(path: str, name: str) -> Systems | None:
    """Return the systems of a file in the same folder, whatever the case of its name."""
    try:
        files = sorted(Path(expanded(path)).parent.iterdir(), key=lambda each: each.name != name)
    except OSError:
        return None
    for each in files:
        if each.name.lower() == name.lower() and each.is_file():
            with located(str(each)):
                text = read_text(each)
            return _systems(fractint.whole_blocks(text, str(each)), str(each))
    return None


def _find_system(
    settings: dict[str, str], own: Systems, systems_in: Callable[[str], Systems | None]
) -> Entry:
    """Return the system that an entry names. As in Fractint, its file is searched first."""
    if not (kind := settings.get("type", "mandel")).lower().startswith("ifs"):
        raise InputError(f"its type is {quoted(kind)}, and only type=ifs is read")
    name = settings.get("ifs") or settings.get("ifs3d") or "fern"
    file = PureWindowsPath(settings.get("ifsfile", "")).name or _DEFAULT_FILE
    file += "" if "." in file else ".ifs"
    beside = systems_in(file)
    if found := (beside or {}).get(name.lower()) or own.get(name.lower()):
        return found
    fault = "is not in the same folder" if beside is None else "has no such entry"
    raise InputError(f"it needs the system {quoted(name)} of {quoted(file)}, which {fault}")


def _scene(block: Block, find: Callable[[], Entry], path: str) -> Scene:
    origin, settings = f"{path}, line {block.line}: entry {quoted(block.name)}", _settings(block)
    with located(origin):
        entry = find()
    scene = replace(entry.build(), name=block.name or entry.name, origin=origin)
    if "colors" in settings or "map" in settings:
        warn(
            f"{origin}: its colours are not used, as Fractint colours in another way; see --palette"
        )
    views = [keyword for keyword in settings if keyword in _VIEWS and settings[keyword]]
    if views and isinstance(scene.system, System3D):
        warn(f"{origin}: its 3D view is not used; see --yaw and --pitch")
    elif views:
        with located(origin):
            numbers = [
                checked_fraction(each or 0, views[-1]) for each in settings[views[-1]].split("/")
            ]
            camera, aspect, is_sheared = _VIEWS[views[-1]](numbers)
        if is_sheared or abs(aspect / _SCREEN - 1) > _ROUNDING:
            warn(
                f"{origin}: Fractint stretches, skews or mirrors this view; drawing it undistorted"
            )
        height = min(Fraction(DEFAULT_SIZE[1]), DEFAULT_SIZE[0] / abs(aspect))
        size = max(round(height * abs(aspect)), 1), max(round(height), 1)
        scene = replace(scene, camera=camera, size=size)
    return scene


def _from_center(numbers: list[Fraction]) -> tuple[Camera, Fraction, bool]:
    """Read x/y/mag/stretch/turn/skew as a camera, the view's shape, and whether it is skewed."""
    if not 3 <= len(numbers) <= 6:
        raise InputError(f"center-mag needs from 3 to 6 numbers, not {len(numbers)}")
    x, y, magnification, stretch, turn, skew = [*numbers, *[Fraction(0)] * 3][:6]
    turn += 180 * (magnification < 0)
    camera = Camera((x, y), 2 / positive(abs(magnification), "the magnification"), rotate=turn)
    return camera, _SCREEN / (stretch or 1), abs(skew) > _ROUNDING


def _from_corners(numbers: list[Fraction]) -> tuple[Camera, Fraction, bool]:
    """Return the same from left/right/bottom/top, and perhaps a turned view's lower left corner."""
    if len(numbers) not in (4, 6):
        raise InputError(f"corners needs 4 or 6 numbers, not {len(numbers)}")
    left, right, bottom, top, x, y = [*numbers, numbers[0], numbers[2]][:6]
    across_x, across_y, up_x, up_y = right - x, bottom - y, left - x, top - y
    if not (area := across_x * up_y - across_y * up_x):
        raise InputError("the corners enclose nothing")
    width, turn = abs(across_x), Fraction(180 * (across_x < 0))
    if across_y:
        run, rise = (checked_float(each, "corners", -1e100, 1e100) for each in (across_x, across_y))
        width = positive(exact(math.hypot(run, rise)), "the view's width")
        turn = exact(-math.degrees(math.atan2(rise, run)))
    camera = Camera(((left + right) / 2, (bottom + top) / 2), abs(area) / width, rotate=turn)
    return camera, width**2 / area, abs((across_x * up_x + across_y * up_y) / area) > _ROUNDING


_VIEWS = {"center-mag": _from_center, "corners": _from_corners}
