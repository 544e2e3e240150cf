"""Writes a .flame file that flam3, Apophysis and Fractorium read."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from fractions import Fraction

from gpu_ifs.errors import warn
from gpu_ifs.formats.flame.xforms import FLAM3_VARIATIONS
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.flame import (
    Xform,
    final_of,
    flipped,
    xaos_row,
    xforms_of,
)
from gpu_ifs.model.limits import MAX_FLAME_MAPS
from gpu_ifs.model.numbers import decimal_text, exact
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.variations import spelled_out, terms_of

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_DIGITS_IN_A_LINE = 48
_DEEPEST_ZOOM = 10**12  # A double places a frame no smaller than this, over its distance.


def write(scene: Scene) -> str:
    """The scene must have its size, its frame and flam3's look."""
    system, tone = scene.system, scene.tone
    if len(system.maps) > MAX_FLAME_MAPS:
        warn(
            f"gpu-ifs will not open this file, as it reads flames of up to {MAX_FLAME_MAPS:,} maps"
        )
    xforms, final = xforms_of(system), final_of(system)
    _warn_of_strangers([*xforms, final] if final else xforms)
    lines = [f"<flame {_attributes(_flame_settings(scene))}>"]
    for part in xforms:
        xaos = xaos_row(part.xaos, len(system.maps)) if part.xaos else None
        settings = {"weight": part.weight, **_xform_settings(part), "chaos": xaos}
        lines.append(f"  <xform {_attributes(settings)}/>")
    if final:
        lines.append(f"  <finalxform {_attributes(_xform_settings(final))}/>")
    digits = textwrap.wrap(tone.colors().table().tobytes().hex().upper(), _DIGITS_IN_A_LINE)
    lines += ['  <palette count="256" format="RGB">', *(f"    {line}" for line in digits)]
    return "\n".join([*lines, "  </palette>", "</flame>", ""])


def _flame_settings(scene: Scene) -> dict[str, object]:
    camera, tone = scene.camera, scene.tone
    assert camera.center and camera.span and scene.size and tone.flam3
    (x, y), span = camera.center, camera.span / camera.zoom
    if max(abs(x), abs(y), Fraction(1)) > span * _DEEPEST_ZOOM:
        warn("the zoom is deeper than a flame can be drawn; only a .toml scene keeps it")
    return {
        "name": scene.name,
        "version": "gpu-ifs",
        "size": scene.size,
        "center": (x, -y),
        "scale": scene.size[1] / span,
        "rotate": -camera.rotate,
        "quality": scene.spp,
        "supersample": scene.supersample,
        "oversample": scene.supersample,  # As Apophysis spells it.
        "background": [round(level / 255, 6) for level in tone.background],
        "brightness": tone.brightness,
        "gamma": tone.gamma,
        "vibrancy": tone.vibrancy,
        **asdict(tone.flam3),
    }


def _xform_settings(part: Xform) -> dict[str, object]:
    return {
        "color": part.color,
        "symmetry": 1 - 2 * exact(part.color_speed),  # Apophysis reads only this.
        "color_speed": part.color_speed,
        **spelled_out(part.variations),
        "coefs": _coefficients(part.affine),
        "post": None if part.post == IDENTITY else _coefficients(part.post),
        "opacity": part.opacity,
    }


def _warn_of_strangers(xforms: Sequence[Xform]) -> None:
    used = {term.name for xform in xforms for term in terms_of(xform.variations)}
    for name in sorted(used.difference(FLAM3_VARIATIONS)):
        warn(f"flam3 lacks the variation {name}, and will draw this file without it")


def _coefficients(affine: AffineMap) -> tuple[Fraction, ...]:
    a, b, c, d, e, f = flipped(affine).coefficients
    return a, c, b, d, e, f


def _attributes(settings: dict[str, object]) -> str:
    return " ".join(
        f'{name}="{_text(value)}"' for name, value in settings.items() if value is not None
    )


def _text(value: object) -> str:
    if isinstance(value, str):
        return "".join(map(_escaped, _NOT_XML.sub("\ufffd", value)))
    if isinstance(value, tuple | list):
        return " ".join(map(_text, value))
    return decimal_text(exact(value))


def _escaped(character: str) -> str:
    return _ENTITIES.get(character) or (
        character if character.isprintable() else f"&#{ord(character)};"
    )
