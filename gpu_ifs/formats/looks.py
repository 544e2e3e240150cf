"""Reads and checks tone settings, colours and palettes, for scene files and options alike."""

import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from gpu_ifs.errors import InputError, check_count, quoted, suggestion
from gpu_ifs.model.numbers import bounded, whole
from gpu_ifs.model.tone import (
    FILTER_SHAPES,
    MAX_COLORS,
    PALETTE_MODES,
    PALETTE_SIZE,
    PALETTES,
    Color,
    Flam3Look,
    Palette,
    Tone,
)

_HEX = re.compile(r"#?([0-9a-fA-F]{6})")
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
}
LOOK_CHOICES = {"palette_mode": PALETTE_MODES, "filter_shape": FILTER_SHAPES}


def adjusted_tone(tone: Tone, **settings: object) -> Tone:
    """Return the tone with these settings read, checked and put in. Any that is None is skipped."""
    for name, value in settings.items():
        if value is not None:
            tone = replace(tone, **{name: _read_setting(tone, name, value)})  # type: ignore[arg-type]
    return tone


def adjusted_look(look: Flam3Look, name: str, value: object) -> Flam3Look:
    """Return flam3's look with one setting read, checked and put in."""
    if name not in LOOK_CHOICES:
        value = bounded(value, name, *_FLAM3_LIMITS[name])
    elif (word := str(value).strip().lower()) in LOOK_CHOICES[name]:
        value = word
    else:
        raise InputError(
            f"{name} must be one of {', '.join(LOOK_CHOICES[name])}, not {quoted(value)}"
        )
    return replace(look, **{name: value})  # type: ignore[arg-type]


def _read_setting(tone: Tone, name: str, value: object) -> object:
    if name == "palette":
        return read_palette(value)
    if name == "background":
        return read_color(value)
    if name == "transparent":
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"transparent must be true or false, not {quoted(value)}")
        return bool(value)
    return bounded(value, name, *(_FLAM3_LIMITS if tone.flam3 else _LIMITS)[name])


def read_color(value: object) -> Color:
    """Return the colour given as "#rrggbb", as any CSS colour, or as three numbers to 255."""
    if isinstance(value, str):
        if match := _HEX.fullmatch(value.strip()):
            red, green, blue = bytes.fromhex(match[1])
            return red, green, blue
        if re.fullmatch(r"[\d\s.]+(,[\d\s.]+){2}", value):
            return read_color(value.split(","))
        from PIL import ImageColor

        try:
            return read_color(ImageColor.getrgb(value.strip())[:3])
        except ValueError:
            hint = suggestion(value, ImageColor.colormap) or "; try a name or #rrggbb"
            raise InputError(f"{quoted(value)} is not a colour{hint}") from None
    channels = _list_items(value, 4)
    if len(channels) != 3:
        raise InputError(f"{quoted(value)} is not a colour; try a name or #rrggbb")
    red, green, blue = (whole(each, "a colour's level", 0, 255) for each in channels)
    return red, green, blue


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
        return Palette(tuple(map(read_color, stops)))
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
