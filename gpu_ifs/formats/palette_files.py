"""Reads palettes from files: lists of colours, gradients, flames and images."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError, check_count, located, quoted, warn
from gpu_ifs.files import StrPath
from gpu_ifs.formats import fractint, silhouette
from gpu_ifs.formats.entry import MAX_ENTRIES, pick
from gpu_ifs.formats.flame import palettes as flame_palettes
from gpu_ifs.formats.flame.markup import Element, ElementReader, elements_named
from gpu_ifs.formats.flame.reader import flames_in
from gpu_ifs.formats.registry import FLAME, SCENE, identified
from gpu_ifs.formats.settings import read_palette
from gpu_ifs.formats.sources import text_in
from gpu_ifs.formats.text import name_of
from gpu_ifs.model.numbers import checked_int, looks_numeric
from gpu_ifs.model.tone import MAX_COLORS, PALETTE_SIZE, Palette

_GRADIENT_PLACES = 400
_STOP = re.compile(r"(?i)\bindex\s*+=\s*+(\S++)\s++color\s*+=\s*+(\S++)")
_HEX_LINE = re.compile(r"(?i)\s*+(#[0-9a-f]{6})\b|\s*+([0-9a-f]{6})\s*+$")
_IMAGE_SIDE, _IMAGE_COLORS = 256, 8
_MAX_STRIPE_SPREAD = 3  # In levels. An image whose rows differ by less is one gradient.


@dataclass(frozen=True)
class _Named:
    """One palette of a file, which is not read until it is asked for."""

    name: str
    build: Callable[[], Palette]
    is_remark: bool = False


def load_palette(path: StrPath, entry: str | int | None = None) -> Palette:
    """Return a file's first palette, or the one with this name or position from 1."""
    found = palettes_in(path)
    with located(name_of(path)):
        chosen = pick(found, entry)
    return chosen.build()


def palettes_in(path: StrPath) -> list[_Named]:
    """Return each palette of a file, in the file's order."""
    name = name_of(path)
    stem = Path(name).stem
    with located(name):
        if not (text := text_in(path)):
            palette = _of_image(silhouette.read_pixels(path)[0])
            return [_Named(stem, lambda: palette)]
        file_format, text = identified(text, path)
        listed = elements_named(text, "palette") if file_format is not FLAME else []
        check_count(len(listed), MAX_ENTRIES, "entries")
    if file_format is SCENE:
        scene = SCENE.read(text, name)[0].build()
        return [_Named(scene.name, lambda: scene.tone.palette)]
    if "<flame" in text:
        return [
            _Named(each, partial(_of_flame, flame, name)) for each, flame in flames_in(text, name)
        ]
    if listed:
        return [
            _Named(each.attributes.get("name", ""), partial(_of_list, each, name))
            for each in listed
        ]
    if _STOP.search(text):
        with located(name):
            check_count(text.count("{"), MAX_ENTRIES, "entries")
        blocks = [*fractint.blocks_of(text)] or [fractint.Block(stem, False, 1, [(1, text)], True)]
        return [_gradient(block, name) for block in blocks]
    title = re.search(r"(?m)^Name: *+(.*\S)", text)
    return [_Named(title[1] if title else stem, partial(_of_rows, text, name))]


def _of_flame(element: Element, path: str) -> Palette:
    flame = ElementReader(element, path)
    return flame_palettes.read_palette(flame, flame.children())


def _of_list(element: Element, path: str) -> Palette:
    return flame_palettes.read_listed_palette(ElementReader(element, path))


def _of_rows(text: str, path: str) -> Palette:
    """Read R G B and a remark from each line, as Fractint's .map and GIMP's .gpl have them."""
    if text.lstrip().startswith("GIMP Gradient"):
        raise InputError(f"{path}: GIMP's gradients are not read; export this one as a palette")
    text = re.sub(r"\x1b\[[\d;]*+m", "", text)  # A terminal's colours, as in a swatch.
    rows: dict[int, str | list[str]] = {}
    for line, content in enumerate(text.split("\n"), 1):
        words = re.split(
            r"[\s,;]++", content.strip(' \t([{"').replace(")", " ").replace("]", " "), maxsplit=7
        )
        count = next((at for at, word in enumerate(words) if not looks_numeric(word)), len(words))
        with located(f"{path}, line {line}"):
            if count < 3 and (found := _HEX_LINE.match(content)):
                rows[line] = found[1] or found[2]
            elif count >= 6 or (count < 3 and rows and count and len(words) > 1):
                raise InputError(f"{quoted(content.strip())} is not a colour's red, green and blue")
            elif count >= 3:
                rows[line] = words[:count]
            check_count(len(rows), MAX_COLORS, "colours in the palette")
    if not rows:
        raise InputError(
            f"{path}: no colours found; a palette comes from a .map, .gpl, .gradient or .ugr file, "
            "a flame or an image"
        )
    is_numbered = all(row[3:] and row[0] == str(at) for at, row in enumerate(rows.values()))
    colors = [row if isinstance(row, str) else row[is_numbered:][:3] for row in rows.values()]
    try:
        return read_palette(colors)
    except InputError as error:
        for line, color in zip(rows, colors, strict=True):  # This names the fault's line.
            with located(f"{path}, line {line}"):
                read_palette([color])
        raise InputError(f"{path}: {error}") from None


