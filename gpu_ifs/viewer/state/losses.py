"""Finds what a scene would lose as a flame's XML, by reading that back."""

import warnings
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from gpu_ifs.formats.registry import FLAME
from gpu_ifs.formats.sources import entries_in, scene_text
from gpu_ifs.model.flame import finals_of, xforms_of
from gpu_ifs.model.flame_view import FlameCamera
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Flam3Look
from gpu_ifs.rendering.saving import for_flam3
from gpu_ifs.viewer.state.edits import as_flame

_TOLERANCE = 1e-4  # Each program's units round a number a little.


def lost_in_xml(scene: Scene) -> list[str]:
    """Return the names of the settings that would not come back as they are."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The real write warns.
        scene = for_flam3(scene)
        read = entries_in(scene_text(scene, FLAME), None, scene.name, False, "auto")[0].build()
    kept = dict(_settings(read))
    lost = (key[0] for key, value in _settings(scene) if not _is_same(value, kept.get(key, ())))
    return [name.replace("_", " ") for name in dict.fromkeys(lost)]


def _settings(scene: Scene) -> Iterator[tuple[tuple[str, int], Any]]:
    """Yield each setting that some program lacks, by its name and its map's number."""
    flame, tone = as_flame(scene.system), scene.tone
    for name in ("brightness", "gamma", "vibrancy", "background"):
        yield (name, 0), getattr(tone, name)
    for record in (tone.flam3 or Flam3Look(), flame.camera or FlameCamera()):
        yield from (((each.name, 0), getattr(record, each.name)) for each in fields(record))
    for number, xform in enumerate((*xforms_of(flame), *finals_of(flame)), 1):
        for name in ("color", "color_speed", "opacity", "xaos"):
            yield (name, number), getattr(xform, name)


def _is_same(one: Any, other: Any) -> bool:
    if one == other:
        return True
    try:
        first, second = np.array(one, float), np.array(other, float)
    except ValueError:  # They are words, or curves of unlike lengths.
        return False
    return first.shape == second.shape and np.allclose(first, second, _TOLERANCE, _TOLERANCE)
