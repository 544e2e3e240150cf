"""Writes a .flame file, in the dialect of the program that can draw the scene."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from fractions import Fraction

from gpu_ifs.errors import InputError, quoted_list, warn
from gpu_ifs.formats.flame.dialects import DIALECTS, Dialect
from gpu_ifs.formats.flame.features import features_of
from gpu_ifs.formats.flame.tones import tone_attributes
from gpu_ifs.formats.flame.view import view_attributes
from gpu_ifs.formats.flame.xforms import COLOR_TYPE_NAMES, PLANE_ATTRIBUTES, plane_flipped
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.catalogue import find_key
from gpu_ifs.model.flame import (
    Flame,
    finals_of,
    flipped,
    is_3d,
    spelled_xforms,
    xaos_row,
    xforms_of,
)
from gpu_ifs.model.limits import MAX_FLAME_MAPS
from gpu_ifs.model.motion import MOVING_NUMBERS, NO_SHIFT, Motion
from gpu_ifs.model.numbers import decimal_text, exact, float_text
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Palette
from gpu_ifs.model.variations import spelled_out
from gpu_ifs.model.xform import Xform

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_DIGITS_PER_LINE = 48
# Doubles cannot place a frame whose distance from the origin is more than this many spans.
_MAX_ZOOM = 10**12


def write(scene: Scene) -> str:
    """Return the scene as a .flame file. It must have a size, a fixed frame and flam3's look."""
    system, tone = scene.system, scene.tone
    if not (scene.size and scene.camera.center and scene.camera.span and tone.flam3):
        raise InputError("a flame's file must state a size, a fixed frame and flam3's look")
    if len(system.maps) > MAX_FLAME_MAPS:
        warn(
            f"gpu-ifs will not open this file, as it reads flames of up to {MAX_FLAME_MAPS:,} maps"
        )
    dialect, layers = _dialect_for(scene), system.layers if isinstance(system, Flame) else ()
    tag, lines = "flame", _layer_lines(system, tone.plot_palette(), dialect)
    if layers:
        parts = [lines, *(_layer_lines(*layer, dialect) for layer in layers)]
        opening = '<layer weight="1" density="1" visible="1">'
        tag, lines = "jwf-flame", [line for part in parts for line in (opening, *part, "</layer>")]
    heading = f"<{tag} {_attribute_text(_flame_attributes(scene, dialect))}>"
    return "\n".join([heading, *lines, f"</{tag}>", ""])


def _dialect_for(scene: Scene) -> Dialect:
    """Return the flame's own dialect. If flam3 lacks something, return one that lacks the least."""
    own = scene.system.dialect if isinstance(scene.system, Flame) else "flam3"
    features = features_of(scene)
    lacking = {
        name: [feature for feature, programs in features.items() if name not in programs]
        for name in (("flam3", "fractorium", "jwildfire") if own == "flam3" else (own,))
    }
    chosen = min(lacking, key=lambda name: len(lacking[name]))
    dialect = next(each for each in DIALECTS if each.name == chosen)
    if lacking[chosen]:
        warn(
            f"the file is for {dialect.program}, which will draw it without "
            f"{quoted_list(lacking[chosen])}; a .toml scene keeps everything"
        )
    return dialect


def _layer_lines(system: System, palette: Palette, dialect: Dialect) -> list[str]:
    lines = []
    for xform in spelled_xforms(system) if isinstance(system, Flame) else xforms_of(system):
        attributes = {"weight": xform.weight, **_xform_attributes(xform, dialect)}
        attributes["opacity"] = dialect.own_opacity(xform.opacity)
        attributes["chaos"] = xaos_row(xform.xaos, len(system.maps)) if xform.xaos else None
        attributes["animate"] = int(xform.animate)  # It must follow `symmetry`, which sets it too.
        lines += _xform_lines("xform", attributes, xform.motions, dialect)
    for final in finals_of(system):
        lines += _xform_lines(
            "finalxform", _xform_attributes(final, dialect), final.motions, dialect
        )
    digits = textwrap.wrap(palette.table().tobytes().hex().upper(), _DIGITS_PER_LINE)
    lines += ['  <palette count="256" format="RGB">', *(f"    {line}" for line in digits)]
    return [*lines, "  </palette>"]


