"""Reads the project's own scene format, a TOML file. docs/formats.md describes it."""

from dataclasses import fields, replace
from pathlib import Path

from gpu_ifs.errors import InputError
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.looks import adjusted_look, adjusted_tone
from gpu_ifs.formats.scene.maps import read_system
from gpu_ifs.formats.scene.toml_tables import Table, top_table
from gpu_ifs.model.camera import MAX_SUPERSAMPLE, Camera, picture_size, positive
from gpu_ifs.model.numbers import whole
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import seen_from
from gpu_ifs.model.tone import FLAM3_TONE, Flam3Look, Tone

VERSION = 2  # Version 1 is the same, less flames, 3D, notation, spp and supersample.

_TOP_KEYS = ("version", "name", "size", "spp", "supersample", "probabilities", "notation")
_TABLES = ("camera", "tone", "flam3", "map", "final")
_CAMERA_KEYS = ("center", "span", "zoom", "rotate")
_TONE_KEYS = ("palette", "gamma", "brightness", "vibrancy", "background", "transparent")


def read(text: str, path: str) -> list[Entry]:
    scene = _scene(top_table(text, path))
    return [Entry(scene.name, len(scene.system.maps), lambda: scene)]


def _scene(top: Table) -> Scene:
    with top.at("version") as version:
        if version is not None and whole(version, "version", 1, 10**9) > VERSION:
            raise InputError(f"the scene has version {version}, so it needs a newer gpu-ifs")
    top.allow_only((*_TOP_KEYS, *_TABLES))
    with top.at("name") as name:
        if not isinstance(name, str | None):
            raise InputError("the name must be in quotes")
    with top.at("size") as value:
        size = None if value is None else picture_size(value)
    with top.at("spp") as value:
        spp = None if value is None else positive(value, "spp")
    with top.at("supersample") as value:
        supersample = None if value is None else whole(value, "supersample", 1, MAX_SUPERSAMPLE)

    camera, system = Camera(), read_system(top)
    for table in top.children("camera", many=False):
        table.allow_only((*_CAMERA_KEYS, "yaw", "pitch"))
        for key in ("yaw", "pitch"):
            with table.at(key) as value:
                system = seen_from(system, **{key: value})
        for key in _CAMERA_KEYS:
            with table.at(key) as value:
                camera = camera.adjusted(**{key: value})
    tone, name = _tone(top), Path(top.path).stem if name is None else name
    return Scene(
        system,
        name,
        camera=camera,
        tone=tone,
        size=size,
        spp=spp,
        supersample=supersample,
        origin=top.path,
    )


def _tone(top: Table) -> Tone:
    tone = Tone()
    for table in top.children("flam3", many=False):
        look = Flam3Look()
        table.allow_only([each.name for each in fields(look)])
        for key in table.values:
            with table.at(key) as value:
                look = adjusted_look(look, key, value)
        tone = replace(FLAM3_TONE, flam3=look)
    for table in top.children("tone", many=False):
        table.allow_only(_TONE_KEYS)
        for key in _TONE_KEYS:
            with table.at(key) as value:
                tone = adjusted_tone(tone, **{key: value})
    return tone
