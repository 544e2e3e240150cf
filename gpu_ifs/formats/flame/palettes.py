"""Reads a .flame file's palette, in each of the ways in which it can be given."""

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
from gpu_ifs.formats.flame.markup import ElementReader, elements_named
from gpu_ifs.formats.text import read_text
from gpu_ifs.model.numbers import checked_float, checked_int, short_text
from gpu_ifs.model.tone import MAX_COLORS, PALETTE_SIZE, Palette, Tone

Colors = NDArray[np.float64]  # Rows of red, green and blue, from 0 to 255.

_LIBRARY_VARIABLE = "flam3_palettes"
_INSTALL_PREFIXES = (sys.prefix, "/usr", "/usr/local", "/opt/homebrew", "/opt/local")


def read_palette(flame: ElementReader, children: Sequence[ElementReader]) -> Palette:
    """Return the flame's palette. As in flam3, a palette's number overrides listed colours."""
    colors: dict[int, Sequence[float]] = {}
    for child in children:
        with located(child.where):
            colors |= _colors_of(child)
    with located(flame.where):
        number = checked_int(flame.number("palette", -1), "palette", -1, 10**9)
        numbered = _library_palette(number, float(flame.number("hue") % 1)) if number >= 0 else None
    if numbered is not None:
        colors = dict(enumerate(numbered.tolist()))
    elif number >= 0:
        instead = "the colours in the file" if colors else Tone.palette.name
        flame.warn(f"palette {number} is {_why_missing()}; using {instead}")
    elif not colors:
        flame.warn(f"the flame has no palette; using {Tone.palette.name}")
    return _interpolated(colors) if colors else Tone.palette


def read_listed_palette(listed: ElementReader) -> Palette:
    """Return a `<palette>` that stands alone, as those in flam3's list do."""
    with located(listed.where):
        if listed.has("data"):
            colors = dict(enumerate(_from_hex(listed.attributes["data"], 4)[:, 1:].tolist()))
        elif not (colors := _colors_of(listed)):
            raise InputError("the palette has no colours")
    return _interpolated(colors)


def _colors_of(child: ElementReader) -> dict[int, Sequence[float]]:
    """Return the colours that one element gives, by their index in the palette."""
    tag, values = child.element.tag, child.attributes
    if tag == "color":
        return _one_color(child)
    if tag == "colors":
        return dict(enumerate(_from_hex(values.get("data", ""), 4)[:, 1:].tolist()))
    if tag != "palette":
        return {}
    if "index0" in values or "index1" in values:
        return _blend_of_two(child)
    layout = "".join(values.get("format", "RGB").split()).upper()
    if layout not in ("RGB", "RGBA"):
        raise InputError(f"a palette's format must be RGB or RGBA, not {quoted(layout)}")
    rgb = _from_hex(child.element.text, len(layout))
    if (count := child.number("count", len(rgb))) > len(rgb):
        raise InputError(
            f"the palette has {len(rgb)} colours, but its count is {short_text(count)}"
        )
    if (rgb[:, 3:] < 255).any():
        child.warn("the palette's colours are partly transparent; drawing them opaque")
    return dict(enumerate(rgb[:, :3].tolist()))


def _one_color(child: ElementReader) -> dict[int, Sequence[float]]:
    index = checked_int(child.number("index", -1), "a colour's index", 0, MAX_COLORS - 1)
    if not child.has("rgba") and not child.has("rgb"):
        raise InputError("the <color> has no rgb or rgba attribute")
    given = child.numbers("rgba", 4) if child.has("rgba") else child.numbers("rgb", 3)
    if child.number("a", given[3] if given[3:] else 255) < 255:
        child.warn("the colour is partly transparent; drawing it opaque")
    return {
        index: [float(level) if 0 < level < 255 else 255.0 * (level > 0) for level in given[:3]]
    }


def _from_hex(text: str, channels: int) -> Colors:
    digits = "".join(text.split())
    if stray := re.search("[^0-9a-fA-F]", digits):
        raise InputError(f"the palette holds {quoted(stray[0])}, which is not a hexadecimal digit")
    if len(digits) % (2 * channels) or len(digits) > 2 * channels * MAX_COLORS:
        raise InputError(
            f"the palette has {len(digits):,} digits, but needs {2 * channels} for each colour, "
            f"and can have at most {MAX_COLORS:,} colours"
        )
    return np.frombuffer(bytes.fromhex(digits), np.uint8).reshape(-1, channels).astype(np.float64)


def _blend_of_two(child: ElementReader) -> dict[int, Sequence[float]]:
    """Return the colours of an old form, which mixes two numbered palettes in HSV."""
    blend, ends = checked_float(child.number("blend", 0.5), "blend", 0, 1), []
    for end in "01":
        number = checked_int(child.number(f"index{end}"), "a palette's number", 0, 10**9)
        if (rgb := _library_palette(number, float(child.number(f"hue{end}") % 1))) is None:
            child.warn(f"palette {number} is {_why_missing()}; ignoring this blend of palettes")
            return {}
        ends.append(np.array([colorsys.rgb_to_hsv(*row) for row in rgb.tolist()]))
    mixed = (1 - blend) * ends[0] + blend * ends[1]
    return {index: colorsys.hsv_to_rgb(*row) for index, row in enumerate(mixed.tolist())}


def _interpolated(colors: dict[int, Sequence[float]]) -> Palette:
    """Return a palette with the gaps between the colours interpolated, wrapping at the ends.

    Values are rounded down to whole numbers, as flam3 does.
    """
    indices, size = sorted(colors), max(max(colors) + 1, PALETTE_SIZE)
    channels = np.transpose([colors[index] for index in indices])
    rgb = np.transpose([np.interp(range(size), indices, each, period=size) for each in channels])
    return Palette(tuple(map(tuple, (rgb + 1e-6).astype(int).tolist())))


def _library_palette(number: int, hue: float) -> Colors | None:
    """Return one of flam3's numbered palettes, shifted by `hue` turns; None if it is missing."""
    path = _library_path()
    if path is None or (data := _library(path).get(str(number))) is None:
        return None
    shifted = []
    for color in _from_hex(data, 4)[:PALETTE_SIZE, 1:].tolist():
        old_hue, saturation, value = colorsys.rgb_to_hsv(*color)
        shifted.append(colorsys.hsv_to_rgb((old_hue + hue) % 1, saturation, value))
    return np.array(shifted) if shifted else None


def _why_missing() -> str:
    """Return the words that complete "palette N is ..." for a palette that was not found."""
    if path := _library_path():
        return f"not in {path}"
    if named := os.environ.get(_LIBRARY_VARIABLE):
        return f"one of flam3's, but {_LIBRARY_VARIABLE} names {named}, which is not a file"
    return (
        "one of flam3's, but flam3 is not installed "
        f"(install it, or set {_LIBRARY_VARIABLE} to the path of flam3-palettes.xml)"
    )


def _library_path() -> Path | None:
    """Return the path of flam3's file of palettes, or None if there is none."""
    named = os.environ.get(_LIBRARY_VARIABLE)
    usual = (Path(prefix, "share", "flam3", "flam3-palettes.xml") for prefix in _INSTALL_PREFIXES)
    return next(filter(Path.is_file, [Path(expanded(named))] if named else usual), None)


@cache
def _library(path: Path) -> dict[str, str]:
    """Return the hexadecimal digits of each palette in flam3's file, by the palette's number."""
    with located(str(path)):
        found = (each.attributes for each in elements_named(read_text(path), "palette"))
    return {each.get("number", ""): each.get("data", "") for each in found}
