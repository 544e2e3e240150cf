"""Reads and writes a .flame file's tone, as each dialect means it."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from fractions import Fraction

import numpy as np

from gpu_ifs.errors import quoted
from gpu_ifs.formats.flame.dialects import Dialect, tidied
from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.formats.settings import LOOK_CHOICES, adjusted_look, adjusted_tone
from gpu_ifs.model.flame_view import PostSymmetry
from gpu_ifs.model.numbers import checked_float
from gpu_ifs.model.tone import ADDED_TO_LOOK, FLAM3_TONE, Color, Curve, Flam3Look, Palette, Tone

_FLAM3S_SETTINGS = [name for name in asdict(Flam3Look()) if name not in ADDED_TO_LOOK]
_CURVES = [f"{name}_curve" for name in ("overall", "red", "green", "blue")]
_STRAIGHT: Curve = ((0.0, 0.0), (1.0, 1.0))
_GRADIENT = [f"background_{place}" for place in ("ul", "ur", "ll", "lr", "cc")]
# JWildfire's coverage is 2 log10(1 + density), and flam3's is 268/256 ln(1 + density).
_JWILDFIRES_BRIGHTNESS = 2 / math.log(10) / (268 / 256)
# JWildfire's pixel filters: the name that flam3 has for the same shape, and its support.
_KERNELS = {
    "MITCHELL_SMOOTH": ("lanczos3", 2),
    **dict.fromkeys(("MITCHELL", "MITCHELL_SINEPOW"), ("lanczos3", 2)),
    **dict.fromkeys(("HERMITE", "SINEPOW5", "SINEPOW10", "SINEPOW15"), ("hermite", 1)),
    "GAUSSIAN": ("gaussian", 1.5),
    "BOX": ("box", 0.5),
    "TRIANGLE": ("triangle", 1),
    "BELL": ("bell", 1.5),
    "QUADRATIC": ("quadratic", 1.5),
    "BSPLINE": ("bspline", 2),
    "CATROM": ("mitchell", 2),
    "BLACKMAN": ("lanczos2", 1),
    "HANNING": ("blackman", 1),
    "HAMMING": ("catrom", 1),
    "LANCZOS2": ("hanning", 2),
    "LANCZOS3": ("hamming", 3),
}
_FULL_WHITE_LEVEL = 200  # At this level, JWildfire's colours are the palette's.


def read_tone(
    flame: ElementReader, dialect: Dialect, supersample: int, symmetry: PostSymmetry | None
) -> Tone:
    """Return the tone, without its palette."""
    look = _look(flame, dialect)
    if flame.number("passes", 1) > 1 and look.estimator_radius:
        flame.warn("the flame is drawn in one pass, so it is a little sharper than in flam3")
    if dialect.name == "fractorium" and not look.filter and supersample > 1:
        look = replace(look, filter_shape="point")
    numbers = {it: flame.number(it) for it in ("gamma", "brightness", "vibrancy") if flame.has(it)}
    tone = adjusted_tone(replace(FLAM3_TONE, flam3=look), **numbers)
    if dialect.name == "jwildfire":
        brightness, contrast = _jwildfires_factors(supersample, symmetry)
        glow = flame.number("low_density_brightness", 0.24) / Fraction(look.contrast)
        look = adjusted_look(look, "glow", tidied(checked_float(glow, "the glow", -1e6, 1e6)))
        look = adjusted_look(look, "saturation", max(flame.number("saturation", 1), 0))
        look = _with_jwildfires_filter(look, flame, supersample)
        look = replace(look, contrast=tidied(look.contrast * contrast))
        tone = replace(tone, brightness=tidied(tone.brightness * brightness))
    elif curves := _curves(flame):
        look = adjusted_look(look, "curves", curves)
    background, gradient = _background(flame)
    return replace(tone, background=background, flam3=replace(look, background_gradient=gradient))


def _look(flame: ElementReader, dialect: Dialect) -> Flam3Look:
    look = dialect.look
    has_contrast = dialect.name != "fractorium"
    for name in filter(flame.has, [*_FLAM3S_SETTINGS, *["contrast"] * has_contrast]):
        if name not in LOOK_CHOICES:
            look = adjusted_look(look, name, flame.number(name))
        elif (word := "".join(flame.attributes[name].split()).lower()) in LOOK_CHOICES[name]:
            look = adjusted_look(look, name, word)
        else:
            flame.warn(f"flam3 has no {name} {quoted(word)}; using {getattr(look, name)}")
    if dialect.name == "jwildfire" and flame.number("smooth_gradient"):
        look = replace(look, palette_mode="linear")
    return look if dialect.estimates_density else replace(look, estimator_radius=0.0)


def _with_jwildfires_filter(look: Flam3Look, flame: ElementReader, supersample: int) -> Flam3Look:
    """Return the look with JWildfire's kernel, whose width it rounds down to whole cells."""
    name = flame.attributes.get("filter_kernel", "").strip()
    shape, support = _KERNELS.get(name, _KERNELS["MITCHELL_SMOOTH"])
    cells = 2 * support * supersample
    radius = math.floor(cells * (look.filter if flame.has("filter") else 0.75)) / cells
    return replace(look, filter_shape=shape, filter=radius)


def _jwildfires_factors(supersample: int, symmetry: PostSymmetry | None) -> tuple[float, float]:
    """Return what takes JWildfire's brightness and its contrast to ours.

    Its samples grow only with the first power of the supersampling. It plots every copy of a
    symmetry, and then dims the picture by their order.
    """
    copies, order = (symmetry.copies, symmetry.order) if symmetry else (1, 1)
    order = order if symmetry and symmetry.kind == "point" else copies
    return _JWILDFIRES_BRIGHTNESS * copies / order, supersample / copies


