"""`save`. It needs the integrators, as a .flame file has no way to say "fit the frame"."""

import math
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.errors import located
from gpu_ifs.files import StrPath
from gpu_ifs.formats.sources import needs_flam3_look, write_scene
from gpu_ifs.model.camera import DEFAULT_SIZE, DEFAULT_SUPERSAMPLE
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System


def save(scene: Scene | System, path: StrPath) -> None:
    """Write a scene to a file, which `load` opens again.

    Args:
        scene: A Scene, a System or a Flame.
        path: Its extension picks the format. A .toml keeps everything. A .flame keeps the colours
            and the camera too. An .ifs, .csv, .tsv or .txt keeps only affine maps.
    """
    scene = as_scene(scene)
    with located(scene.origin):
        scene = _for_flam3(scene) if needs_flam3_look(path) else scene
    write_scene(scene, path)


def _for_flam3(scene: Scene) -> Scene:
    """Return the scene with what a .flame file must state: a frame, a size and flam3's look."""
    from gpu_ifs.imaging.tone_map import as_flam3
    from gpu_ifs.integrators.registry import integrator_for
    from gpu_ifs.rendering.settings import DEFAULT_SPP

    size, tone = scene.size or DEFAULT_SIZE, scene.tone
    integrator = integrator_for(scene.system)
    frame = integrator.survey.frame(scene.camera, size)
    if not tone.flam3:
        view = frame.to_frames() @ integrator.survey.to_world
        typical = integrator.meter(view, float(frame.aspect)) - frame.log_area
        tone = as_flam3(tone, math.exp(min(max(typical, -50), 700)))
    return replace(
        scene,
        camera=frame.camera(),
        tone=tone,
        size=size,
        spp=scene.spp or Fraction(DEFAULT_SPP),
        supersample=scene.supersample or DEFAULT_SUPERSAMPLE,
    )
