"""Writes a .flame file that flam3, Apophysis and Fractorium read."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from fractions import Fraction

from gpu_ifs.errors import warn
from gpu_ifs.formats.flame.variations import FLAM3_VARIATIONS
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.flame import Xform, finals_of, flipped, xaos_row, xforms_of
from gpu_ifs.model.limits import MAX_FLAME_MAPS
from gpu_ifs.model.numbers import decimal_text, exact, float_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.variations import spelled_out, terms_of

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_DIGITS_PER_LINE = 48
# Doubles cannot place a frame whose distance from the origin is more than this many spans.
_MAX_ZOOM = 10**12


def write(scene: Scene) -> str:
    """Return the scene as a .flame file. It must have a size, a fixed frame and flam3's look."""
    system, tone = scene.system, scene.tone
    if len(system.maps) > MAX_FLAME_MAPS:
        warn(
            f"gpu-ifs will not open this file, as it reads flames of up to {MAX_FLAME_MAPS:,} maps"
        )
    xforms, final = xforms_of(system), next(iter(finals_of(system)), None)
    _warn_of_variations_flam3_lacks([*xforms, final] if final else xforms)
    lines = [f"<flame {_attribute_text(_flame_attributes(scene))}>"]
    for xform in xforms:
        xaos = xaos_row(xform.xaos, len(system.maps)) if xform.xaos else None
        attributes = {"weight": xform.weight, **_xform_attributes(xform), "chaos": xaos}
        lines.append(f"  <xform {_attribute_text(attributes)}/>")
    if final:
        lines.append(f"  <finalxform {_attribute_text(_xform_attributes(final))}/>")
    digits = textwrap.wrap(tone.plot_palette().table().tobytes().hex().upper(), _DIGITS_PER_LINE)
    lines += ['  <palette count="256" format="RGB">', *(f"    {line}" for line in digits)]
    return "\n".join([*lines, "  </palette>", "</flame>", ""])


def _flame_attributes(scene: Scene) -> dict[str, object]:
    camera, tone = scene.camera, scene.tone
    assert camera.center and camera.span and scene.size and tone.flam3
    (x, y), span = camera.center, camera.span / camera.zoom
    if max(abs(x), abs(y), Fraction(1)) > span * _MAX_ZOOM:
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


def _xform_attributes(xform: Xform) -> dict[str, object]:
    return {
        "color": xform.color,
        "symmetry": 1 - 2 * exact(xform.color_speed),  # Apophysis reads only this.
        "color_speed": xform.color_speed,
        **spelled_out(xform.variations),
        "coefs": _coefficients(xform.affine),
        "post": None if xform.post == IDENTITY else _coefficients(xform.post),
        "opacity": xform.opacity,
    }


def _warn_of_variations_flam3_lacks(xforms: Sequence[Xform]) -> None:
    used = {term.name for xform in xforms for term in terms_of(xform.variations)}
    for name in sorted(used.difference(FLAM3_VARIATIONS)):
        warn(f"flam3 lacks the variation {name}, and will draw this file without it")


def _coefficients(affine: AffineMap) -> tuple[Fraction, ...]:
    """Return the six numbers as a .flame file has them: column by column, and with y down."""
    a, b, c, d, e, f = flipped(affine).coefficients
    return a, c, b, d, e, f


def _attribute_text(attributes: dict[str, object]) -> str:
    return " ".join(
        f'{name}="{_value_text(value)}"' for name, value in attributes.items() if value is not None
    )


def _value_text(value: object) -> str:
    if isinstance(value, float):
        return float_text(value)
    if isinstance(value, str):
        return "".join(map(_escaped, _NOT_XML.sub("\ufffd", value)))
    if isinstance(value, tuple | list):
        return " ".join(map(_value_text, value))
    return decimal_text(exact(value))


def _escaped(character: str) -> str:
    return _ENTITIES.get(character) or (
        character if character.isprintable() else f"&#{ord(character)};"
    )