def _background(flame: ElementReader) -> tuple[Color, tuple[Color, ...]]:
    """Return the background's mean colour, and its gradient if it has one."""
    kind = flame.attributes.get("background_type", "").strip()
    names = _GRADIENT[: 4 + kind.endswith("C")] if kind.startswith("GRADIENT") else ["background"]
    given = [flame.numbers(name, 3) if flame.has(name) else [Fraction(0)] * 3 for name in names]
    if not all(0 <= channel <= 1 for color in given for channel in color):
        flame.warn("the background is clipped to between 0 and 1, which flam3 does not do")

    def mean(colors: Sequence[Sequence[Fraction]]) -> Color:
        shares = (sum(each) / len(colors) for each in zip(*colors, strict=True))
        red, green, blue = (min(max(math.floor(256 * each), 0), 255) for each in shares)
        return red, green, blue

    colors = (*(mean([each]) for each in given), mean(given))[:5]
    return mean(given), colors if len(set(colors)) > 1 else ()


def _curves(flame: ElementReader) -> list[Curve]:
    """Return the four colour curves, or none if they are all straight."""
    curves = [_STRAIGHT] * 4
    if flame.has("curves"):  # Apophysis gives each curve four points, each with a weight.
        numbers = flame.numbers("curves")
        points = list(zip(numbers[::3], numbers[1::3], strict=False))
        curves = [_curve(points[first:][:4]) for first in range(0, 16, 4)]
    for index, name in enumerate(_CURVES):
        if flame.has(name):
            numbers = flame.numbers(name)
            curves[index] = _curve(list(zip(numbers[::2], numbers[1::2], strict=False)))
    return [] if set(curves) == {_STRAIGHT} else curves


def _share(value: Fraction) -> float:
    return float(min(max(value, Fraction(0)), Fraction(1)))


def _curve(given: Sequence[tuple[Fraction, Fraction]]) -> Curve:
    points = sorted((_share(x), _share(y)) for x, y in given)
    # As in Fractorium, a point that repeats an end of the diagonal moves along it.
    if points[:2] == [(0, 0)] * 2:
        points[1] = 0.25, 0.25
    if points[2:4] == [(1, 1)] * 2:
        points[3] = 0.75, 0.75
    points.sort()
    if len(points) < 2 or (all(x == y for x, y in points) and {*_STRAIGHT} <= {*points}):
        return _STRAIGHT
    return tuple(points)


def balanced(
    palettes: Sequence[Palette], weights: Sequence[float], flame: ElementReader
) -> tuple[list[Palette], float]:
    """Return JWildfire's palettes times their weights, the balance and the white level.

    What takes them past white is kept apart, and is returned as one factor.
    """

    def setting(name: str, default: float, least: float = 0) -> float:
        return checked_float(flame.number(name, default), name, least, 10**3)

    gains = np.array([setting(f"balancing_{name}", 1) for name in ("red", "green", "blue")])
    gains *= _FULL_WHITE_LEVEL / setting("white_level", 220, 1)
    levels = [np.array(it.stops) * gains * by for it, by in zip(palettes, weights, strict=True)]
    excess = tidied(max(1, *(each.max() / 255 for each in levels)))
    stops = (np.rint(each / excess).astype(int).tolist() for each in levels)
    return [Palette(tuple(map(tuple, each))) for each in stops], excess


def tone_attributes(
    tone: Tone, dialect: Dialect, supersample: int, symmetry: PostSymmetry | None
) -> dict[str, object]:
    """Return the attributes from which the dialect's program gets this tone."""
    assert tone.flam3
    look = tone.flam3
    found: dict[str, object] = {
        "background": _shares(tone.background),
        "brightness": tone.brightness,
        "gamma": tone.gamma,
        "vibrancy": tone.vibrancy,
        **{name: getattr(look, name) for name in _FLAM3S_SETTINGS},
        "contrast": None if look.contrast == 1 else look.contrast,
    }
    if look.filter_shape == "point":
        found |= {"filter": 0, "filter_shape": "gaussian"}
    for name, curve in zip(_CURVES, look.curves, strict=False):
        inner = ((0.25, 0.25), (0.5, 0.5), (0.75, 0.75))  # Fractorium needs four points or more.
        points = (curve[0], *inner, curve[1]) if curve == _STRAIGHT else curve
        found[name] = [number for point in points for number in point]
    if dialect.name != "jwildfire":
        return found
    brightness, contrast = _jwildfires_factors(supersample, symmetry)
    return found | {
        "brightness": tone.brightness / brightness,
        "contrast": look.contrast / contrast,
        "low_density_brightness": look.glow * look.contrast / contrast,
        "white_level": _FULL_WHITE_LEVEL / max(look.color_gain, 0.2),
        "saturation": look.saturation,
        "filter": look.filter and look.filter + 1e-6,  # Its width must not be rounded down again.
        "filter_kernel": next(
            (it for it in _KERNELS if _KERNELS[it][0] == look.filter_shape), None
        ),
        "smooth_gradient": int(look.palette_mode == "linear"),
        "background_type": "GRADIENT_2X2_C" if look.background_gradient else "SINGLE_COLOR",
        **{
            name: _shares(it) for name, it in zip(_GRADIENT, look.background_gradient, strict=False)
        },
        "bg_transparency": int(tone.transparent),
    }


def _shares(color: Color) -> list[float]:
    return [round(level / 255, 6) for level in color]
