"""`save`. It stands above the formats because a .flame file has no way to say "fit the frame"."""

import math
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.errors import located
from gpu_ifs.files import StrPath
from gpu_ifs.formats.sources import is_flame_file, write_scene
from gpu_ifs.imaging.tone_map import as_flam3
from gpu_ifs.model.camera import DEFAULT_SIZE, DEFAULT_SUPERSAMPLE
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System
from gpu_ifs.plan.descent import descend
from gpu_ifs.plan.effort import FULL
from gpu_ifs.plan.frame import frame
from gpu_ifs.plan.metering import log_typical_density
from gpu_ifs.rendering.budget import DEFAULT_SPP
from gpu_ifs.rendering.scouting import scout


def save(scene: Scene | System, path: StrPath) -> None:
    """Writes the format that the extension names: .toml, .flame, .ifs, .csv, .tsv or .txt."""
    scene = as_scene(scene)
    with located(scene.origin):
        scene = _for_flam3(scene) if is_flame_file(path) else scene
    write_scene(scene, path)


def _for_flam3(scene: Scene) -> Scene:
    size, surveyed, tone = scene.size or DEFAULT_SIZE, scout(scene.system), scene.tone
    framed = frame(scene.camera, size, surveyed)
    if not tone.flam3:
        top = descend(surveyed, framed.to_frames() @ surveyed.to_world, 1, 0)
        typical = log_typical_density(surveyed, top, float(framed.aspect), FULL) - framed.log_area
        tone = as_flam3(tone, math.exp(min(max(typical, -50), 700)))
    return replace(
        scene,
        camera=framed.camera(),
        tone=tone,
        size=size,
        spp=scene.spp or Fraction(DEFAULT_SPP),
        supersample=scene.supersample or DEFAULT_SUPERSAMPLE,
    )
