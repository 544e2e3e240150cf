"""Reads and checks settings as people write them: tone, colours, palettes and sizes on paper."""

import numbers
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import compress, islice

import numpy as np

from gpu_ifs.errors import InputError, check_count, quoted, shortened, suggestion, warn
from gpu_ifs.model.camera import Size, picture_size
from gpu_ifs.model.numbers import checked_float, checked_fraction, checked_int, exact, exact_pair
from gpu_ifs.model.tone import (
    FILTER_SHAPES,
    MAX_COLORS,
    PALETTE_MODES,
    PALETTE_SIZE,
    PALETTES,
    Color,
    Curve,
    Flam3Look,
    Palette,
    Tone,
)

_HEX = re.compile(r"#?([0-9a-fA-F]{6})")
_TRIPLE = re.compile(r"[\d\s.]++(?:,[\d\s.]++){2}")
# Matches up to the next comma that is outside brackets, so that rgb(1, 2, 3) stays whole.
_BETWEEN_COMMAS = re.compile(r"((?:\([^()]*+\)|[^,])*+),")
_LIMITS = {"gamma": (0.1, 20), "brightness": (0, 1000), "vibrancy": (0, 1)}
_FLAM3_LIMITS = {
    "gamma": (0.01, 10**4),
    "brightness": (0, 1e25),
    "vibrancy": (0, 100),
    "gamma_threshold": (0, 10**4),
    "highlight_power": (-(10**4), 10**4),
    "filter": (0, 100),
    "estimator_radius": (0, 1000),
    "estimator_minimum": (0, 1000),
    "estimator_curve": (0, 100),
    "contrast": (1e-6, 10**6),
    "glow": (-(10**6), 10**6),
    "color_gain": (0, 10**6),
    "saturation": (0, 100),
}
_MAX_CURVE_POINTS = 256
LOOK_CHOICES = {"palette_mode": PALETTE_MODES, "filter_shape": FILTER_SHAPES}

DEFAULT_DPI = 300

_INCHES = {"in": Fraction(1), "cm": Fraction(100, 254), "mm": Fraction(10, 254)}
_A_SERIES = (1189, 841, 594, 420, 297, 210, 148, 105)  # The long sides of A0 to A7, in mm.
_PAPERS = {f"a{n}": f"{_A_SERIES[n + 1]}x{_A_SERIES[n]}mm" for n in range(7)}
_PAPERS |= {"letter": "8.5x11in", "legal": "8.5x14in", "tabloid": "11x17in"}
_UNIT = r'(in|inch|inches|"|cm|mm)'
_SIDES = re.compile(rf"([\d.,/]++) *+{_UNIT}? *+[x\u00d7] *+([\d.,/]++) *+{_UNIT}")


def adjusted_tone(tone: Tone, **settings: object) -> Tone:
    """Return the tone with these settings read, checked and put in. Any that is None is skipped."""
    for name, value in settings.items():
        if value is not None and name == "background":
            tone = tone.on(read_color(value))
        elif value is not None:
            tone = replace(tone, **{name: _read_setting(tone, name, value)})  # type: ignore[arg-type]
    return tone


def adjusted_look(look: Flam3Look, name: str, value: object) -> Flam3Look:
    """Return flam3's look with one setting read, checked and put in."""
    if name == "curves":
        value = _curves(value)
    elif name == "background_gradient":
        if len(value := _colors(_list_items(value, 6))) != 5:
            raise InputError("background_gradient must be five colours: four corners and a centre")
    elif name not in LOOK_CHOICES:
        value = checked_float(value, name, *_FLAM3_LIMITS[name])
    elif (word := str(value).strip().lower()) in LOOK_CHOICES[name]:
        value = word
    else:
        raise InputError(
            f"{name} must be one of {', '.join(LOOK_CHOICES[name])}, not {quoted(value)}"
        )
    return replace(look, **{name: value})  # type: ignore[arg-type]


def _curves(value: object) -> tuple[Curve, ...]:
    curves = [_list_items(each, _MAX_CURVE_POINTS + 1) for each in _list_items(value, 5)]
    if len(curves) != 4 or not all(2 <= len(each) <= _MAX_CURVE_POINTS for each in curves):
        raise InputError(f"curves must be four lists of 2 to {_MAX_CURVE_POINTS} points")

    def point(pair: object) -> tuple[float, float]:
        x, y = (checked_float(it, "a curve's level", 0, 1) for it in exact_pair(pair, "a point"))
        return x, y

    return tuple(tuple(map(point, each)) for each in curves)


def _read_setting(tone: Tone, name: str, value: object) -> object:
    if name == "palette":
        return read_palette(value)
    if name == "transparent":
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"transparent must be true or false, not {quoted(value)}")
        return bool(value)
    return checked_float(value, name, *(_FLAM3_LIMITS if tone.flam3 else _LIMITS)[name])


def read_color(value: object) -> Color:
    """Return the colour given as "#rrggbb", as any CSS colour, or as three numbers."""
    return _colors([value])[0]


