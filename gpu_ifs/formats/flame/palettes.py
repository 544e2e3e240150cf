"""A .flame file's palette, in each of the ways in which it can be given."""

import colorsys
import os
import re
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError, located, quoted
from gpu_ifs.files import expanded
from gpu_ifs.formats.flame.fields import Fields
from gpu_ifs.formats.flame.markup import elements_named
from gpu_ifs.formats.text import read_text
from gpu_ifs.model.numbers import bounded, short_text, whole
from gpu_ifs.model.tone import MAX_COLORS, PALETTE_SIZE, Palette, Tone

Levels = NDArray[np.float64]  # Rows of red, green and blue, from 0 to 255.

_VARIABLE = "flam3_palettes"
_PREFIXES = (sys.prefix, "/usr", "/usr/local", "/opt/homebrew", "/opt/local")


def read_palette(flame: Fields, children: Sequence[Fields]) -> Palette:
    """As in flam3, a palette's number outranks colours that are spelled out."""
    colors: dict[int, Sequence[float]] = {}
    for child in children:
        with child.blamed():
            colors |= _colors_of(child)
    with flame.blamed():
        number = whole(flame.number("palette", -1), "palette", -1, 10**9)
        numbered = _numbered(number, float(flame.number("hue") % 1)) if number >= 0 else None
    if numbered is not None:
        colors = dict(enumerate(numbered.tolist()))
    elif number >= 0:
        instead = "the colours in the file" if colors else Tone.palette.name
        flame.warn(f"palette {number} is {_why_missing()}; using {instead}")
    elif not colors:
        flame.warn(f"the flame has no palette; using {Tone.palette.name}")
    return _filled(colors) if colors else Tone.palette


def _colors_of(child: Fields) -> dict[int, Sequence[float]]:
    tag, values = child.element.tag, child.values
    if tag == "color":
        return _one_color(child)
    if tag == "colors":
        return dict(enumerate(_from_hex(values.get("data", ""), 4)[:, 1:].tolist()))
    if tag != "palette":
        return {}
    if "index0" in values or "index1" in values:
        return _blend_of_two(child)
    layout = values.get("format", "RGB").strip().upper()
    if layout not in ("RGB", "RGBA"):
        raise InputError(f"a palette's format must be RGB or RGBA, not {quoted(layout)}")
    levels = _from_hex(child.element.text, len(layout))
    if (count := child.number("count", len(levels))) > len(levels):
        raise InputError(f"the palette has {len(levels)} colours of its {short_text(count)}")
    if (levels[:, 3:] < 255).any():
        child.warn("the palette's colours are partly transparent; drawing them opaque")
    return dict(enumerate(levels[:, :3].tolist()))


def _one_color(child: Fields) -> dict[int, Sequence[float]]:
    index = whole(child.number("index", -1), "a colour's index", 0, MAX_COLORS - 1)
    if not child.has("rgba") and not child.has("rgb"):
        raise InputError("the colour has no rgb")
    given = child.numbers("rgba", 4) if child.has("rgba") else child.numbers("rgb", 3)
    if child.number("a", given[3] if given[3:] else 255) < 255:
        child.warn("the colour is partly transparent; drawing it opaque")
    return {
        index: [float(level) if 0 < level < 255 else 255.0 * (level > 0) for level in given[:3]]
    }


def _from_hex(text: str, channels: int) -> Levels:
    digits = "".join(text.split())
    if stray := re.search("[^0-9a-fA-F]", digits):
        raise InputError(f"the palette holds {quoted(stray[0])}, which is no hexadecimal digit")
    if len(digits) % (2 * channels) or len(digits) > 2 * channels * MAX_COLORS:
        raise InputError(
            f"the palette's {len(digits):,} digits are not {2 * channels} for each of "
            f"{MAX_COLORS:,} colours or fewer"
        )
    return np.frombuffer(bytes.fromhex(digits), np.uint8).reshape(-1, channels).astype(np.float64)


def _blend_of_two(child: Fields) -> dict[int, Sequence[float]]:
    """An old form, which mixes two numbered palettes in hue, saturation and value."""
    blend, ends = bounded(child.number("blend", 0.5), "blend", 0, 1), []
    for end in "01":
        number = whole(child.number(f"index{end}"), "a palette's number", 0, 10**9)
        if (levels := _numbered(number, float(child.number(f"hue{end}") % 1))) is None:
            child.warn(f"palette {number} is {_why_missing()}")
            return {}
        ends.append(np.array([colorsys.rgb_to_hsv(*row) for row in levels.tolist()]))
    mixed = (1 - blend) * ends[0] + blend * ends[1]
    return {index: colorsys.hsv_to_rgb(*row) for index, row in enumerate(mixed.tolist())}


def _filled(colors: dict[int, Sequence[float]]) -> Palette:
    """Gaps are bridged, round the ends too. Like flam3, it keeps only whole levels."""
    indices, size = sorted(colors), max(max(colors) + 1, PALETTE_SIZE)
    channels = np.transpose([colors[index] for index in indices])
    levels = np.transpose([np.interp(range(size), indices, each, period=size) for each in channels])
    return Palette(tuple(map(tuple, (levels + 1e-6).astype(int).tolist())))


def _numbered(number: int, hue: float) -> Levels | None:
    path = _library_path()
    if path is None or (data := _library(path).get(str(number))) is None:
        return None
    turned = []
    for color in _from_hex(data, 4)[:PALETTE_SIZE, 1:].tolist():
        old_hue, saturation, value = colorsys.rgb_to_hsv(*color)
        turned.append(colorsys.hsv_to_rgb((old_hue + hue) % 1, saturation, value))
    return np.array(turned) if turned else None


def _why_missing() -> str:
    if path := _library_path():
        return f"not in {path}"
    if named := os.environ.get(_VARIABLE):
        return f"one of flam3's, but {_VARIABLE} names {named}, which is no file"
    return "one of flam3's, which is not installed (flam3_palettes may name its flam3-palettes.xml)"


def _library_path() -> Path | None:
    named = os.environ.get(_VARIABLE)
    usual = (Path(prefix, "share", "flam3", "flam3-palettes.xml") for prefix in _PREFIXES)
    return next(filter(Path.is_file, [Path(expanded(named))] if named else usual), None)


@cache
def _library(path: Path) -> dict[str, str]:
    with located(str(path)):
        found = (each.attributes for each in elements_named(read_text(path), "palette"))
    return {each.get("number", ""): each.get("data", "") for each in found}