def _gradient(block: fractint.Block, path: str) -> _Named:
    """Return a gradient of Apophysis or Ultra Fractal: stops at places from 0 to 399."""
    text = " ".join(text for _, text in block.body)
    title = re.search(r'title="([^"]*+)"', text)
    name = title[1] if title and not block.name else block.name

    def build() -> Palette:
        where = f"{path}, line {block.line}: gradient {quoted(name)}"
        with located(where):
            if not block.is_closed:
                raise InputError("it has no closing brace; the file may be cut short")
            palette = _of_stops(text)
        if any(int(each) < 255 for each in re.findall(r"\bopacity=(\d{1,3})\b", text)):
            warn(f"{where} is partly transparent; drawing it opaque")
        return palette

    return _Named(name, build, is_remark=not _STOP.search(text))


def _of_stops(text: str) -> Palette:
    pairs = _STOP.findall(text)
    if not pairs or len(pairs) != len(re.findall(r"(?i)\bcolor\s*+=", text)):
        raise InputError("each of its stops must be written index=N color=N")
    stops = {}
    for index, color in pairs:
        place = checked_int(index, "an index", -(10**6), 10**6) % _GRADIENT_PLACES
        packed = checked_int(color, "a color", -(2**31), 2**32 - 1)
        stops[place] = packed & 255, packed >> 8 & 255, packed >> 16 & 255
    places = sorted(stops)
    rows = np.linspace(0, _GRADIENT_PLACES - 1, PALETTE_SIZE)
    if len(places) == PALETTE_SIZE and abs(rows - places).max() < 2:  # It was a table of 256.
        return Palette(tuple(stops[place] for place in places))
    channels = zip(*(stops[place] for place in places), strict=True)
    levels = [np.interp(rows, places, each, period=_GRADIENT_PLACES) for each in channels]
    return _of_levels(np.transpose(levels))


def _of_image(pixels: NDArray[Any]) -> Palette:
    """Return the colours along a strip or a plain gradient, or else the image's main colours."""
    if pixels.shape[2] == 1:  # Deep grey, of any range.
        grey = np.nan_to_num(pixels.astype(np.float32), posinf=0, neginf=0).clip(0)
        pixels = np.dstack([grey / (grey.max() or 1) * 255] * 3 + [np.full(grey.shape, 255)])
    picks = (
        np.linspace(0, side - 1, min(side, _IMAGE_SIDE)).round().astype(int)
        for side in pixels.shape[:2]
    )
    small = pixels[np.ix_(*picks)].astype(np.float64)
    if not (is_opaque := small[..., 3] > 127).any():
        raise InputError("the image is transparent all over")
    colors = small[..., :3]
    # Each way, how unlike are the pixels that would be merged?
    spreads = [abs(colors - np.median(colors, axis, keepdims=True)).mean() for axis in (0, 1)]
    is_strip = max(pixels.shape[:2]) >= 8 * min(pixels.shape[:2])
    axis = int(np.argmin(pixels.shape[:2] if is_strip else spreads))
    is_gradient = spreads[axis] < min(_MAX_STRIPE_SPREAD, spreads[1 - axis] / 4)
    if is_opaque.all() and (is_strip or is_gradient):
        return _of_levels(np.median(colors, axis))
    return _of_levels(_main_colors(colors[is_opaque]))


def _main_colors(colors: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return a few typical colours. They start at the darkest, and each is near the one before."""
    from PIL import Image

    image = Image.fromarray(colors.astype(np.uint8)[None])
    reduced = image.quantize(_IMAGE_COLORS, Image.Quantize.MAXCOVERAGE, kmeans=10).convert("RGB")
    left = sorted(np.unique(np.asarray(reduced)[0], axis=0).astype(np.float64), key=sum)
    path = [left.pop(0)]
    while left:
        path.append(left.pop(int(np.argmin(np.linalg.norm(left - path[-1], axis=1)))))
    return np.array(path)


def _of_levels(levels: NDArray[np.float64]) -> Palette:
    return Palette(tuple(map(tuple, np.rint(levels).astype(int).tolist())))