def _colors(values: Sequence[object]) -> tuple[Color, ...]:
    """Read colours. Whole numbers are levels to 255, and floats from 0 to 1 are shares of that.

    One list has one scale where it can: (1, 0, 0) is red beside (0, 0.5, 1), and (0.0, 0.0, 1.0)
    is nearly black beside (255.0, 0.0, 0.0).
    """
    given = [
        _named_color(each)
        if isinstance(each, str) and not _TRIPLE.fullmatch(each)
        else _channels(each)
        for each in values
    ]
    listed = [each for each in given if isinstance(each, list)]
    tops = [max(checked_fraction(one, "a colour's level") for one in each[:3]) for each in listed]
    have_floats = [any(map(_is_float, each[:3])) for each in listed]
    are_shares = any(have_floats) and max(compress(tops, have_floats)) <= 1
    all_are_shares = are_shares and max(tops) <= 1

    def levels(channels: list[object]) -> Color:
        if all_are_shares or (are_shares and any(map(_is_float, channels[:3]))):
            channels = [
                round(255 * checked_float(each, "a colour's share", 0, 1)) for each in channels[:3]
            ]
        red, green, blue = (checked_int(each, "a colour's level", 0, 255) for each in channels[:3])
        return red, green, blue

    if any(
        checked_fraction(each[3], "a colour's alpha") not in (1, 255) for each in listed if each[3:]
    ):
        warn("a colour is partly transparent; drawing it opaque")
    return tuple(levels(each) if isinstance(each, list) else each for each in given)


def _is_float(number: object) -> bool:
    if isinstance(number, str):  # As the command line and TOML give it.
        return not number.strip().isdigit()
    return not isinstance(number, numbers.Integral)


def _channels(value: object) -> list[object]:
    channels = [*value.split(",")] if isinstance(value, str) else _list_items(value, 5)
    if len(channels) not in (3, 4):
        raise InputError(f"{quoted(value)} is not a colour; try a name or #rrggbb")
    return list(channels)


def _named_color(name: str) -> Color:
    if match := _HEX.fullmatch(name.strip()):
        red, green, blue = bytes.fromhex(match[1])
        return red, green, blue
    from PIL import ImageColor

    try:
        return read_color(ImageColor.getrgb(name.strip())[:3])
    except ValueError:
        hint = suggestion(name, ImageColor.colormap) or "; try a name or #rrggbb"
        raise InputError(f"{quoted(name)} is not a colour{hint}") from None


def read_palette(value: object) -> Palette:
    """Return the palette that the value names or lists.

    It may be a built-in palette's name, a colour map's name, a list of colours, or colours with
    commas between them.
    """
    if not isinstance(value, str):
        stops = _list_items(value, MAX_COLORS + 1)
        check_count(len(stops), MAX_COLORS, "colours in the palette")
        if not stops:
            raise InputError("a palette must be a name or a list of colours")
        return Palette(_colors(stops))
    name = value.strip()
    if name.lower() in PALETTES:
        return PALETTES[name.lower()]
    if "," in name or name.lower() in ("white", "black") or name.startswith("#"):
        return read_palette(found[1] for found in _BETWEEN_COMMAS.finditer(f"{name},"))
    return _color_map(name)


def color_text(color: Color) -> str:
    """Return the colour as "#rrggbb"."""
    return "#" + bytes(color).hex()


def _list_items(value: object, limit: int) -> list[object]:
    """Return up to `limit` of the value's items, or none if it is not like a list."""
    try:
        is_list = isinstance(value, Iterable) and not isinstance(value, Mapping)
        return list(islice(value, limit)) if is_list else []  # type: ignore[call-overload]
    except TypeError:  # A NumPy array with no dimensions claims to be iterable, but is not.
        return []


def _color_map(name: str) -> Palette:
    """Return the `cmap` package's colour map of this name, or else the one colour so named."""
    import cmap

    try:
        # cmap warns of a name that several collections share, and then takes Matplotlib's.
        with warnings.catch_warnings(action="ignore"):
            colors = cmap.Colormap(name.lower())(np.linspace(0, 1, PALETTE_SIZE))[:, :3]
    except (ValueError, KeyError):
        with suppress(InputError):
            return Palette((read_color(name),))
        hint = suggestion(name, [*PALETTES, *cmap.Catalog().unique_keys()])
        hint = hint or f"; try {', '.join(PALETTES)}, or a colour map such as viridis"
        raise InputError(f"no palette is named {quoted(name)}{hint}") from None
    stops = np.rint(255 * colors).astype(int).tolist()
    return Palette(tuple((red, green, blue) for red, green, blue in stops), name)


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
    return checked_float(value, "dpi", 1, 65_535)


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
        checked_fraction(side.replace(",", "."), "print size") * _INCHES.get(unit, _INCHES["in"])
        for side, unit in ((found[1], found[2] or found[4]), (found[3], found[4]))
    )
    if min(width, height) <= 0:
        raise InputError("each side of the print size must be more than 0")
    if orientation and (orientation == "landscape") != (width > height):
        return height, width
    return width, height
