"""Sizes on paper, and the pixels and resolution that they call for."""

import re
from fractions import Fraction

from gpu_ifs.errors import InputError, quoted, shortened
from gpu_ifs.model.camera import Size, picture_size
from gpu_ifs.model.numbers import bounded, exact, named

DEFAULT_DPI = 300

_INCHES = {"in": Fraction(1), "cm": Fraction(100, 254), "mm": Fraction(10, 254)}
_A_SERIES = (1189, 841, 594, 420, 297, 210, 148, 105)  # The long sides of A0 to A7, in mm.
_PAPERS = {f"a{n}": f"{_A_SERIES[n + 1]}x{_A_SERIES[n]}mm" for n in range(7)}
_PAPERS |= {"letter": "8.5x11in", "legal": "8.5x14in", "tabloid": "11x17in"}
_UNIT = r'(in|inch|inches|"|cm|mm)'
_SIDES = re.compile(rf"([\d.,/]++) *+{_UNIT}? *+[x\u00d7] *+([\d.,/]++) *+{_UNIT}")


def size_and_dpi(size: object, print_size: object, dpi: object) -> tuple[Size | None, float | None]:
    """Return the size in pixels and the resolution, each None if nothing fixes it.

    Any two of the three arguments fix the third. A print size alone is taken at 300 dpi.
    """
    pixels = None if size is None else picture_size(size)
    resolution = None if dpi is None else _checked_dpi(dpi)
    if print_size is None:
        return pixels, resolution
    width, height = _inches(str(print_size))
    if resolution is None:
        resolution = (
            DEFAULT_DPI if pixels is None else _checked_dpi(max(pixels) / max(width, height))
        )
    across, down = picture_size(
        [max(1, round(side * exact(resolution))) for side in (width, height)]
    )
    if pixels is not None and max(abs(pixels[0] - across), abs(pixels[1] - down)) > 1:
        fault = (
            "has a different shape from"
            if dpi is None
            else f"at {resolution:g} dpi is {across}x{down}, not"
        )
        raise InputError(
            f"{shortened(str(print_size))} {fault} {pixels[0]}x{pixels[1]}; "
            "leave out the size or the print size"
        )
    return pixels or (across, down), float(resolution)


def _checked_dpi(value: object) -> float:
    return bounded(value, "dpi", 1, 65_535)


def _inches(text: str) -> tuple[Fraction, Fraction]:
    """Return the width and height, in inches, of a size such as "50x70cm" or "A2-landscape"."""
    name = text.strip().lower()
    orientation = next(filter(name.endswith, ("portrait", "landscape")), "")
    name = name.removesuffix(orientation).rstrip(" _-")
    found = _SIDES.fullmatch(_PAPERS.get(name, name))
    if not found:
        raise InputError(
            f"the print size {quoted(text)} is not understood; "
            "write it like 24x36in, 50x70cm, A2 or A2-landscape"
        )
    width, height = (
        named(side.replace(",", "."), "print size") * _INCHES.get(unit, _INCHES["in"])
        for side, unit in ((found[1], found[2] or found[4]), (found[3], found[4]))
    )
    if min(width, height) <= 0:
        raise InputError("each side of the print size must be more than 0")
    if orientation and (orientation == "landscape") != (width > height):
        return height, width
    return width, height