def _xform_lines(
    tag: str, attributes: dict[str, object], motions: Sequence[Motion], dialect: Dialect
) -> list[str]:
    if not motions:
        return [f"  <{tag} {_attribute_text(attributes)}/>"]
    inner = []
    for motion in motions:
        attributes = attributes | _respelled(motion.parameters, dialect)
        maps = {"coefs": motion.affine, "post": motion.post}
        swing = {
            "motion_frequency": motion.frequency,
            "motion_function": motion.function,
            **{name: getattr(motion, name) or None for name in MOVING_NUMBERS},
            **_respelled(motion.variations, dialect),
            **{name: _coefficients(it) for name, it in maps.items() if it != NO_SHIFT},
        }
        inner.append(f"    <motion {_attribute_text(swing)}/>")
    return [f"  <{tag} {_attribute_text(attributes)}>", *inner, f"  </{tag}>"]


def _respelled(settings: Mapping[str, float], dialect: Dialect) -> dict[str, object]:
    pairs = ((find_key(name), value) for name, value in settings.items())
    return {key.spelled(dialect.name): value for key, value in pairs if key}


def _flame_attributes(scene: Scene, dialect: Dialect) -> dict[str, object]:
    camera, system = scene.camera, scene.system
    assert camera.center and camera.span and scene.size
    if max(*map(abs, camera.center), Fraction(1)) > camera.span / camera.zoom * _MAX_ZOOM:
        warn("the zoom is deeper than a flame can be drawn; only a .toml scene keeps it")
    flame = system if isinstance(system, Flame) else None
    passes_z = flame and (flame.preserve_z if dialect.name == "jwildfire" else is_3d(flame))
    return {
        "name": scene.name,
        "version": "gpu-ifs" + f", for {dialect.program}" * (dialect.name != "flam3"),
        "size": scene.size,
        **view_attributes(camera, scene.size, system, dialect),
        "quality": scene.spp,
        "supersample": scene.supersample,
        "oversample": scene.supersample,  # As Apophysis spells it.
        **tone_attributes(
            scene.tone, dialect, scene.supersample or 1, flame.symmetry if flame else None
        ),
        **scene.keyframe.settings(),
        "new_linear": 1 if passes_z else None,  # JWildfire reads it as preserve_z.
    }


def _xform_attributes(xform: Xform, dialect: Dialect) -> dict[str, object]:
    variations = spelled_out(xform.variations, dialect.name)
    if dialect.name == "fractorium":  # In its own files, pre_blur is the pre_ form of blur.
        names = {"pre_blur": "pre_gaussian_blur", "pre_disc_blur": "pre_blur"}
        variations = {names.get(name, name): value for name, value in variations.items()}
    planes = {
        it: plane_flipped(name, getattr(xform, name)) for name, it in PLANE_ATTRIBUTES.items()
    }
    types = {ours: theirs for theirs, ours in COLOR_TYPE_NAMES.items()}
    usual_type = "DIFFUSION" if dialect.name == "jwildfire" else None
    return {
        "color": dialect.own_color(xform.color or 0.0),
        "symmetry": 1 - 2 * exact(xform.color_speed),  # Apophysis and JWildfire read only this.
        "color_speed": xform.color_speed,
        "color_type": types.get(xform.color_type, usual_type),
        "targetcolor": [it / 255 for it in xform.target_color]
        if xform.color_type == "target"
        else None,
        "var_color": None if xform.direct_color == 1 else xform.direct_color,
        **variations,
        "coefs": _coefficients(xform.affine),
        "post": None if xform.post == IDENTITY else _coefficients(xform.post),
        **{name: _coefficients(flipped(it)) for name, it in planes.items() if it != IDENTITY},
        "opacity": xform.opacity,
    }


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
