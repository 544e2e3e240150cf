"""Lays out captioned thumbnails as one picture, which is written a row at a time."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError, printable
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.image import ImageSpec, Strips
from gpu_ifs.imaging.writers import check_output, write_picture
from gpu_ifs.model.camera import Size, picture_size

if TYPE_CHECKING:
    from PIL.ImageDraw import ImageDraw
    from PIL.ImageFont import FreeTypeFont, ImageFont

    Font = FreeTypeFont | ImageFont

THUMBNAIL_SIZE = (192, 144)

_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg")
_USUAL_COLUMNS = 10
_GAP, _LINE, _FONT_SIZE = 8, 16, 12  # In pixels.
_PAPER, _INK = (44, 44, 48), (224, 224, 224)
_FAULT_PAPER, _FAULT_INK = (64, 24, 24), (255, 160, 150)


@dataclass(frozen=True)
class Cell:
    """One place on a sheet. With no pixels it is marked, and shows its fault."""

    caption: str
    pixels: NDArray[np.uint8] | None = None  # RGB, of shape (height, width, 3).
    fault: str = ""


def check_contact_sheet(path: StrPath, count: int, size: Size = THUMBNAIL_SIZE) -> None:
    """Raise any error that writing a sheet of this many thumbnails would."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot write {path}: a contact sheet's file ends in .png, .tif or .jpg")
    check_output(path, _spec(count, size))


def write_contact_sheet(
    path: StrPath, cells: Iterable[Cell], count: int, size: Size = THUMBNAIL_SIZE
) -> None:
    """Write a sheet of `count` cells, in reading order. `size` is that of each thumbnail.

    Only one row of cells is held at a time, so a generator may draw them as they are needed.
    """
    check_contact_sheet(path, count, size)
    spec = _spec(count, size)
    write_picture(path, _strips(_bands(iter(cells), count, size), spec.strip_rows), spec)


def _grid(count: int) -> tuple[int, int]:
    """Return the columns and the rows. A sheet is as wide as a screen, unless it is very long."""
    columns = min(math.ceil(math.sqrt(count)), _USUAL_COLUMNS)
    columns = max(columns, math.ceil(math.sqrt(count / _USUAL_COLUMNS)), 1)
    return columns, -(-count // columns)


def _pitch(size: Size) -> Size:
    """Return the room that a thumbnail takes, with its caption and the gaps."""
    return size[0] + _GAP, size[1] + _LINE + _GAP


def _spec(count: int, size: Size) -> ImageSpec:
    sides = [cells * step + _GAP for cells, step in zip(_grid(count), _pitch(size), strict=True)]
    return ImageSpec(picture_size(sides), bits=8, dpi=None, transparent=False)


def _bands(cells: Iterator[Cell], count: int, size: Size) -> Iterator[NDArray[np.uint8]]:
    """Yield the top margin, and then each row of cells, as RGBA."""
    from PIL import Image, ImageDraw

    (columns, rows), (across, down), font = _grid(count), _pitch(size), _font()
    yield np.asarray(Image.new("RGBA", (columns * across + _GAP, _GAP), _PAPER))
    for _ in range(rows):
        band = Image.new("RGBA", (columns * across + _GAP, down), _PAPER)
        draw = ImageDraw.Draw(band)
        for column, cell in enumerate(islice(cells, columns)):
            left = _GAP + column * across
            if cell.pixels is None:
                _mark(draw, left, size, cell.fault, font)
            else:
                band.paste(Image.fromarray(cell.pixels), (left, 0))
            ink = _FAULT_INK if cell.pixels is None else _INK
            draw.text((left, size[1] + 2), _fitted(cell.caption, size[0], font), ink, font)
        yield np.asarray(band)


def _mark(draw: "ImageDraw", left: int, size: Size, fault: str, font: "Font") -> None:
    """Draw a red box that holds as much of the fault as fits."""
    draw.rectangle((left, 0, left + size[0] - 1, size[1] - 1), _FAULT_PAPER, _FAULT_INK)
    width, most = size[0] - 2 * _GAP, (size[1] - 2 * _GAP) // _LINE
    letters = int(width / font.getlength("n"))
    if letters > 3 and most > 0:
        for at, line in enumerate(textwrap.wrap(fault, letters, max_lines=most, placeholder="...")):
            draw.text((left + _GAP, _GAP + at * _LINE), _fitted(line, width, font), _INK, font)


def _fitted(text: str, width: int, font: "Font") -> str:
    """Return the text as one line, cut to a width. Its end is kept, as names often differ there."""
    text = printable(text)
    if len(text) <= width and font.getlength(text) <= width:
        return text
    for kept in range(min(len(text), width // 4), 2, -1):
        shorter = f"{text[: kept - kept // 3]}...{text[-(kept // 3) :]}"
        if font.getlength(shorter) <= width:
            return shorter
    return ""


def _font() -> "Font":
    """Return Matplotlib's DejaVu Sans, as Pillow's own font lacks most letters with accents."""
    from PIL import ImageFont

    found = find_spec("matplotlib")  # Importing it would take longer than a small sheet does.
    path = Path((found and found.origin) or "").parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"
    return ImageFont.truetype(path, _FONT_SIZE) if path.is_file() else ImageFont.load_default(12)


def _strips(bands: Iterable[NDArray[np.uint8]], rows: int) -> Strips:
    """Yield the bands as the writers take them: in 16 bits, and cut to one height."""
    rest: list[NDArray[np.uint8]] = []
    for band in bands:
        joined = np.concatenate([*rest, band])
        whole = len(joined) - len(joined) % rows
        for top in range(0, whole, rows):
            yield joined[top : top + rows] * np.uint16(257)
        rest = [joined[whole:]] if whole < len(joined) else []
    yield from (each * np.uint16(257) for each in rest)
